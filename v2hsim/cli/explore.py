"""`v2hsim explore`."""

from importlib.util import find_spec
from pathlib import Path

import click

from v2hsim.core.errors import InputError
from v2hsim.studies import view_of


@click.command()
@click.argument("results", metavar="RESULTS.h5")
@click.option("--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="Default: any free one.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def explore(results: str, port: int, no_browser: bool) -> None:
    """Zoom into any run, from the year to the second.

    The page is served to this machine only, until Ctrl-C.
    """
    if find_spec("bokeh") is None:
        raise InputError('explore needs Bokeh. Install it with: pip install ".[explore]"')
    import webbrowser
    from threading import Thread

    from v2hsim.results.file_reader import read_study
    from v2hsim.views.explorer.server import serve

    def announce(address: str) -> None:
        click.echo(f"Exploring {results} at {address} (Ctrl-C stops it).")
        if not no_browser:
            # Some browsers return only when they are closed.
            Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve(view_of(read_study(results)), Path(results).name, port, announce)

"""The commands that serve a page to this machine: `app` and `explore`."""

from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

from v2hsim.cli.options import language_option
from v2hsim.core.errors import InputError
from v2hsim.core.language import LANGUAGES, SOURCE_LANGUAGE, in_language, tr


def _serving(command: Callable[..., None]) -> Any:
    port = click.option(
        "--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="Default: any free one."
    )
    return port(click.option("--no-browser", is_flag=True, help="Only print the address.")(command))


@click.command()
@_serving
@click.option("--language", type=click.Choice(list(LANGUAGES)), help="To begin with. Default: the browser's.")
def app(port: int, no_browser: bool, language: str | None) -> None:
    """Ask a question and get its answer, in the browser.

    The page is served to this machine only, until Ctrl-C.
    """
    if find_spec("panel") is None:
        raise InputError('app needs Panel. Install it with: pip install ".[app]"')
    import os
    import tempfile
    from threading import Thread

    from v2hsim.app.page import application
    from v2hsim.app.uploads import MOST_MB
    from v2hsim.app.work import warm_up
    from v2hsim.cli.server import serve

    def announce(address: str) -> None:
        with in_language(language or SOURCE_LANGUAGE):
            click.echo(tr("V2Hsim is at {address} (Ctrl-C stops it).", address=address))
        Thread(target=warm_up, daemon=True).start()

    with tempfile.TemporaryDirectory(prefix="v2hsim-", ignore_cleanup_errors=True) as folder:
        tempfile.tempdir = folder
        serve(application(language), port, announce, not no_browser, MOST_MB * 10**6)
    # A thread that is still compiling or drawing would abort a regular exit.
    os._exit(0)


@click.command()
@click.argument("results", metavar="RESULTS.h5")
@_serving
@language_option
def explore(results: str, port: int, no_browser: bool, language: str) -> None:
    """Zoom into any run, from the year to the second.

    The page is served to this machine only, until Ctrl-C.
    """
    from v2hsim.views.explorer import require_bokeh

    click.get_current_context().with_resource(in_language(language))
    require_bokeh()
    from v2hsim.cli.server import serve
    from v2hsim.results.stored import read_study
    from v2hsim.studies import view_of
    from v2hsim.views.explorer.tab import application

    def announce(address: str) -> None:
        click.echo(tr("Exploring {file} at {address} (Ctrl-C stops it).", file=results, address=address))

    serve(application(view_of(read_study(results)), Path(results).name), port, announce, not no_browser)

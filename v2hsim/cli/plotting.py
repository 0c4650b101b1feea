"""Writes a plot and its numbers, for the commands `plot` and `fit`."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from pathlib import Path

import click

from v2hsim.core.files import reserved
from v2hsim.core.language import tr
from v2hsim.results.export import export_table
from v2hsim.results.hints import DataFrame, Figure
from v2hsim.views import plots


def write_plot(
    out: str | None,
    figure: Callable[[], Figure],
    data: str | None,
    table: Callable[[], DataFrame],
    overwrite: bool,
    inputs: Iterable[Path],
) -> None:
    """Write `figure` to `out` and `table` to `data`, where they are given. It spares the `inputs`."""
    if out is not None:
        plots.check_format(out)
    inputs = list(inputs)
    with ExitStack() as stack:
        figure_path, table_path = (
            None if name is None else stack.enter_context(reserved(name, overwrite, inputs=inputs))
            for name in (out, data)
        )
        # The figure is drawn first and written last, so that a fault in either leaves no file.
        drawn = figure() if figure_path else None
        if table_path:
            click.echo(tr("The numbers are in {path}.", path=export_table(table(), table_path)[1]), err=True)
        if drawn and figure_path:
            click.echo(tr("The figure is in {path}.", path=plots.save(drawn, figure_path)), err=True)

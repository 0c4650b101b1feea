"""What a study hands to the views: its tables, its plots, and the run that its report features."""

from collections.abc import Callable, Sequence
from pkgutil import resolve_name
from typing import Literal, NamedTuple

from v2hsim.core.language import translatable
from v2hsim.results.hints import DataFrame, Figure, View


class TitledTable(NamedTuple):
    """Numbers under a title. A column's name states its unit; `unit` serves those that state none."""

    title: str
    values: DataFrame
    unit: str | None = None


class Plot(NamedTuple):
    """A function that draws on an empty figure, and when it can be used."""

    draw: Callable[[Figure, View], None]
    description: str
    takes: Literal["window", "kpi"] | None = None
    """The choice that it leaves to the user: --from and --to, or --kpi."""
    one_run: bool = False
    """It shows the run that --run picks, not the whole study."""
    suits: Callable[[View], bool] = lambda view: True
    needs: str = ""
    """The condition of `suits`, completing "The figure needs …"."""
    in_report: bool = True
    takes_groups: bool = False
    """--by gives each group of profiles a line or a bar of its own."""


def drawn_by(function: str) -> Callable[[Figure, View], None]:
    """A function of `v2hsim.views.plots`, such as "spread.sweep". Matplotlib is imported when it draws."""
    return lambda figure, view: resolve_name(f"v2hsim.views.plots.{function}")(figure, view)


class FeaturedRun(NamedTuple):
    """A run that gets a section of the report. In `note`, {run} stands for its name."""

    number: int = 0
    plots: Sequence[str] = ()
    title: str = translatable("The representative profile")
    note: str = translatable("Nearest to the means of driving, import, export and saving: {run}.")

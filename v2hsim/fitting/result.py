"""The result of a fit, and its JSON and TOML output."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import pandas as pd

from v2hsim.core.errors import InputError
from v2hsim.core.language import tr
from v2hsim.results.hints import Figure
from v2hsim.scenario.toml_values import to_toml


@dataclass(frozen=True, eq=False)
class Fit:
    """A device's fitted scenario keys, and how well they match the data."""

    settings: dict[str, Any]
    """The keys that were fitted or given, for `run(settings=...)`."""
    errors: pd.DataFrame
    """For each curve: its points, their range, and its error in W and in percentage points."""
    energies: pd.DataFrame | None
    """The measured and the simulated energy for each direction and side. None without a replay."""
    control_errors_w: pd.Series | None
    """The mean error of the AC power under AC and under DC set-point control. None without a replay."""
    notes: list[str]
    """The assumptions made and the rows left out, as sentences for the user."""
    replay: pd.DataFrame | None = None
    """For each row of a log: the set-point, and the measured and simulated powers. None without a replay."""

    def plot(self, *, width: str | None = None, font_size: float | None = None) -> Figure:
        """Draw the measured and the simulated power of a replayed log, and their difference.

        Parameters
        ----------
        width : str, optional
            Such as "85mm", "8.5cm" or "3.5in". Default: 183 mm.
        font_size : float, optional
            In points. Default: 8.5.

        Examples
        --------
        >>> v2hsim.fit("log.csv").plot(width="85mm", font_size=8).savefig("replay.pdf")
        """
        from v2hsim.views.plots import figure_of
        from v2hsim.views.plots.size import size_of

        return figure_of(self._draw, size_of(width, font_size))

    def plot_data(self) -> pd.DataFrame:
        """Return the numbers that `plot` draws, in the columns of `Results.plot_data`."""
        from v2hsim.views.plots import table_of

        return table_of(self._draw)

    def _draw(self, figure: Figure) -> None:
        from v2hsim.views.plots import replay

        if self.replay is None:
            raise InputError(
                tr(
                    "There is no simulated power to draw. Fit a wallbox's log with the columns time, "
                    "set_point_w, ac_w and dc_w."
                )
            )
        replay.draw(figure, self.replay)

    def to_dict(self) -> dict[str, Any]:
        """Return the result as one flat dictionary, as `v2hsim fit --json` prints it."""
        flat = {key: list(each) if isinstance(each, tuple) else each for key, each in self.settings.items()}
        for table in (self.errors, self.energies):
            if table is not None:
                for row, values in table.to_dict("index").items():
                    flat |= {f"{row}_{name}": value for name, value in values.items()}
        if self.control_errors_w is not None:
            flat |= self.control_errors_w.add_suffix("_error_w").to_dict()
        return flat | {"notes": self.notes}

    def to_toml(self) -> str:
        """Return the text of a scenario file with the fitted keys, and the errors as comments."""
        lines = [f"# {line}".rstrip() for line in (*self._error_lines(), *self._replay_lines())]
        for table, keys in groupby(sorted(self.settings, key=_table), _table):
            lines += ["", f"[{table}]"]
            lines += [f"{key.rpartition('.')[2]} = {to_toml(self.settings[key])}" for key in keys]
        return "\n".join(lines) + "\n"

    def _error_lines(self) -> Iterator[str]:
        for fit in self.errors.itertuples():
            yield f"{fit.Index}: {fit.points} points from {fit.min_power_w:.0f} to {fit.max_power_w:.0f} W"
            yield f"  loss off by {fit.rms_error_w:.1f} W rms, at most {fit.max_error_w:.1f}"
            yield f"  efficiency off by {fit.rms_error_pp:.2f} points rms, at most {fit.max_error_pp:.2f}"

    def _replay_lines(self) -> Iterator[str]:
        if self.energies is None or self.control_errors_w is None:
            return
        yield ""
        yield f"{'replay':14}{'measured':>12}{'simulated':>14}{'deviation':>20}"
        for row in self.energies.itertuples():
            direction, side = row.Index.split("_")
            yield (
                f"{f'{direction} {side.upper()}':14}{row.measured_kwh:8.3f} kWh{row.simulated_kwh:10.3f} kWh"
                f"{row.deviation_kwh * 1000:+z8.0f} Wh{row.deviation_share * 100:+z7.2f} %"
            )
        yield from textwrap.wrap(
            "Steady AC power is missed by {ac_control:.1f} W on average with AC set-point control, "
            "and by {dc_control:.1f} W with DC set-point control.".format(**self.control_errors_w),
            70,
        )


def _table(key: str) -> str:
    return key.rpartition(".")[0]

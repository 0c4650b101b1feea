"""Results as the Python interface hands them out."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any, SupportsIndex, overload

import numpy as np
import pandas as pd

from v2hsim.api import exporting
from v2hsim.api.html_tables import as_html
from v2hsim.api.run_table import RunTable
from v2hsim.core.errors import InputError
from v2hsim.core.language import current_language, in_language
from v2hsim.core.timeline import to_times
from v2hsim.kpis import FLOWS, LOSSES
from v2hsim.results import fleet_tables, investment
from v2hsim.results.hints import Comparison, Figure, View
from v2hsim.results.outcome import StudyResult
from v2hsim.results.remarks import scenario_notes
from v2hsim.results.selection import chosen_numbers, place_of, select
from v2hsim.results.series import Time, warn_of_cut
from v2hsim.results.summary import describe
from v2hsim.scenario.schema import Scenario
from v2hsim.studies import STUDIES, SingleRun, view_of
from v2hsim.studies.plan import refuse_bound
from v2hsim.views import report
from v2hsim.views.headline import headline_kpis, tables_by_title
from v2hsim.views.overview import origins, study_heading
from v2hsim.views.sentences import verdict


class Run:
    """The result of one simulation.

    Examples
    --------
    >>> run = v2hsim.run(settings={"battery.capacity_kwh": 5})
    >>> run.kpis["saving_eur"], run.losses.nlargest(3)
    """

    def __init__(self, result: StudyResult, number: int = 0) -> None:
        self._study, self._number, self._run = result, number, result.run(number)

    @property
    def scenario(self) -> Scenario:
        """The parameters that this run was simulated with."""
        return self._run.scenario

    @property
    def label(self) -> str:
        """What tells this run from the others of its study: its profile, and its system or varied values."""
        return describe(self._run.labels, self._run.currency)

    @property
    def plots(self) -> dict[str, str]:
        """The names that `plot` takes, each with what it shows."""
        from v2hsim.views.plots import descriptions

        with self._study.interpreting():
            return descriptions(replace(view_of(self._study), chosen_run=self._number), of_one_run=True)

    @property
    def answer(self) -> list[str]:
        """What this run saves and how well it supplies its vehicles, as sentences in the current language."""
        with self._study.interpreting():
            return verdict(self._run)

    @property
    def kpis(self) -> pd.Series:
        """Every KPI under its JSON key. Those that are undefined are left out."""
        return pd.Series(dict(self._run.kpis), dtype=float).dropna()

    @property
    def flows(self) -> pd.Series:
        """The energy in kWh that went from each device to each other."""
        return self.kpis.reindex(FLOWS, fill_value=0.0)

    @property
    def losses(self) -> pd.Series:
        """Each loss in kWh."""
        return self.kpis.reindex(LOSSES, fill_value=0.0)

    @property
    def monthly(self) -> pd.DataFrame:
        """Flows, losses and the peak import by calendar month."""
        return self._run.monthly()

    @property
    def vehicles(self) -> pd.DataFrame:
        """For a fleet: the KPIs of each vehicle, and of the visitors of each entry, by name."""
        return fleet_tables.vehicles_of(self._run).set_index("vehicle")

    @property
    def stays(self) -> pd.DataFrame:
        """For a fleet: a row for each stay, with its times and energies.

        `arrival` and `departure` are cut to the period. `charging_from` and `charging_until` are the first
        and the last moment of charging, and are empty if there was none. The other columns are a vehicle's
        KPIs, for this stay alone.
        """
        return fleet_tables.stays_of(self._run)

    @property
    def schedule(self) -> pd.DataFrame:
        """The set-points in W that were given, or that the controller decided on. `schedule=` takes them."""
        if not (schedule := self._run.inputs.schedule):
            raise InputError("This run has no schedule. Give it one with schedule= or controller=.")
        starts_s = np.arange(schedule.start_s, schedule.end_s, schedule.step_s)
        times = to_times(starts_s, self._run.inputs.period.timezone).rename("time")
        return pd.DataFrame(schedule.values, times, list(schedule.columns), copy=True)

    @property
    def cash_flows(self) -> pd.DataFrame:
        """The costs by year of the project, undiscounted. Year 0 is its start, and earnings are negative."""
        return investment.cash_flows(self._comparison())

    @property
    def costs_by_item(self) -> pd.DataFrame:
        """For each item: its cost over the project, that discounted, and its CO₂, also for the baseline."""
        return investment.by_item(self._comparison())

    def _comparison(self) -> Comparison:
        if not investment.is_appraised(self._run):
            raise InputError("This run has no cash flows. Use `economics`, `size` or economics=True.")
        return investment.comparison_of(self._study, [self._run])

    @property
    def notes(self) -> list[str]:
        """What was assumed, filled, shifted or cut in the inputs, and which settings have no effect."""
        return [*dict.fromkeys(scenario_notes(self._study, [self._run])), *self._run.inputs.notes]

    def to_dict(self) -> dict[str, Any]:
        """Labels and KPIs, as `--json` prints them."""
        return self._run.row()

    def series(self, start: Time = None, end: Time = None, step: str = "15min") -> pd.DataFrame:
        """Mean powers and states of charge from `start` up to `end`, at any step.

        Parameters
        ----------
        start, end : str or datetime, optional
            Times such as "2025-06-21 13:30", on the site's clock. Default: those of the run.
        step : str
            Such as "1s", "15min", "1h" or "1d".

        Returns
        -------
        DataFrame
            A row for each interval, labelled by its start. Powers are in W, and states of charge fractions.

        Notes
        -----
        A run has those of these columns that its devices give.

        - `pv_ac_w` is the PV power behind the inverter, and `load_w` the household's load without heating.
        - `wallbox_w` and `battery_w` are positive when charging, and `grid_w` when importing.
        - `auxiliary_w` is the draw of meters and controller, and the standby of inverter and electrolyser.
        - `vehicle_soc`, `battery_soc`, `hot_water_soc`, `buffer_soc` and `hydrogen_soc` are 1 for a full
          store. A heat store that surplus has heated further is above 1.
        - `at_home` is the share of the interval in which the car is at home.
        - `heat_pump_w` and `backup_w` are the electricity of the heat pump and of its backup heater.
          `heat_pump_heat_w` is the pump's heat, and `heat_demand_w` what rooms and hot water need.
        - `electrolyser_w` includes the compressor. `fuel_cell_w` is what the fuel cell delivers.
        - `vehicles_parked`, `vehicles_plugged_in` and `vehicles_charging` count a fleet's vehicles.
          `wallbox_w` and `vehicle_soc` are then those of all together. In a fleet of up to 12, each vehicle
          also has `NAME.wallbox_w` and `NAME.vehicle_soc`.
        - `duration_s` appears if the intervals differ in length, as days do when the clocks change.

        Examples
        --------
        >>> v2hsim.run().series("2025-05-31 18:00", "2025-05-31 19:00", step="1s")["grid_w"]
        """
        table = pd.concat(self._run.series(start, end, step))
        warn_of_cut(self._run.inputs.period, start, end)
        return table

    def export(
        self,
        path: str | Path,
        table: str | None = None,
        *,
        start: Time = None,
        end: Time = None,
        step: str | None = None,
        overwrite: bool = False,
    ) -> Path:
        """Write the run's series, or its tables, to a file.

        Parameters
        ----------
        path : str or Path
            It ends in .csv, .csv.gz, .xlsx or .parquet.
        table : str, optional
            A table of `Results.export` or "all", in place of the series.
        start, end, step : optional
            As for `series`.
        overwrite : bool
            Whether to replace a file that exists.

        Returns
        -------
        Path
            Where the file is.

        Examples
        --------
        >>> v2hsim.run().export("hours.csv", step="1h")
        """
        alone, run = Results(select(self._study, [self._number])), None if table else 0
        return alone.export(path, table, run=run, start=start, end=end, step=step, overwrite=overwrite)

    def outages(self) -> pd.DataFrame:
        """For a grid failure that begins at each hour: how long it is bridged, and what ends that.

        Returns
        -------
        DataFrame
            A row for each hour. `bridged_h` is the time bridged. `ending` is "lasted" if the house was still
            supplied after `outage.longest_h`, "empty" if the stores had nothing left, "overload" if the load
            exceeded their ratings, and "no store" if there was neither a battery nor a vehicle at a
            bidirectional wallbox. With `no_pv_` in front, both are for an outage without PV. The other
            columns say whether a vehicle was at home at the start, and how full the stores were.

        Examples
        --------
        >>> v2hsim.run(settings={"battery.capacity_kwh": 5}).outages().describe()
        """
        refuse_bound(self.scenario, "outages()")
        return self._run.outages()

    def plot(
        self,
        figure: str,
        start: Time = None,
        end: Time = None,
        *,
        width: str | None = None,
        font_size: float | None = None,
    ) -> Figure:
        """A plot of this run, such as "day" or "sankey". A wrong name gets the list of those that suit.

        `Results.plot` describes the parameters.
        """
        return Results(self._study).plot(
            figure, run=self._number, start=start, end=end, width=width, font_size=font_size
        )

    def plot_data(self, figure: str, start: Time = None, end: Time = None) -> pd.DataFrame:
        """The numbers that `plot` draws, as `Results.plot_data` gives them."""
        return Results(self._study).plot_data(figure, run=self._number, start=start, end=end)

    def __eq__(self, other: object) -> bool:
        return self._run is other._run if isinstance(other, Run) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._run)

    def _repr_html_(self) -> str:
        return as_html(StudyResult(SingleRun.name, [self._run], details=self._study.details))

    def __repr__(self) -> str:
        kpis, currency = self.kpis, self._run.currency
        saving = f", saving {kpis['saving_eur']:.2f} {currency}" if "saving_eur" in kpis else ""
        return f"<Run {self._run.inputs.period}: net cost {kpis['net_cost_eur']:.2f} {currency}{saving}>"


class Results(Sequence[Run]):
    """The runs of a study or of a results file. `results[n]` is run number n.

    A slice, a mask or a list of numbers gives the `Results` of those runs, which count from 0 again. Where
    the study's own summary needs the other runs too, theirs is the plain table of runs.

    Examples
    --------
    >>> results = v2hsim.sweep(vary={"pv.peak_power_kwp": [4, 8, 12]})
    >>> results[results.runs["pv.peak_power_kwp"] > 5].summary
    """

    def __init__(self, result: StudyResult) -> None:
        self._study, self._table = result, RunTable(result)

    @property
    def runs(self) -> pd.DataFrame:
        """A row for each run, with its labels and KPIs.

        A column that is added to it stays, also in selections and in `export`. No other edit does.

        Examples
        --------
        >>> results = v2hsim.sweep(vary={"pv.peak_power_kwp": [6, 12]})
        >>> results.runs["net_kwh"] = results.runs["grid_import_kwh"] - results.runs["grid_export_kwh"]
        """
        return self._table.frame()

    @property
    def summary(self) -> pd.DataFrame:
        """The table that the command prints."""
        with self._study.interpreting():
            return view_of(self._study).summary

    @property
    def answer(self) -> list[str]:
        """What the study found, as sentences in the current language. The first is its title."""
        with self._study.interpreting():
            return view_of(self._study).study.answer(self._study)

    @property
    def heading(self) -> str:
        """What was simulated, and for which period."""
        with self._study.interpreting():
            return study_heading(view_of(self._study))

    @property
    def origins(self) -> dict[str, str]:
        """Where each kind of input came from, and whether it is synthetic."""
        return {
            kind: "; ".join(origin for _, origin in rows)
            for kind, rows in groupby(sorted(origins(self._study)), itemgetter(0))
        }

    @property
    def headline(self) -> pd.DataFrame:
        """The KPIs at the top of the report, by key: name, value, text, unit, spread and meaning.

        `value` is the mean as it is stored, and `text` that number in `unit`, so a fraction in per cent.
        """
        with self._study.interpreting():
            return headline_kpis(view_of(self._study))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The study's tables as text, by title. `attrs["numeric"]` of each names its columns of numbers."""
        with self._study.interpreting():
            return tables_by_title(view_of(self._study))

    @property
    def monthly(self) -> pd.DataFrame:
        """A row for each run and calendar month, with its flows, losses and peak import."""
        return self._study.monthly()

    @property
    def vehicles(self) -> pd.DataFrame:
        """For fleets: a row for each run and vehicle."""
        return fleet_tables.of_all_runs(self._study, fleet_tables.vehicles_of)

    @property
    def stays(self) -> pd.DataFrame:
        """For fleets: a row for each run and stay."""
        return fleet_tables.of_all_runs(self._study, fleet_tables.stays_of)

    def export(
        self,
        path: str | Path,
        table: str | None = None,
        *,
        run: int | None = None,
        start: Time = None,
        end: Time = None,
        step: str | None = None,
        overwrite: bool = False,
    ) -> Path:
        """Write a table or one run's series to a file, as `v2hsim export` does.

        Parameters
        ----------
        path : str or Path
            It ends in .csv, .csv.gz, .xlsx or .parquet.
        table : {"runs", "monthly", "summary", "vehicles", "stays", "all"}, optional
            Default: "runs". "all" writes a workbook with a sheet for each table that the results have.
        run, start, end, step : optional
            Any of these asks for a run's series in place of a table. See `Run.series`.
        overwrite : bool
            Whether to replace a file that exists.

        Returns
        -------
        Path
            Where the file is.

        Examples
        --------
        >>> v2hsim.sweep(vary={"pv.peak_power_kwp": [6, 12]}).export("sizes.xlsx", "all")
        """
        series: dict[str, Any] = {"run": run, "start": start, "end": end, "step": step}
        return exporting.export(self, path, table, overwrite=overwrite, **series)[1]

    @property
    def unfinished(self) -> int:
        """The number of runs that an interrupted study has yet to do."""
        return self._study.unfinished

    @property
    def failures(self) -> pd.DataFrame:
        """The labels of each run that could not be done, and the reason."""
        rows = [{**failure.labels, "reason": failure.reason} for failure in self._study.failures]
        return pd.DataFrame(rows, columns=None if rows else ["profile", "reason"])

    @property
    def notes(self) -> list[str]:
        """What was assumed, filled, shifted or cut in the inputs, and which settings have no effect."""
        return self._study.notes

    @property
    def plots(self) -> dict[str, str]:
        """The names that `plot` takes, each with what it shows: first the study's, then those of one run."""
        from v2hsim.views.plots import descriptions

        with self._study.interpreting():
            return descriptions(view_of(self._study))

    def plot(
        self,
        figure: str,
        *,
        run: int | None = None,
        start: Time = None,
        end: Time = None,
        kpi: str | Sequence[str] = (),
        by: str | None = None,
        width: str | None = None,
        font_size: float | None = None,
    ) -> Figure:
        """The plot that `v2hsim plot` draws. It shows in a notebook, and its `savefig` writes it.

        Several threads may draw and save plots at once.

        Parameters
        ----------
        figure : str
            One of `plots`.
        run : int, optional
            For a plot of one run: its number. Default: 0.
        start, end : str or datetime, optional
            For a plot over time: its window, as in "2025-06-21T13:30".
        kpi : str or list of str, optional
            For a plot of a study: up to four KPIs.
        by : {"household", "vehicle", "distance"}, optional
            For a sweep: how to group the profiles. Default: as the sweep did.
        width : str, optional
            Such as "85mm", "8.5cm" or "3.5in". Default: 183 mm.
        font_size : float, optional
            In points. Default: 8.5.

        Examples
        --------
        >>> results.plot("sweep", kpi="autarky", width="85mm", font_size=8).savefig("autarky.pdf")
        """
        from v2hsim.views.plots import draw
        from v2hsim.views.plots.size import size_of

        view, size = self._plot_view(run, start, end, kpi, by), size_of(width, font_size)
        with self._study.interpreting():
            return draw(view, figure, STUDIES.values(), size)

    def plot_data(
        self,
        figure: str,
        *,
        run: int | None = None,
        start: Time = None,
        end: Time = None,
        kpi: str | Sequence[str] = (),
        by: str | None = None,
    ) -> pd.DataFrame:
        """The numbers that `plot` draws with the same parameters, with a row for each.

        Returns
        -------
        DataFrame
            `value` with its `name` and `unit`, the `panel` and the `series` that it belongs to, and where it
            lies: at a `time`, in a `category`, or at `x`, which has `x_name` and `x_unit`. An interval also
            has `time_end` or `x_end`, and a spread `low` and `high`. Names are English in every language.

        Examples
        --------
        >>> results.plot_data("monthly").pivot(index="category", columns="series", values="value")
        """
        from v2hsim.views.plots import data

        with self._study.interpreting():
            return data(self._plot_view(run, start, end, kpi, by), figure, STUDIES.values())

    def _plot_view(
        self, run: int | None, start: Time, end: Time, kpi: str | Sequence[str], by: str | None
    ) -> View:
        kpis = [kpi] if isinstance(kpi, str) else kpi
        return replace(view_of(self._study), chosen_run=run, start=start, end=end, kpis=kpis, by=by)

    def explorer(self) -> Any:
        """The page of `v2hsim explore` as a Bokeh layout, in the current language.

        It needs a Bokeh or Panel server to answer zooming and clicks. Each page needs a layout of its own.
        The first run is replayed here, which takes a few seconds for a year.

        Examples
        --------
        >>> panel.serve(lambda: panel.pane.Bokeh(results.explorer(), sizing_mode="stretch_width"))
        """
        from v2hsim.views.explorer import require_bokeh

        require_bokeh()
        from v2hsim.views.explorer.page import Page

        with self._study.interpreting():
            page = Page(view_of(self._study))
            page.pick([0])
        return page.layout

    def report(self, path: str | Path, *, overwrite: bool = False, language: str | None = None) -> Path:
        """Write the results up as one web page that works offline, and return where it is.

        `language` is "en" or "de". By default it is that of `in_language`.
        """
        with (
            in_language(current_language() if language is None else language),
            report.reserved_page(path, overwrite, self._study.input_files()) as page,
            self._study.interpreting(),
        ):
            return report.write_report(view_of(self._study), page)

    def __len__(self) -> int:
        return len(self._study.runs)

    @overload
    def __getitem__(self, choice: int) -> Run: ...

    @overload
    def __getitem__(self, choice: slice | Sequence[int] | np.ndarray | pd.Series) -> "Results": ...

    def __getitem__(self, choice: Any) -> "Run | Results":
        if isinstance(choice, SupportsIndex) and not np.ndim(choice):  # type: ignore[arg-type]
            return Run(*place_of(self._study, range(len(self))[choice]))
        numbers = chosen_numbers(choice, len(self))
        chosen = Results(select(self._study, numbers))
        chosen._table = self._table.of(chosen._study, numbers)
        return chosen

    # Results compare, add and repeat as a list of their runs does.
    def __eq__(self, other: object) -> bool:
        return list(self) == list(other) if isinstance(other, Results | list) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self._study.runs))

    def __add__(self, other: "Results | list[Run]") -> list[Run]:
        return [*self, *other] if isinstance(other, Results | list) else NotImplemented

    def __radd__(self, other: list[Run]) -> list[Run]:
        return [*other, *self] if isinstance(other, list) else NotImplemented

    def __mul__(self, times: int) -> list[Run]:
        return list(self) * times

    __rmul__ = __mul__

    def _repr_html_(self) -> str | None:
        return as_html(self._study) if self else None

    def __repr__(self) -> str:
        return f"<Results of {self._study.kind}: {len(self)} runs>"

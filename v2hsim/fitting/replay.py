"""Replay a logged set-point through the engine's own step (Salehi 2024, section 2.3).

The replay also shows whether a wallbox controls its AC or its DC power (eq. 2.19 to 2.21).
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from v2hsim.core.compiling import kernel
from v2hsim.core.converter import convert
from v2hsim.core.stores import MAY_CHARGE, MAY_DISCHARGE
from v2hsim.core.timeline import DAY_S, WS_PER_KWH, Floats, Period, Signal
from v2hsim.engine.case import fill_vehicles
from v2hsim.engine.executors.plain import step
from v2hsim.engine.window import LEAD_S, Window, second_at
from v2hsim.fitting.curve import fit_curve
from v2hsim.fitting.data import Data, OperatingPoints, PowerPath
from v2hsim.fitting.measurement import idle_limit_w, is_running
from v2hsim.inputs.bundle import Inputs
from v2hsim.scenario.schema import Scenario
from v2hsim.system import build_case
from v2hsim.vehicle import CHARGES_FIRST, PLUGGED_IN

# A car that is never full or empty, and no home battery to share the request with.
_FLAGS = PLUGGED_IN | MAY_CHARGE | MAY_DISCHARGE | CHARGES_FIRST
_NO_INPUTS = Inputs(Period(0, 1, "UTC"), Signal(0, 1, np.zeros(1)), None, "pv_ac_w", None, (), ())
_HELD_S = 15
_GAP_STEPS = 10
_MAX_DAYS = 31

_Keys = dict[str, Any]
_FACTOR_BOUNDS = {"charge": (0.5, 1.0), "discharge": (1.0, 1.5)}
# DC control has an extra free parameter, so it is chosen only if it fits clearly better.
_CLEAR_RATIO = 0.8
_CLEAR_MARGIN_W = 2.0


@dataclass(frozen=True, eq=False)
class Log:
    """A log of set-point and measured power. Each row holds from its time in `edges_s` to the next."""

    frame: pd.DataFrame
    edges_s: Floats
    window: Window

    @classmethod
    def of(cls, data: Data) -> "Log":
        frame = data.frame
        edges_s = np.append(0, _durations_s(data).cumsum())
        if edges_s[-1] > _MAX_DAYS * DAY_S:
            raise data.error(
                f"the log is {edges_s[-1] / DAY_S:.0f} days long, and at most {_MAX_DAYS} are replayed. "
                "Shorten it, or remove the set-point column to fit only the curves."
            )
        end_s = math.ceil(edges_s[-1])
        rows = np.searchsorted(edges_s[:-1], np.arange(end_s) + 0.5, side="right") - 1
        # The log may begin in mid-run: until then, the wallbox was asked for what it is found doing.
        request_w = np.append(np.full(LEAD_S, frame["ac_w"].iloc[0]), frame["set_point_w"].to_numpy()[rows])
        flat, none, house_w = np.empty(0), np.empty((0, end_s)), np.zeros_like(request_w)
        window = Window(0, end_s, 1, request_w, house_w, flat, flat, flat, none, 1, np.empty(0, np.int32))
        return cls(frame, edges_s, window)

    def replay(self, scenario: Scenario) -> tuple[Floats, Floats]:
        """The simulated AC and DC power, as a mean over each row."""
        case = build_case(scenario, _NO_INPUTS)
        run, ledger = np.zeros(1, case.layout.run), np.zeros(1, case.layout.ledger)
        case.fill_site(run["site"])
        fill_vehicles(run["vehicle"], case.vehicles, 0)
        run["vehicle"]["flags"], run["vehicle"]["state"]["lag_w"] = _FLAGS, self.frame["ac_w"].iloc[0]
        ac_w, dc_w = np.empty((2, self.window.end_s))
        _step_through(run[0], self.window, ledger[0], np.zeros(0, case.layout.sample), ac_w, dc_w)
        return self._row_means(ac_w), self._row_means(dc_w)

    def held_rows(self, rows: pd.Index) -> NDArray[np.intp]:
        """Return the positions of the `rows` whose set-point has settled, or of all `rows` if few have."""
        places = self.frame.index.get_indexer(rows)
        set_w = self.frame["set_point_w"].to_numpy()
        jumps = np.abs(np.diff(set_w, prepend=set_w[0])) > 2 * idle_limit_w(self.frame)
        starts_s = self.edges_s[:-1]
        held_s = starts_s - np.maximum.accumulate(starts_s * jumps)
        held = places[held_s[places] >= _HELD_S]
        return held if 4 * held.size >= places.size else places

    def energies(self, scenario: Scenario, paths: list[PowerPath]) -> pd.DataFrame:
        """Return measured and simulated energy, both without standby (Salehi 2024, table 2.3)."""
        kwh_per_w, idle_w = np.diff(self.edges_s) / WS_PER_KWH, idle_limit_w(self.frame)

        def energies_kwh(ac_w: Floats, dc_w: Floats) -> dict[str, Any]:
            return {
                f"{path.name}_{side}": np.abs(power_w) @ (kwh_per_w * is_running(path, ac_w, dc_w, idle_w))
                for side, power_w in (("ac", ac_w), ("dc", dc_w))
                for path in paths
            }

        measured = energies_kwh(self.frame["ac_w"].to_numpy(), self.frame["dc_w"].to_numpy())
        simulated = energies_kwh(*self.replay(scenario))
        table = pd.DataFrame({"measured_kwh": measured, "simulated_kwh": simulated})
        table["deviation_kwh"] = table["simulated_kwh"] - table["measured_kwh"]
        table["deviation_share"] = table["deviation_kwh"] / table["measured_kwh"]
        return table

    def powers(self, scenario: Scenario) -> pd.DataFrame:
        """Return the set-point and the measured and simulated powers, by the second of the log."""
        table = self.frame[["set_point_w", "ac_w", "dc_w"]].set_axis(
            pd.Index(self.edges_s[:-1], name="time_s")
        )
        table = table.rename(columns={"ac_w": "measured_ac_w", "dc_w": "measured_dc_w"})
        ac_w, dc_w = self.replay(scenario)
        return table.assign(simulated_ac_w=ac_w, simulated_dc_w=dc_w)

    def _row_means(self, power_w: Floats) -> Floats:
        energy_ws = np.interp(self.edges_s, np.arange(power_w.size + 1), np.append(0, power_w.cumsum()))
        return np.diff(energy_ws) / np.diff(self.edges_s)


def _durations_s(data: Data) -> Floats:
    steps_s = np.diff(data.frame["time_s"].to_numpy())
    if (steps_s <= 0).any():
        raise data.error(
            "the time is not later than in the row before. Give each row its own time, in rising order, "
            "and with its offset from UTC if the clocks changed.",
            data.frame.index[np.argmax(steps_s <= 0) + 1],
        )
    usual_s = np.median(steps_s)
    is_gap = steps_s > _GAP_STEPS * usual_s
    if is_gap.any():
        data.note(
            f"The replay skips {is_gap.sum()} gap(s) in the log, {steps_s[is_gap].sum():g} s in all. "
            f"The first follows {data.row_word} {data.frame.index[is_gap.argmax()]}."
        )
    return np.append(np.where(is_gap, usual_s, steps_s), usual_s)


@kernel
def _step_through(run: Any, window: Window, ledger: Any, no_samples: Any, ac_w: Floats, dc_w: Floats) -> None:
    for now_s in range(window.end_s):
        step(run, window, second_at(window, run.site, now_s), now_s, ledger, no_samples)
        ac_w[now_s], loss_w = convert(run.vehicle.wallbox.converter, run.vehicle.ac_w)
        dc_w[now_s] = ac_w[now_s] - loss_w


def fit_control(log: Log, scenario: Scenario, steady: list[OperatingPoints]) -> tuple[_Keys, pd.Series]:
    """Return the keys of the control side that fits the log better, unless `scenario` sets the side.

    The series holds the mean absolute error of the steady AC power under `ac_control` and `dc_control`.
    """
    over_ac: _Keys = {"wallbox.dc_control": False}
    over_dc: _Keys = {"wallbox.dc_control": True}
    for points in steady:
        name = points.path.name
        rating_w = getattr(scenario.wallbox.wallbox().dc_control, f"{name}_curve").rating_w
        over_dc[f"wallbox.dc_{name}_loss_w"] = fit_curve(points.dc_w / rating_w, points.loss_w, points.weight)
        over_dc |= _best_factor(log, scenario.with_settings(over_dc), points)

    ac_error_w = _error_w(log, scenario.with_settings(over_ac), steady)
    dc_error_w = _error_w(log, scenario.with_settings(over_dc), steady)
    if "dc_control" in scenario.wallbox.model_fields_set:
        is_dc = scenario.wallbox.dc_control
    else:
        is_dc = dc_error_w < min(_CLEAR_RATIO * ac_error_w, ac_error_w - _CLEAR_MARGIN_W)
    return over_dc if is_dc else over_ac, pd.Series({"ac_control": ac_error_w, "dc_control": dc_error_w})


def check_set_point(data: Data, steady: list[OperatingPoints]) -> None:
    """Raise an `InputError` if the set-point and the AC power differ in unit or in sign."""
    for points in steady:
        rows = data.frame.loc[points.rows]
        ratio = (rows["set_point_w"] / rows["ac_w"]).sort_values()
        typical = ratio.index[len(ratio) // 2]
        if not 1 / 30 < ratio[typical] < 30:
            raise data.error(
                f"the set-point is {rows.at[typical, 'set_point_w']:g} W while the AC power is "
                f"{rows.at[typical, 'ac_w']:g} W, and most rows for {points.path.activity} are like this. "
                "Check its unit, and that it is positive for charging and negative for discharging.",
                typical,
            )


def _best_factor(log: Log, scenario: Scenario, points: OperatingPoints) -> dict[str, float]:
    key = f"wallbox.dc_{points.path.name}_factor"
    best = scipy.optimize.minimize_scalar(
        lambda factor: _error_w(log, scenario.with_settings({key: float(factor)}), [points]),
        bounds=_FACTOR_BOUNDS[points.path.name],
        options={"xatol": 2e-5},
    )
    return {key: round(float(best.x), 4)}


def _error_w(log: Log, scenario: Scenario, steady: list[OperatingPoints]) -> float:
    """Return the replay's mean AC power error, over settled rows only so that dead time does not matter."""
    ac_w, _ = log.replay(scenario)
    rows = np.concatenate([log.held_rows(points.rows) for points in steady])
    return float(np.abs(ac_w - log.frame["ac_w"].to_numpy())[rows].mean())

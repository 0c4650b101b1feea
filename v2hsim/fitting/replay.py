"""A logged set-point, played through the engine's own step (Salehi 2024, section 2.3)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from v2hsim.core.compiling import kernel
from v2hsim.core.converter import convert
from v2hsim.core.stores import MAY_CHARGE, MAY_DISCHARGE
from v2hsim.core.timeline import DAY_S, WS_PER_KWH, Floats, Period, Signal
from v2hsim.engine.case import fill_vehicles
from v2hsim.engine.executors.plain import step
from v2hsim.engine.window import LEAD_S, Window, second_at
from v2hsim.fitting.data import Data
from v2hsim.fitting.measurement import idle_limit_w, is_running
from v2hsim.fitting.paths import PowerPath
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


@dataclass(frozen=True, eq=False)
class Log:
    """Rows of set-point and measured power. Each holds from its edge to the next."""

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
        flat, none = np.empty(0), np.empty((0, end_s))
        return cls(frame, edges_s, Window(0, end_s, request_w, np.zeros_like(request_w), flat, flat, none))

    def replay(self, scenario: Scenario) -> tuple[Floats, Floats]:
        """The simulated AC and DC power, as a mean over each row."""
        case = build_case(scenario, _NO_INPUTS)
        run, ledger = np.zeros(1, case.layout.run), np.zeros(1, case.layout.ledger)
        case.fill_site(run["site"])
        fill_vehicles(run["vehicle"], case.vehicles, 0)
        run["vehicle"]["flags"], run["vehicle"]["state"]["ac_w"] = _FLAGS, self.frame["ac_w"].iloc[0]
        ac_w, dc_w = np.empty((2, self.window.end_s))
        _step_through(run[0], self.window, ledger[0], np.zeros(0, case.layout.sample), ac_w, dc_w)
        return self._row_means(ac_w), self._row_means(dc_w)

    def held_rows(self, rows: pd.Index) -> NDArray[np.intp]:
        """The places of those `rows` whose set-point has stood for a while, or of all if it seldom does."""
        places = self.frame.index.get_indexer(rows)
        set_w = self.frame["set_point_w"].to_numpy()
        jumps = np.abs(np.diff(set_w, prepend=set_w[0])) > 2 * idle_limit_w(self.frame)
        starts_s = self.edges_s[:-1]
        held_s = starts_s - np.maximum.accumulate(starts_s * jumps)
        held = places[held_s[places] >= _HELD_S]
        return held if 4 * held.size >= places.size else places

    def energies(self, scenario: Scenario, paths: list[PowerPath]) -> pd.DataFrame:
        """Measured against simulated energy, standby left out of both (table 2.3)."""
        powers_w = {
            "measured_kwh": (self.frame["ac_w"].to_numpy(), self.frame["dc_w"].to_numpy()),
            "simulated_kwh": self.replay(scenario),
        }
        kwh_per_w, idle_w = np.diff(self.edges_s) / WS_PER_KWH, idle_limit_w(self.frame)
        table = pd.DataFrame(
            {
                column: {
                    f"{path.name}_{side}": np.abs(power_w)
                    @ (kwh_per_w * is_running(path, ac_w, dc_w, idle_w))
                    for side, power_w in (("ac", ac_w), ("dc", dc_w))
                    for path in paths
                }
                for column, (ac_w, dc_w) in powers_w.items()
            }
        )
        table["deviation_kwh"] = table["simulated_kwh"] - table["measured_kwh"]
        table["deviation_share"] = table["deviation_kwh"] / table["measured_kwh"]
        return table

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
        step(run, window, second_at(window, run.site.controller, now_s), now_s, ledger, no_samples)
        ac_w[now_s], loss_w = convert(run.vehicle.wallbox.converter, run.vehicle.state.ac_w)
        dc_w[now_s] = ac_w[now_s] - loss_w

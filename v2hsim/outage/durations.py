"""For an outage that begins at each hour of a run: how long it is bridged."""

import numpy as np
import pandas as pd

from v2hsim.core.records import as_records
from v2hsim.core.timeline import HOUR_S, WS_PER_KWH, to_times
from v2hsim.engine.case import Case
from v2hsim.engine.replay import Replay
from v2hsim.inputs.bundle import Inputs
from v2hsim.outage.course import courses
from v2hsim.outage.stepping import ENDINGS, Island, Outage, ride_out
from v2hsim.scenario.schema import Scenario
from v2hsim.states import states_at
from v2hsim.system import build_case

STEP_S = 60
WITH_PV, WITHOUT_PV = "", "no_pv_"
"""What the names of columns and figures begin with."""
LENGTHS_H = (4, 24, 72)
PERCENTILES = (10, 50, 90)


def durations(scenario: Scenario, inputs: Inputs, replay: Replay, step_s: int = STEP_S) -> pd.DataFrame:
    """A row for each start: the state that the run was in, the hours bridged, and what ended them."""
    case, settings, period = build_case(scenario, inputs), scenario.outage, inputs.period
    starts_s = np.arange(period.start_s, period.end_s, HOUR_S)
    states = states_at(case, replay, starts_s)
    outages = Outage.zeros(len(starts_s))
    outages["first"] = (starts_s - period.start_s) // step_s
    outages["vehicle_ws"] = states.vehicle_soc * case.rules.vehicle.capacity_ws
    outages["battery_ws"] = states.battery_soc * case.rules.battery.full_ws

    islands = as_records([_island(scenario, inputs, case)], Island)
    columns = {}
    for prefix, course in zip((WITH_PV, WITHOUT_PV), courses(case, settings, step_s), strict=True):
        ended = outages.copy()
        ride_out(islands, course, settings.longest_h * HOUR_S // step_s, ended)
        columns[f"{prefix}bridged_h"] = ended["bridged_s"] / HOUR_S
        columns[f"{prefix}ending"] = pd.Categorical.from_codes(ended["ending"], ENDINGS)
    columns |= {"at_home": course.at_home[outages["first"]], **states._asdict()}
    return pd.DataFrame(columns, to_times(starts_s, period.timezone).rename("start"))


def figures(outages: pd.DataFrame) -> dict[str, float]:
    """The distribution of `durations` in a few numbers."""
    found: dict[str, float] = {}
    for prefix in (WITH_PV, WITHOUT_PV):
        bridged_h = outages[f"{prefix}bridged_h"]
        found |= {f"{prefix}bridged_{length}h_share": (bridged_h >= length).mean() for length in LENGTHS_H}
        found |= {f"{prefix}bridged_p{p}_h": bridged_h.quantile(p / 100) for p in PERCENTILES}
        found[f"{prefix}overload_share"] = (outages[f"{prefix}ending"] == "overload").mean()
    return {key: float(value) for key, value in found.items()}


def kept_range_km(scenario: Scenario) -> float:
    own_km = scenario.outage.kept_range_km
    return scenario.vehicle.safety_range_km if own_km is None else own_km


def _island(scenario: Scenario, inputs: Inputs, case: Case) -> Island:
    trips, usual = inputs.trips, scenario.vehicle.consumption_kwh_per_100km
    kwh_per_km = 0.0 if trips is None else trips.consumption_kwh_per_km(usual)
    return Island(
        hardware=case.hardware,
        vehicle=case.rules.vehicle,
        battery_full_ws=case.rules.battery.full_ws,
        kept_ws=kept_range_km(scenario) * kwh_per_km * WS_PER_KWH,
        car_stays=scenario.outage.car == "stays",
        protects_trips=case.rules.protects_trips,
    )

"""An example of every plot, from the three sample days."""

from functools import cache

from tests.results.studies import BATTERY, simulated, study_of
from v2hsim import Results

_YEAR = BATTERY | {"economics.scale_to_year": True}
_SIZES = {"battery.capacity_kwh": [2, 5]}
MACHINES = BATTERY | {"heat.space_kwh": 8000, "heat.hot_water_kwh": 1500, "heat.limit_c": 22}
MACHINES |= {"hot_water.raise_k": 5, "electrolyser.rating_w": 2000, "fuel_cell.rating_w": 1000}
MACHINES |= {"control.strategy": "on-arrival"}
_FLEET = [{"visitors": {"per_day": 5, "days": "daily"}}, {"name": "van"}]
_STUDIES = {
    "economics": lambda: simulated("economics", settings=_YEAR),
    "size": lambda: simulated("size", settings=_YEAR, vary=_SIZES | {"pv.peak_power_kwp": [4, 8, 12]}),
    "outage": lambda: simulated("outage", vary=_SIZES),
    "ageing": lambda: simulated("ageing", vary=_SIZES),
    "peak": lambda: simulated("peak", vary=_SIZES, settings={"battery.reserve_kwh": 2}),
    "wallboxes": lambda: simulated("sweep", vary={"wallbox.preset": ["reference", "measured", "ac"]}),
    "groups": lambda: simulated(
        "sweep", vary={"pv.peak_power_kwp": [4, 8, 12]}, mobility=None, by="household", repeats=3
    ),
    "fleet": lambda: simulated("run", mobility=None, settings={"vehicles": _FLEET}),
    "machines": lambda: simulated("run", settings=MACHINES),
}
_PLOTS = {
    "run": "sankey monthly day carpet duration efficiency night step",
    "batch": "distribution",
    "sweep": "sweep monthly",
    "sweep of three keys": "sweep",
    "sweep of lists": "sweep wallboxes",
    "sensitivity": "tornado monthly",
    "sobol": "tornado",
    "losses": "waterfall",
    "compare": "systems",
    "economics": "payback cost-and-co2 cash-flows",
    "size": "front",
    "outage": "outage bridging",
    "ageing": "wear",
    "peak": "peaks",
    "wallboxes": "wallboxes",
    "groups": "sweep",
    "fleet": "timeline stack",
    "machines": "sankey day heat tank",
}
EXAMPLES = [(study, plot) for study, plots in _PLOTS.items() for plot in plots.split()]


@cache
def results_of(name):
    return Results(_STUDIES[name]() if name in _STUDIES else study_of(name))

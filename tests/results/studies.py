"""Studies of the three sample days, among them the awkward ones. Each is simulated once."""

from dataclasses import replace
from functools import cache

import v2hsim
from tests import samples
from v2hsim.results.outcome import Failure

ODD_NAME = """$\\frac{$ <script>alert("x")</script> & 'q'"""
BATTERY = {"battery.capacity_kwh": 5}
_CARS = {f"car_{number}": samples.trips(number) for number in range(3)}
_RANGES = {"vehicle.awake_w": [50, 250], "tariff.import_eur_per_kwh": [0.2, 0.5]}


def simulated(command, *args, **options):
    frames = samples.frames()
    given = {"load": frames["load"], "pv": frames["pv"], "mobility": samples.trips(), "jobs": 1}
    return getattr(v2hsim, command)(*args, **given | options)._study


def interrupted(study, done):
    failures = [Failure({"profile": ODD_NAME}, "Line 3 has <no> arrival.")]
    return replace(study, runs=study.runs[:done], unfinished=len(study.runs) - done, failures=failures)


STUDIES = {
    "run": lambda: simulated("run", settings=BATTERY),
    "bare house": lambda: simulated("run", mobility="none", settings={"pv.peak_power_kwp": 0}),
    "battery alone": lambda: simulated("run", mobility="none", settings=BATTERY),
    "one-way": lambda: simulated("run", settings={"wallbox.discharge_w": 0, "losses.sizing": False}),
    "batch": lambda: simulated("batch", mobility=_CARS),
    "batch of one": lambda: simulated("batch", mobility={ODD_NAME: samples.trips()}),
    "sweep": lambda: simulated("sweep", vary={"pv.peak_power_kwp": [10, 0, 5]}, mobility=_CARS),
    "sweep of three keys": lambda: simulated(
        "sweep",
        vary={
            "tariff.import_eur_per_kwh": [0.2, 0.3, 0.4, 0.5, 0.6, 0.7],
            "tariff.export_eur_per_kwh": [0, 0.02, 0.04, 0.06, 0.08],
            "control.strategy": ["v2h", "on-arrival"],
        },
    ),
    "sweep of lists": lambda: simulated(
        "sweep",
        vary={"wallbox.charge_loss_w": [[200, 100, 40], [300, 150, 90]], "losses.standby": [True, False]},
    ),
    "sensitivity": lambda: simulated(
        "sensitivity", vary={"wallbox.preset": ["measured"], "vehicle.awake_w": [0, 50, 100]}
    ),
    "morris": lambda: simulated("sensitivity", vary=_RANGES, method="morris", samples=2),
    "sobol": lambda: simulated("sensitivity", vary=_RANGES, method="sobol", samples=4),
    "losses": lambda: simulated("losses"),
    "compare": lambda: simulated(
        "compare",
        {ODD_NAME: None, "_a very long name, " * 6: v2hsim.Scenario().with_settings(BATTERY)},
        mobility=_CARS,
    ),
    "interrupted losses": lambda: interrupted(study_of("losses"), 1),
    "interrupted sweep": lambda: interrupted(study_of("sweep"), 4),
    "interrupted sobol": lambda: interrupted(study_of("sobol"), 3),
}


@cache
def study_of(name):
    return STUDIES[name]()

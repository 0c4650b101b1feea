"""Every study gives a list of one vehicle the results of the same car in `[vehicle]`."""

import pytest

import v2hsim
from v2hsim.engine.control.strategies import STRATEGIES

FILES = {"load": "load.csv", "pv": "pv.csv", "prices": "prices.csv"}
SITE = {"battery.capacity_kwh": 5, "economics.scale_to_year": True, "tariff.demand_eur_per_kw": 80}
CAR = {"capacity_kwh": 60, "safety_range_km": 70}


@pytest.mark.parametrize(
    ("study", "site", "car"),
    [
        *(("run", {"control.strategy": name}, {}) for name in STRATEGIES),
        ("peak", {"grid.import_limit_w": 9000}, {"reserve_kwh": 5}),
        ("outage", {}, {}),
        ("ageing", {}, {}),
        ("economics", {}, {}),
        ("economics", {"economics.baseline": "combustion"}, {}),
        ("size", {"economics.pv.price_eur": 9000, "economics.battery.price_eur": 3000}, {}),
    ],
)
def test_it_is_the_single_car(folder, study, site, car):
    # An entry without vehicles comes first, so that the list's one car is not its first entry.
    entries = [{"count": 0, "vehicle": {"preset": "van"}}, {"trips": "trips.csv", "vehicle": CAR | car}]
    function = getattr(v2hsim, study)
    single = function(**FILES, mobility="trips.csv", settings=SITE | site | {"vehicle": CAR | car})
    report = "listed.html" if study == "outage" or site.get("control.strategy") == "optimum" else None
    listed = function(**FILES, settings=SITE | site | {"vehicles": entries}, report=report)
    for one, other in [(single, listed)] if study == "run" else zip(single, listed, strict=True):
        assert other.kpis[one.kpis.index].to_dict() == pytest.approx(one.kpis.to_dict(), rel=1e-9, abs=1e-9)

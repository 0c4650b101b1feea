"""Presence by day and by night, hours awake, and time outside 20 to 80 %."""

import pandas as pd
import pytest
from pytest import approx

import v2hsim
from tests.samples import frames, trips, write_fleet
from v2hsim.core import sun

POTSDAM = {"site.latitude_deg": 52.38, "site.longitude_deg": 13.06}


def run(settings, **options):
    given = frames()
    return v2hsim.run(load=given["load"], pv=given["pv"], settings=settings, **options)


@pytest.mark.parametrize("place", [(52.38, 13.06), (-33.9, 151.2), (10, -170)])
def test_presence_follows_the_sites_own_sun(place):
    result = run(dict(zip(POTSDAM, place, strict=True)), mobility=trips())
    at_home = result.series(step="1min").at_home
    middles_s = (at_home.index - pd.Timestamp(0, tz="UTC")).total_seconds().to_numpy() + 30
    is_day = sun.position(middles_s, *place).zenith_deg < 90
    assert result.kpis["home_by_day_share"] == approx(at_home[is_day].mean(), abs=0.01)
    assert result.kpis["home_by_night_share"] == approx(at_home[~is_day].mean(), abs=0.01)


def test_there_is_no_night_under_the_midnight_sun():
    kpis = run({"site.latitude_deg": 78, "site.longitude_deg": 15}, mobility=trips()).kpis
    assert "home_by_night_share" not in kpis
    assert kpis["home_by_day_share"] == approx(kpis["home_share"], abs=1e-3)


@pytest.mark.parametrize("strategy", ["v2h", "solar", "on-arrival", "smart", "optimum"])
def test_hours_awake_and_outside_are_those_of_the_series(strategy):
    result = run({"control.strategy": strategy, "vehicle.awake_w": 100}, mobility=trips())
    minutes, kpis = result.series(step="1min"), result.kpis
    is_outside = (minutes.at_home > 0.5) & ~minutes.vehicle_soc.between(0.2, 0.801)
    assert kpis["vehicle_outside_20_80_h"] == approx(is_outside.sum() / 60, abs=0.5)
    assert is_outside.any()
    if strategy == "optimum":
        assert "vehicle_awake_h" not in kpis
    else:
        assert kpis["vehicle_awake_h"] == approx(kpis["loss_vehicle_draw_kwh"] / 0.1)


def test_a_fleet_has_the_mean_of_its_own_vehicles(folder):
    write_fleet(folder)
    result = run({}, scenario="fleet.toml")
    minutes = result.series(step="1min")
    outside_h = 0
    for stay in result.stays.query("vehicle != 'guests'").itertuples():
        soc = minutes[f"{stay.vehicle}.vehicle_soc"][stay.arrival : stay.departure]
        outside_h += (~soc.between(0.2, 0.801)).sum() / 60
    assert result.kpis["vehicle_outside_20_80_h"] == approx(outside_h / 2, abs=0.5)
    own_draw_kwh = result.kpis["loss_vehicle_draw_kwh"]
    assert 0 < result.kpis["vehicle_awake_h"] * 2 * 0.15 < own_draw_kwh

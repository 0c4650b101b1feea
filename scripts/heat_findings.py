"""Measures the findings in docs/explanation/findings.md, on the data in V2HSIM_VALIDATION_DATA."""

import os
from pathlib import Path
from typing import Any

import v2hsim

DATA = Path(os.environ["V2HSIM_VALIDATION_DATA"])
HOUSE: dict[str, Any] = {kind: DATA / f"reference/{kind}.csv.gz" for kind in ("pv", "load")}
WEATHER = {"inputs.weather": str(DATA / "reference/weather.csv")}
HEAT = WEATHER | {"heat.space_kwh": 8000, "heat.hot_water_kwh": 1500}
CARS = sorted((DATA / "trips").iterdir())[::10]


def worth_of_discharging() -> None:
    controls = {"v2h": {}, "smart": {"control.strategy": "smart"}}
    for size_kwp in (10, 16):
        for control, settings in controls.items():
            for heating, keys in (("no heat pump", {}), ("heat pump", HEAT)):
                chosen = {"pv.peak_power_kwp": size_kwp, **settings, **keys}
                runs = v2hsim.batch(**HOUSE, mobility=CARS, settings=chosen).runs
                saving_eur, fed_kwh = (
                    runs["saving_from_discharging_eur"],
                    runs["wallbox_discharge_kwh"].mean(),
                )
                spread = f"{saving_eur.mean():.0f} € ({saving_eur.min():.0f} to {saving_eur.max():.0f})"
                print(f"{size_kwp} kWp, {control}, {heating}: {spread}, {fed_kwh:.0f} kWh fed", flush=True)


def cost_of_hydrogen() -> None:
    scenario = v2hsim.read_scenario(Path(__file__).parents[1] / "profiles/hydrogen.toml").with_settings(
        WEATHER
    )
    none = {"electrolyser.rating_w": 0, "fuel_cell.rating_w": 0}
    ours, theirs = (v2hsim.economics(scenario, **HOUSE, settings=keys)[0].kpis for keys in ({}, none))
    more = ours - theirs
    # The annuity holds the import that is avoided and the export that is forgone. The first is taken out.
    yearly_eur, avoided_kwh = more["annuity_eur"] - more["import_cost_eur"], -more["grid_import_kwh"]
    print(more[["investment_eur", "annuity_eur", "export_revenue_eur", "grid_export_kwh"]].to_string())
    print(f"autarky {theirs['autarky']:.3f} -> {ours['autarky']:.3f}, {avoided_kwh:.0f} kWh less import")
    print(f"a kWh of avoided import costs {yearly_eur / avoided_kwh:.2f} €")
    print(f"in forgone export alone {-more['export_revenue_eur'] / avoided_kwh:.2f} €")
    print(f"round trip {ours['fuel_cell_kwh'] / (ours['electrolyser_kwh'] + ours['compressor_kwh']):.3f}")


if __name__ == "__main__":
    cost_of_hydrogen()
    worth_of_discharging()

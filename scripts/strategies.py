"""Prints the comparison of strategies in docs/explanation/findings.md, from V2HSIM_VALIDATION_DATA."""

import pandas as pd

import v2hsim
from scripts.validation import data_folder, print_table

STRATEGY = "control.strategy"
SETTINGS = {"vehicle.sleep_after_s": 60}


def rows(tariff: str, runs: pd.DataFrame) -> list[list[str]]:
    found = []
    # Cars with odd numbers were looked at while `smart` was developed. The others were not.
    halves = runs["profile"].str[-1].astype(int).mod(2).map({0: "held out", 1: "development"})
    for half, group in runs.groupby(halves):
        table = group.pivot(index="profile", columns=STRATEGY)
        gain, own = table["saving_vs_solar_eur"], table["saving_from_discharging_eur"]["smart"]
        euros = [*(gain[name].mean() for name in ("on-arrival", "v2h", "smart")), own.mean(), own.min()]
        found.append([tariff, f"{len(table)} {half}", *(f"{amount:.0f}" for amount in euros)])
    return found


def main() -> None:
    data = data_folder()
    cars = sorted((data / "trips").iterdir())
    house = {"pv": data / "reference/pv.csv.gz", "load": data / "reference/load.csv.gz"}
    night = {"tariff.import_eur_per_kwh": 0.30, "tariff.windows": ["00:00-05:00, 0.10"]}
    tariffs = {
        "flat": {"mobility": cars, "settings": SETTINGS},
        "2024 day-ahead": {
            "mobility": cars[::5],
            "settings": SETTINGS | {"inputs.prices.column": "Deutschland"},
            "prices": data / "formats/smard_prices_2024.csv",
        },
        "30 ct, and 10 ct until 05:00": {"mobility": cars[::5], "settings": SETTINGS | night},
    }
    vary, table = {STRATEGY: ["on-arrival", "v2h", "smart"]}, []
    for tariff, options in tariffs.items():
        table += rows(tariff, v2hsim.sweep(vary=vary, **options, **house).runs)
    print_table(
        ["tariff", "cars", "`on-arrival`", "`v2h`", "`smart`", "from discharging", "worst car"], table
    )


if __name__ == "__main__":
    main()

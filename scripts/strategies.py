"""Prints the comparison of strategies in docs/strategies.md, from the data in V2HSIM_VALIDATION_DATA."""

import pandas as pd

import v2hsim
from scripts.validation import data_folder, print_table

STRATEGY = "control.strategy"
SETTINGS = {"vehicle.sleep_after_s": 60, "inputs.prices.column": "Deutschland"}


def rows(tariff: str, runs: pd.DataFrame) -> list[list[str]]:
    found = []
    # Cars with odd numbers were looked at while `smart` was developed. The others were not.
    halves = runs["profile"].str[-1].astype(int).mod(2).map({0: "held out", 1: "development"})
    for half, group in runs.groupby(halves):
        table = group.pivot(index="profile", columns=STRATEGY)
        gain, public = table["saving_vs_solar_eur"], table["public_charge_kwh"]
        euros = [*(gain[name].mean() for name in ("on-arrival", "v2h", "smart")), gain["smart"].min()]
        most_kwh = (public["smart"] - public["v2h"]).max()
        found.append([tariff, half, *(f"{amount:.0f}" for amount in euros), f"{most_kwh:z.3f}"])
    return found


def main() -> None:
    data = data_folder()
    house = {
        "pv": data / "reference/pv.csv.gz",
        "load": data / "reference/load.csv.gz",
        "mobility": data / "trips",
    }
    table = []
    for tariff, prices in (("flat", None), ("2024 day-ahead", data / "formats/smard_prices_2024.csv")):
        vary = {STRATEGY: ["on-arrival", "v2h", "smart"]}
        table += rows(tariff, v2hsim.sweep(vary=vary, settings=SETTINGS, prices=prices, **house).runs)
    print_table(
        ["tariff", "cars", "`on-arrival`", "`v2h`", "`smart`", "`smart`, worst car", "extra public kWh"],
        table,
    )


if __name__ == "__main__":
    main()

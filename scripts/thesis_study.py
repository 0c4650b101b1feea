"""Runs the study of Salehi (2024) on synthetic profiles, and prints each finding beside ours.

PV and load are those in V2HSIM_VALIDATION_DATA if that is set, and otherwise the built-in synthetic ones.
If a folder is named, it gets the results files, and our versions of the thesis's figures 3.1 to 3.11.
"""

import argparse
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

import v2hsim

PV, BATTERY, FIRST = "pv.peak_power_kwp", "battery.capacity_kwh", "control.discharge_first"
PV_SIZES_KWP = range(6, 17, 2)
HOUSEHOLDS = ("family", "retiree")
V2H_SYSTEMS = ("v2h", "v2h, measured wallbox", "v2h, 10 kWh battery")
MAIN_KPIS = ("autarky", "saving_eur")

Finding = tuple[str, str, str]


@dataclass(frozen=True)
class Output:
    """Where results files and figures go, and at which size. Without a folder, none is kept."""

    folder: Path | None
    width: str
    font_size: float

    def options(self, name: str) -> dict[str, Any]:
        """Return the inputs and the results file of the study of that name."""
        data = os.environ.get("V2HSIM_VALIDATION_DATA")
        house = {kind: Path(data, f"reference/{kind}.csv.gz") for kind in ("pv", "load")} if data else {}
        return house | ({"out": self.folder / f"{name}.h5", "overwrite": True} if self.folder else {})

    def draw(self, name: str, results: v2hsim.Results, plot: str, **choices: Any) -> None:
        if self.folder:
            figure = results.plot(plot, width=self.width, font_size=self.font_size, **choices)
            figure.savefig(self.folder / f"{name}.png", dpi=200)


def span(runs: pd.DataFrame, figure: str, scale: float = 1) -> str:
    means = runs.groupby(PV)[figure].mean() * scale
    return f"{means[6]:.0f} → {means[16]:.0f}"


def influences(runs: pd.DataFrame) -> Iterator[Finding]:
    """Section 3.1."""
    usual = runs[runs[FIRST] == "battery"]
    plain = usual[usual[BATTERY] == 0]
    published = {
        "family": ("28 → 54", "81 → 456", "529 → 1542", "167, 266"),
        "retiree": ("40 → 65", "234 → 513", "839 → 1766", "99, 150"),
    }
    for household, (autarky, saving, discharge, battery) in published.items():
        own = plain[plain["household"] == household]
        yield f"{household}: autarky at 6 → 16 kWp, %", autarky, span(own, "autarky", 100)
        yield f"{household}: saving at 6 → 16 kWp, €", saving, span(own, "saving_eur")
        yield f"{household}: discharge at 6 → 16 kWp, kWh", discharge, span(own, "wallbox_discharge_kwh")
        by_pv = own.groupby(PV)["saving_from_discharging_eur"].mean()
        ours = ", ".join(f"{by_pv[size_kwp]:.0f}" for size_kwp in (6, 10, 16))
        yield f"{household}: saving from discharging at 6, 10, 16 kWp, €", "not given", ours
        by_size = usual[usual["household"] == household].groupby(BATTERY)["saving_eur"].mean()
        gains = f"{by_size[5] - by_size[0]:.0f}, {by_size[10] - by_size[0]:.0f}"
        yield f"{household}: gain from a battery of 5, 10 kWh, €", battery, gains

    by_order = runs[runs[BATTERY] > 0].groupby(FIRST)["saving_eur"].mean()
    yield "battery first against vehicle first, €", "24", f"{by_order['battery'] - by_order['vehicle']:.0f}"
    by_car = plain.groupby("vehicle")["saving_eur"].mean()
    yield "large against midsize car, €", "117", f"{by_car['large'] - by_car['midsize']:.0f}"
    far = plain["distance_km"] > plain["distance_km"].median()
    for figure, name, scale, published_sign in (
        ("autarky", "autarky, points", 100, "less → less"),
        ("saving_eur", "saving, €", 1, "less → more"),
    ):
        gap = (plain[far].groupby(PV)[figure].mean() - plain[~far].groupby(PV)[figure].mean()) * scale
        yield (
            f"driving more than the median, 6 → 16 kWp: {name}",
            published_sign,
            f"{gap[6]:+.0f} → {gap[16]:+.0f}",
        )


def draw_influences(sweep: v2hsim.Results, output: Output) -> None:
    """Figures 3.2 to 3.6."""
    runs = sweep.runs
    plain = sweep[(runs[BATTERY] == 0) & (runs[FIRST] == "battery")]
    for number, by in (("3.2", "household"), ("3.3", "distance"), ("3.4", "vehicle")):
        output.draw(f"{number}_{by}", plain, "sweep", kpi=MAIN_KPIS, by=by)
    output.draw("3.5_battery", sweep[runs[FIRST] == "battery"], "sweep", kpi=MAIN_KPIS)
    for size_kwh in (5, 10):
        output.draw(f"3.6_order_{size_kwh}_kwh", sweep[runs[BATTERY] == size_kwh], "sweep", kpi="saving_eur")


def use_of_the_car(v2h: pd.DataFrame, on_arrival: pd.DataFrame) -> Iterator[Finding]:
    """Table 2.2 and chapter 5. The thesis gives the changes in the hours only in words."""
    for household, published in zip(HOUSEHOLDS, ("52.8, 85.8", "66.3, 73.5"), strict=True):
        ours = presence(v2h[v2h["household"] == household].mean(numeric_only=True))
        yield f"{household}: at home by day, by night, %", published, ours
    savings = v2h["saving_eur"]
    yield "lowest, highest saving at 10 kWp, €", "232, 557", f"{savings.min():.0f}, {savings.max():.0f}"
    for kpi, name, published in (
        ("vehicle_awake_h", "car awake", "far more"),
        ("vehicle_outside_20_80_h", "at home outside 20–80 % charge", "far fewer"),
    ):
        yield (
            f"{name}, on-arrival → v2h, h",
            published,
            f"{on_arrival[kpi].mean():.0f} → {v2h[kpi].mean():.0f}",
        )


def presence(kpis: pd.Series) -> str:
    return f"{100 * kpis['home_by_day_share']:.1f}, {100 * kpis['home_by_night_share']:.1f}"


def energy_balance(trips: pd.DataFrame, output: Output) -> Iterator[Finding]:
    """Figure 3.1: the typical family without losses."""
    results = v2hsim.sweep(
        vary={BATTERY: [0, 10]}, mobility=trips, without="all", **output.options("lossless")
    )
    for number, size_kwh in enumerate((0, 10)):
        output.draw(f"3.1_balance_{size_kwh}_kwh", results, "sankey", run=number)
    ours = ", ".join(f"{results[0].flows[f'pv_to_{use}_kwh']:.0f}" for use in ("house", "wallbox", "grid"))
    yield "typical family, lossless: PV to house, car, grid, kWh", "1760, 2734, 5519", ours
    yield (
        "typical family, lossless: car to house, kWh",
        "2351",
        f"{results[0].flows['wallbox_to_house_kwh']:.0f}",
    )


def systems(household: str, trips: pd.DataFrame, output: Output) -> Iterator[Finding]:
    """Section 3.3 with figures 3.10 and 3.11, and table 3.2."""
    number, savings, at_home = {
        "family": ("3.10", "362, 166, 630", "52.6, 87.5"),
        "retiree": ("3.11", "479, 266, 645", "61.9, 72.6"),
    }[household]
    results = v2hsim.compare(mobility=trips, **output.options(f"compare_{household}"))
    kpis = ("grid_export_kwh", "grid_import_kwh", "net_cost_eur")
    of_the_thesis = results[results.runs["system"].isin(("no PV", "on-arrival", *V2H_SYSTEMS))]
    output.draw(f"{number}_systems_{household}", of_the_thesis, "systems", kpi=kpis)
    runs = results.runs.set_index("system")
    yield f"typical {household}: at home by day, by night, %", at_home, presence(runs.loc["v2h"])
    ours = ", ".join(f"{runs['saving_eur'][name]:.0f}" for name in V2H_SYSTEMS)
    yield f"typical {household}: saving with reference, measured wallbox, battery, €", savings, ours


def sensitivities(household: str, trips: pd.DataFrame, output: Output) -> Iterator[Finding]:
    """Section 3.2 with figure 3.9, whose twin for retirees is figure A.10."""
    results = v2hsim.sensitivity(mobility=trips, **output.options(f"sensitivity_{household}"))
    number = "3.9" if household == "family" else "A.10"
    output.draw(f"{number}_sensitivity_{household}", results, "tornado")
    change = results.summary.set_index(["parameter", "value"])["saving_change_eur"]
    for name, setting, published in (
        ("50 W less draw", ("vehicle.awake_w", "100"), {"family": "94", "retiree": "68"}),
        ("5 ct dearer import", ("tariff.import_eur_per_kwh", "0.4"), {"family": "79", "retiree": "99"}),
        ("wallbox 2 points better", ("wallbox.efficiency_shift", "0.02"), {"family": "39"}),
        ("dead time of 3 s", ("control.dead_time_s", "3"), {"family": "-9"}),
    ):
        if household in published:
            yield f"typical {household}: {name}, €", published[household], f"{change[setting]:.0f}"


def loss_cascade(trips: pd.DataFrame, output: Output) -> Iterator[Finding]:
    """Section 3.2 with figures 3.7 and 3.8, for the typical family."""
    for number, wallbox, imports in (("3.8", "reference", "373, 42"), ("3.7", "measured", "704, 287")):
        settings = {"wallbox.preset": wallbox}
        results = v2hsim.losses(mobility=trips, settings=settings, **output.options(f"losses_{wallbox}"))
        output.draw(
            f"{number}_losses_{wallbox}", results, "waterfall", kpi=("grid_export_kwh", "grid_import_kwh")
        )
        added = results.summary.set_index("step")["import_change_kwh"]
        ours = f"{added['conversion']:.0f}, {added['control']:.0f}"
        yield f"typical family, {wallbox} wallbox: import from conversion, control, kWh", imports, ours
    yield (
        "typical family, measured wallbox: import from the car's draw, kWh",
        "742",
        f"{added['vehicle_draw']:.0f}",
    )


def findings(count: int, output: Output) -> Iterator[Finding]:
    profiles = {
        name: trips
        for kind in HOUSEHOLDS
        for name, trips in v2hsim.generate_profiles(kind, count, year=2017).items()
    }
    vary: dict[str, Any] = {PV: PV_SIZES_KWP, BATTERY: [0, 5, 10], FIRST: ["battery", "vehicle"]}
    sweep = v2hsim.sweep(vary=vary, mobility=profiles, by="household", **output.options("sweep"))
    yield from influences(sweep.runs)
    draw_influences(sweep, output)

    batch = v2hsim.batch(mobility=profiles, **output.options("batch"))
    settings = {"control.strategy": "on-arrival"}
    on_arrival = v2hsim.batch(mobility=profiles, settings=settings, **output.options("batch_on_arrival"))
    yield from use_of_the_car(batch.runs, on_arrival.runs)

    typical = batch.summary.groupby("group")["representative"].first()
    yield from energy_balance(profiles[typical["family"]], output)
    yield from loss_cascade(profiles[typical["family"]], output)
    for household in HOUSEHOLDS:
        yield from systems(household, profiles[typical[household]], output)
        yield from sensitivities(household, profiles[typical[household]], output)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="for the results files and the figures")
    parser.add_argument("--profiles", type=int, default=50, metavar="N", help="of each household (50)")
    parser.add_argument("--width", default="160mm", help="of the figures (160mm)")
    parser.add_argument("--font-size", type=float, default=9, metavar="POINTS", help="in the figures (9)")
    given = parser.parse_args(arguments)
    if given.profiles < 2:
        parser.error("--profiles must be 2 or more, so that both sizes of car occur.")
    if given.folder:
        given.folder.mkdir(parents=True, exist_ok=True)
    print("| finding | thesis | V2Hsim |\n| --- | --- | --- |")
    for row in findings(given.profiles, Output(given.folder, given.width, given.font_size)):
        print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()

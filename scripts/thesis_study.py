"""Runs chapter 3 of Salehi (2024) on synthetic profiles, and prints each finding beside ours.

PV and load are those in V2HSIM_VALIDATION_DATA if that is set, and otherwise the built-in synthetic ones.
A folder may be named to keep the results files in.
"""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

import v2hsim

PV, BATTERY, FIRST = "pv.peak_power_kwp", "battery.capacity_kwh", "control.discharge_first"
HOUSEHOLDS = ("family", "retiree")

Finding = tuple[str, str, str]


def options(name: str) -> dict[str, Any]:
    data = os.environ.get("V2HSIM_VALIDATION_DATA")
    house = {kind: Path(data, f"reference/{kind}.csv.gz") for kind in ("pv", "load")} if data else {}
    return house | ({"out": Path(sys.argv[1], f"{name}.h5"), "overwrite": True} if sys.argv[1:] else {})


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


def reference_profile(household: str, trips: pd.DataFrame) -> Iterator[Finding]:
    """Sections 3.2 and 3.3."""
    published = {"family": ("362, 166, 630", "94", "79"), "retiree": ("479, 266, 645", "68", "99")}[household]
    saving = v2hsim.compare(mobility=trips, **options(f"compare_{household}")).summary.set_index("system")[
        "saving_eur"
    ]
    systems = ", ".join(
        f"{saving[name]:.0f}" for name in ("v2h", "v2h, measured wallbox", "v2h, 10 kWh battery")
    )
    yield f"typical {household}: saving with reference, measured wallbox, battery, €", published[0], systems

    changes = v2hsim.sensitivity(mobility=trips, **options(f"sensitivity_{household}")).summary
    change = changes.set_index(["parameter", "value"])["saving_change_eur"]
    yield f"typical {household}: 50 W less draw, €", published[1], f"{change['vehicle.awake_w', '100']:.0f}"
    yield (
        f"typical {household}: 5 ct dearer import, €",
        published[2],
        f"{change['tariff.import_eur_per_kwh', '0.4']:.0f}",
    )
    if household == "family":
        yield (
            "typical family: wallbox 2 points better, €",
            "39",
            f"{change['wallbox.efficiency_shift', '0.02']:.0f}",
        )
        yield "typical family: dead time of 3 s, €", "-9", f"{change['control.dead_time_s', '3']:.0f}"
        for wallbox, imports in (("reference", "373, 42"), ("measured", "704, 287")):
            given = options(f"losses_{wallbox}") | {"settings": {"wallbox.preset": wallbox}}
            added = v2hsim.losses(mobility=trips, **given).summary.set_index("step")["import_change_kwh"]
            ours = f"{added['conversion']:.0f}, {added['control']:.0f}"
            yield f"typical family, {wallbox} wallbox: import from conversion, control, kWh", imports, ours
        yield (
            "typical family, measured wallbox: import from the car's draw, kWh",
            "742",
            f"{added['vehicle_draw']:.0f}",
        )


def main() -> None:
    if sys.argv[1:]:
        Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    profiles = {
        name: trips
        for kind in HOUSEHOLDS
        for name, trips in v2hsim.generate_profiles(kind, 50, year=2017).items()
    }
    vary: dict[str, Any] = {PV: range(6, 17, 2), BATTERY: [0, 5, 10], FIRST: ["battery", "vehicle"]}
    findings = list(influences(v2hsim.sweep(vary=vary, mobility=profiles, **options("sweep")).runs))
    groups = (
        v2hsim.batch(mobility=profiles, **options("batch")).summary.groupby("group")["representative"].first()
    )
    for household in HOUSEHOLDS:
        findings += reference_profile(household, profiles[groups[household]])
    for row in [("finding", "thesis", "V2Hsim"), ("---",) * 3, *findings]:
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()

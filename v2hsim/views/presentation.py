"""Tables as people read them: plain names with units, and no more digits than matter."""

from collections.abc import Iterator

import pandas as pd

from v2hsim.results.file_format import unit_of
from v2hsim.results.outcome import StudyResult, as_text
from v2hsim.results.summary import summary
from v2hsim.views import findings

_NAMES = {
    "grid_import_kwh": "import",
    "grid_export_kwh": "export",
    "pv_ac_kwh": "PV",
    "self_consumption": "self-consumption",
    "shapley_cost_eur": "Shapley share",
    "saving_vs_solar_eur": "saving vs solar",
    "possible_saving_share": "of possible",
    "bridged_4h_share": "4 h bridged",
    "bridged_24h_share": "24 h bridged",
    "bridged_72h_share": "72 h bridged",
    "bridged_p10_h": "9 in 10 last",
    "bridged_p50_h": "half last",
    "bridged_p90_h": "1 in 10 lasts",
    "overload_share": "end on overload",
    "full_cycles": "throughput",
    "vehicle_full_cycles": "car",
    "vehicle_extra_full_cycles": "car, extra",
    "battery_full_cycles": "home battery",
    "battery_extra_full_cycles": "home battery, extra",
    "mean_soc": "mean state of charge",
    "lfp_fade_share": "LFP capacity lost",
    "nmc_fade_share": "NMC capacity lost",
    "lfp_annual_wear_eur": "LFP wear a year",
    "nmc_annual_wear_eur": "NMC wear a year",
    "solar_charge_kwh": "from PV",
    "on_site_share": "on site",
    "fair_deviation_share": "off fair share",
    "irr": "rate of return",
    "co2_kg": "CO₂",
    "co2_saving_kg": "CO₂ saved",
    "first_year_eur": "running, year 1",
    "levelised_cost_eur_per_kwh": "cost",
    "total_share": "total",
    "total_ci_share": "± total",
    "first_order_share": "alone",
    "first_order_ci_share": "± alone",
}
_DECIMALS = {"fraction": 1, "years": 1, "EUR/kWh": 3, "kW": 1}
_SYMBOLS = {"EUR": "€", "fraction": "%"}
_BATCH_FIGURES = (
    "autarky",
    "net_cost_eur",
    "saving_eur",
    "saving_vs_solar_eur",
    "net_present_value_eur",
    "max_wallbox_premium_eur",
)


def title_of(key: str) -> str:
    """A figure's name and unit, as in "net cost, €". Fractions are shown in per cent."""
    unit = unit_of(key)
    if "." in key or not unit:
        return key if "." in key else key.replace("_", " ")
    stem = key if unit == "fraction" else key.removesuffix("_" + unit.lower().replace("/", "_per_"))
    return f"{_NAMES.get(key, stem.replace('_', ' '))}, {_SYMBOLS.get(unit, unit).replace('EUR', '€')}"


def formatted(table: pd.DataFrame, unit: str | None = None) -> pd.DataFrame:
    """The table as text, with its columns of numbers in `attrs["numeric"]`. `unit` serves unnamed ones."""
    columns, numeric = {}, set()
    for key, values in table.items():
        own_unit = unit_of(key) or unit
        if values.dtype.kind in "if":
            numeric.add(title_of(key))
        if values.dtype.kind != "f" or "." in key or own_unit is None:
            columns[title_of(key)] = values.map(as_text, na_action="ignore").astype(object).fillna("–")
            continue
        scaled = values * 100 if own_unit == "fraction" else values
        decimals = _DECIMALS.get(own_unit, 0 if scaled.abs().max() >= 25 else 2)
        columns[title_of(key)] = [f"{value:z.{decimals}f}" if pd.notna(value) else "–" for value in scaled]
    cells = pd.DataFrame(columns, dtype=str)
    cells.attrs["numeric"] = numeric
    return cells


def presented(study: StudyResult) -> Iterator[tuple[str, pd.DataFrame]]:
    """The study's summary as tables of text, each with its title."""
    if study.kind in findings.TABLES:
        yield from ((title, formatted(table)) for title, table in findings.TABLES[study.kind](study))
        return
    table = summary(study)
    if study.kind != "batch":
        yield "", formatted(table)
        return
    about = ["group", "profiles", "representative"]
    yield "", formatted(table[about].drop_duplicates())
    for figure, rows in table[table["figure"].isin(_BATCH_FIGURES)].groupby("figure", sort=False):
        title = title_of(figure)
        yield (
            title[0].upper() + title[1:],
            formatted(rows.drop(columns=["figure", *about[1:]]), unit_of(figure)),
        )

"""The name and the meaning of every column of results, other than those that a study declares itself.

Those of `KPIS` are declared there. Here are those that devices, fleets and appraisals add to a run.
"""

from collections.abc import Mapping
from typing import NamedTuple

from v2hsim.kpis import FLOWS, KPIS, LOSSES


class Term(NamedTuple):
    """English texts, which are translated where they are shown."""

    meaning: str
    name: str = ""
    """If the key without its unit will not do."""
    labels: Mapping[str, str] = {}
    """What fills the placeholders of both."""


_OF_A_RUN = {name: Term(kpi.meaning, kpi.heading, kpi.labels) for name, kpi in KPIS.items()}
_LABELS = {
    "run": Term("The number of the run, counted from 0."),
    "profile": Term("The name of the mobility profile."),
    "household": Term("The kind of household that the trips are of, if it is known."),
    "vehicle": Term("The vehicle's preset, or in a fleet's tables its name."),
    "start": Term("When the simulated period begins."),
    "end": Term("When the simulated period ends."),
    "synthetic": Term("The inputs that are generated, and not measured."),
}
_OF_DEVICES = {
    "unfollowed_kwh": Term(
        "The energy by which the stores miss the set-points of a schedule or a controller."
    ),
    "unfollowed_share": Term(
        "The energy by which the set-points are missed, as a share of what they ask for."
    ),
    "spf": Term(
        "The heat from heat pump and backup heater for each kWh of their electricity.", "seasonal performance"
    ),
    "compressor_kwh": Term("The electricity that compressing the hydrogen takes."),
    "hydrogen_made_kg": Term("The hydrogen that the electrolyser makes."),
    "hydrogen_used_kg": Term("The hydrogen that the fuel cell uses."),
    "hydrogen_balance_kg": Term(
        "The hydrogen made less that used, for a cyclic start with a tank that is never full or empty."
    ),
    "hydrogen_swing_kg": Term(
        "The tank's highest level less its lowest, for a cyclic start with a tank that is never full or "
        "empty."
    ),
    "electrolyser_h": Term("How long the electrolyser runs.", "electrolyser running"),
    "fuel_cell_h": Term("How long the fuel cell runs.", "fuel cell running"),
    "electrolyser_life_years": Term(
        "How long the electrolyser's stack lasts if it is always used as in this period."
    ),
    "fuel_cell_life_years": Term(
        "How long the fuel cell's stack lasts if it is always used as in this period."
    ),
    "battery_life_years": Term(
        "How long the home battery lasts by the ageing model that economics.battery.life_from names."
    ),
    "wear_eur": Term("The price put on what the stores discharge, which is not part of the net cost."),
}
_OF_VEHICLES = {
    "distance_km": Term("The distance that the vehicles drive."),
    "home_share": Term("The share of the time that a vehicle is at the site."),
    "home_by_day_share": Term(
        "The share of the time between sunrise and sunset that a vehicle is at the site."
    ),
    "home_by_night_share": Term(
        "The share of the time between sunset and sunrise that a vehicle is at the site."
    ),
    "vehicle_awake_h": Term("How long a vehicle is awake at the site, as the mean of the site's own."),
    "vehicle_outside_20_80_h": Term(
        "How long a vehicle stands at the site below 20 % or above 80 % charge, as the mean of its own.",
        "outside 20 to 80 %",
    ),
    "solar_charge_kwh": Term("What the vehicles charge from the PV surplus.", "from PV"),
    "on_site_share": Term(
        "The share of all charging that is done at the site, and not in public.", "on site"
    ),
    "stays": Term("The number of times that a vehicle stays at the site."),
    "charged_stays_share": Term("The share of the stays that get any charge."),
    "waiting_h": Term("How long vehicles wait for a charge point."),
    "fair_share_kwh": Term("The PV surplus that the stays would get if it were shared out fairly."),
    "fair_deviation_share": Term(
        "How far a stay's solar energy is from its fair share, on average.", "off fair share"
    ),
    "unused_surplus_kwh": Term("The PV energy that is exported or curtailed."),
    "unused_surplus_share": Term("The share of the PV surplus that is exported or curtailed."),
}
_OF_AN_INVESTMENT = {
    "net_present_value_eur": Term(
        "What the project gains against its baseline over all its years, discounted to today. "
        "Below 0, it does not pay."
    ),
    "payback_years": Term("From when on the project is ahead of its baseline, with discounting."),
    "simple_payback_years": Term("From when on the project is ahead of its baseline, without discounting."),
    "irr": Term("The discount rate at which the project and its baseline cost the same.", "rate of return"),
    "max_wallbox_premium_eur": Term(
        "How much more a bidirectional wallbox may cost than the baseline's one-way one, and still break "
        "even."
    ),
    "co2_saving_kg": Term(
        "How much less CO₂ making and running the system emits than the baseline, over the project.",
        "CO₂ saved",
    ),
    "co2_payback_years": Term(
        "From when on the system has emitted less CO₂ than the baseline.", "CO₂ payback"
    ),
    "investment_eur": Term("The price of all that is bought at the start."),
    "loan_payment_eur": Term("The first year's interest and repayment on the loans."),
    "net_present_cost_eur": Term(
        "All purchases and running costs of the project, less earnings and residual values, discounted to "
        "today."
    ),
    "annuity_eur": Term("The net present cost as equal yearly payments."),
    "levelised_cost_eur_per_kwh": Term(
        "The annuity for each kWh that load, driving and heating take.", "cost"
    ),
    "co2_kg": Term("The CO₂ of making and running the system over the project.", "CO₂"),
    "pv_used_share": Term(
        "The share of the PV energy possible without curtailment that is used at the site."
    ),
    "simulated_years": Term("The length of the simulated period, from which a year's figures are scaled."),
    "baseline_plans": Term(
        "1 if the baseline is cheaper with a strategy that plans than with solar charging, and else 0."
    ),
}
OF_CELLS = {
    "full_cycles": Term(
        "The throughput in the period, as full charges and discharges of the capacity.", "throughput"
    ),
    "mean_soc": Term("The state of charge, as the mean over the period.", "mean state of charge"),
    **{
        f"{model}_{key}": term._replace(labels={"model": model.upper()})
        for model in ("lfp", "nmc")
        for key, term in {
            "fade_share": Term(
                "The capacity that {model} cells have lost after ageing.horizon_years.",
                "{model} capacity lost",
            ),
            "annual_wear_eur": Term(
                "What the capacity that {model} cells lose is worth a year.", "{model} wear a year"
            ),
            "life_years": Term("How long {model} cells last until their end of life.", "{model} life"),
        }.items()
    },
}
GROUPS = {
    "What tells runs apart": _LABELS,
    "Every run": {key: term for key, term in _OF_A_RUN.items() if key not in (*FLOWS, *LOSSES)},
    "Flows": {key: _OF_A_RUN[key] for key in FLOWS},
    "Losses": {key: _OF_A_RUN[key] for key in LOSSES},
    "Devices": _OF_DEVICES,
    "Vehicles and fleets": _OF_VEHICLES,
    "Investments": _OF_AN_INVESTMENT,
    "Ageing of cells": OF_CELLS,
}
TERMS = {key: term for group in GROUPS.values() for key, term in group.items()}

_OF_A_STORE = rf"(?P<key>{'|'.join(OF_CELLS)})"
FAMILIES = {
    "baseline_(?P<key>.+)": Term("For the baseline: {meaning}", "baseline {name}"),
    "no_pv_(?P<key>.+)": Term("If the PV cannot run without the grid: {meaning}", "without PV, {name}"),
    "declined_(?P<key>.+)": Term(
        "With the PV's output at its lowest in the project: {meaning}", "declined {name}"
    ),
    "half_declined_(?P<key>.+)": Term(
        "With the PV's output halfway down to its lowest: {meaning}", "half declined {name}"
    ),
    f"(?P<store>vehicle|battery)_{_OF_A_STORE}": Term("{store}: {meaning}", "{store}, {name}"),
    f"(?P<store>vehicle|battery)_extra_{_OF_A_STORE}": Term(
        "{store}, as the difference to the baseline: {meaning}", "{store}, extra {name}"
    ),
    f"(?P<store>vehicle|battery)_baseline_{_OF_A_STORE}": Term(
        "{store}, in the baseline: {meaning}", "{store}, baseline {name}"
    ),
    "present_cost_(?P<item>.+)_eur": Term(
        "This item's part of the net present cost: {item}.", "present cost: {item}"
    ),
    "co2_(?P<item>.+)_kg": Term("This item's part of the project's CO₂: {item}.", "CO₂: {item}"),
    "combustion_(?P<entry>[0-9]+)_annual_km": Term(
        "How far each combustion vehicle of entry {entry} drives in a year, on average.",
        "combustion vehicles of entry {entry}, a year",
    ),
}
"""Keys by their pattern. `name` and `meaning` are those of the `key` within."""
HEADINGS = ("in", "out", "item", "device", "count", "bought by", "price", "life")
"""Of columns that only the tables for people have."""

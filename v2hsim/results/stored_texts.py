"""Translates the English texts that results hold: labels of runs, names of purchases, origins and notes.

A results file is the same in every language, so each text is recognised by its template when it is shown.
What no template fits, such as a user's own name, stays as it is. In a template, a field with a format is a
number, and a field whose name begins with `part` fits another template of the same group.
"""

import re
from collections.abc import Sequence
from functools import cache
from string import Formatter

from v2hsim.core.language import SOURCE_LANGUAGE, current_language, tr

SYSTEMS = (
    "{part}, {size:g} kWh battery",
    "{size:g} kWh battery",
    "v2h, {part} wallbox",
    "as given, with {part}",
    "{part} and {part_2}",
    "scenario {count:g}",
    "as given",
    "raise",
    "hydrogen",
    "own control",
    "no PV",
    "no battery",
    "on-arrival",
    "solar",
    "optimum",
    "v2h",
    "smart",
    "one-way wallbox",
    "bidirectional wallbox",
    "reference",
    "measured",
)
PURCHASES = (
    "{part}, {size:g} {unit}",
    "PV",
    "Battery",
    "Bidirectional wallbox",
    "One-way wallbox",
    "DC charge point",
    "Heat pump, air",
    "Heat pump, ground",
    "Electrolyser",
    "Electrolyser stack",
    "Fuel cell",
    "Fuel cell stack",
    "Hydrogen tank",
    "Grid connection",
    "Construction work",
    "Electric vehicle",
    "Electric van",
    "Electric urban lorry",
    "Electric regional lorry",
    "Electric heavy lorry",
    "Combustion vehicle",
    "Combustion van",
    "Combustion urban lorry",
    "Combustion regional lorry",
    "Combustion heavy lorry",
)
ITEMS = (
    "PV",
    "Battery",
    "Charge points",
    "Grid connection",
    "Construction",
    "Electric vehicles",
    "Combustion vehicles",
    "Heat pump",
    "Electrolyser",
    "Fuel cell",
    "Hydrogen tank",
    "Upkeep of devices",
    "Maintenance, tolls",
    "Grid import",
    "Demand charge",
    "Self-consumption levy",
    "Public charging",
    "Fuel",
    "Export",
    "Total",
)
GROUPS = (
    "all",
    "family",
    "retiree",
    "large",
    "midsize",
    "van",
    "urban-lorry",
    "regional-lorry",
    "heavy-lorry",
    "under 10,000 km",
    "10,000 to 15,000 km",
    "15,000 to 20,000 km",
    "over 20,000 km",
)
SIDES = ("system", "baseline", "plan", "today", "both")

KINDS = (
    "load",
    "pv",
    "weather",
    "mobility",
    "prices",
    "schedule",
    "site",
    "space_heat",
    "hot_water",
    "air_temperature",
)
ORIGINS = (
    "{name}, with detail added within each {step}",
    "a household of {size:.12g} kWh a year",
    "a BDEW {name} site of {size:.12g} kWh a year",
    "a {part} of {size:.12g} kWh a year",
    "business",
    "farm",
    "the DWD test reference year of {name}",
    "modelled from the weather, with passing clouds added",
    "a family household's car",
    "a retiree household's car",
    "delivery tours",
    "urban tours",
    "regional tours",
    "long-haul tours",
    "the scenario's weekly routine",
    "{count:g} visitors a day",
    "the decisions of a Python controller, every {step}",
    "{size:.12g} kWh a year, alike on all days",
    "{size:.12g} kWh a year, by each day's temperature",
    "{part} ({first} to {last})",
    "{part} ({name})",
    "{name} ({first} to {last})",
    "a Series",
    "a DataFrame",
)
NOTES = (
    "Life-cycle figures are scaled up from {days:.4g} days to a year.",
    "Life-cycle figures take the mean of {years:.2f} years, uneven in seasons.",
    "Life-cycle figures take the mean of {years:g} years.",
    "Priced as {size:g} kWp. If the plant has another size, set pv.peak_power_kwp.",
    "A standard profile is a mean of many sites. A real one has higher peaks to shave.",
    "The weather is shorter than a year, so a year is taken to have {count:g} degree days.",
    "Scaled from {found:.0f} to {wanted:.12g} kWh a year, as if the whole year were like its {days:.0f} "
    "days.",
    "Scaled from {found:.0f} to {wanted:.12g} kWh a year.",
    "Scaled from {found:g} to {wanted:g} kWp.",
    "Taken as it is, behind an inverter for {size:g} kWp (pv.peak_power_kwp). To resize it, set "
    "pv.source_peak_power_kwp.",
    "Taken as it is. For pv.peak_power_kwp to resize it, set pv.source_peak_power_kwp.",
    "Steps of {step} are held, which hides control losses and overstates direct use. "
    "inputs.refine=synthetic adds detail.",
    "Steps of {step} are smoothed, which hides control losses and overstates direct use. "
    "inputs.refine=synthetic adds detail.",
    "Only {start} to {end} is simulated, as the other inputs do not cover all of {first} to {last}.",
    "The site is taken to be at latitude {north:.1f}° and longitude {east:.1f}°, by its time zone. Set "
    "site.latitude_deg and site.longitude_deg.",
    "The time zone {zone} was taken from {source}. For another, set site.timezone.",
    "It lies south of the equator, so the modules face north (0°). If not, set {key}.",
    "The heat pump runs in German weather. Give the site's own with --weather.",
    "{name} has none, so the heat pump gets that of the DWD test reference year of {station}.",
    "All its cells are empty, so the strategy decides throughout.",
    "It covers only {start} to {end}. The strategy decides the rest.",
    "{name} looks like retail prices: its mean of {price}/kWh is far above a day-ahead mean. Surcharge and "
    "VAT were added to it. If it includes them, set tariff.prices=retail.",
    "The site is taken to be Potsdam. Set site.latitude_deg and site.longitude_deg.",
    "German weather stands in for a site far from Germany{part}. The PV yield is therefore a German one. "
    "Give the site's own weather with --weather.",
    ", moved to its solar time",
    ", moved to its solar time and by half a year",
    "{name} from {start} to {end} was laid on {first} to {last} by {part}.",
    "date",
    "date and clock time",
    "date, and repeats",
    "date and clock time, and repeats",
    "{name} ({start} to {end}) was laid on the period by weekday and clock time.",
    "{name} ({start} to {end}) does not cover the period, so {count:g} {part} were repeated from the same "
    "weeks of another year, by weekday and clock time.",
    "{name} ({start} to {end}) leaves {share:.0f} % of the period uncovered; {part}.",
    "trips",
    "stays",
    "the car is then at home",
    "nobody comes then",
    "{name} covers {start} to {end}; the remaining {days:.0f} days were filled from it by {part}.",
    "{name} covers {start} to {end}; the remaining {hours:.3g} h were filled from it by {part}.",
    "{keys}: It has no effect, as {part}.",
    "{keys}: They have no effect, as {part}.",
    "there is no --out and no --report",
    "there is no controller",
    "the workers of --scheduler do the computing",
    "the scenario's terms hold for both sides",
    "the trips are given, or follow a routine",
    "it is for morris and sobol",
    "the PV keeps its size",
    "{option}: {name} is given more than once, and counts once.",
    "{keys}: No run has the value that was given, as {study} sets its own.",
    "{keys}: Only the lowest and the highest value count for {method}.",
    "{keys}: Not set, so today's site changes with the plan from run to run.",
)
CELLS: dict[str, Sequence[str]] = {
    "system": SYSTEMS,
    "device": PURCHASES,
    "item": ITEMS,
    "group": GROUPS,
    "household": GROUPS,
    "": SIDES,
    "bought_by": SIDES,
    "profile": ("synthetic", "fleet"),
    "step": ("lossless", "sizing", "conversion", "control", "standby", "vehicle_draw"),
    "store": ("car", "home battery", "fleet"),
    "case": ("scenario", "baseline", "extra"),
    "supply": ("with PV", "without PV"),
    "parameter": ("base",),
    **dict.fromkeys(("base", "value"), ("{part} or {part_2}", "{value:.12g}")),
}
"""By label of a run or column of a table."""
TEMPLATES = tuple(dict.fromkeys(each for group in (KINDS, ORIGINS, NOTES, *CELLS.values()) for each in group))


def retold(text: str, templates: Sequence[str]) -> str:
    """Return the text in the current language, if one of the templates fits it."""
    return text if current_language() == SOURCE_LANGUAGE else _translated(text, templates) or text


def _translated(text: str, templates: Sequence[str]) -> str | None:
    for template in templates:
        if match := _pattern(template).fullmatch(text):
            values: dict[str, str | float | None] = {}
            for _, name, spec, _ in Formatter().parse(template):
                if name and name.startswith("part"):
                    values[name] = _translated(match[name], templates)
                elif name:
                    values[name] = float(match[name]) if spec else match[name]
            if None not in values.values():
                return tr(template, **values)
    return None


@cache
def _pattern(template: str) -> re.Pattern[str]:
    pattern = ""
    for literal, name, spec, _ in Formatter().parse(template):
        field = r"-?\d+(?:\.\d+)?(?:e[+-]\d+)?" if spec else ".+"
        pattern += re.escape(literal) + (f"(?P<{name}>{field})" if name else "")
    return re.compile(pattern)

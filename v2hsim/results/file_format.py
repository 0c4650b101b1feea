"""What the writer and the reader of the results file agree on."""

PROGRAM = "v2hsim"
FORMAT_VERSION = 1

_UNITS = {
    "_eur_per_kwh": "EUR/kWh",
    "_eur_per_kw": "EUR/kW",
    "_kwh_per_100km": "kWh/100 km",
    "_per_k": "1/K",
    "_kwh": "kWh",
    "_kwp": "kWp",
    "_kw": "kW",
    "_eur": "EUR",
    "_km": "km",
    "_kg": "kg",
    "_deg": "degrees",
    "_years": "years",
    "_w": "W",
    "_s": "s",
    "_h": "h",
    "_k": "K",
}
_FRACTIONS = ("_share", "_soc", "efficiency", "autarky", "self_consumption")


def unit_of(name: str) -> str:
    """The unit that a column's or a key's name states. Labels and counts have none."""
    if name.endswith(_FRACTIONS):
        return "fraction"
    return next((unit for ending, unit in _UNITS.items() if name.endswith(ending)), "")

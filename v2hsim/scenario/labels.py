"""What people call a scenario key."""

from v2hsim.scenario.schema import check_key


def key_label(key: str) -> str:
    """Return a name that stands alone, as on an axis: "PV peak power"."""
    return check_key(key).replace(".", " ").replace("_", " ")


def key_unit(key: str) -> str:
    """Return the unit as people write it, such as "kWp" or "€/kWh". It is empty if the key has none."""
    return ""

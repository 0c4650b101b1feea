"""The scenario's `[outage]` section."""

from typing import Literal

from pydantic import Field

from v2hsim.core.converter import MAX_POWER_W
from v2hsim.core.parameters import Section, choice_names


class OutageSettings(Section):
    """How the site behaves while the grid is down, which only the study of outages reads."""

    labels_stand_alone = True

    load_share: float = Field(1, gt=0, le=1, title="Share of the load in an outage")
    """The share of the usual load that must still be supplied during an outage."""
    load_limit_w: float | None = Field(
        None, gt=0, le=MAX_POWER_W, title="Load limit in an outage", examples=[3000]
    )
    """During an outage, the household keeps its load below this power. If it is not set, there is no
    limit."""
    car: Literal["stays", "drives"] = Field(
        "stays",
        title="Vehicles in an outage",
        json_schema_extra=choice_names({"stays": "Stay at home", "drives": "Make their trips"}),
    )
    """Whether a vehicle stays once it is at home during an outage (stays), or makes all its trips as usual
    (drives)."""
    kept_range_km: float | None = Field(None, ge=0, title="Range kept in an outage", examples=[30])
    """During an outage, a vehicle supplies the house until this range is left. If it is not set, it keeps its
    safety range."""
    start_soc: float | None = Field(
        None, ge=0, le=1, title="State of charge when an outage begins", examples=[0.8]
    )
    """Battery and vehicles begin each outage at this state of charge. If it is not set, they begin as normal
    operation has left them at that moment."""
    longest_h: int = Field(168, ge=72, le=8760, title="Longest outage simulated")
    """Each outage is simulated for at most this long. A result of this length means that the supply lasts at
    least so long."""

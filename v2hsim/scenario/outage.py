"""The scenario's `[outage]` section."""

from typing import Literal

from pydantic import Field

from v2hsim.core.converter import MAX_POWER_W
from v2hsim.core.parameters import Section, choice_names


class OutageSettings(Section):
    """How the household behaves while the grid is down. Only `v2hsim outage` reads this."""

    labels_stand_alone = True

    load_share: float = Field(1, gt=0, le=1, title="Share of the load in an outage")
    """The share of the usual load that must be supplied."""
    load_limit_w: float | None = Field(None, gt=0, le=MAX_POWER_W, title="Load limit in an outage")
    """The household keeps that load below this power. Default: no limit."""
    car: Literal["stays", "drives"] = Field(
        "stays",
        title="Vehicles in an outage",
        json_schema_extra=choice_names({"stays": "Stay at home", "drives": "Make their trips"}),
    )
    """stays: once a vehicle is at home, it does not leave again. drives: it makes all its trips."""
    kept_range_km: float | None = Field(None, ge=0, title="Range kept in an outage")
    """A vehicle feeds the house until this range is left. Default: vehicle.safety_range_km."""
    start_soc: float | None = Field(None, ge=0, le=1, title="State of charge when an outage begins")
    """Battery and vehicles begin each outage at this state of charge. Default: as the run left them."""
    longest_h: int = Field(168, ge=72, le=8760, title="Longest outage simulated")
    """An outage is followed for at most this long."""

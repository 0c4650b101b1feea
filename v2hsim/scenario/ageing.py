"""The scenario's `[ageing]` section."""

from typing import Literal

from pydantic import Field

from v2hsim.core.parameters import Section
from v2hsim.scenario.control import STRATEGY_NAMES


class AgeingSettings(Section):
    """How the wear of the car's and the home battery's cells is estimated. It changes no energy flow."""

    labels_stand_alone = True

    baseline: Literal["solar", "on-arrival"] = Field(
        "solar", title="Baseline for ageing", json_schema_extra=STRATEGY_NAMES
    )
    """The strategy with which `v2hsim ageing` compares the same system."""
    horizon_years: float = Field(10, gt=0, le=50, title="Ageing period")
    """Lost capacity is that of new cells after the period has been repeated for this long."""
    temperature_c: float = Field(20, ge=0, le=60, title="Cell temperature")
    """Of the cells, at all times."""
    end_of_life_share: float = Field(0.7, ge=0, lt=1, title="Capacity at the end of life")
    """The share of their capacity at which the cells have lost all their value."""
    vehicle_eur_per_kwh: float = Field(150, ge=0, le=1e7, title="Price of the vehicle's cells")
    """What new cells for the car cost. The default is a round assumption."""
    battery_eur_per_kwh: float = Field(300, ge=0, le=1e7, title="Price of the home battery's cells")
    """The same for the home battery, without its converter."""

"""The scenario's `[ageing]` section."""

from typing import Literal

from pydantic import Field

from v2hsim.core.parameters import Section
from v2hsim.scenario.control import STRATEGY_NAMES


class AgeingSettings(Section):
    """How the wear of the cells in vehicles and home battery is estimated, which changes no energy flow."""

    labels_stand_alone = True

    baseline: Literal["solar", "on-arrival"] = Field(
        "solar", title="Baseline for ageing", json_schema_extra=STRATEGY_NAMES
    )
    """The charging strategy of the otherwise equal system with which the wear is compared."""
    horizon_years: float = Field(10, gt=0, le=50, title="Ageing period")
    """The lost capacity is stated for new cells after this many years, in which the simulated period
    repeats."""
    temperature_c: float = Field(20, ge=0, le=60, title="Cell temperature")
    """The temperature of the cells, which is taken to be constant. Warmer cells age faster."""
    end_of_life_share: float = Field(0.7, ge=0, lt=1, title="Capacity at the end of life")
    """The cells are worn out, and have lost all their value, when this share of their capacity is left."""
    vehicle_eur_per_kwh: float = Field(150, ge=0, le=1e7, title="Price of the vehicle's cells")
    """The price of new cells for a vehicle, by which their wear is valued. The default is an assumption."""
    battery_eur_per_kwh: float = Field(300, ge=0, le=1e7, title="Price of the home battery's cells")
    """The price of new cells for the home battery, without its converter, by which their wear is valued. The
    default is an assumption."""

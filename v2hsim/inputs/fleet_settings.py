"""The scenario's `[[vehicles]]`: each entry is one vehicle, a group of them, or visitors."""

from typing import Literal

from pydantic import Field

from v2hsim.inputs.synthetic.mobility_settings import Mobility
from v2hsim.parameters import Section
from v2hsim.vehicle import VehicleSettings
from v2hsim.wallbox import WallboxSettings


class Member(Section):
    """One entry of `[[vehicles]]`. What its tables leave out comes from the scenario's own."""

    name: str = ""
    count: int = Field(1, ge=0, le=1000)
    strategy: Literal["v2h", "on-arrival", "solar", "smart"] | None = None
    """Default: control.strategy."""
    guaranteed: bool = False
    """For visitors: whether the energy that they want comes from the grid if the surplus does not give it."""
    vehicle: VehicleSettings = VehicleSettings()
    wallbox: WallboxSettings = WallboxSettings()
    mobility: Mobility = Mobility()

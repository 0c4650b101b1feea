"""The five loss mechanisms of Salehi (2024, section 3.2). Each is switched off through its parameters."""

import math
from collections.abc import Iterable

from v2hsim.battery import Battery
from v2hsim.control import Controller, Response
from v2hsim.core.cells import Cells
from v2hsim.core.converter import NO_LOSS, Converter
from v2hsim.core.errors import InputError, suggestion
from v2hsim.core.parameters import Section
from v2hsim.inverter import Inverter
from v2hsim.vehicle import Vehicle
from v2hsim.wallbox import Wallbox


class Mechanisms(Section):
    """Switches for the loss mechanisms. With all five off, the system is lossless."""

    sizing: bool = True
    """The ratings of inverter, wallbox and battery. Charging at full power keeps its power either way."""
    conversion: bool = True
    """The loss curves, and the efficiencies of the cells and of public charging."""
    control: bool = True
    """Dead time, settling, offset, minimum powers, DC set-point control, and the time to wake the car."""
    standby: bool = True
    """The standby of inverter, wallbox and battery, and the peripherals."""
    vehicle_draw: bool = True
    """The car's own draw."""

    def inverter(self, inverter: Inverter) -> Inverter:
        if not self.sizing:
            inverter = inverter._replace(input_limit_w=math.inf, output_limit_w=math.inf)
        if not self.conversion:
            inverter = inverter._replace(curve=NO_LOSS)
        return inverter._replace(standby_w=inverter.standby_w * self.standby)

    def wallbox(self, wallbox: Wallbox) -> Wallbox:
        return wallbox._replace(
            converter=self._converter(wallbox.converter),
            dc_control=wallbox.dc_control._replace(active=wallbox.dc_control.active and self.control),
        )

    def vehicle(self, vehicle: Vehicle) -> Vehicle:
        return vehicle._replace(
            cells=self._cells(vehicle.cells),
            awake_w=vehicle.awake_w * self.vehicle_draw,
            sleep_w=vehicle.sleep_w * self.vehicle_draw,
            wake_up_s=vehicle.wake_up_s * self.control,
        )

    def battery(self, battery: Battery) -> Battery:
        return battery._replace(
            converter=self._converter(battery.converter),
            cells=self._cells(battery.cells),
        )

    def controller(self, controller: Controller) -> Controller:
        if self.control:
            return controller
        return controller._replace(wallbox=Response(0, 1.0), battery=Response(0, 1.0), offset_w=0.0)

    def _cells(self, cells: Cells) -> Cells:
        return cells if self.conversion else Cells.of(1.0)

    def _converter(self, converter: Converter) -> Converter:
        if not self.sizing:
            # A rating of 0 says that the device cannot work in that direction at all.
            converter = converter._replace(
                charge_limit_w=converter.charge_limit_w and math.inf,
                discharge_limit_w=converter.discharge_limit_w and math.inf,
            )
        if not self.conversion:
            converter = converter._replace(charge_curve=NO_LOSS, discharge_curve=NO_LOSS)
        if not self.control:
            converter = converter._replace(min_charge_w=0.0, min_discharge_w=0.0)
        if not self.standby:
            converter = converter._replace(standby_w=0.0, idle_w=0.0)
        return converter


def switched_off(names: Iterable[str]) -> dict[str, bool]:
    """The settings that switch off the mechanisms of these names, or "all"."""
    known = list(Mechanisms.model_fields)
    settings: dict[str, bool] = {}
    for name in names:
        if name not in (*known, "all"):
            raise InputError(f"There is no loss mechanism {name!r}. {suggestion(name, [*known, 'all'])}")
        settings |= {f"losses.{each}": False for each in known if name in (each, "all")}
    return settings

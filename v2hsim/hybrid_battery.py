"""The DC-coupled home battery in the engine's step. Its inverter depends on it, and so is stepped with it."""

from typing import TYPE_CHECKING, Any

from v2hsim.battery import book, operate_hybrid
from v2hsim.core import stores
from v2hsim.core.compiling import compiled
from v2hsim.core.control import settle
from v2hsim.core.device import Device, DeviceSetup, add_to_load
from v2hsim.core.records import Record
from v2hsim.inverter import INVERTER
from v2hsim.pv import PV_AC

if TYPE_CHECKING:
    from v2hsim.inputs.bundle import Inputs
    from v2hsim.scenario.schema import Scenario


class HybridRecord(Record):
    hardware: float
    """The standby that the system draws from the house when it is empty and delivers nothing."""


@compiled
def _draw_standby(site: Any, bus: Any, ledger: Any) -> None:
    if bus.ports.pv.out_w == 0 and not stores.has(site.battery.flags, stores.MAY_DISCHARGE):
        bus.signals.inverter_standby_w = site.hybrid_battery.hardware
        add_to_load(site, bus, bus.signals.inverter_standby_w)


@compiled
def _step(site: Any, bus: Any, ledger: Any) -> None:
    battery, signals, ports = site.battery, bus.signals, bus.ports
    hardware, state, allowed = battery.hardware, battery.state, stores.permit(battery.flags)
    settling = settle(hardware.response, allowed, state.lag_w, signals.path_set_w)
    # When a cloud comes, the AC side gives no more than the set-point asked of it.
    input_limit_w = hardware.bridge.input_limit_w
    asked_of_ac_w = max(signals.path_set_w - min(signals.seen_pv_dc_w, input_limit_w), 0.0)
    path_w = min(settling.power_w, min(signals.pv_dc_w, input_limit_w) + asked_of_ac_w)
    bridge, power = operate_hybrid(hardware, signals.pv_dc_w, path_w, not allowed.discharge, state.idles_s)
    book(battery, settling, power, ledger)

    standby_w = signals.inverter_standby_w if bridge.path_w == 0 else 0.0
    from_bridge_w = max(bridge.path_w - bridge.pv_to_battery_w, 0.0)
    ports.house.in_w += standby_w - signals.inverter_standby_w + (bridge.from_ac_w - from_bridge_w)
    ports.pv.out_w, bus.pv_to_battery_w = bridge.pv_ac_w, bridge.pv_to_battery_w
    ports.battery.in_w, ports.battery.out_w = from_bridge_w, max(-bridge.path_w, 0.0)
    ledger.pv_ac += bridge.pv_ac_w + bridge.pv_to_battery_w
    ledger.loss_inverter_clipping += bridge.clipping_loss_w
    ledger.loss_inverter_conversion += bridge.bridge_loss_w
    ledger.loss_inverter_standby += standby_w


def _setup(scenario: "Scenario", inputs: "Inputs") -> DeviceSetup | None:
    return DeviceSetup(scenario.pv_inverter().standby_w) if scenario.battery.is_dc_coupled else None


HYBRID_BATTERY = Device(
    name="hybrid_battery",
    label=INVERTER.label,
    colour=INVERTER.colour,
    takes_over=(PV_AC, *INVERTER.supply_entries),
    # The generator's power, now and a dead time ago, and the set-point of the battery's path.
    signals=("pv_dc_w", "seen_pv_dc_w", "path_set_w", "inverter_standby_w"),
    record=HybridRecord,
    setup=_setup,
    before_dispatch=_draw_standby,
    after_dispatch=_step,
)

"""The systems that savings refer to."""

from v2hsim.battery import NO_BATTERY
from v2hsim.scenario.schema import Scenario

_ON_ARRIVAL = Scenario().with_settings({"control.strategy": "on-arrival"}).control


def with_strategy(scenario: Scenario, strategy: str) -> Scenario:
    """The same system, with every vehicle following `strategy`.

    Visitors without a guarantee keep theirs: it decides how much they get, so costs could not be compared.
    """
    control = scenario.control.model_copy(update={"strategy": strategy})
    vehicles = []
    for member in scenario.vehicles:
        keeps = member.is_visitors and not member.guaranteed
        own = (member.strategy or scenario.control.strategy) if keeps else None
        vehicles.append(member.model_copy(update={"strategy": own}))
    return scenario.model_copy(update={"control": control, "vehicles": tuple(vehicles)})


def on_arrival_baseline(scenario: Scenario) -> Scenario:
    """What `saving_eur` refers to: the same PV, wallbox and trips, charged on arrival, with no battery."""
    # Few control keys have any effect here, and without the others more runs can share the baseline.
    keys = ["peripherals_w", "sharing"] + ["dead_time_s"] * (scenario.grid.import_limit_w is not None)
    control = _ON_ARRIVAL.model_copy(update={key: getattr(scenario.control, key) for key in keys})
    on_arrival = with_strategy(scenario, "on-arrival")
    return on_arrival.model_copy(update={"control": control, "battery": NO_BATTERY})


def solar_baseline(scenario: Scenario) -> Scenario:
    """What `saving_vs_solar_eur` refers to: the same system, with only the strategy changed."""
    return with_strategy(scenario, "solar")


BASELINES = {"saving_eur": on_arrival_baseline, "saving_vs_solar_eur": solar_baseline}
"""For each saving, the scenario that it refers to."""

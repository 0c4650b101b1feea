"""The case of a site with several vehicles."""

import math
from dataclasses import replace

import numpy as np

from v2hsim.core.errors import InputError
from v2hsim.core.timeline import WS_PER_KWH
from v2hsim.engine.case import POLICIES, Case, Fleet, Owner, Sharing
from v2hsim.inputs.bundle import Inputs, Party
from v2hsim.mobility import Trips, Visits
from v2hsim.parking import spaces
from v2hsim.scenario.schema import Scenario
from v2hsim.system.single import NO_BATTERY, Crowd, single_case


def fleet_case(scenario: Scenario, inputs: Inputs) -> Case:
    """The site as a case without a car, and a case without a battery for each car."""
    control, charging, house = scenario.control, scenario.charging, replace(inputs, fleet=())
    site = single_case(
        scenario.model_copy(update={"control": control.model_copy(update={"strategy": "v2h"})}), house
    )
    stays_of = {party: _spaces(scenario, party, inputs) for party in inputs.fleet}
    count = sum(len(found) if found else 1 for found in stays_of.values())
    points = count if charging.points is None else min(charging.points, count)
    limit_w = math.inf if charging.limit_w is None else charging.limit_w
    # An emergency charge is timed as if all needed theirs at once.
    crowd = Crowd(count, points / count, limit_w)

    cars: list[Case] = []
    party_of: list[int] = []
    owners = []
    for number, party in enumerate(sorted(inputs.fleet, key=lambda party: stays_of[party] is not None)):
        own = _own_scenario(scenario, party)
        trips = party.journeys if isinstance(party.journeys, Trips) else None
        try:
            case = single_case(own, replace(house, trips=trips), crowd._replace(place=number))
        except InputError as error:
            raise InputError(f"vehicles.{party.member + 1} ({party.name}): {error}") from None
        case = replace(case, hardware=case.hardware._replace(grid=site.hardware.grid))
        if trips is None:
            # What a visitor arrives with is unknown, so there is no safety range to defend.
            case = replace(
                case, rules=case.rules._replace(vehicle=case.rules.vehicle._replace(safety_ws=-math.inf))
            )
        found = [replace(case, stays=table) for table in stays_of[party] or []] or [case]
        cars, party_of = cars + found, party_of + [number] * len(found)
        kwh_per_km = (
            trips.consumption_kwh_per_km(own.vehicle.consumption_kwh_per_100km) if trips is not None else 0.0
        )
        owners.append(Owner(party.name, trips is None, kwh_per_km))
    sharing = Sharing(
        policy=POLICIES[control.sharing],
        points=points,
        limit_w=limit_w,
        turn_s=charging.turn_s,
        least_share_w=charging.least_share_w,
        car_to_car=charging.car_to_car,
        unbroken=charging.unbroken,
        perfect_forecast=charging.forecast == "perfect",
    )
    fleet = Fleet(tuple(cars), tuple(party_of), tuple(owners), sharing)
    return replace(site, vehicle_start_ws=sum(car.vehicle_start_ws for car in cars), fleet=fleet)


def _own_scenario(scenario: Scenario, party: Party) -> Scenario:
    member = scenario.vehicles[party.member]
    strategy = member.strategy or scenario.control.strategy
    if isinstance(party.journeys, Visits) and strategy != "on-arrival":
        # A visitor's own charge is not the site's to use.
        strategy = "solar"
    control = scenario.control.model_copy(update={"strategy": strategy})
    own = {"vehicle": member.vehicle, "wallbox": member.wallbox, "battery": NO_BATTERY, "control": control}
    return scenario.model_copy(update=own)


def _spaces(scenario: Scenario, party: Party, inputs: Inputs) -> list[np.ndarray] | None:
    if isinstance(party.journeys, Trips):
        return None
    member = scenario.vehicles[party.member]
    return spaces(party.journeys, inputs.period, member.vehicle.capacity_kwh * WS_PER_KWH, member.guaranteed)

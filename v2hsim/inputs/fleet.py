"""The trips and stays of a scenario with `[[vehicles]]`."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from v2hsim.core.timeline import Period
from v2hsim.inputs.bundle import Inputs, Origin, Party
from v2hsim.inputs.cache import InputCache
from v2hsim.inputs.journeys import aligned_trips, generated_trips, main_year
from v2hsim.inputs.readers import TripsReading, VisitsReading, read_trips, read_visits
from v2hsim.inputs.synthetic.duties import DUTIES, with_usual_duty
from v2hsim.inputs.synthetic.visitors import generate_visits
from v2hsim.inputs.trip_alignment import align_visits
from v2hsim.mobility import Trips, Visits
from v2hsim.scenario.schema import Scenario
from v2hsim.scenario.vehicles import LARGEST_GROUP, VehicleEntry
from v2hsim.vehicle import VehicleSettings

Log = TripsReading | VisitsReading


def gather_fleet(
    cache: InputCache, scenario: Scenario, house: Callable[..., Inputs]
) -> tuple[Scenario, Inputs]:
    """The scenario with its entries resolved, and its inputs. `house` gives those of the site for a year."""
    timezone, members = scenario.site.timezone, scenario.members()
    logs = [_read(cache, member, place, timezone) for place, member in enumerate(members)]
    members = tuple(map(_resolved, members, logs))
    years = [main_year(_journeys_of(log).departure_s, timezone) for log in logs if log]
    site = house(scenario, *years[:1])

    parties: list[Party] = []
    origins = list(site.origins)
    for place, (member, log) in enumerate(zip(members, logs, strict=True)):
        if not (names := member.names(place + 1)):
            continue
        journeys, origin = _journeys(cache, scenario, member, place, log, site.period)
        parties += [Party(name, place, one) for name, one in zip(names, journeys, strict=True)]
        who = names[0] if len(names) == 1 else f"{names[0]} to {names[-1]}"
        origins.append(origin._replace(name=f"{origin.name} ({who})"))
    inputs = replace(site, fleet=tuple(parties), origins=tuple(origins))
    return scenario.model_copy(update={"vehicles": members}), inputs


def _read(cache: InputCache, member: VehicleEntry, place: int, timezone: str) -> Log | None:
    entry = f"vehicles.{place + 1}"
    if member.count and (file := member.trips.file) is not None:
        return cache.once(read_trips, file, member.trips, timezone, table=f"{entry}.trips")
    if member.count and (file := member.visitors.file) is not None:
        return cache.once(read_visits, file, member.visitors, timezone, table=f"{entry}.visitors")
    return None


def _journeys_of(log: Log) -> Trips | Visits:
    return log.trips if isinstance(log, TripsReading) else log.visits


def _resolved(member: VehicleEntry, log: Log | None) -> VehicleEntry:
    """The entry with its vehicle preset stated: its own, or else that of its trips."""
    preset: str = member.vehicle.preset
    if isinstance(log, TripsReading):
        preset = log.trips.vehicle or preset
    elif member.mobility.duty and not member.is_visitors:
        preset = DUTIES[member.mobility.duty].vehicle
    vehicle = VehicleSettings.model_validate(
        {"preset": preset} | member.vehicle.model_dump(exclude_unset=True)
    )
    mobility = with_usual_duty(member.mobility, vehicle.preset)
    return member.model_copy(update={"vehicle": vehicle, "mobility": mobility})


def _journeys(
    cache: InputCache, scenario: Scenario, member: VehicleEntry, place: int, log: Log | None, period: Period
) -> tuple[list[Trips | Visits], Origin]:
    """The trips of each vehicle of an entry, or the stays of its visitors."""
    if isinstance(log, TripsReading):
        trips, origin = aligned_trips(cache, log, Path(member.trips.file or "").name, period)
        return [trips], origin
    if isinstance(log, VisitsReading):
        name = Path(member.visitors.file or "").name
        visits, notes = cache.once(align_visits, log.visits, period, name)
        return [visits], Origin("mobility", name, False, (*log.notes, *notes))
    if member.is_visitors:
        visits = cache.once(generate_visits, member.visitors, period, seed=scenario.inputs.seed, index=place)
        return [visits], Origin("mobility", f"{member.visitors.per_day} visitors a day", True)
    # Each entry has numbers of its own, so that no vehicle's trips depend on any count.
    first = place * LARGEST_GROUP
    group = [
        generated_trips(cache, scenario, member.mobility, member.vehicle, index, period)
        for index in range(first, first + member.count)
    ]
    return [trips for trips, _ in group], group[0][1]

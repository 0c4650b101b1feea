"""One vehicle's trips, from a file or a generator, on the calendar of the run."""

from v2hsim.core.timeline import Period, Seconds, to_time
from v2hsim.inputs.bundle import Origin
from v2hsim.inputs.cache import InputCache
from v2hsim.inputs.readers import TripsReading
from v2hsim.inputs.reference_year import reference_temperature_c
from v2hsim.inputs.synthetic.duties import with_usual_duty
from v2hsim.inputs.synthetic.trips import generate_trips
from v2hsim.inputs.trip_alignment import align_trips
from v2hsim.inputs.zones import assumed_location
from v2hsim.mobility import Trips
from v2hsim.scenario.mobility import Mobility
from v2hsim.scenario.schema import Scenario
from v2hsim.vehicle import VehicleSettings


def aligned_trips(cache: InputCache, found: TripsReading, name: str, period: Period) -> tuple[Trips, Origin]:
    trips, notes = cache.once(align_trips, found.trips, period, name)
    return trips, Origin("mobility", name, trips.synthetic, (*found.notes, *notes))


def generated_trips(
    cache: InputCache, scenario: Scenario, habits: Mobility, car: VehicleSettings, index: int, period: Period
) -> tuple[Trips, Origin]:
    """Generate the trips of vehicle number `index`, at the scenario's site and with its seed."""
    settings = with_usual_duty(habits, car.preset)
    chosen = {key: getattr(car, key) for key in car.model_fields_set}
    location = scenario.site.location or assumed_location(scenario.site.timezone)
    trips = cache.once(
        generate_trips,
        settings,
        period,
        seed=scenario.inputs.seed,
        index=index,
        vehicle=chosen.get("preset"),
        consumption_kwh_per_100km=chosen.get("consumption_kwh_per_100km"),
        temp_air_c=cache.once(reference_temperature_c, *location),
    )
    use = f"{settings.duty} tours" if settings.duty else f"a {settings.household} household's car"
    return trips, Origin("mobility", "the scenario's weekly routine" if settings.routine else use, True)


def main_year(times_s: Seconds, timezone: str) -> int:
    """Return the year of the median of a log's sorted times."""
    return to_time(times_s[len(times_s) // 2], timezone).year

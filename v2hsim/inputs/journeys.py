"""One vehicle's trips, from a file or a generator, on the calendar of the run."""

from v2hsim.inputs.bundle import Origin
from v2hsim.inputs.laying_trips import lay_trips
from v2hsim.inputs.memo import Memo
from v2hsim.inputs.reading import TripsReading
from v2hsim.inputs.reference_year import POTSDAM, reference_temperature_c
from v2hsim.inputs.synthetic.duties import with_usual_duty
from v2hsim.inputs.synthetic.mobility_settings import Mobility
from v2hsim.inputs.synthetic.trips import generate_trips
from v2hsim.mobility import Trips
from v2hsim.scenario import Scenario
from v2hsim.timeline import Period, Seconds, to_time
from v2hsim.vehicle import VehicleSettings


def laid_trips(memo: Memo, found: TripsReading, name: str, period: Period) -> tuple[Trips, Origin]:
    trips, notes = memo.once(lay_trips, found.trips, period, name)
    return trips, Origin("mobility", name, trips.synthetic, (*found.notes, *notes))


def generated_trips(
    memo: Memo, scenario: Scenario, settings: Mobility, car: VehicleSettings, index: int, period: Period
) -> tuple[Trips, Origin]:
    """The trips of vehicle number `index`, at the scenario's site and with its seed."""
    settings, chosen = with_usual_duty(settings, car.preset), car.model_fields_set
    trips = memo.once(
        generate_trips,
        settings,
        period,
        seed=scenario.inputs.seed,
        index=index,
        vehicle=car.preset if "preset" in chosen else None,
        consumption_kwh_per_100km=car.consumption_kwh_per_100km
        if "consumption_kwh_per_100km" in chosen
        else None,
        temp_air_c=memo.once(reference_temperature_c, *(scenario.site.location or POTSDAM)),
    )
    return trips, Origin("mobility", _described(settings), True)


def main_year(times_s: Seconds, timezone: str) -> int:
    """The year that a log is mostly of."""
    return to_time(times_s[len(times_s) // 2], timezone).year


def _described(settings: Mobility) -> str:
    if settings.routine:
        return "the scenario's weekly routine"
    return f"{settings.duty} tours" if settings.duty else f"a {settings.household} household's car"

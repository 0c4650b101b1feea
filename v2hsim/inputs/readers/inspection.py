"""What was understood of an input: the report of `v2hsim inspect`, and the values as a plain table."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from v2hsim.core.errors import InputError
from v2hsim.core.timeline import WS_PER_KWH, Signal, to_time, to_times
from v2hsim.inputs.readers import gaps, timezones
from v2hsim.inputs.readers.raw_series import RawSeries, centred_on_moments
from v2hsim.inputs.readers.request import Kind, Request, Source
from v2hsim.inputs.readers.schedule import examine_schedule
from v2hsim.inputs.readers.series import examine_series, heat_request
from v2hsim.inputs.readers.trips import examine_trips
from v2hsim.inputs.readers.visits import examine_visits
from v2hsim.inputs.readers.weather import examine_weather
from v2hsim.scenario.input_file import FileSettings
from v2hsim.scenario.inputs import KINDS

INSPECTED_KINDS = (*KINDS, "visitors")
_HEAT_KINDS = ("space_heat", "hot_water")
_LISTED_GAPS = 20

Report = dict[str, Any]


class Inspection(NamedTuple):
    """An input as it was read, before any gap is filled."""

    report: Report
    frame: Callable[[], pd.DataFrame]
    """Makes the table in the plain format, which the readers take again."""


def inspect_file(source: Source, kind: str, settings: FileSettings, timezone: str) -> Report:
    """Return a JSON-ready report of what `source` holds before gap filling, and how it was interpreted."""
    return examine(source, kind, settings, timezone).report


def examine(source: Source, kind: str, settings: FileSettings, timezone: str) -> Inspection:
    """Read an input of any of `INSPECTED_KINDS`. `timezone` is the site's."""
    if kind in _HEAT_KINDS:
        request = heat_request(source, settings, timezone, kind)
    elif kind == "visitors":
        request = Request(source, "mobility", settings, timezone, "vehicles.N.visitors")
    else:
        request = Request(source, cast(Kind, kind), settings, timezone)
    readers = {"weather": _weather, "mobility": _trips, "visitors": _visits, "schedule": _schedule}
    statistics, frame = readers.get(kind, _series)(request)
    _offer_clocks(request)
    report = {
        "kind": kind,
        "source": None,
        **statistics,
        **request.interpretation,
        "assumed": sorted(request.assumed),
        "choices": {setting: values for setting, values in request.choices.items() if len(values) > 1},
        "notes": request.notes,
    }
    return Inspection(report, frame)


def _offer_clocks(request: Request) -> None:
    """Offer other zones and labels, unless the times leave no doubt."""
    zone, label = (request.interpretation.get(key, "") for key in ("timezone", "label"))
    if zone and " " not in zone and timezones.is_setting(zone := timezones.as_setting(zone)):
        request.offer("timezone", [zone, *request.usual_zones])
    if label in ("start", "end") and ("label" in request.assumed or request.settings.label):
        request.offer("label", [label, "start", "end"])


def _series(request: Request) -> Inspection:
    raw, quantity = examine_series(request)
    quantity = f"{request.heat}_w" if request.heat else quantity
    if request.kind == "prices":
        total = {"mean_eur_per_kwh": float(np.nanmean(raw.signal.values))}
    else:
        total = {"energy_kwh": raw.integral / WS_PER_KWH}
    report = _signal_report(request, raw, {**total, "quantity": quantity})
    return Inspection(report, partial(_signal_frame, request, raw, {quantity: raw.signal}))


def _weather(request: Request) -> Inspection:
    found = examine_weather(request, None)
    latitude, longitude = found.location or (None, None)
    if found.dhi_w_m2 is None:
        request.note("It has no diffuse irradiance, which a simulation will estimate.")
    temperature = found.temp_air_c if found.temp_air_c and gaps.gap_share(found.temp_air_c) < 1 else None
    if temperature is None:
        request.note("It has no air temperature, which a simulation will assume.")
    statistics = {
        "ghi_kwh_m2": found.ghi.integral / WS_PER_KWH,
        "dhi_kwh_m2": found.dhi_w_m2.energy_kwh if found.dhi_w_m2 else None,
        "mean_temp_air_c": float(np.nanmean(temperature.values)) if temperature else None,
        "latitude_deg": latitude,
        "longitude_deg": longitude,
        "typical_year": found.typical_year,
    }
    columns = {"ghi_w_m2": found.ghi.signal, "dhi_w_m2": found.dhi_w_m2, "temp_air_c": temperature}
    known = {name: signal for name, signal in columns.items() if signal}
    report = _signal_report(request, found.ghi, statistics)
    return Inspection(report, partial(_signal_frame, request, found.ghi, known))


def _signal_frame(request: Request, raw: RawSeries, columns: dict[str, Signal]) -> pd.DataFrame:
    signals = centred_on_moments(request, raw.time_base, *columns.values())
    times = to_times(signals[0].times_s, request.site_timezone).rename("time")
    return pd.DataFrame({name: signal.values for name, signal in zip(columns, signals, strict=True)}, times)


def _signal_report(request: Request, raw: RawSeries, statistics: Report) -> Report:
    signal = raw.signal
    centred_on_moments(request, raw.time_base, signal)  # for its note
    begins, ends = gaps.find_gaps(signal.values)
    longest = np.sort(np.argsort(begins - ends, kind="stable")[:_LISTED_GAPS])
    try:
        gaps.check_gaps(request, signal, raw.averaged_s)
    except InputError as error:
        request.note(f"Warning: a simulation refuses it: {str(error).removeprefix(f'{request.name}: ')}")

    def time(place: int) -> str:
        return _iso(request, signal.start_s + place * signal.step_s)

    return {
        "start": time(0),
        "end": time(len(signal.values)),
        "step_s": signal.step_s,
        **statistics,
        "gap_count": len(begins),
        "gap_share": float(gaps.gap_share(signal, raw.averaged_s)),
        "gaps": [{"start": time(begins[gap]), "end": time(ends[gap])} for gap in longest],
    }


def _trips(request: Request) -> Inspection:
    reading = examine_trips(request)
    trips, period = reading.trips, reading.period
    away_s = int((trips.arrival_s - trips.departure_s).sum())

    def frame() -> pd.DataFrame:
        from v2hsim.inputs.synthetic.trips import trips_frame

        return trips_frame(trips, request.site_timezone)

    report = {
        "start": _iso(request, period.start_s),
        "end": _iso(request, period.end_s),
        "trips": len(trips),
        "energy_kwh": None if trips.energy_kwh is None else float(trips.energy_kwh.sum()),
        "distance_km": None if trips.distance_km is None else float(trips.distance_km.sum()),
        "home_share": 1 - away_s / max(period.end_s - period.start_s, 1),
        "vehicle": trips.vehicle,
        "household": trips.household,
        "synthetic": trips.synthetic,
    }
    return Inspection(report, frame)


def _visits(request: Request) -> Inspection:
    visits = examine_visits(request).visits
    is_stated = not np.isnan(visits.wanted_kwh).all()
    report = {
        "start": _iso(request, int(visits.arrival_s.min())),
        "end": _iso(request, int(visits.departure_s.max())),
        "stays": len(visits.arrival_s),
        "energy_kwh": float(np.nansum(visits.wanted_kwh)) if is_stated else None,
    }
    columns = {
        "arrival": to_times(visits.arrival_s, request.site_timezone),
        "departure": to_times(visits.departure_s, request.site_timezone),
        **({"wanted_kwh": visits.wanted_kwh} if is_stated else {}),
    }
    return Inspection(report, partial(pd.DataFrame, columns))


def _schedule(request: Request) -> Inspection:
    schedule = examine_schedule(request)
    energy_kwh = schedule.values * schedule.step_s / WS_PER_KWH
    set_points = {
        name: {
            "charge_kwh": float(kwh[kwh > 0].sum()),
            "discharge_kwh": float(abs(kwh[kwh < 0].sum())),
            "empty_share": float(np.isnan(kwh).mean()),
        }
        for name, kwh in zip(schedule.columns, energy_kwh.T, strict=True)
    }

    def frame() -> pd.DataFrame:
        starts_s = np.arange(schedule.start_s, schedule.end_s, schedule.step_s)
        times = to_times(starts_s, request.site_timezone).rename("time")
        return pd.DataFrame(schedule.values, times, list(schedule.columns))

    report = {
        "start": _iso(request, schedule.start_s),
        "end": _iso(request, schedule.end_s),
        "step_s": schedule.step_s,
        "set_points": set_points,
    }
    return Inspection(report, frame)


def _iso(request: Request, second: int) -> str:
    return str(to_time(second, request.site_timezone).isoformat())

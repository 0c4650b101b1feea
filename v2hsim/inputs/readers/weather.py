"""Read irradiance and air temperature from a table, EPW, TMY3 or PVGIS, and estimate what is missing."""

import io
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from v2hsim.core.timeline import DAY_S, Signal, Weather, to_times
from v2hsim.inputs.readers import column_selection, gaps, text
from v2hsim.inputs.readers.arrays import from_pandas
from v2hsim.inputs.readers.channels import Channel, find_channels
from v2hsim.inputs.readers.column_selection import DIMENSIONS, Parts, list_channels, resolve_unit
from v2hsim.inputs.readers.file_formats import as_input_error, first_bytes, open_table
from v2hsim.inputs.readers.plausibility import check_magnitude, check_night_generation
from v2hsim.inputs.readers.raw_series import RawSeries, has_plain_names, read_raw_series, sum_series
from v2hsim.inputs.readers.request import Request, Source
from v2hsim.inputs.readers.resampling import resample_signal
from v2hsim.inputs.readers.table import Table
from v2hsim.inputs.readers.time_axis import stated_timezone
from v2hsim.inputs.readers.time_columns import TYPICAL_YEAR
from v2hsim.inputs.readers.units import CELSIUS, Unit
from v2hsim.inputs.readers.vocabulary import Words
from v2hsim.inputs.reference_year import POTSDAM
from v2hsim.inputs.zones import GERMAN_ZONE, Location, assumed_location, location_of_zone, tells_a_place
from v2hsim.scenario.input_file import FileSettings

_DIFFUSE = Words("diff?uu?s", "dhi|ds 10|fd lberg|gd h")
_DIRECT = Words("dire[ck]t|beam", "bhi")
_GLOBAL = Words("global|shortwave|irradia|strahlung|straling|solar radiation", "ghi|gs 10|fg lberg|g h")
_NOT_SUNLIGHT_ON_GROUND = Words(
    "normal|clear|terr|waerme|thermal|infrared|long ?wave|langwell|gegenstr|reflect"
    "|uncert|source|qualit|flag|reconstruct",
    "dni|bni|toa",
)
_TILTED = Words("tilt|inclined|geneigt|array", "poa|gti")
_TEMPERATURE = Words("temp", "t2m|tt 10|tt tu|tamb|t amb|t air|^t$")
_NOT_AIR = Words("dew|taupunkt|dauwpunt|soil|boden|modul|cell|apparent|wet|minim|maxim", "min|max")
_IN_J_PER_CM2 = Words(whole="[gd]s 10|f[gd] lberg")  # the German weather service states no unit

# For EPW, TMY3 and PVGIS files, which pvlib reads.
_PLAIN_NAMES = {"ghi": "ghi_w_m2", "dhi": "dhi_w_m2", "temp_air": "temp_air_c"}
_MISSING_FROM = {"ghi": 9999, "dhi": 9999, "temp_air": 99.9}
_BINARY = (b"\x89HDF", b"MATLAB", b"PAR1", b"PK\x03\x04", b"\xd0\xcf")


@dataclass(frozen=True, eq=False)
class RawWeather:
    """The series of a weather file, before gaps are filled and missing quantities are estimated."""

    ghi: RawSeries
    dhi_w_m2: Signal | None
    temp_air_c: Signal | None
    location: Location | None
    typical_year: bool


@dataclass(frozen=True, eq=False)
class WeatherReading:
    """Weather with an even step and without gaps."""

    weather: Weather
    location: Location | None
    """The location that the file states, if any."""
    typical_year: bool
    """Whether the data are a typical year, placed on the non-leap year `TYPICAL_YEAR`."""
    notes: tuple[str, ...] = ()


class StatedSite(NamedTuple):
    """What a weather file says of where it is from."""

    location: Location | None = None
    timezone: str | None = None


def read_stated_site(source: Source, settings: FileSettings) -> StatedSite:
    """Return the file's location, or else the zone of its times. This needs no zone of the site."""
    request = Request(source, "weather", settings, GERMAN_ZONE)
    if known := _read_known_format(request):
        return StatedSite(known.location)
    table = open_table(request)
    if location := _stated_location(table):
        return StatedSite(location)
    zone = stated_timezone(table)
    return StatedSite(None, zone if zone and tells_a_place(zone) else None)


def read_weather(
    source: Source, settings: FileSettings, timezone: str, *, location: Location | None = None
) -> WeatherReading:
    """Read weather. Missing diffuse irradiance is estimated for `location`, or else for the file's."""
    request = Request(source, "weather", settings, timezone)
    found = examine_weather(request, location)
    gaps.check_gaps(request, found.ghi.signal)
    ghi = gaps.fill_gaps(request, found.ghi.signal, "global irradiance")
    place = location or found.location
    if place is None and assumed_location(timezone) != POTSDAM:
        place = assumed_location(timezone)
    dhi = _diffuse(request, ghi, found.dhi_w_m2, place)
    weather = Weather(ghi, dhi, _temperature(request, ghi, found.temp_air_c, place))
    return WeatherReading(weather, found.location, found.typical_year, request.named_notes())


def examine_weather(request: Request, location: Location | None) -> RawWeather:
    known = _read_known_format(request)
    table = from_pandas(request, known.frame) if known else open_table(request)
    channels = [channel for channel in find_channels(table) if channel.column.content != "empty"]
    global_parts, diffuse, temperature = _select_columns(table, channels)
    series = [(channel, _irradiance_unit(table, channel)) for channel in (*global_parts, *diffuse)]
    for channel in temperature:
        unit = channel.unit
        series.append((channel, unit if unit and unit.dimension == "temperature" else CELSIUS))
    raw = dict(zip((channel for channel, _ in series), read_raw_series(table, series), strict=True))
    ghi = sum_series([raw[channel] for channel in global_parts], [""])
    stated = known.location if known else _stated_location(table)
    place = location or stated or location_of_zone(request.site_timezone)
    ghi = replace(ghi, signal=gaps.trim_empty_ends(request, gaps.zero_night_gaps(request, ghi.signal, place)))
    check_magnitude(request, ghi.signal, "ghi_w_m2")
    check_night_generation(request, ghi.signal, stated or place)

    def on_ghi_grid(found: list[Channel]) -> Signal | None:
        grid = ghi.signal.start_s, ghi.signal.step_s, len(ghi.signal.values)
        return replace(ghi.signal, values=resample_signal(raw[found[0]].signal, *grid)) if found else None

    request.interpretation.update(column=", ".join(channel.name for channel in raw), unit=series[0][1].symbol)
    if not all(map(has_plain_names, raw)):
        listed = ", ".join(f"{channel} in {unit.symbol}" for channel, unit in dict(series).items())
        request.notes.insert(0, f"Read {listed}.")
    is_typical = known.typical_year if known else global_parts[0].axis.lacks_year
    if is_typical:
        request.note(f"It is a typical year, and was put on {TYPICAL_YEAR}.")
    return RawWeather(ghi, on_ghi_grid(diffuse), on_ghi_grid(temperature), stated, is_typical)


def _select_columns(table: Table, channels: list[Channel]) -> tuple[Parts, list[Channel], list[Channel]]:
    """Return the channels that sum to the global irradiance, the diffuse one and the temperature."""
    request = table.request
    is_flat = any(re.match(r"Slope: 0\b(?!\.\d)", line) for line in table.title)
    light = [c for c in channels if c.unit is None or c.unit.dimension in DIMENSIONS["weather"]]
    light = [c for c in light if c.description not in _NOT_SUNLIGHT_ON_GROUND]
    light = [c for c in light if is_flat or c.description not in _TILTED]
    diffuse = [channel for channel in light if channel.description in _DIFFUSE][:1]
    direct = [channel for channel in light if channel.description in _DIRECT]
    others = [c for c in light if c.description not in _DIFFUSE and c not in direct]
    global_parts = [c for c in others if c.description in _GLOBAL] or [c for c in others if c.unit]
    if request.settings.column is not None:
        global_parts = column_selection.channels_by_setting(request, channels)
    elif len(global_parts) > 1:
        raise column_selection.ambiguity_error(request, global_parts, "the global horizontal irradiance")
    elif not global_parts and len(direct) == 1 and diffuse:
        global_parts = direct + diffuse
    elif not global_parts:
        raise request.error(
            "no column looks like the global irradiance on a horizontal plane. "
            f"It has {list_channels(channels) or 'no values'}. "
            f"Export that quantity, or choose a column by {request.setting('column')}."
        )
    air = [c for c in channels if c.description in _TEMPERATURE and c.description not in _NOT_AIR]
    return global_parts, diffuse, air[:1]


def _irradiance_unit(table: Table, channel: Channel) -> Unit:
    is_pvlib_name = channel.name.lower() in ("ghi", "dhi", "g(h)", "gd(h)")
    default = "J/cm²" if channel.name in _IN_J_PER_CM2 else "W/m²" if is_pvlib_name else None
    return resolve_unit(table, channel, default)


def _stated_location(table: Table) -> Location | None:
    constants = [f"{c.name}: {c.sample[0]}" for c in table.columns if len(set(c.sample)) == 1]
    title = "\n".join(table.title + constants)
    if found := re.search(r"(\d+)° ?(\d+)' ?([NS]).*?(\d+)° ?(\d+)' ?([EOW])", title):
        latitude, longitude = (
            (int(found[at]) + int(found[at + 1]) / 60) * (-1 if found[at + 2] in "SW" else 1) for at in (1, 4)
        )
    else:
        number = r"\b(?: ?\([^)\n]*\))?[ \t:=]*(-?\d+(?:[.,]\d+)?)[ °]*([SW]\b)?"
        north = re.search(rf"(?i)\b(?:lat|latitude|breite|breitengrad|breedtegraad){number}", title)
        east = re.search(rf"(?i)\b(?:long?|longitude|l(?:ä|ae)nge(?:ngrad)?|lengtegraad){number}", title)
        if not north or not east:
            return None
        latitude, longitude = (float(at[1].replace(",", ".")) * (-1 if at[2] else 1) for at in (north, east))
    return (latitude, longitude) if abs(latitude) <= 90 and abs(longitude) <= 180 else None


def _diffuse(request: Request, ghi: Signal, given: Signal | None, location: Location | None) -> Signal:
    """Return the file's diffuse irradiance, with missing values estimated by the Erbs model."""
    values = np.full(len(ghi.values), np.nan) if given is None else given.values.copy()
    values[ghi.values == 0] = 0
    if (is_missing := np.isnan(values)).any():
        from pvlib import irradiance, solarposition

        middles = to_times(ghi.times_s[is_missing] + ghi.step_s // 2, "UTC")
        zenith_deg = solarposition.get_solarposition(middles, *(location or POTSDAM))["zenith"].to_numpy()
        days = middles.day_of_year.to_numpy()
        values[is_missing] = irradiance.erbs(ghi.values[is_missing], zenith_deg, days)["dhi"]
        extent = "throughout" if given is None else f"for {is_missing.mean() * 100:.2g} % of the period"
        where = "" if location else ", as if in Potsdam. Set site.latitude_deg and site.longitude_deg"
        remedy = f"estimated by the Erbs model{where}"
        request.note(f"The diffuse irradiance is missing {extent}, and was {remedy}.")
    if (values - ghi.values).clip(0).sum() > 0.01 * ghi.values.sum():
        request.note(
            "Warning: the diffuse irradiance often exceeds the global, and was cut to it. Check the columns."
        )
    return replace(ghi, values=np.minimum(values, ghi.values))


def _temperature(request: Request, ghi: Signal, given: Signal | None, location: Location | None) -> Signal:
    if given is not None and gaps.gap_share(given) <= request.settings.max_gap_share:
        for extreme in (np.nanmin(given.values), np.nanmax(given.values)):
            if not -90 < extreme < 65:
                advice = "Correct it, or name the column's unit: [°C], [K] or [°F]."
                raise request.error(f"its air temperature reaches {extreme:g} °C. {advice}")
        return gaps.fill_gaps(request, given, "temperature")
    # A central European year, coldest in mid-January. Being 10 K off changes the PV power by 4 %.
    season = np.cos(2 * np.pi * (ghi.times_s / DAY_S - 15) / 365.2422)
    assumed = 10 - 9 * season * np.sign((location or POTSDAM)[0])
    request.note(
        f"The air temperature is missing{'' if given is None else ' for long'}, and was assumed to swing "
        "from 1 °C in winter to 19 °C in summer."
    )
    values = assumed if given is None else np.where(np.isnan(given.values), assumed, given.values)
    return replace(ghi, values=values)


@dataclass(frozen=True, eq=False)
class _KnownFormat:
    """Weather from a standard format, with V2Hsim's column names and times at interval starts."""

    frame: pd.DataFrame
    location: Location
    typical_year: bool


def _read_known_format(request: Request) -> _KnownFormat | None:
    """Return the weather in an EPW, TMY3 or PVGIS file, or None for any other source."""
    if request.is_pandas or first_bytes(request).startswith(_BINARY):
        return None
    content = "".join(block for block, _ in text.first_blocks(request))
    head = content[:3000]
    if head.startswith("LOCATION,"):
        form, read = "EPW", _epw
    elif "Date (MM/DD/YYYY),Time (HH:MM)" in head:
        form, read = "TMY3", _tmy3
    elif "\nmonth,year\n" in head or (head.startswith("{") and '"months_selected"' in head):
        form, read = "a typical year of PVGIS", _pvgis
    else:
        return None
    with as_input_error(request, form):
        frame, location = read(content)
        frame = frame[list(_PLAIN_NAMES)].astype(float)
        frame = frame.where((frame < pd.Series(_MISSING_FROM)) & (frame > -9000)).rename(columns=_PLAIN_NAMES)
        is_typical = form != "EPW" or frame.index.year.nunique() > 1
        if is_typical:
            frame = frame[(frame.index.month != 2) | (frame.index.day != 29)]
            frame.index = frame.index.map(lambda time: time.replace(year=TYPICAL_YEAR))
        request.note(f"Read as {form}.")
        if not (abs(location[0]) <= 90 and abs(location[1]) <= 180):
            raise ValueError(f"there is no place at latitude {location[0]} and longitude {location[1]}")
        return _KnownFormat(frame.rename_axis("time"), (float(location[0]), float(location[1])), is_typical)


def _epw(content: str) -> tuple[pd.DataFrame, Location]:
    from pvlib.iotools import read_epw

    frame, about = read_epw(io.StringIO(content))
    if "Irradiance Time Offset" in content[:3000]:  # PVGIS names the site's zone, but its rows are in UTC
        frame = frame.tz_localize(None).tz_localize("UTC")
    return frame, (about["latitude"], about["longitude"])


def _tmy3(content: str) -> tuple[pd.DataFrame, Location]:
    from pvlib.iotools import read_tmy3

    frame, about = read_tmy3(io.StringIO(content), coerce_year=TYPICAL_YEAR, map_variables=True)
    return frame.shift(-1, freq="h"), (about["latitude"], about["longitude"])


def _pvgis(content: str) -> tuple[pd.DataFrame, Location]:
    from pvlib.iotools import read_pvgis_tmy

    if content.startswith("{"):
        frame, about = read_pvgis_tmy(io.StringIO(content), "json", map_variables=True)
    else:
        frame, about = read_pvgis_tmy(io.BytesIO(content.encode()), "csv", map_variables=True)
    place = about["inputs"].get("location", about["inputs"])
    return frame, (place["latitude"], place["longitude"])

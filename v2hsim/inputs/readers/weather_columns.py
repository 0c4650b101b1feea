"""Find the columns of irradiance and air temperature in a table."""

import re
from typing import NamedTuple

from v2hsim.inputs.readers.channels import Channel, find_channels
from v2hsim.inputs.readers.column_selection import (
    DIMENSIONS,
    Parts,
    ambiguity_error,
    channels_by_setting,
    channels_of_source,
    list_channels,
    offer_columns,
    possible_columns,
    resolve_unit,
)
from v2hsim.inputs.readers.table import Table
from v2hsim.inputs.readers.units import CELSIUS, Unit
from v2hsim.inputs.readers.vocabulary import Words

_DIFFUSE = Words("diff?uu?s", "dhi|gd h")
_DIRECT = Words("dire[ck]t|beam", "bhi")
_NORMAL = Words("normal", "dni|bni|gb n")
_GLOBAL = Words("global|shortwave|irradia|strahlung|straling|solar radiation", "ghi|g h")
_NOT_SUNLIGHT_ON_GROUND = Words(
    "clear|terr|waerme|thermal|infrared|long ?wave|langwell|gegenstr|reflect|illum"
    "|uncert|source|qualit|flag|reconstruct",
    "toa",
)
_TILTED = Words("tilt|inclined|geneigt|array", "poa|gti|g[bdr]? i")
_TEMPERATURE = Words("temp", "t2m|tamb|t amb|t air|^t$")
_NOT_AIR = Words("dew|taupunkt|dauwpunt|soil|boden|modul|cell|apparent|wet|minim|maxim", "min|max")


class WeatherColumns(NamedTuple):
    """The channels to read. Without a total, there is a diffuse one and either a direct or a normal one."""

    total: Parts
    diffuse: Parts
    direct: Parts
    normal: Parts
    temperature: Parts

    def with_units(self, table: Table) -> list[tuple[Channel, Unit]]:
        """Return each channel with its unit. The first is one that has light from sunrise to sunset."""
        series = []
        for channel in (*self.total, *self.diffuse, *self.direct, *self.normal):
            is_pvlib_name = channel.name.lower() in ("ghi", "dhi", "dni", "g(h)", "gd(h)")
            series.append((channel, resolve_unit(table, channel, "W/m²" if is_pvlib_name else None)))
        for channel in self.temperature:
            unit = channel.unit
            series.append((channel, unit if unit and unit.dimension == "temperature" else CELSIUS))
        return series


def find_weather_columns(table: Table) -> WeatherColumns:
    request = table.request
    channels = [channel for channel in find_channels(table) if channel.column.content != "empty"]

    def of_source(quantity: str) -> Parts:
        return next(iter(channels_of_source(table, channels, quantity)), [])

    is_flat = table.stated_number(r"\b(?:slope|tilt)") == 0 and not re.search(
        r"(?i)axis|tracking\W+[12]", " ".join(table.title)
    )
    tilted = [] if is_flat else [c for c in channels if c.description in _TILTED or c in of_source("tilted")]
    light = [c for c in channels if c.unit is None or c.unit.dimension in DIMENSIONS["weather"]]
    light = [c for c in light if c.unit or c.column.content == "number"]
    light = [c for c in light if c.description not in _NOT_SUNLIGHT_ON_GROUND and c not in tilted]
    normal = of_source("normal") or [channel for channel in light if channel.description in _NORMAL]
    light = [channel for channel in light if channel not in normal]
    diffuse = of_source("diffuse") or [channel for channel in light if channel.description in _DIFFUSE][:1]
    direct = of_source("direct") or [channel for channel in light if channel.description in _DIRECT]
    others = [c for c in light if c.description not in _DIFFUSE and c not in direct + diffuse]
    total = (
        of_source("weather")
        or [c for c in others if c.description in _GLOBAL]
        or [c for c in others if c.unit]
    )
    air = [c for c in channels if c.description in _TEMPERATURE and c.description not in _NOT_AIR]
    air = of_source("temperature") or air[:1]
    if request.settings.column is not None:
        total = channels_by_setting(request, channels)
    elif len(total) > 1:
        raise ambiguity_error(request, total, channels, "the global horizontal irradiance")
    elif not total and diffuse and diffuse[0] not in tilted and (len(direct) == 1 or normal):
        return WeatherColumns([], diffuse, *((direct, []) if len(direct) == 1 else ([], normal[:1])), air)
    if wrong := [channel for channel in total or tilted if channel in tilted]:
        raise request.error(
            f"{wrong[0]} is the irradiance on a tilted plane, but the PV model needs that on a horizontal "
            "plane. Export it for a slope of 0°, or give the plant's power as PV in place of the weather."
        )
    if not total:
        possible = possible_columns(request, channels)
        raise request.error(
            "no column looks like the global irradiance on a horizontal plane. "
            f"It has {list_channels(channels) or 'no values'}. "
            f"Export that quantity, or choose a column by {request.setting('column')}.",
            setting="column" if possible else None,
            candidates=possible,
        )
    offer_columns(request, total, channels)
    return WeatherColumns(total, diffuse, [], [], air)

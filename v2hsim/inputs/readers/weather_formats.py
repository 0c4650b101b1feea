"""Read EPW, TMY3 and PVGIS typical-year files with pvlib."""

import io
from dataclasses import dataclass

import pandas as pd

from v2hsim.inputs.readers import text
from v2hsim.inputs.readers.file_formats import as_input_error, first_bytes
from v2hsim.inputs.readers.request import Request
from v2hsim.inputs.readers.sun import Location
from v2hsim.inputs.readers.time_columns import TYPICAL_YEAR

_PLAIN_NAMES = {"ghi": "ghi_w_m2", "dhi": "dhi_w_m2", "temp_air": "temp_air_c"}
_MISSING_FROM = {"ghi": 9999, "dhi": 9999, "temp_air": 99.9}
_BINARY = (b"\x89HDF", b"MATLAB", b"PAR1", b"PK\x03\x04", b"\xd0\xcf")


@dataclass(frozen=True, eq=False)
class KnownFormat:
    """Weather from a standard format, with V2Hsim's column names and times at interval starts."""

    frame: pd.DataFrame
    location: Location
    typical_year: bool


def read_known_format(request: Request) -> KnownFormat | None:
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
        return KnownFormat(frame.rename_axis("time"), (float(location[0]), float(location[1])), is_typical)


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

"""What follows from where the site is, unless the scenario states it: its clock, and which way roofs face.

The time zone is the first of these that is known: `site.timezone`, the zone at the site's coordinates, the
zone at the weather file's location, the zone of the weather file's times, and Europe/Berlin. Times in UTC,
UTC+1 or UTC+2 tell no zone, as German files use them too. Any other single offset gives a zone without summer
time.
"""

from typing import NamedTuple, TypeVar

from v2hsim.inputs.bundle import Origin
from v2hsim.inputs.readers import StatedSite
from v2hsim.inputs.zones import GERMAN_ZONE, Location, assumed_location, zone_at
from v2hsim.pv import PvSettings, Roof
from v2hsim.scenario.inputs import SiteSettings
from v2hsim.scenario.schema import Scenario

_NORTH_DEG, _SOUTH_DEG = 0.0, 180.0

Plane = TypeVar("Plane", PvSettings, Roof)


class Located(NamedTuple):
    scenario: Scenario
    """With the time zone and the azimuths filled in. They do not count as given."""
    location: Location
    origins: tuple[Origin, ...]
    """Empty if the defaults for Germany hold."""


def locate(scenario: Scenario, weather: StatedSite, models_pv: bool) -> Located:
    """Fill in the zone and the azimuths from the coordinates, or else from what the weather file states."""
    timezone, notes = _timezone(scenario.site, weather)
    location = scenario.site.location or weather.location or assumed_location(timezone)
    azimuth_deg = _NORTH_DEG if models_pv and location[0] < 0 else _SOUTH_DEG
    pv = scenario.pv
    if azimuth_deg == _NORTH_DEG and any(map(_lacks_azimuth, pv.roofs or (pv,))):
        key = "each roof's azimuth_deg" if pv.roofs else "pv.azimuth_deg"
        notes.append(f"It lies south of the equator, so the modules face north (0°). If not, set {key}.")
    if pv.roofs:
        pv = pv.holding(
            {"roofs": tuple(_facing(roof, azimuth_deg) for roof in pv.roofs)}, pv.model_fields_set
        )
    else:
        pv = _facing(pv, azimuth_deg)

    site = scenario.site.holding({"timezone": timezone}, scenario.site.model_fields_set)
    if changed := {name: new for name, new in (("site", site), ("pv", pv)) if new != getattr(scenario, name)}:
        scenario = scenario.model_copy(update=changed)
    return Located(scenario, location, (Origin("site", timezone, False, tuple(notes)),) if notes else ())


def _timezone(site: SiteSettings, weather: StatedSite) -> tuple[str, list[str]]:
    if "timezone" in site.model_fields_set:
        return site.timezone, []
    if site.location:
        zone, source = zone_at(site.location), "the coordinates"
    elif weather.location:
        zone, source = zone_at(weather.location), "the weather file's location"
    else:
        zone, source = weather.timezone or GERMAN_ZONE, "the weather file's times"
    note = f"The time zone {zone} was taken from {source}. For another, set site.timezone."
    return zone, [note] * (zone != GERMAN_ZONE)


def _lacks_azimuth(plane: PvSettings | Roof) -> bool:
    return "azimuth_deg" not in plane.model_fields_set


def _facing(plane: Plane, azimuth_deg: float) -> Plane:
    return (
        plane.holding({"azimuth_deg": azimuth_deg}, plane.model_fields_set)
        if _lacks_azimuth(plane)
        else plane
    )

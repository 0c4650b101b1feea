"""Unix seconds as the site's wall clock. Bokeh's own time axis knows only UTC."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from matplotlib import dates

from v2hsim.core.timeline import DAY_S, HOUR_S, Seconds, to_times

# By what changes from tick to tick: years, months, days, hours, minutes, seconds.
_FORMATS = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%H:%M:%S"]
_FORMATS_AT_ZERO = ["%Y", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M:%S"]


def ticks(start_s: float, end_s: float, timezone: str) -> dict[int, str]:
    """Round local times within the window, with their labels."""
    zone = ZoneInfo(timezone)
    locator = dates.AutoDateLocator(zone, minticks=4, maxticks=13)
    locator.intervald |= dict.fromkeys([dates.MINUTELY, dates.SECONDLY], (1, 2, 5, 10, 15, 30))
    start, end = (datetime.fromtimestamp(second, UTC).astimezone(zone) for second in (start_s, end_s))
    days = locator.tick_values(start, end)
    formatter = dates.ConciseDateFormatter(locator, zone, _FORMATS, zero_formats=_FORMATS_AT_ZERO)
    labels = formatter.format_ticks(days)
    return {round(time.timestamp()): label for time, label in zip(dates.num2date(days), labels, strict=True)}


def labels(times_s: Seconds, step_s: int, timezone: str) -> list[str]:
    """Each time, as exactly as intervals of `step_s` call for."""
    clock = " %H:%M:%S" if step_s < 60 else " %H:%M" if step_s < DAY_S else ""
    return list(to_times(times_s, timezone).strftime(f"%a %Y-%m-%d{clock}"))


def duration(step_s: int) -> str:
    units_s = {"d": DAY_S, "h": HOUR_S, "min": 60, "s": 1}
    return next(f"{step_s // unit_s} {unit}" for unit, unit_s in units_s.items() if step_s % unit_s == 0)

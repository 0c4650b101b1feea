"""Unix seconds as the site's wall clock. Bokeh's own time axis knows only UTC."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from matplotlib import dates

from v2hsim.core.language import date_text, tr
from v2hsim.core.timeline import DAY_S, HOUR_S, Seconds, to_times
from v2hsim.views.date_ticks import DateLabels


def ticks(start_s: float, end_s: float, timezone: str) -> dict[int, str]:
    """Round local times within the window, with their labels."""
    zone = ZoneInfo(timezone)
    locator = dates.AutoDateLocator(zone, minticks=4, maxticks=13)
    locator.intervald |= dict.fromkeys([dates.MINUTELY, dates.SECONDLY], (1, 2, 5, 10, 15, 30))
    start, end = (datetime.fromtimestamp(second, UTC).astimezone(zone) for second in (start_s, end_s))
    days = locator.tick_values(start, end)
    day = tr("dd MMM")
    usual, at_zero = (
        ("y", "LLL", day, "HH:mm", "HH:mm", "HH:mm:ss"),
        ("y", "y", day, day, "HH:mm", "HH:mm:ss"),
    )
    labels = DateLabels(locator, zone, usual, at_zero).format_ticks(days)
    return {round(time.timestamp()): label for time, label in zip(dates.num2date(days), labels, strict=True)}


def labels(times_s: Seconds, step_s: int, timezone: str) -> list[str]:
    """Each time, as exactly as intervals of `step_s` call for."""
    clock = " %H:%M:%S" if step_s < 60 else " %H:%M" if step_s < DAY_S else ""
    times = to_times(times_s, timezone).tz_localize(None)
    days = {day: date_text(day, tr("EEE yyyy-MM-dd")) for day in times.normalize().unique()}
    return [
        days[day] + time
        for day, time in zip(times.normalize(), times.strftime(f"{clock} ").str[:-1], strict=True)
    ]


def duration(step_s: int) -> str:
    units_s = {"d": DAY_S, "h": HOUR_S, "min": 60, "s": 1}
    return next(f"{step_s // unit_s} {unit}" for unit, unit_s in units_s.items() if step_s % unit_s == 0)

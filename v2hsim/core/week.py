"""Days of the week and times of day, as people write them."""

import re
from datetime import datetime

from v2hsim.core.language import date_text, tr

DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_GROUPS = {"daily": "mon-sun", "weekdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun"}


def plain(line: str) -> str:
    """The line in lower case, with single spaces and bare hyphens for any dash."""
    return re.sub(r" ?[-–—−] ?", "-", " ".join(line.lower().split()))


def days_of(text: str) -> list[int]:
    """The days of a list such as "mon,wed-fri", with Monday as 0. A range may run over the weekend."""
    found: set[int] = set()
    for item in re.split("[ ,]+", text):
        first, _, last = _GROUPS.get(item, item).partition("-")
        start, end = day_of(first), day_of(last or first)
        found.update((start + offset) % 7 for offset in range((end - start) % 7 + 1))
    return sorted(found)


def day_of(name: str) -> int:
    for number, known in enumerate(DAYS):
        if len(name) >= 2 and known.lower().startswith(name):
            return number
    raise ValueError(
        tr('"{name}" is no day. Use Mon, Tue, Wed, Thu, Fri, Sat, Sun, weekdays, weekend or daily', name=name)
    )


def day_name(day: int) -> str:
    """The name of a day in the current language, with Monday as 0."""
    return date_text(datetime.fromisocalendar(2024, 1, day + 1), "EEEE")


def time_of_day_s(text: str) -> int:
    hours, minutes = map(int, text.split(":"))
    if minutes > 59 or (hours, minutes) > (24, 0):
        raise ValueError(tr("{text} is no time of day. Use 00:00 to 24:00", text=text))
    return hours * 3600 + minutes * 60

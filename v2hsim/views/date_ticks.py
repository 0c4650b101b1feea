"""The labels of a time axis, with the names of months in the current language."""

from collections.abc import Sequence
from datetime import datetime, tzinfo
from typing import Any

from matplotlib import dates

from v2hsim.core.language import date_text, tr


class DateLabels(dates.ConciseDateFormatter):
    """Matplotlib's concise dates, written by Babel.

    `usual` holds a CLDR pattern for ticks that are years, months, days, hours, minutes and seconds apart.
    `at_zero` holds those for the ticks at which the next larger unit begins.
    """

    def __init__(
        self, locator: Any, zone: tzinfo | None, usual: Sequence[str] = (), at_zero: Sequence[str] = ()
    ) -> None:
        usual = usual or ("y", "MMM", "dd", "HH:mm", "HH:mm", "ss")
        at_zero = at_zero or ("y", "y", "MMM", tr("MMM-dd"), "HH:mm", "HH:mm")
        self._patterns = [*usual, *at_zero]
        # Matplotlib only picks the pattern, and hands back the time with that pattern's number.
        picks = [f"%Y-%m-%dT%H:%M:%S {place}" for place in range(len(self._patterns))]
        super().__init__(locator, zone, picks[:6], zero_formats=picks[6:], show_offset=False)

    def format_ticks(self, values: Any) -> list[str]:
        picked = (text.split() for text in super().format_ticks(values))
        return [date_text(datetime.fromisoformat(time), self._patterns[int(place)]) for time, place in picked]

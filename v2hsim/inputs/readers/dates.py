"""Parse dates: detect the order of day, month and year, and decode numeric times (Unix, Excel, MATLAB)."""

import re
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from v2hsim.core.timeline import Floats
from v2hsim.inputs.readers.request import quoted
from v2hsim.inputs.readers.table import Column, Table

Millis = NDArray[np.int64]
Codes = NDArray[np.int32]

HOUR_MS = 3_600_000
DAY_MS = 86_400_000
NO_TIME = np.iinfo(np.int64).min

_EPOCH = date(1970, 1, 1).toordinal()
_DAYS_BEFORE_1970 = {"excel": 25_569, "matlab": 719_529}
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def date_code(first: Codes, middle: Codes, last: Codes, *, is_dmy: bool) -> Codes:
    """Pack a date's three numbers into one integer, negative if they are known to be day, month, year."""
    code = (first * 100 + middle) * 10_000 + last + 1  # 0 is kept for an empty cell
    return -code if is_dmy else code


def days_of_codes(table: Table, column: Column, codes: Codes) -> NDArray[np.int64]:
    """Return days since 1970 for `date_code` values, in the date order that fits the whole column."""
    changes = np.flatnonzero(np.r_[True, codes[1:] != codes[:-1]])  # a day's rows follow each other
    places, distinct = pd.factorize(codes[changes])
    orders = _orders(table, column, distinct)
    days = {order: [_day(int(code), order) for code in distinct] for order in orders}
    fitting = {order: found for order, found in days.items() if None not in found}
    if not fitting:
        order = min(days, key=lambda order: days[order].count(None))
        row = changes[np.argmax(places == days[order].index(None))]
        setting = table.request.setting("date_order")
        problem = f"is not a date. Correct it, or if day and month are in another order, set {setting}."
        raise table.cell_error(column, int(row), problem)
    order = next(iter(fitting))
    if len({tuple(found) for found in fitting.values()}) > 1:
        dated = {order: np.array(found)[distinct != 0] for order, found in fitting.items()}
        order = _order_with_consecutive_days(table, column, dated)
    return np.repeat(np.array(fitting[order], np.int64)[places], np.diff(changes, append=len(codes)))


def _orders(table: Table, column: Column, codes: Codes) -> list[str]:
    if table.request.settings.date_order:
        return [table.request.settings.date_order]
    if stated := re.search(r"(?i)\b(?:(dd|tt)\W?mm|(?<!\w\W)mm\W?(?:dd|tt))\W?(?:yy|jj)", column.name):
        return ["dmy" if stated[1] else "mdy"]
    if re.search(r"(?<![\d:])\d\d?\. ?\d\d?\.", column.sample[0]):
        return ["dmy"]  # no country writes the month first with points
    has_long_years = bool(((codes[codes > 0] - 1) % 10_000 > 99).any())
    return ["dmy", "mdy"] if has_long_years else list(_ORDERS)


def _day(code: int, order: str) -> int | None:
    if code == 0:
        return 0
    head, last = divmod(abs(code) - 1, 10_000)
    fields = dict(zip("dmy" if code < 0 else order, (*divmod(head, 100), last), strict=True))
    year = fields["y"] if fields["y"] > 99 else fields["y"] + (2000 if fields["y"] < 70 else 1900)
    try:
        return date(year, fields["m"], fields["d"]).toordinal() - _EPOCH
    except ValueError:
        return None


def _order_with_consecutive_days(table: Table, column: Column, days: dict[str, NDArray[np.int64]]) -> str:
    """Return the only date order that gives consecutive days, or raise if there is no single one."""
    steps = {order: np.median(np.diff(np.sort(found))) for order, found in days.items() if len(found) > 1}
    close = [order for order, step in steps.items() if step == 1]
    setting = table.request.setting("date_order")
    if len(close) == 1:
        reason = "as only then do the days follow each other"
        table.request.note(f"Dates were read {_ORDERS[close[0]]}, {reason}. See {setting}.")
        return close[0]
    choices = " or ".join(f"{order} ({date.fromordinal(found[0] + _EPOCH)})" for order, found in days.items())
    problem = f"the date in {quoted(column.sample[0])} is ambiguous: day or month first?"
    raise table.error(f"{problem} Set {setting} to {choices}.", 0)


def days_of_fields(year: Floats, month: Floats, day: Floats) -> Floats:
    """Return days since 1970, or NaN for an invalid date."""
    is_valid = (year >= 1000) & (year < 3000) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(is_valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    starts = np.stack([months, months + 1]).astype("datetime64[M]")
    first, following = starts.astype("datetime64[D]").astype(np.int64)
    return np.where(is_valid & (day <= following - first), first + day - 1, np.nan)


def numeric_form(values: Floats) -> str | None:
    """Return the time format that numbers of this magnitude suggest, such as "unix_s", or None."""
    typical = float(np.median(values))
    digits = len(f"{typical:.0f}")
    if digits in (8, 10, 12, 14) and 1900 <= typical // 10 ** (digits - 4) < 2100:
        form = f"digits{digits}"
        if not np.isnan(numeric_ms(values, form)).any() or digits != 10:
            return form
    for form, per_second in (("unix_s", 1), ("unix_ms", 1e3), ("unix_us", 1e6), ("unix_ns", 1e9)):
        if 6e8 < typical / per_second < 4e9:
            return form
    if 20_000 < typical < 70_000:
        return "excel"
    return "matlab" if 710_000 < typical < 770_000 else None


def numeric_ms(values: Floats, form: str) -> Floats:
    """Return milliseconds since 1970 for numbers in a `numeric_form`, or NaN for an invalid time."""
    if form.startswith("unix"):
        return np.round(values * {"s": 1e3, "ms": 1, "us": 1e-3, "ns": 1e-6}[form.removeprefix("unix_")])
    if form in _DAYS_BEFORE_1970:  # fractions of a day cannot hold whole seconds exactly
        return np.round((values - _DAYS_BEFORE_1970[form]) * 86_400) * 1000
    day, clock = np.divmod(values * 10.0 ** (14 - int(form.removeprefix("digits"))), 1e6)
    hour, minute, second = clock // 1e4, clock // 100 % 100, clock % 100
    clock_ms = np.where((hour <= 24) & (minute < 60), (hour * 60 + minute) * 60 + second, np.nan) * 1000
    return days_of_fields(day // 1e4, day // 100 % 100, day % 100) * DAY_MS + clock_ms

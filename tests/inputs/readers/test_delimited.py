"""A series that is written in a random dialect must be read back as it was."""

import gzip
from dataclasses import dataclass

import numpy as np
import pandas as pd
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

# Both clock changes, a leap day and a new year. Each period has a day past the 12th.
STARTS = ["2023-03-25", "2023-10-28", "2024-02-28", "2022-12-31", "2024-07-12"]
UNITS = ["W", "kW", "Wh", "kWh"]
NAMES = {
    "en": ("Date", "Time", "From", "To", "Consumption", "Meter reading"),
    "de": ("Datum", "Uhrzeit", "Von", "Bis", "Verbrauch", "Zählerstand"),
    "nl": ("Datum", "Tijd", "Van", "Tot", "Verbruik", "Meterstand"),
}

with_fixtures = settings(max_examples=150, suppress_health_check=list(HealthCheck))


@dataclass
class Dialect:
    separator: str
    decimal: str
    encoding: str
    newline: str
    language: str
    case: str
    date: str
    clock: str
    times: str
    label: str
    unit: str
    is_total: bool
    has_title: bool
    has_footer: bool
    quotes: bool
    order: str
    is_packed: bool


dialects = st.builds(
    Dialect,
    separator=st.sampled_from(",;\t|"),
    decimal=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    language=st.sampled_from(list(NAMES)),
    case=st.sampled_from(["upper", "lower", "strip"]),
    date=st.sampled_from(
        ["%Y-%m-%d", "%d.%m.%Y", "%d.%m.%y", "%d-%m-%Y", "%m/%d/%Y", "%d-%b-%Y", "%Y/%m/%d"]
    ),
    clock=st.sampled_from(["%H:%M", "%H:%M:%S", "%I:%M %p", "%H:%M:%S.000"]),
    times=st.sampled_from(["one", "two", "offset", "utc", "unix_s", "unix_ms", "from_to"]),
    label=st.sampled_from(["start", "end"]),
    unit=st.sampled_from(UNITS),
    order=st.sampled_from(["forwards", "backwards", "repeated"]),
)


def time_columns(dialect, starts, ends):
    date, time, since, until, _, _ = NAMES[dialect.language]
    times = ends if dialect.label == "end" else starts
    both = f"{dialect.date} {dialect.clock}"
    unix_s = [int(time.timestamp()) for time in times]
    return {
        "one": {time: times.strftime(both)},
        "two": {date: times.strftime(dialect.date), time: times.strftime(dialect.clock)},
        "offset": {time: times.strftime(f"{both}%z")},
        "utc": {f"{time} (UTC)": times.tz_convert("UTC").strftime(both)},
        "unix_s": {time: list(map(str, unix_s))},
        "unix_ms": {time: [f"{second}000" for second in unix_s]},
        "from_to": {since: starts.strftime(both), until: ends.strftime(both)},
    }[dialect.times]


def written(dialect, edges, power_w):
    """The file for `power_w` between the times `edges`."""
    is_total = dialect.is_total and "h" in dialect.unit
    hours = (edges[1] - edges[0]) / pd.Timedelta("1h")
    values = power_w * (hours if "h" in dialect.unit else 1) / (1000 if "k" in dialect.unit else 1)
    if is_total:
        values = 12_345 + np.r_[0, values.cumsum()]
        columns = time_columns(
            dialect, edges - (edges[1] - edges[0]) * int(dialect.times == "from_to"), edges
        )
    else:
        columns = time_columns(dialect, edges[:-1], edges[1:])
    name = f"{NAMES[dialect.language][4 + is_total]} [{dialect.unit}]"
    columns[name] = [f"{value:.7f}".replace(".", dialect.decimal) for value in values]
    body = list(zip(*columns.values(), strict=True))
    body = {"forwards": body, "backwards": body[::-1], "repeated": body + body[5:9]}[dialect.order]
    title = [["Export für Kunde 4711"], ["Erstellt", "03.05.2025 10:12"], []] * dialect.has_title
    footer = [[], ["Summe", "17"]] * dialect.has_footer
    rows = [*title, [getattr(name, dialect.case)() for name in columns], *body, *footer]
    quote = '"' * (dialect.quotes or dialect.separator == dialect.decimal)
    lines = (dialect.separator.join(quote + cell + quote for cell in row) for row in rows)
    content = dialect.newline.join(lines).encode(dialect.encoding)
    return gzip.compress(content) if dialect.is_packed else content


@with_fixtures
@given(dialects, st.sampled_from(STARTS), st.sampled_from([15, 30, 60]), st.integers(0, 99))
def test_a_series_is_read_back_without_settings(read, dialect, start, step_min, seed):
    end = pd.Timestamp(start) + pd.Timedelta(days=3)
    edges = pd.date_range(start, end, freq=f"{step_min}min", tz="Europe/Berlin")
    power_w = np.random.default_rng(seed).uniform(50, 4000, len(edges) - 1).round()
    signal = read(written(dialect, edges, power_w)).signal
    assert (signal.start_s, signal.step_s) == (edges[0].timestamp(), step_min * 60)
    np.testing.assert_allclose(signal.values, power_w, atol=1e-3)


@with_fixtures
@given(st.lists(st.integers(20, 200), min_size=30, max_size=80, unique=True), st.integers(0, 99))
def test_uneven_steps_keep_their_energy(read, steps_s, seed):
    rng = np.random.default_rng(seed)
    times_s = 1_700_000_000 + np.r_[0, rng.permutation(steps_s).cumsum()]
    energy_wh = rng.uniform(1, 50, len(times_s)).round(2)
    rows = "".join(f"{time},{energy}\n" for time, energy in zip(times_s, energy_wh, strict=True))
    np.testing.assert_allclose(read("time,load_wh\n" + rows).signal.energy_kwh, energy_wh.sum() / 1000)

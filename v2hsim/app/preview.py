"""What was understood of an uploaded file: its main facts, and a small plot."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from v2hsim.app.markup import each, html
from v2hsim.core.language import date_text, tr

_BARS, _HEIGHT = 120, 40
_UNITS = {"_w_per_kwp": "W/kWp", "_w_m2": "W/m²", "_w": "W", "_per_kwh": "/kWh", "_kwh": "kWh", "_km": "km"}


def preview(frame: pd.DataFrame) -> Markup:
    """Describe a table of `v2hsim.read_input`."""
    facts = each("<li>{}</li>", _facts(frame.attrs))
    notes = each('<p class="help">{}</p>', frame.attrs["notes"])
    return html('<div class="preview" role="status"><ul>{}</ul>{}{}</div>', facts, _plot(frame), notes)


def _facts(report: Mapping[str, Any]) -> Iterator[str]:
    if report.get("source"):
        yield tr("Recognised as: {source}", source=report["source"])
    start, end = (date_text(pd.Timestamp(report[edge]), tr("d MMM y, HH:mm")) for edge in ("start", "end"))
    yield tr("{start} to {end}", start=start, end=end)
    if step_s := report.get("step_s"):
        minutes = tr("A value every {minutes:g} min", minutes=step_s / 60)
        yield minutes if step_s >= 60 else tr("A value every {seconds} s", seconds=step_s)
    if report.get("trips") is not None:
        yield tr("{count} trips", count=report["trips"])
    if report.get("distance_km") is not None:
        yield tr("{distance:.0f} km in all", distance=report["distance_km"])
    if (energy := report.get("energy_kwh")) is not None:
        is_specific = str(report.get("quantity")).endswith("per_kwp")
        yield tr("{energy:.1f} {unit} in all", energy=energy, unit="kWh/kWp" if is_specific else "kWh")
    if report.get("ghi_kwh_m2") is not None:
        yield tr("{energy:.1f} {unit} in all", energy=report["ghi_kwh_m2"], unit="kWh/m²")
    if report.get("mean_eur_per_kwh") is not None:
        yield tr("{price:.4f} a kWh on average", price=report["mean_eur_per_kwh"])
    if report.get("gap_share"):
        yield tr("{share:.1f} % of the period is missing", share=100 * report["gap_share"])


def _plot(frame: pd.DataFrame) -> Markup:
    """Return bars over time: the means of a series, or the sums of trips."""
    numbers = frame.select_dtypes("number").dropna(axis="columns", how="all")
    if numbers.empty:
        return Markup()
    values, is_series = numbers.iloc[:, 0], isinstance(frame.index, pd.DatetimeIndex)
    times = pd.DatetimeIndex(frame.index if is_series else frame.iloc[:, 0])
    seconds = (times - times.min()).total_seconds().to_numpy()
    count = min(_BARS, len(values)) if is_series else _BARS
    groups = values.groupby((seconds * count // (seconds.max() + 1)).astype(int))
    bars = (groups.mean() if is_series else groups.sum()).dropna()
    low, high = min(bars.min(), 0), max(bars.max(), 0)
    tops = np.interp(bars.to_numpy(), [low, high or 1], [_HEIGHT, 0])
    base = np.interp(0, [low, high or 1], [_HEIGHT, 0])
    path = "".join(
        f"M{place},{base:.1f}V{top:.1f}h.85V{base:.1f}z" for place, top in zip(bars.index, tops, strict=True)
    )
    unit = next((unit for ending, unit in _UNITS.items() if str(values.name).endswith(ending)), "")
    caption = tr(
        "Over the period. The highest bar is {value:.4g} {unit}.", value=float(f"{high:.3g}"), unit=unit
    )
    svg = '<svg viewBox="0 0 {} {}" preserveAspectRatio="none" aria-hidden="true"><path d="{}"/></svg>'
    return html(
        f'<figure>{svg}<figcaption class="help">{{}}</figcaption></figure>', count, _HEIGHT, path, caption
    )

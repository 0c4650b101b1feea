"""Amounts within a sentence."""

from collections.abc import Iterable

from v2hsim.core.language import number, tr, translatable
from v2hsim.results.hints import Period

NOTABLE_EUR = 0.005
"""Smaller amounts round to 0.00 €."""


def money(amount: float, currency: str) -> str:
    return f"{number(amount, 'z.0f' if abs(amount) >= 20 else 'z.2f')} {currency}"


def saves(saving_eur: float, currency: str, baseline: str) -> str:
    """The predicate "saves 5 € against …" or "costs 5 € more than …". It directly follows its subject.

    In German, `baseline` is in the dative.
    """
    amount = money(abs(saving_eur), currency)
    if saving_eur > -NOTABLE_EUR:
        return tr("saves {amount} against {baseline}", amount=amount, baseline=baseline)
    return tr("costs {amount} more than {baseline}", amount=amount, baseline=baseline)


def percent(share: float) -> str:
    """A share in whole per cent. Only exactly 0 and 1 give 0 % and 100 %."""
    return f"{min(max(share * 100, 1), 99) if 0 < share < 1 else share * 100:.0f} %"


def span(values: Iterable[float], decimals: int, sign: str = "") -> str:
    """The lowest to the highest value, or one number if they read the same."""
    values = sorted(values)
    return from_to(*(number(value, f"{sign}z.{decimals}f") for value in (values[0], values[-1])))


def from_to(low: str, high: str) -> str:
    return low if low == high else tr("{low} to {high}", low=low, high=high)


def period_text(period: Period) -> str:
    """A period with its length in days."""
    pattern = tr("%Y-%m-%d %H:%M")
    dates = from_to(period.start.strftime(pattern), period.end.strftime(pattern))
    return tr("{dates} ({days:.4g} days)", dates=dates, days=period.days)


def one_way_control(planned_share: float) -> str:
    """Name the control of a one-way baseline, given the share of the runs in which it plans."""
    if 0 < planned_share < 1:
        return tr("solar or smart charging")
    return tr("smart charging") if planned_share else tr("solar charging")


def listed(words: Iterable[str], either: bool = False) -> str:
    """Return the words as in "a, b and c", or with `either` as in "a, b or c"."""
    *first, last = list(words) or [""]
    text = translatable("{first} or {last}") if either else translatable("{first} and {last}")
    return tr(text, first=", ".join(first), last=last) if first else last


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the capitals of German nouns and of names such as PV."""
    return text[:1].upper() + text[1:]

"""Amounts within a sentence."""

from collections.abc import Iterable

from v2hsim.core.language import number, tr
from v2hsim.results.hints import Period

NOTABLE_EUR = 0.005
"""Smaller amounts round to 0.00 €."""


def money(amount: float, currency: str) -> str:
    return f"{number(amount, 'z.0f' if abs(amount) >= 20 else 'z.2f')} {currency}"


def from_to(low: str, high: str) -> str:
    return low if low == high else tr("{low} to {high}", low=low, high=high)


def period_text(period: Period) -> str:
    """A period with its length in days."""
    pattern = tr("%Y-%m-%d %H:%M")
    dates = from_to(period.start.strftime(pattern), period.end.strftime(pattern))
    return tr("{dates} ({days:.4g} days)", dates=dates, days=period.days)


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the capitals of German nouns and of names such as PV."""
    return text[:1].upper() + text[1:]


def saves(saving_eur: float, currency: str) -> str:
    """The start of a comparison with a baseline: "saves 5 € against" or "costs 5 € more than"."""
    amount = money(abs(saving_eur), currency)
    return f"saves {amount} against" if saving_eur > -NOTABLE_EUR else f"costs {amount} more than"


def percent(share: float) -> str:
    """A share in whole per cent. Only exactly 0 and 1 give 0 % and 100 %."""
    return f"{min(max(share * 100, 1), 99) if 0 < share < 1 else share * 100:.0f} %"


def span(values: Iterable[float], decimals: int, sign: str = "") -> str:
    """The lowest to the highest value, or one number if they read the same."""
    values = sorted(values)
    return " to ".join(dict.fromkeys(f"{value:{sign}z.{decimals}f}" for value in (values[0], values[-1])))


def one_way_control(planned_share: float) -> str:
    """Name the control of a one-way baseline, given the share of the runs in which it plans."""
    return " or ".join(["solar"] * (planned_share < 1) + ["smart"] * (planned_share > 0)) + " charging"


def listed(words: Iterable[str], last: str = "and") -> str:
    """Return the words as in "a, b and c"."""
    return f" {last} ".join(", ".join(words).rsplit(", ", 1))

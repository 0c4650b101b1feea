"""Amounts within a sentence."""

from collections.abc import Iterable


def euros(amount: float) -> str:
    return f"{amount:z.{0 if abs(amount) >= 20 else 2}f} €"


def percent(share: float) -> str:
    """Neither 0 % nor 100 % unless it is so."""
    return f"{min(max(share * 100, 1), 99) if 0 < share < 1 else share * 100:.0f} %"


def span(values: Iterable[float], decimals: int, sign: str = "") -> str:
    """The lowest to the highest, or one number if they read the same."""
    return " to ".join(dict.fromkeys(f"{value:{sign}z.{decimals}f}" for value in sorted(values)))

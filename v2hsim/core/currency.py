"""Currencies and their names. Nothing is ever converted: `tariff.currency` only labels amounts."""

from typing import Annotated

from pydantic import AfterValidator, StringConstraints

from v2hsim.core.language import tr

EURO = "€"
CURRENCY_NAMES = {
    "EUR": ("€", "euro"),
    "USD": ("$", "US$"),
    "AUD": ("$", "A$", "AU$"),
    "CAD": ("$", "C$", "CA$"),
    "NZD": ("$", "NZ$"),
    "GBP": ("£",),
    "CHF": ("Fr", "SFr"),
    "DKK": ("kr",),
    "NOK": ("kr",),
    "SEK": ("kr",),
    "PLN": ("zł",),
    "CZK": ("Kč",),
    "HUF": ("Ft",),
    "RON": ("lei",),
    "BRL": ("R$",),
    "ZAR": ("R",),
    "INR": ("₹", "Rs"),
    "JPY": ("¥", "円", "yen"),
    "CNY": ("¥", "元", "RMB"),
    "KRW": ("₩", "원"),
}
"""The signs of the currencies that price files may name, by ISO 4217 code."""
_NEAR_THE_EURO = ("EUR", "USD", "AUD", "CAD", "NZD", "GBP", "CHF")


def _is_a_sign(sign: str) -> str:
    if not 1 <= len(sign) <= 8 or not sign.isprintable() or "," in sign:
        raise ValueError(
            tr('give a sign or a code of up to 8 characters without a comma, such as "$" or "CHF"')
        )
    return sign


Currency = Annotated[str, StringConstraints(strip_whitespace=True), AfterValidator(_is_a_sign)]


def _codes(name: str) -> set[str]:
    name = name.upper().removesuffix(".")
    return {code for code, signs in CURRENCY_NAMES.items() if name in map(str.upper, signs)} or {name}


def is_same_currency(one: str, other: str) -> bool:
    """Return whether two signs or codes can mean the same currency, as "$" and "AUD" can."""
    return bool(_codes(one) & _codes(other))


def is_near_the_euro(currency: str) -> bool:
    """Return whether prices in it are of the size of those in euros, for which warnings have their limits."""
    return any(is_same_currency(currency, code) for code in _NEAR_THE_EURO)


def in_currency(unit: str, currency: str) -> str:
    """Return a unit such as EUR/kWh with `currency` in place of the EUR that keys have in their names."""
    return unit.replace("EUR", currency)


def written_code(currency: str) -> str:
    """Return the currency as units in files have it: EUR for €, and any other as it is."""
    return "EUR" if currency == EURO else currency

"""The language of whatever people read: texts from the gettext catalogue, and numbers and dates from Babel.

The source holds the English texts. `python -m scripts.translations` collects them into `locales/`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from functools import cache
from gettext import GNUTranslations, NullTranslations
from io import BytesIO
from numbers import Integral, Real
from pathlib import Path
from string import Formatter
from typing import Any

from v2hsim.core.errors import InputError

LANGUAGES = {"en": "English", "de": "Deutsch"}
SOURCE_LANGUAGE = "en"
CATALOGUES = Path(__file__).parents[1] / "locales"

_current = ContextVar("language", default=SOURCE_LANGUAGE)


@contextmanager
def in_language(language: str) -> Iterator[None]:
    """Give answers, tables, plots, reports and help texts in this language, within a `with` block.

    It holds for the current thread or task. Keys, columns and whatever is stored stay as they are.

    Parameters
    ----------
    language : {"en", "de"}

    Examples
    --------
    >>> with v2hsim.in_language("de"):
    ...     print(v2hsim.run().answer[0])
    """
    if language not in LANGUAGES:
        raise InputError(f"There is no language {language!r}. Choose from: {', '.join(LANGUAGES)}.")
    token = _current.set(language)
    try:
        yield
    finally:
        _current.reset(token)


def current_language() -> str:
    return _current.get()


@cache
def catalogue(language: str) -> NullTranslations:
    """Return the translations. They are compiled here, so that no binary copy can fall behind its source."""
    if language == SOURCE_LANGUAGE:
        return NullTranslations()
    from babel.messages import mofile, pofile

    with (CATALOGUES / f"{language}.po").open("rb") as source:
        mofile.write_mo(compiled := BytesIO(), pofile.read_po(source))
    return GNUTranslations(BytesIO(compiled.getvalue()))


def tr(text: str, /, **values: Any) -> str:
    """Translate a text, and fill in its `{placeholders}`. Numbers among the `values` are localised."""
    return _filled(catalogue(_current.get()).gettext(text), values) if text else text


def tr_plural(singular: str, plural: str, count: float, /, **values: Any) -> str:
    """As `tr`, in the form that suits `count`, which is also a placeholder."""
    text = catalogue(_current.get()).ngettext(singular, plural, 1 if count == 1 else 2)
    return _filled(text, {"count": count, **values})


def tr_in(context: str, text: str, /, **values: Any) -> str:
    """As `tr`, for a text whose translation depends on where it stands."""
    return _filled(catalogue(_current.get()).pgettext(context, text), values)


def translatable(text: str) -> str:
    """Mark a constant for the catalogue. `tr` translates it where it is shown."""
    return text


def number(value: float, spec: str = "") -> str:
    """Format a number as `format` does, with the language's decimal sign, and grouped from five digits."""
    if (language := _current.get()) == SOURCE_LANGUAGE:
        return format(value, spec)
    from babel.numbers import get_decimal_symbol, get_group_symbol

    if abs(value) >= 1e4 and "," not in spec and (spec[-1:] in "fgd" or isinstance(value, Integral)):
        flags, dot, precision = spec.partition(".")
        spec = f"{flags},{dot}{precision}" if dot else f"{spec[:-1]},{spec[-1:]}"
    signs = {".": get_decimal_symbol(language), ",": get_group_symbol(language)}
    return format(value, spec).translate(str.maketrans(signs))


def date_text(moment: datetime, pattern: str) -> str:
    """Format a time by a CLDR pattern such as "d MMM y". Pass the pattern through `tr` to reorder it."""
    from babel.dates import format_datetime

    return format_datetime(moment, pattern, moment.tzinfo, _current.get())


class _LocalFormatter(Formatter):
    def format_field(self, value: Any, spec: str) -> str:
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        return number(value, spec) if is_number else format(value, spec)


def _filled(text: str, values: dict[str, Any]) -> str:
    return _LocalFormatter().format(text, **values) if values else text

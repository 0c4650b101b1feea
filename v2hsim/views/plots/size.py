"""The size of a plot on the page."""

import re
from numbers import Real
from typing import NamedTuple

from v2hsim.core.errors import InputError

_PER_INCH = {"mm": 25.4, "cm": 2.54, "in": 1.0, "pt": 72.0}
_FONT_PT = (4, 40)
_LEAST_EM = 26
"""The least width in font sizes, at which two axes with their labels still fit side by side."""
_MOST_IN = 40


class Size(NamedTuple):
    """By default, the text width of a two-column paper."""

    width_in: float = 7.2
    font_pt: float = 8.5

    @property
    def room(self) -> float:
        """How much text fits across, as a share of what fits at the default size."""
        return self.width_in / self.font_pt * Size().font_pt / Size().width_in

    @property
    def is_narrow(self) -> bool:
        """Whether panels should go below each other, as in one column of a journal."""
        return self.room < 0.75


def size_of(width: str | None, font_size: float | None) -> Size:
    """Return the size for a width such as "85mm" and a font size in points. None is the default."""
    font_pt, (least_pt, most_pt) = Size().font_pt if font_size is None else font_size, _FONT_PT
    if not isinstance(font_pt, Real) or not least_pt <= float(font_pt) <= most_pt:
        raise InputError(
            f"The font size is {font_size!r}. Give a number of points from {least_pt} to {most_pt}."
        )
    size = Size(Size().width_in if width is None else _inches(width), float(font_pt))
    if size.width_in > _MOST_IN:
        raise InputError(f"A width of {width} is too large. Give at most {_MOST_IN * 2.54:.0f}cm.")
    if size.width_in < (least_in := _LEAST_EM * size.font_pt / 72):
        raise InputError(
            f"Labels of {size.font_pt:g} pt do not fit a width of {size.width_in * 25.4:.0f} mm. "
            f"Give a width of {least_in * 25.4 + 0.5:.0f}mm or more, or a smaller font size."
        )
    return size


def _inches(width: str) -> float:
    found = re.fullmatch(rf"\s*(\d*[.,]?\d+)\s*({'|'.join(_PER_INCH)})\s*", str(width).lower())
    if not found:
        raise InputError(f"{width!r} is no width. Give a number and its unit, as in 85mm, 8.5cm or 3.5in.")
    return float(found[1].replace(",", ".")) / _PER_INCH[found[2]]

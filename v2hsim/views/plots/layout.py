"""Makes a drawn plot fit its width: it wraps texts, thins out ticks, and adds the height that this takes."""

import math
import re
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, Locator, MaxNLocator, ScalarFormatter

from v2hsim.core import language
from v2hsim.views.plots.size import Size
from v2hsim.views.plots.style import MUTED, StyledFigure

_BREAK = re.compile(r"(?<![0-9]) (?![^ ]{1,3}$)|(?<=[0-9]) (?=[^ ]{4})")
"""The spaces at which a line may end. A unit stays with its number, and a short last word with its line."""
_LINE_EM = 1.25
_USUAL_LEGEND_EM = 4.5
"""The height of a legend that a plot's own height allows for."""


class _LocalNumbers(ScalarFormatter):
    """Matplotlib's numbers, with the language's decimal sign."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        text = super().__call__(x, pos)
        if not text or self.get_offset():
            return text.replace(".", language.number(0.5)[1])
        return self.fix_minus(language.number(x, f"z.{len(text.partition('.')[2])}f"))


class _Thinned(Locator):
    """Every few of another locator's ticks."""

    def __init__(self, locator: Locator, every: int) -> None:
        self._locator, self._every = locator, every

    def __call__(self) -> Any:
        return self._locator()[:: self._every]

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        return self._locator.nonsingular(v0, v1)


def finish(figure: StyledFigure, source: str = "") -> None:
    """Add the legend and a grey line that names the `source`, and fit all texts into the figure."""
    em = figure.size.font_pt * figure.dpi / 72
    height = figure.bbox.height * figure.size.font_pt / Size().font_pt
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if type(axis.get_major_formatter()) is ScalarFormatter:
            axis.set_major_formatter(_LocalNumbers())
    if source:
        line = figure.suptitle(source, x=0.008, ha="left", size="small", color=MUTED)
        height += _wrap(line, figure.bbox.width * 0.96) * em * 0.85
    height += max(_add_legend(figure, em) - _USUAL_LEGEND_EM * em, 0)
    figure.set_figheight(height / figure.dpi)
    # Wrapped labels narrow the axes, so that others may have to be wrapped anew.
    texts = {text: text.get_text() for axes in figure.axes for text in _labels(axes)}
    for _ in range(3):
        figure.lay_out()
        before = [text.get_text() for text in texts]
        added: dict[tuple[int, bool], float] = {}
        for axes in figure.axes:
            _fit_labels(axes, texts, added, em)
        figure.set_figheight((height + sum(added.values()) * em) / figure.dpi)
        thinned = [axes for axes in figure.axes if _space_ticks(axes, em)]
        if not thinned and before == [text.get_text() for text in texts]:
            figure.is_laid_out = True
            break
    for step in figure.last_steps:
        step()


def _labels(axes: Axes) -> tuple[Text, Text, Text]:
    return axes._left_title, axes.xaxis.label, axes.yaxis.label  # type: ignore[attr-defined]


def _fit_labels(axes: Axes, texts: dict[Text, str], added: dict[tuple[int, bool], float], em: float) -> None:
    """Wrap the labels of `axes`, and note in `added` how much height that takes in its row of panels."""
    (title, below, beside), box, page = _labels(axes), axes.bbox, axes.figure.bbox
    spec = axes.get_subplotspec()
    is_last = spec is None or spec.is_last_col()
    is_alone = spec is None or (is_last and spec.is_first_col())
    titled = [each for each in axes.figure.axes if each.get_title("left")]
    centre = (box.x0 + box.x1) / 2
    rooms = {
        title: (page.x1 - 0.7 * em if is_last or len(titled) == 1 else box.x1 + em) - box.x0,
        below: min(2 * min(centre, page.x1 - centre) - em, math.inf if is_alone else box.width + em / 2),
        beside: box.height + 1.5 * em,
    }
    for text, room in rooms.items():
        text.set_text(texts[text])
        lines = _wrap(text, room)
        if text is not beside and spec:
            row = spec.rowspan.start, text is title
            added[row] = max(added.get(row, 0), lines)


def _width(text: Text, line: str) -> float:
    renderer = RendererAgg(1, 1, text.figure.dpi)
    return renderer.get_text_width_height_descent(line, text.get_fontproperties(), False)[0]


def _wrap(text: Text, room: float) -> float:
    """Break the lines that are wider than `room` pixels. Return the height that this adds, in font sizes."""
    given, lines = text.get_text().split("\n"), []
    for whole in given:
        if not whole or _width(text, whole) <= room:
            lines.append(whole)
            continue
        line = ""
        for word in _pieces(text, _BREAK.split(whole.strip()), room):
            if line and _width(text, f"{line} {word}") > room:
                lines.append(line)
                line = ""
            line = f"{line} {word}".lstrip()
        lines.append(line)
    text.set_text("\n".join(lines))
    return (len(lines) - len(given)) * _LINE_EM


def _pieces(text: Text, words: Iterable[str], room: float) -> Iterable[str]:
    """Yield the words, and those that are too long for a line in parts."""
    for word in words:
        parts = math.ceil(_width(text, word) / room) if len(word) > 12 else 1
        if parts < 2:
            yield word
        elif " " in word:
            yield from _pieces(text, word.split(), room)
        elif "-" in word[1:-1]:
            head, _, tail = word.rpartition("-") if word[-1] != "-" else word.partition("-")
            yield from _pieces(text, [f"{head}-", tail], room)
        else:
            length = math.ceil(len(word) / parts)
            yield from (
                word[n : n + length] + "-" * (n + length < len(word)) for n in range(0, len(word), length)
            )


def _add_legend(figure: StyledFigure, em: float) -> float:
    """Add the legend that the plot asked for, in as many columns as fit. Return its height in pixels."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if not (entries and figure.legend_wish):
        return 0
    (most, title), room = figure.legend_wish, figure.bbox.width - em / 2
    for columns in range(min(most, len(entries)), 0, -1):
        legend = figure.legend(
            entries.values(), entries, loc="outside lower center", ncols=columns, title=title
        )
        _wrap(legend.get_title(), room - 2 * em)
        for text in legend.get_texts():
            _wrap(text, room - 4 * em)
        if (box := legend.get_window_extent()).width <= room or columns == 1:
            break
        legend.remove()
    return box.height


def _space_ticks(axes: Axes, em: float) -> bool:
    """Leave out ticks along the bottom until their labels stay apart. Return whether any had to go."""
    axis, locator = axes.xaxis, axes.xaxis.get_major_locator()
    if not (axes.axison and _is_crowded(axis, em)):
        return False
    places, names = axis.get_majorticklocs(), [label.get_text() for label in axis.get_majorticklabels()]
    for every in range(2, 13):
        if isinstance(locator, MaxNLocator):
            locator.set_params(nbins=max(len(places) - every, 1), min_n_ticks=1 if every > len(places) else 2)
        elif isinstance(locator, FixedLocator):
            axis.set_ticks(places[::every], names[::every])
        else:
            axis.set_major_locator(_Thinned(locator, every))
            locator.set_axis(axis)
        if not _is_crowded(axis, em):
            break
    return True


def _is_crowded(axis: Axis, em: float) -> bool:
    low, high = sorted(axis.get_view_interval())
    labels = [each for each in axis.get_majorticklabels() if low <= each.get_position()[0] <= high]
    boxes = [each.get_window_extent() for each in labels if each.get_text() and not each.get_rotation()]
    return any(right.x0 - left.x1 < 0.4 * em for left, right in pairwise(boxes))

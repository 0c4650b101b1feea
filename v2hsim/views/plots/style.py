"""The look that all plots share."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import RLock
from typing import Any, cast

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names
from matplotlib.patches import StepPatch

from v2hsim.core.language import current_language, in_language
from v2hsim.core.timeline import Floats
from v2hsim.views.plots.size import Size

INK = "#222222"
MUTED = "#666666"

_CJK_FONTS = ("Noto Sans CJK JP", "WenQuanYi Micro Hei", "Microsoft YaHei", "Malgun Gothic", "Hiragino Sans")
"""Those that are installed supply the characters that DejaVu Sans lacks, such as the currency 円."""
_STYLE = {
    "font.family": ["sans-serif", *sorted(set(_CJK_FONTS).intersection(get_font_names()))],
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.parse_math": False,  # a $ in a user's name is a dollar sign
    "text.color": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.titlesize": "medium",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # or else each draw measures all tick labels again, to keep titles clear of them
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 9),
    "grid.color": "#E4E4E4",
    "grid.linewidth": 0.6,
    **{f"{axis}tick.{key}": value for axis in "xy" for key, value in (("color", MUTED), ("labelcolor", INK))},
    "figure.constrained_layout.h_pad": 0.07,
    "figure.constrained_layout.w_pad": 0.07,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.handlelength": 1.5,
    "legend.columnspacing": 1.4,
    "savefig.dpi": 300,
    # Text stays text, which editors can change and publishers accept.
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "svg.hashsalt": "v2hsim",
}
DRAWING = RLock()
"""Matplotlib's settings and fonts belong to the whole process, so one thread draws at a time."""


class StyledFigure(Figure):
    """A figure that keeps its style and language when it is saved later, and shows in a notebook.

    A plot sets its height as for the default font size. `layout.finish` scales it.
    """

    def __init__(self, size: Size) -> None:
        self.size, self._language, self._is_styled = size, current_language(), False
        self.is_laid_out = False
        self.legend_wish: tuple[int, str | None] | None = None
        self.last_steps: list[Callable[[], None]] = []
        """What a plot can only do once the layout is final."""
        with self.styled():
            super().__init__(figsize=(size.width_in, 3.6), layout="constrained")

    @contextmanager
    def styled(self) -> Iterator[None]:
        """Apply the package's Matplotlib style within the block, and restore the user's afterwards."""
        with DRAWING:
            if self._is_styled:
                yield
                return
            style = matplotlib.style.context(_STYLE | {"font.size": self.size.font_pt}, after_reset=True)
            with style, in_language(self._language), warnings.catch_warnings():
                # A name in a script that the font lacks shows as boxes, which says enough.
                warnings.filterwarnings("ignore", "Glyph .* missing from")
                self._is_styled = True
                try:
                    yield
                finally:
                    self._is_styled = False

    def draw(self, renderer: Any) -> None:
        with self.styled():
            super().draw(renderer)

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with self.styled():
            super().savefig(*args, **kwargs)

    def lay_out(self) -> None:
        if engine := self.get_layout_engine():
            engine.execute(self)

    def final_svg(self) -> bytes:
        """Fix the layout and return the picture. `savefig` would draw it twice, once only to lay it out."""
        with self.styled():
            FigureCanvasSVG(self)
            if not self.is_laid_out:
                self.lay_out()
            self.set_layout_engine(None)
            self.savefig(buffer := io.BytesIO(), format="svg", metadata={"Date": None})
        return buffer.getvalue()

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=120)
        return buffer.getvalue()


def is_narrow(figure: Any) -> bool:
    return cast(StyledFigure, figure).size.is_narrow


def fill_steps(axes: Axes, values: Floats, edges: Floats, baseline: Any = 0, **style: Any) -> StepPatch:
    """Draw as `Axes.stairs` does with `fill`. That is slow for many steps: it visits each for the limits."""
    patch = StepPatch(values, edges, baseline=baseline, linewidth=0, **style)
    axes.add_artist(patch)
    axes.update_datalim(patch.get_path().vertices)
    axes.autoscale_view()
    return patch


def legend_below(figure: Figure, columns: int = 6, title: str | None = None) -> None:
    """Ask for one legend for all axes, with each label once. It gets fewer columns if it must."""
    cast(StyledFigure, figure).legend_wish = columns, title

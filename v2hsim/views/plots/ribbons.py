"""Lays out and draws a Sankey diagram. Matplotlib's own cannot join several sources to several targets."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import combinations, pairwise, product
from typing import NamedTuple, cast

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.text import Text
from matplotlib.transforms import Bbox, BboxBase

from v2hsim.core.language import tr
from v2hsim.views.plots.data import explain
from v2hsim.views.plots.labels import (
    number,
)
from v2hsim.views.plots.style import StyledFigure, is_narrow

Link = tuple[str, str]
Links = Mapping[Link, float]

_NODE_WIDTH = 0.016
_VISIBLE = 2e-4
_ROOMY_COLUMNS = 4
"""With more, a label beside its node would reach the next one."""
_GAP = {False: 0.11, True: 0.3}
"""Between nodes, as a share of all that flows: room for a label of two lines. More in a narrow plot."""


class Node(NamedTuple):
    label: str
    colour: str
    column: int
    rank: float
    """Within a column, the lowest is on top."""


def draw_ribbons(axes: Axes, nodes: Mapping[str, Node], links: Links, unit: str) -> None:
    """Every link must lead to a later column. A ribbon has the colour of its source."""
    axes.set_axis_off()
    if not links:
        axes.text(0.5, 0.5, tr("Nothing flows."), ha="center")
        return
    sizes = {name: max(_through(links, name, end) for end in (0, 1)) for name in nodes}
    sizes = {name: size for name, size in sizes.items() if size > _VISIBLE * max(sizes.values())}
    links = {link: size for link, size in links.items() if sizes.keys() >= set(link)}
    columns = sorted({nodes[name].column for name in sizes})
    x_of = dict(zip(columns, np.linspace(0, 1, len(columns)).tolist(), strict=True))
    total = sum(size for name, size in sizes.items() if nodes[name].column == columns[0])
    narrow = is_narrow(axes.figure)
    tops = {column: _stack(column, nodes, sizes, links, _GAP[narrow] * total) for column in columns}
    series, category = ([nodes[link[end]].label for link in links] for end in (0, 1))
    rows = {"series": series, "category": category, "name": "Energy", "value": links.values(), "unit": unit}
    explain(axes, rows=pd.DataFrame(rows))

    for link, route in _routes(links, tops).items():
        points = [(x_of[column], top) for column, top in route]
        _ribbon(axes, points, links[link], nodes[link[0]].colour)
    inner = []
    for name, size in sizes.items():
        node = nodes[name]
        x, top = x_of[node.column], tops[node.column][name]
        bars = explain(axes.bar(x, size, _NODE_WIDTH, top, color=node.colour, zorder=3), rows=None)
        side = -1 if x == 0 else 1
        text, ha = f"{node.label}\n{number(size, total / 10)} {unit}", "right" if side < 0 else "left"
        is_inside = narrow or 0 < x < 1
        box = {"boxstyle": "round,pad=0.2", "fc": "white", "ec": "none", "alpha": 0.8} if is_inside else None
        label = axes.text(x + side * _NODE_WIDTH * 1.2, top + size / 2, text, ha=ha, va="center", bbox=box)
        if narrow and x in (0, 1):
            # There is no room beside the ends, so these labels go above their nodes.
            label.set(position=(x, top - total / 60), ha="right" if x else "left", va="bottom", zorder=4)
        elif is_inside:
            inner.append((bars[0], label))
        if narrow and len(columns) > _ROOMY_COLUMNS:
            label.set_fontsize("small")
        label.set_in_layout(not is_inside)
    axes.use_sticky_edges = False
    axes.set_xlim(-_NODE_WIDTH, 1 + _NODE_WIDTH)
    axes.invert_yaxis()
    if narrow:
        axes.set_ylim(top=axes.get_ylim()[1] - _GAP[True] * total / 2)
    inner.sort(key=lambda each: each[0].get_x())
    is_crowded = narrow or len(columns) > _ROOMY_COLUMNS
    cast(StyledFigure, axes.figure).last_steps.append(partial(_place_labels, axes, inner, is_crowded))


def _place_labels(axes: Axes, labels: list[tuple[Rectangle, Text]], is_crowded: bool) -> None:
    """Put each label above or below its node, where it covers the least of other labels and nodes.

    They stay beside their nodes if there is room for all of them.
    """
    boxes = [each.get_window_extent() for each in axes.texts]
    ends = [label.get_window_extent().x1 for _, label in labels]
    if not (
        is_crowded
        or max(ends, default=0) > axes.bbox.x1
        or any(a.overlaps(b) for a, b in combinations(boxes, 2))
    ):
        return
    gap = abs(np.diff(axes.get_ylim())[0]) / 80
    # The second round knows where the later labels went.
    for bar, label in labels * 2:
        taken = [each.get_window_extent().padded(3) for each in axes.texts if each is not label]
        # A label that touches another node would be taken for that one's.
        nodes = [each.get_window_extent().padded(10) for each in axes.patches if each is not bar]
        (x, middle), covered = bar.get_center(), {}
        sides = (
            (bar.get_y() - gap, "bottom"),
            (bar.get_y() + bar.get_height() + gap, "top"),
            (middle, "center"),
        )
        for shift, (y, va) in product((0, -0.03, 0.03, -0.06, 0.06, -0.12, 0.12), sides):
            label.set(position=(x + shift, y), ha="center", va=va, zorder=4)
            box = label.get_window_extent()
            outside = _overlap(box, [box]) - _overlap(box, [axes.figure.bbox])
            cost = 10 * (_overlap(box, taken) + outside) + _overlap(box, nodes)
            covered[x + shift, y, va] = round(cost) + 300 * (va == "center")
        x, y, va = min(covered, key=covered.__getitem__)
        label.set(position=(x, y), va=va)


def _overlap(box: BboxBase, others: Iterable[BboxBase]) -> float:
    return sum(each.width * each.height for other in others if (each := Bbox.intersection(box, other)))


def _through(links: Links, name: str, end: int) -> float:
    return sum(size for link, size in links.items() if link[end] == name)


def _stack(
    column: int, nodes: Mapping[str, Node], sizes: Mapping[str, float], links: Links, gap: float
) -> dict[str | Link, float]:
    """The top of each node in a column, and of a lane for each passing ribbon, so that it crosses no node."""
    items: list[tuple[float, float, str | Link, float]] = [
        (nodes[name].rank, 0, name, size) for name, size in sizes.items() if nodes[name].column == column
    ]
    items += [
        (nodes[target].rank, nodes[source].rank + nodes[source].column * 10, (source, target), size)
        for (source, target), size in links.items()
        if nodes[source].column < column < nodes[target].column
    ]
    items.sort(key=lambda item: item[:2])
    tops, y, rank_above = {}, 0.0, items[0][0]
    for rank, _, key, size in items:
        y += gap * (rank != rank_above)
        tops[key], y, rank_above = y, y + size, rank
    return {key: top - y / 2 for key, top in tops.items()}


def _routes(
    links: Links, tops: Mapping[int, Mapping[str | Link, float]]
) -> dict[Link, list[tuple[int, float]]]:
    """Each ribbon's top in each column on its way. At a node, ribbons lie in the order of their next stop."""
    routes = {
        link: [(column, top[key]) for column, top in tops.items() for key in (link, *link) if key in top]
        for link in links
    }
    for end, here, neighbour in ((0, 0, 1), (1, -1, -2)):
        taken: dict[str, float] = defaultdict(float)
        for link in sorted(links, key=lambda link: routes[link][neighbour][1]):
            column, top = routes[link][here]
            routes[link][here] = column, top + taken[link[end]]
            taken[link[end]] += links[link]
    return routes


def _ribbon(axes: Axes, points: list[tuple[float, float]], size: float, colour: str) -> None:
    along = np.linspace(0, 1, 30)
    eased = (1 - np.cos(np.pi * along)) / 2
    x = np.concatenate([x0 + (x1 - x0) * along for (x0, _), (x1, _) in pairwise(points)])
    top = np.concatenate([y0 + (y1 - y0) * eased for (_, y0), (_, y1) in pairwise(points)])
    axes.fill_between(x, top, top + size, color=colour, alpha=0.45, lw=0)

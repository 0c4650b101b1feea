"""Pieces of a page. Every text that goes into HTML passes through `html`, which escapes it."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
import panel as pn
from markupsafe import Markup

from v2hsim.core.language import tr

WIDE: dict[str, Any] = {"margin": 0, "sizing_mode": "stretch_width"}
"""The parameters of a widget that fills its row."""


def html(template: str, *values: Any) -> Markup:
    return Markup(template).format(*values)


def each(template: str, values: Iterable[Any]) -> Markup:
    return Markup().join(html(template, value) for value in values)


def pane(content: Markup | None = None) -> pn.pane.HTML:
    return pn.pane.HTML(str(content or ""), disable_math=True, visible=bool(content), **WIDE)


def fill(target: pn.pane.HTML, content: Markup | None) -> None:
    target.param.update(object=str(content or ""), visible=bool(content))


def box(*children: Any, kind: str = "stack") -> pn.Column:
    """Return a container that `style.css` lays out by its kind."""
    return pn.Column(*children, css_classes=[kind], **WIDE)


def fault(message: str | None) -> Markup:
    return html('<p class="fault" role="alert">{}</p>', message) if message else Markup()


def explanation(text: str) -> Markup:
    """Return a help text, of which all but the first sentence is one click away."""
    first, stop, rest = text.partition(". ")
    if len(first) < 25 or len(rest) < 40:
        return html('<p class="help">{}</p>', text)
    summary = html("<summary>{}{}<span>{}</span></summary>", first, stop, tr("more"))
    return html('<details class="help">{}{}</details>', summary, rest)


def table(cells: pd.DataFrame, title: str = "") -> Markup:
    """Return a table of texts. Those in the columns `attrs["numeric"]` are set to the right."""
    kinds = ["n" if name in cells.attrs.get("numeric", ()) else "" for name in cells]

    def row(template: str, texts: Iterable[Any]) -> Markup:
        return Markup().join(html(template, kind, text) for kind, text in zip(kinds, texts, strict=True))

    head = row('<th scope="col" class="{}">{}</th>', cells.columns)
    body = each("<tr>{}</tr>", (row('<td class="{}">{}</td>', texts) for texts in cells.to_numpy()))
    grid = html("<table><thead><tr>{}</tr></thead><tbody>{}</tbody></table>", head, body)
    heading = html("<h3>{}</h3>", title) if title else Markup()
    return heading + html('<div class="scroll" tabindex="0">{}</div>', grid)

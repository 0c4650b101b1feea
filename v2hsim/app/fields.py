"""An input for one key, made from the key's description. An empty field means the default, shown in grey."""

from collections.abc import Sequence
from typing import Any, Protocol

import panel as pn

from v2hsim.app import markup
from v2hsim.app.draft import Draft
from v2hsim.app.keys import Key
from v2hsim.app.markup import WIDE, box, html, pane
from v2hsim.app.questions import OPTION, TodayAndAdded
from v2hsim.app.session import Session, show
from v2hsim.core.language import tr

_NOT_SET = ""
_NO_LIMIT = "none"
"""What a scenario has for a limit that today's site lacks."""


class Part(Protocol):
    """A piece of the form."""

    view: Any

    @property
    def keys(self) -> Sequence[str]:
        """The keys that it has in sight."""

    def refresh(self) -> None:
        """Show the draft's present values and faults."""


class Field:
    """A text box or a list to choose from, with the key's help text and its fault. Implements `Part`."""

    def __init__(self, session: Session, draft: Draft, key: str, label: str = "") -> None:
        self._draft, self._key, self._label, self.keys = draft, key, label, [key]
        kind = draft.keys[key].type
        self._is_choice = kind in ("choice", "switch")
        self._widget: Any
        if self._is_choice:
            self._widget = pn.widgets.Select(**WIDE)
        else:
            self._widget = (
                pn.widgets.TextAreaInput(rows=3, **WIDE) if kind == "list" else pn.widgets.TextInput(**WIDE)
            )
        self._notes = pane()
        self.view = box(session.watch(self._widget, self._on_value), self._notes, kind="field")
        self.refresh()

    def refresh(self) -> None:
        draft, key = self._draft, self._draft.keys[self._key]
        given, fault = draft.values.get(self._key), draft.faults.get(self._key)
        if self._is_choice:
            options = _options(key)
            if given not in options.values() and _default(key) not in options.values():
                options = {tr("Please choose"): _NOT_SET} | options
            state = {"options": options, "value": given if given in options.values() else _default(key)}
        else:
            text = draft.unreadable.get(self._key, key.text(given))
            # What is in the box already stands, unless it means another value.
            is_shown = given is not None and _value_of(key, self._widget.value) == given
            state = {
                "placeholder": key.text(key.value) or _assumed_price(draft, self._key) or tr("not set"),
                "value": self._widget.value if is_shown else text,
            }
        label = with_unit(self._label or key.name, key)
        show(self._widget, label=label, css_classes=["wrong"] * bool(fault), **state)
        markup.fill(self._notes, markup.fault(fault) + markup.explanation(key.help))

    def _on_value(self, typed: Any) -> None:
        key = self._draft.keys[self._key]
        if self._is_choice:
            self._draft.change({self._key: None if typed == _NOT_SET else typed})
        elif not typed.strip() and (key.optional or not self._key.startswith(OPTION)):
            self._draft.change({self._key: None})
        elif (value := _value_of(key, typed)) is None:
            self._draft.change({}, {self._key: typed})
        else:
            self._draft.change({self._key: value})


class TodayAndAddedField:
    """Two boxes. The scenario gets today's value, and the sum as the plan's. Implements `Part`.

    An empty box is 0, or for a limit that there is none.
    """

    def __init__(self, session: Session, draft: Draft, keys: TodayAndAdded, title: str = "") -> None:
        self._draft, self.keys, self._title = draft, keys, title
        self._is_limit = keys.plan.endswith("limit_w")
        empty = tr("no limit") if self._is_limit else ""
        self._boxes = [
            pn.widgets.TextInput(label=label, placeholder=empty, **WIDE)
            for label in (tr("Today"), tr("Added"))
        ]
        self._heading, self._notes = pane(), pane()
        row = box(*(session.watch(each, self._on_value) for each in self._boxes), kind="pair")
        self.view = box(self._heading, row, self._notes, kind="field")
        self.refresh()

    def refresh(self) -> None:
        draft, key = self._draft, self._draft.keys[self.keys.plan]
        plan = draft.values.get(self.keys.plan, key.value)
        today = draft.values.get(self.keys.today, plan)
        today = None if today == _NO_LIMIT else today
        added = None if plan is None else round(plan - (today or 0), 9)
        is_typing = any(name in draft.unreadable for name in self.keys)
        for widget, name, value in zip(self._boxes, self.keys, (today, added), strict=True):
            kept = widget.value if is_typing and widget.value else key.text(value)
            wrong = ["wrong"] * (name in draft.faults)
            show(widget, value=draft.unreadable.get(name, kept), css_classes=wrong)
        planned = tr("no limit") if plan is None and self._is_limit else key.with_unit(plan)
        is_known = not is_typing and (plan is not None or self._is_limit)
        total = tr("Plan: {value}", value=planned) if is_known else ""
        title = with_unit(self._title or key.name, key)
        markup.fill(self._heading, html('<p class="label">{} <span>{}</span></p>', title, total))
        fault = next(filter(None, map(draft.faults.get, self.keys)), None)
        markup.fill(self._notes, markup.fault(fault) + markup.explanation(key.help))

    def _on_value(self, _: str) -> None:
        key, texts = self._draft.keys[self.keys.plan], [(each.value or "").strip() for each in self._boxes]
        # The plan may also take away, so only the sum has to keep the bounds.
        free = key._replace(minimum=None, maximum=None)
        values = [_value_of(free, text or "0") for text in texts]
        if wrong := {
            name: text for name, text, value in zip(self.keys, texts, values, strict=True) if value is None
        }:
            for name in self.keys:
                self._draft.unreadable.pop(name, None)
            self._draft.change({}, wrong)
        else:
            today, plan = (values[0], round(sum(values), 9)) if any(texts) else (None, None)
            if self._is_limit and any(texts):
                today, plan = today if texts[0] else _NO_LIMIT, plan if texts[1] else None
            self._draft.change({self.keys.today: today, self.keys.plan: plan})


def with_unit(name: str, key: Key) -> str:
    return f"{name}, {key.shown_unit}" if key.shown_unit else name


def _assumed_price(draft: Draft, name: str) -> str:
    """Return what stands in for a device's total price, such as "500 € + 450 €/kWh"."""
    table, _, own = name.rpartition(".")
    if own != "price_eur":
        return ""
    parts = (
        key
        for other, key in draft.keys.items()
        if other.startswith((f"{table}.fixed_eur", f"{table}.eur_per_"))
    )
    return " + ".join(key.with_unit(key.value) for key in parts if key.value)


def _options(key: Key) -> dict[str, Any]:
    values = (True, False) if key.type == "switch" else key.choices or {}
    return ({tr("Default"): _NOT_SET} if key.optional else {}) | {key.text(each): each for each in values}


def _default(key: Key) -> Any:
    return _NOT_SET if key.optional or key.value is None else key.value


def _value_of(key: Key, text: str) -> Any:
    try:
        return key.parse(text)
    except ValueError:
        return None

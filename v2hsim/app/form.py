"""A question's form: the fields that matter in sight, and all others one click further."""

from collections.abc import Iterator, Sequence
from functools import partial

import panel as pn

from v2hsim.app import markup
from v2hsim.app.draft import Draft, is_within
from v2hsim.app.fields import Part
from v2hsim.app.markup import WIDE, html, pane
from v2hsim.app.parts import Fixed, Folded, Parts, field_for
from v2hsim.app.questions import OPTION, TRIPS, VEHICLES, Group
from v2hsim.app.session import Session, show
from v2hsim.app.vehicles import TripsChoice, VehicleRows
from v2hsim.core.language import tr

_CHANGED, _MOST_FOUND = "", 12


class Form(Parts):
    """All fields of a draft."""

    def __init__(self, session: Session, draft: Draft) -> None:
        self._session, self._draft = session, draft
        self._groups = Parts([self._group(group) for group in draft.question.groups])
        self._further = Folded(
            session, tr("All other settings"), lambda: [AllSettings(session, draft, self._groups)]
        )
        super().__init__([self._groups, self._further])

    def reveal_faults(self) -> None:
        """Open the other settings if something is wrong that is not in sight."""
        if set(self._draft.faults) - set(self.keys):
            self._further.fold(True)

    def _group(self, group: Group) -> Part:
        if group.is_folded:
            return Folded(self._session, tr(group.title), partial(self._fields, group))
        return Parts([Fixed(pane(html("<h2>{}</h2>", tr(group.title)))), *self._fields(group)], "group")

    def _fields(self, group: Group) -> Sequence[Part]:
        return [self._field(key) for key in group.keys]

    def _field(self, key: object) -> Part:
        if key == VEHICLES or (key == TRIPS and self._draft.entries):
            return VehicleRows(self._session, self._draft)
        if key == TRIPS:
            return TripsChoice(self._session, self._draft)
        return field_for(self._session, self._draft, key)  # type: ignore[arg-type]


class AllSettings(Parts):
    """Every key of the scenario, by its table or by a search. It begins with those that are set or wrong."""

    def __init__(self, session: Session, draft: Draft, in_sight: Part) -> None:
        self._session, self._draft, self._in_sight, self._fields = session, draft, in_sight, Parts()
        self._search = pn.widgets.TextInput(label=tr("Search the settings"), **WIDE)
        self._topic = pn.widgets.Select(label=tr("Or choose a topic"), options=self._topics(), **WIDE)
        session.watch(self._search, self._on_search)
        session.watch(self._topic, self._on_topic)
        super().__init__([Fixed(self._search), Fixed(self._topic), self._fields], "group")
        self._on_topic(_CHANGED)

    def refresh(self) -> None:
        if (topics := self._topics()) != self._topic.options:  # a class of vehicle came or went
            show(self._topic, options=topics, value=_CHANGED)
            self._on_topic(_CHANGED)
        super().refresh()

    def _topics(self) -> dict[str, str]:
        tables = {key.table_label: key.table for key in self._draft.keys.values() if key.table}
        return {tr("Those that are set"): _CHANGED} | tables

    def _on_topic(self, table: str) -> None:
        show(self._search, value="")
        keys = [name for name, key in self._draft.keys.items() if key.table == table]
        if table == _CHANGED:
            self._list(list(self._changed()), tr("These values differ from the defaults."))
        else:
            self._list(keys, self._draft.keys[keys[0]].table_help)

    def _changed(self) -> Iterator[str]:
        draft, in_sight = self._draft, set(self._in_sight.keys)
        for key in dict.fromkeys([*draft.faults, *draft.values]):
            is_no_file = draft.keys.get(key) and draft.keys[key].type == "file" and key not in draft.faults
            if key in draft.keys and key not in in_sight and not (is_no_file and draft.values[key] == "none"):
                yield key

    def _on_search(self, text: str) -> None:
        if not (words := text.casefold().split()):
            self._on_topic(self._topic.value)
            return
        texts = {
            name: (f"{key.name} {name}".casefold(), key.help.casefold())
            for name, key in self._draft.keys.items()
            if not name.startswith(OPTION)
        }
        found = [name for name, both in texts.items() if all(word in " ".join(both) for word in words)]
        # Names count more than help texts, and the site's own keys more than today's or an entry's.
        found.sort(
            key=lambda name: (
                any(is_within(name, table) for table in ("existing", VEHICLES)),
                not all(word in texts[name][0] for word in words),
            )
        )
        shown = found[:_MOST_FOUND]
        self._list(shown, tr("Settings found: {count}. Shown: {shown}.", count=len(found), shown=len(shown)))

    def _list(self, keys: Sequence[str], heading: str) -> None:
        fields = [field_for(self._session, self._draft, key) for key in keys]
        self._fields.replace([Fixed(pane(markup.explanation(heading))), *fields])

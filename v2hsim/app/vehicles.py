"""The form's parts for vehicles: where one car's trips come from, and a row for each class of a fleet."""

from collections.abc import Sequence
from functools import partial

import panel as pn

from v2hsim.app import markup
from v2hsim.app.draft import TRIPS_FILE, Draft
from v2hsim.app.fields import Part
from v2hsim.app.markup import WIDE, box, html, pane
from v2hsim.app.parts import Fixed, Folded, Parts, field_for
from v2hsim.app.questions import TodayAndAdded
from v2hsim.app.session import Session
from v2hsim.app.uploads import NO_CAR
from v2hsim.core.language import tr

_ROUTINE = "mobility.routine"
_KEYS_OF_SOURCES = {
    "household": ["mobility.household", "mobility.annual_km"],
    "routine": [_ROUTINE],
    "file": [TRIPS_FILE],
    NO_CAR: [],
}
_NEW_ENTRY = {"count": 1, "existing_count": 0, "vehicle.preset": "van", "wallbox.preset": "ac"}
_MORE_OF_AN_ENTRY = [
    *("name", "mobility.annual_km", "mobility.duty", "trips.file"),
    *("vehicle.capacity_kwh", "vehicle.consumption_kwh_per_100km", "wallbox.charge_w"),
    "economics.combustion.consumption_l_per_100km",
    *(
        f"economics.{kind}.{name}"
        for name in ("price_eur", "toll_eur_per_km")
        for kind in ("vehicle", "combustion")
    ),
]


class TripsChoice(Parts):
    """Trips from a kind of household, a weekly routine or a file, or no car."""

    def __init__(self, session: Session, draft: Draft) -> None:
        self._session, self._draft, self._fields = session, draft, Parts()
        file = draft.values.get(TRIPS_FILE)
        generated = "routine" if draft.values.get(_ROUTINE) else "household"
        self._source = NO_CAR if file == NO_CAR else "file" if file else generated
        names = (
            tr("A kind of household"),
            tr("A weekly routine"),
            tr("A file of trips"),
            tr("There is no car"),
        )
        options = dict(zip(names, _KEYS_OF_SOURCES, strict=True))
        select = pn.widgets.Select(label=tr("Trips come from"), options=options, value=self._source, **WIDE)
        hint = tr("The trips decide when the car is at home, and how much energy it needs.")
        choice = box(session.watch(select, self._on_source), pane(markup.explanation(hint)), kind="field")
        super().__init__([Fixed(choice), self._fields])
        self._show_fields()

    def _on_source(self, source: str) -> None:
        """What was typed for the last source is set aside, and comes back with it."""
        draft, old_keys = self._draft, _KEYS_OF_SOURCES[self._source]
        draft.set_aside |= {key: draft.values.get(key) for key in old_keys}
        values = dict.fromkeys([*old_keys, TRIPS_FILE]) | {
            key: draft.set_aside.get(key) for key in _KEYS_OF_SOURCES[source]
        }
        if source == "routine":
            values[_ROUTINE] = values[_ROUTINE] or [tr("Mon-Fri 07:30-17:00, 40 km")]
        self._source = source
        self._fields.replace(())
        draft.change(values | ({TRIPS_FILE: NO_CAR} if source == NO_CAR else {}))
        self._show_fields()

    def _show_fields(self) -> None:
        keys = _KEYS_OF_SOURCES[self._source]
        self._fields.replace([field_for(self._session, self._draft, key) for key in keys])


class VehicleRows(Parts):
    """A row for each entry of the scenario's list of vehicles, or without entries its one car."""

    def __init__(self, session: Session, draft: Draft) -> None:
        self._session, self._draft, self._rows = session, draft, Parts()
        add = session.button(tr("Add a class of vehicle"), self._add)
        super().__init__([self._rows, Fixed(add)])
        self._show_rows()

    def _add(self) -> None:
        self._draft.add_entry(_NEW_ENTRY)
        self._show_rows()

    def _remove(self, number: int) -> None:
        self._rows.replace(())
        self._draft.remove_entry(number)
        self._show_rows()

    def _show_rows(self) -> None:
        rows = [self._row(number) for number in range(1, self._draft.entries + 1)]
        self._rows.replace(rows or [TripsChoice(self._session, self._draft)])

    def _row(self, number: int) -> Part:
        session, draft, entry = self._session, self._draft, f"vehicles.{number}."
        field = partial(field_for, session, draft)
        title = pane(html("<h3>{}</h3>", tr("Class {number}", number=number)))
        remove = session.button(
            tr("Remove class {number}", number=number), partial(self._remove, number), "link"
        )

        def more() -> Sequence[Part]:
            return [field(entry + key) for key in _MORE_OF_AN_ENTRY]

        parts = [
            Fixed(box(title, remove, kind="titled")),
            field(f"{entry}vehicle.preset", tr("Vehicle")),
            field(TodayAndAdded(f"{entry}existing_count", f"{entry}count"), tr("Electric vehicles")),
            field(f"{entry}combustion_count", tr("Vehicles that stay diesel")),
            field(f"{entry}wallbox.preset", tr("Charge point")),
            Folded(session, tr("Tours, battery and prices of class {number}", number=number), more),
        ]
        return Parts(parts, "entry")

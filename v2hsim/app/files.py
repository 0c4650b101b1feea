"""The field of a file: its upload, what was understood of it, and the choices that it leaves."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from functools import partial
from typing import Any

import pandas as pd
import panel as pn

import v2hsim
from v2hsim.app import markup
from v2hsim.app.draft import TRIPS_FILE, Draft, as_list, one_or_list
from v2hsim.app.fields import Field
from v2hsim.app.markup import WIDE, box, html, pane
from v2hsim.app.preview import preview
from v2hsim.app.session import Session
from v2hsim.app.uploads import MOST_MB
from v2hsim.app.work import FILES_IN_USE
from v2hsim.core.language import tr

_KINDS = {"trips": "mobility"}
_UNDECIDED = "?"
_ANNUAL_LOAD, _TIMEZONE = "inputs.annual_load_kwh", "site.timezone"


class UploadButton:
    """A button that asks for files, and hands on the name and content of each."""

    def __init__(
        self,
        session: Session,
        label: str,
        on_files: Callable[[list[tuple[str, bytes]]], None],
        **options: Any,
    ) -> None:
        self._on_files = on_files
        self._input = pn.widgets.FileInput(
            multiple=True, label=label, css_classes=["upload"], **WIDE, **options
        )
        self.view = session.watch(self._input, self._on_value)

    def _on_value(self, contents: list[bytes] | None) -> None:
        if contents:
            files = list(zip(self._input.filename, contents, strict=True))
            self._input.clear()  # so that the same file can be chosen again
            self._on_files(files)


class FileField:
    """The upload for a key that names a file. Implements `Part`."""

    def __init__(self, session: Session, draft: Draft, key: str) -> None:
        self._session, self._draft, self._key, self.keys = session, draft, key, [key]
        self._table, self._refusal = key.removesuffix(".file"), ""
        kind = self._table.rpartition(".")[2]
        self._kind = _KINDS.get(kind, kind)
        self._reading: Any = None
        described = draft.keys[key]
        label = tr("Upload: {name}", name=described.table_label)
        limit = tr("A file may have up to {size} MB, and stays on this computer.", size=MOST_MB)
        self._notes, self._understood = pane(), box()
        self._help = markup.explanation(f"{described.table_help} {limit}")
        upload = UploadButton(session, label, self._on_files).view
        self.view = box(upload, self._notes, self._understood, kind="field")
        self.refresh()

    def refresh(self) -> None:
        draft, uploads = self._draft, self._session.uploads
        names, settings = as_list(draft.values.get(self._key)), self._settings()
        notice = markup.each('<p class="notice">{}</p>', self._notices(names))
        fault = markup.fault(self._refusal or draft.faults.get(self._key))
        markup.fill(self._notes, fault + notice + self._help)
        reading = names, settings, draft.keys[_TIMEZONE].value
        if reading == self._reading:
            return
        self._reading = reading
        if not names or not all(name in uploads for name in names):
            self._show()
            return
        self._show(pane(html('<p class="help" role="status">{}</p>', tr("Reading the file …"))))
        paths = [uploads.path(name) for name in names]
        # Several files of trips are several drivers, whereas those of a series are joined.
        source = paths[0] if self._kind == "mobility" else one_or_list(paths)

        def read() -> pd.DataFrame:
            with FILES_IN_USE:
                return v2hsim.read_input(source, self._kind, site_timezone=reading[2], **settings)

        self._session.in_background(read, partial(self._on_read, reading))

    def _notices(self, names: list[str]) -> Iterator[str]:
        """Yield what one would not expect of these files, or of having none."""
        annual = self._draft.values.get(_ANNUAL_LOAD)
        if self._kind == "load" and names and annual is not None:
            yield tr(
                "The file is scaled to the annual consumption of {energy}. Empty that field to use the file "
                "as it is.",
                energy=self._draft.keys[_ANNUAL_LOAD].with_unit(annual),
            )
        if self._kind == "mobility" and len(names) > 1:
            yield tr("Each file holds the trips of one vehicle. The first is shown below.")
        if self._kind == "prices" and names:
            yield tr("These prices take the place of the fixed import price.")
        if self._key == TRIPS_FILE and not names:
            yield tr("Until you upload a file, the trips are synthetic.")
        values = self._draft.values
        is_located = "site.latitude_deg" in values or "inputs.weather.file" in values
        if names and self._kind != "weather" and is_located and _TIMEZONE not in values:
            yield tr(
                "This preview is for a site in the time zone {zone}, but the calculation takes the zone from "
                "the coordinates or the weather file. Set “{field}” so that both agree.",
                zone=self._draft.keys[_TIMEZONE].value,
                field=self._draft.keys[_TIMEZONE].name,
            )

    def _settings(self) -> dict[str, Any]:
        """Return how the file is to be read: the keys that its table has in common with the load's."""
        own = {key.rpartition(".")[2]: value for key, value in self._draft.values.items() if self._has(key)}
        return {name: value for name, value in own.items() if name != "file"}

    def _has(self, key: str) -> bool:
        table, _, name = key.rpartition(".")
        return table == self._table and f"inputs.load.{name}" in self._draft.keys

    def _on_files(self, files: list[tuple[str, bytes]]) -> None:
        try:
            names, self._refusal = [self._session.uploads.add(*file) for file in files], ""
        except (v2hsim.InputError, OSError) as error:
            self._refusal = str(error)
            self.refresh()
            return
        # The settings of a loaded scenario are for the file that it asks for. Others were for the last file.
        is_asked_for = self._key in self._draft.faults and not any(
            name in self._session.uploads for name in as_list(self._draft.values.get(self._key))
        )
        self._draft.change(({} if is_asked_for else self._unset()) | {self._key: one_or_list(names)})

    def _unset(self) -> dict[str, None]:
        return dict.fromkeys(filter(self._has, self._draft.values))

    def _on_read(self, reading: Any, done: Future[pd.DataFrame]) -> None:
        if reading != self._reading or self._key not in self._draft.keys:
            return
        if not (error := done.exception()):
            frame = done.result()
            choices = [self._choice(name, values, True) for name, values in frame.attrs["choices"].items()]
            self._show(pane(preview(frame, self._draft.in_words)), box(*choices, kind="pair"))
            return
        message = self._draft.in_words(self._session.explained(error))
        setting, candidates = getattr(error, "setting", None), getattr(error, "candidates", ())
        if f"{self._table}.{setting}" not in self._draft.keys:
            self._show(pane(markup.fault(tr("This file cannot be read. {reason}", reason=message))))
        elif candidates:
            question = html(
                '<p class="notice" role="alert">{}</p>', tr("The file leaves this open. Please choose.")
            )
            reason = html('<p class="help">{}</p>', message)
            self._show(pane(question), self._choice(str(setting), candidates, decided=False), pane(reason))
        else:
            key = f"{self._table}.{setting}"
            field = Field(self._session, self._draft, key, self._draft.keys[key].label)
            self._show(pane(markup.fault(message)), field.view)

    def _choice(self, setting: str, candidates: Iterable[Any], decided: bool) -> pn.widgets.Select:
        """Return a list of the values for a setting. If the reader has `decided`, it took the first."""
        key = f"{self._table}.{setting}"
        described = self._draft.keys[key]
        options = {} if decided else {tr("Please choose"): _UNDECIDED}
        options |= {described.text(value): value for value in candidates}
        select = pn.widgets.Select(label=described.label, options=options, **WIDE)
        return self._session.watch(select, lambda value: self._draft.change({key: value}))

    def _show(self, *parts: Any) -> None:
        names = as_list(self._draft.values.get(self._key))
        remove = self._session.button(
            tr("Remove the file"), lambda: self._draft.change(self._unset()), "link"
        )
        chosen = box(pane(html('<p class="label">{}</p>', ", ".join(names))), remove, kind="titled")
        self._understood.param.update(objects=[chosen, *parts] if names else [], visible=bool(names))

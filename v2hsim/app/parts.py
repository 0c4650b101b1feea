"""Parts of the form that hold other parts."""

from collections.abc import Callable, Sequence

from v2hsim.app.draft import Draft
from v2hsim.app.fields import Field, Part, TodayAndAddedField
from v2hsim.app.files import FileField
from v2hsim.app.markup import box
from v2hsim.app.questions import TodayAndAdded
from v2hsim.app.session import Session


def field_for(session: Session, draft: Draft, key: str | TodayAndAdded, label: str = "") -> Part:
    if isinstance(key, TodayAndAdded):
        return TodayAndAddedField(session, draft, key, label)
    if draft.keys[key].type == "file":
        return FileField(session, draft, key)
    return Field(session, draft, key, label)


class Parts:
    """Parts one below the other. Implements `Part`."""

    def __init__(self, parts: Sequence[Part] = (), kind: str = "stack") -> None:
        self.view = box(kind=kind)
        self.replace(parts)

    def replace(self, parts: Sequence[Part]) -> None:
        self._parts, self.view.objects = parts, [part.view for part in parts]

    @property
    def keys(self) -> Sequence[str]:
        return [key for part in self._parts for key in part.keys]

    def refresh(self) -> None:
        for part in self._parts:
            part.refresh()


class Fixed:
    """Something in the form that has no key. Implements `Part`."""

    keys: Sequence[str] = ()

    def __init__(self, view: object) -> None:
        self.view = view

    def refresh(self) -> None:
        """It shows nothing of the draft."""


class Folded:
    """Parts that are one click away, and are made only then. Implements `Part`."""

    def __init__(self, session: Session, title: str, make: Callable[[], Sequence[Part]]) -> None:
        self._title, self._make, self._inside, self.is_open = title, make, Parts(), False
        self._button = session.button(f"▸ {title}", lambda: self.fold(not self.is_open), "fold")
        self.view = box(self._button)

    def fold(self, is_open: bool) -> None:
        self.is_open = is_open
        self._button.label = f"{'▾' if is_open else '▸'} {self._title}"
        self._inside.replace(self._make() if is_open else ())
        self.view.objects = [self._button, *[self._inside.view] * is_open]

    @property
    def keys(self) -> Sequence[str]:
        return self._inside.keys

    def refresh(self) -> None:
        self._inside.refresh()

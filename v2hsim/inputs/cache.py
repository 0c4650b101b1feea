"""A cache of what was read, aligned or generated, so that all runs of a study share the same objects."""

from collections.abc import Callable
from typing import Any, TypeVar

from v2hsim.core.errors import InputError

Result = TypeVar("Result")


class InputCache:
    """Results of calls by their arguments. An `InputError` is cached too, so a bad file is read only once."""

    def __init__(self) -> None:
        self._kept: dict[tuple, Any] = {}

    def once(self, function: Callable[..., Result], *args: Any, **options: Any) -> Result:
        """Call `function`, or return the result of an earlier call with the same arguments."""
        return self.keep((function, args, *options.items()), lambda: function(*args, **options))

    def keep(self, key: tuple, make: Callable[[], Result]) -> Result:
        if key not in self._kept:
            try:
                self._kept[key] = make()
            except InputError as error:
                self._kept[key] = error
        if isinstance(kept := self._kept[key], InputError):
            raise kept.reworded(str(kept))
        return kept

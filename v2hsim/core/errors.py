"""What users are told: the one error that they are meant to see, and the log of notes and warnings."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """Something that the user must correct. The message names the cause and the cure.

    Attributes
    ----------
    setting : str or None
        If a file was refused for want of a setting: the keyword of `inspect`, and key in `[inputs.load]`.
    candidates : tuple
        Values for that setting, the most likely first. There are none if it takes free text.

    Examples
    --------
    >>> try:
    ...     v2hsim.inspect("meter.csv", "load")
    ... except v2hsim.InputError as error:
    ...     print(error.setting, error.candidates)
    """

    def __init__(self, *args: object, setting: str | None = None, candidates: Iterable[Any] = ()) -> None:
        super().__init__(*args)
        self.setting, self.candidates = setting, tuple(dict.fromkeys(candidates))

    def reworded(self, message: str) -> "InputError":
        """Return an error with another message, and the same setting and candidates."""
        return InputError(message, setting=self.setting, candidates=self.candidates)


def suggestion(wrong: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choice nearest to `wrong`, or all of them if none is near."""
    choices = list(choices)
    if nearest := get_close_matches(wrong, choices, n=1):
        return f"Did you mean {nearest[0]}?"
    return f"Choose from: {', '.join(choices)}."


def no_effect(names: Sequence[str], reason: str) -> str:
    """The note on options or scenario keys that do nothing."""
    return f"{', '.join(names)}: {'It has' if len(names) == 1 else 'They have'} no effect, as {reason}."


def log() -> Any:
    """Return the package's logger. It is imported here, since `v2hsim --help` has no use for it."""
    import logging

    return logging.getLogger("v2hsim")

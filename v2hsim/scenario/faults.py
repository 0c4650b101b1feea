"""What is wrong with a scenario's values: one message for the terminal, and one for each field of a form."""

from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from v2hsim.core.errors import InputError
from v2hsim.core.language import SOURCE_LANGUAGE, current_language, tr, translatable

ALL_KEYS_HINT = translatable("`v2hsim init --all` writes a file with all keys.")
_NUMBER, _WHOLE = translatable("it must be a number"), translatable("it must be a whole number")
_SWITCH, _TEXT = translatable("it must be true or false"), translatable("it must be text in quotes")
_BY_TYPE = {
    "greater_than": translatable("it must be greater than {gt:.12g}"),
    "greater_than_equal": translatable("it must be at least {ge:.12g}"),
    "less_than": translatable("it must be less than {lt:.12g}"),
    "less_than_equal": translatable("it must be at most {le:.12g}"),
    "multiple_of": translatable("it must be a multiple of {multiple_of:.12g}"),
    "finite_number": translatable("it must be a finite number"),
    "literal_error": translatable("it must be one of {expected}"),
    "string_too_long": translatable("it must have at most {max_length} characters"),
    "too_long": translatable("the list must have at most {max_length} items"),
    "too_short": translatable("the list must have at least {min_length} items"),
    "model_type": translatable("it must be a table in curly brackets"),
    **dict.fromkeys(("float_type", "float_parsing"), _NUMBER),
    **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), _WHOLE),
    **dict.fromkeys(("bool_type", "bool_parsing"), _SWITCH),
    **dict.fromkeys(("string_type", "string_unicode"), _TEXT),
}
"""What pydantic's messages say, by their type. pydantic has them only in English."""


class ScenarioError(InputError):
    """A scenario has a wrong key or value.

    Attributes
    ----------
    faults : dict
        A message for each dotted key that is wrong. A rule over several keys is listed under their table,
        such as "site" or "vehicles.2", and one over the whole scenario under "".
    """

    def __init__(self, message: str, faults: Mapping[str, str] | None = None) -> None:
        super().__init__(message)
        self.faults = dict(faults or {"": _sentence(message)})

    @classmethod
    def at(cls, key: str, message: str) -> "ScenarioError":
        return cls(message, {key: _sentence(message)})


def nearest(wrong: str, choices: Iterable[str], prefix: str = "") -> str:
    """Return a question that offers the choice nearest to `wrong`, or nothing if none is near."""
    found = get_close_matches(wrong, list(choices), n=1)
    return tr("Did you mean {choice}?", choice=prefix + found[0]) if found else ""


def explained(error: ValidationError, is_key: Callable[[str], bool], *within: str | int) -> ScenarioError:
    """Return pydantic's findings in our words. `within` leads to the table that it has checked."""
    lines: dict[str, None] = {}
    faults: dict[str, dict[str, None]] = {}
    for fault in (each for each in error.errors() if each["type"] != "default_factory_not_called"):
        parts = [str(part + 1 if isinstance(part, int) else part) for part in (*within, *fault["loc"])]
        place, message = ".".join(parts), _message(fault)
        lines[line := _line(fault, place, message)] = None
        # A fault in an item of a list belongs to the list's key, and its message must name the item.
        starts = (".".join(parts[:end]) for end in range(2, len(parts)))
        key = next(filter(is_key, starts), place)
        is_item = any(isinstance(part, int) for part in fault["loc"][key.count(".") + 1 - len(within) :])
        cause = fault.get("ctx", {}).get("error")
        own = {key: line if is_item else _sentence(message)}
        for name, text in (cause.faults if isinstance(cause, ScenarioError) else own).items():
            faults.setdefault(name, {})[text] = None
    return ScenarioError("\n".join(lines), {key: " ".join(texts) for key, texts in faults.items()})


def _message(fault: ErrorDetails) -> str:
    if fault["type"] == "tuple_type":
        return tr("it must be a list in square brackets")
    if fault["type"] == "value_error" or current_language() == SOURCE_LANGUAGE:
        return fault["msg"].removeprefix("Value error, ").replace("Input should", "it must").rstrip(".")
    details = fault.get("ctx", {})
    if "expected" in details:
        details["expected"] = details["expected"].replace("' or '", "', '")
    known = _BY_TYPE.get(fault["type"])
    return tr(known, **details) if known else tr("this value is not valid")


def _line(fault: ErrorDetails, key: str, message: str) -> str:
    if not key:
        return f"{message}."
    if fault["type"] == "missing":
        missing = tr("{key} is missing.", key=key)
        return missing + " " + tr("A curve is [a, b, c].") if "loss_w" in key else missing
    if fault["type"] == "extra_forbidden":
        return not_a_key(key, tr(ALL_KEYS_HINT))
    if isinstance(fault["input"], Mapping):
        return f"[{key}]: {message}."
    return f"{key} = {fault['input']!r}: {message}."


def not_a_key(key: str, hint: str) -> str:
    return tr("{key} is not a scenario key.", key=key) + f" {hint}"


def _sentence(message: str) -> str:
    """Return a message with a capital, unless it begins with a key, and with a full stop."""
    if message.partition(" ")[0].rstrip(",").isalpha():
        message = message[0].upper() + message[1:]
    return message if message.endswith((".", "?")) else f"{message}."

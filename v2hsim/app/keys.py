"""What a field needs to know of a scenario key or of a study's option, and its value as text."""

import json
import tomllib
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from babel.numbers import NumberFormatError, parse_decimal

from v2hsim import Scenario
from v2hsim.app.questions import COUNT, FIRST, LAST, OPTION, VARIED
from v2hsim.core.language import current_language, number, tr


class Key(NamedTuple):
    """A row of `Scenario.describe`."""

    name: str
    help: str
    type: str = "number"
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    is_share: bool = False
    optional: bool = True
    value: Any = None
    choices: Mapping[str, str] | None = None
    label: str = ""
    table: str = ""
    table_label: str = ""
    table_help: str = ""

    @property
    def is_number(self) -> bool:
        return self.type in ("number", "integer")

    @property
    def shown_unit(self) -> str:
        return "%" if self.is_share else self.unit

    def text(self, value: Any) -> str:
        """Return a value as it is typed. The lines of a list of texts stand for its items."""
        if isinstance(value, bool):
            return tr("yes") if value else tr("no")
        if isinstance(value, int | float):
            return number(value * 100 if self.is_share else value, ".12g")
        if isinstance(value, list):
            return "\n".join(value) if all(isinstance(each, str) for each in value) else _as_toml(value)
        return "" if value is None else (self.choices or {}).get(value, str(value))

    def parse(self, text: str) -> Any:
        """Return the value of a text, or raise a `ValueError` that tells the user what to type."""
        if self.is_number:
            return self.within_bounds(self.parse_number(text))
        if self.type != "list":
            return text.strip()
        if not text.lstrip().startswith("["):
            return [line.strip() for line in text.splitlines() if line.strip()]
        try:
            return tomllib.loads(f"value = {text.strip()}")["value"]
        except (ValueError, RecursionError):
            raise ValueError(tr("Write a list as in [1.5, 2, 3], with decimal points.")) from None

    def parse_number(self, text: str) -> float:
        plain = text.strip().removesuffix(self.shown_unit).replace("−", "-")
        try:
            value = parse_decimal("".join(plain.split()), current_language(), strict=True)
        except NumberFormatError:
            value = Decimal("NaN")
        if not value.is_finite() or abs(value.adjusted()) > 30:
            raise ValueError(tr("Enter a number, such as {example}.", example=12.5))
        value /= 100 if self.is_share else 1
        return int(value) if value == int(value) else float(value)

    def within_bounds(self, value: float) -> float:
        if self.type == "integer" and value != int(value):
            raise ValueError(tr("Enter a whole number."))
        if self.minimum is not None and value < self.minimum:
            raise ValueError(tr("Enter {bound} or more.", bound=self.with_unit(self.minimum)))
        if self.maximum is not None and value > self.maximum:
            raise ValueError(tr("Enter {bound} or less.", bound=self.with_unit(self.maximum)))
        return value

    def with_unit(self, value: Any) -> str:
        return f"{self.text(value)} {self.shown_unit}".strip()


def _as_toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{name} = {_as_toml(each)}" for name, each in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_as_toml, value))}]"
    return json.dumps(value, ensure_ascii=False, default=str)


def describe(scenario: Scenario, varied: str | None) -> dict[str, Key]:
    """Return the scenario's keys and the studies' options. `varied` is the key that a sweep changes."""
    table = scenario.describe()
    keys = {key: Key(*row) for key, *row in table[list(Key._fields)].itertuples()}
    numbers = {key: each.name for key, each in keys.items() if each.is_number}
    ranged = keys.get(varied or "", Key("", ""))._replace(value=None, optional=False, table="")
    return keys | {
        f"{OPTION}max_pv": Key(
            tr("Most PV that there is room for"),
            tr("The search tries no larger plant. If it is not set, the consumption decides."),
            unit="kWp",
            minimum=0,
        ),
        f"{OPTION}min_autarky": Key(
            tr("Least autarky"),
            tr("Only systems that cover this share of the demand count. With hydrogen, the default is 99 %."),
            minimum=0,
            maximum=1,
            is_share=True,
        ),
        f"{OPTION}repeats": Key(
            tr("Drivers of each kind"),
            tr("So many synthetic families and as many retirees are simulated, unless you give trips."),
            "integer",
            minimum=1,
            maximum=500,
            value=50,
        ),
        VARIED: Key(
            tr("Parameter"),
            tr("The setting that changes from run to run. All others stay as they are."),
            "choice",
            optional=False,
            choices=dict(sorted(numbers.items(), key=lambda pair: pair[1].casefold())),
        ),
        FIRST: ranged._replace(name=tr("From"), help=tr("The parameter's value in the first run.")),
        LAST: ranged._replace(name=tr("To"), help=tr("The parameter's value in the last run.")),
        COUNT: Key(
            tr("Number of values"),
            tr("They are spread evenly from the first to the last."),
            "integer",
            minimum=2,
            maximum=100,
            optional=False,
        ),
    }

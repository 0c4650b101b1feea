"""Keeps a study from charging one quoted price for a device whose size it varies."""

from collections.abc import Iterable

from v2hsim.core.errors import InputError
from v2hsim.core.language import tr
from v2hsim.economics.inventory import connection, devices
from v2hsim.results.stored_texts import PURCHASES, retold
from v2hsim.scenario.schema import Scenario


def refuse_quotes(scenarios: Iterable[Scenario]) -> None:
    """Refuse one quoted price for several sizes of a device, since the largest would always win."""
    names: dict[tuple[str, str, float], str] = {}
    for scenario in scenarios:
        for prefix, entry in scenario.entries_in_use().items():
            # A machine comes before its stack, which shares its kind and its quote.
            by_kind = {each.kind: each for each in reversed(devices(scenario, [entry.wallbox]))}
            if scenario.economics.baseline == "existing":
                by_kind |= {each.kind: each for each in connection(scenario)}
            for device in reversed(by_kind.values()):
                quote_eur = scenario[key := f"economics.{device.kind}.price_eur"]
                if quote_eur is None:
                    continue
                if (first := names.setdefault((prefix, key, quote_eur), device.name)) != device.name:
                    raise InputError(
                        tr(
                            "{key} is the price of one size, but the size varies ({first}; {second}). "
                            "Remove it, and set economics.{kind}.fixed_eur and the price per unit beside "
                            "it.",
                            key=key,
                            first=retold(first, PURCHASES),
                            second=retold(device.name, PURCHASES),
                            kind=device.kind,
                        )
                    )

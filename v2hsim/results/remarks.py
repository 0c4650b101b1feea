"""Notes on scenario keys that were set but have no effect. `unused_keys` knows which those are."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import attrgetter
from typing import NamedTuple

from v2hsim.battery import PRESETS, BatterySettings
from v2hsim.core.currency import EURO, is_same_currency
from v2hsim.core.language import tr, tr_plural
from v2hsim.core.parameters import Section
from v2hsim.economics.charge_points import charge_points
from v2hsim.results.hints import RunResult, StudyResult
from v2hsim.results.stored_texts import NOTES, retold
from v2hsim.results.unused_keys import OF_THE_FLEET_MIX, tables_of_other_commands, unused_keys
from v2hsim.scenario.given import given_keys
from v2hsim.scenario.schema import Scenario, dotted
from v2hsim.scenario.vehicles import VehicleEntry
from v2hsim.wallbox import wallbox_purchase

_DEFAULTS, _ENTRY_DEFAULTS = Scenario(), VehicleEntry()
LARGE_BATTERY_KWH = 22
"""Beyond this, the default rating is less than 0.5 C."""
LARGE_PV_RATIO = 1.5
"""Of the PV's peak power to the inverter's DC rating. Beyond this, clipping takes several per cent."""


class Request(NamedTuple):
    """What the user asked of a study. A results file does not keep it."""

    typed: Sequence[str]
    """The keys that options set or vary. An input that is given counts as its key `file`."""
    scenarios: Sequence[Scenario]
    """As they were given, before the study made its variants of them."""
    notes: Sequence[str]
    """On options that do nothing."""
    alike: Sequence[str]
    """The varied keys whose values all gave the same KPIs."""


def scenario_notes(result: StudyResult, runs: Sequence[RunResult]) -> Iterator[str]:
    """Options and settings that do not do what they seem to, in these runs of the study."""
    request, keys_by_reason = result.request, defaultdict(list)
    yield from (retold(note, NOTES) for note in (request.notes if request else ()))
    reasons = dict.fromkeys(request.alike if request else (), tr("all values tried give the same results"))
    for key, reason in (reasons | _reasons(result, runs)).items():
        keys_by_reason[reason].append(key)
    for reason, keys in keys_by_reason.items():
        yield tr_plural(
            "{keys}: It has no effect, as {reason}.",
            "{keys}: They have no effect, as {reason}.",
            len(keys),
            keys=", ".join(keys),
            reason=reason,
        )
    for run in runs:
        yield from _on_vehicles(run)
        yield from _on_battery(run.scenario)
        yield from _on_points(run)
    if runs and not is_same_currency(result.currency, EURO):
        yield from _on_default_prices(result, runs[-1])


def _on_default_prices(result: StudyResult, run: RunResult) -> Iterator[str]:
    """Name the prices that count in a run of another currency, but that the user has not set."""
    given = set(given_keys(run.scenario))
    values = dotted(run.scenario.model_dump(include={"tariff"}))
    keys = [key for key, value in values if "eur_per" in key and value and key not in given]
    unused = unused_keys(result, run, keys)
    keys = [key for key in keys if key not in unused]
    keys += [tr("any price in economics that is not set")] * (
        "economics" not in tables_of_other_commands(run)
    )
    if keys:
        yield (
            tr(
                "tariff.currency: Nothing is converted, so German defaults count as {currency} for {keys}. "
                "Set your own.",
                currency=run.currency,
                keys=", ".join(keys),
            )
        )


def _reasons(result: StudyResult, runs: Sequence[RunResult]) -> dict[str, str]:
    """Return the user's keys that no run uses, each with the reason."""
    typed = result.request.typed if result.request else result.details.get("varied", ())
    # A scenario file may serve several commands.
    others = tuple(f"{table}." for table in tables_of_other_commands(runs[0])) if runs else ()
    others += (*OF_THE_FLEET_MIX.split(), "existing.") if "economics." in others else ()
    written = sorted(key for key in _written(result, runs) if not _plain(key).startswith(others))
    keys, reasons = list(dict.fromkeys([*typed, *written])), dict[str, str]()
    # The last run is the most complete one in most studies, so its reasons are given.
    for run in reversed(runs):
        if not keys:
            break
        unused, given = unused_keys(result, run, keys), {*typed, *given_keys(run.scenario)}
        keys = [key for key in keys if key in unused or key not in given]
        reasons = {key: reason for key, reason in unused.items() if key in given} | reasons
    return {key: reasons[key] for key in keys if key in reasons}


def _written(result: StudyResult, runs: Sequence[RunResult]) -> set[str]:
    """Return the keys that the user's scenarios change. In a results file, they are those of all runs."""
    if result.request:
        return set().union(*map(_changed, result.request.scenarios))
    scenarios = {id(run.scenario): run.scenario for run in runs}
    shared = reduce(set.intersection, map(_changed, scenarios.values())) if runs else set()
    # The file also holds the duty that an entry's vehicle preset has filled in.
    return {key for key in shared if not key.endswith(".mobility.duty")}


def _changed(scenario: Scenario) -> set[str]:
    """Return the keys that are given with another value than their default."""
    tables: dict[str, tuple[Section, Section]] = {"": (scenario, _DEFAULTS)}
    tables |= {f"vehicles.{n}.": (entry, _ENTRY_DEFAULTS) for n, entry in enumerate(scenario.vehicles, 1)}
    return {
        prefix + key
        for prefix, (own, usual) in tables.items()
        for key in given_keys(own)
        if key == _plain(key) and attrgetter(key)(own) != attrgetter(key)(usual)
    }


def _plain(key: str) -> str:
    """Return the key without the prefix of its entry."""
    return key.split(".", 2)[2] if key.startswith("vehicles.") else key


def _on_battery(scenario: Scenario) -> Iterator[str]:
    battery, make = scenario.battery, PRESETS[scenario.battery.preset].inverter
    is_rated = battery.c_rate or battery.model_fields_set >= {"charge_w", "discharge_w"}
    if battery.capacity_kwh > LARGE_BATTERY_KWH and not is_rated:
        rating_kw = BatterySettings(preset=battery.preset).rating_kw
        yield (
            tr(
                "battery.capacity_kwh: A battery of over {size} kWh is left at the default rating of "
                "{rating:.3g} kW. Set battery.c_rate, or both ratings.",
                size=LARGE_BATTERY_KWH,
                rating=rating_kw,
            )
        )
    is_the_presets = scenario.losses.sizing and scenario.inverter.input_w is None
    if make and is_the_presets and scenario.pv.size_kwp * 1000 > LARGE_PV_RATIO * make.input_limit_w:
        yield (
            tr(
                "battery.preset: The inverter of {preset} does not grow with the PV, and loses all DC power "
                "above {limit:.1f} kW. Set inverter.input_w for a larger one.",
                preset=battery.preset,
                limit=make.input_limit_w / 1000,
            )
        )


def _on_points(run: RunResult) -> Iterator[str]:
    """Say where more points are bought than the scenario seems to state."""
    charging = run.scenario.charging
    if "economics" in tables_of_other_commands(run) or not (charging.points or charging.dc_points):
        return
    bought = charge_points(run.scenario, run.inputs)
    dc = sum(not each.is_ac for each in bought)
    if charging.points and len(bought) > charging.points and None in (charging.ac_points, charging.dc_points):
        yield (
            tr(
                "charging.points: Any {points} of the vehicles may be plugged in together, so {ac} AC and "
                "{dc} DC points are bought. For fewer, set charging.ac_points and charging.dc_points.",
                points=charging.points,
                ac=len(bought) - dc,
                dc=dc,
            )
        )
    if charging.dc_points and dc > charging.dc_points:
        yield tr(
            "charging.dc_points: A one-way point cannot replace a bidirectional one, so {dc} are bought.",
            dc=dc,
        )


def _on_vehicles(run: RunResult) -> Iterator[str]:
    entries, sizes = run.inputs.entries(run.scenario), defaultdict(set)
    for vehicle, entry in zip(run.inputs.vehicles, entries, strict=True):
        strategy = run.scenario.strategy_of(entry)
        if entry.strategy and strategy.solver:
            yield tr(
                "{vehicle}: {strategy} decides for all vehicles, in place of {own}.",
                vehicle=vehicle.name,
                strategy=strategy.name,
                own=entry.strategy,
            )
        elif entry.strategy not in (None, strategy.name):
            yield tr(
                "{vehicle}: Visitors follow solar or on-arrival, and not {strategy}.",
                vehicle=vehicle.name,
                strategy=entry.strategy,
            )
        never_sleeps = strategy.sleep_after_s is None and entry.vehicle.sleep_after_s is None
        is_fine = entry.wallbox.discharge_w or strategy.charges_on_arrival or strategy.solver
        if never_sleeps and not is_fine:
            yield tr(
                "control.strategy: Even at a one-way wallbox, {strategy} keeps a car awake. Try solar.",
                strategy=strategy.name,
            )
    if len(entries) > 1 and "economics" not in tables_of_other_commands(run):
        for entry in entries:
            sizes[wallbox_purchase(entry.wallbox, run.scenario.economics).kind].add(entry.wallbox.rating_kw)
    for kind in sizes:
        if len(sizes[kind]) > 1 and run.scenario[key := f"economics.{kind}.price_eur"] is not None:
            yield tr("{key}: Each of these charge points costs that, although their ratings differ.", key=key)

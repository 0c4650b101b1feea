"""`v2hsim compare`: systems side by side."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, field
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from v2hsim.core.language import tr, translatable
from v2hsim.results.hints import DataFrame, Kpis, Scenario, StudyResult
from v2hsim.results.summary import means, side_by_side, value_text
from v2hsim.studies.options import ScenarioSource, option
from v2hsim.studies.plan import Plan, Setup, Variant
from v2hsim.studies.study import Study
from v2hsim.views.parts import Plot, TitledTable, drawn_by
from v2hsim.views.wording import NOTABLE_EUR, money

DEFAULT_BATTERY_KWH = 10
QUICK_VEHICLE_DAYS = 2 * 366
"""A fleet of up to this size gets the row optimum, whose time grows faster than the fleet."""
_NOISE_EUR = 1e-6
_OF_A_PURCHASE = ["net_present_value_eur", "payback_years", "saving_from_discharging_eur"]
_OF_A_PURCHASE += ["max_wallbox_premium_eur", "net_cost_eur", "autarky"]


class Compare(Study, kw_only=False):
    """Set systems side by side.

    Two or more scenario files are compared with each other. From one, or none, the usual systems are made.
    With --economics those are what a buyer chooses from: a one-way or a bidirectional wallbox, with or
    without a home battery.
    """

    name = "compare"
    example = 'v2hsim.compare().summary.set_index("system")["net_cost_eur"]'
    plots: ClassVar = {"systems": Plot(drawn_by("spread.systems"), "The systems side by side", "kpi")}
    labels: ClassVar = {"possible_saving_share": "of possible", "saving_vs_baseline_eur": "saving"}
    meanings: ClassVar = {
        "system": "The name of the system.",
        "possible_saving_share": (
            "The saving against charging on arrival, as a share of the most that any control of the same "
            "devices could save."
        ),
        "saving_vs_baseline_eur": (
            "How much lower the net cost is than that of the system that charges on arrival, or else of the "
            "first system."
        ),
    }
    compares_variants = answer_first = describes_any_runs = True

    scenario: ScenarioSource = field(default=None, init=False)  # `scenarios` takes its place
    scenarios: ScenarioSource | Sequence[ScenarioSource] | Mapping[str, ScenarioSource] = option(
        "A TOML file or a Scenario, a list of them, or a dict of them by name.",
        "[SCENARIO.toml]...",
        repeatable=True,
        parse=lambda files: files[0] if len(files) == 1 else files,
    )
    _: KW_ONLY
    economics: bool = option("Compare investments, over their life.", default=False)

    def setup(self, scenario: ScenarioSource = None) -> Setup:
        first: Any = next(iter(_named(self.scenarios).values()), self.scenarios)
        return super().setup(first)

    def plan(self, setup: Setup) -> Plan:
        variants = []
        for name, scenario in _named(self.scenarios).items():
            own = super().setup(scenario)
            variants.append(Variant({"system": name}, own.scenario, profiles=own.profiles))
        if self.economics:
            return self._of_investments(setup, variants)
        usual = partial(_of_a_fleet, setup) if setup.scenario.vehicles else _of_one_car
        return Plan(
            self.name, setup.sources, variants or _around(setup, setup.scenario, usual), setup.profiles
        )

    def _of_investments(self, setup: Setup, given: list[Variant]) -> Plan:
        """Return the plan of the `given` systems against the first of them, or that of a buyer's choices.

        If all name the baseline existing, they are set against today's site instead.
        """
        from v2hsim.economics.baselines import as_baseline_of
        from v2hsim.studies.appraisal import appraised

        has_car = any(profile.has_car for profile in setup.profiles)
        if all(
            each.scenario.economics.baseline == "existing" for each in given or [Variant({}, setup.scenario)]
        ):
            variants = given or _around(setup, setup.scenario, partial(_to_buy, has_car=has_car))
            today = None if given else as_baseline_of(setup.scenario, [each.scenario for each in variants])
            return appraised(
                Plan(self.name, setup.sources, variants, setup.profiles), today, as_it_is_today=True
            )
        # All rows share one of these two baselines, since neither has a battery.
        baseline = "grid" if setup.scenario.economics.baseline == "grid" else "one-way"
        scenario = setup.scenario.with_settings({"economics.baseline": baseline})
        variants = given or _around(setup, scenario, partial(_to_buy, has_car=has_car))
        plan, systems = Plan(self.name, setup.sources, variants, setup.profiles), [v.scenario for v in given]
        return appraised(plan, as_baseline_of(setup.scenario, systems) if given else None)

    @classmethod
    def summary(cls, result: StudyResult) -> DataFrame:
        kpis = [*side_by_side(result), *result.table.filter(["possible_saving_share", "investment_eur"])]
        table = means(cls.comparable(result), ["system"], kpis)
        costs_eur = table.set_index("system")["net_cost_eur"]
        return table.assign(saving_vs_baseline_eur=costs_eur[_baseline(table)] - table["net_cost_eur"])

    @classmethod
    def tables(cls, result: StudyResult) -> Iterator[TitledTable]:
        """Each run's own savings have baselines that differ from row to row, and are left out."""
        table = cls.summary(result)
        own = ["saving_eur", "saving_vs_solar_eur", "saving_from_discharging_eur", "max_wallbox_premium_eur"]
        shown = table.drop(columns=own, errors="ignore")
        savings_eur = shown.pop("saving_vs_baseline_eur")
        shown.insert(list(shown).index("net_cost_eur") + 1, savings_eur.name, savings_eur)
        yield TitledTable(
            tr("Savings are against: {baseline}", baseline=value_text(_baseline(table), "system")), shown
        )

    @classmethod
    def tiles(cls, result: StudyResult) -> DataFrame:
        """Of investments, those of the best purchase, which the first sentence names."""
        table = cls.comparable(result)
        if (best := _best_purchase(table, result)) is not None:
            return table[table["system"] == best].filter(_OF_A_PURCHASE)
        return cls.summary(result).filter(["saving_vs_baseline_eur", "net_cost_eur", "net_present_value_eur"])

    @classmethod
    def sentences(cls, result: StudyResult) -> list[str]:
        from v2hsim.views.investment import investment_tally
        from v2hsim.views.sentences import cheapest, discharging

        table = cls.summary(result)
        if "possible_saving_share" in table and len(table) > 1:
            bounds = [run.labels["system"] for run in result.runs if run.scenario.strategies()[0].solver]
            table = table[~table["system"].isin(bounds)]
        sentences = cheapest(result, table, ["system"])
        if "saving_from_discharging_eur" in table and table["saving_from_discharging_eur"].notna().any():
            best = table["system"][table["saving_from_discharging_eur"].idxmax()]
            finding = discharging([run for run in result.runs if run.labels["system"] == best])[0]
            sentences.insert(
                1, tr("At best ({system}): {finding}", system=value_text(best, "system"), finding=finding)
            )
        if (best := _best_purchase(cls.comparable(result), result)) is not None:
            # With one profile, a count of the runs that pay says nothing more.
            tally = investment_tally(result)[: len(result.runs) == len(table)]
            others = [sentence for sentence in sentences if sentence not in tally]
            return [_on_best_purchase(cls.comparable(result), result, best), *others]
        return sentences


def _best_purchase(table: DataFrame, result: StudyResult) -> str | None:
    """Return the system that pays best. If none pays, the nearest of those that buy something."""
    from v2hsim.results.investment import comparison_of

    if "net_present_value_eur" not in table:
        return None
    values_eur = table.groupby("system", observed=True, sort=False)["net_present_value_eur"].mean()
    if values_eur.max() < NOTABLE_EUR:
        runs = {run.labels["system"]: run for run in result.runs}
        values_eur = values_eur.filter(
            [name for name in runs if comparison_of(result, [runs[name]]).purchases()["system"]]
        )
    return values_eur.idxmax() if len(values_eur) else None


def _on_best_purchase(table: DataFrame, result: StudyResult, system: str) -> str:
    from v2hsim.results.investment import comparison_of
    from v2hsim.views.investment import investment_baseline

    comparison = comparison_of(
        result, [result.runs[number] for number in table.index[table["system"] == system]]
    )
    value_eur = comparison.net_present_value_eur
    text = (
        translatable(
            "The choice that pays best is: {system}. Over {years} years it costs {amount} less than "
            "{baseline}."
        )
        if value_eur >= NOTABLE_EUR
        else translatable(
            "None of the choices pays. The nearest is: {system}. Over {years} years it costs {amount} more "
            "than {baseline}."
        )
    )
    return tr(
        text,
        system=value_text(system, "system"),
        years=comparison.system.terms.project_years,
        amount=money(abs(value_eur), result.currency),
        baseline=investment_baseline(comparison),
    )


def _baseline(summary: DataFrame) -> str:
    """Return the system that all rows are compared with: the one that charges on arrival, or the first."""
    return "on-arrival" if "on-arrival" in set(summary["system"]) else summary["system"].iloc[0]


def _around(setup: Setup, scenario: Scenario, usual: Callable[[Scenario], list[Variant]]) -> list[Variant]:
    """Return the usual systems, which have no raise, hydrogen or schedule, and then the scenario itself."""
    from v2hsim.system import without_raise_or_hydrogen, without_schedule

    is_scheduled = setup.sources.has_set_points(scenario) and scenario.control.use_schedule
    plain = without_raise_or_hydrogen(without_schedule(scenario) if is_scheduled else scenario)
    variants = usual(plain)
    if plain is scenario:
        return variants
    extras = ["raise"] * scenario.raises_stores + ["hydrogen"] * scenario.has_hydrogen
    extras += ["own control"] * is_scheduled
    # The optimum of the same devices bounds a schedule too.
    related = variants[-1].related if extras == ["own control"] else {}
    return [
        *variants,
        Variant({"system": f"as given, with {' and '.join(extras)}"}, scenario, related, variants[0].derive),
    ]


def _battery_kwh(scenario: Scenario) -> float:
    own = [entry.count for entry in scenario.entries_in_use().values() if not entry.is_visitors]
    return scenario.battery.capacity_kwh or DEFAULT_BATTERY_KWH * max(sum(own), 1)


def _to_buy(scenario: Scenario, has_car: bool) -> list[Variant]:
    """Return a one-way and a bidirectional wallbox, each without and with a home battery.

    A scenario that cannot discharge gets the reference wallbox, or the strategy smart, as far as it needs to.
    """
    from v2hsim.economics.baselines import one_way_system
    from v2hsim.system import one_way_controls, with_strategy
    from v2hsim.wallbox import WallboxSettings

    battery_kwh = _battery_kwh(scenario)
    wallboxes = {"": scenario}
    if has_car:
        own = {prefix: entry for prefix, entry in scenario.entries_in_use().items() if not entry.is_visitors}
        if not any(entry.wallbox.discharge_w for entry in own.values()):
            scenario = scenario.with_settings({f"{prefix}wallbox": dict(WallboxSettings()) for prefix in own})
        if not any(each.discharges and not each.solver for each in scenario.strategies()):
            scenario = with_strategy(scenario, "smart")
        one_way = one_way_system(scenario, one_way_controls(scenario)[-1])
        wallboxes = {"one-way wallbox": one_way, "bidirectional wallbox": scenario}
    batteries = {
        "": {"capacity_kwh": 0, "reserve_kwh": 0},
        f", {battery_kwh:g} kWh battery": {"capacity_kwh": battery_kwh},
    }
    return [
        Variant(
            {"system": (wallbox + battery).lstrip(", ") or "no battery"},
            system.with_settings({"battery": keys}),
        )
        for battery, keys in batteries.items()
        for wallbox, system in wallboxes.items()
    ]


def _of_a_fleet(setup: Setup, scenario: Scenario) -> list[Variant]:
    """The fleet as it is, and with all its vehicles following each strategy that they can."""
    from v2hsim.system import with_strategy

    own = [member for member in scenario.members() if member.count and not member.is_visitors]
    best = "v2h" if any(member.wallbox.discharge_w for member in own) else "solar"
    strategies = ["on-arrival", "solar", best] + ["smart"] * bool(own)
    battery_kwh = _battery_kwh(scenario)
    plain = scenario.with_settings({"battery.capacity_kwh": 0})
    with_battery = scenario.with_settings({"battery.capacity_kwh": battery_kwh})
    systems = {
        "no PV": with_strategy(plain, "on-arrival").with_settings({"pv.peak_power_kwp": 0}),
        **{name: with_strategy(plain, name) for name in strategies},
        f"{best}, {battery_kwh:g} kWh battery": with_strategy(with_battery, best),
    }
    if scenario.model_dump() not in (system.model_dump() for system in systems.values()):
        systems["as given"] = scenario
    _, inputs = setup.sources.gather(scenario, setup.profiles[0])
    count = len(inputs.vehicles)
    if not own or inputs.has_visitors or (count > 1 and count * inputs.period.days > QUICK_VEHICLE_DAYS):
        return [Variant({"system": name}, system) for name, system in systems.items()]
    if scenario.strategies()[0].solver:
        del systems["as given"]
    optimum = with_strategy(scenario, "optimum")
    systems["optimum" + f", {battery_kwh:g} kWh battery" * bool(scenario.battery.capacity_kwh)] = optimum
    return _with_shares(systems, optimum)


def _of_one_car(scenario: Scenario) -> list[Variant]:
    """The systems of Salehi (2024, figure 3.10), and the other strategies for the scenario's own devices."""
    battery_kwh = _battery_kwh(scenario)
    other = "reference" if scenario.wallbox.preset == "measured" else "measured"
    plain = scenario.with_settings({"battery.capacity_kwh": 0, "control.strategy": "v2h"})
    on_arrival = plain.with_settings({"control.strategy": "on-arrival"})
    # The other wallbox is the preset as it is, without the changes that the scenario makes to its own.
    other_wallbox = plain.model_copy(update={"wallbox": type(plain.wallbox)(preset=other)})
    with_battery = f", {battery_kwh:g} kWh battery"
    own_battery = with_battery if scenario.battery.capacity_kwh else ""
    systems = {
        "no PV": on_arrival.with_settings({"pv.peak_power_kwp": 0}),
        "on-arrival": on_arrival,
        "v2h": plain,
        f"v2h, {other} wallbox": other_wallbox,
        f"v2h{with_battery}": plain.with_settings({"battery.capacity_kwh": battery_kwh}),
        **{
            name + own_battery: scenario.with_settings({"control.strategy": name})
            for name in ("solar", "smart", "optimum")
        },
    }
    return _with_shares(systems, systems["optimum" + own_battery])


def _with_shares(systems: Mapping[str, Scenario], optimum: Scenario) -> list[Variant]:
    """Return the systems. Those with the optimum's devices get their share of the possible saving."""
    variants = []
    for name, system in systems.items():
        same_devices = all(getattr(system, part) == getattr(optimum, part) for part in ("pv", "wallbox"))
        same_devices &= system.battery.capacity_kwh == optimum.battery.capacity_kwh
        related = {"optimum": optimum} if same_devices else {}
        variants.append(Variant({"system": name}, system, related, _share))
    return variants


def _share(own: Kpis, related: Mapping[Any, Kpis]) -> Kpis:
    """The run's saving over the largest that any control of the same devices could make."""
    baseline_eur = own["net_cost_eur"] + own["saving_eur"]
    possible_eur = baseline_eur - related["optimum"]["net_cost_eur"] if related else 0.0
    return {"possible_saving_share": own["saving_eur"] / possible_eur if possible_eur > _NOISE_EUR else None}


def _named(scenarios: Any) -> dict[str, Any]:
    """A list or dict of scenarios by name: a key, a file's stem, or else a path or number. One gives {}."""
    from v2hsim.scenario.schema import Scenario

    if isinstance(scenarios, Scenario | str | Path | None):
        return {}
    if isinstance(scenarios, Mapping):
        return {str(name): scenario for name, scenario in scenarios.items()}
    names = [
        Path(s).stem if isinstance(s, str | Path) else f"scenario {n}" for n, s in enumerate(scenarios, 1)
    ]
    return {name if names.count(name) == 1 else str(s): s for name, s in zip(names, scenarios, strict=True)}

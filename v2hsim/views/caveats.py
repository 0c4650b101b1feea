"""Sentences on what the costs of some runs do not show. Each function gives none where none applies."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean

from v2hsim.core.language import number, tr
from v2hsim.results.hints import RunResult
from v2hsim.views.wording import percent

SHORT_DAYS = 90
LARGE_BACKUP_SHARE = 0.05
"""Of the heat from pump and heater. At a COP of 3, the heater then takes a seventh of their electricity."""
_NOTABLE_KWH, _NOTABLE_KG = 0.005, 0.005


def short_period(runs: Sequence[RunResult]) -> Iterator[str]:
    if any(run.inputs.has_vehicles and run.inputs.period.days < SHORT_DAYS for run in runs):
        yield (
            tr(
                "So short a period skews costs and savings: charging on arrival starts with a full battery, "
                "and what is left in it at the end is not priced."
            )
        )


def of_strategies(runs: Sequence[RunResult]) -> Iterable[str]:
    found = []
    for run in runs:
        tariff = run.scenario.tariff
        prices_vary = any(tariff.varies(run.inputs.prices is not None))
        for strategy in run.scenario.strategies():
            found += [tr(each) for each in (strategy.caveat, *strategy.tariff_caveats(tariff, prices_vary))]
        if run.kpis.get("wear_eur"):
            found.append(tr("Costs and savings leave out the stores' wear, which is reported as wear_eur."))
    return dict.fromkeys(filter(None, found))


def unfollowed_schedule(runs: Sequence[RunResult]) -> Iterator[str]:
    """How much of a schedule or of a controller's decisions could not be followed, and why."""
    from v2hsim.scheduling import REASONS

    if not (runs := [run for run in runs if _kpi(run, "scheduled_kwh") or _kpi(run, "unfollowed_kwh")]):
        return
    scheduled_kwh, missed_kwh, *parts_kwh = (
        fmean(_kpi(run, f"{name}_kwh") for run in runs) for name in ("scheduled", "unfollowed", *REASONS)
    )
    asked = f"{_amount(scheduled_kwh)} kWh"
    asked = tr("{amount} on average", amount=asked) if len(runs) > 1 else asked
    if missed_kwh < _NOTABLE_KWH:
        yield tr("The set-points ask for {asked}, and all of it is followed.", asked=asked)
        return
    reasons = [
        tr("{amount} kWh as {reason}", amount=_amount(kwh), reason=tr(reason))
        for kwh, reason in sorted(zip(parts_kwh, REASONS.values(), strict=True), reverse=True)
        if kwh >= _NOTABLE_KWH
    ]
    missed = tr(
        "The set-points ask for {asked}, and are missed by {missed} kWh",
        asked=asked,
        missed=_amount(missed_kwh),
    )
    yield f"{missed}: {'; '.join(reasons)}." if reasons else f"{missed}."


def negative_autarky(runs: Sequence[RunResult]) -> Iterator[str]:
    if any((run.kpis["autarky"] or 0) < 0 for run in runs):
        heats = any(run.kpis.get("heat_pump_kwh") for run in runs)
        uses = tr("load, heating and driving") if heats else tr("load and driving")
        yield tr(
            "A negative autarky means that more is bought than {uses} need: losses, and what is sold or "
            "left in the stores, exceed what PV covers.",
            uses=uses,
        )


def heat_and_hydrogen(runs: Sequence[RunResult], sample: Sequence[RunResult]) -> Iterator[str]:
    """KPIs are read of all `runs`, and scenarios only of the `sample`."""
    yield from _unmet_heat(runs)
    yield from _large_backup(runs)
    yield from _emptier_tank(runs)
    if with_hydrogen := [run for run in sample if run.scenario.has_hydrogen]:
        yield from _unsettled_tank(with_hydrogen, len(runs) > 1)
        yield from _lone_machine(with_hydrogen, len(runs) > 1)


def _kpi(run: RunResult, key: str) -> float:
    """Files of earlier releases lack some."""
    return run.kpis.get(key) or 0.0


def _where(found: Sequence[float], runs: Sequence[RunResult]) -> str:
    """The words that say in how many runs something is found, with a space before them."""
    words = tr("in {count} of {total} runs", count=len(found), total=len(runs))
    return f" {words}" * (len(runs) > 1)


def _most(amount: str, are_several: bool) -> str:
    return tr("up to {amount}", amount=amount) if are_several else amount


def _amount(value: float) -> str:
    return number(value, f".{0 if value >= 100 else 1 if value >= 1 else 2}f")


def _unmet_heat(runs: Sequence[RunResult]) -> Iterator[str]:
    if found := [kwh for run in runs if (kwh := _kpi(run, "unmet_heat_kwh")) >= _NOTABLE_KWH]:
        where = _where(found, runs)
        yield (
            tr(
                "The house or its water stays cold{where}: {amount} kWh of heat are unmet, and cost nothing "
                "here. Raise heat_pump.rating_w or heat_pump.backup_w, or for short peaks "
                "hot_water.volume_l or buffer.volume_l.",
                where=where,
                amount=_most(_amount(max(found)), len(found) > 1),
            )
        )


def _large_backup(runs: Sequence[RunResult]) -> Iterator[str]:
    heats_kwh = ((_kpi(run, "backup_kwh"), _kpi(run, "heat_pump_heat_kwh")) for run in runs)
    shares = (backup / (backup + pump) for backup, pump in heats_kwh if backup)
    if found := [share for share in shares if share >= LARGE_BACKUP_SHARE]:
        where = _where(found, runs)
        yield (
            tr(
                "The backup heater supplies {share} of the heat{where}, and takes a kWh of electricity for "
                "each kWh. Raise heat_pump.rating_w, or for short peaks hot_water.volume_l or "
                "buffer.volume_l.",
                share=_most(percent(max(found)), len(found) > 1),
                where=where,
            )
        )


def _drawn_kg(run: RunResult) -> float:
    return _kpi(run, "hydrogen_start_kg") - _kpi(run, "hydrogen_end_kg")


def _emptier_tank(runs: Sequence[RunResult]) -> Iterator[str]:
    from v2hsim.hydrogen_tank import HYDROGEN

    def counts(run: RunResult) -> bool:
        """Less than a cyclic start leaves open counts only where little is used."""
        if _kpi(run, "hydrogen_balance_kg") >= 0:  # enough is made, and only the cyclic start has not settled
            return False
        return _drawn_kg(run) >= max(
            min(HYDROGEN.cyclic_within, _kpi(run, "hydrogen_used_kg") / 10), _NOTABLE_KG
        )

    if found := [_drawn_kg(run) for run in runs if counts(run)]:
        where = _where(found, runs)
        yield (
            tr(
                "The tank ends {amount} kg emptier than it began{where}, so savings and autarky count "
                "hydrogen that was not made. It ends as it began in a year with both machines and "
                "hydrogen_tank.start_share unset. To make more, raise pv.peak_power_kwp or "
                "electrolyser.rating_w.",
                amount=_most(_amount(max(found)), len(found) > 1),
                where=where,
            )
        )


def _unsettled_tank(runs: Sequence[RunResult], are_several: bool) -> Iterator[str]:
    from v2hsim.engine.cyclic import MOST_RUNS
    from v2hsim.hydrogen_tank import HYDROGEN, has_cyclic_start

    gaps_kg = [abs(_drawn_kg(run)) for run in runs if has_cyclic_start(run.scenario, run.inputs.period)]
    if (gap_kg := max(gaps_kg, default=0)) >= HYDROGEN.cyclic_within:
        finding = (
            tr("In some runs, no level was found at which the tank ends as it began")
            if are_several
            else tr("No level was found at which the tank ends as it began")
        )
        yield tr(
            "{finding}: after {tries} tries, start and end differ by {amount} kg. Set "
            "hydrogen_tank.start_share, or try another hydrogen_tank.capacity_kg.",
            finding=finding,
            tries=MOST_RUNS,
            amount=_most(_amount(gap_kg), are_several),
        )


def _lone_machine(runs: Sequence[RunResult], are_several: bool) -> Iterator[str]:
    subject = tr("Some runs have") if are_several else tr("The system has")
    if any(not run.scenario.fuel_cell.rating_w for run in runs):
        yield (
            tr(
                "{subject} an electrolyser but no fuel cell, so the hydrogen is never used, and earns "
                "nothing here. Set fuel_cell.rating_w.",
                subject=subject,
            )
        )
    if any(not run.scenario.electrolyser.rating_w for run in runs):
        yield (
            tr(
                "{subject} a fuel cell but no electrolyser, so the tank is never refilled, and what it "
                "starts with costs nothing here. Set electrolyser.rating_w.",
                subject=subject,
            )
        )


def visitors(runs: Sequence[RunResult]) -> Iterator[str]:
    if any(run.inputs.has_visitors for run in runs):
        yield tr("Visitors pay nothing here, so energy that they do not get counts as a saving.")


def investment(runs: Sequence[RunResult]) -> Iterator[str]:
    if any(run.kpis["simulated_years"] < 1 for run in runs):
        days = min(run.inputs.period.days for run in runs)
        yield tr("This is scaled up from {days:.4g} days, as if the whole year were like them.", days=days)
    if any(run.vehicles and run.kpis["short_trips"] for run in runs):
        yield tr("Some vehicles leave short of energy, and the time that this costs has no price here.")
    if any(_kpi(run, "scheduled_kwh") for run in runs):
        yield tr(
            "The baseline follows no set-points, so what your own control gains or loses is counted too."
        )
    yield from visitors(runs)

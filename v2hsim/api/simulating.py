"""One function for each simulating command."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeAlias, TypedDict, Unpack

from v2hsim.api.results import Results, Run
from v2hsim.core.errors import suggestion
from v2hsim.inputs.profiles import MobilitySource
from v2hsim.inputs.readers import Source
from v2hsim.scenario.schema import Scenario
from v2hsim.studies.ageing import plan_ageing
from v2hsim.studies.batch import Variation, plan_batch, plan_sweep
from v2hsim.studies.breakeven import plan_breakeven
from v2hsim.studies.compare import named, plan_compare, plan_compare_own
from v2hsim.studies.economics import appraised, plan_economics
from v2hsim.studies.losses import plan_losses
from v2hsim.studies.outage import plan_outage
from v2hsim.studies.peak import plan_peak
from v2hsim.studies.plan import Plan, Setup, plan_run
from v2hsim.studies.runner import Execution, execute
from v2hsim.studies.sensitivity import plan_sensitivity
from v2hsim.studies.size import plan_size

ScenarioSource: TypeAlias = Scenario | str | Path | None
_EXECUTION = {field.name for field in fields(Execution)}


class Options(TypedDict, total=False):
    """The keywords that all these functions take. They mean what the command line's options mean."""

    settings: Mapping[str, Any] | None
    load: Source | None
    pv: Source | None
    weather: Source | None
    mobility: MobilitySource | None
    prices: Source | None
    out: str | Path | None
    series: str | None
    report: str | Path | None
    overwrite: bool
    resume: bool
    jobs: int | None
    scheduler: str | None


def run(scenario: ScenarioSource = None, **options: Unpack[Options]) -> Run:
    """Simulate one system and its baselines.

    `settings` overrides keys of the scenario, as in `{"battery.capacity_kwh": 10}`. `load`, `pv`, `weather`,
    `mobility` and `prices` each take a file or a pandas object; what is not given comes from the built-in
    example, and `mobility="none"` means no car. `out` names a results file, and `report` a web page.
    """
    return _carry_out(plan_run(_setup(scenario, options)), options)[0]


def batch(scenario: ScenarioSource = None, *, economics: bool = False, **options: Unpack[Options]) -> Results:
    """The scenario for each profile in `mobility`: a folder, a list, or a dict by name. See `run`.

    With `economics`, each row also has the figures of an investment.
    """
    plan = plan_batch(_setup(scenario, options))
    return _carry_out(appraised(plan) if economics else plan, options)


def sweep(
    scenario: ScenarioSource = None, *, vary: Variation, economics: bool = False, **options: Unpack[Options]
) -> Results:
    """Every combination of the profiles and the values in `vary`, as in `{"pv.peak_power_kwp": [6, 10]}`."""
    plan = plan_sweep(_setup(scenario, options), vary)
    return _carry_out(appraised(plan) if economics else plan, options)


def sensitivity(
    scenario: ScenarioSource = None,
    *,
    vary: Variation | None = None,
    method: str = "one-at-a-time",
    samples: int | None = None,
    **options: Unpack[Options],
) -> Results:
    """How the saving changes with each key in `vary`. `method` may also be "morris" or "sobol"."""
    return _carry_out(plan_sensitivity(_setup(scenario, options), vary, method, samples), options)


def losses(scenario: ScenarioSource = None, **options: Unpack[Options]) -> Results:
    """The loss cascade, with each mechanism's Shapley share."""
    return _carry_out(plan_losses(_setup(scenario, options)), options)


def compare(
    scenarios: ScenarioSource | Sequence[ScenarioSource] | Mapping[str, ScenarioSource] = None,
    **options: Unpack[Options],
) -> Results:
    """The usual systems, made from one scenario; or a list or dict of scenarios, side by side."""
    if not scenarios or isinstance(scenarios, Scenario | str | Path):
        return _carry_out(plan_compare(_setup(scenarios or None, options)), options)
    setups = {name: _setup(scenario, options) for name, scenario in named(scenarios).items()}
    return _carry_out(plan_compare_own(setups), options)


def economics(
    scenario: ScenarioSource = None, *, baseline: ScenarioSource = None, **options: Unpack[Options]
) -> Results:
    """The system as an investment, with a run for each profile. `baseline` replaces `economics.baseline`."""
    return _carry_out(plan_economics(_setup(scenario, options), baseline), options)


def size(
    scenario: ScenarioSource = None,
    *,
    vary: Variation | None = None,
    min_autarky: float | None = None,
    **options: Unpack[Options],
) -> Results:
    """Candidates by life-cycle cost, the best first. Without `vary`, in sizes that suit the demand."""
    return _carry_out(plan_size(_setup(scenario, options), vary, min_autarky), options)


def ageing(scenario: ScenarioSource = None, **options: Unpack[Options]) -> Results:
    """Cycles, lost capacity and its cost for car and home battery, and how much of them is extra."""
    return _carry_out(plan_ageing(_setup(scenario, options)), options)


def outage(scenario: ScenarioSource = None, **options: Unpack[Options]) -> Results:
    """How long a grid failure is bridged. A run's `outages()` has the hours for each start."""
    return _carry_out(plan_outage(_setup(scenario, options)), options)


def peak(scenario: ScenarioSource = None, **options: Unpack[Options]) -> Results:
    """The run at the lowest `grid.peak_limit_w` that the reserves hold."""
    return _carry_out(plan_peak(_setup(scenario, options), _execution(options)), options)


def breakeven(
    scenario: ScenarioSource = None,
    *,
    vary: str,
    between: tuple[float, float] | None = None,
    **options: Unpack[Options],
) -> Results:
    """The run at the value of the key `vary` at which the scenario draws level with `solar`.

    Its figure `breakeven_value` is undefined if there is no such value.
    """
    plan = plan_breakeven(_setup(scenario, options), vary, between or (), _execution(options))
    return _carry_out(plan, options)


def _execution(options: Mapping[str, Any]) -> Execution:
    return Execution(**{name: options[name] for name in options.keys() & _EXECUTION})


def _setup(scenario: Any, options: Mapping[str, Any]) -> Setup:
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"There is no option {name!r}. {suggestion(name, Options.__annotations__)}")
    return Setup.of(scenario, **{name: value for name, value in options.items() if name not in _EXECUTION})


def _carry_out(plan: Plan, options: Mapping[str, Any]) -> Results:
    return Results(execute(plan, _execution(options)))

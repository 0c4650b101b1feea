"""The scenario keys that a run does not use, each with the reason.

A key that reaches only a baseline is used, since it changes the saving. tests/results/test_unused_keys.py
holds these rules against the simulation.
"""

from collections.abc import Collection, Iterator, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from v2hsim.battery import LIFE_KPI
from v2hsim.core.language import tr
from v2hsim.core.price_windows import cover_all_times
from v2hsim.economics.baselines import AS_IT_IS_TODAY
from v2hsim.economics.comparison import combustion_km_kpi
from v2hsim.economics.existing import existing_site
from v2hsim.engine.control.strategies import STRATEGIES
from v2hsim.inputs.bundle import VehicleInput
from v2hsim.mobility import Trips
from v2hsim.results import stored_texts
from v2hsim.results.hints import RunResult, StudyResult
from v2hsim.scenario.input_file import FileSettings
from v2hsim.scenario.inputs import KINDS
from v2hsim.scenario.schema import Scenario
from v2hsim.scenario.vehicles import INHERITED, VehicleEntry
from v2hsim.scheduling import is_scheduled
from v2hsim.tariff import varying_prices

_KPI_OF_TABLE = {
    "economics": "net_present_cost_eur",
    "outage": "bridged_p50_h",
    "ageing": "vehicle_full_cycles",
}
"""The tables that only some commands read, each with a KPI that shows that one did."""
OF_THE_FLEET_MIX = "existing_count combustion_count"
"""The keys of an entry that only an appraisal reads."""
_OF_BATTERY_LIFE = "ageing.temperature_c ageing.end_of_life_share"
_OF_TODAY = ("pv", "battery", "charging")
_OF_MECHANISM = {
    "sizing": "inverter.output_w",
    "conversion": "vehicle.*efficiency battery.efficiency wallbox.efficiency_shift inverter.loss_w",
    "control": "*.dead_time_s *.time_constant_s control.offset_w *.min_*charge_w wallbox.dc_* *.wake_up_s",
    "standby": "*.standby_w *.idle_w *.idle_s control.peripherals_w",
    "vehicle_draw": "vehicle.awake_w vehicle.sleep_w",
}


class Rule(NamedTuple):
    """Keys that have no effect. Both lists are of patterns such as `battery.*`, with spaces between."""

    reason: str
    keys: str
    but: str = ""

    def covers(self, key: str) -> bool:
        is_listed = any(fnmatchcase(key, pattern) for pattern in self.keys.split())
        return is_listed and not any(fnmatchcase(key, pattern) for pattern in self.but.split())


def tables_of_other_commands(run: RunResult) -> list[str]:
    return [table for table, kpi in _KPI_OF_TABLE.items() if kpi not in run.kpis]


def unused_keys(result: StudyResult, run: RunResult, keys: Collection[str]) -> dict[str, str]:
    """Return those of `keys` that have no effect on a run of the study, each with the reason."""
    scenario, files = run.scenario, _files(result, run.scenario)
    rules = [
        *_of_commands(run),
        *_of_devices(run),
        *_of_curtailing(run),
        *_of_heat_and_hydrogen(run),
        *_of_inputs(result, run, files),
        *_of_control(run),
    ]
    rules += _of_tariff(run)
    if "economics" not in tables_of_other_commands(run) and any("economics." in key for key in keys):
        rules += _of_prices(result, run)
    rules += _of_existing_site(result, run)
    entries, first_vehicles = scenario.vehicle_list(), {each.entry: each for each in run.inputs.vehicles}
    of_entries = {
        place: [*rules, *_of_vehicle(run, entries[place], vehicle, "mobility" in files)]
        for place, vehicle in first_vehicles.items()
    }

    def reason_for(key: str) -> str | None:
        table, _, name = key.partition(".")
        if table == "vehicles" and name:
            number, _, name = name.partition(".")
            left_out = [*_of_existing_site(result, run), *_of_empty_entry(run, int(number) - 1)]
            return _reason(of_entries.get(int(number) - 1, left_out), name)
        if table in _OF_TODAY and _names_existing(run) and _serves_today(run, key):
            return None
        if table not in INHERITED or not of_entries:
            return _reason(rules, key)
        heirs = [place for place in of_entries if not _sets_its_own(scenario, place, table, name)]
        reasons = [_reason(of_entries[place], key) for place in heirs] or [tr("every entry sets its own")]
        return reasons[0] if all(reasons) else None

    return {key: reason for key in keys if (reason := reason_for(key))}


def _reason(rules: Sequence[Rule], key: str) -> str | None:
    return next((rule.reason for rule in rules if rule.covers(key)), None)


def _sets_its_own(scenario: Scenario, place: int, table: str, name: str) -> bool:
    """An entry's dead time can only repeat the site's."""
    is_own = bool(scenario.vehicles) and name in getattr(scenario.vehicles[place], table).model_fields_set
    return is_own and name != "dead_time_s"


def _files(result: StudyResult, scenario: Scenario) -> list[str]:
    """Return the kinds of input that are known to be the user's."""
    typed = result.request.typed if result.request else ()
    return [kind for kind in KINDS if f"inputs.{kind}.file" in typed or getattr(scenario.inputs, kind).file]


def _ages_battery(run: RunResult) -> bool:
    """Whether an ageing model gives the life of the system's battery, or of the baseline's."""
    return any(run.kpis.get(prefix + LIFE_KPI) is not None for prefix in ("", "baseline_"))


def _of_commands(run: RunResult) -> Iterator[Rule]:
    for table in tables_of_other_commands(run):
        if table == "ageing" and _ages_battery(run):
            yield Rule(tr("only the battery's life is worked out here"), "ageing.*", but=_OF_BATTERY_LIFE)
        else:
            yield Rule(tr("[{table}] is not read here. `v2hsim {table}` reads it", table=table), f"{table}.*")
    if "economics" not in tables_of_other_commands(run):
        yield Rule(tr("the cells are compared with those of the investment's baseline"), "ageing.baseline")


def _names_existing(run: RunResult) -> bool:
    return "economics" not in tables_of_other_commands(run) and run.scenario.economics.baseline == "existing"


def _serves_today(run: RunResult, key: str) -> bool:
    """Whether today's site takes the key over for a device that the plan lacks. Points are bought anyway."""
    scenario, today, table = run.scenario, run.scenario.existing.settings(), key.partition(".")[0]
    if table == "charging":
        return bool(scenario.vehicles) and key.endswith("points")
    size = "pv.peak_power_kwp" if table == "pv" else "battery.capacity_kwh"
    return key not in today and bool(today.get(size)) and not scenario[size]


def _of_existing_site(result: StudyResult, run: RunResult) -> Iterator[Rule]:
    own, scenario = result.details.get("own_baseline"), run.scenario
    if "economics" in tables_of_other_commands(run):
        yield Rule(tr("only `v2hsim economics` and --economics read it"), f"existing.* {OF_THE_FLEET_MIX}")
    elif not _names_existing(run) or (own is not None and AS_IT_IS_TODAY not in own):
        used = "combustion_count" * (own is None and scenario.economics.baseline == "combustion")
        yield Rule(tr('economics.baseline is not "existing"'), f"existing.* {OF_THE_FLEET_MIX}", but=used)
    else:
        today = existing_site(scenario)
        if not today.pv.size_kwp:
            yield Rule(tr("today's site has no PV"), "existing.pv.*", but="*.peak_power_kwp")
        if not today.battery.capacity_kwh:
            yield Rule(tr("today's site has no battery"), "existing.battery.*", but="*.capacity_kwh *.preset")
        if not (run.inputs.has_vehicles and any(entry.count for entry in today.vehicle_list())):
            bought = "*points" * bool(scenario.vehicles)
            yield Rule(tr("no vehicle is electric today"), "existing.charging.*", but=bought)


def _of_empty_entry(run: RunResult, place: int) -> Iterator[Rule]:
    """An entry without electric vehicles may still have others, or say what points are bought."""
    used = f"count {OF_THE_FLEET_MIX}" + " wallbox.preset" * _names_existing(run)
    if combustion_km_kpi(place + 1) in run.kpis:
        used += " name trips.* mobility.* vehicle.preset vehicle.consumption_* economics.combustion.*"
    yield Rule(tr("the entry's count is 0"), "*", but=used)


def _of_devices(run: RunResult) -> Iterator[Rule]:
    scenario, inputs, battery = run.scenario, run.inputs, run.scenario.battery
    if not scenario.pv.size_kwp:
        keys = "pv.*" + " inverter.*" * (not battery.is_dc_coupled)
        yield Rule(tr("the PV size is 0"), keys, but="pv.peak_power_kwp")
        files = "inputs.pv.*" + " inputs.weather.*" * (not scenario.has_heat_pump)
        yield Rule(tr("the PV size is 0. A file can then only set the period"), files)
    if not battery.capacity_kwh:
        keys = "battery.* ageing.battery_* control.discharge_first control.battery_feeds_car"
        used = "battery.capacity_kwh battery.preset"  # a preset can bring a capacity, and an inverter
        yield Rule(tr("there is no battery (battery.capacity_kwh is 0)"), keys, but=used)
    if battery.model_fields_set >= {"charge_w", "discharge_w"}:
        yield Rule(tr("both ratings are given"), "battery.c_rate")
    if "reserve_kwh" in battery.model_fields_set:
        yield Rule(tr("battery.reserve_kwh is given"), "battery.reserve_share")
    if not inputs.has_vehicles:
        keys = (
            "vehicle.* wallbox.* mobility.* charging.* inputs.mobility.* tariff.public_* losses.vehicle_draw "
            "control.sharing control.protect_* control.discharge_first grid.expected_load_w outage.car "
            "outage.kept_range_km ageing.baseline ageing.vehicle_* control.battery_feeds_car"
        )
        yield Rule(tr("there is no car"), keys, but="inputs.mobility.file")
        if not battery.capacity_kwh:
            keys = "control.* losses.control grid.peak_limit_w ageing.*"
            used = "control.peripherals_w" + f" {_OF_BATTERY_LIFE}" * _ages_battery(run)
            yield Rule(tr("there is no car and no battery"), keys, but=used)
    if all(entry.is_visitors for entry in inputs.entries(scenario)):
        keys = "outage.car outage.kept_range_km ageing.vehicle_*" + " outage.start_soc" * (
            not battery.capacity_kwh
        )
        yield Rule(tr("the site has no vehicle of its own"), keys)
    if not (inputs.has_vehicles or scenario.has_heat_pump or scenario.has_hydrogen):
        for name in ("dead_time_s", "time_constant_s"):
            if getattr(battery, name) is not None:
                yield Rule(tr("there is no car, and the battery has its own"), f"control.{name}")
    if not battery.idle_s:
        yield Rule(tr("idle_s is 0"), "battery.idle_w")
    for name, is_on in scenario.losses:
        if not is_on:
            yield Rule(tr("losses.{name} is switched off", name=name), _OF_MECHANISM.get(name, ""))
    # A loss curve also gives the defaults of the least power and of the idle draw.
    if not (scenario.losses.conversion or scenario.losses.control or scenario.losses.standby):
        yield Rule(tr("losses.conversion is switched off"), "*charge_loss_w")


def _of_heat_and_hydrogen(run: RunResult) -> Iterator[Rule]:
    scenario, inputs = run.scenario, run.inputs
    if not scenario.has_heat_pump:
        keys = "heat.limit_c heat_pump.* hot_water.* buffer.*"
        yield Rule(tr("there is no heat pump (heat.space_kwh and heat.hot_water_kwh are 0)"), keys)
    if not inputs.hot_water:
        yield Rule(tr("there is no demand for hot water"), "hot_water.* electrolyser.heat_share")
    if not inputs.space_heat:
        yield Rule(tr("there is no demand for space heat"), "buffer.* heat.limit_c fuel_cell.heat_share")
    if scenario.inputs.space_heat.file:
        yield Rule(tr("the demand for space heat is given"), "heat.limit_c")
    if scenario.heat_pump.source == "air":
        yield Rule(tr("heat_pump.source is air"), "heat_pump.ground_c")
    for name in ("electrolyser", "fuel_cell"):
        if not getattr(scenario, name).rating_w:
            yield Rule(tr("{name}.rating_w is 0", name=name), f"{name}.*", but="*.rating_w")
    if not scenario.has_hydrogen:
        yield Rule(tr("there is no electrolyser and no fuel cell"), "hydrogen_tank.*")


def _of_inputs(result: StudyResult, run: RunResult, files: Sequence[str]) -> Iterator[Rule]:
    scenario, inputs = run.scenario, run.inputs
    # A results file does not say whether an input was a pandas object, or came from --mobility.
    for kind in (kind for kind in KINDS if result.request and kind not in files):
        yield Rule(
            tr(
                "no {kind} file is given",
                kind=stored_texts.retold(kind, stored_texts.KINDS).replace("_", " "),
            ),
            f"inputs.{kind}.*",
            but="*.file",
        )
    if "load" in files:
        yield Rule(tr("the load is given"), "inputs.load_profile")
    if all(origin.kind != "weather" for origin in inputs.origins):
        sizes = "pv.*peak_power_kwp" + " pv.roofs" * (scenario.pv.peak_power_kwp is None)
        yield Rule(tr("a PV series takes the place of the PV model"), "pv.*", but=sizes)
    if inputs.pv_quantity == "pv_dc_w_per_kwp":
        yield Rule(tr("there is no PV series in W"), "pv.source_peak_power_kwp")
    if inputs.pv_quantity == "pv_ac_w":
        yield Rule(tr("the PV series is AC power, behind the inverter"), "inverter.*")
    cars = [entry.vehicle for entry in scenario.entries_in_use().values() if inputs.has_vehicles]
    is_random = any(car.plug_in_share < 1 or car.early_departure_s for car in cars)
    if not (inputs.synthetic or is_random or "points" in result.details):
        yield Rule(tr("nothing is synthetic or random"), "inputs.seed")


def _of_control(run: RunResult) -> Iterator[Rule]:
    scenario, has_car = run.scenario, run.inputs.has_vehicles
    entries = list(scenario.entries_in_use().values()) if has_car else []
    followed = scenario.strategies()
    if "ageing" not in tables_of_other_commands(run):
        followed.append(STRATEGIES[scenario.ageing.baseline])
    if not run.inputs.has_set_points:
        yield Rule(tr("there is no schedule and no controller"), "control.use_schedule")
    elif not scenario.control.use_schedule:
        yield Rule(tr("control.use_schedule is off"), "inputs.schedule.*")
    # A controller hears of trips as smart does.
    heard = "control.notice_h" * run.inputs.has_set_points
    for strategy in (each for each in STRATEGIES.values() if each not in followed):
        yield Rule(
            tr("it is for the strategy {name}", name=strategy.name), " ".join(strategy.keys), but=heard
        )
    looks_ahead = any(strategy.planner or strategy.solver for strategy in followed)
    if not (has_car or looks_ahead):
        yield Rule(tr("there is no car"), "control.strategy")
    if entries and all(entry.strategy for entry in entries) and not followed[0].solver:
        yield Rule(tr("every entry sets its own"), "control.strategy")
    if not any(_may_discharge(run, entry) for entry in entries):
        yield Rule(
            tr("no vehicle discharges"), "control.protect_* control.discharge_first charging.car_to_car"
        )
    if not run.vehicles:
        yield Rule(tr("it is for [[vehicles]]"), "charging.* control.sharing", but="*points *.limit_w")
    if not scenario.has_several_vehicles:
        yield Rule(
            tr("there is only one vehicle"), "charging.turn_s charging.least_share_w charging.car_to_car"
        )
    if not scenario.charging.unbroken:
        yield Rule(tr("charging.unbroken is off"), "charging.forecast")
    if scenario.control.sharing != "equal":
        yield Rule(tr("control.sharing is not equal"), "charging.least_share_w")
    if scenario.grid.import_limit_w is None:
        yield Rule(tr("there is no grid.import_limit_w"), "grid.expected_load_w")
    reserves = [min(scenario.battery.reserve_kwh, scenario.battery.capacity_kwh)]
    reserves += [entry.vehicle.reserve_kwh for entry in entries if _may_discharge(run, entry)]
    if not (looks_ahead or any(reserves)):
        yield Rule(tr("no store that discharges has a reserve_kwh"), "grid.peak_limit_w")


def _of_curtailing(run: RunResult) -> Iterator[Rule]:
    tariff, inputs = run.scenario.tariff, run.inputs
    if run.scenario.grid.curtail_at_negative_price:
        exported = varying_prices(tariff, inputs.prices, inputs.period).exported
        if (exported.values.min() if exported else tariff.export_eur_per_kwh) >= 0:
            yield Rule(tr("the export price is never below 0"), "grid.curtail_at_negative_price")


def _of_tariff(run: RunResult) -> Iterator[Rule]:
    tariff, added = run.scenario.tariff, "tariff.surcharge_* tariff.vat"
    if run.inputs.prices is None:
        yield Rule(tr("there are no day-ahead prices"), added)
        yield Rule(tr("no prices file is given"), "tariff.prices")
    else:
        yield Rule(tr("{prices} prices replace it", prices=tariff.prices), "tariff.import_eur_per_kwh")
    if tariff.prices == "retail":
        yield Rule(tr("nothing is added to retail prices"), added)
    if tariff.export == "spot":
        yield Rule(tr("export earns the day-ahead price"), "tariff.export_eur_per_kwh")
    replaced = {
        "windows": f"tariff.import_eur_per_kwh {added}",
        "export_windows": "tariff.export_eur_per_kwh tariff.export",
        "surcharge_windows": "tariff.surcharge_eur_per_kwh",
    }
    for name, keys in replaced.items():
        if cover_all_times(getattr(tariff, name)):
            yield Rule(tr("tariff.{name} cover all times", name=name), keys)
    if not run.scenario.pv.size_kwp:
        yield Rule(tr("the PV size is 0"), "tariff.self_consumption_eur_per_kwh")


def _of_prices(result: StudyResult, run: RunResult) -> Iterator[Rule]:
    from v2hsim.results.investment import comparison_of

    comparison, terms = comparison_of(result, [run]), run.scenario.economics
    purchases = [*comparison.system.investments, *comparison.baseline.investments]
    bought = {each.kind for each in purchases}
    if "battery" in bought and all(each.life_kpi for each in purchases if each.kind == "battery"):
        yield Rule(tr("economics.battery.life_from names an ageing model"), "economics.battery.life_years")
    has_own_baseline = result.details.get("own_baseline") is not None
    if comparison.baseline_name == "own":
        yield Rule(tr("--baseline takes its place"), "economics.baseline")
    if not terms.loan.share:
        yield Rule(tr("economics.loan.share is 0"), "economics.loan.* *.loan_interest_rate", but="*.share")
    for kind, prices in ((kind, prices) for kind, prices in terms if hasattr(prices, "price_eur")):
        if kind not in bought:
            yield Rule(tr("neither the system nor its baseline buys that"), f"economics.{kind}.*")
            continue
        alike = [each for each in purchases if each.kind == kind]
        if all(each.life_years >= terms.project_years for each in alike):
            yield Rule(
                tr("it is not replaced within the project"), f"economics.{kind}.replacement_price_share"
            )
        is_resized = comparison.baseline_name == "existing" and len({each.name for each in alike}) > 1
        if prices.price_eur is not None and not (has_own_baseline or is_resized):
            by_size = f"economics.{kind}.fixed_eur economics.{kind}.eur_per_*"
            yield Rule(tr("price_eur gives the whole price"), by_size)


def _of_vehicle(run: RunResult, entry: VehicleEntry, vehicle: VehicleInput, has_file: bool) -> Iterator[Rule]:
    """Yield the rules for an entry's own keys, and for those that it takes from the scenario."""
    trips = vehicle.journeys
    if not isinstance(trips, Trips):
        keys = (
            "mobility.* vehicle.*_range_km vehicle.consumption_* vehicle.public_efficiency "
            "vehicle.plug_in_share vehicle.early_departure_s"
        )
        yield Rule(tr("visitors make no trips"), keys)
        if entry.visitors.file is None:
            reading = " ".join(f"visitors.{name}" for name in FileSettings.model_fields)
            yield Rule(tr("the visitors come from no file"), reading, but="*.file")
    elif has_file or entry.trips.file:
        yield Rule(tr("the trips are given"), "mobility.*")
        if trips.energy_kwh is not None and trips.distance_km is not None and trips.distance_km.any():
            yield Rule(tr("the trips give both energy and distance"), "vehicle.consumption_*")
    elif entry.mobility.routine or entry.mobility.duty:
        yield Rule(tr("a routine or a duty takes the place of its habits"), "mobility.household")
    if not _may_discharge(run, entry):
        keys = "wallbox.*discharge_* vehicle.reserve_kwh vehicle.wear_*"
        # The rating also says what kind of wallbox is bought.
        is_priced = "economics" not in tables_of_other_commands(run) or not entry.wallbox.discharge_w
        yield Rule(tr("the vehicle does not discharge"), keys, but="wallbox.discharge_w" * is_priced)
    if not entry.wallbox.dc_control:
        yield Rule(tr("wallbox.dc_control is off"), "wallbox.dc_*charge_*")
    if not entry.wallbox.idle_s:
        yield Rule(tr("idle_s is 0"), "wallbox.idle_w")
    if entry.vehicle.taper_soc == 1:
        yield Rule(tr("vehicle.taper_soc is 1"), "vehicle.taper_end_share")


def _may_discharge(run: RunResult, entry: VehicleEntry) -> bool:
    """In an outage a car discharges whatever its strategy, and the baseline of its ageing may do so."""
    others, scenario = tables_of_other_commands(run), run.scenario
    if is_scheduled(scenario, run.inputs) and entry.lends_energy:
        return True
    in_baseline = "ageing" not in others and STRATEGIES[scenario.ageing.baseline].discharges
    is_asked = "outage" not in others or in_baseline
    return scenario.discharges(entry) or (is_asked and entry.lends_energy)

"""The commands that prepare a scenario and its inputs: `init`, `inspect`, `fit` and `profiles`."""

import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from v2hsim.cli.options import StrictGroup, naming_flags, note_unused, overwrite_option, plot_options
from v2hsim.core.errors import InputError
from v2hsim.core.language import SOURCE_LANGUAGE, in_language
from v2hsim.studies.options import parse_settings

_KIND = click.Choice(
    ["load", "pv", "weather", "mobility", "prices", "schedule", "space_heat", "hot_water", "visitors"]
)
_DEVICE = click.Choice(["wallbox", "battery", "inverter"])
_DUTY = click.Choice(["delivery", "urban", "regional", "long-haul"])
_DATE_ORDER = click.Choice(["dmy", "mdy", "ymd"])
_FOLDER = click.Path(file_okay=False, path_type=Path)
_INSPECT_ROWS = {
    "source": ("source", "{}"),
    "column": ("column", "{}"),
    "unit": ("unit", "{}"),
    "timezone": ("time zone", "{}"),
    "label": ("times mark", "{}"),
    "quantity": ("read as", "{}"),
    "start": ("start", "{}"),
    "end": ("end", "{}"),
    "step_s": ("step", "{} s"),
    "trips": ("trips", "{}"),
    "stays": ("stays", "{}"),
    "energy_kwh": ("energy", "{:.3f} kWh"),
    "distance_km": ("distance", "{:.1f} km"),
    "home_share": ("at home", "{:.1%}"),
    "vehicle": ("vehicle", "{}"),
    "household": ("household", "{}"),
    "ghi_kwh_m2": ("global", "{:.1f} kWh/m²"),
    "dhi_kwh_m2": ("diffuse", "{:.1f} kWh/m²"),
    "mean_temp_air_c": ("mean air", "{:.1f} °C"),
    "latitude_deg": ("latitude", "{:.3f}°"),
    "longitude_deg": ("longitude", "{:.3f}°"),
    "mean_eur_per_kwh": ("mean price", "{:.5f} {currency}/kWh"),
    "gap_count": ("gaps", "{}"),
    "gap_share": ("missing", "{:.2%}"),
}
_SET_POINTS = "{}: charge {charge_kwh:.3f} kWh, discharge {discharge_kwh:.3f} kWh, {empty_share:.1%} empty"


@click.command()
@click.argument("scenario", type=click.Path(dir_okay=False, path_type=Path), default="scenario.toml")
@click.option("--all", "all_keys", is_flag=True, help="List every key, and not only the common ones.")
@overwrite_option
def init(scenario: Path, all_keys: bool, overwrite: bool) -> None:
    """Write a commented scenario to start from."""
    from v2hsim import api

    scenario = api.init(scenario, all_keys=all_keys, overwrite=overwrite)
    click.echo(f"Wrote {scenario}. Edit it, then simulate it with: v2hsim run {scenario}")


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--kind", required=True, type=_KIND, help="What the file holds.")
@click.option("--column", help='Its name, a part of it, or its number from 1. "A + B" adds columns.')
@click.option("--unit", help='Such as W, kW, Wh, kWh, W/kWp, "W DC" or ct/kWh.')
@click.option("--timezone", help="Of times without an offset. Default: the file's, or else the site's.")
@click.option("--label", type=click.Choice(["start", "end"]), help="What of its interval a time marks.")
@click.option("--cumulative/--no-cumulative", default=None, help="Whether the values are meter readings.")
@click.option("--date-order", type=_DATE_ORDER, help="For dates like 01/02/03.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark.")
@click.option("--encoding", help="Such as cp1252.")
@click.option("--sheet", help="A workbook's sheet, a charging log's vehicle, or an HDF5 or MATLAB variable.")
@click.option("--start", help='For values without times: the first time, as "2024-01-01 00:00".')
@click.option("--step-s", "--step", "step_s", type=int, help="For values without times: the step in seconds.")
@click.option("--site-timezone", default="Europe/Berlin", show_default=True, help="As site.timezone.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object; notes go to stderr.")
def inspect(files: tuple[str, ...], kind: Any, site_timezone: str, as_json: bool, **options: Any) -> None:
    """Show what an input file holds, and how it is understood. Several files, or a pattern, are joined.

    Each option that describes the file is also a scenario key: --date-order is inputs.KIND.date_order.
    """
    from v2hsim.inputs.readers import inspect_file
    from v2hsim.scenario.input_file import FileSettings

    with naming_flags("--site-"):
        FileSettings(timezone=site_timezone)
    with naming_flags():
        settings = FileSettings(**options)
    report = inspect_file(files[0] if len(files) == 1 else files, kind, settings, site_timezone)
    click.echo(json.dumps(report, indent=2) if as_json else _inspection_table(report))
    for note in report["notes"]:
        click.echo(note, err=as_json)


def _inspection_table(report: dict[str, Any]) -> str:
    known = [(key, *row) for key, row in _INSPECT_ROWS.items() if report.get(key) is not None]
    currency = report.get("currency", "EUR")
    rows = [(name, form.format(report[key], currency=currency)) for key, name, form in known]
    if report.get("quantity") == "pv_dc_w_per_kwp":
        rows = [(name, f"{value}/kWp" if name == "energy" else value) for name, value in rows]
    rows += [
        ("set-points", _SET_POINTS.format(name, **sums))
        for name, sums in report.get("set_points", {}).items()
    ]
    rows += [("gap", f"{gap['start']} to {gap['end']}") for gap in report.get("gaps", [])]
    return "\n".join(f"{name:<12}{value}" for name, value in rows) + ("\n" if report["notes"] else "")


@click.command()
@click.argument("file", required=False)
@click.option("--device", type=_DEVICE, default="wallbox", show_default=True)
@click.option("--charge", metavar="POINTS", multiple=True, help="Efficiencies when charging.")
@click.option("--discharge", metavar="POINTS", multiple=True, help="Efficiencies when discharging.")
@click.option("--points", metavar="POINTS", multiple=True, help="An inverter's, or those of both directions.")
@click.option("--rating", metavar="POWER", help="AC rating; an inverter's DC rating. Default: highest power.")
@click.option("--side", type=click.Choice(["ac", "dc"]), help="Of the points' powers. Default: as --rating.")
@click.option("--set", "settings", metavar="KEY=VALUE", multiple=True, help="Any scenario key; repeatable.")
@click.option("--date-order", type=_DATE_ORDER, help="For dates like 01/02/03.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The file's decimal mark.")
@click.option("--encoding", help="Such as cp1252.")
@click.option("--sheet", help="The sheet of a workbook.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("--plot", metavar="FILE.png|svg|pdf", help="Draw a log's measured and simulated power.")
@plot_options
@overwrite_option
def fit(
    file: str | None,
    device: Any,
    charge: Sequence[str],
    discharge: Sequence[str],
    points: Sequence[str],
    rating: str | None,
    side: Any,
    settings: Sequence[str],
    as_json: bool,
    plot: str | None,
    data: str | None,
    width: str | None,
    font_size: float | None,
    language: str,
    overwrite: bool,
    **reading: Any,
) -> None:
    """Fit a device's loss curves, and print them as a scenario.

    FILE has the columns power_w and efficiency, or ac_w and dc_w (positive: charging). With time and
    set_point_w too, the log is replayed through the wallbox model.

    In place of a file, POINTS are POWER=EFFICIENCY, with the power in W, kW or % of the rating:

    \b
        v2hsim fit --rating 11kW --charge 10%=94.5,50%=97.1,100%=96.5 > wallbox.toml
    """
    from v2hsim.fitting.datasheet import parse_points, parse_rating_w
    from v2hsim.fitting.device import fit_device
    from v2hsim.fitting.table import read_data
    from v2hsim.scenario.input_file import FileSettings

    if bool(file) == bool(charge or discharge or points):
        raise InputError("Give either a file, or points as in --charge 1kW=94.5,5kW=97.1,11kW=96.5.")
    if file:
        given = read_data(file, FileSettings(**reading), side)
    elif device == "inverter" and not (charge or discharge):
        given = parse_points({"efficiency": points}, side)
    else:
        both = {"charge_efficiency": [*charge, *points], "discharge_efficiency": [*discharge, *points]}
        given = parse_points(both, side)
    result = fit_device(given, device, parse_rating_w(rating) if rating else None, parse_settings(settings))
    if plot is not None or data is not None:
        from v2hsim.cli.plotting import write_plot

        draw = partial(result.plot, width=width, font_size=font_size)
        with in_language(language):
            write_plot(plot, draw, data, result.plot_data, overwrite, [Path(file)] if file else [])
    if plot is None:
        unused = {"--width": width, "--font-size": font_size, "--overwrite": overwrite and data is None}
        note_unused(unused | {"--language": language != SOURCE_LANGUAGE}, "no figure is written")

    click.echo(json.dumps(result.to_dict(), indent=2) if as_json else result.to_toml().rstrip())
    for note in result.notes:
        click.echo(f"Note: {note}", err=True)
    if not file:
        note_unused(
            {f"--{name.replace('_', '-')}": value for name, value in reading.items()}, "no file is read"
        )
    elif {"ac_w", "dc_w"} <= set(given.frame):
        note_unused({"--side": side}, "the file has both AC and DC power")


@click.group(cls=StrictGroup)
def profiles() -> None:
    """Make synthetic mobility profiles."""


@profiles.command(context_settings={"show_default": True})
@click.option("--household", type=click.Choice(["family", "retiree"]), default="family", help="Whose habits.")
@click.option("--duty", type=_DUTY, help="A van's or lorry's tours, in place of a household's trips.")
@click.option("--count", type=click.IntRange(1, 100_000), default=1, help="Number of profiles.")
@click.option("--seed", type=click.IntRange(min=0), default=0, help="The same seed gives the same profiles.")
@click.option("--annual-km", type=float, help="Distance of every profile.  [default: varies by household]")
@click.option("--year", type=click.IntRange(1980, 2200), default=2025, help="Calendar year of the trips.")
@click.option("--timezone", default="Europe/Berlin", help="The zone whose clock the households live by.")
@click.option("--out", type=_FOLDER, required=True, help="Folder to fill.")
@click.option("--overwrite", is_flag=True, help="Replace files of the same names.")
def generate(
    count: int, seed: int, year: int, timezone: str, out: Path, overwrite: bool, **trips: Any
) -> None:
    """Write a year of synthetic trips for each of several households, large and midsize cars in turn."""
    from v2hsim.core.timeline import Period
    from v2hsim.inputs.synthetic.trips import write_profiles
    from v2hsim.scenario.inputs import SiteSettings
    from v2hsim.scenario.mobility import Mobility

    with naming_flags():
        settings = Mobility.model_validate(trips)
        period = Period.of_year(year, SiteSettings(timezone=timezone).timezone)
    paths = write_profiles(settings, period, out, count=count, seed=seed, overwrite=overwrite)
    written = str(paths[0]) if count == 1 else f"{paths[0]} to {paths[-1].name}"
    click.echo(f"Wrote synthetic {settings.duty or settings.household} trips for {year}: {written}")
    if click.get_current_context().get_parameter_source("household") != ParameterSource.DEFAULT:
        note_unused({"--household": settings.duty}, "--duty takes its place")

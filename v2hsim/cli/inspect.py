"""`v2hsim inspect`: what an input file holds, and how it was understood."""

import json
from typing import Any

import click

from v2hsim.cli.options import naming_flags

_ROWS = {
    "column": ("column", "{}"),
    "unit": ("unit", "{}"),
    "timezone": ("time zone", "{}"),
    "label": ("times mark", "{}"),
    "quantity": ("read as", "{}"),
    "start": ("start", "{}"),
    "end": ("end", "{}"),
    "step_s": ("step", "{} s"),
    "trips": ("trips", "{}"),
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
    "mean_eur_per_kwh": ("mean price", "{:.5f} EUR/kWh"),
    "gap_count": ("gaps", "{}"),
    "gap_share": ("missing", "{:.2%}"),
}


@click.command()
@click.argument("file")
@click.option(
    "--kind",
    required=True,
    type=click.Choice(["load", "pv", "weather", "mobility", "prices"]),
    help="What the file holds.",
)
@click.option("--column", help='Its name, a part of it, or its number from 1. "A + B" adds columns.')
@click.option("--unit", help='Such as W, kW, Wh, kWh, W/kWp, "W DC" or ct/kWh.')
@click.option("--timezone", help="Of times without an offset. Default: the file's, or else the site's.")
@click.option("--label", type=click.Choice(["start", "end"]), help="What of its interval a time marks.")
@click.option("--cumulative/--no-cumulative", default=None, help="Whether the values are meter readings.")
@click.option("--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="For dates like 01/02/03.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark.")
@click.option("--encoding", help="Such as cp1252.")
@click.option("--sheet", help="The sheet of a workbook, or the variable of an HDF5 or MATLAB file.")
@click.option("--start", help='For values without times: the first time, as "2024-01-01 00:00".')
@click.option("--step-s", "--step", "step_s", type=int, help="For values without times: the step in seconds.")
@click.option("--site-timezone", default="Europe/Berlin", show_default=True, help="As site.timezone.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object; notes go to stderr.")
def inspect(file: str, kind: Any, site_timezone: str, as_json: bool, **options: Any) -> None:
    """Show what an input file holds, and how it is understood.

    Each option that describes the file is also a scenario key: --date-order is inputs.KIND.date_order.
    """
    from v2hsim.inputs.readers import inspect_file
    from v2hsim.scenario.input_file import FileSettings

    with naming_flags("--site-"):
        FileSettings(timezone=site_timezone)
    with naming_flags():
        settings = FileSettings(**options)
    report = inspect_file(file, kind, settings, site_timezone)
    click.echo(json.dumps(report, indent=2) if as_json else _table(report))
    for note in report["notes"]:
        click.echo(note, err=as_json)


def _table(report: dict[str, Any]) -> str:
    rows = [
        (name, form.format(report[key])) for key, (name, form) in _ROWS.items() if report.get(key) is not None
    ]
    if report.get("quantity") == "pv_dc_w_per_kwp":
        rows = [(name, f"{value}/kWp" if name == "energy" else value) for name, value in rows]
    rows += [("gap", f"{gap['start']} to {gap['end']}") for gap in report.get("gaps", [])]
    return "\n".join(f"{name:<12}{value}" for name, value in rows) + ("\n" if report["notes"] else "")

"""`v2hsim fit`."""

import json
from collections.abc import Sequence
from typing import Any

import click

from v2hsim.core.errors import InputError


@click.command()
@click.argument("file", required=False)
@click.option(
    "--device", type=click.Choice(["wallbox", "battery", "inverter"]), default="wallbox", show_default=True
)
@click.option("--charge", metavar="POINTS", multiple=True, help="Efficiencies when charging.")
@click.option("--discharge", metavar="POINTS", multiple=True, help="Efficiencies when discharging.")
@click.option("--points", metavar="POINTS", multiple=True, help="An inverter's, or those of both directions.")
@click.option("--rating", metavar="POWER", help="AC rating; an inverter's DC rating. Default: highest power.")
@click.option("--side", type=click.Choice(["ac", "dc"]), help="Of the points' powers. Default: as --rating.")
@click.option("--set", "settings", metavar="KEY=VALUE", multiple=True, help="Any scenario key; repeatable.")
@click.option("--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="For dates like 01/02/03.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The file's decimal mark.")
@click.option("--encoding", help="Such as cp1252.")
@click.option("--sheet", help="The sheet of a workbook.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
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
    **reading: Any,
) -> None:
    """Fit a device's loss curves, and print them as a scenario.

    FILE has the columns power_w and efficiency, or ac_w and dc_w (positive: charging). With time and
    set_point_w too, the log is replayed through the wallbox model.

    In place of a file, POINTS are POWER=EFFICIENCY, with the power in W, kW or % of the rating:

    \b
        v2hsim fit --rating 11kW --charge 10%=94.5,50%=97.1,100%=96.5 > wallbox.toml
    """
    from v2hsim.fitting.device import fit_device
    from v2hsim.fitting.inline import parse_points, parse_rating_w
    from v2hsim.fitting.table import read_data
    from v2hsim.scenario.input_file import FileSettings
    from v2hsim.scenario.toml_file import parse_value, split_setting

    if bool(file) == bool(charge or discharge or points):
        raise InputError("Give either a file, or points as in --charge 1kW=94.5,5kW=97.1,11kW=96.5.")
    if file:
        data = read_data(file, FileSettings(**reading), side)
    elif device == "inverter" and not (charge or discharge):
        data = parse_points({"efficiency": points}, side)
    else:
        both = {"charge_efficiency": [*charge, *points], "discharge_efficiency": [*discharge, *points]}
        data = parse_points(both, side)
    keys = {key: parse_value(value) for key, value in map(split_setting, settings)}
    result = fit_device(data, device, parse_rating_w(rating) if rating else None, keys)

    click.echo(json.dumps(result.to_dict(), indent=2) if as_json else result.to_toml().rstrip())
    for note in result.notes:
        click.echo(f"Note: {note}", err=True)

"""What a release printed and stored for a set of commands, on three synthetic days.

`python -m tests.released.recording FOLDER` records the installed program. A recording is never made again:
a later release adds a folder of its own.
"""

import contextlib
import gzip
import json
import shlex
import sys
import tempfile
from pathlib import Path

from click.testing import CliRunner

import v2hsim
from tests.samples import FILES, FLEET, HOUSE, write_fleet, write_inputs
from v2hsim.cli import main

BATTERY = "--set battery.capacity_kwh=5"
YEAR = "--set economics.scale_to_year=true"
STUDIES = {
    "run": f"run {FILES} --prices prices.csv {BATTERY} --set control.strategy=smart "
    "--set tariff.demand_eur_per_kw=100 --set wallbox.preset=measured",
    "fleet": f"run {FLEET} {BATTERY} --set grid.import_limit_w=9000",
    "batch": f"batch {HOUSE} --mobility cars",
    "sweep": f"sweep {FILES} --vary control.strategy=solar,on-arrival,optimum",
    "sensitivity": f"sensitivity {FILES} --vary vehicle.awake_w=100,200",
    "losses": f"losses {FILES} {BATTERY}",
    "compare": f"compare {FILES}",
    "breakeven": f"breakeven {FILES} --vary vehicle.awake_w=0,300",
    "economics": f"economics {FILES} {YEAR}",
    "size": f"size {FILES} {YEAR} --vary battery.capacity_kwh=0,5",
    "ageing": f"ageing {FILES} {BATTERY}",
    "outage": f"outage {FILES} {BATTERY}",
    "peak": f"peak {HOUSE} --mobility none {BATTERY} --set battery.reserve_kwh=2",
}
OTHERS = {
    "inspect": "inspect load.csv --kind load",
    "fit": "fit --rating 11kW --points 10%=94.5,50%=97.1,100%=96.5",
}


def printed(line):
    result = CliRunner().invoke(main, [*shlex.split(line), "--json"], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def opened(path):
    """What a results file gives: its rows, its summary, and the replayed series of its last run."""
    return {
        "show": printed(f"show {shlex.quote(str(path))}"),
        "summary": printed(f"show {shlex.quote(str(path))} --summary"),
        "series": v2hsim.open_results(path)[-1].series(step="6h").to_dict("list"),
    }


def record(folder, studies=STUDIES):
    folder.mkdir()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        write_inputs(Path())
        write_fleet(Path())
        found = {name: {"printed": printed(line)} for name, line in OTHERS.items()}
        for name, line in studies.items():
            path = folder / f"{name}.h5"
            found[name] = {"printed": printed(f"{line} --out {path}"), "opened": opened(path)}
    (folder / "outputs.json.gz").write_bytes(gzip.compress(json.dumps(found).encode(), mtime=0))


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())

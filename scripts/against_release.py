"""Times whole commands beside the same commands of an earlier commit, in turns. Name rows to run only those.

The commit comes from git, and runs with the libraries that are installed now. Both sides start from compiled
bytecode, as an installed package does, and from a compile cache of their own. The figures are those of the
turn with the median ratio, as a shared host may change its speed between turns. This is also the part
`release` of `scripts.benchmark`.
"""

import compileall
import io
import json
import math
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from scripts.timing import ALL_CARS, HOUSE_OPTIONS, ONE_CAR, Measurement, measure

RELEASE = "47a323d"
ROOT = Path(__file__).resolve().parents[1]
MAIN_KPIS = ["grid_import_kwh", "grid_export_kwh", "wallbox_charge_kwh", "wallbox_discharge_kwh"]
MAIN_KPIS += ["autarky", "net_cost_eur"]


class Row(NamedTuple):
    words: list[Any]
    """The command. `{scratch}` stands for a folder to write to."""
    turns: int
    """An odd number."""
    warm_up: list[Any] | None = None
    """A shorter command that compiles most of the same code."""
    compiles: bool = False
    """Whether each turn begins with an empty compile cache."""


_RUN, _BATCH = ["run", *HOUSE_OPTIONS, *ONE_CAR], ["batch", *HOUSE_OPTIONS, *ALL_CARS]
_SMART, _TAPER = ["--set", "control.strategy=smart"], ["--set", "vehicle.taper_soc=0.8"]
_SIZES = ["--vary", "pv.peak_power_kwp=4:18:2", "--vary", "vehicle.awake_w=50,100,150,200"]
ROWS = {
    "compile": Row(_RUN, 3, compiles=True),
    "run": Row(_RUN, 5),
    "report": Row([*_RUN, "--report", "{scratch}/report.html", "--overwrite"], 5),
    "batch": Row(_BATCH, 5),
    "depot": Row(["run", "profiles/depot.toml"], 7),
    "sweep": Row(["sweep", *_RUN[1:], *_SIZES], 3, _RUN),
    "taper": Row([*_BATCH, *_TAPER], 1, [*_RUN, *_TAPER]),
    "smart": Row([*_BATCH, *_SMART], 1, [*_RUN, *_SMART]),
    "sobol": Row(["sensitivity", *_RUN[1:], "--method", "sobol"], 1, _RUN),
}


class Checkout(NamedTuple):
    """A folder with the package, and one for its compile cache and output."""

    folder: Path
    scratch: Path

    @property
    def cache(self) -> Path:
        return self.scratch / "compiled"

    def run(self, words: Sequence[Any]) -> Measurement:
        given = [str(word).replace("{scratch}", str(self.scratch)) for word in words]
        line = [sys.executable, "-m", "v2hsim", *given, "--json"]
        return measure(line, self.folder, PYTHONPATH=str(self.folder), NUMBA_CACHE_DIR=str(self.cache))

    def turn(self, row: Row) -> Measurement:
        """Time the row's command. If it compiled although it should not, it is timed again."""
        if row.compiles:
            shutil.rmtree(self.cache, ignore_errors=True)
        cached = set(self.cache.rglob("*"))
        measurement = self.run(row.words)
        return measurement if row.compiles or set(self.cache.rglob("*")) == cached else self.run(row.words)


def release(names: Sequence[str] = tuple(ROWS)) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        old = Checkout(Path(scratch, "source"), Path(scratch, "old"))
        new = Checkout(ROOT, Path(scratch, "new"))
        if fault := _extract(old.folder):
            print(f"There is no comparison with commit {RELEASE}. {fault}")
            return
        for side in (old, new):
            side.scratch.mkdir()
            compileall.compile_dir(side.folder / "v2hsim", quiet=1)
        for name in names:
            print(f"{name}: {_compare(ROWS[name], old, new)}", flush=True)


def _extract(folder: Path) -> str | None:
    """Put the files of `RELEASE` into `folder`. Return what prevents that, if anything does."""
    if not shutil.which("git"):
        return "It needs git, which is not installed."
    archive = subprocess.run(["git", "archive", "--format=zip", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        said = archive.stderr.decode(errors="replace").strip()
        return f"It needs a clone with the whole history, and git says: {said}"
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
    return None


def _compare(row: Row, old: Checkout, new: Checkout) -> str:
    if row.warm_up:
        old.run(row.warm_up)
        new.run(row.warm_up)
    turns = [(old.turn(row), new.turn(row)) for _ in range(row.turns)]
    turns.sort(key=lambda pair: pair[0].seconds / pair[1].seconds)
    ratios = [before.seconds / now.seconds for before, now in turns]
    (before, now), ratio = turns[len(turns) // 2], ratios[len(turns) // 2]
    spread = f" ({ratios[0]:.2f} to {ratios[-1]:.2f})" * (len(turns) > 1)
    gap, kpi = largest_difference(json.loads(before.output), json.loads(now.output))
    return (
        f"{now.seconds:.2f} s against {before.seconds:.2f} s, {ratio:.2f} times as fast{spread}; "
        f"CPU {now.cpu_s:.1f} s against {before.cpu_s:.1f} s; {now.memory} against {before.memory}; "
        + (f"KPIs differ by up to {gap:.1e}, in {kpi}" if gap else "the main KPIs are equal")
    )


def largest_difference(before: Any, now: Any) -> tuple[float, str]:
    """Return the largest relative difference in `MAIN_KPIS` between two outputs of --json, and its KPI."""
    old_runs, new_runs = (runs if isinstance(runs, list) else [runs] for runs in (before, now))
    pairs = zip(old_runs, new_runs, strict=True)
    return max((_relative(old[kpi], new[kpi]), kpi) for old, new in pairs for kpi in MAIN_KPIS)


def _relative(old: float | None, new: float | None) -> float:
    if old == new:
        return 0.0
    return math.inf if old is None or new is None else abs(new - old) / max(abs(old), abs(new))


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(ROWS):
        sys.exit(f"There is no row {unknown.pop()}. Choose from: {', '.join(ROWS)}.")
    release(sys.argv[1:] or tuple(ROWS))

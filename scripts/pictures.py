"""Redraws docs/pictures from synthetic inputs: `python -m scripts.pictures [tutorial] [PLOT ...]`.

`tutorial` follows the tutorial, and so prints the output that its page quotes. Without a name, all is drawn.
"""

import shlex
import sys
from contextlib import chdir
from functools import cache
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

import v2hsim
from scripts.examples import follow
from scripts.plot_reference import PLOTS
from v2hsim.cli import main as command_line

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "docs" / "pictures"
WIDTH_PX = 900
# Held values simulate faster than synthetic seconds, and a study's plot looks the same.
_HELD = {"inputs.refine": "hold"}
_BATTERIES = {"battery.capacity_kwh": [5, 10, 15]}
_PV_SIZES = {"pv.peak_power_kwp": [4, 8, 12, 16]}


def _held(study: str, profile: str | None = None, **options: object) -> v2hsim.Results:
    scenario = profile and ROOT / "profiles" / f"{profile}.toml"
    return getattr(v2hsim, study)(scenario, settings=_HELD, **options)


_EXAMPLES = {
    "sankey monthly day carpet duration efficiency night step": v2hsim.run,
    "payback cost-and-co2 cash-flows": lambda: _held("economics", "economics"),
    "timeline stack": lambda: _held("run", "car-park"),
    "heat": lambda: _held("run", "heat-pump"),
    "tank": lambda: _held("run", "hydrogen"),
    "wallboxes": lambda: _held("sweep", vary={"wallbox.preset": ["reference", "measured"]}),
    "distribution": lambda: _held("batch", repeats=15),
    "sweep": lambda: _held("sweep", vary=_PV_SIZES | {"control.strategy": ["solar", "v2h"]}),
    "tornado": lambda: _held("sensitivity", vary=_PV_SIZES | {"vehicle.sleep_after_s": [60, 3600]}),
    "waterfall": lambda: _held("losses"),
    "systems": lambda: _held("compare"),
    "wear": lambda: _held("ageing", vary=_PV_SIZES),
    "outage bridging": lambda: _held("outage", vary=_BATTERIES),
    "peaks": lambda: _held("peak", "peak", vary={"battery.capacity_kwh": [10, 20, 40]}),
    "front": lambda: _held("size", vary=_PV_SIZES | _BATTERIES),
}


@cache
def _example(plots: str) -> v2hsim.Run | v2hsim.Results:
    return _EXAMPLES[plots]()


def draw(name: str) -> None:
    (plots,) = (plots for plots in _EXAMPLES if name in plots.split())
    _example(plots).plot(name).savefig(picture := BytesIO(), format="png")
    keep_small(picture, name)


def draw_tutorial() -> None:
    with TemporaryDirectory() as folder, chdir(folder):
        follow(ROOT / "docs/tutorial.md", lambda line: command_line(shlex.split(line), standalone_mode=False))
        for path in Path().glob("*.png"):
            keep_small(path, f"tutorial-{path.stem}")


def keep_small(picture: Path | BytesIO, name: str) -> None:
    """Store a picture at screen size and with a palette, because the repository keeps every version."""
    image = Image.open(picture).convert("RGB")
    image.thumbnail((WIDTH_PX, image.height), Image.Resampling.BOX)
    image.quantize(128, Image.Quantize.MAXCOVERAGE).save(path := FOLDER / f"{name}.png", optimize=True)
    print(path)


if __name__ == "__main__":
    for chosen in sys.argv[1:] or ["tutorial", *PLOTS]:
        draw_tutorial() if chosen == "tutorial" else draw(chosen)

"""Draws the README's pictures from the built-in example, whose load and trips are synthetic."""

from pathlib import Path

from PIL import Image

import v2hsim

FOLDER = Path(__file__).parents[1] / "docs" / "pictures"


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    run = v2hsim.run()
    for name in ("sankey", "day"):
        path = FOLDER / f"{name}.png"
        run.plot(name).savefig(path, dpi=130)
        # A palette makes the file a third of the size, and the repository keeps every version.
        Image.open(path).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)
        print(path)


if __name__ == "__main__":
    main()

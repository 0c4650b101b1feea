"""Writes the manual's generated pages: `python -m scripts.reference`. A test checks that they are current."""

from pathlib import Path

from scripts import (
    command_reference,
    known_sources,
    kpi_reference,
    plot_reference,
    python_reference,
    scenario_reference,
)

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
PAGES = {
    FOLDER / "commands.md": command_reference.page,
    FOLDER / "keys.md": scenario_reference.page,
    FOLDER / "kpis.md": kpi_reference.page,
    FOLDER / "plots.md": plot_reference.page,
    FOLDER / "python.md": python_reference.page,
    FOLDER / "sources.md": known_sources.page,
}


def text_of(path: Path) -> str:
    return f"{PAGES[path]()}\n<!-- Do not edit: `python -m scripts.reference` writes this page. -->\n"


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(text_of(path), encoding="utf-8")

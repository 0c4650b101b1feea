"""Runs the manual's examples page by page, and checks its links, its shape and its generated pages."""

import re
import shutil
from pathlib import Path

import pytest

from scripts import reference
from scripts.examples import BLOCK, follow
from v2hsim.core.timeline import DAY_S, Period
from v2hsim.inputs.sources import Sources
from v2hsim.studies import tasks
from v2hsim.studies.appraisal import fit_to_appraise

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
WORD_BUDGET = 22_000


def for_each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.relative_to(ROOT).as_posix())


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """The anchors of a page's headings, as a git host and the site make them."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    documented = re.findall(r"^::: (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings} | {*documented}


@pytest.fixture
def short_year(monkeypatch):
    """To be quick, a year is cut to the days of the sample files, which may then stand for a year."""
    calendar = Sources._calendar

    def cut(self, scenario, year):
        period = calendar(self, scenario, year)
        if period.days < 360:
            return period
        start_s = period.start_s + 149 * DAY_S - 3600
        return Period(start_s, start_s + 3 * DAY_S, period.timezone)

    def scaled(scenario, inputs):
        return fit_to_appraise(scenario.with_settings({"economics.scale_to_year": True}), inputs)

    monkeypatch.setattr(Sources, "_calendar", cut)
    monkeypatch.setattr(tasks, "fit_to_appraise", scaled)


@pytest.mark.slow
@pytest.mark.usefixtures("short_year")
@for_each([page for page in PAGES if BLOCK.search(page.read_text("utf-8"))])
def test_examples(page, cli, folder):
    shutil.copytree(ROOT / "profiles", folder / "profiles")
    follow(page, cli)


@for_each(PAGES)
def test_links_lead_to_a_file_and_a_heading(page):
    broken = []
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append((name, anchor))
    assert broken == []


def test_the_navigation_lists_every_page_once():
    listed = re.findall(r"\S+\.md$", (ROOT / "mkdocs.yml").read_text("utf-8"), re.MULTILINE)
    assert sorted(DOCS / name for name in listed) == PAGES[1:]


@for_each(sorted(DOCS.glob("how-to/*.md")))
def test_a_how_to_page_asks_a_question_and_starts_with_the_command(page):
    title, body = page.read_text("utf-8").split("\n", 1)
    assert re.fullmatch(r"# .+\?", title)
    # One line may say what the command needs.
    assert re.match(r"\s*(.+\n\n)?```\w+\n[^`]*\b(v2hsim|make|pip)\b", body)


def test_the_pages_that_are_not_generated_keep_to_the_word_budget():
    words = {page: len(page.read_text("utf-8").split()) for page in PAGES if page not in reference.PAGES}
    assert sum(words.values()) < WORD_BUDGET, words


@for_each(reference.PAGES)
def test_a_generated_page_is_current(page):
    assert page.read_text("utf-8") == reference.text_of(page), "Run python -m scripts.reference."

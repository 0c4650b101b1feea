"""Bring the catalogues in `v2hsim/locales` up to date with the source, and list what lacks a translation."""

from collections.abc import Iterator
from io import BytesIO
from pathlib import Path

from babel.messages import Catalog, pofile
from babel.messages.extract import extract_from_dir

import v2hsim
from v2hsim.core.language import CATALOGUES, LANGUAGES, SOURCE_LANGUAGE
from v2hsim.scenario import labels

KEYWORDS = {"tr": None, "translatable": None, "tr_plural": (1, 2), "tr_in": ((1, "c"), 2)}
SOURCES = [("**.py", "python"), ("**.html", "jinja2.ext:babel_extract")]
TRANSLATED = [language for language in LANGUAGES if language != SOURCE_LANGUAGE]
HEADER = """msgid ""
msgstr ""
"Language: {language}\\n"
"Content-Type: text/plain; charset=utf-8\\n"
"Plural-Forms: nplurals=2; plural=(n != 1);\\n"

"""


def declared_texts() -> Iterator[str]:
    """Yield the unmarked texts of declarations, which are translated where they are shown."""
    yield from labels.declared_texts()
    yield from result_texts()
    yield from plot_texts()


def plot_texts() -> Iterator[str]:
    from v2hsim.studies import STUDIES
    from v2hsim.views.explorer import charts
    from v2hsim.views.plots.catalogue import SHARED_PLOTS

    for plots in (SHARED_PLOTS, *(study.plots for study in STUDIES.values())):
        yield from (text for plot in plots.values() for text in (plot.description, plot.needs))
    yield from charts.declared_texts()


def result_texts() -> Iterator[str]:
    """Yield the labels, names and meanings that answers, tables and reports take from declarations."""
    from v2hsim.devices import DEVICES, ENTRIES, STORES
    from v2hsim.engine.control.strategies import STRATEGIES
    from v2hsim.results.stored_texts import TEMPLATES
    from v2hsim.scheduling import REASONS
    from v2hsim.studies import STUDIES
    from v2hsim.tariff import TariffSettings
    from v2hsim.views.glossary import FAMILIES, HEADINGS, TERMS
    from v2hsim.views.presentation import stem_of

    yield from (*TEMPLATES, *HEADINGS, *REASONS.values())
    yield from (each.label for each in (*DEVICES, *ENTRIES, *STORES))
    yield from (each.label.lower() for each in DEVICES if each.port and each.port.takes and each.port.gives)
    needs_all_caveats = TariffSettings(demand_eur_per_kw=1, net_metering="yearly")
    for strategy in STRATEGIES.values():
        yield from (strategy.caveat, *strategy.tariff_caveats(needs_all_caveats, True))
    for key, term in (TERMS | FAMILIES).items():
        yield from (term.name or stem_of(key), term.meaning, *term.labels.values())
    for study in STUDIES.values():
        yield from (*study.labels.values(), *study.meanings.values())
        yield from (stem_of(key) for key in study.meanings if key not in study.labels)


def read(language: str) -> Catalog:
    with (CATALOGUES / f"{language}.po").open("rb") as file:
        return pofile.read_po(file)


def updated(language: str) -> Catalog:
    """Return every text of the package, with the translation that the catalogue has for it."""
    known, wanted = read(language), Catalog(locale=language)
    marked = extract_from_dir(Path(v2hsim.__file__).parent, SOURCES, keywords=KEYWORDS)
    texts = [(text, context) for _, _, text, _, context in marked]
    for text, context in [*texts, *((text, None) for text in declared_texts())]:
        if text:
            found = known.get(text, context)
            wanted.add(text, found.string if found else None, context=context).flags.clear()
    return wanted


def as_text(texts: Catalog) -> str:
    """Return a catalogue's file, sorted and without line numbers, so that a change touches only its entry."""
    pofile.write_po(file := BytesIO(), texts, width=0, omit_header=True, sort_output=True)
    return HEADER.format(language=texts.locale) + file.getvalue().decode().rstrip() + "\n"


def untranslated(texts: Catalog) -> list[str]:
    forms = [(each.id, each.string if each.pluralizable else [each.string]) for each in texts if each.id]
    return [str(text) for text, strings in forms if not strings or not all(strings)]


if __name__ == "__main__":
    for language in TRANSLATED:
        (CATALOGUES / f"{language}.po").write_text(as_text(texts := updated(language)), "utf-8")
        for text in untranslated(texts):
            print(f"{language}: {text}")

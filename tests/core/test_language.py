from concurrent.futures import ThreadPoolExecutor
from string import Formatter

import pandas as pd
import pytest

from scripts import translations
from v2hsim import InputError
from v2hsim.core.language import current_language, date_text, in_language, number


@pytest.mark.parametrize("language", translations.TRANSLATED)
def test_every_text_has_a_translation(language):
    texts = translations.updated(language)
    assert translations.untranslated(texts) == []
    in_file, in_source = (
        {(each.id, each.context) for each in c} for c in (translations.read(language), texts)
    )
    assert in_file == in_source, "Run: python -m scripts.translations"


def placeholders(text):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(text) if name and name.isidentifier()}


@pytest.mark.parametrize("language", translations.TRANSLATED)
def test_a_translation_keeps_the_placeholders(language):
    for each in translations.read(language):
        if each.pluralizable:
            assert placeholders(each.string[1]) == placeholders(each.id[1]), each.id
            assert placeholders(each.string[0]) <= placeholders(" ".join(each.id)), each.id
        elif each.id:
            assert placeholders(each.string) == placeholders(each.id), each.id


@pytest.mark.parametrize(
    ("value", "spec", "english", "german"),
    [
        (1234.5, ".1f", "1234.5", "1234,5"),
        (-12345.678, "z.0f", "-12346", "-12.346"),
        (12345.5, "g", "12345.5", "12.345,5"),
        (2025, "", "2025", "2025"),
        (31536000, "", "31536000", "31.536.000"),
        (1234.5, ",.1f", "1,234.5", "1.234,5"),
    ],
)
def test_numbers(value, spec, english, german):
    assert number(value, spec) == english
    with in_language("de"):
        assert number(value, spec) == german


def test_a_date_keeps_its_own_clock():
    with in_language("de"):
        assert date_text(pd.Timestamp("2025-03-01 00:30", tz="Asia/Tokyo"), "d. MMM HH:mm") == "1. März 00:30"


def test_the_language_holds_for_one_thread_and_one_block():
    with in_language("de"), ThreadPoolExecutor(1) as pool:
        assert (current_language(), pool.submit(current_language).result()) == ("de", "en")
    assert current_language() == "en"
    with pytest.raises(InputError, match="en, de"), in_language("fr"):
        pass

import re
from pathlib import Path
from string import Formatter

import pytest

from fem_heave import report
from fem_heave.report.words import Words, catalogue, number
from fem_heave.results.summary import Notice
from fem_heave.results.warnings import notices


def values_of(text):
    return {(name, form) for _, name, form, _ in Formatter().parse(text) if name}


@pytest.mark.parametrize("entries", [catalogue()["text"], *notices.messages().values()])
def test_both_languages_take_the_same_values(entries):
    assert [key for key, (en, ja) in entries.items() if values_of(en) != values_of(ja)] == []


def test_every_key_that_the_code_names_has_words():
    code = "".join(each.read_text("utf-8") for each in Path(report.__file__).parent.rglob("*.py"))
    keys = " ".join(re.findall(r"""say(?:\.header)?\(\s*["']([\w ]+)["']""", code)).split()
    assert len(keys) > 100
    assert set(keys) - set(catalogue()["text"]) == set()


def test_a_warning_is_translated_but_not_the_names_in_it():
    warning = notices.notice("limit", place="water", limit="pressure", day=2.5)
    assert Words("ja").warning(warning) == "water：凍結土圧が 2.5 日目に許容値に達します。"


@pytest.mark.parametrize("code", ["newly_added", "limit"])
def test_a_warning_with_an_unknown_code_or_other_values_stays_english(code):
    assert (
        Words("ja").warning(Notice(code=code, message="Mind the gap.", values={}))
        == "Mind the gap."
    )


@pytest.mark.parametrize(
    ("value", "text"),
    [(12345.6, "12,346"), (99.96, "100"), (-0.012345, "−0.0123"), (-0.0, "0"), (float("nan"), "–")],
)
def test_numbers(value, text):
    assert number(value) == text


def test_the_limits_and_phases_in_a_warning_are_translated():
    japanese = Words("ja")
    tilted = notices.notice("limit", place="raft", limit="total_moment", day=2.5)
    elastic = notices.notice("safety_elastic", material="clay", phase="frozen", day=2.5)
    assert "全曲げモーメント" in japanese.warning(tilted)
    assert "clay（凍土）" in japanese.warning(elastic)

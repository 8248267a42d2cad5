"""Slips of the pen, and files far past the limits."""

import re

import pytest
from small_cases import CASES, SILT, case_file

from fem_heave import InputError, load_case
from fem_heave.verification.silt import column


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"initial.effective_stress": "0.2 mPa"}, 'Write "MPa"'),
        ({"mesh.size": "50 Mm"}, 'Write "mm"'),
        ({"mesh.size": "1 m" + " " * 100_000 + "m"}, "too long for a quantity"),
        ({"boundaries.tunnel.inside.temperature": 5}, 'boundaries."tunnel.inside"'),
        (
            {"analysis": {f"key{number}": 1 for number in range(2000)}},
            "analysis: has more keys than the limit",
        ),
        (
            {"boundaries": {f"edge{number}": {} for number in range(2000)}},
            "boundaries: has more entries than",
        ),
    ],
)
def test_slips_are_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        column(overrides)


def test_millions_of_pipes_are_refused():
    row = {
        "line": {"from": [1, -1], "to": [99, -1], "count": 5000},
        "diameter": 0.01,
        "temperature": -25,
    }
    with pytest.raises(InputError, match="more than the limit of 5,000"):
        column(
            {
                "domain.x": [0, 100],
                "pipes": [row | {"name": f"row{number}"} for number in range(1000)],
            }
        )


def test_endless_nesting_is_refused(tmp_path):
    path = case_file(tmp_path)
    path.write_text(
        path.read_text(encoding="utf-8") + f"[{'.'.join('a' * 2000)}]\n", encoding="utf-8"
    )
    with pytest.raises(InputError, match=r"case\.toml"):
        load_case(path)


def test_a_tested_range_may_be_given_in_either_order():
    case = column({f"{SILT}.heave.tested_stress": ["400 kPa", "100 kPa"]})
    assert case.soils[0].heave.tested_stress == (100e3, 400e3)


@pytest.mark.parametrize(
    ("start", "middle", "note"),
    [
        ("2026-04-13", "-10", ""),
        ("2026-04-13", "", "no value in 1 of 3 rows"),
        ("2025-04-13", "-10", "starts on day 365"),
        ("2027-04-15", "-10", "ends 365 days before day 0"),
    ],
)
def test_a_schedule_that_misses_part_of_the_run_is_noted(tmp_path, start, middle, note):
    file = tmp_path / "brine.csv"
    file.write_text(f"date,T (degC)\n2026-04-13,5\n2026-04-14,{middle}\n2026-04-15,-20\n")
    case = column(
        {"analysis.start": start, "boundaries.top.temperature": {"file": str(file), "column": "T"}}
    )
    assert note in "".join(case.notes) and bool(case.notes) == bool(note)


@pytest.mark.parametrize(
    ("overrides", "remedy"),
    [
        ({"boundaries.top.n_factors": 0.4}, "Its keys are freezing, thawing."),
        ({"mesh.refine": {"center": [0, 0], "radius": 1, "factor": 2}}, "square brackets"),
    ],
)
def test_a_table_of_the_wrong_shape_is_told_its_right_one(overrides, remedy):
    with pytest.raises(InputError, match=re.escape(remedy)):
        load_case(CASES / "pipeline.toml", overrides)

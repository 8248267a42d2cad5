"""What a case is told about its data files. Every sample here is synthetic."""

import pytest
from small_cases import RING

from fem_heave import InputError
from fem_heave.results.warnings.records import record_warnings
from fem_heave.verification.silt import column


@pytest.fixture
def following(tmp_path):
    """Gives a 30-day case whose surface follows a record."""

    def build(rows, header="day,air (°C)", **keys):
        path = tmp_path / "air.csv"
        path.write_text("\n".join([header, *rows]), encoding="utf-8")
        record = {"file": str(path), "column": "air", **keys}
        return column({"analysis.duration": "30 d", "boundaries.top.temperature": record})

    return build


def cold(*days):
    return [f"{day},-20" for day in days]


def warned(case):
    return {each.code: each.values for each in record_warnings(case)}


@pytest.mark.parametrize(
    "rows",
    [
        cold(*range(31)),
        cold(*range(30)),  # the last daily mean covers day 29 to 30
        cold(0, 1, 30),  # a plan
        cold(*(day for day in range(33) if day % 7 < 5)),  # not read at weekends
        cold(*(hour / 24 for hour in range(48)), *range(2, 31)),  # hourly, then daily
        cold(*range(-60, -50), *range(32), 90, 91),  # gaps outside the analysis
        [*cold(*range(9)), "9,off"],
        [*cold(*range(9)), "9,off", *cold(*range(25, 31))],
    ],
)
def test_a_whole_record_draws_no_warning(following, rows):
    assert warned(following(rows)) == {}


@pytest.mark.parametrize("tail", [[], [f"{day},-9999" for day in range(9, 40)]])
def test_a_record_that_ends_early(following, tail):
    found = warned(following(cold(*range(9)) + tail))
    assert found == {"record_ends": {"file": "air.csv", "column": "air", "day": 8, "end": 30}}


@pytest.mark.parametrize("hole", [[], [f"{day}," for day in range(6, 22)]])
def test_a_record_with_a_hole(following, hole):
    gap = warned(following([*cold(*range(6)), *hole, *cold(*range(22, 32))]))["record_gap"]
    assert (gap["start"], gap["end"], gap["count"]) == (5, 22, 1)


def test_a_bare_temperature_is_said_to_be_assumed(following):
    assert warned(following(cold(0, 30), "day,air"))["assumed_unit"]["unit"] == "°C"
    assert warned(following(cold(0, 30), "day,air", unit="°C")) == {}


def test_the_header_wins_over_unit_but_not_over_units(following):
    stated = following(["0,-4", "30,-4"], "day,air (°F)", unit="°C")
    assert stated.schedules[0].values == pytest.approx((-20, -20))
    assert "as the file states" in stated.notes[0]
    overruled = following(["0,-4", "30,-4"], "day,air (°F)", units={"air": "°C"})
    assert overruled.schedules[0].values == pytest.approx((-4, -4))
    assert "though the file states °F" in overruled.notes[0]


def test_a_unit_of_another_kind_is_refused(following):
    with pytest.raises(InputError, match=r"unit: .*not a unit of temperature"):
        following(cold(0, 30), unit="mm")


def surveyed(folder, text, **keys):
    (folder / "survey.csv").write_text(text, encoding="utf-8")
    return column(RING | {"pipes.ring.deviation": {"file": str(folder / "survey.csv"), **keys}})


def test_a_survey_keeps_its_own_unit_and_tells_what_it_lacks(tmp_path):
    case = surveyed(tmp_path, "pipe,dx (cm),dy\n1,2,30", unit="mm")
    assert case.pipes[0].centres[0] == pytest.approx([1.22, -3.97])
    assert "lacks 9 of 10 pipes" in case.notes[-1]


def test_bare_positions_are_said_to_be_in_metres(tmp_path):
    case = surveyed(tmp_path, "pipe,x,y\n1,1.25,-4")
    assumed = [(each.values["column"], each.values["unit"]) for each in record_warnings(case)]
    assert assumed == [("x", "m"), ("y", "m")]


def test_rows_of_several_sensors_are_no_schedule(following):
    with pytest.raises(InputError, match="more than two values on day 0"):
        following(["0,-20", "0,-10", "0,-5", *cold(*range(1, 31))])


def test_a_column_without_readings_is_named(following):
    with pytest.raises(InputError, match=r'air\.csv: "air" has no readings'):
        following(["0,-9999", "30,-9999"])

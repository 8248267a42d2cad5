"""An inclinometer's profiles that are given by elevation are placed on its section."""

import pytest
from small_cases import case_file

from fem_heave import InputError, load_case
from fem_heave.monitoring.readings import read_instruments

SECTION = {"name": "hole", "from": [0.1, 0], "to": [0.1, -3]}


def readings(folder, top, **keys):
    """The displacement at each distance along the section, in mm."""
    rows = f"Elevation (m),2 d\n,mm\n{top - 2},1\n{top},5\n"
    (folder / "profile.csv").write_text(rows, encoding="utf-8")
    table = {"file": "profile.csv", "columns": {"I1": "hole.ux"}, **keys}
    case = load_case(case_file(folder), {"sections": [SECTION], "monitoring": [table]})
    (instrument,), _ = read_instruments(case)
    return dict(zip(instrument.depths.tolist(), instrument.values.tolist(), strict=True))


def test_elevations_count_from_the_datum(tmp_path):
    assert readings(tmp_path, 11.5, datum=12.5) == pytest.approx({1: 5, 3: 1})


def test_a_datum_is_needed_unless_the_top_reading_is_at_the_top_of_the_section(tmp_path):
    assert readings(tmp_path, -0.5) == pytest.approx({0.5: 5, 2.5: 1})
    with pytest.raises(InputError, match="Give the elevation of y = 0 as datum"):
        readings(tmp_path, 11.5)

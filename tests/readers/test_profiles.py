from datetime import datetime

import numpy as np
import pytest

from fem_heave.errors import InputError
from fem_heave.readers.tables import ReadOptions, read_profiles
from fem_heave.units import DAY

LONG = "1,0.5,1\n1,1.5,2\n1,2.5,0\n7,0.5,3.5\n7,1.5,\n7,2.5,0\n"
WIDE = "0.5,1,3.5\n1.5,2,\n2.5,0,0\n"
BY_DEPTH = "2025-01-02,1,2,0\n2025-01-08,3.5,,0\n"


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("Depth (m),2025-01-02 (mm),2025-01-08 (mm)\n" + WIDE, {}),
        ("Borehole,I-1\nDepth,2025-01-02,2025-01-08\nm,mm,mm\n" + WIDE, {}),
        (
            "Depth,02/01/2025,08/01/2025\n" + WIDE,
            {"date_format": "dmy", "units": {"displacement": "mm"}},
        ),
        ("深度(m),1日後(mm),7日後(mm)\n" + WIDE, {}),
        ("depth,45659 (mm),45665 (mm)\n" + WIDE, {"date_format": "excel"}),
        ("depth,24 h,day 7\n" + WIDE, {"units": {"displacement": "mm"}}),
        ("depth,1,7\n" + WIDE, {"time_unit": "d", "units": {"displacement": "mm"}}),
        ("depth (cm),7 d [cm],1 d [cm]\n-250,0,0\n-150,,0.2\n-50,0.35,0.1", {}),
        ("day,depth (m),deflection (mm)\n" + LONG, {}),
        ("day,depth,value,unit\n" + LONG.replace("\n", ",mm\n"), {}),
        ("date,0.5 m,1.5 m,2.5 m\n" + BY_DEPTH, {"units": {"displacement": "mm"}}),
    ],
)
def test_layouts(saved, text, settings):
    profiles = read_profiles(saved(text), ReadOptions(**settings))
    assert profiles.seconds_since(datetime(2025, 1, 1)) / DAY == pytest.approx([1, 7])
    assert profiles.depths == pytest.approx([0.5, 1.5, 2.5])
    np.testing.assert_allclose(profiles.values() * 1000, [[1, 2, 0], [3.5, np.nan, 0]])


def test_two_axes_need_a_name(saved):
    profiles = read_profiles(saved("day,depth,A (mm),B (mm)\n1,0.5,1,2\n1,1.5,3,4"))
    np.testing.assert_allclose(profiles.values("B"), [[0.002, 0.004]])
    with pytest.raises(InputError, match='"A", "B"'):
        profiles.values()


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("depth,2025-01-02,2025-01-08\n" + WIDE, "no unit"),
        ("depth,02/01/2025 (mm),08/01/2025 (mm)\n" + WIDE, "date_format"),
        ("depth,1 (mm),7 (mm)\n" + WIDE, "time_unit"),
        ("day,depth,u (mm)\n1,0.5,1\n1,0.5,2", "line 3: depth 0.5 m is read twice"),
        ("day,u (mm)\n1,2", "no profiles"),
    ],
)
def test_refusals(saved, text, says):
    with pytest.raises(InputError, match=says):
        read_profiles(saved(text))

"""Files that can be read in two ways are refused, and the setting that the message names decides."""

from datetime import datetime

import numpy as np
import pytest

from fem_heave.errors import InputError
from fem_heave.readers.tables import ReadOptions, read_series, read_table, table
from fem_heave.units import DAY, LENGTH, RATIO, STRESS, TEMPERATURE

START = datetime(2025, 1, 1)


def read(path, **settings):
    series = read_series(path, ReadOptions(**settings))
    return [*series.seconds_since(START) / DAY, *series.values("p", STRESS) / 1000]


@pytest.mark.parametrize(
    ("text", "setting", "value", "expected"),
    [
        ("date,p (kPa)\n02/01/2025,5", "date_format", "dmy", [1, 5]),
        ("date,p (kPa)\n02/01/2025,5", "date_format", "%m/%d/%Y", [31, 5]),
        ("date,p (kPa)\n02/01/2025 12:00,5", "date_format", "DD/MM/YYYY", [1.5, 5]),
        ("date,p (kPa)\n25.01.13,5", "date_format", "ymd", [12, 5]),
        ("date,p (kPa)\n2025_032,5", "date_format", "%Y_%j", [31, 5]),
        ("time,p (kPa)\n45659.5,5", "date_format", "excel", [1.5, 5]),
        ("time,p (kPa)\n1735776000,5", "date_format", "unix", [1, 5]),
        ("time,p (kPa)\n36,5", "time_unit", "h", [1.5, 5]),
        ("time,p (kPa)\n36:00,5", "time_unit", "h", [1.5, 5]),
        ("day;p (kPa)\n1;1,250", "decimal", ",", [1, 1.25]),
        ("day;p (kPa)\n1;1.250", "decimal", ",", [1, 1250]),
        ('day,p (kPa)\n1.5,"1,250"', "decimal", ".", [1.5, 1250]),
        ("day,p\n1,5", "units", {"p": "MPa"}, [1, 5000]),
        ("day,p (kPa)\n,MPa\n1,5", "units", {"p": "MPa"}, [1, 5000]),
        ("day,p (kPa)\n1,5\n2,OVER", "missing", ("over",), [1, 2, 5, np.nan]),
        ("day,p (kPa)\n1,5\n2,-99.90", "missing", (-99.9,), [1, 2, 5, np.nan]),
        ("day,p (kPa)\n1,-950\n2,-999", "missing", ("none",), [1, 2, -950, -999]),
        ("read,sent,p (kPa)\n2025-01-02,2025-01-05,5", "time_column", "read", [1, 5]),
        ("day,p (kPa)\n1,5\nday,p (MPa)\n2,6", "header_line", 3, [2, 6000]),
    ],
)
def test_the_named_setting_decides(saved, text, setting, value, expected):
    with pytest.raises(InputError, match=setting):
        read(saved(text))
    assert read(saved(text), **{setting: value}) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("", "no rows of numbers"),
        ("1,5\n2,6", "no header"),
        ("day,p (kPa)\n1,5\n2,6,5\n3,7", "line 3: has 3 cells"),
        ("day\tp (kPa)\n1\t1\t5\n2\t2\t6", "Name every column"),
        ("day,p (kPa)\n1,5\n2,6O", 'line 3: "p": "6O" is not a number'),
        ("day,p (kPa)\n1,5\n2,1e999", "line 3"),
        ("day,p (kPa)\n1,5\n,6\n3,7", "line 3: has no time"),
        ("day,p (kPa)\n1,5\n2;6\n3,7", "line 3"),
        ("day,p (kPa)\n1,5\nl2,6\n3,7", "line 3"),
        ("day;p (kPa)\n1;5,5\n2;6.5", "line 2.*decimal comma"),
        ('day,p (kPa),remark\n1,5,"6 inch\n2,6,\n3,7,', "line 2: a quotation mark"),
        ("day,p (mm)\n1,5", "not a unit of stress"),
        ("day,p (kPa)\n1,5 MPa", "mixes units"),
        ("day,p\n,kPa\n1,5\nday,p\n,MPa\n2,6", "line 5: the names or units change"),
        (
            "day,p (kPa),q (kPa)\n1,5,6\nday,q (kPa),p (kPa)\n2,6,5",
            "line 3: the names or units change",
        ),
        ("date,p (kPa)\n2025-02-28,5\n2025-02-30,6", "line 3"),
        ("date,p (kPa)\n13/01/2025,5\n01/14/2025,6", "not a date like the others"),
        ("date,p (kPa)\n2025-01-02 10:00Z,5\n2025-01-02 11:00,6", "line 3: has no time zone"),
        ("time,p (kPa)\n23:00:00,5\n01:00:00,6", "line 3: the time goes back"),
        ("day p q\n1 5 6\n2 7\n3 8 9", "line 3.*which is missing"),
        ("day,sensor,value,unit\n1,p,5,kPa\n1,p,6,kPa", "line 3.*line 2"),
        ("day,sensor,value,unit\n1,p,5,kPa\n2,p,6,MPa", '"MPa" and "kPa"'),
        ("day,p (kPa)\n1,5\0\n2,6", "line 2: holds a zero byte"),
        ("day,p\n1,5\n2,6\n\nx,y\n3,40", "line 5: the names or units change"),
        ("depth,p (kPa)\n1,5", "time_column"),
    ],
)
def test_refusals_name_the_file_and_the_fault(saved, text, says):
    with pytest.raises(InputError, match=f"data.csv: .*{says}"):
        read(saved(text))


def test_dates_need_the_start_of_the_analysis(saved):
    with pytest.raises(InputError, match=r"analysis\.start"):
        read_series(saved("date,T\n2025-01-02,5")).seconds_since(None)


def test_a_unit_set_for_no_column_is_refused(saved):
    with pytest.raises(InputError, match='Did you mean "heave"'):
        read_series(saved("day,heave\n1,5"), ReadOptions(units={"haeve": "mm"}))


def test_files_past_the_size_limit_are_refused(saved, monkeypatch):
    monkeypatch.setattr(table, "MAX_BYTES", 10)
    with pytest.raises(InputError, match="limit"):
        read_table(saved("day,T\n1,5\n2,6\n"))


@pytest.mark.parametrize(
    "header",
    ["H (milimetres)", "H (0.01 mm)", "H (mm) x10", "heave_mm_per_day"],
)
def test_a_unit_that_is_not_understood_never_passes_for_metres(saved, header):
    found = read_table(saved(f"x,{header}\n1,5"))
    with pytest.raises(InputError, match="units"):
        found.numbers(found.names[1], LENGTH)


def test_a_unit_given_only_in_a_title_is_not_overlooked(saved):
    path = saved("All temperatures in °F\nx,T\n1,50")
    assert read_table(path).numbers("x", LENGTH) == [1]
    with pytest.raises(InputError, match="units"):
        read_table(path).numbers("T", TEMPERATURE)
    assert read_table(path, ReadOptions(units={"T": "°F"})).numbers(
        "T", TEMPERATURE
    ) == pytest.approx([10])


def test_letters_that_label_sensors_are_not_units(saved):
    series = read_series(saved("day,T_E,T_F,Sensor F\n1,5,6,7"))
    assert [series.values(name, TEMPERATURE)[0] for name in ("T_E", "T_F", "Sensor F")] == [5, 6, 7]


@pytest.mark.parametrize(
    "code", ["", "NaN", "n/a", "#N/A", "---", "欠測", "-999", "-9999.0", "9999"]
)
def test_usual_codes_are_missing_readings(saved, code):
    assert read(saved(f"day,p (kPa)\n1,{code}\n2,5\n3,6")) == pytest.approx(
        [1, 2, 3, np.nan, 5, 6], nan_ok=True
    )


def test_a_code_among_readings_of_its_size_is_a_reading(saved):
    assert read(saved("day,p (kPa)\n1,9800\n2,9999")) == [1, 2, 9800, 9999]


@pytest.mark.parametrize("missing", [(), ("off",)])
def test_a_schedule_keeps_its_jumps_and_the_word_off(saved, missing):
    series = read_series(
        saved("t (h),brine (°F)\n0,-4\n48,-4\n48,off\n"), ReadOptions(missing=missing)
    )
    assert list(series.elapsed) == [0, 2 * DAY, 2 * DAY]
    assert series.texts("brine") == ["-4", "-4", "off"]
    assert series.values("brine", TEMPERATURE, allow=["off"]) == pytest.approx(
        [-20, -20, np.nan], nan_ok=True
    )


@pytest.mark.parametrize("header", ["day,H", "day,H (m)", "days,H (m)"])
def test_a_header_that_looks_like_units_is_still_the_header(saved, header):
    series = read_series(saved(f"Site,North\n{header}\n2,5"))
    assert [*series.elapsed, *series.values("H", LENGTH)] == [2 * DAY, 5]


def test_a_mistyped_number_after_a_label_is_not_a_note(saved):
    with pytest.raises(InputError, match='line 3: "qu": "1O"'):
        read_table(saved("name,qu (kPa)\nA,5\nB,1O\nC,6")).numbers("qu", STRESS)


def test_a_laboratory_sheet(saved):
    text = "Tested by,K. Sato\nWater level,2.5\n\nBore hole,Ｄｅｐｔｈ,qu [kgf/cm2],w\n"
    text += "B1,2,1.5,21%\n\nB2,4,,30%\nMean,3,1.5,25%"
    sheet = read_table(saved(text))
    assert sheet.lines == [5, 7]
    assert sheet.texts(sheet.find("hole", "borehole")) == ["B1", "B2"]
    assert list(sheet.numbers("depth", LENGTH)) == [2, 4]
    assert sheet.numbers("qu", STRESS) == pytest.approx([147099.75, np.nan], nan_ok=True)
    assert sheet.numbers("w", RATIO) == pytest.approx([0.21, 0.3])
    assert sheet.find("strain") is None

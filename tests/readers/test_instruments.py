"""The exports of total stations, fibres, thermistor strings and inclinometers."""

import re
import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from fem_heave import InputError
from fem_heave.readers.tables import ReadOptions, read_profiles, read_series
from fem_heave.readers.tables.summary import summarise
from fem_heave.units import LENGTH, TEMPERATURE


def given(series, name, kind):
    values = series.values(name, kind)
    return values[np.isfinite(values)].tolist()


@pytest.mark.parametrize("header", ["Point", "Target ID", "No", "測点番号", "Objekt"])
@pytest.mark.parametrize("labels", [("101", "102", "103"), ("KERB-N", "KERB-S", "WALL")])
@pytest.mark.parametrize("by_point", [False, True])
def test_each_prism_has_its_own_series(saved, header, labels, by_point):
    rows = [
        f"{label},2026-04-0{day} 06:0{number}:10,{10 * number + day}"
        for day in (1, 2, 3)
        for number, label in enumerate(labels)
    ]
    series = read_series(
        saved("\n".join([f"{header},Date,dH (mm)", *(sorted(rows) if by_point else rows)]))
    )
    assert series.names == list(labels)
    assert given(series, labels[2], LENGTH) == pytest.approx([0.021, 0.022, 0.023])


def test_a_prism_has_a_series_for_each_column_even_from_one_round(saved):
    text = "Date,Prism,dX (mm),dZ (mm)\n2026-04-01 06:00,7,1,2\n2026-04-01 06:01,8,3,4"
    assert read_series(saved(text)).names == ["7 dX", "7 dZ", "8 dX", "8 dZ"]


def test_a_point_keeps_its_name_when_a_spreadsheet_adds_a_decimal(saved):
    assert read_series(saved("day,Point,H (mm)\n0,101.0,1\n0,102.0,2")).names == ["101", "102"]


def test_a_sensor_that_is_named_like_a_time_does_not_turn_the_table(saved):
    assert read_series(saved("No,Date,24 h\n1,2026-04-01,3\n2,2026-04-02,4")).names == ["24 h"]


@pytest.mark.parametrize(
    ("header", "cells"),
    [("target", ["-20", "-20", "-25", "-25"]), ("operator", ["Sato", "Ito"] * 2)],
)
def test_a_target_temperature_or_a_shift_is_no_label(saved, header, cells):
    times = [f"2026-04-0{day} {hour}:00" for day in (1, 2) for hour in (10, 15)]
    rows = [f"{time},{cell},-19" for time, cell in zip(times, cells, strict=True)]
    assert "brine" in read_series(saved("\n".join([f"date,{header},brine", *rows]))).names


def test_dates_across_the_page_with_a_counter_and_a_column_of_units(saved):
    series = read_series(saved("No,Sensor,Unit,2026-04-01,2026-04-05\n1,T7,°F,-4,-13"))
    assert given(series, "T7", TEMPERATURE) == pytest.approx([-20, -25])


def test_a_weekday_is_no_label(saved):
    days = ["Mon", "Tue", "Wed", "Thu", "Fri"]
    rows = [
        f"2026-06-{1 + 7 * week + day:02},{days[day]},{day}"
        for week in range(4)
        for day in range(5)
    ]
    assert "T" in read_series(saved("\n".join(["Date,Wochentag,T (°C)", *rows]))).names


@pytest.mark.parametrize(
    "text",
    [
        "Depth (m),2026-04-01,2026-04-02\n,°C,°C\n0.5,12,7\n1.0,13,5",
        "Depth (cm),2026-04-02 (°F),2026-04-01 (°F)\n50,44.6,53.6\n100,41,55.4",
        "Depth (m),46113,46114.5\n0.5,12,7\n1,13,5",
        "Depth,0 d,7 d\n-0.5,12,7\n-1,13,5",
        "Distance (m),2026-04-01,2026-04-02\n0.5,12,7\n1,13,5",
    ],
)
def test_temperatures_by_depth_and_date(saved, text):
    assert given(read_series(saved(text)), "1 m", TEMPERATURE) == pytest.approx([13, 5])
    assert list(summarise(saved(text), ReadOptions())["series"]) == ["0.5 m", "1 m"]


def test_sensors_down_the_page_and_dates_across(saved):
    series = read_series(saved("Point,2026-04-01,2026-04-08\n,mm,mm\nS1,0,2\nS2,0,-3"))
    assert given(series, "S2", LENGTH) == pytest.approx([0, -0.003])


@pytest.mark.parametrize(
    "text",
    [
        "Elevation (m),2026-04-01,2026-04-02\n,mm,mm\n-3,0,1\n-2,0,4",
        "Date,RL (m),A (mm)\n2026-04-01,-2,0\n2026-04-01,-3,0\n2026-04-02,-2,4\n2026-04-02,-3,1",
    ],
)
def test_profiles_by_elevation_run_from_the_top(saved, text):
    profiles = read_profiles(saved(text))
    assert (profiles.top_elevation, profiles.depths.tolist()) == (-2, [0, 1])
    assert profiles.values()[1] == pytest.approx([0.004, 0.001])


def workbook(path, rows, edits=(), epoch=None):
    """`edits` are patterns and replacements in the workbook's XML."""
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append(row)
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            for pattern, replacement in edits:
                text = re.sub(pattern, replacement, text)
            archive.writestr(name, text)
    return path


@pytest.mark.parametrize("number_format", [0, 14, 31, 57])
def test_a_workbook_that_counts_from_1904(tmp_path, number_format):
    rows = [("Date", "T (°C)"), (datetime(2026, 4, 13), -20), (datetime(2026, 4, 14), -21)]
    edits = [('<xf numFmtId="164"', f'<xf numFmtId="{number_format}"')]
    series = read_series(workbook(tmp_path / "mac.xlsx", rows, edits, MAC_EPOCH))
    assert series.dates[0] == np.datetime64("2026-04-13")


FORMULAS = [("day", "raw", "T (°C)"), *((day, -20, f"=B{day + 2}+0.3") for day in range(3))]
ZEROS = (r"<v ?/>|<v></v>", "<v>0</v>")
NO_FLAG = ('fullCalcOnLoad="1"', "")


@pytest.mark.parametrize("edits", [[ZEROS], [ZEROS, NO_FLAG]])
def test_the_zeros_of_formulas_that_were_never_calculated_are_refused(tmp_path, edits):
    series = read_series(workbook(tmp_path / "brine.xlsx", FORMULAS, edits))
    assert given(series, "raw", TEMPERATURE) == [-20] * 3
    with pytest.raises(InputError, match="formula in cell C2"):
        series.values("T", TEMPERATURE)


def test_a_formula_may_give_zero_among_other_results(tmp_path):
    edits = [(r"(B3\+0.3</f>)<v ?/?>(</v>)?", r"\1<v>-2</v>"), ZEROS, NO_FLAG]
    series = read_series(workbook(tmp_path / "brine.xlsx", FORMULAS, edits))
    assert given(series, "T", TEMPERATURE) == [0, -2, 0]

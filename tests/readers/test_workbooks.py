from datetime import date, time

import numpy as np
import openpyxl
import pytest

from fem_heave.errors import InputError
from fem_heave.readers.tables import ReadOptions, read_series, read_table
from fem_heave.units import LENGTH, RATIO

ROWS = [
    ["Date", "Time", "H (mm)"],
    [date(2025, 1, 2), time(6), 1.234],
    [date(2025, 1, 3), time(0), "2,5"],
]


@pytest.fixture
def workbook(tmp_path):
    def save(number_format=None, **sheets):
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
            if number_format:
                sheet["B2"].number_format = number_format
        book.save(tmp_path / "data.xlsx")
        return tmp_path / "data.xlsx"

    return save


def test_the_one_sheet_with_a_table_is_read(workbook):
    series = read_series(workbook(cover=[["North shaft"], ["Revision", 2]], data=ROWS))
    assert np.array_equal(
        series.dates, np.array(["2025-01-02T06", "2025-01-03T00"], "datetime64[s]")
    )
    assert series.values("H", LENGTH) == pytest.approx([0.001234, 0.0025])
    assert any("cover" in note for note in series.skipped)


def test_two_tables_need_the_sheet(workbook):
    path = workbook(north=ROWS, south=ROWS[:2])
    with pytest.raises(InputError, match=r'"north", "south"\. Set sheet'):
        read_series(path)
    assert len(read_series(path, ReadOptions(sheet="South")).dates) == 1


@pytest.mark.parametrize(("stored", "number_format"), [(0.21, "0%"), (21, '0"%"'), (21, "0.0")])
def test_percentages_are_read_as_shown(workbook, stored, number_format):
    path = workbook(number_format, data=[["test", "ratio (%)"], [1, stored]])
    assert read_table(path).numbers("ratio", RATIO) == pytest.approx([0.21])


def test_a_formula_without_a_result_is_not_a_gap(workbook):
    with pytest.raises(InputError, match="formula in cell B3"):
        read_table(workbook(data=[["day", "H"], [1, 2], [2, "=B2*2"]])).numbers("H", LENGTH)
    with pytest.raises(InputError, match="formula in cell A3"):
        read_series(workbook(data=[["day", "H"], [1, 2], ["=A2+1", 3]]))


def test_formulas_that_nobody_asked_for_do_no_harm(workbook):
    data = [
        ["day", "H (mm)", "twice"],
        [1, 2, "=B2*2"],
        [2, 3, "=B3*2"],
        ["Mean", "=AVERAGE(B2:B3)"],
    ]
    path = workbook(data=data, totals=[["Sum", "=SUM(data!B2:B3)"]])
    assert read_series(path).values("H", LENGTH) == pytest.approx([0.002, 0.003])


def test_a_damaged_workbook_is_refused(workbook, saved):
    with pytest.raises(InputError, match="xlsx"):
        read_table(saved(workbook(data=ROWS).read_bytes()[:900]))

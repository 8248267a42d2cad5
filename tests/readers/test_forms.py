"""The same three readings of two sensors, as different loggers and spreadsheets save them."""

import numpy as np
import pytest

from fem_heave.readers.tables import read_series
from fem_heave.units import LENGTH, TEMPERATURE

STAMPS = ["2025-03-12 00:00", "2025-03-12 15:30", "2025-03-13 06:00"]
HEADER = "time,T1 (°C),H1 (mm)\n"
A, B, C = "2025-03-12 00:00,12.5,0\n", "2025-03-12 15:30,-1.25,1.5\n", "2025-03-13 06:00,-7,3.25\n"
BODY = A + B + C
CLEAN = HEADER + BODY
LONG = "".join(
    f"{stamp},T1,{t},°C\n{stamp},H1,{h},mm\n"
    for stamp, t, h in (row.strip().split(",") for row in (A, B, C))
)

FORMS = {
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces after commas": CLEAN.replace(",", ", "),
    "carriage returns": CLEAN.replace("\n", "\r"),
    "trailing delimiters": CLEAN.replace("\n", ",,\n") + ",,,,\n",
    "empty first column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "declared delimiter": "sep=;\n" + CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": HEADER
    + A.replace("12.5", '"12,5"')
    + f'{STAMPS[1]},"-1,25","1,5"\n{STAMPS[2]},-7,"3,25"',
    "typographic minus": CLEAN.replace(",-", ",−"),
    "full width": HEADER + BODY.translate(str.maketrans("0123456789.", "０１２３４５６７８９．")),
    "titles": "North shaft, ring 2\nSerial,42\nStart,2025-03-01\nInterval,6,h\n\n" + CLEAN,
    "long preamble": "".join(f"Channel {k},{k}\n" for k in range(30)) + CLEAN,
    "header over two lines": 'time,"T1\n(°C)","H1\n(mm)"\n' + BODY,
    "group headings": "Shaft,Temperature,Heave\n" + CLEAN,
    "descriptions below": HEADER + "----,----,----\n" + BODY,
    "commented header": "# logger 7\n# " + CLEAN,
    "commented reading": HEADER + A + "#2025-03-12 09:00,99,99\n" + B + C,
    "notes": HEADER
    + A
    + "Pump off, valve shut, all well\n2025-03-12 09:00,Battery changed\n"
    + B
    + C,
    "repeated header": HEADER + A + "\nPage 2\n" + HEADER + B + C,
    "summary": CLEAN + "Mean,1.4,1.6\nMax,12.5,3.25\nRecords,3\n",
    "row of units": "time,T1,H1\n,[°C],[mm]\n" + BODY,
    "units with a label": "time,T1,H1\nyyyy-mm-dd hh:mm,deg C,mm\n" + A + "time,T1,H1\n" + B + C,
    "units as suffixes": "time,T1_degC,H1_mm\n" + BODY,
    "units after a stroke": "time,T1 / °C,H1 in mm\n" + BODY,
    "units in cells": "time,T1,H1\n"
    + "".join("{},{} °C,{}mm\n".format(*row.strip().split(",")) for row in (A, B, C)),
    "Campbell": '"TOA5","Shaft","CR1000","1234","OS32"\n"TIMESTAMP","RECORD","T1","H1"\n"TS","RN","Deg C","mm"\n'
    '"","","Avg","Smp"\n' + BODY.replace("0,", "0,7,"),
    "unnamed date column": ",T1 (°C),H1 (mm)\n" + BODY,
    "newest first": HEADER + C + B + A,
    "shuffled": HEADER + B + C + A,
    "date and time apart": "Date,Time,T1 (°C),H1 (mm)\n" + BODY.replace(" ", ","),
    "date once a day": "Date,Time,T1 (°C),H1 (mm)\n" + (A + B[10:] + C).replace(" ", ","),
    "calendar columns": "Year,Month,Day,Hour,Minute,T1 (°C),H1 (mm)\n"
    "2025,3,12,0,0,12.5,0\n2025,3,12,15,30,-1.25,1.5\n2025,3,13,6,0,-7,3.25",
    "single spaces": CLEAN.replace(",", " "),
    "channels below": "time,T1,H1\nChannel,1,2\nPlace,north wall,crown\nUnit,°C,mm\n" + BODY,
    "units in capitals": "time,T1 (DEG C),H1 (MM)\n" + BODY,
    "a remark past the header": HEADER + A + B.replace("\n", ",checked\n") + C,
    "aligned": "Shaft 2 readings\n\n"
    "time               T1 (°C)   H1 (mm)\n-----------------  -------   -------\n"
    "2025-03-12 00:00     12.50      0.00\n2025-03-12 15:30     -1.25      1.50\n"
    "2025-03-13 06:00     -7.00      3.25\n",
    "aligned with units below": "Date        Time       T1      H1\n                       °C      mm\n"
    "12.03.2025  00:00   12,50    0,00\n"
    "12.03.2025  15:30   -1,25    1,50\n13.03.2025  06:00   -7,00    3,25\n",
    "long": "time,sensor,value,unit\n" + LONG,
    "long with other names": "Zeit,Fühler,Anzeige,Einheit\n" + LONG,
    "long with a reading twice": "time,sensor,value,unit\n" + LONG + LONG,
    "long with units in labels": "time,channel,reading\n"
    + LONG.replace(",°C", "").replace(",mm", "").replace("T1", "T1 (°C)").replace("H1", "H1 (mm)"),
}

DATES = [
    ["2025-03-12T00:00:00Z", "2025-03-12T15:30:00Z", "2025-03-13T06:00:00.000Z"],
    ["2025-03-12T00:00+01:00", "2025-03-12T16:30+02:00", "2025-03-13T07:00+02:00"],
    ["2025/3/12", "2025/3/12 15:30", "2025/3/13 6:00"],
    ["11/03/2025 24:00", "12/03/2025 15:30", "13/03/2025 06:00"],
    ["3/12/2025 12:00 AM", "3/12/2025 3:30 PM", "3/13/2025 6:00 AM"],
    ["3/12/25 0:00", "3/12/25 15:30", "3/13/25 6:00"],
    ["12-Mar-25 00:00", "12-Mar-25 15:30", "13-Mar-25 06:00"],
    ["12. März 2025 00:00", "12. März 2025 15:30", "13. März 2025 06:00"],
    ["Wed, March 12, 2025 00:00", "Wed, March 12, 2025 15:30", "Thu, March 13th, 2025 06:00"],
    ["2025年3月12日 0時00分", "2025年3月12日(水) 午後3:30", "令和7年3月13日 6時"],
    ["202503120000", "202503121530", "202503130600"],
    ["20250312T000000", "20250312T153000", "20250313T060000"],
]


def assert_read(path):
    series = read_series(path)
    assert series.names == ["T1", "H1"]
    assert np.array_equal(series.dates, np.array(STAMPS, "datetime64[s]"))
    assert series.unit("T1") is not None
    assert series.values("T1", TEMPERATURE) == pytest.approx([12.5, -1.25, -7])
    assert series.values("H1", LENGTH) == pytest.approx([0, 0.0015, 0.00325])


@pytest.mark.parametrize("form", FORMS)
def test_layouts(saved, form):
    assert_read(saved(FORMS[form]))


@pytest.mark.parametrize("dates", DATES, ids=lambda dates: dates[1])
def test_spellings_of_dates(saved, dates):
    text = FORMS["tabs"]
    for stamp, spelt in zip(STAMPS, dates, strict=True):
        text = text.replace(stamp, spelt)
    assert_read(saved(text))


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp932", "cp1252"]
)
def test_encodings(saved, encoding):
    assert_read(saved(CLEAN, encoding))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("温度", "cp932"),
        ("ｾﾝｻｰ", "cp932"),
        ("T1温度", "cp932"),
        ("élévation", "cp1252"),
        ("l’eau", "cp1252"),
        ("Höhe", "cp1252"),
    ],
)
def test_code_pages_are_told_apart(saved, name, encoding):
    assert read_series(saved(CLEAN.replace("T1", name), encoding)).names == [name, "H1"]


def test_what_is_skipped_is_told_with_its_line(saved):
    skipped = read_series(
        saved("Title\n" + HEADER + A + "Pump off\n" + HEADER + B.replace("-1.25", "-9999"))
    ).skipped
    assert skipped == [
        'line 1: skipped as a title above the header: "Title"',
        "line 4: a note",
        "line 5: the header again",
        'line 6: "T1": "-9999" taken as missing',
    ]


def test_a_gap_in_aligned_text_stays_in_its_column(saved):
    series = read_series(saved(FORMS["aligned"].replace("-1.25", "     ")))
    assert series.values("T1", TEMPERATURE) == pytest.approx([12.5, np.nan, -7], nan_ok=True)
    assert series.values("H1", LENGTH)[1] == pytest.approx(0.0015)

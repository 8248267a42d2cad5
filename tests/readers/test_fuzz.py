"""Whatever is in a file, the reader gives a table or an InputError."""

import json

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fem_heave.errors import InputError
from fem_heave.readers.tables import ReadOptions, read_series
from fem_heave.readers.tables.summary import summarise
from fem_heave.units import LENGTH

fuzz = settings(
    max_examples=300,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)

TABLES = [
    "time,T (°C),H (mm)/2025-01-02 06:00,1.5,2/2025-01-13 07:00,2.5,3",
    "date,time,T/,,°C/02.01.2025,06:00,1/13.01.2025,07:00,2",
    "day,sensor,value,unit/1,A,5,mm/1,B,6,kPa/2,A,7,mm",
    "depth,2025-01-02 (mm),2025-01-09 (mm)/1,2,3/2,3,4",
    "day,depth,u (mm)/1,1,3/1,2,4",
    "year,month,day,hour,T/2025,1,2,6,1/2025,1,3,6,2",
    "time,T/0:10:00,1/0:20:00,2",
]
CELLS = '|#|"|-999|off|1,234|1.234|1e308|1e29|-0|21%|5 mm|°C|mm|day|7 d|'
CELLS += "12:61|99:00|13/13/13|1 May 2025|20250102|٣|²|(|column 1"
cells = st.sampled_from(CELLS.split("|")) | st.text(max_size=5)
options = st.just(ReadOptions()) | st.builds(
    ReadOptions,
    encoding=st.sampled_from([None] * 8 + ["hex", "idna", "cp932", "\0"]),
    decimal=st.sampled_from([None, ",", "."]),
    date_format=st.sampled_from(
        [None, None, "dmy", "excel", "unix", "%Y-%m-%d %H:%M", "%d%d", "%"]
    ),
    missing=st.tuples(cells),
    time_unit=st.sampled_from([None, "d", "m", ""]),
    header_line=st.sampled_from([None, None, None, -1, 0, 1, 2, 99]),
)


@st.composite
def damaged_tables(draw):
    rows = [row.split(",") for row in draw(st.sampled_from(TABLES)).split("/")]
    for _ in range(draw(st.integers(0, 4))):
        row = draw(st.sampled_from(rows))
        start = draw(st.integers(0, len(row)))
        row[start : start + draw(st.integers(0, 2))] = draw(st.lists(cells, max_size=2))
    return "\n".join(map(draw(st.sampled_from([",", ";", "\t", "   "])).join, rows)).encode()


@fuzz
@given(damaged_tables() | damaged_tables() | st.binary(max_size=60), options, st.booleans())
def test_only_input_errors_come_out(saved, content, options, profiles):
    path = saved(content)
    try:
        summary = summarise(path, options, profiles)
    except InputError as error:
        assert str(error).startswith(str(path))
    else:
        assert json.loads(json.dumps(summary, allow_nan=False)) == summary


@settings(fuzz, max_examples=100)
@given(
    st.lists(st.integers(-9000, 9000), min_size=1, max_size=6),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("  ", ","), ("  ", ".")]),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
def test_what_is_written_is_read_back(saved, hundredths, marks, encoding):
    delimiter, decimal = marks
    rows = [
        f"{day}{delimiter}" + f"{value / 100:.2f}".replace(".", decimal)
        for day, value in enumerate(hundredths)
    ]
    series = read_series(saved("\n".join([f"day{delimiter}H (mm)", *rows]), encoding))
    np.testing.assert_allclose(series.values("H", LENGTH) * 1e5, hundredths)

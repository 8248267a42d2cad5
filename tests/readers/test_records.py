"""Records as loggers and weather services lay them out. Every sample here is synthetic."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fem_heave.errors import InputError
from fem_heave.readers.tables import ReadOptions, read_profiles, read_series, read_table
from fem_heave.readers.tables.summary import summarise
from fem_heave.units import DAY, LENGTH, SPEED, STRESS, TEMPERATURE

DAYS = ["2026-12-31", "2027-01-01"]
HOURS = ["2026-12-31T23", "2027-01-01T00"]

JAPANESE = """ダウンロードした時刻：2028/03/01 09:00:00

,例県,例県,例県,例県,例県,例県,例県,例県
,例町,例町,例町,例町,例町,例町,例町,例町
年月日時,風速(m/s),風速(m/s),風速(m/s),風速(m/s),風速(m/s),気温(℃),気温(℃),気温(℃)
,,,風向,風向,,,,
,,品質情報,,品質情報,均質番号,,品質情報,均質番号
2026/12/31 23:00:00,2.4,8,北西,8,1,-6.0,8,1
2026/12/31 24:00:00,0.1,8,静穏,8,1,-8.5,8,1
"""
JAPANESE_APART = """ダウンロードした時刻：2028/03/01 09:00:00

,,,,例町,例町,例町
年,月,日,時,気温(℃),気温(℃),気温(℃)
,,,,,,
,,,,,品質情報,均質番号
2026,12,31,23,-6.0,8,1
2026,12,31,24,-8.5,8,1
"""
GERMAN = (
    "STATIONS_ID;MESS_DATUM;QN_9;  FX;TT_TU;eor\n"
    "       9001;{};    3;-999;  -6.0;eor\n       9001;{};    3;-999;  -8.5;eor\n"
)


def temperatures(path, name, **settings):
    return read_series(path, ReadOptions(**settings)).values(name, TEMPERATURE)


@pytest.mark.parametrize(
    ("text", "name", "times"),
    [
        (JAPANESE, "気温", HOURS),
        (JAPANESE_APART, "気温", HOURS),
        (GERMAN.format(20261231, 20270101), "TT_TU", DAYS),
        (GERMAN.format(2026123123, 2027010100), "TT_TU", HOURS),
        (GERMAN.format(202612312300, 202701010000), "TT_TU", HOURS),
        (GERMAN.format("2026123123:00", "2027010100:00"), "TT_TU", HOURS),
        ("serial,stamp,T\n20190704,20261231,-6\n20190704,20270101,-8.5", "T", DAYS),
        ("Year,Day,T\n2026,365,-6\n2027,001,-8.5", "T", DAYS),
        ("YEAR,DOY,T\n2024,60,-6\n2024,366,-8.5", "T", ["2024-02-29", "2024-12-31"]),
        ("Jahr;Tag;Stunde;T\n2026;365;23;-6\n2027;1;0;-8,5", "T", HOURS),
        ("Year,Julian day,Hour_Minute,T\n2026,365,2300,-6\n2026,365,2400,-8.5", "T", HOURS),
        ("Year,Day,Time,T\n2026,365,23:00,-6\n2027,1,00:00,-8.5", "T", HOURS),
        ("Year,Day,T\n2026,365.958333,-6\n2027,1.0,-8.5", "T", HOURS),
        ("Year,Month,Day,T\n2026,Dec,31,-6\n2027,Jan,1,-8.5", "T", DAYS),
        ("YEAR,MO,DY,T\n2026,12,31,-6\n2027,1,1,-8.5", "T", DAYS),
        ("date,T,time of gust\n2026-12-31,-6,14:10\n2027-01-01,-8.5,", "T", DAYS),
        ("date,T,checked on\n2026-12-31,-6,2027-02-01\n2027-01-01,-8.5,2027-02-01", "T", DAYS),
    ],
)
def test_dates_and_temperatures(saved, text, name, times):
    series = read_series(saved(text, "cp932"))
    assert np.array_equal(series.dates, np.array(times, "datetime64[s]"))
    assert list(series.values(name, TEMPERATURE)) == [-6, -8.5]


@pytest.mark.parametrize(
    "text",
    [
        "Year,Day,T\n2026,0,-6\n2026,5,-8",
        "Year,Day,T\n2026,365,-6\n2026,366,-8",
        "Year,Day,T\n1,10,-6\n2,375,-8",
        "Month,Day,T\n3,10,-6\n4,12,-8",
        "Year,M,Day,T\n2026,3,1,-6\n2026,3,2,-8",
        "Year,Week,Day,T\n2026,9,1,-6\n2026,9,2,-8",
        "Año,Mes,Day,T\n2026,3,1,-6\n2026,3,2,-8",
        "Year,Days,T\n2026,363,-6\n2027,2,-8",
        "Julian day,T\n363,-6\n364,-8",
        "Day,T\n364,-6\n365,-8\n1,-7",
    ],
)
def test_days_that_may_be_of_the_calendar_need_the_setting(saved, text):
    with pytest.raises(InputError, match="time_column"):
        read_series(saved(text))
    days = sorted(float(row.split(",")[-2]) for row in text.splitlines()[1:])
    header = text.splitlines()[0].split(",")[-2]
    assert list(read_series(saved(text), ReadOptions(time_column=header)).elapsed / DAY) == days


@pytest.mark.parametrize(
    ("header", "name", "celsius"),
    [
        ("T1 (°F) #12", "T1 #12", 10),
        ("T1 [°F] (north)", "T1 (north)", 10),
        ("T1 (°F) (N)", "T1 (N)", 10),
        ("T1 (°F) min", "T1 min", 10),
        ("(°F) T1", "T1", 10),
        ("T1 °F north", "T1 north", 10),
        ("T1_degF_avg", "T1_avg", 10),
        ('"T1 (°F, mean)"', "T1 (mean)", 10),
        ("T1 (degrees Fahrenheit)", "T1", 10),
        ("T (°F) 50 cm", "T 50 cm", 10),
        ("T 50 cm (°F)", "T 50 cm", 10),
        ("T 50 cm", "T 50 cm", 50),
        ("T_50_cm", "T_50_cm", 50),
        ("T -0.5 m", "T -0.5 m", 50),
        ("T @ 2 ft", "T @ 2 ft", 50),
        ("地温50cm", "地温50cm", 50),
    ],
)
def test_a_unit_is_cut_from_a_name_and_a_depth_is_not(saved, header, name, celsius):
    series = read_series(saved(f"day,{header}\n1,50"))
    assert series.names == [name]
    assert series.values(name, TEMPERATURE) == pytest.approx([celsius])
    assert series.find(header.strip('"')) == name


@pytest.mark.parametrize("header", ["H (mm) north", "heave_mm_1", "H1 mm", "Gauge 2 mm"])
def test_millimetres_are_found_wherever_they_stand(saved, header):
    assert read_table(saved(f"x,{header}\n1,5")).numbers(header, LENGTH) == pytest.approx([0.005])


@pytest.mark.parametrize("header", ["T (0.1 °C)", "T (°C) x10", "T 1/10 °C mean"])
def test_a_factor_is_not_overlooked(saved, header):
    with pytest.raises(InputError, match="units"):
        temperatures(saved(f"day,{header}\n1,-65"), header)


@pytest.mark.parametrize("title", ["# TG = mean in (0.1 degrees Celsius)", "All in 0,1 °C"])
@pytest.mark.parametrize("unit", [None, "°C"])
def test_a_factor_in_a_title_is_not_overlooked(saved, title, unit):
    with pytest.raises(InputError, match="units"):
        read_series(saved(f"{title}\nday;TG\n1;-41\n2;-23")).values("TG", TEMPERATURE, unit=unit)


def test_a_letter_among_other_letters_is_a_label(saved):
    path = saved("day,Ring (E) wall,Ring (F) wall,T (A),T (F)\n1,5,6,7,8")
    assert [*temperatures(path, "Ring (F) wall"), *temperatures(path, "T (F)")] == [6, 8]


def test_the_first_of_a_repeated_name_keeps_it(saved):
    series = read_series(saved("day,T (°C),T (ohm),T (°C),T (2)\n1,5,9000,6,7"))
    assert series.names == ["T", "T (3)", "T (4)", "T (2)"]
    assert [series.as_written(name)[0] for name in ("T", "T (°C)", "T (ohm)")] == [5, 5, 9000]
    assert any('"T" is repeated' in note for note in series.skipped)


@pytest.mark.parametrize(
    ("text", "celsius", "noted"),
    [
        ("day,T (°F)\n1,50", 10, True),
        ("day,T (°F) #1\n1,50", 10, True),
        ("day,T\n,°F\n1,50", 10, True),
        ("day,T\n1,50 °F", 10, True),
        ("day,sensor,value,unit\n1,T,50,°F", 10, True),
        ("day,T (deg C)\n1,50", 50, False),
        ("day,T (supply)\n1,50", 50, False),
        ("day,T (N)\n1,50", 50, False),
        ("day,T\n1,50", 50, False),
    ],
)
def test_unit_holds_only_where_the_file_states_none(saved, text, celsius, noted):
    series = read_series(saved(text))
    assert series.values(series.names[0], TEMPERATURE, unit="°C") == pytest.approx([celsius])
    assert any("as the file states" in note for note in series.skipped) == noted
    assert series.source.assumed_units == {}


def test_unit_does_not_turn_a_pressure_into_a_temperature(saved):
    with pytest.raises(InputError, match="not a unit of temperature"):
        read_series(saved("day,P (kPa)\n1,50")).values("P", TEMPERATURE, unit="°C")


def test_the_unit_of_a_profile_is_the_files_too(saved):
    profiles = read_profiles(saved("day,depth,u (cm)\n1,1,2\n1,2,3"), unit="mm")
    assert profiles.values()[0] == pytest.approx([0.02, 0.03])
    assert profiles.source.assumed_units == {"depth": "m"}


@pytest.mark.parametrize(
    ("unit", "reading", "code"),
    [
        (" (°C)", -5, -888.88),
        (" (°C)", -5, -273.15),
        (" (°C)", -5, -888),
        (" (°C)", -5, -273),
        (" (°F)", 23, -459.67),
        (" (°F)", 23, -459),
        (" (K)", 268.15, 0),
        ("", -5, -327.68),
        ("", -5, -8888),
    ],
)
def test_nothing_is_colder_than_absolute_zero(saved, unit, reading, code):
    series = read_series(saved(f"day,T{unit}\n1,{reading}\n2,{code}\n3,-999"))
    assert series.values("T", TEMPERATURE) == pytest.approx([-5, np.nan, np.nan], nan_ok=True)
    assert any(f'"{code}"' in note for note in series.skipped)


def test_liquid_nitrogen_is_a_reading(saved):
    assert temperatures(saved("day,T (°F)\n1,-320.8"), "T") == pytest.approx([-196])


@pytest.mark.parametrize("code", ["888.88", "-7777", "3276.7", "655.35"])
def test_a_row_of_one_digit_far_from_the_readings_is_questioned(saved, code):
    with pytest.raises(InputError, match=f'Set missing to "{code}"'):
        read_series(saved(f"day,H (mm)\n1,5\n2,{code}")).values("H", LENGTH)


@pytest.mark.parametrize(
    ("header", "upper", "lower"),
    [
        ("depth (m)", "0.5", "2.0"),
        ("Depth", "-0.5", "-2"),
        ("Messtiefe (cm)", "50", "200"),
        ("z (m)", "0.5", "2"),
        ("site,depth (m)", "north,0.5", "north,2"),
    ],
)
def test_a_row_for_each_depth(saved, header, upper, lower):
    rows = f"1,{upper},-6,30\n1,{lower},-2,31\n2,{upper},-8,32\n2,{lower},-4,33"
    series = read_series(saved(f"day,{header},T (°C),water (%)\n{rows}"))
    assert list(series.elapsed / DAY) == [1, 2]
    assert list(series.values("0.5 m", TEMPERATURE)) == [-6, -8]
    assert list(series.values("2 m", TEMPERATURE)) == [-2, -4]
    assert list(series.as_written("2 m water")) == [31, 33]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("day,hole,depth,T\n1,A,1,0\n1,A,2,0\n1,B,1,5\n1,B,2,0\n2,B,1,6\n2,B,2,0", "B 1 m"),
        ("day,depth,T\n1,1,5\n1.1,2,0\n2,1,6\n2.1,2,0", "1 m"),
        ("day,sensor,depth,T\n1,A,1,5\n1,B,2,0\n2,A,1,6\n2,B,2,0", "A T"),
        ("STATIONS_ID,day,T\n44,1,5\n44,2,6\n73,1,0\n73,2,0", "44"),
        ("day,snow depth (m),T\n1,0.1,5\n2,0.2,6", "T"),
    ],
)
def test_readings_of_different_places_are_kept_apart(saved, text, name):
    values = temperatures(saved(text), name)
    assert list(values[np.isfinite(values)]) == [5, 6]


def test_a_schedule_of_steps_has_no_labels(saved):
    text = "day,A,B\n0,-10,-5\n5,-10,-5\n5,-20,-9\n9,-20,-9\n9,-10,-5\n12,-10,-5\n12,-20,-9"
    assert read_series(saved(text)).names == ["A", "B"]


@pytest.mark.parametrize("delimiter", ["\t", "|", "   ", ","])
def test_a_point_after_the_hundreds_may_mark_thousands(saved, delimiter):
    path = saved("day,P (kPa)\n1,950\n2,1.050".replace(",", delimiter))
    with pytest.raises(InputError, match="decimal"):
        read_series(path).values("P", STRESS)
    assert list(read_series(path, ReadOptions(decimal=",")).as_written("P")) == [950, 1050]


@pytest.mark.parametrize(
    ("text", "kind", "values"),
    [
        ("day\tP (Pa)\n1\t0.950\n2\t1.050", STRESS, [0.95, 1.05]),
        ("day\tP (Pa)\n1\t950,5\n2\t1.050", STRESS, [950.5, 1050]),
        ("day,P (Pa)\n1,1.950\n2,1.050", STRESS, [1.95, 1.05]),
        ("day\tP (°C)\n1\t-1.950\n2\t1.050", TEMPERATURE, [-1.95, 1.05]),
        ("day;P\n1;-1,950\n2;1,050", TEMPERATURE, [-1.95, 1.05]),
    ],
)
def test_a_mark_that_the_file_settles_is_not_questioned(saved, text, kind, values):
    assert read_series(saved(text)).values("P", kind) == pytest.approx(values)


def test_text_spoils_only_its_own_column(saved):
    path = saved("day,T (°C),Gust (km/h)\n1,-6,44\n2,-8,<31")
    shown = summarise(path, ReadOptions())
    assert [each["values"] for each in shown["series"].values()] == [[-6, -8], [44, "<31"]]
    assert shown["skipped"][0].startswith('line 3: "Gust": "<31" is not a number')
    with pytest.raises(InputError, match="<31"):
        read_series(path).as_written("Gust")


def test_a_fault_spoils_only_its_own_sensor(saved):
    text = "day,sensor,value,unit\n1,T,5,°C\n1,p,5,kPa\n1,p,6,MPa"
    assert list(temperatures(saved(text), "T")) == [5]


@settings(
    max_examples=60,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.lists(st.integers(1, 99_999), min_size=1, max_size=5), st.sampled_from("\t;|"))
def test_grouped_thousands_are_right_or_refused(saved, values, delimiter):
    rows = [f"{day}{delimiter}{value:,}".replace(",", ".") for day, value in enumerate(values)]
    path = saved("\n".join([f"day{delimiter}P (Pa)", *rows]))
    try:
        read = read_series(path, ReadOptions(missing=("none",))).values("P", STRESS)
    except InputError as refusal:
        assert "decimal" in str(refusal)
    else:
        assert list(read) == values


@pytest.mark.parametrize("name", ["T (GL-2.0m)", "T (z=2m)", "T (depth 50 cm)", "T (深さ1m)"])
def test_a_depth_in_brackets_is_part_of_the_name(saved, name):
    series = read_series(saved(f"day,{name}\n1,50"))
    assert series.names == [name]
    assert series.values("T", TEMPERATURE) == pytest.approx([50])


@pytest.mark.parametrize("header", ["T (oF)", "T (*F) #1", "T(華氏)", "temp_f", "T - °F"])
def test_fahrenheit_without_its_sign_is_not_overridden(saved, header):
    series = read_series(saved(f"day,{header}\n1,50"))
    assert series.values(header, TEMPERATURE, unit="°C") == pytest.approx([10])


@pytest.mark.parametrize("header", ["T (0.1 °C)", "T <°F>", "T (air in Fahrenheit)"])
def test_unit_does_not_pass_over_a_hint_in_the_header(saved, header):
    with pytest.raises(InputError, match="Set units"):
        read_series(saved(f"day,{header}\n1,50")).values(header, TEMPERATURE, unit="°C")


@pytest.mark.parametrize("header", ["H 50 cm", "H_50_cm", "H (at 50 cm)"])
def test_a_depth_is_no_hint_of_a_unit(saved, header):
    series = read_series(saved(f"day,{header}\n1,5"))
    assert series.values(header, LENGTH, unit="mm") == pytest.approx([0.005])


def test_a_title_that_differs_from_unit_is_noted(saved):
    series = read_series(saved("All in °F\nday,T\n1,50"))
    assert series.values("T", TEMPERATURE, unit="°C") == pytest.approx([50])
    assert "a title mentions °F" in series.skipped[-1]


def test_times_that_repeat_need_not_have_the_same_levels(saved):
    series = read_series(saved("day,z (m),T (°C)\n1,1,5\n1,2,0\n2,1,6\n3,2,0\n3,3,0\n3,4,0"))
    assert series.values("1 m", TEMPERATURE) == pytest.approx([5, 6, np.nan], nan_ok=True)


def test_a_sensor_whose_cells_are_empty_is_no_label(saved):
    series = read_series(saved("day,depth (m),T (°C)\n1,1,\n1,2,\n2,1,\n2,2,"))
    assert series.names == ["1 m", "2 m"]


def test_tables_side_by_side_keep_their_own_times(saved):
    path = saved("day,A,day,B\n1,5,7,-5\n2,6,9,-6")
    assert list(temperatures(path, "A")) == [5, 6]
    with pytest.raises(InputError, match=r'times of its own in "day \(2\)"'):
        temperatures(path, "B")
    assert "B" not in summarise(path, ReadOptions())["series"]
    second = read_series(path, ReadOptions(time_column="day (2)"))
    assert list(second.elapsed / DAY) == [7, 9]
    assert list(second.values("B", TEMPERATURE)) == [-5, -6]
    with pytest.raises(InputError, match="times of its own"):
        second.values("A", TEMPERATURE)
    assert list(temperatures(saved("day,A,day,B\n1,5,1,-5\n2,6,2,-6"), "B")) == [-5, -6]


@pytest.mark.parametrize("second", ["2026-01-01", ""])
def test_a_date_of_calibration_is_not_the_time(saved, second):
    series = read_series(saved(f"day,T,calibrated\n1,5,2026-01-01\n2,6,{second}"))
    assert list(series.elapsed / DAY) == [1, 2]


def test_units_in_capitals(saved):
    table = read_table(saved("RATE (MM/H),STRESS (KN/M2)\n3.6,5"))
    assert table.numbers("rate", SPEED) == pytest.approx([1e-6])
    assert table.numbers("stress", STRESS) == pytest.approx([5000])

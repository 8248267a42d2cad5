import json

from typer.testing import CliRunner

from fem_heave.cli.app import app


def run(path, *flags):
    return CliRunner().invoke(app, ["table", str(path), *flags], catch_exceptions=False).stdout


def test_json_is_in_time_order_and_reporting_units(saved):
    path = saved("date;T (°F);H;p (MPa)\n03/01/2025;14;x;0,25\n02/01/2025;41;1,5;0,5")
    printed = json.loads(
        run(path, "--json", "--date-format", "dmy", "--missing", "x", "--units", "H=cm")
    )
    assert printed["time"] == ["2025-01-02T00:00:00", "2025-01-03T00:00:00"]
    assert printed["series"] == {
        "T": {"unit": "degC", "values": [5, -10]},
        "H": {"unit": "mm", "values": [15, None]},
        "p": {"unit": "kPa", "values": [500, 250]},
    }


def test_words_tell_the_range_and_what_was_skipped(saved):
    printed = run(saved("Brine\nday,T (°C)\n0,-20\n5,-25\n9,off"))
    assert "from day 0 to day 9" in printed
    assert "T: -25 to -20 degC" in printed
    assert "line 1: skipped as a title above the header" in printed


def test_dates_across_the_top_are_profiles(saved):
    printed = json.loads(run(saved("depth,2025-01-02 (mm)\n1,4\n2,3"), "--json"))
    assert printed["depth_m"] == [1, 2]
    assert printed["series"]["displacement"]["values"] == [[4, 3]]

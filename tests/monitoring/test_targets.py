"""Mistakes in `[[monitoring]]` are refused when the case loads."""

import pytest

from fem_heave import InputError, load_case


@pytest.mark.parametrize(
    ("sensor", "settings", "message"),
    [
        ("kreb.uy", {}, 'Did you mean "kerb"'),
        ("far.temprature", {}, 'Did you mean "temperature"'),
        ("far", {}, "PLACE.quantity"),
        ("left.heave_max", {}, "no probe, free edge"),
        ("far.pore_pressure", {}, "Give baseline"),
        ("wall.pressure_max", {}, "zeroed = true"),
        ("top.heave", {}, "needs a place"),
        ({"target": "kerb.uy", "at": [1, 0]}, {}, "at has no effect"),
        ({"target": "kerb.uy", "sign": 2}, {}, "must be 1 or -1"),
        ({"target": "kerb.uy", "fixed_depth": 3}, {}, "for an inclinometer"),
        ({"target": "kerb.uy", "levels": [5, 8, 10]}, {}, "has no unit"),
        ({"target": "kerb.uy", "levels": ["5 mm", "9 mm", "8 mm"]}, {}, "rise or fall"),
        ({"target": "far.temperature", "sign": -1}, {}, "does not apply"),
        ("far.temperature", {"baseline": "1 d"}, "no effect on temperatures"),
        ("kerb.uy", {"baseline": 3}, "neither a date nor a time"),
        ("kerb.uy", {"unit": "kPa"}, "fits none"),
    ],
)
def test_mistake_names_key_and_remedy(monitored, sensor, settings, message):
    with pytest.raises(InputError, match=rf"site.toml: monitoring\.1\..*{message}"):
        load_case(monitored("", {"A": sensor}, **settings))


def test_thermal_analysis_has_no_displacement(monitored):
    with pytest.raises(InputError, match="gives only temperatures"):
        load_case(monitored("", {"A": "kerb.uy"}), {"analysis.method": "thermal"})


def test_baseline_date_needs_a_start(monitored):
    with pytest.raises(InputError, match=r"no analysis\.start"):
        load_case(monitored("", {"A": "kerb.uy"}, baseline="2026-04-02"), {"analysis.start": None})


def test_profiles_need_their_own_file(monitored):
    with pytest.raises(InputError, match="its own file"):
        load_case(monitored("", {"A": "kerb.uy", "B": "hole.ux"}))

"""Readings are made from the run's own results with known errors, which the comparison must give back."""

import json

import numpy as np
import pytest
from typer.testing import CliRunner

from fem_heave import InputError, run
from fem_heave.cli.app import app
from fem_heave.monitoring import compare
from fem_heave.monitoring.prediction import Course


def table(unit, days, values):
    return f"day,A{unit and f' ({unit})'}\n" + "".join(
        f"{d},{v:.9f}\n" for d, v in zip(days, values, strict=True)
    )


def kerb_share(results):
    return results.history["kerb.uy_mm"].max() / results.history["top.heave_max_mm"].max()


def test_bias_rmse_and_worst_miss(results, compared):
    model = results.history["far.temperature_C"]
    sensor, _ = compared(table("", [2, 4, 6], model[[2, 4, 6]] - [1, -3, 1]), "far.temperature")
    assert (sensor.bias, sensor.rmse, sensor.worst, sensor.worst_day) == pytest.approx(
        (-1 / 3, (11 / 3) ** 0.5, -3, 4)
    )


def test_dates_units_and_sign(results, compared):
    first, second = -results.history["kerb.uy_mm"][[2, 3]] / 10
    readings = f"date,A (cm)\n2026-04-03 00:00,{first}\n2026-04-03 12:00,{(first + second) / 2}\n"
    sensor, _ = compared(readings, {"target": "kerb.uy", "sign": -1})
    assert sensor.days.tolist() == [2, 2.5]
    assert sensor.rmse < 1e-6 < abs(first)


def test_displacement_without_unit_is_refused(compared):
    with pytest.raises(InputError, match=r'monitoring\.1: .*"A" has no unit'):
        compared(table("", [1, 2], [3, 4]), "kerb.uy")
    assert compared(table("", [1, 2], [3, 4]), "kerb.uy", unit="mm")[0].readings == pytest.approx(
        [3, 4]
    )


def test_unit_goes_only_to_the_columns_that_it_fits(results, monitored):
    case = monitored("day,T,H\n1,4,3\n2,3,5\n", {"T": "far.temperature", "H": "kerb.uy"}, unit="cm")
    assert [each.readings[0] for each in compare(results, case).sensors] == pytest.approx([4, 30])


def test_readings_outside_the_run_are_counted_not_extrapolated(compared):
    sensor, codes = compared(table("", [-1, 0, 10, 11], [5, 5, 4, 4]), "far.temperature")
    assert np.isnan(sensor.predictions).tolist() == [True, False, False, True]
    assert sensor.compared == 2
    assert "outside" in codes


def test_whole_pressure_is_compared_as_change_since_the_baseline(results, compared):
    readings = table("kPa", range(2, 9), 180 + results.history["far.excess_pore_pressure_kPa"][2:9])
    sensor, _ = compared(readings, "far.pore_pressure", baseline="2026-04-04")
    assert (sensor.baseline_day, sensor.compared) == (3, 6)
    assert sensor.rmse < 1e-6
    assert "offset" in compared(readings, "far.excess_pore_pressure")[1]
    with pytest.raises(
        InputError, match="no reading at its baseline, day 0; the nearest is on day 2"
    ):
        compared(readings, "far.pore_pressure", baseline="0 d")


def test_readings_zeroed_at_a_baseline_that_the_file_lacks(results, compared):
    model = results.history["kerb.uy_mm"]
    sensor, _ = compared(
        table("mm", [6, 8], model[[6, 8]] - model[4]), "kerb.uy", baseline="4 d", zeroed=True
    )
    assert sensor.rmse < 1e-6
    assert sensor.levels[2].value == pytest.approx(20 * kerb_share(results) - model[4])


def test_baseline_before_the_start(results, compared):
    readings = table("mm", [-5, 4], [1000, 1000 + results.history["kerb.uy_mm"][4]])
    assert compared(readings, "kerb.uy", baseline="2026-03-27")[0].rmse < 1e-6


def test_frozen_piezometer_is_left_out(compared):
    sensor, codes = compared(table("kPa", [9, 10], [-3, -4]), "cold.excess_pore_pressure")
    assert (sensor.compared, "frozen" in codes) == (0, True)


def test_wrong_sign_is_noticed(results, compared):
    assert "sign" in compared(table("mm", range(11), -results.history["kerb.uy_mm"]), "kerb.uy")[1]


@pytest.mark.parametrize(
    ("target", "unit", "readings", "reached"),
    [
        ("top.heave_max", "mm", [9.9, 10, 16, 20, -4.9, -8], [0, 1, 2, 3, 0, 2]),
        ("far.uy", "mm", [0, 50], [0, 0]),
        (
            {"target": "wall.pressure_mean", "zeroed": True},
            "kPa",
            [49, 80, 101, -200],
            [0, 2, 3, 0],
        ),
        ({"target": "cold.temperature", "levels": [-10, -8, -5]}, "", [-12, -9, -4], [0, 1, 3]),
        ({"target": "far.uy", "levels": ["-1 cm", "-2 cm", "-3 cm"]}, "mm", [40, -25], [0, 2]),
    ],
)
def test_level_of_each_reading(compared, target, unit, readings, reached):
    assert (
        compared(table(unit, range(len(readings)), readings), target)[0].reached.tolist() == reached
    )


def test_a_shift_of_a_structure_says_nothing_of_its_limit_on_pressure(compared):
    sensor, _ = compared(table("mm", [1, 2], [0, 0]), {"target": "wall.ux", "at": [3, -2]})
    assert sensor.levels == []


def test_distortion_of_a_structure_reaches_its_limit_when_the_pressure_does(results, compared):
    sensor, _ = compared(table("mm", [1, 2], [0, 0]), {"target": "wall.distortion_max"})
    day = results.summary["verdict"]["structures"]["wall"]["day"]
    assert sensor.levels[2].limit == "pressure"
    assert sensor.levels[2].value == pytest.approx(sensor.course.at(np.array([day]))[0], rel=0.05)


def test_distortion_keeps_its_levels_when_the_displacement_governs(
    site, compared, monitored, tmp_path
):
    readings, target = table("mm", [1, 2], [0, 0]), {"target": "wall.distortion_max"}
    before, _ = compared(readings, target)
    site["structures"][0]["allowable"]["displacement"] = "0.1 mm"
    tight = run(monitored(readings, {"A": target}), tmp_path / "tight", report=False)
    assert tight.summary["verdict"]["structures"]["wall"]["governs"] == "displacement"
    assert compare(tight).sensors[0].levels == before.levels != []


@pytest.mark.parametrize("target", ["kerb.uy", {"target": "top.heave", "at": [1, 0]}])
def test_a_sensor_off_the_crest_takes_its_share_of_the_allowable_heave(results, compared, target):
    share = kerb_share(results)
    sensor, _ = compared(table("mm", [1, 2], [0, 0]), target)
    levels = [level.value for level in sensor.levels if level.limit == "heave"]
    assert 0.2 < share < 0.9
    assert levels == pytest.approx(share * np.array([10, 16, 20]), rel=0.05)


def test_place_on_an_edge_agrees_with_a_probe_there(results, compared):
    readings = table("mm", range(11), results.history["kerb.uy_mm"])
    assert compared(readings, {"target": "top.heave", "at": [1, 0]})[0].rmse < 0.05 * np.ptp(
        results.history["kerb.uy_mm"]
    )
    with pytest.raises(InputError, match='2 m from "top"'):
        compared(readings, {"target": "top.heave", "at": [1, -2]})


def test_inclinometer_from_its_toe_and_baseline(results, compared):
    hole, depths = results.profile("sections", "hole"), [0, 1, 2, 3]
    rows = ["day,depth (m),A (mm)"]
    for day in (2, 5, 8):
        moved = np.interp(
            depths, *(hole[column][hole["time_d"] == day] for column in ("distance_m", "ux_mm"))
        )
        rows += [
            f"{day},{z},{u - moved[-1] + (3 - z) + 0.5 * ((day, z) == (8, 1))}"
            for z, u in zip(depths, moved, strict=True)
        ]
    sensor, codes = compared(
        "\n".join(rows), {"target": "hole.ux", "fixed_depth": 3}, baseline="2 d"
    )
    assert (sensor.compared, sensor.worst_day, sensor.worst_depth) == (8, 8, 1)
    assert (sensor.worst, sensor.bias) == pytest.approx((-0.5, -0.5 / 8), abs=1e-5)
    assert "toe" not in codes
    assert "toe" in compared("\n".join(rows), "hole.ux", baseline="2 d")[1]


def test_interpolation_error_is_exact_for_a_parabola():
    days, between = np.array([0.0, 1, 3, 4]), np.array([0.5, 1, 2.5])
    course = Course(days, days[:, None] ** 2, None, np.zeros(1))
    assert course.interpolation_error(between) == pytest.approx(course.at(between) - between**2)


def test_sparse_outputs_are_said_and_new_readings_are_seen(results, site, monitored, tmp_path):
    site["analysis"] |= {"method": "thermal", "output_every": "5 d"}
    case = monitored(
        table("", range(5), results.history["cold.temperature_C"][:5]), {"A": "cold.temperature"}
    )
    sparse = run(case, tmp_path / "sparse", report=False)
    assert [warning.code for warning in compare(sparse).warnings] == ["sparse"]
    with (tmp_path / "readings.csv").open("a") as file:
        file.write("9,-12\n")
    assert compare(sparse).sensors[0].compared == 6


def test_newer_case_must_keep_its_probes(results, site, compared):
    readings = table("", [1, 2], [5, 5])
    assert "changed" not in compared(readings, "far.temperature")[1]
    site["initial"]["temperature"] = 6
    assert "changed" in compared(readings, "far.temperature")[1]
    site["probes"][1]["at"] = [2, -2]
    with pytest.raises(InputError, match=r"probes\.far: has changed since the run"):
        compared(readings, "far.temperature")


def test_command(results, monitored):
    case = monitored(table("mm", [0, 12], [1, 17]), {"A": "kerb.uy"})
    command = ["compare", str(results.folder), "--case", str(case)]
    sensor = json.loads(CliRunner().invoke(app, [*command, "--json"]).stdout)["sensors"]["A"]
    assert (sensor["bias"], sensor["predictions"], sensor["reached"]) == (
        -1,
        [0, None],
        ["none", "second_level"],
    )
    assert "second level on day 12" in CliRunner().invoke(app, command).stdout
    assert "--case" in str(CliRunner().invoke(app, command[:2]).exception)


def test_own_levels_on_a_tilt_count_either_way(compared):
    levels = ["1 mm/m", "2 mm/m", "3 mm/m"]
    readings = table("mm/m", [1, 2, 3], [1.5, -0.5, -3.5])
    sensor, _ = compared(readings, {"target": "wall.tilt", "levels": levels})
    assert sensor.reached.tolist() == [1, 0, 3]


def test_a_strut_that_the_run_lacked_makes_it_out_of_date(site, compared):
    strut = {"name": "prop", "at": [3.5, -2], "direction": [1, 0], "spacing": 2}
    site["struts"] = [strut | {"stiffness": "100 MN/m"}]
    assert "changed" in compared(table("", [1, 2], [5, 5]), "far.temperature")[1]

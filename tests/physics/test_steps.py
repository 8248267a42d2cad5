"""How the time steps are chosen."""

import numpy as np
import pytest
from small_cases import QUICK, RING, SILT

from fem_heave.analysis.in_memory import solve
from fem_heave.analysis.meshing import build_mesh
from fem_heave.analysis.stepping.course import Course, HeatStep
from fem_heave.analysis.stepping.frosts import frosts
from fem_heave.case.values.schedule import OFF, Schedule
from fem_heave.physics.heat.travel import Travel
from fem_heave.units import DAY
from fem_heave.verification.silt import HEAVE, column

USUAL = QUICK | {"analysis.step_scale": 1, HEAVE: {"law": "constant", "xi": 0.05}}


def cooled_by(points, more=None):
    schedule = [[f"{float(day)!r} d", value] for day, value in points]
    return solve(column(USUAL | {"boundaries.top.temperature": schedule} | (more or {}))).summary


def test_the_rows_of_a_logger_cost_no_steps_of_the_ground():
    days = np.arange(0, 20, 1 / 24)
    swings = 4 * np.sin(2 * np.pi * days) + np.random.default_rng(0).normal(0, 0.2, len(days))
    steady, logged = (
        cooled_by([(0, -25)]),
        cooled_by(zip(days, (swings - 25).tolist(), strict=True)),
    )
    assert logged.steps <= steady.steps + 3
    assert logged.final["top.heave_mean_mm"] == pytest.approx(
        steady.final["top.heave_mean_mm"], rel=0.02
    )


def test_a_short_cold_snap_is_never_skipped():
    """Half a day of frost in 300 days heaves as it does in a run of one day."""
    fine = {"mesh.size": 0.02, "domain": {"x": [0, 0.1], "y": [-2, 0]}}

    def snap_on(day, duration):
        points = [(0, 12), (day, 12), (day + 0.01, -25), (day + 0.5, -25), (day + 0.51, 12)]
        return cooled_by(
            points, fine | {"analysis.duration": duration, "analysis.output_every": duration}
        )

    alone, late = snap_on(0.1, "1 d"), snap_on(250, "300 d")
    for name in ("frozen_area_m2", "top.heave_mean_mm"):
        assert late.peaks[name].max == pytest.approx(alone.peaks[name].max, rel=0.05)
    assert late.peaks["top.heave_mean_mm"].max > 5 and late.steps < 80


def test_nights_of_frost_after_a_winter_cost_no_steps_of_the_ground():
    winter = [(0, -10), (10, -10), (12, 8), (60, 8)]
    nights = [(day, 0.3 if day % 2 else -0.3) for day in range(61, 90)]
    longer = {"analysis.duration": "90 d"}
    mild, frosty = cooled_by([*winter, (61, 0.3)], longer), cooled_by(winter + nights, longer)
    assert frosty.steps <= mild.steps + 2
    heave = "top.heave_mean_mm"
    assert frosty.peaks[heave].max == pytest.approx(mild.peaks[heave].max, rel=0.001)


def test_a_week_of_frost_heaves_the_street_as_much_over_a_frozen_wall():
    air = [["0 d", 6], ["40 d", 3], ["41 d", -2], ["47 d", -2], ["48 d", 4]]
    street = USUAL | {
        "analysis.duration": "60 d",
        "domain": {"x": [0, 1], "y": [-14, 0]},
        "initial.temperature": 6,
        "mesh.size": 0.3,
        f"{SILT}.permeability": "1e-6 m/s",
        "boundaries.top.temperature": air,
        "probes": [{"name": "below", "at": [0, -2]}],
    }
    wall = {"from": [0, -9], "to": [1, -9], "spacing": 0.8}
    pipes = [{"name": "row", "wall": wall, "diameter": 0.1, "temperature": -20}]

    def heave_of_frost(overrides):
        steps = solve(column(overrides)).steps
        return (steps["top.heave_mean_mm"] - steps["below.uy_mm"]).max()

    alone = heave_of_frost(street)
    assert alone > 5
    assert heave_of_frost(street | {"pipes": pipes}) == pytest.approx(alone, rel=0.15)


def test_a_frost_lasts_at_its_full_cold_from_switching_on_to_switching_off():
    # 3 K·d, which would be under the least if the switches were ramps.
    air = Schedule((0.0, 5 * DAY, 6 * DAY), (np.nan, -3.0, np.nan))
    assert list(frosts(air, 0.0)) == [(5 * DAY, 6 * DAY)]


def test_only_spells_that_freeze_some_depth_count_as_frosts():
    days = (0, 1, 2, 3, 4, 9, 10, 11, 12, 12, 20)
    air = Schedule(tuple(DAY * day for day in days), (1, -1, 1, 2, -2, -2, 2, OFF, OFF, -5, -5))
    assert np.array(list(frosts(air, 0.0))) / DAY == pytest.approx(
        np.array([[3.5, 9.5], [12, np.inf]])
    )
    assert list(frosts(air, -6.0)) == []


def test_a_short_stop_of_the_plant_is_never_skipped():
    stop = [(0, -25), (15, -25), (15, "off"), (15.25, "off"), (15.25, -25)]
    schedule = [[f"{day} d", value] for day, value in stop]
    site = {"boundaries.top.temperature": schedule, "probes": [{"name": "face", "at": [0.25, 0]}]}
    steps = solve(column(USUAL | site | {"analysis.output_every": "0.25 d"})).steps
    before, during, after = np.interp(
        [15, 15.25, 15.5], steps["time_d"], steps["face.temperature_C"]
    )
    assert (before, after) == pytest.approx((-25, -25)) and during > -20


def test_times_a_rounding_error_apart_are_one_time():
    jump, ramp = (cooled_by([(0, -25), (5, -25), (day, -15)]) for day in (5, 5.0000001))
    assert ramp.steps == jump.steps
    assert ramp.final["top.heave_mean_mm"] == pytest.approx(
        jump.final["top.heave_mean_mm"], rel=1e-4
    )


def test_the_first_days_do_not_depend_on_the_duration():
    ring = RING | {"analysis.method": "thermal", "analysis.step_scale": 1, "mesh.size": 0.3}
    short, long = (column(ring | {"analysis.duration": f"{days} d"}) for days in (15, 1000))
    mesh = build_mesh(short)
    first, second = (solve(case, mesh).summary.pipes["ring"] for case in (short, long))
    assert second.peak_heat_rate == pytest.approx(first.peak_heat_rate, rel=0.005)
    assert second.wall.closed_day == pytest.approx(first.wall.closed_day, rel=0.005)


def loaded_while_freezing(peak, more=None):
    top = {"temperature": -25, "pressure": [["5 d", "0 kPa"], ["9 d", f"{peak} kPa"]]}
    return solve(column(USUAL | {"boundaries.top": top} | (more or {})))


def test_a_light_load_costs_few_steps_while_the_front_moves():
    def steps_under_ramp(solved):
        days = np.array(solved.steps["time_d"])
        return ((days > 5.001) & (days < 9.001)).sum()

    light, heavy = loaded_while_freezing(15), loaded_while_freezing(150)
    assert 4 <= steps_under_ramp(light) <= 8 and steps_under_ramp(heavy) >= 20
    fine = loaded_while_freezing(15, {"analysis.max_step": "0.2 d"})
    at_ramps_end = [
        np.interp(9, each.steps["time_d"], each.steps["top.heave_mean_mm"])
        for each in (light, fine)
    ]
    assert at_ramps_end[0] == pytest.approx(at_ramps_end[1], rel=0.01)


def test_only_the_rows_that_freeze_count_as_frozen():
    def course_of(*travels):
        steps = [
            HeatStep(day, None, None, None, each, np.inf) for day, each in enumerate(travels, 1)
        ]
        return Course(0, 0, steps)

    freezing, thawing = Travel(frozen=3, thawed=0, rows=0.6), Travel(frozen=0, thawed=1, rows=0.2)
    assert course_of(freezing, thawing).rows_frozen == pytest.approx(0.6)
    assert course_of(thawing).rows_frozen == course_of(Travel(0, 0, 0)).rows_frozen == 0


def test_a_load_that_comes_later_and_gently_starts_no_short_steps():
    unloaded = solve(column(USUAL | {"boundaries.top.temperature": -25})).steps["time_d"]
    days = loaded_while_freezing(15).steps["time_d"]
    assert days[1] == pytest.approx(unloaded[1], rel=0.1)
    lengths, after_ramp = np.diff(days), np.searchsorted(days, 9 - 1e-3)
    assert lengths[after_ramp] > lengths[after_ramp - 1]

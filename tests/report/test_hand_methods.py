import json
import math

import numpy as np
import pytest

import fem_heave
from fem_heave import InputError
from fem_heave.case.materials.phases import Unfrozen
from fem_heave.report.hand_methods.cylinder import cylinder, ground_pressure
from fem_heave.report.hand_methods.frozen_zone import frozen_zone
from fem_heave.report.run import Run
from fem_heave.report.words import catalogue


@pytest.fixture
def run(solved):
    return Run(fem_heave.open_results(solved / "results"))


def outer_radius(run, output):
    """Of the half cylinder that has the run's frozen area, round a pipe of radius 0.1 m."""
    return math.sqrt(2 * run.history["frozen_area_m2"][output] / math.pi + 0.1**2)


def test_gauss_over_half_a_run_is_gauss_over_the_whole_cylinder(run, command):
    options = "--xi", 0.1, "--spread", 1.2, "--at", "0,3,6", "--json"
    of_run = command(
        "estimate", "gauss", "--results", run.results.folder, "--time", "6 d", *options
    )
    shape = (
        "--shape",
        "horizontal-cylinder",
        "--depth",
        4,
        "--radius",
        f"0.1,{outer_radius(run, 2)}",
    )
    of_shape = command("estimate", "gauss", *shape, *options)
    assert json.loads(of_run.stdout)["heave_mm"] == pytest.approx(
        json.loads(of_shape.stdout)["heave_mm"], rel=0.02
    )


def test_gauss_takes_the_runs_own_heave_ratio(run):
    figures = fem_heave.estimate_gauss_of_run(
        run.results.folder, spread=1, at=np.linspace(0, 20, 201)
    )
    expansion = 0.04 * run.history["frozen_area_m2"][-1]
    assert np.trapezoid(figures["heave_mm"], figures["x_m"]) / 1e3 == pytest.approx(
        expansion, rel=0.03
    )
    assert figures["finite_element_peak_mm"] == pytest.approx(run.history["top.heave_max_mm"][-1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--time", "4 d"), 'nearest is "3 d"'),
        (("--time", "0 d"), "No ground has frozen"),
        (("--depth", "1,2"), "--depth: has no effect with --results"),
    ],
)
def test_gauss_refusals(run, command, options, message):
    with pytest.raises(InputError, match=message):
        command("estimate", "gauss", "--results", run.results.folder, "--spread", 1, *options)


def test_the_cylinder_is_that_of_the_run(run):
    found = cylinder(run, frozen_zone(run, 3), 3)
    assert found.radius == pytest.approx(outer_radius(run, 3), rel=0.05)
    assert found.pressure == pytest.approx(10e6 * 0.04 / (2 * 1.3), rel=0.1)
    assert found.pressure / 1e3 == pytest.approx(run.history["heave_pressure_kPa"][3], rel=0.3)


MAXWELL = {"strength": "54 kPa", "n": 1, "b": 1}  # relaxes in 15 days


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"cohesion": "30 kPa"}, 30e3 * (1 + math.log((100 / 30 + 0.4) / 1.4))),
        ({"creep": MAXWELL}, 100e3 * (1 - math.exp(-2)) / 2),
        ({"creep": MAXWELL | {"rate": "2e-5 / h"}}, 100e3 * (1 - math.exp(-4)) / 4),
        ({"creep": MAXWELL | {"n": 2}}, "no_formula_for_creep"),
        ({"creep": MAXWELL, "cohesion": "30 kPa"}, "no_formula_for_creep"),
        (
            {"modulus": None, "friction_angle": 28, "sekiguchi_ohta": {"cc": 0.5, "cs": 0.1}},
            "no_formula_for_clay",
        ),
    ],
)
def test_each_ground_has_its_formula_or_a_reason(keys, expected):
    thermal = {"conductivity": "1.6 W/(m K)", "heat_capacity": "3 MJ/(m^3 K)"}
    soil = Unfrozen.model_validate(thermal | {"modulus": "13 MPa", "poisson": 0.3} | keys)
    found = ground_pressure(soil, 0.02, 30 * 86400)
    assert found == pytest.approx(expected)
    assert isinstance(found, float) or found in catalogue()["text"]

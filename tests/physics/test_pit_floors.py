"""A narrow, strutted pit beside a freezing pipe. Its floor has lost the weight that confined it."""

import statistics

import pytest
from small_cases import CONCRETE, QUICK, SILT

from fem_heave.analysis import simulation
from fem_heave.analysis.in_memory import solve
from fem_heave.analysis.meshing import build_mesh
from fem_heave.physics.ground import iteration
from fem_heave.physics.ground.residual import SETTLED_MOVEMENT
from fem_heave.physics.ground.step import HeaveStep
from fem_heave.verification.silt import HEAVE, column

WALL = {"name": "wall", "material": "concrete", "rectangle": {"x": [0.6, 0.9], "y": [-3.6, 0]}}
PIT = {"name": "pit", "rectangle": {"x": [0, 0.6], "y": [-1.8, 0]}}
STRUT = {
    "name": "strut",
    "at": [0.6, -0.3],
    "direction": [-1, 0],
    "spacing": 2,
    "stiffness": "200 MN/m",
}
SITE = QUICK | {
    "analysis.step_scale": 1,
    "domain": {"x": [0, 10], "y": [-7, 0]},
    "boundaries": {},
    "mesh": {"size": 0.3, "growth": 0.6},
    "materials.concrete": CONCRETE,
    f"{SILT}.unit_weight": "19 kN/m^3",
    HEAVE: {"law": "constant", "xi": 0.1},
    "pipes": [{"name": "pipe", "at": [[3.6, -2.6]], "diameter": 0.14, "temperature": -25}],
}
IN_CLAY = SITE | {
    "initial": {"temperature": 8, "water_table": -2.7},
    f"{SILT}.void_ratio": 1.4,
    f"{SILT}.permeability": "1e-6 m/s",
    f"{SILT}.unfrozen": {
        "conductivity": "1.5 W/(m K)",
        "heat_capacity": "3 MJ/(m^3 K)",
        "poisson": 0.35,
        "friction_angle": 25,
        "sekiguchi_ohta": {"cc": 0.55, "cs": 0.11, "ocr": 7},
    },
    "regions": [PIT | {"excavate": "7 d"}],
    "structures": [WALL | {"contact": {"friction_angle": 19}}],
    "struts": [STRUT | {"install": "7 d"}],
}
# With no weight and no cohesion, the floor has no strength at all.
IN_WEIGHTLESS_SAND = SITE | {
    "analysis.geometry": "plane_stress",
    "analysis.method": "independent",
    "initial": {
        "temperature": 8,
        "effective_stress": {"vertical": "100 kPa", "horizontal": "65 kPa"},
    },
    f"{SILT}.unfrozen.modulus": "70 MPa",
    f"{SILT}.unfrozen.poisson": 0.2,
    f"{SILT}.unfrozen.cohesion": "0 kPa",
    f"{SILT}.unfrozen.friction_angle": 36,
    "regions": [PIT | {"excavate": "before"}],
    "structures": [WALL],
    "struts": [STRUT],
}


@pytest.mark.slow
@pytest.mark.parametrize("geometry", ["plane_strain", "axisymmetric"])
def test_the_floors_heave_does_not_hang_on_the_first_guess_of_yield(monkeypatch, geometry):
    """Even without the spare iterations that a wall brings, which would hide much of it."""
    case = column(IN_CLAY | {"analysis.geometry": geometry})
    mesh = build_mesh(case)
    monkeypatch.setattr(iteration, "SETTLED_MOVEMENT", 1.0)
    guessed = solve(case, mesh).summary.final["pit.face.heave_max_mm"]
    monkeypatch.setattr(
        HeaveStep, "expected_relaxation", lambda step, _: 0 * step.state.last_step.relaxation
    )
    unguessed = solve(case, mesh).summary.final["pit.face.heave_max_mm"]
    assert unguessed > 10
    assert guessed == pytest.approx(unguessed, rel=0.02)


@pytest.mark.slow
def test_soil_round_a_wall_is_left_to_settle_beyond_the_usual_tolerance(monkeypatch):
    movements = []

    def recorded(step, may_miss):
        solution = iteration.solve_step(step, may_miss)
        movements.append(solution.residual.movement)
        return solution

    monkeypatch.setattr(simulation, "solve_step", recorded)
    solve(column(IN_CLAY))
    assert statistics.median(movements) <= SETTLED_MOVEMENT


@pytest.mark.slow
def test_soil_that_still_flows_round_a_wall_is_warned_of():
    warnings = solve(column(IN_WEIGHTLESS_SAND)).summary.warnings
    (warning,) = (each for each in warnings if each.code == "not_converged")
    assert "round a wall" in warning.message


def test_a_probe_on_a_sliding_wall_reads_the_walls_movement_and_the_soils_stress():
    places = {"wall": 0.899, "face": 0.9, "soil": 0.901}
    probes = [{"name": name, "at": [x, -2.5]} for name, x in places.items()]
    probes += [{"name": "toe", "at": [0.75, -3.6]}, {"name": "in_toe", "at": [0.75, -3.599]}]
    smooth = WALL | {"contact": {"friction_angle": 0}}
    changes = {"analysis.duration": "9 d", "mesh.size": 0.45, "structures": [smooth]}
    last = solve(column(IN_CLAY | changes | {"probes": probes})).summary.final
    assert abs(last["soil.uy_mm"] - last["wall.uy_mm"]) > 0.5
    assert last["face.uy_mm"] == pytest.approx(last["wall.uy_mm"], abs=0.01)
    assert last["toe.ux_mm"] == pytest.approx(last["in_toe.ux_mm"], abs=0.01)
    assert last["face.syy_kPa"] == pytest.approx(last["soil.syy_kPa"], rel=0.01)

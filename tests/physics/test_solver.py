"""The ground's solver: what it accepts, what it reports, and when it gives up."""

import re
from dataclasses import dataclass, replace
from textwrap import dedent

import numpy as np
import pytest
from scipy.sparse import csc_array
from small_cases import CASES, QUICK, RING, SILT, codes

from fem_heave import SolverError
from fem_heave.analysis import simulation
from fem_heave.analysis.in_memory import solve
from fem_heave.analysis.meshing import build_mesh
from fem_heave.case.materials.phases import Phase
from fem_heave.fem.solver import Factors, Pattern, SingularError
from fem_heave.physics import StepFailure
from fem_heave.physics.ground import iteration, model
from fem_heave.physics.ground.residual import Residual
from fem_heave.soil.linear_table import LinearTable
from fem_heave.soil.models.elastic import Elastic
from fem_heave.soil.models.interface import Moduli, StressUpdate
from fem_heave.verification.silt import HEAVE, MODULUS, POISSON, STRESS, column

WEIGHT = {
    "initial": {"temperature": 6, "water_table": -1},
    f"{SILT}.unit_weight": "19.5 kN/m^3",
    f"{SILT}.k0": 0.55,
}
SAND = {f"{SILT}.unfrozen.cohesion": "0 kPa", f"{SILT}.unfrozen.friction_angle": 30}
PIT = {"name": "pit", "rectangle": {"x": [0, 2], "y": [-3, 0]}, "excavate": "5 d"}
CUT = WEIGHT | {
    "analysis.method": "independent",
    "initial": {"temperature": 12, "water_table": -8},
    "domain": {"x": [0, 10], "y": [-8, 0]},
    "mesh.size": 0.6,
    "boundaries": {},
    "regions": [PIT],
    f"{SILT}.k0": 1,
}


def test_yielding_ground_comes_back_down_after_a_thaw():
    winter = {
        "analysis.duration": "200 d",
        "mesh.size": 0.15,
        "boundaries.top.temperature": [["0 d", -8], ["30 d", -8], ["30 d", 15]],
        f"{SILT}.permeability": "1e-8 m/s",
        HEAVE: {"law": "constant", "xi": 0.1},
    }
    summary = solve(column(QUICK | WEIGHT | SAND | winter)).summary
    assert summary.peaks["top.heave_mean_mm"].max > 30
    assert summary.final["top.heave_mean_mm"] == pytest.approx(0, abs=1)


def test_swelling_collapses_nothing():
    shallow = {
        "pipes.ring.circle.center": [0, -1.8],
        "mesh.size": 0.25,
        "probes": [],
        "analysis.duration": "5 d",
    }
    assert solve(column(RING | WEIGHT | SAND | shallow)).summary.final["top.heave_max_mm"] > 10


@pytest.mark.parametrize(("cohesion", "stands"), [(10, False), (14, False), (24, True)])
def test_a_cut_collapses_only_if_it_cannot_bear_its_weight(cohesion, stands):
    """With tension allowed, a vertical cut stands to 3.8 c/γ: 15.4 kPa here. Coarse elements add to it."""
    strength = {
        f"{SILT}.unfrozen.{key}": f"{cohesion} kPa" for key in ("cohesion", "tensile_strength")
    }
    case = column(QUICK | CUT | strength)
    if stands:
        assert "not_converged" not in codes(solve(case).summary)
    else:
        with pytest.raises(SolverError, match=r"On day 5.* near \[2.*collapses"):
            solve(case)


def test_a_step_that_misses_its_tolerances_is_shortened_and_then_reported(monkeypatch):
    case = column(RING | WEIGHT | SAND | {"mesh.size": 0.3, "analysis.duration": "2 d"})
    usual = solve(case)
    monkeypatch.setattr(iteration, "_MOST_ITERATIONS", 1)
    monkeypatch.setattr(iteration, "_MOST_WHILE_CLOSING_IN", 1)
    hurried = solve(case)
    (warning,) = (each for each in hurried.summary.warnings if each.code == "not_converged")
    assert warning.values["movement"] > 0.003
    assert hurried.steps["time_d"][1] < usual.steps["time_d"][1] / 2


def first_step_with_errors(monkeypatch, *forces):
    """The first step of a column, if its tries end with these errors of force. And their lengths."""
    solve_step, lengths = simulation.solve_step, []

    def missing(step, may_miss):
        lengths.append(step.duration)
        if (force := forces[len(lengths) - 1]) is None:
            raise StepFailure("no equilibrium")
        residual = Residual(force=force, water=0, movement=0)
        return replace(solve_step(step), residual=residual)

    monkeypatch.setattr(simulation, "solve_step", missing)
    case = column(QUICK)
    run = simulation.Simulation(case, build_mesh(case))
    after, _ = run.advance(run.initial_state())
    return after.time, lengths


@pytest.mark.parametrize(
    ("forces", "kept"), [((0.02, 0.2), 0), ((0.02, None), 0), ((0.02, 0.03), 1)]
)
def test_a_shorter_try_that_misses_is_kept_unless_it_is_far_worse(monkeypatch, forces, kept):
    time, lengths = first_step_with_errors(monkeypatch, *forces)
    assert lengths[1] < lengths[0] / 2
    assert time == lengths[kept]


def steps_with_errors(monkeypatch, *forces):
    """The lengths of a column's tries, if they end with these errors of force."""
    solve_step, lengths = simulation.solve_step, []

    def missing(step, may_miss):
        lengths.append(step.duration)
        residual = Residual(force=forces[len(lengths) - 1], water=0, movement=0)
        return replace(solve_step(step), residual=residual)

    monkeypatch.setattr(simulation, "solve_step", missing)
    case = column(QUICK | {"analysis.intake_heat": False})
    run = simulation.Simulation(case, build_mesh(case))
    state, ends = run.initial_state(), []
    while len(lengths) < len(forces):
        state, _ = run.advance(state)
        ends.append(len(lengths))
    return lengths, ends


def test_a_step_that_had_to_be_shortened_sets_the_pace(monkeypatch):
    with monkeypatch.context() as patch:
        (*_, usual), _ = steps_with_errors(patch, 0, 0, 0, 0)
    (*_, after_miss), _ = steps_with_errors(monkeypatch, 0, 0, 0.02, 0, 0)
    assert after_miss < 0.7 * usual


@pytest.mark.parametrize(
    ("forces", "tries_by_each_step"),
    [
        ((0.02, 0, 0.02, 0, 0.02, 0.02), [2, 4, 5, 6]),
        ((0.02, 0.02, 0.02, 0, 0.02, 0), [2, 3, 4, 6]),
    ],
)
def test_shortening_is_given_up_in_a_run_of_misses(monkeypatch, forces, tries_by_each_step):
    _, ends = steps_with_errors(monkeypatch, *forces)
    assert ends == tries_by_each_step


def test_a_step_that_still_swings_is_never_accepted(monkeypatch):
    swinging = Residual(force=0.1, water=0, movement=30)
    monkeypatch.setattr(iteration.Scales, "residual", lambda *_: swinging)
    with pytest.raises(SolverError, match="found no equilibrium"):
        solve(column(QUICK))


def test_a_step_that_is_closing_in_is_not_thrown_away(monkeypatch):
    case = column(RING | WEIGHT | SAND | {"mesh.size": 0.3, "analysis.duration": "2 d"})
    usual = solve(case)
    monkeypatch.setattr(iteration, "_MOST_ITERATIONS", 3)
    monkeypatch.setattr(iteration, "_NEAR_EXCESS", np.inf)
    assert list(solve(case).steps["time_d"]) == list(usual.steps["time_d"])


def test_the_manuals_soil_model_runs_as_it_stands(monkeypatch):
    """A Maxwell body in shear, under a step of load, ends with the bulk modulus alone."""
    page = (CASES.parent / "docs" / "developing.md").read_text(encoding="utf-8")
    names = {
        "dataclass": dataclass,
        "np": np,
        "Elastic": Elastic,
        "Moduli": Moduli,
        "StressUpdate": StressUpdate,
    }
    exec(dedent(re.search(r"```python\n(.*?) *```", page, re.DOTALL)[1]), names)
    maxwell = names["Maxwell"](
        Elastic(LinearTable.constant(MODULUS), POISSON), relaxation_time=86400
    )
    monkeypatch.setattr(Phase, "soil_model", lambda *_: maxwell)
    pit = {"name": "pit", "rectangle": {"x": [0, 0.5], "y": [-1, 0]}, "excavate": "1 d"}
    final = solve(column(QUICK | {"boundaries.top": {}, "regions": [pit]})).summary.final
    bulk = MODULUS / (3 - 6 * POISSON)
    assert final["pit.face.heave_mean_mm"] == pytest.approx(1e3 * STRESS * 7 / bulk, rel=0.01)


def test_linear_rims_round_the_pipes_change_no_result(monkeypatch):
    case = column(RING | {"mesh.size": 0.3, f"{HEAVE}.beta": 0.8})
    linear = solve(case).summary.final
    monkeypatch.setattr(model, "linear_edges", lambda _, mesh: np.zeros(len(mesh.grid.edges), bool))
    quadratic = solve(case).summary.final
    assert linear["top.heave_max_mm"] == pytest.approx(quadratic["top.heave_max_mm"], rel=0.01)


def factors_of(matrix):
    lower = csc_array(np.tril(np.ones_like(matrix)))
    pattern = Pattern(lower.indptr, lower.indices)
    return Factors(pattern, matrix.T[np.triu_indices(len(matrix))])


def test_a_wrong_solution_is_found_out_and_solved_again():
    matrix = np.array([[4.0, 1, 2], [1, 3, 0], [2, 0, -1]])
    factors = factors_of(matrix)
    factors._quick = lambda load: load
    assert matrix @ factors.solve(np.array([1.0, 2, 3])) == pytest.approx([1, 2, 3])


def test_a_singular_matrix_gives_no_solution():
    with pytest.raises(SingularError):
        factors_of(np.array([[0.1, 0.3], [0.3, 0.9]])).solve(np.array([1.0, 0]))

import pytest
from small_cases import RING, SILT, codes

from fem_heave.analysis.in_memory import solve
from fem_heave.verification.problems import PROBLEMS
from fem_heave.verification.silt import column


@pytest.mark.parametrize(
    ("name", "figure", "size"),
    [
        ("plane front", "frozen_area_m2", 0.05),
        ("coupled column", "top.heave_mean_mm", 0.06),
        ("cylinder", "heave_pressure_kPa", 0.04),
        ("cylinder, β = 0.5", "heave_pressure_kPa", 0.04),
    ],
)
def test_errors_fall_with_the_element_size(name, figure, size):
    problem = PROBLEMS[name]()
    # The heat stays on the ground's mesh, which would otherwise be refined where it is coarse.
    meshes = [{"mesh.size": each, "mesh.heat_scale": 10} for each in (4 * size, size)]
    coarse, fine = (abs(problem.errors(problem.solve(each))[figure]) for each in meshes)
    assert fine < coarse / 1.5 and fine < problem.exact[figure][1]


@pytest.mark.parametrize(
    "name",
    [
        "fed column, independent",
        "confined column",
        "the same, axisymmetric",
        "cylinder in Tresca soil",
        "pipe in groundwater",
        "excavated circle",
        "modulus by temperature",
        "strength by temperature",
        "creep of a specimen",
        "cylinder, viscoelastic",
        "clay in an oedometer",
        "clay, undrained",
    ],
)
def test_exact_solutions(name):
    problem = PROBLEMS[name]()
    for figure, error in problem.errors(problem.solve()).items():
        assert abs(error) <= problem.exact[figure][1]


def test_half_a_ring_matches_the_whole_and_its_balances_close():
    ring = RING | {
        "analysis.step_scale": 1,
        "analysis.intake_heat": True,
        f"{SILT}.heave.beta": 0.8,
        "mesh.size": 0.08,
    }
    half, whole = (
        solve(column(ring | each)).summary
        for each in ({}, {"domain.x": [-12, 12], "boundaries": {}})
    )
    for figure, times in (
        ("top.heave_max_mm", 1),
        ("frozen_area_m2", 2),
        ("ring.heat_rate_W_per_m", 2),
    ):
        assert times * half.final[figure] == pytest.approx(whole.final[figure], rel=0.03)
    closed = [each.pipes["ring"].wall.closed_day for each in (half, whole)]
    assert closed[0] == pytest.approx(closed[1], rel=0.03)
    for summary in (half, whole):
        assert summary.balances.heat.error < 1e-3 and summary.balances.water.error < 1e-2
        assert "sealed_core" in codes(summary)

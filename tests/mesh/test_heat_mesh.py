"""The heat's finer mesh, and the size that is chosen when a case states none."""

import numpy as np
import pytest
from small_cases import RING, SILT, column, solve

from fem_heave import InputError
from fem_heave.analysis.meshing import build_mesh
from fem_heave.fem.eikonal import least_paths
from fem_heave.fem.subdivision import subdivide
from fem_heave.mesh.heat import mesh as heat_mesh
from fem_heave.mesh.heat.mesh import HeatMesh

THERMAL = RING | {"analysis.method": "thermal", "analysis.step_scale": 1}


@pytest.fixture(scope="module")
def grid():
    return build_mesh(column({"domain": {"x": [0, 4], "y": [-4, 0]}, "mesh.size": 0.1})).grid


@pytest.mark.parametrize("seed", range(3))
def test_a_subdivision_is_conforming_and_keeps_every_volume(grid, seed):
    centre = np.random.default_rng(seed).uniform([0, -4], [4, 0])

    def wanted(points, _):
        return 0.02 + 0.3 * np.linalg.norm(points - centre, axis=1)

    divided = subdivide(grid, wanted, np.full((len(grid.edges), 2), np.nan))
    fine = divided.fine
    assert len(fine.triangles) > len(grid.triangles) and (fine.areas > 0).all()
    assert (fine.sizes < 1.3 * wanted(fine.centroids, None)).all()
    assert np.bincount(divided.parent, fine.areas) == pytest.approx(grid.areas)
    # A hanging node would leave a face with no neighbour inside the square.
    assert fine.faces_between(np.ones(len(fine.areas), bool)).lengths.sum() == pytest.approx(16)
    assert divided.overlaps.sum(axis=0) == pytest.approx(fine.corner_volumes.ravel())
    assert divided.overlaps.sum(axis=1) == pytest.approx(grid.corner_volumes.ravel(), rel=0.15)


def test_new_nodes_on_a_pipe_lie_on_its_circle():
    case = column(THERMAL | {"mesh.heat_scale": 0.1, "analysis.duration": "1 h"})
    mesh = HeatMesh(case, build_mesh(case)).mesh
    rims = mesh.grid.faces_between(mesh.pipes < 0, mesh.pipes >= 0)
    assert rims.lengths.sum() == pytest.approx(5 * np.pi * 0.1, rel=0.005)


def test_a_heat_mesh_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(heat_mesh, "MOST_ELEMENTS", 5000)
    with pytest.raises(InputError, match=r"mesh.heat_scale: at 0.2, .* limit of 5,000"):
        solve(column(THERMAL | {"mesh.heat_scale": 0.2}))


def test_a_least_path_is_straight_at_any_angle_to_the_mesh(grid):
    fine = subdivide(
        grid, lambda points, _: 0.1 + 0 * points[:, 0], np.full((len(grid.edges), 2), np.nan)
    ).fine
    along = fine.points @ [0.6, 0.8] + 3.2
    everywhere, nowhere = np.ones(len(fine.areas), bool), np.zeros(len(along), bool)
    weight = (0.5 + (along - 1.5) / 0.3).clip(0, 1)
    cost, carried = least_paths(fine, everywhere, weight == 0, weight, along, nowhere)
    beyond = (np.linalg.norm(fine.points - [2.3, -1.6], axis=1) < 0.3).nonzero()
    assert cost[beyond] == pytest.approx(along[beyond] - 1.5, rel=0.01)
    assert (carried / cost.clip(1e-9))[beyond] == pytest.approx((along[beyond] + 1.5) / 2, rel=0.01)


def test_closure_does_not_depend_on_the_size_that_is_stated():
    coarse, fine = (
        solve(column(THERMAL | {"mesh.size": size, "analysis.duration": "5 d"})).summary
        for size in (0.5, 0.04)
    )
    closed = [each.pipes["ring"].wall.closed_day for each in (coarse, fine)]
    assert closed[0] == pytest.approx(closed[1], rel=0.03)


def test_a_frost_that_is_thinner_than_an_element_heaves_as_on_a_fine_mesh():
    frost = {
        "analysis.duration": "2 d",
        "boundaries.top.temperature": -4,
        f"{SILT}.heave": {"law": "constant", "xi": 0.1},
    }
    coarse, fine = (solve(column(frost | {"mesh.size": each})).summary for each in (0.25, 0.01))
    for figure in ("frozen_area_m2", "top.heave_mean_mm"):
        assert coarse.final[figure] == pytest.approx(fine.final[figure], rel=0.05)


@pytest.mark.parametrize("site", [{}, pytest.param(RING, marks=pytest.mark.slow)])
def test_the_size_that_is_chosen_resolves_the_heave(site):
    chosen = solve(column(site | {"analysis.step_scale": 1, "mesh": None})).summary
    finer = {"analysis.step_scale": 1, "mesh.size": chosen.mesh.size_m / 2}
    heave = solve(column(site | finer)).summary.final["top.heave_max_mm"]
    assert chosen.final["top.heave_max_mm"] == pytest.approx(heave, rel=0.04)
    assert not {"coarse_mesh", "front_left_fine_mesh"} & {each.code for each in chosen.warnings}

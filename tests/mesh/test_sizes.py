"""Where the generated mesh is fine, and where it is spared."""

import numpy as np
import pytest
from small_cases import CONCRETE, RING, SILT, on_mesh

from fem_heave import InputError
from fem_heave.analysis.meshing import build_mesh
from fem_heave.verification.silt import column

SIZE = 0.3
SITE = RING | {"mesh.size": SIZE, "domain": {"x": [0, 40], "y": [-20, 0]}}
FOOTING = {
    "materials.concrete": CONCRETE,
    "structures": [
        {"name": "footing", "material": "concrete", "rectangle": {"x": [8, 11], "y": [-1, 0]}}
    ],
    "boundaries.building": {"part_of": "top", "x": [8, 11], "pressure": "50 kPa"},
}
STRENGTH = {f"{SILT}.unfrozen.cohesion": "5 kPa", f"{SILT}.unfrozen.friction_angle": 30}


def size_near(overrides, point, within=0.0):
    """The mean length of the edges round a point, or of the three nearest to it."""
    grid = build_mesh(column(SITE | overrides)).grid
    ends = grid.points[grid.edges]
    distance = np.linalg.norm(ends.mean(axis=1) - point, axis=1)
    near = distance <= max(within, np.sort(distance)[2])
    return np.linalg.norm(ends[near, 1] - ends[near, 0], axis=1).mean()


@pytest.mark.parametrize(
    ("centre", "radius", "factor"), [([1, -4], 0.6, 3), ([30, -14], 0.1, 10), ([20, 0], 1, 1.5)]
)
def test_a_refined_disc_has_the_size_asked_for_wherever_it_lies(centre, radius, factor):
    refine = {"mesh.refine": [{"center": centre, "radius": radius, "factor": factor}]}
    assert size_near(refine, centre, within=radius) == pytest.approx(SIZE / factor, rel=0.2)


def test_a_refined_disc_that_could_do_nothing_is_refused(tmp_path):
    refine = {"mesh.refine": [{"center": [0, 9], "radius": 1, "factor": 2}]}
    with pytest.raises(InputError, match=r"mesh\.refine\.1: lies outside the domain"):
        column(SITE | refine)
    with pytest.raises(InputError, match=r"mesh\.refine\.1: lies outside the domain"):
        column(SITE | {"mesh.refine": [{"center": [40.9, 0.9], "radius": 1, "factor": 2}]})
    with pytest.raises(InputError, match=r"more than the limit.*mesh\.refine"):
        size_near(
            {"mesh.size": 0.1, "mesh.refine": [{"center": [0, 0], "radius": 90, "factor": 10}]}, 0
        )
    (path := tmp_path / "own.msh").touch()
    with pytest.raises(InputError, match=r"mesh\.refine: has no effect with mesh\.file"):
        column(on_mesh(path) | refine)


def test_elements_grow_away_from_the_frozen_ground_as_fast_as_asked(tmp_path):
    slow, usual, fast = (
        size_near({"mesh.growth": growth}, [4, -6], within=1.5) for growth in (0.2, 0.4, 0.8)
    )
    assert 1.3 * slow < usual < fast / 1.3
    assert size_near({}, [4, -6], within=1.5) == usual
    with pytest.raises(InputError, match=r"mesh\.growth: .*Give 0\.1 to 0\.8"):
        column(SITE | {"mesh.growth": 1.3})
    (path := tmp_path / "own.msh").touch()
    with pytest.raises(InputError, match=r"mesh\.growth: has no effect with mesh\.file"):
        column(on_mesh(path) | {"mesh.growth": 0.4})


def test_the_corner_of_a_loaded_footing_is_refined():
    assert size_near(FOOTING | STRENGTH, [8, -1]) < SIZE / 3
    column_load = {"boundaries.building.x": [9.4, 9.6]}
    assert size_near(FOOTING | STRENGTH | column_load, [11, -1]) < SIZE / 3
    assert size_near(FOOTING, [8, -1]) < SIZE / 3


def test_the_ground_below_a_footings_sides_is_fine_enough_for_a_shear_band():
    for side in (8, 11):
        assert size_near(FOOTING | STRENGTH, [side, -5]) == pytest.approx(SIZE / 3, rel=0.25)
    assert size_near(FOOTING, [8, -5]) > SIZE


@pytest.mark.parametrize(("span", "is_footing"), [([8, 20], True), ([11, 14], False)])
def test_a_footing_is_one_that_any_part_of_a_load_bears_on(span, is_footing):
    size = size_near(FOOTING | STRENGTH | {"boundaries.building.x": span}, [8, -3])
    assert (size < SIZE / 2) == is_footing


def test_a_smaller_size_leaves_the_ground_under_a_load_no_coarser():
    load = {"boundaries.yard": {"part_of": "top", "x": [20, 26], "pressure": "50 kPa"}}
    usual, smaller = (
        size_near(load | {"mesh.size": size}, [23, -5], within=1) for size in (0.4, 0.2)
    )
    assert smaller < 1.05 * usual


def test_slow_growth_is_named_when_it_brings_too_many_elements():
    with pytest.raises(InputError, match=r"more than the limit.*Raise mesh\.growth"):
        size_near({"mesh.size": 0.002, "mesh.growth": 0.1}, 0)


def test_an_edge_at_the_grounds_own_temperature_needs_no_fine_elements():
    ((_, own),) = column(SITE).initial.temperature
    assert size_near({"boundaries.top.temperature": own}, [35, 0]) > 5 * SIZE
    assert size_near({"boundaries.top.temperature": own + 5}, [35, 0]) < 1.5 * SIZE

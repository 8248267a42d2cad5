"""Slopes and stresses against exact solutions, on meshes that are coarse and fine."""

from dataclasses import replace

import numpy as np
import pytest
from small_cases import CONCRETE, SILT, loaded_once

from fem_heave import InputError
from fem_heave.analysis.in_memory import solve
from fem_heave.analysis.meshing import build_mesh
from fem_heave.analysis.observe import observe
from fem_heave.analysis.simulation import Simulation
from fem_heave.results.measure.edges import EdgeGauge
from fem_heave.results.measure.gauge import Reading
from fem_heave.results.measure.structures.gauge import StructureGauge
from fem_heave.verification.silt import column

PRESSURE = 100.0  # kPa
MIRROR = {"symmetry": True}
SITE = {
    "analysis.method": "independent",
    "analysis.duration": "1 d",
    "analysis.output_every": "1 d",
    "domain": {"x": [0, 4], "y": [0, 4]},
    "mesh": {"size": 0.5, "growth": 0.8},
    "boundaries": {"left": MIRROR, "bottom": MIRROR},
    "materials.concrete": CONCRETE,
}


def at_rest(changes):
    case = column(SITE | changes)
    simulation = Simulation(case, build_mesh(case))
    return simulation, simulation.initial_state(), simulation.models(0)[1]


def pressed(shape, where=None, **changes):
    """The figures of a structure in soil of no stiffness, with a pressure on the faces `where`."""
    structure = {"name": "it", "material": "concrete"} | shape
    site = {f"{SILT}.unfrozen.modulus": "0.01 Pa", "structures": [structure]}
    simulation, state, ground = at_rest(site | changes)
    faces = ground.grid.faces_between(ground.stage.structure == 0, ground.stage.soil)
    faces = faces[where(*faces.normals.T)] if where else faces
    push = np.repeat(1e3 * PRESSURE * faces.normals[:, None], 3, axis=1)
    moves, _, response = loaded_once(ground, forces=-ground.quadratic.face_loads(faces, push))
    stressed = replace(state.ground.skeleton, stress=response.soil.stress)
    moved = replace(state.ground, displacement=moves, skeleton=stressed)
    snapshot, reading = observe(simulation, replace(state, ground=moved)), Reading()
    StructureGauge(ground.stage, 0, None).read(snapshot, reading)
    return {name.removeprefix("it."): value for name, value in reading.figures.items()}, reading


def refined(*points):
    return {"mesh.refine": [{"center": each, "radius": 0.15, "factor": 10} for each in points]}


def lame(inner, outer):
    """The hoop stress at the inner face."""
    return 2 * PRESSURE * outer**2 / (outer**2 - inner**2)


@pytest.mark.parametrize("inner", [1.8, 1.0, 0.5])
def test_a_thick_ring_has_lames_stress(inner):
    figures, _ = pressed({"ring": {"center": [0, 0], "radius": 2, "thickness": 2 - inner}})
    assert figures["compression_max_kPa"] == pytest.approx(lame(inner, 2), rel=0.03)
    assert figures["tension_max_kPa"] < 0.02 * PRESSURE


@pytest.mark.parametrize("inner", [1.8, 1.0])
def test_a_thick_shaft_has_lames_stress(inner):
    site = {
        "analysis.geometry": "axisymmetric",
        "domain": {"x": [inner, 4], "y": [0, 3]},
        "mesh.size": 0.25,
        "boundaries": {"left": {"support": "free"}, "top": MIRROR, "bottom": MIRROR},
    }
    figures, _ = pressed({"rectangle": {"x": [inner, 2], "y": [0, 3]}}, **site)
    assert figures["compression_max_kPa"] == pytest.approx(lame(inner, 2), rel=0.03)
    assert figures["hoop_thrust_max_kN_per_m"] == pytest.approx(2 * PRESSURE, rel=0.01)
    assert abs(figures["shear_max_kN_per_m"]) < 0.01 * PRESSURE
    assert abs(figures["moment_max_kNm_per_m"]) < 0.01 * PRESSURE * (2 - inner) ** 2


@pytest.mark.parametrize("mesh", [{}, refined([0, 2], [0, 2.3])])
def test_a_cantilever_has_the_beams_stress_at_its_root(mesh):
    figures, reading = pressed(
        {"rectangle": {"x": [0, 3], "y": [2, 2.3]}},
        lambda _, upward: upward > 0.5,
        **{"boundaries": {"left": {"support": "fixed"}}} | mesh,
    )
    moment = PRESSURE * 3**2 / 2
    assert abs(figures["moment_max_kNm_per_m"]) == pytest.approx(moment, rel=0.002)
    assert abs(figures["shear_max_kN_per_m"]) == pytest.approx(3 * PRESSURE, rel=0.002)
    for kind in ("tension", "compression"):
        assert figures[f"{kind}_max_kPa"] == pytest.approx(6 * moment / 0.3**2, rel=0.002)
    place = reading.places["it.tension_max_kPa"]
    assert place.x_m < 0.01 and place.averaged_over_m is None


@pytest.mark.parametrize("mesh", [{}, refined([2.8, 2.8])])
def test_a_box_has_the_frames_moment_at_its_corner(mesh):
    """By symmetry the corners do not turn, so each side is a beam with fixed ends."""
    figures, reading = pressed({"box": {"x": [-3, 3], "y": [-3, 3], "thickness": 0.2}}, **mesh)
    stations = reading.profiles["structures", "it"]
    span, thrust = 5.6, 3 * PRESSURE
    corner, middle = np.nanmin(stations["moment_peak_kNm_per_m"]), figures["moment_max_kNm_per_m"]
    sagging = np.nanmax(stations["moment_peak_kNm_per_m"])
    assert middle == corner and sagging - corner == pytest.approx(PRESSURE * span**2 / 8, rel=0.002)
    # The joint is not rigid, and relieves the corner a little.
    assert -corner == pytest.approx(PRESSURE * span**2 / 12, rel=0.04)
    assert abs(figures["shear_max_kN_per_m"]) == pytest.approx(PRESSURE * span / 2, rel=0.002)
    bending = -6 * corner / 0.2**2
    assert figures["compression_max_kPa"] == pytest.approx(bending + thrust / 0.2, rel=0.002)
    assert figures["tension_max_kPa"] == pytest.approx(bending - thrust / 0.2, rel=0.002)


def test_a_clamped_round_slab_has_the_plates_moments():
    site = {
        "analysis.geometry": "axisymmetric",
        "mesh.size": 0.25,
        "boundaries": {"right": {"support": "fixed"}},
    }
    slab = {"rectangle": {"x": [0, 4], "y": [2, 2.2]}}
    figures, reading = pressed(slab, lambda _, upward: upward > 0.5, **site)
    moments, rim = reading.profiles["structures", "it"]["moment_peak_kNm_per_m"], 2 * PRESSURE
    assert np.nanmin(moments) == pytest.approx(-rim, rel=0.02)
    assert np.nanmax(moments) == pytest.approx(1.2 * PRESSURE, rel=0.02)
    assert figures["tension_max_kPa"] == pytest.approx(6 * rim / 0.2**2, rel=0.02)


def test_a_slab_that_is_squeezed_through_its_thickness_is_stressed():
    slab = {"rectangle": {"x": [0, 3], "y": [0, 0.3]}}
    figures, reading = pressed(slab, lambda _, upward: upward > 0.5)
    assert figures["compression_max_kPa"] == pytest.approx(PRESSURE, rel=0.002)
    assert reading.places["it.compression_max_kPa"].averaged_over_m == 1


def test_the_stress_at_a_notch_in_a_massive_body_converges():
    notched = {"polygon": [[0, 0], [3, 0], [3, 1.5], [1.5, 1.5], [1.5, 3], [0, 3]]}
    coarse, fine = (
        pressed(notched, lambda _, upward: upward > 0.5, **{"mesh.size": 0.25} | mesh)[0]
        for mesh in ({}, refined([1.5, 1.5]))
    )
    assert coarse["compression_max_kPa"] == pytest.approx(fine["compression_max_kPa"], rel=0.02)
    assert fine["compression_max_kPa"] >= PRESSURE


def slope_of(field, name="top", **changes):
    """With the displacement `field` of x and y."""
    simulation, state, ground = at_rest(changes)
    moves = np.column_stack(field(*ground.quadratic.points.T))
    snapshot = observe(simulation, replace(state, ground=replace(state.ground, displacement=moves)))
    EdgeGauge(ground.stage, name, None).read(snapshot, reading := Reading())
    return reading.figures[f"{name}.slope_max"], reading.places[f"{name}.slope_max"]


@pytest.mark.parametrize(
    ("right", "edges", "length"),
    [
        (20, {}, 3),
        (5, {}, 1),
        (5, {"left": MIRROR}, 2),
        (20, {"top": {"slope_length": "1.5 m"}}, 1.5),
    ],
)
def test_a_slope_is_the_change_of_level_over_its_length(right, edges, length):
    site = {"domain": {"x": [0, right], "y": [-2, 0]}, "boundaries": edges}
    slope, place = slope_of(lambda x, _: (0 * x, 1e-3 * x**2), **site)
    assert slope == pytest.approx(1e-3 * (2 * right - length)) and place.averaged_over_m == length


def test_a_lining_that_shifts_and_shrinks_has_only_the_slope_of_its_turn():
    ring = {"center": [2, 2], "radius": 1.2, "thickness": 0.2}
    site = {"structures": [{"name": "it", "material": "concrete", "ring": ring}]}
    slope, _ = slope_of(
        lambda x, y: (0.1 - 0.01 * x - 0.002 * y, 0.3 - 0.01 * y + 0.002 * x), "it.inside", **site
    )
    assert slope == pytest.approx(0.002)


def test_the_slope_beside_a_load_converges_and_the_summary_states_its_length():
    load = {"part_of": "top", "x": [0, 2], "pressure": "50 kPa"}
    site = SITE | {"domain": {"x": [0, 10], "y": [-6, 0]}}
    site |= {"boundaries": {"left": MIRROR, "top": {"slope_length": 2}, "load": load}}
    coarse, fine = (solve(column(site | mesh)).summary.peaks for mesh in ({}, refined([2, 0])))
    assert coarse["top.slope_max"].max == pytest.approx(fine["top.slope_max"].max, rel=0.02)
    assert fine["top.slope_max"].averaged_over_m == fine["load.slope_max"].averaged_over_m == 2


def test_the_slope_with_a_length_follows_its_length_too():
    load = {"part_of": "top", "x": [0, 2], "pressure": "50 kPa"}
    site = SITE | {"domain": {"x": [0, 10], "y": [-6, 0]}, "analysis.length": 200}
    site |= {"boundaries": {"left": MIRROR, "load": load}}
    short, long = (
        solve(column(site | {"boundaries.top.slope_length": each})).summary.peaks for each in (2, 4)
    )
    assert long["top.slope_max_3d"].averaged_over_m == 4
    assert long["top.slope_max_3d"].max < 0.8 * short["top.slope_max_3d"].max
    # The body is long, and is steeper only where the load ends along z.
    assert 0.98 < long["top.slope_max_3d"].max / long["top.slope_max"].max < 1.25


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ({"top": {"slope_length": 5}}, "is more than the edge"),
        ({"right": {"slope_length": 1}}, "is not free"),
        ({"left": MIRROR | {"slope_length": 1}}, "has no slope"),
    ],
)
def test_a_slope_length_that_could_have_no_effect_is_refused(edges, message):
    with pytest.raises(InputError, match=message):
        build_mesh(column(SITE | {"boundaries": edges}))

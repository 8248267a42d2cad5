import re
from dataclasses import replace

import numpy as np
import pytest
from small_cases import CONCRETE, QUICK, SILT, case_file, codes, command, final, loaded_once

from fem_heave import open_results
from fem_heave.analysis.in_memory import solve
from fem_heave.analysis.meshing import build_mesh
from fem_heave.analysis.observe import observe
from fem_heave.analysis.simulation import Simulation
from fem_heave.results.measure.gauge import Reading
from fem_heave.results.measure.structures.gauge import StructureGauge
from fem_heave.soil.adfreeze import utilisation
from fem_heave.verification.silt import CYLINDER, HEAVE, SHEAR, STRESS, column

RADIUS, THICKNESS, PRESSURE = 2.0, 0.1, 100e3
QUARTER = QUICK | CYLINDER | {"pipes": [], "mesh.size": 0.15, "materials.concrete": CONCRETE}
LINING = {"name": "lining", "material": "concrete"}
BORE = {"name": "bore", "circle": {"center": [0, 0], "radius": 1}, "excavate": "5 d"}


def loaded_ring(shape, **more):
    """A quarter of a thin ring in soil of no stiffness, under the pressure `shape` of the angle."""
    ring = {"center": [0, 0], "radius": RADIUS + THICKNESS / 2, "thickness": THICKNESS}
    weightless = {
        "analysis.method": "independent",
        f"{SILT}.unfrozen.modulus": "0.01 Pa",
        "domain": {"x": [0, 4], "y": [0, 4]},
    }
    case = column(QUARTER | weightless | {"structures": [LINING | {"ring": ring} | more]})
    simulation = Simulation(case, build_mesh(case))
    state, ground = simulation.initial_state(), simulation.models(0)[1]
    grid, rest = ground.grid, state.ground
    faces = grid.faces_between(ground.stage.structure == 0, ground.stage.soil)
    x, y = np.moveaxis(ground.quadratic.points[ground.quadratic.face_nodes(faces)], 2, 0)
    push = ground.quadratic.face_loads(
        faces, PRESSURE * shape(np.arctan2(y, x))[..., None] * faces.normals[:, None]
    )
    displacement, _, response = loaded_once(ground, forces=-push)
    stressed = replace(rest.skeleton, stress=response.soil.stress)
    moved = replace(rest, displacement=displacement, skeleton=stressed)
    StructureGauge(ground.stage, 0, None).read(
        observe(simulation, replace(state, ground=moved)), reading := Reading()
    )
    profile = reading.profiles["structures", "lining"]
    return profile, np.arctan2(profile["y_m"], profile["x_m"]), reading


def test_a_ring_under_even_pressure():
    profile, _, reading = loaded_ring(np.ones_like)
    thrust = PRESSURE * (RADIUS + THICKNESS / 2) / 1e3
    assert profile["thrust_kN_per_m"] == pytest.approx(thrust, rel=0.02)
    # The stress of bending stays within 2 % of that of thrust, beyond Lamé's own slight slope.
    lame = -thrust * THICKNESS**2 / 12 / RADIUS
    assert profile["moment_kNm_per_m"] == pytest.approx(lame, abs=0.02 * thrust * THICKNESS / 6)
    assert reading.figures["lining.diameter_x_mm"] == pytest.approx(
        -2e6 * RADIUS * thrust * 0.96 / 30e9 / THICKNESS, rel=0.02
    )


def test_a_ring_under_oval_pressure_does_not_lock():
    profile, angle, reading = loaded_ring(lambda angle: np.cos(2 * angle))
    load = PRESSURE * (RADIUS + THICKNESS / 2) / 3e3
    assert profile["thrust_kN_per_m"] == pytest.approx(-load * np.cos(2 * angle), abs=0.02 * load)
    assert profile["moment_kNm_per_m"] == pytest.approx(
        load * RADIUS * np.cos(2 * angle), abs=0.02 * load * RADIUS
    )
    assert np.abs(profile["shear_kN_per_m"]) == pytest.approx(
        2 * load * np.sin(2 * angle), abs=0.05 * 2 * load
    )
    squat = 2e6 * load * RADIUS**3 / 3 / (30e9 / 0.96 * THICKNESS**3 / 12)
    figures, place = reading.figures, reading.places["lining.tension_max_kPa"]
    assert (figures["lining.diameter_x_mm"], figures["lining.diameter_y_mm"]) == pytest.approx(
        (-squat, squat), rel=0.02
    )
    assert figures["lining.tension_max_kPa"] == pytest.approx(
        6 * load * RADIUS / THICKNESS**2, rel=0.05
    )
    assert min(place.x_m, place.y_m) < 0.3


def test_a_lining_starts_unstressed_and_carries_only_what_comes_later():
    ring = LINING | {"ring": {"center": [0, 0], "radius": 1, "thickness": 0.1}}
    late = solve(
        column(QUARTER | {"regions": [BORE], "structures": [ring | {"install": "10 d"}]})
    ).summary
    assert late.peaks["bore.face.heave_mean_mm"].max == pytest.approx(
        1e3 * STRESS / 2 / SHEAR, rel=0.02
    )
    assert (
        abs(late.final["lining.thrust_max_kN_per_m"]) < 0.1
        and late.final["lining.displacement_max_mm"] < 1e-3
    )
    at_once = solve(column(QUARTER | {"structures": [ring | {"install": "5 d"}]})).summary.final
    assert at_once["lining.thrust_max_kN_per_m"] == pytest.approx(STRESS / 1e3, rel=0.02)


def test_a_new_face_takes_its_boundary_condition():
    chilled = {
        'boundaries."bore.face"': {"temperature": -20},
        "regions": [BORE],
        "analysis.method": "thermal",
    }
    steps = solve(column(QUARTER | chilled)).steps
    assert (
        steps["frozen_area_m2"][steps["time_d"] <= 5].max() == 0 and steps["frozen_area_m2"][-1] > 1
    )


def test_a_face_counts_its_movement_from_when_it_was_dug():
    pit = {"name": "pit", "rectangle": {"x": [0, 0.5], "y": [-0.2, 0]}, "excavate": "19 d"}
    dug = final({"regions": [pit], "probes": [{"name": "floor", "at": [0.25, -0.2]}]})
    # The column below swells back elastically, on top of far more heave from before.
    assert dug["floor.uy_mm"] - dug["pit.face.heave_mean_mm"] > 100


def test_collapse_says_where_and_when_and_keeps_the_results(tmp_path):
    pit = {"name": "pit", "rectangle": {"x": [0, 2], "y": [-4, 0]}, "excavate": "5 d"}
    weak = {
        "domain": {"x": [0, 10], "y": [-8, 0]},
        "mesh.size": 0.8,
        "boundaries": {},
        "regions": [pit],
        "analysis.output_every": "5 d",
    }
    weak |= {
        "initial": {"temperature": 12, "water_table": -8},
        f"{SILT}.unit_weight": "19 kN/m^3",
        f"{SILT}.k0": 1,
    }
    done = command(
        "run",
        case_file(tmp_path, weak | {f"{SILT}.unfrozen.cohesion": "12 kPa"}),
        "-o",
        "out",
        "--no-report",
        cwd=tmp_path,
    )
    assert done.returncode == 3 and "Traceback" not in done.stderr
    assert (
        "On day 5" in done.stderr and "collapses there" in done.stderr and "near [2" in done.stderr
    )
    results = open_results(tmp_path / "out")
    assert not results.complete and list(results.history["time_d"]) == [0, 5]
    # A vertical cut stands to 3.8 c/γ, less with a tension cut-off.
    assert (
        solve(column(QUICK | weak | {f"{SILT}.unfrozen.cohesion": "45 kPa"})).summary.time_d == 20
    )


def test_limits_management_levels_and_the_bond():
    wall = {"name": "wall", "material": "wall", "rectangle": {"x": [0, 0.5], "y": [-0.1, 0]}}
    wall["allowable"] = {"pressure": "100 kPa", "displacement": "50 mm", "first_level": 0.4}
    wall["interface"] = {"bending_strength": "1 MPa", "slope": 0.3}
    spring = {
        "materials.wall": CONCRETE | {"modulus": "2 MPa", "poisson": 0},
        "boundaries.top.support": "fixed",
    }
    solved = solve(column(QUICK | spring | {"structures": [wall]}))
    verdict, steps = solved.summary.verdict.structures["wall"], solved.steps
    assert (verdict.governs, verdict.level) == ("pressure", "limit") and "limit" in codes(
        solved.summary
    )
    days = [
        getattr(verdict.limits["pressure"], f"{level}_day")
        for level in ("first_level", "second_level", "limit")
    ]
    assert np.interp(days, steps["time_d"], steps["wall.pressure_max_kPa"]) == pytest.approx(
        [40, 80, 100]
    )
    # The wall is a spring of 20 kPa to the millimetre.
    assert (verdict.watch.displacement_mm, verdict.watch.first_level_mm) == pytest.approx(
        (5, 2), rel=0.1
    )
    normal = STRESS + 1e3 * steps["wall.pressure_mean_kPa"][-1]
    assert steps["wall.adfreeze_max"][-1] == pytest.approx(
        utilisation(np.array([normal]), np.zeros(1), 1e6, 0.3)[0], abs=0.03
    )


def test_the_surface_takes_limits_too():
    limits = {
        "boundaries.top.allowable": {"heave": "100 mm", "slope": 0.5},
        HEAVE: {"law": "constant", "xi": 0.06},
    }
    verdict = solve(column(QUICK | limits)).summary.verdict.edges["top"]
    assert (verdict.governs, verdict.level, verdict.day) == ("heave", "first_level", None)
    assert verdict.limits["heave"].first_level_day == pytest.approx(20 * (50 / 58) ** 2, rel=0.05)


def test_pressure_on_a_late_lining_counts_from_when_it_was_built():
    ring = LINING | {"ring": {"center": [0, 0], "radius": 1, "thickness": 0.1}}
    late, at_once = (
        solve(column(QUARTER | more)).summary.final["lining.pressure_mean_kPa"]
        for more in (
            {"regions": [BORE], "structures": [ring | {"install": "10 d"}]},
            {"structures": [ring | {"install": "5 d"}]},
        )
    )
    assert abs(late) < 0.1 and at_once == pytest.approx(STRESS / 1e3, rel=0.02)


def test_pressure_is_a_mean_over_the_stated_length():
    """Over an arc of 2a, the mean of cos 2θ is sin(2a)/2a of its peak."""
    for length in (0.4, 3.0):
        *_, reading = loaded_ring(lambda angle: np.cos(2 * angle), pressure_length=length)
        arc = length / (RADIUS + THICKNESS / 2)
        peak = PRESSURE / 1e3 * np.sin(arc) / arc
        assert reading.figures["lining.pressure_max_kPa"] == pytest.approx(peak, rel=0.02)
        assert reading.figures["lining.pressure_min_kPa"] == pytest.approx(-peak, rel=0.02)
        assert reading.places["lining.pressure_max_kPa"].averaged_over_m == length


def test_a_thick_member_and_one_in_the_air_have_section_forces():
    """A thin stem, held at its top, props a thick slab on heaving ground."""
    outline = [[0, -1], [2, -1], [2, -0.4], [0.05, -0.4], [0.05, 0], [0, 0]]
    site = {
        "analysis.method": "independent",
        "domain": {"x": [0, 2], "y": [-4, 0]},
        "mesh.size": 0.1,
        "initial.effective_stress": "1 Pa",  # so that digging the pit releases nothing
        "boundaries": {
            "left": {"symmetry": True},
            "top": {"support": "fixed"},
            "bottom": {"temperature": -25},
        },
        "materials.concrete": CONCRETE,
        HEAVE: {"law": "constant", "xi": 0.05},
        "regions": [
            {"name": "pit", "rectangle": {"x": [0.05, 2], "y": [-0.4, 0]}, "excavate": "0 d"}
        ],
        "structures": [LINING | {"polygon": outline}],
    }
    stations = solve(column(QUICK | site)).reading.profiles["structures", "lining"]
    x, y, pressure = stations["x_m"], stations["y_m"], stations["pressure_kPa"]
    force = np.nan_to_num(pressure) * stations["length_m"]
    stem = (y > -0.3) & (y < -0.1)
    assert stem.any() and np.isnan(pressure[stem]).all()
    # The mirror doubles the stem, and the ground that it props.
    assert stations["thrust_kN_per_m"][stem] == pytest.approx(2 * force.sum(), rel=0.03)
    # Along the slab, the moment changes by that of the pressure beyond the cut.
    cuts = [np.where(np.isfinite(pressure), np.abs(x - at), np.inf).argmin() for at in (0.7, 1.6)]
    near, far = (force @ (x - x[cut]).clip(0) for cut in cuts)
    assert near - far > 10
    assert np.diff(stations["moment_kNm_per_m"][cuts]) == pytest.approx(near - far, rel=0.05)


def test_the_console_keeps_the_sign_of_a_fall_of_pressure(tmp_path):
    slab = LINING | {"rectangle": {"x": [0, 0.5], "y": [-4, -3.8]}}
    dug = {
        "regions": [{"name": "pit", "rectangle": {"x": [0, 0.5], "y": [-1, 0]}, "excavate": "1 d"}]
    }
    site = {
        "boundaries.top": {},
        "materials.concrete": CONCRETE,
        "structures": [slab],
        "analysis.method": "independent",
    }
    done = command("run", case_file(tmp_path, site | dug), "-o", "out", "--no-report", cwd=tmp_path)
    assert re.search(r"Minimum freezing earth pressure ΔPf \(lining\) +-150 kPa", done.stdout)

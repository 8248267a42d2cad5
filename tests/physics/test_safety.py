"""The factor of safety against known collapse loads: drained, undrained, and on the default base."""

import numpy as np
import pytest
from small_cases import CASES, SILT, case_file, column, command, solve

from fem_heave.case.load import load_case
from fem_heave.errors import InputError, SolverError

PRANDTL = 2 + np.pi
# Elements of these sizes overstate a collapse load by 1 to 4 %.
ON_THIS_MESH = 0.05
TIGHT, PERVIOUS = "1e-10 m/s", "1e-3 m/s"
THERMAL = {"conductivity": "1.5 W/(m K)", "heat_capacity": "3 MJ/(m^3 K)"}


def soil(permeability, **unfrozen):
    return {
        "latent_heat": "150 MJ/m^3",
        "permeability": permeability,
        "unit_weight": "20 kN/m^3",
        "void_ratio": 1.2,
        "unfrozen": THERMAL | {"poisson": 0.3} | unfrozen,
        "frozen": THERMAL | {"modulus": "300 MPa", "poisson": 0.3},
    }


def mohr_coulomb(permeability, cohesion, friction_angle, **more):
    strength = {"cohesion": f"{cohesion} kPa", "friction_angle": friction_angle}
    return soil(permeability, modulus="30 MPa", **strength, **more) | {"k0": 1}


def clay(**given):
    return soil(TIGHT, friction_angle=28, sekiguchi_ohta={"cc": 0.4, "cs": 0.05} | given)


SITE = {
    "analysis": {"duration": "2 h", "output_every": "2 h", "safety_at": ["2 h"]},
    "probes": [],
}


def footing(pressure, **edges):
    """Half of a strip 3 m wide. Under 50 kPa, weightless soil with φ = 30° has su = 25 kPa."""
    ramp = [["0 h", "0 kPa"], ["2 h", f"{pressure} kPa"]]
    strip = {"part_of": "top", "x": [0, 1.5], "pressure": ramp}
    return SITE | {
        "domain": {"x": [0, 12], "y": [-7, 0]},
        "initial": {"temperature": 10, "effective_stress": "50 kPa"},
        "mesh": {"size": 0.9, "refine": [{"center": [1.5, 0], "radius": 2.7, "factor": 3}]},
        "boundaries": {"left": {"symmetry": True}, "strip": strip, **edges},
        SILT: mohr_coulomb(TIGHT, 0, 30),
    }


# The slope of 2:1 with c/γH = 0.05 and φ = 20°, for which slip circles give 1.38.
SLOPE = SITE | {
    "domain": {"x": [0, 60], "y": [-5, 10], "surface": [[0, 10], [20, 10], [40, 0], [60, 0]]},
    "initial": {"temperature": 10, "water_table": -5},
    "mesh": {"size": 1},
    "boundaries": {},
    SILT: mohr_coulomb(PERVIOUS, 10, 20),
}
WITH_WEIGHT = {"initial": {"temperature": 10, "surcharge": "50 kPa"}}


def safety(overrides):
    [found] = solve(column(overrides)).summary.safety
    return found


@pytest.mark.parametrize(
    ("pressure", "more"),
    [
        (100, {}),
        (20, {}),
        (100, {"analysis.method": "independent"}),
        (
            100,
            {"analysis.method": "independent", SILT: mohr_coulomb(TIGHT, 0, 30, dilation_angle=10)},
        ),
    ],
)
def test_a_footing_on_tight_soil_fails_undrained(pressure, more):
    found = safety(footing(pressure) | more)
    assert found.factor == pytest.approx(PRANDTL * 25 / pressure, rel=ON_THIS_MESH)
    assert (found.undrained, found.undrained_share) == (["silt"], pytest.approx(1))


def test_a_round_footing_on_tight_soil_has_shields_bearing_capacity():
    round_one = {"analysis.geometry": "axisymmetric", SILT: mohr_coulomb(TIGHT, 25, 0)}
    assert safety(footing(100) | round_one).factor == pytest.approx(5.69 / 4, rel=ON_THIS_MESH)


@pytest.mark.parametrize("pressure", [25, 100])
def test_a_footing_on_clay_fails_at_the_stated_undrained_strength(pressure):
    found = safety(footing(pressure) | WITH_WEIGHT | {SILT: clay(undrained_strength="25 kPa")})
    assert found.factor == pytest.approx(PRANDTL * 25 / pressure, rel=ON_THIS_MESH)


@pytest.mark.slow
def test_the_factor_of_anisotropic_clay_foretells_the_load_at_which_the_run_collapses():
    site = WITH_WEIGHT | {SILT: clay()}
    collapse_load = 30 * safety(footing(30) | site).factor
    assert safety(footing(0.93 * collapse_load) | site).factor < 1.12
    with pytest.raises(SolverError):
        solve(column(footing(1.1 * collapse_load) | site))


def test_a_footing_on_sand_fails_drained():
    found = safety(footing(100) | {SILT: mohr_coulomb(PERVIOUS, 0, 30, dilation_angle=30)})
    friction = np.arctan(np.tan(np.radians(30)) / np.linspace(2, 3.5, 200))
    bearing = np.exp(np.pi * np.tan(friction)) * np.tan(np.pi / 4 + friction / 2) ** 2
    exact = np.linspace(2, 3.5, 200)[np.abs(50 * bearing - 150).argmin()]
    assert (found.factor, found.undrained) == (pytest.approx(exact, rel=ON_THIS_MESH), [])


def test_sand_with_no_outlet_fails_undrained():
    sealed = {side: {"water": "sealed"} for side in ("top", "right", "bottom")}
    found = safety(footing(20, **sealed) | {SILT: mohr_coulomb(PERVIOUS, 0, 30)})
    assert found.undrained == ["silt"]


@pytest.mark.parametrize(
    ("base", "undrained"), [("drained", ["silt"]), ("sealed", ["silt", "sand"])]
)
def test_sand_under_clay_drains_only_through_an_outlet_of_its_own(base, undrained):
    layers = {
        "layers": [{"material": "silt", "bottom": -3}, {"material": "sand"}],
        "materials.sand": mohr_coulomb(PERVIOUS, 0, 35),
    }
    found = safety(footing(100, bottom={"water": base}, right={"water": "sealed"}) | layers)
    assert found.factor == pytest.approx(PRANDTL / 4, rel=ON_THIS_MESH)
    assert found.undrained == undrained


@pytest.mark.slow
def test_clay_gains_strength_as_it_consolidates_under_its_load():
    long_after = {"analysis": {"duration": "30000 d", "safety_at": ["2 h", "30000 d"]}}
    early, late = solve(column(footing(100) | long_after)).summary.safety
    assert late.factor > 1.3 * early.factor


def test_a_fresh_vertical_cut_has_taylors_stability_number():
    cut = SITE | {
        "domain": {"x": [0, 14], "y": [-7, 0]},
        "initial": {"temperature": 10},
        "mesh": {"size": 0.7, "refine": [{"center": [4, -2], "radius": 3, "factor": 3}]},
        "boundaries": {"left": {"symmetry": True}},
        "regions": [{"name": "pit", "rectangle": {"x": [0, 3], "y": [-3, 0]}, "excavate": "1 h"}],
        SILT: mohr_coulomb(TIGHT, 24, 0),
    }
    assert safety(cut).factor == pytest.approx(3.83 * 24 / (20 * 3), rel=ON_THIS_MESH)


def test_a_clay_slope_that_has_long_stood_may_fail_drained():
    found = safety(SLOPE | {SILT: mohr_coulomb(TIGHT, 10, 20)})
    assert (found.factor, found.undrained) == (pytest.approx(1.38, rel=0.03), [])


def test_the_default_base_is_no_slip_surface():
    found = safety(SLOPE)
    assert (found.factor, found.undrained) == (pytest.approx(1.38, rel=0.03), [])


def test_a_slope_at_rest_on_the_default_base_stays_at_rest():
    final = solve(column(SLOPE)).summary.final
    assert abs(final["top.heave_min_mm"]) + abs(final["top.heave_max_mm"]) < 0.1


@pytest.mark.parametrize("base", [{"support": "roller"}, {"symmetry": True}])
def test_a_base_that_is_stated_to_slide_does(base):
    with pytest.raises(InputError, match="cannot stand before day 0"):
        solve(column(SLOPE | {"boundaries": {"bottom": base}}))


def test_a_slope_that_is_dug_during_the_run_does_not_slide_on_the_default_base():
    outline = [[20, 10], [40, 0], [60, 0], [60, 10]]
    dug = SLOPE | {
        "domain": {"x": [0, 60], "y": [-5, 10]},
        "regions": [{"name": "cut", "polygon": outline, "excavate": "1 h"}],
    }
    assert safety(dug).factor == pytest.approx(1.38, rel=0.03)
    with pytest.raises(SolverError):
        solve(column(dug | {"boundaries": {"bottom": {"support": "roller"}}}))


def test_a_thin_layer_on_the_default_base_bears_what_it_does_on_a_rough_one():
    thin = {"domain": {"x": [0, 6], "y": [-0.75, 0]}, "mesh": {"size": 0.2}}
    rough = safety(footing(125, bottom={"support": "fixed"}) | thin)
    assert safety(footing(125) | thin).factor == pytest.approx(rough.factor, rel=0.01)


@pytest.mark.parametrize(
    "stress", ["200 kPa", {"horizontal": "200 kPa", "out_of_plane": "200 kPa"}]
)
def test_the_default_edges_of_a_quarter_without_gravity_are_mirrors(stress):
    quarter = SITE | {
        "domain": {"x": [0, 8], "y": [0, 8]},
        "initial": {"temperature": 10, "effective_stress": stress},
        "mesh": {"size": 0.8},
        "regions": [{"name": "bore", "circle": {"center": [0, 0], "radius": 2}, "excavate": "1 h"}],
        SILT: mohr_coulomb(PERVIOUS, 150, 0),
    }
    stated = safety(quarter | {"boundaries": {"bottom": {"support": "roller"}}})
    assert safety(quarter | {"boundaries": {}}).factor == stated.factor


@pytest.mark.slow
def test_a_small_mechanism_is_found_while_a_large_site_yields_all_over():
    """The ring thickens by a tenth between the two days, and its factor rises no faster."""
    case = load_case(CASES / "cross-passage.toml", {"analysis.duration": "54 d"})
    dug, before_lining = solve(case).summary.safety
    assert 1 < before_lining.factor / dug.factor < 1.15


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lang", "words"), [("en", "Soil taken as undrained"), ("ja", "非排水として扱った土")]
)
def test_the_report_names_the_undrained_soil(tmp_path, lang, words):
    path = case_file(tmp_path, footing(100))
    assert command("run", path, "-o", "out", "--lang", lang, cwd=tmp_path).returncode == 0
    [page] = (tmp_path / "out").glob("*.html")
    table = page.read_text(encoding="utf-8").partition(words)[2].partition("</table>")[0]
    assert "silt" in table and "100%" in table

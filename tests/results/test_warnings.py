"""Each warning comes when it should, and only then."""

import pytest
from small_cases import CONCRETE, QUICK, RING, SILT, codes

from fem_heave.analysis.in_memory import check, solve
from fem_heave.analysis.march import advise
from fem_heave.analysis.meshing import build_mesh
from fem_heave.results.summary import FrozenExtent
from fem_heave.results.warnings.model import _of_domain
from fem_heave.verification.silt import HEAVE, column

THERMAL = {"analysis.method": "thermal"}
WEIGHT = {f"{SILT}.unit_weight": "19 kN/m^3", f"{SILT}.k0": 0.6}
THAWED = {
    "analysis.duration": "60 d",
    "pipes.ring.temperature": [["0 d", -25], ["12 d", -25], ["12 d", 40]],
}
TUNNEL = {
    "name": "tunnel",
    "material": "concrete",
    "ring": {"center": [0, -4], "radius": 1, "thickness": 0.2},
}


def warnings_of(overrides):
    return {each.code: each for each in solve(column(QUICK | overrides)).summary.warnings}


def advice_on(overrides):
    case = column(QUICK | overrides)
    return {each.code: each.values for each in advise(case, build_mesh(case))}


@pytest.mark.parametrize(("cohesion", "yields_through"), [(300, True), (2500, False)])
def test_a_shaft_wall_that_yields_right_through(cohesion, yields_through):
    shaft = {
        "analysis": {
            "duration": "62 d",
            "geometry": "axisymmetric",
            "method": "independent",
            "step_scale": 2,
        },
        "domain": {"x": [0, 30], "y": [0, 0.6]},
        "boundaries": {"top": {"symmetry": True}, "bottom": {"symmetry": True}},
        "initial.effective_stress": "2500 kPa",
        "mesh.size": 0.2,
        f"{SILT}.unfrozen.modulus": "150 MPa",
        f"{SILT}.frozen.cohesion": f"{cohesion} kPa",
        HEAVE: {"law": "constant", "xi": 0},
        "pipes": [
            {
                "name": "ring",
                "wall": {"from": [4, 0], "to": [4, 0.6], "spacing": 0.8},
                "diameter": 0.1,
                "temperature": -25,
            }
        ],
        "drains": [{"name": "relief", "at": [0.5, 0.3], "diameter": 0.1}],
        "regions": [
            {"name": "shaft", "rectangle": {"x": [0, 3], "y": [0, 0.6]}, "excavate": "60 d"}
        ],
    }
    found = warnings_of(shaft)
    assert ("wall_yielded" in found) == yields_through
    if yields_through:
        assert (
            found["wall_yielded"].values["day"] > 60 and 3 < found["wall_yielded"].values["x"] < 5.5
        )


@pytest.mark.parametrize(("water_table", "cavitates"), [(0, True), (60, False)])
def test_cavitation_counts_the_pore_pressure_that_was_there(water_table, cavitates):
    tight = {
        f"{SILT}.permeability": "1e-10 m/s",
        HEAVE: {"law": "inverse_stress", "xi0": 0.005, "c0": "25 kPa"},
    }
    found = warnings_of(
        WEIGHT | tight | {"initial": {"temperature": 12, "water_table": water_table}}
    )
    assert ("cavitation" in found) == cavitates


def test_a_water_table_above_the_ground():
    as_depth, as_level = (
        advice_on(WEIGHT | {"initial": {"temperature": 12, "water_table": y}}) for y in (2, -2)
    )
    assert as_depth["water_above_ground"]["depth"] == 2 and "water_above_ground" not in as_level


def test_a_pipe_in_a_hollow():
    site = RING | {
        "materials.concrete": CONCRETE,
        "pipes.ring.circle": None,
        "pipes.ring.at": [[0.3, -4], [2, -4]],
        "probes": [],
    }
    found = advice_on(site | {"structures": [TUNNEL]})["pipe_in_hollow"]
    assert (found["day"], found["x"]) == (0, 0.3)
    bored_later = site | {"structures": [TUNNEL | {"install": "6 d"}]}
    assert advice_on(bored_later)["pipe_in_hollow"]["day"] == 6
    stopped = {"pipes.ring.temperature": [["0 d", -25], ["5 d", -25], ["5 d", "off"]]}
    assert "pipe_in_hollow" not in advice_on(bored_later | stopped)


def test_the_heat_balances_after_a_full_thaw():
    winter = {"temperature": [["0 d", -10], ["30 d", -10], ["30 d", 12]]}
    site = {"analysis.duration": "900 d", "domain.y": [-3, 0], "boundaries.top": winter}
    summary = solve(
        column(QUICK | THERMAL | site | {"boundaries.bottom": {"temperature": 12}})
    ).summary
    assert abs(summary.balances.heat.stored_MJ) < 0.01 and summary.balances.heat.error < 1e-4


@pytest.mark.parametrize("thaw", [{}, THAWED])
def test_the_water_balances_where_next_to_none_is_drawn(thaw):
    """A great stress all but stops segregation, and a core has sealed."""
    deep = {
        "analysis.method": "independent",
        "initial.effective_stress": "5 MPa",
        HEAVE: {"law": "segregation_potential", "sp0": "5e-10 m^2/(s K)", "a": "3 / MPa"},
    }
    assert solve(column(RING | deep | thaw)).summary.balances.water.error < 1e-2


@pytest.mark.parametrize(("width", "too_near"), [(20, False), (2, True)])
def test_a_far_edge_is_blamed_for_the_pipes_and_not_for_the_seasons(width, too_near):
    seasons = {"temperature": [["0 d", 12], ["40 d", -8], ["120 d", 25]], "film": "6 W/(m^2 K)"}
    site = {
        "analysis.duration": "120 d",
        "domain": {"x": [0, width], "y": [-8, 0]},
        "mesh.size": 0.4,
        "boundaries": {"top": seasons, "left": {"symmetry": True}, "bottom": {"temperature": 12}},
        "pipes": [{"name": "pipe", "at": [[0, -3]], "diameter": 0.5, "temperature": -15}],
    }
    case = column(QUICK | THERMAL | site)
    assert ("cooled_edge" in codes(solve(case).summary)) == too_near
    assert ("cooled_edge" in codes(check(case))) == too_near


def test_a_core_that_was_dug_out_does_not_crack_in_the_thaw():
    thawed = {
        "analysis.duration": "30 d",
        "mesh.size": 0.15,
        "pipes.ring.temperature": [["0 d", -25], ["20 d", -25], ["20 d", 40]],
        "drains": [{"name": "relief", "at": [0.2, -4], "diameter": 0.1}],
        "regions": [
            {"name": "bore", "circle": {"center": [0, -4], "radius": 0.9}, "excavate": "10 d"}
        ],
        "probes": [],
    }
    assert "cracked_core" not in warnings_of(RING | thawed)


def test_no_relief_pipe_is_advised_where_there_is_one():
    opened_late = {"drains": [{"name": "relief", "at": [0.2, -4], "diameter": 0.1, "open": "11 d"}]}
    message = warnings_of(RING | opened_late)["sealed_core"].message
    assert "would hold it" not in message and "until the relief pipe opens on day 11" in message


def test_a_core_that_is_sealed_again_is_told_of_both_times():
    # The lining takes the relief pipe's place, and its warmth thaws a ring behind it.
    bore = {"center": [0, -4], "radius": 0.9}
    works = {
        "analysis.duration": "24 d",
        "materials.concrete": CONCRETE,
        "drains": [{"name": "relief", "at": [0.2, -4], "diameter": 0.1, "open": "8 d"}],
        "regions": [{"name": "bore", "circle": bore, "excavate": "14 d"}],
        "structures": [TUNNEL | {"ring": bore | {"thickness": 0.15}, "install": "15 d"}],
        "boundaries": RING["boundaries"] | {"tunnel.inside": {"temperature": 60}},
        "pipes.ring.circle.radius": 1.4,
        "probes": [],
    }
    values = warnings_of(RING | works)["sealed_core"].values
    assert values["day"] < values["until"] == 8 and 15 < values["again"] <= values["last"]


@pytest.mark.parametrize(("film", "thaws"), [("20 W/(m^2 K)", True), ("1 W/(m^2 K)", False)])
def test_a_dug_face_that_the_air_thaws_is_told_of(film, thaws):
    bore = {"name": "bore", "circle": {"center": [0, -4], "radius": 0.9}, "excavate": "10 d"}
    air = {"bore.face": {"temperature": 20, "film": film}}
    dug = {"regions": [bore], "boundaries": RING["boundaries"] | air, "probes": []}
    assert ("face_thaws" in warnings_of(RING | THERMAL | dug)) == thaws


def test_a_structure_is_said_to_crack_once_its_tension_passes_its_strength():
    def beside_the_ring(strength):
        tunnel = TUNNEL | {"ring": TUNNEL["ring"] | {"center": [3.5, -4]}}
        concrete = CONCRETE | {"tensile_strength": strength}
        return solve(
            column(RING | {"materials.concrete": concrete, "structures": [tunnel]})
        ).summary

    strong = beside_the_ring("1 GPa")
    tension = strong.peaks["tunnel.tension_max_kPa"].max
    weak = beside_the_ring(f"{0.99 * tension} kPa")
    (cracks,) = [each for each in weak.warnings if each.code == "cracks"]
    assert "cracks" not in codes(strong) and cracks.values["tension"] == pytest.approx(tension)


@pytest.mark.parametrize("overrides", [{}, THERMAL])
def test_a_tensile_strength_that_nothing_is_checked_against_is_idle(overrides):
    unused = {"materials.concrete": CONCRETE | {"tensile_strength": "3 MPa"}}
    assert advice_on(overrides | unused)["idle"]["key"] == "materials.concrete.tensile_strength"


def test_a_limit_without_a_figure_is_not_passed():
    never_built = TUNNEL | {"install": "50 d", "allowable": {"pressure": "1 kPa"}}
    site = RING | {
        "materials.concrete": CONCRETE,
        "structures": [never_built],
        "analysis.duration": "1 d",
    }
    summary = solve(column(site)).summary
    assert "not_judged" in codes(summary) and not summary.verdict.structures


def test_a_shortfall_of_room_never_reads_as_enough():
    extent = FrozenExtent(
        x=(0, 1), y=(0, 1), depth_m=10.31, room_m={"left": 20.58}, wanted_m={"left": 20.62}
    )
    (warning,) = _of_domain(column(), extent)
    assert "is 20.5 m from" in warning.message and "20.7 m or more" in warning.message

"""What already stands, struts, contact and the factor of safety."""

import numpy as np
import pytest
from small_cases import CONCRETE, QUICK, RING, SILT, codes, column, solve

from fem_heave.errors import InputError
from fem_heave.verification.silt import CONFINEMENT, MODULUS, STRESS

HEIGHT = 2.0
# Of the column, in kPa for each mm.
COLUMN_STIFFNESS = MODULUS * CONFINEMENT / HEIGHT / 1e6
UNFROZEN = QUICK | {
    "analysis.duration": "4 d",
    "analysis.output_every": "1 d",
    "domain": {"x": [0, 0.5], "y": [-HEIGHT, 0.2]},
    "boundaries.top": {},
    "mesh.size": 0.25,
    "materials.concrete": CONCRETE,
}
SLAB = {"name": "slab", "material": "concrete", "rectangle": {"x": [0, 0.5], "y": [0, 0.2]}}
TOO_WEAK_FOR_ITS_K0 = {
    "initial": {"temperature": 10},
    f"{SILT}.unit_weight": "19 kN/m^3",
    f"{SILT}.k0": 0.2,
    f"{SILT}.unfrozen.cohesion": "0 kPa",
    f"{SILT}.unfrozen.friction_angle": 20,
}


def on_day(outcome, column_name, day):
    return np.interp(day, outcome.steps["time_d"], outcome.steps[column_name])


def in_steps(*pressures):
    """A schedule that holds each pressure, in kPa, for a day."""
    return [
        [f"{day + half} d", f"{pressure} kPa"]
        for day, pressure in enumerate(pressures)
        for half in (0.01, 1)
    ]


def strut(**more):
    given = {"name": "prop", "at": [0.25, 0.2], "direction": [0, 1], "spacing": 2}
    return given | {"stiffness": "10 MN/m"} | more


def test_a_gap_carries_no_tension_and_closes_again():
    # The strut holds the slab once the soil has let go of it. It is as stiff as 10 kPa/mm.
    pull = STRESS / 1e3 + 300
    outcome = solve(
        column(
            UNFROZEN
            | {
                "structures": [SLAB | {"contact": {"friction_angle": 20}}],
                "struts": [strut()],
                "boundaries.top.pressure": in_steps(0, -pull, 0, 50),
                "probes": [{"name": "under", "at": [0.25, -0.3]}],
            }
        )
    )
    rebound = STRESS / 1e3 / COLUMN_STIFFNESS
    assert on_day(outcome, "under.syy_kPa", 2) == pytest.approx(0, abs=0.5)
    assert on_day(outcome, "prop.force_kN", 2) == pytest.approx(300, rel=0.01)
    assert on_day(outcome, "slab.gap_max_mm", 2) == pytest.approx(30 - rebound, rel=0.02)

    assert on_day(outcome, "slab.gap_max_mm", 3) == 0
    assert on_day(outcome, "under.uy_mm", 3) == pytest.approx(0, abs=0.05)
    assert on_day(outcome, "under.syy_kPa", 4) == pytest.approx(STRESS / 1e3 + 50, rel=0.005)


def test_a_gap_is_a_mean_over_the_pressure_length():
    def gap(pressure_length):
        """Under a slab that is lifted by one edge, so that the gap is a wedge."""
        slab = SLAB | {"contact": {"friction_angle": 30}, "pressure_length": pressure_length}
        overrides = {
            "analysis.duration": "1 d",
            "mesh.size": 0.05,
            "domain": {"x": [-1, 1.5], "y": [-1, 0]},
            "initial": {"temperature": 10, "effective_stress": "1 kPa"},
            "structures": [slab | {"rectangle": {"x": [0, 0.5], "y": [-0.2, 0]}}],
            "boundaries.edge": {"part_of": "top", "x": [0, 0.1], "pressure": "-3 kPa"},
        }
        return solve(column(UNFROZEN | overrides)).summary.final["slab.gap_max_mm"]

    assert 0 < gap(0.5) < 0.7 * gap(0.05)


def lining_under_load(**more):
    ring = {"center": [0, 0], "radius": 1.5, "thickness": 0.2}
    overrides = UNFROZEN | {
        "analysis.duration": "1 d",
        "domain": {"x": [0, 15], "y": [0, 15]},
        "boundaries.bottom": {"symmetry": True},
        "boundaries.top.pressure": "60 kPa",
        "structures": [{"name": "tunnel", "material": "concrete", "ring": ring, **more}],
    }
    return solve(column(overrides)).summary.final


def test_rough_contact_under_pressure_gives_the_bonded_result():
    bonded = lining_under_load()
    rough = lining_under_load(contact={"friction_angle": 45, "cohesion": "100 kPa"})
    smooth = lining_under_load(contact={"friction_angle": 0})
    forces = [name for name in bonded if "moment" in name or "thrust" in name]
    assert forces
    for name in [*forces, "top.heave_mean_mm"]:
        assert rough[name] == pytest.approx(bonded[name], rel=0.01), name
    assert rough["tunnel.slip_max_mm"] == 0
    assert smooth["tunnel.slip_max_mm"] > 1
    moment = "tunnel.moment_max_kNm_per_m"
    assert abs(smooth[moment]) > 1.1 * abs(bonded[moment])


def test_a_lining_with_contact_starts_under_the_water_and_what_the_ground_kept():
    ring = {"center": [0, 0], "radius": 1.5, "thickness": 0.2}
    lining = {"name": "tunnel", "material": "concrete", "ring": ring, "relaxation": 0.3}
    stress = {"effective_stress": "100 kPa", "pore_pressure": "400 kPa"}
    overrides = UNFROZEN | {
        "analysis.duration": "1 d",
        "initial": {"temperature": 12, **stress},
        "domain": {"x": [0, 15], "y": [0, 15]},
        "boundaries.bottom": {"symmetry": True},
        "structures": [lining | {"contact": {"friction_angle": 15}}],
    }
    final = solve(column(overrides)).summary.final
    assert final["tunnel.total_thrust_max_kN_per_m"] == pytest.approx(1.5 * 470, rel=0.01)
    assert final["tunnel.gap_max_mm"] == 0


def test_a_floor_that_the_water_lifts_is_refused():
    clay = column(UNFROZEN).tables["materials"]["silt"] | {"unit_weight": "18 kN/m^3"}
    clay["unfrozen"] |= {"cohesion": "60 kPa", "friction_angle": 25}
    overrides = UNFROZEN | {
        "domain": {"x": [0, 14], "y": [-12, 0]},
        "initial": {"temperature": 12},
        "mesh.size": 0.5,
        "materials.silt": clay | {"permeability": "1e-9 m/s"},
        "materials.gravel": clay | {"permeability": "1e-3 m/s"},
        "layers": [{"material": "silt", "bottom": -6}, {"material": "gravel"}],
        "regions": [
            {"name": "pit", "rectangle": {"x": [0, 6], "y": [-5, 0]}, "excavate": "before"}
        ],
    }
    with pytest.raises(InputError, match=r"cannot stand before day 0.*near \[.*water"):
        solve(column(overrides))


def propped(*struts, pressures=(0,)):
    overrides = {"structures": [SLAB], "struts": list(struts)}
    return solve(column(UNFROZEN | overrides | {"boundaries.top.pressure": in_steps(*pressures)}))


def test_a_strut_is_jacked_to_its_preload_shares_later_load_and_can_be_removed():
    # One strut serves 1 m², so its kN are kPa.
    prop = strut(preload="40 kN", install="1 d", remove="3 d")
    outcome = propped(prop, pressures=(0, 0, -30, 0))
    assert on_day(outcome, "prop.force_kN", 2) == pytest.approx(40, rel=0.005)
    settlement = 40 / COLUMN_STIFFNESS
    assert on_day(outcome, "top.heave_mean_mm", 2) == pytest.approx(-settlement, rel=0.005)
    share = 10 / (10 + COLUMN_STIFFNESS)
    assert np.nanmax(outcome.steps["prop.force_kN"]) == pytest.approx(40 + 30 * share, rel=0.005)
    assert on_day(outcome, "top.heave_mean_mm", 4) == pytest.approx(0, abs=0.02)


def test_a_strut_that_stood_before_day_0_has_moved_nothing():
    outcome = propped(strut(preload="40 kN"))
    assert outcome.steps["prop.force_kN"] == pytest.approx(40, rel=0.005)
    assert outcome.steps["top.heave_mean_mm"] == pytest.approx(0, abs=1e-3)


def test_a_strut_takes_no_tension_and_an_anchor_no_compression():
    outcome = propped(strut(), strut(name="tie", anchor=True), pressures=(0, 30, -30))
    taken = 30 * 10 / (10 + COLUMN_STIFFNESS)
    assert on_day(outcome, "prop.force_kN", 2) == 0
    assert on_day(outcome, "tie.force_kN", 2) == pytest.approx(-taken, rel=0.005)
    assert on_day(outcome, "prop.force_kN", 3) == pytest.approx(taken, rel=0.005)
    assert on_day(outcome, "tie.force_kN", 3) == 0


def test_a_strut_is_judged_on_its_whole_force():
    summary = propped(strut(preload="40 kN", allowable="50 kN"), pressures=(0, -30)).summary
    assert summary.verdict.struts["prop"].level == "limit"


# The frozen column, with its side dug away. It fails when its cohesion is half of its load.
SPECIMEN = UNFROZEN | {
    "analysis.duration": "2 d",
    "domain": {"x": [0, 0.5], "y": [-1, 0]},
    "initial.temperature": -10,
    "boundaries.right": {"support": "free", "pressure": in_steps(-STRESS / 1e3)},
    f"{SILT}.frozen.cohesion": "120 kPa",
    f"{SILT}.frozen.tensile_strength": "1 MPa",
}


def test_the_factor_of_an_unconfined_specimen_is_its_strength_over_its_load():
    summary = solve(column(SPECIMEN | {"analysis.safety_at": ["2 d"]})).summary
    [safety] = summary.safety
    assert (safety.day, safety.factor) == (2, pytest.approx(2 * 120e3 / STRESS, rel=0.01))
    assert "low_safety" not in codes(summary)


def test_the_factor_of_safety_leaves_the_run_untouched():
    weak = {
        "analysis.duration": "6 d",
        "mesh.size": 0.25,
        f"{SILT}.unfrozen.cohesion": "60 kPa",
        "boundaries.right": {"support": "free", "pressure": "-80 kPa"},
    }
    plain = solve(column(QUICK | weak))
    asked = solve(column(QUICK | weak | {"analysis.safety_at": ["2.7 d"]}))
    assert [safety.day for safety in asked.summary.safety] == [2.7]
    for name, values in plain.steps.items():
        np.testing.assert_array_equal(asked.steps[name], values, err_msg=name)


def test_a_plan_section_consolidates_clay_along_the_true_vertical():
    """Its k0 state lies at the corner of the yield surface only if the vertical is out of plane."""
    clay = {"sekiguchi_ohta": {"cc": 0.4, "cs": 0.05}, "friction_angle": 30, "poisson": 0.3}
    thermal = {"conductivity": "1.5 W/(m K)", "heat_capacity": "3 MJ/(m^3 K)"}
    stress = {"vertical": "1 MPa", "horizontal": "1 MPa", "out_of_plane": "2 MPa"}
    overrides = UNFROZEN | {
        "initial": {"temperature": 12, "effective_stress": stress, "pore_pressure": "3 MPa"},
        f"{SILT}.unfrozen": clay | thermal,
        f"{SILT}.void_ratio": 0.8,
        "probes": [{"name": "middle", "at": [0.25, -1]}],
    }
    outcome = solve(column(overrides))
    assert outcome.summary.final["middle.sxx_kPa"] == pytest.approx(4000)
    assert outcome.summary.final["top.heave_mean_mm"] == pytest.approx(0, abs=1e-6)
    assert outcome.last.ground.soil_fields["overconsolidation"] == pytest.approx(1)


@pytest.mark.parametrize(
    "overrides, message",
    [
        (
            {"struts": [strut(at=[0.25, -1])], "structures": [SLAB]},
            r"struts.*attached to nothing",
        ),
        (
            {
                "layers": [
                    {"material": "silt", "bottom": [[0, -0.5], [0.5, -1.5]]},
                    {"material": "silt", "bottom": -1},
                    {"material": "silt"},
                ]
            },
            r"layers.2.bottom: crosses the base of layer 1. At x = 0.5",
        ),
        (
            {
                "domain": {
                    "x": [0, 8],
                    "y": [-6, 0],
                    "surface": [[0, 0], [3, 0], [4, -3], [8, -3]],
                },
                "initial": {"temperature": 12, "water_table": -6},
                "mesh.size": 0.8,
                f"{SILT}.unit_weight": "19 kN/m^3",
                f"{SILT}.unfrozen.cohesion": "1 kPa",
                f"{SILT}.unfrozen.friction_angle": 20,
            },
            r"cannot stand before day 0.*\[[234]",
        ),
    ],
)
def test_a_site_that_cannot_be_is_refused_with_its_place(overrides, message):
    with pytest.raises(InputError, match=message):
        solve(column(UNFROZEN | overrides))


@pytest.mark.parametrize(
    ("overrides", "code"),
    [
        ({"struts": [strut(direction=[0, -1])], "structures": [SLAB]}, "strut_into_soil"),
        ({"domain.surface": [[0, 0], [9000, -1], [12000, 0]]}, "line_astray"),
        ({"boundaries.top.allowable": {"heave": 15}}, "implausible"),
        (TOO_WEAK_FOR_ITS_K0, "in_situ_yield"),
        (TOO_WEAK_FOR_ITS_K0 | {"boundaries.top.standing_pressure": "5 kPa"}, "in_situ_yield"),
    ],
)
def test_what_was_hardly_meant_draws_a_warning(overrides, code):
    assert code in codes(solve(column(UNFROZEN | overrides)).summary)


@pytest.mark.parametrize("written", ["1/500", "1 in 500", "2 mm/m", "0.2 %", "0.114592 deg", 0.002])
def test_a_slope_may_be_written_as_engineers_do(written):
    edge = column({"boundaries.top.allowable": {"slope": written}}).boundaries["top"]
    assert edge.allowable.slope == pytest.approx(0.002, rel=1e-5)


def test_a_factor_from_before_the_digging_passes_no_limit():
    pit = {"name": "pit", "rectangle": {"x": [0.25, 0.5], "y": [-0.25, 0]}, "excavate": "1.5 d"}
    line = {"name": "line", "from": [0, -0.5], "to": [0.5, -0.5], "allowable": {"factor": 1}}
    early = {"regions": [pit], "sections": [line], "analysis.safety_at": ["1 d"]}
    summary = solve(column(SPECIMEN | early)).summary
    assert summary.safety[0].factor > 1 and not summary.verdict.walls["line"].is_met
    assert any("Add such a day" in warning.message for warning in summary.warnings)


def test_a_bore_that_floats_up_does_not_hide_the_closure_of_its_roof():
    lines = {"roof": -2, "floor": -6}
    works = {
        f"{SILT}.unit_weight": "19 kN/m^3",
        f"{SILT}.k0": 1,
        f"{SILT}.heave": None,
        "initial": {"temperature": 10, "water_table": -10},
        "analysis.method": "independent",
        "regions": [
            {"name": "bore", "circle": {"center": [0, -4], "radius": 0.8}, "excavate": "11 d"}
        ],
        "probes": [],
        "sections": [
            {"name": name, "from": [0.01, -4], "to": [0.01, y], "allowable": {"creep": "1 m"}}
            for name, y in lines.items()
        ],
    }
    outcome = solve(column(RING | works))
    face = outcome.reading.profiles["edges", "bore.face"]
    roof, floor = (face["heave_mm"][pick(face["y_m"])] for pick in (np.argmax, np.argmin))
    final = outcome.summary.final
    assert roof < 0.5 * floor
    assert final["roof.wall_creep_mm"] == pytest.approx((roof + floor) / 2, rel=0.05)
    assert final["floor.wall_creep_mm"] == pytest.approx(floor, rel=0.02)

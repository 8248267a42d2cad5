"""The site's verdict on excavation."""

import numpy as np
import pytest
from small_cases import CONCRETE, SILT, codes, column, solve

from fem_heave import InputError
from fem_heave.analysis.march import advise
from fem_heave.analysis.meshing import build_mesh
from fem_heave.cli.headlines import headlines
from fem_heave.mesh.openings import openings
from fem_heave.mesh.stage import stages
from fem_heave.report.verdict.digging import statements
from fem_heave.report.words import Words
from fem_heave.results.assess.wall_verdict import factor_limit
from fem_heave.results.summary import Safety, WallLimit
from fem_heave.results.warnings.notices import notice
from fem_heave.soil.constants import WATER_WEIGHT

DEPTH, RADIUS, PIPES = 6.0, 0.9, 1.3
CIRCLE = {"center": [0, -DEPTH], "radius": RADIUS}
LIMITS = {"thickness": 0.6, "temperature": -6}
BORE = {"name": "bore", "circle": CIRCLE, "excavate": "12 d"}
ROOF = {"name": "roof", "from": [0.1, -DEPTH], "to": [0.1, -3], "allowable": LIMITS}
BRINE = {"diameter": 0.1, "temperature": -25}
SAND = column({}).tables["materials"]["silt"] | {"unit_weight": "20 kN/m^3"}
CLAY = SAND | {"permeability": "1e-9 m/s"}
# The right half of a tunnel in sand, on few elements and steps.
SITE = {
    "analysis": {"method": "thermal", "duration": "16 d", "step_scale": 3},
    "domain": {"x": [0, 14], "y": [-14, 0]},
    "boundaries": {"left": {"symmetry": True}},
    "initial": {"temperature": 12, "water_table": -1},
    "mesh": {"size": 0.3, "heat_scale": 1.5},
    "materials": {"silt": SAND, "clay": CLAY, "concrete": CONCRETE},
    "regions": [BORE],
    "sections": [ROOF],
}


def arc(name, first=-90, last=90, **more):
    angles = np.radians(np.arange(first, last + 1, 22.5))
    at = np.column_stack([PIPES * np.cos(angles).round(9), PIPES * np.sin(angles) - DEPTH])
    return {"name": name, "at": at.tolist()} | BRINE | more


def built(name, day, **shape):
    return {"name": name, "material": "concrete", "install": f"{day} d", **shape}


def lining(day):
    return built("lining", day, ring=CIRCLE | {"thickness": 0.15})


def site(**changes):
    overrides = {key.replace("__", "."): value for key, value in changes.items()}
    return column(SITE | {"pipes": [arc("ring")]} | overrides)


def summary_of(**changes):
    return solve(site(**changes)).summary


def verdict(**changes):
    return summary_of(**changes).verdict.digging


def printed(summary):
    return " ".join(" ".join(headlines(summary)).split())


@pytest.fixture(scope="module")
def sound():
    return summary_of()


def test_a_sound_ring_is_cleared_and_says_what_it_did_not_judge(sound):
    digging = sound.verdict.digging
    assert digging.is_cleared and not digging.obstacles and digging.inflow_m3_per_d_per_m == 0
    assert sound.pipes["ring"].wall.closed_day < digging.may_dig_day < 12
    assert sound.verdict.walls["roof"].may_dig_day == digging.may_dig_day
    on_line = sound.verdict.walls["roof"].limits["thickness"].value
    assert digging.weakest.thickness_m == pytest.approx(on_line, rel=0.04)
    assert headlines(sound)[2] == "EXCAVATION IS CLEARED as planned, on day 12."
    assert "does not judge the pore pressure" in printed(sound)


def test_digging_before_the_day_is_not_cleared_and_digging_on_it_is(sound):
    day = sound.verdict.digging.may_dig_day
    early = summary_of(regions=[BORE | {"excavate": f"{0.85 * day} d"}])
    assert early.verdict.digging.obstacles == ["thin"] and "not_cleared" in codes(early)
    assert "Plan the excavation for day" in printed(early)
    assert verdict(regions=[BORE | {"excavate": f"{1.02 * day} d"}]).is_cleared


def test_a_region_may_carry_the_limits(sound):
    digging = verdict(regions=[BORE | {"allowable": LIMITS}], sections=[])
    assert digging.is_cleared
    assert digging.may_dig_day == pytest.approx(sound.verdict.digging.may_dig_day, rel=0.03)


def test_an_opening_with_no_limits_is_not_cleared():
    assert verdict(sections=[]).obstacles == ["not_judged"]


def test_each_part_of_the_face_takes_the_limits_of_the_nearest_section():
    floor = {"name": "floor", "from": [0.1, -DEPTH], "to": [0.1, -9], "allowable": {"thickness": 3}}
    digging = verdict(sections=[ROOF, floor])
    assert digging.obstacles == ["thin"] and digging.weakest.at[1] < -DEPTH + 0.1
    perimeter = digging.openings["bore"].perimeter
    required, levels = perimeter.column("required_thickness_m"), perimeter.column("y_m") + DEPTH
    assert set(required[levels > 0.2]) == {0.6} and set(required[levels < -0.2]) == {3}
    assert set(perimeter.column("required_temperature_C")) == {-6}


def test_a_colder_isotherm_thins_the_wall_all_round(sound):
    summary = summary_of(sections=[ROOF | {"isotherm": -8}])
    least = summary.verdict.digging.openings["bore"].limits["thickness"].value
    assert least < 0.8 * sound.verdict.digging.weakest.thickness_m
    assert least == pytest.approx(summary.verdict.walls["roof"].limits["thickness"].value, rel=0.08)


@pytest.mark.parametrize("structures", [[], [lining(14)], [lining(12)]])
def test_an_arch_in_sand_is_open_whenever_its_lining_comes(structures):
    summary = summary_of(pipes=[arc("arch", -22.5)], structures=structures)
    digging = summary.verdict.digging
    assert digging.obstacles == ["open"] and digging.may_dig_day is None
    assert digging.weakest.at == pytest.approx((0, -DEPTH - RADIUS), abs=0.6)
    assert summary.verdict.walls["roof"].may_dig_day is None


def test_dead_pipes_are_found_far_from_the_section():
    dies = [["0 d", -25], ["1 d", -25], ["1 d", "off"]]
    pipes = [arc("upper", 0), arc("dead", -45, -22.5, temperature=dies), arc("lower", -90, -67.5)]
    digging = verdict(pipes=pipes)
    assert set(digging.obstacles) & {"open", "thin"}
    assert digging.weakest.at == pytest.approx((0.75, -DEPTH - 0.5), abs=0.4)


@pytest.mark.parametrize(("structures", "is_cleared"), [([], False), ([lining(13)], True)])
def test_the_wall_must_last_until_the_lining(structures, is_cleared):
    stops = arc("ring", temperature=[["0 d", -25], ["13 d", -25], ["13 d", 30]])
    digging = verdict(pipes=[stops], structures=structures)
    assert digging.is_cleared == is_cleared == (digging.may_dig_day is not None)


@pytest.mark.parametrize(
    "works",
    [{"structures": [lining(20)]}, {"regions": [BORE | {"excavate": "16 d"}]}],
    ids=["lining", "digging"],
)
def test_works_beyond_the_end_of_the_run_are_not_judged(works):
    digging = verdict(**works)
    assert digging.obstacles == ["not_judged"] and digging.may_dig_day < 12


def test_digging_on_day_0_is_judged_and_digging_before_it_is_not():
    assert verdict(regions=[BORE | {"excavate": "0 d"}]).obstacles[0] == "open"
    old = summary_of(regions=[BORE | {"excavate": "before"}])
    assert old.verdict.digging is None and "digging" not in old.to_json()["verdict"]
    assert old.verdict.walls["roof"].may_dig_day < 12
    assert "no verdict on excavation" in printed(old)


@pytest.mark.parametrize(("water_table", "is_cleared"), [(-5.9, True), (-4.5, False)])
def test_a_face_above_the_water_table_needs_no_ice(water_table, is_cleared):
    regions = [BORE | {"allowable": {"thickness": 0.5}}]
    trough = [arc("trough", last=22.5)]
    digging = verdict(pipes=trough, regions=regions, sections=[], initial__water_table=water_table)
    assert digging.is_cleared == is_cleared


def test_a_trench_below_the_water_table_is_judged_too():
    trench = {"name": "trench", "rectangle": {"x": [10, 11], "y": [-2, 0]}, "excavate": "2 d"}
    wet = verdict(regions=[BORE, trench])
    assert [each.values["name"] for each in wet.findings] == ["trench"]
    dry = verdict(regions=[BORE, trench], initial__water_table=-2.5)
    assert dry.is_cleared and dry.planned_day == 12


TOED = {"pipes": [arc("arch", -22.5)], "sections": []}
IN_CLAY = {"thickness": 0.6, "unfrozen_in": ["clay"], "inflow": "0.1 m^3/(d m)"}


def on_clay(base=None, limits=IN_CLAY, **more):
    layers = [{"material": "silt", "bottom": -DEPTH}, {"material": "clay"}]
    if base:
        layers[1:] = [{"material": "clay", "bottom": base}, {"material": "silt"}]
    return verdict(**TOED, layers=layers, regions=[BORE | {"allowable": limits}], **more)


def test_an_unfrozen_floor_must_be_declared():
    assert on_clay(limits={"thickness": 0.6}).obstacles == ["open"]
    assert on_clay().is_cleared
    assert on_clay(limits=IN_CLAY | {"inflow": "1e-5 m^3/(d m)"}).obstacles == ["inflow"]


@pytest.mark.parametrize(("base", "obstacles"), [(-9, ["uplift"]), (-13.9, [])])
def test_the_floor_holds_down_the_water_by_its_weight(base, obstacles):
    digging = on_clay(base, initial__water_table=-1.5)
    exact = 20e3 * (-DEPTH - RADIUS - base) / (WATER_WEIGHT * (-1.5 - base))
    assert digging.openings["bore"].limits["uplift"].value == pytest.approx(exact, rel=0.01)
    assert digging.obstacles == obstacles


def test_the_inflow_is_that_of_the_whole_tunnel_by_the_exact_solution():
    """El Tani's (2003), for a tunnel at atmospheric pressure below a water table that stays."""
    wide = {"domain": {"x": [0, 150], "y": [-150, 0]}, "initial__water_table": 0}
    limits = {"unfrozen_in": ["silt"], "inflow": "1 m^3/(d m)"}
    regions = [BORE | {"allowable": limits}]
    digging = verdict(pipes=[], regions=regions, sections=[], mesh__growth=0.15, **wide)
    ratio = DEPTH / RADIUS - np.sqrt((DEPTH / RADIUS) ** 2 - 1)
    exact = 2 * np.pi * 1e-3 * DEPTH * (ratio**2 - 1) / (ratio**2 + 1) / np.log(ratio)
    assert digging.inflow_m3_per_d_per_m == pytest.approx(86400 * exact, rel=0.02)


@pytest.mark.parametrize(("toe", "obstacles"), [(-7, []), (-4, ["open"])])
def test_a_shaft_with_a_floor_of_sand_needs_its_wall_toed_into_the_clay(toe, obstacles):
    wall = {"name": "wall", "wall": {"from": [1.6, 0], "to": [1.6, toe], "spacing": 0.5}} | BRINE
    shaft = {"name": "shaft", "rectangle": {"x": [0, 1], "y": [-3, 0]}, "excavate": "12 d"}
    digging = verdict(
        analysis__geometry="axisymmetric",
        boundaries={},
        layers=[{"material": "silt", "bottom": -6}, {"material": "clay"}],
        pipes=[wall],
        regions=[shaft | {"allowable": IN_CLAY | {"inflow": "0.05 m^3/d"}}],
        sections=[],
    )
    assert digging.obstacles[:1] == obstacles
    assert digging.inflow_m3_per_d == pytest.approx(2 * np.pi * digging.inflow_m3_per_d_per_m)


def test_a_smeared_wall_is_watertight_no_sooner_than_its_pipes_would_close():
    wall = {"name": "wall", "wall": {"from": [1.6, 0], "to": [1.6, -14], "spacing": 0.8}} | BRINE
    trench = {"name": "pit", "rectangle": {"x": [0, 1], "y": [-3, 0]}, "excavate": "12 d"}
    given = {
        "pipes": [wall],
        "regions": [trench | {"allowable": {"thickness": 0.1}}],
        "sections": [],
    }
    summary = summary_of(**given, boundaries__bottom={"water": "sealed"})
    closed = summary.pipes["wall"].wall.closed_day
    assert summary.verdict.digging.is_cleared
    assert closed <= summary.verdict.digging.may_dig_day < 1.3 * closed
    heads = {"boundaries__bottom": {"head": 0.01}, "boundaries__right": {"head": 0}}
    assert "not_judged" in verdict(**given, **heads).obstacles


@pytest.mark.parametrize("water_table", [-4.3, -4.6])
def test_a_shallow_roof_is_no_thicker_than_its_cover(water_table):
    shallow = {"domain": {"x": [0, 14], "y": [-14, -4.3]}, "initial__water_table": water_table}
    digging = verdict(**shallow, regions=[BORE | {"allowable": {"thickness": 0.85}}], sections=[])
    assert digging.obstacles == ["thin"]
    assert digging.weakest.thickness_m == pytest.approx(DEPTH - RADIUS - 4.3, rel=0.04)


def test_a_region_does_not_relax_a_sections_limit_or_its_isotherm(sound):
    regions = [BORE | {"allowable": {"thickness": 0.3}}]
    strict = verdict(regions=regions, sections=[ROOF | {"isotherm": -8}])
    limit = strict.openings["bore"].limits["thickness"]
    assert limit.required == 0.6 and limit.value < 0.8 * sound.verdict.digging.weakest.thickness_m


def test_an_aquifer_behind_a_sealed_side_is_no_core():
    layers = [{"material": "silt", "bottom": -DEPTH}, {"material": "clay"}]
    digging = verdict(
        pipes=[arc("side", -22.5, 22.5)],
        layers=layers,
        regions=[BORE | {"allowable": IN_CLAY}],
        sections=[],
        boundaries__right={"water": "sealed"},
    )
    assert digging.obstacles[0] == "open" and digging.inflow_m3_per_d_per_m > 100


@pytest.mark.parametrize(("clay_top", "obstacles"), [(-4.95, ["not_judged"]), (-3, [])])
def test_a_skin_of_clay_under_an_aquifer_is_not_cleared(clay_top, obstacles):
    layers = [{"material": "silt", "bottom": clay_top}, {"material": "clay"}]
    digging = verdict(pipes=[], layers=layers, regions=[BORE | {"allowable": IN_CLAY}], sections=[])
    assert digging.obstacles == obstacles
    assert {"wall", "unfrozen_face", "uplift"} <= set(digging.unchecked)


def test_a_base_that_is_called_drained_lifts_the_clay_above_it():
    shallow = {"domain": {"x": [0, 14], "y": [-8, 0]}}
    assert on_clay(**shallow, boundaries__bottom={"water": "drained"}).obstacles == ["uplift"]
    assert "uplift" in on_clay(**shallow).unchecked


def shaft_in_lifts(*lifts, **more):
    wall = {"name": "wall", "wall": {"from": [1.6, 0], "to": [1.6, -7], "spacing": 0.5}} | BRINE
    regions = [
        {"name": f"lift {n}", "rectangle": {"x": [0, 1], "y": y}, "excavate": f"{day} d"}
        for n, (y, day) in enumerate(lifts)
    ]
    regions[-1]["allowable"] = IN_CLAY
    layers = [{"material": "silt", "bottom": -6}, {"material": "clay"}]
    about_axis = {"analysis__geometry": "axisymmetric", "boundaries": {}}
    return verdict(**about_axis, layers=layers, pipes=[wall], regions=regions, sections=[], **more)


def test_a_dry_starter_pit_need_not_wait_for_the_wall():
    digging = shaft_in_lifts(([-0.8, 0], 0.5), ([-3, -0.8], 12))
    assert digging.is_cleared and digging.planned_day == 12 > digging.may_dig_day > 0.5


def test_the_lift_with_the_least_slack_decides_when_the_works_may_start():
    digging = shaft_in_lifts(([-2, 0], 1.5), ([-3, -2], 12))
    assert {each.values["name"] for each in digging.findings} == {"lift 0"}
    assert digging.planned_day == 1.5 < digging.may_dig_day == digging.openings["lift 0"].ready_day


def test_free_water_comes_in_over_the_rim_of_a_shaft():
    assert shaft_in_lifts(([-3, 0], 12), initial__water_table=2).obstacles[0] == "open"


COUPLED = {"analysis__method": "coupled", "analysis__duration": "7 d"}
EARLY = BORE | {"excavate": "6 d"}


@pytest.mark.parametrize("is_relieved", [False, True])
def test_a_core_under_pressure_may_not_be_opened(is_relieved):
    drains = [{"name": "relief", "at": [0, -DEPTH], "diameter": 0.1}] * is_relieved
    summary = summary_of(**COUPLED, regions=[EARLY], drains=drains)
    digging = summary.verdict.digging
    assert digging.obstacles == ["core_pressure"] * (not is_relieved) and digging.may_dig_day < 6
    assert (summary.verdict.walls["roof"].may_dig_day is not None) == is_relieved


def test_a_heading_in_frozen_ground_may_not_come_near_a_core_under_pressure():
    heading = {"name": "heading", "rectangle": {"x": [0, 0.25], "y": [-5.0, -4.85]}}
    heading |= {"excavate": "6 d", "allowable": {"thickness": 0.3}}
    assert "core_pressure" in verdict(**COUPLED, regions=[heading], sections=[]).obstacles


def test_ice_and_clay_together_seal_a_core():
    layers = [{"material": "silt", "bottom": -DEPTH}, {"material": "clay"}]
    expels = {"materials__silt__heave": {"law": "constant", "xi": 0}}
    summary = summary_of(**COUPLED, **TOED, **expels, layers=layers, regions=[])
    assert "sealed_core" in codes(summary) and summary.sealed_core.highest_pressure_kPa > 50


@pytest.mark.parametrize(("strength", "obstacles"), [("50 MPa", []), ("1 kPa", ["bond"])])
def test_a_failed_bond_with_a_structure_is_a_path_for_water(strength, obstacles):
    pile = {
        "name": "pile",
        "material": "concrete",
        "rectangle": {"x": [0.95, 3], "y": [-5.8, -5.7]},
    }
    pile["interface"] = {"bending_strength": strength, "slope": 0.01}
    drains = [{"name": "relief", "at": [0, -DEPTH], "diameter": 0.1}]
    digging = verdict(**COUPLED, regions=[EARLY], drains=drains, structures=[pile])
    assert digging.obstacles == obstacles and "bond" not in digging.unchecked
    assert not obstacles or digging.weakest.at == pytest.approx((0.9, -5.75), abs=0.4)


PILOT = {"name": "pilot", "circle": CIRCLE | {"radius": 0.3}, "excavate": "8 d"}
SLAB = built("slab", 13, rectangle={"x": [8, 9], "y": [-0.3, 0]})
INVERT = built("invert", 13, rectangle={"x": [0, 0.4], "y": [-6.95, -6.75]})


def opening_of(**changes):
    case = site(**changes)
    return openings(stages(case, build_mesh(case))[0])[-1].excavation


@pytest.mark.parametrize(
    ("works", "days"),
    [
        ({"structures": [lining(14)]}, (12, 14)),
        ({"structures": [SLAB, INVERT]}, (12, np.inf)),
        ({"regions": [BORE, PILOT]}, (8, np.inf)),
        ({"regions": [], "structures": [lining(5)]}, (5, 5)),
    ],
    ids=["lined", "a floor is no lining", "a pilot", "a lining digs its inside"],
)
def test_an_opening_stands_from_its_first_digging_until_its_lining(works, days):
    opening = opening_of(**works)
    assert (opening.first_dug / 86400, opening.lined / 86400) == days


@pytest.mark.parametrize(
    ("factors", "value"), [({14: 9}, None), ({9: 9}, None), ({9: 1.5, 12: 3}, 1.5), ({12: 3}, 3)]
)
def test_a_factor_passes_only_if_all_is_dug_and_unlined(factors, value):
    opening = opening_of(regions=[BORE, PILOT], structures=[lining(14)])
    safety = [Safety.model_construct(day=day, factor=factor) for day, factor in factors.items()]
    limit = factor_limit(2, opening, safety)
    assert (limit.value, limit.is_met) == (value, value == 3)


def test_a_thermal_run_clears_no_digging_that_has_a_limit_on_its_factor():
    summary = summary_of(sections=[ROOF | {"allowable": LIMITS | {"factor": 2}}])
    assert summary.verdict.digging.obstacles == ["not_judged"]
    assert summary.verdict.walls["roof"].may_dig_day is None


@pytest.mark.parametrize(
    ("works", "advice"),
    [
        ({"structures": [lining(12)]}, "lined as it is dug"),
        ({"structures": [lining(13)]}, "day 12 until day 13"),
        ({"structures": [lining(5)]}, "before bore is dug on day 12"),
        ({"sections": [ROOF | {"allowable": {"temperature": 10}}]}, "outside the usual"),
        ({"regions": []}, "plans no excavation"),
        ({"sections": [ROOF | {"isotherm": 10}]}, "measured to 10 °C, and so overstated"),
    ],
)
def test_check_says_what_will_not_be_judged(works, advice):
    given = {"sections": [ROOF | {"allowable": {"factor": 2}}], "analysis__safety_at": "14 d"}
    strong = {f"{SILT}.frozen.cohesion": "1 MPa", "analysis__method": "coupled"}
    case = site(**given | strong | works)
    assert advice in " ".join(each.message for each in advise(case, build_mesh(case)))


@pytest.mark.parametrize(
    ("limits", "changes", "words"),
    [
        ({"unfrozen_in": ["clay"]}, {}, "Add inflow"),
        (IN_CLAY | {"unfrozen_in": ["cley"]}, {}, "clay"),
        (IN_CLAY | {"unfrozen_in": ["concrete"]}, {}, "is a solid"),
        (IN_CLAY | {"inflow": "1 m^3/d"}, {}, "per metre"),
        (IN_CLAY | {"inflow": 0.1}, {}, "has no unit"),
        ({"uplift": 1.2}, {}, "Add unfrozen_in"),
        (IN_CLAY, {"materials__clay__permeability": None}, "clay.permeability: is missing"),
        (IN_CLAY, {"materials__clay__unit_weight": None}, "clay.unit_weight: is missing"),
        (LIMITS, {"regions__bore__excavate": "before"}, "dug from day 0 on"),
    ],
)
def test_limits_that_cannot_take_effect_are_refused(limits, changes, words):
    with pytest.raises(InputError, match=words):
        site(regions=[BORE | {"allowable": limits}], **changes)


@pytest.mark.parametrize(("required", "value", "shown"), [(1.2, 1.1999, 1.19), (-10, -9.999, -9.9)])
def test_a_shortfall_is_not_rounded_onto_its_limit(required, value, shown):
    limit = WallLimit(unit="", required=required, value=value, day=1, is_met=False)
    assert limit.shown_value == pytest.approx(shown)


def test_a_verdict_whose_error_could_not_be_found_is_in_doubt(sound):
    failed = notice("accuracy_failed", aspect="mesh", reason="it collapses")
    (statement,) = statements(sound.model_copy(update={"warnings": [failed]}), Words())
    assert statement.style == "caution" and "in doubt" in statement.reasons[0]


@pytest.mark.parametrize(("frozen_share", "is_told"), [(1e-6, True), (0.4, False)])
def test_the_wall_is_not_blamed_for_a_factor_of_thawed_soil(sound, frozen_share, is_told):
    low = {"obstacle": "factor", "name": "bore", "value": 0.9, "required": 2, "day": 12}
    findings = [notice("digging", variant="factor", **low)]
    digging = sound.verdict.digging.model_copy(update={"findings": findings, "is_cleared": False})
    changes = {
        "verdict": sound.verdict.model_copy(update={"digging": digging}),
        "safety": [Safety.model_construct(day=12, frozen_share=frozen_share)],
    }
    (statement,) = statements(sound.model_copy(update=changes), Words())
    assert any("unfrozen or thawed soil" in each for each in statement.reasons) == is_told

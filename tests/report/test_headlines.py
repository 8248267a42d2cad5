"""What stands beside a headline figure, or a verdict."""

import pytest
from small_cases import CONCRETE, QUICK, RING, SILT, column, solve

from fem_heave.cli.headlines import headlines
from fem_heave.results.summary import Safety, WallLimit

THAWED = QUICK | {
    "analysis.duration": "60 d",
    "boundaries.top.temperature": [["0 d", -10], ["5 d", -10], ["5 d", 20]],
    f"{SILT}.heave": {"law": "constant", "xi": 0.05},
}


@pytest.mark.parametrize(("thaw_strain", "has_sunk"), [(0.0, False), (0.1, True)])
def test_a_surface_that_has_sunk_is_not_said_to_end_at_its_highest_point(thaw_strain, has_sunk):
    frozen_to_the_end = {} if has_sunk else {"analysis.duration": "7 d"}
    case = column(THAWED | frozen_to_the_end | {f"{SILT}.heave.thaw_strain": thaw_strain})
    lines = headlines(solve(case).summary)
    (heave,) = [line for line in lines if "heave" in line.lower()]
    assert any("settlement" in line.lower() for line in lines) == has_sunk
    assert ("at the end" in heave) != has_sunk


def test_every_limit_that_is_exceeded_is_named():
    limits = {"boundaries.top": {"allowable": {"heave": "0.1 mm", "slope": 1e-5}}}
    summary = solve(column(RING | limits)).summary
    warned = {each.values["limit"] for each in summary.warnings if each.code == "limit"}
    assert warned == {"heave", "slope"}
    assert sum("is exceeded too" in line for line in headlines(summary)) == 1


@pytest.fixture(scope="module")
def sealed_ring():
    line = {"name": "east", "from": [0, -4], "to": [3, -4], "allowable": {"thickness": "0.3 m"}}
    heaving = {f"{SILT}.heave": {"law": "constant", "xi": 0.05, "beta": 1}}
    summary = solve(column(RING | heaving | {"sections": [line]})).summary
    return summary.model_copy(update={"status": "complete"})


def test_digging_is_not_cleared_without_a_word_of_a_core_under_pressure(sealed_ring):
    text = "\n".join(headlines(sealed_ring))
    assert "Digging may start" in text and "sealed in under pressure until day 12" in text


@pytest.mark.parametrize(("frozen_share", "is_told"), [(1e-6, True), (0.4, False)])
def test_the_wall_is_not_blamed_for_a_factor_of_thawed_soil(sealed_ring, frozen_share, is_told):
    safety = Safety(
        **{"day": 9, "factor": 0.9, "is_lower_bound": False, "is_by_movement": False},
        **{"x_m": 0, "y_m": 0, "frozen_share": frozen_share, "elastic": [], "file": ""},
    )
    factor = WallLimit(unit="", required=2, value=0.9, day=9, is_met=False)
    wall = sealed_ring.verdict.walls["east"]
    wall = wall.model_copy(update={"limits": {"factor": factor}, "may_dig_day": None})
    verdict = sealed_ring.verdict.model_copy(update={"walls": {"east": wall}})
    summary = sealed_ring.model_copy(update={"safety": [safety], "verdict": verdict})
    assert any("unfrozen or thawed soil" in line for line in headlines(summary)) == is_told


@pytest.mark.parametrize(
    ("more", "figure"),
    [
        ({"install": "1 d"}, "Distortion"),
        ({}, "Movement"),
        ({"install": "1 d", "allowable": {"displacement": "9 mm"}}, "Movement"),
    ],
)
def test_a_new_lining_in_plan_is_told_by_its_distortion(more, figure):
    ring = {"center": [0, -8], "radius": 1, "thickness": 0.3}
    plan = RING | {
        "analysis.duration": "2 d",
        "mesh.size": 0.3,
        "initial.effective_stress": {"horizontal": "100 kPa", "out_of_plane": "150 kPa"},
        "materials.concrete": CONCRETE,
        "structures": [{"name": "lining", "material": "concrete", "ring": ring, **more}],
    }
    lines = headlines(solve(column(plan)).summary)
    assert [line.split()[0] for line in lines if " of lining, peak" in line] == [figure]

"""What stands beside a headline figure, or a verdict."""

import pytest
from small_cases import CONCRETE, QUICK, RING, SILT, column, solve

from fem_heave.cli.headlines import headlines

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


@pytest.mark.parametrize(
    ("more", "figure"),
    [
        ({"install": "1 d"}, "distortion"),
        ({}, "displacement"),
        ({"install": "1 d", "allowable": {"displacement": "9 mm"}}, "displacement"),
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
    assert [
        line.split()[1] for line in lines if "(lining)  " in line and "pressure" not in line
    ] == [figure]

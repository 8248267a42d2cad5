"""When a wall is called closed."""

import numpy as np
import pytest
from small_cases import CONCRETE, codes

from fem_heave.analysis.in_memory import solve
from fem_heave.cli.headlines import headlines
from fem_heave.results.measure.walls.neighbours import wall_links
from fem_heave.verification.silt import column

BRINE = {"diameter": 0.1, "temperature": -25}
PLAN = {
    "analysis": {"duration": "12 d", "method": "thermal", "step_scale": 2},
    "domain": {"x": [-5, 5], "y": [-4, 4]},
    "boundaries": {},
    "mesh.size": 0.15,
}


def arc(degrees, radius=1.5):
    angles = np.radians(degrees)
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def summary_of(pipes, more=None):
    return solve(column(PLAN | {"pipes": pipes} | (more or {}))).summary


def row(name, start, end, count):
    return {"name": name, "line": {"from": start, "to": end, "count": count}} | BRINE


@pytest.mark.parametrize(("last", "links"), [(340, 18), (300, 16), (180, 9)])
def test_a_ring_keeps_its_widest_gap_and_an_arch_stays_open(last, links):
    assert len(wall_links(arc(np.arange(0, last + 1, 20)), spacing=0.52)) == links


def test_a_ring_with_a_window_is_open_there():
    summary = summary_of([{"name": "ring", "at": arc(np.arange(30, 331, 20)).tolist()} | BRINE])
    wall = summary.pipes["ring"].wall
    assert wall.closed_day is None and "wall_open" in codes(summary)
    assert wall.open_at == [pytest.approx((1.3, 0), abs=0.01)]


def test_a_gap_between_two_groups_is_open():
    summary = summary_of([row("west", [-3, 0], [-0.9, 0], 4), row("east", [0.9, 0], [3, 0], 4)])
    for wall in (summary.pipes[name].wall for name in ("west", "east")):
        assert wall.closed_day is None and wall.open_at == [pytest.approx((0, 0), abs=0.01)]


def test_a_gap_to_a_mirror_is_open():
    half = {"domain": {"x": [0, 5], "y": [-4, 4]}, "boundaries": {"left": {"symmetry": True}}}
    wall = summary_of([row("east", [0.9, 0], [3, 0], 4)], half).pipes["east"].wall
    assert wall.open_at == [pytest.approx((0, 0), abs=0.01)]
    assert wall.free_ends == [pytest.approx((3, 0), abs=0.01)]


def test_a_wall_that_opens_for_a_while_says_from_when_to_when():
    stops = [["0 d", -25], ["4 d", -25], ["4 d", 40], ["12 d", 40], ["12 d", -25]]
    summary = summary_of(
        [row("row", [-1, 0], [1, 0], 5) | {"temperature": stops}], {"analysis.duration": "24 d"}
    )
    wall = summary.pipes["row"].wall
    assert wall.closed_day < 4 < wall.reopened_day < 12 < wall.closed_again_day and not wall.open_at
    (warning,) = (each for each in summary.warnings if each.code == "wall_reopened")
    assert f"until day {wall.closed_again_day:.3g}" in warning.message


def test_a_wall_that_thaws_from_its_middle_holds_until_its_shells_go():
    thawed = [["0 d", -25], ["20 d", -25], ["20 d", 30]]
    summary = summary_of(
        [row("row", [-2, 0], [2, 0], 9) | {"temperature": thawed}], {"analysis.duration": "22 d"}
    )
    assert summary.pipes["row"].wall.closed_day < 5 and "wall_reopened" not in codes(summary)


@pytest.mark.parametrize("end", [2.0, 1.75])
def test_a_smeared_wall_closes_on_a_lining_on_the_same_day_on_any_mesh(end):
    lining = {"name": "lining", "material": "concrete", "rectangle": {"x": [2, 2.4], "y": [-2, 0]}}
    site = {
        "analysis": {"duration": "30 d", "method": "thermal"},
        "domain": {"x": [0, 2.4], "y": [-4, 0]},
        "boundaries": {
            "left": {"symmetry": True},
            "top": {"symmetry": True},
            "right": {"temperature": 12},
        },
        "materials.concrete": CONCRETE,
        "structures": [lining],
    }
    wall = {"name": "roof", "wall": {"from": [0, 0], "to": [end, 0], "spacing": 0.8}} | BRINE
    coarse, fine = (
        summary_of([wall], site | {"mesh.size": size}).pipes["roof"].wall for size in (0.1, 0.05)
    )
    assert coarse.closed_day == pytest.approx(fine.closed_day, rel=0.1)


def ring(name, radius, count):
    return {"name": name, "circle": {"center": [0, 0], "radius": radius, "count": count}} | BRINE


def sheet(name, start, end):
    return {"name": name, "wall": {"from": start, "to": end, "spacing": 0.6}} | BRINE


def pit(x, y, day=8):
    return {"regions": [{"name": "pit", "rectangle": {"x": x, "y": y}, "excavate": f"{day} d"}]}


def built(day, **shape):
    structure = {"name": "lining", "material": "concrete", "install": f"{day} d"} | shape
    return {"materials.concrete": CONCRETE, "structures": [structure]}


def wall_of(pipes, more=None):
    return summary_of([pipes], more).pipes[pipes["name"]].wall


ROW, SHEET = row("row", [-2.4, 0], [2.4, 0], 9), sheet("sheet", [-2.4, 0], [2.4, 0])
HOLED = {"name": "row", "at": [[x, 0] for x in (-2.4, -1.8, -1.2, 1.2, 1.8)]} | BRINE


@pytest.mark.parametrize("dug", [[0.9, 1.5], [0.9, 3]], ids=["pipe", "end"])
def test_digging_out_the_side_of_a_gap_does_not_close_it(dug):
    wall = wall_of(HOLED, pit(dug, [-0.4, 0.4]))
    assert wall.closed_day is None and wall.open_at == [pytest.approx((0, 0), abs=0.01)]


@pytest.mark.parametrize(
    ("pipes", "dug"),
    [
        (ring("ring", 1.5, 14), pit([0, 3], [-0.4, 0.4])),
        (ring("ring", 1.5, 14), pit([-0.6, 3], [-3, 3])),
        (SHEET, pit([-0.5, 0.5], [-2, 2])),
        (SHEET, pit([0.1, 0.15], [-2, 2])),
    ],
    ids=["adit", "most of a ring", "sheet", "slot in a sheet"],
)
def test_a_cut_through_a_closed_wall_opens_it(pipes, dug):
    wall = wall_of(pipes, dug)
    assert wall.closed_day < 8 and wall.reopened_day == pytest.approx(8, abs=0.2) and wall.open_at


@pytest.mark.parametrize("pipes", [ROW, SHEET], ids=["row", "sheet"])
def test_a_lining_bridges_the_cut_that_it_makes(pipes):
    wall = wall_of(pipes, built(8, ring={"center": [0, 0], "radius": 1, "thickness": 0.2}))
    assert wall.closed_day < 8 and wall.reopened_day is None


@pytest.mark.parametrize(("pipes", "end"), [(ROW, 1.2), (SHEET, 1.5)], ids=["row", "sheet"])
def test_a_closed_wall_whose_end_is_dug_away_has_a_new_end(pipes, end):
    wall = wall_of(pipes, pit([1.5, 3], [-1, 1]))
    assert wall.closed_day < 8 and wall.reopened_day is None
    assert np.array(wall.free_ends) == pytest.approx(np.array([[-2.4, 0], [end, 0]]), abs=0.01)


def test_digging_beside_a_smeared_wall_does_not_close_it_sooner():
    dug = wall_of(SHEET, pit([-3.5, 3.5], [0.3, 2], day=0.5))
    assert dug.closed_day > 0.85 * wall_of(SHEET).closed_day


@pytest.mark.parametrize(("day", "is_closed"), [(0.5, False), (8, True)])
def test_a_wall_that_is_dug_out_whole_keeps_its_last_state(day, is_closed):
    wall = wall_of(ROW, pit([-3, 3], [-1, 1], day))
    assert (wall.closed_day is not None, not wall.open_at) == (is_closed, is_closed)


def test_digging_out_pipes_inside_a_ring_leaves_it_closed():
    pipes = [ring("ring", 2, 20), row("across", [-1.4, 0], [1.4, 0], 6)]
    wall = summary_of(pipes, pit([-1.6, 1.6], [-0.5, 0.5])).pipes["ring"].wall
    assert wall.closed_day < 8 and wall.reopened_day is None


def test_a_structure_that_a_row_runs_up_to_plays_no_part_in_its_closure():
    wall = wall_of(ROW, built(1, rectangle={"x": [3.5, 3.8], "y": [-2, 2]}))
    assert wall.closed_day < 3 and not wall.open_at
    assert wall.free_ends == [pytest.approx((x, 0), abs=0.01) for x in (-2.4, 2.4)]


def points(name, *lines):
    return {"name": name, "at": np.vstack([np.linspace(*line) for line in lines]).tolist()} | BRINE


def test_every_free_end_is_printed():
    assert "the row ends at (-2.4, 0), (2.4, 0)" in "\n".join(headlines(summary_of([SHEET])))


@pytest.mark.parametrize(("brine", "is_wall"), [(12, True), (30, False)])
def test_pipes_that_are_not_cooled_leave_their_wall_open(brine, is_wall):
    wall = wall_of(ROW | {"temperature": brine}, {"analysis.duration": "1 d"})
    assert bool(wall and wall.open_at) == is_wall


def test_an_outer_ring_does_not_close_through_an_inner_one():
    rings = [ring("inner", 1.5, 12), ring("outer", 2.5, 6)]
    site = {"analysis.duration": "10 d", "probes": [{"name": "gap", "at": [1.875, 1.083]}]}
    summary = summary_of(rings, site)
    assert summary.final["gap.temperature_C"] > 0
    assert summary.pipes["inner"].wall.closed_day and len(summary.pipes["outer"].wall.open_at) == 6


@pytest.mark.parametrize("in_one_group", [True, False])
def test_a_staggered_double_row_closes_along_its_zigzag(in_one_group):
    lines = ([-2.4, 0.25], [2.4, 0.25], 4), ([-1.6, -0.25], [1.6, -0.25], 3)
    pipes = [points("a", *lines)] if in_one_group else list(map(points, "ab", lines))
    assert all(each.wall.closed_day for each in summary_of(pipes).pipes.values())

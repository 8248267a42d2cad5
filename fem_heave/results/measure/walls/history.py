"""When each wall closes, and whether it opens again."""

from dataclasses import replace
from typing import Any

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.walls.closure import Closure
from fem_heave.results.measure.walls.plan import plan_walls
from fem_heave.results.measure.walls.pockets import thawed_pockets
from fem_heave.results.snapshot import Snapshot
from fem_heave.results.summary import Point, Wall
from fem_heave.units import DAY

_DECIMALS = 4  # of a metre
# A heat step is a twentieth of the time, so these place a change to a thousandth of it.
_HALVINGS = 5


class WallHistory:
    """It remembers `walls`, by the name of each group, and which nodes were `ever_frozen`."""

    def __init__(self, first_stage: Stage) -> None:
        self._first_stage, self._plans = first_stage, plan_walls(first_stage)
        self._closures: dict[int, Closure] = {}
        self._lost: dict[int, set[Point]] = {}  # the gaps that have a side dug out
        self.ever_frozen = np.zeros(len(first_stage.grid.points), bool)
        self.walls = {
            first_stage.case.pipes[group].name: Wall(
                closed_day=None,
                reopened_day=None,
                open_at=[],
                free_ends=sorted(map(_point, plan.ends)),
            )
            for group, plan in self._plans.items()
        }

    def enter(self, stage: Stage) -> None:
        """A gap that loses a pipe keeps its last state, and so does a wall that is dug out whole."""
        in_ground = stage.grid.nodes_of(stage.conducting)
        self._closures = {}
        for group, plan in self._plans.items():
            left = [gap for gap in plan.gaps if all(in_ground[at.nodes].any() for at in gap.sides)]
            self._lost[group] = {_point(gap.middle) for gap in set(plan.gaps) - set(left)}
            if len(stage.pipe_faces(group)):
                closure = Closure(stage, group, left, self._first_stage)
                self._closures |= {group: closure} if closure.stands else {}

    def see(self, snapshot: Snapshot, before: Snapshot) -> None:
        """`before` is the heat step that came before."""
        if not self._closures:
            return
        ever_frozen_before = self.ever_frozen
        self.ever_frozen = ever_frozen_before | (snapshot.watertight >= 1)
        for group in self._closures:
            name = snapshot.stage.case.pipes[group].name
            wall, gaps = self.walls[name], self._open_gaps(group, snapshot, ever_frozen_before)
            time = snapshot.time
            if bool(gaps) != bool(wall.open_at) and before.time < snapshot.time:
                time = self._time_of_change(group, before, snapshot, ever_frozen_before)
            self.walls[name] = _updated(wall, gaps, time / DAY)

    def _open_gaps(self, group: int, snapshot: Snapshot, ever_frozen: Mask) -> list[Point]:
        pockets = thawed_pockets(snapshot.stage, snapshot.watertight >= 1, ever_frozen)
        gaps = [_point(middle) for middle in self._closures[group].open_gaps(snapshot, pockets)]
        # Digging never closes a wall: a gap that was open when it was lost stays open.
        open_before = self.walls[snapshot.stage.case.pipes[group].name].open_at
        gaps += [each for each in open_before if each in self._lost[group]]
        return list(dict.fromkeys(gaps))

    def _time_of_change(
        self, group: int, before: Snapshot, after: Snapshot, ever_frozen: Mask
    ) -> float:
        """When the wall closed or opened between two heat steps, by bisection."""
        was_open = bool(self.walls[after.stage.case.pipes[group].name].open_at)
        early, late = 0.0, 1.0
        for _ in range(_HALVINGS):
            share = (early + late) / 2
            between = replace(
                after,
                watertight=before.watertight + share * (after.watertight - before.watertight),
                passed=before.passed + share * (after.passed - before.passed),
            )
            if bool(self._open_gaps(group, between, ever_frozen)) == was_open:
                early = share
            else:
                late = share
        return before.time + (early + late) / 2 * (after.time - before.time)


def _updated(wall: Wall, gaps: list[Point], day: float) -> Wall:
    changes: dict[str, Any] = {"open_at": gaps}
    if wall.closed_day is None:
        changes["closed_day"] = None if gaps else day
    elif gaps and wall.reopened_day is None:
        changes |= {"reopened_day": day, "reopened_at": gaps[len(gaps) // 2]}
    elif gaps:
        changes["closed_again_day"] = None
    elif wall.open_at:
        changes["closed_again_day"] = day
    return wall.model_copy(update=changes)


def _point(place: Array) -> Point:
    x, y = (place.round(_DECIMALS) + 0.0).tolist()
    return x, y

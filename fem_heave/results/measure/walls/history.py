"""When each wall closes, and whether it opens again."""

from dataclasses import replace
from typing import Any

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.walls.closure import Bridges, Sheet, wall_parts
from fem_heave.results.measure.walls.plan import plan_walls
from fem_heave.results.measure.walls.pockets import thawed_pockets
from fem_heave.results.measure.walls.remains import Remains
from fem_heave.results.snapshot import Snapshot
from fem_heave.results.summary import Point, Wall
from fem_heave.units import DAY

_DECIMALS = 4  # of a metre
# A heat step is a twentieth of the time, so these place a change to a thousandth of it.
_HALVINGS = 5


class WallHistory:
    """It remembers `walls`, by the name of each group; which nodes were `ever_frozen`; and the
    `sealing_rate` at which each came nearer to being watertight in the last step.
    """

    def __init__(self, first_stage: Stage) -> None:
        self._plan = plan = plan_walls(first_stage)
        self._remains = Remains(first_stage, plan)
        self._parts: dict[int, list[Bridges | Sheet]] = {}
        self.ever_frozen = np.zeros(len(first_stage.grid.points), bool)
        self.sealing_rate = np.zeros(len(self.ever_frozen))
        unclosed = Wall(closed_day=None, reopened_day=None, open_at=[])
        self.walls = {first_stage.case.pipes[group].name: unclosed for group in plan.groups}

    def enter(self, stage: Stage) -> None:
        """A wall that is dug out whole keeps its last state."""
        self._remains = remains = Remains(stage, self._plan)
        self._parts = {}
        for group in self._plan.groups:
            if not len(stage.pipe_faces(group)):
                continue
            gaps = [gap for gap in remains.gaps if gap.group == group]
            if parts := wall_parts(stage, group, gaps, self._plan.stage):
                self._parts[group] = parts
            name = stage.case.pipes[group].name
            free_ends = sorted(_point(end) for end in remains.free_ends(group))
            self.walls[name] = self.walls[name].model_copy(update={"free_ends": free_ends})

    def see(self, snapshot: Snapshot, before: Snapshot) -> None:
        """`before` is the heat step that came before."""
        if not self._parts:
            return
        ever_frozen_before = self.ever_frozen
        self.ever_frozen = ever_frozen_before | (snapshot.watertight >= 1)
        for group in self._parts:
            name = snapshot.stage.case.pipes[group].name
            wall, gaps = self.walls[name], self._open_gaps(group, snapshot, ever_frozen_before)
            time = snapshot.time
            if bool(gaps) != bool(wall.open_at) and before.time < snapshot.time:
                time = self._time_of_change(group, before, snapshot, ever_frozen_before)
            self.walls[name] = _updated(wall, gaps, time / DAY)
        if (step := snapshot.time - before.time) > 0:
            self.sealing_rate = (snapshot.watertight - before.watertight) / step

    def _open_gaps(self, group: int, snapshot: Snapshot, ever_frozen: Mask) -> list[Point]:
        pockets = thawed_pockets(snapshot.stage, snapshot.watertight >= 1, ever_frozen)
        parts = self._parts[group]
        gaps = [_point(middle) for part in parts for middle in part.open_gaps(snapshot, pockets)]
        # Digging never closes a wall: a gap that was open when it was lost stays open.
        open_before = self.walls[snapshot.stage.case.pipes[group].name].open_at
        gaps += self._remains.lost_among(group, open_before)
        return list(dict.fromkeys(gaps))

    def _time_of_change(
        self, group: int, before: Snapshot, after: Snapshot, ever_frozen: Mask
    ) -> float:
        """When the wall closed or opened between two heat steps, by bisection."""
        was_open = bool(self.walls[after.stage.case.pipes[group].name].open_at)
        # A node that froze through within the step went on at its earlier rate until it had.
        rise = after.watertight - before.watertight
        at_earlier_rate = self.sealing_rate * (after.time - before.time)
        rise = np.where(after.watertight >= 1, np.maximum(rise, at_earlier_rate), rise)
        early, late = 0.0, 1.0
        for _ in range(_HALVINGS):
            share = (early + late) / 2
            between = replace(
                after,
                watertight=before.watertight + share * rise,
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

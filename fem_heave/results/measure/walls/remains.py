"""What digging has left of the planned walls.

Each side that is dug out gives its gaps to the nearest side along the wall that is left. So the
gaps on either side of dug-out pipes merge into one, between the neighbours that survive.
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from fem_heave.arrays import Array, Index
from fem_heave.fem.grid import connected
from fem_heave.mesh.model import NONE
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.walls.gaps import Gap, Side
from fem_heave.results.measure.walls.plan import Plan
from fem_heave.results.summary import Point


class Remains:
    """It holds the `gaps` to test at one stage, and knows which are lost with a dug-out end."""

    def __init__(self, stage: Stage, plan: Plan) -> None:
        self._stage, self._plan = stage, plan
        self._in_ground = stage.grid.nodes_of(stage.conducting)
        self._sides = {_key(side): side for gap in plan.gaps for side in gap.sides}
        self._numbers = {key: number for number, key in enumerate(self._sides)}
        self._by_pair: dict[frozenset[int], list[Gap]] = defaultdict(list)
        for gap in plan.gaps:
            self._by_pair[frozenset(map(self._number, gap.sides))].append(gap)
        self._next = self._towards_survivors()

        whole = [gap for gap in plan.gaps if all(map(self._survives, gap.sides))]
        self._lost = set(plan.gaps) - set(whole)
        standing_edges = set(stage.grid.element_edges[stage.conducting].ravel().tolist())
        self.gaps = [gap for gap in whole if gap.sheet_edge not in standing_edges]
        for gap, *_ in list(self._by_pair.values()):
            if not all(map(self._survives, gap.sides)):
                self._merge_across(gap)

    def lost_among(self, group: int, places: list[Point]) -> list[Point]:
        """Those where the group's gap has been dug away, with none to stand for it."""
        if not self._lost or not places:
            return []
        gaps = [gap for gap in self._plan.gaps if gap.group == group]
        _, nearest = KDTree([gap.middle for gap in gaps]).query(places)
        return [place for place, at in zip(places, nearest, strict=True) if gaps[at] in self._lost]

    def free_ends(self, group: int) -> list[Array]:
        """Where an end is dug away, the row ends further back."""
        ends = [end for end in self._plan.ends if end.group == group]
        left = [end if self._survives(end) else self._survivor(end) for end in ends]
        return [end.place for end in left if end and end.group == group]

    def _number(self, side: Side) -> int:
        return self._numbers[_key(side)]

    def _survives(self, side: Side) -> bool:
        return bool(self._in_ground[side.nodes].any())

    def _towards_survivors(self) -> Index:
        """For each side, the next on its way to the nearest survivor; negative at the last."""
        count = len(self._sides)
        survivors = np.flatnonzero([self._survives(side) for side in self._sides.values()])
        if len(survivors) in (0, count):
            return np.full(count, NONE)
        gaps = [gap for gap, *_ in self._by_pair.values()]
        first, second = np.array([list(map(self._number, gap.sides)) for gap in gaps]).T
        lengths = [np.linalg.norm(gap.sides[0].place - gap.sides[1].place) for gap in gaps]
        graph = csr_array((lengths, (first, second)), shape=(count, count))
        _, towards, _ = dijkstra(
            graph, directed=False, indices=survivors, return_predecessors=True, min_only=True
        )
        return np.asarray(towards)

    def _way(self, side: Side) -> list[int]:
        way = [self._number(side)]
        while self._next[way[-1]] >= 0:
            way.append(int(self._next[way[-1]]))
        return way

    def _survivor(self, side: Side) -> Side | None:
        if _key(side) not in self._numbers:
            return None
        last = list(self._sides.values())[self._way(side)[-1]]
        return last if self._survives(last) else None

    def _merge_across(self, gap: Gap) -> None:
        """The merged gap is bridged along the line of the wall, or by a structure on that line."""
        first, second = map(self._survivor, gap.sides)
        if not first or not second or first is second or self._is_shut_in(gap, first, second):
            return
        way = self._way(gap.sides[0])[::-1] + self._way(gap.sides[1])
        parts = [part for pair in pairwise(way) for part in self._by_pair[frozenset(pair)]]
        self._lost -= set(parts)

        structure = self._stage.structure
        ground = np.concatenate([part.ground for part in parts])
        bridging = np.isin(structure, structure[ground]) & (structure != NONE)
        ground = np.union1d(ground, np.flatnonzero(bridging))
        sides = (first, second) if first.group is not None else (second, first)
        for group in sorted({part.group for part in parts}):
            self.gaps.append(Gap(group, sides, gap.middle, ground))

    def _is_shut_in(self, gap: Gap, first: Side, second: Side) -> bool:
        """Whether the survivors' own pipes still ring it, as when only inner pipes are dug out."""
        layout, case = self._plan.layout, self._stage.case
        groups = [side.group for side in (first, second) if side.group is not None]
        if len(groups) < 2 or any(case.pipes[group].wall for group in groups):
            return False
        stands = np.array([self._in_ground[pipe.nodes].any() for pipe in layout.pipes])
        in_ring = stands[layout.original] & np.isin(layout.groups, groups)
        links = self._plan.links
        return _is_ringed(gap.middle, layout.centres, links[in_ring[links].all(axis=1)])


def _key(side: Side) -> bytes:
    return side.nodes.astype(np.int64).tobytes()


def _is_ringed(place: Array, points: Array, links: Index) -> bool:
    """Whether some loop of the links crosses a ray from the place an odd number of times.

    Every point has a twin, and a link that crosses the ray leads over to the twins. Only such a
    loop joins a point to its own twin.
    """
    (x1, y1), (x2, y2) = (points[links] - place).transpose(1, 2, 0)
    crosses = ((y1 > 0) != (y2 > 0)) & ((x1 * y2 - x2 * y1) * (y2 - y1) > 0)
    count = len(points)
    from_points = links + count * np.column_stack([np.zeros_like(crosses), crosses])
    from_twins = (from_points + count) % (2 * count)
    bodies = connected(2 * count, np.vstack([from_points, from_twins]))
    return bool((bodies[:count] == bodies[count:]).any())

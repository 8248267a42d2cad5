"""The gaps between neighbouring pipes, which must freeze before each group is a wall."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fem_heave.arrays import Index
from fem_heave.mesh.pipe_layout import Layout, lay_out
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.walls.gaps import Gap, GapMaker, Side
from fem_heave.results.measure.walls.neighbours import Link
from fem_heave.results.measure.walls.network import Network


@dataclass(frozen=True)
class Plan:
    stage: Stage
    layout: Layout
    links: Index  # pairs of the layout's rows that must join
    gaps: list[Gap]
    ends: list[Side]  # the pipes at the ends of rows, which join no other

    @property
    def groups(self) -> list[int]:
        """Those that are part of a wall, by their place in the case."""
        return sorted({gap.group for gap in self.gaps})


def plan_walls(stage: Stage) -> Plan:
    layout = lay_out(stage)
    if not layout.pipes:
        return Plan(stage, layout, np.zeros((0, 2), int), [], [])
    return _Planner(stage, layout).plan()


class _Planner:
    def __init__(self, stage: Stage, layout: Layout) -> None:
        self._stage, self._layout = stage, layout
        self._network = Network(stage, layout)
        self._make = GapMaker(stage, layout)

    def plan(self) -> Plan:
        gaps: list[Gap] = []
        ends: list[Side] = []
        pairs: set[tuple[int, int]] = set()
        for group in np.unique(self._layout.groups).tolist():
            links = self._network.links_of(group)
            pairs |= {
                (min(each.first, each.second), max(each.first, each.second)) for each in links
            }
            gaps += self._make.along_sheet(group)
            gaps += self._between_pipes(group, links)
            gaps += self._to_mirrors(group, links)
            ends += map(self._tip, self._network.loose_ends(group, links))
        return Plan(
            self._stage, self._layout, np.array(sorted(pairs), int).reshape(-1, 2), gaps, ends
        )

    def _tip(self, end: int) -> Side:
        """A smeared wall's true end, which its last point is a little short of."""
        stage, pipe = self._stage, self._make.side(end)
        assert pipe.group is not None
        if not stage.case.pipes[pipe.group].wall:
            return pipe
        nodes = np.unique(stage.pipe_faces(pipe.group).nodes)
        last = nodes[(stage.grid.points[nodes] @ self._network.heading(end)).argmax()]
        return Side(np.array([last]), stage.grid.points[last], pipe.group)

    def _between_pipes(self, group: int, links: list[Link]) -> Iterator[Gap]:
        is_smeared = self._stage.case.pipes[group].wall is not None
        for pair in sorted({self._network.folded(link) for link in links}):
            first, second = map(self._make.side, pair)
            within_group = first.group == second.group == group
            if pair[0] != pair[1] and not (is_smeared and within_group):
                yield self._make.between(group, first, second)

    def _to_mirrors(self, group: int, links: list[Link]) -> Iterator[Gap]:
        """One for each link from a modelled pipe to its own image."""
        mesh, layout = self._stage.mesh, self._layout
        for link in links:
            first, second = self._network.folded(link)
            rows = [link.first, link.second]
            if first != second or layout.reflection[rows].all():
                continue
            pipe, middle = self._make.side(first), layout.centres[rows].mean(axis=0)
            for side in layout.mirrors:
                # A link may also run along another mirror, which its pipe is on already.
                if mesh.lies_on(side, middle) and not mesh.lies_on(side, pipe.place):
                    on_mirror = np.flatnonzero(mesh.lies_on(side, mesh.grid.points))
                    yield self._make.between(group, pipe, Side(on_mirror, middle))

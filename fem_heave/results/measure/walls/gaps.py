"""A gap in a wall, and the ground in which it may be bridged."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from fem_heave.arrays import Array, Index, Mask
from fem_heave.mesh.model import NONE
from fem_heave.mesh.pipe_layout import Layout
from fem_heave.mesh.stage import Stage

# Frozen ground must bridge a gap within this share of its width from its middle. That takes in
# both pipes, but not the way round a ring.
_BRIDGE_REACH = 0.8


@dataclass(frozen=True, eq=False)
class Side:
    """A pipe, a point of a smeared wall, or a plane of symmetry."""

    nodes: Index
    place: Array
    group: int | None = None  # None for a plane of symmetry


@dataclass(frozen=True, eq=False)
class Gap:
    """It is closed when frozen ground joins a node of one side to a node of the other."""

    group: int  # whose wall it is in
    sides: tuple[Side, Side]
    middle: Array
    ground: Index  # the elements in which it may be bridged
    # The mesh's edge, if it is a length of a smeared wall. It is a gap only once that is dug out.
    sheet_edge: int | None = None


class GapMaker:
    """A gap's ground is the same at every stage."""

    def __init__(self, stage: Stage, layout: Layout) -> None:
        self._stage, self._layout = stage, layout
        self._elements, self._elements_at = KDTree(stage.grid.centroids), stage.grid.elements_at
        # What holds back water without being frozen, now or once it is built.
        self._ever_solid = (stage.conducting & ~stage.soil) | (stage.mesh.structure != NONE)

    def _side(self, number: int) -> Side:
        pipe = self._layout.pipes[number]
        return Side(pipe.nodes, pipe.centre, pipe.group)

    def tip(self, end: int, heading: Array) -> Side:
        """The end of a row. The last point of a smeared wall is a little short of its true end."""
        stage, group = self._stage, self._layout.pipes[end].group
        if not stage.case.pipes[group].wall:
            return self._side(end)
        nodes = np.unique(stage.pipe_faces(group).nodes)
        last = nodes[(stage.grid.points[nodes] @ heading).argmax()]
        return Side(np.array([last]), stage.grid.points[last], group)

    def between_pipes(self, group: int, pairs: list[tuple[int, int]]) -> Iterator[Gap]:
        """One for each pair of modelled pipes, except within a smeared wall."""
        is_smeared = self._stage.case.pipes[group].wall is not None
        for pair in pairs:
            first, second = map(self._side, pair)
            if pair[0] != pair[1] and not (is_smeared and first.group == second.group == group):
                yield self._between(group, first, second)

    def to_mirror(self, group: int, rows: list[int]) -> Iterator[Gap]:
        """One if two rows of the layout are a modelled pipe and its own image."""
        mesh, layout = self._stage.mesh, self._layout
        first, second = layout.original[rows]
        if first != second or layout.reflection[rows].all():
            return
        pipe, middle = self._side(first), layout.centres[rows].mean(axis=0)
        for side in layout.mirrors:
            # A link may also run along another mirror, which its pipe is on already.
            if mesh.lies_on(side, middle) and not mesh.lies_on(side, pipe.place):
                on_mirror = np.flatnonzero(mesh.lies_on(side, mesh.grid.points))
                yield self._between(group, pipe, Side(on_mirror, middle))

    def _between(self, group: int, pipe: Side, other: Side) -> Gap:
        # A gap to a plane of symmetry is as wide as the gap to the pipe's image.
        beyond = 2 * other.place - pipe.place if other.group is None else other.place
        middle = (pipe.place + beyond) / 2
        near = self._near(middle, float(np.linalg.norm(beyond - pipe.place)))
        near = near[self._ever_solid[near] | ~self._of_other_walls(near, pipe.place, beyond)]
        # A gap may be narrower than the elements at its pipe.
        at_pipe = self._elements_at[pipe.nodes].indices
        return Gap(group, (pipe, other), middle, np.union1d(near, at_pipe))

    def along_sheet(self, group: int) -> list[Gap]:
        """One for each edge of the mesh along a smeared wall; none for single pipes."""
        grid, pipes = self._stage.grid, self._stage.case.pipes[group]
        if not pipes.wall:
            return []
        gaps = []
        for edge in self._stage.mesh.pipe_curves[pipes.name].tolist():
            nodes = grid.edges[edge]
            first, second = (Side(np.array([node]), grid.points[node], group) for node in nodes)
            middle = grid.points[nodes].mean(axis=0)
            length = float(np.linalg.norm(first.place - second.place))
            ground = self._near(middle, max(pipes.wall.spacing, length))
            gaps.append(Gap(group, (first, second), middle, ground, edge))
        return gaps

    def _near(self, middle: Array, width: float) -> Index:
        return np.array(self._elements.query_ball_point(middle, _BRIDGE_REACH * width), int)

    def _of_other_walls(self, elements: Index, start: Array, end: Array) -> Mask:
        """Which elements are nearest to a pipe that the bridge may not lean on.

        It may lean on a pipe between its own two, as in a staggered row: one that each of them
        sees within 45° of the other. The straight line across the gap is always its own.
        """
        if not len(elements):
            return np.zeros(0, bool)
        grid, centres = self._stage.grid, self._layout.centres
        half_width = np.linalg.norm(end - start) / 2
        along = (end - start) / (2 * half_width)
        axes = np.column_stack([along, [-along[1], along[0]]])
        middle = (start + end) / 2
        is_between = np.abs((centres - middle) @ axes).sum(axis=1) < half_width
        is_own = np.isclose(KDTree([start, end]).query(centres)[0], 0)

        points = grid.centroids[elements]
        to_own, _ = KDTree([start, end, *centres[is_between]]).query(points)
        to_others, _ = KDTree(centres[~is_between & ~is_own]).query(points)
        lengthwise, across = np.abs((points - middle) @ axes).T
        on_line = (lengthwise <= half_width) & (across <= grid.sizes[elements])
        return np.asarray((to_others < to_own) & ~on_line)

"""Which of a wall's gaps are still open."""

from itertools import pairwise

import numpy as np

from fem_heave.arrays import Array, Index, Mask
from fem_heave.case.site.pipes import Wall
from fem_heave.fem.grid import connected
from fem_heave.mesh.pipe_layout import TOUCHING_THICKNESS
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.lines import runs
from fem_heave.results.measure.points import Points
from fem_heave.results.measure.walls.gaps import Gap
from fem_heave.results.snapshot import Snapshot

# A smeared wall's ice is sampled this many times in a spacing, along it and across it.
_SAMPLES_ALONG = 10
_SAMPLES_ACROSS = 20


def wall_parts(
    stage: Stage, group: int, gaps: list[Gap], first_stage: Stage
) -> list["Bridges | Sheet"]:
    """What is left to test of one group's wall, at one stage."""
    parts: list[Bridges | Sheet] = [Bridges(stage, gaps)]
    if wall := stage.case.pipes[group].wall:
        parts.append(Sheet(stage, wall, dug=first_stage.soil & ~stage.present))
    return [part for part in parts if len(part.middles)]


class Bridges:
    """A gap is closed when frozen ground, or a structure, joins its two sides close by.

    All gaps are tested at once, in one graph. Each has its own copy of the mesh round it, and one
    more vertex for each side.
    """

    def __init__(self, stage: Stage, gaps: list[Gap]) -> None:
        grid = stage.grid
        self.middles = np.array([gap.middle for gap in gaps]).reshape(-1, 2)

        node_count = len(grid.points)
        vertices_each = node_count + 2
        links, solid = [np.zeros((0, 2), int)], [np.zeros(0, bool)]
        for number, gap in enumerate(gaps):
            own_links, own_solid = _links_round(stage, gap)
            links.append(own_links + number * vertices_each)
            solid.append(own_solid)
        vertices, renumbered = np.unique(np.vstack(links), return_inverse=True)
        self._links = renumbered.reshape(-1, 2)
        self._solid = np.concatenate(solid)
        self._nodes = vertices % vertices_each
        self._sides = np.flatnonzero(self._nodes >= node_count).reshape(-1, 2)
        self._enough: Mask | None = None  # links that are known to close every gap

    def open_gaps(self, snapshot: Snapshot, pockets: Mask) -> Array:
        """The middle of each. The nodes of thawed `pockets` count as frozen."""
        frozen = np.append((snapshot.watertight >= 1) | pockets, [True, True])[self._nodes]
        watertight = self._solid | (frozen[self._links[:, 0]] & frozen[self._links[:, 1]])
        if self._enough is not None and watertight[self._enough].all():
            return self.middles[:0]
        bodies = connected(len(self._nodes), self._links[watertight])
        first, second = bodies[self._sides].T
        if (first == second).all():
            self._enough = watertight
        return np.asarray(self.middles[first != second])


def _links_round(stage: Stage, gap: Gap) -> tuple[Index, Mask]:
    """The mesh's edges near a gap, and links to its sides, which are numbered after the nodes.

    Also gives which of them hold back water without being frozen. An edge from frozen ground to
    a structure does not: it leaves a sliver of soil along the structure's face.
    """
    grid = stage.grid
    around = gap.ground[stage.conducting[gap.ground]]
    edges = np.unique(grid.element_edges[around])
    links = [grid.edges[edges]]
    is_solid = [np.isin(edges, grid.element_edges[around[~stage.soil[around]]])]

    first_side, second_side = len(grid.points), len(grid.points) + 1
    at_pipe, beyond = (np.intersect1d(side.nodes, links[0]) for side in gap.sides)
    links.append(np.column_stack([at_pipe, np.full(len(at_pipe), first_side)]))
    is_cast_in_structure = ~np.isin(at_pipe, grid.triangles[around[stage.soil[around]]])
    is_solid.append(is_cast_in_structure)
    links.append(np.column_stack([beyond, np.full(len(beyond), second_side)]))
    is_solid.append(np.ones(len(beyond), bool))
    # Links to themselves keep both sides in the graph, even if nothing reaches one.
    links.append(np.array([[first_side, first_side], [second_side, second_side]]))
    is_solid.append(np.ones(2, bool))
    return np.vstack(links), np.concatenate(is_solid)


class Sheet:
    """A smeared wall is a sheet from the start. Its pipes' columns touch once it holds their ice.

    Smearing knows no detail finer than the spacing, so the ice is averaged over that length.
    """

    def __init__(self, stage: Stage, wall: Wall, dug: Mask) -> None:
        span = np.subtract(wall.end, wall.start)
        length = float(np.linalg.norm(span))
        normal = span[::-1] * [1, -1] / length
        count = int(np.ceil(_SAMPLES_ALONG * length / wall.spacing))
        stations = wall.start + (np.arange(count)[:, None] + 0.5) / count * span
        in_soil = Points(stage, stations, stage.soil).found
        self._stations = stations[in_soil]

        offsets = (np.arange(-_SAMPLES_ACROSS, _SAMPLES_ACROSS) + 0.5) / _SAMPLES_ACROSS
        samples = self._stations[:, None] + wall.spacing * offsets[:, None] * normal
        self._samples = Points(stage, samples.reshape(-1, 2), stage.soil)
        in_dug = Points(stage, samples.reshape(-1, 2), dug).found & ~self._samples.found
        self._in_dug = in_dug.reshape(samples.shape[:2])
        self._windows = _windows(np.flatnonzero(in_soil))
        self.middles = np.array([self._stations[each].mean(axis=0) for each in self._windows])

    def open_gaps(self, snapshot: Snapshot, pockets: Mask) -> Array:
        """One for each open length of the wall, where it is thinnest."""
        at_nodes = np.maximum(snapshot.passed, pockets)
        passed = self._samples.of_nodes(at_nodes).reshape(len(self._stations), -1)
        # The ground on the other face stands for what is dug out, or digging would close a wall.
        passed = np.where(self._in_dug, np.nan_to_num(passed[:, ::-1]), passed)
        # Beyond a mirror or in a structure there is no soil, and the rest stands for it.
        ice, soil = np.nansum(passed, axis=1), np.isfinite(passed).sum(axis=1)
        thickness = np.array([2 * ice[each].sum() / soil[each].sum() for each in self._windows])
        open_lengths = runs(thickness < TOUCHING_THICKNESS)
        thinnest = [each.start + thickness[each].argmin() for each in open_lengths]
        return np.asarray(self.middles[thinnest])


def _windows(stations: Array) -> list[slice]:
    """Every run of stations that is one spacing long, within each unbroken length of a wall."""
    breaks = (np.flatnonzero(np.diff(stations) > 1) + 1).tolist()
    windows = []
    for first, last in pairwise([0, *breaks, len(stations)]):
        size = min(_SAMPLES_ALONG, last - first)
        if size:
            windows += [slice(start, start + size) for start in range(first, last - size + 1)]
    return windows

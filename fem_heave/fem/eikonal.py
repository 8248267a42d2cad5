"""Least-cost paths across a grid, by the fast marching method (Kimmel and Sethian, 1998)."""

import heapq

import numpy as np

from fem_heave.arrays import Array, Index, Mask
from fem_heave.fem.grid import Grid
from fem_heave.fem.jit import kernel

# Of an edge's length. A path that gains less is not followed up.
_LEAST_GAIN = 1e-4


def least_paths(
    grid: Grid, passable: Mask, sources: Mask, weight: Array, value: Array, downhill: Mask
) -> tuple[Array, Array]:
    """At each node: the least ∫weight ds from a source, and ∫weight·value ds along that path.

    Paths keep to `passable` elements, and the first is infinite where none arrives. From a
    `downhill` node, a path goes on only to a node of less weight.
    """
    return _march(
        grid.points, grid.triangles, grid.elements_at.indptr, grid.elements_at.indices,
        passable, sources, weight, weight * value, downhill,
    )  # fmt: skip


@kernel
def _march(
    points: Array, triangles: Index, starts: Index, elements: Index,
    passable: Mask, sources: Mask, weight: Array, load: Array, downhill: Mask,
) -> tuple[Array, Array]:  # fmt: skip
    """Solves |∇cost| = weight. A node is taken up again if an obtuse triangle improves it."""
    cost, carried = np.full(len(points), np.inf), np.zeros(len(points))
    cost[sources] = 0.0
    heap = [(0.0, node) for node in np.flatnonzero(sources)]
    while heap:
        known, a = heapq.heappop(heap)
        if known > cost[a]:
            continue
        for element in elements[starts[a] : starts[a + 1]]:
            if not passable[element]:
                continue
            for corner in range(3):
                c = triangles[element, corner]
                if cost[c] <= known or (downhill[a] and weight[c] >= weight[a]):
                    continue
                b = triangles[element].sum() - a - c
                if cost[b] == np.inf or (downhill[b] and weight[c] >= weight[b]):
                    b = a
                share, length, through = _best_step(points, cost, weight, int(a), b, c)
                if through < cost[c] - _LEAST_GAIN * length:
                    cost[c] = through
                    at_foot = load[a] + share * (load[b] - load[a])
                    carried[c] = carried[a] + share * (carried[b] - carried[a])
                    carried[c] += length * (at_foot + load[c]) / 2
                    heapq.heappush(heap, (through, np.int64(c)))
    return cost, carried


@kernel
def _best_step(
    points: Array, cost: Array, weight: Array, a: int, b: int, c: int
) -> tuple[float, float, float]:
    """To c from the edge ab: the foot's share of the way to b, the step's length, and the cost."""
    along_x, along_y = points[b, 0] - points[a, 0], points[b, 1] - points[a, 1]
    to_x, to_y = points[c, 0] - points[a, 0], points[c, 1] - points[a, 1]
    edge, refracted = np.hypot(along_x, along_y), 0.0
    mean_weight = (weight[a] + weight[b] + 2 * weight[c]) / 4
    if abs(cost[b] - cost[a]) < mean_weight * edge:
        sine = (cost[b] - cost[a]) / (mean_weight * edge)
        height = abs(along_x * to_y - along_y * to_x) / edge
        foot = (along_x * to_x + along_y * to_y) / edge - height * sine / np.sqrt(1 - sine**2)
        refracted = min(max(foot / edge, 0.0), 1.0)
    best = 0.0, 0.0, np.inf
    for share in (0.0, refracted):
        length = np.hypot(to_x - share * along_x, to_y - share * along_y)
        at_foot = weight[a] + share * (weight[b] - weight[a])
        through = cost[a] + share * (cost[b] - cost[a]) + length * (at_foot + weight[c]) / 2
        if through < best[2]:
            best = share, length, through
    return best

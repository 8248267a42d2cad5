"""Steady groundwater flow round the frozen ground, and the heat that it carries."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array

from fem_heave.arrays import Array, Sparse
from fem_heave.fem.grid import connected, mean_of_three
from fem_heave.fem.solver import RepeatedSystem
from fem_heave.mesh.stage import Stage
from fem_heave.soil.constants import WATER_HEAT_CAPACITY

# Of the unfrozen soil's. It passes no water to speak of, and keeps the head in ice defined.
_FROZEN_PERMEABILITY = 1e-9


@dataclass(frozen=True)
class Flow:
    advection: Sparse  # times the nodal temperatures, the heat that flow takes from each node
    inflow: Array  # heat capacity per second of the water that enters; negative where it leaves
    peclet: Array  # at each node, the heat that its edges carry over that which they conduct
    head: Array
    permeability: Array


class Groundwater:
    def __init__(self, stage: Stage) -> None:
        self._grid = grid = stage.grid
        self._permeability, conductivity = np.zeros((2, len(grid.triangles)))
        for number, soil in stage.case.soils.items():
            own = stage.soil & (stage.material == number)
            self._permeability[own] = soil.permeability
            conductivity[own] = min(soil.unfrozen.conductivity, soil.frozen.conductivity)
        self._conduction = self._along_edges(conductivity)
        at_nodes = np.bincount(grid.edges.ravel(), np.repeat(self._conduction, 2), len(grid.points))
        self._conductance = np.where(at_nodes > 0, at_nodes, np.inf)
        self._head = np.full(len(grid.points), np.nan)
        for edge in stage.edges:
            if edge.given.head is not None:
                self._head[edge.faces.nodes[stage.soil[edge.faces.elements]]] = edge.given.head
        self._held = ~np.isnan(self._head)
        bodies = connected(len(grid.points), grid.edges[grid.element_edges[stage.soil].ravel()])
        start, end = grid.edges.T
        # Each edge has an entry on the diagonal at both its ends, and one between them.
        self._system = RepeatedSystem(
            np.concatenate([start, end, end]),
            np.concatenate([start, end, start]),
            free=np.isin(bodies, bodies[self._held]) & ~self._held,
        )
        self._last: Flow | None = None

    def _along_edges(self, coefficient: Array) -> Array:
        """The conductance of each edge, for a coefficient in the elements."""
        between_corners = self._grid.laplacians[:, [0, 1, 2], [1, 2, 0]] * coefficient[:, None]
        return -np.bincount(self._grid.element_edges.ravel(), between_corners.ravel())

    def flow(self, passed: Array) -> Flow:
        """`passed` is the share of the soil at each node that the front has passed."""
        # Water flows along a front, so the frozen and the unfrozen part of an element are in parallel.
        unfrozen = 1 - mean_of_three(passed[self._grid.triangles])
        permeability = self._permeability * np.maximum(unfrozen, _FROZEN_PERMEABILITY)
        flow = self._last
        if flow is None or not np.array_equal(permeability, flow.permeability):
            self._last = flow = self._solve(permeability)
        return flow

    def _solve(self, permeability: Array) -> Flow:
        (start, end), count = self._grid.edges.T, len(self._head)
        conductance = self._along_edges(permeability)

        def outflow(head: Array) -> Array:
            along = conductance * (head[start] - head[end])
            return np.bincount(start, along, count) - np.bincount(end, along, count)

        # Heads may be large, and differ little.
        datum = self._head[self._held].mean() if self._held.any() else 0.0
        head = np.nan_to_num(self._head - datum)
        head += self._system.solve(
            np.concatenate([conductance, conductance, -conductance]), -outflow(head)
        )

        carried = WATER_HEAT_CAPACITY * conductance * (head[start] - head[end])
        # Central differences, with just enough added diffusion that no node can overshoot.
        added = (np.abs(carried) / 2 - self._conduction.clip(0)).clip(0)
        weights = np.append(added - carried / 2, added + carried / 2)
        ends = np.append(start, end), np.append(end, start)
        links = csr_array((weights, ends), shape=(count, count))
        return Flow(
            advection=diags_array(links.sum(axis=1)) - links,
            inflow=WATER_HEAT_CAPACITY * np.where(self._held, outflow(head), 0),
            peclet=np.bincount(ends[0], np.tile(np.abs(carried), 2), count) / self._conductance,
            head=head + datum,
            permeability=permeability,
        )

"""Pore water in the unfrozen soil: where it can drain, where it is shut in, and steady seepage."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem_heave.arrays import Array, Index, Mask, Sparse
from fem_heave.fem.grid import Grid, connected, mean_of_three
from fem_heave.fem.solver import Solve, factorise_part
from fem_heave.mesh.stage import Stage
from fem_heave.soil.constants import WATER_WEIGHT

NO_CORE = -1


def held_pressures(stage: Stage, in_situ: Array, time: float) -> tuple[Array, Index]:
    """The excess pore pressure that edges and drains hold at each node, or NaN; and which drain.

    `in_situ` is the pore pressure at the nodes on day 0.
    """
    grid = stage.grid
    held, drain_of = np.full(len(grid.points), np.nan), np.full(len(grid.points), -1)
    for edge in stage.edges:
        if edge.drained:
            nodes = edge.faces.nodes[stage.soil[edge.faces.elements]]
            # An excavated face is open to the air, so it loses the pore pressure that it had.
            held[nodes] = -in_situ[nodes] if edge.excavated else 0.0
    for number, drain in enumerate(stage.case.drains):
        if drain.open <= time:
            nodes = grid.nodes_of(stage.soil & (stage.mesh.drain == number))
            held[nodes], drain_of[nodes] = drain.pressure, number
    return held, drain_of


@dataclass(frozen=True, eq=False)
class Pores:
    """The soil that passes water during one step."""

    grid: Grid
    elements: Mask
    drained: Mask  # nodes
    mobility: Array  # k·Δt/γw of each element

    @classmethod
    def of(
        cls, grid: Grid, elements: Mask, outlets: Mask, permeability: Array, step: float
    ) -> "Pores":
        return cls(
            grid,
            elements,
            outlets & grid.nodes_of(elements),
            elements * permeability * step / WATER_WEIGHT,
        )

    @cached_property
    def nodes(self) -> Mask:
        return self.grid.nodes_of(self.elements)

    @cached_property
    def node_cores(self) -> Index:
        """The sealed core that each node is in: connected unfrozen soil with no drained node."""
        grid = self.grid
        labels = connected(len(grid.points), grid.edges[grid.element_edges[self.elements].ravel()])
        sealed = self.nodes & ~np.isin(labels, labels[self.drained])
        cores = np.full(len(labels), NO_CORE)
        cores[sealed] = np.unique(labels[sealed], return_inverse=True)[1]
        return cores

    @cached_property
    def cores(self) -> Index:
        """The same for each element."""
        return np.where(self.elements, self.node_cores[self.grid.triangles[:, 0]], NO_CORE)

    @cached_property
    def core_count(self) -> int:
        return int(self.node_cores.max()) + 1

    @cached_property
    def core_volumes(self) -> Array:
        return self._core_sums(self.grid.volumes)

    def _core_sums(self, amounts: Array) -> Array:
        # The first entry gathers the elements that are in no core.
        return np.bincount(self.cores + 1, amounts, self.core_count + 1)[1:]

    def core_means(self, values: Array) -> Array:
        """Of values in the elements."""
        return np.asarray(self._core_sums(values * self.grid.volumes) / self.core_volumes)

    def in_cores(self, values: Array) -> Array:
        """Each core's value in its elements, and zero in the others."""
        return np.asarray(np.append(values, 0.0)[self.cores])

    @cached_property
    def seepage(self) -> Sparse:
        """Times the nodal pressures, the volume that flows away from each node during the step."""
        return self.grid.assemble(self.grid.laplacians * self.mobility[:, None, None])

    @cached_property
    def _solve(self) -> Solve:
        free = self.nodes & ~self.drained
        # One node of each core is held, for want of a level.
        cores, first_nodes = np.unique(self.node_cores, return_index=True)
        free[first_nodes[cores != NO_CORE]] = False
        return factorise_part(self.seepage, free)

    def steady_pressure(self, drawn: Array, held: Array) -> Array:
        """The pressure at which seepage supplies the volumes `drawn` from the elements.

        A sealed core cannot supply a net volume, and has no level of its own: its mean is zero.
        """
        grid = self.grid
        if self.core_count:
            drawn = drawn - self.in_cores(self.core_means(drawn / grid.volumes)) * grid.volumes
        pressure = np.where(self.drained, held, 0.0)
        pressure += self._solve(-grid.to_nodes(grid.to_corners(drawn)) - self.seepage @ pressure)
        if self.core_count:
            means = self.core_means(mean_of_three(pressure[grid.triangles]))
            pressure -= np.append(means, 0.0)[self.node_cores]
        return pressure

"""The state of the heat as fields on a mesh: its own, or the coarser one of the ground."""

import numpy as np
from scipy.sparse import csr_array, diags_array

from fem_heave.arrays import Array, Sparse
from fem_heave.fem.subdivision import Subdivision
from fem_heave.mesh.stage import Stage
from fem_heave.physics.heat.enthalpy import ThermalTables
from fem_heave.physics.heat.slots import Slots
from fem_heave.physics.heat.state import HeatState

# Fractions are rounded to these decimals, so that a whole one is exactly 1.
NODE_DECIMALS, _ELEMENT_DECIMALS = 9, 12


class HeatView:
    """On a coarser mesh, a node has its own temperature and its control volume's mean fractions."""

    def __init__(
        self,
        stage: Stage,
        tables: ThermalTables,
        slots: Slots,
        solved: Slots | None = None,
        shared_volumes: Sparse | None = None,
    ) -> None:
        """`solved` are the slots of a finer mesh, which share those volumes with its own."""
        self.stage, self.tables = stage, tables
        self._slots, self._solved = slots, solved or slots
        self._nodes = len(stage.grid.points)
        self._restriction = None if shared_volumes is None else averaging(shared_volumes)
        soil_volume = slots.volume * np.isin(slots.row, list(stage.case.soils))
        at_node = slots.total(soil_volume)[slots.node]
        self.soil_share = soil_volume / np.where(at_node > 0, at_node, 1)

    def temperature(self, state: HeatState) -> Array:
        return self.tables.temperature_at(state.coordinate[: self._nodes])

    def _at_slots(self, table: Array, state: HeatState) -> Array:
        solved = self._solved
        values = self.tables.look_up(table, solved.row, state.coordinate[solved.node])
        return values if self._restriction is None else self._restriction @ values

    def at_corners(self, table: Array, state: HeatState) -> Array:
        """One of the tables' fractions at each element's corners, in that element's material."""
        values = np.zeros(self.stage.grid.triangles.shape)
        at_slots = self._at_slots(table, state).clip(0, 1)
        values[self.stage.conducting] = at_slots[self._slots.of_corners]
        return values

    def in_elements(self, table: Array, state: HeatState) -> Array:
        """The same, as each element's mean."""
        grid = self.stage.grid
        volumes = np.einsum("ea,ea->e", self.at_corners(table, state), grid.corner_volumes)
        return np.asarray(volumes / grid.volumes).round(_ELEMENT_DECIMALS)

    def _over_soils(self, at_slots: Array) -> Array:
        return self._slots.total(self.soil_share * at_slots)[: self._nodes].round(NODE_DECIMALS)

    def at_nodes(self, table: Array, state: HeatState) -> Array:
        """The same, over the soils that meet at each node."""
        return self._over_soils(self._at_slots(table, state).clip(0, 1))

    def hardened(self, state: HeatState) -> Array:
        """From 0 to 1 at each node, as it becomes frozen ground."""
        return self.at_nodes(self.tables.hardened, state)

    def beyond_one(self, table: Array, state: HeatState) -> Array:
        """As `at_nodes`, but going on above 1 once every soil there has, to be interpolated."""
        at_slots = self._at_slots(table, state)
        share = self._over_soils(at_slots.clip(0, 1))
        return np.where(share == 1, self._over_soils(at_slots).clip(min=1), share)

    def passed(self, state: HeatState) -> Array:
        """The share of the soil at each node that the front has passed."""
        return self.at_nodes(self.tables.passed, state)


def averaging(weights: Sparse) -> Sparse:
    """With each row divided by its sum. An empty row stays empty."""
    sums = weights.sum(axis=1)
    return csr_array(diags_array(1 / np.where(sums > 0, sums, 1)) @ weights)


def shared_volumes(
    subdivision: Subdivision, coarse: tuple[Stage, Slots], fine: tuple[Stage, Slots]
) -> Sparse:
    """Of each coarse slot with each fine one."""

    def corners_to_slots(stage: Stage, slots: Slots) -> Sparse:
        corners = np.flatnonzero(np.repeat(stage.conducting, 3))
        entries = np.ones(len(corners)), (slots.of_corners.ravel(), corners)
        return csr_array(entries, shape=(len(slots.node), stage.grid.triangles.size))

    return csr_array(corners_to_slots(*coarse) @ subdivision.overlaps @ corners_to_slots(*fine).T)

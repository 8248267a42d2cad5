"""Steady seepage into an opening, with frozen ground and structures impermeable."""

import numpy as np

from fem_heave.arrays import Mask
from fem_heave.fem.grid import Faces
from fem_heave.fem.solver import factorise_part
from fem_heave.results.measure.digging.surroundings import Surroundings, flooded
from fem_heave.soil.constants import WATER_WEIGHT


class SeepageGauge:
    """The water table is not drawn down, which gives the most that can flow."""

    def __init__(self, around: Surroundings) -> None:
        self._around, case = around, around.stage.case
        of_materials = np.zeros(len(case.materials) + 1)
        for number, soil in case.soils.items():
            of_materials[number] = soil.permeability or np.nan
        self._permeability = np.where(around.soil, of_materials[around.stage.material], 0.0)
        self.is_known = all(soil.permeability for soil in case.soils.values())

    def inflow(self, face: Faces, porous: Mask, core: Mask) -> float:
        """m³/s into the whole opening: per metre of it, unless it is axisymmetric.

        The water table feeds all the soil below it, but for the `core` within the wall.
        """
        around, grid = self._around, self._around.grid
        porous = porous | ~around.wet
        is_unfrozen = around.soil & porous[grid.triangles].all(axis=1)
        outlets = around.nodes_on(face, is_unfrozen)
        over_core = grid.nodes_of(around.pervious_soil & core[grid.triangles].any(axis=1))
        inlets = (around.aquifer | (~around.wet & ~over_core)) & ~outlets
        drained, fed = flooded(around.edges_of(is_unfrozen), porous, outlets, inlets)
        flowing = drained & fed
        if not flowing.any():
            return 0.0
        elements = is_unfrozen & flowing[grid.triangles[:, 0]]
        conductances = grid.laplacians[elements] * self._permeability[elements, None, None]
        matrix = grid.assemble(conductances, elements)
        drawdown = around.water_pressure * outlets / WATER_WEIGHT
        drawdown += factorise_part(matrix, flowing & ~outlets & ~inlets)(-(matrix @ drawdown))
        return around.copies * float((matrix @ drawdown)[outlets].sum())

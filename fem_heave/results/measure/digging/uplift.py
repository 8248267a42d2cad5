"""Whether the tight soil under an opening holds down the water in the pervious soil below it."""

import numpy as np

from fem_heave.arrays import Array, Index, Mask
from fem_heave.fem.grid import SIDE_ENDS, Faces, Grid
from fem_heave.results.measure.digging.surroundings import Surroundings

# Soil that is declared tight still brings the full water pressure to the base of a layer that is
# so many times tighter.
_PERVIOUS_CONTRAST = 10
_MOST_COLUMNS = 200


class UpliftGauge:
    """Each vertical column under the floor stands by its weight alone, with no shear on its sides."""

    def __init__(self, around: Surroundings) -> None:
        self._around, face, case = around, around.face, around.stage.case
        floor = np.flatnonzero(face.normals[:, 1] > 0)
        if case.is_plan or not around.tight_soil.any():
            floor = floor[:0]
        lowest_first = floor[np.argsort(face.middles[floor, 1])]
        materials = [*case.materials.values(), None]
        self._unit_weight, self._permeability = (
            np.array([getattr(each, name, None) or 0.0 for each in materials])[
                around.stage.material
            ]
            for name in ("unit_weight", "permeability")
        )
        # A base that the case calls drained stands for pervious soil. By default the plug goes on.
        self._on_drained_base = np.zeros(len(around.soil), bool)
        for edge in around.stage.edges:
            if edge.drained and edge.given.given("water", "head") and not edge.excavated:
                self._on_drained_base[edge.faces.elements[edge.faces.normals[:, 1] < 0]] = True
        columns = [self._column(each) for each in lowest_first[:: len(floor) // _MOST_COLUMNS + 1]]
        # A row for each pervious element below a plug: its face, itself, and its factor.
        faces, elements, self._factors = np.hstack([np.zeros((3, 0)), *columns])
        self._faces, self._elements = faces.astype(int), elements.astype(int)

    def _column(self, number: int) -> Array:
        around, stage = self._around, self._around.stage
        x, y = around.face.middles[number]
        elements, top, bottom = _below(around.grid, x, y)
        # A column ends where it comes back into the opening.
        is_ground = np.cumsum(around.opening.elements[elements]) == 0
        elements, top, bottom = elements[is_ground], top[is_ground], bottom[is_ground]
        weights = self._unit_weight[elements] * (top - bottom)
        above = np.cumsum(weights) - weights

        permeability, is_tight = self._permeability[elements], around.tight_soil[elements]
        tightest = np.minimum.accumulate(np.where(is_tight, permeability, np.inf))
        is_pervious = around.pervious_soil[elements] & np.isfinite(tightest)
        is_pervious |= is_tight & (permeability >= _PERVIOUS_CONTRAST * tightest)
        pressure = stage.case.pore_pressure_at(top, stage.mesh.bounds[1, 1])
        is_pervious &= pressure > 0
        factors, below = above[is_pervious] / pressure[is_pervious], elements[is_pervious]
        if len(elements) and np.isfinite(tightest[-1]) and self._on_drained_base[elements[-1]]:
            at_base = stage.case.pore_pressure_at(bottom[-1:], stage.mesh.bounds[1, 1])
            factors = np.append(factors, weights.sum() / at_base[at_base > 0])
            below = np.append(below, elements[-1:][at_base > 0])
        return np.array([np.full(len(factors), number), below, factors])

    def least(self, among: Mask, porous: Mask) -> tuple[float, Array]:
        """The least weight over water pressure under those of the faces, and its place on them."""
        face: Faces = self._around.face
        counts = among[self._faces] & porous[face.grid.triangles[self._elements]].any(axis=1)
        if not counts.any():
            return np.nan, np.full(2, np.nan)
        worst = np.where(counts, self._factors, np.inf).argmin()
        return float(self._factors[worst]), face.middles[self._faces[worst]]


def _below(grid: Grid, x: float, y: float) -> tuple[Index, Array, Array]:
    """The elements on the vertical down from a point, with the levels at which it enters and leaves."""
    is_left = grid.points[:, 0] <= x
    crosses = np.diff(is_left[grid.triangles[:, SIDE_ENDS]], axis=2)[..., 0]
    element, side = np.nonzero(crosses)
    start, end = np.moveaxis(grid.points[grid.triangles[element[:, None], SIDE_ENDS[side]]], 1, 0)
    share = (x - start[:, 0]) / (end[:, 0] - start[:, 0])
    bottom, top = np.sort((start[:, 1] + share * (end[:, 1] - start[:, 1])).reshape(-1, 2)).T
    middle = (top + bottom) / 2
    order = np.argsort(-middle)[np.sort(-middle) > -y]
    return element[::2][order], top[order], bottom[order]

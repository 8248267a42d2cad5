"""How far the front travels between two states of the heat."""

from dataclasses import dataclass

import numpy as np

from fem_heave.arrays import Array, Index, Mask
from fem_heave.fem.jit import kernel
from fem_heave.mesh.stage import Stage

# Of the soil at a node. A smaller change is rounding.
_LEAST_CHANGE = 1e-6
# Ground that changes evenly has no front to measure. It counts as this many rows for a whole change.
_ROWS_OF_EVEN_CHANGE = 10


@dataclass(frozen=True)
class Travel:
    """`rows` of elements, as a mean along the front; and the areas that froze and that thawed."""

    rows: float
    frozen: float
    thawed: float


class TravelGauge:
    """Elements that are finer than `mesh.size` count as if they were that large."""

    def __init__(self, stage: Stage, counted: Mask) -> None:
        """Only the `counted` nodes add to an area, or to the travel."""
        grid, soil = stage.grid, stage.soil
        self._counted = counted
        sizes = np.maximum(grid.sizes[soil], stage.mesh.size or 0)
        self._elements = grid.triangles[soil], grid.gradients[soil], grid.areas[soil], sizes
        corner_areas = np.repeat((grid.areas * soil)[:, None] / 3, 3, axis=1)
        self._node_areas = grid.to_nodes(corner_areas) * counted

    def area(self, passed: Array) -> float:
        return float(self._node_areas @ passed)

    def between(self, passed_before: Array, passed: Array) -> Travel:
        passed_before = np.where(self._counted, passed_before, passed)
        change = self._node_areas * (passed - passed_before)
        return Travel(
            rows=_rows_crossed(*self._elements, passed_before, passed),
            frozen=float(change.clip(min=0).sum()),
            thawed=float(-change.clip(max=0).sum()),
        )


@kernel
def _rows_crossed(
    triangles: Index, gradients: Array, areas: Array, sizes: Array, before: Array, after: Array
) -> float:
    """∫|Δχ|/h over the front's length, ∫|∇χ|, for the nodal share χ that the front has passed."""
    crossed = length = 0.0
    for element in range(len(triangles)):
        change = slope_x = slope_y = 0.0
        for corner in range(3):
            node = triangles[element, corner]
            change += abs(after[node] - before[node]) / 3
            slope_x += gradients[element, corner, 0] * (before[node] + after[node]) / 2
            slope_y += gradients[element, corner, 1] * (before[node] + after[node]) / 2
        slope = np.sqrt(slope_x**2 + slope_y**2)
        if change > _LEAST_CHANGE:
            slope = max(slope, 1 / (_ROWS_OF_EVEN_CHANGE * sizes[element]))
            crossed += change / sizes[element] * areas[element]
        length += slope * areas[element]
    return crossed / length if crossed else 0.0

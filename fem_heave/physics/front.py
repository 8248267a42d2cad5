"""The freezing front of one step, as a surface that opens within a band of elements.

A jagged row of elements that each expand is not a compatible strain, and its stresses scatter at
any mesh size. The gradient of a nodal field that rises across the band, times an opening, is.
"""

from functools import cached_property, lru_cache

import numpy as np
from scipy.spatial import KDTree

from fem_heave.arrays import Array, Index, Mask
from fem_heave.fem.smoothing import Smoother
from fem_heave.mesh.stage import Stage
from fem_heave.physics.tensors import ENGINEERING, dyad

# Along the front. It evens out the band's scatter over some five elements.
_SMOOTHING_PASSES = 6
# In element sizes from the band: how far freezing still counts as the front's, how far the frozen
# side's gradient is taken, and how far the next step's front may be.
_REACH = 4.0
_GRADIENT_REACH = 2.5
_SEARCH_REACH = 20.0
# Of the way to being frozen. Less is rounding.
_LEAST_HARDENED = 1e-6
# K/m for a unit gradient of `hardened`. It gives a direction to ground that stands at its
# freezing point, and is lost beside any real gradient.
_TIE_BREAK = 1e-6
# An element that the front only skirts still needs some area, to take part in the smoothing.
# These are shares of what it would hold if the front crossed it squarely.
_LEAST_SHARE_OF_SLOPE = 0.03
_LEAST_SHARE_OF_RISE = 0.02
# Until there is frozen ground behind it, the band's own gradient stands in, with this weight.
_BAND_WEIGHT = 1e-3
_TINY = 1e-300  # keeps the direction of a zero vector finite


@lru_cache(maxsize=1)
def _soil_smoother(stage: Stage) -> Smoother:
    return Smoother(stage.grid.triangles[stage.soil], stage.grid.areas[stage.soil], passes=2)


def _flow_directions(stage: Stage, gradient: Array) -> Array:
    """Unit vectors along the heat flow, of either sign; upright where none flows.

    They are averaged through the doubled angle, or flows from the two sides of a wall would cancel.
    """
    soil = stage.soil
    along_x, along_y = gradient[soil].T
    doubled = np.column_stack([along_x**2 - along_y**2, 2 * along_x * along_y])
    doubled /= np.sqrt(along_x**2 + along_y**2)[:, None] + _TINY
    cosine, sine = _soil_smoother(stage)(doubled).T
    cosines, sines = np.full(len(soil), -1.0), np.zeros(len(soil))
    cosines[soil], sines[soil] = (cosine - _TINY) / (np.hypot(cosine, sine) + _TINY), sine
    # By the half-angle formulae.
    cosines = cosines.clip(-1, 1)
    return np.column_stack(
        [np.sqrt((1 + cosines) / 2), np.copysign(np.sqrt((1 - cosines) / 2), sines)]
    )


class Front:
    """`frozen`, `gradient` and `directions` are for every element; other arrays are for the band."""

    def __init__(self, stage: Stage, hardened: Array, temperature: Array) -> None:
        """`hardened` rises from 0 to 1 across the band, node by node."""
        grid, soil = stage.grid, stage.soil
        self.grid = grid
        first, second, third = hardened[grid.triangles].T
        highest = np.maximum(np.maximum(first, second), third)
        self.frozen: Mask = soil & (first == 1) & (second == 1) & (third == 1)
        self.elements = band = np.flatnonzero(soil & ~self.frozen & (highest > _LEAST_HARDENED))
        self.gradient = grid.gradient(temperature)
        outward = -grid.gradient(hardened)
        self.directions = _flow_directions(stage, self.gradient + _TIE_BREAK * outward)

        outward, volumes = outward[band], grid.volumes[band]
        slope = np.linalg.norm(outward, axis=1)
        heading = outward / (slope[:, None] + _TINY)
        nearby_heading = Smoother(grid.triangles[band], volumes, passes=1)(heading)
        points_inward = (self.directions[band] * (heading + nearby_heading)).sum(axis=1) < 0
        self.normals = np.where(points_inward, -1, 1)[:, None] * self.directions[band]

        slope_along_normal = (outward * self.normals).sum(axis=1)
        least_density = np.maximum(
            _LEAST_SHARE_OF_SLOPE * slope, _LEAST_SHARE_OF_RISE * highest[band] / grid.sizes[band]
        )
        area_density = np.maximum(slope_along_normal, least_density)
        self.areas = area_density * volumes
        outward += (area_density - slope_along_normal)[:, None] * self.normals
        self.strain_of_opening = dyad(outward, self.normals) * ENGINEERING
        self.smooth = Smoother(grid.triangles[band], self.areas, _SMOOTHING_PASSES)
        # For what may jump from one soil to the next.
        nodes = grid.triangles[band] + len(grid.points) * stage.material[band, None]
        self.smooth_within_soil = Smoother(nodes, self.areas, _SMOOTHING_PASSES)

    def __len__(self) -> int:
        return len(self.elements)

    @cached_property
    def _search(self) -> tuple[Array, Index]:
        grid = self.grid
        if not len(self):
            return np.full(len(self.frozen), np.inf), np.zeros(len(self.frozen), int)
        distance, nearest = KDTree(grid.centroids[self.elements]).query(grid.centroids)
        return distance / np.maximum(grid.sizes[self.elements][nearest], grid.sizes), nearest

    @property
    def distance(self) -> Array:
        """Of every element from the band, in element sizes."""
        distance, _ = self._search
        return distance

    @property
    def _nearest(self) -> Index:
        _, nearest = self._search
        return nearest

    @cached_property
    def near(self) -> Mask:
        """Whether what freezes in each element is the front's doing."""
        near = self.distance <= _REACH
        behind = np.flatnonzero(near & self.frozen)
        near[behind] = ~self._is_past_end(behind)
        return near

    def _is_past_end(self, elements: Index) -> Mask:
        """Where a front has just met a structure or another front, the band ends in a tip.

        Ground beyond the tip froze at a front that is gone. Its heave would drive the tip in as a wedge.
        """
        nearest = self._nearest[elements]
        band, centroids = self.elements[nearest], self.grid.centroids
        offset, normals = centroids[elements] - centroids[band], self.normals[nearest]
        across = np.abs(np.einsum("ec,ec->e", offset, normals))
        along = np.abs(offset[:, 0] * normals[:, 1] - offset[:, 1] * normals[:, 0])
        return np.asarray(along > across + self.grid.sizes[band])

    def gather(self, amounts: Array) -> Array:
        """Amounts in the elements near the band, per unit of front area. Their sum is kept."""
        handed_over = np.bincount(self._nearest[self.near], amounts[self.near], len(self))
        return self.smooth(handed_over / self.areas)

    def spread(self, values: Array) -> Array:
        """Gives every element the value of the nearest one in the band."""
        return values[self._nearest] if len(self) else np.zeros(len(self.frozen))

    def spread_nearby(self, values: Array) -> Array:
        """The same, but NaN beyond where the front could soon be."""
        return np.where(self.distance <= _SEARCH_REACH, self.spread(values), np.nan)

    def mean(self, values: Array) -> float:
        return float(self.areas @ values / self.areas.sum()) if len(self) else np.nan

    def normal_part(self, stress: Array) -> Array:
        """Of a stress given for each band element, smoothed along the front."""
        return self.smooth(np.einsum("ec,ec->e", stress, self.unit_along))

    @cached_property
    def unit_along(self) -> Array:
        """A unit of strain along each normal."""
        return np.asarray(dyad(self.normals, self.normals) * ENGINEERING)

    def frozen_side_gradient(self) -> Array:
        volumes = self.grid.volumes
        weights = volumes * (self.frozen & (self.distance < _GRADIENT_REACH))
        weights[self.elements] = _BAND_WEIGHT * volumes[self.elements]
        along = np.abs(np.einsum("ec,ec->e", self.gradient, self.directions))
        return np.asarray(self.gather(weights * along) / self.gather(weights))

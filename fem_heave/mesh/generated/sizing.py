"""How large the elements are."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.case import Case
from fem_heave.mesh.generated.stressed_zones import Contacts, stressed_zones

if TYPE_CHECKING:
    from fem_heave.fem.grid import Grid

# Of `mesh.growth`. Where the ground cools, its temperature needs a gentler grading.
_COOLED_SHARE = 0.5
# Of a node's freezing. Less is no front.
_LEAST_SWEPT = 0.01
# The share of an equilateral triangle's side squared that is its area.
_TRIANGLE = np.sqrt(3) / 4
# The coarse mesh is fine near the front already, but not in the stressed zones.
_SPLITTINGS, _SPLITTINGS_FOR_ZONES = 3, 10
_LATTICE = np.array([(i, j, 6 - i - j) for i in range(7) for j in range(7 - i)]) / 6
_QUARTERS = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]])


def cooled_depth(case: Case) -> float:
    """√(α·duration): how far heat travels, up to the size of the domain."""
    assert case.domain
    bodies = [material.unfrozen for material in (case.soils or case.materials).values()]
    diffusivity = min(body.conductivity / body.capacity for body in bodies)
    extent = np.ptp(case.domain.outline.bounds, axis=0).max()
    return float(min(np.sqrt(diffusivity * case.analysis.duration), extent))


@dataclass(frozen=True)
class SizeMap:
    """Target sizes at the corners of triangles that cover the domain."""

    corners: Array  # (triangles, 3, 2)
    sizes: Array  # (triangles, 3)

    @property
    def element_count(self) -> float:
        a, b = (self.corners[:, k] - self.corners[:, 0] for k in (1, 2))
        areas = np.abs(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) / 2
        return float((areas * (self.sizes**-2.0).mean(axis=1)).sum() / _TRIANGLE)


def reached_by_front(grid: "Grid", swept: Array) -> Mask:
    """The elements in which some node froze or thawed."""
    return np.asarray(swept[grid.triangles].max(axis=1) > _LEAST_SWEPT)


def size_map(
    case: Case, size: float, coarse: "Grid", swept: Array, contacts: Contacts
) -> SizeMap | None:
    """`size` where a front passed in a rough run, round pipes and in stressed zones; growing from there.

    `swept` is the range, from 0 to 1, through which each coarse node froze or thawed.
    """
    from scipy.spatial import KDTree  # not before Gmsh has its first job

    depth = cooled_depth(case)
    growth, cooled_growth = case.mesh.growth, _COOLED_SHARE * case.mesh.growth
    reached = np.flatnonzero(reached_by_front(coarse, swept))
    at_corners = swept[coarse.triangles[reached]]
    element, point = np.nonzero(
        at_corners @ _LATTICE.T >= 0.45 * at_corners.max(axis=1, keepdims=True)
    )
    pipes = np.vstack([np.empty((0, 2)), *(group.centres for group in case.pipes)])
    lattices = np.einsum("pa,eac->epc", _LATTICE, coarse.points[coarse.triangles[reached]])
    cloud = np.vstack([lattices[element, point], pipes])
    zones = list(stressed_zones(case, size, cloud, contacts))
    if not len(cloud) and not zones:
        return None
    # The rough run knows the front only to a part of its own elements.
    margins = np.append(0.15 * coarse.sizes[reached[element]], np.zeros(len(pipes) + 1))
    tree = KDTree(cloud)

    def target(corners: Array) -> Array:
        distance, nearest = tree.query(corners)
        distance = (distance - margins[nearest]).clip(0)
        far_off = (distance - 1.5 * depth).clip(0)
        sizes = size + cooled_growth * distance + (growth - cooled_growth) * far_off
        for zone in zones:
            sizes = np.minimum(
                sizes, zone.coarseness * size + cooled_growth * zone.distance(corners)
            )
        return np.asarray(sizes)

    finest = size * min([1.0, *(zone.coarseness for zone in zones)])
    done, corners = [], coarse.points[coarse.triangles]
    splittings = _SPLITTINGS_FOR_ZONES if zones else _SPLITTINGS
    for last in [False] * splittings + [True]:
        sizes = target(corners)
        longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
        split = (sizes.max(axis=1) > finest) & (longest > 2 * sizes.min(axis=1)) & (not last)
        done.append((corners[~split], sizes[~split]))
        with_middles = np.concatenate(
            [corners[split], (corners[split] + np.roll(corners[split], -1, axis=1)) / 2], 1
        )
        corners = with_middles[:, _QUARTERS].reshape(-1, 3, 2)
    return SizeMap(*(np.concatenate(parts) for parts in zip(*done, strict=True)))

"""Where fine elements are needed apart from the front: under loads, slopes and the street, or as asked."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.case.geometry.shapes import SAME_PLACE
from fem_heave.case.materials.schema import Soil
from fem_heave.mesh.edge_lines import loaded_stretches, pieces_of

# Ground that is flatter than 1 in 8 does not slide, even if it is sand with water seeping through.
_LEAST_GRADIENT = 1 / 8
# Of a slope's height. A circle through the toe stays within this distance of the face.
_SLIDING_DEPTH = 0.6
# A strip's stresses vary within about its width. Under a wide load this many elements span that, and
# only so many nearest to the load have `mesh.size`.
_MOST_SIZES_UNDER_LOAD = 15
# Of `mesh.size`, at a footing's corners and straight below its sides. With the whole size below
# them, a footing on a crust of sand tilted nearly twice too far.
_CORNER_COARSENESS, _BAND_COARSENESS = 1 / 4, 1 / 3
# m. A strut's force is spread over about this radius, and larger elements understate the shear there.
_AT_STRUT = 0.2
# Of a footing's width: the depth of its bulb of stress. A raft's has no more than so many elements.
_BULB_DEPTH, _MOST_SIZES_IN_BULB = 1.5, 150
# Over frozen ground, the soil yields down to about this share of the cover. The elements there are
# so many times `mesh.size`, but no more than so many of them would span a deep cover.
_STREET_DEPTH, _STREET_COARSENESS, _MOST_SIZES_IN_COVER = 0.4, 3.0, 30
# Of `mesh.size`: the least to which elements shrink where frozen ground bears on a structure.
CONTACT_COARSENESS = 0.5

# The ends of each face on which it does, and the size that the peak pressure there needs.
Contacts = list[tuple[Array, float]]


@dataclass(frozen=True)
class Zone:
    """All within `reach` of a straight piece of an edge, or of a point."""

    ends: Array
    reach: float
    coarseness: float = 1.0  # its elements' size, over `mesh.size`

    @classmethod
    def disc(cls, point: ArrayLike, reach: float, coarseness: float) -> "Zone":
        return cls(np.array([point, point]), reach, coarseness)

    def distance(self, points: Array) -> Array:
        """It is asked for millions of points, for which shapely would take seconds."""
        start, along = self.ends[0], self.ends[1] - self.ends[0]
        share = ((points - start) @ along / (along @ along or 1.0)).clip(0, 1)
        to_piece = np.linalg.norm(points - start - share[..., None] * along, axis=-1)
        return np.asarray((to_piece - self.reach).clip(0))


def stressed_zones(case: Case, size: float, frozen: Array, contacts: Contacts) -> Iterator[Zone]:
    """`frozen` are points that the front will reach."""
    loaded = list(_under_loads(case, size))
    yield from loaded
    yield from _at_footings(case, size, loaded)
    yield from _at_corners(case, size, loaded)
    for ends, wanted in contacts:
        if wanted < size:
            yield Zone(ends, 0.0, max(wanted / size, CONTACT_COARSENESS))
    yield from (Zone.disc(disc.center, disc.radius, 1 / disc.factor) for disc in case.mesh.refine)
    yield from _under_slopes(case)
    yield from _under_street(case, size, frozen)


def _at_footings(case: Case, size: float, loaded: list[Zone]) -> Iterator[Zone]:
    """Soil shears in a thin band from a loaded structure's corner. Large elements drag it along."""
    if not case.has_yielding_soil:
        return
    for outline in (each.outline for each in case.structures if not each.hollow):
        if any(_bears_on(zone.ends, outline.bounds) for zone in loaded):
            yield from _below_sides(size, outline.bounds)


def _at_corners(case: Case, size: float, loaded: list[Zone]) -> Iterator[Zone]:
    """The pressure peaks at the corners of a structure that is loaded or slides, and at a strut."""
    for structure in case.structures if case.mechanical else ():
        outline = structure.outline
        is_loaded = any(_bears_on(zone.ends, outline.bounds) for zone in loaded)
        if not outline.radius and (structure.contact or (is_loaded and not structure.hollow)):
            yield from (Zone.disc(corner, 0.0, _CORNER_COARSENESS) for corner in outline.points)
    for strut in case.struts if case.mechanical and size > _AT_STRUT else ():
        yield Zone.disc(strut.at, 0.0, max(_AT_STRUT / size, _CORNER_COARSENESS))


def _bears_on(piece: Array, bounds: Array) -> bool:
    """Whether some length of a loaded piece of an edge lies within a structure's bounds."""
    overlap = np.minimum(piece.max(axis=0), bounds[1]) - np.maximum(piece.min(axis=0), bounds[0])
    return bool(overlap.min() >= -SAME_PLACE and overlap.max() > SAME_PLACE)


def _below_sides(size: float, bounds: Array) -> Iterator[Zone]:
    (left, base), (right, _) = bounds
    depth = _BULB_DEPTH * (right - left)
    coarseness = max(_BAND_COARSENESS, depth / _MOST_SIZES_IN_BULB / size)
    for x in (left, right):
        # The band leans outward a little.
        yield Zone(np.array([[x, base], [x, base - depth]]), size, coarseness)


def _under_street(case: Case, size: float, frozen: Array) -> Iterator[Zone]:
    """Soil that can yield is stretched to failure there, and large elements make its heave jagged."""
    assert case.domain
    top_soil = case.materials[case.layers[0].material]
    is_street = case.mechanical and case.has_weight and not case.is_held("top")
    can_yield = isinstance(top_soil, Soil) and top_soil.unfrozen.has_strength
    if not (len(frozen) and is_street and can_yield):
        return
    x = np.array([frozen[:, 0].min(), frozen[:, 0].max()])
    ends = np.column_stack([x, case.domain.top.at(x)])
    cover = ends[:, 1].min() - frozen[:, 1].max()
    if cover > 0 and x[0] < x[1]:
        coarseness = max(_STREET_COARSENESS, cover / _MOST_SIZES_IN_COVER / size)
        yield Zone(ends, _STREET_DEPTH * cover, coarseness)


def _under_loads(case: Case, size: float) -> Iterator[Zone]:
    for pieces, width in loaded_stretches(case):
        reach = min(width, _MOST_SIZES_UNDER_LOAD * size)
        yield from (Zone(ends, reach) for ends in pieces)
        # Without this, a smaller `mesh.size` would leave the ground further down coarser.
        if reach < width:
            yield from (Zone(ends, width, coarseness=width / reach) for ends in pieces)


def _under_slopes(case: Case) -> Iterator[Zone]:
    def is_steep(ends: Array) -> bool:
        run, rise = np.abs(ends[1] - ends[0])
        return bool(rise >= _LEAST_GRADIENT * run)

    for steep, group in groupby(pieces_of(case, "top"), is_steep):
        if steep:
            slope = np.array(list(group))
            yield from (Zone(ends, _SLIDING_DEPTH * np.ptp(slope[..., 1])) for ends in slope)

"""The element size of a case that states none."""

from collections.abc import Iterator
from decimal import ROUND_FLOOR, Context
from typing import TYPE_CHECKING

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.mesh.edge_lines import loaded_stretches, pieces_of
from fem_heave.mesh.generated.sizing import reached_by_front
from fem_heave.mesh.generated.stressed_zones import CONTACT_COARSENESS, Contacts

if TYPE_CHECKING:
    from fem_heave.mesh.model import Mesh

# Elements between a front and the middle of its wall, and in the depth of a frost from an edge.
# Heave is then within about 3 % of its converged value.
_BEHIND_FRONT, _IN_FROST = 6, 15
# In the frozen ground. A thin frost on a wide site gets no more; the heat's own mesh resolves it.
_MOST_FROZEN_ELEMENTS = 15_000
# Elements across a load, a slope's height or an excavation, for a factor of safety within 5 %.
_ACROSS_WORKS = 10
# Along the longer side of the domain, at the least.
_ACROSS_DOMAIN = 30


def size_for_works(case: Case) -> float:
    """That which the shapes and the loads ask for, whatever freezes."""
    assert case.domain
    extent = np.ptp(case.domain.outline.bounds, axis=0).max()
    widths = [width for width in _widths_of_works(case) if width] if case.mechanical else []
    return float(min([extent / _ACROSS_DOMAIN, *(width / _ACROSS_WORKS for width in widths)]))


def _widths_of_works(case: Case) -> Iterator[float]:
    yield from (width for _, width in loaded_stretches(case))
    if case.analysis.safety_at:
        yield np.ptp(pieces_of(case, "top")[..., 1])
    for region in case.regions:
        if region.excavate is not None:
            yield np.ptp(region.outline.bounds, axis=0).max()


def automatic_size(case: Case, coarse: "Mesh", swept: Array, contacts: Contacts) -> float:
    """`swept` is the range, from 0 to 1, through which each coarse node froze or thawed."""
    grid, size = coarse.grid, size_for_works(case)
    area = swept[grid.triangles].mean(axis=1) @ grid.areas
    front_length = np.linalg.norm(grid.gradient(swept), axis=1) @ grid.areas
    if reached_by_front(grid, swept).any() and front_length:
        across = _BEHIND_FRONT if case.pipes else _IN_FROST
        wanted = min(area / front_length / across, *_thicknesses_of_layers(coarse, swept))
        wanted = min([wanted, *(each / CONTACT_COARSENESS for _, each in contacts)])
        size = min(size, max(wanted, np.sqrt(area / _MOST_FROZEN_ELEMENTS / (np.sqrt(3) / 4))))
    # Two digits are easy to quote, and to halve.
    return float(Context(2, ROUND_FLOOR).create_decimal(size))


def _thicknesses_of_layers(coarse: "Mesh", swept: Array) -> Iterator[float]:
    """Of each material that a front enters: twice its area over its outline."""
    grid = coarse.grid
    for material in np.unique(coarse.ground[reached_by_front(grid, swept)]):
        own = coarse.ground == material
        yield 2 * grid.areas[own].sum() / grid.faces_between(own).lengths.sum()

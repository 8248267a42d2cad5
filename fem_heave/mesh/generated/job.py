"""What Gmsh is asked to mesh: the case's shapes, with the element sizes along them.

Nothing here imports SciPy or numba, so that the command can set Gmsh to work before it loads those.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem_heave.arrays import NONE, Array
from fem_heave.case import Case
from fem_heave.case.checks.consistency import modelled_pipes
from fem_heave.case.geometry.shapes import Outline, rectangle
from fem_heave.case.limits import MOST_ELEMENTS
from fem_heave.case.schema import SIDES, USUAL_GROWTH
from fem_heave.mesh.edge_lines import pieces_of, stretch_ends
from fem_heave.mesh.generated.automatic_size import size_for_works
from fem_heave.mesh.generated.sizing import SizeMap, cooled_depth

# The least number of sides to a pipe. Six are enough to find where the ground freezes.
_COARSE_PIPE_SIDES, _PIPE_SIDES = 6, 10
# Over `mesh.growth`: the elements that each one along a curve brings with it, as they grow away.
_GRADED_ROWS = 3.2
# Of the size for the works. It keeps the rough run of a short frost on a wide site small.
_LEAST_COARSE_SHARE = 0.02


@dataclass(frozen=True)
class Part:
    """An outline, the element size along it, and what it writes into the mesh's element arrays."""

    outline: Outline
    size: float | None
    marks: dict[str, int]
    hole: bool = False
    air: bool = False  # a hole, except where a structure stands in it


@dataclass(frozen=True)
class Job:
    parts: list[Part]
    walls: list[str]  # the smeared walls, in the order of their lines
    drawing: dict[str, Any]  # as the child process takes it
    origin: Array  # of the drawing
    scale: float
    element_count: float  # roughly
    size: float


def coarse_job(case: Case) -> Job:
    drives_heat = case.pipes or any(map(case.drives_heat, case.boundaries))
    least = case.mesh.size or size_for_works(case) * (_LEAST_COARSE_SHARE if drives_heat else 1)
    return _job(case, max(least, cooled_depth(case) / 8), _COARSE_PIPE_SIDES, None)


def fine_job(case: Case, size: float, sizes: SizeMap | None) -> Job:
    return _job(case, size, _PIPE_SIDES, sizes)


def _layers(case: Case) -> Iterator[Part]:
    assert case.domain
    span, (base, top) = case.domain.x, case.domain.y
    marks = [{"ground": case.material_number(layer.material)} for layer in case.layers]
    if case.is_level and not case.domain.surface:
        for layer, mark in zip(case.layers, marks, strict=True):
            bottom = max(base, float(layer.bottom.at(0))) if layer.bottom else base
            yield Part(rectangle(span, (bottom, top)), None, mark)
            top = bottom
        return
    # A sloping layer may thin out, so each is drawn right up to the sky, over those below it.
    yield Part(case.domain.outline, None, marks[-1])
    for layer, mark in reversed(list(zip(case.layers[:-1], marks, strict=False))):
        assert layer.bottom
        yield Part(layer.bottom.below(span, _sky(case)), None, mark)


def _sky(case: Case) -> float:
    """A level well above everything."""
    assert case.domain
    bases = [y for layer in case.layers if layer.bottom for _, y in layer.bottom.points]
    return max(case.domain.y[1], *bases, -np.inf) + float(np.ptp(case.domain.y))


def regions_dug_last_first(case: Case) -> list[int]:
    """Marked in this order, ground that lies in several regions goes to the one dug first."""
    regions = enumerate(case.regions)
    dug = [(each.excavate, number) for number, each in regions if each.excavate is not None]
    return [number for _, number in sorted(dug, reverse=True)]


def _parts(case: Case, size: float, pipe_sides: int) -> list[Part]:
    """In the order in which they cover one another."""
    assert case.domain
    parts = [Part(case.domain.outline, None, {}), *_layers(case)]
    for region in case.regions:
        if region.material:
            along = region.outline.perimeter / 32 if region.circle else None
            material = case.material_number(region.material)
            parts.append(Part(region.outline, along, {"ground": material}))
    for number in regions_dug_last_first(case):
        outline = case.regions[number].outline
        parts.append(Part(outline, min(size, outline.perimeter / 48), {"dug_by": number}))
    if surface := case.domain.surface:
        above = surface.below(case.domain.x, _sky(case))
        parts.append(Part(above, None, {"ground": NONE, "dug_by": NONE}, air=True))
    for number, structure in enumerate(case.structures):
        along = min(size, structure.outline.perimeter / (6 * pipe_sides if structure.ring else 12))
        if hollow := structure.hollow:
            # Longer elements than this distort the stress through a thin lining.
            along = min(along, 20 / pipe_sides * hollow.thickness)
        parts.append(Part(structure.outline, along, {"structure": number, "hollow": NONE}))
        if hollow:
            marks = {"structure": NONE, "hollow": number}
            parts.append(Part(hollow.inside, along, marks, hole=structure.install is None))
    for group, pipes in enumerate(case.pipes):
        for x, y in pipes.centres[modelled_pipes(case, group)]:
            disc = Outline(((x, y),), pipes.diameter / 2)
            parts.append(Part(disc, min(size, disc.perimeter / pipe_sides), {"pipes": group}))
    for number, drain in enumerate(case.drains):
        parts.append(
            Part(drain.outline, min(size, drain.outline.perimeter / pipe_sides), {"drain": number})
        )
    return parts


def _job(case: Case, size: float, pipe_sides: int, sizes: SizeMap | None) -> Job:
    assert case.domain
    parts = _parts(case, size, pipe_sides)
    walls = {
        pipes.name: np.array([pipes.wall.start, pipes.wall.end])
        for pipes in case.pipes
        if pipes.wall
    }
    low, high = case.domain.outline.bounds
    largest = max(size, min((high - low).max() / 8, 2 * (high - low).min()))
    heated = _heated_pieces(case)
    along_sides = max(size, cooled_depth(case) / 8)

    along_curves = sum(part.outline.perimeter / part.size for part in parts if part.size)
    along_curves += sum(np.linalg.norm(ends[1] - ends[0]) for ends in walls.values()) / size
    along_curves += sum(np.linalg.norm(ends[1] - ends[0]) for ends in heated) / along_sides
    count = (
        _GRADED_ROWS / case.mesh.growth * along_curves
        + 2.3 * (high - low).prod() / largest**2
        + (sizes.element_count if sizes else 0)
    )
    if count > MOST_ELEMENTS:
        discs = " Make the discs of mesh.refine smaller, or their factors." * bool(case.mesh.refine)
        growth = " Raise mesh.growth." * (case.mesh.growth < USUAL_GROWTH)
        raise case.refusal(
            f"mesh.size: {case.mesh.size or size:g} m needs about {count:.2g} elements, more than the limit of "
            f"{MOST_ELEMENTS:,}. Use a larger size or symmetry, and check the extent of the domain and of thin linings."
            + discs
            + growth
        )

    # OpenCASCADE's tolerances are absolute, so it is given the same size of drawing whatever the site's.
    scale = 100 / (high - low).max()
    slack = np.array([[-1e-5], [1e-5]])

    def drawn(points: ArrayLike) -> Array:
        return np.asarray((np.asarray(points) - low) * scale)

    drawing = {
        "outlines": [
            (drawn(part.outline.points), part.outline.radius * scale, (part.size or 0) * scale)
            for part in parts
        ],
        "holes": [number for number, part in enumerate(parts) if part.hole],
        "air": [number for number, part in enumerate(parts) if part.air],
        "built": [number for number, part in enumerate(parts) if "structure" in part.marks],
        "points": drawn(stretch_ends(case)),
        "lines": [(drawn(ends), size * scale) for ends in walls.values()],
        "sides": [(drawn(np.sort(ends, axis=0)) + slack, along_sides * scale) for ends in heated],
        "largest": largest * scale,
        "growth": case.mesh.growth,
        "background": sizes and _post_view(sizes, low, scale),
    }
    return Job(parts, list(walls), drawing, low, scale, count, size)


def _heated_pieces(case: Case) -> list[Array]:
    """Of the domain's sides."""
    stretches = [name for name, stretch in case.stretches.items() if stretch.part_of in SIDES]
    names = [*SIDES, *stretches]
    return [ends for name in names if case.drives_heat(name) for ends in pieces_of(case, name)]


def _post_view(sizes: SizeMap, origin: Array, scale: float) -> Array:
    """Rows of x1 x2 x3 y1 y2 y3 z1 z2 z3 and three sizes, as Gmsh takes them."""
    corners = (sizes.corners - origin).transpose(0, 2, 1).reshape(-1, 6)
    return np.asarray(scale * np.hstack([corners, np.zeros_like(sizes.sizes), sizes.sizes]))

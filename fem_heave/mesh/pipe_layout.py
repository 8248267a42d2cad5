"""The freeze pipes as they lie in the mesh, with their mirror images."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
from scipy.spatial import KDTree

from fem_heave.arrays import Array, Index, Mask
from fem_heave.case import Case
from fem_heave.case.schema import SIDE_PLACES
from fem_heave.case.site.pipes import Pipes, Wall
from fem_heave.mesh.model import mirrored
from fem_heave.mesh.outline import runs_of, symmetry_sides
from fem_heave.mesh.stage import Stage

# A smeared wall's ends are drawn in by this share of its spacing, since two walls may share one.
_END_CLEARANCE = 0.01
# m. That of a lone pipe is taken as a usual one.
_LONE_SPACING = 1.0
# The ice of slightly oval columns that just touch, as a sheet, is this many spacings thick.
TOUCHING_THICKNESS = 0.72


@dataclass(frozen=True)
class Pipe:
    """A single pipe, or a point of a smeared wall."""

    group: int
    centre: Array
    nodes: Index  # of the ground, where it touches the pipe
    is_smeared: bool = False


@dataclass(frozen=True)
class Layout:
    """The arrays have a row for each modelled pipe, and then one for each mirror image."""

    pipes: list[Pipe]
    centres: Array
    original: Index  # the place in `pipes`
    reflection: Index  # which mirror image of the model it is in; 0 is the model itself
    mirrors: list[str]  # the sides that are planes of symmetry

    @property
    def groups(self) -> Index:
        return np.array([pipe.group for pipe in self.pipes], dtype=int)[self.original]

    @property
    def is_smeared(self) -> Mask:
        return np.array([pipe.is_smeared for pipe in self.pipes], dtype=bool)[self.original]


@lru_cache(maxsize=2)
def lay_out(stage: Stage) -> Layout:
    pipes: list[Pipe] = []
    mirrors = symmetry_sides(stage.case, stage.mesh)
    for group, given in enumerate(stage.case.pipes):
        if not _freezes(stage.case, given) or not len(stage.pipe_faces(group)):
            continue
        if given.wall:
            pipes += _points_of_wall(stage, group, given.wall)
        else:
            pipes += _single_pipes(stage, group, mirrors)

    modelled = np.array([pipe.centre for pipe in pipes]).reshape(-1, 2)
    centres, original, reflection = [modelled], [np.arange(len(pipes))], [np.zeros(len(pipes), int)]
    for number, sides in enumerate(_reflections(mirrors), start=1):
        images, distinct = modelled, np.ones(len(pipes), bool)
        for side in sides:
            images = mirrored(images, side, stage.mesh.bounds)
            distinct &= ~stage.mesh.lies_on(side, modelled)
        centres.append(images[distinct])
        original.append(np.flatnonzero(distinct))
        reflection.append(np.full(distinct.sum(), number))
    return Layout(
        pipes, np.vstack(centres), np.concatenate(original), np.concatenate(reflection), mirrors
    )


def pipe_spacings(case: Case, layout: Layout) -> Array:
    """For each row of the layout: the mean distance to its two nearest, or its wall's own."""
    spacings = np.full(len(layout.centres), _LONE_SPACING)
    if len(spacings) > 1:
        nearest = [2, 3] if len(spacings) > 2 else [2]
        spacings = KDTree(layout.centres).query(layout.centres, nearest)[0].mean(axis=1)
    of_walls = np.array([pipes.wall.spacing if pipes.wall else np.nan for pipes in case.pipes])
    return np.where(np.isnan(of_walls[layout.groups]), spacings, of_walls[layout.groups])


def _freezes(case: Case, pipes: Pipes) -> bool:
    """Pipes that only warm the ground are no part of a wall."""
    if pipes.heat_rate:
        rates = pipes.heat_rate.levels
        return any(rate > 0 for rate in rates) or not any(rates)
    assert pipes.temperature
    freezing_point = max((soil.freezing_point for soil in case.soils.values()), default=0.0)
    initial = [temperature for _, temperature in case.initial.temperature]
    levels = pipes.temperature.levels
    # Brine that is too warm to freeze anything, or never flows, still fails to close its wall.
    cools = any(level < max(freezing_point, min(initial)) for level in levels)
    return cools or all(level <= max(initial) for level in levels)


def _reflections(mirrors: list[str]) -> Iterator[list[str]]:
    """Each mirror, and each two that meet at a corner."""
    upright: list[str] = [side for side in ("left", "right") if side in mirrors]
    level: list[str] = [side for side in ("bottom", "top") if side in mirrors]
    yield from ([side] for side in upright + level)
    yield from (list(corner) for corner in product(upright, level))


def _single_pipes(stage: Stage, group: int, mirrors: list[str]) -> Iterator[Pipe]:
    rims, points = stage.pipe_faces(group), stage.grid.points
    for rim in runs_of(rims):
        nodes = np.unique(rims.nodes[rim])
        centre = points[nodes].mean(axis=0)
        # A pipe that a mirror cuts is one with its image.
        for side in mirrors:
            if stage.mesh.lies_on(side, points[nodes]).any():
                end, axis = SIDE_PLACES[side]
                centre[axis] = stage.mesh.bounds[end, axis]
        yield Pipe(group, centre, nodes)


def _points_of_wall(stage: Stage, group: int, wall: Wall) -> Iterator[Pipe]:
    faces = stage.pipe_faces(group)
    nodes = np.unique(faces.nodes)
    length = float(np.linalg.norm(np.subtract(wall.end, wall.start)))
    clearance = _END_CLEARANCE * min(wall.spacing / length, 1.0)
    shares = np.linspace(clearance, 1 - clearance, int(np.ceil(length / wall.spacing)) + 1)
    centres = wall.start + shares[:, None] * np.subtract(wall.end, wall.start)
    distances, nearest = KDTree(stage.grid.points[nodes]).query(centres)
    for centre, distance, node in zip(centres, distances, nodes[nearest], strict=True):
        in_hollow = distance > faces.lengths.max()
        if not in_hollow:
            yield Pipe(group, centre, np.array([node]), is_smeared=True)

"""What is dug behind a frozen wall after day 0, and for how long it stands unlined."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from fem_heave.arrays import NONE, Array, Mask
from fem_heave.case.site import Section
from fem_heave.fem.grid import connected
from fem_heave.mesh.drawn_works import drawn_pipes
from fem_heave.mesh.stage import Stage, stages
from fem_heave.units import DAY

# Of its outline. A lining may leave a shaft's floor bare, but a floor slab is no lining.
_MOST_BARE_SHARE = 0.5
_POINTS_ON_LINE = 50
# Days that are nearer than this are a rounding error apart.
_SAME_DAY = 1e-5


@dataclass(frozen=True, eq=False)
class Excavation:
    """One connected opening, which may be dug in lifts. Times are in seconds."""

    elements: Mask
    first_dug: float
    last_dug: float
    lined: float  # infinite if it never is

    @property
    def is_ever_open(self) -> bool:
        """With all of it dug, and no lining yet."""
        return self.last_dug < self.lined

    def is_open_on(self, day: float) -> bool:
        """After the works of that moment, as a factor of safety is found."""
        return self.first_dug / DAY - _SAME_DAY <= day < self.lined / DAY - _SAME_DAY

    def is_wholly_open_on(self, day: float) -> bool:
        return self.is_open_on(day) and day >= self.last_dug / DAY - _SAME_DAY


def excavations_behind(stage: Stage, section: Section) -> list[Excavation]:
    """The nearest to the section or to a pipe, and all that are within the section's length of one.

    So a trench at the far end of the site does not count, and one that may matter does.
    """
    found = _excavations(stage)
    if not found:
        return []
    line = np.linspace(section.start, section.end, _POINTS_ON_LINE)
    grid, wall = stage.grid, KDTree(np.vstack([line, pipe_places(stage)]))
    distances = [wall.query(grid.points[grid.nodes_of(each.elements)])[0].min() for each in found]
    reach = max(min(distances), np.linalg.norm(line[-1] - line[0]))
    return [each for each, distance in zip(found, distances, strict=True) if distance <= reach]


def pipe_places(stage: Stage) -> Array:
    """The centres of single pipes, and points along smeared walls."""
    case = stage.case
    if case.mesh.file:
        drawn = [drawn_pipes(case, stage.mesh, group) for group in range(len(case.pipes))]
        return np.vstack([np.empty((0, 2)), *drawn])
    walls = [pipes.wall for pipes in case.pipes if pipes.wall]
    lines = [np.linspace(wall.start, wall.end, _POINTS_ON_LINE) for wall in walls]
    return np.vstack([np.empty((0, 2)), *lines, *(pipes.centres for pipes in case.pipes)])


@lru_cache(maxsize=1)
def _excavations(stage: Stage) -> list[Excavation]:
    """To build a hollow structure in the ground is to dig its inside."""
    grid, every = stage.grid, stages(stage.case, stage.mesh)
    dug_at = np.full(len(grid.triangles), np.nan)
    for before, now in pairwise(every):
        dug_at[before.present & ~now.present] = now.time
    found = []
    for body in _bodies(stage, np.isfinite(dug_at)):
        first, last = float(dug_at[body].min()), float(dug_at[body].max())
        found.append(Excavation(body, first, last, _when_lined(every[-1], body, last)))
    return found


def _bodies(stage: Stage, elements: Mask) -> Iterator[Mask]:
    grid = stage.grid
    labels = connected(len(grid.points), grid.edges[grid.element_edges[elements].ravel()])
    of_elements = labels[grid.triangles[:, 0]]
    for label in np.unique(of_elements[elements]):
        yield elements & (of_elements == label)


def _when_lined(last_stage: Stage, body: Mask, last_dug: float) -> float:
    """When the last structure is built in it or on its face, if they then cover most of that."""
    grid, structures = last_stage.grid, last_stage.case.structures
    touches = grid.nodes_of(body)[grid.triangles].any(axis=1)
    built = [structures[each].install for each in set(last_stage.structure[touches]) - {NONE}]
    linings = [time for time in built if time is not None and time >= last_dug]

    outline = grid.faces_between(last_stage.present & ~body, body)
    bare = grid.faces_between(last_stage.soil, body & ~last_stage.present)
    is_covered = bare.lengths.sum() <= _MOST_BARE_SHARE * outline.lengths.sum()
    return max(linings) if linings and is_covered else np.inf

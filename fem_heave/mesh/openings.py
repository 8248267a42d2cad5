"""The openings that a case plans to dig from day 0 on, and the limits that apply to each."""

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from fem_heave.arrays import NONE, Array, Index, Mask
from fem_heave.case import Case
from fem_heave.case.site import BEFORE, Region, Section
from fem_heave.fem.grid import connected
from fem_heave.mesh.model import Mesh
from fem_heave.mesh.stage import Stage
from fem_heave.units import DAY

# Of its outline. A lining may leave a shaft's floor bare, but a floor slab is no lining.
_MOST_BARE_SHARE = 0.5
_POINTS_ON_LINE = 200
# Days that are nearer than this are a rounding error apart.
SAME_DAY = 1e-5


@dataclass(frozen=True, eq=False)
class Opening:
    """One connected excavation, which may be dug in lifts. Times are in seconds."""

    name: str  # of the region that is dug first, or of the lining whose inside it is
    elements: Mask  # all ground that is removed, with that in the place of its lining
    dug_at: Array  # for each element; NaN outside what is dug
    lined: float  # infinite if it never is
    regions: tuple[Region, ...] = ()  # those in it that have limits
    sections: tuple[Section, ...] = ()  # those with limits to which it is the nearest opening
    borrowed: tuple[Section, ...] = ()  # the sections whose limits it takes, if it has none

    @property
    def lifts(self) -> list[float]:
        return sorted(set(self.dug_at[np.isfinite(self.dug_at)].tolist()))

    @property
    def first_dug(self) -> float:
        return float(np.nanmin(self.dug_at))

    @property
    def last_dug(self) -> float:
        return float(np.nanmax(self.dug_at))

    @property
    def is_ever_open(self) -> bool:
        """With all of it dug, and no lining yet."""
        return self.last_dug < self.lined

    def is_open_on(self, day: float) -> bool:
        """After the works of that moment, as a factor of safety is found."""
        return self.first_dug / DAY - SAME_DAY <= day < self.lined / DAY - SAME_DAY

    def is_wholly_open_on(self, day: float) -> bool:
        return self.is_open_on(day) and day >= self.last_dug / DAY - SAME_DAY

    @property
    def owners(self) -> tuple[Region | Section, ...]:
        """Those whose `allowable` applies to it."""
        return (*self.regions, *self.sections, *self.borrowed)

    def stated(self, limit: str) -> list[float]:
        limits = (each.allowable.limits for each in self.owners if each.allowable)
        return [each[limit] for each in limits if limit in each]

    @property
    def unfrozen_in(self) -> set[str]:
        return {
            name for each in self.owners if each.allowable for name in each.allowable.unfrozen_in
        }

    def nearest_owners(self, stage: Stage, limit: str, points: Array) -> list[Region | Section]:
        """For each point of its face, the nearest that states the limit. Empty if none does."""
        owners = [each for each in self.owners if each.allowable and limit in each.allowable.limits]
        if not owners:
            return []
        distances = [_distances(stage, each, points) for each in owners]
        return [owners[each] for each in np.argmin(distances, axis=0)]


def openings(stage: Stage) -> list[Opening]:
    """Of a case that freezes ground or sets limits on a wall, in the order of their digging."""
    return _openings(_Site(stage.case, stage.mesh))


@dataclass(frozen=True)
class _Site:
    """A key for the cache, since a case cannot be hashed."""

    case: Case
    mesh: Mesh

    def __hash__(self) -> int:
        return id(self.mesh)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Site) and other.case is self.case and other.mesh is self.mesh


@lru_cache(maxsize=2)
def _openings(site: _Site) -> list[Opening]:
    """To build a hollow structure in the ground is to dig its inside."""
    case, mesh = site.case, site.mesh
    if not (case.pipes or case.wall_limits):
        return []
    every = [Stage(case, mesh, time) for time in (BEFORE, *case.construction_times)]
    dug_at = np.full(len(mesh.ground), np.nan)
    for before, now in pairwise(every):
        dug_at[before.present & (before.structure == NONE) & ~now.present] = now.time
    for number, region in enumerate(case.regions):
        # Where a lining takes the ground's place as it is dug.
        if region.excavate is not None and region.excavate >= 0:
            dug_at[(mesh.dug_by == number) & np.isnan(dug_at) & every[0].soil] = region.excavate
    found = [
        _opening(every[-1], name, np.where(body, dug_at, np.nan))
        for name, body in _bodies(every[0], dug_at).items()
    ]
    found.sort(key=lambda each: (each.first_dug, each.name))
    return _with_limits(every[0], found) if found else []


def _bodies(stage: Stage, dug_at: Array) -> dict[str, Mask]:
    """By name. The parts into which a structure divides one region are one body."""
    grid, mesh, is_dug = stage.grid, stage.mesh, np.isfinite(dug_at)
    labels = connected(len(grid.points), grid.edges[grid.element_edges[is_dug].ravel()])
    of_elements, bodies = labels[grid.triangles[:, 0]], dict[str, Mask]()
    for label in np.unique(of_elements[is_dug]):
        body = is_dug & (of_elements == label)
        first = body & (dug_at == dug_at[body].min())
        if (region := mesh.dug_by[first].max()) != NONE:
            name = stage.case.regions[region].name
        else:
            name = stage.case.structures[mesh.hollow[first].max()].name
        bodies[name] = body | bodies.get(name, body)
    return bodies


def _opening(last_stage: Stage, name: str, dug_at: Array) -> Opening:
    """It is lined when the last structure is built in it, if they then cover most of its face."""
    grid, body, structures = last_stage.grid, np.isfinite(dug_at), last_stage.case.structures
    touches = grid.nodes_of(body)[grid.triangles].any(axis=1)
    built = {
        int(number): time
        for number in set(last_stage.structure[touches]) - {NONE}
        if (time := structures[number].install) is not None and time >= np.nanmin(dug_at)
    }
    outline = grid.faces_between(last_stage.present & ~body, body)
    bare = grid.faces_between(last_stage.soil, body & ~last_stage.present)
    is_covered = bare.lengths.sum() <= _MOST_BARE_SHARE * outline.lengths.sum()
    linings = [time for time in built.values() if time >= np.nanmax(dug_at)]
    elements = body | np.isin(last_stage.structure, list(built))
    return Opening(name, elements, dug_at, max(linings) if linings and is_covered else np.inf)


def _with_limits(stage: Stage, found: list[Opening]) -> list[Opening]:
    case, mesh, grid = stage.case, stage.mesh, stage.grid
    sections = [each for each in case.sections if each.allowable]
    nodes = [grid.points[grid.nodes_of(each.elements)] for each in found]
    nearest = [
        np.argmin([_distances(stage, one, each).min() for each in nodes]) for one in sections
    ]
    limited = []
    for number, opening in enumerate(found):
        inside: Index = np.unique(mesh.dug_by[np.isfinite(opening.dug_at)])
        regions = tuple(case.regions[n] for n in inside if n != NONE and case.regions[n].allowable)
        own = tuple(each for each, at in zip(sections, nearest, strict=True) if at == number)
        borrowed = () if regions or own else tuple(sections)
        limited.append(replace(opening, regions=regions, sections=own, borrowed=borrowed))
    return limited


def _distances(stage: Stage, owner: Region | Section, points: Array) -> Array:
    if isinstance(owner, Section):
        places = np.linspace(owner.start, owner.end, _POINTS_ON_LINE)
    else:
        own = stage.mesh.dug_by == stage.case.regions.index(owner)
        places = stage.grid.points[stage.grid.nodes_of(own)]
    return np.asarray(KDTree(places).query(points)[0])


def opening_behind(stage: Stage, section: Section) -> Opening | None:
    """That which a section with limits is nearest to."""
    return next((each for each in openings(stage) if section in each.sections), None)

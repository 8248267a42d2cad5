"""The openings that a case plans to dig from day 0 on, and the limits that apply to each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np
from scipy.spatial import KDTree

from fem_heave.arrays import NONE, Array, Mask
from fem_heave.case import Case
from fem_heave.case.site.allowable import WallAllowable
from fem_heave.case.site.ground import BEFORE, Region, Section
from fem_heave.fem.grid import connected
from fem_heave.mesh.model import Mesh
from fem_heave.mesh.stage import Stage
from fem_heave.units import DAY

# Of its outline. A lining may leave a shaft's floor bare, but a floor slab is no lining.
_MOST_BARE_SHARE = 0.5
_POINTS_ON_LINE = 200
# m. The nodes of a lift that a section crosses lie about so near to it.
_CROSSING = 0.25
# Days that are nearer than this are a rounding error apart.
SAME_DAY = 1e-5


@dataclass(frozen=True)
class Excavation:
    """When a connected body of ground is dug, in one or more lifts, and lined. In seconds."""

    first_dug: float
    last_dug: float
    lined: float  # infinite if it never is

    @property
    def is_ever_open(self) -> bool:
        """With all of it dug, and no lining yet."""
        return self.last_dug < self.lined

    def is_open_on(self, day: float) -> bool:
        """After the works of that moment, as a factor of safety is found."""
        return self.first_dug / DAY - SAME_DAY <= day < self.lined / DAY - SAME_DAY

    def is_wholly_open_on(self, day: float) -> bool:
        return self.is_open_on(day) and day >= self.last_dug / DAY - SAME_DAY


@dataclass(frozen=True, eq=False)
class Opening:
    """An excavation as it stands after one of its lifts. Times are in seconds."""

    name: str  # of the lift's region, or of the lining whose inside it is
    excavation: Excavation
    dug: float
    until: float  # the next lift; infinite after the last
    lift: Mask  # the ground that this lift removes
    elements: Mask  # all that is removed by then, with the place of a lining that is still to come
    regions: tuple[Region, ...] = ()  # those of the excavation that have limits
    sections: tuple[Section, ...] = ()  # those whose limits it takes
    lines: tuple[Section, ...] = ()  # those of them to which it is the nearest lift

    @property
    def is_last(self) -> bool:
        return self.until == np.inf

    @property
    def allowables(self) -> list[WallAllowable]:
        owners: list[Region | Section] = [*self.regions, *self.sections]
        return [each.allowable for each in owners if each.allowable]

    def stated(self, limit: str) -> list[float]:
        return [each.limits[limit] for each in self.allowables if limit in each.limits]

    @property
    def unfrozen_in(self) -> set[str]:
        return {name for each in self.allowables for name in each.unfrozen_in}

    def required(
        self, stage: Stage, limit: Literal["thickness", "temperature"], points: Array
    ) -> Array:
        """At points of its face: the stricter of the nearest region's and the nearest section's."""
        found = []
        for owners in (self.regions, self.sections):
            stated = [(each, getattr(each.allowable, limit)) for each in owners]
            stated = [(each, value) for each, value in stated if value is not None]
            found.append(_of_nearest(stage, stated, points))
        return np.asarray((np.fmax if limit == "thickness" else np.fmin)(*found))

    def isotherms(self, stage: Stage, points: Array) -> Array:
        """Of the section that is nearest to each point. Infinite where that states none."""
        stated = [
            (each, np.inf if each.isotherm is None else each.isotherm) for each in self.sections
        ]
        return np.nan_to_num(_of_nearest(stage, stated, points), nan=np.inf, posinf=np.inf)


# Those last found on each mesh, with their case. A case cannot be hashed, so `lru_cache` will not do.
_found: WeakKeyDictionary[Mesh, tuple[Case, list[Opening]]] = WeakKeyDictionary()


def openings(stage: Stage) -> list[Opening]:
    """Of a case that freezes ground or sets limits on a wall, in the order of their digging."""
    case, mesh = stage.case, stage.mesh
    if mesh not in _found or _found[mesh][0] is not case:
        _found[mesh] = case, _openings(case, mesh)
    return _found[mesh][1]


def _openings(case: Case, mesh: Mesh) -> list[Opening]:
    """To build a hollow structure in the ground is to dig its inside."""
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
    found = [each for body in _bodies(every[0], dug_at) for each in _lifts(every, body, dug_at)]
    found.sort(key=lambda each: (each.dug, each.name))
    return _with_sections(every[0], found) if found else []


def _bodies(stage: Stage, dug_at: Array) -> list[Mask]:
    """The parts into which a structure divides one region are one body."""
    grid, mesh, is_dug = stage.grid, stage.mesh, np.isfinite(dug_at)
    links = [grid.edges[grid.element_edges[is_dug].ravel()]]
    for marks in (mesh.dug_by, mesh.hollow):
        for number in np.setdiff1d(marks[is_dug], [NONE]):
            nodes = grid.triangles[is_dug & (marks == number), 0]
            links.append(np.column_stack([nodes, np.full(len(nodes), nodes[0])]))
    labels = connected(len(grid.points), np.vstack(links))[grid.triangles[:, 0]]
    return [is_dug & (labels == label) for label in np.unique(labels[is_dug])]


def _lifts(every: list[Stage], body: Mask, dug_at: Array) -> Iterator[Opening]:
    last = every[-1]
    case, mesh, grid = last.case, last.mesh, last.grid
    # For each element; NaN where nothing is built from day 0 on.
    installs = [np.nan if each.install is None else each.install for each in case.structures]
    built_at = np.array([*installs, np.nan])[last.structure]
    times = np.unique(dug_at[body]).tolist()
    excavation = Excavation(times[0], times[-1], _when_lined(last, body, built_at, times[-1]))
    regions = [case.regions[number] for number in np.setdiff1d(mesh.dug_by[body], [NONE])]
    for dug, until in pairwise([*times, np.inf]):
        lift, removed = body & (dug_at == dug), body & (dug_at <= dug)
        touches = grid.nodes_of(removed)[grid.triangles].any(axis=1)
        linings = last.structure[touches & (built_at >= dug) & (built_at < until)]
        own = [
            n for n in np.setdiff1d(mesh.dug_by[lift], [NONE]) if case.regions[n].excavate == dug
        ]
        yield Opening(
            name=(case.regions[own[0]] if own else case.structures[mesh.hollow[lift].max()]).name,
            excavation=excavation,
            dug=dug,
            until=until,
            lift=lift,
            elements=(removed & ~(built_at < dug)) | np.isin(last.structure, linings),
            regions=tuple(each for each in regions if each.allowable),
        )


def _when_lined(last_stage: Stage, body: Mask, built_at: Array, last_dug: float) -> float:
    """When the last structure is built in it or on its face, if they then cover most of that."""
    grid = last_stage.grid
    touches = grid.nodes_of(body)[grid.triangles].any(axis=1)
    linings = built_at[touches & (built_at >= last_dug)]
    outline = grid.faces_between(last_stage.present & ~body, body)
    bare = grid.faces_between(last_stage.soil, body & ~last_stage.present)
    is_covered = bare.lengths.sum() <= _MOST_BARE_SHARE * outline.lengths.sum()
    return float(linings.max()) if len(linings) and is_covered else np.inf


def _with_sections(stage: Stage, found: list[Opening]) -> list[Opening]:
    """An excavation takes the sections to which it is nearest; if it then has no limits, all."""
    grid = stage.grid
    sections = [each for each in stage.case.sections if each.allowable]
    nodes = [grid.points[grid.nodes_of(each.lift)] for each in found]
    # Of the lifts that a section crosses, the last leaves the wall that it is drawn across.
    nearest = []
    for section in sections:
        distances = np.array([_distances(stage, section, each).min() for each in nodes])
        nearest.append(found[np.flatnonzero(distances <= distances.min() + _CROSSING)[-1]])
    limited = []
    for opening in found:
        pairs = list(zip(sections, nearest, strict=True))
        own = [each for each, lift in pairs if lift.excavation is opening.excavation]
        taken = own if own or opening.regions else sections
        lines = tuple(each for each, lift in pairs if lift is opening)
        limited.append(replace(opening, sections=tuple(taken), lines=lines))
    return limited


def _of_nearest(
    stage: Stage, stated: Sequence[tuple[Region | Section, float]], points: Array
) -> Array:
    """At each point, the value of the nearest owner. NaN if there is none."""
    if not stated:
        return np.full(len(points), np.nan)
    distances = [_distances(stage, owner, points) for owner, _ in stated]
    return np.asarray(np.array([value for _, value in stated])[np.argmin(distances, axis=0)])


def _distances(stage: Stage, owner: Region | Section, points: Array) -> Array:
    if isinstance(owner, Section):
        places = np.linspace(owner.start, owner.end, _POINTS_ON_LINE)
    else:
        own = stage.mesh.dug_by == stage.case.regions.index(owner)
        places = stage.grid.points[stage.grid.nodes_of(own)]
    return np.asarray(KDTree(places).query(points)[0])


def opening_behind(stage: Stage, section: Section) -> Opening | None:
    """That which a section with limits is nearest to."""
    return next((each for each in openings(stage) if section in each.lines), None)

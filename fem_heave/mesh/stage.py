"""What stands at one stage of construction, and the conditions on its edges."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem_heave.arrays import Index, Mask
from fem_heave.case import Case
from fem_heave.case.schema import SIDES
from fem_heave.case.site.boundaries import Boundary
from fem_heave.case.site.ground import BEFORE
from fem_heave.case.site.structures import Strut
from fem_heave.fem.grid import Faces, Grid
from fem_heave.fem.quadratic import Quadratic
from fem_heave.mesh.imported.insides import empty_insides
from fem_heave.mesh.model import NONE, Mesh

# Outer edges of a user's mesh that have no name and are not on its bounding box.
OTHER_EDGES = "other"
# The stages by which a site came to be as it is at BEFORE. At first nothing is dug, and linings
# stand in for the ground that they replace. Then those with a relaxation are bored.
UNDUG, BORED = 3 * BEFORE, 2 * BEFORE
# m. A face that lies on the very end of a stretch, as a step does, is not part of it.
_WITHIN = 1e-9


@dataclass(frozen=True)
class Edge:
    """A named boundary less its stretches, or one of those; with its defaults filled in."""

    name: str
    faces: Faces
    given: Boundary
    support: str
    drained: bool
    excavated: bool = False
    outer: bool = True

    @property
    def whole(self) -> str:
        """The name of the edge that it is, or is a stretch of."""
        return self.given.part_of or self.name

    @property
    def is_free(self) -> bool:
        """Whether it is on the outside of the model, and has no support."""
        return self.outer and self.support == "free"


@dataclass(frozen=True, eq=False)
class Stage:
    """The section just after `time`."""

    case: Case
    mesh: Mesh
    time: float

    @property
    def grid(self) -> Grid:
        return self.mesh.grid

    @cached_property
    def _installed(self) -> Mask:
        """For each structure, and a last entry that NONE picks."""
        installed = []
        for structure in self.case.structures:
            is_bored = self.time == BORED and structure.relaxation is not None
            stands = not is_bored if structure.install is None else structure.install <= self.time
            installed.append(stands)
        return np.array([*installed, False])

    def of_structures(self, holds: list[bool]) -> Mask:
        """The elements of those that stand, and of which something holds."""
        return np.array([*holds, False])[self.structure]

    @cached_property
    def structure(self) -> Index:
        return np.where(self._installed[self.mesh.structure], self.mesh.structure, NONE)

    @cached_property
    def material(self) -> Index:
        """NONE where there is nothing."""
        case, mesh = self.case, self.mesh
        dug = [each.excavate is not None and each.excavate <= self.time for each in case.regions]
        is_gone = np.array([*dug, False])[mesh.dug_by] | self._installed[mesh.hollow] | self.bored
        ground = np.where(is_gone, NONE, mesh.ground)
        built = [case.material_number(structure.material) for structure in case.structures]
        return np.where(self.structure == NONE, ground, np.array([*built, NONE])[self.structure])

    @cached_property
    def bored(self) -> Mask:
        """The places of linings with a relaxation, once the ground has lost its support there."""
        bored = [
            each.relaxation is not None and self.time >= BORED for each in self.case.structures
        ]
        return np.array([*bored, False])[self.mesh.structure]

    @cached_property
    def present(self) -> Mask:
        return np.asarray(self.material != NONE)

    @cached_property
    def added(self) -> Mask:
        """Structures that were built during the run."""
        return self.of_structures([each.install is not None for each in self.case.structures])

    @cached_property
    def original(self) -> Mask:
        """What still holds the in-situ stress: all but structures that came unstressed."""
        return np.asarray(self.present & ~self.added & ~self.bored)

    @cached_property
    def sliding(self) -> Mask:
        """Structures on which the ground may slide."""
        sliding = self.of_structures([bool(each.contact) for each in self.case.structures])
        relaxes = self.of_structures([each.relaxation is not None for each in self.case.structures])
        return np.asarray(sliding & ~(relaxes & ~self.bored))

    @cached_property
    def quadratic(self) -> Quadratic:
        """With twins for every stage's contacts, so that the nodes keep their numbers."""
        mesh, bonded = self.mesh, self.mesh.quadratic
        in_contact = np.array([*(bool(each.contact) for each in self.case.structures), False])
        if not (self.case.mechanical and in_contact.any()):
            return bonded
        own = in_contact[mesh.structure]
        outside = [mesh.structure != number for number in np.flatnonzero(in_contact)]
        on_outlines = [np.intersect1d(bonded.cells[each], bonded.cells[~each]) for each in outside]
        twinned = np.unique(np.concatenate(on_outlines))
        # Structures stay bonded to one another.
        splits = np.intersect1d(twinned, bonded.cells[own & self.sliding])
        parted = np.isin(bonded.cells, splits) & (self.structure != NONE)[:, None]
        return Quadratic(mesh.grid, twinned, parted)

    @cached_property
    def struts(self) -> dict[int, Strut]:
        """Those in place, by their position in the case."""
        in_place = {}
        for number, strut in enumerate(self.case.struts if self.case.mechanical else []):
            start = BEFORE if strut.install is None else strut.install
            if start <= self.time < (np.inf if strut.remove is None else strut.remove):
                in_place[number] = strut
        return in_place

    def is_hollow(self, number: int) -> bool:
        """Of a structure. In a user's mesh, it is if it has an empty inside."""
        return self._hollow[number]

    @cached_property
    def _hollow(self) -> list[bool]:
        case = self.case
        return [
            bool(empty_insides(case, self.mesh, number) if case.mesh.file else structure.hollow)
            for number, structure in enumerate(case.structures)
        ]

    @cached_property
    def conducting(self) -> Mask:
        """All but the insides of freeze pipes."""
        return np.asarray(self.present & (self.mesh.pipes == NONE))

    @cached_property
    def soil(self) -> Mask:
        return np.asarray(self.conducting & np.isin(self.material, list(self.case.soils)))

    def pipe_faces(self, group: int) -> Faces:
        """The walls of a group of pipes, seen from the ground."""
        if (line := self.mesh.pipe_curves.get(self.case.pipes[group].name)) is not None:
            return self.grid.faces_on(line, self.conducting)
        return self.grid.faces_between(self.conducting, self.present & (self.mesh.pipes == group))

    def edges_named(self, name: str) -> list[Edge]:
        """An edge with all its stretches, or one stretch."""
        return [edge for edge in self.edges if name in (edge.name, edge.whole)]

    def faces_of(self, name: str) -> Faces:
        """Of an outer edge with all its stretches, or of one stretch."""
        own = [edge.faces for edge in self.edges_named(name) if edge.outer]
        nothing = np.zeros(0, int)
        elements = np.concatenate([nothing, *(faces.elements for faces in own)])
        sides = np.concatenate([nothing, *(faces.sides for faces in own)])
        return Faces(self.grid, elements, sides)

    @cached_property
    def edges(self) -> list[Edge]:
        """Stretches come after the rest, so that they win at a node that both hold."""
        wholes, stretches = [], []
        for edge in self._whole_edges():
            left = np.ones(len(edge.faces), bool)
            for name, given in self.case.stretches.items():
                if given.part_of == edge.name and (own := _within(edge.faces, given)).any():
                    stretches.append(_stretch(edge, name, edge.faces[own], given))
                    left &= ~own
            if left.any():
                wholes.append(replace(edge, faces=edge.faces[left]))
        return wholes + stretches

    def _whole_edges(self) -> list[Edge]:
        case, curves, outer = self.case, self.mesh.curves, self.grid.faces_between(self.present)
        # Where curves overlap, the one that the case describes wins over the one left to its defaults.
        described = np.concatenate([[], *(curves.get(name, []) for name in case.boundaries)])
        edges = []
        for name, curve in curves.items():
            own = curve if name in case.boundaries else np.setdiff1d(curve, described)
            faces = self.grid.faces_on(own, self.present)
            on_outside = np.isin(faces.edges, outer.edges)
            if on_outside.any():
                edges.append(self._edge(name, faces[on_outside]))
            if name in case.boundaries and not on_outside.all():
                given = case.boundary(name)
                support = given.support or "free"
                drained = given.water == "drained" or given.head is not None
                edges.append(Edge(name, faces[~on_outside], given, support, drained, outer=False))
        named = np.concatenate([[], *(edge.faces.edges for edge in edges)])
        rest = outer[~np.isin(outer.edges, named)]
        names, is_dug = np.full(len(rest), OTHER_EDGES, dtype=object), rest.neighbours != NONE
        names[is_dug] = "dug"
        for number, region in enumerate(case.regions):
            names[is_dug & (self.mesh.dug_by[rest.neighbours] == number)] = f"{region.name}.face"
        for number, structure in enumerate(case.structures):
            inside = ~is_dug | (self.mesh.hollow[rest.neighbours] == number)
            # A lining cast against an excavated face takes over its place, whatever the two are called.
            inside |= self.added[rest.elements]
            names[inside & (self.structure[rest.elements] == number)] = f"{structure.name}.inside"
        return edges + [self._edge(name, rest[names == name]) for name in dict.fromkeys(names)]

    def _edge(self, name: str, faces: Faces) -> Edge:
        given = self.case.boundary(name)
        on_axis = self.grid.axisymmetric and not self.grid.points[faces.nodes, 0].any()
        if given.symmetry or on_axis:
            return Edge(name, faces, given, "roller", drained=False)
        on_box = np.any([self.mesh.on_side(side, faces.edges) for side in SIDES[1:]], axis=0).all()
        is_held = name in SIDES[1:] or (on_box and name != "top")
        support = given.support or ("roller" if is_held else "free")
        excavated = (faces.neighbours != NONE).all()
        return Edge(name, faces, given, support, given.water != "sealed", excavated)


def _within(faces: Faces, stretch: Boundary) -> Mask:
    own = np.ones(len(faces), bool)
    for axis, (low, high) in stretch.spans:
        own &= (low + _WITHIN < faces.middles[:, axis]) & (faces.middles[:, axis] < high - _WITHIN)
    return own


def _stretch(edge: Edge, name: str, faces: Faces, given: Boundary) -> Edge:
    drained = given.water != "sealed" if given.given("water", "head") else edge.drained
    support = given.support or edge.support
    return replace(edge, name=name, faces=faces, given=given, support=support, drained=drained)


def stages(case: Case, mesh: Mesh) -> list[Stage]:
    """Every stage that the analysis reaches, in order."""
    times = {0.0, *(time for time in case.construction_times if time < case.analysis.duration)}
    return [Stage(case, mesh, time) for time in sorted(times)]

"""An opening's face and the ground round it at one stage, as if the opening were dug."""

from functools import cached_property

import numpy as np

from fem_heave.arrays import NONE, Array, Index, Mask
from fem_heave.case.schema import SIDES
from fem_heave.fem.grid import Faces, connected
from fem_heave.mesh.openings import Opening
from fem_heave.mesh.outline import mirrors_touched
from fem_heave.mesh.stage import Edge, Stage

# m. A node that is less far below the water table lies on it.
_ON_WATER_TABLE = 1e-6


class Surroundings:
    """Masks named for soil are of elements, and the others are of nodes."""

    def __init__(self, stage: Stage, opening: Opening) -> None:
        self.stage, self.opening, self.grid = stage, opening, stage.grid
        case, grid = stage.case, stage.grid
        levels, top = grid.points[:, 1], stage.mesh.bounds[1, 1]
        self.water_pressure = case.pore_pressure_at(levels, top)
        self.wet: Mask = np.ones(len(levels), bool)
        if case.has_weight:
            self.wet = case.pore_pressure_at(levels + _ON_WATER_TABLE, top) > 0
        # Where a wall can be. Over a submerged opening that takes in the dry ground, which is then
        # its roof. Otherwise the face itself is dry there, and the wall may end at the water table.
        self.in_reach = self.wet | self.wet[grid.triangles[opening.elements]].all()
        self.soil = stage.soil & ~opening.elements & self.in_reach[grid.triangles].any(axis=1)
        declared = [case.material_number(name) for name in opening.unfrozen_in]
        # That which may stay unfrozen, and that which needs a wall.
        self.tight_soil = self.soil & np.isin(stage.material, declared)
        self.pervious_soil = self.soil & ~self.tight_soil

        face = grid.faces_between(stage.soil & ~opening.elements, opening.elements)
        self.face = face[np.asarray(self.wet[face.nodes].any(axis=1))]
        self.is_unlined = stage.structure[self.face.neighbours] == NONE

    def nodes_on(self, faces: Faces, among: Mask) -> Mask:
        """Those below the water table, on the faces that belong to those elements."""
        nodes = np.zeros(len(self.wet), bool)
        nodes[faces.nodes[among[faces.elements]]] = True
        return nodes & self.wet

    def edges_of(self, elements: Mask) -> Index:
        """Each once, by its two nodes."""
        is_used = np.zeros(len(self.grid.edges), bool)
        is_used[self.grid.element_edges[elements]] = True
        return np.asarray(self.grid.edges[is_used])

    @cached_property
    def soil_edges(self) -> Index:
        return self.edges_of(self.soil)

    @cached_property
    def pervious_edges(self) -> Index:
        return self.edges_of(self.pervious_soil)

    @cached_property
    def groundwater(self) -> Mask:
        """Where it enters the model: at the drained edges, below the water table."""
        return self._on_edges([each for each in self.stage.edges if each.drained]) & self.wet

    @cached_property
    def aquifer(self) -> Mask:
        """That, and the far end of the pervious soil, which goes on beyond a sealed side or a mirror."""
        centre = self.grid.centroids[self.opening.elements].mean(axis=0)
        distance = np.linalg.norm(self.grid.points - centre, axis=1)
        distance *= self.grid.nodes_of(self.pervious_soil) & self.wet
        return np.asarray(self.groundwater | (distance == (distance.max() or np.inf)))

    @cached_property
    def dry_surface(self) -> Mask:
        """Where the ground ends, above a submerged opening."""
        return self._on_edges(self.stage.edges) & self.in_reach & ~self.wet

    def _on_edges(self, edges: list[Edge]) -> Mask:
        nodes = np.zeros(len(self.wet), bool)
        for edge in edges:
            if edge.outer and not edge.given.symmetry:
                faces = self._to_outside(edge)
                nodes[faces.nodes[self.soil[faces.elements]]] = True
        return nodes

    def _to_outside(self, edge: Edge) -> Faces:
        """Less dug faces, the axis, and the pipes that a user's mesh leaves as holes."""
        stage, faces = self.stage, edge.faces
        kept = faces.neighbours == NONE
        if self.grid.axisymmetric:
            kept &= faces.middles[:, 0] > 0
        for curve in stage.mesh.pipe_curves.values():
            kept &= ~np.isin(faces.edges, curve)
        return faces[kept]

    @cached_property
    def copies(self) -> int:
        """Of the modelled part in the whole opening, which may cross planes of symmetry."""
        grid = self.grid
        points = grid.points[grid.nodes_of(self.opening.elements)]
        crossed = mirrors_touched(self.stage.case, self.stage.mesh, points)
        top, bottom, left, right = (side in crossed for side in SIDES)
        return int((1 + (top or bottom)) * (1 + ((left or right) and not grid.axisymmetric)))


def flooded(edges: Index, porous: Mask, *starts: Mask) -> list[Mask]:
    """For each set of starts, the porous nodes that a chain of such nodes joins to one."""
    labels = connected(len(porous), edges[porous[edges[:, 0]] & porous[edges[:, 1]]])
    reached = []
    for start in starts:
        is_reached = np.zeros(len(porous), bool)
        is_reached[labels[start & porous]] = True
        reached.append(is_reached[labels] & porous)
    return reached


def node_lengths(stage: Stage) -> Array:
    """The root of the area that is lumped at each node."""
    grid = stage.grid
    return np.sqrt(grid.to_nodes(np.repeat(grid.areas[:, None] / 3, 3, axis=1)))

"""The traction that the ground puts on a structure.

It comes from the nodal forces that hold the structure's own stress in equilibrium. So it balances
the section forces, and counts from when the structure was built, whatever the soil did before.
"""

import numpy as np

from fem_heave.arrays import Array
from fem_heave.fem.elasticity import nodal_forces
from fem_heave.mesh.model import NONE
from fem_heave.results.measure.structures.outline import StructureOutline
from fem_heave.results.snapshot import GroundSnapshot

# An even traction puts this many times as much force on a face's middle node as on each end.
_MIDDLE_TO_END = 4


class Contact:
    def __init__(self, outline: StructureOutline) -> None:
        stage = outline.stage
        self._quadratic = quadratic = stage.quadratic
        self._elements = np.flatnonzero(outline.elements)
        self._derivatives = quadratic.derivatives[self._elements]
        self.faces = faces = outline.faces[outline.in_contact]
        self.areas = faces.end_areas.sum(axis=1)
        nodes = quadratic.face_nodes(faces)
        self._ends, self._middles = nodes[:, :2], nodes[:, 2]

        depths = stage.grid.depth(stage.grid.points[faces.nodes])
        self._end_to_middle = depths / depths.mean(axis=1, keepdims=True) / _MIDDLE_TO_END
        meeting = np.bincount(faces.nodes.ravel(), np.repeat(faces.lengths, 2))
        self._end_shares = faces.lengths[:, None] / meeting[faces.nodes]
        # These nodes also bear a support's reaction, another structure, or the relief of digging.
        bears_more = outline.supported | (outline.faces.neighbours != NONE)
        shared = outline.faces.nodes[bears_more & ~outline.in_contact]
        self._end_shares[np.isin(faces.nodes, shared)] = 0

    def tractions(self, ground: GroundSnapshot) -> Array:
        """The mean force per area on each face, in x and y."""
        forces, ends = self._nodal_forces(ground), self._ends
        on_middles = forces[self._middles]
        # An end node serves two faces. Each takes what its own middle implies, so that a corner
        # does not mix them, and they share the rest.
        implied = self._end_to_middle[..., None] * on_middles[:, None]
        np.subtract.at(forces, ends, implied)
        on_ends = implied + self._end_shares[..., None] * forces[ends]
        return np.asarray((on_middles + on_ends.sum(axis=1)) / self.areas[:, None])

    def _nodal_forces(self, ground: GroundSnapshot) -> Array:
        """What acts on the structure from outside, other than struts, at quadratic nodes."""
        quadratic, own = self._quadratic, self._elements
        cells, weights = quadratic.cells[own], quadratic.weights[own]
        stress, no_pore_pressure = ground.stress_change[own], np.zeros_like(weights)
        node_count = len(quadratic.points)
        exerted = nodal_forces(
            cells, self._derivatives, weights, stress, no_pore_pressure, node_count
        )
        # An element's weight falls on its three middle nodes.
        own_weight = ground.added_unit_weight[own] * quadratic.grid.volumes[own]
        np.subtract.at(exerted[:, 1], cells[:, 3:], own_weight[:, None] / 3)
        return np.asarray(-exerted - ground.strut_loads)

"""The faces of a structure, and what each of them touches."""

import numpy as np

from fem_heave.arrays import Index, Mask
from fem_heave.fem.grid import Faces
from fem_heave.mesh.model import NONE
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.lines import is_loop, stretches

# rad. Faces that turn by less are in line, even in a file of single precision.
_STRAIGHT = 3e-4


class StructureOutline:
    """The masks have an entry for each of `faces`, which have the structure on their left."""

    def __init__(self, stage: Stage, number: int) -> None:
        self.stage = stage
        self.elements: Mask = stage.structure == number
        self.faces = faces = stage.grid.faces_between(self.elements)
        ground = stage.present & (stage.structure == NONE)
        self.in_contact: Mask = np.append(ground, False)[faces.neighbours]
        self.supported = np.zeros(len(faces), bool)
        self.on_mirror = np.zeros(len(faces), bool)
        for edge in stage.edges:
            on_edge = np.isin(faces.edges, edge.faces.edges)
            self.supported |= on_edge & (edge.support != "free")
            self.on_mirror |= on_edge & edge.given.symmetry
        # The face before and the face after each. At a corner, that is the face itself.
        self.beside: Index = _faces_beside(faces)
        turns = np.abs((faces.tangents[self.beside] * faces.normals).sum(axis=2))
        is_itself = self.beside == np.arange(len(faces))
        # Chords of a curve, which are in line with neither neighbour.
        is_kinked = ((turns > _STRAIGHT) | is_itself).all(axis=0)
        self.is_curved: Mask = is_kinked & ~is_itself.all(axis=0)


def _faces_beside(faces: Faces) -> Index:
    beside = np.tile(np.arange(len(faces)), (2, 1))
    for stretch in stretches(faces):
        beside[0, stretch[1:]], beside[1, stretch[:-1]] = stretch[:-1], stretch[1:]
        if is_loop(faces, stretch):
            beside[0, stretch[0]], beside[1, stretch[-1]] = stretch[-1], stretch[0]
    return beside

"""The rows of a structure's profile, and the cuts that belong to each."""

import numpy as np
from scipy.spatial import KDTree

from fem_heave.arrays import Array
from fem_heave.results.measure.lines import chain
from fem_heave.results.measure.structures.cuts import Cuts
from fem_heave.results.measure.structures.outline import StructureOutline


class Stations:
    """They lie at the middle of faces, anticlockwise round the structure.

    They are on every face that touches the ground, and on one face of any member that does not.
    """

    def __init__(self, outline: StructureOutline, cuts: Cuts) -> None:
        faces, self._outline, self._cuts = outline.faces, outline, cuts
        is_reference = np.zeros(len(faces), bool)
        is_reference[cuts.starts[cuts.is_middle & cuts.from_reference_face]] = True
        stations = np.flatnonzero(outline.in_contact | is_reference)
        order, self.lines = chain(faces.nodes[stations])
        self._stations = stations = stations[order]
        self.faces, self.on_reference_face = faces[stations], is_reference[stations]

        # Each cut from a node counts toward the nearest station on the reference face.
        self._from_nodes = np.flatnonzero(~cuts.is_middle & is_reference.any())
        depths = np.where(cuts.from_reference_face, 0, cuts.thickness)
        places = (cuts.points - depths[:, None] * faces.normals[cuts.starts])[self._from_nodes]
        references = np.flatnonzero(self.on_reference_face)
        self._nearest = references[KDTree(self.faces.middles[references]).query(places)[1]]

    def of_contact(self, values: Array) -> Array:
        """From the faces that touch the ground."""
        on_outline = np.full(len(self._outline.faces), np.nan)
        on_outline[self._outline.in_contact] = values
        return on_outline[self._stations]

    def of_cuts(self, values: Array) -> Array:
        """From the cut that starts at each."""
        on_outline, is_middle = np.full(len(self._outline.faces), np.nan), self._cuts.is_middle
        on_outline[self._cuts.starts[is_middle]] = values[is_middle]
        return on_outline[self._stations]

    def peaks(self, values: Array, is_moment: bool) -> Array:
        """The value furthest from zero along each reference station's face, its ends included."""
        if is_moment:
            values = np.where(self._cuts.from_reference_face, values, -values)
        highest = np.where(self.on_reference_face, self.of_cuts(values), np.nan)
        lowest = highest.copy()
        np.fmax.at(highest, self._nearest, values[self._from_nodes])
        np.fmin.at(lowest, self._nearest, values[self._from_nodes])
        return np.where(highest >= -lowest, highest, lowest)

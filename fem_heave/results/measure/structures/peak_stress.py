"""The greatest tension and compression in a structure.

The stress at a point of a sharp corner grows without bound as the elements shrink, and no design
rests on it. A member is judged by its membrane plus bending stress, and all else by a mean.
"""

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.results.measure.structures.cuts import Cuts
from fem_heave.results.measure.structures.outline import StructureOutline
from fem_heave.results.measure.structures.section_forces import Sections
from fem_heave.results.measure.structures.stress_means import DiscMeans, FaceMeans
from fem_heave.results.summary import Place


class PeakStress:
    def __init__(self, outline: StructureOutline, cuts: Cuts, length: float) -> None:
        """`length` is that of the means."""
        self._length, faces = length, outline.faces
        self._means = DiscMeans(outline, length), FaceMeans(outline, length)
        self._is_member = ~_is_in_tip(outline, cuts, length)
        centres = cuts.centres[self._is_member]
        self._points = np.vstack([centres, *(each.points for each in self._means)])
        elements = [faces.elements[cuts.starts[self._is_member]]]
        elements += [each.elements for each in self._means]
        self._sizes = outline.stage.grid.sizes[np.concatenate(elements)]

    def of(self, stress: Array, sections: Sections) -> dict[str, tuple[float, Place | None]]:
        """Tension and compression in Pa, each with its place. NaN until the structure is built."""
        if not len(self._points):
            return dict.fromkeys(("tension", "compression"), (np.nan, None))
        means = [each.of(stress) for each in self._means]
        least = [sections.least[self._is_member], *(each.min(axis=1) for each in means)]
        greatest = [sections.greatest[self._is_member], *(each.max(axis=1) for each in means)]
        return {
            "tension": self._peak(-np.concatenate(least)),
            "compression": self._peak(np.concatenate(greatest)),
        }

    def _peak(self, values: Array) -> tuple[float, Place]:
        where = int(values.argmax())
        x, y = self._points[where]
        length = None if where < self._is_member.sum() else self._length
        place = Place(x_m=x, y_m=y, element_size_m=self._sizes[where], averaged_over_m=length)
        return max(0.0, float(values[where])), place


def _is_in_tip(outline: StructureOutline, cuts: Cuts, length: float) -> Mask:
    """Whether a cut's two faces meet within `length`. Cuts there are as thin as the mesh is fine."""
    faces = outline.faces
    sine = np.abs((faces.tangents[cuts.starts] * faces.normals[cuts.fars]).sum(axis=1))
    return np.asarray((cuts.thickness < length * sine) & ~outline.is_curved[cuts.starts])

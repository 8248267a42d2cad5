"""Means of a structure's stress over a physical length, for what no section of a member shows.

That is a massive body, a joint, a bearing, and the inner face of a thick ring.
"""

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.spatial import KDTree

from fem_heave.arrays import Array, Index, Sparse
from fem_heave.fem.quadratic import gauss_weights_at, middle_of
from fem_heave.mesh.model import mirrored
from fem_heave.mesh.outline import symmetry_sides
from fem_heave.results.measure.stress import principal, resolved
from fem_heave.results.measure.structures.averaging import MovingAverage
from fem_heave.results.measure.structures.outline import StructureOutline

# Samples across a disc. With a rim that fades over one spacing, its area is then right to 1 %.
_SAMPLES_ACROSS = 6
# An element that needs more parts to a side is far larger than a disc, and its stress is even.
_MOST_PARTS = 12


class DiscMeans:
    """The mean stress in the part of a disc that lies in the structure, at each point of its face."""

    def __init__(self, outline: StructureOutline, diameter: float) -> None:
        stage, faces = outline.stage, outline.faces
        self.points = np.vstack([faces.middles, stage.grid.points[faces.nodes[:, 0]]])
        self.elements = np.tile(faces.elements, 2)
        self._own = np.flatnonzero(outline.elements)
        self._direct, self._shear = _disc_weights(outline, self.points, diameter)

    def of(self, stress: Array) -> Array:
        """The three principal stresses of each mean."""
        at_points = stress[self._own].reshape(-1, 4)
        means = np.column_stack([self._direct @ at_points[:, :3], self._shear @ at_points[:, 3]])
        return principal(means)


class FaceMeans:
    """The stress at the surface, as a mean along it, where curvature concentrates it.

    That is along a curved face, and round the axis. In a thick ring it is more than membrane plus
    bending stress, which is linear through the thickness.
    """

    def __init__(self, outline: StructureOutline, length: float) -> None:
        self._has_hoops = outline.stage.grid.axisymmetric
        among = ~outline.on_mirror & (outline.is_curved | self._has_hoops)
        self._faces = faces = outline.faces[among]
        self._is_curved = outline.is_curved[among]
        self.points, self.elements = faces.middles, faces.elements
        self._weights = gauss_weights_at(middle_of(faces))
        self._average = MovingAverage(outline.stage, faces, length)

    def of(self, stress: Array) -> Array:
        """Along the face, and round the axis; zero where either does not count."""
        faces = self._faces
        at_faces = np.einsum("fq,fqc->fc", self._weights, stress[faces.elements])
        along = self._average.of_normal(resolved(at_faces, faces.tangents, faces.tangents))
        hoop = self._average.of_normal(at_faces[:, 2])
        return np.column_stack([along * self._is_curved, hoop * self._has_hoops])


def _disc_weights(outline: StructureOutline, centres: Array, size: float) -> tuple[Sparse, Sparse]:
    """From the integration points to the discs: for direct stresses, and for the shear stress."""
    stage, spacing = outline.stage, size / _SAMPLES_ACROSS
    own = np.flatnonzero(outline.elements)
    elements, barycentric, areas = _samples(stage.grid.sizes[own] / spacing)
    corners = stage.grid.points[stage.grid.triangles[own[elements]]]
    tree = KDTree(np.einsum("sa,sac->sc", barycentric, corners))
    columns = 3 * elements[:, None] + np.arange(3)
    weights = gauss_weights_at(barycentric) * (areas * stage.grid.areas[own[elements]])[:, None]
    rows = np.repeat(np.arange(len(elements)), 3)
    to_samples = csr_array(
        (weights.ravel(), (rows, columns.ravel())), shape=(len(elements), 3 * len(own))
    )

    # What a disc holds beyond a mirror, its image holds before it, with the other sign of shear.
    images = [(centres, 1)]
    for side in symmetry_sides(stage.case, stage.mesh):
        images += [(mirrored(each, side, stage.mesh.bounds), -sign) for each, sign in images]
    direct = shear = csr_array((len(centres), 3 * len(own)))
    for points, sign in images:
        near = KDTree(points).sparse_distance_matrix(
            tree, (size + spacing) / 2, output_type="ndarray"
        )
        within = ((size / 2 - near["v"]) / spacing + 1 / 2).clip(0, 1)
        part = csr_array((within, (near["i"], near["j"])), shape=(len(centres), len(elements)))
        part = part @ to_samples
        direct, shear = direct + part, shear + sign * part
    totals = direct.sum(axis=1)
    scale = diags_array(np.divide(1, totals, out=np.zeros(len(totals)), where=totals > 0))
    return csr_array(scale @ direct), csr_array(scale @ shear)


def _samples(spacings: Array) -> tuple[Index, Array, Array]:
    """Splits elements that are so many spacings large into equal triangles.

    Gives each one's element, the barycentric coordinates of its centre, and its share of the area.
    """
    parts = np.ceil(spacings).clip(1, _MOST_PARTS).astype(int)
    elements, centres = [np.zeros(0, int)], [np.zeros((0, 3))]
    for count in np.unique(parts).tolist():
        lattice = [
            (i + shift / 3, j + shift / 3, count - i - j - 2 * shift / 3)
            for shift in (1, 2)  # those that point as the element does, and those between them
            for i in range(count)
            for j in range(count + 1 - shift - i)
        ]
        own = np.flatnonzero(parts == count)
        elements.append(np.repeat(own, len(lattice)))
        centres.append(np.tile(np.array(lattice) / count, (len(own), 1)))
    owners = np.concatenate(elements)
    return owners, np.vstack(centres), 1.0 / parts[owners] ** 2

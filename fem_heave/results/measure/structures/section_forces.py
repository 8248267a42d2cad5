"""Thrust, shear and bending moment on cuts through a structure, and the stresses that they mean."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from fem_heave.arrays import Array, Index, Sparse
from fem_heave.fem.grid import SIDE_ENDS, Faces
from fem_heave.fem.quadratic import GAUSS, gauss_weights_at
from fem_heave.results.measure.points import Points
from fem_heave.results.measure.structures.cuts import Cuts
from fem_heave.results.measure.structures.outline import StructureOutline

# From −1 at the face to 1 at the far side. Eight points follow the stress across several elements.
_LEVELS, _LEVEL_WEIGHTS = np.polynomial.legendre.leggauss(8)
# The weights of a line's start, end and middle.
_SIMPSON = np.array([1, 1, 4]) / 6
# At the middle of a rectangular section, the shear stress is so many times its mean.
_PEAK_OVER_MEAN_SHEAR = 1.5


@dataclass(frozen=True)
class Sections:
    """For each cut. Forces are in kN and kN·m per metre, and stresses in Pa."""

    forces: dict[str, Array]
    least: Array  # of the principal stresses on the cut; compression is positive
    greatest: Array


class SectionForces:
    """Thrust is compression. A positive moment compresses the face that the cut starts from.

    The stress at a point is inexact in a thin lining, and unbounded in a corner. The forces are
    therefore found by virtual work, as ∫σ:ε(v) dV, where v moves all that lies ahead of the cut as
    a rigid body. That is the sum of the loads on that side, which equilibrium makes exact.
    """

    def __init__(self, outline: StructureOutline, cuts: Cuts) -> None:
        self._cuts, stage = cuts, outline.stage
        normals = outline.faces.normals[cuts.starts]
        self._resultants = _resultants(outline, cuts)
        self._smoothing = _smoothing(outline, cuts)
        self._through, self._taper = None, np.zeros(len(normals))
        if stage.grid.axisymmetric:
            depths = cuts.thickness[:, None] * (1 + _LEVELS) / 2
            through = cuts.points[:, None] - depths[..., None] * normals[:, None]
            self._through = Points(stage, through.reshape(-1, 2), outline.elements)
            # By how much the radius at the face exceeds that at the cut's centre, as a share.
            self._taper = cuts.points[:, 0] / through[..., 0].mean(axis=1) - 1

    def of(self, stress: Array) -> Sections:
        """σ = N/t ± 6M/t² at the faces, and τ = 1.5 V/t midway between them."""
        cuts, thickness, taper = self._cuts, self._cuts.thickness, self._taper
        resultants = (self._resultants @ stress.ravel()).reshape(-1, 3)
        thrust, shear, moment = (self._smoothing @ resultants).T
        # The other half of a member that a mirror splits doubles its thrust, and cancels the rest.
        even, odd = 1.0 + cuts.ends_on_mirror, 1.0 - cuts.ends_on_mirror
        # Round an axis, a section is wider at its outer end, so that an even stress has a moment.
        moment = odd * (moment - taper * thrust * thickness / 6) / (1 - taper**2 / 3)
        bending = 6 * moment / thickness**2
        membrane = thrust / thickness - taper * bending / 3
        radius = np.hypot(membrane / 2, _PEAK_OVER_MEAN_SHEAR * odd * shear / thickness)
        stresses = [membrane + sign * bending for sign in (1, -1)]
        stresses += [membrane / 2 + sign * radius for sign in (1, -1)]
        forces = {
            "thrust_kN_per_m": even * thrust,
            "shear_kN_per_m": odd * shear,
            "moment_kNm_per_m": moment,
        }
        if self._through:
            hoop = self._through.stress(stress)[:, 2].reshape(len(thickness), len(_LEVELS))
            mean, slope = hoop @ _LEVEL_WEIGHTS / 2, 3 / 2 * hoop @ (_LEVELS * _LEVEL_WEIGHTS)
            forces["hoop_thrust_kN_per_m"] = self._smoothing @ (even * thickness * mean)
            stresses += [mean + sign * odd * slope for sign in (1, -1)]
        return Sections(
            {name: values / 1e3 for name, values in forces.items()},
            np.fmin.reduce(stresses),
            np.fmax.reduce(stresses),
        )


class _RigidMotions:
    """Three for each cut: along its member, across it, and turning about the cut's centre."""

    def __init__(self, faces: Faces, cuts: Cuts) -> None:
        self._along, self._across = faces.tangents[cuts.starts], faces.normals[cuts.starts]
        self._centres = cuts.centres

    def at(self, cuts: Index, points: Array) -> Array:
        """From points of shape (cuts, any, 2) to displacements of shape (cuts, any, 3, 2)."""
        along, across = self._along[cuts, None], self._across[cuts, None]
        offsets = points - self._centres[cuts, None]
        level, ahead = ((offsets * each).sum(axis=2, keepdims=True) for each in (across, along))
        return np.stack(np.broadcast_arrays(along, across, level * along - ahead * across), axis=2)


def _resultants(outline: StructureOutline, cuts: Cuts) -> Sparse:
    """From the stresses, flattened, to the thrust, shear and moment of each cut, per metre."""
    quadratic, grid, band = outline.stage.quadratic, outline.stage.grid, cuts.band
    motions = _RigidMotions(outline.faces, cuts)
    step = 1.0 * (band.ahead > 0)
    step = np.hstack([step, step[:, SIDE_ENDS].mean(axis=2)])
    nodes = quadratic.points[quadratic.cells[band.elements]]
    moves = step[..., None, None] * motions.at(band.cuts, nodes)
    starts = outline.faces[cuts.starts]
    _sharpen(moves, starts, cuts, motions, band.first)
    _sharpen(moves, outline.faces[cuts.fars], cuts, motions, band.last)
    # A pressure bends each chord of a curved face, but not the curve. So the moment is the mean
    # along the chord, which is pl²/24 less than that at its middle. The middle node bears 2pl/3.
    sag = starts.lengths / 16 * (outline.is_curved[cuts.starts] & cuts.is_middle)
    moves[band.first, 3 + starts.sides, 2] -= sag[:, None] * starts.normals

    gradient = np.einsum("eqad,eakc->ekqcd", quadratic.derivatives[band.elements], moves)
    shear = gradient[..., 0, 1] + gradient[..., 1, 0]
    strain = np.stack([gradient[..., 0, 0], gradient[..., 1, 1], gradient[..., 0, 2], shear], 3)
    work = strain * quadratic.weights[band.elements][:, None, :, None]
    if grid.axisymmetric:
        work[..., 2] -= _hoop_work_ahead(outline, cuts, motions)
    work /= grid.depth(cuts.centres)[band.cuts, None, None, None]

    rows = 3 * band.cuts[:, None, None] + np.arange(3)[:, None]
    columns = 12 * band.elements[:, None, None] + np.arange(12)
    rows, columns = (each.ravel() for each in np.broadcast_arrays(rows, columns))
    shape = 3 * len(cuts.starts), 12 * len(grid.triangles)
    return csr_array((work.ravel(), (rows, columns)), shape=shape)


def _sharpen(
    moves: Array, faces: Faces, cuts: Cuts, motions: _RigidMotions, entries: Index
) -> None:
    """Moves each face's middle node, so that an even traction works only ahead of the cut."""
    grid, numbers = faces.grid, np.arange(len(faces))
    ahead = cuts.band.ahead[entries[:, None], SIDE_ENDS[faces.sides]]
    ends = grid.points[faces.nodes]
    crossing = ends[:, 0] + (ahead[:, :1] / -np.diff(ahead)) * (ends[:, 1] - ends[:, 0])
    part = np.stack([crossing, ends[numbers, ahead.argmax(axis=1)]], axis=1)

    def areas_and_points(line: Array) -> tuple[Array, Array]:
        points = np.concatenate([line, line.mean(axis=1, keepdims=True)], axis=1)
        length = np.linalg.norm(line[:, 1] - line[:, 0], axis=1)
        return length[:, None] * _SIMPSON * grid.depth(points), points

    areas, points = areas_and_points(part)
    wanted = np.einsum("fa,fakc->fkc", areas, motions.at(numbers, points))
    areas, _ = areas_and_points(ends)
    at_ends = moves[entries[:, None], SIDE_ENDS[faces.sides]]
    left = wanted - np.einsum("fa,fakc->fkc", areas[:, :2], at_ends)
    own = areas[:, 2] > 0  # a face on the axis bears nothing
    moves[entries[own], 3 + faces.sides[own]] = left[own] / areas[own, 2, None, None]


def _hoop_work_ahead(outline: StructureOutline, cuts: Cuts, motions: _RigidMotions) -> Array:
    """∫σθ vr/r dV over the part of each element ahead of its cut, shape (entries, 3, 3 points)."""
    grid, band = outline.stage.grid, cuts.band
    is_ahead = band.ahead > 0
    is_tip_ahead = is_ahead.sum(axis=1) == 1
    # The cut takes a smaller triangle off the element, at the corner that is alone on its side.
    tip = (is_ahead == is_tip_ahead[:, None]).argmax(axis=1)
    at_tip = np.take_along_axis(band.ahead, tip[:, None], axis=1)
    is_tip = np.eye(3)[tip]
    shares = np.where(is_tip, 1, at_tip / np.where(is_tip, 1, at_tip - band.ahead))
    corners = is_tip[:, None] + shares[..., None] * (np.eye(3) - is_tip[:, None])

    def over(barycentric: Array, areas: Array) -> Array:
        points = barycentric @ grid.points[grid.triangles[band.elements]]
        radial = motions.at(band.cuts, points)[..., 0]
        summed = np.einsum("egk,egq->ekq", radial, gauss_weights_at(barycentric))
        return np.asarray(2 * np.pi / 3 * areas[:, None, None] * summed)

    areas = grid.areas[band.elements]
    whole = over(np.broadcast_to(GAUSS, corners.shape), areas)
    of_tip = over(GAUSS @ corners, areas * shares.prod(axis=1))
    return np.where(is_tip_ahead[:, None, None], of_tip, whole - of_tip)


def _smoothing(outline: StructureOutline, cuts: Cuts) -> Sparse:
    """On a curve, over a cut and its two neighbours. That evens out the chords of the far face."""
    count = len(cuts.starts)
    own, middle_of = np.arange(count), np.full(len(outline.faces), -1)
    middle_of[cuts.starts[cuts.is_middle]] = own[cuts.is_middle]
    beside = middle_of[outline.beside[:, cuts.starts]]
    is_smoothed = cuts.is_middle & outline.is_curved[cuts.starts]
    is_smoothed &= ((beside >= 0) & (beside != own)).all(axis=0)
    columns = np.append(own, np.where(is_smoothed, beside, own))
    weights = np.repeat([1 / 2, 1 / 4, 1 / 4], count)
    return csr_array((weights, (np.tile(own, 3), columns)), shape=(count, count))

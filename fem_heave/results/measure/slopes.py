"""The slope of an edge: its change of level over a physical length.

Beside a load or a footing, the slope at a point grows without bound as the elements shrink. The
difference between two points a stated distance apart, which is what a survey finds, does not.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from fem_heave.arrays import Array, Index, Mask
from fem_heave.fem.grid import CORNER_ANGLE, Faces
from fem_heave.results.measure.lines import chains, is_loop, stretches

# Where a base starts, as a share of its length back from each node. The slope is greatest with an
# end on a kink, which lies at a node, or else with its middle at the steepest place.
_SHIFTS = np.array([0.0, 0.5, 1.0])
# A base reads two components at three nodes of the face at each of its two ends.
_TERMS = 12


@dataclass(frozen=True)
class _Line:
    """Faces in order, between what continues them: their mirror image, or the same loop again."""

    faces: Index
    ends: Array  # (faces, start and end, 2)
    reflections: Array  # (faces, 2, 2), from a face's displacement to that of its image
    is_image: Mask
    own: slice


class Slopes:
    """On bases of one length, laid all along an edge. They go on beyond a plane of symmetry."""

    def __init__(self, faces: Faces, mirrors: Faces, length: float, is_levelled: bool) -> None:
        """With `is_levelled` the level is vertical.

        Otherwise it is square to the chord of each base, and a base stops at a corner.
        """
        self._count = len(faces)
        parts = [
            _bases(_continued(faces, run, mirrors, is_levelled), length, is_levelled)
            for run in (chains(faces.nodes) if is_levelled else stretches(faces))
        ]
        nothing = np.zeros((0, _TERMS), int), np.zeros((0, _TERMS)), np.zeros(0, int), np.zeros(0)
        columns, weights, self._owners, self._lengths = (
            np.concatenate(each) for each in zip(nothing, *parts, strict=True)
        )
        rows = np.repeat(np.arange(len(columns)), _TERMS)
        shape = len(columns), 6 * len(faces)
        self._operator = csr_array((weights.ravel(), (rows, columns.ravel())), shape=shape)
        self._order = np.argsort(self._owners)
        self._firsts = np.searchsorted(self._owners[self._order], np.arange(len(faces)))

    def at_faces(self, moves: Array) -> Array:
        """The steepest of the bases whose middle is on each face, shape (…, faces).

        `moves` has the start, the middle and the end of each face, shape (…, faces, 3, 2).
        """
        if not self._count:
            return np.zeros(moves.shape[:-2])
        slopes = np.abs(self._operator @ moves.reshape(-1, 6 * self._count).T)
        steepest = np.maximum.reduceat(slopes[self._order], self._firsts)
        return np.asarray(steepest.T.reshape(moves.shape[:-2]))

    def length_at(self, face: int) -> float:
        """Less than the stated one where the edge runs for less between its corners."""
        return float(f"{self._lengths[self._order[self._firsts[face]]]:.6g}")


def _continued(faces: Faces, run: Index, mirrors: Faces, is_levelled: bool) -> _Line:
    ends = faces.grid.points[faces.nodes[run]]
    own = run, ends, np.tile(np.eye(2), (len(run), 1, 1)), np.zeros(len(run), bool)

    def beyond(face: int, end: int) -> tuple[Index, Array, Array, Mask]:
        if is_loop(faces, run):
            return own
        node = faces.nodes[face, end]
        for normal in mirrors.normals[(mirrors.nodes == node).any(axis=1)]:
            if is_levelled or abs(normal @ faces.normals[face]) < np.sin(CORNER_ANGLE / 2):
                reflection = np.eye(2) - 2 * np.outer(normal, normal)
                origin = faces.grid.points[node]
                image = origin + (ends[::-1, ::-1] - origin) @ reflection
                return run[::-1], image, own[2] @ reflection, ~own[3]
        return run[:0], ends[:0], own[2][:0], own[3][:0]

    before, after = beyond(run[0], 0), beyond(run[-1], 1)
    laid, points, reflections, is_image = (
        np.concatenate(each) for each in zip(before, own, after, strict=True)
    )
    first = len(before[0])
    return _Line(laid, points, reflections, is_image, slice(first, first + len(run)))


def _bases(line: _Line, length: float, is_levelled: bool) -> tuple[Index, Array, Index, Array]:
    """For each base: the displacements that it reads, their weights, its face and its length."""
    spans = line.ends[:, 1] - line.ends[:, 0]
    lengths = np.linalg.norm(spans, axis=1)
    positions = np.append(0, np.cumsum(lengths))
    # Round a loop, the ends of a longer base would come together again.
    is_round = len(lengths) > len(lengths[line.own]) and not line.is_image.any()
    base = min(length, positions[-1] / 6 if is_round else positions[-1])

    def face_at(places: Array) -> Index:
        return np.asarray(np.searchsorted(positions, places).clip(1, len(lengths)) - 1)

    middles = (positions[:-1] + lengths / 2)[line.own]
    nodes = np.append(positions[line.own.start : line.own.stop + 1], middles)
    starts = np.append(nodes[:, None] - base * _SHIFTS, middles - base / 2)
    starts = starts.clip(0, positions[-1] - base)
    owners = line.faces[face_at(starts + base / 2)]
    # A face near an end of the line has no base about its middle, and takes the nearest.
    owners[-len(middles) :] = line.faces[line.own]

    ends = np.column_stack([starts, starts + base])
    on = face_at(ends)
    share = (ends - positions[on]) / lengths[on]
    points = line.ends[on, 0] + share[..., None] * spans[on]
    chord = points[:, 1] - points[:, 0]
    if is_levelled:
        across = np.tile([0.0, 1 / base], (len(chord), 1))
    else:
        across = chord[:, ::-1] * [1, -1] / (chord**2).sum(axis=1, keepdims=True)
    share = np.where(line.is_image[on], 1 - share, share)
    shapes = np.stack(
        [(1 - share) * (1 - 2 * share), 4 * share * (1 - share), share * (2 * share - 1)], axis=2
    )
    directions = np.einsum("bc,becd->bed", across, line.reflections[on]) * [[-1], [1]]
    weights = shapes[..., None] * directions[:, :, None]
    columns = 6 * line.faces[on][..., None] + np.arange(6)
    bases = np.full(len(owners), base)
    return columns.reshape(-1, _TERMS), weights.reshape(-1, _TERMS), owners, bases

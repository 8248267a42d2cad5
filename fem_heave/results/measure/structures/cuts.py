"""Where a structure is cut to find its section forces."""

from dataclasses import dataclass

import numpy as np

from fem_heave.arrays import NONE, Array, Index, Mask
from fem_heave.fem.grid import CORNER_ANGLE, Faces
from fem_heave.results.measure.lines import stretches
from fem_heave.results.measure.structures.outline import StructureOutline

# A member is longer than it is thick. The margin lets a square or a disc be cut either way.
_LEAST_SLENDERNESS = 0.9
# Of a face's length. A cut at its end lies this far within it, and so passes through no node.
_INSET = 1e-4
# Shares of a chord's length, at which the thickness is sampled.
_ALONG_CHORD = np.array([1, 3, 5, 7]) / 8
# Of the thickness. Where it varies by more along one chord, the far face has a corner.
_MOST_WAVINESS = 0.1
# Rays are cast in blocks that meet about so many faces in all, which bounds the memory.
_BLOCK = 200_000


@dataclass(frozen=True)
class Band:
    """The elements that cuts pass through, with an entry for each cut through each element."""

    cuts: Index
    elements: Index
    ahead: Array  # how far each corner lies ahead of the cut, shape (entries, 3)
    first: Index  # for each cut, its entry at the face from which it starts
    last: Index  # and at the far face


@dataclass(frozen=True)
class Cuts:
    """Each runs straight across a member, square to the face from which it starts.

    There is one from the middle of each face. Forces peak at a corner, a support or the end of a
    load, so there are more from the nodes of straight faces, and from the ends of curved ones.
    """

    starts: Index  # faces of the outline
    fars: Index
    points: Array  # where each starts
    centres: Array
    thickness: Array
    is_middle: Mask
    ends_on_mirror: Mask  # the model holds half of the member's thickness
    from_reference_face: Mask  # of the two faces of a member, the one that gives the signs
    band: Band


def find_cuts(outline: StructureOutline) -> Cuts:
    faces = outline.faces
    starts, shares, is_at_end = _places(outline)
    points = _along(faces, starts, shares)
    _, fars, thickness = _cross(outline, starts, points)
    on_chords = outline.is_curved[starts] & (shares == 1 / 2)
    thickness[on_chords] = _mean_thickness(outline, starts[on_chords], thickness[on_chords])

    ends_on_mirror, is_middle = outline.on_mirror[fars], shares == 1 / 2
    centres = points - thickness[:, None] / 2 * faces.normals[starts]
    length = _member_length(outline, centres, faces.tangents[starts])
    across = length >= _LEAST_SLENDERNESS * thickness * np.where(ends_on_mirror, 2, 1)
    rank = _rank(outline)
    is_reference = rank[starts] >= rank[fars]
    # An oblique cut, as from a haunch, would turn some of the thrust into shear.
    alignment = (faces.normals[starts] * faces.normals[fars]).sum(axis=1)
    is_square = alignment < -np.cos(CORNER_ANGLE / 2)
    kept = across & (is_middle | (is_square & (is_reference | is_at_end)))
    return Cuts(
        starts=starts[kept],
        fars=fars[kept],
        points=points[kept],
        centres=centres[kept],
        thickness=thickness[kept],
        is_middle=is_middle[kept],
        ends_on_mirror=ends_on_mirror[kept],
        from_reference_face=is_reference[kept],
        band=_cross(outline, starts[kept], points[kept])[0],
    )


def _places(outline: StructureOutline) -> tuple[Index, Array, Mask]:
    """Each cut's face, its share of the way along that, and whether a stretch ends there."""
    faces = outline.faces
    is_end = np.arange(len(faces))[:, None] == outline.beside.T
    # A curve goes on beyond a mirror, and there is no member on the axis to cut.
    is_mirrored = np.isin(faces.nodes, faces.nodes[outline.on_mirror])
    is_wanted = np.where(outline.is_curved[:, None], is_end & ~is_mirrored, is_end | [True, False])
    is_wanted &= faces.grid.depth(faces.grid.points[faces.nodes]) > 0
    at_nodes, ends = np.nonzero(is_wanted & ~outline.on_mirror[:, None])
    middles = np.flatnonzero(~outline.on_mirror)
    return (
        np.append(middles, at_nodes),
        np.append(np.full(len(middles), 1 / 2), np.where(ends, 1 - _INSET, _INSET)),
        np.append(np.zeros(len(middles), bool), is_end[at_nodes, ends]),
    )


def _along(faces: Faces, starts: Index, shares: Array) -> Array:
    spans = faces.lengths[starts, None] * faces.tangents[starts]
    return np.asarray(faces.middles[starts] + (shares[:, None] - 1 / 2) * spans)


def _mean_thickness(outline: StructureOutline, chords: Index, at_middles: Array) -> Array:
    """Along each chord of a curve, since the chords of the far face are out of step with it."""
    starts, shares = np.repeat(chords, len(_ALONG_CHORD)), np.tile(_ALONG_CHORD, len(chords))
    *_, found = _cross(outline, starts, _along(outline.faces, starts, shares))
    means = found.reshape(-1, len(_ALONG_CHORD)).mean(axis=1)
    return np.where(np.abs(means / at_middles - 1) < _MOST_WAVINESS, means, at_middles)


def _cross(outline: StructureOutline, starts: Index, points: Array) -> tuple[Band, Index, Array]:
    """Follows each cut from element to element. Gives its band, its far face and its length."""
    faces, grid = outline.faces, outline.faces.grid
    face_of = np.full(grid.neighbours.shape, NONE)
    face_of[faces.elements, faces.sides] = np.arange(len(faces))
    fars, last = np.zeros((2, len(starts)), int)
    cuts, elements = np.arange(len(starts)), faces.elements[starts]
    entries, count = [(cuts[:0], elements[:0], np.zeros((0, 3)))], 0
    while len(cuts):
        offsets = grid.points[grid.triangles[elements]] - points[cuts, None]
        ahead = (offsets * faces.tangents[starts[cuts], None]).sum(axis=2)
        entries.append((cuts, elements, ahead))
        # Round an anticlockwise triangle, a cut leaves by the side that passes back behind it.
        sides = ((ahead > 0) & (np.roll(ahead, -1, axis=1) <= 0)).argmax(axis=1)
        fars[cuts], last[cuts] = face_of[elements, sides], count + np.arange(len(cuts))
        count += len(cuts)
        goes_on = fars[cuts] == NONE
        cuts, elements = cuts[goes_on], grid.neighbours[elements, sides][goes_on]
    of_cuts, of_elements, aheads = (np.concatenate(each) for each in zip(*entries, strict=True))
    band = Band(of_cuts, of_elements, aheads, np.arange(len(starts)), last)

    normals = faces.normals[fars]
    to_far_face = ((faces.middles[fars] - points) * normals).sum(axis=1)
    return band, fars, -to_far_face / (faces.normals[starts] * normals).sum(axis=1)


def _member_length(outline: StructureOutline, centres: Array, directions: Array) -> Array:
    """The chord through the centre of each cut, square to it. A support continues the member."""
    faces = outline.faces
    corners = faces.grid.points[faces.nodes] @ [1, 1j]
    lengths, rows = np.zeros(len(centres)), _BLOCK // max(len(faces), 1) + 1
    for block in (slice(row, row + rows) for row in range(0, len(centres), rows)):
        # In this frame the chord lies along the real axis.
        origin, direction = (each[block, None] @ [1, 1j] for each in (centres, directions))
        start, end = ((each - origin) * direction.conj() for each in corners.T)
        crosses = (start.imag > 0) != (end.imag > 0)
        share = start.imag / np.where(crosses, (start - end).imag, 1)
        reach = start.real + (end - start).real * share
        both_ways = [np.where(crosses & (each > 0), each, np.inf) for each in (reach, -reach)]
        held_ends = np.sum([outline.supported[each.argmin(axis=1)] for each in both_ways], axis=0)
        chord = np.sum([each.min(axis=1) for each in both_ways], axis=0)
        lengths[block] = chord * np.array([1, 2, np.inf])[held_ends]
    return lengths


def _rank(outline: StructureOutline) -> Index:
    """The reference face touches the ground, and does so for longer than the other.

    Failing that, it is the longer face, such as the outside of a ring; then the upper or right one.
    """
    faces = outline.faces
    length_in_contact, length = np.zeros(len(faces)), np.zeros(len(faces))
    for stretch in stretches(faces):
        length_in_contact[stretch] = faces.lengths[stretch] @ outline.in_contact[stretch]
        length[stretch] = faces.lengths[stretch].sum()
    rightward, upward = faces.normals.T
    criteria = [
        ~outline.on_mirror,
        outline.in_contact,
        length_in_contact,
        length,
        upward,
        rightward,
    ]
    # Rounded, so that a tie is not broken by a rounding error.
    table = np.column_stack(criteria).round(4) + 0.0
    return np.asarray(np.unique(table, axis=0, return_inverse=True)[1]).ravel()

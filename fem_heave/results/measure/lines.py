"""Joins segments into lines."""

import numpy as np

from fem_heave.arrays import Index, Mask
from fem_heave.fem.grid import CORNER_ANGLE, Faces


def chain(ends: Index) -> tuple[Index, Index]:
    """An order in which directed segments follow one another, and the line that each is then in.

    `ends` has each segment's start and end. Lines are numbered from 1.
    """
    starts, finishes = ends[:, 0].tolist(), ends[:, 1].tolist()
    starting_at = {start: segment for segment, start in enumerate(starts)}
    # An open line must be entered at its first segment. A loop may be entered anywhere.
    follows_another = np.isin(ends[:, 0], ends[:, 1])
    line_of: dict[int, int] = {}
    line = 0
    for entry in np.argsort(follows_another, kind="stable").tolist():
        if entry in line_of:
            continue
        line += 1
        segment: int | None = entry
        while segment is not None and segment not in line_of:
            line_of[segment] = line
            segment = starting_at.get(finishes[segment])
    return np.array(list(line_of), dtype=int), np.array(list(line_of.values()), dtype=int)


def chains(ends: Index) -> list[Index]:
    """The segments of each line, in order."""
    order, lines = chain(ends)
    return [order[lines == line] for line in np.unique(lines)]


def distinct_points(lines: Index, per_segment: int) -> Mask:
    """Which of each chained segment's points to write, so that none is written twice.

    A segment's last point is the next one's first, except at the end of a line.
    """
    kept = np.ones((len(lines), per_segment), bool)
    kept[:-1, -1] = np.diff(lines) > 0
    return kept


def runs(holds: Mask) -> list[slice]:
    """Each unbroken stretch of a sequence in which something holds."""
    ends = np.flatnonzero(np.diff(holds, prepend=False, append=False))
    return [slice(start, stop) for start, stop in ends.reshape(-1, 2).tolist()]


def stretches(faces: Faces) -> list[Index]:
    """The faces in order along each smooth stretch: from corner to corner, or right round."""
    ending_at = {node: face for face, node in enumerate(faces.nodes[:, 1].tolist())}
    starts = faces.nodes[:, 0].tolist()
    before = [ending_at.get(node, face) for face, node in enumerate(starts)]
    alignment = (faces.normals[before] * faces.normals).sum(axis=1)
    after_corner = np.flatnonzero(alignment < np.cos(CORNER_ANGLE))
    # A start that no face ends at breaks the chain.
    ends = faces.nodes.copy()
    ends[after_corner, 0] = -1 - after_corner
    return chains(ends)


def is_loop(faces: Faces, stretch: Index) -> bool:
    first, last = stretch[0], stretch[-1]
    joined = faces.nodes[first, 0] == faces.nodes[last, 1]
    return bool(joined and faces.normals[first] @ faces.normals[last] >= np.cos(CORNER_ANGLE))

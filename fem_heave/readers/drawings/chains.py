"""Joins the separate lines and arcs of a drawing, end to end."""

import numpy as np

from fem_heave.arrays import Array

# m. Ends that were meant to meet lie nearer than this, even if they were drawn by eye.
TOUCHING = 1e-3


def chains(lines: list[Array]) -> list[Array]:
    """A closed one ends at exactly its start. A line that was drawn twice counts once."""
    left = _distinct([line for line in lines if np.ptp(line, axis=0).max() > TOUCHING])
    found = []
    while left:
        chain = left.pop(0)
        # Forward and then backward, which leaves it running the way of its first line.
        for _ in range(2):
            while not is_closed(chain) and (following := _take(left, chain[-1])) is not None:
                chain = np.vstack([chain, following[1:]])
            chain = chain[::-1]
        found.append(np.vstack([chain[:-1], chain[:1]]) if is_closed(chain) else chain)
    return found


def is_closed(line: Array) -> bool:
    return len(line) > 3 and _touch(line[0], line[-1])


def _touch(first: Array, second: Array) -> bool:
    return bool(np.abs(first - second).max() < TOUCHING)


def _take(lines: list[Array], start: Array) -> Array | None:
    """Removes a line that has an end there, and gives it running from there."""
    ends = np.array([(line[0], line[-1]) for line in lines]).reshape(-1, 2, 2)
    for number, end in np.argwhere(np.abs(ends - start).max(axis=2) < TOUCHING):
        line = lines.pop(number)
        return line[::-1] if end else line
    return None


def _distinct(lines: list[Array]) -> list[Array]:
    by_places = {}
    for line in reversed(lines):
        places = frozenset(map(tuple, (line / TOUCHING).round().tolist()))
        by_places[places] = id(line)
    kept = set(by_places.values())
    return [line for line in lines if id(line) in kept]

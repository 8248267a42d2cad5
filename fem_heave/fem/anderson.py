"""Anderson acceleration of a fixed-point iteration."""

from collections import deque

import numpy as np

from fem_heave.arrays import Array


class Anderson:
    """Mixes the last few iterates so that the same mix of their misfits is least."""

    def __init__(self, depth: int) -> None:
        self._last: tuple[Array, Array] | None = None
        self._steps: deque[Array] = deque(maxlen=depth)
        self._changes: deque[Array] = deque(maxlen=depth)

    def restart(self) -> None:
        self._last = None
        self._steps.clear()
        self._changes.clear()

    def mix(self, iterate: Array, misfit: Array) -> Array:
        """The next guess. `misfit` is scaled by the caller, and may be shorter than `iterate`."""
        if self._last is not None:
            change = misfit - self._last[1]
            if (size := np.linalg.norm(change)) > 1e-12 * np.linalg.norm(misfit):
                self._steps.append((iterate - self._last[0]) / size)
                self._changes.append(change / size)
        self._last = iterate, misfit
        if not self._changes:
            return iterate
        changes = np.array(self._changes)
        gram = changes @ changes.T + 1e-9 * np.eye(len(changes))
        return np.asarray(iterate - np.linalg.solve(gram, changes @ misfit) @ np.array(self._steps))

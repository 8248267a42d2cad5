"""Averages along a structure's face over a physical length.

Where a row of pipes meets a lining, the pressure at a point grows without bound as the elements
shrink. The force on a stated length of the face does not.
"""

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.case.schema import SIDE_PLACES
from fem_heave.fem.grid import CORNER_ANGLE, Faces
from fem_heave.mesh.outline import symmetry_sides
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.lines import is_loop, stretches


class MovingAverage:
    """Over a window at each face's middle. It stops at a corner, and goes on beyond a mirror.

    All stretches are laid end to end on one axis, each between what continues it on either side.
    """

    def __init__(self, stage: Stage, faces: Faces, length: float) -> None:
        self._stage, self._faces = stage, faces
        self._mirrors = symmetry_sides(stage.case, stage.mesh)
        self._starts, self._ends = np.zeros(len(faces)), np.zeros(len(faces))
        laid, mirrored = [np.zeros(0, int)], [np.zeros(0, bool)]
        position = 0.0
        for stretch in stretches(faces):
            before, after = self._continuations(stretch)
            low = position
            first = low + faces.lengths[before].sum()
            own_lengths = faces.lengths[stretch]
            position = high = first + own_lengths.sum() + faces.lengths[after].sum()

            middles = first + np.cumsum(own_lengths) - own_lengths / 2
            window = min(length, high - low)
            self._starts[stretch] = np.clip(middles - window / 2, low, high - window)
            self._ends[stretch] = self._starts[stretch] + window

            laid += [before, stretch, after]
            reflects = not is_loop(faces, stretch)
            counts = [len(before), len(stretch), len(after)]
            mirrored.append(np.repeat([reflects, False, reflects], counts))
        self._laid, self._mirrored = np.concatenate(laid), np.concatenate(mirrored)
        self._lengths = faces.lengths[self._laid]
        self._positions = np.append(0, np.cumsum(self._lengths))

    def of_normal(self, values: Array) -> Array:
        return self._average(values[self._laid])

    def of_tangential(self, values: Array) -> Array:
        """A traction along the face changes its sign in a mirror."""
        return self._average(np.where(self._mirrored, -1, 1) * values[self._laid])

    def _average(self, laid_values: Array) -> Array:
        integral = np.append(0, np.cumsum(laid_values * self._lengths))
        to_start = np.interp(self._starts, self._positions, integral)
        to_end = np.interp(self._ends, self._positions, integral)
        return np.asarray((to_end - to_start) / (self._ends - self._starts))

    def _continuations(self, stretch: Index) -> tuple[Index, Index]:
        if is_loop(self._faces, stretch):
            return stretch, stretch
        image, nothing = stretch[::-1], stretch[:0]
        before = image if self._runs_into_mirror(stretch[0], 0) else nothing
        after = image if self._runs_into_mirror(stretch[-1], 1) else nothing
        return before, after

    def _runs_into_mirror(self, face: int, end: int) -> bool:
        point = self._faces.grid.points[self._faces.nodes[face, end]]
        for side in self._mirrors:
            _, axis = SIDE_PLACES[side]
            smooth = abs(self._faces.normals[face, axis]) < np.sin(CORNER_ANGLE / 2)
            if smooth and self._stage.mesh.lies_on(side, point):
                return True
        return False

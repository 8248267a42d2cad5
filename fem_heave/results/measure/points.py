"""Reads fields at fixed points."""

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.fem.quadratic import gauss_weights_at, shape_values
from fem_heave.mesh.checks.meshed import PROBE_SLACK
from fem_heave.mesh.stage import Stage


class Points:
    """Where there is nothing, it gives NaN."""

    def __init__(
        self,
        stage: Stage,
        points: Array,
        among: Mask | None = None,
        slack: float = PROBE_SLACK,
        preferred: Mask | None = None,
    ) -> None:
        """`among` are the elements to look in; by default, all that are present.

        A point on the side of a `preferred` element belongs to that one.
        """
        self._stage = stage
        among = stage.present if among is None else among
        self.elements, self._barycentric = stage.grid.locate(points, among, slack)
        if preferred is not None and (among & preferred).any():
            elements, barycentric = stage.grid.locate(points, among & preferred)
            is_there = elements >= 0
            self.elements[is_there] = elements[is_there]
            self._barycentric[is_there] = barycentric[is_there]
        self.found = self.elements >= 0
        # A point just outside its element takes the value at the side, and never overshoots.
        inside = self._barycentric.clip(0)
        self._linear_weights = inside / inside.sum(axis=1, keepdims=True)

    def _mix(self, weights: Array, values: Array) -> Array:
        mixed: Array = np.einsum("pa,pa...->p...", weights, values)
        mixed[~self.found] = np.nan
        return mixed

    def of_corners(self, values: Array) -> Array:
        return self._mix(self._linear_weights, values[self.elements])

    def of_nodes(self, values: Array) -> Array:
        corners = self._stage.grid.triangles[self.elements]
        return self._mix(self._linear_weights, values[corners])

    def displacement(self, values: Array) -> Array:
        nodes = self._stage.quadratic.cells[self.elements]
        return self._mix(shape_values(self._barycentric), values[nodes])

    def stress(self, values: Array) -> Array:
        return self._mix(gauss_weights_at(self._barycentric), values[self.elements])

"""The plane in which a section is drawn: the plan of the drawing, or a vertical plane."""

from dataclasses import dataclass

import numpy as np

from fem_heave.arrays import Array

PLAN = np.eye(3)[:, :2]
# Of its length. A flatter figure may be a straight row in a plan, whose points have surveyed levels.
_LEAST_HEIGHT = 0.05


@dataclass(frozen=True)
class VerticalPlane:
    point: Array  # [x, y] of a point in it
    along: Array  # its horizontal direction, towards greater x, or else greater y

    @classmethod
    def through(cls, points: Array, tolerance: float) -> "VerticalPlane":
        """That which fits the points best. For points above one another, it is along x."""
        offsets = points[:, :2] - points[0, :2]
        along = offsets[np.hypot(*offsets.T).argmax()]
        along = np.where(np.abs(along) > tolerance, along, 0.0)
        along = along / np.hypot(*along) if along.any() else np.array([1.0, 0.0])
        return cls(points[0, :2], along * np.sign(along[0] or along[1]))

    def holds(self, points: Array, tolerance: float) -> bool:
        across = (points[:, :2] - self.point) @ [-self.along[1], self.along[0]]
        return bool(np.abs(across).max() <= tolerance)

    def is_surely_meant(self, points: Array, tolerance: float) -> bool:
        """Whether it passes through the origin, as the x–z plane does, or the points rise far in it."""
        length, height = np.ptp(points @ self.projection, axis=0)
        return self.holds(np.zeros((1, 2)), tolerance) or bool(height > _LEAST_HEIGHT * length)

    @property
    def projection(self) -> Array:
        """Takes a row [x, y, z] to [distance along the plane, z]."""
        return np.array([[self.along[0], 0], [self.along[1], 0], [0, 1]])


def vertical_plane_of(points: Array, tolerance: float) -> VerticalPlane | None:
    """The vertical plane that the points show they were drawn in, if they do."""
    plane = VerticalPlane.through(points, tolerance)
    if np.ptp(points[:, 2]) <= tolerance or not plane.holds(points, tolerance):
        return None
    in_plane = points @ plane.projection
    is_straight = VerticalPlane.through(in_plane, tolerance).holds(in_plane, tolerance)
    # Any straight line lies in some vertical plane, even one of a plan whose ends have stray levels.
    return None if is_straight and plane.along.all() else plane

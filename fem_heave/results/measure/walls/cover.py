"""Whether frozen ground lies behind all of a face that is, or will be, dug.

Closure tests the gaps between pipes. It cannot tell a ring that lacks a third of its pipes from an
arch, and a section sees only its own line.
"""

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case.schema import SIDE_PLACES
from fem_heave.mesh.excavations import Excavation, pipe_places
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.points import Points
from fem_heave.results.measure.walls.thawed_face import FLOOR
from fem_heave.results.snapshot import Snapshot

_MOST_RAYS, _POINTS_ON_RAY = 60, 100
# At a point that is more frozen than this, a ray has met the wall.
_FROZEN = 0.5


class Cover:
    """A ray goes from each part of the face, square to it, as far as the furthest pipe."""

    def __init__(self, stage: Stage, excavations: list[Excavation]) -> None:
        grid, mesh = stage.grid, stage.mesh
        dug = np.any([each.elements for each in excavations], axis=0)
        faces = grid.faces_between(stage.soil & ~dug, dug)
        # A shaft's wall is toed in, and leaves its floor unfrozen. A plan section has no floor.
        if stage.case.has_weight or stage.case.axisymmetric:
            faces = faces[faces.normals[:, 1] < FLOOR]
        faces = faces[np.arange(0, len(faces), len(faces) // _MOST_RAYS + 1)]
        self._lengths = faces.lengths

        to_pipes = np.linalg.norm(faces.middles[:, None] - pipe_places(stage), axis=2)
        along = np.outer(to_pipes.max(axis=1), np.linspace(0, 1, _POINTS_ON_RAY + 1)[1:])
        rays = faces.middles[:, None] - along[..., None] * faces.normals[:, None]
        self._points = points = Points(stage, rays.reshape(-1, 2))

        stood = stage.conducting & ~stage.soil & ~stage.added
        self._is_shut: Array = points.found & stood[points.elements]
        # What lies beyond a mirror is judged by its own image.
        for end, axis in (SIDE_PLACES[side] for side in stage.case.symmetry_sides):
            beyond = rays[..., axis].ravel() - mesh.bounds[end, axis]
            self._is_shut |= beyond > 0 if end else beyond < 0

    def bare_share(self, snapshot: Snapshot) -> float:
        """Of the face, that which has neither frozen ground nor a standing structure behind it."""
        if not len(self._lengths):
            return 0.0
        is_frozen = self._points.of_corners(snapshot.frozen_fraction) > _FROZEN
        is_covered = (is_frozen | self._is_shut).reshape(-1, _POINTS_ON_RAY).any(axis=1)
        return float(self._lengths[~is_covered].sum() / self._lengths.sum())

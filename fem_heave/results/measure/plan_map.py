"""A free edge that runs on along z, seen from outside."""

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.fem.lengthwise.field import Displacement3D
from fem_heave.results.measure.gauge import highest, lowest
from fem_heave.results.measure.slopes import Slopes

# The map that is stored has no more points across than this. Its figures come from all of them.
_MOST_ACROSS = 60


class PlanMap:
    def __init__(
        self, nodes: Index, points: Array, outward: Array, slopes: Slopes, base: float, cover: float
    ) -> None:
        """With a row for each face, and in `nodes` and `points` its start, its middle and its end.

        `slopes` are those across the section, and `base` is the length of those along z. `cover` is
        the least distance from the edge to a freeze pipe.
        """
        self._slopes, self._base, self._cover = slopes, base, cover
        self._nodes, self._points, self._outward = nodes, points, outward

    def read(
        self, moves: Displacement3D, z: Array
    ) -> tuple[dict[str, float], dict[str, Array], Array]:
        """The figures over all the stations `z`, the map, and each face's steepest slope."""
        at_nodes = moves.at(self._nodes.ravel(), z)[..., :2].reshape(len(z), *self._nodes.shape, 2)
        heave = (at_nodes * self._outward[:, None]).sum(axis=3)
        across, base = self._slopes.at_faces(at_nodes), self._base
        along = np.abs(_slope_over(base, z) @ heave[..., 1])
        # The loads end sharply with the length, and make a step that real ground would not. Heave
        # that comes from some depth does not fade over less than that depth.
        along = np.minimum(along, np.abs(heave[..., 1]).max(axis=0) / max(self._cover, base))
        slope = np.hypot(across, along)
        figures = {
            "heave_max_3d_mm": 1e3 * highest(heave),
            "heave_min_3d_mm": 1e3 * lowest(heave),
            "slope_max_3d": highest(slope),
        }
        faces = np.unique(np.linspace(0, len(self._nodes) - 1, _MOST_ACROSS).round().astype(int))
        faces = faces[: len(self._nodes)]
        columns = {
            "x_m": np.tile(self._points[faces, 1, 0], len(z)),
            "y_m": np.tile(self._points[faces, 1, 1], len(z)),
            "z_m": np.repeat(z, len(faces)),
            "heave_mm": 1e3 * heave[:, faces, 1].ravel(),
            "slope": slope[:, faces].ravel(),
        }
        return figures, columns, slope.max(axis=0)


def _slope_over(base: float, z: Array) -> Array:
    """From values at the stations to their slopes. The middle is a plane of symmetry."""
    ahead, behind = (
        np.array([np.interp(np.abs(z + shift), z, unit) for unit in np.eye(len(z))]).T
        for shift in (base / 2, -base / 2)
    )
    return np.asarray((ahead - behind) / base)

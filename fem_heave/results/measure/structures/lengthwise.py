"""How a structure that runs on beside the frozen body moves and bends along its length."""

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.case.schema import SIDE_PLACES
from fem_heave.fem.lengthwise.field import Displacement3D
from fem_heave.mesh.outline import mirrors_touched
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.gauge import highest


class Lengthwise:
    """Its axis moves as the mean of its section."""

    def __init__(self, stage: Stage, number: int, own: Mask) -> None:
        structure, grid = stage.case.structures[number], stage.grid
        # An element's mean is that of its three middle nodes.
        self._nodes = stage.quadratic.cells[own, 3:].ravel()
        areas = np.repeat(grid.areas[own], 3) / 3
        self._shares = areas / areas.sum()
        # A mirror that cuts it holds its axis, and has as much of it again beyond.
        self._is_free = is_free = np.ones(2, bool)
        points = stage.quadratic.points[self._nodes]
        for side in mirrors_touched(stage.case, stage.mesh, points):
            is_free[SIDE_PLACES[side][1]] = False
        offsets = points - self._shares @ points
        second_moments = 2.0 ** (~is_free).sum() * areas @ offsets**2
        self._to_turn = self._shares[:, None] * offsets / (self._shares @ offsets**2)
        modulus = stage.case.materials[structure.material].unfrozen.modulus or 0.0
        self._rigidity = structure.lengthwise_stiffness * modulus * second_moments

    def read(self, moves: Displacement3D) -> tuple[dict[str, float], dict[str, Array]]:
        """Its figures, and its profile from the middle outward."""
        z = moves.space.stations
        at_nodes = moves.at(self._nodes, z)
        axis = np.einsum("n,znc->zc", self._shares, at_nodes[..., :2]) * self._is_free
        # Its sections turn as it bends. The axis also has the kinks of shear, which bend nothing.
        turn = -at_nodes[..., 2] @ self._to_turn
        curvature = _slope_along(turn, z) * self._is_free
        size, moment = np.hypot(*curvature.T), np.hypot(*(self._rigidity * curvature).T)
        figures = {
            "displacement_max_3d_mm": 1e3 * highest(np.linalg.norm(at_nodes, axis=2)),
            "curvature_max_3d_per_km": 1e3 * highest(size),
            "lengthwise_moment_max_3d_kNm": highest(moment) / 1e3,
        }
        profile = {
            "z_m": z,
            "ux_mm": 1e3 * axis[:, 0],
            "uy_mm": 1e3 * axis[:, 1],
            "curvature_x_per_km": 1e3 * curvature[:, 0],
            "curvature_y_per_km": 1e3 * curvature[:, 1],
            "moment_kNm": moment / 1e3,
        }
        return figures, profile


def _slope_along(values: Array, z: Array) -> Array:
    """Of what is odd about z = 0."""
    return np.asarray(np.gradient(np.vstack([-values[1], values]), np.append(-z[1], z), axis=0)[1:])

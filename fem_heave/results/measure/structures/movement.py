"""How far a structure moves, and how much of that is a change of its shape."""

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case.schema import SIDE_PLACES
from fem_heave.mesh.imported.insides import empty_insides
from fem_heave.mesh.outline import symmetry_sides
from fem_heave.mesh.stage import Stage
from fem_heave.mesh.supports import rigid_motions
from fem_heave.results.measure.gauge import extreme, highest
from fem_heave.results.measure.points import Points
from fem_heave.results.measure.structures.outline import StructureOutline

# As a share of an element. The middle of a thin, curved lining may lie outside its chords.
_DIAMETER_SLACK = 0.5


class Movement:
    def __init__(self, outline: StructureOutline, number: int) -> None:
        stage, own = outline.stage, outline.elements
        self._axisymmetric = stage.grid.axisymmetric
        cells = stage.quadratic.cells[own]
        self._nodes, local = np.unique(cells, return_inverse=True)
        self._rigid_motions = rigid_motions(stage, self._nodes)
        # The fit weighs by area, so that small elements do not outvote large ones.
        areas = np.bincount(local.ravel(), np.repeat(stage.grid.areas[own], cells.shape[1]))
        self._fit_weights = np.sqrt(np.repeat(areas, 2))
        points = stage.quadratic.points[self._nodes]
        # A structure that goes on beyond a mirror, or the axis, does not turn as a whole.
        is_halved = outline.on_mirror.any() or (self._axisymmetric and not points[:, 0].all())
        self._turn = np.zeros(points.shape) if is_halved or not own.any() else _turn(points, areas)
        ends = _diameter_ends(stage, number)
        self._diameter_ends = None if ends is None else Points(stage, ends, own, _DIAMETER_SLACK)

    def figures(self, displacement: Array) -> dict[str, float]:
        moves = displacement[self._nodes]
        figures = {
            "displacement_max_mm": highest(np.linalg.norm(moves, axis=1)),
            "distortion_max_mm": highest(np.linalg.norm(self._distortion(moves), axis=1)),
        }
        if self._diameter_ends:
            left, right, bottom, top = self._diameter_ends.displacement(displacement)
            figures["diameter_x_mm"] = _lengthening(-left[0], right[0])
            figures["diameter_y_mm"] = _lengthening(-bottom[1], top[1])
        elif self._axisymmetric:
            figures["diameter_x_mm"] = 2 * extreme(moves[:, 0])
        tilt = float(np.vdot(self._turn, moves)) if len(moves) else np.nan
        return {name: 1e3 * value for name, value in figures.items()} | {"tilt": tilt}

    def _distortion(self, moves: Array) -> Array:
        """What is left when the shift and the turn that fit best are taken off."""
        if not self._rigid_motions.size:
            return moves
        weights = self._fit_weights
        motions = self._rigid_motions.reshape(moves.size, -1)
        amounts, *_ = np.linalg.lstsq(weights[:, None] * motions, weights * moves.ravel())
        return np.asarray(moves - self._rigid_motions @ amounts)


def _turn(points: Array, areas: Array) -> Array:
    """Weights that give the anticlockwise turn which fits the points' movements best."""
    offsets = points - np.average(points, axis=0, weights=areas)
    turning = offsets[:, ::-1] * [-1, 1]
    return np.asarray(areas[:, None] * turning / (areas @ (offsets**2).sum(axis=1)))


def _lengthening(*outward: float) -> float:
    """Of a diameter. An end that lies beyond a mirror moves as the other does."""
    known = [each for each in outward if np.isfinite(each)]
    return 2 * float(np.mean(known)) if known else np.nan


def _diameter_ends(stage: Stage, number: int) -> Array | None:
    """Left, right, bottom and top of a hollow structure, midway through its thickness."""
    structure = stage.case.structures[number]
    if structure.hollow:
        low, high = (structure.outline.bounds + structure.hollow.inside.bounds) / 2
    elif stage.case.mesh.file and stage.is_hollow(number):
        low, high = _middle_bounds(stage, number)
    else:
        return None
    x, y = (low + high) / 2
    return np.array([[low[0], y], [high[0], y], [x, low[1]], [x, high[1]]])


def _middle_bounds(stage: Stage, number: int) -> Array:
    """Of a lining in a user's mesh, with its mirror images."""
    case, mesh, grid = stage.case, stage.mesh, stage.grid
    spaces = empty_insides(case, mesh, number)
    outer = grid.points[grid.nodes_of(mesh.structure == number)]
    inner = grid.points[np.concatenate([each.faces.nodes.ravel() for each in spaces])]
    bounds = np.mean([[each.min(axis=0), each.max(axis=0)] for each in (outer, inner)], axis=0)
    mirrors = symmetry_sides(case, mesh)
    for side, (end, axis) in SIDE_PLACES.items():
        if (side in mirrors or case.is_held(side)) and mesh.lies_on(side, inner).any():
            bounds[end, axis] = 2 * mesh.bounds[end, axis] - bounds[1 - end, axis]
    # A shaft without a floor does not reach the axis, but goes round it.
    if grid.axisymmetric and all((each.faces.normals[:, 0] <= 0).all() for each in spaces):
        bounds[:, 0] = np.array([-1, 1]) * (outer[:, 0].max() + inner[:, 0].max()) / 2
    return np.asarray(bounds)

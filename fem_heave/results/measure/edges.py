"""The outward displacement of a free edge."""

import numpy as np
from scipy.spatial import KDTree

from fem_heave.arrays import Array
from fem_heave.fem.grid import Faces
from fem_heave.fem.lengthwise.field import Displacement3D
from fem_heave.mesh.edge_lengths import USUAL_SLOPE_LENGTH, mirror_faces, slope_length
from fem_heave.mesh.outline import surface_faces
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.gauge import Reading, highest, lowest, mean
from fem_heave.results.measure.lines import chain, distinct_points
from fem_heave.results.measure.origin import Origin
from fem_heave.results.measure.slopes import Slopes
from fem_heave.results.snapshot import Snapshot
from fem_heave.results.summary import Place

# The weights of a face's start, middle and end.
_SIMPSON = np.array([1, 4, 1]) / 6
# The plan that is stored has no more points across than this. Its figures come from all of them.
_MOST_ACROSS = 60


class EdgeGauge:
    def __init__(self, stage: Stage, name: str, origin: Origin | None) -> None:
        """`origin` is the displacement when the edge was dug or built."""
        self._name = name
        self._origin = origin or Origin()
        self._runs_on = origin is None
        faces = stage.faces_of(name)
        order, self._lines = chain(faces.nodes)
        self._faces = faces[order]
        start, end, middle = stage.quadratic.face_nodes(self._faces).T
        self._nodes = np.column_stack([start, middle, end])
        self._points = stage.quadratic.points[self._nodes]
        self._outward = self._faces.normals
        case = stage.case
        # The least distance from the edge to a freeze pipe.
        self._cover = _cover(stage, faces.middles) if case.length else 0.0
        is_levelled = _is_ground_surface(stage, name, faces)
        if is_levelled:
            # As a levelling survey finds it, on a slope too.
            self._outward = np.tile([0.0, 1.0], (len(faces), 1))
        length = slope_length(stage, name)
        self._slopes = Slopes(self._faces, mirror_faces(stage), length, is_levelled)
        # Along z the edge runs on without end, however short it is in the section.
        self._length_along = case.boundary(name).slope_length or USUAL_SLOPE_LENGTH

    def read(self, snapshot: Snapshot, reading: Reading) -> None:
        if snapshot.ground is None:
            return
        faces = self._faces
        moves = self._origin.moves(snapshot.ground)[self._nodes]
        heave = (moves * self._outward[:, None]).sum(axis=2)
        slope = self._slopes.at_faces(moves)
        figures = {
            "heave_mean_mm": 1e3 * mean(heave @ _SIMPSON, faces.lengths),
            "heave_max_mm": 1e3 * highest(heave),
            "heave_min_mm": 1e3 * lowest(heave),
            "slope_max": highest(slope),
        }
        reading.add(self._name, figures)
        self._place("slope_max", slope, reading)

        kept = distinct_points(self._lines, 3)
        reading.profiles["edges", self._name] = {
            "line": np.repeat(self._lines, kept.sum(axis=1)),
            "x_m": self._points[kept, 0],
            "y_m": self._points[kept, 1],
            "heave_mm": 1e3 * heave[kept],
            "ux_mm": 1e3 * moves[kept, 0],
            "uy_mm": 1e3 * moves[kept, 1],
        }
        if snapshot.ground.in_3d:
            self._read_in_3d(self._origin.moves_in_3d(snapshot.ground.in_3d), reading)

    def _read_in_3d(self, whole: Displacement3D, reading: Reading) -> None:
        """What was dug or built is as long as the frozen body, and is read at its middle."""
        moves, lengths = whole.middle[self._nodes], self._faces.lengths
        heave = (moves * self._outward[:, None]).sum(axis=2)
        reading.add(self._name, {"heave_mean_3d_mm": 1e3 * mean(heave @ _SIMPSON, lengths)})
        kept = distinct_points(self._lines, 3)
        reading.profiles["edges", self._name] |= {
            "heave_3d_mm": 1e3 * heave[kept],
            "ux_3d_mm": 1e3 * moves[kept, 0],
            "uy_3d_mm": 1e3 * moves[kept, 1],
        }
        self._read_plan(whole, whole.space.stations if self._runs_on else np.zeros(1), reading)

    def _read_plan(self, whole: Displacement3D, z: Array, reading: Reading) -> None:
        """The edge at all the stations `z`, seen from outside."""
        nodes, base = self._nodes, self._length_along
        moves = whole.at(nodes.ravel(), z)[..., :2].reshape(len(z), *nodes.shape, 2)
        heave = (moves * self._outward[:, None]).sum(axis=3)
        along = np.abs(_slope_over(base, z) @ heave[..., 1])
        # The loads end sharply with the length, and make a step that real ground would not. Heave
        # that comes from some depth does not fade over less than that depth.
        along = np.minimum(along, np.abs(heave[..., 1]).max(axis=0) / max(self._cover, base))
        slope = np.hypot(self._slopes.at_faces(moves), along)
        figures = {
            "heave_max_3d_mm": 1e3 * highest(heave),
            "heave_min_3d_mm": 1e3 * lowest(heave),
            "slope_max_3d": highest(slope),
        }
        reading.add(self._name, figures)
        self._place("slope_max_3d", slope.max(axis=0), reading)
        if self._name == "top":
            faces = np.linspace(0, len(nodes) - 1, _MOST_ACROSS).round().astype(int)
            faces = np.unique(faces)[: len(nodes)]
            reading.profiles["plans", self._name] = {
                "x_m": np.tile(self._points[faces, 1, 0], len(z)),
                "y_m": np.tile(self._points[faces, 1, 1], len(z)),
                "z_m": np.repeat(z, len(faces)),
                "heave_mm": 1e3 * heave[:, faces, 1].ravel(),
                "slope": slope[:, faces].ravel(),
            }

    def _place(self, figure: str, slope: Array, reading: Reading) -> None:
        """Of the steepest of the faces' slopes."""
        if len(slope):
            face = int(slope.argmax())
            (x, y), length = self._faces.middles[face], self._slopes.length_at(face)
            reading.places[f"{self._name}.{figure}"] = Place(x_m=x, y_m=y, averaged_over_m=length)


def _is_ground_surface(stage: Stage, name: str, faces: Faces) -> bool:
    """In a user's mesh it may have any name, where the ground's weight shows which way is up."""
    case, mesh = stage.case, stage.mesh
    whole = case.boundary(name).part_of or name
    if whole == "top" or not (case.mesh.file and case.has_weight and whole in mesh.curves):
        return whole == "top"
    on_surface = np.isin(faces.edges, surface_faces(case, mesh).edges)
    # The rest may be steps in it.
    return bool(faces.lengths[on_surface].sum() > faces.lengths[~on_surface].sum())


def _cover(stage: Stage, points: Array) -> float:
    groups = range(len(stage.case.pipes))
    pipes = np.vstack([np.empty((0, 2)), *(stage.pipe_faces(each).middles for each in groups)])
    return float(KDTree(pipes).query(points)[0].min()) if len(pipes) and len(points) else 0.0


def _slope_over(base: float, z: Array) -> Array:
    """From values at the stations to their slopes. The middle is a plane of symmetry."""
    ahead, behind = (
        np.array([np.interp(np.abs(z + shift), z, unit) for unit in np.eye(len(z))]).T
        for shift in (base / 2, -base / 2)
    )
    return np.asarray((ahead - behind) / base)

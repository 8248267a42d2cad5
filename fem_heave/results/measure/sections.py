"""Profiles along a line, and the frozen wall that it crosses."""

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case.site.ground import Section
from fem_heave.fem.grid import mean_of_three
from fem_heave.mesh.drawn_works import first_digging
from fem_heave.mesh.model import NONE
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.bore import Bore
from fem_heave.results.measure.gauge import Reading, highest, mean
from fem_heave.results.measure.instruments import Instruments
from fem_heave.results.measure.lines import runs
from fem_heave.results.measure.origin import Origin
from fem_heave.results.measure.points import Points
from fem_heave.results.snapshot import GroundSnapshot, Snapshot

# The profile is written at this many intervals. The wall is measured more finely within each.
_INTERVALS = 200
_SAMPLES_EACH = 25
# As a share of an element. A line may run along an edge, but must not reach into a hollow.
_SLACK = 1e-4


class SectionGauge:
    def __init__(self, stage: Stage, fine: Stage, section: Section, origin: Origin | None) -> None:
        """`fine` is the stage on the mesh of the heat, and `origin` the displacement when digging began."""
        self._name, self._origin = section.name, origin
        self._is_judged = section.allowable is not None
        self._is_ever_dug = first_digging(stage.case, stage.mesh) is not None
        self._places = np.linspace(section.start, section.end, _INTERVALS * _SAMPLES_EACH + 1)
        self._distance = np.linalg.norm(self._places - self._places[0], axis=1)
        self._lengths = np.convolve(np.diff(self._distance), [0.5, 0.5])
        self._points = Points(stage, self._places, slack=_SLACK)
        self._in_heat = Points(fine, self._places, slack=_SLACK)
        self._written = Instruments(stage, fine, self._places[::_SAMPLES_EACH], slack=_SLACK)

        material = np.where(self._in_heat.found, fine.material[self._in_heat.elements], NONE)
        self._isotherm = np.full(len(material), np.nan)
        self._hardening_point = np.full(len(material), np.nan)
        self._sharp_front = np.zeros(len(material), bool)
        for number, soil in stage.case.soils.items():
            isotherm = soil.hardening_point if section.isotherm is None else section.isotherm
            own = material == number
            self._isotherm[own], self._hardening_point[own] = isotherm, soil.hardening_point
            self._sharp_front[own] = soil.freezing_curve is None and isotherm == soil.freezing_point

        # The ground that no later digging takes, which is what has to stand.
        mesh, elements = stage.mesh, self._points.elements
        self._stays = (mesh.dug_by[elements] == NONE) & (mesh.hollow[elements] == NONE)
        self._stays &= mesh.structure[elements] == NONE
        self._along = (self._places[-1] - self._places[0]) / self._distance[-1]
        self._bore = Bore(stage, self._places[::_SAMPLES_EACH])

    def read(self, snapshot: Snapshot, reading: Reading) -> None:
        frozen_fraction = self._in_heat.of_corners(snapshot.fine.frozen_fraction)
        temperature = self._in_heat.of_nodes(snapshot.fine.temperature)

        # A sharp front holds the temperature at the freezing point, so the ice places it better.
        in_wall = np.where(self._sharp_front, frozen_fraction, temperature < self._isotherm)
        lengths = in_wall * self._lengths
        wall = _thickest(lengths)
        wall_temperature = np.nan_to_num(np.minimum(temperature, self._isotherm))
        figures = {
            "wall_thickness_m": wall.sum(),
            "wall_temperature_C": mean(wall_temperature, wall),
            "wall_count": len(runs(lengths > 0)),
        }
        is_hard = self._sharp_front | (temperature < self._hardening_point)
        standing = _thickest(lengths * self._stays * is_hard)
        if self._is_judged:
            figures["standing_thickness_m"] = standing.sum()
            figures["standing_temperature_C"] = mean(wall_temperature, standing)
        if snapshot.ground:
            figures |= self._of_ground(snapshot.ground, wall, standing)
        reading.add(self._name, figures)
        reading.profiles["sections", self._name] = self._profile(snapshot)

    def _profile(self, snapshot: Snapshot) -> dict[str, Array]:
        points, places = self._written, self._places[::_SAMPLES_EACH]
        frozen_fraction = points.in_heat.of_corners(snapshot.fine.frozen_fraction)
        profile = {
            "distance_m": self._distance[::_SAMPLES_EACH],
            "x_m": places[:, 0],
            "y_m": places[:, 1],
            "frozen_fraction": np.where(points.found, frozen_fraction, np.nan),
            **points.columns(snapshot),
        }
        if snapshot.ground and snapshot.ground.in_3d:
            ux, uy = 1e3 * points.displacement(snapshot.ground.in_3d.middle).T
            profile |= {"ux_3d_mm": ux, "uy_3d_mm": uy}
        return profile

    def _of_ground(self, ground: GroundSnapshot, wall: Array, standing: Array) -> dict[str, float]:
        figures, points = {}, self._points
        if "strength_used" in ground.soil_fields:
            used = mean_of_three(ground.soil_fields["strength_used"])[points.elements]
            is_known = ground.frozen[points.elements] & np.isfinite(used)
            figures["strength_used"] = mean(np.nan_to_num(used), wall * is_known)
        if self._is_judged and self._is_ever_dug:
            figures["wall_creep_mm"] = np.nan
            if self._origin is not None:
                figures["wall_creep_mm"] = 1e3 * self._creep(self._origin.moves(ground), standing)
        return figures

    def _creep(self, moves: Array, standing: Array) -> float:
        """As it is seen from fixed ground or from the bore, whichever is more."""
        of_wall = self._points.displacement(moves)[standing > 0] @ self._along
        of_bore = self._bore.shift(moves) @ self._along
        return highest(np.maximum(np.abs(of_wall), np.abs(of_wall - of_bore)))


def _thickest(lengths: Array) -> Array:
    """The lengths of the thickest unbroken wall, and zero elsewhere."""
    thickest = max(runs(lengths > 0), key=lambda wall: lengths[wall].sum(), default=slice(0))
    own = np.zeros(len(lengths))
    own[thickest] = lengths[thickest]
    return own

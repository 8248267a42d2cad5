"""The figures of one opening, and of the frozen wall round it."""

from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from fem_heave.arrays import NONE, Array, Mask
from fem_heave.fem.grid import Faces, mean_of_three
from fem_heave.mesh.openings import SAME_DAY, Opening
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.digging.conditions import Conditions
from fem_heave.results.measure.digging.seepage import SeepageGauge
from fem_heave.results.measure.digging.surroundings import Surroundings
from fem_heave.results.measure.digging.thickness import Crossings, WallGauge
from fem_heave.results.measure.digging.uplift import UpliftGauge
from fem_heave.results.measure.frozen_ground import sealed_cores
from fem_heave.results.measure.gauge import Reading, mean
from fem_heave.results.measure.lines import chain
from fem_heave.results.measure.walls.thawed_face import FLOOR
from fem_heave.results.snapshot import GroundSnapshot, Snapshot
from fem_heave.units import DAY

# Of the soil to be dug. Less is a pocket between closing fronts, which holds next to no water.
_LEAST_CORE_SHARE = 0.02
# The perimeter is written at about so many stations.
_STATIONS = 150
# Of a kelvin. A wall that has all but thawed is at its freezing point, but for round-off.
_DECIMALS = 3


class OpeningGauge:
    def __init__(
        self, stage: Stage, opening: Opening, fine: Surroundings, failed_bonds: Mask
    ) -> None:
        """`fine` is the same opening on the heat's mesh.

        `failed_bonds` marks the ground's edges, and is kept up to date by the caller.
        """
        self._stage, self._opening, self._around = stage, opening, fine
        self._failed_bonds = failed_bonds
        self._wall, self._seepage = WallGauge(fine), SeepageGauge(fine)
        self._uplift = UpliftGauge(fine)
        self._nearest_face = KDTree(fine.face.middles)
        self._thickness = opening.required(fine.stage, "thickness", fine.face.middles)
        self._temperature = opening.required(fine.stage, "temperature", fine.face.middles)

    def read(self, snapshot: Snapshot, reading: Reading) -> None:
        around, opening = self._around, self._opening
        is_dug = snapshot.time / DAY >= opening.dug / DAY - SAME_DAY
        leaks = self._leaks(reading)
        everywhere, unlined = np.ones_like(around.is_unlined), around.is_unlined
        whole, crossings = self._conditions(snapshot, everywhere, leaks, is_dug and unlined.all())
        exposed = whole if unlined.any() else Conditions()
        if unlined.any() and not unlined.all():
            exposed, _ = self._conditions(snapshot, unlined, leaks, is_dug)
        reading.conditions[opening.name] = whole, exposed
        reading.profiles["openings", opening.name] = self._perimeter(crossings)

        figures = {
            "least_thickness_m": whole.thin_thickness,
            "warmest_temperature_C": whole.warm_temperature,
        }
        if self._seepage.is_known:
            per = "" if around.grid.axisymmetric else "_per_m"
            figures[f"inflow_m3_per_d{per}"] = DAY * (exposed if is_dug else whole).inflow
        if opening.unfrozen_in:
            figures["uplift_factor"] = whole.uplift_factor
        if snapshot.ground:
            figures["core_pressure_kPa"] = self._core_pressure(snapshot.ground) / 1e3
        reading.add(opening.name, figures)
        for section in opening.lines:
            reading.add(section.name, {"bare_face": whole.bare_share})

    def _conditions(
        self, snapshot: Snapshot, among: Mask, leaks: Faces, is_open: bool
    ) -> tuple[Conditions, Crossings]:
        """Of those parts of the face. Where the water comes in is sought only once it `is_open`."""
        face = self._around.face[among]
        crossings = self._wall.crossings(snapshot.fine, face, leaks)
        conditions = self._of_wall(face, crossings)
        if len(leaks) and not conditions.is_sound:
            bonded = self._wall.crossings(snapshot.fine, face, leaks[:0])
            conditions = conditions._replace(is_due_to_bond=self._of_wall(face, bonded).is_sound)
        if crossings.leaking.any() and is_open:
            x, y = self._wall.leak(crossings)
            conditions = conditions._replace(thin_x=x, thin_y=y)
        decides_day = self._opening.stated("inflow") and not conditions.bare_share
        if self._seepage.is_known and (is_open or decides_day):
            porous = snapshot.fine.watertight < 1
            inflow = self._seepage.inflow(face, porous, crossings.core)
            conditions = conditions._replace(inflow=inflow)
        factor, (x, y) = self._uplift.least(among, crossings.porous)
        conditions = conditions._replace(uplift_factor=factor, uplift_x=x, uplift_y=y)
        if is_open and self._around.tight_soil[face.elements].any():
            cover, (x, y) = self._cover(face, crossings)
            conditions = conditions._replace(cover=cover, cover_x=x, cover_y=y)
        return conditions._replace(is_exposed=len(face) > 0), crossings

    def _cover(self, face: Faces, crossings: Crossings) -> tuple[float, Array]:
        """The least, and its place. A floor is judged by its weight instead."""
        around = self._around
        places = face.middles[around.tight_soil[face.elements] & (face.normals[:, 1] < FLOOR)]
        if not len(places):
            return np.inf, np.full(2, np.nan)
        distances, _ = KDTree(around.grid.points[crossings.water_bearing]).query(places)
        return float(distances.min()), places[distances.argmin()]

    def _of_wall(self, face: Faces, crossings: Crossings) -> Conditions:
        if crossings.leaking.any():
            share = mean(crossings.leaking[face.nodes].mean(axis=1), face.lengths)
            return Conditions(bare_share=share, thin_thickness=0.0)
        if not len(crossings.places):
            return Conditions()
        _, faces = self._nearest_face.query(crossings.places)
        if crossings.is_window.any():
            x, y = crossings.places[
                np.where(crossings.is_window, crossings.thickness, np.inf).argmin()
            ]
            return Conditions(
                bare_share=crossings.is_window.mean(), thin_x=x, thin_y=y, thin_thickness=0.0
            )
        thickness, temperature = crossings.thickness, crossings.temperature.round(_DECIMALS) + 0.0
        thin = (thickness - np.nan_to_num(self._thickness[faces])).argmin()
        excess = temperature - np.nan_to_num(self._temperature[faces])
        warm = np.nan_to_num(excess, nan=-np.inf).argmax()
        thinnest, warmest = (
            (*crossings.places[at], thickness[at], temperature[at], limit[faces[at]])
            for at, limit in ((thin, self._thickness), (warm, self._temperature))
        )
        return Conditions(0.0, 0.0, 0.0, *thinnest, *warmest)

    @cached_property
    def _interfaces(self) -> tuple[Faces, Array]:
        """The soil's faces on structures in the heat's mesh, and the ground's edge under each."""
        coarse, fine = (
            stage.grid.faces_between(stage.soil, stage.structure != NONE)
            for stage in (self._stage, self._around.stage)
        )
        fine = fine[~self._around.opening.elements[fine.neighbours]]
        if not len(fine):
            return fine, np.zeros(0, int)
        return fine, coarse.edges[KDTree(coarse.middles).query(fine.middles)[1]]

    def _leaks(self, reading: Reading) -> Faces:
        faces, edges = self._interfaces
        return faces[self._failed_bonds[edges] | np.isin(edges, reading.leaking_edges)]

    def _core_pressure(self, ground: GroundSnapshot) -> float:
        """The mean excess pore pressure in the lift's unfrozen soil, or in a sealed core beside it."""
        stage, grid, lift = self._stage, self._stage.grid, self._stage.soil & self._opening.lift
        if not lift.any():
            return np.nan
        beside = [core for core in sealed_cores(stage, ground) if (core & self._near_lift).any()]
        least = _LEAST_CORE_SHARE * grid.volumes[lift].sum()
        pressure = mean_of_three(ground.pore_pressure[grid.triangles])
        cores = [
            each for each in (lift & ~ground.frozen, *beside) if grid.volumes[each].sum() > least
        ]
        return max((mean(pressure[each], grid.volumes[each]) for each in cores), default=np.nan)

    @cached_property
    def _near_lift(self) -> Mask:
        """With less frozen ground than a wall between them, a core could burst into the opening."""
        grid, opening = self._stage.grid, self._opening
        reach = max(opening.stated("thickness"), default=self._wall.spacing)
        distances, _ = KDTree(grid.points[grid.nodes_of(opening.lift)]).query(grid.centroids)
        return np.asarray(distances < reach)

    @cached_property
    def _stations(self) -> tuple[Array, Array, dict[str, Array]]:
        """Each part of the face's station, the first part in each station, and the fixed columns."""
        face = self._around.face
        order, lines = chain(face.nodes)
        distance = np.cumsum(face.lengths[order]) - face.lengths[order] / 2
        interval = max(face.lengths.sum() / _STATIONS, self._wall.spacing / 4)
        keys = lines * (_STATIONS + 1) + (distance // (interval or 1.0)).astype(int)
        _, first, station = np.unique(keys, return_index=True, return_inverse=True)
        of_faces = np.empty(len(face), int)
        of_faces[order] = station
        x, y = face.middles[order[first]].T
        columns = {"line": lines[first], "distance_m": distance[first], "x_m": x, "y_m": y}
        return of_faces, order[first], columns

    def _perimeter(self, crossings: Crossings) -> dict[str, Array]:
        """Each station has the thinnest and the warmest of the wall behind it."""
        of_faces, first, columns = self._stations
        thickness, temperature = np.full((2, len(first)), np.nan)
        if len(crossings.places):
            stations = of_faces[self._nearest_face.query(crossings.places)[1]]
            np.fmin.at(thickness, stations, crossings.thickness)
            np.fmax.at(temperature, stations, crossings.temperature)
            # Where the wall lies back from the face, a station may have no crossing of its own.
            face = self._around.face
            missing = np.isnan(thickness) & self._around.pervious_soil[face.elements[first]]
            _, nearest = KDTree(crossings.places).query(face.middles[first[missing]])
            thickness[missing] = crossings.thickness[nearest]
            temperature[missing] = crossings.temperature[nearest]
        bare = of_faces[crossings.leaking[self._around.face.nodes].any(axis=1)]
        thickness[bare], temperature[bare] = 0.0, np.nan
        return columns | {
            "thickness_m": thickness,
            "temperature_C": temperature,
            "required_thickness_m": self._thickness[first],
            "required_temperature_C": self._temperature[first],
        }

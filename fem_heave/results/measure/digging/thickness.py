"""Whether a frozen wall is watertight, and its thickness and mean temperature all round a face."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from fem_heave.arrays import Array, Index, Mask
from fem_heave.fem.eikonal import least_paths
from fem_heave.fem.grid import Faces, connected
from fem_heave.fem.jit import kernel
from fem_heave.mesh.pipe_layout import TOUCHING_THICKNESS, lay_out, pipe_spacings
from fem_heave.results.measure.digging.surroundings import Surroundings, flooded, node_lengths
from fem_heave.results.snapshot import Snapshot

# m. The length of the average where there are no pipes, and the most that it may be: a mean over
# more would hide a thin place that is large enough to fail.
_USUAL_SPACING, _WIDEST_SPACING = 1.0, 1.5
# Of a node's soil. With less of it in the wall, the node lies inside or outside.
_HALF = 0.5


@dataclass(frozen=True)
class Crossings:
    """The wall at stations along its inner side, each as a mean over one pipe spacing."""

    places: Array
    thickness: Array
    temperature: Array  # NaN where there is no wall
    # Where a smeared wall, which is a sheet from the start, stands for columns that do not touch.
    is_window: Mask
    leaking: Mask  # the nodes of the face that unfrozen soil joins to the groundwater
    core: Mask  # the nodes of unfrozen soil that the wall shuts in with the face
    water_bearing: Mask  # those of the unfrozen pervious soil outside
    porous: Mask
    edges: Index  # along which water could pass


class WallGauge:
    def __init__(self, around: Surroundings) -> None:
        self._around, stage = around, around.stage
        self._lengths = node_lengths(stage)
        layout = lay_out(stage)
        spacings = pipe_spacings(stage.case, layout)
        self._pipes = KDTree(layout.centres)
        self._touching = np.append(TOUCHING_THICKNESS * spacings * layout.is_smeared, 0.0)
        spacing = float(np.median(spacings)) if len(spacings) else _USUAL_SPACING
        self.spacing = min(spacing, _WIDEST_SPACING)
        self._is_pervious = stage.grid.nodes_of(around.pervious_soil)
        self._isotherm = _isotherms(around)
        self._freezing_point = np.full(len(stage.grid.points), -np.inf)
        self._hardening_point = np.zeros(len(stage.grid.points))
        self._has_curve = np.zeros(len(stage.grid.points), bool)
        for number, soil in stage.case.soils.items():
            own = stage.grid.nodes_of(stage.soil & (stage.material == number))
            self._freezing_point[own] = np.maximum(self._freezing_point[own], soil.freezing_point)
            self._hardening_point[own] = soil.hardening_point
            self._has_curve[own] = soil.freezing_curve is not None
        self._has_isotherm = self._isotherm < self._freezing_point

    def crossings(self, heat: Snapshot, face: Faces, leaks: Faces) -> Crossings:
        """`leaks` are the faces of soil on which its bond with a structure has failed."""
        around = self._around
        passable, edges = around.pervious_soil, around.pervious_edges
        porous, share = heat.watertight < 1, self._share_in_wall(heat)
        if len(leaks):
            passable, edges = passable.copy(), np.vstack([edges, leaks.nodes])
            passable[leaks.elements] = around.soil[leaks.elements]
            porous[leaks.nodes], share[leaks.nodes] = True, 0.0
        on_face = around.nodes_on(face, passable)
        # Free water comes in over the rim of an opening, however well that is frozen.
        porous = (porous | (on_face & around.groundwater)) & around.wet
        core, reached = flooded(edges, porous, on_face, around.aquifer)

        soft = porous | ((share < _HALF) & around.in_reach)
        beyond = around.aquifer | around.dry_surface
        inside, outside = flooded(edges, soft, on_face, beyond)
        inside &= ~outside
        (through_any_soil,) = flooded(around.soil_edges, soft, beyond)
        sources = ((outside | through_any_soil) & (share == 0)) | around.groundwater
        sources = (sources | around.dry_surface) & ~inside
        # A path ends at ground that is out of reach, since nothing has less weight than this.
        share[~around.in_reach] = 0.0
        temperature = np.minimum(heat.temperature, np.minimum(self._isotherm, self._freezing_point))
        cost, carried = least_paths(
            around.grid,
            passable,
            sources,
            share,
            np.nan_to_num(temperature, neginf=0),
            inside | ~around.in_reach,
        )

        is_station = np.isfinite(cost) & (on_face | inside & (share == 0))
        # Unfrozen soil at the face with no wall anywhere between it and other pervious soil.
        unguarded = on_face & inside & ~flooded(edges, inside, np.isfinite(cost))[0]
        cost[unguarded] = 0.0
        stations = np.flatnonzero(is_station | unguarded)
        places = around.grid.points[stations]
        thickness, heat_content = self._averaged(stations, cost, carried)
        mean_temperature = heat_content / np.where(thickness > 0, thickness, np.nan)
        is_window = thickness < self._touching[self._pipes.query(places)[1]]
        return Crossings(
            places,
            thickness,
            mean_temperature,
            is_window,
            on_face & reached,
            core & ~reached,
            sources & porous & self._is_pervious,
            porous,
            edges,
        )

    def _share_in_wall(self, heat: Snapshot) -> Array:
        """Of the soil at each node: that which is frozen ground, and colder than the isotherm."""
        edges = self._around.soil_edges
        share = _share_above_zero(heat.hardened - 1, edges)
        if self._has_curve.any():
            # A freezing curve flattens behind the front, so the temperature places that better.
            hardened = _share_above_zero(self._hardening_point - heat.temperature, edges)
            share = np.where(self._has_curve, hardened, share)
        if self._has_isotherm.any():
            colder = _share_above_zero(np.nan_to_num(self._isotherm - heat.temperature), edges)
            share = np.where(self._has_isotherm, np.minimum(share, colder), share)
        return share

    def _averaged(self, stations: Index, *fields: Array) -> list[Array]:
        points, lengths = self._around.grid.points[stations], self._lengths[stations]
        pairs = KDTree(points).query_pairs(self.spacing / 2, output_type="ndarray")
        own = np.arange(len(stations))
        to, of = np.concatenate([own, *pairs.T]), np.concatenate([own, *pairs.T[::-1]])
        total = np.bincount(to, lengths[of], len(own))
        return [
            np.bincount(to, (lengths * each[stations])[of], len(own)) / total for each in fields
        ]

    def leak(self, crossings: Crossings) -> Array:
        """The place on the face that the groundwater reaches by the shortest way."""
        points = self._around.grid.points
        start, end = crossings.edges[crossings.porous[crossings.edges].all(axis=1)].T
        lengths = np.linalg.norm(points[end] - points[start], axis=1)
        graph = csr_array((lengths, (start, end)), shape=(len(points),) * 2)
        sources = np.flatnonzero(self._around.aquifer & crossings.porous)
        distance = dijkstra(graph, directed=False, indices=sources, min_only=True)
        first = np.where(crossings.leaking, distance, np.inf).argmin()
        # A bare stretch is named by its middle, unless it goes on round behind the wall.
        face = self._around.face.nodes
        stretches = connected(len(points), face[crossings.leaking[face].all(axis=1)])
        own = points[(stretches == stretches[first]) & (distance <= distance[first] + self.spacing)]
        return np.asarray(own[np.linalg.norm(own - own.mean(axis=0), axis=1).argmin()])


def _isotherms(around: Surroundings) -> Array:
    """At each node, that which applies to the nearest part of the face."""
    points, middles = around.grid.points, around.face.middles
    isotherms = around.opening.isotherms(around.stage, middles)
    if np.isinf(isotherms).all():
        return np.full(len(points), np.inf)
    return np.asarray(isotherms[KDTree(middles).query(points)[1]])


@kernel
def _share_above_zero(level: Array, edges: Index) -> Array:
    """A step function of `level`, smoothed over the range that it has among each node's neighbours.

    Its integral along a line is the length over which the level is positive. At a sharp front it
    is the node's own frozen fraction.
    """
    low, high = level.copy(), level.copy()
    for edge in range(len(edges)):
        a, b = edges[edge, 0], edges[edge, 1]
        low[a], high[a] = min(low[a], level[b]), max(high[a], level[b])
        low[b], high[b] = min(low[b], level[a]), max(high[b], level[a])
    share = (level >= 0).astype(np.float64)
    for node in np.flatnonzero((low < 0) & (high >= 0) | (level > low) & (level < high)):
        share[node] = min(max(0.5 + level[node] / (high[node] - low[node]), 0.0), 1.0)
    return share

"""How large the elements of the heat are: between pipes, in a wall, and in a thin surface frost."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.spatial import KDTree

from fem_heave.arrays import Array, Index
from fem_heave.case import Case
from fem_heave.case.site.boundaries import Boundary
from fem_heave.mesh.pipe_layout import lay_out, pipe_spacings
from fem_heave.mesh.stage import Stage

# Elements across a gap, at its middle. The last 4 % of the time to closure freezes only a sixtieth
# of the gap. Flow moves the place of closure, so the fine zone must be wider, and can be less fine.
_ACROSS_GAP, _ACROSS_GAP_IN_FLOW = 48, 32
# Of the gap's width: the radius within which they are that small.
_GAP_RADIUS, _GAP_RADIUS_IN_FLOW = 0.05, 0.15
# The share of their distance from there by which elements grow.
_GROWTH = 0.3
# A pipe's gaps are sought among so many of its nearest. A wider one needs no finer elements.
_NEIGHBOURS = 8
# Elements between a front and its pipes, and in one spacing. The day on which a wall is thick
# enough goes as the third power of its thickness, which these place to under 1 %.
_TO_FRONT, _IN_SPACING = 12, 9
# Of those sizes, in flowing water. The upstream side then grows slowly, so its day is more sensitive.
_IN_FLOW = 0.6
# Of the distance from a pipe's centre. Larger elements overstate the heat that it draws.
_NEAR_PIPE = 0.27
# Elements in the depth of a surface frost, and the depths to which they reach.
_IN_FROST, _FROST_REACH = 6, 1.2
# Along one edge. A frost that is thinner than this allows is too thin to heave it.
_MOST_ALONG_EDGE = 4000
# The air's temperature is averaged over so many parts of the run.
_FROST_SAMPLES = 2000

SizeRule = Callable[[Array, Index], Array]


@dataclass(frozen=True)
class Gaps:
    """The gaps between single pipes, which are the edges of their Gabriel graph."""

    middles: Array
    widths: Array
    radii: Array  # within which each will close
    sizes: Array  # of the elements there


class HeatSizes:
    def __init__(self, stage: Stage) -> None:
        self._scale = stage.case.mesh.heat_scale
        self._conducting = stage.conducting
        self.gaps = _gaps(stage)
        self._rules: list[SizeRule] = []
        if self._scale < np.inf:
            self._rules = [*_at_pipes(stage, self.gaps), *_at_cold_edges(stage)]

    def at(self, points: Array, elements: Index) -> Array:
        """The greatest size at points within those elements of the ground's mesh."""
        sizes = np.full(len(points), np.inf)
        for rule in self._rules:
            sizes = np.minimum(sizes, rule(points, elements))
        return np.where(self._conducting[elements], self._scale * sizes, np.inf)


def _at_pipes(stage: Stage, gaps: Gaps) -> Iterator[SizeRule]:
    case, layout = stage.case, lay_out(stage)
    if not layout.pipes:
        return
    pipes, spacings = KDTree(layout.centres), pipe_spacings(case, layout)
    swept = stage.soil if stage.mesh.swept is None else stage.soil & stage.mesh.swept
    is_single = ~layout.is_smeared
    in_flow = _IN_FLOW if case.has_groundwater_flow else 1.0

    def in_wall(points: Array, elements: Index) -> Array:
        distance, nearest = pipes.query(points)
        sizes = in_flow * np.maximum(distance / _TO_FRONT, spacings[nearest] / _IN_SPACING)
        sizes = np.where(is_single[nearest], np.minimum(sizes, _NEAR_PIPE * distance), sizes)
        return np.where(swept[elements], sizes, np.inf)

    yield in_wall
    if len(gaps.middles):
        yield partial(_in_gaps, gaps, KDTree(gaps.middles))


def _gaps(stage: Stage) -> Gaps:
    layout = lay_out(stage)
    centres = layout.centres[~layout.is_smeared]
    if len(centres) < 2:
        return Gaps(centres[:0], np.zeros(0), np.zeros(0), np.zeros(0))
    search = KDTree(centres)
    _, nearest = search.query(centres, np.arange(2, min(_NEIGHBOURS + 1, len(centres)) + 1))
    own = np.repeat(np.arange(len(centres)), nearest.shape[1])
    first, second = centres[np.unique(np.sort([own, nearest.ravel()], axis=0), axis=1)]
    middles, widths = (first + second) / 2, np.linalg.norm(second - first, axis=1)
    is_gap = search.query(middles, [3])[0][:, 0] > widths / 2
    middles, widths = middles[is_gap], widths[is_gap]
    if stage.case.has_groundwater_flow:
        return Gaps(middles, widths, _GAP_RADIUS_IN_FLOW * widths, widths / _ACROSS_GAP_IN_FLOW)
    return Gaps(middles, widths, _GAP_RADIUS * widths, widths / _ACROSS_GAP)


def _in_gaps(gaps: Gaps, middles: KDTree, points: Array, _: Index) -> Array:
    distance, nearest = middles.query(points)
    sizes = gaps.sizes[nearest] + _GROWTH * (distance - gaps.radii[nearest]).clip(0)
    return np.where(distance < gaps.widths[nearest], sizes, np.inf)


def _at_cold_edges(stage: Stage) -> Iterator[SizeRule]:
    for edge in stage.edges:
        faces = edge.faces[stage.soil[edge.faces.elements]]
        if len(faces) and (depth := stage.mesh.frost_depths.get(edge.name)):
            size = max(depth / _IN_FROST, faces.lengths.sum() / _MOST_ALONG_EDGE)
            start, end = np.moveaxis(stage.grid.points[faces.nodes], 1, 0)
            counts = np.ceil(faces.lengths / size).astype(int) + 1
            samples = np.vstack(list(map(np.linspace, start, end, counts)))
            yield partial(_in_frost, stage.grid.sizes, KDTree(samples), size, depth)


def _in_frost(
    coarse: Array, edge: KDTree, size: float, depth: float, points: Array, elements: Index
) -> Array:
    """An element that is larger than its distance from the frost is divided, to grade the mesh."""
    beyond = (edge.query(points)[0] - _FROST_REACH * depth).clip(0)
    return np.where(beyond < coarse[elements], size + beyond, np.inf)


def frost_depths(case: Case) -> dict[str, float]:
    depths = {name: _frost_depth(case, case.boundary(name)) for name in case.boundaries}
    return {name: depth for name, depth in depths.items() if depth}


def _frost_depth(case: Case, edge: Boundary) -> float:
    """Of the deepest frost under an edge, by Stefan's formula with the film in series."""
    if not (temperature := edge.applied_temperature):
        return 0.0
    times = np.linspace(0, case.analysis.duration, _FROST_SAMPLES + 1)
    air = np.interp((times[1:] + times[:-1]) / 2, temperature.times, temperature.values)
    depths = [0.0]
    for soil in case.soils.values():
        summed = np.append(0, np.cumsum(np.nan_to_num(soil.freezing_point - air) * times[1]))
        index = (summed - np.minimum.accumulate(summed)).max()
        conductivity = soil.frozen.conductivity
        cover = conductivity / edge.film if edge.film else 0.0
        if soil.latent_heat:
            depths.append(np.sqrt(cover**2 + 2 * conductivity * index / soil.latent_heat) - cover)
    return float(max(depths))

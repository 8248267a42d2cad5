"""The centres of the freeze pipes on a layer.

Any small closed figure is the symbol of a pipe, however it was drawn, and so is a point. Figures
that are far larger are setting-out lines. Anything that could be either raises `ValueError`.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from fem_heave.arrays import Array
from fem_heave.readers.drawings.curves import Curve
from fem_heave.readers.drawings.dxf import TOUCHING, DrawnLayer
from fem_heave.readers.drawings.shapes import joined, place

# m. Symbols are often drawn larger than life, but one of this radius would reach its neighbours.
_LARGEST_RADIUS = 0.6
# m. No pipe is so thin, so the drawing's unit must be wrong.
_SMALLEST_RADIUS = 0.002
# A symbol so many times the usual one on its layer probably stands for something else.
_UNUSUAL_RATIO = 3
# Of a full circle. Arcs that sweep this much about one centre are a pipe, perhaps cut by an axis.
_LEAST_SWEEP = 0.45
# A circle that passes through so many other symbols sets them out, however small it is.
_FEWEST_SET_OUT = 3


@dataclass(frozen=True)
class _Symbol:
    centre: Array
    radius: float  # 0 for a point


def centres(drawn: DrawnLayer, diameter: float) -> list[list[float]]:
    """Circles and points come first, and then other symbols, each in the order drawn."""
    largest = max(_LARGEST_RADIUS, diameter)
    figures, open_lines = _figures(drawn.curves, largest)
    places = np.reshape([each.centre for each in figures], (-1, 2))
    setting_out = [each for each in figures if each.radius > largest or _sets_out(each, places)]
    excluded = set(map(id, setting_out))
    symbols = _one_for_each_pipe([each for each in figures if id(each) not in excluded], diameter)
    if any(each.radius for each in symbols):
        # Among drawn pipes, a bare point at the centre of a setting-out circle only marks that.
        marks = [
            each for each in symbols if not each.radius and _is_centre(each.centre, setting_out)
        ]
        symbols = [each for each in symbols if not any(each is mark for mark in marks)]
        drawn.notes.extend(f"left out the centre mark at {place(each.centre)}" for each in marks)
    if not symbols:
        raise ValueError(
            f"has no pipes. Draw each as a point, or as a closed figure under {2 * largest:g} m "
            "across, and check the drawing's unit."
        )
    _refuse_doubtful(symbols, setting_out, open_lines, diameter)
    if setting_out:
        first = setting_out[0]
        drawn.notes.append(
            f"left out {len(setting_out)} × figure too large for a pipe, the first of radius "
            f"{first.radius:.4g} m about {place(first.centre)}"
        )
    if open_lines:
        drawn.notes.append(f"left out {len(open_lines)} × open line, taken for a centre line")
    return [each.centre.tolist() for each in symbols]


def _figures(curves: list[Curve], largest: float) -> tuple[list[_Symbol], list[shapely.LineString]]:
    """The points and closed figures, and the lines that are part of none."""
    figures, others = [], []
    for each in curves:
        if each.kind == "CIRCLE" and each.centre is not None:
            figures.append(_about(each.centre, each.points))
        elif not np.ptp(each.points, axis=0).any():
            figures.append(_Symbol(each.points[0], 0.0))
        else:
            others.append(each)
    open_lines = []
    for line in joined(others):
        if line.is_closed and len(line.coords) > 3:
            # To a hundredth of a millimetre, which is as well as the chords tell it.
            centre = np.round(line.convex_hull.centroid.coords[0], 5) + 0.0
            figures.append(_about(centre, np.array(line.coords)))
        else:
            open_lines.append(line)
    return figures + _broken_circles(others, figures, largest), open_lines


def _about(centre: Array, points: Array) -> _Symbol:
    return _Symbol(centre, float(np.hypot(*(points - centre).T).max()))


def _broken_circles(curves: list[Curve], figures: list[_Symbol], largest: float) -> list[_Symbol]:
    """Those of arcs that do not join up: with gaps, or with centre lines that end on them."""
    arcs = [(_about(each.centre, each.points), each) for each in curves if each.centre is not None]
    arcs = [(symbol, arc) for symbol, arc in arcs if 0 < symbol.radius <= largest]
    if not arcs:
        return []
    sweeps = np.array(
        [
            shapely.LineString(arc.points).length / (2 * np.pi * symbol.radius)
            for symbol, arc in arcs
        ]
    )
    places = np.array([symbol.centre for symbol, _ in arcs])
    concentric = KDTree(places).query_ball_point(places, TOUCHING)
    is_circle = np.array([sweeps[each].sum() >= _LEAST_SWEEP for each in concentric])
    for figure in figures:  # such as the rounded end of a slot
        if figure.radius <= largest:
            is_circle &= np.hypot(*(places - figure.centre).T) >= figure.radius
    return [symbol for (symbol, _), kept in zip(arcs, is_circle, strict=True) if kept]


def _sets_out(figure: _Symbol, places: Array) -> bool:
    on_it = places[np.abs(np.hypot(*(places - figure.centre).T) - figure.radius) < TOUCHING]
    return figure.radius > TOUCHING and len(np.unique(on_it.round(3), axis=0)) >= _FEWEST_SET_OUT


def _one_for_each_pipe(symbols: list[_Symbol], diameter: float) -> list[_Symbol]:
    """A pipe may be drawn as its bore, its casing, a hatch and a point. The smallest figure counts."""
    if not symbols:
        return []
    places = np.array([each.centre for each in symbols])
    kept = []
    # Centres so close are of one pipe, since two pipes there would overlap almost wholly.
    for number, near in enumerate(
        KDTree(places).query_ball_point(places, max(TOUCHING, diameter / 10))
    ):
        if number == min(near):
            radius = min(filter(None, (symbols[each].radius for each in near)), default=0.0)
            kept.append(_Symbol(places[number], radius))
    return kept


def _is_centre(point: Array, figures: list[_Symbol]) -> bool:
    return any(np.hypot(*(point - each.centre)) < TOUCHING for each in figures)


def _refuse_doubtful(
    symbols: list[_Symbol],
    setting_out: list[_Symbol],
    open_lines: list[shapely.LineString],
    diameter: float,
) -> None:
    radii = [each.radius for each in symbols if each.radius]
    usual = float(np.median(radii)) if radii else diameter / 2
    if radii and max(radii) < _SMALLEST_RADIUS:
        raise ValueError(
            f"its pipes are drawn only {2000 * usual:.2g} mm across, so the drawing's unit is "
            'probably wrong. State it, like unit = "m".'
        )
    limit = max(_UNUSUAL_RATIO * usual, diameter)
    doubtful = [each.centre for each in symbols if each.radius > limit]
    if not radii and len(symbols) > 1:
        doubtful += [each.centre for each in symbols if _is_centre(each.centre, setting_out)]
    pipes = shapely.multipoints([each.centre for each in symbols])
    for line in open_lines:
        middle = np.array(line.envelope.centroid.coords[0])
        is_small = shapely.minimum_bounding_radius(line) <= limit
        if is_small and line.distance(pipes) > limit and not _is_centre(middle, setting_out):
            doubtful.append(middle)
    if doubtful:
        raise ValueError(
            f"the mark at {place(doubtful[0])} is unlike the other pipes, and may not be one. "
            "Draw it like them, or move it to another layer."
        )

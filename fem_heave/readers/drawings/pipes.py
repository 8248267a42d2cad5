"""The centres of the freeze pipes on a layer.

Any small closed figure is the symbol of a pipe, however it was drawn, and so is a point. Figures
that are far larger are setting-out lines. Anything that could be either raises `ValueError`.
"""

from collections import Counter
from dataclasses import dataclass, replace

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
# Symbols whose sizes differ by more than a square does from its circle stand for different things.
_SAME_SIZE = 1.5
# Of a full circle. Arcs that sweep this much about one centre are a pipe, perhaps cut by an axis.
_LEAST_SWEEP = 0.45
# A circle that passes through so many other symbols sets them out, however small it is.
_FEWEST_SET_OUT = 3
# A figure with more corners is a curve, or is meant for one.
_MOST_CORNERS = 12
# Of the roundest symbol's roundness. A square has 0.71, but an arrowhead or a label's box 0.5 at most.
_LEAST_ROUNDNESS = 0.6


@dataclass(frozen=True, eq=False)
class _Symbol:
    centre: Array
    radius: float
    form: str = "round symbol"  # or "polygon" or "point"
    roundness: float = 1.0  # the least distance of its outline from its centre, over the greatest


def centres(drawn: DrawnLayer, diameter: float) -> list[list[float]]:
    """Circles and points come first, and then other symbols, each in the order drawn."""
    figures, open_lines = _figures(drawn.curves)
    places, largest = _places(figures), max(_LARGEST_RADIUS, diameter)
    setting_out = [each for each in figures if each.radius > largest or _sets_out(each, places)]
    symbols = _one_for_each_pipe([each for each in figures if each not in setting_out], diameter)
    annotation = [each for each in symbols if _is_annotation(each, symbols, setting_out)]
    symbols = [each for each in symbols if each not in annotation]
    if not symbols:
        raise ValueError(
            f"has no pipes. Draw each as a point, or as a closed figure under {2 * largest:g} m "
            "across, and check the drawing's unit."
        )
    _refuse_doubtful(symbols, setting_out, open_lines, diameter)
    for left_out, what in (
        (setting_out, "figure too large for a pipe"),
        (annotation, "annotation"),
    ):
        if left_out:
            first = (
                f"the first of radius {left_out[0].radius:.4g} m about {place(left_out[0].centre)}"
            )
            drawn.notes.append(f"left out {len(left_out)} × {what}, {first}")
    if open_lines:
        drawn.notes.append(f"left out {len(open_lines)} × open line")
    if len(forms := Counter(each.form for each in symbols)) > 1:
        listed = ", ".join(f"{count} × {form}" for form, count in forms.items())
        drawn.notes.append(f"has symbols of several kinds, which are all read as pipes: {listed}")
    return [each.centre.tolist() for each in symbols]


def _places(symbols: list[_Symbol]) -> Array:
    return np.reshape([each.centre for each in symbols], (-1, 2))


def _figures(curves: list[Curve]) -> tuple[list[_Symbol], list[shapely.Geometry]]:
    """The points and closed figures, and the lines that are part of none."""
    figures, others, open_lines = [], [], []
    for each in curves:
        if each.kind == "POINT":
            figures.append(_Symbol(each.points[0], 0.0, "point"))
        elif each.kind == "CIRCLE" and each.centre is not None:
            figures.append(_about(each.centre, each.points))
        elif np.ptp(each.points, axis=0).max() <= TOUCHING:
            open_lines.append(shapely.Point(each.points[0]))
        else:
            others.append(each)
    for line in joined(others):
        if line.is_closed and len(line.coords) > 3:
            figures.append(_closed_figure(line))
        else:
            open_lines.append(line)
    return figures + _broken_circles(others), open_lines


def _about(centre: Array, points: Array) -> _Symbol:
    return _Symbol(centre, float(np.hypot(*(points - centre).T).max()))


def _closed_figure(line: shapely.LineString) -> _Symbol:
    corners, centre = np.array(line.coords), shapely.minimum_bounding_circle(line).centroid
    distances = np.hypot(*(corners - centre.coords[0]).T)
    # The circle round it gives the centre of a half circle too, but not that of a skewed figure.
    if np.ptp(distances) > TOUCHING / 10:
        centre = line.convex_hull.centroid
    # To a hundredth of a millimetre, which is as well as the chords tell it.
    symbol = _about(np.round(centre.coords[0], 5) + 0.0, corners)
    form = "polygon" if len(corners) <= _MOST_CORNERS + 1 else symbol.form
    return replace(symbol, form=form, roundness=line.distance(centre) / symbol.radius)


def _broken_circles(curves: list[Curve]) -> list[_Symbol]:
    """Those of arcs, which need not join up: they may have gaps, or centre lines that end on them."""
    symbols, sweeps = [], []
    for arc in curves:
        if (
            arc.centre is not None
            and (symbol := _about(arc.centre, arc.points)).radius <= _LARGEST_RADIUS
        ):
            symbols.append(symbol)
            sweeps.append(shapely.LineString(arc.points).length / (2 * np.pi * symbol.radius))
    concentric = KDTree(_places(symbols)).query_ball_point(_places(symbols), TOUCHING)
    swept = (np.take(sweeps, each).sum() for each in concentric)
    return [each for each, sweep in zip(symbols, swept, strict=True) if sweep >= _LEAST_SWEEP]


def _sets_out(figure: _Symbol, places: Array) -> bool:
    on_it = places[np.abs(np.hypot(*(places - figure.centre).T) - figure.radius) < TOUCHING]
    return figure.radius > TOUCHING and len(np.unique(on_it.round(3), axis=0)) >= _FEWEST_SET_OUT


def _nearest_in_size(symbols: list[_Symbol], diameter: float) -> _Symbol:
    """To the pipe itself. A point is the last resort."""
    return min(
        symbols, key=lambda each: abs(np.log((2 * each.radius or 1e-9) / (diameter or 1e-3)))
    )


def _one_for_each_pipe(symbols: list[_Symbol], diameter: float) -> list[_Symbol]:
    """A pipe may be drawn as its bore, its casing and a point, with a fill or an inner tube off its centre."""
    places, kept = _places(symbols), []
    # Centres so close are of one pipe, since two pipes there would overlap almost wholly.
    concentric = KDTree(places).query_ball_point(places, max(TOUCHING, diameter / 10))
    for number, near in enumerate(concentric):
        if number == min(near):
            own = _nearest_in_size([symbols[each] for each in near], diameter)
            kept.append(replace(own, centre=places[number]))
    within = KDTree(_places(kept)).query_ball_point(_places(kept), [each.radius for each in kept])
    fills = {
        kept[other]
        for symbol, others in zip(kept, within, strict=True)
        for other in others
        if kept[other].roundness < 0.9 * symbol.roundness
        or (kept[other].radius < symbol.radius < _SAME_SIZE * diameter / 2)
    }
    return [each for each in kept if each not in fills]


def _is_centre(point: Array, figures: list[_Symbol]) -> bool:
    return any(np.hypot(*(point - each.centre)) < TOUCHING for each in figures)


def _is_annotation(symbol: _Symbol, symbols: list[_Symbol], setting_out: list[_Symbol]) -> bool:
    """An arrowhead or a box among rounder symbols, or the centre point of a setting-out circle."""
    if symbol.form == "point":
        return _is_centre(symbol.centre, setting_out) and any(each.radius for each in symbols)
    is_rounder = (
        each.radius and symbol.roundness < _LEAST_ROUNDNESS * each.roundness for each in symbols
    )
    return symbol.form == "polygon" and any(is_rounder)


def _refuse_doubtful(
    symbols: list[_Symbol],
    setting_out: list[_Symbol],
    open_lines: list[shapely.Geometry],
    diameter: float,
) -> None:
    usual = _nearest_in_size(symbols, diameter).radius
    if 0 < usual < _SMALLEST_RADIUS:
        raise ValueError(
            f"its pipes are drawn only {2000 * usual:.2g} mm across, so the drawing's unit is "
            'probably wrong. State it, like unit = "m".'
        )
    figures = [each for each in symbols if each.radius]
    doubtful = [
        each.centre for each in figures if abs(np.log(each.radius / usual)) > np.log(_SAME_SIZE)
    ]
    if not figures and len(symbols) > 1:
        doubtful += [each.centre for each in symbols if _is_centre(each.centre, setting_out)]
    # A cross or a short arc is a symbol if it is about as large as one, and touches no other.
    pipes, reach = shapely.multipoints(_places(symbols)), max(3 * usual, diameter)
    for line in open_lines:
        middle = np.array(line.envelope.centroid.coords[0])
        is_small = 0 < shapely.minimum_bounding_radius(line) <= reach
        if is_small and line.distance(pipes) > reach and not _is_centre(middle, setting_out):
            doubtful.append(middle)
    if doubtful:
        raise ValueError(
            f"the mark at {place(doubtful[0])} is unlike the other pipes, and may not be one. "
            "Draw it like them, or move it to another layer."
        )

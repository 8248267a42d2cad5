"""The one shape that a layer holds: an outline, a line, a circle or a ring.

A layer that does not hold such a shape raises `ValueError`, with the remedy.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from fem_heave.arrays import Array
from fem_heave.readers.drawings.curves import Curve
from fem_heave.readers.drawings.dxf import DECIMALS, SAG, TOUCHING, DrawnLayer


def place(point: Sequence[float] | Array) -> str:
    return f"[{round(point[0], 4) + 0.0:.10g}, {round(point[1], 4) + 0.0:.10g}] m"


def joined(curves: list[Curve]) -> list[shapely.LineString]:
    """The curves joined end to end, in the order drawn. One that was drawn twice counts once."""
    lines = [each.points.copy() for each in curves if np.ptp(each.points, axis=0).max() > TOUCHING]
    ends = np.array([(each[0], each[-1]) for each in lines]).reshape(-1, 2)
    meeting = KDTree(ends).query_ball_point(ends, TOUCHING, p=np.inf)
    distinct: dict[bytes, shapely.LineString] = {}
    for number, points in enumerate(lines):
        points[[0, -1]] = ends[[min(meeting[2 * number]), min(meeting[2 * number + 1])]]
        line = shapely.LineString(points)
        distinct.setdefault(shapely.set_precision(line, TOUCHING).normalize().wkb, line)
    drawn = list(distinct.values())
    # A closed curve is whole already, and must not divide another that ends on it.
    pieces = shapely.MultiLineString([each for each in drawn if not each.is_closed])
    found = [each for each in drawn if each.is_closed] + list(
        shapely.get_parts(shapely.line_merge(pieces))
    )
    starts = shapely.STRtree(shapely.get_point(drawn, 0))
    return sorted(found, key=lambda each: starts.query(each, "intersects").min(initial=len(drawn)))


def _lines(drawn: DrawnLayer) -> list[shapely.LineString]:
    if count := sum(np.ptp(each.points, axis=0).max() <= TOUCHING for each in drawn.curves):
        drawn.notes.append(f"left out {count} × point, or line shorter than 1 mm")
    return joined(drawn.curves)


def outline(drawn: DrawnLayer) -> list[list[float]]:
    outlines = _lines(drawn)
    for each in outlines:
        if not each.is_closed:
            raise ValueError(
                f"the outline is open, with loose ends at {place(each.coords[0])} and "
                f"{place(each.coords[-1])}. Join them, or move what is not outline to another layer."
            )
    if not outlines:
        raise ValueError("has no outline. Draw one of lines, polylines and arcs.")
    if len(outlines) > 1:
        raise ValueError(
            f"has {len(outlines)} outlines, such as at {place(outlines[0].coords[0])} and "
            f"{place(outlines[1].coords[0])}. Give each its own layer. A round lining is a ring."
        )
    return [list(corner) for corner in outlines[0].coords[:-1]]


def line(drawn: DrawnLayer) -> list[list[float]]:
    lines = sorted(_lines(drawn), key=lambda each: each.bounds[0])
    if all(each.is_closed for each in lines):
        raise ValueError("has no line. Draw one from left to right, of lines, polylines and arcs.")
    if len(lines) > 1:
        raise ValueError(
            f"the line is in {len(lines)} pieces, with a break between "
            f"{place(max(lines[0].coords))} and {place(min(lines[1].coords))}. "
            "Join them, or move what is not this line to another layer."
        )
    return [list(point) for point in lines[0].coords]


def _circles(drawn: DrawnLayer) -> list[tuple[list[float], float]]:
    """The centre and radius of each, from the largest. Straight lines may mark a centre."""
    lines = _lines(drawn)
    curved = [each for each in lines if len(each.simplify(TOUCHING).coords) > 2]
    if count := len(lines) - len(curved):
        drawn.notes.append(f"left out {count} × straight line")
    found = []
    for each in curved:
        centre = shapely.Polygon(each.coords).centroid
        radius = float(np.hypot(*np.subtract(each.coords, centre.coords[0]).T).mean())
        if not each.is_closed or abs(each.distance(centre) - radius) > SAG:
            raise ValueError(
                f"the curve through {place(each.coords[0])} is not a circle. Move it to another "
                "layer, or use polygon for such a shape."
            )
        # To a micrometre, which is as well as the chords tell them.
        found.append(([round(centre.x, 6) + 0.0, round(centre.y, 6) + 0.0], round(radius, 6)))
    found.sort(key=lambda each: -each[1])
    repeats = np.flatnonzero(
        [np.abs(np.hstack(a) - np.hstack(b)).max() < TOUCHING for a, b in pairwise(found)]
    )
    return [each for number, each in enumerate(found) if number - 1 not in repeats]


def circle(drawn: DrawnLayer) -> dict[str, Any]:
    circles = _circles(drawn)
    if len(circles) != 1:
        raise ValueError(f"has {len(circles)} circles. Draw one, or use polygon for another shape.")
    return {"center": circles[0][0], "radius": circles[0][1]}


def ring(drawn: DrawnLayer) -> dict[str, Any]:
    circles = _circles(drawn)
    if len(circles) != 2 or np.abs(np.subtract(circles[0][0], circles[1][0])).max() > TOUCHING:
        raise ValueError("is not a ring. Draw its two faces as circles about one centre.")
    (centre, outer), (_, inner) = circles
    return {"center": centre, "radius": outer, "thickness": round(outer - inner, DECIMALS)}

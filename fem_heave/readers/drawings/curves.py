"""Entities as chains of points in the coordinates of model space."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from ezdxf.entities import LWPolyline
from ezdxf.lldxf.const import VTX_SPLINE_FRAME_CONTROL_POINT
from ezdxf.math import arc_angle_span_deg, arc_segment_count
from ezdxf.path import from_hatch

from fem_heave.arrays import Array
from fem_heave.readers.drawings.entities import Placed

# Degrees. A small arc keeps its shape, and a small circle its area to 0.13 %.
_WIDEST_CHORD_OF_ARC, _WIDEST_CHORD_OF_CIRCLE = 45, 5
# A wrong unit can make an arc kilometres long, and its error is then reported without delay.
_MAX_CHORDS = 10_000


@dataclass(frozen=True)
class Curve:
    kind: str  # of its entity, such as "CIRCLE"
    points: Array  # a POINT has one, and a closed curve ends where it starts
    centre: Array | None = None  # of a circle, an arc or an ellipse

    @property
    def is_closed(self) -> bool:
        return bool(np.allclose(self.points[0], self.points[-1], rtol=0, atol=1e-9))

    def mapped(self, matrix: Array, shift: Array) -> "Curve":
        centre = None if self.centre is None else self.centre @ matrix + shift
        return Curve(self.kind, self.points @ matrix + shift, centre)


def curves_of(placed: Placed, sag: float, are_symbols: bool = False) -> list[Curve] | None:
    """The visible parts of an entity, or None for a kind of entity that is not read.

    The chords stray from the curve by no more than `sag`. If the curves are symbols of pipes, a
    hatch counts by its boundary, and a clip keeps or hides a closed figure whole, by its centre.
    """
    stretch = math.prod(np.linalg.norm(each.matrix[:3, :3], 2) for each in placed.references)
    curves = list(_flattened(placed.entity, sag / (stretch or 1.0), are_symbols))
    if not curves:
        return None
    for reference in placed.references:
        if (window := reference.window) is not None:
            curves = [part for each in curves for part in _clipped(each, window, are_symbols)]
        curves = [each.mapped(reference.matrix[:3, :3], reference.matrix[3, :3]) for each in curves]
    return curves


def _flattened(entity: Any, sag: float, with_hatches: bool) -> Iterator[Curve]:
    kind, centre = entity.dxftype(), None
    lines: list[Any] = []
    if kind == "POINT":
        lines = [[entity.dxf.location]]
    elif kind == "LINE":
        lines = [[entity.dxf.start, entity.dxf.end]]
    elif kind in ("CIRCLE", "ARC"):
        lines, centre = [_on_arc(entity, sag)], entity.ocs().to_wcs(entity.dxf.center)
    elif kind in ("ELLIPSE", "SPLINE"):
        lines, centre = [entity.flattening(sag)], entity.dxf.center if kind == "ELLIPSE" else None
    elif kind == "LWPOLYLINE":
        lines = [_on_polyline(entity, sag)]
    elif kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline):
        lines = [_on_old_polyline(entity, sag)]
    elif kind == "HATCH" and with_hatches:
        lines = [path.flattening(sag) for path in from_hatch(entity)]
    for line in lines:
        if points := [each.xyz for each in line]:
            yield Curve(kind, np.array(points), None if centre is None else np.array(centre.xyz))


def _on_arc(arc: Any, sag: float) -> list[Any]:
    start, sweep, widest = 0.0, 360.0, _WIDEST_CHORD_OF_CIRCLE
    if arc.dxftype() == "ARC":
        start, widest = arc.dxf.start_angle, _WIDEST_CHORD_OF_ARC
        sweep = arc_angle_span_deg(start, arc.dxf.end_angle)
    radius = abs(arc.dxf.radius)
    chords = max(arc_segment_count(radius, math.radians(sweep), min(sag, radius)), sweep / widest)
    angles = np.linspace(start, start + sweep, math.ceil(min(chords, _MAX_CHORDS)) + 1)
    return list(arc.vertices(angles))


def _on_polyline(polyline: Any, sag: float) -> list[Any]:
    points = list(polyline.vertices_in_wcs())[:1]
    for part in polyline.virtual_entities():
        own = _on_arc(part, sag) if part.dxftype() == "ARC" else [part.dxf.start, part.dxf.end]
        # An arc always runs anticlockwise, whichever way the polyline goes.
        is_reversed = own[-1].distance(points[-1]) < own[0].distance(points[-1])
        points += own[-2::-1] if is_reversed else own[1:]
    return points


def _on_old_polyline(polyline: Any, sag: float) -> list[Any]:
    """One that is fitted with a spline also lists the corners of its frame, which are not on it."""
    on_curve = [
        each for each in polyline.vertices if not each.dxf.flags & VTX_SPLINE_FRAME_CONTROL_POINT
    ]
    if polyline.is_3d_polyline:
        return [each.dxf.location for each in on_curve + on_curve[: polyline.is_closed]]
    plane = {"extrusion": polyline.dxf.extrusion, "elevation": polyline.dxf.elevation.z}
    light = LWPolyline.new(dxfattribs=plane)
    light.set_points([each.format("xyb") for each in on_curve], "xyb")
    light.closed = polyline.is_closed
    return _on_polyline(light, sag)


def _clipped(curve: Curve, window: shapely.Geometry, keeps_figures_whole: bool) -> list[Curve]:
    if len(curve.points) == 1 or (keeps_figures_whole and curve.is_closed):
        centre = curve.points.mean(axis=0) if curve.centre is None else curve.centre
        return [curve] if window.intersects(shapely.Point(centre)) else []
    line = shapely.LineString(curve.points)
    if window.covers(line):
        return [curve]
    parts = shapely.get_parts(line & window)
    return [replace(curve, points=np.array(each.coords)) for each in parts if each.length]

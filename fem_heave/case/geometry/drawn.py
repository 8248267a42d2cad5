"""Shapes that a case takes from a layer of a DXF drawing, in place of typed coordinates."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import BeforeValidator, ValidationInfo

from fem_heave import units
from fem_heave.arrays import Array
from fem_heave.case.values.data_file import refusals_as_mistakes
from fem_heave.case.values.fields import Context, File, Form, Point, Table, Text, key

if TYPE_CHECKING:
    from fem_heave.readers.drawings.dxf import DrawnLayer

# Joining them takes time as their square, and no shape of a case has a tenth as many corners.
_MOST_LINES = 10_000
# A circle that stands for a polygon. Its sides then stray from it by 0.1 % of the radius.
_CIRCLE_SIDES = 72
# A circle so many times the usual one, or of this radius in metres, is there for setting out.
_MOST_PIPE_RATIO, _LARGEST_PIPE = 3, 0.6


class DrawingLayer(Table):
    """One layer of a DXF drawing. See [drawings](drawings.md)."""

    file: File = key("A DXF drawing.")
    layer: Text = key("The layer that holds this shape, and no other.")
    unit: Text | None = key(
        'The drawing\'s unit, like "mm", if it states none or a wrong one.', None
    )
    origin: Point = key("The point of the drawing that is [0, 0] in the case.", (0.0, 0.0))

    def read(self, context: Context) -> "DrawnLayer":
        from fem_heave.readers.drawings.dxf import Drawing

        with refusals_as_mistakes():
            drawing = Drawing(self.file)
            scale = self._scale(drawing.unit, context)
            return drawing.layer(self.layer, scale, np.array(self.origin))

    def _scale(self, stated: tuple[str, float] | None, context: Context) -> float:
        if self.unit is None and stated is None:
            raise ValueError(f'{self.file} states no unit. Add unit = "mm", or "m", beside layer.')
        if self.unit is None and stated:
            return stated[1]
        scale = units.to_si(f"1 {self.unit}", units.LENGTH)
        if stated and not np.isclose(scale, stated[1]):
            note = f"{self.file.name}: states its unit as {stated[0]}, but is read in {self.unit}"
            context.log.notes += [] if note in context.log.notes else [note]
        return scale


POINTS_OR_LAYER = Form("[[x, y], …], or {file, layer}", (list[Point], DrawingLayer))


def _from_drawing(shape: Callable[["DrawnLayer"], Any]) -> BeforeValidator:
    """`shape` gives what would have been typed. What it refuses is told with the layer's name."""

    def read(given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, dict) or not given.keys() & {"file", "layer"}:
            return given
        assert info.context
        source = DrawingLayer.model_validate(given, context=info.context)
        drawn = source.read(info.context)
        try:
            return shape(drawn)
        except ValueError as mistake:
            raise ValueError(f'{source.file}, layer "{source.layer}": {mistake}') from None

    return BeforeValidator(read)


def _place(point: Array) -> str:
    return f"[{point[0]:.10g}, {point[1]:.10g}] m"


def _chains(drawn: "DrawnLayer") -> list[Array]:
    from fem_heave.readers.drawings.chains import chains

    if len(drawn.lines) > _MOST_LINES:
        raise ValueError(f"has {len(drawn.lines):,} lines. Put the shape on a layer of its own.")
    return chains(drawn.lines)


def _circles(drawn: "DrawnLayer") -> list[tuple[tuple[float, ...], float]]:
    """Each once, from the largest."""
    distinct = {(tuple(centre.tolist()), radius) for centre, radius in drawn.circles}
    return sorted(distinct, key=lambda circle: -circle[1])


def _outline(drawn: "DrawnLayer") -> list[list[float]]:
    from fem_heave.readers.drawings.chains import is_closed

    outlines = _chains(drawn)
    for line in outlines:
        if not is_closed(line):
            raise ValueError(
                f"the outline is open, with loose ends at {_place(line[0])} and "
                f"{_place(line[-1])}. Join them, or move what is not outline to another layer."
            )
    angles = np.linspace(0, 2 * np.pi, _CIRCLE_SIDES + 1)
    unit_circle = np.column_stack([np.cos(angles), np.sin(angles)])
    outlines += [centre + radius * unit_circle for centre, radius in _circles(drawn)]
    if not outlines:
        raise ValueError("has no outline. Draw one of lines, polylines and arcs.")
    if len(outlines) > 1:
        raise ValueError(
            f"has {len(outlines)} outlines, such as at {_place(outlines[0][0])} and "
            f"{_place(outlines[1][0])}. Give each its own layer. A round lining is a ring."
        )
    corners: list[list[float]] = outlines[0][:-1].tolist()
    return corners


def _line(drawn: "DrawnLayer") -> list[list[float]]:
    lines = _chains(drawn)
    if not lines:
        raise ValueError("has no line. Draw one from left to right, of lines, polylines and arcs.")
    if len(lines) > 1:
        first, second = sorted(lines, key=lambda line: line[:, 0].min())[:2]
        end, start = first[first[:, 0].argmax()], second[second[:, 0].argmin()]
        raise ValueError(
            f"the line is in {len(lines)} pieces, with a break between {_place(end)} and "
            f"{_place(start)}. Join them, or move what is not this line to another layer."
        )
    points: list[list[float]] = lines[0].tolist()
    return points


def _centres(drawn: "DrawnLayer") -> list[list[float]]:
    """In the order drawn. A pipe may be several circles and a point, with centre lines."""
    from fem_heave.readers.drawings.chains import TOUCHING, is_closed

    radii = [radius for _, radius in drawn.circles]
    for centre, radius in drawn.circles:
        if radius > _MOST_PIPE_RATIO * np.median(radii) or radius > _LARGEST_PIPE:
            raise ValueError(
                f"the circle of radius {radius:g} m at {_place(centre)} is too large for a pipe. "
                "Move it to another layer, or check the drawing's unit."
            )
    marks = list(drawn.marks)
    # Some programs write a circle as two arcs, or as a polygon.
    marks += [
        (line.min(axis=0) + line.max(axis=0)) / 2
        for line in _chains(drawn)
        if is_closed(line) and _is_round(line)
    ]
    if not marks:
        raise ValueError("has no pipes. Draw each as a circle or a point.")
    centres = np.empty((0, 2))
    for mark in marks:
        if not (np.abs(centres - mark).max(axis=1) < TOUCHING).any():
            centres = np.vstack([centres, mark.round(9)])
    places: list[list[float]] = centres.tolist()
    return places


def _is_round(line: Array) -> bool:
    radii = np.linalg.norm(line - (line.min(axis=0) + line.max(axis=0)) / 2, axis=1)
    return len(line) > 6 and bool(np.ptp(radii) < 0.02 * radii.max())


def _circle(drawn: "DrawnLayer") -> dict[str, Any]:
    circles = _circles(drawn)
    if len(circles) != 1:
        raise ValueError(f"has {len(circles)} circles. Draw one, or use polygon for another shape.")
    return {"center": circles[0][0], "radius": circles[0][1]}


def _ring(drawn: "DrawnLayer") -> dict[str, Any]:
    from fem_heave.readers.drawings.chains import TOUCHING

    circles = _circles(drawn)
    if len(circles) != 2 or np.abs(np.subtract(circles[0][0], circles[1][0])).max() > TOUCHING:
        raise ValueError("is not a ring. Draw its two faces as circles about one centre.")
    (centre, outer), (_, inner) = circles
    return {"center": centre, "radius": outer, "thickness": round(outer - inner, 9)}


OUTLINE, LINE, CENTRES, CIRCLE, RING = map(
    _from_drawing, (_outline, _line, _centres, _circle, _ring)
)

"""The domain, its surface and its layers, which may slope."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import (
    AfterValidator,
    Field,
    PlainValidator,
    TypeAdapter,
    ValidationInfo,
    model_validator,
)

from fem_heave.arrays import Array
from fem_heave.case.geometry.drawn import LINE, POINTS_OR_LAYER, DrawingLayer
from fem_heave.case.geometry.shapes import Outline, Rectangle
from fem_heave.case.limits import MOST_ENTRIES
from fem_heave.case.values.fields import Form, Length, MaterialName, Point, Table, key

# m. Levels that differ by less are one level, typed or drawn twice.
SAME_LEVEL = 1e-6


@dataclass(frozen=True)
class Profile:
    """A line across the section, from left to right. It goes on level beyond its ends."""

    points: tuple[tuple[float, float], ...]

    @classmethod
    def level(cls, y: float) -> "Profile":
        return cls(((0.0, y),))

    @property
    def is_level(self) -> bool:
        return len({y for _, y in self.points}) == 1

    def at(self, x: Array | float) -> Array:
        """Its y. At a vertical step, that on the right."""
        return np.asarray(np.interp(x, *np.transpose(self.points)))

    def across(self, span: tuple[float, float]) -> Array:
        """Its corners from one end of the span to the other, shape (corners, 2)."""
        left, right = span
        # A step on the very end of the span is seen from within.
        ends = self.at(np.nextafter(span, span[::-1]))
        within = [point for point in self.points if left < point[0] < right]
        return np.array([(left, ends[0]), *within, (right, ends[1])])

    def below(self, span: tuple[float, float], top: float) -> Outline:
        """The figure between it and a level above it."""
        corners = [*self.across(span).tolist(), (span[1], top), (span[0], top)]
        return Outline(tuple((x, y) for x, y in corners))


def _left_to_right(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    points = points if points[0][0] <= points[-1][0] else points[::-1]
    kept = points[:1]
    for point in points[1:]:
        if point[0] < kept[-1][0]:
            raise ValueError(
                f"turns back at [{kept[-1][0]:g}, {kept[-1][1]:g}]. List the points from one "
                "side to the other, and draw an overhang as a region."
            )
        if point != kept[-1]:
            kept.append(point)
    return kept


Polyline = Annotated[
    list[Point], Field(min_length=2, max_length=MOST_ENTRIES), AfterValidator(_left_to_right), LINE
]


def _sloping(given: Any, info: ValidationInfo) -> Profile:
    if not isinstance(given, list | tuple | dict):
        raise ValueError("must be a line. Write it like [[0, 10], [20, 10], [40, 0]].")
    return Profile(tuple(TypeAdapter(Polyline).validate_python(given, context=info.context)))


def _level_or_sloping(given: Any, info: ValidationInfo) -> Profile:
    if isinstance(given, list | tuple | dict):
        return _sloping(given, info)
    return Profile.level(TypeAdapter(Length).validate_python(given))


class Domain(Rectangle):
    """The rectangle that is modelled."""

    surface: Annotated[Profile, PlainValidator(_sloping), POINTS_OR_LAYER] | None = key(
        "The ground's surface, which is then the edge `top`. Structures may stand above it.", None
    )

    @model_validator(mode="after")
    def _check_surface(self) -> Self:
        bottom, top = self.y
        for x, y in self.top.across(self.x):
            if not bottom < y <= top + SAME_LEVEL:
                raise ValueError(
                    f"surface leaves the domain at [{x:g}, {y:g}], since y runs from {bottom:g} "
                    f"to {top:g}. Extend y, or correct the point: its y points up."
                )
        return self

    @property
    def top(self) -> Profile:
        return self.surface or Profile.level(self.y[1])


_BOTTOM_FORM = Form("a y, [[x, y], …], or {file, layer}", (Length, list[Point], DrawingLayer))


class Layer(Table):
    """Layers, from the top down."""

    material: MaterialName = key("What it is made of.")
    bottom: Annotated[Profile, PlainValidator(_level_or_sloping), _BOTTOM_FORM] | None = key(
        "Its base. The last layer may leave it out.", None
    )

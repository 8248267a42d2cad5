"""Shapes in the section."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
import shapely
from pydantic import AfterValidator, Field, model_validator

from fem_heave.arrays import Array
from fem_heave.case.geometry.drawn import OUTLINE, POINTS_OR_LAYER
from fem_heave.case.values.fields import Point, Size, Span, Table, key

# m. Coordinates that are closer than this differ only by rounding.
SAME_PLACE = 1e-9


@dataclass(frozen=True)
class Outline:
    """A closed figure: a disc round its one point if it has a radius, else a polygon."""

    points: tuple[tuple[float, float], ...]
    radius: float = 0.0

    @property
    def bounds(self) -> Array:
        """[[least x, least y], [greatest x, greatest y]]."""
        return np.array(
            [np.min(self.points, axis=0) - self.radius, np.max(self.points, axis=0) + self.radius]
        )

    @property
    def perimeter(self) -> float:
        sides = np.roll(self.points, -1, axis=0) - self.points
        return float(2 * np.pi * self.radius + np.linalg.norm(sides, axis=1).sum())


def rectangle(x: tuple[float, float], y: tuple[float, float]) -> Outline:
    return Outline(((x[0], y[0]), (x[1], y[0]), (x[1], y[1]), (x[0], y[1])))


class Circle(Table):
    """A disc."""

    center: Point = key("Its centre.")
    radius: Size = key("Its radius.")

    @property
    def outline(self) -> Outline:
        return Outline((self.center,), self.radius)


class Rectangle(Table):
    """A rectangle along the axes."""

    x: Span = key("Left and right.")
    y: Span = key("Bottom and top.")

    @property
    def outline(self) -> Outline:
        return rectangle(self.x, self.y)


class Ring(Circle):
    """A hollow circle; `radius` is the outer one."""

    thickness: Size = key("Of the lining.")

    @model_validator(mode="after")
    def _check_hollow(self) -> Self:
        if self.thickness >= self.radius:
            raise ValueError(
                "thickness leaves no inside. Make it less than the radius, which is the outer one."
            )
        return self

    @property
    def inside(self) -> Outline:
        return Outline((self.center,), self.radius - self.thickness)


class Box(Rectangle):
    """A hollow rectangle; `x` and `y` are its outer faces."""

    thickness: Size = key("Of the walls and slabs.")

    @model_validator(mode="after")
    def _check_hollow(self) -> Self:
        if 2 * self.thickness >= min(self.x[1] - self.x[0], self.y[1] - self.y[0]):
            raise ValueError(
                "thickness leaves no inside. Make it less than half the width and half the height."
            )
        return self

    def inset(self, depth: float) -> Outline:
        return rectangle(
            (self.x[0] + depth, self.x[1] - depth), (self.y[0] + depth, self.y[1] - depth)
        )

    @property
    def inside(self) -> Outline:
        return self.inset(self.thickness)


def _simple(corners: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """The corners without repeats, if their sides enclose an area and do not meet."""
    corners = [corner for i, corner in enumerate(corners) if corner != corners[i - 1]]
    if len(corners) < 3:
        raise ValueError("encloses no area. Give three or more corners, in order round the shape.")
    polygon = shapely.Polygon(corners)
    if not polygon.is_valid or polygon.area < SAME_PLACE * polygon.length:
        raise ValueError(
            "has sides that cross or touch. List the corners in order round the shape."
        )
    return corners


Polygon = Annotated[
    list[Point], Field(max_length=1000), AfterValidator(_simple), OUTLINE, POINTS_OR_LAYER
]

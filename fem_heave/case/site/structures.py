"""The `structures` and `struts` tables."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from fem_heave import units
from fem_heave.arrays import Array
from fem_heave.case.geometry.drawn import RING, DrawingLayer
from fem_heave.case.geometry.shapes import Box, Outline, Polygon, Rectangle, Ring
from fem_heave.case.site.allowable import Allowable, Limit, StrutAllowable
from fem_heave.case.values.fields import (
    NOT_NEGATIVE,
    PAIR,
    POSITIVE,
    Angle,
    Flag,
    Force,
    Form,
    Fraction,
    MaterialName,
    Name,
    Point,
    Ratio,
    Size,
    Stress,
    Table,
    Time,
    key,
    one_of,
    quantity,
    within,
)

Stiffness = Annotated[float, quantity(units.STIFFNESS), POSITIVE]


class Interface(Table):
    """The failure line of the bond with frozen soil, as `fit adfreeze` gives it."""

    bending_strength: Limit = key("Tensile strength of the bond, from bending tests.")
    slope: Annotated[Ratio, NOT_NEGATIVE] = key("Rise of shear strength with normal stress.")


class Contact(Table):
    """The ground slides past this strength, and parts from the structure rather than pull on it."""

    friction_angle: Angle = key(
        "Between ground and structure. Unfrozen soil bears on its effective stress."
    )
    cohesion: Stress = key("The adhesion, which is lost while they are apart.", 0.0)


_RING_FORM = Form("{center, radius, thickness}, or {file, layer}", (Ring, DrawingLayer))


class Structure(Table):
    """A tunnel, shaft, wall or footing. With `mesh.file`, give no shape."""

    name: Name = key("Names its results. With `mesh.file`, a surface of the mesh.")
    material: MaterialName = key("A solid.")
    ring: Annotated[Ring, RING, _RING_FORM] | None = key("Hollow shape; the outer radius.", None)
    box: Annotated[Box, Form("{x, y, thickness}")] | None = key(
        "Hollow shape; the outer faces.", None
    )
    rectangle: Annotated[Rectangle, Form("{x, y}")] | None = key("Solid shape.", None)
    polygon: Polygon | None = key("Solid shape.", None)
    install: Time | None = key(
        "When it is built, unstressed, in place of any soil still in it or inside it.", None
    )
    inside: Annotated[str, one_of("empty", "ground")] | None = key(
        "With `mesh.file`: whether the ground that it encloses goes when it is built, or stays. "
        "Default: by its shape; a closed lining is empty.",
        None,
    )
    relaxation: Fraction | None = key(
        "For a lining that already stands: the share of the ground's effective stress that was "
        "released before it was built. It starts loaded by the rest, and by the water.",
        None,
    )
    lengthwise_stiffness: Annotated[Ratio, within(0.001, 1, "Give 0.001 to 1.")] = key(
        "With `analysis.length`: the share of its stiffness along its length that its joints leave.",
        1.0,
    )
    contact: Contact | None = key("Without it the ground is bonded to the structure.", None)
    interface: Interface | None = key(
        "Turns on the adfreeze check. With `contact`, it is the strength where the ground is frozen.",
        None,
    )
    allowable: Allowable | None = key("Limits, for the verdict.", None)
    pressure_length: Size | None = key(
        "The length of its face that pressure and gaps are averaged over. "
        "Default: 1 m, or a fifth of its size if less.",
        None,
    )

    @model_validator(mode="after")
    def _check_relaxation(self) -> Self:
        if self.relaxation is not None and self.install is not None:
            raise ValueError(
                "relaxation is for a lining that stood before day 0. Remove it, or install. To "
                "let the ground relax during the run, dig a region before the lining is built."
            )
        return self

    @model_validator(mode="after")
    def _check_inside(self) -> Self:
        if self.inside and self.shapes:
            raise ValueError(
                "inside is for a surface of mesh.file. Remove it: a ring or a box is empty, and "
                "the ground within a rectangle or a polygon stays."
            )
        return self

    @property
    def shapes(self) -> list[str]:
        return self.given("ring", "box", "rectangle", "polygon")

    @property
    def outline(self) -> Outline:
        shape = self.ring or self.box or self.rectangle
        return shape.outline if shape else Outline(tuple(self.polygon or ()))

    @property
    def hollow(self) -> Ring | Box | None:
        return self.ring or self.box


def _force_as_table(given: Any) -> Any:
    return given if isinstance(given, dict) else {"force": given}


_FORCE_FORM = Form("force, or table below", (Force, StrutAllowable))


class Strut(Table):
    """A row of struts or anchors, one behind another. Give `direction` or `to`."""

    name: Name = key("Names its column in the results.")
    at: Point = key("Where it bears on a structure.")
    direction: Annotated[tuple[Ratio, Ratio], PAIR, Form("[dx, dy]")] | None = key(
        "From `at` toward its fixed end.", None
    )
    to: Point | None = key("Its other end, on a structure or in the ground, which moves too.", None)
    stiffness: Stiffness = key("EA/L of one strut, with L from `at` to the fixed or other end.")
    spacing: Size = key(
        "From one strut to the next, out of the section; round the circle through `at` when axisymmetric."
    )
    anchor: Flag = key("An anchor takes only tension, and a strut only compression.", False)
    preload: Annotated[Force, NOT_NEGATIVE] = key(
        "The force to which one strut is jacked, and then locked.", 0.0
    )
    install: Time | None = key("When it is put in. Default: it stood before day 0.", None)
    remove: Time | None = key("When it is taken out.", None)
    allowable: Annotated[StrutAllowable, BeforeValidator(_force_as_table), _FORCE_FORM] | None = (
        key("Its limit, for the verdict.", None)
    )

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        self.need_one_of("direction", "to")
        if not self._span.any():
            raise ValueError("has no direction. Give one like [1, 0], or a to other than at.")
        if None not in (self.install, self.remove) and (self.remove or 0) <= (self.install or 0):
            raise ValueError("remove is not after install. Correct one of the two.")
        return self

    @property
    def _span(self) -> Array:
        return np.array(self.direction) if self.to is None else np.subtract(self.to, self.at)

    @property
    def axis(self) -> Array:
        """The unit vector from `at` along it."""
        return np.asarray(self._span / np.linalg.norm(self._span))

    @property
    def sign(self) -> int:
        """Of the force that it can take, with compression positive."""
        return -1 if self.anchor else 1

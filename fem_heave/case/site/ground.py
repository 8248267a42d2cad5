"""The tables that describe the site: its ground as it is found, what is dug, and instruments."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from fem_heave.case.geometry.drawn import CIRCLE, DrawingLayer
from fem_heave.case.geometry.shapes import Circle, Outline, Polygon, Rectangle
from fem_heave.case.site.allowable import WallAllowable
from fem_heave.case.site.pipes import Segment
from fem_heave.case.values.fields import (
    PAIR,
    Form,
    Length,
    MaterialName,
    Name,
    Point,
    Stress,
    Table,
    Temperature,
    Time,
    key,
    respell_choice,
)

# The time of what was done before day 0. Only its order among the other times counts.
BEFORE = -1.0


def _before_or_time(given: Any, as_time: ValidatorFunctionWrapHandler) -> Any:
    if respell_choice(given) == "before":
        return BEFORE
    if isinstance(given, str) and not any(letter.isdigit() for letter in given):
        raise ValueError(f'"{given}" is not a time. Write it like "40 d", or as "before".')
    return as_time(given)


_CIRCLE_FORM = Form("{center, radius}, or {file, layer}", (Circle, DrawingLayer))


class Region(Table):
    """A patch of other ground, or one to be dug out. A later region covers an earlier one."""

    name: Name = key(
        "An excavated face is the boundary `NAME.face`. With `mesh.file`, a surface of the mesh."
    )
    material: MaterialName | None = key("Default: that of the layers there.", None)
    circle: Annotated[Circle, CIRCLE, _CIRCLE_FORM] | None = key("Shape.", None)
    rectangle: Annotated[Rectangle, Form("{x, y}")] | None = key("Shape.", None)
    polygon: Polygon | None = key("Shape.", None)
    excavate: (
        Annotated[
            Time,
            WrapValidator(_before_or_time),
            Form('time, or `"before"`', (Time, Literal["before"])),
        ]
        | None
    ) = key("When it is dug out. A pit or bore that already stands was dug before day 0.", None)
    allowable: Annotated[WallAllowable, Form("table, as a section's")] | None = key(
        "Limits on the frozen wall round it, so that no section is needed.", None
    )

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        if self.allowable and self.excavate in (None, BEFORE):
            raise ValueError(
                'allowable is for ground that is dug from day 0 on. Give excavate = "40 d", or remove it.'
            )
        return self

    @property
    def shapes(self) -> list[str]:
        return self.given("circle", "rectangle", "polygon")

    @property
    def outline(self) -> Outline:
        shape = self.circle or self.rectangle
        return shape.outline if shape else Outline(tuple(self.polygon or ()))


class EffectiveStress(Table):
    """An even in-situ effective stress."""

    vertical: Stress = key("Along y. In a plan section it may be left out, and is then as along x.")
    horizontal: Stress = key("Along x; and out of the section, unless that is given.")
    out_of_plane: Stress | None = key(
        "Makes the section a plan, and is the stress from the weight of the ground.", None
    )

    @property
    def upright(self) -> float:
        """Along the true vertical."""
        return self.vertical if self.out_of_plane is None else self.out_of_plane

    @property
    def horizontals(self) -> tuple[float, float]:
        return self.horizontal, self.horizontal if self.out_of_plane is None else self.vertical


def _even_stress(given: Any) -> Any:
    if not isinstance(given, dict):
        return {"vertical": given, "horizontal": given}
    if "out_of_plane" in given and "horizontal" in given:
        return {"vertical": given["horizontal"], **given}
    return given


def _even_temperature(given: Any) -> Any:
    return given if isinstance(given, list) else [[0, given]]


_STRESS_FORM = Form("stress, or table below", (Stress, EffectiveStress))


class Initial(Table):
    """The ground before freezing. Stress comes from self weight unless `effective_stress` is given."""

    temperature: Annotated[
        list[Annotated[tuple[Length, Temperature], PAIR]],
        Field(min_length=1),
        BeforeValidator(_even_temperature),
        Form("temperature, or [[y, T], …]", (Temperature, list[tuple[Length, Temperature]])),
    ] = key(
        "A profile is linear between its points. Ground below its freezing point starts frozen."
    )
    water_table: Length | None = key(
        "Its y. Default: the top of the domain, or the lowest point of `domain.surface`.", None
    )
    surcharge: Stress | None = key("A load that already stands on the whole surface.", None)
    effective_stress: (
        Annotated[EffectiveStress, BeforeValidator(_even_stress), _STRESS_FORM] | None
    ) = key("The same everywhere, in ground that has no weight.", None)
    pore_pressure: Stress | None = key(
        "The same everywhere. Needs `effective_stress`. Default: none.", None
    )

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.effective_stress and (idle := self.given("water_table", "surcharge")):
            raise ValueError(
                f"{idle[0]} has no effect with effective_stress. Remove one of the two."
            )
        if self.pore_pressure is not None and not self.effective_stress:
            raise ValueError(
                "pore_pressure goes with effective_stress. Add that, or give a water_table instead."
            )
        if len({level for level, _ in self.temperature}) < len(self.temperature):
            raise ValueError("temperature has two points at the same y. Give each level once.")
        return self


class Probe(Table):
    """A point whose history is recorded."""

    name: Name = key("Names its columns in the results.")
    at: Point = key("Where it is.")
    z: Length = key(
        "With `analysis.length`: how far it is from the middle of the body, along it.", 0.0
    )


class Section(Segment):
    """A line along which profiles, the thickness of the frozen wall and its mean temperature are reported."""

    name: Name = key("Names its results.")
    isotherm: Temperature | None = key(
        "Counts as wall only what is colder. Default: where half of the pore water is frozen.", None
    )
    allowable: WallAllowable | None = key(
        "Limits on the wall that it crosses, and all round the nearest opening.", None
    )

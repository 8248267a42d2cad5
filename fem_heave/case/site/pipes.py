"""The `pipes` and `drains` tables."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, ValidationInfo, model_validator

from fem_heave.arrays import Array
from fem_heave.case.geometry.drawn import CENTRES, POINTS_OR_LAYER
from fem_heave.case.geometry.shapes import Circle, Outline
from fem_heave.case.limits import MOST_PIPES
from fem_heave.case.site.survey import Survey
from fem_heave.case.values.fields import (
    Film,
    Form,
    Name,
    Point,
    SignedStress,
    Size,
    Table,
    Time,
    key,
)
from fem_heave.case.values.schedule import HeatRateSchedule, TemperatureSchedule

Count = Annotated[int, Field(strict=True, ge=1, le=MOST_PIPES), Form("whole number")]


class Segment(Table):
    """A straight line."""

    start: Point = key("One end.", alias="from")
    end: Point = key("The other end.", alias="to")

    @model_validator(mode="after")
    def _check_length(self) -> Self:
        if self.start == self.end:
            raise ValueError("from and to are the same point. Give the two ends of a line.")
        return self


class PipeCircle(Circle):
    """Pipes evenly round a circle, anticlockwise from angle 0."""

    count: Count = key("How many.")


class PipeLine(Segment):
    """Pipes evenly along a line, with one at each end."""

    count: Annotated[Count, Field(ge=2)] = key("How many.")


class Wall(Segment):
    """A row of pipes that lie in the section, one behind another, smeared into a plane."""

    spacing: Size = key("From centre to centre, out of the section.")


def _file_as_table(given: Any) -> Any:
    return {"file": given} if isinstance(given, str) else given


class Pipes(Table):
    """A group of freeze pipes. With `mesh.file`, give no layout: the group is the mesh's curve of the same name."""

    name: Name = key("Names its columns in the results.")
    diameter: Size = key("Outer diameter.")
    at: (
        Annotated[list[Point], Field(min_length=1, max_length=MOST_PIPES), CENTRES, POINTS_OR_LAYER]
        | None
    ) = key("Layout: each pipe's centre.", None)
    circle: Annotated[PipeCircle, Form("{center, radius, count}")] | None = key(
        "Layout: evenly round a circle, anticlockwise from angle 0.", None
    )
    line: Annotated[PipeLine, Form("{from, to, count}")] | None = key(
        "Layout: a row, one pipe at each end.", None
    )
    wall: Annotated[Wall, Form("{from, to, spacing}")] | None = key(
        "Layout: pipes that lie in the section, one behind another, smeared into a plane.", None
    )
    temperature: TemperatureSchedule | None = key(
        "Of the pipe wall or, with `film`, of the brine.", None
    )
    film: Film | None = key("From the brine to the outside of the pipe.", None)
    heat_rate: HeatRateSchedule | None = key(
        "Heat drawn per metre of each whole pipe, instead of a temperature.", None
    )
    deviation: (
        Annotated[
            Survey, BeforeValidator(_file_as_table), Form("file, or {file, …}", (str, Survey))
        ]
        | None
    ) = key(
        "The pipes as drilled: a table of positions or offsets, or a [drilling survey](data-files.md#pipe-surveys).",
        None,
    )

    _drilled: list[list[float]] = PrivateAttr(default_factory=list)

    @model_validator(mode="after")
    def _place(self, info: ValidationInfo) -> Self:
        self.need_one_of("temperature", "heat_rate")
        if self.layouts:
            self.need_one_of("at", "circle", "line", "wall")
        if self.film and self.heat_rate:
            raise ValueError(
                "film has no effect with heat_rate. Remove it, or give the brine's temperature instead."
            )
        if self.wall and self.wall.spacing <= self.diameter:
            raise ValueError(
                "the pipes of the wall overlap. Make wall.spacing larger than the diameter."
            )
        if self.deviation:
            if not len(self.designed):
                raise ValueError(
                    "deviation needs single pipes to move. Use the layout at, circle or line."
                )
            assert info.context
            self._drilled = self.deviation.drilled(self.name, self.designed, info.context)
        return self

    @property
    def layouts(self) -> list[str]:
        return self.given("at", "circle", "line", "wall")

    @property
    def designed(self) -> Array:
        """The centres before any deviation, shape (pipes, 2)."""
        if self.circle:
            angles = 2 * np.pi * np.arange(self.circle.count) / self.circle.count
            directions = np.column_stack([np.cos(angles), np.sin(angles)]).round(14)
            return np.array(self.circle.center + self.circle.radius * directions)
        if self.line:
            return np.linspace(self.line.start, self.line.end, self.line.count)
        return np.array(self.at or [], dtype=float).reshape(-1, 2)

    @property
    def centres(self) -> Array:
        """The centres as drilled, including any that lie beyond a symmetry edge."""
        return np.array(self._drilled) if self._drilled else self.designed


class Drain(Table):
    """A relief pipe. It works from the time it opens, for as long as the soil round it is unfrozen."""

    name: Name = key("Names its column in the results.")
    at: Point = key("Its centre.")
    diameter: Size = key("Its diameter.")
    open: Time = key("When it is opened.", 0.0)
    pressure: SignedStress = key("The excess pore pressure that it holds.", 0.0)

    @property
    def outline(self) -> Outline:
        return Outline((self.at,), self.diameter / 2)

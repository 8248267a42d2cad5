"""Shapes that a case takes from a layer of a DXF drawing, in place of typed coordinates."""

from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, ValidationInfo

from fem_heave import units
from fem_heave.case.values.data_file import refusals_as_mistakes
from fem_heave.case.values.fields import Context, File, Form, Point, Table, Text, key, one_of

if TYPE_CHECKING:
    from fem_heave.readers.drawings.dxf import DrawnLayer

Shape = Literal["outline", "line", "circle", "ring", "pipes"]

# The least and greatest size of a shape, over the width of the domain, for the unit that a drawing
# states to be believed. A template's default of millimetres or metres is wrong by a factor of 1000.
_PLAUSIBLE_LINE, _PLAUSIBLE_SHAPE = (1 / 30, 300), (1 / 300, 30)
# The other default is wrong by a factor of only 25 or 39.
_PLAUSIBLE_IN_INCHES = (1 / 30, 3)


class DrawingLayer(Table):
    """One layer of a DXF drawing. See [drawings](drawings.md)."""

    file: File = key("A DXF drawing.")
    layer: Text = key("The layer that holds this shape, and no other.")
    unit: Text | None = key(
        'The drawing\'s unit, like "mm", if it states none or a wrong one.', None
    )
    origin: Point = key("The point of the drawing that is [0, 0] in the case.", (0.0, 0.0))
    plane: Annotated[Literal["plan", "vertical"], one_of("plan", "vertical")] | None = key(
        "Whether the drawing's y or its z is the level, if the drawing leaves that open.", None
    )

    def read(self, shape: Shape, diameter: float, context: Context) -> Any:
        """What would have been typed for the shape. `diameter` is that of the pipes."""
        from fem_heave.readers.drawings import pipes, shapes
        from fem_heave.readers.drawings.dxf import FINE_SAG, SAG, open_drawing

        with refusals_as_mistakes():
            drawing = open_drawing(self.file)
            scale, origin = self._scale(drawing.unit, context), np.array(self.origin)
            sag = SAG if shape in ("outline", "line") else FINE_SAG
            drawn = drawing.layer(self.layer, scale, origin, self.plane, sag, shape == "pipes")
        interpret = (
            partial(pipes.centres, diameter=diameter)
            if shape == "pipes"
            else getattr(shapes, shape)
        )
        try:
            if drawn.curves and context.domain_width and not self.unit:
                _check_size(drawn, shape, context.domain_width, diameter, drawing.unit)
            typed = interpret(drawn)
        except ValueError as mistake:
            notes = f" ({'; '.join(drawn.notes)})" if drawn.notes else ""
            raise ValueError(f'{self.file}, layer "{self.layer}"{notes}: {mistake}') from None
        context.log.notes += [
            f'{self.file.name}: layer "{self.layer}": {each}' for each in drawn.notes
        ]
        return typed

    def _scale(self, stated: str | None, context: Context) -> float:
        if not (unit := self.unit or stated):
            raise ValueError(f'{self.file} states no unit. Add unit = "mm", or "m", beside layer.')
        scale = units.to_si(f"1 {unit}", units.LENGTH)
        if stated and units.to_si(f"1 {stated}", units.LENGTH) != scale:
            note = f"{self.file.name}: states its unit as {stated}, but is read in {unit}"
            context.log.notes += [] if note in context.log.notes else [note]
        return scale


def _check_size(
    drawn: "DrawnLayer", shape: Shape, width: float, diameter: float, unit: str | None
) -> None:
    size = np.ptp(np.vstack([each.points for each in drawn.curves]), axis=0).max()
    usual = _PLAUSIBLE_LINE if shape == "line" else _PLAUSIBLE_SHAPE
    least, greatest = width * np.array(_PLAUSIBLE_IN_INCHES if unit == "in" else usual)
    if shape == "pipes" and unit != "in":  # a single one is only as large as its symbol
        least = min(least, diameter / 4)
    if size and not least <= size <= greatest:
        raise ValueError(
            f"is {size:.3g} m across in the drawing's unit, {unit}, but the domain is {width:g} m "
            'wide. That unit is probably a default. State the right one, like unit = "m".'
        )


POINTS_OR_LAYER = Form("[[x, y], …], or {file, layer}", (list[Point], DrawingLayer))


def _from_drawing(shape: Shape) -> BeforeValidator:
    def read(given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, dict) or not given.keys() & {"file", "layer"}:
            return given
        assert info.context
        source = DrawingLayer.model_validate(given, context=info.context)
        diameter = (info.data or {}).get("diameter", 0.0)
        return info.context.resolved.resolve(
            shape, source, partial(source.read, shape, diameter, info.context)
        )

    return BeforeValidator(read)


OUTLINE, LINE, CENTRES = _from_drawing("outline"), _from_drawing("line"), _from_drawing("pipes")
CIRCLE, RING = _from_drawing("circle"), _from_drawing("ring")

"""Constants that take one value, or a table of them against temperature or level."""

from itertools import pairwise
from typing import Annotated, Any

from pydantic import PlainValidator

from fem_heave import units
from fem_heave.case.limits import MOST_ENTRIES
from fem_heave.case.values.fields import Form, Stress
from fem_heave.soil.linear_table import LinearTable


def _points(given: list[Any], against: units.Kind, kind: units.Kind) -> list[tuple[float, float]]:
    are_pairs = all(isinstance(point, list | tuple) and len(point) == 2 for point in given)
    if not are_pairs or not 0 < len(given) <= MOST_ENTRIES:
        example = f'[[-20, "500 {kind.usual}"], [-2, "100 {kind.usual}"]]'
        raise ValueError(f"is not a table. Give one value, or pairs like {example}.")
    return [(units.to_si(argument, against), units.to_si(value, kind)) for argument, value in given]


def _check_order(arguments: list[float], name: str) -> None:
    """They may rise or fall. One that does neither is most likely mistyped."""
    direction = arguments[-1] - arguments[0]
    for earlier, later in pairwise(arguments):
        if (later - earlier) * direction <= 0:
            raise ValueError(
                f"is out of order where {later:g} follows {earlier:g}. "
                f"List each {name} once, all rising or all falling."
            )


def _table(against: units.Kind, kind: units.Kind, may_be_zero: bool) -> PlainValidator:
    def parse(given: Any) -> LinearTable:
        if isinstance(given, list | tuple):
            points = _points(list(given), against, kind)
            name = "temperature" if against is units.TEMPERATURE else "level"
            _check_order([argument for argument, _ in points], name)
            table = LinearTable(*zip(*sorted(points), strict=True))
        else:
            table = LinearTable.constant(units.to_si(given, kind))
        if may_be_zero and min(table.values) < 0:
            raise ValueError("must not be negative. Give zero or a positive value.")
        if not may_be_zero and min(table.values) < 1e-30:
            raise ValueError("must be above zero. Give a positive value.")
        return table

    return PlainValidator(parse)


_WRITTEN = (Stress, list[tuple[float, Stress]])
ModulusByTemperature = Annotated[
    LinearTable,
    _table(units.TEMPERATURE, units.MODULUS, may_be_zero=False),
    Form('like "300 MPa", or [[T, modulus], …]', _WRITTEN),
]
StressByTemperature = Annotated[
    LinearTable,
    _table(units.TEMPERATURE, units.STRESS, may_be_zero=True),
    Form('like "1 MPa", or [[T, stress], …]', _WRITTEN),
]
StressByLevel = Annotated[
    LinearTable,
    _table(units.LENGTH, units.STRESS, may_be_zero=False),
    Form('like "40 kPa", or [[y, stress], …]', _WRITTEN),
]

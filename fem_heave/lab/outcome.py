"""What every fit returns, and the lines that it offers for a case file."""

import math
from collections.abc import Sequence
from typing import Any

from fem_heave.arrays import Array
from fem_heave.estimates.options import Figures
from fem_heave.lab.regression import Constant
from fem_heave.lab.sheet import Sheet


def with_uncertainty(values: dict[str, Any]) -> Figures:
    """Plain values, with the errors and intervals of the constants among them under keys of their own."""
    constants = {key: value for key, value in values.items() if isinstance(value, Constant)}
    return values | {
        **{key: constant.value for key, constant in constants.items()},
        "standard_error": {key: constant.error for key, constant in constants.items()},
        "interval_95": {
            key: [end if math.isfinite(end) else None for end in (constant.low, constant.high)]
            for key, constant in constants.items()
        },
    }


def outcome(values: dict[str, Any], case: list[str], sheet: Sheet) -> Figures:
    return with_uncertainty(values) | {
        "case": "\n".join(case),
        "notes": sheet.notes,
        "warnings": sheet.warnings,
    }


def kpa(stress: float) -> str:
    """A stress in Pa as a case file writes it."""
    return f'"{stress / 1e3:.6g} kPa"'


def assumed_line(names: Sequence[str]) -> list[str]:
    """A comment that goes into the case with constants which no test gave."""
    return [f"# Assumed, not fitted: {', '.join(names)}"] if names else []


def extremes(values: Array) -> tuple[float, float]:
    return float(values.min()), float(values.max())


def strength_lines(cohesion: float, friction_angle: float) -> list[str]:
    return [f"cohesion = {kpa(cohesion)}", f"friction_angle = {friction_angle:.4g}"]


def angle_of(tangent: Constant) -> Constant:
    """A friction angle in degrees, from the slope of a failure line."""
    return tangent.through(lambda value: math.degrees(math.atan(value)))

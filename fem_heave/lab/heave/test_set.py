"""What the two fits of heave laws share: their checks on a set of tests, and its tested range."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_heave.arrays import Array
from fem_heave.estimates.front import LOWEST_FITTED_STRESS
from fem_heave.estimates.options import POSITIVE, Range
from fem_heave.lab.outcome import Remarks, extremes, kpa
from fem_heave.lab.regression import INSEPARABLE, POORLY_SEPARATED, Constant, condition
from fem_heave.lab.sheet import Column, Sheet
from fem_heave.units import SPEED

MM_PER_HOUR = 1e-3 / 3600
HEAVE_RATIO = Range(-1.0, 10.0, "from -1 to 10")
RATE = Column(("rate", "freezing rate", "U", "凍結速度"), SPEED, POSITIVE, required=False)
HEAVE_TABLE = "# Under [materials.NAME.heave]"


@dataclass(frozen=True)
class FittedLaw:
    """`ratio` gives ξ from stress and rate. `assumed` names the constants that no test gave."""

    name: str
    constants: dict[str, Constant]
    lines: list[str]
    ratio: Callable[[Array, float], Array]
    assumed: tuple[str, ...] = ()


def is_one_setting(values: Array) -> bool:
    """Values within a tenth of each other are one, held as well as a laboratory can."""
    return bool(values.max() <= 1.1 * values.min())


def is_one_rate(rate: Array | None) -> bool:
    return rate is None or is_one_setting(rate)


def check_separation(
    sheet: Sheet, design: Array, advice: Callable[[], str], remarks: Remarks
) -> None:
    number = condition(design)
    if number > INSEPARABLE:
        raise sheet.error(f"these tests cannot separate the constants. {advice()}")
    if number > POORLY_SEPARATED:
        remarks.warnings.append(f"These tests barely separate the constants. {advice()}")


def warn_of_low_stress(sheet: Sheet, stress: Array, remarks: Remarks) -> None:
    if np.any(low := stress < LOWEST_FITTED_STRESS):
        remarks.warnings.append(
            f"{sheet.lines_of(low).capitalize()}: below 100 kPa, suction at the front lowers the heave and bends the "
            "line. Fit again without these tests, and compare."
        )


def tested_range(stress: Array, rate: Array | None) -> tuple[dict[str, Any], list[str]]:
    """The range as figures, and as the lines that make a run warn when its front leaves it."""
    figures = {"tested_stress_kPa": extremes(stress / 1e3)}
    lines = [f"tested_stress = [{kpa(stress.min())}, {kpa(stress.max())}]"]
    if rate is not None:
        slowest, fastest = figures["tested_rate_mm_per_h"] = extremes(rate / MM_PER_HOUR)
        lines.append(f'tested_rate = ["{slowest:.6g} mm/h", "{fastest:.6g} mm/h"]')
    return figures, lines

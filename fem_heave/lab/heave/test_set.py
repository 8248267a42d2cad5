"""What the two fits of heave laws share: their checks on a set of tests, and its tested range."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from fem_heave.arrays import Array
from fem_heave.estimates.front import LOWEST_FITTED_STRESS
from fem_heave.estimates.options import POSITIVE, Range
from fem_heave.lab.outcome import assumed_line, extremes, kpa
from fem_heave.lab.regression import INSEPARABLE, POORLY_SEPARATED, Constant, condition
from fem_heave.lab.sheet import Column, Sheet
from fem_heave.units import SPEED

MM_PER_HOUR = 1e-3 / 3600
HEAVE_RATIO = Range(-1.0, 10.0, "from -1 to 10")
RATE = Column("rate, freezing rate, U, 凍結速度", SPEED, POSITIVE, required=False)
# For each key of a case that has a unit: its key among the figures, that unit, and the factor from SI.
_UNITS = {
    "sigma0": ("sigma0_kPa", "kPa", 1e-3),
    "c0": ("c0_kPa", "kPa", 1e-3),
    "u0": ("u0_m_per_h", "m/h", 3600.0),
    "c": ("c_kPa", "kPa", 1e-3),
    "f": ("f_kPa", "kPa", 1e-3),
}


@dataclass(frozen=True)
class FittedLaw:
    """A heave law, named as in a case. Its constants are in SI, by their keys in a case."""

    name: str
    constants: dict[str, Constant]
    assumed: Sequence[str] = ()  # the constants that no test gave
    leading: Sequence[str] = ()  # those that are written above the comment which names the assumed

    @property
    def figures(self) -> dict[str, Constant]:
        return {
            figure_key(key): constant.times(_UNITS[key][2]) if key in _UNITS else constant
            for key, constant in self.constants.items()
        }

    @property
    def lines(self) -> list[str]:
        """The law as a case file has it."""
        rest = [self._line(key) for key in self.constants if key not in self.leading]
        heading = ["# Under [materials.NAME.heave]", f'law = "{self.name}"']
        return [*heading, *map(self._line, self.leading), *assumed_line(self.assumed), *rest]

    def _line(self, key: str) -> str:
        value = f"{self.figures[figure_key(key)].value:.6g}"
        return f'{key} = "{value} {_UNITS[key][1]}"' if key in _UNITS else f"{key} = {value}"


def figure_key(key: str) -> str:
    return _UNITS[key][0] if key in _UNITS else key


def is_one_setting(values: Array) -> bool:
    """Values within a tenth of each other are one, held as well as a laboratory can."""
    return bool(values.max() <= 1.1 * values.min())


def is_one_rate(rate: Array | None) -> bool:
    return rate is None or is_one_setting(rate)


def check_separation(sheet: Sheet, design: Array, advice: Callable[[], str]) -> None:
    number = condition(design)
    if number > INSEPARABLE:
        raise sheet.error(f"these tests cannot separate the constants. {advice()}")
    if number > POORLY_SEPARATED:
        sheet.warn(f"These tests barely separate the constants. {advice()}")


def warn_of_low_stress(sheet: Sheet, stress: Array) -> None:
    sheet.warn_of(
        stress < LOWEST_FITTED_STRESS,
        "below 100 kPa, suction at the front lowers the heave and bends the line. "
        "Fit again without these tests, and compare.",
    )


def tested_range(stress: Array, rate: Array | None) -> tuple[dict[str, Any], list[str]]:
    """The range as figures, and as the lines that make a run warn when its front leaves it."""
    figures = {"tested_stress_kPa": extremes(stress / 1e3)}
    lines = [f"tested_stress = [{kpa(stress.min())}, {kpa(stress.max())}]"]
    if rate is not None:
        slowest, fastest = figures["tested_rate_mm_per_h"] = extremes(rate / MM_PER_HOUR)
        lines.append(f'tested_rate = ["{slowest:.6g} mm/h", "{fastest:.6g} mm/h"]')
    return figures, lines

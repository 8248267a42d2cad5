"""The figures that a study compares: one number from each run, with its sign."""

from collections.abc import Sequence

import numpy as np

from fem_heave.batch.headlines import headlines
from fem_heave.case import Case
from fem_heave.case.length import endless
from fem_heave.report.verdict.headlines import headlines as of_report
from fem_heave.report.words import number
from fem_heave.results.figures import (
    CLOSED_DAY,
    DIGGING_DAY,
    JUDGED,
    LEAST_FACTOR,
    OF_OPENINGS,
    READY_DAY,
    Figure,
)
from fem_heave.results.summary import Summary

_STATISTICS = {"peak": "peak", "max": "highest", "min": "lowest", "final": "final"}
# The side on which these peak may differ from run to run.
_EITHER_WAY = (".force_kN", ".tilt", ".deflection_max_mm", "_kN_per_m", "_kNm_per_m")
# The end of a column that every opening has.
_OF_OPENING = ".least_thickness_m"
# Words and unit, by the last part of a column's name. {} is the rest of the name.
_WORDS = {
    "frozen_area_m2": ("Frozen area", "m²"),
    "heave_pressure_kPa": ("Heave pressure Δσf", "kPa"),
    "sealed_pressure_kPa": ("Pore pressure in the sealed core", "kPa"),
    "heave_max_mm": ("Heave of {}", "mm"),
    "heave_min_mm": ("Heave of {} at its lowest point", "mm"),
    "pressure_max_kPa": ("Earth pressure ΔPf on {}", "kPa"),
    "pressure_min_kPa": ("Earth pressure ΔPf on {} where it is least", "kPa"),
    "pressure_mean_kPa": ("Mean earth pressure ΔPf on {}", "kPa"),
    "displacement_max_mm": ("Movement of {}", "mm"),
    "distortion_max_mm": ("Distortion of {}", "mm"),
    "thrust_max_kN_per_m": ("Thrust in {}", "kN/m"),
    "hoop_thrust_max_kN_per_m": ("Hoop thrust in {}", "kN/m"),
    "shear_max_kN_per_m": ("Shear force in {}", "kN/m"),
    "moment_max_kNm_per_m": ("Moment in {}", "kN m/m"),
    "tension_max_kPa": ("Tension in {}", "kPa"),
    "compression_max_kPa": ("Compression in {}", "kPa"),
    "wall_thickness_m": ("Wall thickness at {}", "m"),
    "wall_temperature_C": ("Wall temperature at {}", "°C"),
    "total_thrust_max_kN_per_m": ("Total thrust in {}", "kN/m"),
    "total_moment_max_kNm_per_m": ("Total moment in {}", "kN m/m"),
    "total_tension_max_kPa": ("Total tension in {}", "kPa"),
    "total_compression_max_kPa": ("Total compression in {}", "kPa"),
    "deflection_max_mm": ("Deflection of {}", "mm"),
    "gap_max_mm": ("Gap at {}", "mm"),
    "slip_max_mm": ("Slip on {}", "mm"),
    "tilt": ("Tilt of {}", ""),
    "slope_max": ("Slope of {}", ""),
    "force_kN": ("Force in {}", "kN"),
    "judged_thickness": ("Wall that stands at {}", "m"),
    "judged_temperature": ("Mean temperature of the wall that stands at {}", "°C"),
    "judged_creep": ("Movement of the wall at {} while open", "mm"),
    "factor": ("Least factor of safety", ""),
    "least_thickness": ("Minimum wall thickness round {}", "m"),
    "warmest_temperature": ("Warmest mean wall temperature round {}", "°C"),
    "greatest_inflow": ("Inflow into {}", ""),
    "least_uplift_factor": ("Factor against uplift of {}", ""),
    "greatest_core_pressure": ("Excess pore pressure in the core of {}", "kPa"),
    "greatest_creep": ("Inward movement of the face of {}", "mm"),
    "may_dig_day": ("Earliest excavation day", "day"),
    CLOSED_DAY: ("Wall of {} closes", "day"),
    READY_DAY: ("Wall at {} is ready", "day"),
}


class KeyFigure(Figure):
    """A figure in words."""

    @property
    def has_true_zero(self) -> bool:
        """Whether a size or a ratio of it means anything. That of a temperature in °C does not."""
        return not self.kind.endswith(("_C", "temperature"))

    @property
    def quantity(self) -> str:
        """In words, without statistic or unit."""
        kind = endless(self.kind)
        if kind not in _WORDS:
            return str(self.column)
        return _WORDS[kind][0].format(self.place) + ", with the length" * (kind != self.kind)

    @property
    def unit(self) -> str:
        """Empty if `quantity` is a column's own name, which holds its unit."""
        return _WORDS.get(endless(self.kind), ("", ""))[1]

    @property
    def title(self) -> str:
        return f"{self.quantity}, {_STATISTICS[self.statistic]}" if self.column else self.quantity

    @property
    def label(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    @property
    def never(self) -> str:
        """What is said of a wall for which this day does not come."""
        return "stays open" if self.kind == CLOSED_DAY else "is never ready"

    def of(self, summary: Summary | None) -> float:
        """NaN if the run failed or has no such figure. Infinite for a wall that did not close."""
        value = None if summary is None else self.value(summary)
        return np.nan if value is None else value


def shown(value: float | None, digits: int = 3) -> str:
    """A figure as every page has numbers. The only infinite ones are days that did not come."""
    return "not by the end" if value == np.inf else number(value, digits)


def possible_figures(columns: Sequence[str], case: Case) -> list[str]:
    figures = [
        KeyFigure(f"{column}.{statistic}")
        for column in columns
        if column != "time_d"
        for statistic in _STATISTICS
    ]
    names = [each.name for each in figures if each.has_true_zero or each.statistic != "peak"]
    names += [f"{pipes.name}.{CLOSED_DAY}" for pipes in case.pipes]
    for section in case.sections:
        if section.allowable:
            judged = [kind for kind, limit in JUDGED.items() if limit in section.allowable.limits]
            names += [f"{section.name}.{kind}" for kind in (READY_DAY, *judged)]
    openings = [each.removesuffix(_OF_OPENING) for each in columns if each.endswith(_OF_OPENING)]
    names += [f"{opening}.{kind}" for opening in openings for kind in OF_OPENINGS]
    names += [DIGGING_DAY] * bool(openings)
    return names + [LEAST_FACTOR] * bool(case.mechanical and case.analysis.safety_at)


def headline_figures(summaries: Sequence[Summary]) -> list[KeyFigure]:
    """Those of any of the runs."""
    names = [
        f"{column}.{'peak' if endless(column).endswith(_EITHER_WAY) else side}"
        for summary in summaries
        for column, side in headlines(summary)
    ]
    for summary in summaries:
        names += [f"{name}.{CLOSED_DAY}" for name, pipes in summary.pipes.items() if pipes.wall]
        names += [each.figure.name for each in of_report(summary) if each.figure.column is None]
        for section, wall in summary.verdict.walls.items():
            judged = [kind for kind, limit in JUDGED.items() if limit in wall.limits]
            names += [f"{section}.{kind}" for kind in (READY_DAY, *judged)]
    return [KeyFigure(name) for name in dict.fromkeys(names)]

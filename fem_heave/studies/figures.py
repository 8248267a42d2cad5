"""The figures that a study compares: one number from each run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_heave.studies.member import Member

_STATISTICS = {"max": "peak", "min": "least", "final": "final"}
_CLOSED = ".closed_day"
_HEADLINES = ("frozen_area_m2", "heave_pressure_kPa", "pressure_max_kPa", "displacement_max_mm", "wall_thickness_m")
# By the last part of a column's name; {} is the rest.
_WORDS = {
    "frozen_area_m2": ("Frozen area", "m²"),
    "heave_pressure_kPa": ("Heave pressure Δσf", "kPa"),
    "sealed_pressure_kPa": ("Pore pressure in the sealed core", "kPa"),
    "heave_max_mm": ("Heave of {}", "mm"),
    "heave_min_mm": ("Heave of {} at its lowest point", "mm"),
    "pressure_max_kPa": ("Earth pressure ΔPf on {}", "kPa"),
    "pressure_mean_kPa": ("Mean earth pressure ΔPf on {}", "kPa"),
    "displacement_max_mm": ("Movement of {}", "mm"),
    "tension_max_kPa": ("Tension in {}", "kPa"),
    "compression_max_kPa": ("Compression in {}", "kPa"),
    "wall_thickness_m": ("Wall thickness at {}", "m"),
    "wall_temperature_C": ("Wall temperature at {}", "°C"),
    "closed_day": ("Wall of {} closes", "day"),
}


@dataclass(frozen=True)
class Figure:
    """Named `COLUMN.max`, `COLUMN.min` or `COLUMN.final` after a column of the history, or `PIPES.closed_day`."""

    name: str

    @property
    def column(self) -> str | None:
        return None if self.name.endswith(_CLOSED) else self.name.rpartition(".")[0]

    @property
    def quantity(self) -> str:
        return self._worded("")

    @property
    def label(self) -> str:
        return self._worded(f", {_STATISTICS[self.name.rpartition('.')[2]]}" if self.column else "")

    def _worded(self, statistic: str) -> str:
        place, _, last = (self.column or self.name).rpartition(".")
        if last not in _WORDS:
            return f"{self.column}{statistic}"
        words, unit = _WORDS[last]
        return f"{words.format(place)}{statistic} ({unit})"

    def of(self, member: Member) -> float:
        """NaN if the run failed or has no such figure, and infinity for a wall that did not close."""
        if member.failure:
            return np.nan
        if self.column is None:
            wall = member.summary["pipes"].get(self.name.removesuffix(_CLOSED), {}).get("wall")
            return np.nan if not wall else np.inf if wall["closed_day"] is None else float(wall["closed_day"])
        statistic = self.name.rpartition(".")[2]
        if statistic == "final":
            value = member.summary["final"].get(self.column)
        else:
            value = member.summary["peaks"].get(self.column, {}).get(statistic)
        return np.nan if value is None else float(value)


def possible_figures(columns: Sequence[str], pipes: Sequence[str]) -> list[str]:
    names = [f"{column}.{statistic}" for column in columns if column != "time_d" for statistic in _STATISTICS]
    return names + [name + _CLOSED for name in pipes]


def headline_figures(members: Sequence[Member]) -> list[Figure]:
    names = (name for member in members if not member.failure for name in _headlines(member.summary))
    return [Figure(name) for name in dict.fromkeys(names)]


def _headlines(summary: dict[str, Any]) -> Iterator[str]:
    peaks = {column: peak for column, peak in summary["peaks"].items() if peak["max"] is not None}
    for column, peak in peaks.items():
        place, _, last = column.rpartition(".")
        if last == "heave_max_mm" and not place.endswith(".inside"):
            yield f"{column}.max"
            if peaks[f"{place}.heave_min_mm"]["min"] < -0.1 * peak["max"]:
                yield f"{place}.heave_min_mm.min"
        # A section may be there for an inclinometer, and cross no wall.
        elif last in _HEADLINES and (peak["max"] or last != "wall_thickness_m"):
            yield f"{column}.max"
    if summary["sealed_core"]:
        yield "sealed_pressure_kPa.max"
    yield from (name + _CLOSED for name, pipes in summary["pipes"].items() if pipes["wall"])


def limits_used(member: Member) -> dict[str, float]:
    """The share of each of the case's limits that the run reached, as `PLACE.LIMIT`."""
    return {
        f"{place}.{name}": limit["used"]
        for places in member.summary.get("verdict", {}).values()
        for place, verdict in places.items()
        for name, limit in verdict["limits"].items()
    }

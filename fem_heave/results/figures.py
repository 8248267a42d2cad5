"""One number from a run's summary, by a name that holds from run to run."""

from collections.abc import Callable
from dataclasses import dataclass

from fem_heave.case.length import endless, finite
from fem_heave.results.summary import Safety, Summary, WallLimit

CLOSED_DAY, READY_DAY, LEAST_FACTOR = "closed_day", "ready_day", "safety.factor"
DIGGING_DAY = "digging.may_dig_day"
# The values by which a section's wall is judged, each with its limit.
JUDGED = {f"judged_{limit}": limit for limit in ("thickness", "temperature", "creep")}
# Those by which the wall all round an opening is judged.
OF_OPENINGS = {
    "least_thickness": "thickness",
    "warmest_temperature": "temperature",
    "greatest_inflow": "inflow",
    "least_uplift_factor": "uplift",
    "greatest_core_pressure": "core_pressure",
    "greatest_creep": "creep",
}
STATISTICS = ("peak", "max", "min", "final")
# At each step these columns hold the value furthest from zero, whatever its sign. Their highest
# value means nothing, so the "max" of one is taken as that in its name is.
_EITHER_SIGN = (
    "thrust_max_kN_per_m",
    "shear_max_kN_per_m",
    "moment_max_kNm_per_m",
    "deflection_max_mm",
    "deflection_max_3d_mm",
)


def is_of_either_sign(column: str) -> bool:
    return column.endswith(_EITHER_SIGN)


@dataclass(frozen=True)
class Figure:
    """Named `COLUMN.STATISTIC` after a column of the history, or else `PLACE.QUANTITY`."""

    name: str

    @property
    def column(self) -> str | None:
        column, _, last = self.name.rpartition(".")
        return column if last in STATISTICS else None

    @property
    def place(self) -> str:
        return (self.column or self.name).rpartition(".")[0]

    @property
    def kind(self) -> str:
        """What it measures, as the last part of its column's name."""
        return (self.column or self.name).rpartition(".")[2]

    @property
    def statistic(self) -> str:
        last = self.name.rpartition(".")[2]
        return "peak" if last == "max" and is_of_either_sign(self.kind) else last

    @property
    def with_length(self) -> "Figure":
        return self._of_column(finite)

    @property
    def endless(self) -> "Figure":
        return self._of_column(endless)

    def _of_column(self, rename: Callable[[str], str]) -> "Figure":
        column = self.column
        return self if column is None else Figure(rename(column) + self.name.removeprefix(column))

    def value(self, summary: Summary) -> float | None:
        """None if the run has no such figure. Infinite for a day that did not come."""
        if self.statistic == CLOSED_DAY:
            pipes = summary.pipes.get(self.place)
            return _or_never(pipes.wall.closed_day) if pipes and pipes.wall else None
        if self.name == DIGGING_DAY:
            digging = summary.verdict.digging
            return _or_never(digging.may_dig_day) if digging else None
        if self.statistic == READY_DAY:
            verdict = summary.verdict.walls.get(self.place)
            return _or_never(verdict.ready_day) if verdict else None
        if self.statistic == "final":
            return summary.final.get(self.column or "")
        return self._value_and_day(summary)[0]

    def size(self, summary: Summary) -> float:
        """To compare runs by. A peak of either sign may change sides between them. NaN if none."""
        value = self.value(summary)
        if value is None:
            return float("nan")
        return abs(value) if self.statistic == "peak" else value

    def day(self, summary: Summary) -> float | None:
        return self._value_and_day(summary)[1]

    def _value_and_day(self, summary: Summary) -> tuple[float | None, float | None]:
        if self.name == LEAST_FACTOR and (safety := least_safety(summary)):
            return safety.factor, safety.day
        if limit := self._wall_limit(summary):
            return limit.value, limit.day
        if peak := summary.peaks.get(self.column or ""):
            return {
                "peak": (peak.extreme, peak.extreme_day),
                "max": (peak.max, peak.max_day),
                "min": (peak.min, peak.min_day),
            }.get(self.statistic, (None, None))
        return None, None

    def _wall_limit(self, summary: Summary) -> WallLimit | None:
        if self.statistic in OF_OPENINGS:
            opening = summary.verdict.openings.get(self.place)
            return opening.limits.get(OF_OPENINGS[self.statistic]) if opening else None
        verdict = summary.verdict.walls.get(self.place)
        return verdict.limits.get(JUDGED.get(self.statistic, "")) if verdict else None


def least_safety(summary: Summary) -> Safety | None:
    return min(summary.safety, key=lambda each: each.factor, default=None)


def _or_never(day: float | None) -> float:
    return float("inf") if day is None else day

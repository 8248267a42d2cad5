"""The days on which a wall closes, is ready or may be dug, and their bands over many runs.

A later day is the unsafe side. A day that does not come within a run is infinite.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from fem_heave.report.words import number
from fem_heave.results.figures import CLOSED_DAY, DIGGING_DAY, READY_DAY, Figure
from fem_heave.results.summary import Summary

NEVER = "not by the end"
# Those of a day as it is shown: a tenth of a day, for a job of some weeks.
_DIGITS = 3

# Where a planned day lies beside the band. Only after it is the day sure to have come.
Position = Literal["before_band", "within_band", "after_band"]


@dataclass(frozen=True)
class PlannedDigging:
    """What one run says of the digging that its case plans."""

    day: float
    is_cleared: bool  # by the whole verdict, which asks for more than that the day has come


def planned_digging(summary: Summary) -> PlannedDigging | None:
    """By the verdict of the whole site."""
    digging = summary.verdict.digging
    return PlannedDigging(digging.planned_day, digging.is_cleared) if digging else None


# By the last part of the figure's name. {} is the place.
_TITLES = {
    "may_dig_day": "Earliest excavation day",
    READY_DAY: "Wall ready ({})",
    CLOSED_DAY: "Wall closure ({})",
}


class Milestone(Figure):
    """A figure whose value is a day."""

    @property
    def title(self) -> str:
        return _TITLES[self.kind].format(self.place)

    def of(self, summary: Summary) -> float:
        """A run without the figure has no such day either."""
        day = self.value(summary)
        return math.inf if day is None else day

    def planned(self, summary: Summary) -> PlannedDigging | None:
        """The digging that waits for this day: that of the whole site, or that behind one section."""
        site, wall = planned_digging(summary), summary.verdict.walls.get(self.place)
        if self.name == DIGGING_DAY:
            return site
        if self.kind == READY_DAY and wall and wall.needed_days:
            is_cleared = wall.is_met and (site is None or site.is_cleared)
            return PlannedDigging(wall.needed_days[0], is_cleared)
        return None


def milestones(summaries: Iterable[Summary]) -> list[Milestone]:
    """Those that any of the runs has, with the most important kind first."""
    runs = list(summaries)
    names = [DIGGING_DAY for run in runs if run.verdict.digging]
    names += [f"{section}.{READY_DAY}" for run in runs for section in run.verdict.walls]
    names += [
        f"{name}.{CLOSED_DAY}" for run in runs for name, pipes in run.pipes.items() if pipes.wall
    ]
    return [Milestone(name) for name in dict.fromkeys(names)]


def deciding(found: list[Milestone]) -> list[Milestone]:
    """Those of the most important kind. A section's day must not read as a second verdict."""
    return [each for each in found if each.kind == found[0].kind]


def shown_day(day: float) -> str:
    """Rounded up, so that no day is shown as earlier than it is."""
    if math.isinf(day):
        return NEVER
    last_digit = min(10.0 ** (math.floor(math.log10(day or 1)) + 1 - _DIGITS), 1.0)
    return number(math.ceil(round(day / last_digit, 6)) * last_digit, _DIGITS)


@dataclass(frozen=True)
class DayBand:
    low: float
    high: float
    planned_day: float | None

    @property
    def is_open_ended(self) -> bool:
        return math.isinf(self.high)

    @property
    def position(self) -> Position | None:
        if self.planned_day is None:
            return None
        if self.planned_day < self.low:
            return "before_band"
        return "within_band" if self.planned_day < self.high else "after_band"

    @property
    def in_words(self) -> str:
        if math.isinf(self.low):
            return NEVER
        if self.is_open_ended:
            return f"{shown_day(self.low)} or later, perhaps {NEVER}"
        return f"{shown_day(self.low)} to {shown_day(self.high)}"

    @property
    def about_plan(self) -> str:
        """A sentence, or nothing if no digging is planned."""
        if self.position is None:
            return ""
        meaning = {
            "before_band": "before the band, and is too early",
            "within_band": "within the band, and may be too early",
            "after_band": "after the band",
        }
        return f"The planned day, {number(self.planned_day, 6)}, lies {meaning[self.position]}."

    def to_json(self) -> dict[str, Any]:
        return {
            "low": self.low,
            "high": self.high,
            "is_open_ended": self.is_open_ended,
            "planned_day": self.planned_day,
            "planned_day_lies": self.position,
        }

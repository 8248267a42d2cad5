"""What every kind of study gives: first the runs to make, then what they show."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fem_heave.arrays import Array
from fem_heave.batch.milestones import planned_digging
from fem_heave.batch.result import FailedRun, RunResult, SolvedRun
from fem_heave.report.blocks import Block, Heading, Picture, Pictures, Table
from fem_heave.results.summary import Limit, Summary
from fem_heave.studies.figures import KeyFigure


class StudyMistake(Exception):
    """In the study file, as `key: what is wrong. Remedy.` The caller adds the file's name."""


@dataclass(frozen=True)
class Variation:
    label: str
    inputs: dict[str, float | str]  # its cells in the table
    overrides: dict[str, Any]


@dataclass(frozen=True)
class StudyRun:
    number: int  # from 1
    variation: Variation
    result: RunResult

    @property
    def label(self) -> str:
        return self.variation.label

    @property
    def solved(self) -> SolvedRun | None:
        return self.result if isinstance(self.result, SolvedRun) else None

    @property
    def summary(self) -> Summary | None:
        return self.solved.summary if self.solved else None

    @property
    def failure(self) -> str | None:
        return self.result.reason if isinstance(self.result, FailedRun) else None

    @property
    def limits(self) -> dict[str, Limit]:
        """The case's limits and how far the run went towards them, as `PLACE.LIMIT`."""
        verdicts = self.summary.verdict.by_place() if self.summary else ()
        return {
            f"{place}.{name}": limit
            for place, verdict in verdicts
            for name, limit in verdict.limits.items()
        }

    @property
    def wall_limits(self) -> dict[str, bool]:
        """Whether each is met, as `SECTION.LIMIT`. `SECTION.wall` is a wall's whole verdict.

        `digging.verdict` is whether the planned digging is cleared.
        """
        met: dict[str, bool] = {}
        for section, wall in self.summary.verdict.walls.items() if self.summary else ():
            met |= {f"{section}.{name}": limit.is_met for name, limit in wall.limits.items()}
            met[f"{section}.wall"] = wall.is_met
        if self.summary and (digging := planned_digging(self.summary)):
            met["digging.verdict"] = digging.is_cleared
        return met


def values_of(figure: KeyFigure, runs: Sequence[StudyRun]) -> Array:
    return np.array([figure.of(run.summary) for run in runs])


def changes_sides(figure: KeyFigure, values: Array) -> bool:
    """Whether it is a peak that lies above zero in some runs, and below it in others."""
    return figure.statistic == "peak" and bool((values < 0).any() and (values > 0).any())


def limit_names(runs: Sequence[StudyRun]) -> list[str]:
    return list(dict.fromkeys(name for run in runs for name in run.limits))


def wall_limit_names(runs: Sequence[StudyRun]) -> list[str]:
    return list(dict.fromkeys(name for run in runs for name in run.wall_limits))


@dataclass
class Findings:
    method: str
    numbers: dict[str, Any] = field(default_factory=dict)  # for the JSON
    conclusions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)  # for the page

    def add_pictures(self, heading: str, pictures: Sequence[Picture]) -> None:
        if pictures:
            self.blocks += [Heading(heading), Pictures(pictures)]

    def add_table(self, heading: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        if rows:
            self.blocks += [Heading(heading), Table(header, rows)]


@dataclass(frozen=True)
class Plan:
    variations: list[Variation]
    # It draws charts, so call it inside `drawing.style`.
    conclude: Callable[[list[StudyRun], list[KeyFigure]], Findings]
    refusable: int = 0  # how many variations may be invalid cases before the study is at fault
    needs_profiles: bool = False
    unusual_on_purpose: str | None = None  # a key whose value is not to be warned of

"""What every kind of study gives: first the runs to make, then what they show."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fem_heave.arrays import Array
from fem_heave.studies.charts import Chart, Line, Panel
from fem_heave.studies.figures import Figure
from fem_heave.studies.member import Member

_MOST_LINES = 12


class Mistake(Exception):
    """In the study file, as `key: what is wrong. Remedy.` The caller adds the file's name."""


@dataclass(frozen=True)
class Variation:
    label: str
    inputs: dict[str, float | str]  # its cells in the table
    overrides: dict[str, Any]


@dataclass(frozen=True)
class Run:
    variation: Variation
    member: Member


@dataclass(frozen=True)
class Listing:
    """A table of the report."""

    title: str
    header: list[str]
    rows: list[list[str]]


@dataclass
class Findings:
    method: str
    figures: dict[str, Any] = field(default_factory=dict)  # for the JSON
    conclusions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    listings: list[Listing] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)


@dataclass(frozen=True)
class Plan:
    variations: list[Variation]
    conclude: Callable[[list[Run], list[Figure]], Findings]
    refusable: int = 0  # how many variations the case's checks may refuse before the study is at fault
    profiles: bool = False
    odd_on_purpose: str | None = None  # a key that is not to be warned of


def values_of(figure: Figure, runs: Sequence[Run]) -> Array:
    return np.array([figure.of(run.member) for run in runs])


def histories(runs: Sequence[Run], figures: Sequence[Figure]) -> list[Chart]:
    """The columns behind the figures against time, if the runs are few enough to tell apart."""
    panels = [
        Panel(
            "Day",
            figure.quantity,
            [
                Line(run.variation.label, run.member.steps["time_d"], run.member.steps[column], "line")
                for run in runs
                if column in run.member.steps
            ],
        )
        for column, figure in {figure.column: figure for figure in figures if figure.column}.items()
    ]
    return [Chart("Through time", panels)] if panels and len(runs) <= _MOST_LINES else []


def shown(value: float | None) -> str:
    if value is None or np.isnan(value):
        return "–"
    if np.isinf(value):  # the day on which an open wall closes
        return "not by the end"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0.0:.4g}"

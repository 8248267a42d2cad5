"""A results folder with the case that it solved."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.case import Case
from fem_heave.results import Results
from fem_heave.results.store.reader import read_steps, summary_of
from fem_heave.results.store.stored_case import StoredCase, load_stored_case
from fem_heave.results.summary import Peak, Summary, Verdict


@dataclass(frozen=True)
class Run:
    results: Results

    @cached_property
    def stored(self) -> StoredCase:
        """Without its monitoring, whose files lie outside the folder and may have gone."""
        return load_stored_case(self.results.folder, self.summary.revision, with_monitoring=False)

    @property
    def case(self) -> Case:
        return self.stored.case

    @property
    def monitored(self) -> bool:
        return self.stored.has_monitoring

    @cached_property
    def summary(self) -> Summary:
        return summary_of(self.results)

    @property
    def history(self) -> dict[str, Array]:
        return self.results.history

    @cached_property
    def steps(self) -> dict[str, Array] | None:
        return read_steps(self.results)

    @cached_property
    def course(self) -> dict[str, Array]:
        """The history with the solver's steps among its outputs, in order of time."""
        steps, history = self.steps, self.history
        if steps is None or steps.keys() != history.keys():
            return history
        is_between = ~np.isin(history["time_d"], steps["time_d"])
        rows = {name: np.append(steps[name], history[name][is_between]) for name in steps}
        order = np.argsort(rows["time_d"], kind="stable")
        return {name: values[order] for name, values in rows.items()}

    @cached_property
    def days(self) -> Array:
        return np.array(self.summary.output_days)

    @cached_property
    def most_frozen(self) -> int:
        """The last output at which the frozen area is greatest."""
        return len(self.days) - 1 - int(self.history["frozen_area_m2"][::-1].argmax())

    @cached_property
    def governing(self) -> int:
        """The output nearest to when the limit that is most used has its peak."""
        limits = [verdict.governing for _, verdict in self.verdicts()]
        if (digging := self.summary.verdict.digging) and not digging.is_cleared:
            return int(np.abs(self.days - digging.planned_day).argmin())
        if not limits or not (limit := max(limits, key=lambda each: each.used)).used:
            return self.most_frozen
        return int(np.nan_to_num(limit.sign * self.history[limit.column]).argmax())

    @property
    def bounds(self) -> Array:
        return np.array(self.summary.mesh.bounds)

    @property
    def surfaces(self) -> list[str]:
        """The free edges of the ground; those of linings are reported with their structure."""
        return [name for name in self.names("edges") if not name.endswith(".inside")]

    @property
    def symmetry_sides(self) -> list[str]:
        return self.summary.mesh.symmetry_sides or self.case.symmetry_sides

    @property
    def has_level_surface(self) -> bool:
        domain = self.case.domain
        return domain.top.is_level if domain else self.summary.mesh.has_level_surface

    def surface_at(self, x: Array | float) -> Array:
        """Its y. A structure may stand above it."""
        domain = self.case.domain
        if domain and domain.surface:
            return domain.surface.at(x)
        return np.full(np.shape(x), self.summary.mesh.bounds[1][1])

    def top_on(self, day: float) -> dict[str, Array]:
        """The profile of the ground surface at one output."""
        return on_day(self.results.profile("edges", "top"), day)

    def front_on(self, day: float) -> list[Array]:
        """The points of each line of the freezing front at one output."""
        return lines_of(on_day(self.results.front, day))

    def names(self, kind: str) -> list[str]:
        return list(self.summary.profiles.get(kind, ()))

    def peak(self, column: str) -> Peak:
        """Empty if the run has no such column."""
        return self.summary.peaks.get(column, Peak())

    def verdicts(self) -> Iterator[tuple[str, Verdict]]:
        return self.summary.verdict.by_place()


def on_day(table: dict[str, Array], day: float) -> dict[str, Array]:
    """The rows of one output."""
    rows = np.isclose(table["time_d"], day, rtol=1e-8, atol=0)
    return {name: values[rows] for name, values in table.items()}


def points_of(table: dict[str, Array]) -> Array:
    return np.column_stack([table["x_m"], table["y_m"]])


def _line_starts(table: dict[str, Array]) -> Index:
    return np.flatnonzero(np.diff(table["line"])) + 1


def lines_of(table: dict[str, Array]) -> list[Array]:
    """The points of each of the table's separate lines."""
    return np.split(points_of(table), _line_starts(table)) if len(table["line"]) else []


def broken(table: dict[str, Array], values: Array) -> Array:
    """`values` with NaN between the table's separate lines, so that a plot does not join them."""
    return np.insert(values.astype(float), _line_starts(table), np.nan, axis=0)


def spread_out(count: int, most: int, *wanted: int) -> list[int]:
    """At most `most` of `count` outputs, evenly from the first to the last, and those that are `wanted`."""
    evenly = np.linspace(0, count - 1, min(count, most)).round().astype(int)
    return sorted({*evenly.tolist(), *wanted})

"""Results against what is allowed: which limit governs, when it is reached, and what to watch."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.case.length import endless, finite
from fem_heave.case.site.allowable import Levels
from fem_heave.results.summary import LEVELS, Level, Limit, Verdict, Verdicts, Watch

History = Mapping[str, Array]

# A movement to watch is given only if the run uses this share of the limit. From less, it would
# rest on a state of the ground that the run never saw.
_LEAST_USED_FOR_WATCH = 0.5


@dataclass(frozen=True)
class _Quantity:
    column: str
    unit: str
    scale: float  # from SI to the unit
    sign: int = 1  # times the column, it is worse the higher it is; 0 if either sign counts
    movement: Literal["displacement", "distortion"] | None = None  # that shows it on site


_QUANTITIES = {
    "pressure": _Quantity("pressure_max_kPa", "kPa", 1e-3, movement="distortion"),
    "displacement": _Quantity("displacement_max_mm", "mm", 1e3, movement="displacement"),
    "tension": _Quantity("tension_max_kPa", "kPa", 1e-3, movement="distortion"),
    "compression": _Quantity("compression_max_kPa", "kPa", 1e-3, movement="distortion"),
    "tilt": _Quantity("tilt", "", 1.0, sign=0),
    "deflection": _Quantity("deflection_max_mm", "mm", 1e3, sign=0),
    "total_tension": _Quantity("total_tension_max_kPa", "kPa", 1e-3),
    "total_compression": _Quantity("total_compression_max_kPa", "kPa", 1e-3),
    "total_thrust": _Quantity("total_thrust_max_kN_per_m", "kN/m", 1e-3, sign=0),
    "total_moment": _Quantity("total_moment_max_kNm_per_m", "kN·m/m", 1e-3, sign=0),
    "force": _Quantity("force_kN", "kN", 1e-3, sign=0),
    "heave": _Quantity("heave_max_mm", "mm", 1e3),
    "settlement": _Quantity("heave_min_mm", "mm", 1e3, sign=-1),
    "slope": _Quantity("slope_max", "", 1.0),
}


def verdicts(case: Case, steps: History) -> Verdicts:
    """From the history of every solver step. A limit that has no figure is left out."""

    found: dict[str, dict[str, Verdict]] = {"structures": {}, "edges": {}, "struts": {}}
    for kind, place, allowable in _allowables(case):
        if verdict := _judge(case, place, allowable, steps):
            found[kind][place] = verdict
    return Verdicts.model_validate(found)


def limits_of(case: Case) -> Iterator[tuple[str, str, str]]:
    """Each limit that the case sets: its place, its name, and the column that it is judged by."""
    for _, place, allowable in _allowables(case):
        for name in allowable.limits:
            yield place, name, _column(case, place, name)


def _column(case: Case, place: str, limit: str) -> str:
    column = f"{place}.{_QUANTITIES[limit].column}"
    return finite(column) if case.length else column


def _allowables(case: Case) -> list[tuple[str, str, Levels]]:
    """The kind, the name and the limits of each place that has any. A thermal run judges none."""
    places = [
        *(("structures", each.name, each.allowable) for each in case.structures),
        *(("struts", each.name, each.allowable) for each in case.struts),
        *(("edges", name, edge.allowable) for name, edge in case.boundaries.items()),
    ]
    return [(kind, name, limits) for kind, name, limits in places if limits and case.mechanical]


def _judge(case: Case, place: str, allowable: Levels, steps: History) -> Verdict | None:
    checks = {
        name: _Check(_column(case, place, name), name, allowable, steps)
        for name in allowable.limits
    }
    limits = {name: check.limit() for name, check in checks.items() if check.has_figures}
    if not limits:
        return None

    def urgency(name: str) -> tuple[float, float]:
        day = limits[name].limit_day
        return np.inf if day is None else day, -limits[name].used

    governs = min(limits, key=urgency)
    reached: list[Level] = [level for level in LEVELS if limits[governs].day_of(level) is not None]
    verdict = Verdict(
        limits=limits,
        governs=governs,
        level=reached[-1] if reached else "none",
        day=limits[governs].limit_day,
        first_level=allowable.first_level,
        second_level=allowable.second_level,
    )
    watches = {name: watch for name in limits if (watch := checks[name].watch())}
    if governs in watches:
        verdict = verdict.model_copy(update={"watch": watches[governs]})
    if of_distortion := [watch for watch in watches.values() if watch.measure == "distortion"]:
        tightest = min(of_distortion, key=lambda watch: watch.displacement_mm)
        verdict = verdict.model_copy(update={"distortion_watch": tightest})
    return verdict


class _Check:
    """One limit at one place."""

    def __init__(self, column: str, name: str, allowable: Levels, steps: History) -> None:
        self._column, self._name, self._allowable, self._steps = column, name, allowable, steps
        self._place = column.rpartition(".")[0]
        self._quantity = quantity = _QUANTITIES[name]
        self._allowed = allowable.limits[name] * quantity.scale
        values = steps.get(self._column, np.array([np.nan]))
        self.has_figures = bool(np.isfinite(values).any())
        # What is not yet built or dug is unloaded and unmoved.
        self._used = np.nan_to_num((quantity.sign or np.sign(values)) * values) / self._allowed
        self._sign = quantity.sign or (-1 if values[self._used.argmax()] < 0 else 1)

    def limit(self) -> Limit:
        days = self._steps["time_d"]
        limit = Limit(
            column=self._column,
            sign=self._sign,
            unit=self._quantity.unit,
            allowed=self._allowed,
            peak=self._used.max() * self._allowed,
            used=max(self._used.max(), 0.0),
            first_level_day=self._on_reaching(self._allowable.first_level, days),
            second_level_day=self._on_reaching(self._allowable.second_level, days),
            limit_day=self._on_reaching(1.0, days),
        )
        if (of_endless := endless(self._column)) != self._column:
            plane = _Check(of_endless, self._name, self._allowable, self._steps).limit()
            limit = limit.model_copy(update={"endless_peak": plane.peak})
        if not self._quantity.movement:
            return limit
        return limit.model_copy(update={"displacement_mm": self._movement_at(1.0)})

    def watch(self) -> Watch | None:
        at_limit = self._movement_at(1.0)
        if at_limit is None or self._quantity.movement is None:
            return None

        def at_level(share: float) -> float:
            # Movement may lag behind the load, or run ahead of it. The earlier alarm stands.
            return min(share * at_limit, self._movement_at(share) or np.inf)

        return Watch(
            limit=self._name,
            measure=self._quantity.movement,
            displacement_mm=at_limit,
            first_level_mm=at_level(self._allowable.first_level),
            second_level_mm=at_level(self._allowable.second_level),
            extrapolated=self._name != "displacement" and bool(self._used.max() < 1),
        )

    def _movement_at(self, share: float) -> float | None:
        """When that share of the limit is in use."""
        if self._name == "displacement":
            return share * self._allowed
        most_used = self._used.max()
        if not self._quantity.movement or most_used < _LEAST_USED_FOR_WATCH:
            return None
        movement = np.nan_to_num(self._steps[f"{self._place}.{self._quantity.movement}_max_mm"])
        if most_used >= share:
            return self._on_reaching(share, movement)
        # The structure is taken to go on as it was at the peak.
        return float(movement[self._used.argmax()] * share / most_used)

    def _on_reaching(self, share: float, other: Array) -> float | None:
        """What `other` is when that share is first in use, between the steps on either side."""
        reached = self._used >= share
        if not reached.any():
            return None
        first = int(reached.argmax())
        steps = slice(max(first - 1, 0), first + 1)
        return float(np.interp(share, self._used[steps], other[steps]))

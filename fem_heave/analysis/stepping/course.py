"""The heat's steps within one step of the ground.

Heat is cheap, and follows the schedules. The ground needs a step only for as long as the front
moves steadily, and for about one row of elements.
"""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem_heave.analysis.stepping.clock import Clock
from fem_heave.arrays import Array
from fem_heave.physics.heat.model import Heat
from fem_heave.physics.heat.state import HeatState, IntakeHeat
from fem_heave.physics.heat.travel import Travel, TravelGauge

# Rows of elements that the front should cross in a step of the heat, and in one of the ground.
_HEAT_ROWS, GROUND_ROWS = 0.3, 1.0
# A step may overshoot its rows by this factor before it is cut short.
_HEAT_OVERSHOOT, _GROUND_OVERSHOOT = 2.0, 1.4
# Ground that stands at its freezing point changes at once, however short the step. So the front
# shortens the heat's steps to no less than this share, and by no more than this factor at a time.
_SHORTEST_SHARE = 0.01
_MOST_SHORTENING = 10
# Of the place where a gap between pipes closes, the share that should freeze in a step. That places
# closure to 1 % of its day, and shortens the heat's steps to no less than the second share.
_GAP_CHANGE, _CLOSING_SHARE = 0.08, 0.2
# The front is steady if the area that it has swept strays from an even pace by less than this
# share of the greatest frozen area; or by less than this many rows, which the mesh cannot show.
_UNSTEADY_SHARE = 0.03
_UNSTEADY_ROWS = 0.15
# The ground stops at a new peak of the frozen area, if that stands out by this share.
_PEAK_SHARE = 0.005
# A course is held in memory, so it ends after so many values at nodes; but after no fewer steps.
_MOST_NODE_VALUES, _ALWAYS_ALLOWED_STEPS = 1_000_000, 24
# In fewer rows than this the front has all but stood still.
_LEAST_PROGRESS = 0.05
# A node that is held at the air's temperature freezes whole in one night, though no front has
# crossed its soil. Such nodes stop counting once so many times their area has been frozen.
_FROST_BEYOND_EDGES = 2

HeatCache = dict[tuple[float, float, bytes], HeatState]


@dataclass(frozen=True)
class HeatStep:
    """And the state at its end."""

    time: float
    state: HeatState
    passed: Array  # at nodes
    in_gaps: Array  # the frozen share of the place where each gap between pipes closes
    travel: Travel
    next_limit: float  # on the following step, for the front's speed


@dataclass(frozen=True)
class Course:
    start: float
    frozen_area_before: float
    steps: list[HeatStep]

    @property
    def end(self) -> HeatStep:
        return self.steps[-1]

    @cached_property
    def times(self) -> Array:
        """This and the following have an entry for the start, and one after each step."""
        return np.array([self.start, *(step.time for step in self.steps)])

    @cached_property
    def frozen(self) -> Array:
        return np.cumsum([0.0, *(step.travel.frozen for step in self.steps)])

    @cached_property
    def thawed(self) -> Array:
        return np.cumsum([0.0, *(step.travel.thawed for step in self.steps)])

    @property
    def frozen_areas(self) -> Array:
        return np.asarray(self.frozen_area_before + self.frozen - self.thawed)

    @property
    def rows(self) -> float:
        return sum(step.travel.rows for step in self.steps)

    @property
    def rows_frozen(self) -> float:
        """Without the share that thawed."""
        swept = self.frozen[-1] + self.thawed[-1]
        return float(self.rows * self.frozen[-1] / swept) if swept else 0.0

    @property
    def middle(self) -> HeatStep:
        """The step after which the front is nearest to halfway."""
        progress = np.array([self.progress(step.time) for step in self.steps])
        return self.steps[int(np.abs(progress - 0.5).argmin())]

    def progress(self, time: float) -> float:
        """From 0 to 1: by the front's travel if it moves, and else by the time."""
        done = self.frozen + self.thawed if self.rows > _LEAST_PROGRESS else self.times - self.start
        return float(np.interp(time, self.times, done) / done[-1])

    def first(self, count: int) -> "Course":
        return Course(self.start, self.frozen_area_before, self.steps[:count])

    def steady_part(self, greatest_area: float) -> "Course":
        """Up to where the front starts, stops or turns back, if it does."""
        areas = self.frozen_areas
        peak = int(areas.argmax())
        is_new_peak = areas[peak] > max(greatest_area, areas[0], (1 + _PEAK_SHARE) * areas[-1])
        if is_new_peak and self.first(peak).rows > _LEAST_PROGRESS:
            return self.first(peak).steady_part(greatest_area)

        share = (self.times - self.start) / (self.end.time - self.start)
        straying = np.abs(self.frozen - share * self.frozen[-1])
        straying += np.abs(self.thawed - share * self.thawed[-1])
        corner = int(straying.argmax())
        swept = self.frozen[-1] + self.thawed[-1]
        is_notable = straying[corner] > _UNSTEADY_SHARE * max(greatest_area, areas[peak])
        if is_notable and straying[corner] * self.rows > _UNSTEADY_ROWS * swept:
            return self.first(corner).steady_part(greatest_area)
        return self


class Conduction:
    """Steps the heat of one stage."""

    def __init__(self, heat: Heat, clock: Clock, cache: HeatCache | None) -> None:
        self.heat, self._clock, self._cache = heat, clock, cache
        held = heat.on_held_edges
        self._whole_gauge = TravelGauge(heat.stage, counted=np.ones_like(held))
        self._inner_gauge = TravelGauge(heat.stage, counted=~held)
        self._held_area = self._whole_gauge.area(1.0 * held)
        self._most_steps = 1  # with no ground, each is a step of the run
        if heat.stage.case.mechanical:
            nodes = len(heat.fine.stage.grid.points)
            self._most_steps = max(_ALWAYS_ALLOWED_STEPS, _MOST_NODE_VALUES // nodes)

    def course(
        self,
        start: float,
        state: HeatState,
        limit: float,
        latest: float,
        intake: IntakeHeat | None,
        greatest_area: float,
    ) -> Course:
        """Until `latest`, or for as long as the front goes steadily and not too far.

        `limit` is on the first step. `greatest_area` is the most that has been frozen so far.
        """
        has_frozen_deep = greatest_area > _FROST_BEYOND_EDGES * self._held_area
        # A sudden change at an edge does send a front in.
        is_sudden = self._clock.is_fresh_start(start)
        gauge = self._inner_gauge if has_frozen_deep and not is_sudden else self._whole_gauge
        passed = self.heat.passed(state)
        last = HeatStep(
            start, state, passed, self.heat.frozen_in_gaps(state), Travel(0.0, 0.0, 0.0), limit
        )
        steps: list[HeatStep] = []
        rows_left = _GROUND_OVERSHOOT * GROUND_ROWS * self._clock.step_scale
        while last.time < latest and rows_left > 0 and len(steps) < self._most_steps:
            last = self._step_after(last, latest, intake, gauge)
            steps.append(last)
            rows_left -= last.travel.rows
        return Course(start, gauge.area(passed), steps).steady_part(greatest_area)

    def _step_after(
        self, last: HeatStep, latest: float, intake: IntakeHeat | None, gauge: TravelGauge
    ) -> HeatStep:
        """Tried shorter for as long as the front goes too far."""
        clock, limit = self._clock, last.next_limit
        longest = clock.heat_step(last.time)
        shortest = _SHORTEST_SHARE * longest
        while True:
            end = clock.end_of_heat_step(last.time, min(max(limit, shortest), longest), latest)
            state = self._solved(last.state, last.time, end, intake)
            passed = self.heat.passed(state)
            travel = gauge.between(last.passed, passed)
            haste = travel.rows / (_HEAT_ROWS * clock.step_scale)
            in_gaps = self.heat.frozen_in_gaps(state)
            closing = np.abs(in_gaps - last.in_gaps).max(initial=0) / (
                _GAP_CHANGE * clock.step_scale
            )
            haste = max(haste, min(closing, (end - last.time) / (_CLOSING_SHARE * longest)))
            was_shortest = limit <= shortest
            limit = (end - last.time) / min(haste, _MOST_SHORTENING) if haste else np.inf
            if haste <= _HEAT_OVERSHOOT or was_shortest:
                return HeatStep(end, state, passed, in_gaps, travel, limit)

    def _solved(
        self, state: HeatState, start: float, end: float, intake: IntakeHeat | None
    ) -> HeatState:
        if self._cache is None or intake:
            return self.heat.step(state, start, end, intake)
        key = start, end, hashlib.blake2b(state.coordinate.tobytes()).digest()
        if key not in self._cache:
            self._cache[key] = self.heat.step(state, start, end)
        return self._cache[key]

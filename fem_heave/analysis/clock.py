"""Chooses the time steps."""

from bisect import bisect_right
from math import ceil, sqrt

import numpy as np

from fem_heave.case import Case

# A front moves as √t, so steps that are even in √t move it evenly. This many would span the whole duration.
_STEPS = 20


def output_times(case: Case) -> list[float]:
    duration = case.analysis.duration
    every = case.analysis.output_every or duration / 10
    return [*(every * np.arange(1, ceil(duration / every - 1e-6))).tolist(), duration]


class Clock:
    """Steps land on every output, every corner of a schedule and every event of construction."""

    def __init__(self, case: Case) -> None:
        self._analysis = analysis = case.analysis
        self.outputs = output_times(case)
        events = [*case.construction_times, *(drain.open for drain in case.drains)]
        self._shocks = sorted({0.0, *events, *(time for schedule in case.schedules for time in schedule.jumps)})
        corners = np.array([*events, *(time for schedule in case.schedules for time in schedule.times)])
        self.instant = 1e-9 * analysis.duration
        stops = np.unique([*self.outputs, *corners[(corners > self.instant) & (corners < analysis.duration)]])
        self._stops: list[float] = stops[np.append(np.diff(stops) > self.instant, True)].tolist()

    def is_output(self, time: float) -> bool:
        return (
            time - self.outputs[max(bisect_right(self.outputs, time) - 1, 0)] <= self.instant
            and time >= self.outputs[0]
        )

    def next_stop(self, time: float) -> float:
        return self._stops[min(bisect_right(self._stops, time + self.instant), len(self._stops) - 1)]

    def natural_step(self, time: float) -> float:
        """Short after a sudden change, and longer as its effect spreads."""
        since = max(time - self._shocks[bisect_right(self._shocks, time + self.instant) - 1], 0.0)
        duration, share = self._analysis.duration, self._analysis.step_scale / _STEPS
        return min(share * (2 * sqrt(since * duration) + share * duration), self._analysis.max_step or duration)

    def end_of_step(self, time: float, limit: float) -> float:
        """Divides the way to the next stop evenly, so that no sliver of a step is left."""
        stop = self.next_stop(time)
        steps = ceil((stop - time) / min(self.natural_step(time), limit) - 1e-6)
        return stop if steps <= 1 else time + (stop - time) / steps

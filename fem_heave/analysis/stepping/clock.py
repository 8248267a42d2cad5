"""The times that steps must land on, and how long the heat's steps may be."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import ceil

import numpy as np

from fem_heave.analysis.stepping.forcing import Forcing
from fem_heave.analysis.stepping.frosts import frosts
from fem_heave.analysis.stepping.outputs import output_times
from fem_heave.case import Case
from fem_heave.mesh.model import Mesh
from fem_heave.units import DAY

# Of the time since a sudden change. Backward Euler then loses 0.6 % of a front's travel.
_HEAT_STEP_SHARE = 0.05
# Of its range: the most that a pressure changes in a step of the ground, unless it jumps.
_LOAD_STEP_SHARE = 0.05
# Pa. A moving front changes the stress by far more than this in each step, so a light load may then
# change by as much; but by no more than this share of its range.
_SLIGHT_PRESSURE, _SLIGHT_LOAD_STEP_SHARE = 5e3, 0.25
# Nothing is resolved in less than the time that heat takes to cross two elements. But the plant is
# sized on its first day, so that time is taken as no more than half a day; nor more than this
# share of a short run.
_RESOLVED_ELEMENTS = 2
_LONGEST_RESPONSE = DAY / 2
_LONGEST_RESPONSE_SHARE = 1 / 30
# On a user's mesh, this quantile of the sizes stands for those at the front.
_FINE_QUANTILE = 0.1
# Times are one time if they are closer than a second, and than this share of the duration.
_INSTANT_SHARE = 1e-6
# The shortest response, in instants. It keeps the first steps well longer than one.
_LEAST_RESPONSE = 200
# The ground stops this share of a frost's length before it starts and ends, but by no more than a
# day. At the very moment, rounding would decide whether the edge is frozen.
_FROST_LEAD_SHARE, _LONGEST_FROST_LEAD = 0.02, DAY


class Clock:
    def __init__(self, case: Case, mesh: Mesh) -> None:
        duration, self.step_scale = case.analysis.duration, case.analysis.step_scale
        self.instant = min(1.0, _INSTANT_SHARE * duration)
        self.response_time = max(_response_time(case, mesh), _LEAST_RESPONSE * self.instant)
        self._duration, self._outputs = duration, output_times(case)
        self._safety_times = sorted(case.analysis.safety_at) if case.mechanical else []

        temperature = float(np.mean([each for _, each in case.initial.temperature]))
        temperatures = [each.temperature for each in case.pipes]
        temperatures += [each.applied_temperature for each in case.heated_edges]
        self._forcings = [
            Forcing(schedule, temperature if schedule in temperatures else 0.0, self.step_scale)
            for schedule in case.schedules
        ]
        self._pressures = [Forcing(each, 0.0, self.step_scale) for each in case.pressures]
        loadings = [time for each in case.pressures for time in each.jumps(self.instant)]
        self._loadings = self._distinct(loadings)
        self._starts_loaded = any(each.at(0.0) for each in case.pressures) or any(
            time <= self.instant for time in loadings
        )
        turns = [time for forcing in self._pressures for time in forcing.corners]
        events = [*case.construction_times, *(drain.open for drain in case.drains), *loadings]
        corners = [time for forcing in self._forcings for time in forcing.corners]
        jumps = [time for schedule in case.schedules for time in schedule.jumps(self.instant)]
        self._events = self._distinct(events)
        self._stops = self._distinct([*events, *corners])
        self._shocks = self._distinct([*events, *jumps])
        # A thermostat's switching is left to the heat.
        lasting = [
            time for time, after in pairwise(self._shocks) if after - time >= self.response_time
        ]
        self._fresh_starts = self._distinct([*events, *lasting])
        stops = [0.0, *events, *lasting, *turns]
        self._ground_stops = self._distinct([*stops, *_stops_for_frosts(case, stops)])

    def _distinct(self, times: Iterable[float]) -> list[float]:
        """In order from day 0 to the end, with the last of any that are an instant apart."""
        within = [time for time in times if self.instant < time < self._duration]
        ordered = np.unique([*within, self._duration])
        return [0.0, *ordered[np.append(np.diff(ordered) > self.instant, True)].tolist()]

    def _last(self, times: list[float], time: float) -> float:
        return times[bisect_right(times, time + self.instant) - 1]

    def _next(self, times: list[float], time: float) -> float:
        return times[min(bisect_right(times, time + self.instant), len(times) - 1)]

    def outputs_in(self, start: float, end: float) -> list[float]:
        """Those after `start`, up to and including `end`."""
        first = bisect_right(self._outputs, start + self.instant)
        last = bisect_right(self._outputs, end + self.instant)
        return self._outputs[first:last]

    def safety_times_in(self, start: float, end: float) -> list[float]:
        """Those of a step. One at an event belongs to the step after it, which takes its load."""

        def has_come(time: float, now: float) -> bool:
            is_after_event = self.is_event(time) and time < self._duration - self.instant
            return now > time + self.instant if is_after_event else now >= time - self.instant

        return [
            each for each in self._safety_times if has_come(each, end) and not has_come(each, start)
        ]

    def last_event(self, time: float) -> float:
        """A stage of construction, a jump of a pressure, the opening of a drain, or the start."""
        return self._last(self._events, time)

    def next_ground_stop(self, time: float) -> float:
        """An event, a turn of a pressure, a jump of the heat that lasts, or an end of a frost."""
        return self._next(self._ground_stops, time)

    def is_fresh_start(self, time: float) -> bool:
        """Whether the ground's steps start short again. A mere turn of a pressure is not sudden."""
        return time - self._last(self._fresh_starts, time) <= self.instant

    def is_event(self, time: float) -> bool:
        return time - self.last_event(time) <= self.instant

    def is_loading(self, time: float) -> bool:
        """Whether a pressure jumps then. On day 0 it comes from nothing."""
        if time <= self.instant:
            return self._starts_loaded
        return time - self._last(self._loadings, time) <= self.instant

    def load_step(self, time: float, is_front_moving: bool) -> float:
        """The longest step of the ground that follows the pressures on edges."""
        steps = [np.inf]
        for pressure in self._pressures:
            share = _LOAD_STEP_SHARE
            if is_front_moving:
                share = min(max(share, _SLIGHT_PRESSURE / pressure.range), _SLIGHT_LOAD_STEP_SHARE)
            steps.append(pressure.step_for_change(time + self.instant, share * self.step_scale))
        return min(steps)

    def is_shock(self, time: float) -> bool:
        """Whether there is an event then, or a schedule jumps."""
        return time - self._last(self._shocks, time) <= self.instant

    def heat_step(self, time: float) -> float:
        """Short after a sudden change, and longer as its effect spreads."""
        share, response = _HEAT_STEP_SHARE * self.step_scale, self.response_time
        since_event = max(time - self.last_event(time), 0.0)
        steps = [each.longest_step(time + self.instant, share, response) for each in self._forcings]
        return min(share * (since_event + response), *steps, np.inf)

    def end_of_heat_step(self, time: float, step: float, latest: float) -> float:
        """No more than `step` after `time`, and not past the next stop."""
        stop = self._next(self._stops, time)
        if stop > latest - self.instant:
            stop = latest
        return toward(time, stop, step)


def toward(time: float, stop: float, step: float) -> float:
    """The end of a step. The way to the stop is divided evenly, so that no sliver is left."""
    # A way that is a whole number of steps, but for rounding, needs no extra one.
    steps = ceil((stop - time) / step - 1e-6)
    return stop if steps <= 1 else time + (stop - time) / steps


def _stops_for_frosts(case: Case, other_stops: list[float]) -> Iterator[float]:
    """Beside a large frozen body, a frost's area is too small to end a step. Its heave is not."""
    if not case.mechanical or not case.soils:
        return
    freezing_point = max(soil.freezing_point for soil in case.soils.values())
    others = np.array(other_stops)
    for temperature in filter(None, (edge.applied_temperature for edge in case.heated_edges)):
        for start, end in frosts(temperature, freezing_point):
            lead = min(_FROST_LEAD_SHARE * (end - start), _LONGEST_FROST_LEAD)
            for time in (start, end):
                if np.abs(others - time).min() > 2 * lead:
                    yield time - lead


def _response_time(case: Case, mesh: Mesh) -> float:
    size = mesh.size or float(np.quantile(mesh.grid.sizes, _FINE_QUANTILE))
    bodies = [material.unfrozen for material in (case.soils or case.materials).values()]
    diffusivity = max(body.conductivity / body.capacity for body in bodies)
    crossing = (_RESOLVED_ELEMENTS * size) ** 2 / diffusivity
    return min(crossing, _LONGEST_RESPONSE, _LONGEST_RESPONSE_SHARE * case.analysis.duration)

"""The spells of frost on an edge that are hard enough to heave the ground."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from fem_heave.case.values.schedule import Schedule
from fem_heave.units import DAY

# K·s. A lesser freezing index freezes under 8 cm of wet soil, by Stefan's formula.
_LEAST_INDEX = 2 * DAY


def frosts(temperature: Schedule, freezing_point: float) -> Iterator[tuple[float, float]]:
    """The start and the end of each. One that outlasts the schedule ends at infinity."""
    times, cold = _coldness(temperature, freezing_point)
    start, index = 0.0, max(cold[0], 0) * times[0]
    for (earlier, before), (later, after) in pairwise(zip(times, cold, strict=True)):
        if before > 0 and after > 0:
            index += (later - earlier) * (before + after) / 2
        elif before > 0 or after > 0:
            crossing = earlier + (later - earlier) * before / (before - after)
            if after > 0:
                start, index = crossing, (later - crossing) * after / 2
            elif index + (crossing - earlier) * before / 2 >= _LEAST_INDEX:
                yield start, crossing
    if cold[-1] > 0:
        yield start, np.inf


def _coldness(temperature: Schedule, freezing_point: float) -> tuple[list[float], list[float]]:
    """Times, and the kelvins of frost then. Switching off or on is a jump, to or from no frost."""
    times, values = np.array(temperature.times), np.array(temperature.values)
    switches = np.flatnonzero(np.diff(np.isnan(values))) + 1
    times = np.insert(times, switches, times[switches])
    values = np.insert(values, switches, values[switches - 1])
    return times.tolist(), np.nan_to_num(freezing_point - values).tolist()

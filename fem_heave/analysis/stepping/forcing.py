"""What a schedule asks of the time steps."""

from bisect import bisect_right
from itertools import pairwise

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.case.values.schedule import Schedule

# Of the schedule's range. A step may pass over points that stray from a straight line by less, and
# takes their mean. So slight noise costs the heat no steps, and a cold snap is never skipped.
_STRAIGHTNESS = 0.02
# Changes that lie further back than so many corners have been outweighed by those since.
_CORNERS_REMEMBERED = 200


class Forcing:
    """A schedule reduced to its corners, with its values as shares of its range."""

    def __init__(self, schedule: Schedule, at_rest: float, step_scale: float) -> None:
        """`at_rest` is the value that would change nothing: the ground's temperature, or no flux."""
        levels = [at_rest, *schedule.levels]
        times = np.array(schedule.times)
        self.range = max(levels) - min(levels) or 1.0
        shares = (np.array(schedule.values) - at_rest) / self.range
        kept = _corners(times, shares, _STRAIGHTNESS * min(step_scale, 1.0))
        self.corners: list[float] = times[kept].tolist()
        self._times, self._shares = times[kept], shares[kept]

    def _slope(self, corners_passed: int) -> float:
        if not 0 < corners_passed < len(self.corners):
            return 0.0
        stretch = slice(corners_passed - 1, corners_passed + 1)
        (rise,), (span,) = np.diff(self._shares[stretch]), np.diff(self._times[stretch])
        return float(np.nan_to_num(rise) / span)

    def step_for_change(self, time: float, share: float) -> float:
        """In which the value changes by that share of its range."""
        slope = abs(self._slope(bisect_right(self.corners, time)))
        return share / slope if slope else np.inf

    def longest_step(self, time: float, share: float, response_time: float) -> float:
        """That keeps the error of a step from `time` like that of a `share` of a shock's age.

        The error from a change goes as its size, and as the step over the change's age.
        """
        passed = bisect_right(self.corners, time)
        slope, last_corner = self._slope(passed), max(passed - 1, 0)
        now = self._shares[last_corner] + slope * (time - self.corners[last_corner])
        recent = slice(max(passed - _CORNERS_REMEMBERED, 0), passed)
        before = self._shares[recent]
        # Switching on or off counts as the whole range.
        changes = np.where(np.isnan(before) != np.isnan(now), 1.0, np.nan_to_num(before - now))
        ages = time - self._times[recent] + response_time
        fastest = max((np.abs(changes) / ages).max(initial=0), min(abs(slope), 1 / response_time))
        return share / fastest if fastest else np.inf


def _corners(times: Array, values: Array, tolerance: float) -> Index:
    """By the method of Douglas and Peucker (1973), between the points where it goes on or off."""
    switches = np.flatnonzero(np.diff(np.isnan(values)))
    kept = np.zeros(len(times), bool)
    kept[[0, -1]] = kept[switches] = kept[switches + 1] = True
    ends = np.flatnonzero(kept).tolist()
    stretches = list(pairwise(ends))
    while stretches:
        first, last = stretches.pop()
        span = times[last] - times[first]
        if last - first < 2 or not span or np.isnan(values[first]):
            continue
        line = (
            values[first]
            + (values[last] - values[first]) * (times[first:last] - times[first]) / span
        )
        straying = np.abs(values[first:last] - line)
        if straying.max() > tolerance:
            corner = first + int(straying.argmax())
            kept[corner] = True
            stretches += [(first, corner), (corner, last)]
    return np.flatnonzero(kept)

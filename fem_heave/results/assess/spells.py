"""The spans of days in which a condition holds."""

import math
from collections.abc import Iterable

import numpy as np

from fem_heave.arrays import Array
from fem_heave.results.measure.lines import runs

Days = tuple[float, float]


def spells(days: Array, margins: Iterable[Array]) -> list[Days]:
    """Those in which no margin is negative. One that lasts to the end of the run has no end.

    A margin is linear between steps. NaN is not met, and nor is the way to it.
    """
    found = [(0.0, np.inf)]
    for margin in margins:
        both = [(max(a, c), min(b, d)) for a, b in found for c, d in _of_one(days, margin)]
        found = [(start, end) for start, end in both if start <= end]
    return found


def _of_one(days: Array, margin: Array) -> list[Days]:
    def crossing(met: int, unmet: int) -> float:
        if not np.isfinite(margin[[met, unmet]]).all():
            return float(days[met])
        return float(np.interp(0, margin[[unmet, met]], days[[unmet, met]]))

    return [
        (
            crossing(run.start, run.start - 1) if run.start else 0.0,
            crossing(run.stop - 1, run.stop) if run.stop < len(days) else np.inf,
        )
        for run in runs(margin >= 0)
    ]


def spell_from(found: list[Days], start: float | None) -> Days | None:
    """That in which work starts, or the next. Failing those, the longest."""
    if start is not None and (coming := [each for each in found if each[1] >= start]):
        return coming[0]
    return max(found, key=lambda spell: spell[1] - spell[0], default=None)


def rounded_up(day: float, latest: float = np.inf) -> float:
    """To the digits that are shown, so that the day which is read is never too early.

    It is not rounded past `latest`, a planned day that it meets.
    """
    if not day:
        return day
    decimals = max(2 - math.floor(math.log10(day)), 1)
    rounded = math.ceil(round(day * 10.0**decimals, 6)) / 10.0**decimals
    return min(rounded, latest) if day <= latest else rounded

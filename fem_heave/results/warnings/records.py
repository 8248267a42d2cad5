"""Warnings about data files that were read, but do not say all that the run needs."""

import math
from collections.abc import Iterator
from dataclasses import asdict

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.case.values.data_log import ScheduleRecord
from fem_heave.results.summary import Notice
from fem_heave.results.warnings.notices import notice
from fem_heave.units import DAY

# A gap is this many usual intervals or more. Daily readings miss three or four over a holiday.
_GAP_INTERVALS = 5
# The usual interval is taken from this many on each side, since a logger's rate may be changed.
_NEIGHBOURS = 5
# With fewer intervals the file is a plan typed by hand, and has no usual one.
_FEWEST_INTERVALS = 4
# A daily mean is dated at the start of the day that it covers.
_LONGEST_HOLD = DAY


def record_warnings(case: Case) -> Iterator[Notice]:
    for assumed in dict.fromkeys(case.data_log.assumed_units):
        yield notice("assumed_unit", **asdict(assumed))
    # Several pipe groups may follow one record.
    records = {(each.file, each.column, each.times): each for each in case.data_log.records}
    for record in records.values():
        yield from _early_end(record, case.analysis.duration)
        yield from _gaps(record, case.analysis.duration)


def _early_end(record: ScheduleRecord, duration: float) -> Iterator[Notice]:
    if math.isnan(record.values[-1]):  # switched off for good
        return
    intervals = np.diff(np.unique(record.times))
    usual = np.median(intervals[-_NEIGHBOURS:]) if len(intervals) else 0.0
    last = record.times[-1]
    if duration - last > min(usual, _LONGEST_HOLD):
        days = {"day": last / DAY, "end": duration / DAY}
        yield notice("record_ends", file=record.file, column=record.column, **days)


def _gaps(record: ScheduleRecord, duration: float) -> Iterator[Notice]:
    """One warning, which names the longest gap within the analysis."""
    times, values = np.array(record.times), np.array(record.values)
    rows = np.flatnonzero(np.diff(times) > 0)  # a repeated time is a jump
    starts, ends = times[rows], times[rows + 1]
    intervals = ends - starts
    if len(intervals) < _FEWEST_INTERVALS:
        return
    matters = (ends > 0) & (starts < duration) & ~np.isnan(values[rows])
    long = np.flatnonzero(matters & (intervals >= _GAP_INTERVALS * intervals.min())).tolist()
    gaps = [each for each in long if intervals[each] >= _GAP_INTERVALS * _usual(intervals, each)]
    if gaps:
        longest = max(gaps, key=lambda each: intervals[each])
        yield notice(
            "record_gap",
            file=record.file,
            column=record.column,
            start=float(starts[longest] / DAY),
            end=float(ends[longest] / DAY),
            count=len(gaps),
        )


def _usual(intervals: Array, index: int) -> float:
    """The usual interval before this one or after it, whichever is longer."""
    before = intervals[max(0, index - _NEIGHBOURS) : index]
    after = intervals[index + 1 : index + 1 + _NEIGHBOURS]
    sides = [side for side in (before, after) if len(side) > 1]  # one alone may be another gap
    return max(float(np.median(side)) for side in sides)

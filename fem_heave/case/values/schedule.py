"""Temperatures, heat rates and pressures that change with time."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator, ValidationInfo

from fem_heave import units
from fem_heave.case.values.data_file import DataFile, refusals_as_mistakes
from fem_heave.case.values.data_log import ScheduleRecord
from fem_heave.case.values.fields import Context, Form, Name, key, respell_choice

OFF = math.nan
# Of a step, left out at each end: a jump there may lie a rounding error within it.
_MARGIN = 1e-3


@dataclass(frozen=True)
class Schedule:
    """Linear between points and level outside them, with a jump where a time repeats. NaN means off."""

    times: tuple[float, ...]
    values: tuple[float, ...]

    def over(self, start: float, end: float) -> tuple[float, float]:
        """The mean during a step in which it is not switched, and the value to end that step on.

        The latter is that of the straight line which has the same mean and rise, so that the
        points within the step count too.
        """
        margin = _MARGIN * (end - start)
        start, end = start + margin, end - margin
        first, last = self.at(start), self.at(end)
        within = slice(bisect_right(self.times, start), bisect_left(self.times, end))
        times = [start, *self.times[within], end]
        mean = float(np.trapezoid([first, *self.values[within], last], times)) / (end - start)
        return mean, mean + (last - first) / (2 - 4 * _MARGIN)

    def at(self, time: float) -> float:
        after = bisect_right(self.times, time)
        if after in (0, len(self.times)):
            return self.values[max(after - 1, 0)]
        first, last = self.values[after - 1 : after + 1]
        share = (time - self.times[after - 1]) / (self.times[after] - self.times[after - 1])
        return first if math.isnan(last) else first + share * (last - first)

    def jumps(self, instant: float) -> list[float]:
        """The times at which the value changes within an `instant`, or is switched on or off."""
        points = pairwise(zip(self.times, self.values, strict=True))
        return [
            t1
            for (t0, v0), (t1, v1) in points
            if (t1 - t0 <= instant and v0 != v1) or math.isnan(v0) != math.isnan(v1)
        ]

    def scaled(self, below_zero: float, above_zero: float) -> "Schedule":
        """Negative values by one factor and positive ones by another, with a point at each crossing."""
        points = [(self.times[0], self.values[0])]
        for (t0, v0), (t1, v1) in pairwise(zip(self.times, self.values, strict=True)):
            if v0 * v1 < 0 and t0 < t1:
                points.append((t0 + (t1 - t0) * v0 / (v0 - v1), 0.0))
            points.append((t1, v1))
        values = (value * (below_zero if value < 0 else above_zero) for _, value in points)
        return Schedule(tuple(time for time, _ in points), tuple(values))

    @property
    def levels(self) -> list[float]:
        return [value for value in self.values if not math.isnan(value)]


class ScheduleFile(DataFile):
    """A schedule in a data file. Dates count from `analysis.start`."""

    column: Name = key(
        "The column that holds the values. A cell may say `off`; empty cells are bridged."
    )

    def points(self, kind: units.Kind, context: Context) -> list[tuple[float, float]]:
        points = context.resolved.resolve(kind.name, self, lambda: self._read(kind, context))
        return [(time, OFF if value is None else value) for time, value in points]

    def _read(self, kind: units.Kind, context: Context) -> list[tuple[float, float | None]]:
        from fem_heave.readers.tables import read_series

        if self.unit:
            _check_unit(self.unit, kind)
        with refusals_as_mistakes():
            series = read_series(self.file, self.options())
            values = series.values(self.column, kind, allow=("off",), unit=self.unit)
            times = series.seconds_since(context.start)
        is_off = [respell_choice(text) == "off" for text in series.texts(self.column)]
        given = np.isfinite(values) | is_off
        if not given.any():
            remedy = "Fill it in, or choose another column."
            raise ValueError(f'{self.file}: "{self.column}" has no readings. {remedy}')
        record = ScheduleRecord(
            file=self.file.name,
            column=self.column,
            times=tuple(times[given].tolist()),
            values=tuple(values[given].tolist()),
        )
        self._check_jumps(record)
        for note in self._gaps([time / units.DAY for time in record.times], len(times)):
            series.source.note(note)
        context.log.add(series.source)
        context.log.records.append(record)
        levels = (None if math.isnan(value) else value for value in record.values)
        return list(zip(record.times, levels, strict=True))

    def _check_jumps(self, record: ScheduleRecord) -> None:
        """Two values at one time make a jump. More are those of several sensors or depths."""
        points = set(zip(record.times, record.values, strict=True))
        counts = Counter(time for time, value in points if not math.isnan(value))
        if crowded := [time for time, count in counts.items() if count > 2]:
            raise ValueError(
                f'{self.file}: "{self.column}" has more than two values on day '
                f"{min(crowded) / units.DAY:g}. Give the time of day, or head the column that "
                'tells the rows apart "sensor" or "depth".'
            )

    def _gaps(self, days: list[float], rows: int) -> Iterator[str]:
        """Where the schedule is not the file's. A wrong `analysis.start` shows here."""
        if len(days) < rows:
            yield f'"{self.column}" has no value in {rows - len(days)} of {rows} rows, which are bridged'
        if days and days[0] > 0:
            yield f'"{self.column}" starts on day {days[0]:.4g}, and its first value is used from day 0'
        elif days and days[-1] < 0:
            yield f'"{self.column}" ends {-days[-1]:.4g} days before day 0, so only its last value is used'


def _check_unit(unit: str, kind: units.Kind) -> None:
    from fem_heave.readers.tables.column import respell

    try:
        units.conversion(respell(unit), kind)
    except units.UnitError as error:
        raise ValueError(f"unit: {error}") from None


def _value(given: object, kind: units.Kind) -> float:
    return OFF if respell_choice(given) == "off" else units.to_si(given, kind)


def _points(given: Any, kind: units.Kind, context: Context) -> list[tuple[float, float]]:
    if isinstance(given, dict):
        return ScheduleFile.model_validate(given, context=context).points(kind, context)
    if not isinstance(given, list):
        return [(0.0, _value(given, kind))]
    if not all(isinstance(point, list) and len(point) == 2 for point in given):
        raise ValueError(
            'is not a schedule. Write pairs of time and value, like [["0 d", -20], ["30 d", "off"]].'
        )
    return [(units.to_si(time, units.TIME), _value(value, kind)) for time, value in given]


def _schedule(kind: units.Kind) -> PlainValidator:
    def parse(given: Any, info: ValidationInfo) -> Schedule:
        assert info.context
        if not (points := _points(given, kind, info.context)):
            raise ValueError("is an empty schedule. Give at least one time and value.")
        schedule = Schedule(*zip(*points, strict=True))
        for earlier, later in pairwise(schedule.times):
            if later < earlier:
                raise ValueError(
                    f"goes back in time after day {earlier / units.DAY:g}. Put the times in order."
                )
        if kind is units.STRESS and len(schedule.levels) < len(schedule.values):
            raise ValueError('a pressure cannot be "off". Write "0 kPa" where there is none.')
        if kind is units.TEMPERATURE and (
            odd := [t for t in schedule.levels if not -273.15 <= t <= 1500]
        ):
            raise ValueError(
                f"{odd[0]:g} is out of range. Give a temperature in °C, above absolute zero."
            )
        return schedule

    return PlainValidator(parse)


_WRITTEN = (float, list[tuple[str, float]], ScheduleFile)
TemperatureSchedule = Annotated[
    Schedule, _schedule(units.TEMPERATURE), Form("temperature, or a schedule", _WRITTEN)
]
HeatRateSchedule = Annotated[
    Schedule, _schedule(units.HEAT_RATE), Form('like "100 W/m", or a schedule', _WRITTEN)
]
PressureSchedule = Annotated[
    Schedule, _schedule(units.STRESS), Form('like "100 kPa", or a schedule', _WRITTEN)
]
HeatFluxSchedule = Annotated[
    Schedule, _schedule(units.HEAT_FLUX), Form('like "-50 W/m^2", or a schedule', _WRITTEN)
]

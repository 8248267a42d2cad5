"""The forecast and its band, drawn over the readings."""

import numpy as np

from fem_heave import drawing
from fem_heave.arrays import Array, Mask
from fem_heave.batch.milestones import shown_day
from fem_heave.calibration.band import Band
from fem_heave.calibration.days import DayForecast
from fem_heave.calibration.forecast import SensorForecast
from fem_heave.calibration.outcome import Calibration
from fem_heave.calibration.peaks import ResultForecast
from fem_heave.report.charts import COLOURS, DASHED, DOTTED, GREY, INK, Chart, ChartSheet
from fem_heave.report.words import number

# Twelve rows. A taller picture is too small to read on a screen.
_MOST_CHARTS = 36
_BAND = "95% band"
_BEFORE = "Before calibration"
_AFTER = "Calibrated"
_SET_ASIDE = "Outliers (at the edge if beyond it)"
# Of the analysis. A day that does not come is drawn this far beyond its end.
_BEYOND_END = 0.12


def draw_forecasts(title: str, calibration: Calibration) -> bytes:
    """A PNG with a chart for each day, each headline result and each sensor."""
    forecasts: list[DayForecast | ResultForecast | SensorForecast] = [
        *calibration.days,
        *calibration.results,
        *calibration.sensors,
    ]
    shown = forecasts[:_MOST_CHARTS]
    if len(shown) < len(forecasts):
        title += f" (the first {len(shown)} of {len(forecasts)}; forecast.csv has them all)"
    with drawing.style():
        sheet = ChartSheet(title, len(shown))
        for forecast in shown:
            if isinstance(forecast, DayForecast):
                _draw_day(sheet, forecast, calibration.summary.duration_d)
            elif isinstance(forecast, ResultForecast):
                _draw_result(sheet, forecast, calibration.last_day)
            elif forecast.instrument.depths is None:
                _draw_sensor(sheet, forecast, calibration.last_day)
            else:
                _draw_inclinometer(sheet, forecast)
        return sheet.png()


def _draw_day(sheet: ChartSheet, forecast: DayForecast, duration: float) -> None:
    """One row before calibration, and one after it with the band."""
    band, beyond = forecast.band, (1 + _BEYOND_END) * duration
    chart = sheet.add(f"{forecast.milestone.title}\nBand: {band.in_words}", "Day", "")
    # An open-ended band runs off the chart.
    low, high = np.full(2, min(band.low, beyond)), np.full(2, min(band.high, 2 * beyond))
    chart.band(np.array([-0.2, 0.2]), low, high, _BAND, upright=True)
    days = [forecast.before, forecast.day, band.low, band.high, band.planned_day or forecast.day]
    first, last = min(*days, duration), min(max(days), beyond)
    for row, day, colour in ((1, forecast.before, GREY), (0, forecast.day, COLOURS[0])):
        place = min(day, beyond)
        chart.axes.plot(place, row, "o" if np.isfinite(day) else ">", color=colour)
        chart.tag(place, row + 0.2, shown_day(day), leftwards=place > (first + last) / 2)
    if band.planned_day is not None:
        chart.level(band.planned_day, "second_level", "Planned digging", upright=True)
    if last > duration:
        chart.rule(duration, "End of the analysis", GREY, (), upright=True)
    margin = _BEYOND_END * max(last - first, _BEYOND_END * last) or duration
    chart.axes.set(xlim=(max(first - margin, 0), last + margin), ylim=(-0.6, 1.6))
    chart.axes.set_yticks([0, 1], ["After", "Before"])


def _draw_result(sheet: ChartSheet, result: ResultForecast, last_day: float) -> None:
    """A column whose sign jumps is drawn by its size, as in a run's report."""
    chart = sheet.add(result.name + (", in size" if result.sizes else ""), "Day", result.unit)
    _draw_through_time(chart, result.sizes or result.band, last_day)
    if result.allowed is None:
        return
    limits = {result.allowed}
    if result.side is None and not result.sizes:
        peak = result.peak
        limits = {np.copysign(result.allowed, each) for each in (peak.before, peak.low, peak.high)}
    for limit in sorted(limits):
        chart.level(limit, "limit", "Limit")


def _draw_sensor(sheet: ChartSheet, sensor: SensorForecast, last_day: float) -> None:
    instrument = sensor.instrument
    title = f"{sensor.name}: {instrument.given.target}"
    if instrument.baseline_day is not None:
        title += f", from day {number(instrument.baseline_day)}"
    chart = sheet.add(title, "Day", sensor.unit)
    _draw_through_time(chart, sensor.band, last_day)
    readings = instrument.only(sensor.band.best.covers(instrument.days))
    _draw_readings(chart, readings.days, readings.values, sensor.was_fitted(readings))
    aside = np.array([(each.day, each.reading) for each in sensor.outliers]).reshape(-1, 2)
    chart.strays(aside[:, 0], aside[:, 1], _SET_ASIDE)


def _draw_through_time(chart: Chart, band: Band, last_day: float) -> None:
    days = band.best.days
    before, best, low, high = (course.values[:, 0] for course in band.courses)
    chart.band(days, low, high, _BAND)
    chart.line(days, before, _BEFORE, GREY, DASHED)
    chart.line(days, best, _AFTER, COLOURS[0])
    chart.rule(last_day, "Last reading fitted", INK, DOTTED, upright=True)
    chart.axes.set_xlim(0, days[-1])


def _draw_inclinometer(sheet: ChartSheet, sensor: SensorForecast) -> None:
    """At the latest survey within the run, and at the end."""
    instrument, course = sensor.instrument, sensor.band.best
    latest_day = instrument.days[course.covers(instrument.days)].max(initial=0.0)
    survey = instrument.only(instrument.days == latest_day)
    assert course.depths is not None and survey.depths is not None
    days = np.unique([latest_day or course.days[-1], course.days[-1]])

    when = " and ".join(f"day {number(day)}" for day in days)
    chart = sheet.add(f"{sensor.name}: {instrument.given.target}, {when}", sensor.unit, "Depth (m)")
    before, best, low, high = (each.values for each in sensor.band.on(days).courses)
    for row in range(len(days)):
        chart.band(course.depths, low[row], high[row], _BAND, upright=True)
        chart.line(before[row], course.depths, _BEFORE, GREY, DASHED)
        chart.line(best[row], course.depths, _AFTER, COLOURS[0])
        is_left = row == best[:, 0].argmin()
        chart.tag(best[row, 0], course.depths[0], f"day {number(days[row])}", leftwards=is_left)
    _draw_readings(chart, survey.values, survey.depths, sensor.was_fitted(survey))
    chart.axes.margins(x=0.15, y=0.1)  # room for the tags
    aside = np.array(
        [(each.reading, each.depth) for each in sensor.outliers if each.day == latest_day]
    ).reshape(-1, 2)
    chart.strays(aside[:, 0], aside[:, 1], _SET_ASIDE)
    chart.axes.invert_yaxis()


def _draw_readings(chart: Chart, x: Array, y: Array, fitted: Mask) -> None:
    if fitted.any():
        chart.dots(x[fitted], y[fitted], "Readings fitted", INK)
    if not fitted.all():
        chart.dots(x[~fitted], y[~fitted], "Other readings", COLOURS[2])

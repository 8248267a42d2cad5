"""The forecast and its band, drawn over the readings."""

import io
from typing import Any

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.drawing import style
from fem_heave.studies.calibration import Calibration
from fem_heave.studies.calibration_forecast import Forecast

_ACROSS, _MOST_PANELS, _MOST_MARKS = 3, 36, 500
_BLUE, _ORANGE, _RED = "#0072B2", "#E69F00", "#D55E00"


def draw_forecasts(title: str, calibration: Calibration) -> bytes:
    """A PNG with a panel for each headline result and each sensor."""
    from matplotlib.figure import Figure

    shown = sorted(calibration.forecasts, key=lambda each: each.instrument is not None)[:_MOST_PANELS]
    if len(shown) < len(calibration.forecasts):
        title += f" (the first {len(shown)} of {len(calibration.forecasts)}; forecast.csv has them all)"
    across = min(len(shown), _ACROSS)
    rows, picture = -(-len(shown) // across), io.BytesIO()
    with style():
        figure = Figure(figsize=(max(3.7 * across, 7.4), 2.7 * rows + 0.9))
        figure.suptitle(title)
        labels = dict[str, Any]()
        for number, forecast in enumerate(shown, 1):
            axes = figure.add_subplot(rows, across, number)
            (_history if forecast.best.depths is None else _profile)(axes, forecast, calibration.last_day)
            labels |= {label: mark for mark, label in zip(*axes.get_legend_handles_labels(), strict=True)}
        figure.legend(list(labels.values()), list(labels), loc="outside lower center", ncols=4, frameon=False)
        figure.savefig(picture, format="png")
    return picture.getvalue()


def _marks(axes: Any, x: Array, y: Array, fitted: Mask) -> None:
    for own, colour, mark, label in (
        (fitted, "black", "o", "Readings fitted"),
        (~fitted, _ORANGE, "D", "Other readings"),
    ):
        if own.any():
            every = max(int(own.sum()) // _MOST_MARKS, 1)
            axes.plot(x[own][::every], y[own][::every], mark, color=colour, markersize=2.5, label=label)


def _history(axes: Any, forecast: Forecast, last_day: float) -> None:
    days, title = forecast.best.days, forecast.name
    band = forecast.low.values[:, 0], forecast.high.values[:, 0]
    axes.fill_between(days, *band, color=_BLUE, alpha=0.25, linewidth=0, label="95 % band")
    axes.plot(days, forecast.before.values, "--", color="grey", label="Before calibration")
    axes.plot(days, forecast.best.values, color=_BLUE, label="Calibrated")
    axes.axvline(last_day, color="black", linewidth=0.8, linestyle=":", label="Last reading fitted")
    if forecast.limit is not None:
        axes.axhline(forecast.limit, color=_RED, linestyle="-.", label="Limit")
    if sensor := forecast.instrument:
        sensor = sensor.only(forecast.best.covers(sensor.days))
        _marks(axes, sensor.days, sensor.values, sensor.days <= last_day)
        title += f": {sensor.given.target}" + (
            "" if sensor.baseline_day is None else f", from day {sensor.baseline_day:.3g}"
        )
    axes.set(title=title, xlabel="Day", ylabel=forecast.unit, xlim=(0, days[-1]))


def _profile(axes: Any, forecast: Forecast, last_day: float) -> None:
    """At the latest survey within the run, and at the end."""
    sensor, depths, end = forecast.instrument, forecast.best.depths, forecast.best.days[-1]
    assert sensor and depths is not None
    latest = sensor.days[forecast.best.covers(sensor.days)].max(initial=0.0)
    days = np.unique([latest or end, end])
    before, best, low, high = (
        each.on(days).values for each in (forecast.before, forecast.best, forecast.low, forecast.high)
    )
    for row in range(len(days)):
        axes.fill_betweenx(depths, low[row], high[row], color=_BLUE, alpha=0.25, linewidth=0, label="95 % band")
        axes.plot(best[row], depths, color=_BLUE, label="Calibrated")
        axes.plot(before[row], depths, "--", color="grey", label="Before calibration")
    survey = sensor.only(sensor.days == latest)
    assert survey.depths is not None
    _marks(axes, survey.values, survey.depths, survey.days <= last_day)
    when = " and ".join(f"day {day:.4g}" for day in days)
    axes.set(title=f"{forecast.name}: {sensor.given.target}, {when}", xlabel=forecast.unit, ylabel="Depth, m")
    axes.invert_yaxis()

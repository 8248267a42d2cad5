"""The part of the section that a picture shows, as [[least x, least y], [greatest x, greatest y]]."""

from typing import Any

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.report.words import Words
from fem_heave.results.summary import FrozenExtent

# The least width over height, of a map and of a close-up.
_ASPECT, _CLOSE_ASPECT = 1.35, 0.7
# Of the size of what is shown.
_MARGIN = 0.15
# Under a column of soil whose width is less than this share of its height, numbers would overprint.
_SLENDER = 0.3


def near_window(case: Case, bounds: Array, extent: FrozenExtent | None) -> Array:
    """Round the frozen ground and the works, with the surface if it is near."""
    parts = [np.column_stack([extent.x, extent.y])] if extent else []
    parts += [pipes.centres for pipes in case.pipes]
    parts += [each.outline.bounds for each in case.structures if each.shapes]
    parts += [np.array([each.at, each.to or each.at]) for each in case.struts]
    parts += [
        each.outline.bounds for each in case.regions if each.shapes and each.excavate is not None
    ]
    points = np.vstack([np.empty((0, 2)), *parts]).clip(*bounds)
    if not len(points) or not (reach := np.ptp(points, axis=0).max()):
        return bounds
    low, high = points.min(axis=0) - _MARGIN * reach, points.max(axis=0) + _MARGIN * reach
    if case.mechanical and bounds[1, 1] - high[1] < 0.5 * reach:
        high[1] = bounds[1, 1]
    return _shaped(low, high, bounds, _ASPECT)


def round_about(points: Array, bounds: Array) -> Array:
    """Close round some points."""
    points = points.clip(*bounds)
    margin = _MARGIN * (np.ptp(points, axis=0).max() or np.ptp(bounds, axis=0).min())
    return _shaped(points.min(axis=0) - margin, points.max(axis=0) + margin, bounds, _CLOSE_ASPECT)


def _shaped(low: Array, high: Array, bounds: Array, aspect: float) -> Array:
    """Widened to a shape that fills a picture, within the model."""
    low, high = low.clip(*bounds), high.clip(*bounds)
    width, height = high - low
    size = np.minimum(
        [max(width, aspect * height), max(height, width / 2.5)], bounds[1] - bounds[0]
    )
    start = ((low + high - size) / 2).clip(bounds[0], bounds[1] - size)
    return np.array([start, start + size])


def show_window(axes: Any, window: Array, case: Case, say: Words, margin: float = 0.0) -> None:
    low, high = window + margin * np.ptp(window, axis=0).max() * np.array([[-1], [1]])
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    axes.set(xlabel=say.x_axis(case.axisymmetric), ylabel="y (m)")
    axes.grid(False)
    width, height = high - low
    if width < _SLENDER * height:
        axes.set_xticks([window[0, 0].round(6)])

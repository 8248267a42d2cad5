"""A picture of one field in part of the section, with its colour bar."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection

from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.fem.grid import Grid
from fem_heave.report.blocks import Key, Picture
from fem_heave.report.charts import WIDTH, fixed_figure
from fem_heave.report.page import figure_uri
from fem_heave.report.pictures.raster import BLANK, Raster, Scale
from fem_heave.report.pictures.window import show_window
from fem_heave.report.words import Words, number

# Inches: the most that the axes take, and the least height of a colour bar that can be read.
_WIDEST, _TALLEST, _LEAST_BAR = 3.3, 3.8, 1.7
_LEFT, _BELOW, _ABOVE, _BAR_GAP, _BAR_WIDTH = 0.66, 0.45, 0.25, 0.1, 0.13


class CloseUp:
    """Laid out by hand, because a page that draws over it must know where the axes are."""

    def __init__(self, case: Case, window: Array, say: Words, is_wide: bool = False) -> None:
        """One that `is_wide` takes both columns of the page."""
        self._window, self._is_wide = window, is_wide
        across, widest = (2 * WIDTH, _WIDEST + WIDTH) if is_wide else (WIDTH, _WIDEST)
        sides: Array = np.ptp(window, axis=0)
        width, height = sides * min(widest / sides[0], _TALLEST / sides[1])
        room = max(height, _LEAST_BAR)
        left, bottom = _LEFT + (widest - width) / 2, _BELOW + (room - height) / 2
        whole = _BELOW + room + _ABOVE
        self.figure = fixed_figure(whole, across)
        # Left, bottom, width and height, as shares of the picture.
        self.frame = left / across, bottom / whole, width / across, height / whole
        bar_left = (left + width + _BAR_GAP) / across
        self._bar_frame = bar_left, _BELOW / whole, _BAR_WIDTH / across, room / whole
        self.axes = self.figure.add_axes(self.frame)
        show_window(self.axes, window, case, say)
        self.axes.locator_params(nbins=6)

    def paint(self, grid: Grid, values: Array, scale: Scale, unit: str) -> None:
        """`values` are at the nodes."""
        raster = Raster(grid, self._window)
        colours = scale.colours[scale.bands(raster.of_nodes(values))]
        colours[raster.elements < 0] = 1
        left, right, bottom, top = self._window.T.ravel()
        self.axes.imshow(colours, extent=(left, right, bottom, top), interpolation="none")
        self.add_bar(scale, unit)

    def add_bar(self, scale: Scale, unit: str) -> None:
        bar, levels = self.figure.add_axes(self._bar_frame), scale.levels
        bar.barh(np.arange(len(levels) - 1), 1, 1, color=scale.colours, align="edge")
        bar.set(xlim=(0, 1), ylim=(0, len(levels) - 1), xticks=[])
        bar.yaxis.tick_right()
        ticks = np.flatnonzero(np.isfinite(levels))
        bar.set_yticks(ticks, [number(round(level, 9)) for level in levels[ticks]], size=8)
        bar.set_title(unit, size=9, loc="left")
        bar.grid(False)

    def picture(self, title: str, legend: Sequence[Key], note: str = "") -> Picture:
        return Picture(title, figure_uri(self.figure), legend, note, self._is_wide)


def draw_structures(axes: Any, grid: Grid, fields: dict[str, Array], say: Words) -> list[Key]:
    corners = grid.points[grid.triangles[fields["structure"] >= 0]]
    if not len(corners):
        return []
    axes.add_collection(PolyCollection(list(corners), color=BLANK, lw=0.3, rasterized=True))
    return [Key(say("key_structures"), BLANK, "area")]

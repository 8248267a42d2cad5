"""Line charts, in colours that colour-blind readers can tell apart. Make them inside `drawing.style`."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from fem_heave.arrays import Array
from fem_heave.report.blocks import Key, Picture
from fem_heave.report.page import figure_uri

# Inches. At this width the text is still legible on a phone.
WIDTH = 4.8
# After Okabe and Ito. Their orange and vermilion are kept for management levels.
COLOURS = ("#0072b2", "#009e73", "#cc79a7", "#56b4e9", "#444444", "#999933")
_DASHES = ((), (5.0, 2.0), (1.5, 1.5))
_LEVELS = {"first_level": ("#e69f00", (1.5, 2.0)), "second_level": ("#d55e00", (5.0, 2.5)), "limit": ("#7a1500", ())}


def time_colours(count: int) -> list[str]:
    """Light for early and dark for late."""
    return [to_hex(colour) for colour in colormaps["viridis"](np.linspace(0, 0.85, count)[::-1])]


def fixed_figure(height: float) -> Figure:
    """One whose axes stay where they are put. That lines pictures up, and is far quicker than a fitted layout."""
    return Figure(figsize=(WIDTH, height), layout="none")  # type: ignore[arg-type]


class Chart:
    def __init__(self, title: str, x_label: str, y_label: str) -> None:
        self.title, self.legend, self._lines = title, list[Key](), 0
        self._figure = fixed_figure(2.9)
        self.axes = self._figure.add_axes((0.165, 0.15, 0.81, 0.82), xlabel=x_label, ylabel=y_label)
        self.axes.margins(x=0.01)
        self.axes.yaxis.labelpad = 1
        self.axes.locator_params(nbins=6)

    def line(self, x: Array, y: Array, label: str, colour: str = "", dashes: Sequence[float] = ()) -> None:
        if not colour:
            colour, dashes = COLOURS[self._lines % len(COLOURS)], _DASHES[self._lines % len(_DASHES)]
            self._lines += 1
        marker = "o" if np.isfinite(x + y).sum() == 1 else ""
        self.axes.plot(x, y, color=colour, lw=1.5, ls=(0, tuple(dashes)), marker=marker, ms=4)
        self._note(Key(label, colour, dashes=tuple(dashes)))

    def dots(self, x: Array, y: Array, label: str, colour: str) -> None:
        # A logger's thousands of readings would each be a shape in the page.
        self.axes.plot(x, y, "o", color=colour, ms=2.5, mew=0, rasterized=len(x) > 400)
        self._note(Key(label, colour, "dot"))

    def level(self, value: float, name: str, label: str, upright: bool = False) -> None:
        """A management level or a limit, by its name in the verdict."""
        colour, dashes = _LEVELS[name]
        (self.axes.axvline if upright else self.axes.axhline)(value, color=colour, lw=1.1, ls=(0, dashes))
        self.axes.update_datalim([(value, value)], updatex=upright, updatey=not upright)
        self.axes.autoscale_view()
        self._note(Key(label, colour, dashes=dashes))

    def _note(self, key: Key) -> None:
        if key.label and key not in self.legend:
            self.legend.append(key)

    def picture(self, note: str = "") -> Picture:
        low, high = self.axes.get_ylim()
        # Round-off in a steady value would otherwise fill the chart.
        if abs(high - low) < (least := max(1e-3 * abs(high), 1e-6)):
            self.axes.set_ylim(low - 10 * least, high + 10 * least)
        return Picture(self.title, figure_uri(self._figure), self.legend, note)

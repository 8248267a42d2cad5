"""The charts of every page: a run's report, a study and a forecast.

Make them inside `drawing.style`.
"""

import io
import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fem_heave.arrays import Array
from fem_heave.drawing import COLOURS as COLOURS
from fem_heave.drawing import literal_legend, plain_log_ticks
from fem_heave.report.blocks import Key, Picture
from fem_heave.report.page import figure_uri

# Inches. At this width the text is still legible on a phone.
WIDTH = 4.8
_HEIGHT = 2.9
# Left, bottom, width and height of the axes, as shares of the picture.
_FRAME = (0.165, 0.15, 0.81, 0.82)

# In the unit of any column, from a tilt to a pressure in kPa.
ROUND_OFF = 1e-9

INK = "#1c2530"  # for readings
GREY = "#8a949f"  # for what stands in the background
_STRAY = "#e69f00"  # for readings that were set aside
Dashes = tuple[float, ...]
DASHED: Dashes = (5.0, 2.0)
DOTTED: Dashes = (1.5, 1.5)
_DASHES = ((), DASHED, DOTTED)
# More lines than this on one chart cannot be told apart.
MOST_LINES = len(COLOURS) * len(_DASHES)
_LEVELS: dict[str, tuple[str, Dashes]] = {
    "first_level": ("#e69f00", (1.5, 2.0)),
    "second_level": ("#d55e00", (5.0, 2.5)),
    "limit": ("#7a1500", ()),
}
# A logger's thousands of readings would each be a shape in the page.
_MOST_VECTOR_DOTS = 400
# Four labels of this length fit side by side under the widest figure.
_LEGEND_CHARACTERS = 40
# Of a sheet's title, with room for capitals.
_TITLE_CHARACTERS_PER_INCH = 9


def line_style(number: int) -> tuple[str, Dashes]:
    """The colour and dashes of a series. Neighbours differ in both, for print in grey."""
    lap, colour = divmod(number, len(COLOURS))
    return COLOURS[colour], _DASHES[(colour + lap) % len(_DASHES)]


def time_colours(count: int) -> list[str]:
    """Light for early and dark for late."""
    shades = colormaps["viridis"](np.linspace(0, 0.85, count)[::-1])
    return [to_hex(shade) for shade in shades]


def fixed_figure(height: float, width: float = WIDTH) -> Figure:
    """One whose axes stay put. That lines pictures up, and is far quicker than a fitted layout."""
    return Figure(figsize=(width, height), layout="none")  # type: ignore[arg-type]


class Chart:
    """One pair of axes. Values that are not finite leave a gap."""

    def __init__(self, title: str, x_label: str, y_label: str, axes: Axes | None = None) -> None:
        """It has a picture of its own, unless it is given `axes` in a larger one."""
        self.title = title
        self.legend: list[Key] = []
        self._lines = 0
        self.axes = axes or fixed_figure(_HEIGHT).add_axes(_FRAME)
        self.axes.set(xlabel=x_label, ylabel=y_label)
        self.axes.margins(x=0.01)
        self.axes.yaxis.labelpad = 1
        self.axes.locator_params(nbins=6)

    def line(
        self,
        x: Array,
        y: Array,
        label: str,
        colour: str = "",
        dashes: Sequence[float] = (),
        marked: bool = False,
    ) -> None:
        """`marked` shows each point, as is due when each is a run of its own."""
        if not colour:
            colour, dashes = line_style(self._lines)
            self._lines += 1
        lone_point = (np.isfinite(x) & np.isfinite(y)).sum() == 1
        marker = "o" if marked or lone_point else ""
        self.axes.plot(x, y, color=colour, lw=1.5, ls=(0, tuple(dashes)), marker=marker, ms=4)
        if marked:
            self.axes.margins(x=0.05)
        self._note(Key(label, colour, dashes=tuple(dashes)))

    def dots(self, x: Array, y: Array, label: str, colour: str) -> None:
        many = len(x) > _MOST_VECTOR_DOTS
        self.axes.plot(x, y, "o", color=colour, ms=2.5, mew=0, rasterized=many)
        self._note(Key(label, colour, "dot"))

    def strays(self, x: Array, y: Array, label: str) -> None:
        """Points that must not stretch the axes, and stand at the edge if beyond. Call it last."""
        if len(x):
            x_range, y_range = self.axes.get_xlim(), self.axes.get_ylim()
            self.axes.set(xlim=x_range, ylim=y_range)
            within = x.clip(min(x_range), max(x_range)), y.clip(min(y_range), max(y_range))
            self.axes.plot(*within, "o", color=_STRAY, ms=5, mew=0, clip_on=False)
            self._note(Key(label, _STRAY, "dot"))

    def band(
        self, along: Array, low: Array, high: Array, label: str, upright: bool = False
    ) -> None:
        """An `upright` band runs along y, and has its edges in x."""
        tint = to_hex(to_rgba(COLOURS[0], 0.25), keep_alpha=True)
        fill = self.axes.fill_betweenx if upright else self.axes.fill_between
        fill(along, low, high, color=tint, linewidth=0)
        self._note(Key(label, tint, "area"))

    def bars(self, names: Sequence[str], values: Array, keys: Sequence[Key]) -> None:
        """Level bars from the top down, each in the colour of its key."""
        rows = range(len(names))
        self.axes.barh(rows, values, color=[key.colour for key in keys])
        self.axes.set_yticks(rows, [_wrapped(name, 26) for name in names], fontsize=7)
        self.axes.set_ylim(len(names) - 0.4, -0.6)
        self.axes.set_position((0.38, _FRAME[1], 0.59, _FRAME[3]))  # room for the names
        for key in keys:
            self._note(key)

    def level(self, value: float, name: str, label: str, upright: bool = False) -> None:
        """A management level or a limit, by its name in the verdict."""
        self.rule(value, label, *_LEVELS[name], upright=upright)

    def rule(
        self, value: float, label: str, colour: str, dashes: Dashes, upright: bool = False
    ) -> None:
        """A straight line right across the chart, which is widened to show it."""
        draw = self.axes.axvline if upright else self.axes.axhline
        draw(value, color=colour, lw=1.1, ls=(0, dashes))
        self.axes.update_datalim([(value, value)], updatex=upright, updatey=not upright)
        self.axes.autoscale_view()
        self._note(Key(label, colour, dashes=dashes))

    def tag(self, x: float, y: float, text: str, leftwards: bool) -> None:
        """A word just above a point, and to one side of it."""
        end = "right" if leftwards else "left"
        self.axes.annotate(text, (x, y), (0, 4), textcoords="offset points", ha=end, size=7)

    def name_positions(self, names: Sequence[str]) -> None:
        """Puts words for 0, 1, … along x. They are numbered if they differ only where cut off."""
        labels = [_wrapped(name, 14) for name in names]
        if len(set(labels)) < len(labels):
            labels = [f"value {place + 1}" for place in range(len(names))]
        self.axes.set_xticks(range(len(names)), labels, fontsize=7)
        self.axes.set_xlim(-0.3, len(names) - 0.7)
        self.axes.set_position((_FRAME[0], 0.22, _FRAME[2], 0.75))  # room for three lines

    def logarithmic_x(self) -> None:
        """Call it after the lines are drawn."""
        if any(np.isfinite(line.get_xydata()).all(axis=1).any() for line in self.axes.lines):
            self.axes.set_xscale("log")
            plain_log_ticks(self.axes.xaxis)

    def span_at_least(self, share: float) -> None:
        """Widens y to this share of its values, so that a last digit does not look like a trend."""
        low, high = self.axes.get_ylim()
        middle = (low + high) / 2
        reach = max(share * abs(middle) / 2, 1e-6)
        if abs(high - low) < 2 * reach:
            reach = math.copysign(reach, high - low)
            self.axes.set_ylim(middle - reach, middle + reach)

    def picture(self, note: str = "") -> Picture:
        self.span_at_least(0.002)  # round-off in a steady value would otherwise fill the chart
        return Picture(self.title, figure_uri(self.axes.figure), self.legend, note)

    def _note(self, key: Key) -> None:
        if key.label and key not in self.legend:
            self.legend.append(key)


class ChartSheet:
    """Charts in rows above one legend, for a picture that stands outside any page."""

    _ACROSS = 3

    def __init__(self, title: str, count: int) -> None:
        self._across = min(count, self._ACROSS)
        self._down = math.ceil(count / self._across)
        # Inches. The legend needs the width of two charts.
        size = 3.7 * max(self._across, 2), 2.7 * self._down + 0.9
        self._figure = Figure(figsize=size)
        # matplotlib's own `wrap` reads the text between two `$` as a formula, whatever the style.
        self._figure.suptitle(_wrapped(title, int(size[0] * _TITLE_CHARACTERS_PER_INCH)))
        self._charts: list[Chart] = []

    def add(self, title: str, x_label: str, y_label: str) -> Chart:
        axes = self._figure.add_subplot(self._down, self._across, len(self._charts) + 1)
        axes.set_title(_wrapped(title, 44), fontsize=9)
        self._charts.append(Chart(title, x_label, y_label, axes))
        return self._charts[-1]

    def png(self) -> bytes:
        keys = dict.fromkeys(key for chart in self._charts for key in chart.legend)
        add_legend(self._figure, list(keys))
        picture = io.BytesIO()
        self._figure.savefig(picture, format="png")
        return picture.getvalue()


def add_legend(figure: Any, keys: Sequence[Key]) -> None:
    """Below a figure that has no page to set its legend in."""
    labels = [textwrap.fill(key.label, _LEGEND_CHARACTERS) for key in keys]
    samples = [_sample_of(key) for key in keys]
    literal_legend(figure, samples, labels, loc="outside lower center", ncols=4, frameon=False)


def _sample_of(key: Key) -> Artist:
    if key.shape == "area":
        return Patch(fc=key.colour)
    if key.shape == "dot":
        return Line2D([], [], color=key.colour, marker="o", ls="")
    return Line2D([], [], color=key.colour, ls=(0, key.dashes))


def _wrapped(text: str, width: int) -> str:
    """Each of its lines on three at most. A long key of the case breaks after a dot."""
    # A vertical tab is a place to break, and no space of the user's is lost in taking it out again.
    breakable = re.sub(r"(?<=[^\W\d]\.)(?=\w)", "\v", text.expandtabs(1))
    wrapper = textwrap.TextWrapper(width, max_lines=3, placeholder="…", replace_whitespace=False)
    return "\n".join(map(wrapper.fill, breakable.split("\n"))).replace("\v", "")

"""A study's charts: described as data by each kind of study, and drawn here."""

import re
import textwrap
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from fem_heave.arrays import Array
from fem_heave.drawing import plain_log_ticks, style
from fem_heave.report.page import figure_uri

_ACROSS = 3
_MARKERS = "osD^vP"
_MOST_IN_LEGEND = 14


@dataclass(frozen=True)
class Line:
    label: str
    x: Array
    y: Array
    look: Literal["line", "marked", "readings", "steps", "bars"] = "marked"


@dataclass(frozen=True)
class Panel:
    x_label: str
    y_label: str
    lines: list[Line]
    log_x: bool = False
    names: list[str] = field(default_factory=list)  # of the positions 0, 1, … along x; of the bars, if bars
    marks: dict[str, float] = field(default_factory=dict)  # upright lines
    levels: dict[str, float] = field(default_factory=dict)  # level ones


@dataclass(frozen=True)
class Chart:
    title: str
    panels: list[Panel]


def draw(chart: Chart) -> str:
    """As the `src` of an image. A label has one colour in every panel, and one entry in the legend."""
    from matplotlib.figure import Figure

    across = 2 if len(chart.panels) == 4 else min(len(chart.panels), _ACROSS)
    down = -(-len(chart.panels) // across)
    labels = list(dict.fromkeys(line.label for panel in chart.panels for line in panel.lines))
    legend: dict[str, Any] = {}
    with style():
        figure = Figure(figsize=(max(3.7 * across, 6), 3.0 * down + 0.6))
        for place, panel in enumerate(chart.panels, 1):
            axes = figure.add_subplot(down, across, place)
            legend |= _draw_panel(axes, panel, labels)
        legend.pop("", None)
        if 0 < len(legend) <= _MOST_IN_LEGEND:
            columns = max(1, min(len(legend), int(12 * figure.get_figwidth()) // (8 + max(map(len, legend)))))
            figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=columns, frameon=False)
        return figure_uri(figure)


def _draw_panel(axes: Any, panel: Panel, labels: list[str]) -> dict[str, Any]:
    handles = {}
    for line in panel.lines:
        number = labels.index(line.label)
        x, y = (np.where(np.isfinite(values), values, np.nan) for values in (line.x, line.y))
        if line.look == "bars":
            handles[line.label] = axes.barh(y, x, color=f"C{7 * number}")
            axes.set_yticks(range(len(panel.names)), [_wrapped(name, 24) for name in panel.names], fontsize=7)
            axes.set(xlim=(-1.05, 1.05), ylim=(len(panel.names) - 0.4, -0.6))
            continue
        looks: dict[str, dict[str, Any]] = {
            "line": {"linestyle": ("-", "--", "-.")[number % 3]},
            "marked": {"marker": _MARKERS[number % len(_MARKERS)], "markersize": 4},
            "readings": {"marker": "o", "markersize": 3, "linestyle": "", "color": "black", "fillstyle": "none"},
            "steps": {"drawstyle": "steps-post"},
        }
        (handles[line.label],) = axes.plot(x, y, **{"color": f"C{number}", **looks[line.look]})
        if panel.names:
            axes.set_xticks(range(len(panel.names)), [_wrapped(name, 14) for name in panel.names], fontsize=7)
    for rule, places in ((axes.axvline, panel.marks), (axes.axhline, panel.levels)):
        for (label, place), dashes in zip(places.items(), ("--", ":", "-."), strict=False):
            handles[label] = rule(place, color="0.25", linestyle=dashes, linewidth=1)
    if panel.log_x and any(np.isfinite(line.y).any() for line in panel.lines):
        axes.set_xscale("log")
        plain_log_ticks(axes.xaxis)
    # Left alone, the axis would blow a change in the fourth digit up into a trend.
    low, high = axes.get_ylim()
    if 0 < high - low < (least := 0.05 * abs(low + high) / 2):
        axes.set_ylim((low + high - least) / 2, (low + high + least) / 2)
    axes.set_xlabel(_wrapped(panel.x_label, 48))
    axes.set_title(_wrapped(panel.y_label, 44), loc="left", fontsize=9)
    return handles


def _wrapped(text: str, width: int) -> str:
    """A long key breaks after a dot."""
    lines = textwrap.wrap(re.sub(r"(?<=[^\W\d]\.)(?=\w)", " ", text), width, max_lines=3, placeholder="…")
    return "\n".join(re.sub(r"(?<=[^\W\d]\.) ", "", line) for line in lines)

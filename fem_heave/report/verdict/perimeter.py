"""The wall's thickness and mean temperature all round each opening, against their limits."""

from collections.abc import Iterator

import numpy as np

from fem_heave.report.blocks import Picture
from fem_heave.report.charts import COLOURS, DASHED, GREY, Chart
from fem_heave.report.run import broken, points_of
from fem_heave.report.words import Words, point
from fem_heave.results.summary import Perimeter, Summary

_LIMIT_COLOUR = "#7a1500"
# So many places along the face are named by their coordinates, which fit side by side.
_TICKS = 5


def perimeter_charts(summary: Summary, say: Words) -> Iterator[Picture]:
    for name, opening in summary.verdict.openings.items():
        if perimeter := opening.perimeter:
            for column, unit in (("thickness_m", "m"), ("temperature_C", "°C")):
                if np.isfinite(perimeter.column(column)).any():
                    title = say(f"round_{column}", name=name, day=say.day(perimeter.day))
                    yield _chart(perimeter, column, Chart(title, say("along_face"), unit), say)


def _chart(perimeter: Perimeter, column: str, chart: Chart, say: Words) -> Picture:
    table = {name: perimeter.column(name) for name in perimeter.columns}
    values, required = table[column], table[f"required_{column}"]
    needs_wall = np.isfinite(table["thickness_m"])
    along = broken(table, table["distance_m"])
    chart.line(along, broken(table, values), say("key_wall"), COLOURS[0])
    if np.isfinite(required).any():
        limits = broken(table, np.where(needs_wall, required, np.nan))
        chart.line(along, limits, say("key_limit"), _LIMIT_COLOUR, DASHED)
    if not needs_wall.all():
        exempt = table["distance_m"][~needs_wall]
        chart.dots(exempt, 0 * exempt, say("key_exempt"), GREY)
    chart.axes.axhline(0, color="#55616e", lw=0.6)
    # A distance round a face tells an engineer nothing, and coordinates do.
    evenly = (np.arange(_TICKS) + 0.5) / _TICKS * table["distance_m"][-1]
    ticks = np.unique(np.searchsorted(table["distance_m"], evenly))
    places = points_of(table)[ticks].round(1) + 0.0
    chart.axes.set_xticks(table["distance_m"][ticks], [point(*each) for each in places], size=7)
    return chart.picture()

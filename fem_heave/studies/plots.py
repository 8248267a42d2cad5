"""The charts that several kinds of study draw."""

from collections.abc import Sequence

import numpy as np

from fem_heave.arrays import Array
from fem_heave.report.blocks import Picture
from fem_heave.report.charts import Chart, line_style
from fem_heave.studies.figures import KeyFigure
from fem_heave.studies.plan import StudyRun

# Histories cross one another, and more than this are a tangle.
_MOST_HISTORIES = 12
# Remeshing alone moves a figure by a per cent or so. On a narrower axis that looks like a trend.
_LEAST_SPAN = 0.05


def figure_picture(figure: KeyFigure, chart: Chart, values: Array, note: str = "") -> Picture:
    """`values` are all those of the figure."""
    chart.span_at_least(_LEAST_SPAN)
    return chart.picture(f"{open_wall_note(figure, values)} {note}".strip())


def open_wall_note(figure: KeyFigure, values: Array) -> str:
    """The worst runs of all have no closing day to draw."""
    open_walls = np.isinf(values).sum()
    return f"Not drawn: the wall {figure.never} in {open_walls} of the runs." if open_walls else ""


def histories(runs: Sequence[StudyRun], figures: Sequence[KeyFigure]) -> list[Picture]:
    """The columns behind the figures against time, if the runs are few enough to tell apart."""
    if len(runs) > _MOST_HISTORIES:
        return []
    pictures = []
    by_column = {figure.column: figure for figure in figures if figure.column}
    for column, figure in by_column.items():
        chart = Chart(figure.quantity, "Day", figure.unit)
        for run in runs:
            history = run.solved.history if run.solved else {}
            if np.isfinite(history.get(column, np.nan)).any():
                style = line_style(run.number - 1)
                chart.line(history["time_d"], history[column], run.label, *style)
        pictures.append(chart.picture())
    return pictures

"""What a sweep or a grid shows."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from fem_heave.report.blocks import Picture
from fem_heave.report.charts import MOST_LINES, Chart
from fem_heave.studies.figures import KeyFigure, shown
from fem_heave.studies.plan import Findings, StudyRun, changes_sides, values_of
from fem_heave.studies.plots import figure_picture, histories
from fem_heave.studies.quantities import as_written
from fem_heave.studies.schema import Sweep

# For each key, the place of a run's value in that key's list.
Choice = tuple[int, ...]

# Values that span this factor would crowd one end of an even axis.
_LOGARITHMIC_FROM = 20


def conclude(
    study: Sweep, choices: list[Choice], axis: str, runs: list[StudyRun], figures: list[KeyFigure]
) -> Findings:
    """`axis` names the input that goes along the charts."""
    keys = " and ".join(vary.key for vary in study.vary)
    each = "combination" if study.kind == "grid" else "value"
    findings = Findings(f"One run for each {each} of {keys}.")
    findings.conclusions += [line for figure in figures for line in _range_of(figure, runs)]
    findings.warnings += _idle_keys(study, choices, runs)

    lines: dict[str, list[StudyRun]] = defaultdict(list)
    for choice, run in zip(choices, runs, strict=True):
        lines[_line_label(study, choice)].append(run)
    findings.add_pictures(f"Against {axis}", [_picture(each, axis, lines) for each in figures])
    findings.add_pictures(f"Through time, by {keys}", histories(runs, figures))
    return findings


def _line_label(study: Sweep, choice: Choice) -> str:
    """A grid has a line for each combination of the keys after the first."""
    if study.kind != "grid":
        return ""
    others = zip(study.vary[1:], choice[1:], strict=True)
    return ", ".join(f"{vary.key} = {as_written(vary.values[place])}" for vary, place in others)


def _picture(figure: KeyFigure, axis: str, lines: dict[str, list[StudyRun]]) -> Picture:
    cells = [run.variation.inputs[axis] for runs in lines.values() for run in runs]
    names = list(dict.fromkeys(cell for cell in cells if isinstance(cell, str)))
    numbers = [cell for cell in cells if not isinstance(cell, str)]

    def position(run: StudyRun) -> float:
        cell = run.variation.inputs[axis]
        return names.index(cell) if isinstance(cell, str) else cell

    chart = Chart(figure.title, axis, figure.unit)
    too_many = len(lines) > MOST_LINES
    for label, runs in lines.items():
        in_order = sorted(runs, key=position)
        x = np.array([position(run) for run in in_order], dtype=float)
        chart.line(x, values_of(figure, in_order), "" if too_many else label, marked=True)
    if names:
        chart.name_positions(names)
    elif 0 < _LOGARITHMIC_FROM * min(numbers) <= max(numbers):
        chart.logarithmic_x()
    values = np.concatenate([values_of(figure, runs) for runs in lines.values()])
    note = "The lines are too many to name: see the table." if too_many else ""
    return figure_picture(figure, chart, values, note)


def _range_of(figure: KeyFigure, runs: list[StudyRun]) -> Iterator[str]:
    values = values_of(figure, runs)
    known = np.flatnonzero(np.isfinite(values))
    open_walls, lacking = np.isinf(values).sum(), np.isnan(values).sum()
    if not len(known) and not open_walls:
        return
    if not len(known):
        parts = [shown(np.inf)]
    elif np.ptp(values[known]) == 0:
        parts = [shown(values[known[0]])]
    else:
        # A peak that changes sides is ordered by its size, so that the worst run comes last.
        in_size = changes_sides(figure, values)
        order = np.abs(values[known]) if in_size else values[known]
        ends = known[order.argmin()], known[order.argmax()]
        lowest, highest = (
            f"{shown(values[end])} in run {runs[end].number} ({runs[end].label})" for end in ends
        )
        parts = ["in order of size, " * in_size + f"from {lowest} to {highest}"]
    if open_walls and len(known):
        parts.append(f"it {figure.never} in {open_walls} of the runs")
    if lacking:
        parts.append(f"no figure from {lacking} of the runs")
    yield f"{figure.label}: {'; '.join(parts)}."


def _idle_keys(study: Sweep, choices: list[Choice], runs: list[StudyRun]) -> Iterator[str]:
    """Such as a constant of a material that is nowhere in the ground."""
    is_grid = study.kind == "grid"
    # The keys of a sweep move together, so it cannot be told which of them had an effect.
    for number, vary in enumerate(study.vary if is_grid else study.vary[:1]):
        results: dict[Choice, list[object]] = defaultdict(list)  # by the other keys' values
        for choice, run in zip(choices, runs, strict=True):
            if summary := run.summary:
                others = choice[:number] + choice[number + 1 :] if is_grid else ()
                results[others].append((summary.final, summary.peaks, summary.verdict))
        compared = [group for group in results.values() if len(group) > 1]
        if compared and all(result == group[0] for group in compared for result in group):
            yield f"{vary.key} changed no result. Check that it is the key you mean."

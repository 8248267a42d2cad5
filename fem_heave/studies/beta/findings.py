"""What the three values of β do to the figures, and to the shape of the heave."""

from collections.abc import Iterator

import numpy as np

from fem_heave.case.materials.heave import Heave, SplitHeave, Triaxial
from fem_heave.report.blocks import Picture
from fem_heave.report.charts import Chart, line_style
from fem_heave.report.run import broken, on_day
from fem_heave.report.words import number, percent
from fem_heave.studies.figures import KeyFigure, shown
from fem_heave.studies.plan import Findings, StudyRun, values_of
from fem_heave.studies.plots import histories


def conclude(heaves: dict[str, Heave], runs: list[StudyRun], figures: list[KeyFigure]) -> Findings:
    """`heaves` are by the name of their soil."""
    tested = ", ".join(_as_tested(name, heave) for name, heave in heaves.items())
    findings = Findings(
        f"Three runs: with β as the case has it ({tested}), "
        "and with 1 and 1/3 in every soil that heaves."
    )
    findings.warnings += _about_laws(heaves)
    for figure in figures:
        given, *others = values_of(figure, runs)
        comparisons = [
            f"{shown(value)}{change_in_size(figure, given, value)} with {run.label}"
            for run, value in zip(runs[1:], others, strict=True)
        ]
        findings.conclusions.append(
            f"{figure.label}: {shown(given)} as tested, {' and '.join(comparisons)}."
        )
    findings.add_pictures("Through time", histories(runs, figures))
    findings.add_pictures("At the end", _along_edges(runs))
    return findings


def change_in_size(figure: KeyFigure, given: float, value: float) -> str:
    """Words to follow `value`. A percentage says nothing of a change through zero."""
    if not figure.has_true_zero or not given or not np.isfinite([given, value]).all():
        return ""
    if given * value < 0:
        return " (the other way)"
    change = round(value / given - 1, 2)
    in_size = " in size" if given < 0 else ""
    return f" ({'+' if change >= 0 else ''}{percent(change)}{in_size})"


def _as_tested(name: str, heave: Heave) -> str:
    if isinstance(heave, SplitHeave):
        return f"{name} {number(heave.beta)}"
    return f"{name} by the triaxial law"


def _about_laws(heaves: dict[str, Heave]) -> Iterator[str]:
    for name, heave in heaves.items():
        if isinstance(heave, Triaxial):
            yield (
                f"The triaxial law of {name} has no β. For 1 and 1/3 it is replaced by the heave "
                "ratio that it gives under an even stress, so the runs differ somewhat in the "
                "amount of heave as well as its direction."
            )
        elif "beta" not in heave.model_fields_set:
            yield f"{name} has no beta in the case, so “as tested” is the default, 1."


def _along_edges(runs: list[StudyRun]) -> list[Picture]:
    charts: dict[str, Chart] = {}
    for run in runs:
        for (kind, name), table in run.solved.profiles.items() if run.solved else ():
            is_surface = kind == "edges" and not name.endswith((".inside", ".face"))
            if not is_surface or not len(table["time_d"]):
                continue
            last = on_day(table, table["time_d"][-1])
            axis = "x" if np.ptp(last["x_m"]) >= np.ptp(last["y_m"]) else "y"
            if name not in charts:
                charts[name] = Chart(f"Heave of {name}", f"{axis} (m)", "mm")
            along, heave = broken(last, last[f"{axis}_m"]), broken(last, last["heave_mm"])
            charts[name].line(along, heave, run.label, *line_style(run.number - 1))
    return [chart.picture() for chart in charts.values()]

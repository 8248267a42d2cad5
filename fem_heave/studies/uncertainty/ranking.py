"""Which inputs matter to each figure."""

import numpy as np

from fem_heave.arrays import Array
from fem_heave.report.blocks import Key, Picture
from fem_heave.report.charts import COLOURS, GREY, Chart
from fem_heave.report.words import number, percent
from fem_heave.studies.figures import KeyFigure
from fem_heave.studies.plan import Findings, StudyRun, changes_sides, values_of
from fem_heave.studies.uncertainty.statistics import Influences, influences

# As many as have room for their names.
_MOST_BARS = 7
_SIGNIFICANT = Key("Significant at 5%", COLOURS[0], "area")
_INSIGNIFICANT = Key("Could be chance", GREY, "area")


def add_ranking(findings: Findings, runs: list[StudyRun], figures: list[KeyFigure]) -> None:
    rows_of_inputs = [run.variation.inputs for run in runs]
    names = [name for name in rows_of_inputs[0] if len({row[name] for row in rows_of_inputs}) > 1]
    inputs = np.array([[row[name] for name in names] for row in rows_of_inputs], dtype=float)

    findings.numbers["influences"], rows, pictures = {}, [], []
    for figure in figures:
        values, label = values_of(figure, runs), figure.label
        if in_size := changes_sides(figure, values):
            values, label = np.abs(values), f"{label}, in size,"
        if (found := influences(inputs, values)) is None:
            findings.conclusions.append(
                f"{label} does not vary, or the runs are too few to rank the inputs."
            )
            continue
        order = np.argsort(-np.abs(found.coefficients))
        ranked = Influences(found.coefficients[order], found.significant[order], found.explained)
        ranked_names = [names[place] for place in order]
        entries = list(zip(ranked_names, ranked.coefficients, ranked.significant, strict=True))

        findings.numbers["influences"][figure.name] = {
            "explained": ranked.explained,
            "in_size": in_size,
            "inputs": {
                name: {"coefficient": coefficient, "significant": significant}
                for name, coefficient, significant in entries
            },
        }
        leading = [f"{name} {number(round(value, 2))}" for name, value, clear in entries if clear]
        explained = percent(round(ranked.explained, 2))
        rows.append([label.rstrip(","), ", ".join(leading) or "none stands out", explained])
        if ranked.significant[0]:
            way = way_of_change(figure, values, ranked.coefficients[0])
            findings.conclusions.append(f"{label} {way} most with {ranked_names[0]}.")
        pictures.append(_picture(figure.title + ", in size" * in_size, ranked_names, ranked))
    findings.add_pictures("Influence of each input", pictures)
    findings.add_table("Inputs that matter", ["Figure", "Influences", "Share explained"], rows)


def way_of_change(figure: KeyFigure, values: Array, coefficient: float) -> str:
    """A settlement that "falls" would be read as one that shrinks, so its size is spoken of."""
    if figure.has_true_zero and np.nanmax(values) <= 0:
        return "shrinks towards zero" if coefficient > 0 else "grows in size, below zero,"
    return "rises" if coefficient > 0 else "falls"


def _picture(title: str, names: list[str], ranked: Influences) -> Picture:
    keys = [_SIGNIFICANT if each else _INSIGNIFICANT for each in ranked.significant]
    chart = Chart(title, "Influence", "")
    chart.bars(names[:_MOST_BARS], ranked.coefficients[:_MOST_BARS], keys[:_MOST_BARS])
    chart.axes.set_xlim(-1.05, 1.05)
    return chart.picture()

"""Sweeps and grids: the figures against the values of any keys."""

from functools import partial
from itertools import product

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.case.load import build_case
from fem_heave.case.site import Structure
from fem_heave.errors import InputError
from fem_heave.studies.charts import Chart, Line, Panel
from fem_heave.studies.figures import Figure
from fem_heave.studies.plan import Findings, Plan, Run, Variation, histories, shown, values_of
from fem_heave.studies.quantities import as_written, dotted, in_one_unit, with_unit
from fem_heave.studies.schema import Sweep, Vary


def plan(study: Sweep, case: Case) -> Plan:
    places = [range(len(each.values)) for each in study.vary]
    choices = list(product(*places) if study.kind == "grid" else zip(*places, strict=True))
    columns, variations = [_column(each) for each in study.vary], []
    for choice in choices:
        overrides = {each.key: each.values[place] for each, place in zip(study.vary, choice, strict=True)}
        inputs = {name: cells[place] for (name, cells), place in zip(columns, choice, strict=True)}
        variations.append(Variation(" and ".join(map(as_written, overrides.values())), inputs, overrides))
    axis = _add_distance(case, study.vary[0].key, variations) or columns[0][0]
    return Plan(variations, partial(_conclude, study, choices, axis))


def _column(vary: Vary) -> tuple[str, list[float] | list[str]]:
    if quantities := in_one_unit(vary.values):
        return with_unit(vary.key, quantities[1]), quantities[0]
    return vary.key, [as_written(value) for value in vary.values]


def _add_distance(case: Case, key: str, variations: list[Variation]) -> str | None:
    """If `key` moves a structure, adds its distance from the pipes to the inputs, and gives that column's name."""
    for number, structure in enumerate(case.structures if case.pipes and not case.mesh.file else ()):
        shapes = [
            dotted("structures", name, *structure.shapes, *(["center"] if structure.ring else []))
            for name in (structure.name, str(number + 1))
        ]
        if key.startswith(tuple(shapes)) and not key.endswith("thickness"):
            try:
                cases = (build_case(case.tables, case.path, each.overrides) for each in variations)
                distances = [round(_distance(each, each.structures[number]), 9) for each in cases]
            except InputError:  # reported with the study's other mistakes
                return None
            name = f"distance from the pipes to {structure.name} (m)"
            for variation, distance in zip(variations, distances, strict=True):
                variation.inputs[name] = distance
            return name if len(set(distances)) > 1 else None
    return None


def _distance(case: Case, structure: Structure) -> float:
    """From the centre of the nearest pipe to the structure's outer face."""
    lines = [np.linspace(each.wall.start, each.wall.end, 2001) if each.wall else each.centres for each in case.pipes]
    pipes, corners = np.vstack(lines) @ [1, 1j], np.array(structure.outline.points) @ [1, 1j]
    offsets, sides = pipes[:, None] - corners, np.roll(corners, -1) - corners
    along = (offsets / np.where(sides == 0, 1, sides)).real.clip(0, 1)
    return abs(float(np.abs(offsets - along * sides).min()) - structure.outline.radius)


def _conclude(
    study: Sweep, choices: list[tuple[int, ...]], axis: str, runs: list[Run], figures: list[Figure]
) -> Findings:
    keys = ", ".join(each.key for each in study.vary)
    findings = Findings(f"One run for each {'combination' if study.kind == 'grid' else 'value'} of {keys}.")
    cells = [run.variation.inputs[axis] for run in runs]
    names = list(dict.fromkeys(cell for cell in cells if isinstance(cell, str)))
    x = np.array([names.index(cell) if isinstance(cell, str) else cell for cell in cells], dtype=float)
    # In a grid, a line for each combination of the keys after the first.
    lines: dict[str, list[int]] = {}
    for number in np.argsort(x, kind="stable").tolist():
        others = list(zip(study.vary, choices[number], strict=True))[1:] if study.kind == "grid" else []
        label = ", ".join(f"{each.key} = {as_written(each.values[place])}" for each, place in others)
        lines.setdefault(label, []).append(number)
    panels = []
    for figure in figures:
        values = values_of(figure, runs)
        curves = [Line(label, x[own], values[own]) for label, own in lines.items()]
        panels.append(Panel(axis, figure.label, curves, log_x=x.min() > 0 and x.max() >= 20 * x.min(), names=names))
        findings.conclusions += _extremes(figure, values, runs)
    findings.charts = [Chart(f"Against {axis}", panels), *histories(runs, figures)]
    findings.warnings = _idle_keys(study, choices, runs)
    return findings


def _extremes(figure: Figure, values: Array, runs: list[Run]) -> list[str]:
    if not len(known := np.flatnonzero(np.isfinite(values))):
        return [f"{figure.label}: {shown(np.inf)}."] if np.isinf(values).any() else []
    least, most = (
        f"{shown(values[place])} at {runs[place].variation.label}"
        for place in known[[values[known].argmin(), values[known].argmax()]]
    )
    spread = f"from {least} to {most}" if np.ptp(values[known]) else shown(values[known[0]])
    open_in = f"; it stays open in {count} of the runs" if (count := np.isinf(values).sum()) else ""
    lacking = f"; no figure from {count} of the runs" if (count := np.isnan(values).sum()) else ""
    return [f"{figure.label}: {spread}{open_in}{lacking}."]


def _idle_keys(study: Sweep, choices: list[tuple[int, ...]], runs: list[Run]) -> list[str]:
    """Such as a constant of a material that is nowhere in the ground."""
    warnings = []
    for number, vary in enumerate(study.vary if study.kind == "grid" else study.vary[:1]):
        results: dict[tuple[int, ...], list[str]] = {}
        for choice, run in zip(choices, runs, strict=True):
            if not run.member.failure:
                others = choice[:number] + choice[number + 1 :] if study.kind == "grid" else ()
                results.setdefault(others, []).append(repr([run.member.summary[part] for part in ("final", "verdict")]))
        compared = [each for each in results.values() if len(each) > 1]
        if compared and all(len(set(each)) == 1 for each in compared):
            warnings.append(f"{vary.key} changed no result. Check that it is the key you mean.")
    return warnings

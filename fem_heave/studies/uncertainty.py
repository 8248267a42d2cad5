"""Uncertainty: percentiles, the chance of exceeding each limit, and the inputs that matter."""

from functools import partial

import numpy as np

from fem_heave.case import Case
from fem_heave.studies.charts import Chart, Line, Panel
from fem_heave.studies.figures import Figure, limits_used
from fem_heave.studies.plan import Findings, Listing, Plan, Run, shown, values_of
from fem_heave.studies.sample_statistics import chance_interval, influences, percentiles
from fem_heave.studies.sampling import sample
from fem_heave.studies.schema import Uncertainty

_PERCENTILES = (5, 10, 50, 90, 95)
_ENOUGH_FOR_TAILS = 60
_MOST_BARS = 8


def plan(study: Uncertainty, case: Case) -> Plan:
    # Two pipes that stray into each other now and then are no fault of the study's.
    return Plan(sample(study, case), partial(_conclude, study, case), refusable=study.samples // 20)


def _conclude(study: Uncertainty, case: Case, runs: list[Run], figures: list[Figure]) -> Findings:
    findings = Findings(
        f"{len(runs)} {'Sobol' if study.sampling == 'sobol' else 'Latin hypercube'} samples of independent inputs, "
        f"with seed {study.seed}. An input's influence is its standardised rank regression coefficient: near 1 if the "
        "figure rises with it and with little else, near −1 if it falls."
    )
    finished = sum(not run.member.failure for run in runs)
    if finished < _ENOUGH_FOR_TAILS:
        findings.warnings.append(
            f"With {finished} runs the 5th and 95th percentiles are rough. Use {_ENOUGH_FOR_TAILS} samples or more."
        )
    if finished < len(runs):
        findings.warnings.append("The percentiles leave out the failed runs, which may well be the extreme ones.")
    if study.deviation and case.symmetry_sides:
        findings.warnings.append("Pipes beyond a symmetry edge stray as mirror images of the modelled ones.")
    _add_chances(findings, runs)
    _add_percentiles(findings, runs, figures)
    _add_influences(findings, runs, figures)
    return findings


def _add_chances(findings: Findings, runs: list[Run]) -> None:
    used = [limits_used(run.member) for run in runs if not run.member.failure]
    names = dict.fromkeys(name for each in used for name in each)
    exceeded = {name: sum(each.get(name, 0) >= 1 for each in used) for name in names}
    if len(exceeded) > 1:
        exceeded["any limit"] = sum(max(each.values()) >= 1 for each in used)
    findings.figures["limits"], rows = {}, []
    for name, count in exceeded.items():
        chance, (low, high) = count / len(used), chance_interval(count, len(runs) - len(used), len(runs))
        findings.figures["limits"][name] = {"exceeded_in": count, "chance_exceeded": chance, "interval": [low, high]}
        interval = f"{low:.1%} to {high:.1%}"
        rows.append([name, f"{count} of {len(used)}", f"{1 - chance:.1%}", f"{chance:.1%}", interval])
        findings.conclusions.append(
            f"Chance of exceeding {name}: {chance:.1%} ({count} of {len(used)} runs; {interval} with 95% confidence)."
        )
    if rows:
        header = ["Limit", "Exceeded in", "Chance of staying within", "Chance of exceeding", "Its 95% interval"]
        findings.listings.append(Listing("Limits", header, rows))


def _add_percentiles(findings: Findings, runs: list[Run], figures: list[Figure]) -> None:
    findings.figures["percentiles"], rows, panels = {}, [], []
    for figure in figures:
        values = values_of(figure, runs)
        values = np.sort(values[~np.isnan(values)])
        found = percentiles(values, np.array(_PERCENTILES) / 100)
        findings.figures["percentiles"][figure.name] = {
            f"p{share}": value for share, value in zip(_PERCENTILES, found, strict=True)
        } | {"runs": len(values)}
        cells = [shown(value) for value in found]
        rows.append([figure.label, *cells, str(len(values))])
        some = f", of the {len(values)} runs that have it" if len(values) < len(runs) else ""
        findings.conclusions.append(f"{figure.label}: median {cells[2]}; 5% to 95%: {cells[0]} to {cells[-1]}{some}.")
        below = Line("", np.append(values[:1], values), np.linspace(0, 100, len(values) + 1), "steps")
        if len(values):
            panels.append(Panel(figure.label, "Runs at or below (%)", [below], marks=_allowed(figure, runs)))
    findings.listings.append(Listing("Percentiles", ["Figure", *(f"{each}%" for each in _PERCENTILES), "Runs"], rows))
    findings.charts.append(Chart("Distributions", panels))


def _allowed(figure: Figure, runs: list[Run]) -> dict[str, float]:
    """The figure's limit, if it has the same one in every run."""
    allowed = {
        limit["sign"] * limit["allowed"]
        for run in runs
        for places in run.member.summary.get("verdict", {}).values()
        for verdict in places.values()
        for limit in verdict["limits"].values()
        if limit["column"] == figure.column
    }
    return {"Allowable": allowed.pop()} if len(allowed) == 1 else {}


def _add_influences(findings: Findings, runs: list[Run], figures: list[Figure]) -> None:
    names = [name for name in runs[0].variation.inputs if len({run.variation.inputs[name] for run in runs}) > 1]
    inputs = np.array([[run.variation.inputs[name] for name in names] for run in runs], dtype=float)
    findings.figures["influences"], rows, panels = {}, [], []
    for figure in figures:
        if (found := influences(inputs, values_of(figure, runs))) is None:
            findings.conclusions.append(f"{figure.label} does not vary, or the runs are too few to rank the inputs.")
            continue
        coefficients, clear, explained = found
        order = np.argsort(-np.abs(coefficients))
        findings.figures["influences"][figure.name] = {
            "explained": explained,
            "inputs": {names[i]: {"coefficient": coefficients[i], "significant": clear[i]} for i in order},
        }
        leading = ", ".join(f"{names[i]} {coefficients[i]:+.2f}" for i in order if clear[i]) or "none stands out"
        rows.append([figure.label, leading, f"{explained:.0%}"])
        if clear[order[0]]:
            way = "rises" if coefficients[order[0]] > 0 else "falls"
            findings.conclusions.append(f"{figure.label} {way} most with {names[order[0]]}.")
        order = order[:_MOST_BARS]
        bars = [
            Line(label, coefficients[order][own], np.flatnonzero(own).astype(float), "bars")
            for label, own in (("Significant at 5%", clear[order]), ("Could be chance", ~clear[order]))
        ]
        panels.append(Panel("Influence", figure.label, bars, names=[names[i] for i in order]))
    if rows:
        findings.listings.append(Listing("Inputs that matter", ["Figure", "Influences", "Share explained"], rows))
    findings.charts.append(Chart("Influence of each input", panels))

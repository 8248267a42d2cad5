"""The comparison of Ohrai and others (2009): β as tested, 1 (all along the heat flow) and 1/3 (even)."""

from typing import Any

import numpy as np

from fem_heave.case import Case
from fem_heave.case.heave import Heave, SplitHeave, Triaxial
from fem_heave.case.materials import Soil
from fem_heave.monitoring.readings import read_instruments
from fem_heave.studies.against_readings import add_readings
from fem_heave.studies.charts import Chart, Line, Panel
from fem_heave.studies.figures import Figure
from fem_heave.studies.plan import Findings, Mistake, Plan, Run, Variation, histories, shown, values_of
from fem_heave.studies.quantities import dotted
from fem_heave.studies.schema import Beta

_BETAS = {"1": 1.0, "1/3": 1 / 3}


def plan(_: Beta, case: Case) -> Plan:
    soils = {name: soil for name, soil in case.materials.items() if isinstance(soil, Soil)}
    heaves = {name: soil.heave for name, soil in soils.items() if "heave" in soil.model_fields_set}
    if not case.mechanical or not heaves:
        raise Mistake("study.kind: nothing heaves in the case. Give a soil a heave table, and a method but thermal.")
    variations = [Variation("β as tested", {"beta": "as tested"}, {})]
    for label, beta in _BETAS.items():
        overrides = {
            dotted("materials", name, "heave", key): value
            for name, heave in heaves.items()
            for key, value in _with_beta(name, heave, beta).items()
        }
        # As a decimal, because a spreadsheet takes 1/3 for a date.
        variations.append(Variation(f"β = {label}", {"beta": beta}, overrides))
    instruments, skipped = read_instruments(case)

    def conclude(runs: list[Run], figures: list[Figure]) -> Findings:
        findings = _conclude(heaves, runs, figures)
        findings.warnings += [f"Skipped or assumed in {note}" for note in skipped]
        add_readings(findings, runs, instruments, case)
        return findings

    return Plan(variations, conclude, profiles=True)


def _with_beta(name: str, heave: Heave, beta: float) -> dict[str, Any]:
    changes: dict[str, Any] = {"beta": beta} | ({"beta_secondary": beta} if heave.xi_secondary else {})
    if not isinstance(heave, Triaxial):
        return changes
    # This law has no β to set. Under an even stress σ its ξ1 + 2 ξ3 is ξ0 + C0/σ, which β can share out.
    xi0, c0 = heave.a + heave.b + 2 * (heave.d + heave.e), heave.c + 2 * heave.f
    if c0 < 0:
        raise Mistake(
            f"study.kind: c + 2 f of {name} is below zero, so its heave rises with stress. Check its constants."
        )
    return changes | dict.fromkeys("abcdef") | {"law": "inverse_stress", "xi0": xi0, "c0": f"{c0!r} Pa"}


def _conclude(heaves: dict[str, Heave], runs: list[Run], figures: list[Figure]) -> Findings:
    tested = (
        f"{name} {heave.beta:.3g}" if isinstance(heave, SplitHeave) else f"{name} by the triaxial law"
        for name, heave in heaves.items()
    )
    findings = Findings(
        f"Three runs: with β as the case has it ({', '.join(tested)}), and with 1 and 1/3 in every soil that heaves."
    )
    for name, heave in heaves.items():
        if isinstance(heave, Triaxial):
            findings.warnings.append(
                f"The triaxial law of {name} has no β. For 1 and 1/3 it is replaced by the heave ratio that it gives "
                "under an even stress, so the runs differ somewhat in the amount of heave as well as its direction."
            )
        elif "beta" not in heave.model_fields_set:
            findings.warnings.append(f"{name} has no beta in the case, so “as tested” is the default, 1.")
    for figure in figures:
        given, *others = values_of(figure, runs)
        changes = [
            f"{shown(value)}{f' ({value / given - 1:+z.0%})' if given and np.isfinite([value, given]).all() else ''} "
            f"with β = {label}"
            for label, value in zip(_BETAS, others, strict=True)
        ]
        findings.conclusions.append(f"{figure.label}: {shown(given)} as tested, {' and '.join(changes)}.")
    findings.charts += [*histories(runs, figures), _along_edges(runs)]
    return findings


def _along_edges(runs: list[Run]) -> Chart:
    """β changes the shape of the heave as well as its height."""
    lines: dict[tuple[str, str], list[Line]] = {}
    for run in runs:
        for place, table in run.member.stations.items():
            name = place.removeprefix("edges/")
            if name != place and not name.endswith((".inside", ".face")) and len(table["time_d"]):
                last = table["time_d"] == table["time_d"][-1]
                axis = "x" if np.ptp(table["x_m"]) >= np.ptp(table["y_m"]) else "y"
                breaks = np.flatnonzero(np.diff(table["line"][last])) + 1
                x, heave = (np.insert(table[column][last], breaks, np.nan) for column in (f"{axis}_m", "heave_mm"))
                lines.setdefault((name, axis), []).append(Line(run.variation.label, x, heave, "line"))
    return Chart(
        "At the end", [Panel(f"{axis} (m)", f"Heave of {name} (mm)", each) for (name, axis), each in lines.items()]
    )

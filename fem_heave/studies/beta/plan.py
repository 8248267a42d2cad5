"""The three runs: β as tested, 1 (all along the heat flow) and 1/3 (even)."""

from typing import Any

from fem_heave.case import Case
from fem_heave.case.materials.heave import Heave, Triaxial
from fem_heave.case.materials.schema import Soil
from fem_heave.case.overrides import dotted
from fem_heave.monitoring.readings import read_instruments
from fem_heave.studies.beta.findings import conclude
from fem_heave.studies.beta.readings import add_readings
from fem_heave.studies.figures import KeyFigure
from fem_heave.studies.plan import Findings, Plan, StudyMistake, StudyRun, Variation
from fem_heave.studies.schema import Beta

_BETAS = {"β = 1": 1.0, "β = 1/3": 1 / 3}


def plan_beta(_: Beta, case: Case) -> Plan:
    heaves = {
        name: material.heave
        for name, material in case.materials.items()
        if isinstance(material, Soil) and "heave" in material.model_fields_set
    }
    if not case.mechanical or not heaves:
        raise StudyMistake(
            "study.kind: nothing heaves in the case. "
            "Give a soil a heave table, and a method but thermal."
        )
    variations = [Variation("β as tested", {"beta": "as tested"}, {})]
    for label, beta in _BETAS.items():
        overrides = {
            dotted("materials", name, "heave", key): value
            for name, heave in heaves.items()
            for key, value in _with_beta(name, heave, beta).items()
        }
        # The table has it as a decimal, because a spreadsheet takes 1/3 for a date.
        variations.append(Variation(label, {"beta": beta}, overrides))
    instruments, skipped = read_instruments(case)

    def conclude_with_readings(runs: list[StudyRun], figures: list[KeyFigure]) -> Findings:
        findings = conclude(heaves, runs, figures)
        findings.warnings += [f"Skipped or assumed in {note}" for note in skipped]
        add_readings(findings, runs, instruments, case)
        return findings

    return Plan(variations, conclude_with_readings, needs_profiles=True)


def _with_beta(name: str, heave: Heave, beta: float) -> dict[str, Any]:
    """The changes to a soil's heave table. None removes a key."""
    changes: dict[str, Any] = {"beta": beta}
    if heave.xi_secondary:
        changes["beta_secondary"] = beta
    if not isinstance(heave, Triaxial):
        return changes
    # This law has no β. Under an even stress σ its ξ1 + 2 ξ3 is ξ0 + C0/σ, which β can share out.
    xi0 = heave.a + heave.b + 2 * (heave.d + heave.e)
    c0 = heave.c + 2 * heave.f
    if c0 < 0:
        raise StudyMistake(
            f"study.kind: c + 2 f of {name} is below zero, so its heave rises with stress. "
            "Check its constants."
        )
    new_law = {"law": "inverse_stress", "xi0": xi0, "c0": f"{c0!r} Pa"}
    return changes | dict.fromkeys("abcdef") | new_law

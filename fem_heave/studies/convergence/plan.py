"""The runs of a convergence study: the case as given, then each aspect refined twice."""

from functools import partial
from typing import Any

from fem_heave.analysis.meshing import build_mesh
from fem_heave.case import Case
from fem_heave.studies.convergence.aspects import DOMAIN, MESH, TIME, Aspect
from fem_heave.studies.convergence.domain import far_sides, widened
from fem_heave.studies.convergence.findings import conclude
from fem_heave.studies.plan import Plan, StudyMistake, Variation
from fem_heave.studies.schema import ASPECTS, Convergence


def plan_convergence(study: Convergence, case: Case) -> Plan:
    wanted = [each for each in (MESH, TIME, DOMAIN) if each.name in (study.refine or ASPECTS)]
    aspects, untested = [], []
    for aspect in wanted:
        reason = obstacle(case, aspect)
        if reason and study.refine:
            raise StudyMistake(
                f"study.refine: the {aspect.words} cannot be changed: {reason}. "
                f'Remove "{aspect.name}".'
            )
        if reason:
            untested.append(f"The {aspect.words} was not tested: {reason}.")
        else:
            aspects.append(aspect)

    variations = [Variation("as given", {"refined": "nothing", "factor": 1.0}, {})]
    for aspect in aspects:
        for factor in aspect.factors:
            inputs: dict[str, float | str] = {"refined": aspect.name, "factor": factor}
            overrides = refined(case, aspect, factor)
            variations.append(Variation(f"{aspect.name} × {factor:g}", inputs, overrides))
    return Plan(variations, partial(conclude, _method(case, aspects), aspects, untested))


def obstacle(case: Case, aspect: Aspect) -> str | None:
    if aspect is not TIME and case.mesh.file:
        return "the case brings its own mesh"
    if aspect is DOMAIN and not far_sides(case):
        return "every edge is a surface or a mirror, has a condition of its own, or cuts a shape"
    return None


def refined(case: Case, aspect: Aspect, factor: float) -> dict[str, Any]:
    if aspect is DOMAIN:
        return widened(case, factor)
    if aspect is MESH:
        size = case.mesh.size or build_mesh(case).size
        assert size
        finer = {"mesh.size": size / factor, "mesh.heat_scale": case.mesh.heat_scale / factor}
        # Fast growth brings an error of its own, which no smaller size would show.
        if case.mesh.grows_fast:
            finer["mesh.growth"] = case.mesh.growth / factor
        return finer
    shorter: dict[str, Any] = {"analysis.step_scale": case.analysis.step_scale / factor}
    if case.analysis.max_step:
        shorter["analysis.max_step"] = f"{case.analysis.max_step / factor!r} s"
    return shorter


def _method(case: Case, aspects: list[Aspect]) -> str:
    of_mesh = f"mesh.size{', mesh.growth' * case.mesh.grows_fast} and mesh.heat_scale are"
    sentences = {
        MESH: of_mesh + " divided by {:g} and {:g}",
        TIME: "the time steps are divided by {:g} and {:g}",
        DOMAIN: "the far edges ({sides}) are put {:g} and {:g} times as far away",
    }
    sides = ", ".join(far_sides(case))
    changes = "; ".join(sentences[each].format(*each.factors, sides=sides) for each in aspects)
    return (
        f"One thing at a time: {changes}. A figure that converges is extrapolated by Richardson's "
        "method; one that scatters or drifts is given three times its spread. The errors are those "
        "of the case as given, and are added up. They are estimates, and leave out any error in "
        "the soil's constants."
    )

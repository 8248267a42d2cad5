"""Reinforcement: a stiffer structure draws more earth pressure, but only up to a point."""

from functools import partial

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.errors import suggest
from fem_heave.studies.charts import Chart, Line, Panel
from fem_heave.studies.figures import Figure
from fem_heave.studies.plan import Findings, Mistake, Plan, Run, Variation, shown, values_of
from fem_heave.studies.quantities import dotted
from fem_heave.studies.schema import Reinforcement

# ΔPf "barely rises" once it is within this share of its level.
BAND = 0.05


def plan(study: Reinforcement, case: Case) -> Plan:
    structures = {each.name: each for each in case.structures}
    if not case.mechanical:
        raise Mistake('study.kind: a thermal case has no earth pressure. Set analysis.method = "coupled" in the case.')
    if (structure := structures.get(study.structure)) is None:
        raise Mistake(f'study.structure: there is no "{study.structure}". {suggest(study.structure, structures)}')
    modulus = case.materials[structure.material].unfrozen.modulus
    assert modulus
    # A material of its own, so that nothing else made of the same one is stiffened with it.
    own = next(name for n in range(len(case.materials) + 1) if (name := f"reinforced-{n + 1}") not in case.materials)
    variations = []
    for factor in study.factors:
        inputs: dict[str, float | str] = {"factor": factor, "modulus (MPa)": factor * modulus / 1e6}
        if structure.hollow:
            inputs["EI (MN m^2/m)"] = factor * modulus * structure.hollow.thickness**3 / 12e6
        material = case.tables["materials"][structure.material] | {"modulus": f"{factor * modulus:.12g} Pa"}
        overrides = {f"materials.{own}": material, dotted("structures", structure.name, "material"): own}
        variations.append(Variation(f"× {factor:g}", inputs, overrides))
    return Plan(variations, partial(_conclude, study, modulus / 1e6), odd_on_purpose=f"materials.{own}.modulus")


def levelling_factor(factors: Array, pressures: Array) -> float | None:
    """The least factor from which the pressure stays within `BAND` of the stiffest run's.

    None if it still moves by more than half of that over the last tenfold of stiffness, or the runs do not span one.
    """
    if len(factors) < 3 or factors[-1] < 10 * factors[0] or pressures[-1] <= 0:
        return None
    along, off = np.log(factors), pressures / pressures[-1] - 1
    tenth = along[-1] - np.log(10)
    if np.abs(np.append(off[along > tenth], np.interp(tenth, along, off))).max() > BAND / 2:
        return None
    if not len(outside := np.flatnonzero(np.abs(off) > BAND)):
        return float(factors[0])
    last = outside[-1]
    share = (np.copysign(BAND, off[last]) - off[last]) / (off[last + 1] - off[last])
    return float(np.exp(along[last] + share * (along[last + 1] - along[last])))


def _conclude(study: Reinforcement, modulus: float, runs: list[Run], figures: list[Figure]) -> Findings:
    name, factors = study.structure, np.array(study.factors)
    pressure = Figure(f"{name}.pressure_max_kPa.max")
    pressures = values_of(pressure, runs)
    known = np.isfinite(pressures)
    factor = levelling_factor(factors[known], pressures[known])
    level = None if factor is None else pressures[known][-1]
    findings = Findings(
        f"The modulus of {name}, {shown(modulus)} MPa, is multiplied by each factor, which scales its axial and its "
        f"bending stiffness alike. ΔPf has levelled off where it stays within {BAND:.0%} of the stiffest run's.",
        {"factor": factor, "modulus_MPa": factor and factor * modulus, "level_pressure_kPa": level},
    )
    if factor is None:
        findings.warnings.append(
            f"ΔPf on {name} is not seen to level off. Add larger factors: it must change by less than "
            f"{BAND / 2:.1%} over the last tenfold of stiffness."
        )
    elif factor == factors[known][0]:
        findings.conclusions.append(
            f"ΔPf on {name} is within {BAND:.0%} of {shown(level)} kPa at every stiffness tried. "
            "Widen the factors to find where it changes."
        )
    else:
        findings.conclusions.append(
            f"Beyond {factor:.2g} times its present stiffness (a modulus of {shown(float(f'{factor * modulus:.2g}'))} "
            f"MPa), ΔPf on {name} stays within {BAND:.0%} of {shown(level)} kPa."
        )
    marks = {"As in the case": 1.0} | ({"ΔPf levels off": factor} if factor else {})
    if not study.figures:
        columns = ("displacement_max_mm", "tension_max_kPa", "compression_max_kPa")
        figures = [Figure(f"{name}.{column}.max") for column in columns]
    panels = [
        Panel(
            f"Stiffness of {name}, as a multiple",
            each.label,
            [Line("", factors, values_of(each, runs))],
            True,
            marks=marks,
        )
        for each in dict.fromkeys([pressure, *figures])
    ]
    findings.charts.append(Chart("Against stiffness", panels))
    return findings

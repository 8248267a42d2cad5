"""Reinforcement: a stiffer structure draws more earth pressure, but only up to a point."""

from functools import partial
from itertools import count

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.case.overrides import dotted
from fem_heave.errors import suggest
from fem_heave.report.blocks import Picture
from fem_heave.report.charts import DASHED, DOTTED, INK, Chart
from fem_heave.report.words import amount, number, percent
from fem_heave.studies.figures import KeyFigure
from fem_heave.studies.plan import Findings, Plan, StudyMistake, StudyRun, Variation, values_of
from fem_heave.studies.plots import figure_picture
from fem_heave.studies.schema import Reinforcement

# ΔPf "barely rises" once it is within this share of its level.
_BAND = 0.05
# The stiffest run stands for that level only if the last tenfold of stiffness moved it less.
_SETTLED = _BAND / 2
_SHOWN_BY_DEFAULT = (
    "displacement_max_mm",
    "distortion_max_mm",
    "tension_max_kPa",
    "compression_max_kPa",
)


def plan_reinforcement(study: Reinforcement, case: Case) -> Plan:
    if not case.mechanical:
        raise StudyMistake(
            "study.kind: a thermal case has no earth pressure. "
            'Set analysis.method = "coupled" in the case.'
        )
    structures = {each.name: each for each in case.structures}
    if (structure := structures.get(study.structure)) is None:
        advice = suggest(study.structure, structures)
        raise StudyMistake(f'study.structure: there is no "{study.structure}". {advice}')
    modulus = case.materials[structure.material].unfrozen.modulus
    assert modulus

    # A material of its own, so that nothing else made of the same one is stiffened with it.
    names = (f"reinforced-{each}" for each in count(1))
    own_material = next(name for name in names if name not in case.materials)
    material = case.tables["materials"][structure.material]
    variations = []
    for factor in study.factors:
        stiffened = factor * modulus
        inputs: dict[str, float | str] = {"factor": factor, "modulus (MPa)": stiffened / 1e6}
        if structure.hollow:
            inputs["EI (MN m^2/m)"] = stiffened * structure.hollow.thickness**3 / 12 / 1e6
        overrides = {
            dotted("materials", own_material): material | {"modulus": f"{stiffened:.12g} Pa"},
            dotted("structures", structure.name, "material"): own_material,
        }
        variations.append(Variation(f"× {factor:g}", inputs, overrides))
    return Plan(
        variations,
        partial(_conclude, study, modulus / 1e6),
        unusual_on_purpose=dotted("materials", own_material, "modulus"),
    )


def levelling_factor(factors: Array, pressures: Array) -> float | None:
    """The least factor from which the pressure, of either sign, stays near the stiffest run's.

    None if the runs do not show that it has settled.
    """
    if len(factors) < 3 or factors[-1] < 10 * factors[0] or pressures[-1] == 0:
        return None
    decades = np.log10(factors)
    departures = pressures / pressures[-1] - 1
    last_tenfold = np.append(decades[decades > decades[-1] - 1], decades[-1] - 1)
    if np.abs(np.interp(last_tenfold, decades, departures)).max() > _SETTLED:
        return None
    outside = np.flatnonzero(np.abs(departures) > _BAND)
    if not len(outside):
        return float(factors[0])
    # Where the line from the last run outside the band to the next one enters it.
    last = outside[-1]
    edge = np.copysign(_BAND, departures[last])
    share = (edge - departures[last]) / (departures[last + 1] - departures[last])
    return float(10 ** (decades[last] + share * (decades[last + 1] - decades[last])))


def _governing_pressure(structure: str, runs: list[StudyRun]) -> KeyFigure:
    """The highest pressure; or the lowest, for a structure that the ground only draws away from."""
    stiffest = [run.summary for run in runs if run.summary][-1]
    highest = KeyFigure(f"{structure}.pressure_max_kPa.max")
    lowest = KeyFigure(f"{structure}.pressure_min_kPa.min")
    is_unloaded = highest.of(stiffest) < -_BAND * lowest.of(stiffest)
    return lowest if is_unloaded else highest


def _conclude(
    study: Reinforcement, modulus_mpa: float, runs: list[StudyRun], figures: list[KeyFigure]
) -> Findings:
    name = study.structure
    findings = Findings(
        f"The modulus of {name}, {amount(modulus_mpa, 'MPa')}, is multiplied by each factor, which "
        "scales its axial and its bending stiffness alike. ΔPf has levelled off where it stays "
        f"within {percent(_BAND)} of the stiffest run's."
    )
    pressure = _governing_pressure(name, runs)
    known = np.isfinite(values_of(pressure, runs))
    factors, pressures = np.array(study.factors)[known], values_of(pressure, runs)[known]
    factor = levelling_factor(factors, pressures)

    if factor is None:
        findings.numbers = dict.fromkeys(("factor", "modulus_MPa", "level_pressure_kPa"))
        findings.warnings.append(
            f"ΔPf on {name} is not seen to level off. Add larger factors: it must change by less "
            f"than {percent(_SETTLED)} over the last tenfold of stiffness."
        )
    else:
        modulus, level = factor * modulus_mpa, pressures[-1]
        findings.numbers = {"factor": factor, "modulus_MPa": modulus, "level_pressure_kPa": level}
        findings.conclusions.append(_sentence(name, factor, modulus, level, factor == factors[0]))

    if not study.figures:
        figures = [KeyFigure(f"{name}.{column}.max") for column in _SHOWN_BY_DEFAULT]
        figures = [each for each in figures if np.isfinite(values_of(each, runs)).any()]
    pictures = [_picture(study, each, runs, factor) for each in dict.fromkeys([pressure, *figures])]
    findings.add_pictures("Against stiffness", pictures)
    return findings


def _sentence(name: str, factor: float, modulus_mpa: float, level: float, always: bool) -> str:
    band = f"within {percent(_BAND)} of {amount(level, 'kPa')}"
    if always:
        return (
            f"ΔPf on {name} is {band} at every stiffness tried. "
            "Widen the factors to find where it changes."
        )
    # The runs lie half a decade apart, so two digits are all that the factor has.
    factor, modulus_mpa = (float(f"{value:.2g}") for value in (factor, modulus_mpa))
    return (
        f"Beyond {number(factor)} times its present stiffness "
        f"(a modulus of {amount(modulus_mpa, 'MPa')}), ΔPf on {name} stays {band}."
    )


def _picture(
    study: Reinforcement, figure: KeyFigure, runs: list[StudyRun], levelling: float | None
) -> Picture:
    chart = Chart(figure.title, f"Stiffness of {study.structure}, as a multiple", figure.unit)
    values = values_of(figure, runs)
    chart.line(np.array(study.factors), values, "", marked=True)
    chart.rule(1.0, "As in the case", INK, DASHED, upright=True)
    if levelling:
        chart.rule(levelling, "ΔPf levels off", INK, DOTTED, upright=True)
    chart.logarithmic_x()
    return figure_picture(figure, chart, values)

"""qu, E50 and cu from the stress–strain curve of an unconfined compression test."""

from pathlib import Path
from typing import Unpack

import numpy as np

from fem_heave.arrays import Array
from fem_heave.drawing import plot_file
from fem_heave.estimates.options import ANY, Figures, Options, Range
from fem_heave.lab.outcome import kpa, outcome, strength_lines
from fem_heave.lab.shear.yield_stress import (
    DISTURBED_SHARE,
    YIELD_RATIOS,
    is_unusual,
    unusual_warning,
)
from fem_heave.lab.sheet import Column, Reading, read_sheet
from fem_heave.units import RATIO, STRESS

COLUMNS = {
    "strain": Column(
        "strain, axial strain, ε, 圧縮ひずみ, 軸ひずみ, ひずみ, 歪み",
        RATIO,
        Range(0, 1, "from 0 to 1"),
        0.5,
    ),
    "stress": Column(
        "stress, axial stress, compressive stress, σ, 圧縮応力, 軸応力, 応力", STRESS, ANY
    ),
}
_LAST_STRAIN = 0.15
_ROUNDING = 1e-9


def fit_unconfined(
    path: str | Path,
    *,
    clay: str = "alluvial",
    yield_stress: str | None = None,
    plot: str | Path | None = None,
    **reading: Unpack[Reading],
) -> Figures:
    """Read one curve, and check that it was run as far as JIS A 1216 asks.

    Columns: `strain`, `stress`. A measured `yield_stress` is checked against what is usual for the `clay`:
    "alluvial", "organic" or "diluvial".
    """
    with Options() as options:
        clay = options.choice("clay", clay, YIELD_RATIOS)
        measured_yield = options.optional("yield_stress", yield_stress, STRESS)
    sheet = read_sheet(path, COLUMNS, reading)
    sheet.need(5, "a stress–strain curve", "Give the whole curve.", "readings")
    strain, stress = sheet["strain"], sheet["stress"]
    # A logger's jitter is let through; a second specimen or an unloading is not.
    sheet.refuse(
        strain < np.maximum.accumulate(strain) - 1e-4,
        "strain",
        "falls. Give one specimen, in test order.",
    )
    failure_strain, qu = _peak(strain, stress)
    if qu <= 0 or stress[0] >= qu / 2:
        raise sheet.error(
            "the curve does not start below half of its peak. Give it from the start, compression positive."
        )
    half_strain = _strain_at(strain, stress, qu / 2)
    if half_strain <= 0:
        raise sheet.error(
            "the curve reaches half of its peak with no strain. Give the strains with more digits."
        )
    e50 = qu / 2 / half_strain
    rule = _stopping_rule(strain, stress, failure_strain, qu)
    if rule is None:
        sheet.warn(
            "The test stopped too soon for JIS A 1216 (2 % strain past the peak, a fall to 2/3 of it, or 15 % strain), "
            "so the true qu may be higher."
        )
    if _strain_at(strain, stress, qu / 4) > 0.55 * half_strain:
        sheet.warn(
            "The curve starts slack, which lowers E50. Correct the origin of strain, and fit again."
        )
    if measured_yield is not None and is_unusual(measured_yield / qu, clay):
        sheet.warn(f"--yield-stress: {unusual_warning(clay)}")
    sheet.note(
        "One curve has no standard error. Use `fit profile` for the scatter between specimens."
    )
    undisturbed = qu / DISTURBED_SHARE / 1e3
    sheet.note(
        f"Typical disturbance leaves 0.7 of the strength: qu may have been {undisturbed:.4g} kPa."
    )
    sheet.note("Fissured clay gave 1.5 qu in triaxial UU tests, which suit it better.")
    figures = {
        "qu_kPa": qu / 1e3,
        "cu_kPa": qu / 2e3,
        "failure_strain": failure_strain,
        "e50_kPa": e50 / 1e3,
        "stopping_rule": rule,
        "usual_yield_stress_kPa": tuple(ratio * qu / 1e3 for ratio in YIELD_RATIOS[clay]),
        "yield_stress_over_qu": None if measured_yield is None else measured_yield / qu,
    }
    lines = [
        "# Under [materials.NAME.unfrozen], or .frozen for a frozen specimen",
        "# E50 is undrained: for the skeleton of unfrozen soil, multiply it by 2(1 + poisson)/3",
        f"modulus = {kpa(e50)}",
        *strength_lines(qu / 2, 0.0),
    ]
    if plot is not None:
        with plot_file(plot, f"Unconfined compression: {sheet.path.name}") as (axes,):
            axes.plot(100 * strain, stress / 1e3, ".-")
            axes.plot(
                [0, 200 * half_strain], [0, qu / 1e3], "--", label=f"E50 = {e50 / 1e6:.3g} MPa"
            )
            axes.plot(100 * failure_strain, qu / 1e3, "ko", label=f"qu = {qu / 1e3:.4g} kPa")
            axes.set(xlabel="strain (%)", ylabel="stress (kPa)")
    return outcome(figures, lines, sheet)


def _peak(strain: Array, stress: Array) -> tuple[float, float]:
    """Strain and stress at the highest point up to 15 % strain."""
    within = strain <= _LAST_STRAIN
    if not within.all():
        stress = np.append(stress[within], np.interp(_LAST_STRAIN, strain, stress))
        strain = np.append(strain[within], _LAST_STRAIN)
    return float(strain[stress.argmax()]), float(stress.max())


def _strain_at(strain: Array, stress: Array, level: float) -> float:
    """Where the curve first reaches a stress."""
    first = int(np.argmax(stress >= level))
    pair = slice(max(first - 1, 0), first + 1)
    return float(np.interp(level, stress[pair], strain[pair]))


def _stopping_rule(strain: Array, stress: Array, failure_strain: float, qu: float) -> str | None:
    if strain[-1] >= failure_strain + 0.02 - _ROUNDING:
        return "2 % strain past the peak"
    if np.any(stress[strain > failure_strain] <= 2 / 3 * qu):
        return "a fall to 2/3 of the peak"
    return "15 % strain" if strain[-1] >= _LAST_STRAIN - _ROUNDING else None

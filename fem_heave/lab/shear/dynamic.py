"""The Hardin–Drnevich curve of shear modulus against strain, from cyclic tests."""

import math
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from scipy.optimize import least_squares

from fem_heave.arrays import Array
from fem_heave.drawing import plain_log_ticks, plot_file
from fem_heave.estimates.options import POISSON, Figures, Options, Quantity, Range
from fem_heave.lab.outcome import extremes, kpa, outcome
from fem_heave.lab.regression import linearised
from fem_heave.lab.sheet import Column, Reading, read_sheet
from fem_heave.units import MODULUS, RATIO

_STRAIN = Range(1e-12, 0.2, 'above 0 and at most 0.2 (a percentage needs its sign, as in "0.1 %")')
COLUMNS = {
    "strain": Column(
        "shear strain, gamma, γ, せん断ひずみ, 片振幅せん断ひずみ, せん断歪", RATIO, _STRAIN, 0.05
    ),
    "modulus": Column(
        "shear modulus, G, Geq, せん断剛性率, 等価せん断剛性率, せん断弾性係数", MODULUS
    ),
}


def hardin_drnevich(strain: Array | float, g0: float, reference_strain: float) -> Array | float:
    """G = G0/(1 + γ/γr)."""
    return g0 / (1 + strain / reference_strain)


def fit_dynamic(
    path: str | Path,
    *,
    strain: Quantity | None = None,
    poisson: Quantity | None = None,
    plot: str | Path | None = None,
    **reading: Unpack[Reading],
) -> Figures:
    """Fit G0 and γr; give G at a shear `strain`, and with `poisson` the modulus E = 2(1 + ν)G for a case.

    Columns: `strain`, `modulus`, both in shear.
    """
    with Options() as options:
        wanted = (
            options.number("strain", strain, RATIO, _STRAIN)
            if (strain, poisson) != (None, None)
            else None
        )
        ratio = options.optional("poisson", poisson, RATIO, POISSON)
    sheet = read_sheet(path, COLUMNS, reading)
    gamma, modulus = sheet["strain"], sheet["modulus"]
    larger, smaller = (
        f"Add a test at a strain of {100 * each:.2g} %."
        for each in (min(10 * gamma.max(), 0.05), gamma.min() / 10)
    )
    sheet.need(3, "the Hardin–Drnevich curve", larger)

    # In logarithms: moduli scatter by a percentage, and both constants stay above zero.
    def log_modulus(logs: Array, at: Array | float = gamma) -> Any:
        return np.log(hardin_drnevich(at, *np.exp(logs)))

    start = np.log([modulus.max(), np.median(gamma)])
    best = least_squares(
        lambda logs: log_modulus(logs) - np.log(modulus), start, bounds=(start - 20, start + 20)
    )
    fit = linearised(best)
    reference = math.exp(best.x[1])
    if (
        gamma.max() < max(reference / 20, 2 * gamma.min())
        or gamma.min() > 20 * reference
        or not fit[1].high - fit[1].low < 20
    ):
        advice = smaller if gamma.min() > reference else larger
        raise sheet.error(f"these tests cannot separate G0 from the reference strain. {advice}")
    if gamma.max() < reference:
        sheet.warn(
            f"The modulus never falls to half, so the reference strain is extrapolated. {larger}"
        )
    if gamma.min() > reference / 4:
        sheet.warn(
            f"The modulus has already fallen in the first test, so G0 is extrapolated. {smaller}"
        )
    figures: dict[str, Any] = {
        "tests": len(sheet),
        "g0_kPa": fit[0].through(math.exp).times(1e-3),
        "reference_strain": fit[1].through(math.exp),
        "tested_strain": extremes(gamma),
    }
    lines = ["# Give --strain and --poisson for a modulus"]
    if wanted is not None:
        shear = fit.derived(lambda logs: log_modulus(logs, wanted)).through(math.exp)
        figures["shear_modulus_kPa"] = shear.times(1e-3)
        if wanted > gamma.max():
            sheet.warn(
                f"A strain of {100 * wanted:g} % is beyond the tests, which end at {100 * gamma.max():g} %."
            )
        if ratio is not None:
            figures["modulus_kPa"] = shear.times(2e-3 * (1 + ratio))
            lines = [f"# Under [materials.NAME.unfrozen]: at a shear strain of {100 * wanted:g} %"]
            lines += [f"modulus = {kpa(2 * (1 + ratio) * shear.value)}", f"poisson = {ratio:g}"]
    if plot is not None:
        curve = np.geomspace(gamma.min() / 2, gamma.max() * 2, 100)
        with plot_file(plot, f"Cyclic tests: {sheet.path.name}") as (axes,):
            axes.semilogx(
                100 * curve, np.exp(log_modulus(best.x, curve)) / 1e6, label="G0/(1 + γ/γr)"
            )
            axes.plot(100 * gamma, modulus / 1e6, "ko")
            axes.set(xlabel="shear strain γ (%)", ylabel="shear modulus G (MPa)", ylim=(0, None))
            plain_log_ticks(axes.xaxis)
    return outcome(figures, lines, sheet)

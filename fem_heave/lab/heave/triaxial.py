"""The constants a to f, from triaxial frost heave tests (Ohrai et al., 2009, equations 4 and 5)."""

from pathlib import Path
from typing import Unpack

import numpy as np

from fem_heave.arrays import Array
from fem_heave.drawing import plot_file
from fem_heave.estimates.options import Figures
from fem_heave.lab.heave import test_set as tests
from fem_heave.lab.heave.test_set import HEAVE_RATIO, FittedLaw
from fem_heave.lab.outcome import extremes, outcome
from fem_heave.lab.regression import Regression, best_next_test, condition, least_squares
from fem_heave.lab.sheet import Column, Reading, Sheet, read_sheet
from fem_heave.soil.heave import triaxial_ratio
from fem_heave.units import RATIO, STRESS

COLUMNS = {
    "sigma1": Column(
        "sigma1, σ1, σx, axial stress, 熱流方向応力, 軸応力, 軸方向応力", STRESS, is_net_stress=True
    ),
    "sigma3": Column(
        "sigma3, σ3, σy, lateral stress, cell pressure, 直角方向応力, 側圧",
        STRESS,
        is_net_stress=True,
    ),
    "xi1": Column("xi1, ξ1, ξx, axial heave ratio, 熱流方向凍結線膨張率", RATIO, HEAVE_RATIO, 1.0),
    "xi3": Column(
        "xi3, ξ3, ξy, lateral heave ratio, 直角方向凍結線膨張率", RATIO, HEAVE_RATIO, 0.3
    ),
    "rate": tests.RATE,
}


def fit_triaxial(
    path: str | Path, *, plot: str | Path | None = None, **reading: Unpack[Reading]
) -> Figures:
    """Fit ξ1 = a + (b σ3 + c)/σ1 and ξ3 = d + (e σ1 + f)/σ3, direction 1 being that of the heat flow.

    Columns: `sigma1`, `sigma3`, `xi1`, `xi3`, and optionally `rate`.
    """
    sheet = read_sheet(path, COLUMNS, reading, line_per_test=True)
    along, across, rate = sheet["sigma1"], sheet["sigma3"], sheet.get("rate")

    def advice() -> str:
        sigma1, sigma3 = best_next_test(_design, along, across)
        return f"Add a test at σ1 = {sigma1 / 1e3:.4g} kPa and σ3 = {sigma3 / 1e3:.4g} kPa."

    sheet.need(5, "the triaxial law", advice())
    designs = _design(along, across), _design(across, along)
    tests.check_separation(sheet, max(designs, key=condition), advice)
    tests.warn_of_low_stress(sheet, np.minimum(along, across))
    if not tests.is_one_rate(rate):
        sheet.warn(
            "The freezing rates differ, and this law has no term for them. Fit one rate at a time."
        )
    fits = least_squares(designs[0], sheet["xi1"]), least_squares(designs[1], sheet["xi3"])
    constants = [fit[number] for fit in fits for number in range(3)]
    law = FittedLaw("triaxial", dict(zip("abcdef", constants, strict=True)))
    tested, tested_lines = tests.tested_range(along, rate)
    tested["tested_cross_stress_kPa"] = extremes(across / 1e3)
    if plot is not None:
        _draw(plot, sheet, fits)
    figures = {"law": law.name, "tests": len(sheet), **law.figures, **tested}
    return outcome(figures, law.lines + tested_lines, sheet)


def _design(own_stress: Array, other_stress: Array) -> Array:
    return np.column_stack([triaxial_ratio(own_stress, other_stress, *unit) for unit in np.eye(3)])


def _draw(plot: str | Path, sheet: Sheet, fits: tuple[Regression, Regression]) -> None:
    along = sheet["sigma1"]
    groups = np.array([float(f"{each:.3g}") for each in sheet["sigma3"]])
    curve = np.linspace(along.min() / 1.1, along.max() * 1.1, 50)
    with plot_file(plot, f"Triaxial frost heave tests: {sheet.path.name}", 2) as axes:
        for across in np.unique(groups):
            fitted = (
                triaxial_ratio(curve, across, *fits[0].coefficients),
                triaxial_ratio(across, curve, *fits[1].coefficients),
            )
            for panel, name, ratio in zip(axes, ("xi1", "xi3"), fitted, strict=True):
                (line,) = panel.plot(curve / 1e3, ratio, label=f"σ3 = {across / 1e3:g} kPa")
                panel.plot(
                    along[groups == across] / 1e3,
                    sheet[name][groups == across],
                    "o",
                    color=line.get_color(),
                )
        axes[0].set(xlabel="σ1 (kPa)", ylabel="ξ1, along the heat flow")
        axes[1].set(xlabel="σ1 (kPa)", ylabel="ξ3, across it")

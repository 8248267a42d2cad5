"""Takashi's law, its one-rate form and ξf, from open frost heave tests (Ohrai et al., 2009, section 3.2)."""

from pathlib import Path
from typing import Unpack

import numpy as np

from fem_heave.arrays import Array
from fem_heave.drawing import plot_file
from fem_heave.estimates.options import (
    FRACTION,
    NOT_NEGATIVE,
    SIGNED_FRACTION,
    Figures,
    Options,
    Quantity,
)
from fem_heave.lab.heave import test_set as tests
from fem_heave.lab.heave.pair import two_test_law
from fem_heave.lab.heave.single import is_single_test, single_test_law
from fem_heave.lab.heave.test_set import HEAVE_RATIO, MM_PER_HOUR, FittedLaw
from fem_heave.lab.outcome import outcome
from fem_heave.lab.regression import Constant, best_next_test, least_squares, mean
from fem_heave.lab.sheet import Column, Reading, Sheet, read_sheet
from fem_heave.soil.constants import ICE_EXPANSION
from fem_heave.soil.heave import inverse_stress_ratio, takashi_ratio
from fem_heave.units import RATIO, SPEED, STRESS

COLUMNS = {
    "stress": Column(
        "stress, effective stress, sigma, σ, 有効応力, 拘束応力, 拘束圧, 応力",
        STRESS,
        is_net_stress=True,
    ),
    "rate": tests.RATE,
    "heave": Column(
        "heave ratio, frost heave ratio, xi, ξ, 凍結膨張率, 凍上率", RATIO, HEAVE_RATIO, 1.0
    ),
    "intake": Column(
        "intake ratio, xi_w, ξw, 吸水率, 吸排水率", RATIO, HEAVE_RATIO, 1.0, required=False
    ),
}


def fit_heave(
    path: str | Path,
    *,
    porosity: Quantity | None = None,
    xi0: Quantity | None = None,
    u0: str | None = None,
    plot: str | Path | None = None,
    **reading: Unpack[Reading],
) -> Figures:
    """Fit Takashi's law to tests at several rates, or ξ = ξ0 + C0/σ to tests at one.

    Columns: `stress`, `heave`, and optionally `rate` and `intake`. `porosity` bounds the ξf that the intake gives.
    A single test gives only σ0 or C0: `xi0` and `u0` are then assumed, and listed under `assumed`.
    Two tests give two constants, so `xi0` or `u0` must be given if the rates differ.
    """
    sheet = read_sheet(path, COLUMNS, reading, line_per_test=True)
    stress, rate = sheet["stress"], sheet.get("rate")
    with Options() as options:
        pores = options.optional("porosity", porosity, RATIO, FRACTION)
        if "intake" not in sheet:
            options.unused(f"on {path}, which has no intake column", porosity=porosity)
        single = is_single_test(stress, rate)
        if not single and len(sheet) > 2:
            options.unused(f"on {path}, which has more than two tests", xi0=xi0, u0=u0)
        elif rate is None:
            options.unused(f"on {path}, which has no rate column", u0=u0)
        given_xi0 = options.optional("xi0", xi0, RATIO, SIGNED_FRACTION)
        given_u0 = options.optional("u0", u0, SPEED, NOT_NEGATIVE)
    if single:
        law = single_test_law(sheet, given_xi0, given_u0)
    elif len(sheet) == 2:
        law = two_test_law(sheet, given_xi0, given_u0)
    else:
        law = _one_rate(sheet) if tests.is_one_rate(rate) else _takashi(sheet)
    if not single:
        tests.warn_of_low_stress(sheet, stress)
    constants, lines = law.figures, law.lines
    if "intake" in sheet:
        share = constants["xi_f"] = _pore_water_share(sheet, pores)
        lines += [f"xi_f = {share.value:.6g}"] if share.value >= 0 else []
    tested, tested_lines = tests.tested_range(stress, rate)
    if plot is not None:
        _draw(plot, sheet, law, constants.get("xi_f"))
    assumed = [tests.figure_key(key) for key in law.assumed]
    figures = {"law": law.name, "tests": len(sheet), **constants, "assumed": assumed}
    return outcome(figures | tested, lines + tested_lines, sheet)


def _takashi_design(stress: Array, rate: Array) -> Array:
    """The law's response to each of ξ0, σ0 and σ0√U0, in which it is linear."""
    by_stress = takashi_ratio(stress, rate, 0.0, 1.0, 0.0)
    by_rate = takashi_ratio(stress, rate, 0.0, 1.0, 1.0) - by_stress
    return np.column_stack([takashi_ratio(stress, rate, 1.0, 0.0, 0.0), by_stress, by_rate])


def _takashi(sheet: Sheet) -> FittedLaw:
    stress, rate = sheet["stress"], sheet["rate"]

    def advice() -> str:
        next_stress, next_rate = best_next_test(_takashi_design, stress, rate)
        return f"Add a test at {next_stress / 1e3:.4g} kPa and {next_rate / MM_PER_HOUR:.3g} mm/h."

    sheet.need(5, "Takashi's law", advice())
    design = _takashi_design(stress, rate)
    tests.check_separation(sheet, design, advice)
    fit = least_squares(design, sheet["heave"])
    xi0, sigma0, rate_term = fit[0], fit[1], fit[2]
    faster = (
        f"Add a test at {stress.min() / 1e3:.4g} kPa and {4 * rate.max() / MM_PER_HOUR:.3g} mm/h"
    )
    if sigma0.value <= 0 or rate_term.value < 0:
        raise sheet.error(
            f"these tests cannot separate σ0 from U0: the best fit has {'σ0' if sigma0.value <= 0 else '√U0'} below "
            f"zero. {faster}, or fit the tests at one rate alone."
        )
    if sigma0.low <= 0 or rate_term.low <= 0:
        sheet.warn(
            f"These tests barely separate σ0 from U0. Use the two together, and only at the tested rates. {faster}."
        )
    u0 = fit.quotient(2, 1).through(lambda root: max(root, 0.0) ** 2)
    return FittedLaw("takashi", {"xi0": xi0, "sigma0": sigma0, "u0": u0})


def _one_rate(sheet: Sheet) -> FittedLaw:
    stress = sheet["stress"]
    advice = f"Add a test at {2 * stress.max() / 1e3:.4g} kPa."
    design = np.column_stack([inverse_stress_ratio(stress, *unit) for unit in np.eye(2)])
    tests.check_separation(sheet, design, lambda: advice)
    fit = least_squares(design, sheet["heave"])
    xi0, c0 = fit[0], fit[1]
    if c0.value < 0:
        raise sheet.error(
            f"in these tests heave rises with stress, which the law cannot follow. Check them. {advice}"
        )
    if c0.low <= 0:
        sheet.warn(f"The scatter hides the effect of stress. {advice}")
    sheet.note(
        "The tests are taken to share one freezing rate. Slower freezing heaves more than this law."
    )
    return FittedLaw("inverse_stress", {"xi0": xi0, "c0": c0})


def _pore_water_share(sheet: Sheet, porosity: float | None) -> Constant:
    intercepts = sheet["heave"] - (1 + ICE_EXPANSION) * sheet["intake"]
    share = mean(intercepts[np.isfinite(intercepts)])
    bound = ICE_EXPANSION * (1.0 if porosity is None else porosity)
    if share.value > bound:
        sheet.warn(
            f"ξf = {share.value:.3g} is above 0.09 n = {bound:.3g}, all that the pore water can give. "
            "Check the intake readings."
        )
    elif share.value < 0:
        sheet.warn(
            "ξf is below zero and is left out of the case. Check the intake and the saturation."
        )
    elif porosity is None:
        sheet.note(
            f"This ξf needs a porosity of {share.value / ICE_EXPANSION:.3g} or more: see --porosity."
        )
    return share


def _draw(plot: str | Path, sheet: Sheet, law: FittedLaw, xi_f: Constant | None) -> None:
    stress, xi, rate = sheet["stress"], sheet["heave"], sheet.get("rate")
    groups = np.ones_like(stress) if rate is None or law.name != "takashi" else rate / MM_PER_HOUR
    groups = np.array([float(f"{each:.3g}") for each in groups])
    values = {key: constant.value for key, constant in law.constants.items()}
    curve = np.geomspace(stress.min() / 1.1, stress.max() * 1.5, 50)
    with plot_file(plot, f"Frost heave tests: {sheet.path.name}", 1 if xi_f is None else 2) as axes:
        for group in np.unique(groups):
            if law.name == "takashi":
                label = f"{group:g} mm/h"
                ratio = takashi_ratio(curve, group * MM_PER_HOUR, **values)
            else:
                label, ratio = "ξ = ξ0 + C0/σ", inverse_stress_ratio(curve, **values)
            label += ", partly assumed" if law.assumed else ""
            (line,) = axes[0].plot(1e6 / curve, ratio, label=label)
            axes[0].plot(
                1e6 / stress[groups == group], xi[groups == group], "o", color=line.get_color()
            )
        axes[0].set(xlabel="1/σ (1/MPa)", ylabel="heave ratio ξ", xlim=(0, None))
        if xi_f is not None:
            ends = np.array(
                [min(np.nanmin(sheet["intake"]), 0), max(np.nanmax(sheet["intake"]), 0)]
            )
            axes[1].plot(
                ends,
                xi_f.value + (1 + ICE_EXPANSION) * ends,
                label=f"ξ = {xi_f.value:.3g} + 1.09 ξw",
            )
            axes[1].plot(sheet["intake"], xi, "ko")
            axes[1].set(xlabel="intake ratio ξw", ylabel="heave ratio ξ")

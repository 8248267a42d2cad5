"""A heave law through two tests. They set two constants at most, and the rest is assumed."""

import numpy as np

from fem_heave.arrays import Array
from fem_heave.lab.heave.single import EXAMPLE_U0
from fem_heave.lab.heave.test_set import MM_PER_HOUR, FittedLaw, is_one_rate, is_one_setting
from fem_heave.lab.regression import Constant, least_squares, line_design
from fem_heave.lab.sheet import Sheet
from fem_heave.soil.heave import takashi_ratio


def two_test_law(sheet: Sheet, xi0: float | None, u0: float | None) -> FittedLaw:
    """The tests differ in stress, in rate or in both. A constant that is given is not fitted."""
    sheet.warn(
        "Two tests leave none to check the law by, so its form is assumed and there are no "
        "intervals. An error in either test goes straight into the constants. Add tests."
    )
    if is_one_rate(sheet.get("rate")) and u0 is None:
        return _one_rate(sheet, xi0)
    if xi0 is None and u0 is None:
        raise sheet.error(
            "two tests at two rates cannot set the law's three constants. Add tests, or say which "
            f'constant to assume: --xi0 0, or --u0 "{EXAMPLE_U0 * 3600:g} m/h" as in Ohrai et al. (2009).'
        )
    if xi0 is not None:
        sheet.warn(f"ξ0 = {xi0:g} is assumed, as given.")
    elif is_one_setting(sheet["stress"]):
        xi0 = 0.0
        sheet.warn(
            "The tests share one stress, so ξ0 = 0 is assumed (--xi0). If it is above zero, the "
            "law gives too little heave at higher stress."
        )
    if u0 is not None:
        sheet.warn(f"U0 = {u0 * 3600:.4g} m/h is assumed, as given.")
    return _takashi(sheet, xi0, u0)


def _one_rate(sheet: Sheet, given_xi0: float | None) -> FittedLaw:
    sheet.warn(
        "The tests show one freezing rate, so rate is assumed to have no effect. Ground that "
        "freezes more slowly than the tests heaves more than this law."
    )
    if given_xi0 is not None:
        sheet.warn(f"ξ0 = {given_xi0:g} is assumed, as given.")
    xi0, c0 = _intercept_and_slope(sheet, 1 / sheet["stress"], given_xi0)
    assumed = [] if given_xi0 is None else ["xi0"]
    return FittedLaw("inverse_stress", {"xi0": Constant(xi0), "c0": Constant(c0)}, assumed)


def _takashi(sheet: Sheet, held_xi0: float | None, held_u0: float | None) -> FittedLaw:
    if held_u0 is None:
        assert held_xi0 is not None
        xi0, (sigma0, u0) = held_xi0, _sigma0_and_u0(sheet, held_xi0)
    else:
        per_sigma0 = takashi_ratio(sheet["stress"], sheet["rate"], 0.0, 1.0, held_u0)
        u0, (xi0, sigma0) = held_u0, _intercept_and_slope(sheet, per_sigma0, held_xi0)
    held = [name for name, value in (("xi0", held_xi0), ("u0", held_u0)) if value is not None]
    constants = {"xi0": Constant(xi0), "sigma0": Constant(sigma0), "u0": Constant(u0)}
    return FittedLaw("takashi", constants, assumed=held)


def _intercept_and_slope(sheet: Sheet, term: Array, xi0: float | None) -> tuple[float, float]:
    """Of ξ = ξ0 + slope × term, where the term falls with stress and with rate."""
    if xi0 is not None:
        slope = least_squares(term[:, None], sheet["heave"] - xi0)[0].value
        if slope <= 0:
            raise sheet.error(f"these tests heave no more than ξ0 = {xi0:g}. Give a lower --xi0.")
        return xi0, slope
    if is_one_setting(term):
        raise sheet.error(
            "stress and rate offset each other in these two tests, which so cannot show ξ0. "
            "Give --xi0 and --u0, or add tests."
        )
    intercept, slope = least_squares(line_design(term), sheet["heave"]).coefficients.tolist()
    if slope < 0:
        raise sheet.error(
            "in these tests heave rises with stress or with rate, which the law cannot follow. "
            "Check them, or give --xi0."
        )
    return intercept, slope


def _sigma0_and_u0(sheet: Sheet, xi0: float) -> tuple[float, float]:
    """From the straight line (ξ − ξ0) σ = σ0 + σ0√U0 / √U."""
    rate = sheet["rate"]
    line = least_squares(line_design(1 / np.sqrt(rate)), (sheet["heave"] - xi0) * sheet["stress"])
    sigma0, rate_term = line.coefficients.tolist()
    if sigma0 <= 0 or rate_term < 0:
        raise sheet.error(
            f"with ξ0 = {xi0:g}, no σ0 and U0 above zero pass through both tests. Give --u0 as "
            f'well, like "{EXAMPLE_U0 * 3600:g} m/h", or add tests up to '
            f"{4 * rate.max() / MM_PER_HOUR:.3g} mm/h."
        )
    return sigma0, (rate_term / sigma0) ** 2

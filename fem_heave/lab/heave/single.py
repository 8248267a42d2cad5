"""A heave law through a single test. The test sets one constant, and the others are assumed."""

from fem_heave.arrays import Array
from fem_heave.estimates.front import LOWEST_FITTED_STRESS
from fem_heave.lab.heave.test_set import FittedLaw, is_one_rate, is_one_setting
from fem_heave.lab.regression import Constant
from fem_heave.lab.sheet import Sheet
from fem_heave.soil.heave import takashi_ratio

# U0 of the clay in table 2 of Ohrai et al. (2009), in m/s. While U0 is far above the freezing rate,
# the test fixes the product σ0√U0, and the choice matters little.
EXAMPLE_U0 = 0.1765 / 3600
# To show what the assumptions are worth: a stress and a rate this many times from the test's, and
# another ξ0 and U0.
_AWAY = 4
_OTHER_XI0_STEP = 0.01
_OTHER_U0_RATIO = 10


def is_single_test(stress: Array, rate: Array | None) -> bool:
    """One test, or repeats of it."""
    return is_one_rate(rate) and is_one_setting(stress)


def single_test_law(sheet: Sheet, xi0: float | None, u0: float | None) -> FittedLaw:
    """Takashi's law if the test has a rate, and otherwise ξ = ξ0 + C0/σ."""
    stress, xi = float(sheet["stress"].mean()), float(sheet["heave"].mean())
    source = "for want of a second stress (--xi0)" if xi0 is None else "as given"
    xi0 = xi0 or 0.0
    if xi <= xi0:
        raise sheet.error(
            f'"{sheet.headers["heave"]}" is not above the assumed ξ0 = {xi0:g}, so no law passes '
            "through this test. Give a lower --xi0. A soil that does not heave needs no heave table."
        )
    sheet.warn(
        f"A single test cannot show how heave changes with stress. ξ0 = {xi0:g} is assumed, {source}. "
        f"{_effect_of_xi0(stress, xi, xi0)}"
    )
    if stress < LOWEST_FITTED_STRESS:
        sheet.warn(
            "Below 100 kPa, suction at the front lowers the test's heave, so the law gives too little "
            "at higher stress. Test at the stress of the site."
        )
    if "rate" in sheet:
        return _takashi(sheet, stress, float(sheet["rate"].mean()), xi, xi0, u0)
    sheet.warn(
        "The test has no freezing rate, so rate is assumed to have no effect. Ground that freezes "
        "more slowly than the test heaves more than this law. Add a rate column."
    )
    constants = {"xi0": Constant(xi0), "c0": Constant((xi - xi0) * stress)}
    return FittedLaw("inverse_stress", constants, assumed=["xi0"], leading=["c0"])


def _effect_of_xi0(stress: float, xi: float, xi0: float) -> str:
    other = min(xi0 + _OTHER_XI0_STEP, xi)
    ratio, other_ratio = (each + (xi - each) / _AWAY for each in (xi0, other))
    return (
        f"At {_AWAY * stress / 1e3:.4g} kPa the law gives ξ = {ratio:.3g}; "
        f"with ξ0 = {other:.3g} it would give {other_ratio:.3g}."
    )


def _takashi(
    sheet: Sheet, stress: float, rate: float, xi: float, xi0: float, given_u0: float | None
) -> FittedLaw:
    def sigma0_for(u0: float) -> float:
        return float((xi - xi0) / takashi_ratio(stress, rate, 0.0, 1.0, u0))

    def slower(u0: float) -> float:
        return float(takashi_ratio(stress, rate / _AWAY, xi0, sigma0_for(u0), u0))

    u0 = EXAMPLE_U0 if given_u0 is None else given_u0
    source = "from the clay in Ohrai et al., 2009 (--u0)" if given_u0 is None else "as given"
    sheet.warn(
        f"Nor can it show how heave changes with rate. U0 = {u0 * 3600:.4g} m/h is assumed, {source}. "
        f"At a quarter of the rate the law gives ξ = {slower(u0):.3g}; "
        f"with a tenth of that U0 it would give {slower(u0 / _OTHER_U0_RATIO):.3g}."
    )
    constants = {"xi0": Constant(xi0), "sigma0": Constant(sigma0_for(u0)), "u0": Constant(u0)}
    return FittedLaw("takashi", constants, assumed=["xi0", "u0"], leading=["sigma0"])

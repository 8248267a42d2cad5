"""Ladanyi's creep law from tests at constant stress."""

import math
from pathlib import Path
from typing import Unpack

import numpy as np

from fem_heave.arrays import Array
from fem_heave.drawing import plain_log_ticks, plot_file
from fem_heave.estimates.options import NOT_NEGATIVE, Figures, Options, Quantity, Range
from fem_heave.lab.creep.curves import HOUR, Curve, creep_curves
from fem_heave.lab.creep.law import FittedCreep, creep_law, held_exponent, level_fit, time_exponent
from fem_heave.lab.outcome import assumed_line, extremes, kpa, outcome
from fem_heave.lab.regression import least_squares, line_design
from fem_heave.lab.sheet import Column, Reading, Sheet, read_sheet
from fem_heave.units import DAY, RATIO, STRESS, TEMPERATURE, TIME

_TEMPERATURES = Range(-200.0, 100.0, "from -200 to 100 °C")
COLUMNS = {
    "specimen": Column("specimen, sample, test, 供試体, 供試体番号, 試料, 試料番号"),
    "temperature": Column(
        "temperature, temp, 温度, 試験温度", TEMPERATURE, _TEMPERATURES, idle_at_zero_of="time"
    ),
    "stress": Column(
        "stress, deviator stress, axial stress, σ, 応力, 載荷応力, 主応力差",
        STRESS,
        NOT_NEGATIVE,
        idle_at_zero_of="time",
    ),
    "time": Column("time, elapsed time, 時間, 経過時間", TIME, NOT_NEGATIVE),
    "strain": Column(
        "creep strain, クリープひずみ, クリープ歪, axial strain, ε, ひずみ, 軸ひずみ",
        RATIO,
        Range(-1.0, 1.0, "at most 100 %"),
        0.3,
        idle_at_zero_of="time",
    ),
}
# What a case accepts.
LIMITS = {
    "n": Range(1.0, 20.0, "from 1 to 20"),
    "b": Range(0.05, 1.0, "from 0.05 to 1"),
    "w": Range(0.0, 5.0, "from 0 to 5"),
}
# The exponent of Glen's flow law for ice.
_ICE_EXPONENT = 3.0
# Stresses, or values of 1 + θ, within this ratio are one setting, held as well as a laboratory can.
_ONE_SETTING = 1.1
# Twin specimens scatter by tens of per cent. One that misses the law by this ratio is named.
_POOR_MATCH = 2.0
# More curves than this would hide behind their legend.
_MOST_LABELS = 12


def fit_creep(
    path: str | Path,
    *,
    freezing_point: Quantity = 0.0,
    n: Quantity | None = None,
    w: Quantity | None = None,
    plot: str | Path | None = None,
    **reading: Unpack[Reading],
) -> Figures:
    """Fit creep strain = (σ/σc)^n (rate·t/b)^b, with σc = strength·(1 + θ/1 K)^w and the default rate.

    Columns: `specimen`, `temperature`, `stress`, `time`, `strain`. θ counts down from
    `freezing_point`. An `n` or `w` that is given is not fitted; `assumed` lists all such constants.
    """
    with Options() as options:
        freezing = options.number("freezing_point", freezing_point, TEMPERATURE, _TEMPERATURES)
        if freezing > 0:
            options.refuse("freezing_point", "is above 0 °C. Give it with its sign, like -2.")
        held = {
            name: options.number(name, value, RATIO, LIMITS[name])
            for name, value in {"n": n, "w": w}.items()
            if value is not None
        }
    sheet = read_sheet(path, COLUMNS, reading)
    curves = creep_curves(sheet)
    undercooling = _undercooling(sheet, curves, freezing)
    frozen = bool(undercooling.any())
    if not frozen:
        with Options() as options:
            options.unused("on tests above the freezing point", w=w)
        held["w"] = 0.0
        sheet.warn(
            f"No test is below the freezing point, {freezing:g} °C. The soil is taken as unfrozen, "
            "where temperature has no effect. If it was frozen, give the temperatures their sign."
        )
    held |= _assumptions(sheet, curves, undercooling, held)
    law = _fit_within_limits(sheet, curves, undercooling, held)
    _review(sheet, curves, undercooling, law)
    if plot is not None:
        _draw(plot, sheet, curves, undercooling, law)
    exponents = {"n": law.n, "b": law.b} | ({"w": law.w} if frozen else {})
    assumed = [name for name in exponents if name in held]
    if assumed:
        sheet.note("The intervals take what is assumed as exact.")
    figures = {
        "specimens": len(curves),
        "strength_kPa": law.strength.times(1e-3),
        "n": law.n,
        "b": law.b,
        "w": law.w,
        "assumed": assumed,
        "tested_stress_kPa": extremes(np.array([curve.stress for curve in curves]) / 1e3),
        "tested_temperature_C": extremes(np.array([curve.temperature for curve in curves])),
        "tested_days": max(float(curve.time[curve.used][-1]) for curve in curves) / DAY,
        "tertiary_specimens": [curve.name for curve in curves if not curve.used.all()],
    }
    place = f"frozen], with freezing_point = {freezing:g}" if frozen else "unfrozen]"
    keys = "".join(f", {name} = {constant.value:.6g}" for name, constant in exponents.items())
    lines = [
        f"# Under [materials.NAME.{place}",
        *assumed_line(assumed),
        f"creep = {{ strength = {kpa(law.strength.value)}{keys} }}",
    ]
    return outcome(figures, lines, sheet)


def _undercooling(sheet: Sheet, curves: list[Curve], freezing_point: float) -> Array:
    """θ of each specimen."""
    below = freezing_point - np.array([curve.temperature for curve in curves])
    if below.min() < 0 < below.max():
        sheet.refuse(
            sheet["temperature"] > freezing_point,
            "temperature",
            f"is above the freezing point, {freezing_point:g} °C, while other tests are below it. "
            "Fit frozen and unfrozen tests from separate files, or correct --freezing-point.",
        )
    return np.asarray(below.clip(0))


def _assumptions(
    sheet: Sheet, curves: list[Curve], undercooling: Array, given: dict[str, float]
) -> dict[str, float]:
    """Values for the constants that these tests cannot show."""
    assumed = {}
    log_stress, log_cold = np.log([curve.stress for curve in curves]), np.log1p(undercooling)
    one_setting = math.log(_ONE_SETTING)
    if "w" not in given and np.ptp(log_cold) <= one_setting:
        assumed["w"] = 0.0
        sheet.warn(
            "The tests share one temperature, so w = 0 is assumed, not fitted. The law then gives "
            f"all frozen soil the creep of {curves[0].temperature:.3g} °C, which is too little where "
            "it is warmer. Test at another temperature, or give --w."
        )
    # n shows only in that part of the stresses which does not go in step with the temperatures.
    if (w := (given | assumed).get("w")) is not None:
        own_stress = log_stress - w * log_cold
    else:
        design = line_design(log_cold)
        own_stress = log_stress - design @ least_squares(design, log_stress).coefficients
    if "n" not in given and np.ptp(own_stress) <= one_setting:
        assumed["n"] = _ICE_EXPONENT
        sheet.warn(
            "No temperature was tested at two distinct stresses, so n = 3, that of ice, is assumed, "
            "not fitted. The law holds only near the tested stress. Test at another, or give --n."
        )
    return assumed


def _fit_within_limits(
    sheet: Sheet, curves: list[Curve], undercooling: Array, held: dict[str, float]
) -> FittedCreep:
    """A constant beyond what a case accepts is held at that limit, and is added to `held`."""

    def hold_if_outside(name: str, value: float) -> None:
        limits = LIMITS[name]
        if name in held or limits.low <= value <= limits.high:
            return
        held[name] = min(max(value, limits.low), limits.high)
        sheet.warn(
            f"The best fit has {name} = {value:.5g}, and a case takes {name} {limits.wording}. So "
            f"{name} = {held[name]:g} is assumed, and the rest fitted to suit. Check the plot."
        )

    if all(len(curve.log_time) < 2 for curve in curves):
        raise sheet.error("b needs a specimen that was read at two times or more. Add readings.")
    exponent = time_exponent(curves)
    if exponent[0].value <= 0:
        raise sheet.error(
            f'"{sheet.headers["strain"]}" does not grow with time. Give the strain since loading, '
            "not its increments or its rate."
        )
    hold_if_outside("b", exponent[0].value)
    if "b" in held:
        exponent = held_exponent(held["b"], curves)
    while True:
        levels = level_fit(curves, undercooling, exponent, held)
        _, n, nw = levels.coefficients.tolist()
        if n <= 0:
            raise sheet.error(
                "in these tests creep falls as stress rises, which the law cannot follow. "
                "Check them, test over a wider range of stress, or give --n."
            )
        # One at a time: holding n changes w, and holding w changes n.
        count = len(held)
        hold_if_outside("n", n)
        if len(held) == count:
            hold_if_outside("w", nw / n)
        if len(held) == count:
            return creep_law(levels, exponent, held)


def _review(sheet: Sheet, curves: list[Curve], undercooling: Array, law: FittedCreep) -> None:
    for curve, cold in zip(curves, undercooling, strict=True):
        by_law = law.strain(curve.stress, cold, curve.time[curve.used])
        ratio = math.exp(np.mean(curve.log_strain - np.log(by_law)))
        if not 1 / _POOR_MATCH < ratio < _POOR_MATCH:
            sheet.warn(
                f'Specimen "{curve.name}" creeps {ratio:.2g} times as much as the law gives. Check it.'
            )
    header = sheet.headers["strain"]
    says_creep = any(word in header.casefold() for word in ("creep", "クリープ"))
    if not says_creep and not all(curve.zeroed for curve in curves):
        sheet.warn(
            f'"{header}" is read as creep strain alone. If it includes the strain on loading, b comes '
            "out too low: give that strain, and not 0, in each specimen's line at time zero. If "
            'not, head it "creep strain".'
        )
    if law.strength.error is None:
        sheet.warn(
            "No specimen is to spare, so nothing shows how far the constants scatter. Test more."
        )
    elif law.n.error is not None and law.n.low <= 0:
        sheet.warn(
            "The scatter hides the effect of stress. Test more specimens, over a wider range of it."
        )
    sheet.note(
        "The constants are correlated: use them together. Beyond tested_days the law is extrapolated, "
        "and real soil may creep faster."
    )


def _draw(
    plot: str | Path, sheet: Sheet, curves: list[Curve], undercooling: Array, law: FittedCreep
) -> None:
    with plot_file(plot, f"Creep tests: {sheet.path.name}", 2) as (logarithmic, linear):
        for curve, cold in zip(curves, undercooling, strict=True):
            label = f"{curve.name}: {curve.stress / 1e3:.4g} kPa, {curve.temperature:.3g} °C"
            time = np.geomspace(curve.time[0], curve.time[-1], 100)
            by_law = 100 * law.strain(curve.stress, cold, time)
            hours, percent, used = curve.time / HOUR, 100 * curve.strain, curve.used
            (line,) = logarithmic.loglog(time / HOUR, by_law)
            colour = line.get_color()
            linear.plot(
                time / HOUR, by_law, color=colour, label=label * (len(curves) <= _MOST_LABELS)
            )
            for axes in (logarithmic, linear):
                axes.plot(hours[used], percent[used], "o", color=colour, markersize=4)
                axes.plot(hours[~used], percent[~used], "x", color=colour)
        logarithmic.plot([], [], "ko", markersize=4, label="readings")
        logarithmic.plot([], [], "k", label="Ladanyi's law")
        if not all(curve.used.all() for curve in curves):
            logarithmic.plot([], [], "kx", label="tertiary, left out")
        for axes in (logarithmic, linear):
            axes.set(xlabel="time (h)", ylabel="creep strain (%)")
        linear.set(xlim=(0, None), ylim=(0, None))
        plain_log_ticks(logarithmic.xaxis)
        plain_log_ticks(logarithmic.yaxis)

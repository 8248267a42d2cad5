"""Cc, Cs and the preconsolidation stress from an oedometer test."""

import math
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from fem_heave.drawing import plain_log_ticks, plot_file
from fem_heave.estimates.options import NOT_NEGATIVE, Figures, Options, Quantity, Range
from fem_heave.lab.oedometer.compression_curve import CompressionCurve, fit_curve
from fem_heave.lab.oedometer.path import VOID_RATIO, LoadPath, load_path
from fem_heave.lab.outcome import extremes, outcome
from fem_heave.lab.regression import Constant, least_squares, straight_line
from fem_heave.lab.sheet import Column, Reading, Sheet, read_sheet
from fem_heave.units import RATIO, STRESS

COLUMNS = {
    "stress": Column(
        "stress, vertical stress, vertical effective stress, pressure, consolidation pressure, "
        "p, σ, 圧密圧力, 応力",
        STRESS,
        NOT_NEGATIVE,
        is_net_stress=True,
    ),
    "void_ratio": Column("void ratio, voids ratio, e, 間隙比", RATIO, VOID_RATIO, required=False),
    "strain": Column(
        "strain, axial strain, vertical strain, ε, ひずみ, 圧縮ひずみ, 軸ひずみ",
        RATIO,
        Range(-1.0, 1.0, "at most 100 %"),
        1.0,
        required=False,
    ),
    "specimen": Column("specimen, sample, 供試体, 試料", required=False),
}
# The curve has a level, a knee, its width and two slopes.
_FEWEST_STEPS = 5
# Two slopes closer than this ratio are one line, with no knee between them.
_LEAST_BEND = 1.5
# A smaller Cs would not move the third decimal of a void ratio, and is rounding.
_LEAST_SWELLING = 1e-4
# Cs is usually a tenth to a fifth of Cc.
_HIGH_SWELLING = 1 / 3
# A load step whose slope passes Cc by this ratio shows that the virgin line is not straight.
_CURVED = 1.25
# Below this share of the bend at the last load, Cc is steeper than anything that was measured.
_STRAIGHT = 0.9
# More first loads than this come from a logger, whose readings are not independent.
_MOST_STEPS = 25


def fit_oedometer(
    path: str | Path,
    *,
    void_ratio: Quantity | None = None,
    in_situ_stress: str | None = None,
    plot: str | Path | None = None,
    **reading: Unpack[Reading],
) -> Figures:
    """Fit Cc, Cs and the preconsolidation stress to one specimen's load steps, in the order of the test.

    Columns: `stress`, and `void_ratio` or `strain`. Strain needs the initial `void_ratio`. The
    vertical effective `in_situ_stress` gives the overconsolidation ratio.
    """
    with Options() as options:
        initial = options.optional("void_ratio", void_ratio, RATIO, VOID_RATIO)
        in_situ = options.optional("in_situ_stress", in_situ_stress, STRESS)
    sheet = read_sheet(path, COLUMNS, reading)
    test = load_path(sheet, initial)
    swelling = _swelling_index(sheet, test)
    curve = _compression_curve(sheet, test, swelling)
    cc = _virgin_slope(test) if curve is None else curve.cc
    if swelling is not None:
        cs = swelling
    else:
        assert curve is not None
        cs = curve.recompression
        sheet.warn(
            "The test has no unloading, so Cs is taken from the loading before the knee, which "
            "disturbance and bedding distort. Add the unloading steps."
        )
    _check_slopes(sheet, cc.value, cs.value)
    _review(sheet, test, curve)
    preconsolidation = None if curve is None else curve.knee.through(_from_decades)
    figures: dict[str, Any] = {
        "steps": len(test.stress),
        "cc": cc,
        "cs": cs,
        "preconsolidation_kPa": preconsolidation and preconsolidation.times(1e-3),
        "void_ratio": _initial_void_ratio(sheet, test),
    }
    if preconsolidation is not None and in_situ is not None:
        figures["ocr"] = preconsolidation.times(1 / in_situ)
    figures["tested_stress_kPa"] = extremes(test.stress / 1e3)
    lines = _case_lines(sheet, figures)
    if plot is not None:
        _draw(plot, sheet, test, curve, cc.value, cs.value)
    return outcome(figures, lines, sheet)


def _from_decades(x: float) -> float:
    # A float ends at about 1e308.
    return 10**x if x < 300 else math.inf


def _swelling_index(sheet: Sheet, test: LoadPath) -> Constant | None:
    """The slope that all unloadings share, each at its own level."""
    if not (unloadings := test.unloadings):
        return None
    steps = np.concatenate(unloadings)
    levels = [np.isin(steps, each) for each in unloadings]
    design = np.column_stack([-np.log10(test.stress[steps]), *levels])
    cs = least_squares(design, test.void_ratio[steps])[0]
    if cs.value < _LEAST_SWELLING:
        raise sheet.error(
            "the specimen does not swell when it is unloaded, so there is no Cs. Check those "
            "readings, and give the load steps in the order of the test."
        )
    return cs


def _compression_curve(
    sheet: Sheet, test: LoadPath, swelling: Constant | None
) -> CompressionCurve | None:
    """None if the clay is on its virgin line from the first load."""
    x, void_ratio = np.log10(test.stress[test.first_loading]), test.void_ratio[test.first_loading]
    if len(x) < _FEWEST_STEPS:
        raise sheet.error(
            f"the fit needs {_FEWEST_STEPS} rising loads or more, and the file has {len(x)}. "
            "Give every load step, in the order of the test."
        )
    further = f"Load further, to {4 * test.stress.max() / 1e3:.4g} kPa or more."
    curve = fit_curve(x, void_ratio)
    # With under three steps before the knee, their slope and the knee cannot be told apart.
    has_knee = curve.cc.value > _LEAST_BEND * curve.recompression.value
    if swelling is not None and (curve.knee.value < x[2] or not has_knee):
        curve = fit_curve(x, void_ratio, swelling.value)
        has_knee = curve.cc.value > _LEAST_BEND * swelling.value
        if has_knee and curve.knee.value < (x[0] + x[1]) / 2:
            return None
    if not has_knee or (swelling is None and curve.knee.value < x[1]):
        remedy = further if swelling else "Add smaller and larger loads, and the unloading."
        raise sheet.error(f"the curve shows no knee, so Cc cannot be told from Cs. {remedy}")
    if curve.knee.value > x[-2]:
        raise sheet.error(f"only one load lies beyond the knee, too few for Cc. {further}")
    return curve


def _virgin_slope(test: LoadPath) -> Constant:
    """Cc of a test without a knee. Its first load may still lie on the bend, and is left out."""
    steps = np.flatnonzero(test.first_loading)[1:]
    return straight_line(-np.log10(test.stress[steps]), test.void_ratio[steps])[1]


def _check_slopes(sheet: Sheet, cc: float, cs: float) -> None:
    if cs < _LEAST_SWELLING:
        raise sheet.error(
            "the first loads do not compress the specimen. Add the unloading, for Cs."
        )
    if cs >= cc:
        raise sheet.error(
            f"Cs = {cs:.3g} is not below Cc = {cc:.3g}. Give the load steps in the order of the test."
        )
    if cs > _HIGH_SWELLING * cc:
        sheet.warn(
            f"Cs is {cs / cc:.2g} of Cc, where 0.1 to 0.2 is usual. Check that the test reached the "
            "virgin line, and that the file holds one specimen."
        )


def _review(sheet: Sheet, test: LoadPath, curve: CompressionCurve | None) -> None:
    x, void_ratio = np.log10(test.stress[test.first_loading]), test.void_ratio[test.first_loading]
    sheet.note("The intervals show the scatter of this one specimen, not that between specimens.")
    if len(x) > _MOST_STEPS:
        sheet.warn("Readings this close are not independent, so the intervals are too narrow.")
    if curve is None:
        sheet.warn(
            "The clay is on its virgin line from the first step, so its preconsolidation stress is "
            f"below {10 ** x[1] / 1e3:.4g} kPa and cannot be read. It is very soft, or disturbed."
        )
        return
    if curve.recompression_given:
        sheet.warn(
            "Too few loads lie before the knee to give a slope, so Cs is assumed there. The "
            "preconsolidation stress is less sure than its interval says. Start from smaller loads."
        )
    doubling = math.log10(2)
    # A standard load step doubles the stress.
    if curve.knee.high - curve.knee.low > doubling:
        sheet.warn(
            "These readings do not fix the preconsolidation stress within a factor of two. Check "
            "the plot, and test with smaller steps near the knee and more loads beyond it."
        )
    steepest = np.max(void_ratio - np.interp(x + doubling, x, void_ratio)) / doubling
    if steepest > _CURVED * curve.cc.value:
        sheet.warn(
            f"The virgin line is not straight: its slope reaches {steepest:.3g}, and Cc is a mean. "
            "Fit again without the loads beyond those that the ground will see."
        )
    if curve.bend(x[-1]) < _STRAIGHT:
        sheet.warn(
            "The curve still steepens at the last load, so Cc and the preconsolidation stress are "
            "extrapolated. Load further."
        )


def _initial_void_ratio(sheet: Sheet, test: LoadPath) -> float:
    if test.initial_void_ratio is not None:
        return test.initial_void_ratio
    sheet.note(
        "void_ratio is that under the first load. A line at zero stress, or --void-ratio, gives the "
        "initial one."
    )
    return float(test.void_ratio[0])


def _case_lines(sheet: Sheet, figures: dict[str, Any]) -> list[str]:
    keys = f"cc = {figures['cc'].value:.4g}, cs = {figures['cs'].value:.4g}"
    lines = [
        "# Under [materials.NAME]",
        f"void_ratio = {figures['void_ratio']:.4g}",
        "# Under [materials.NAME.unfrozen], in place of modulus; it needs friction_angle and poisson",
    ]
    if (ocr := figures.get("ocr")) is not None:
        keys += f", ocr = {max(ocr.value, 1.0):.4g}"
        if ocr.value < 1:
            sheet.warn(
                "The preconsolidation stress is below the in-situ stress, so the case gets ocr = 1. "
                "The sample is disturbed, the clay is still consolidating, or the stress is not effective."
            )
    elif figures["preconsolidation_kPa"] is None:
        lines.append("# With no ocr, the clay is normally consolidated")
    else:
        lines.append("# With no ocr, the clay is normally consolidated: --in-situ-stress gives ocr")
    return [*lines, f"sekiguchi_ohta = {{ {keys} }}"]


def _draw(
    plot: str | Path,
    sheet: Sheet,
    test: LoadPath,
    curve: CompressionCurve | None,
    cc: float,
    cs: float,
) -> None:
    stress, first = test.stress / 1e3, test.first_loading
    x = np.log10(test.stress)
    with plot_file(plot, f"Oedometer test: {sheet.path.name}") as (axes,):
        axes.semilogx(
            stress, test.void_ratio, "o-", color="0.6", markerfacecolor="w", linewidth=0.6
        )
        along = np.linspace(x[first][0], x[first][-1], 200)
        if curve is None:
            fitted = np.mean((test.void_ratio + cc * x)[first][1:]) - cc * along
        else:
            fitted = curve.void_ratio(along)
            knee, at_knee = curve.knee.value, curve.knee_void_ratio
            slope = np.where(along < knee, curve.recompression.value, cc)
            axes.plot(10**along / 1e3, at_knee - slope * (along - knee), "k:", linewidth=1)
            label = f"preconsolidation, {10**knee / 1e3:.3g} kPa"
            axes.plot(10**knee / 1e3, at_knee, "D", color="C2", label=label, zorder=3)
        axes.plot(10**along / 1e3, fitted, "C0", label=f"first loading, Cc = {cc:.3g}")
        axes.plot(stress[first], test.void_ratio[first], "C0o")
        for number, steps in enumerate(test.unloadings):
            line = np.mean(test.void_ratio[steps] + cs * x[steps]) - cs * x[steps]
            label = "" if number else f"unloading, Cs = {cs:.3g}"
            axes.plot(stress[steps], line, "C1", label=label)
            axes.plot(stress[steps[1:]], test.void_ratio[steps[1:]], "C1o")
        axes.set(xlabel="vertical effective stress (kPa)", ylabel="void ratio e")
        plain_log_ticks(axes.xaxis)

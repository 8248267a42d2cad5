"""The adfreeze failure line, from bending tests and inclined shear tests."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from scipy.optimize import least_squares

from fem_heave.arrays import Array, Mask
from fem_heave.drawing import plot_file
from fem_heave.estimates.options import ANY, Figures, Range
from fem_heave.lab.outcome import angle_of, kpa, outcome, with_uncertainty
from fem_heave.lab.regression import Regression, from_response, sensitivity, straight_line
from fem_heave.lab.sheet import SIZE, Column, Reading, Sheet, read_sheet
from fem_heave.soil import adfreeze as law
from fem_heave.units import ANGLE, STRESS, TEMPERATURE, Kind

COLUMNS = {
    "test": Column("test, test type, type, 試験, 試験種別, 試験方法"),
    "angle": Column(
        "angle, theta, θ, 傾斜角, 界面傾斜角, 角度", ANGLE, Range(1, 90, "1 to 90°"), required=False
    ),
    "strength": Column("strength, peak stress, 強度, 強さ, 最大強度", STRESS, required=False),
    "temperature": Column("temperature, 温度, 試験温度", TEMPERATURE, ANY, required=False),
    "load": Column("load, peak load, P, 荷重, 最大荷重", Kind("force", "N", "kN"), required=False),
    "span": Column("span, スパン, スパン長", SIZE, required=False),
    "width": Column("width, b, 奥行, 幅", SIZE, required=False),
    "height": Column("height, h, 高さ", SIZE, required=False),
    "diameter": Column("diameter, 直径", SIZE, required=False),
}
_BENDING, _SHEAR = ("bend", "flex", "曲げ"), ("shear", "せん断", "剪断")


@dataclass(frozen=True)
class _Series:
    """The tests at one temperature: bending strengths, and the points D."""

    temperature: float | None
    bending: Array
    normal: Array
    shear: Array

    @property
    def label(self) -> str:
        return "" if self.temperature is None else f" at {self.temperature:g} °C"

    def older_line(self) -> Array:
        """Intercept and slope of one straight line through the points T and D."""
        normal, shear = (
            np.append(-self.bending, self.normal),
            np.append(0 * self.bending, self.shear),
        )
        return straight_line(normal, shear).coefficients


def fit_adfreeze(
    path: str | Path, *, plot: str | Path | None = None, **reading: Unpack[Reading]
) -> Figures:
    """Fit the bond's bending strength and slope for each temperature. The leading figures are the warmest's.

    Columns: `test` (bending or shear), `angle`, `strength`, and optionally `temperature`. In place of a strength, a
    `load` with `span`, `width` and `height` for bending, or with `diameter` for shear.
    """
    sheet = read_sheet(path, COLUMNS, reading, line_per_test=True)
    all_series = _series(sheet)
    fits = [_fit(series) for series in all_series]
    lines = ["# Under [[structures]]"]
    for series, fit in zip(all_series, fits, strict=True):
        bending, slope = fit.coefficients
        line = f"interface = {{ bending_strength = {kpa(bending)}, slope = {slope:.4g} }}"
        lines.append(
            ("" if fit is fits[0] and slope >= 0 else "# ")
            + line
            + (series.label and f"  #{series.label}")
        )
        if slope < 0:
            sheet.warn(
                f"The slope{series.label} is below zero, which friction cannot be. Check the tests."
            )
        if fit.spare_tests < 1:
            sheet.warn(f"One test of each kind{series.label} shows no scatter. Make three of each.")
    sheet.note(
        "These are peak strengths, with no safety factor, and hold only up to the tested normal stress."
    )
    figures = [_figures(series, fit) for series, fit in zip(all_series, fits, strict=True)]
    if plot is not None:
        _draw(plot, sheet, all_series, fits)
    return outcome(
        figures[0] | {"colder": [with_uncertainty(each) for each in figures[1:]]}, lines, sheet
    )


def _series(sheet: Sheet) -> list[_Series]:
    bending, shear = (
        np.array([any(word in text.lower() for word in words) for text in sheet["test"]])
        for words in (_BENDING, _SHEAR)
    )
    sheet.refuse(bending == shear, "test", 'is of no known kind. Write "bending" or "shear".')
    angle, strength = sheet.or_blank("angle"), _strengths(sheet, bending)
    sheet.refuse(
        shear & ~(angle < 90),
        "angle",
        "a shear test needs the slope of its interface, such as 45°.",
    )
    temperature = sheet.or_blank("temperature") if "temperature" in sheet else np.zeros(len(sheet))
    sheet.refuse(
        ~(temperature <= 0),
        "temperature",
        "is blank or above 0 °C. Give that of the frozen specimen.",
    )
    found = []
    for each in np.unique(temperature)[::-1]:
        here = temperature == each
        points = law.inclined_shear_point(strength[here & shear], angle[here & shear])
        series = _Series(
            float(each) if "temperature" in sheet else None, strength[here & bending], *points
        )
        for kind, rows in (("bending", bending), ("shear", shear)):
            if not np.any(here & rows):
                raise sheet.error(
                    f"there are no {kind} tests{series.label}. Add one, or better three."
                )
        found.append(series)
    return found


def _strengths(sheet: Sheet, bending: Mask) -> Array:
    load, given = sheet.or_blank("load"), sheet.or_blank("strength")
    beam = law.bending_stress(load, *(sheet.or_blank(name) for name in ("span", "width", "height")))
    cylinder = load / (math.pi / 4 * sheet.or_blank("diameter") ** 2)
    strength = np.where(np.isnan(given), np.where(bending, beam, cylinder), given)
    remedy = "Give it, or the load with span, width and height (bending) or diameter (shear)."
    sheet.refuse(np.isnan(strength), "strength", f"is missing. {remedy}")
    return strength


def _fit(series: _Series) -> Regression:
    """The mean bending strength, and the slope of the tangent that best fits the points D."""

    def misfit(constants: Array) -> Array:
        # A test scatters along its own stress path, so the misfit is measured along it: ln(qu′/fitted qu′).
        return np.asarray(np.log(law.utilisation(series.normal, series.shear, *constants)))

    bending = float(series.bending.mean())
    start = law.tangent_slope(series.normal, series.shear, bending).min()
    steepest = (series.shear / series.normal).min() * (1 - 1e-5)
    slope = least_squares(
        lambda slope: misfit(np.append(bending, slope)), [start], bounds=(-np.inf, steepest)
    ).x[0]
    constants = np.array([bending, slope])
    # Both kinds of test are taken to scatter by the same percentage. An error in the mean also tilts the tangent.
    residuals = np.append(np.log(series.bending / bending), misfit(constants))
    by_bending, by_slope = np.atleast_2d(sensitivity(misfit, constants)).T
    bending_response = np.append(
        np.full(len(series.bending), bending / len(series.bending)), 0 * by_slope
    )
    slope_response = (
        np.append(0 * series.bending, by_slope) + (by_slope @ by_bending) * bending_response
    )
    response = np.array([bending_response, -slope_response / (by_slope @ by_slope)])
    return from_response(constants, response, residuals)


def _figures(series: _Series, fit: Regression) -> dict[str, Any]:
    older_intercept, older_slope = series.older_line().tolist()
    normal_b, shear_b = law.tangent_point(*fit.coefficients)
    return {
        "temperature_C": series.temperature,
        "tests": len(series.bending) + len(series.shear),
        "bending_strength_kPa": fit[0].times(1e-3),
        "slope": fit[1],
        "friction_angle_deg": angle_of(fit[1]),
        "shear_strength_kPa": fit.derived(
            lambda constants: law.unconfined_shear_strength(*constants) / 1e3
        ),
        "point_b_normal_kPa": float(normal_b) / 1e3,
        "point_b_shear_kPa": float(shear_b) / 1e3,
        "highest_normal_stress_kPa": float(series.normal.max()) / 1e3,
        "older_slope": older_slope,
        "older_shear_strength_kPa": older_intercept / 1e3,
    }


def _draw(
    plot: str | Path, sheet: Sheet, all_series: list[_Series], fits: list[Regression]
) -> None:
    with plot_file(plot, f"Adfreeze strength: {sheet.path.name}") as (axes,):
        for series, fit in zip(all_series, fits, strict=True):
            bending, slope = fit.coefficients
            # Rays from the origin, from T round to the flattest test, each stopped on the failure line.
            rays = np.linspace(math.pi, np.arctan2(series.shear, series.normal).min(), 200)
            reach = 1e-6 / law.utilisation(np.cos(rays), np.sin(rays), bending, slope)
            (line,) = axes.plot(
                reach * np.cos(rays), reach * np.sin(rays), label=f"arc and tangent{series.label}"
            )
            colour = line.get_color()
            ends = np.array([-bending, series.normal.max()])
            older = np.polyval(series.older_line()[::-1], ends)
            axes.plot(
                ends / 1e6,
                older / 1e6,
                ":",
                color=colour,
                label="older line" if fit is fits[-1] else None,
            )
            axes.plot(
                series.normal / 1e6,
                series.shear / 1e6,
                "o",
                -series.bending / 1e6,
                0 * series.bending,
                "s",
                color=colour,
            )
        axes.set(
            xlabel="normal stress, compression positive (MPa)",
            ylabel="shear stress (MPa)",
            aspect="equal",
        )

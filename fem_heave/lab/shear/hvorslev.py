"""Hvorslev's constants κ and φe, from drained direct shear tests."""

from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.drawing import plain_log_ticks, plot_file
from fem_heave.estimates.options import Figures, Range
from fem_heave.lab.outcome import angle_of, outcome, strength_lines
from fem_heave.lab.regression import (
    POORLY_SEPARATED,
    Constant,
    Regression,
    condition,
    line_design,
    mean,
    sensitivity,
    straight_line,
)
from fem_heave.lab.sheet import Column, Reading, Sheet, read_sheet
from fem_heave.units import RATIO, STRESS

COLUMNS = {
    "stress": Column(
        "normal stress, vertical stress, stress, σ, 垂直応力, 有効垂直応力",
        STRESS,
        is_net_stress=True,
    ),
    "ocr": Column("OCR, overconsolidation ratio, 過圧密比", RATIO, Range(1, 1000, "1 or more")),
    "void_ratio": Column(
        "void ratio at failure, void ratio, ef, 破壊時間隙比, 間隙比", RATIO, required=False
    ),
    "strength": Column(
        "shear strength, peak strength, τ, せん断強さ, せん断強度, ピーク強度", STRESS
    ),
    "residual": Column(
        "residual strength, residual shear strength, τr, 残留強度", STRESS, required=False
    ),
}


def fit_hvorslev(
    path: str | Path, *, plot: str | Path | None = None, **reading: Unpack[Reading]
) -> Figures:
    """Fit τ = κ σ′e + σ′ tan φe, and give the short cut φe = φr, κ = tan φsn − tan φr where there are residuals.

    Columns: `stress`, `ocr`, `strength`, `void_ratio` (at failure), and optionally `residual`.
    """
    sheet = read_sheet(path, COLUMNS, reading, line_per_test=True)
    stress, strength, normal = sheet["stress"], sheet["strength"], sheet["ocr"] < 1.01
    more = f"Add a test with OCR 1 at {2 * stress.max() / 1e3:.4g} kPa."
    if normal.sum() < 2:
        raise sheet.error(f"two or more normally consolidated tests are needed. {more}")
    softened = mean((strength / stress)[normal])
    figures: dict[str, Any] = {"tests": len(sheet)}
    full = None
    if not normal.all():
        full = _full_fit(sheet, normal, more)
        kappa, friction = full[1][0], angle_of(full[1][1])
        figures |= {"kappa": kappa, "friction_angle_deg": friction}
        if kappa.value < 0 or friction.value < 0:
            sheet.warn("κ or φe is below zero, which clay cannot have. Check the void ratios.")
    elif "residual" not in sheet:
        raise sheet.error(
            "normally consolidated tests alone cannot separate κ from φe. Add tests with OCR 2, 4 and 8, or a "
            '"residual strength" column for the short cut.'
        )
    figures["softened_angle_deg"] = angle_of(softened)
    if "residual" in sheet:
        figures |= _short_cut(sheet, normal)
    lines = ["# Under [materials.NAME.unfrozen]: normally consolidated, so σ′e = σ′"]
    lines += strength_lines(0.0, angle_of(softened).value)
    if full is not None:
        lines.append(
            f"# Overconsolidated: cohesion = {kappa.value:.3g} × σ′e, friction_angle = {friction.value:.4g}"
        )
    if plot is not None:
        _draw(plot, sheet, normal, softened, full)
    return outcome(figures, lines, sheet)


def _equivalent_stress(sheet: Sheet, line: Array) -> Array:
    """σ′e: where each void ratio meets the normally consolidated line e = line[0] + line[1] ln σ′."""
    return np.asarray(np.exp((sheet["void_ratio"] - line[0]) / line[1]))


def _full_fit(sheet: Sheet, normal: Mask, more: str) -> tuple[Array, Regression]:
    """The normally consolidated line, and the line of τ/σ′e against σ′/σ′e."""
    sheet.refuse(
        np.isnan(sheet.or_blank("void_ratio")),
        "void_ratio",
        "is missing. Give the void ratio at failure.",
    )
    stress, voids = sheet["stress"], sheet["void_ratio"]
    if stress[normal].max() < 1.2 * stress[normal].min():
        raise sheet.error(f"the normally consolidated tests are all at about one stress. {more}")
    line = straight_line(np.log(stress[normal]), voids[normal])
    if -line[1].value < np.ptp(voids) / 20 or not np.ptp(voids):
        raise sheet.error(
            "the void ratio of the normally consolidated tests does not fall with stress. Check it."
        )

    def normalised(coefficients: Array) -> Regression:
        equivalent = _equivalent_stress(sheet, coefficients)
        return straight_line(stress / equivalent, sheet["strength"] / equivalent)

    if (
        condition(line_design(stress / _equivalent_stress(sheet, line.coefficients)))
        > POORLY_SEPARATED
    ):
        raise sheet.error("these tests cannot separate κ from φe. Add a test with OCR 8.")
    fit = normalised(line.coefficients)
    # An error in the line shifts every σ′e together, so the scatter of the points does not show it.
    by_line = sensitivity(
        lambda coefficients: normalised(coefficients).coefficients, line.coefficients
    )
    return line.coefficients, replace(
        fit, covariance=fit.covariance + by_line @ line.covariance @ by_line.T
    )


def _short_cut(sheet: Sheet, normal: Mask) -> dict[str, Constant]:
    tested = normal & np.isfinite(sheet["residual"])
    if not tested.any():
        raise sheet.error(
            "the short cut needs the residual strength of normally consolidated tests. Add it."
        )
    sheet.refuse(
        sheet["residual"] > sheet["strength"],
        "residual",
        "is above the peak strength. Check the two.",
    )
    peak, residual = (
        sheet[name][tested] / sheet["stress"][tested] for name in ("strength", "residual")
    )
    sheet.note(
        "The short cut held for three of the five clays that it was tried on. Treat it as a guide."
    )
    return {
        "short_cut_kappa": mean(peak - residual),
        "short_cut_friction_angle_deg": angle_of(mean(residual)),
    }


def _draw(
    plot: str | Path,
    sheet: Sheet,
    normal: Mask,
    softened: Constant,
    full: tuple[Array, Regression] | None,
) -> None:
    stress, strength = sheet["stress"], sheet["strength"]
    kinds = [(normal, "o", "normally consolidated"), (~normal, "s", "overconsolidated")][
        : 1 + (full is not None)
    ]
    with plot_file(
        plot, f"Direct shear tests: {sheet.path.name}", 1 if full is None else 3
    ) as axes:
        for rows, marker, label in kinds:
            axes[0].plot(stress[rows] / 1e3, strength[rows] / 1e3, marker, label=label)
        axes[0].axline((0, 0), slope=softened.value, color="k", lw=1, label="φsn")
        if "residual" in sheet:
            axes[0].plot(stress / 1e3, sheet["residual"] / 1e3, "x", color="grey", label="residual")
        axes[0].set(xlabel="σ′ (kPa)", ylabel="τ (kPa)")
        if full is None:
            return
        line, fit = full
        equivalent = _equivalent_stress(sheet, line)
        for rows, marker, _ in kinds:
            axes[1].semilogx(stress[rows] / 1e3, sheet["void_ratio"][rows], marker)
            axes[2].plot((stress / equivalent)[rows], (strength / equivalent)[rows], marker)
        axes[1].plot(equivalent / 1e3, sheet["void_ratio"], "k-", lw=1, label="σ′e")
        axes[1].set(xlabel="σ′ (kPa)", ylabel="void ratio at failure")
        plain_log_ticks(axes[1].xaxis)
        axes[2].axline(
            (0, fit[0].value), slope=fit[1].value, color="k", lw=1, label="κ + (σ′/σ′e) tan φe"
        )
        axes[2].set(xlabel="σ′/σ′e", ylabel="τ/σ′e", ylim=(0, None))

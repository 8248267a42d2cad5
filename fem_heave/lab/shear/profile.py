"""The trend of unconfined strength with depth, and the boreholes that lie below it."""

from pathlib import Path
from typing import Any, Unpack

import numpy as np

from fem_heave.arrays import Mask
from fem_heave.drawing import plot_file
from fem_heave.estimates.options import NOT_NEGATIVE, Figures, Options
from fem_heave.lab.outcome import extremes, kpa, outcome, strength_lines, with_uncertainty
from fem_heave.lab.regression import Regression, straight_line
from fem_heave.lab.shear.yield_stress import YIELD_RATIOS, is_unusual, unusual_warning
from fem_heave.lab.sheet import Column, Reading, Sheet, read_sheet
from fem_heave.units import LENGTH, STRESS

COLUMNS = {
    "borehole": Column("borehole, boring, hole, BH, ボーリング, ボーリング番号, 孔番, 地点"),
    "depth": Column("depth, z, 深度, 深さ", LENGTH, NOT_NEGATIVE),
    "qu": Column(
        "qu, unconfined strength, unconfined compressive strength, UCS, 一軸圧縮強さ, 一軸圧縮強度",
        STRESS,
    ),
    "yield_stress": Column(
        "pc, yield stress, preconsolidation pressure, 圧密降伏応力", STRESS, required=False
    ),
}
_WEAK_SHARE = 0.85


def fit_profile(
    path: str | Path,
    *,
    clay: str | None = None,
    plot: str | Path | None = None,
    **reading: Unpack[Reading],
) -> Figures:
    """Fit qu = a + b·depth, and name each borehole that is over 15 % below the others' trend at most depths.

    Columns: `borehole`, `depth`, `qu`, and optionally `yield_stress`, which is checked against what is usual for the
    `clay`: "alluvial" (the default), "organic" or "diluvial".
    """
    sheet = read_sheet(path, COLUMNS, reading)
    with Options() as options:
        kind = options.choice("clay", clay or "alluvial", YIELD_RATIOS)
        if "yield_stress" not in sheet:
            options.unused(f"on {path}, which has no yield stress column", clay=clay)
    sheet.need(3, "a trend", "Add a test at another depth.")
    depth = sheet["depth"]
    trend = _trend(sheet, np.full(len(sheet), True))
    if trend is None:
        raise sheet.error(
            "these tests are all at about one depth. Add a test from the top or bottom of the layer."
        )
    holes = {name: sheet["borehole"] == name for name in dict.fromkeys(sheet["borehole"].tolist())}
    weak = [name for name, rows in holes.items() if _is_weak(sheet, name, rows)]
    groups = {name: holes[name] for name in weak}
    if weak:
        groups["the others"] = ~np.isin(sheet["borehole"], weak)
    trends = {
        name: fit for name, rows in groups.items() if (fit := _trend(sheet, rows)) is not None
    }
    unusual = is_unusual(sheet.or_blank("yield_stress") / sheet["qu"], kind)
    sheet.warn_of(np.asarray(unusual), unusual_warning(kind))
    sheet.note(
        "The intervals take the tests as independent, and are too narrow where boreholes differ."
    )
    middle = (depth.min() + depth.max()) / 2

    def cohesion(fit: Regression) -> float:
        return float(fit.coefficients @ [1, middle] / 2)

    lines = [
        f"# Under [materials.NAME.unfrozen]: qu/2 at {middle:g} m. Split a thick layer to follow the trend"
    ]
    lines += strength_lines(cohesion(trend), 0.0)
    lines += [
        f"# Near {name!r}: cohesion = {kpa(cohesion(trends[name]))}"
        for name in weak
        if name in trends
    ]
    figures = {
        "tests": len(sheet),
        **_constants(trend),
        "tested_depth_m": extremes(depth),
        "weak_boreholes": weak,
    }
    figures["separate_trends"] = [
        with_uncertainty({"borehole": name, **_constants(fit)}) for name, fit in trends.items()
    ]
    if plot is not None:
        ends = np.array(extremes(depth))
        with plot_file(plot, f"Strength against depth: {sheet.path.name}") as (axes,):
            for name, rows in holes.items():
                axes.plot(
                    sheet["qu"][rows] / 1e3,
                    depth[rows],
                    "v" if name in weak else "o",
                    label=f" {name}",
                )
            for name, fit in {"all boreholes": trend, **trends}.items():
                dashes = "k-" if fit is trend else "r--" if name in weak else "k:"
                axes.plot(
                    (fit[0].value + fit[1].value * ends) / 1e3,
                    ends,
                    dashes,
                    lw=1,
                    label=f" trend of {name}",
                )
            axes.set(
                xlabel="qu (kPa)", ylabel="depth (m)", xlim=(0, None), ylim=(1.05 * ends[1], 0)
            )
    return outcome(figures, lines, sheet)


def _trend(sheet: Sheet, rows: Mask) -> Regression | None:
    depth = sheet["depth"][rows]
    if rows.any() and np.ptp(depth) > 0.02 * depth.max():
        return straight_line(depth, sheet["qu"][rows])
    return None


def _constants(fit: Regression) -> dict[str, Any]:
    return {"a_kPa": fit[0].times(1e-3), "b_kPa_per_m": fit[1].times(1e-3)}


def _is_weak(sheet: Sheet, name: str, rows: Mask) -> bool:
    others = _trend(sheet, ~rows)
    if others is None:
        sheet.warn(
            f"{name} could not be compared. Add another borehole with tests at several depths."
        )
        return False
    # A depth with three specimens counts once, by their mean.
    depths, level = np.unique(sheet["depth"][rows], return_inverse=True)
    qu = np.bincount(level, sheet["qu"][rows]) / np.bincount(level)
    below = int(np.sum(qu < _WEAK_SHARE * (others[0].value + others[1].value * depths)))
    if weak := 2 * below > len(depths):
        sheet.warn(
            f"{name} is more than 15 % below the others' trend at {below} of {len(depths)} depths. "
            "Give the ground round it a design value of its own."
        )
    return weak

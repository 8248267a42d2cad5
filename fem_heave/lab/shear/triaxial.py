"""c and φ from the Mohr circles of triaxial compression tests."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from fem_heave.arrays import Array
from fem_heave.drawing import plot_file
from fem_heave.estimates.options import ANY, FRACTION, NOT_NEGATIVE, Figures, Options, Quantity
from fem_heave.lab.outcome import outcome, strength_lines
from fem_heave.lab.regression import (
    POORLY_SEPARATED,
    Constant,
    condition,
    least_squares,
    line_design,
    mean,
    straight_line,
)
from fem_heave.lab.shear.failure_states import at_failure
from fem_heave.lab.shear.specimens import advise_on_drainage, check_specimens
from fem_heave.lab.sheet import BACK_PRESSURE, SIZE, Column, Reading, Sheet, read_sheet
from fem_heave.units import RATIO, SPEED, STRESS

COLUMNS = {
    "cell": Column(
        "cell pressure, confining pressure, sigma3, σ3, セル圧, 側圧, 拘束圧, 圧密応力, "
        "有効拘束圧, consolidation pressure",
        STRESS,
        NOT_NEGATIVE,
        heads_block=True,
        is_net_stress=True,
    ),
    "deviator": Column(
        "deviator stress, deviator, q, 主応力差, 最大主応力差, 軸差応力, 圧縮強さ", STRESS, ANY
    ),
    "pore_pressure": Column(
        "pore pressure, pore water pressure, total pore pressure, PWP, u, 間隙水圧",
        STRESS,
        ANY,
        required=False,
    ),
    "excess_pore_pressure": Column(
        "excess pore pressure, excess pore water pressure, Δu, du, 過剰間隙水圧, 間隙水圧増分",
        STRESS,
        ANY,
        required=False,
    ),
    "back_pressure": BACK_PRESSURE,
    "specimen": Column("specimen, sample, test, 供試体, 試料", required=False, heads_block=True),
    "strain": Column("axial strain, ε, εa, 軸ひずみ, ひずみ", RATIO, ANY, 0.5, required=False),
    "overburden": Column(
        "overburden, effective overburden, 有効土被り圧, 有効上載圧", STRESS, required=False
    ),
    "diameter": Column("diameter, 直径", SIZE, required=False),
    "height": Column("height, 高さ", SIZE, required=False),
    "grain_size": Column("largest grain, max grain size, 最大粒径", SIZE, required=False),
}
_SIMPLE_CU_FACTOR = 0.75
_SOIL_TABLE = "# Under [materials.NAME.unfrozen]"


@dataclass(frozen=True)
class _Envelope:
    """What a kind of test gives: figures, lines for a case, and a line to draw over circles that start at `minor`."""

    figures: dict[str, Any]
    lines: list[str]
    minor: Array
    cohesion: float
    friction_angle: float


def fit_triaxial_strength(
    path: str | Path,
    *,
    test: str | None = None,
    sand_content: Quantity | None = None,
    permeability: str | None = None,
    plot: str | Path | None = None,
    **reading: Unpack[Reading],
) -> Figures:
    """Fit the envelope of Mohr circles at failure, for the `test` "UU", "CU", "CD" or "simple-CU".

    Columns: `cell`, `deviator`, and optionally `pore_pressure` or `excess_pore_pressure`,
    `back_pressure`, `overburden`, `diameter`, `height`, `grain_size`. A sheet of whole curves also has
    `specimen` or `strain`.
    `sand_content` with `permeability` tells whether the soil counts as drained.
    """
    with Options() as options:
        test = (
            None if test is None else options.choice("test", test, ("UU", "CU", "CD", "simple-CU"))
        )
        soil = None
        if sand_content is not None or permeability is not None:
            sand = options.number("sand_content", sand_content, RATIO, FRACTION)
            soil = sand, options.number("permeability", permeability, SPEED)
    sheet = at_failure(read_sheet(path, COLUMNS, reading))
    envelope = {"UU": _undrained, "simple-CU": _simple_cu}.get(test or "", _frictional)(sheet, test)
    check_specimens(sheet, test)
    drained = None if soil is None else advise_on_drainage(sheet, *soil, test)
    if plot is not None:
        _draw(plot, sheet, envelope)
    figures = {"tests": len(sheet), **envelope.figures, "counts_as_drained": drained}
    return outcome(figures, envelope.lines, sheet)


def _friction_angle(rise: float) -> float:
    """φ from the rise of the deviator with the minor stress, which is tan²(45° + φ/2) − 1."""
    return 2 * math.degrees(math.atan(math.sqrt(max(1 + rise, 0.0)))) - 90


def _frictional(sheet: Sheet, test: str | None) -> _Envelope:
    minor, deviator = sheet["cell"], sheet["deviator"]
    advice = f"Add a test at a cell pressure of {max(2 * minor.max() / 1e3, 100):.4g} kPa."
    sheet.need(3, "a failure envelope", advice)
    effective = "pore_pressure" in sheet
    if effective:
        minor = minor - sheet["pore_pressure"]
        sheet.refuse(
            ~(minor >= 0),
            "pore_pressure",
            "is blank or above the cell pressure. Give both on one datum.",
        )
    if condition(line_design(minor)) > POORLY_SEPARATED:
        raise sheet.error(f"these tests cannot separate c from φ. {advice}")
    # The scatter is in the deviator, so it is fitted against the stress that was set, not against the circle's centre.
    fit = straight_line(minor, deviator)
    if fit[1].value < 0:
        raise sheet.error(
            "the strength of these tests falls with pressure. If they are undrained, add --test UU."
        )
    cohesion = fit.derived(lambda line: line[0] / (2 * math.sqrt(1 + line[1])))
    friction = fit[1].through(_friction_angle)
    lines = [_SOIL_TABLE, *strength_lines(cohesion.value, friction.value)]
    if cohesion.value < 0:
        sheet.warn("The cohesion is below zero. The lines for the case are fitted with none.")
        through_origin = _friction_angle(least_squares(minor[:, None], deviator)[0].value)
        lines = [_SOIL_TABLE, *strength_lines(0.0, through_origin)]
    if test == "CU" and not effective:
        sheet.warn("These are in total stress. A case needs c′ and φ′: add the pore pressure.")
        lines = []
    elif test is None and not effective:
        sheet.note(
            "The cell pressures are taken as effective, as in CD tests. For another kind, give --test."
        )
    figures = {"cohesion_kPa": cohesion.times(1e-3), "friction_angle_deg": friction}
    return _Envelope(figures, lines, minor, cohesion.value, friction.value)


def _undrained(sheet: Sheet, test: str | None) -> _Envelope:
    sheet.need(2, f"the {test} strength", "Add a test at another cell pressure.")
    cell, deviator = sheet["cell"], sheet["deviator"]
    if np.ptp(cell) > 0 and (rise := straight_line(cell, deviator)[1]).low > 1e-6:
        sheet.warn(
            f"The strength rises with cell pressure, at φu = {_friction_angle(rise.value):.2g}°, but φ = 0 was taken. "
            "The specimens may be unsaturated or fissured."
        )
    return _frictionless(sheet, mean(deviator / 2))


def _frictionless(sheet: Sheet, cohesion: Constant, **more_figures: list[float]) -> _Envelope:
    figures = {"cohesion_kPa": cohesion.times(1e-3), "friction_angle_deg": 0.0, **more_figures}
    lines = [_SOIL_TABLE, *strength_lines(cohesion.value, 0.0)]
    return _Envelope(figures, lines, sheet["cell"], cohesion.value, 0.0)


def _simple_cu(sheet: Sheet, test: str | None) -> _Envelope:
    cell, strengths = sheet["cell"], _SIMPLE_CU_FACTOR * sheet["deviator"] / 2
    off = np.abs(cell / (2 / 3 * sheet.or_blank("overburden")) - 1)
    sheet.warn_of(off > 0.1, "was not consolidated at 2/3 of the overburden.")
    if np.isnan(off).any():
        sheet.note("Specimens without an overburden were not checked for consolidation at 2σ′v0/3.")
    if cell.max() > 1.2 * cell.min():
        sheet.warn(
            "The specimens come from different stresses. Use the strength of each, not the mean."
        )
    sheet.note(
        f"The {test} strength is 0.75 of that measured. It does not hold for fill that is still consolidating."
    )
    return _frictionless(
        sheet,
        mean(strengths),
        cell_pressure_kPa=(cell / 1e3).tolist(),
        design_strength_kPa=(strengths / 1e3).tolist(),
    )


def _draw(plot: str | Path, sheet: Sheet, envelope: _Envelope) -> None:
    turn = np.linspace(0, math.pi, 90)
    with plot_file(plot, f"Mohr circles at failure: {sheet.path.name}") as (axes,):
        for minor, radius in zip(envelope.minor / 1e3, sheet["deviator"] / 2e3, strict=True):
            axes.plot(minor + radius * (1 + np.cos(turn)), radius * np.sin(turn), color="C0")
        ends = np.array([0, (envelope.minor + 0.7 * sheet["deviator"]).max()]) / 1e3
        shear = envelope.cohesion / 1e3 + ends * math.tan(math.radians(envelope.friction_angle))
        axes.plot(
            ends,
            shear,
            "k",
            label=f"c = {envelope.cohesion / 1e3:.4g} kPa, φ = {envelope.friction_angle:.3g}°",
        )
        axes.set(
            xlabel="normal stress (kPa)",
            ylabel="shear stress (kPa)",
            aspect="equal",
            ylim=(0, 1.5 * shear.max()),
        )

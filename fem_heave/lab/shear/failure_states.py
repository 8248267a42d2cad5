"""The stresses at failure of each triaxial specimen, from a summary of the tests or from their curves."""

import re
from dataclasses import replace

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.lab.sheet import Sheet, is_effective

# The axial strain at which a test without a peak is taken to fail, as in JGS 0521 to 0524.
_FAILURE_STRAIN = 0.15
# The first reading of a test is at less strain than this.
_FIRST_READING = 0.02
# A logged cell pressure wanders by less than this share of itself, plus this many Pa.
_CELL_DRIFT, _CELL_NOISE = 0.05, 3e3
# Repeated tests at one cell pressure may rise by chance, but not over so many rows, nor from such a
# small share of the greatest deviator stress.
_RISING_BY_CHANCE, _START_OF_CURVE = 5, 0.25
# The share of the steps along a curve that go forward, in spite of the logger's noise.
_FORWARD = 0.8
_FEWEST_READINGS = 3


def at_failure(sheet: Sheet) -> Sheet:
    """A row for each specimen. `cell` is then net of any back pressure, and `pore_pressure` the excess."""
    runs = _runs(sheet)
    are_curves = any(_is_curve(sheet, rows) for rows in runs)
    starts = np.array([rows[0] for rows in runs]) if are_curves else np.arange(len(sheet))
    sheet = _net_of_back_pressure(sheet, starts, are_curves)
    if are_curves:
        sheet = sheet.only(np.array([_failure(sheet, rows) for rows in runs]))
        sheet.note(
            f"The sheet holds {len(runs)} whole curves. Each fails at its greatest deviator stress "
            f"up to 15 % strain: {sheet.lines_of(np.full(len(sheet), True))}."
        )
    sheet.refuse(sheet["deviator"] <= 0, "deviator", "is out of range. It must be above zero.")
    return sheet


def _runs(sheet: Sheet) -> list[Index]:
    """The rows of each specimen under one cell pressure, in the order of the file."""
    cell, strain = sheet["cell"], sheet.or_blank("strain")
    levels = np.sort(cell)
    steps = levels[1:][np.diff(levels) > _CELL_DRIFT * levels[1:] + _CELL_NOISE]
    specimens = sheet.values.get("specimen", np.zeros(len(sheet)))
    labels = np.unique(specimens, return_inverse=True)[1] * (len(steps) + 1)
    labels += np.searchsorted(steps, cell, side="right")
    runs: list[Index] = []
    for label in dict.fromkeys(labels.tolist()):
        rows = np.flatnonzero(labels == label)
        # The strain goes back to its start with another specimen, but not with noise or an unloading.
        restarts = (strain[rows][1:] < strain[rows][:-1] / 4) & (np.diff(strain[rows]) < -0.005)
        runs += np.split(rows, np.flatnonzero(restarts) + 1)
    return runs


def _is_curve(sheet: Sheet, rows: Index) -> bool:
    """Whether the strain rises from row to row or, without one, the deviator stress up to its peak."""
    deviator = sheet["deviator"][rows]
    progress = sheet["strain"][rows] if "strain" in sheet else deviator[: deviator.argmax() + 1]
    if len(progress) < _FEWEST_READINGS or np.mean(np.diff(progress) > 0) < _FORWARD:
        return False
    return len(progress) > _RISING_BY_CHANCE or deviator[0] < _START_OF_CURVE * deviator.max()


def _failure(sheet: Sheet, rows: Index) -> int:
    deviator = sheet["deviator"]
    if len(rows) < _FEWEST_READINGS:
        raise sheet.error(
            f"line {sheet.lines[rows[0]]}: is no part of a curve, though the other lines are. "
            "Remove it, or give one line for each specimen at failure."
        )
    # The later stages of a multi-stage test count their strain from their own start.
    strain = sheet.or_blank("strain")
    strain = strain - (strain[rows[0]] if strain[rows[0]] > _FIRST_READING else 0)
    within = rows[~(strain[rows] > _FAILURE_STRAIN * (1 + 1e-9))]
    peak = int(within[deviator[within].argmax()])
    if peak == rows[-1] and not strain[peak] > 0.95 * _FAILURE_STRAIN:
        sheet.warn(
            f"Line {sheet.lines[peak]}: the curve ends while it is still rising, so the strength may be higher."
        )
    return peak


def _net_of_back_pressure(sheet: Sheet, starts: Index, are_curves: bool) -> Sheet:
    """`starts` are the rows on which a total pore pressure is least likely to be below the back pressure."""
    values = dict(sheet.values)
    back: Array | None = sheet.get("back_pressure")
    pressures = [key for key in ("pore_pressure", "excess_pore_pressure") if key in sheet]
    if pressures and re.search("effective|['′’]|有効", sheet.headers["cell"], re.IGNORECASE):
        raise sheet.error(
            f'"{sheet.headers["cell"]}" may be the stress before shearing, or at failure. Give the '
            'total cell pressure, or head the stress before shearing "consolidation pressure".'
        )
    if back is None and len(pressures) == 2:
        back = sheet["pore_pressure"] - sheet["excess_pore_pressure"]
    if back is not None and "pore_pressure" in sheet and "excess_pore_pressure" not in sheet:
        # A curve starts near the back pressure. At failure, only a dilating soil is below it.
        is_low = np.zeros(len(sheet), bool)
        is_low[starts] = (sheet["pore_pressure"] < back * (0.5 if are_curves else 1))[starts]
        sheet.refuse(
            is_low & ("total" not in sheet.headers["pore_pressure"].casefold()),
            "pore_pressure",
            'is below the back pressure, so it may be the excess. Head it "excess pore pressure" '
            'or "total pore pressure".',
        )
        values["pore_pressure"] = sheet["pore_pressure"] - back
        sheet.note("The pore pressure is taken to include the back pressure.")
    if back is not None and not is_effective(sheet.headers["cell"]):
        values["cell"] = sheet["cell"] - back
        remedy = 'If that is already subtracted, head it "effective cell pressure".'
        sheet.refuse(values["cell"] < 0, "cell", f"is below the back pressure. {remedy}")
        sheet.note("The back pressure is subtracted from the cell pressure.")
    if "excess_pore_pressure" in sheet:
        values["pore_pressure"] = sheet["excess_pore_pressure"]
    return replace(sheet, values=values)

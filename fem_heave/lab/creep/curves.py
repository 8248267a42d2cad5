"""A creep sheet as one curve for each specimen, cut to the part that a power law can follow."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.stats import median_abs_deviation

from fem_heave.arrays import Array, Mask
from fem_heave.lab.sheet import Sheet

HOUR = 3600.0
# How far a test's stress (as a ratio) and temperature (K) may wander and still be constant.
_STEADY_STRESS = 1.1
_STEADY_TEMPERATURE = 1.5
# Creep rates are taken between times this far apart, so that a logger's jitter does not set them.
_RATE_SPAN = 1.25
# Creep is tertiary once its rate has risen by this ratio, and by this many standard errors. Many
# pairs of rates are compared, and the scatter is itself a rough estimate: hence more than two.
_RATE_RISE = 1.2
_SURE_RISE = 4.0


@dataclass(frozen=True)
class Curve:
    """One specimen's readings after loading, in order of time."""

    name: str
    temperature: float
    stress: float
    time: Array
    strain: Array
    zeroed: bool  # whether the sheet gave the strain at the moment of loading
    tertiary_from: float = np.inf

    @property
    def used(self) -> Mask:
        return self.time <= self.tertiary_from

    @property
    def log_time(self) -> Array:
        return np.log(self.time[self.used])

    @property
    def log_strain(self) -> Array:
        return np.log(self.strain[self.used])


def creep_curves(sheet: Sheet) -> list[Curve]:
    curves = [_curve(sheet, str(name)) for name in dict.fromkeys(sheet["specimen"])]
    if (sheet["time"] == 0).any():
        sheet.note(
            "A strain at time zero is instantaneous, and is taken off the specimen's later readings."
        )
    scatter = _scatter(curves)
    curves = [replace(curve, tertiary_from=_tertiary_start(curve, scatter)) for curve in curves]
    for curve in curves:
        if not curve.used.all():
            sheet.warn(
                f'Specimen "{curve.name}" enters tertiary creep after about {curve.tertiary_from / HOUR:.3g} h, '
                f"at {curve.stress / 1e3:.4g} kPa and {curve.temperature:.3g} °C. Its later readings are left "
                "out. The law never fails, so check the long-term strength against this test."
            )
    return curves


def _curve(sheet: Sheet, name: str) -> Curve:
    own = sheet["specimen"] == name
    loaded = own & (sheet["time"] > 0)
    if not loaded.any():
        sheet.refuse(own, "time", f'specimen "{name}" has no later reading. Add one, or remove it.')
    _check_steady(sheet, name, loaded)
    # There may be a reading at time zero both before and after the load goes on.
    at_loading = np.nan_to_num(sheet["strain"][own & ~loaded])
    strain = sheet["strain"] - (at_loading.max() if at_loading.size else 0.0)
    crept = loaded & (strain > 0)
    if 2 * crept.sum() < loaded.sum():
        sheet.refuse(
            loaded & ~crept,
            "strain",
            f'specimen "{name}" does not creep. Write compression as positive, or remove the test.',
        )
    sheet.warn_of(loaded & ~crept, "left out, since there is no creep strain.")
    order = np.argsort(sheet["time"][crept])
    return Curve(
        name,
        float(sheet["temperature"][loaded].mean()),
        float(sheet["stress"][loaded].mean()),
        sheet["time"][crept][order],
        strain[crept][order],
        zeroed=bool(at_loading.any()),
    )


def _check_steady(sheet: Sheet, name: str, rows: Mask) -> None:
    stress, temperature, time = sheet["stress"], sheet["temperature"], sheet["time"]
    remedy = "Give each specimen a name of its own, and of a test in stages keep only the first."
    sheet.refuse(rows & (stress == 0), "stress", "is zero after time zero. Give the load.")
    if stress[rows].max() > _STEADY_STRESS * stress[rows].min():
        sheet.refuse(rows, "stress", f'changes within specimen "{name}". {remedy}')
    if np.ptp(temperature[rows]) > _STEADY_TEMPERATURE:
        sheet.refuse(rows, "temperature", f'changes within specimen "{name}". {remedy}')
    times, counts = np.unique(time[rows], return_counts=True)
    repeated = rows & np.isin(time, times[counts > 1])
    sheet.refuse(
        repeated,
        "time",
        f'repeats within specimen "{name}". Keep one reading, or give each specimen a name of its own.',
    )


def _scatter(curves: list[Curve]) -> float:
    """Relative error of a reading, from how far each lies off the line through its neighbours."""
    misses = []
    for curve in curves:
        x, y = curve.log_time, curve.log_strain
        share = (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
        miss = y[1:-1] - (1 - share) * y[:-2] - share * y[2:]
        misses.append(miss / np.sqrt(1 + share**2 + (1 - share) ** 2))
    pooled = np.concatenate(misses)
    return float(median_abs_deviation(pooled, scale="normal")) if pooled.size else 0.0


def _tertiary_start(curve: Curve, scatter: float) -> float:
    """The end of the slowest creep, if the last is surely faster; otherwise infinity."""
    marks = [len(curve.time) - 1]
    for reading in reversed(range(marks[0])):
        if _RATE_SPAN * curve.time[reading] <= curve.time[marks[0]]:
            marks.insert(0, reading)
    if len(marks) < 3:
        return np.inf
    time, strain = curve.time[marks], curve.strain[marks]
    rate = np.diff(strain) / np.diff(time)
    error = scatter * np.hypot(strain[:-1], strain[1:]) / np.diff(time)
    slowest = int(np.argmin(rate + _SURE_RISE * error))
    rise = rate[-1] - rate[slowest]
    sure = rise > _SURE_RISE * np.hypot(error[-1], error[slowest])
    # A gauge that sticks for a reading or two shows a rate of zero, which is no minimum.
    if sure and rate[-1] > _RATE_RISE * rate[slowest] > 0:
        return float(time[slowest + 1])
    return np.inf

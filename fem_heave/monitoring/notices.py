"""Which readings can be compared, and reasons to doubt a comparison."""

from collections.abc import Iterator

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.case import Case
from fem_heave.case.site.monitoring import PORE_PRESSURE, TEMPERATURE
from fem_heave.monitoring.prediction import Course, Record
from fem_heave.monitoring.readings import Instrument
from fem_heave.results.summary import Notice
from fem_heave.results.warnings.notices import comparison_notice


def comparable(
    instrument: Instrument, course: Course, record: Record, case: Case
) -> tuple[Mask, list[Notice]]:
    """The readings that have a prediction, and why the others have none."""
    days = instrument.days
    outside = ~course.covers(days)
    unmodelled = np.isnan(course.at(days, instrument.depths)) & ~outside
    frozen = np.zeros(len(days), bool)
    if instrument.measure is PORE_PRESSURE:
        temperature = record.history[f"{instrument.target.place}.temperature_C"]
        cold = temperature <= max(soil.freezing_point for soil in case.soils.values()) + 0.5
        dry = (record.history[instrument.target.column] == 0) & cold & (course.days > 0)
        before, after, _ = course.between(days)
        frozen = (dry[before] | dry[after]) & ~outside & ~unmodelled
    facts = {"sensor": instrument.name, "total": len(days), "end": float(course.days[-1])}
    reasons = {"outside": outside, "unmodelled": unmodelled, "frozen": frozen}
    found = [
        comparison_notice(code, **facts, count=int(left.sum()))
        for code, left in reasons.items()
        if left.any()
    ]
    if not len(days):
        found.append(comparison_notice("unread", **facts))
    return ~(outside | unmodelled | frozen), found


def sparse_outputs(instrument: Instrument, course: Course) -> Iterator[Notice]:
    """Interpolation matters once it is a fair part of the misfit, or of the whole swing."""
    unit = "K" if instrument.measure is TEMPERATURE else instrument.measure.unit
    facts = {"sensor": instrument.name, "unit": unit}
    error = course.interpolation_error(instrument.days, instrument.depths)
    misses = course.misses(instrument)
    swing = np.nanmax(course.values) - np.nanmin(course.values)
    if np.isinf(error).any():
        yield comparison_notice("two_outputs", **facts)
    elif error.max() > (0.01 if rms(error) > 0.2 * rms(misses) else 0.05) * swing:
        yield comparison_notice("sparse", **facts, error=float(error.max()))


def wrong_reference(instrument: Instrument, course: Course) -> Iterator[Notice]:
    """Signs that readings and model count from different zeros, or different ways."""
    if instrument.measure is TEMPERATURE:
        return
    facts = {"sensor": instrument.name, "unit": instrument.measure.unit}
    read, predicted, depths = instrument.values, course.predictions(instrument), instrument.depths
    first = instrument.days == instrument.days[0]
    # A misfit that grows with the job is the model's. One that is there from the first reading is the zero's.
    start = rms(read[first] - predicted[first])
    greatest = np.nanmax(np.abs(course.values))
    early = rms(predicted[first]) <= 0.25 * greatest
    is_opposed = read @ predicted < -0.8 * np.linalg.norm(read) * np.linalg.norm(predicted)
    if not instrument.zeroed and start > (0.5 if early else 2) * max(np.ptp(read), greatest):
        row = int(np.abs(read[first]).argmax())
        day, reading, expected = float(instrument.days[0]), float(read[row]), float(predicted[row])
        yield comparison_notice("offset", **facts, day=day, reading=reading, predicted=expected)
    elif len(read) > 2 and is_opposed:
        yield comparison_notice("sign", **facts)
    if depths is not None and instrument.given.fixed_depth is None:
        for end in (depths.min(), depths.max()):
            moves = float(np.abs(predicted[depths == end]).max())
            if not read[depths == end].any() and moves > 0.05 * np.abs(predicted).max():
                yield comparison_notice("toe", **facts, depth=float(end), moves=moves)


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2))) if len(values) else np.nan

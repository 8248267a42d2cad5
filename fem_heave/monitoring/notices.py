"""Which readings can be compared, and reasons to doubt a comparison."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.case import Case
from fem_heave.case.site.monitoring import PORE_PRESSURE, TEMPERATURE
from fem_heave.monitoring.prediction import Course, Record
from fem_heave.monitoring.readings import Instrument
from fem_heave.results.summary import Notice

MESSAGES = {
    "unread": "{sensor}: has no readings yet.",
    "outside": "{sensor}: {count} of {total} readings lie outside the run, days 0 to {end:g}, and are not compared.",
    "unmodelled": "{sensor}: the model has no value for {count} of {total} readings, which are not compared. The place "
    "is dug out, not yet built or beyond the section, or the baseline is after the run.",
    "frozen": "{sensor}: {count} of {total} readings are not compared: the ground there is frozen in the model, and "
    "has no pore pressure.",
    "sparse": "{sensor}: outputs are too far apart to interpolate well, which may move predictions by {error:.2g} "
    "{unit}. Run again with a shorter analysis.output_every.",
    "two_outputs": "{sensor}: predictions lie on a straight line between the run's only two outputs. Run again with a "
    "shorter analysis.output_every.",
    "offset": "{sensor}: reads {reading:.4g} {unit} on day {day:g}, where the model's change is {predicted:.4g} "
    "{unit}. If it does not count from zero on day 0, give baseline; if it does, set zeroed = true.",
    "sign": "{sensor}: moves against the prediction. If it counts the other way from the model, change its sign.",
    "toe": "{sensor}: always reads zero at depth {depth:g} m, where the model moves {moves:.2g} mm. If the survey "
    "takes that depth as still, set fixed_depth.",
    "levels_shifted": "{sensor}: its levels allow for the {zero:.3g} {unit} that the model gives before the baseline.",
    "incomplete": "The run has not finished: it stops on day {day:g}.",
    "earlier_version": "An earlier version stored these results, and the pressures, section forces and stresses of "
    "structures have since been corrected. Run the case again.",
    "changed": "{path} differs from the run in {tables}. Predictions and limits are those of the run.",
}


def comparison_notice(code: str, **values: Any) -> Notice:
    return Notice(code=code, message=MESSAGES[code].format(**values), values=values)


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

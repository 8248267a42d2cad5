"""The tables that `calibrate` prints."""

from collections.abc import Iterator

from fem_heave.batch.milestones import shown_day
from fem_heave.calibration.days import conclusive
from fem_heave.calibration.forecast import Score
from fem_heave.calibration.outcome import DIGITS, Calibration
from fem_heave.cli.common import aligned
from fem_heave.report.words import number, percent


def paragraphs(found: Calibration) -> Iterator[str]:
    last_day, worth = number(found.last_day, DIGITS), number(round(found.effective_readings))
    yield (
        f"Fitted in {found.runs} runs to {number(found.readings)} readings up to day {last_day}, "
        f"which are worth about {worth} independent ones."
    )
    yield aligned(_parameter_rows(found))
    yield aligned(_sensor_rows(found))
    if found.results:
        yield aligned(_result_rows(found))
    if found.days:
        yield aligned(_day_rows(found))
    # Those that are in doubt follow as warnings.
    yield from (each.conclusion for each in conclusive(found.days) if not each.is_doubtful)
    yield "Intervals and bands take the model, its mesh and the other constants as right."
    if found.skipped:
        yield "\n  ".join(["Skipped or assumed:", *found.skipped])


def _parameter_rows(found: Calibration) -> Iterator[list[str]]:
    yield ["Constant", "Unit", "Was", "Fitted", "95% interval"]
    for each in found.fitted:
        start, value = number(each.parameter.start, DIGITS), number(each.value, DIGITS)
        yield [each.parameter.key, each.parameter.unit, start, value, each.interval]


def _sensor_rows(found: Calibration) -> Iterator[list[str]]:
    header = ["Sensor", "Unit", "RMSE, before to after"]
    if any(each.held_back for each in found.sensors):
        header += ["Held back", "In the band"]
    yield header
    for each in found.sensors:
        in_band = percent(round(each.held_back.within_band, 2)) if each.held_back else ""
        row = [each.name, each.unit, _errors(each.fitted), _errors(each.held_back), in_band]
        yield row[: len(header)]


def _errors(score: Score | None) -> str:
    return f"{number(score.rmse_before)} to {number(score.rmse)}" if score else ""


def _result_rows(found: Calibration) -> Iterator[list[str]]:
    yield ["Forecast", "Unit", "Was", "Peak", "On day", "95% band", "Limit"]
    for each in found.results:
        peak = each.peak
        values = [number(value) for value in (peak.before, peak.peak, peak.day)]
        band = f"{number(peak.low)} to {number(peak.high)}"
        limit = "" if each.allowed is None else "±" * (each.side is None) + number(each.allowed)
        yield [each.name, each.unit, *values, band, limit]


def _day_rows(found: Calibration) -> Iterator[list[str]]:
    yield ["Day", "Was", "Forecast", "95% band", "Planned"]
    for each in found.days:
        band, planned = each.band, ""
        if band.position:
            planned = f"{number(band.planned_day, 6)}, {band.position.replace('_', ' the ')}"
        days = shown_day(each.before), shown_day(each.day)
        yield [each.milestone.title, *days, band.in_words, planned]

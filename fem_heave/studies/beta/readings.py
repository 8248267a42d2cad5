"""The three runs beside the site's instruments."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fem_heave.case import Case
from fem_heave.monitoring.notices import comparable, rms, wrong_reference
from fem_heave.monitoring.prediction import Course, predict
from fem_heave.monitoring.readings import Instrument
from fem_heave.report.blocks import Picture
from fem_heave.report.charts import INK, Chart, line_style
from fem_heave.report.words import amount, number
from fem_heave.studies.plan import Findings, StudyRun

# Misfits within this share of each other do not tell two runs apart.
_TIE = 0.05
# A misfit above this share of the readings themselves is no match at all.
_NO_MATCH = 0.5


@dataclass(frozen=True)
class _Contest:
    """One sensor's readings, and each run's prediction of them by the run's label."""

    readings: Instrument
    courses: dict[str, Course]

    @property
    def misfits(self) -> dict[str, float]:
        return {label: rms(course.misses(self.readings)) for label, course in self.courses.items()}

    @property
    def closest(self) -> str | None:
        """None if no run is clearly so."""
        misfits = self.misfits
        best, *others = sorted(misfits, key=lambda label: misfits[label])
        return best if others and misfits[others[0]] > (1 + _TIE) * misfits[best] else None


def add_readings(
    findings: Findings, runs: list[StudyRun], instruments: list[Instrument], case: Case
) -> None:
    contests = []
    for instrument in instruments:
        contest, warnings = _contest(instrument, runs, case)
        findings.warnings += warnings
        if len(contest.readings.days):
            findings.warnings += _doubts(contest)
            contests.append(contest)
    if not contests:
        return

    labels = list(contests[0].courses)
    findings.numbers["monitoring"], rows = {}, []
    for contest in contests:
        name, unit = contest.readings.name, contest.readings.measure.unit
        misfits, closest = contest.misfits, contest.closest
        findings.numbers["monitoring"][name] = {"unit": unit, "rmse": misfits, "closest": closest}
        cells = [number(misfit) for misfit in misfits.values()]
        rows.append([f"{name} ({unit})", *cells, closest or "too close to say"])

    winners = [contest.closest for contest in contests]
    wins = ", ".join(f"{label} for {winners.count(label)}" for label in labels if label in winners)
    findings.conclusions.insert(
        0, f"Of {len(contests)} sensors, the closest run is {wins or 'clear for none'}."
    )
    findings.add_pictures("Beside the readings", [_picture(each, runs) for each in contests])
    header = ["Sensor", *labels, "Closest"]
    findings.add_table("Root-mean-square misfit to the readings", header, rows)


def _contest(
    instrument: Instrument, runs: list[StudyRun], case: Case
) -> tuple[_Contest, list[str]]:
    """Every run is judged on the same readings. Gives too why the first leaves some out."""
    solved = {run.label: run.solved for run in runs if run.solved}
    courses = {label: predict(instrument, run) for label, run in solved.items()}
    checks = [comparable(instrument, courses[label], run, case) for label, run in solved.items()]
    usable_in_all = np.all([usable for usable, _ in checks], axis=0)
    _, reasons = checks[0]
    return _Contest(instrument.only(usable_in_all), courses), [each.message for each in reasons]


def _doubts(contest: _Contest) -> Iterator[str]:
    readings = contest.readings
    first_course = next(iter(contest.courses.values()))
    yield from (doubt.message for doubt in wrong_reference(readings, first_course))
    least_misfit = min(contest.misfits.values())
    if contest.closest and least_misfit > _NO_MATCH * rms(readings.values):
        miss = amount(least_misfit, readings.measure.unit)
        yield (
            f"No run comes near {readings.name}: the closest misses it by {miss}. "
            "Something other than β is amiss, so the ranking there says little."
        )


def _picture(contest: _Contest, runs: list[StudyRun]) -> Picture:
    """Against time; or for an inclinometer, against depth at its last survey."""
    readings, unit = contest.readings, contest.readings.measure.unit
    title = f"{readings.name}: {readings.given.target}"
    styles = {run.label: line_style(run.number - 1) for run in runs}
    survey = readings.only(readings.days == readings.days.max())
    if survey.depths is None:
        chart = Chart(title, "Day", unit)
        for label, course in contest.courses.items():
            chart.line(course.days, course.values[:, 0], label, *styles[label])
        chart.dots(readings.days, readings.values, "Readings", INK)
    else:
        chart = Chart(f"{title}, day {number(survey.days[0])}", unit, "Depth (m)")
        for label, course in contest.courses.items():
            chart.line(course.predictions(survey), survey.depths, label, *styles[label])
        chart.dots(survey.values, survey.depths, "Readings", INK)
        chart.axes.margins(x=0.05)
        chart.axes.invert_yaxis()
    return chart.picture()

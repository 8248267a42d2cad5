"""A study's runs beside the site's instruments."""

import numpy as np

from fem_heave.case import Case
from fem_heave.monitoring.misgivings import comparable, rms, wrong_reference
from fem_heave.monitoring.prediction import Course, predict
from fem_heave.monitoring.readings import Instrument
from fem_heave.studies.charts import Chart, Line, Panel
from fem_heave.studies.plan import Findings, Listing, Run, shown

# Misfits closer than this do not tell two runs apart.
_TIE = 0.05
# A misfit above this share of the readings themselves is no match at all.
_FAR = 0.5


def add_readings(findings: Findings, runs: list[Run], instruments: list[Instrument], case: Case) -> None:
    members = {run.variation.label: run.member for run in runs if not run.member.failure}
    sensors, rows, panels, closest = {}, [], [], []
    for instrument in instruments:
        courses = {label: predict(instrument, member) for label, member in members.items()}
        checks = [comparable(instrument, courses[label], member, case) for label, member in members.items()]
        findings.warnings += [misgiving.message for misgiving in checks[0][1]]
        # Every run is judged on the same readings.
        kept = instrument.only(np.all([usable for usable, _ in checks], axis=0))
        if not len(kept.days):
            continue
        findings.warnings += [misgiving.message for misgiving in wrong_reference(kept, next(iter(courses.values())))]
        misfits = {label: rms(course.at(kept.days, kept.depths) - kept.values) for label, course in courses.items()}
        best, *others = sorted(misfits, key=lambda label: misfits[label])
        clear = bool(others) and misfits[others[0]] > (1 + _TIE) * misfits[best]
        closest += [best] * clear
        unit = instrument.measure.unit
        if clear and misfits[best] > _FAR * rms(kept.values):
            findings.warnings.append(
                f"No run comes near {instrument.name}: the closest misses it by {shown(misfits[best])} {unit}. "
                "Something other than β is amiss, so the ranking there says little."
            )
        sensors[instrument.name] = {"unit": unit, "rmse": misfits, "closest": best if clear else None}
        rows.append(
            [f"{instrument.name} ({unit})", *map(shown, misfits.values()), best if clear else "too close to say"]
        )
        panels.append(_panel(kept, courses))
    if not sensors:
        return
    findings.figures["monitoring"] = sensors
    counts = [f"{label} for {closest.count(label)}" for label in members if label in closest]
    findings.conclusions.insert(
        0, f"Of {len(sensors)} sensors, the closest run is {', '.join(counts) or 'clear for none'}."
    )
    findings.listings.append(Listing("Root-mean-square misfit to the readings", ["Sensor", *members, "Closest"], rows))
    findings.charts.append(Chart("Beside the readings", panels))


def _panel(instrument: Instrument, courses: dict[str, Course]) -> Panel:
    """Against time; or for an inclinometer, against depth at its last survey."""
    title = f"{instrument.name}: {instrument.given.target} ({instrument.measure.unit})"
    if instrument.depths is None:
        lines = [Line(label, course.days, course.values[:, 0], "line") for label, course in courses.items()]
        return Panel("Day", title, [*lines, Line("Readings", instrument.days, instrument.values, "readings")])
    last = instrument.only(instrument.days == instrument.days.max())
    assert last.depths is not None
    lines = [Line(label, last.depths, course.at(last.days, last.depths), "line") for label, course in courses.items()]
    readings = Line("Readings", last.depths, last.values, "readings")
    return Panel("Depth (m)", f"{title}, day {last.days[0]:.4g}", [*lines, readings])

"""The digging day over all the samples, and the chance that the planned day is too early."""

from typing import Any

import numpy as np

from fem_heave.batch.milestones import DayBand, Milestone, deciding, milestones, shown_day
from fem_heave.report.words import NO_VALUE, number, percent
from fem_heave.results.summary import Summary
from fem_heave.studies.plan import Findings, StudyRun
from fem_heave.studies.uncertainty.statistics import chance_interval, percentiles

# The median, between the two percentiles that bound every figure of the study.
_SHARES = np.array([0.05, 0.5, 0.95])
_HEADER = ("Day", "Median", "5% to 95%", "Does not come in", "Planned", "Later than planned in")


def add_days(findings: Findings, runs: list[StudyRun]) -> None:
    """They are given whichever figures the study asks for."""
    summaries = [run.summary for run in runs if run.summary]
    findings.numbers["days"] = {}
    found = milestones(summaries)
    rows = [
        _add_day(findings, each, summaries, len(runs), each in deciding(found)) for each in found
    ]
    findings.add_table("Days", _HEADER, rows)


def _add_day(
    findings: Findings, milestone: Milestone, summaries: list[Summary], samples: int, is_told: bool
) -> list[str]:
    """Gives its row of the table. If it `is_told`, it is among the conclusions too."""
    days, solved = np.array([milestone.of(each) for each in summaries]), len(summaries)
    low, median, high = percentiles(days, _SHARES).tolist()
    band = DayBand(low, high, planned_day(milestone, summaries))
    never = int(np.isinf(days).sum())
    numbers: dict[str, Any] = {"median": median, **band.to_json(), "never_in": never}
    numbers["runs"] = solved
    findings.numbers["days"][milestone.name] = numbers
    row = [milestone.title, shown_day(median), band.in_words, f"{never} of {solved}"]

    plans = [milestone.planned(each) for each in summaries]
    if not any(plans):
        return [*row, NO_VALUE, NO_VALUE]
    late = sum(bool(plan and day > plan.day) for day, plan in zip(days, plans, strict=True))
    uncleared = sum(bool(plan and not plan.is_cleared) for plan in plans)
    least, most = chance_interval(uncleared, samples - solved, samples)
    numbers |= {"late_in": late, "not_cleared_in": uncleared, "not_cleared_interval": [least, most]}
    sentences = [
        f"{milestone.title}: median {shown_day(median)}; 5% to 95%: {band.in_words}.",
        f"It does not come by the end in {never} of {solved} runs." if never else "",
        band.about_plan,
        f"The day is later than planned in {late} of {solved} runs. The planned digging is not "
        f"cleared in {uncleared} (a chance of {percent(least)} to {percent(most)}, with 95% "
        "confidence).",
    ]
    if is_told:
        findings.conclusions.append(" ".join(filter(None, sentences)))
    planned = "varies" if band.planned_day is None else number(band.planned_day, 6)
    return [*row, planned, f"{late} of {solved}"]


def planned_day(milestone: Milestone, summaries: list[Summary]) -> float | None:
    """None unless it is the same in every run that plans to dig."""
    days = {plan.day for each in summaries if (plan := milestone.planned(each))}
    return days.pop() if len(days) == 1 else None

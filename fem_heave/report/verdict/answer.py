"""The first page: the verdicts, then the wall, the ground's movement, each structure, the warnings."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from fem_heave.report.blocks import Block, Cards, Heading, Pictures, Text
from fem_heave.report.pictures.wall_picture import wall_picture
from fem_heave.report.run import Run
from fem_heave.report.verdict import limits
from fem_heave.report.verdict.digging import statements
from fem_heave.report.verdict.headlines import Headline, headlines
from fem_heave.report.verdict.perimeter import perimeter_charts
from fem_heave.report.verdict.wall_limits import wall_limits
from fem_heave.report.words import Words, amount
from fem_heave.results.summary import REVISION, Progress, Summary
from fem_heave.results.warnings.harm import GRAVE

Card = tuple[str, str, str]  # label, figure and detail

_BANNERS = ("banner bad", "banner caution", "banner good")


def status(summary: Progress, say: Words) -> Iterator[Block]:
    days = {"day": say.day(summary.time_d), "duration": summary.duration_d}
    if summary.status == "failed":
        yield Text(say("failed", reason=summary.message, **days), "banner bad")
    elif summary.status == "incomplete":
        yield Text(say("incomplete", **days), "banner bad")
    if isinstance(summary, Summary) and summary.revision < REVISION:
        corrected = [say(f"corrected_after_{each}") for each in range(summary.revision, REVISION)]
        text = say.sentences([say("earlier_version"), *corrected])
        yield Text(text, "banner caution")


def answer(run: Run, say: Words, alarms: list[Block]) -> Iterator[Block]:
    """`alarms` are the management levels that the site's readings have reached."""
    for statement in statements(run.summary, say):
        yield from statement.blocks(say)
    by_urgency = sorted(run.verdicts(), key=lambda each: -each[1].governing.used)
    banners = [
        *(limits.banner(run, *each, say) for each in by_urgency),
        *limits.damage_banners(run.summary, say),
    ]
    failures = [each for each in run.summary.warnings if each.code == "accuracy_failed"]
    banners += [Text(say.warning(each), "banner bad") for each in failures[:1]]
    yield from sorted(banners, key=lambda banner: _BANNERS.index(banner.style))
    yield from alarms
    for title, group in groupby(headlines(run.summary), lambda each: _title(run, each, say)):
        own = list(group)
        yield from (Heading(title), Cards([_card(run, each, say) for each in own]))
        if own[0].subject == "wall":
            pictures = [wall_picture(run, say), *perimeter_charts(run.summary, say)]
            yield from [Pictures([each for each in pictures if each])] * any(pictures)
    if length := run.summary.length_m:
        yield Text(say("length_note", length=length), "note")
    elif run.case.mechanical and run.case.pipes and run.case.analysis.geometry == "plane_strain":
        yield Text(say("endless_note"), "note")
    if (yielded := run.peak("yielded_area_m2")).max:
        yield Text(say("yield_note", area=yielded.max, day=say.day(yielded.max_day)), "note")
    yield Text(say("accuracy_note" if run.summary.accuracy else "no_accuracy_note"), "note")
    yield from wall_limits(run.summary, say)
    if run.case.mechanical and (judged := [*limits.limits(run, say), *limits.unjudged(run, say)]):
        yield from (Heading(say("verdict")), *judged)
    yield Heading(say("warnings"))
    yield from _warnings(run, say)


def _title(run: Run, headline: Headline, say: Words) -> str:
    if headline.subject == "structure":
        return say("of_structure", name=headline.figure.place)
    if headline.subject == "wall" and not run.case.pipes:
        return say("of_frozen_ground")
    return say(f"of_{headline.subject}")


def _card(run: Run, headline: Headline, say: Words) -> Card:
    summary, day = run.summary, headline.day(run.summary)
    details = [headline.error(summary, say), "" if day is None else say.day(day)]
    if headline.figure.kind == "wall_thickness_m":
        course, section = run.course, headline.figure.place
        thickest = np.nan_to_num(course[f"{section}.wall_thickness_m"]).argmax()
        mean = amount(course[f"{section}.wall_temperature_C"][thickest], "°C")
        when = say.day(course["time_d"][thickest])
        details.append(say("mean_temperature", value=mean, day=when))
    details += headline.details(summary, say)
    return headline.label(say), headline.text(summary, say), say.clauses(details)


def _warnings(run: Run, say: Words) -> Iterator[Block]:
    notes = [each for each in run.summary.warnings if each.code == "data_file"]
    warnings = [each for each in run.summary.warnings if each.code != "data_file"]
    for each in warnings:
        yield Text(say.warning(each), "banner bad" if each.code in GRAVE else "banner caution")
    if not warnings:
        yield Text(say("no_warnings"))
    for each in notes:
        yield Text(say("data_note", note=say.warning(each)), "note")

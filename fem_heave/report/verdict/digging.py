"""The verdict on excavation in words. It heads both the console and the report."""

from collections.abc import Iterator
from dataclasses import dataclass

from fem_heave.report.blocks import Text
from fem_heave.report.words import Words, amount, point
from fem_heave.results.assess.bands import digging_in_doubt, limits_in_doubt
from fem_heave.results.summary import Digging, Summary, WallVerdict

# These follow from the digging that the case plans. The wall's own conditions hold for any day.
_OF_PLANNED_DAY = ("core_pressure", "factor", "creep")


@dataclass(frozen=True)
class Statement:
    verdict: str
    style: str  # "good", "caution" or "bad"
    reasons: list[str]  # each obstacle or doubt
    facts: list[str]

    def blocks(self, say: Words) -> Iterator[Text]:
        yield Text(self.verdict, f"banner verdict {self.style}")
        yield from (Text(each, f"banner reason {self.style}") for each in self.reasons)
        if self.facts:
            yield Text(say.sentences(self.facts), "banner")


def statements(summary: Summary, say: Words) -> list[Statement]:
    """One for the site. With no planned opening, one for each section that has limits."""
    if digging := summary.verdict.digging:
        return [_of_site(summary, digging, say)]
    return [_of_section(summary, name, each, say) for name, each in summary.verdict.walls.items()]


def _of_site(summary: Summary, digging: Digging, say: Words) -> Statement:
    starts = sorted({each.needed_days[0] for each in digging.openings.values()})
    planned = say.joined([say.day(day) for day in starts])
    doubts = _doubts(summary, [*digging.openings, *summary.verdict.walls], say)
    doubts += [say("digging_day_in_band")] * digging_in_doubt(summary)
    style = "bad" if not digging.is_cleared else "caution" if doubts else "good"
    reasons = [*map(say.warning, digging.findings), *_weakest_soil(summary, digging, say)]
    return Statement(
        say("digging_cleared" if digging.is_cleared else "digging_not_cleared", day=planned),
        style,
        reasons + doubts,
        [*_days(digging, say), *_weakest(digging, say), *_scope(digging, planned, say)],
    )


def _doubts(summary: Summary, places: list[str], say: Words) -> list[str]:
    if any(each.code == "accuracy_failed" for each in summary.warnings):
        return [say("wall_accuracy_failed")]
    limits = dict.fromkeys(name for place in places for name in limits_in_doubt(summary, place))
    return [say("within_band", limit=say.term(name)) for name in limits]


def _weakest_soil(summary: Summary, digging: Digging, say: Words) -> Iterator[str]:
    """More freezing would not mend a factor that the frozen ground has no part in."""
    days = [each.values["day"] for each in digging.findings if each.values["obstacle"] == "factor"]
    if any(each.day in days and each.spares_frozen_ground for each in summary.safety):
        yield say("factor_of_unfrozen")


def _days(digging: Digging, say: Words) -> Iterator[str]:
    for name, opening in digging.openings.items():
        ready, until = say.day(opening.ready_day), say.day(opening.ready_until_day)
        if opening.may_dig_day == 0 and opening.ready_until_day is None:  # it waits for no wall
            continue
        if opening.ready_day is None:
            yield say("wall_never_ready", name=name)
        elif opening.ready_until_day is None:
            yield say("wall_ready_from", name=name, day=ready)
        else:
            yield say("wall_ready_between", name=name, day=ready, until=until)
        if opening.ready_day is not None and opening.may_dig_day is None:
            yield say("wall_lapses")
    if digging.needs_only_time and not digging.is_cleared:
        wording = "dig_later" if len(digging.openings) == 1 else "dig_all_later"
        yield say(wording, day=say.day(digging.may_dig_day))


def _weakest(digging: Digging, say: Words) -> Iterator[str]:
    if (weakest := digging.weakest) and weakest.thickness_m:
        yield say(
            "weakest_place",
            point=point(*weakest.at),
            day=say.day(weakest.day),
            thickness=amount(weakest.thickness_m, "m"),
            temperature=amount(weakest.temperature_C, "°C"),
        )
    whole, per_metre = digging.inflow_m3_per_d, digging.inflow_m3_per_d_per_m
    if whole or per_metre:
        flow = amount(whole, "m³/d") if whole else amount(per_metre, "m³/d/m")
        yield say("inflow_is", value=flow)


def _scope(digging: Digging, planned: str, say: Words) -> Iterator[str]:
    """The day must not be taken to vouch for what was found on another, or not at all."""
    limits = {
        name
        for each in digging.openings.values()
        for name, limit in each.limits.items()
        if limit.value is not None
    }
    if judged := [say.term(name) for name in _OF_PLANNED_DAY if name in limits]:
        yield say("wall_as_planned", limits=say.joined(judged), day=planned)
    yield from (say(f"unchecked_{name}") for name in digging.unchecked)


def _of_section(summary: Summary, name: str, verdict: WallVerdict, say: Words) -> Statement:
    if verdict.needed_days:  # stored before the site had a verdict of its own
        stored = "stored_cleared" if verdict.is_met else "stored_not_cleared"
        facts = [say(stored, day=say.day(verdict.needed_days[0]))]
        if verdict.may_dig_day is not None:
            facts.append(say("stored_day", day=say.day(verdict.may_dig_day)))
        return Statement(say("digging_outdated", name=name), "bad", [], facts)
    doubts = _doubts(summary, [name], say)
    unjudged = [say.term(limit) for limit, each in verdict.limits.items() if each.value is None]
    reasons = [say("line_unjudged", limits=say.joined(unjudged))] if unjudged else []
    facts = [say("no_excavation")]
    if summary.status != "complete":
        return Statement(say("line_unfinished", name=name), "caution", [], facts)
    if verdict.ready_day is None:
        return Statement(say("line_never_ready", name=name), "bad", doubts, facts)
    if verdict.ready_until_day is not None:
        facts.insert(0, say("line_ready_until", day=say.day(verdict.ready_until_day)))
    text = say("line_ready", name=name, day=say.day(verdict.ready_day))
    return Statement(
        text, "good" if verdict.is_met and not doubts else "caution", reasons + doubts, facts
    )

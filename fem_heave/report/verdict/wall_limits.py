"""The table of the frozen wall's limits, round each opening and on each section."""

from collections.abc import Iterator

from fem_heave.case.site.allowable import GREATEST_FACTOR
from fem_heave.report.blocks import Block, Heading, Table, Text
from fem_heave.report.words import NO_VALUE, Words, amount, rounded_error
from fem_heave.results.assess.bands import wall_figures
from fem_heave.results.summary import Band, Safety, Summary, WallLimit


def factor_text(safety: Safety, say: Words) -> str:
    return _factor(safety.factor, safety.is_lower_bound, say)


def _factor(value: float, is_lower_bound: bool, say: Words) -> str:
    return say("at_least", value=value) if is_lower_bound else f"{value:.2f}"


def wall_limits(summary: Summary, say: Words) -> Iterator[Block]:
    openings, walls = summary.verdict.openings, summary.verdict.walls
    rows = [
        [
            say("round_opening" if is_round else "on_section", name=place, limit=say.term(name)),
            *_cells(name, limit, summary.accuracy.get(figure), say),
        ]
        for place, is_round, name, limit, figure in wall_figures(summary)
    ]
    if not rows:
        return
    yield Heading(say("wall_limits"))
    yield Table(say.header("limit required found when rule"), rows)
    spans = {
        name: each.needed_days for name, each in (openings or walls).items() if each.needed_days
    }
    if spans:
        days = {name: say("days_range", low=low, high=high) for name, (low, high) in spans.items()}
        if len(set(days.values())) > 1:
            days = {name: f"{span} ({name})" for name, span in days.items()}
        yield Text(say("wall_worst_note", days=say.listed(dict.fromkeys(days.values()))), "note")
    else:
        yield Text(say("wall_best_note"), "note")
    if summary.status != "complete":
        yield Text(say("so_far", day=say.day(summary.time_d)), "banner caution")


def _cells(name: str, limit: WallLimit, band: Band | None, say: Words) -> list[str]:
    required = required_text(name, amount(limit.required, limit.unit), say)
    value = limit.shown_value
    if value is None:
        return [required, NO_VALUE, NO_VALUE, say("no_figure")]
    found = amount(value, limit.unit)
    is_lower_bound = name == "factor" and value >= GREATEST_FACTOR
    if name == "factor":
        found = _factor(value, is_lower_bound, say)
    if band and band.error and not is_lower_bound:
        found += f" ±\u00a0{amount(rounded_error(band.error), limit.unit)}"
    return [required, found, say.day(limit.day), say("met" if limit.is_met else "not_met")]


def required_text(name: str, value: str, say: Words) -> str:
    return say("at_least" if name in ("thickness", "factor", "uplift") else "at_most", value=value)

"""The verdict and the few figures that `run` prints."""

import textwrap
from collections.abc import Iterator

from fem_heave.report.verdict import headlines as shared
from fem_heave.report.verdict.digging import statements
from fem_heave.report.verdict.limits import damage_without_limits, reservations_on
from fem_heave.report.words import Words, amount
from fem_heave.results.summary import Summary, Verdict

Row = tuple[str, str]

_LEVELS = {
    "none": "below the first level",
    "first_level": "first level (caution)",
    "second_level": "second level (act)",
}
# Columns. A terminal is seldom narrower, and a longer line is hard to read.
_WIDTH = 110
# What is typed, and found by a search, in place of what is set in a page.
_PLAIN = str.maketrans({"−": "-", "\u00a0": " "})


def headlines(summary: Summary) -> list[str]:
    rows = list(_rows(summary, Words()))
    width = max(len(label) for label, _ in rows)
    title = f"{summary.title or 'Results'}, to day {summary.time_d:g}"
    figures = [f"  {label:<{width}}  {text}" for label, text in rows]
    return [title, *(line.translate(_PLAIN) for line in (*_verdict(summary, Words()), *figures))]


def _verdict(summary: Summary, say: Words) -> Iterator[str]:
    found = statements(summary, say)
    for statement in found:
        yield from ("", statement.verdict)
        for mark, sentences in (("-", statement.reasons), (" ", statement.facts)):
            for sentence in sentences:
                yield textwrap.fill(
                    sentence, _WIDTH, initial_indent=f"  {mark} ", subsequent_indent="    "
                )
    yield from [""] * bool(found)


def _rows(summary: Summary, say: Words) -> Iterator[Row]:
    for headline in shared.headlines(summary):
        text = f"{headline.text(summary, say)} {headline.error(summary, say)}".rstrip()
        day = headline.day(summary)
        if day is not None:
            text += f" on {say.day(day)}"
        yield headline.label(say), "; ".join([text, *headline.details(summary, say)])
    for name, pipes in summary.pipes.items():
        unit = "kW/m" if pipes.per_metre else "kW"
        yield f"Maximum cooling load ({name}), daily mean", amount(pipes.peak_heat_rate / 1e3, unit)
    for name, verdict in summary.verdict.by_place():
        yield f"Limits of {name}", _of_verdict(verdict, say)
        yield from (("", sentence) for sentence in reservations_on(summary, name, verdict, say))
    for name, sentences in damage_without_limits(summary, say):
        yield f"Limits of {name}", "none is set"
        yield from (("", sentence) for sentence in sentences)


def _of_verdict(verdict: Verdict, say: Words) -> str:
    state = _LEVELS.get(verdict.level) or f"EXCEEDED on day {verdict.day:.3g}"
    return f"{say.term(verdict.governs)} governs, at {verdict.governing.used:.0%}: {state}"

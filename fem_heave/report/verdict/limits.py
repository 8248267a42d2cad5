"""The verdict on each limit of a structure, a strut or a surface, and what to watch on site."""

from collections.abc import Iterator

from fem_heave.case.length import finite
from fem_heave.report.blocks import Block, Table, Text
from fem_heave.report.run import Run
from fem_heave.report.words import Words, amount, gradient, percent, rounded_error
from fem_heave.results.assess.bands import figure_of, limits_in_doubt
from fem_heave.results.summary import LEVELS, Level, Limit, Summary, Verdict, Watch

LEVEL_STYLES = {"none": "good", "first_level": "caution", "second_level": "bad", "limit": "bad"}
_STRUCTURE_LIMITS = {
    "pressure": "kPa",
    "displacement": "mm",
    "tension": "kPa",
    "compression": "kPa",
}
# mm. A survey of a tunnel resolves no less.
_LEAST_MEASURABLE = 1.0
# Of the share of a limit that is used. Less is the solver's round-off.
_SHARE_DECIMALS = 4


def banner(run: Run, place: str, verdict: Verdict, say: Words) -> Text:
    level, limit = verdict.level, verdict.governing
    text = say(
        f"verdict_{level}",
        place=say.place(place),
        limit=say.term(verdict.governs),
        used=percent(limit.used),
        day=say.day(limit.day_of(level)),
    )
    reservations = reservations_on(run.summary, place, verdict, say)
    if not run.results.complete:
        reservations.append(say("so_far", day=say.day(run.summary.time_d)))
    style = "caution" if level == "none" and reservations else LEVEL_STYLES[level]
    return Text(say.sentences([text, *reservations]), f"banner {style}")


def reservations_on(summary: Summary, place: str, verdict: Verdict, say: Words) -> list[str]:
    """What the limit that governs leaves unsaid."""
    # A strut or an edge may have a structure's name.
    is_structure = summary.verdict.structures.get(place) is verdict
    return [
        *_also_exceeded(verdict, say),
        *(_damage(summary, say).get(place, []) if is_structure else []),
        *_doubts(summary, place, verdict, say),
    ]


def _also_exceeded(verdict: Verdict, say: Words) -> Iterator[str]:
    for name, limit in verdict.also_exceeded.items():
        day, used = say.day(limit.limit_day), percent(limit.used)
        yield say("also_exceeded", limit=say.term(name), day=day, used=used)


def _damage(summary: Summary, say: Words) -> dict[str, list[str]]:
    """Of each structure that is beyond a strength, which it may be within all its limits."""
    sentences: dict[str, list[str]] = {}
    for warning in summary.warnings:
        if warning.code in ("cracks", "adfreeze"):
            sentence = say(f"verdict_{warning.code}")
            sentences.setdefault(warning.values["structure"], []).append(sentence)
    return sentences


def damage_without_limits(summary: Summary, say: Words) -> Iterator[tuple[str, list[str]]]:
    """Of the structures that have no other verdict."""
    for name, sentences in _damage(summary, say).items():
        if name not in summary.verdict.structures:
            yield name, sentences


def damage_banners(summary: Summary, say: Words) -> Iterator[Text]:
    for name, sentences in damage_without_limits(summary, say):
        text = say.sentences([say("verdict_unset", place=name), *sentences])
        yield Text(text, "banner caution")


def _doubts(summary: Summary, place: str, verdict: Verdict, say: Words) -> Iterator[str]:
    """Why a limit may be on its other side."""
    for name, limit in verdict.limits.items():
        if limit.turns_on_length:
            yield say("between_lengths", limit=say.term(name))
    for name in limits_in_doubt(summary, place):
        yield say("within_band", limit=say.term(name))


def limits(run: Run, say: Words) -> Iterator[Block]:
    rows = [
        [
            f"{say.place(place)}: {say.term(name)}",
            limit_amount(limit.allowed, limit.unit),
            _peak(run.summary, limit, say),
            percent(round(limit.used, _SHARE_DECIMALS)),
            *(_reached(verdict, limit, level, say) for level in LEVELS),
        ]
        for place, verdict in run.verdicts()
        for name, limit in verdict.limits.items()
    ]
    if not rows:
        if not run.case.wall_limits:
            yield Text(say("no_limits"))
        return
    yield Table(
        say.header("limit allowed peak used first_reached second_reached limit_reached"), rows
    )
    for place, verdict in run.verdicts():
        for watch in verdict.watches:
            yield Text(_watch(place, watch, say), "banner")
    names = [name for _, verdict in run.verdicts() for name in verdict.limits]
    has_totals = any(name.startswith("total_") or name == "force" for name in names)
    notes = say.header("limits_note totals_note" if has_totals else "limits_note")
    yield Text(say.sentences(notes), "note")


def _peak(summary: Summary, limit: Limit, say: Words) -> str:
    def shown(peak: float) -> str:
        is_round_off = round(peak / limit.allowed, _SHARE_DECIMALS) == 0
        return limit_amount(0.0 if is_round_off else peak, limit.unit)

    value = shown(limit.peak)
    if (band := summary.accuracy.get(figure_of(limit).name)) and band.error:
        value += f" ±\u00a0{limit_amount(rounded_error(band.error), limit.unit)}"
    if limit.endless_peak is None:
        return value
    return say("limit_endless", value=value, endless=shown(limit.endless_peak))


def limit_amount(value: float, unit: str) -> str:
    """A limit with no unit is a slope or a tilt."""
    return amount(value, unit) if unit else gradient(value)


def _reached(verdict: Verdict, limit: Limit, level: Level, say: Words) -> str:
    day = limit.day_of(level)
    if day is None:
        return say("not_reached")
    share = "" if level == "limit" else f" ({percent(verdict.share_of(level))})"
    return say.day(day) + share


def _watch(place: str, watch: Watch, say: Words) -> str:
    sentences = [
        say(
            f"watch_{watch.measure}",
            place=place,
            limit=say.term(watch.limit),
            displacement=amount(watch.displacement_mm, "mm"),
            first_level=amount(watch.first_level_mm, "mm"),
            second_level=amount(watch.second_level_mm, "mm"),
        )
    ]
    if watch.extrapolated:
        sentences.append(say("extrapolated"))
    if watch.measure == "distortion" and watch.first_level_mm < _LEAST_MEASURABLE:
        sentences.append(say("too_small_to_survey"))
    return " ".join(sentences)


def unjudged(run: Run, say: Words) -> Iterator[Block]:
    """A structure within the limits that were set may be failing by one that was not."""
    for name in run.names("structures"):
        verdict = run.summary.verdict.structures.get(name)
        peaks = []
        for limit, unit in _STRUCTURE_LIMITS.items():
            column = f"{name}.{limit}_max_{unit}"
            peak = run.peak(finite(column) if run.summary.length_m else column).max
            if peak and not (verdict and {limit, f"total_{limit}"} & set(verdict.limits)):
                peaks.append(f"{say.term(limit)} {amount(peak, unit)}")
        if peaks:
            yield Text(say("unjudged", name=name, peaks=say.listed(peaks)), "banner caution")

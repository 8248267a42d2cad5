"""What the client asks first: the headline figures, the verdict against each limit, and the warnings."""

from collections.abc import Iterator
from typing import Any

from fem_heave.report.blocks import Block, Cards, Heading, Table, Text
from fem_heave.report.run import Run
from fem_heave.report.words import Words, amount, percent

LEVEL_STYLES = {"none": "good", "first_level": "caution", "second_level": "bad", "limit": "bad"}


def status(run: Run, say: Words) -> Iterator[Block]:
    summary = run.summary
    if not run.results.complete:
        days = {"day": say.day(summary["time_d"]), "duration": summary["duration_d"]}
        failed = summary["status"] == "failed"
        yield Text(
            say("failed", reason=summary["message"], **days) if failed else say("incomplete", **days), "banner bad"
        )


def answer(run: Run, say: Words, alarms: list[Block]) -> Iterator[Block]:
    """`alarms` are the management levels that the site's readings have reached."""
    yield from (_headline(run, place, verdict, say) for place, verdict in run.verdicts())
    yield from alarms
    yield Cards([*_walls(run, say), *_movements(run, say)])
    if run.case.mechanical:
        yield Heading(say("verdict"))
        yield from _limits(run, say)
        yield from _unjudged(run, say)
    yield Heading(say("warnings"))
    doubts = [each for each in run.summary["warnings"] if each["code"] != "data_file"]
    for each in doubts:
        yield Text(say.warning(each), "banner bad" if each["code"] in ("limit", "balance") else "banner caution")
    if not doubts:
        yield Text(say("no_warnings"))
    for each in run.summary["warnings"]:
        if each["code"] == "data_file":
            yield Text(say("data_note", note=say.warning(each)), "note")


def _headline(run: Run, place: str, verdict: dict[str, Any], say: Words) -> Text:
    level, limit = verdict["level"], verdict["limits"][verdict["governs"]]
    text = say(
        f"verdict_{level}",
        place=say.place(place),
        limit=say.term(verdict["governs"]),
        used=percent(limit["used"]),
        day=say.day(limit.get(f"{level}_day")),
    )
    if run.results.complete:
        return Text(text, f"banner {LEVEL_STYLES[level]}")
    # A run that stopped early cannot say that all is well.
    style = "caution" if level == "none" else LEVEL_STYLES[level]
    return Text(f"{text} {say('so_far', day=say.day(run.summary['time_d']))}", f"banner {style}")


def _walls(run: Run, say: Words) -> Iterator[tuple[str, str, str]]:
    for name, pipes in run.summary["pipes"].items():
        if not (wall := pipes["wall"]):
            continue
        if wall["closed_day"] is None:
            yield say("closure", name=name), say("not_closed"), say("by_day", day=say.day(run.summary["time_d"]))
        else:
            reopened = "" if wall["reopened_day"] is None else say("reopened", day=say.day(wall["reopened_day"]))
            yield say("closure", name=name), say.day(wall["closed_day"]), reopened
    for name in run.names("sections"):
        yield from _peak(run, say, say("thickness_peak", name=name), f"{name}.wall_thickness_m", "m")
    yield from _peak(run, say, say("area_peak"), "frozen_area_m2", "m²")


def _movements(run: Run, say: Words) -> Iterator[tuple[str, str, str]]:
    for name in run.surfaces:
        label = say("inward_peak" if name.endswith(".face") else "heave_peak", name=say.place(name))
        yield from _peak(run, say, label, f"{name}.heave_max_mm", "mm")
        (rise, _), (fall, day) = run.peak(f"{name}.heave_max_mm"), run.peak(f"{name}.heave_min_mm", "min")
        # The slight dip beside a heaving surface is no headline, but one that ends below its start is.
        notable = 0.1 * (rise or 0) if (run.summary["final"][f"{name}.heave_mean_mm"] or 0) >= 0 else 0
        if not name.endswith(".face") and fall is not None and -fall > max(notable, 1e-3):
            yield say("settlement_peak", name=say.place(name)), amount(-fall, "mm"), say.day(day)
    for name in run.names("structures"):
        yield from _peak(run, say, say("pressure_peak", name=name), f"{name}.pressure_max_kPa", "kPa")
        yield from _peak(run, say, say("movement_peak", name=name), f"{name}.displacement_max_mm", "mm")


def _peak(run: Run, say: Words, label: str, column: str, unit: str) -> Iterator[tuple[str, str, str]]:
    (value, day), last = run.peak(column), run.summary["final"].get(column)
    if value is not None:
        fell = last is not None and abs(last - value) > 0.01 * abs(value)
        detail = say("at_end", day=say.day(day), value=amount(last, unit)) if fell else say.day(day)
        yield label, amount(value, unit), detail if value else ""


def _limits(run: Run, say: Words) -> Iterator[Block]:
    rows = [
        [
            f"{say.place(place)}: {say.term(name)}",
            amount(limit["allowed"], limit["unit"]),
            amount(limit["peak"], limit["unit"]),
            percent(limit["used"]),
            *(_reached(limit[f"{level}_day"], verdict.get(level), say) for level in list(LEVEL_STYLES)[1:]),
        ]
        for place, verdict in run.verdicts()
        for name, limit in verdict["limits"].items()
    ]
    if not rows:
        yield Text(say("no_limits"))
        return
    yield Table(say.header("limit allowed peak used first_reached second_reached limit_reached"), rows)
    for place, verdict in run.verdicts():
        if watch := verdict.get("watch"):
            levels = {
                name: amount(watch[f"{name}_mm"], "mm") for name in ("displacement", "first_level", "second_level")
            }
            text = say("watch", place=place, limit=say.term(watch["limit"]), **levels)
            yield Text(f"{text} {say('extrapolated')}" if watch["extrapolated"] else text, "banner")
    yield Text(say("limits_note"), "note")


def _unjudged(run: Run, say: Words) -> Iterator[Block]:
    """A structure within the limits that were set may be failing by one that was not."""
    for name in run.names("structures"):
        judged = run.summary["verdict"]["structures"].get(name, {}).get("limits", ())
        peaks = [
            f"{say.term(limit)} {amount(peak, unit)}"
            for limit, unit in (("pressure", "kPa"), ("displacement", "mm"), ("tension", "kPa"), ("compression", "kPa"))
            if limit not in judged and (peak := run.peak(f"{name}.{limit}_max_{unit}")[0])
        ]
        if peaks:
            yield Text(say("unjudged", name=name, peaks=say.listed(peaks)), "banner caution")


def _reached(day: float | None, share: float | None, say: Words) -> str:
    if day is None:
        return say("not_reached")
    return say.day(day) + ("" if share is None else f" ({percent(share)})")

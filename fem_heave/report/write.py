"""Puts the report together, and writes it into its results folder."""

import os
from datetime import datetime
from pathlib import Path

from fem_heave import drawing
from fem_heave.errors import InputError
from fem_heave.report.blocks import Block, Text
from fem_heave.report.details.balances import balances
from fem_heave.report.details.findings import findings
from fem_heave.report.details.finite_length import finite_length
from fem_heave.report.details.histories import histories
from fem_heave.report.details.monitoring import monitoring
from fem_heave.report.details.profiles import sections, surfaces
from fem_heave.report.details.structures import structures
from fem_heave.report.details.struts import struts
from fem_heave.report.hand_methods.cross_check import cross_check
from fem_heave.report.inputs.conditions import conditions
from fem_heave.report.page import render
from fem_heave.report.pictures.slider import field_pictures
from fem_heave.report.run import Run
from fem_heave.report.verdict.answer import answer, status
from fem_heave.report.verdict.safety import safety
from fem_heave.report.words import Words
from fem_heave.results import open_results
from fem_heave.results.store.folder import Folder
from fem_heave.results.store.reader import typed_summary
from fem_heave.results.summary import Summary

REPORT = "report.html"


def write_report(folder: str | os.PathLike[str], lang: str = "en") -> Path:
    """Write `report.html` into a results folder, in English ("en") or Japanese ("ja"), and give its path."""
    say, path = Words(lang), open_results(folder).folder
    with Folder(path) as locked:
        locked.check_free(REPORT)
        # Opened again, now that no run can be changing it.
        run = Run(open_results(path))
        page = _page(run, say)
        try:
            if run.results.summary["output_days"]:
                run.stored.complete_migration(locked)
            locked.write(REPORT, page)
        except OSError as error:
            raise InputError(
                f"{path / REPORT}: cannot be written ({error.strerror}). Make room, and try again."
            ) from None
    return path / REPORT


def _page(run: Run, say: Words) -> str:
    summary = typed_summary(run.results)
    top, chapters = list(status(summary, say)), dict[str, list[Block]]()
    if summary.output_days:
        if not run.stored.is_as_solved:
            caution = "inputs_unreadable" if run.stored.refusal else "inputs_read_again"
            top.append(Text(say(caution, reason=run.stored.refusal), "banner caution"))
        with drawing.style():
            compared, alarms = monitoring(run, say)
            parts = (
                field_pictures,
                finite_length,
                surfaces,
                structures,
                struts,
                safety,
                histories,
                sections,
                findings,
                cross_check,
            )
            chapters = {
                "answer": list(answer(run, say, alarms)),
                "results": [block for part in parts for block in part(run, say)],
                "monitoring": compared,
                "conditions": list(conditions(run, say)),
                "balances": list(balances(run, say)),
            }
    else:
        top.append(Text(say("no_outputs")))
    facts = []
    if isinstance(summary, Summary):
        facts.append(say.term(summary.method))
        if summary.method != "thermal" or summary.geometry == "axisymmetric":
            facts.append(say.term(summary.geometry))
    return render(
        "report.html",
        lang=say.lang,
        title=summary.title or say("untitled"),
        subtitle=say("subtitle", facts=say.listed([*facts, say("days", days=summary.duration_d)])),
        top=top,
        chapters=[(name, say(f"chapter_{name}"), blocks) for name, blocks in chapters.items()],
        footer=say("footer", date=f"{datetime.now().astimezone():%Y-%m-%d %H:%M}"),
    )

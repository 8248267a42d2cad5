"""The case that a run solved, perhaps with the monitoring of a newer one."""

from collections.abc import Iterator
from pathlib import Path

from fem_heave.case import Case, load_case
from fem_heave.case.changes import SOLUTION, changed_tables, fingerprint, fingerprints
from fem_heave.case.site.monitoring import find_target
from fem_heave.results import Results
from fem_heave.results.store.reader import summary_of
from fem_heave.results.store.stored_case import load_stored_case
from fem_heave.results.summary import Notice
from fem_heave.results.warnings.notices import comparison_notice


def case_of_run(results: Results, newer_case: Path | None) -> tuple[Case, list[Notice]]:
    ran = load_stored_case(results.folder, summary_of(results).revision, with_monitoring=True).case
    if newer_case is None:
        return ran, []
    newer = load_case(newer_case)
    if mistakes := list(dict.fromkeys(_moved_places(ran, newer))):
        raise newer.refusal(*mistakes)
    if ran.analysis.start and newer.analysis.start != ran.analysis.start:
        raise newer.refusal(
            f"analysis.start: the run began on {ran.analysis.start}. Restore that, or run again."
        )
    changed = changed_tables(fingerprints(ran, SOLUTION), fingerprints(newer, SOLUTION))
    notice = comparison_notice("changed", path=str(newer_case), tables=", ".join(changed))
    return newer, [notice] if changed else []


def _moved_places(ran: Case, newer: Case) -> Iterator[str]:
    sensors = (sensor for table in newer.monitoring for sensor in table.columns.values())
    for target in (find_target(newer, sensor.target) for sensor in sensors):
        if target.table not in ("probes", "sections"):
            continue
        then, now = (
            {each.name: fingerprint(each, SOLUTION) for each in getattr(case, target.table)}
            for case in (ran, newer)
        )
        if then.get(target.place) != now[target.place]:
            what = "has changed since the run" if target.place in then else "was not in the run"
            yield f"{target.table}.{target.place}: {what}, which has no results there. Run the case again."

"""What a worker does with a task, and what the pool asks of its workers."""

import threading
from collections import defaultdict
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from fem_heave.analysis.in_memory import solve
from fem_heave.analysis.initial.stress_at_rest import check_clay
from fem_heave.analysis.meshing import build_mesh
from fem_heave.analysis.stepping.course import HeatCache
from fem_heave.batch.installation import installation
from fem_heave.batch.result import Columns, FailedRun, RunResult, SolvedRun, stacked
from fem_heave.batch.task import KeyedTasks, Task
from fem_heave.case import Case
from fem_heave.errors import FemHeaveError
from fem_heave.mesh.checks.meshed import check_stages
from fem_heave.mesh.stage import stages
from fem_heave.results.measure.gauge import Reading
from fem_heave.results.snapshot import Snapshot

_latest_heat = threading.local()


class Workers(Protocol):
    def run(self, tasks: KeyedTasks) -> Iterator[tuple[str, RunResult]]:
        """Each task's result under the task's key, as it finishes."""

    def close(self) -> None: ...


class InProcess:
    """One run after another, in this process."""

    def run(self, tasks: KeyedTasks) -> Iterator[tuple[str, RunResult]]:
        return ((key, run_task(task)) for key, task in tasks)

    def close(self) -> None:
        """There is nothing to stop."""


def run_task(task: Task) -> RunResult:
    """Whatever goes wrong becomes a failed run: one bad run must not cost the others."""
    # The result is cached as that of the sender's installation.
    for name, wanted in task.installation.items():
        found = installation().get(name)
        if found != wanted:
            return FailedRun(f"A worker has {name} {found}. Install {wanted} on every worker.")
    try:
        with task.unpacked() as case:
            return _solve(task, case)
    except FemHeaveError as error:
        return FailedRun(str(error))
    except Exception as error:
        return FailedRun(f"The run stopped on an unexpected {type(error).__name__}: {error}")


def _solve(task: Task, case: Case) -> SolvedRun:
    if task.mesh:  # it was made, and checked, for another case
        check_stages(case, stages(case, task.mesh))
        check_clay(case, task.mesh)
    mesh = task.mesh or build_mesh(case)
    steps_by_place: dict[tuple[str, str], list[Columns]] = defaultdict(list)

    def keep_profiles(_: Snapshot, reading: Reading) -> None:
        for place, profile in reading.profiles.items():
            days = np.full(len(next(iter(profile.values()))), reading.figures["time_d"])
            steps_by_place[place].append({"time_d": days, **profile})

    each_step = keep_profiles if task.keeps_profiles else None
    outcome = solve(case, mesh, _heat_cache(task.heat_key), each_step)
    profiles = {place: stacked(steps) for place, steps in steps_by_place.items()}
    return SolvedRun(outcome.summary, outcome.steps, profiles)


def _heat_cache(key: str | None) -> HeatCache | None:
    """A thread keeps only its latest thermal solution: tasks that share one come together."""
    if key is None or key != getattr(_latest_heat, "key", None):
        _latest_heat.key = key
        _latest_heat.cache = {} if key else None
    cache: HeatCache | None = _latest_heat.cache
    return cache

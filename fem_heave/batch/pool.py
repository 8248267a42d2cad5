"""Runs variations of a case: on every core or on a cluster, and never the same one twice."""

import functools
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

from fem_heave.analysis.meshing import build_mesh
from fem_heave.batch.cache import RunCache
from fem_heave.batch.cluster import Cluster
from fem_heave.batch.digests import digest, mesh_digest
from fem_heave.batch.processes import Processes, core_count
from fem_heave.batch.result import FailedRun, RunResult, SolvedRun
from fem_heave.batch.task import KeyedTasks, Task
from fem_heave.batch.worker import InProcess, Workers
from fem_heave.case import Case
from fem_heave.case.limits import MESH_FILE_BYTES
from fem_heave.case.load import build_case
from fem_heave.errors import InputError
from fem_heave.mesh.model import Mesh
from fem_heave.readers.text import read_bytes

Overrides = Mapping[str, Any]


class Pool:
    """Use it in a `with`: its workers stay up from one batch to the next.

    `profiles` keeps the profiles along sections, edges and structures at every step. `mesh` fixes
    one mesh for every run: a change of thermal constants then moves the results smoothly, and a
    change of geometry has no effect.
    """

    def __init__(
        self,
        case: Case,
        cache: RunCache | None = None,
        *,
        jobs: int | None = None,
        scheduler: str | None = None,
        mesh: Mesh | None = None,
        profiles: bool = False,
    ) -> None:
        self._case = case
        self._cache = cache
        self._profiles = profiles
        self._fixed_mesh = _bare(mesh) if mesh else None
        self._fixed_mesh_digest = mesh_digest(mesh) if mesh else None
        self._latest_mesh: dict[str, Mesh | None] = {}  # by thermal key
        self._read = functools.cache(functools.partial(read_bytes, limit=MESH_FILE_BYTES))
        self._workers = _workers(jobs, scheduler)
        self.solved = 0  # how many runs were made
        self.resumed = 0  # how many were found in the cache

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._workers.close()

    def run(
        self, variations: Sequence[Overrides], progress: Callable[[float], None] | None = None
    ) -> list[RunResult]:
        """A result for each variation, in order. One that is no valid case is a failed run."""
        keys: list[str] = []
        results: dict[str, RunResult] = {}
        waiting: dict[str, Task] = {}
        for overrides in variations:
            key, found = self._look_up(overrides)
            if isinstance(found, Task):
                waiting[key] = found
            else:
                results[key] = found
                self.resumed += isinstance(found, SolvedRun)
            keys.append(key)

        total = len(results) + len(waiting)
        if progress and total:
            progress(len(results) / total)
        for key, result in self._workers.run(self._with_meshes(waiting)):
            results[key] = result
            self.solved += 1
            # A failure is not kept: its cause may have gone by the next try.
            if self._cache and isinstance(result, SolvedRun):
                self._cache.put(key, result)
            if progress:
                progress(len(results) / total)
        return [results[key] for key in keys]

    def _look_up(self, overrides: Overrides) -> tuple[str, Task | RunResult]:
        """A variation's key, with its result if that is known and else its task."""
        try:
            case = build_case(self._case.tables, self._case.path, overrides)
            task = Task.of(case, self._read, self._profiles)
        except InputError as error:
            return str(error), FailedRun(str(error))
        key = task.key(self._fixed_mesh_digest)
        cached = self._cache.get(key) if self._cache else None
        return key, cached or task

    def _with_meshes(self, waiting: dict[str, Task]) -> KeyedTasks:
        """Tasks that share a mesh go out together, and with it. Others are meshed by a worker."""
        users = Counter(task.thermal_key for task in waiting.values())
        # Batches of one come in series, as in a line search, and share with the next.
        in_series = len(waiting) == 1
        for key, task in sorted(waiting.items(), key=lambda entry: entry[1].thermal_key):
            thermal_key = task.thermal_key
            shares = in_series or users[thermal_key] > 1 or thermal_key in self._latest_mesh
            mesh = self._fixed_mesh or (self._shared_mesh(task) if shares else None)
            heat_key = None
            if shares and mesh:
                heat_key = digest(thermal_key, task.tables["analysis"], mesh_digest(mesh))
            yield key, replace(task, mesh=mesh, heat_key=heat_key)

    def _shared_mesh(self, task: Task) -> Mesh | None:
        """None if it cannot be made. Each run then tries, and reports why not."""
        if task.thermal_key not in self._latest_mesh:
            try:
                with task.unpacked() as case:
                    self._latest_mesh = {task.thermal_key: _bare(build_mesh(case))}
            except Exception:
                self._latest_mesh = {task.thermal_key: None}
        return self._latest_mesh[task.thermal_key]


def _workers(jobs: int | None, scheduler: str | None) -> Workers:
    if scheduler is not None and jobs is not None:
        raise InputError(
            "--jobs: has no effect with --scheduler, whose workers make the runs. Give one of them."
        )
    if jobs is not None and jobs < 1:
        raise InputError(
            f"--jobs: {jobs} is too few. Give 1 or more, or leave it out to use every core."
        )
    if scheduler is not None:
        return Cluster(scheduler)
    count = jobs or core_count()
    return Processes(count) if count > 1 else InProcess()


def _bare(mesh: Mesh) -> Mesh:
    """Without what it has worked out and remembered, which is most of its bulk."""
    return replace(mesh, grid=replace(mesh.grid))

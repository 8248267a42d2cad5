"""Runs tasks on this machine, in one process for each core.

`concurrent.futures` and loky fail every task when one process dies, as it does when memory runs
out, and cannot say whose it was. Here each process has a pipe of its own, so that a death is
traced to its task and leaves the others running.
"""

import multiprocessing
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import cast

from fem_heave.batch.result import FailedRun, RunResult
from fem_heave.batch.task import KeyedTasks, Task
from fem_heave.batch.worker import run_task

KILLED = (
    "Its process was killed each time it ran, most likely for want of memory. Use fewer --jobs."
)
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS")
# Windows cannot wait for more than 63 objects at once, and Python takes up to two for itself.
_MOST_AWAITED = 60
_POLL_INTERVAL = 0.05  # s, which is nothing beside a run


def core_count() -> int:
    """Those that this process may use, where the system says."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Processes:
    def __init__(self, count: int) -> None:
        self._count = count
        self._processes: dict[Connection, BaseProcess] = {}

    def run(self, tasks: KeyedTasks) -> Iterator[tuple[str, RunResult]]:
        """A task whose process dies is tried once more."""
        busy: dict[Connection, tuple[str, Task]] = {}
        retried: set[str] = set()
        while True:
            while len(busy) < self._count and (job := next(tasks, None)):
                self._hand_out(job, busy)
            if not busy:
                return
            for pipe in _answering(list(busy)):
                key, task = busy.pop(pipe)
                if result := self._receive(pipe):
                    yield key, result
                elif key in retried:
                    yield key, FailedRun(KILLED)
                else:
                    retried.add(key)
                    self._hand_out((key, task), busy)

    def close(self) -> None:
        for pipe in list(self._processes):
            self._stop(pipe)

    def _hand_out(self, job: tuple[str, Task], busy: dict[Connection, tuple[str, Task]]) -> None:
        idle = [pipe for pipe in self._processes if pipe not in busy]
        pipe = idle[0] if idle else self._start()
        busy[pipe] = job
        with suppress(OSError):  # a dead process shows when its pipe is read
            pipe.send(job[1])

    def _receive(self, pipe: Connection) -> RunResult | None:
        """None if the process has died."""
        try:
            return cast(RunResult, pipe.recv())
        except (EOFError, OSError):
            self._stop(pipe)
            return None

    def _start(self) -> Connection:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs,), daemon=True)
        with _one_thread():
            process.start()
        theirs.close()
        self._processes[ours] = process
        return ours

    def _stop(self, pipe: Connection) -> None:
        process = self._processes.pop(pipe)
        process.kill()
        process.join()
        pipe.close()


def _answering(pipes: list[Connection]) -> list[Connection]:
    """Those that have something to read. With very many, it may give none and be asked again."""
    groups = [pipes[start : start + _MOST_AWAITED] for start in range(0, len(pipes), _MOST_AWAITED)]
    timeout = _POLL_INTERVAL if len(groups) > 1 else None
    return [cast(Connection, pipe) for group in groups for pipe in wait(group, timeout)]


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent takes Ctrl-C, and stops us
    with suppress(EOFError, OSError):
        while True:
            pipe.send(run_task(pipe.recv()))


@contextmanager
def _one_thread() -> Iterator[None]:
    """A child must inherit these: it loads NumPy before it runs anything of ours."""
    before = {name: os.environ[name] for name in _THREAD_COUNTS if name in os.environ}
    os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"))
    try:
        yield
    finally:
        for name in _THREAD_COUNTS:
            del os.environ[name]
        os.environ.update(before)

"""Runs tasks on this machine: in this process, or in one process for each core."""

import multiprocessing
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import wait
from typing import Any, Protocol

from fem_heave.studies.member import Member
from fem_heave.studies.task import Task, run_task

KILLED = "Its process was killed each time it ran, most likely for want of memory. Use fewer --jobs."
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS")

Tasks = Iterator[tuple[str, Task]]


class Workers(Protocol):
    def run(self, tasks: Tasks) -> Iterator[tuple[str, Member]]:
        """Each task's member under the task's key, as it finishes."""

    def close(self) -> None: ...


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class InProcess:
    def run(self, tasks: Tasks) -> Iterator[tuple[str, Member]]:
        return ((key, run_task(task)) for key, task in tasks)

    def close(self) -> None:
        """There is nothing to stop."""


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


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent takes Ctrl-C, and stops us
    with suppress(EOFError, OSError):
        while True:
            pipe.send(run_task(pipe.recv()))


class Processes:
    """Each has its own pipe, so that the death of one is traced to its task and leaves the others running."""

    def __init__(self, count: int) -> None:
        self._count, self._processes = count, dict[Any, Any]()

    def _start(self) -> Any:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs,), daemon=True)
        with _one_thread():
            process.start()
        theirs.close()
        self._processes[ours] = process
        return ours

    def _stop(self, pipe: Any) -> None:
        process = self._processes.pop(pipe)
        process.kill()
        process.join()
        pipe.close()

    def run(self, tasks: Tasks) -> Iterator[tuple[str, Member]]:
        busy: dict[Any, tuple[str, Task]] = {}
        again: list[tuple[str, Task]] = []
        killed: set[str] = set()
        while True:
            while len(busy) < self._count and (job := again.pop() if again else next(tasks, None)):
                pipe = next((each for each in self._processes if each not in busy), None) or self._start()
                busy[pipe] = job
                with suppress(OSError):  # a dead process shows when its pipe is read
                    pipe.send(job[1])
            if not busy:
                return
            ready: list[Any] = wait(list(busy))
            for pipe in ready:
                key, task = busy.pop(pipe)
                try:
                    member = pipe.recv()
                except (EOFError, OSError):
                    self._stop(pipe)
                    if key not in killed:
                        killed.add(key)
                        again.append((key, task))
                        continue
                    member = Member(failure=KILLED)
                yield key, member

    def close(self) -> None:
        for pipe in list(self._processes):
            self._stop(pipe)

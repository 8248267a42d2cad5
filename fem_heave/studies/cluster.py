"""Runs tasks on a Dask cluster, whose workers need fem-heave but no disk in common with us."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError
from importlib import import_module
from itertools import islice
from typing import Any

from fem_heave.errors import InputError, SolverError
from fem_heave.studies.member import Member
from fem_heave.studies.task import run_task
from fem_heave.studies.workers import Tasks

_CONNECT_SECONDS, _WORKER_SECONDS = 10, 60


class Cluster:
    def __init__(self, address: str) -> None:
        self._address = address
        try:
            self._dask: Any = import_module("distributed")
        except ImportError:
            raise InputError('--scheduler: needs Dask. Install it with: pip install "fem-heave[dask]"') from None
        # It logs a lost scheduler with tracebacks. We say so ourselves.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        try:
            self._client = self._dask.Client(address, timeout=_CONNECT_SECONDS)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"--scheduler {address}: cannot be reached ({error}). "
                "Give the address that `dask scheduler` prints, like tcp://HOST:8786."
            ) from None
        try:
            self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            self.close()
            raise InputError(f"--scheduler {address}: has no workers. Start some: dask worker {address}") from None

    def run(self, tasks: Tasks) -> Iterator[tuple[str, Member]]:
        """Dask gives a dead worker's tasks to the others. Only a few wait at once, since each may carry a mesh."""
        keys: dict[Any, str] = {}
        while True:
            try:
                room = 2 * max(sum(self._client.nthreads().values()), 1) - len(keys)
                for key, task in islice(tasks, max(room, 0)):
                    keys[self._client.submit(run_task, task, pure=False)] = key
                if not keys:
                    return
                done = self._dask.wait(list(keys), return_when="FIRST_COMPLETED").done
                finished = [(keys.pop(future), self._member(future)) for future in done]
            except (OSError, RuntimeError, CancelledError):
                raise SolverError(
                    f"--scheduler {self._address}: was lost. The finished runs are kept: run this again."
                ) from None
            yield from finished

    @staticmethod
    def _member(future: Any) -> Member:
        if (error := future.exception()) is not None:
            return Member(failure=f"The cluster could not make the run ({type(error).__name__}: {error})")
        member: Member = future.result()
        return member

    def close(self) -> None:
        self._client.close()

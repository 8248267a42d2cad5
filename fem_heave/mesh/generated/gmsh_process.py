"""Runs Gmsh in a child process, under a time limit."""

import atexit
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from typing import Any, Self

from fem_heave.case import Case
from fem_heave.errors import InputError
from fem_heave.mesh.generated import gmsh_child
from fem_heave.mesh.generated.job import Job, coarse_job
from fem_heave.mesh.generated.system_libraries import install_command


class GmshFailure(Exception):
    """Gmsh could not mesh the geometry."""


class GmshProcess:
    """It starts on its first job at once, and works while its parent does something else."""

    def __init__(self, job: Job) -> None:
        # A pipe that nobody reads could fill, and stop the child.
        self._complaints = tempfile.TemporaryFile()  # noqa: SIM115
        # -P keeps the script's folder off the path, where its neighbours would hide other modules.
        command = [sys.executable, "-P", gmsh_child.__file__]
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=self._complaints)
        atexit.register(self.close)  # a run may be refused before it asks for its mesh
        self.send(job)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        atexit.unregister(self.close)
        self._process.kill()
        with self._complaints, suppress(OSError):  # a job may be left in the pipe
            self._process.__exit__(None, None, None)

    def send(self, job: Job) -> None:
        assert self._process.stdin
        self.job = job
        with suppress(OSError):  # the child has stopped, and `receive` will say why
            pickle.dump(job.drawing, self._process.stdin)
            self._process.stdin.flush()

    def receive(self, seconds: float) -> dict[str, Any]:
        """The mesh of the last job."""
        process = self._process
        assert process.stdout
        deadline = time.monotonic() + seconds
        time_limit = threading.Timer(seconds, process.kill)
        time_limit.start()
        try:
            meshed: dict[str, Any] = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            process.wait()
            if time.monotonic() >= deadline:
                raise GmshFailure(f"no answer in {seconds:.0f} s") from None
            raise self._failure() from None
        finally:
            time_limit.cancel()
        return meshed

    def _failure(self) -> GmshFailure | InputError:
        self._complaints.seek(0)
        last_line = self._complaints.read().decode(errors="replace").strip().rpartition("\n")[2]
        if self._process.returncode == gmsh_child.NO_LIBRARIES:
            return InputError(
                f"Gmsh, which makes the mesh, cannot start ({last_line}). Install the system libraries it needs:\n"
                f"    {install_command()}\n"
                "A case with its own mesh.file runs without them."
            )
        return GmshFailure(last_line or "it stopped without a word")


_started_ahead: list[tuple[Case, GmshProcess]] = []


def start_ahead(case: Case) -> None:
    """Lets Gmsh make the coarse mesh while the solver is being imported."""
    _started_ahead.append((case, GmshProcess(coarse_job(case))))


def started_on(case: Case) -> GmshProcess:
    """One that is at work on the case's coarse mesh."""
    if _started_ahead and _started_ahead[-1][0] is case:
        return _started_ahead.pop()[1]
    return GmshProcess(coarse_job(case))

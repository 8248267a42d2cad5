"""The `fem-heave` command: arguments, progress, messages and exit status.

Command modules import what is heavy inside their functions, so that `--help` stays quick.
"""

import errno
import io
import os
import sys
from contextlib import suppress

import typer

from fem_heave.cli.app import app
from fem_heave.errors import FemHeaveError, SolverError


def main() -> None:
    """Run the command. Exit status: 0, 2 for bad input, 3 when the solver fails, 130 when interrupted."""
    # The dense products are small, and BLAS threads that spin on them slow the sparse solver.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write to a file or a pipe in the local code page, which lacks σ and Δ.
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        app(prog_name="fem-heave")
    except FemHeaveError as error:
        typer.echo(str(error), err=True)
        sys.exit(3 if isinstance(error, SolverError) else 2)
    except OSError as error:
        if error.errno != errno.ENOSPC:
            raise
        _stop_for_full_disk(error)
    except KeyboardInterrupt:
        sys.exit(130)


def _stop_for_full_disk(error: OSError) -> None:
    place = error.filename or "The output"
    with suppress(OSError):  # the messages may go to the same disk
        typer.echo(f"{place} could not be written: the disk is full. Make room.", err=True)
    # What is still buffered would fail once more as the process ends.
    for stream in (sys.stdout, sys.stderr):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(3)

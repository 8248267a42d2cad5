"""Runs a case into a results folder."""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from fem_heave.analysis.meshing import build_mesh
from fem_heave.case import Case
from fem_heave.errors import InputError
from fem_heave.results.store.folder import Folder
from fem_heave.results.store.names import CHECKPOINT, NAMES
from fem_heave.results.store.stored_case import input_files


def run_case(
    case: Case,
    path: Path,
    *,
    resume: bool = False,
    overwrite: bool = False,
    progress: Callable[[float], None] | None = None,
) -> None:
    """`progress` is told the share of the duration that is done."""
    started = time.perf_counter()
    new_folder = not path.exists()
    try:
        with Folder(path) as folder:
            _check_folder(folder, case, resume, overwrite)
            folder.check_replaceable(folder.written)
            is_resumed = resume and (path / CHECKPOINT).exists()
            mesh = None if is_resumed else build_mesh(case, while_waiting=_load_the_rest)
            from fem_heave.analysis.stored_run import StoredRun

            StoredRun(case, mesh, folder, started).to_the_end(progress)
    finally:
        if new_folder:
            with suppress(OSError):
                path.rmdir()  # only if the case was refused, and it is empty


def _load_the_rest() -> None:
    """All that measures and stores a run is imported while Gmsh works, and no sooner."""
    from fem_heave.analysis.stored_run import load_libraries

    load_libraries()


def _check_folder(folder: Folder, case: Case, resume: bool, overwrite: bool) -> None:
    folder.reserve_for("run", overwrite)
    for name in NAMES:
        folder.check_free(name)
    if resume and (folder.path / CHECKPOINT).exists():
        return
    # A run that was killed before its first output has left nothing to lose.
    if (
        (folder.path / "history.csv").exists()
        and not overwrite
        and not (resume and not (folder.path / "fields/00001.vtu").exists())
    ):
        remedy = (
            "It has no restart.npz to resume from"
            if resume
            else "Add --resume to continue that run"
        )
        raise InputError(
            f"{folder.path}: already holds results. {remedy}; "
            "add --overwrite to replace them, or use another folder."
        )
    own = {(folder.path / name).resolve() for name in folder.written}
    if inside := [file for file in input_files(case) if file.resolve() in own]:
        raise InputError(
            f"{inside[0]}: is part of the results that would be replaced. Choose another folder."
        )

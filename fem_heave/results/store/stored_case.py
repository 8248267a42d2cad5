"""The case as it was run, with copies of its files, so that the results folder stands alone."""

import copy
import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from fem_heave.case import Case, build_case
from fem_heave.case.limits import CASE_FILE_BYTES, MESH_FILE_BYTES
from fem_heave.case.load import parse_toml, validate
from fem_heave.case.overrides import entries
from fem_heave.case.values.resolved import Request, ResolvedInputs
from fem_heave.errors import InputError
from fem_heave.readers.text import read_bytes, read_text
from fem_heave.results.store import migration
from fem_heave.results.store.folder import Folder, file_name

CASE_FILE = "case.toml"
_RESOLVED_FILE = "inputs/resolved.json"


def file_keys(tables: Any) -> Iterator[tuple[dict[str, Any], str]]:
    for table, key in entries(tables):
        if key in ("file", "deviation") and isinstance(table[key], str):
            yield table, key


def _path(case: Case, name: str) -> Path:
    return case.path.parent / name.replace("\\", "/")


def _solved_part(case: Case) -> dict[str, Any]:
    """Monitoring plays no part in the solution."""
    return copy.deepcopy({key: value for key, value in case.tables.items() if key != "monitoring"})


def input_files(case: Case) -> list[Path]:
    return [case.path, *(_path(case, table[key]) for table, key in file_keys(case.tables))]


def store_case(folder: Folder, case: Case) -> None:
    tables, copies = _solved_part(case), dict[Path, str]()
    for table, key in file_keys(tables):
        source = _path(case, table[key])
        if source.resolve().parent == (folder.path / "inputs").resolve():
            copies[source] = f"inputs/{source.name}"
        elif source not in copies:
            copies[source] = f"inputs/{len(copies) + 1}-{file_name(source.name)}"
            folder.write(copies[source], read_bytes(source, MESH_FILE_BYTES))
        table[key] = copies[source]
    _store_resolved(folder, case.resolved, copies, as_solved=True)
    # Monitoring files are not copied: they grow, and a later comparison should see that.
    if monitoring := copy.deepcopy(case.tables.get("monitoring")):
        tables["monitoring"] = monitoring
        for table, key in file_keys(monitoring):
            source = _path(case, table[key]).resolve()
            same_drive = source.drive == folder.path.resolve().drive
            table[key] = Path(
                os.path.relpath(source, folder.path.resolve()) if same_drive else source
            ).as_posix()
    folder.write(
        CASE_FILE,
        case.text if case.text is not None and tables == case.tables else tomli_w.dumps(tables),
    )


def _store_resolved(
    folder: Folder, resolved: ResolvedInputs, names: dict[Path, str], as_solved: bool
) -> None:
    inputs = [
        {**request._asdict(), "file": names[request.file], "value": value}
        for request, value in resolved.values.items()
    ]
    if inputs:
        folder.write(_RESOLVED_FILE, json.dumps({"as_solved": as_solved, "inputs": inputs}) + "\n")


@dataclass(frozen=True)
class StoredCase:
    case: Case
    has_monitoring: bool
    # False if an earlier version read its files, and what they gave then is not known.
    is_as_solved: bool
    refusal: str | None = None  # why the case lacks all that its files gave

    def complete_migration(self, folder: Folder) -> None:
        """Stores what the files of an older run give now, so that no later version reads them again."""
        if not (folder.path / _RESOLVED_FILE).exists():
            files = (request.file for request in self.case.resolved.values)
            names = {file: f"inputs/{file.name}" for file in files}
            _store_resolved(folder, self.case.resolved, names, as_solved=False)


def load_stored_case(folder: Path, revision: int, with_monitoring: bool) -> StoredCase:
    """`revision` is that of the folder's summary."""
    path = folder / CASE_FILE
    tables = parse_toml(read_text(path, CASE_FILE_BYTES), path)
    has_monitoring = bool(tables.get("monitoring"))
    if not with_monitoring:
        tables.pop("monitoring", None)
    if revision == 1:
        tables = migration.from_first_release(tables)
    if (folder / _RESOLVED_FILE).exists():
        resolved, as_solved = _read_resolved(folder)
        return StoredCase(build_case(tables, path, resolved=resolved), has_monitoring, as_solved)
    try:
        case = build_case(tables, path)
    except InputError as refusal:
        if (bare := migration.without_file_inputs(tables)) == tables:
            raise
        reason = str(refusal).splitlines()[0].replace(f"{folder}{os.sep}", "")
        return StoredCase(validate(bare, path, ResolvedInputs()), has_monitoring, False, reason)
    return StoredCase(case, has_monitoring, is_as_solved=not case.resolved.values)


def _read_resolved(folder: Path) -> tuple[ResolvedInputs, bool]:
    path = folder / _RESOLVED_FILE
    try:
        stored = json.loads(read_bytes(path, MESH_FILE_BYTES))
        values = {
            Request(each["use"], folder / each["file"], each["settings"]): each["value"]
            for each in stored["inputs"]
        }
        return ResolvedInputs(values), stored["as_solved"]
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{path}: is damaged. Delete it, and the copies of the input files are read again."
        ) from None

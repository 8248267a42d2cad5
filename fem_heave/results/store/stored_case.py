"""The case as it was run, with copies of its files, so that the results folder stands alone."""

import copy
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tomli_w

from fem_heave.case import Case
from fem_heave.case.limits import MESH_FILE_BYTES
from fem_heave.readers.text import read_bytes
from fem_heave.results.store.folder import Folder, file_name

CASE_FILE = "case.toml"
# The edition of the rules by which the inputs were read. The first release wrote no such file.
_RULES_FILE = "inputs/reading-rules.txt"


def file_keys(table: Any) -> Iterator[tuple[dict[str, Any], str]]:
    if isinstance(table, dict):
        yield from (
            (table, key) for key in ("file", "deviation") if isinstance(table.get(key), str)
        )
    for value in (
        table.values() if isinstance(table, dict) else table if isinstance(table, list) else ()
    ):
        yield from file_keys(value)


def _path(case: Case, name: str) -> Path:
    return case.path.parent / name.replace("\\", "/")


def _solved_part(case: Case) -> dict[str, Any]:
    """Monitoring plays no part in the solution."""
    return copy.deepcopy({key: value for key, value in case.tables.items() if key != "monitoring"})


def input_files(case: Case) -> list[Path]:
    return [case.path, *(_path(case, table[key]) for table, key in file_keys(case.tables))]


def solved_by_first_rules(folder: Path) -> bool:
    return not (folder / _RULES_FILE).exists()


def store_case(folder: Folder, case: Case) -> None:
    folder.write(_RULES_FILE, "2\n")
    tables, copies = _solved_part(case), dict[Path, str]()
    for table, key in file_keys(tables):
        source = _path(case, table[key])
        if source.resolve().parent == (folder.path / "inputs").resolve():
            copies[source] = f"inputs/{source.name}"
        elif source not in copies:
            copies[source] = f"inputs/{len(copies) + 1}-{file_name(source.name)}"
            folder.write(copies[source], read_bytes(source, MESH_FILE_BYTES))
        table[key] = copies[source]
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

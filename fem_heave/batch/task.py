"""One run, packed with all that it reads, so that any process on any machine can make it."""

import copy
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from fem_heave.batch.digests import digest, digest_of_bytes
from fem_heave.batch.installation import installation
from fem_heave.case import Case, changes
from fem_heave.case.load import build_case
from fem_heave.errors import InputError
from fem_heave.mesh.model import Mesh
from fem_heave.results.store.stored_case import file_keys


@dataclass(frozen=True)
class Task:
    case_name: str  # for messages
    tables: dict[str, Any]  # of the case, with each data file named by a digest of its content
    files: dict[str, bytes]
    keeps_profiles: bool
    case_key: str  # equal for cases that give the same run
    thermal_key: str  # equal for cases with the same mesh and the same heat problem
    installation: dict[str, str] = field(default_factory=installation)
    mesh: Mesh | None = None  # None if the worker is to make it
    heat_key: str | None = None  # equal for tasks that can share the thermal solution

    @classmethod
    def of(cls, case: Case, read: Callable[[Path], bytes], keeps_profiles: bool) -> Self:
        tables = copy.deepcopy(case.tables)
        tables.pop("monitoring", None)  # so that new readings need no new runs
        files = {}
        for table, key in file_keys(tables):
            path = case.path.parent / table[key].replace("\\", "/")
            content = read(path)
            table[key] = f"{digest_of_bytes(content)}/{path.name}"
            files[table[key]] = content
        # A data file may have been edited since `read` saw it, and the keys must be those of the
        # content that is run.
        with _unpacked(case.path.name, tables, files) if files else nullcontext(case) as packed:
            case_key = changes.fingerprint(packed, changes.SUMMARY)
            thermal_key = changes.fingerprint(packed, changes.mesh_scope(packed))
        return cls(case.path.name, tables, files, keeps_profiles, case_key, thermal_key)

    def key(self, fixed_mesh_digest: str | None) -> str:
        """A digest of all that decides the result: code, libraries, case and data files."""
        return digest(self.installation, self.case_key, self.keeps_profiles, fixed_mesh_digest)

    def unpacked(self) -> AbstractContextManager[Case]:
        """The case, with its files in a scratch folder that no message mentions."""
        return _unpacked(self.case_name, self.tables, self.files)


@contextmanager
def _unpacked(case_name: str, tables: dict[str, Any], files: dict[str, bytes]) -> Iterator[Case]:
    with tempfile.TemporaryDirectory(prefix="fem-heave-") as scratch:
        for name, content in files.items():
            path = Path(scratch, name)
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(content)
        try:
            yield build_case(tables, Path(scratch, case_name))
        except InputError as error:
            raise InputError(str(error).replace(scratch + os.sep, "")) from None


KeyedTasks = Iterator[tuple[str, Task]]

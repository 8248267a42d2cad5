"""Writes into a results folder without losing anything.

A journal lists every file before it is written, so that no other file is ever replaced or
deleted. A lock keeps a second writer out, and goes with the process however it ends.
"""

import functools
import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal, Self, TypeVar

from filelock import FileLock, Timeout

from fem_heave.errors import InputError

JOURNAL = ".fem-heave"
_LOCK = ".fem-heave.lock"
_PARTIAL = ".partial"

Kind = Literal["run", "study", "calibration"]
# The files by which each kind of folder is known. Studies and calibrations keep their runs
# alike, so one that was stopped before its end could be either.
_MARKS: dict[Kind, set[str]] = {
    "run": {"summary.json", "history.csv"},
    "study": {"study.csv", "study.json"},
    "calibration": {"calibration.json", "calibrated.toml"},
}
_CACHED_RUNS = "runs/"
_CONTENTS = {
    "run": "the results of a run",
    "study": "a study",
    "calibration": "a calibration",
    None: "the runs of an unfinished study or calibration",
}

# Seconds between tries. On Windows, a virus scanner, a synchronised drive or a viewer that is
# reading a file keeps others from changing it, mostly for less than a second.
_PAUSES = (0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 4.0)

Outcome = TypeVar("Outcome")


class FileInUse(InputError):
    """On Windows, a file that is open in a spreadsheet can be neither changed nor deleted."""


def _patiently(path: Path, change: Callable[[], Outcome]) -> Outcome:
    """Tries again while another program holds the file at `path`."""
    for pause in (0.0, *_PAUSES):
        time.sleep(pause)
        with suppress(PermissionError):
            return change()
    raise FileInUse(
        f"{path}: is open in another program, such as a spreadsheet, or is read-only. "
        "Close it there, or make it writable, and try again."
    )


def _touch(path: Path) -> None:
    """Changes nothing, but needs the rights both to write the file and to delete it."""
    path.open("r+b").close()
    path.replace(path)


def file_name(name: str) -> str:
    """A user's name, made safe as a file name on any system. Different names stay different."""
    unsafe = r'[\\/:*?"<>|%]|^[. ]|[. ]$|(?i:^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)).)'
    if sys.getfilesystemencoding().lower() != "utf-8":
        unsafe += r"|[^\x00-\x7f]"
    return re.sub(unsafe, lambda found: "".join(f"%{byte:02X}" for byte in found[0].encode()), name)


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = FileLock(path / _LOCK, timeout=0, thread_local=False)
        try:
            path.mkdir(parents=True, exist_ok=True)
            self._lock.acquire()
            self._journal = (path / JOURNAL).open(
                "a+", encoding="utf-8", errors="surrogateescape", newline="\n"
            )
        except Timeout:
            raise InputError(
                f"{path}: is in use by another run. Wait for it, or choose another folder."
            ) from None
        except OSError as error:
            self._lock.release()
            raise InputError(
                f"{path}: cannot be written to ({error.strerror}). Choose another folder."
            ) from None
        self._journal.seek(0)
        listed = self._journal.read().splitlines()
        self.written = {
            name
            for name in listed
            if name and (path / name).resolve().is_relative_to(path.resolve())
        }

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            self._journal.close()
            if not self.written:
                (self.path / JOURNAL).unlink()
        with suppress(OSError):  # Windows refuses, and there the lock deletes its own file
            (self.path / _LOCK).unlink()
        self._lock.release()

    def reserve_for(self, kind: Kind, overwrite: bool = False) -> None:
        """Refuses a folder that holds another kind of work, unless that is to be overwritten.

        It deletes nothing: a case may yet be refused. See `foreign_to`.
        """
        if self.foreign_to(kind) and not overwrite:
            raise InputError(
                f"{self.path}: holds {_CONTENTS[self._kind()]}, which would be lost. "
                "Choose another folder with -o, or add --overwrite to replace it."
            )

    def foreign_to(self, kind: Kind) -> set[str]:
        """The files that another kind of work left here."""
        held = self._kind()
        if held == kind or (held is None and kind != "run"):
            return set()
        return self._present()

    def _present(self) -> set[str]:
        return {name for name in self.written - {_PARTIAL} if (self.path / name).exists()}

    def _kind(self) -> Kind | None:
        present = self._present()
        for kind, marks in _MARKS.items():
            if marks & present:
                return kind
        holds_many_runs = any(name.startswith(_CACHED_RUNS) for name in present)
        return None if holds_many_runs else "run"

    def check_free(self, name: str) -> None:
        """Refuses a name that some other file has taken."""
        path = self.path / name
        if path.is_dir() or (name not in self.written and os.path.lexists(path)):
            raise InputError(
                f"{self.path / name}: was not written by fem-heave, and would be overwritten. "
                "Move it, or choose another folder."
            )

    def check_replaceable(self, names: Iterable[str]) -> None:
        """Refuses to go on if another program holds one of these files."""
        for name in sorted(self._present().intersection(names)):
            self.check_free(name)
            _patiently(self.path / name, functools.partial(_touch, self.path / name))

    def _claim(self, name: str) -> Path:
        self.check_free(name)
        if name not in self.written:
            self._journal.write(name + "\n")
            self._journal.flush()
            self.written.add(name)
        (self.path / name).parent.mkdir(exist_ok=True)
        return self.path / name

    @contextmanager
    def replacing(self, name: str) -> Iterator[Path]:
        """A path to write to, which takes the place of `name` only once it is whole."""
        target, partial = self._claim(name), self._claim(_PARTIAL)
        try:
            yield partial
            _patiently(target, lambda: partial.replace(target))
        finally:
            _patiently(partial, lambda: partial.unlink(missing_ok=True))

    def write(self, name: str, content: str | bytes) -> None:
        with self.replacing(name) as path:
            path.write_bytes(content.encode() if isinstance(content, str) else content)

    def extend(self, name: str, length: int, text: str) -> int:
        """Adds to the first `length` bytes of a file, and drops the rest. Gives the new length."""
        path = self._claim(name)
        with _patiently(path, lambda: path.open("ab", buffering=0)) as file:
            file.truncate(length)
            content = memoryview(text.encode())
            try:
                while content:
                    content = content[file.write(content) :]
            except OSError:
                file.truncate(length)
                raise
        return length + len(text.encode())

    def remove(self, *names: str) -> None:
        """Deletes those of `names` that the journal lists: all of them, or none."""
        self.check_replaceable(names)
        for name in self.written.intersection(names):
            path = self.path / name
            _patiently(path, functools.partial(path.unlink, missing_ok=True))
        self.written.difference_update(names)
        self._journal.truncate(0)
        self._journal.write("".join(f"{name}\n" for name in sorted(self.written)))
        self._journal.flush()

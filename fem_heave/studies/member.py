"""What one run among many gives, and how it is kept on disk."""

import io
import json
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np

from fem_heave.arrays import Array


@dataclass(frozen=True)
class Member:
    """A finished run, or else its `failure` and nothing more."""

    summary: dict[str, Any] = field(default_factory=dict)  # as in summary.json
    steps: dict[str, Array] = field(default_factory=dict)  # the history, with a row for every solver step
    profiles: dict[str, dict[str, Array]] = field(default_factory=dict)  # by section and column: (steps, points)
    failure: str | None = None
    stations: dict[str, dict[str, Array]] = field(default_factory=dict)  # as in the files `edges/top` and so on

    @property
    def history(self) -> dict[str, Array]:
        return self.steps

    def profile(self, kind: str, name: str) -> dict[str, Array]:
        """As a results folder gives it, so that a member can be set against monitoring."""
        if kind != "sections":
            return self.stations[f"{kind}/{name}"]
        columns = self.profiles[name]
        days = np.repeat(self.steps["time_d"], columns["distance_m"].shape[1])
        return {"time_d": days, **{column: values.ravel() for column, values in columns.items()}}

    def to_bytes(self) -> bytes:
        """An `.npz` of plain arrays. Users' names stay out of the archive's own."""
        groups = {"history": {"": self.steps}, "profiles": self.profiles, "stations": self.stations}
        names = {group: {name: list(table) for name, table in tables.items()} for group, tables in groups.items()}
        content = io.BytesIO()
        np.savez_compressed(
            content,
            *(np.array(list(table.values()), dtype=float) for tables in groups.values() for table in tables.values()),
            index=np.frombuffer(json.dumps([self.summary, names]).encode(), np.uint8),
        )
        return content.getvalue()

    @classmethod
    def read(cls, path: Path) -> Self | None:
        """None if the file is missing or damaged, so that the run is made again."""
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
                summary, names = json.loads(stored["index"].tobytes())
                arrays = iter([stored[f"arr_{number}"] for number in range(len(stored) - 1)])
            groups = {
                group: {name: dict(zip(columns, next(arrays), strict=True)) for name, columns in tables.items()}
                for group, tables in names.items()
            }
            return cls(summary, groups["history"][""], groups["profiles"], stations=groups["stations"])
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
            return None

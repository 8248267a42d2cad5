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

    def to_bytes(self) -> bytes:
        """An `.npz` of plain arrays. Users' names stay out of the archive's own."""
        sections = {name: list(columns) for name, columns in self.profiles.items()}
        index = json.dumps({"summary": self.summary, "steps": list(self.steps), "profiles": sections})
        content = io.BytesIO()
        np.savez_compressed(
            content,
            *(np.array(list(columns.values())) for columns in (self.steps, *self.profiles.values())),
            index=np.frombuffer(index.encode(), np.uint8),
        )
        return content.getvalue()

    @classmethod
    def read(cls, path: Path) -> Self | None:
        """None if the file is missing or damaged, so that the run is made again."""
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
                index = json.loads(stored["index"].tobytes())
                steps, *profiles = (
                    dict(zip(names, stored[f"arr_{number}"], strict=True))
                    for number, names in enumerate([index["steps"], *index["profiles"].values()])
                )
            return cls(index["summary"], steps, dict(zip(index["profiles"], profiles, strict=True)))
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
            return None

"""What each data file and drawing of a case was read as.

A results folder stores these values. Its report then shows the inputs that were solved, even if a
later version would read the same files differently.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel


class Request(NamedTuple):
    use: str  # what is wanted from the file, such as "temperature" or "pipe centres"
    file: Path
    settings: str  # the other keys beside `file`, as JSON


@dataclass
class ResolvedInputs:
    """The values are in SI, and of JSON's types."""

    values: dict[Request, Any] = field(default_factory=dict)

    def resolve(self, use: str, source: BaseModel, read: Callable[[], Any]) -> Any:
        """`source` is the table that names the file. `read` is called unless the value is known."""
        settings = source.model_dump(exclude_unset=True)
        request = Request(use, settings.pop("file"), json.dumps(settings, sort_keys=True))
        if request not in self.values:
            self.values[request] = read()
        return self.values[request]

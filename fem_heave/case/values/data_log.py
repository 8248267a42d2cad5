"""What reading a case's data files brought to light, kept for the run's warnings."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fem_heave.readers.tables.source import Source


@dataclass(frozen=True)
class ScheduleRecord:
    """The rows of a file that became a schedule. Times are in seconds, and NaN means off."""

    file: str
    column: str
    times: tuple[float, ...]
    values: tuple[float, ...]


@dataclass(frozen=True)
class AssumedUnit:
    file: str
    column: str
    unit: str


@dataclass
class DataLog:
    notes: list[str] = field(default_factory=list)
    records: list[ScheduleRecord] = field(default_factory=list)
    assumed_units: list[AssumedUnit] = field(default_factory=list)

    def add(self, source: "Source") -> None:
        """Call it once the columns are read, since only then is a unit assumed."""
        file = source.path.name
        self.notes += [f"{file}: {note}" for note in source.skipped]
        self.assumed_units += [AssumedUnit(file, *each) for each in source.assumed_units.items()]

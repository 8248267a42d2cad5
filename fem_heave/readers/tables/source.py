"""The file being read: its settings, what was skipped in it, and how to refuse it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from fem_heave.errors import InputError


@dataclass(frozen=True)
class ReadOptions:
    """Settings for what a file does not tell. See docs/data-files.md."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_format: str | None = None
    missing: tuple[str | float, ...] = ()
    time_unit: str | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    delimiter: str | None = None
    header_line: int | None = None
    time_column: str | None = None


NO_OPTIONS = ReadOptions()


@dataclass
class Source:
    """One reading of one file."""

    path: Path
    options: ReadOptions
    skipped: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # the titles and notes that were skipped
    spreadsheet_1970: int = 25569  # its number for 1 January 1970, unless it counts from 1904
    units_in_titles: set[str] = field(default_factory=set)
    has_factor_in_title: bool = False  # as in "Temperatures in 0.1 °C"
    assumed_units: dict[str, str] = field(default_factory=dict)  # by column, as each is asked for

    @property
    def assumptions(self) -> list[str]:
        assumed = self.assumed_units.items()
        return [f"{quote(name)} has no unit, and is read in {unit}" for name, unit in assumed]

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.path}: {f'line {line}: ' if line else ''}{message}")

    def note(self, message: str, lines: Sequence[int] = ()) -> None:
        """Record something that was skipped or assumed, and where."""
        if len(lines) > 0:
            more = f" and {len(lines) - 5} more" if len(lines) > 5 else ""
            message = (
                f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:5]))}{more}: {message}"
            )
        if message not in self.skipped:
            self.skipped.append(message)


def quote(text: str) -> str:
    """A piece of the file, short and safe to print in a message."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:60])
    return f'"{shown}{"…" * (len(text) > 60)}"'

"""Any data file as named columns."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from fem_heave.arrays import Array
from fem_heave.errors import suggest
from fem_heave.readers.tables.cells import Look
from fem_heave.readers.tables.column import Column
from fem_heave.readers.tables.formats.grid import Grid, text_grid
from fem_heave.readers.tables.formats.workbook import workbook_grid
from fem_heave.readers.tables.headers import fold, name_columns
from fem_heave.readers.tables.layout import find_layout
from fem_heave.readers.tables.source import NO_OPTIONS, ReadOptions, Source, quote
from fem_heave.readers.text import read_bytes
from fem_heave.units import Kind

MAX_BYTES = 100_000_000


@dataclass(frozen=True)
class Columns:
    """Named columns of a file."""

    source: Source
    columns: dict[str, Column]

    @property
    def path(self) -> Path:
        return self.source.path

    @property
    def names(self) -> list[str]:
        """The headers, less their units."""
        return list(self.columns)

    @property
    def skipped(self) -> list[str]:
        """What was skipped or assumed, a sentence each. Show these to the user."""
        return self.source.skipped

    def unit(self, name: str) -> str | None:
        return self.column(name).unit

    def find(self, *aliases: str) -> str | None:
        """The name that matches the earliest alias, ignoring case, spacing and character width."""
        for alias in aliases:
            matches = self._matching(alias)
            if len(matches) > 1:
                raise self.source.error(
                    f"{quote(alias)} could be {' or '.join(map(quote, matches))}. Rename one."
                )
            if matches:
                return matches[0]
        return None

    def _matching(self, wanted: str) -> list[str]:
        if wanted in self.columns:
            return [wanted]
        by_name = [name for name in self.names if fold(name) == fold(wanted)]
        columns = self.columns.values()
        return by_name or [each.name for each in columns if fold(wanted) in map(fold, each.aliases)]

    def column(self, name: str) -> Column:
        if (found := self.find(name)) is None:
            raise self.source.error(f"has no column {quote(name)}. {suggest(name, self.names)}")
        return self.columns[found]

    def among(self, folded_names: Collection[str]) -> list[Column]:
        return [column for name, column in self.columns.items() if fold(name) in folded_names]

    def check_units_setting(self, also: Iterable[str] = ()) -> None:
        """Refuse a unit set for a column that is not there: misspelt, it would leave the wrong unit in force."""
        known = [*self.names, *also]
        for name in self.source.options.units:
            if fold(name) not in map(fold, known) and not self._matching(name):
                raise self.source.error(
                    f"units: there is no column {quote(name)}. {suggest(name, known)}"
                )


@dataclass(frozen=True)
class Table(Columns):
    """The rows of a file in their own order. `lines` has the line of each."""

    lines: list[int]
    decimal_marks: set[str]

    def numbers(self, name: str, kind: Kind, unit: str | None = None) -> Array:
        """A column in the unit of `kind`, NaN for a gap. `unit` holds if the file states none."""
        return self.column(name).numbers(kind, unit=unit)

    def texts(self, name: str) -> list[str]:
        self.column(name).refuse_formulas()
        return self.column(name).texts()


def read_table(path: Path | str, options: ReadOptions = NO_OPTIONS) -> Table:
    """The table in a file, with or without time."""
    table = load(path, options)
    table.check_units_setting()
    for column in table.columns.values():
        column.drop_codes()
    return table


def load(path: Path | str, options: ReadOptions) -> Table:
    """The table with its missing-value codes still in it: in a long file they are judged sensor by sensor."""
    source = Source(Path(path), options)
    if options.decimal not in (None, ".", ","):
        raise source.error(
            f'decimal: {quote(str(options.decimal))} is no decimal mark. Use "." or ",".'
        )
    grid = _read_grid(source)
    layout = find_layout(source, grid)
    headings = name_columns(source, layout.header, layout.units, layout.header_line)
    names = {heading.name for heading in headings}
    columns: dict[str, Column] = {}
    for place, heading in enumerate(headings):
        name = heading.name or f"column {place + 1}"
        cells = [row[place] for row in layout.rows]
        column = Column(
            source,
            name,
            heading.unit,
            cells,
            layout.lines,
            heading.aliases,
            heading.fault,
            heading.repeats,
        )
        if heading.name or (column.look in (Look.DATE, Look.CLOCK) and name not in names):
            columns[name] = column
        elif column.look is not Look.GAP:
            source.note(f"column {place + 1} has no name")
    marks = {mark for column in columns.values() for mark in column.marks}
    # Only a comma between the cells rules out the decimal comma, and with it 1.050 for a thousand.
    marks = marks or ({"."} if grid.delimiter == "," else set())
    for column in columns.values():
        column.parse(marks)
    return Table(source, columns, layout.lines, marks)


def _read_grid(source: Source) -> Grid:
    content = read_bytes(source.path, MAX_BYTES)
    if content.startswith(b"PK\x03\x04"):
        return workbook_grid(source, content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error(
            "is an old xls workbook, or has a password. Save it as xlsx or CSV, without a password."
        )
    if source.options.sheet:
        raise source.error("sheet: the file is text and has no sheets. Remove the setting.")
    return text_grid(source, content)

"""One column, or one sensor's readings: its cells, its unit and its numbers."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from fem_heave.arrays import Array
from fem_heave.errors import InputError
from fem_heave.tables.cells import Look, Row, is_gap, look, units_mentioned
from fem_heave.tables.headers import fold, setting_for
from fem_heave.tables.numbers import Numbers, decimal_mark, find_codes, marks_proven, parse_numbers
from fem_heave.tables.source import Source, quote
from fem_heave.units import Kind, UnitError, conversion

_SPELLINGS = {
    **dict.fromkeys(("degc", "degreec", "degreesc", "celsius", "gradc", "°c"), "°C"),
    **dict.fromkeys(("degf", "degreef", "degreesf", "fahrenheit", "gradf", "°f"), "°F"),
    **dict.fromkeys(("day", "days", "tag", "tage"), "d"),
    **dict.fromkeys(("hour", "hours", "hr", "hrs", "std"), "h"),
    **{"kpa": "kPa", "mpa": "MPa", "hpa": "hPa", "分": "min", "秒": "s"},
    **{unit: unit for unit in ("mm", "cm", "m", "ft", "in", "d", "h", "min", "s", "sec", "bar", "psi")},
}


@dataclass
class Column:
    """A fault in the numbers is raised only when they are asked for: the column may be text, or of no interest."""

    source: Source
    name: str
    unit: str | None
    cells: Row
    lines: Sequence[int]
    look: Look = field(init=False)
    marks: set[str] = field(init=False)
    _numbers: Numbers | None = field(init=False, default=None)
    _fault: InputError | None = field(init=False, default=None)

    def __post_init__(self) -> None:
        filled = list(filter(None, self.cells))
        looks = [look(cell) for cell in filled[:: max(1, len(filled) // 50)]]
        times = [kind for kind in (Look.DATE, Look.CLOCK) if 2 * looks.count(kind) >= len(looks) > 0]
        self.look = next(iter(times or [kind for kind in (Look.NUMBER, Look.TEXT) if kind in looks]), Look.GAP)
        self.marks = set() if times else marks_proven(self.cells)

    def parse(self, marks_in_file: set[str]) -> None:
        """Read the cells as numbers, given the decimal marks that the whole file uses."""
        setting = setting_for(self.source, self.name)
        self.unit = setting or self.unit
        if self.look in (Look.DATE, Look.CLOCK):
            return
        try:
            mark = decimal_mark(self.source, self.cells, self.lines, self.marks, marks_in_file)
            self._numbers = parse_numbers(self.cells, mark, self.source.options.missing)
            self._take_unit_from_cells(self._numbers.suffixes, bool(setting))
        except InputError as fault:
            self._fault = fault

    def drop_codes(self) -> None:
        """Take the usual codes for missing readings, and say so."""
        if self._numbers is None or self.look is Look.TEXT:
            return
        values = self._numbers.values
        sure, doubtful = ([], []) if "none" in self.source.options.missing else find_codes(values)
        if doubtful and not self._fault:
            self._fault = self._error(
                f'{doubtful[0]:g} may be a reading or a code for none. Set missing to "{doubtful[0]:g}", or to "none".',
                int(np.argmax(values == doubtful[0])),
            )
        values[np.isin(values, sure)] = np.nan
        gaps = [row for row in np.flatnonzero(np.isnan(values) & ~self._numbers.unread).tolist() if self.cells[row]]
        if gaps:
            codes = ", ".join(map(quote, sorted({self.cells[row] for row in gaps})[:5]))
            self.source.note(f"{quote(self.name)}: {codes} taken as missing", [self.lines[row] for row in gaps])

    def as_written(self, allow: Collection[str] = ()) -> Array:
        """The numbers in the column's own unit. Gaps, and the words in `allow`, are NaN."""
        if self._fault:
            raise self._fault
        if self._numbers is None:
            raise self._error("holds dates or times of day, not numbers. Choose another column.", 0)
        for row in np.flatnonzero(self._numbers.unread).tolist():
            if fold(self.cells[row]) not in allow:
                raise self._error(
                    f"{quote(self.cells[row])} is not a number. Correct it, or add it to missing if it means none.", row
                )
        return self._numbers.values.copy()

    def numbers(self, kind: Kind, allow: Collection[str] = ()) -> Array:
        values = self.as_written(allow)
        if self.unit is None and kind.bare and not self._hints_at_unit(kind):
            return values
        if self.unit is None:
            raise self.source.error(
                f'{quote(self.name)} has no unit. Head it like "{self.name} ({kind.usual})", or set units for it.'
            )
        try:
            scale, offset = conversion(respell(self.unit), kind)
        except UnitError as error:
            raise self.source.error(f"{quote(self.name)}: {error} Correct the header, or set units for it.") from None
        return values * scale + offset

    def texts(self) -> list[str]:
        """The cells as written, even those that stand for a missing reading."""
        return [str(cell) for cell in self.cells]

    def is_filled(self) -> bool:
        return not any(map(is_gap, set(self.cells)))

    def _hints_at_unit(self, kind: Kind) -> bool:
        """Whether the name or a title tells of a unit of this kind, as "H (0.01 mm)" and "All in °F" do."""
        for unit in units_mentioned(re.sub(r"\d", " _", self.name)) | self.source.units_in_titles:
            with suppress(UnitError):
                return bool(conversion(respell(unit), kind))
        return False

    def _take_unit_from_cells(self, suffixes: frozenset[str], overridden: bool) -> None:
        written = {respell(suffix) for suffix in suffixes if suffix}
        if not written:
            return
        # Beside "21%", a bare 0.3 may mean 0.3 % or 30 %.
        mixed = "" in suffixes and (self.unit is None or "%" in written)
        if mixed or len(written) > 1 or (self.unit and not overridden and {respell(self.unit)} != written):
            units = ", ".join(sorted(written | {self.unit or "none"}))
            raise self.source.error(f"{quote(self.name)} mixes units ({units}). Use one throughout the column.")
        self.unit = self.unit or written.pop()

    def _error(self, message: str, row: int) -> InputError:
        return self.source.error(f"{quote(self.name)}: {message}", self.lines[row])


def respell(unit: str) -> str:
    """Loggers' spellings of units, such as "Deg C" and "KPA", in the usual way."""
    return _SPELLINGS.get(fold(unit), unit)

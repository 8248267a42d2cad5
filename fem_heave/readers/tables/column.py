"""One column, or one sensor's readings: its cells, its unit and its numbers."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fem_heave.arrays import Array
from fem_heave.errors import InputError
from fem_heave.readers.tables.cells import Look, Row, Uncomputed, is_gap, look, units_mentioned
from fem_heave.readers.tables.codes import below_absolute_zero, find_codes
from fem_heave.readers.tables.headers import SCALED, fold, is_surely_unit, setting_for
from fem_heave.readers.tables.numbers import Numbers, decimal_mark, marks_proven, parse_numbers
from fem_heave.readers.tables.source import Source, quote
from fem_heave.units import RATIO, TEMPERATURE, Kind, UnitError, conversion, measures

_SPELLINGS = {
    **dict.fromkeys(("day", "days", "tag", "tage"), "d"),
    **dict.fromkeys(("hour", "hours", "hr", "hrs", "std"), "h"),
    **{"kpa": "kPa", "mpa": "MPa", "hpa": "hPa", "分": "min", "秒": "s"},
    **{"摂氏": "°C", "華氏": "°F"},
    **{
        unit: unit
        for unit in ("mm", "cm", "m", "ft", "in", "d", "h", "min", "s", "sec", "bar", "psi", "deg")
    },
}
# Programs without a degree sign write "oF" or "*F".
_DEGREES = re.compile(r"(?:[°o*]|deg(?:rees?)?|grad)?\.?(c|f|celsius|fahrenheit)")


@dataclass
class Column:
    """A fault in the numbers is raised only when they are asked for: the column may be text, or of no interest."""

    source: Source
    name: str
    unit: str | None
    cells: Row
    lines: Sequence[int]
    aliases: tuple[str, ...] = ()  # other names that it answers to, such as its whole header
    fault: InputError | None = None
    repeats: str | None = None  # the name that it shares with an earlier column
    has_own_times: bool = False  # it is of a second table, beside the one that is read
    look: Look = field(init=False)
    marks: set[str] = field(init=False)
    _marks_in_file: set[str] = field(init=False, default_factory=set)
    _numbers: Numbers | None = field(init=False, default=None)
    _fault_in_cells: InputError | None = field(init=False, default=None)

    def __post_init__(self) -> None:
        filled = list(filter(None, self.cells))
        looks = [look(cell) for cell in filled[:: max(1, len(filled) // 50)]]
        times = [
            kind for kind in (Look.DATE, Look.CLOCK) if 2 * looks.count(kind) >= len(looks) > 0
        ]
        self.look = next(
            iter(times or [kind for kind in (Look.NUMBER, Look.TEXT) if kind in looks]), Look.GAP
        )
        self._take_unit_setting()
        self.marks = (
            set() if times else marks_proven(self.cells, below_thousand=self.is_temperature)
        )

    @property
    def setting(self) -> str | None:
        """The unit that the user set for this very column."""
        return setting_for(self.source, self.name, *self.aliases)

    @property
    def is_temperature(self) -> bool:
        return self.unit is not None and measures(respell(self.unit), TEMPERATURE)

    def parse(self, marks_in_file: set[str]) -> None:
        """Read the cells as numbers, given the decimal marks that the whole file uses."""
        self._marks_in_file = marks_in_file
        if self.look in (Look.DATE, Look.CLOCK):
            return
        try:
            mark = decimal_mark(self.source, self.cells, self.lines, self.marks, marks_in_file)
            self._numbers = parse_numbers(self.cells, mark, self.source.options.missing)
            self._take_unit_from_cells(self._numbers.suffixes, bool(self.setting))
        except InputError as fault:
            self._fault_in_cells = fault

    def drop_codes(self) -> None:
        """Take the usual codes for missing readings, and say so."""
        if self._numbers is None or self.look is Look.TEXT:
            return
        values = self._numbers.values
        if self.unit and self.is_temperature:
            values[below_absolute_zero(values, respell(self.unit))] = np.nan
        sure, doubtful = find_codes(values, self.source.options)
        if doubtful and not self._fault_in_cells:
            code = f"{doubtful[0]:.10g}"
            remedy = f'Set missing to "{code}", or to "none".'
            row = int(np.argmax(values == doubtful[0]))
            message = f"{code} may be a reading or a code for none. {remedy}"
            self._fault_in_cells = self._error(message, row)
        values[np.isin(values, sure)] = np.nan
        gaps = [
            row
            for row in np.flatnonzero(np.isnan(values) & ~self._numbers.unread).tolist()
            if self.cells[row]
        ]
        if gaps:
            codes = ", ".join(map(quote, sorted({self.cells[row] for row in gaps})[:5]))
            self.source.note(
                f"{quote(self.name)}: {codes} taken as missing", [self.lines[row] for row in gaps]
            )

    def words(self, allow: Collection[str] = ()) -> list[int]:
        """The rows that hold neither a number, nor a gap, nor one of the words in `allow`."""
        unread = np.flatnonzero(self._numbers.unread).tolist() if self._numbers else []
        return [row for row in unread if fold(self.cells[row]) not in allow]

    def as_written(self, allow: Collection[str] = ()) -> Array:
        """The numbers in the column's own unit. Gaps, and the words in `allow`, are NaN."""
        if fault := self.fault or self._fault_in_cells:
            raise fault
        if self._numbers is None:
            raise self._error("holds dates or times of day, not numbers. Choose another column.", 0)
        if rows := self.words(allow):
            self.refuse_formulas()
            remedy = "Correct it, or add it to missing if it means none."
            raise self._error(f"{quote(self.cells[rows[0]])} is not a number. {remedy}", rows[0])
        return self._numbers.values.copy()

    def numbers(self, kind: Kind, allow: Collection[str] = (), unit: str | None = None) -> Array:
        """The numbers in the unit of `kind`. `unit` holds only if the file states none."""
        if unit and not self.setting and self._yields_to_unit(kind):
            self._check_hints(unit, kind)
            return self._in_unit(unit).numbers(kind, allow)
        if self.unit is None:
            return self._bare_numbers(kind, allow)
        values = self.as_written(allow)
        try:
            scale, offset = conversion(respell(self.unit), kind)
        except UnitError as error:
            raise self.source.error(
                f"{quote(self.name)}: {error} Correct the header, or set units for it."
            ) from None
        if unit and not self.setting and not _is_same_unit(unit, self.unit, kind):
            reading = f"{quote(self.name)} is read in {self.unit}, as the file states"
            self.source.note(f"{reading}, not in {unit}; set units for it if the file is wrong")
        return values * scale + offset

    def refuse_formulas(self) -> None:
        for row, cell in enumerate(self.cells):
            if isinstance(cell, Uncomputed):
                raise self._error(
                    f"the formula in cell {cell[1:]} has no calculated result. Open the workbook in a "
                    "spreadsheet program, recalculate it (Ctrl+Shift+Alt+F9) and save it. If every "
                    "result really is 0, paste them as values.",
                    row,
                )

    def texts(self) -> list[str]:
        """The cells as written, even those that stand for a missing reading."""
        return [str(cell) for cell in self.cells]

    def is_filled(self) -> bool:
        return not any(map(is_gap, set(self.cells)))

    def _take_unit_setting(self) -> None:
        if not (setting := self.setting):
            return
        if self.unit and is_surely_unit(self.unit) and respell(self.unit) != respell(setting):
            reading = f"{quote(self.name)} is read in {setting}"
            self.source.note(f"{reading}, as units says, though the file states {self.unit}")
        self.unit = setting

    def _yields_to_unit(self, kind: Kind) -> bool:
        """Whether the file leaves the unit open. "Brine (supply)" and "T (N)" end in labels."""
        if self.unit is None:
            return True
        return not is_surely_unit(self.unit) and not measures(respell(self.unit), kind)

    def _check_hints(self, unit: str, kind: Kind) -> None:
        """A header or a title may tell of another unit, in a way that cannot be relied on."""
        header = f"{self.name} ({self.unit})" if self.unit else self.name
        is_scaled = SCALED.search(header) or self._has_scaled_title(kind)
        if is_scaled or _rivals(units_mentioned(_without_sizes(header)), unit, kind):
            remedy = "Set units for it, or correct the header."
            raise self.source.error(f"{quote(header)} does not seem to be in {unit}. {remedy}")
        reading = f"{quote(header)} is read in {unit}, as unit says"
        if rivals := _rivals(self.source.units_in_titles, unit, kind):
            self.source.note(f"{reading}, though a title mentions {respell(rivals[0])}")
        elif self.unit:
            self.source.note(f"{reading}; {quote(self.unit)} is taken for a label")

    def _in_unit(self, unit: str) -> "Column":
        """The column read afresh, since its unit bears on its marks and codes."""
        column = replace(self, unit=unit)
        column.parse(self._marks_in_file)
        column.drop_codes()
        return column

    def _bare_numbers(self, kind: Kind, allow: Collection[str]) -> Array:
        if not kind.bare or self._hints_at_unit(kind):
            self.as_written(allow)  # a fault in the cells is the first thing to mend
            remedy = f'Head it like "{self.name} ({kind.usual})", or set units for it.'
            raise self.source.error(f"{quote(self.name)} has no unit. {remedy}")
        if kind is RATIO:
            return self.as_written(allow)
        self.source.assumed_units[self.name] = kind.usual
        return self._in_unit(kind.unit).numbers(kind, allow)

    def _hints_at_unit(self, kind: Kind) -> bool:
        """Whether the name or a title tells of a unit of this kind, as "All in °F" does."""
        if SCALED.search(self.name) or self._has_scaled_title(kind):
            return True
        mentioned = units_mentioned(re.sub(r"\d", " _", self.name)) | self.source.units_in_titles
        return any(measures(respell(unit), kind) for unit in mentioned)

    def _has_scaled_title(self, kind: Kind) -> bool:
        return self.source.has_factor_in_title and kind is TEMPERATURE

    def _take_unit_from_cells(self, suffixes: frozenset[str], overridden: bool) -> None:
        written = {respell(suffix) for suffix in suffixes if suffix}
        if not written:
            return
        # Beside "21%", a bare 0.3 may mean 0.3 % or 30 %.
        mixed = "" in suffixes and (self.unit is None or "%" in written)
        if (
            mixed
            or len(written) > 1
            or (self.unit and not overridden and {respell(self.unit)} != written)
        ):
            units = ", ".join(sorted(written | {self.unit or "none"}))
            raise self.source.error(
                f"{quote(self.name)} mixes units ({units}). Use one throughout the column."
            )
        self.unit = self.unit or written.pop()

    def _error(self, message: str, row: int) -> InputError:
        return self.source.error(f"{quote(self.name)}: {message}", self.lines[row])


def respell(unit: str) -> str:
    """Loggers' spellings of units, such as "Deg C" and "KPA", in the usual way."""
    if degrees := _DEGREES.fullmatch(fold(unit)):
        return "°" + degrees[1][0].upper()
    if unit.isupper() and "/" in unit:  # as in "MM/H"
        return re.sub("[A-Z]+", lambda part: _SPELLINGS.get(part[0].lower(), part[0]), unit)
    return _SPELLINGS.get(fold(unit), unit)


def _without_sizes(header: str) -> str:
    """The "cm" of "H_50_cm" tells where the sensor is."""
    return re.sub(r"\d[\s_]*(?:[cm]m|ft|feet|inch)", "", header)


def _rivals(mentioned: set[str], unit: str, kind: Kind) -> list[str]:
    """Those of the units mentioned that measure the same as `unit`, but differ from it."""
    of_kind = [each for each in sorted(mentioned) if measures(respell(each), kind)]
    return [each for each in of_kind if not _is_same_unit(unit, each, kind)]


def _is_same_unit(one: str, other: str, kind: Kind) -> bool:
    if not measures(respell(one), kind):
        return False
    first, second = (conversion(respell(unit), kind) for unit in (one, other))
    return bool(np.allclose(first, second, atol=0))

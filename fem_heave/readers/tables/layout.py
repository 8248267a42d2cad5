"""Which rows of a grid are the header, the units and the readings, and which are titles and notes."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass

from fem_heave.readers.tables.cells import (
    VALUES,
    Look,
    Row,
    Uncomputed,
    is_unit,
    look,
    sample,
    units_mentioned,
)
from fem_heave.readers.tables.formats.grid import ALIGNED, MAX_COLUMNS, Grid
from fem_heave.readers.tables.headers import (
    CLOCK_NAMES,
    DATE_NAMES,
    fold,
    is_unit_row,
    split_header,
    words,
)
from fem_heave.readers.tables.source import Source, quote

_SUMMARIES = words(
    "mean average avg min max minimum maximum sum total count median stdev sd mittelwert summe "
    "平均 平均値 最大 最大値 最小 最小値 合計"
)
_PROCESSING = words(
    "smp avg min max tot std"
)  # the row that Campbell loggers write under the units
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$|\d{1,3}$)|//")
_RULE = re.compile(r"[-=_+:~ ]*")
# Weather services give whole numbers of these.
_TENTHS_OF_DEGREE = re.compile(r"(?:[(\[]|\bin )0[.,]0*1 ?(?:°|℃|deg)")


@dataclass(frozen=True)
class Layout:
    """The table in a grid. Every row is as wide as the header."""

    header: Row
    header_line: int
    units: Row
    rows: list[Row]
    lines: list[int]


@dataclass(frozen=True)
class _Pattern:
    """What the cells of a usual row of readings look like, and the column that best marks such a row."""

    looks: tuple[Look, ...]
    key: int

    def fits(self, row: Row) -> bool:
        return len(row) > self.key and look(row[self.key]) is self.looks[self.key]

    def has_units_in(self, row: Row) -> bool:
        """Whether the row gives units. A specimen may be called C or M, so columns of text do not count."""
        return is_unit_row(
            [cell for cell, kind in zip(row, self.looks, strict=False) if kind is not Look.TEXT]
        )

    def is_headed_by(self, row: Row) -> bool:
        """Whether the row could name the columns. The first, often an index, may go without a name."""
        needed = [column for column, kind in enumerate(self.looks) if kind in VALUES]
        named = sum(
            column < len(row) and not _RULE.fullmatch(row[column])
            for column in needed[1:] or needed
        )
        enough = named >= max(1, 0.7 * (len(needed) - 1)) and sum(map(bool, row)) >= min(
            2, len(needed)
        )
        return enough and not self.fits(row)


def find_layout(source: Source, grid: Grid) -> Layout:
    if max(map(len, grid.rows), default=0) > MAX_COLUMNS:
        raise source.error(f"has more than the limit of {MAX_COLUMNS} columns. Split it.")
    pattern = _find_pattern(source, grid)
    top = _find_header(source, grid, pattern)
    for row, line in zip(grid.rows[:top], grid.lines, strict=False):
        if (
            tuple(map(look, row)) == pattern.looks
            and look(row[0]) in VALUES
            and not source.options.header_line
        ):
            raise source.error(
                "holds readings above the header. Put the header first, or set header_line.", line
            )
    if above := [index for index in range(top) if any(grid.rows[index])]:
        more = " and so on" if len(above) > 1 else ""
        source.note(
            f"skipped as a title above the header: {_shown(grid.rows[above[0]])}{more}",
            [grid.lines[k] for k in above],
        )
    layout = _read_body(source, grid, pattern, top)
    for index in range(grid.lines.index(layout.lines[0])):
        if index != top and _trim(grid.rows[index]) != _trim(layout.units):
            title = " ; ".join(grid.rows[index])
            source.remarks.append(title)
            source.units_in_titles |= units_mentioned(title)
            source.has_factor_in_title |= bool(_TENTHS_OF_DEGREE.search(title))
    return layout


def _find_pattern(source: Source, grid: Grid) -> _Pattern:
    after = source.options.header_line or 0
    if after and after >= max(grid.lines, default=0):
        raise source.error(
            f"header_line: there are no readings after line {after}. Give the line of the column names."
        )
    rows = [
        row for row, line in zip(grid.rows, grid.lines, strict=True) if line > after and any(row)
    ]
    counts = Counter(tuple(map(look, row)) for row in sample(rows))

    def weight(looks: tuple[Look, ...]) -> float:
        # A header of dates has as many values as the row of numbers under it, and must lose a tie.
        values = sum(kind in VALUES for kind in looks) - 0.01 * (looks.count(Look.DATE) > 1)
        first = next((kind for kind in looks if kind is not Look.GAP), None)
        # A row that opens with a word may be "key, value" in a preamble, or a header of dates or depths.
        return counts[looks] * values * (1 if first in VALUES else 0.3 if values > 1 else 0.05)

    looks = max(counts, key=weight, default=())
    if not weight(looks):
        raise source.error(
            "holds no rows of numbers. Check that it is the right file, or set delimiter."
        )
    return _Pattern(
        looks,
        looks.index(next(kind for kind in (Look.DATE, Look.CLOCK, Look.NUMBER) if kind in looks)),
    )


def _find_header(source: Source, grid: Grid, pattern: _Pattern) -> int:
    """The index of the last row before the readings that can name their columns."""
    if (line := source.options.header_line) is not None:
        if line not in grid.lines or not any(grid.rows[grid.lines.index(line)]):
            raise source.error(
                f"header_line: line {line} is empty or absent. Give the line of the column names."
            )
        return grid.lines.index(line)
    candidates: list[int] = []
    for index, row in enumerate(grid.rows):
        if candidates and pattern.fits(row) and not _is_setting(row, pattern):
            break
        if pattern.is_headed_by(row) and not _is_processing(row):
            candidates.append(index)
    if not candidates:
        raise source.error(
            "has no header that names the columns of its readings. Name every column, or set header_line."
        )
    best = max(candidates, key=lambda index: (_rank(grid.rows[index], pattern), index))
    # Channel numbers, descriptions or a damaged reading may come between the names and the readings.
    for index in range(best, -1, -1):
        if not any(row := grid.rows[index]):
            break
        names_all = index in candidates and len(_trim(row)) >= len(_trim(grid.rows[best]))
        if (
            names_all
            and _is_surely_header(row)
            and (index == best or not any(look(cell) in VALUES for cell in row))
        ):
            return index
    return best


def _is_surely_header(row: Row) -> bool:
    split = [split_header(cell) for cell in row]
    timed = any(fold(name) in DATE_NAMES | CLOCK_NAMES for name, _ in split)
    return (timed or any(unit and is_unit(unit) for _, unit in split)) and not is_unit_row(row)


def _rank(row: Row, pattern: _Pattern) -> tuple[bool, int, bool]:
    """Higher for a likelier header. Units, a damaged reading or a comment are the last resort."""
    named = sum(
        bool(cell) and kind is not Look.GAP for cell, kind in zip(row, pattern.looks, strict=False)
    )
    is_reading = (
        look(row[0]) is not Look.GAP
        and row[0][:1].isdigit()
        and any(look(cell) in VALUES for cell in row)
    )
    return not is_unit_row(row) and not is_reading, named, not _COMMENT.match(row[0])


def _is_setting(row: Row, pattern: _Pattern) -> bool:
    """Whether the row is "key, value" in a preamble."""
    return look(row[0]) is Look.TEXT and sum(map(bool, row)) == 2 < sum(
        kind is not Look.GAP for kind in pattern.looks
    )


def _is_processing(row: Row) -> bool:
    return not row[0] and all(cell.lower() in _PROCESSING for cell in row if cell)


def _read_body(source: Source, grid: Grid, pattern: _Pattern, top: int) -> Layout:
    heading = _trim(grid.rows[top])
    width = max(len(heading), len(pattern.looks))
    units: Row = ()
    rows: list[Row] = []
    lines: list[int] = []
    skipped: dict[str, list[int]] = defaultdict(list)
    short: list[int] = []
    key, labelled = pattern.key, pattern.looks[0] not in VALUES
    for row, line in zip(grid.rows[top + 1 :], grid.lines[top + 1 :], strict=True):
        # Nearly every row of a large file passes this test, which spares it a look at each cell.
        usual = (
            len(row) == width
            and row[key][:1].isdigit()
            and (row[-1][-1:].isdigit() or row.count("") < width - 2)
        )
        if not (
            usual and row != heading and (row[0][:1].isdigit() or (labelled and not _is_aside(row)))
        ):
            if not any(row):
                continue
            if not rows and not units and pattern.has_units_in(row):
                if len(row) < len(heading) and row[0] and grid.delimiter == ALIGNED:
                    raise source.error(
                        "the spaces do not tell which column each unit is for. Write - for none.",
                        line,
                    )
                units = _trim(row)
                continue
            if not rows and _describes_columns(row, pattern):
                skipped["a description of the columns"].append(line)
                continue
            if reason := _reason_to_skip(source, row, line, pattern, heading, units):
                skipped[reason].append(line)
                source.remarks.append(" ; ".join(_trim(row)))
                continue
            if len(row) < len(heading) and grid.delimiter:
                short.append(line)
        if len(row) > len(heading) and grid.delimiter and any(row[len(heading) :]):
            _check_overhang(source, row, line, len(heading), pattern)
        rows.append(row)
        lines.append(line)
    if not rows:
        raise source.error(
            "has no readings below its header. Check the file, or set header_line.", grid.lines[top]
        )
    if grid.delimiter == ALIGNED and short:
        raise source.error(
            "the spaces do not tell which cell is under which name. Save the file as CSV.", short[0]
        )
    for reason, where in skipped.items():
        source.note(reason, where)
    if short:
        source.note("fewer cells than the header; the last columns are taken as missing", short)
    width = max(len(heading), len(units), max(map(len, rows)))
    header = (_COMMENT.sub("", heading[0], count=1).strip() or heading[0], *heading[1:])
    rows = [row if len(row) == width else _pad(row, width) for row in rows]
    return Layout(_pad(header, width), grid.lines[top], _pad(units, width), rows, lines)


def _describes_columns(row: Row, pattern: _Pattern) -> bool:
    """Whether a row between header and readings is like "Channel, 1, 2" or ", , quality"."""
    key = "".join(row[pattern.key : pattern.key + 1])
    if not key and not row[0] and not any(look(cell) in VALUES for cell in row):
        return True
    lacks_date = pattern.looks[pattern.key] is Look.DATE and not any(map(str.isdigit, key))
    return lacks_date and look(row[0]) is Look.TEXT and not isinstance(row[0], Uncomputed)


def _check_overhang(source: Source, row: Row, line: int, named: int, pattern: _Pattern) -> None:
    """A remark may follow the last reading. Any other cell past the header tells that the row has slipped."""
    if pattern.looks[named - 1 : named] == (Look.TEXT,) or any(
        look(cell) in VALUES for cell in row[named:]
    ):
        raise source.error(
            f"has {len(_trim(row))} cells, but the header has {named}. Name every column; a cell with the "
            "delimiter in it, such as a decimal comma, needs quotation marks.",
            line,
        )


def _is_aside(row: Row) -> bool:
    """Whether the row is commented out, or holds statistics of the others."""
    first = next(filter(None, row))
    return bool(_COMMENT.match(first)) or first.lower().rstrip(".:") in _SUMMARIES


def _reason_to_skip(
    source: Source, row: Row, line: int, pattern: _Pattern, header: Row, units: Row
) -> str | None:
    """Why the row is no reading. A damaged reading is kept, so that it is refused when its cells are read."""
    if _trim(row) in (header, units):
        return "the header again"
    if _is_aside(row):
        return "a comment or a summary"
    if any(isinstance(cell, Uncomputed) for cell in row[pattern.key : pattern.key + 1]):
        return None
    looks = [look(cell) for cell in row]
    filled = [cell for cell in row if cell]
    if pattern.fits(row):
        words_only = (
            sum(kind in VALUES for kind in looks) == 1 and len(filled) == 2 and " " in filled[1]
        )
        column = row.index(filled[-1])
        if (
            words_only
            and looks[column] is Look.TEXT
            and pattern.looks[column : column + 1] == (Look.NUMBER,)
        ):
            return None if filled[1][0] in "+-<>0123456789" else "a note"
        return None
    if _is_new_header(row, header, pattern):
        raise source.error(
            f"the names or units change to {_shown(row)}. Put each table in a file of its own, or set header_line.",
            line,
        )
    if not any(kind in VALUES for kind in looks):
        if len(filled) == 1 and re.match(r"[-+]?\d[^a-zA-Z]*[;,\t][-+]?\d", filled[0]):
            raise source.error(
                f"{_shown(row)} is not parted like the other lines. Use one delimiter throughout.",
                line,
            )
        cell = "".join(row[pattern.key : pattern.key + 1])
        is_damaged = (
            len(filled) > 1
            and pattern.looks[0] is Look.TEXT
            and cell[:1].isdigit()
            and " " not in cell
        )
        return None if is_damaged else "a note"
    is_remark = (
        look(filled[0]) is Look.TEXT and not filled[0][0].isdigit() and pattern.looks[0] in VALUES
    )
    return "a note" if is_remark and (len(row) < len(header) or _is_setting(row, pattern)) else None


def _is_new_header(row: Row, header: Row, pattern: _Pattern) -> bool:
    if pattern.has_units_in(row) and (len(row) > 1 or len(header) == 1):
        return True
    names = {fold(split_header(cell)[0]) for cell in header if cell}
    split = [split_header(cell) for cell in row if cell]
    known = any(fold(name) in names or (unit and is_unit(unit)) for name, unit in split)
    known = known or (
        len(split) == len(header) > 1
        and all(look(cell) is Look.TEXT and cell.isalpha() for cell in row)
    )
    return known and len(_trim(row)) >= min(len(header), 3) and pattern.is_headed_by(row)


def _trim(row: Row) -> Row:
    end = len(row)
    while end and not row[end - 1]:
        end -= 1
    return tuple(row[:end])


def _pad(row: Row, width: int) -> Row:
    return (*row, *[""] * (width - len(row)))


def _shown(row: Row) -> str:
    return quote(", ".join(filter(None, row)))

"""A text file as rows of cells."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass

from fem_heave.readers.tables.cells import VALUES, Look, Row, look
from fem_heave.readers.tables.formats.aligned import split_aligned
from fem_heave.readers.tables.source import Source, quote
from fem_heave.readers.text import decode

MAX_COLUMNS = 5000
ALIGNED = " "
_DELIMITERS = ("\t", ";", "|", ",", ALIGNED)
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": ALIGNED}


@dataclass(frozen=True)
class Grid:
    """Rows of trimmed cells, the line on which each starts, and what parted the cells (None in a workbook)."""

    rows: Sequence[Row]
    lines: Sequence[int]
    delimiter: str | None


def text_grid(source: Source, content: bytes) -> Grid:
    text, note = decode(source.path, content, source.options.encoding)
    if note:
        source.note(f"{note}, or set encoding")
    # Loggers pad the end with these, and files joined together keep their byte-order marks.
    text = text.rstrip("\0\x1a").replace("\ufeff", "").replace("\u200b", "")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise source.error(
            "holds a zero byte, which is not text. Save the file as CSV or xlsx, or set encoding.",
            line,
        )
    declared = re.match(r'"?sep=(.)"?\n', text)
    if declared:
        text = text[declared.end() - 1 :]
    delimiter = source.options.delimiter or (declared[1] if declared else _find_delimiter(text))
    delimiter = _DELIMITER_NAMES.get(delimiter, delimiter)
    if delimiter not in _DELIMITERS:
        raise source.error(
            f'delimiter: {quote(delimiter)} is not known. Use ",", ";", "|", "tab" or "space".'
        )
    if delimiter == ALIGNED:
        rows = split_aligned(source, text.split("\n"))
        return Grid(rows, range(1, len(rows) + 1), delimiter)
    return _split_delimited(source, text, delimiter)


def _find_delimiter(text: str) -> str:
    """The first delimiter that parts most lines into clean values. Commas come late, as they may be decimal."""
    lines = [line[:2000] for line in text.split("\n") if line.strip()]
    lines = lines[:: max(1, len(lines) // 100)]
    scores = {
        delimiter: sum(_parts_cleanly(line, delimiter) for line in lines)
        for delimiter in _DELIMITERS
    }
    # Titles and notes often hold a number between spaces, so spaces must do far better than a true delimiter.
    scores[ALIGNED] //= 2 if any(scores[mark] for mark in _DELIMITERS[:-1]) else 1
    best = max(scores.values())
    return next((delimiter for delimiter in _DELIMITERS if 2 * scores[delimiter] > best), ",")


def _parts_cleanly(line: str, delimiter: str) -> bool:
    cells = line.split() if delimiter == ALIGNED else next(csv.reader([line], delimiter=delimiter))
    cells = [cell.strip().strip('"') for cell in cells]
    looks = [look(cell) for cell in cells]
    broken = sum(
        kind is Look.TEXT and bool(re.match(r"[-+]?\d.*[\s;,|]", cell))
        for cell, kind in zip(cells, looks, strict=True)
    )
    return len(cells) > 1 and sum(kind in VALUES for kind in looks) > broken


def _split_delimited(source: Source, text: str, delimiter: str) -> Grid:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    lines = [1]
    try:
        for cells in reader:
            if reader.line_num > lines[-1] and _swallows_rows(cells, delimiter):
                raise csv.Error
            rows.append(tuple(map(str.strip, cells)))
            lines.append(reader.line_num + 1)
    except csv.Error:
        raise source.error(
            "a quotation mark is not closed, or a cell is huge. Mend the line.", lines[-1]
        ) from None
    return Grid(rows, lines[:-1], delimiter)


def _swallows_rows(cells: Row, delimiter: str) -> bool:
    """Whether a cell of several lines holds what are really rows of readings."""
    return any(
        _parts_cleanly(line[:2000], delimiter) for cell in cells for line in cell.split("\n")[1:]
    )

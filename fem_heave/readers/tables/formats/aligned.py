"""Text whose columns are parted by spaces. Only position tells which column a gap is in."""

import re
from collections import Counter
from typing import TypeAlias

from fem_heave.readers.tables.cells import CLOCK, DAY, VALUES, Row, look, sample
from fem_heave.readers.tables.headers import CLOCK_NAMES, DATE_NAMES, fold
from fem_heave.readers.tables.source import Source

Span: TypeAlias = tuple[int, int]

# A date keeps its time of day, and a name keeps its unit in brackets. Plain decimals come first for speed.
_CELL = re.compile(
    rf'(?=\S)(?:[-+]?\d+[.,]\d+(?=  | [-+\d]|$)|"[^"]*"|{DAY}(?: +{CLOCK})?(?!\S)|[^\s(\[]+ [(\[][^)\]]*[)\]]+|\S+)',
    re.IGNORECASE,
)


def split_aligned(source: Source, lines: list[str]) -> list[Row]:
    lines = [
        re.sub(r"^\s*#(?=.*[^\W\d])", _blank, line, count=1) if _is_heading(line) else line
        for line in lines
    ]
    rows: list[Row] = [tuple(_CELL.findall(line)) for line in lines]
    counts = Counter(len(row) for row in sample(rows) if _holds_readings(row))
    if not counts:
        return rows
    width = max(counts, key=lambda count: (counts[count] * count**2, count))
    full = [line for line, row in zip(lines, rows, strict=True) if len(row) == width][-500:]
    spans = _column_spans([line for line in full if _holds_readings(_CELL.findall(line))])
    started = False
    for index, (line, row) in enumerate(zip(lines, rows, strict=True)):
        if len(row) == width and (started or _holds_readings(row)):
            started = True
        elif not _holds_readings(row):
            rows[index] = _split_words(line, row, width, spans)
        elif len(row) < width:
            placed = _place(line, spans)
            if placed and sum(map(bool, placed)) == len(row):
                rows[index] = placed
            elif started:
                raise source.error(
                    f"has {len(row)} of {width} cells, and the spaces do not tell which is missing. Write NA for it.",
                    index + 1,
                )
    if any('"' in line for line in lines):
        return [tuple(cell.strip('"') for cell in row) for row in rows]
    return rows


def _is_heading(line: str) -> bool:
    """Whether the line is a header behind a comment mark, rather than a reading that was commented out."""
    return line.startswith("#") and not _holds_readings(_CELL.findall(line[1:]))


def _blank(match: re.Match[str]) -> str:
    return " " * len(match[0])


def _holds_readings(row: Row) -> bool:
    values = sum(look(cell) in VALUES for cell in row)
    return values > 0 and (
        look(row[0]) in VALUES or 2 * values > len(row) or (values == 1 and len(row) == 2)
    )


def _column_spans(lines: list[str]) -> list[Span]:
    """Where each column lies on the line; nothing if the columns do not line up."""
    cells = [[cell.span() for cell in _CELL.finditer(line)] for line in lines]
    spans = [
        (min(start for start, _ in each), max(end for _, end in each))
        for each in zip(*cells, strict=True)
    ]
    padded = any("  " in line for line in lines)
    if padded and all(spans[k][1] < spans[k + 1][0] for k in range(len(spans) - 1)):
        return spans
    return []


def _place(line: str, spans: list[Span]) -> Row | None:
    """The cells of a line, each in the one column that it lies over."""
    placed = [""] * len(spans)
    for cell in _CELL.finditer(line):
        under = [
            column
            for column, (start, end) in enumerate(spans)
            if cell.start() < end and start < cell.end()
        ]
        if len(under) != 1:
            return None
        placed[under[0]] = f"{placed[under[0]]} {cell[0]}".strip()
    return placed


def _split_words(line: str, words: Row, width: int, spans: list[Span]) -> Row:
    """A header, a row of units or a note."""
    for cells in (re.split(r"\s{2,}", line.strip()), list(words)):
        for column in range(len(cells) - 1):
            if (
                len(cells) > width
                and fold(cells[column]) in DATE_NAMES
                and fold(cells[column + 1]) in CLOCK_NAMES
            ):
                cells[column : column + 2] = [f"{cells[column]} {cells[column + 1]}"]
                break
        if len(cells) == width:
            return cells
        if len(cells) > width:
            return words
    return (len(words) < width and _place(line, spans)) or words

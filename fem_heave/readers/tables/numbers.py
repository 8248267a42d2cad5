"""Cells as numbers: decimal marks, thousands marks and the user's codes for a missing reading."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.readers.tables.cells import NUMBER, Row, Stored, is_gap, is_unit, plain
from fem_heave.readers.tables.source import Source, quote

_LARGEST = 1e30

_HUNDREDS = re.compile(r"[-+]?[1-9]\d\d")
_OTHER = {".": ",", ",": "."}
_WELL_FORMED = {
    mark: re.compile(
        rf"[-+]?(?:\d+|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+|(?=[{mark}]\d))(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, other in _OTHER.items()
}
_UNGROUP = {mark: str.maketrans(mark, ".", other + " '’") for mark, other in _OTHER.items()}


@dataclass(frozen=True)
class Numbers:
    """A column as numbers. `unread` marks the cells that are neither numbers nor missing."""

    values: Array
    unread: Mask
    suffixes: frozenset[str]


def marks_proven(cells: Row, below_thousand: bool) -> set[str]:
    """The decimal marks of those cells that can be read in one way only.

    Readings that are known to be below a thousand, as temperatures are, have no thousands marks.
    """
    texts = [plain(cell) for cell in _typed(cells)]
    proven = set()
    for mark in ".,":
        if any(mark in text and _proves(text, mark, below_thousand) for text in texts):
            proven.add(mark)
    return proven


def _typed(cells: Row) -> set[str]:
    """The distinct cells that are text in the file."""
    if Stored in set(map(type, cells)):
        return {cell for cell in cells if not isinstance(cell, Stored)}
    return set(cells)


def _proves(cell: str, mark: str, below_thousand: bool = False) -> bool:
    number = NUMBER.fullmatch(cell)
    if not number or (number[2] and not is_unit(number[2])):
        return False
    may_be_thousands = not below_thousand and _WELL_FORMED[_OTHER[mark]].fullmatch(number[1])
    return bool(_WELL_FORMED[mark].fullmatch(number[1])) and not may_be_thousands


def decimal_mark(
    source: Source, cells: Row, lines: Sequence[int], own: set[str], in_file: set[str]
) -> str:
    """The decimal mark of a column, from what its own cells prove, or else what the whole file does."""
    if source.options.decimal:
        return source.options.decimal
    if len(own) == 1:
        return next(iter(own))
    mark = "," if in_file == {","} else "."
    sure = mark if len(in_file) == 1 and not own else ""
    if sure and _passes_a_thousand(cells):
        sure = ""
    text = plain("".join(set(cells)))
    if not own and not any(each != sure and each in text for each in ".,"):
        return mark
    for cell, line in zip(cells, lines, strict=True):
        if isinstance(cell, Stored) or not (number := NUMBER.fullmatch(plain(cell))):
            continue
        if own and "," in number[1] and _proves(number[0], ","):
            raise source.error(
                f"{quote(cell)} has a decimal comma, and others a point. Use one throughout.", line
            )
        if (
            not own
            and any(each != sure and each in number[1] for each in ".,")
            and is_unit(number[2] or "m")
        ):
            raise source.error(
                f'{quote(cell)} may hold a decimal or a thousands mark. Set decimal to "." or ",".',
                line,
            )
    return mark


def _passes_a_thousand(cells: Row) -> bool:
    """Whether a column that proves no mark has cells like "950", which would precede "1.050"."""
    whole = {cell.lstrip("+-") for cell in _typed(cells) if _HUNDREDS.fullmatch(cell)}
    return bool(whole - {"888", "999"})  # codes for no reading


def parse_numbers(cells: Row, mark: str, missing: Sequence[str | float]) -> Numbers:
    codes = {plain(str(code)).strip().casefold() for code in missing}
    known: dict[str, float] = {}
    suffixes = set()
    # Plain numbers, which fill most columns, need no closer look.
    if mark == "." and not re.search(r"[^-+.\deE]", "".join(cells), re.ASCII):
        try:
            values = np.array([cell or "nan" for cell in cells], dtype=float)
            return _without_codes(values, codes, frozenset())
        except ValueError:
            pass
    for cell in _typed(cells):
        known[cell], suffix = _parse(cell, mark, codes)
        suffixes.add(suffix)
    stored = {
        cell: _parse(cell, ".", codes)
        for cell in {cell for cell in cells if isinstance(cell, Stored)}
    }
    suffixes |= {suffix for _, suffix in stored.values()}
    values = np.array(
        [stored[cell][0] if isinstance(cell, Stored) else known[cell] for cell in cells],
        dtype=float,
    )
    return _without_codes(
        values, codes, frozenset(suffix for suffix in suffixes if suffix is not None)
    )


def _parse(cell: str, mark: str, codes: set[str]) -> tuple[float, str | None]:
    """The number in a cell and the unit after it. NaN stands for a gap, and infinity for text."""
    text = plain(cell)
    number = NUMBER.fullmatch(text)
    if text.casefold() in codes or (not number and is_gap(text)):
        return math.nan, None
    if number and _WELL_FORMED[mark].fullmatch(number[1]) and (not number[2] or is_unit(number[2])):
        return float(number[1].translate(_UNGROUP[mark])), number[2] or ""
    return math.inf, None


def _without_codes(values: Array, codes: set[str], suffixes: frozenset[str]) -> Numbers:
    numeric = [_parse(code, "," if "," in code else ".", set())[0] for code in codes]
    values[np.isin(values, [code for code in numeric if math.isfinite(code)])] = np.nan
    unread = np.abs(values) > _LARGEST
    values[unread] = np.nan
    return Numbers(values, unread, suffixes)

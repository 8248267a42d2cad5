"""A sheet of an xlsx workbook as rows of cells."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from datetime import date, datetime, time, timedelta
from typing import Any

from fem_heave.errors import InputError, suggest
from fem_heave.readers.tables.cells import VALUES, Row, Stored, Uncomputed, look, sample
from fem_heave.readers.tables.formats.grid import Grid
from fem_heave.readers.tables.headers import fold
from fem_heave.readers.tables.source import Source, quote

MAX_UNPACKED_BYTES = 300_000_000
MAX_CELLS = 10_000_000
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
# The built-in formats of dates in Japanese, Chinese and Korean, which openpyxl takes for numbers.
_EAST_ASIAN_DATES = {*range(27, 37), *range(50, 59)}
# A sheet in which so many formulas all give exactly 0 was never calculated.
_FEWEST_ZEROS = 3


def workbook_grid(source: Source, content: bytes) -> Grid:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            _check_size(source, content)
            book = _open(content, results=True)
            title, rows = _choose_sheet(source, book)
            source.spreadsheet_1970 = (datetime(1970, 1, 1) - book.epoch).days
            if _has_formulas(content):
                formulas = _open(content, results=False)[title]
                _mark_uncomputed(rows, book[title], formulas, _calculation_settings(content))
    except InputError:
        raise
    except Exception:  # a damaged archive raises many unrelated types
        raise source.error(
            "is not a readable xlsx workbook. Save it again as xlsx or CSV."
        ) from None
    return Grid(rows, range(1, len(rows) + 1), None)


def _open(content: bytes, results: bool) -> Any:
    import openpyxl

    return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=results)


def _check_size(source: Source, content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise source.error(
                f"unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB. Split it."
            )


def _has_formulas(content: bytes) -> bool:
    """A quick look, which spares most workbooks a second reading."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        return any(_FORMULA.search(archive.read(name)) for name in sheets)


def _calculation_settings(content: bytes) -> dict[bytes, bool]:
    """The flags that the workbook states. openpyxl would fill in others from its own defaults."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        stated = b"".join(re.findall(rb"<(?:\w+:)?calcPr[^>]*", archive.read("xl/workbook.xml")))
    return {name: value in (b"1", b"true") for name, value in re.findall(rb'(\w+)="(\w*)"', stated)}


def _mark_uncomputed(
    rows: list[Row], results: Any, formulas: Any, flags: dict[bytes, bool]
) -> None:
    """A program that writes formulas without calculating them saves no result, or a result of 0.

    Such a program usually asks for the workbook to be calculated when it is next opened.
    """
    formulas.reset_dimensions()
    columns = defaultdict(list)
    for index, pair in enumerate(zip(results.iter_rows(), formulas.iter_rows(), strict=True)):
        for place, (result, formula) in enumerate(zip(*pair, strict=True)):
            # A formula that gave "" has a result, of the type "str".
            if formula.data_type == "f" and (result.value is not None or result.data_type != "str"):
                columns[place].append((index, formula.coordinate, result.value))
    values = [value for column in columns.values() for *_, value in column]
    is_stale = not flags.get(b"calcCompleted", True)
    never_calculated = flags.get(b"fullCalcOnLoad") or (
        len(values) >= _FEWEST_ZEROS and not any(values)
    )
    for place, column in columns.items():
        are_placeholders = never_calculated and not any(value for *_, value in column)
        for index, address, value in column:
            if value is None or is_stale or are_placeholders:
                rows[index] = (
                    *rows[index][:place],
                    Uncomputed(f"={address}"),
                    *rows[index][place + 1 :],
                )


def _choose_sheet(source: Source, book: Any) -> tuple[str, list[Row]]:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if wanted := source.options.sheet:
        matches = (
            [wanted]
            if wanted in sheets
            else [title for title in sheets if fold(title) == fold(wanted)]
        )
        if len(matches) != 1:
            raise source.error(
                f"sheet: there is no sheet {quote(wanted)}. {suggest(wanted, sheets)}"
            )
        return matches[0], _rows(source, sheets[matches[0]])
    filled: dict[str, list[Row]] = {}
    for title, sheet in sheets.items():
        rows = _rows(source, sheet) if sheet.sheet_state == "visible" else []
        if (
            len(sheets) == 1
            or sum(sum(look(cell) in VALUES for cell in row) > 1 for row in sample(rows)) > 0
        ):
            filled[title] = rows
        else:
            source.note(f"sheet {quote(title)} is hidden or holds no table")
    if len(filled) != 1:
        names = ", ".join(map(quote, filled or sheets))
        raise source.error(
            f"the table could be on any of the sheets {names}. Set sheet to one of them."
        )
    return next(iter(filled.items()))


def _rows(source: Source, sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # some programs state a size that would cut the table short
    rows: list[Row] = []
    count, epoch = 0, sheet.parent.epoch
    for cells in sheet.iter_rows():
        count += len(cells) + 1
        if count > MAX_CELLS:
            raise source.error(
                f"sheet {quote(sheet.title)} has more than {MAX_CELLS:,} cells. Split it."
            )
        rows.append(tuple(_text(cell, epoch) for cell in cells))
    return rows


def _text(cell: Any, epoch: datetime) -> str:
    value = cell.value
    if type(value) in (int, float) and cell.style_array.numFmtId in _EAST_ASIAN_DATES:
        from openpyxl.utils.datetime import from_excel

        value = from_excel(value, epoch)
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A cell that shows 21 % holds 0.21, which under a header in % would be read a hundred times too small.
        percent = "%" in (shown := cell.number_format) and "%" in re.sub(r'"[^"]*"|\\.', "", shown)
        return Stored(f"{value * 100:.15g}%" if percent else repr(value))
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value).strip()

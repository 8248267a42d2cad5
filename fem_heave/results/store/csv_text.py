"""A results folder's CSV files: UTF-8, commas, decimal points, and an empty cell for no value."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from fem_heave.arrays import Array

# A spreadsheet takes a cell that starts like this for a formula. An apostrophe keeps it text.
_FORMULA = re.compile(r"^(?=\s*[=+\-@'])")


def as_text(cell: str) -> str:
    return _FORMULA.sub("'", cell)


def header(names: Iterable[str]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(map(as_text, names))
    # Excel reads UTF-8 only behind a byte-order mark, which others do not expect before ASCII.
    return line.getvalue() if line.getvalue().isascii() else "\ufeff" + line.getvalue()


def rows(columns: Mapping[str, Array | float]) -> str:
    table = np.column_stack(np.broadcast_arrays(*map(np.atleast_1d, columns.values()))) + 0.0
    formats = ["%.10g" if name in ("time_d", "x_m", "y_m") else "%.7g" for name in columns]
    line = ",".join(formats) + "\n"
    return (line * len(table) % tuple(table.ravel().tolist())).replace("nan", "")


def read(path: Path, until_day: float) -> dict[str, Array]:
    """The rows up to a day; a run that was cut short may have left part of a later one."""
    text = path.read_text(encoding="utf-8-sig")
    names, *lines = csv.reader(io.StringIO(text[: text.rfind("\n") + 1]))
    cells = [[cell or "nan" for cell in line] for line in lines]
    table = np.array(cells, dtype=float).reshape(-1, len(names))
    table = table[table[:, 0] <= until_day * (1 + 1e-9)]
    return {name.removeprefix("'"): column for name, column in zip(names, table.T, strict=True)}

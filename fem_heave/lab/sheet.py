"""A laboratory sheet as the columns that a fit asks for: found by their usual names, in SI, and checked."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypedDict

import numpy as np

from fem_heave.arrays import Array, Index, Mask
from fem_heave.errors import InputError, suggest
from fem_heave.estimates.options import NOT_NEGATIVE, POSITIVE, Range
from fem_heave.readers.tables import ReadOptions, Table, read_table
from fem_heave.readers.tables.cells import Look
from fem_heave.units import STRESS, Kind, UnitError, measures, to_si

# Specimens are measured in mm or cm, so a bare number must not pass for metres.
SIZE = Kind("length", "m", "mm")


class Reading(TypedDict, total=False):
    """Keywords of every fit. `columns` maps what a fit asks for to a header; the rest go to the table reader."""

    columns: Mapping[str, str]
    sheet: str | None
    encoding: str | None
    delimiter: str | None
    header_line: int | None
    decimal: str | None
    missing: Sequence[str | float]
    units: Mapping[str, str]


@dataclass(frozen=True)
class Column:
    """What a fit asks for. With no `kind` it is text. A ratio with no unit is doubted above `bare_limit`."""

    usual_headers: str  # with commas between them
    kind: Kind | None = None
    within: Range = POSITIVE
    bare_limit: float = np.inf
    required: bool = True
    idle_at_zero_of: str | None = None  # a column; where that is zero, this one may be blank
    heads_block: bool = False  # it may stand only on the first line of each specimen's readings
    is_net_stress: bool = False  # it must be net of any back pressure

    @property
    def headers(self) -> list[str]:
        return self.usual_headers.split(", ")


BACK_PRESSURE = Column(
    "back pressure, BP, ub, 背圧, バックプレッシャー",
    STRESS,
    NOT_NEGATIVE,
    required=False,
    heads_block=True,
)
_BACK_PRESSURE_NAME = re.compile(
    r"back[ _-]?press\w*|\bBP(?= ?[=:])|背圧|バックプレッシャー", re.IGNORECASE
)
_EFFECTIVE = re.compile(r"effective|consolidation|\bnet\b|['′’]|有効|圧密", re.IGNORECASE)
# What a logger records against, and the fewest lines in a row that show it to be doing so.
_LOGGED_AGAINST = re.compile(r"time|elapsed|strain|displacement|時間|ひずみ|変位", re.IGNORECASE)
_FEWEST_LOGGED = 6


@dataclass(frozen=True)
class Sheet:
    """The usable rows. Optional columns may have blanks, which are NaN.

    It collects the notes and warnings of the reading, and then those of the fit.
    """

    path: Path
    headers: dict[str, str]
    values: dict[str, Array]
    lines: Array
    all_headers: str  # for messages
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def __getitem__(self, key: str) -> Array:
        return self.values[key]

    def get(self, key: str) -> Array | None:
        """An optional column that, if it is there, must be full."""
        if key in self:
            self.refuse(np.isnan(self[key]), key, "is blank. Fill it in, or remove the line.")
        return self.values.get(key)

    def or_blank(self, key: str) -> Array:
        return self.values.get(key, np.full(len(self), np.nan))

    def only(self, rows: Index | Mask) -> "Sheet":
        values = {key: column[rows] for key, column in self.values.items()}
        return replace(self, values=values, lines=self.lines[rows])

    def note(self, message: str) -> None:
        self.notes.append(message)

    def warn(self, message: str) -> None:
        self.warnings.append(message)

    def warn_of(self, rows: Mask, reason: str) -> None:
        if rows.any():
            self.warn(f"{self.lines_of(rows).capitalize()}: {reason}")

    def lines_of(self, rows: Mask) -> str:
        lines = self.lines[rows]
        more = f" and {len(lines) - 6} more" if len(lines) > 6 else ""
        return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:6]))}{more}"

    def error(self, message: str) -> InputError:
        return InputError(f"{self.path}: {message}")

    def refuse(self, rows: Mask, key: str, reason: str) -> None:
        if rows.any():
            raise self.error(f'{self.lines_of(rows)}: "{self.headers.get(key, key)}": {reason}')

    def need(self, fewest: int, purpose: str, advice: str, rows: str = "tests") -> None:
        if len(self) < fewest:
            raise self.error(
                f"{purpose} needs {fewest} {rows} or more, and the file has {len(self)}. {advice}"
            )


def read_sheet(
    path: str | Path, wanted: Mapping[str, Column], reading: Reading, line_per_test: bool = False
) -> Sheet:
    """With `line_per_test`, a sheet that holds the readings during a test is refused."""
    if unknown := sorted(set(reading) - set(Reading.__annotations__)):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    settings: dict[str, Any] = dict(reading)
    chosen, missing = settings.pop("columns", {}), settings.pop("missing", ())
    codes = (missing,) if isinstance(missing, str) else tuple(missing)
    table = read_table(path, ReadOptions(missing=codes, **settings))
    headers = _find_headers(table, wanted, chosen)
    values = {key: _read_column(table, header, wanted[key]) for key, header in headers.items()}
    _take_back_pressure(table, wanted, headers, values)
    if line_per_test:
        _refuse_logged_readings(table, headers, values)
    blank = {
        key: column == "" if wanted[key].kind is None else np.isnan(column)
        for key, column in values.items()
    }
    whole = Sheet(Path(path), headers, values, np.array(table.lines), _listed(table.names))
    usable = np.full(len(whole), True)
    for key in headers:
        if wanted[key].kind is not None:
            _check_range(whole, key, wanted[key], table.unit(headers[key]))
            usable &= ~(blank[key] & _is_needed(wanted[key], values))
    for key in headers:
        if wanted[key].kind is None and not wanted[key].heads_block:
            whole.refuse(blank[key] & usable, key, "is blank. Fill it in on every line.")
    if any(blank[key][usable].all() for key in headers if wanted[key].required):
        raise whole.error("no line has all the values that are needed. Fill in the tests.")
    if usable.sum() < len(usable) / 2:
        raise whole.error(
            f"{whole.lines_of(~usable)}: a value is missing on most lines. Fill them in."
        )
    _tell_of_unused_columns(whole, table, wanted)
    whole.warn_of(~usable, "left out, since a value is missing.")
    for key, header in headers.items():
        if np.isfinite(wanted[key].bare_limit) and table.unit(header) is None:
            whole.note(f'"{header}" has no unit, and is read as a fraction, not a percentage.')
    for remark in [*table.skipped, *table.source.assumptions]:
        # A title is harmless. Anything else that the reader dropped may have been a test.
        tell = (
            whole.note
            if "above the header" in remark or "back pressure of" in remark
            else whole.warn
        )
        tell(f"Skipped or assumed: {remark}")
    for key, header in headers.items():
        if blank[key][usable].all():
            whole.warn(f'The column "{header}" is empty, and was not used.')
            del whole.values[key]
    return whole.only(usable)


def _is_needed(column: Column, values: Mapping[str, Array]) -> Mask | bool:
    if column.idle_at_zero_of:
        return np.asarray(values[column.idle_at_zero_of] != 0)
    return column.required


def _find_headers(
    table: Table, wanted: Mapping[str, Column], chosen: Mapping[str, str]
) -> dict[str, str]:
    headers: dict[str, str] = {}
    mistakes = []
    for key, header in chosen.items():
        if key not in wanted:
            mistakes.append(f'--column: this fit has no "{key}". {suggest(key, wanted)}')
        elif (found := table.find(header)) is None:
            mistakes.append(
                f'--column: there is no column "{header}". {suggest(header, table.names)}'
            )
        elif found in headers.values():
            mistakes.append(f'--column: "{header}" is given twice. Give each its own column.')
        else:
            headers[key] = found
    for key, column in wanted.items():
        if key in chosen:
            continue
        aliases = [key, *column.headers]
        aliases += [f"effective {alias}" for alias in aliases] if column.is_net_stress else []
        matches = {table.find(alias) for alias in aliases}
        candidates = [
            name for name in table.names if name in matches and name not in headers.values()
        ]
        if column.is_net_stress and len(candidates) > 1:
            # With the water pressure at hand, the total stress is the one that is not in doubt.
            water = [wanted[each] for each in ("pore_pressure", "back_pressure") if each in wanted]
            wants_total = any(table.find(*each.headers) for each in water)
            candidates = [
                each for each in candidates if is_effective(each) != wants_total
            ] or candidates
        if len(candidates) == 1:
            headers[key] = candidates[0]
        elif candidates:
            mistakes.append(
                f"{key}: could be {_listed(candidates)}. Choose with --column {key}=HEADER."
            )
        elif column.required:
            mistakes.append(
                f'{key}: no such column among {_listed(table.names)}. Head it "{column.headers[0]}", '
                f"or name it with --column {key}=HEADER."
            )
    if mistakes:
        raise InputError("\n".join(f"{table.path}: {mistake}" for mistake in mistakes))
    return headers


def _read_column(table: Table, header: str, column: Column) -> Array:
    if column.kind is None:
        values = np.array([text.strip() for text in table.texts(header)])
    else:
        values = table.numbers(header, column.kind)
    is_given = values != "" if column.kind is None else ~np.isnan(values)
    if column.heads_block and is_given[0] and is_given.mean() < 0.5:
        return values[np.maximum.accumulate(np.arange(len(values)) * is_given)]
    return values


def is_effective(header: str) -> bool:
    return bool(_EFFECTIVE.search(header))


def _take_back_pressure(
    table: Table, wanted: Mapping[str, Column], headers: dict[str, str], values: dict[str, Array]
) -> None:
    """One that a title states is given to a fit that subtracts it. Any other must not go unheeded."""
    if "back_pressure" in values:
        return
    mentions = [name for name in table.names if _BACK_PRESSURE_NAME.search(name)]
    mentions = [
        name for name in mentions if any(re.search("[1-9]", each) for each in table.texts(name))
    ]
    titles = [title for title in table.source.remarks if _BACK_PRESSURE_NAME.search(title)]
    stated = _stated_back_pressure(titles[0]) if len(titles) == 1 and not mentions else None
    if stated is not None and "back_pressure" in wanted:
        values["back_pressure"] = np.full(len(table.lines), stated)
        table.source.note(f"a back pressure of {stated / 1e3:g} kPa is taken from a note")
    elif (mentions or titles) and stated != 0:
        for key, header in headers.items():
            if wanted[key].is_net_stress and not is_effective(header):
                raise table.source.error(
                    f'mentions a back pressure, so "{header}" may be a total stress. Subtract the '
                    f'back pressure if it is, and head the column "effective {wanted[key].headers[0]}".'
                    + ' Or add a column "back pressure".'
                    * ("back_pressure" in wanted)
                )


def _stated_back_pressure(title: str) -> float | None:
    """From a title like "Back pressure: 200 kPa" or "Back pressure (kPa); 200"."""
    rest = _BACK_PRESSURE_NAME.split(title)[1]
    if re.match(r"[\s:=;]*(none|nil|なし)", rest, re.IGNORECASE):
        return 0.0
    # Further digits may be decimals after a comma, or the pressures of other specimens.
    found = re.fullmatch(
        r"[\s:=;]*(?:[(\[](.+?)[)\]])?[\s:=;]*(\d+(?:\.\d+)?)[\s;]*([^\s;,)\d]*2?)\D*", rest
    )
    try:
        return to_si(f"{found[2]} {found[1] or found[3]}", STRESS) if found else None
    except UnitError:
        return None


def _refuse_logged_readings(
    table: Table, headers: dict[str, str], values: dict[str, Array]
) -> None:
    """Time or strain rises from line to line, while what the laboratory set for the test stays the same."""
    setting = next(iter(values.values()))
    is_same = setting[1:] == setting[:-1]
    if setting.dtype.kind == "f":
        is_same = np.isclose(setting[1:], setting[:-1], rtol=0.02)
    for name in filter(_LOGGED_AGAINST.search, table.names):
        column = table.column(name)
        if name in headers.values() or column.look is not Look.NUMBER or column.words():
            continue
        goes_on = (is_same & (np.diff(column.as_written()) > 0)).tobytes()
        if (start := goes_on.find(bytes([True] * (_FEWEST_LOGGED - 1)))) >= 0:
            raise table.source.error(
                f'"{name}" rises from line to line, so these are the readings during one test. '
                "Give one line for each test, with its final result.",
                table.lines[start],
            )


def _check_range(sheet: Sheet, key: str, column: Column, unit: str | None) -> None:
    values, header = sheet[key], sheet.headers[key]
    if unit is None:
        remedy = f'Head the column "{header} (%)", or "{header} (-)" if it is a fraction.'
        sheet.refuse(np.abs(values) > column.bare_limit, key, f"looks like a percentage. {remedy}")
    outside = (values < column.within.low) | (values > column.within.high)
    sheet.refuse(outside, key, f"is out of range. It must be {column.within.wording}.")


def _tell_of_unused_columns(sheet: Sheet, table: Table, wanted: Mapping[str, Column]) -> None:
    """An optional column under a name we do not know would change the fit unnoticed."""
    unused = [name for name in table.names if name not in sheet.headers.values()]
    if unused:
        sheet.note(f"Columns not used: {_listed(unused)}.")
    lacking = {
        key: each.kind for key, each in wanted.items() if each.kind and key not in sheet.headers
    }
    for name in unused:
        if keys := [key for key, kind in lacking.items() if measures(table.unit(name), kind)]:
            choices = " or ".join(f"--column {key}=HEADER" for key in keys)
            sheet.warn(
                f'The column "{name}" was not used. If the fit should read it, give {choices}.'
            )


def _listed(names: list[str]) -> str:
    return ", ".join(f'"{name[:40]}"' for name in names[:20])

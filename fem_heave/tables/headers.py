"""Names and units of columns."""

import re
from collections import Counter
from collections.abc import Sequence

from fem_heave.tables.cells import VALUES, Row, is_unit, look, plain
from fem_heave.tables.source import Source, quote


def fold(name: str) -> str:
    """The name without case, spacing or character width."""
    return re.sub(r"[\s_]|(?<=[^\W\d])[-/](?=[^\W\d])|[.:]$", "", plain(name).casefold())


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DATE_NAMES = words("date datum datetime timestamp zeitstempel 日付 日時 年月日 計測日 測定日 計測日時 測定日時")
CLOCK_NAMES = words("time uhrzeit zeit heure 時刻 時間 計測時刻 測定時刻")
_UNIT_LABELS = words("unit units einheit 単位 ts rn - # none")
_BRACKETED = re.compile(r"(.*?)\s*[(\[（［【〔]((?:[^()\[\]（）]|\([^()]*\))*)[)\]）］】〕]")
_SUFFIXED = re.compile(r"(?=(\s+in\s+|\s*[,/]\s*|[\s_]+|(?=[°℃℉%])|(?<=[^\x00-\x7f°])(?=mm|cm|[kM]Pa))(.{1,16})$)")
_SYMBOL = re.compile(r"[A-Za-z]-?\d|[DHNSVW]|\w+ ?\(.*")  # likelier a sensor or a quantity than a unit
_DATE_PATTERN = re.compile(r"[ymdhsjt]{1,4}(?:[-/.: ]+[ymdhsjt]{2,4})+|(?:utc|gmt|jst).*", re.IGNORECASE)


def split_header(header: str) -> tuple[str, str | None]:
    """Name and unit of "T1 (°C)", "T1 [°C]", "T1 / °C", "T1 in °C" or "T1_degC"."""
    header = " ".join(header.split())[:300]
    if bracketed := _BRACKETED.fullmatch(header):
        name, unit = bracketed[1], bracketed[2].strip()
        inner = _split_suffix(name)
        if inner[1] and not is_unit(unit):  # "Temp, °F (serial 42)"
            return f"{inner[0]} ({unit})", inner[1]
        # "T1 (0.5 m)" tells a position; "H1 (0.01 mm)" is left for the reader of numbers to question.
        if not re.match(r"\d(?!/)", unit):
            return name or header, unit if unit and not _DATE_PATTERN.fullmatch(unit) else None
    return _split_suffix(header)


def _split_suffix(header: str) -> tuple[str, str | None]:
    for suffix in _SUFFIXED.finditer(header):
        name, unit = header[: suffix.start()], suffix[2]
        # One letter after a space is more often a label, as in "Sensor F", and "Brine in" is not in inches.
        label = unit.lower() == "in" or (len(unit) == 1 and unit.isupper() and suffix[1].isspace())
        if re.fullmatch(r"(?:[tz] ?= ?|depth )?-?[\d.,]+", name, re.IGNORECASE):
            break  # "7 d" and "2.5 m" tell when or where, not the unit of the readings
        if name and is_unit(unit) and not label and not re.fullmatch(r"[A-Za-z]-?\d", unit):
            return name, unit
    return header, None


def unit_in(cell: str) -> str | None:
    """The unit that a cell of a row or column of units gives."""
    bracketed = _BRACKETED.fullmatch(cell[:300])
    unit = bracketed[2].strip() if bracketed and not bracketed[1] else cell
    return None if not unit or unit.casefold().rstrip(":") in _UNIT_LABELS or _DATE_PATTERN.fullmatch(unit) else unit


def is_unit_row(row: Row) -> bool:
    units = [unit for cell in row if (unit := unit_in(cell))]
    if not units or any(look(unit) in VALUES for unit in units):
        return False
    known = sum(is_unit(unit) and not _SYMBOL.fullmatch(unit) for unit in units)
    # Half is enough, except in a header like "day, brine".
    return 2 * known > len(units) or (2 * known == len(units) and not is_unit(row[0]))


def name_columns(source: Source, header: Row, unit_row: Row, line: int) -> list[tuple[str, str | None]]:
    """A name of its own for each column, and its unit. A column without a header has an empty name."""
    split = [split_header(cell) for cell in header]
    shared = Counter(name for name, _ in split)
    # Beside "T_E" or "T max", the endings of "T_F" and "T min" are labels too, and not units.
    labelled = {re.sub(r"(?<=[_/ ])(?:[A-Za-z]|max)$", "", name) for name, unit in split if unit is None}
    named = []
    for cell, (name, unit), below in zip(header, split, map(unit_in, unit_row), strict=True):
        whole = " ".join(cell.split())
        if unit and (len(unit) == 1 or unit == "min") and whole.removesuffix(unit) in labelled:
            name, unit = whole, None
        elif unit and shared[name] > 1:
            name = whole
        if unit and below and fold(unit) != fold(below):
            if is_unit(unit) and _BRACKETED.fullmatch(whole) and not setting_for(source, name):
                raise source.error(f"{quote(whole)} has the unit {quote(below)} below it. Set units for it.", line)
            name = name if is_unit(unit) and _BRACKETED.fullmatch(whole) else whole
        named.append((name, below or unit))
    _refuse_twins(source, [name for name, _ in named], line)
    return named


def setting_for(source: Source, name: str) -> str | None:
    """The unit that the user set for a column or sensor."""
    units = source.options.units
    return units.get(name) or next((unit for key, unit in units.items() if fold(key) == fold(name)), None)


def _refuse_twins(source: Source, names: Sequence[str], line: int) -> None:
    for name, count in Counter(names).items():
        if name and count > 1:
            raise source.error(f"{count} columns are named {quote(name)}. Give each a name of its own.", line)

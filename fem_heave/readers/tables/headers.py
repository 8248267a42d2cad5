"""Names and units of columns."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from fem_heave.errors import InputError
from fem_heave.readers.tables.cells import VALUES, Row, is_unit, look, plain
from fem_heave.readers.tables.source import Source, quote


def fold(name: str) -> str:
    """The name without case, spacing or character width."""
    return re.sub(r"[\s_]|(?<=[^\W\d])[-/](?=[^\W\d])|[.:]$", "", plain(name).casefold())


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DATE_NAMES = words(
    "date datum datetime timestamp zeitstempel 日付 日時 年月日 年月日時 計測日 測定日 計測日時 測定日時"
)
CLOCK_NAMES = words("time uhrzeit zeit heure 時刻 時間 計測時刻 測定時刻")
_UNIT_LABELS = words("unit units einheit 単位 ts rn - # none")
_BRACKETED = re.compile(r"(.*?)\s*[(\[（［【〔]((?:[^()\[\]（）]|\([^()]*\))*)[)\]）］】〕]")
_SUFFIXED = re.compile(
    r"(?=(\s+in\s+|\s*[,/]\s*|[\s_]+|(?=[°℃℉%])|(?<=[^\x00-\x7f°])(?=mm|cm|[kM]Pa))(.{1,16})$)"
)
_SYMBOL = re.compile(
    r"[A-Za-z]-?\d|[DHNSVW]|\w+ ?\(.*"
)  # likelier a sensor or a quantity than a unit
_DATE_PATTERN = re.compile(
    r"[ymdhsjt]{1,4}(?:[-/.: ]+[ymdhsjt]{2,4})+|(?:utc|gmt|jst).*", re.IGNORECASE
)
# A factor, as in "T (0.1 °C)" and "H (mm) x10". The unit beside it is not that of the numbers.
SCALED = re.compile(r"(?<![^\W\d])[x×*] ?10+\b|\b1/10+\b|[(\[]0[.,]0*1 ?(?:°|℃|deg|K\b)")
_LENGTH = re.compile(r"[cm]?m|ft|feet|inch(?:es)?|(?:centi|milli)?met(?:re|er)s?", re.IGNORECASE)
# A number of its own, unlike the 1 of "H1" or "S-1".
_ENDS_IN_NUMBER = re.compile(r"(?:^|[\s_@=:(\[]|[^\0-\x7f])[-+]?\d+[\s_]*$|\d[.,]\d+[\s_]*$")
# What stands in the brackets of "T (z = 2 m)" or "T (GL-2.0m)".
_PLACE = re.compile(r"(?<![^\s=:@+\-\x80-\uffff])\d[\d.,]* ?(?:[cm]?m|ft|in)\b")
_IN_BRACKETS = re.compile(r"[(\[（［【〔]\s*([^()\[\]（）［］【】〔〕]+?)\s*[)\]）］】〕]")
# Units that cannot be a word or a label, and that are no part of a longer unit.
_AMONG_WORDS = re.compile(
    r"(?:[°º] ?[CF]|[℃℉]|(?<![^\s_,(\[])(?:[Dd]eg[_ ]?[CF]|[cm]m|[hkM]Pa|psi))"
    r"(?=[\s_,;)\]])(?![\s_]*(?:/|per))"
)


@dataclass(frozen=True)
class Heading:
    """What the header tells of one column. A column without a header has an empty name."""

    name: str
    unit: str | None
    aliases: tuple[str, ...] = ()
    fault: InputError | None = None
    repeats: str | None = None  # the name that it had before it was numbered


def is_surely_unit(text: str) -> bool:
    return is_unit(text) and not _SYMBOL.fullmatch(text)


def split_header(header: str) -> tuple[str, str | None]:
    """Name and unit. The unit is cut out wherever it stands, and a depth is part of the name."""
    header = " ".join(header.split())[:300]
    name, unit = _unit_at_end(header)
    if unit and (_is_depth(header, name, unit) or _PLACE.search(unit)):
        name, unit = header, None
    if unit and is_surely_unit(unit) and not _has_temperature_unit(name):
        return name.removesuffix(" -"), unit
    return _unit_within(header) or (name, unit)


def _is_depth(header: str, name: str, unit: str) -> bool:
    """Whether the header ends like "T 50 cm". "Gauge 2 mm" is the second gauge, read in mm."""
    if not _LENGTH.fullmatch(unit) or not header.endswith(unit):
        return False
    numbers_a_gauge = unit == "mm" and re.search(r"(?<![\d.,])\d$", name)
    return bool(_ENDS_IN_NUMBER.search(header.removesuffix(unit))) and not numbers_a_gauge


def _has_temperature_unit(name: str) -> bool:
    """As in "T (°F) min", whose last word is then no unit."""
    return bool(re.search("[°º] ?[CF]|[℃℉]", name))


def _unit_within(header: str) -> tuple[str, str] | None:
    """Name and unit of "T1 (°F) #12", "T1 °F north" or "heave_mm_1"."""
    if SCALED.search(header):
        return None
    places = [(each, each[1]) for each in _IN_BRACKETS.finditer(header) if is_surely_unit(each[1])]
    for each in _AMONG_WORDS.finditer(header):
        before = header[: each.start()]
        is_position = _LENGTH.fullmatch(each[0]) and _ENDS_IN_NUMBER.search(before)
        if not is_position and not re.search(r"(?:/|per)[\s_]*$", before):
            places.append((each, each[0]))
    if not places:
        return None
    # Of several, one letter is the likeliest to be a label: "Ring (C) (°F) north".
    place, unit = min(places, key=lambda found: len(plain(found[1])) == 1)
    name = _joined(header[: place.start()], header[place.end() :])
    return (name, unit) if name else None


def _joined(before: str, after: str) -> str:
    """The two sides of a unit that was cut out, with one separator between them."""
    separator = "_" if before.endswith("_") or after.startswith("_") else " "
    before, after = before.rstrip(" _,;/"), after.lstrip(" _,;")
    if not before or not after or before[-1] in "([" or after[0] in ")]":
        separator = ""
    return before + separator + after


def _unit_at_end(header: str) -> tuple[str, str | None]:
    """Name and unit of "T1 (°C)", "T1 [°C]", "T1 / °C", "T1 in °C" or "T1_degC"."""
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
    if not unit or unit.casefold().rstrip(":") in _UNIT_LABELS or _DATE_PATTERN.fullmatch(unit):
        return None
    return unit


def is_unit_row(row: Row) -> bool:
    units = [unit for cell in row if (unit := unit_in(cell))]
    if not units or any(look(unit) in VALUES for unit in units):
        return False
    known = sum(is_unit(unit) and not _SYMBOL.fullmatch(unit) for unit in units)
    # Half is enough, except in a header like "day, brine".
    return 2 * known > len(units) or (2 * known == len(units) and not is_unit(row[0]))


def name_columns(source: Source, header: Row, unit_row: Row, line: int) -> list[Heading]:
    """A name of its own for each column, and its unit."""
    cells = [" ".join(cell.split())[:300] for cell in header]
    split = list(map(split_header, cells))
    stated = [is_unit(unit or "") for _, unit in split]
    unitless = [cell for cell, has_unit in zip(cells, stated, strict=True) if not has_unit]
    label_patterns = {pattern for cell in unitless for pattern in _label_patterns(cell).values()}
    # "Brine (supply)" and "Brine (return)" differ in what looked like their units.
    uses = Counter(name for name, _ in split)
    labelled = {name for name, unit in split if unit and not is_surely_unit(unit)}
    stems = Counter(_unit_at_end(cell)[0] for cell in cells)
    headings = []
    for cell, (name, unit), below in zip(cells, split, map(unit_in, unit_row), strict=True):
        # Case files may name a column by its whole header, or by all before its last unit.
        stem = _unit_at_end(cell)[0]
        aliases = (cell, stem) if stems[stem] == 1 else (cell,)
        if unit and is_unit(unit) and _label_patterns(cell).get(unit) in label_patterns:
            name, unit = cell, None
        elif name in labelled and uses[name] > 1:
            name = cell
        fault = None
        if unit and below and fold(unit) != fold(below):
            if not (is_unit(unit) and any(each[1] == unit for each in _IN_BRACKETS.finditer(cell))):
                name = cell
            elif not setting_for(source, name, *aliases):
                message = f"{quote(cell)} has the unit {quote(below)} below it. Set units for it."
                fault = source.error(message, line)
        headings.append(Heading(name, below or unit, aliases, fault))
    return _numbered(source, headings, line)


def _label_patterns(header: str) -> dict[str, str]:
    """For each lone letter, "min" or "max", the header with a blank in its place.

    Beside "T_E" or "T max", the endings of "T_F" and "T min" are labels too, and not units.
    """
    labels = re.finditer(r"(?<=[_/ (\[])(?:[A-Za-z]|min|max)(?![^\W_])", header)
    return {each[0]: f"{header[: each.start()]}?{header[each.end() :]}" for each in labels}


def _numbered(source: Source, headings: list[Heading], line: int) -> list[Heading]:
    """Where a name is repeated, the first column keeps it and the others are numbered from 2."""
    taken = {heading.name for heading in headings}
    counts: Counter[str] = Counter()
    renamed: dict[str, list[str]] = {}
    numbered: list[Heading] = []
    earlier: set[str] = set()
    for heading in headings:
        name = unique = heading.name
        counts[name] += 1
        if name and counts[name] > 1:
            while (unique := f"{name} ({counts[name]})") in taken:
                counts[name] += 1
            renamed.setdefault(name, []).append(unique)
            # Its whole header still finds it, if no earlier column has the same.
            aliases = tuple(alias for alias in heading.aliases if alias not in earlier)
            heading = replace(heading, name=unique, aliases=aliases, repeats=name)
        numbered.append(heading)
        earlier.update((heading.name, *heading.aliases))
    for name, others in renamed.items():
        listed = ", ".join(map(quote, others[:3])) + " and so on" * (len(others) > 3)
        repeated = f"the name {quote(name)} is repeated"
        source.note(f"{repeated}; the first column keeps it, and the others are {listed}", [line])
    return numbered


def setting_for(source: Source, *names: str) -> str | None:
    """The unit that the user set for a column or sensor, under any of its names."""
    units = source.options.units
    folded = {fold(key): unit for key, unit in units.items()}
    return next(filter(None, (units.get(name) or folded.get(fold(name)) for name in names)), None)

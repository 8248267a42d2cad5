"""Dates and times of day in their usual spellings. The order of day and month is settled for a whole column."""

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta

import numpy as np

from fem_heave.arrays import Array
from fem_heave.errors import InputError
from fem_heave.readers.tables.cells import MONTHS, STAMP, WEEKDAY, Row, plain
from fem_heave.readers.tables.source import Source, quote

_EPOCH = datetime(1970, 1, 1)
_ORDERS = {"dmy": "day/month/year", "mdy": "month/day/year", "ymd": "year/month/day"}
_ERAS = {"令和": 2018, "r": 2018, "平成": 1988, "h": 1988}
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "JST": 9, "CET": 1, "CEST": 2, "BST": 1}
_YEARS = range(1900, 2200)


def parse_dates(source: Source, cells: Row, lines: Sequence[int]) -> Array:
    """The cells as datetime64, to the millisecond, on the clock that the file uses."""
    pattern = source.options.date_format or ""
    if (
        "%" in pattern
        and _by_pattern(cells[0], pattern)
        and not _is_stamp_in_order(cells[0], pattern)
    ):
        return _all_by_pattern(source, cells, lines, pattern)
    days: list[str] = []
    clocks: list[str] = []
    zones: list[str] = []
    previous = None
    for cell, line in zip(cells, lines, strict=True):
        if cell != previous:  # a long file repeats each time for every sensor
            if not (
                stamp := STAMP.fullmatch(
                    cell if cell.isascii() and cell[:1].isdigit() else plain(cell)
                )
            ):
                raise _unreadable(source, cell, line)
            day, clock, zone = stamp.groups("")
            previous = cell
        days.append(day)
        clocks.append(clock)
        zones.append(zone)
    day_numbers = _settle_days(source, days, lines)
    seconds = {clock: clock_seconds(clock) for clock in dict.fromkeys(clocks)}
    for clock, value in seconds.items():
        if not value <= 86400:
            raise _unreadable(source, cells[clocks.index(clock)], lines[clocks.index(clock)])
    total = np.array([day_numbers[day] for day in days]) * 86400.0 + np.array(
        [seconds[clock] for clock in clocks]
    )
    return from_seconds(total - _zone_shifts(source, zones, lines))


def from_seconds(since_1970: Array) -> Array:
    return np.round(since_1970 * 1000).astype("int64").astype("datetime64[ms]")


def clock_seconds(clock: str) -> float:
    """Seconds since midnight; NaN if there is no such time."""
    digits = (
        re.findall(r"\d\d", clock) if clock.isdigit() else re.findall(r"\d+(?:[.,]\d+)?", clock)
    )
    hours, minutes, seconds = (*(float(part.replace(",", ".")) for part in digits), 0.0, 0.0, 0.0)[
        :3
    ]
    if half := re.search(r"([AP])\.?M|午([前後])", clock.upper()):
        hours = hours % 12 + (12 if (half[1] or half[2]) in "P後" else 0) if hours <= 12 else np.nan
    return hours * 3600 + minutes * 60 + seconds if minutes < 60 and seconds < 61 else np.nan


def _order_set(source: Source) -> str | None:
    """The order that date_format gives, be it "dmy", "DD/MM/YYYY" or "%d/%m/%Y %H:%M"."""
    if not (pattern := source.options.date_format):
        return None
    if order := _order_of(pattern):
        return order
    raise source.error(
        f'date_format: {quote(pattern)} does not fit the dates. Use "dmy", "mdy", "ymd" or a pattern like "%d/%m/%Y".'
    )


def _order_of(pattern: str) -> str | None:
    letters = (
        re.findall(r"%-?([dmbByY])", pattern)
        if "%" in pattern
        else re.findall(r"[dmy]", pattern.lower())
    )
    order = "".join(dict.fromkeys("".join(letters).lower().replace("b", "m")))
    return order if order in _ORDERS else None


def _is_stamp_in_order(cell: str, pattern: str) -> bool:
    """Whether the order of the pattern is all that is needed. That is faster, and lets midnight go unwritten."""
    stamp = STAMP.fullmatch(plain(cell))
    return bool(stamp and not stamp[1].isdigit() and _order_of(pattern))


def _by_pattern(cell: str, pattern: str) -> datetime | None:
    try:
        moment = datetime.strptime(plain(cell), pattern)
    except (ValueError, re.error):
        return None
    return (
        moment if moment.year in _YEARS[1:] else None
    )  # 1900 is what a pattern without a year gives


def _all_by_pattern(source: Source, cells: Row, lines: Sequence[int], pattern: str) -> Array:
    moments = {cell: _by_pattern(cell, pattern) for cell in dict.fromkeys(cells)}
    first = moments[cells[0]]
    seconds = {}
    for cell, moment in moments.items():
        if moment is None or first is None:
            raise _unreadable(source, cell, lines[cells.index(cell)])
        seconds[cell] = ((first.replace(tzinfo=None) - _EPOCH) + (moment - first)) / timedelta(
            seconds=1
        )
    return from_seconds(np.array([seconds[cell] for cell in cells]))


def _settle_days(source: Source, days: list[str], lines: Sequence[int]) -> dict[str, int]:
    """Days since 1970 for each spelling, in the one order that fits them all."""
    distinct = list(dict.fromkeys(days))
    chosen = _order_set(source)
    readings = {
        order: [_day_number(day, order) for day in distinct]
        for order in ([chosen] if chosen else _ORDERS)
    }
    fitting = {order: numbers for order, numbers in readings.items() if None not in numbers}
    if not fitting:
        day = distinct[max(numbers.index(None) for numbers in readings.values())]
        raise _unreadable(source, day, lines[days.index(day)])
    order, numbers = next(iter(fitting.items()))
    rivals = [other for other in fitting if fitting[other] != numbers]
    doubtful = [
        day
        for k, day in enumerate(distinct)
        if any(fitting[other][k] != numbers[k] for other in rivals)
    ]
    # Nobody puts the month first between dots, or a two-digit year before the month's name.
    if doubtful and all(
        re.fullmatch(r"\d+\. ?\d+\. ?\d{4}|\d+\W*[^\W\d]+\W*\d+", day) for day in doubtful
    ):
        source.note(
            f"dates such as {quote(doubtful[0])} are read with the day first; set date_format if it is not"
        )
    elif doubtful:
        orders = [order, *rivals]
        raise source.error(
            f"{quote(doubtful[0])} could be {' or '.join(_ORDERS[each] for each in orders)}. "
            f"Set date_format to {' or '.join(map(quote, orders))}.",
            lines[days.index(doubtful[0])],
        )
    return {
        day: number for day, number in zip(distinct, numbers, strict=True) if number is not None
    }


def _day_number(text: str, order: str) -> int | None:
    """Days since 1970. `order` applies only where the spelling leaves it open."""
    text = re.sub(f"^{WEEKDAY}", "", text.lower()).replace("元", "1")
    parts = [text[:4], text[4:6], text[6:]] if text.isdigit() else re.findall(r"\d+", text)
    month = next((MONTHS[word] for word in re.findall(r"[^\W\d_]+", text) if word in MONTHS), None)
    if month and len(parts) == 2:
        year_first = len(parts[0]) == 4 or (
            order == "ymd" and len(parts[1]) < 4 and text[0].isdigit()
        )
        parts, order = [parts[0], str(month), parts[1]], "ymd" if year_first else "dmy"
    elif era := next((start for name, start in _ERAS.items() if text.startswith(name)), None):
        parts[0], order = str(era + int(parts[0])), "ymd"
    elif len(parts[0]) == 4 or "年" in text:
        order = "ymd"
    if len(parts) != 3:
        return None
    year, month_number, day = (parts[order.index(letter)] for letter in "ymd")
    full_year = int(year) + (0 if len(year) != 2 else 2000 if int(year) < 69 else 1900)
    try:
        if full_year in _YEARS:
            return (date(full_year, int(month_number), int(day)) - _EPOCH.date()).days
        return None
    except ValueError:
        return None


def _zone_shifts(source: Source, zones: list[str], lines: Sequence[int]) -> Array | float:
    """Seconds by which each row's clock is ahead of the first row's."""
    if not any(zones):
        return 0.0
    if not all(zones):
        raise source.error(
            "has no time zone, though other lines do. Give all or none.", lines[zones.index("")]
        )
    offsets = {}
    for zone in set(zones):
        signed = re.search(r"([-+])(\d\d?):?(\d\d)?$", zone)
        hours = (
            int(signed[2]) + int(signed[3] or 0) / 60
            if signed
            else _ZONES.get(zone.strip().upper(), 0)
        )
        offsets[zone] = hours * (-3600.0 if "-" in zone else 3600.0)
    source.note(
        f"times are in the zone {zones[0].strip()}; give the start of the analysis in that zone"
    )
    return np.array([offsets[zone] - offsets[zones[0]] for zone in zones])


def _unreadable(source: Source, cell: str, line: int) -> InputError:
    if not cell:
        return source.error("has readings but no date. Add the date, or remove the line.", line)
    return source.error(
        f"{quote(cell)} is not a date like the others. Correct it, or set date_format.", line
    )

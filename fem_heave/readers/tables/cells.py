"""What a single cell looks like: a number, a date, a time of day, a gap or text."""

import re
import unicodedata
from collections.abc import Sequence
from enum import Enum
from functools import lru_cache
from typing import TypeAlias

Row: TypeAlias = Sequence[str]


class Stored(str):
    """A number that a workbook holds as a number, so that its point is a decimal point for certain."""


class Uncomputed(str):
    """A workbook's formula without its result. The text is "=" and the cell's address."""


class Look(Enum):
    GAP = "gap"
    NUMBER = "number"
    DATE = "date"
    CLOCK = "clock"
    TEXT = "text"


VALUES = (Look.NUMBER, Look.DATE, Look.CLOCK)

_MONTH_NAMES = (
    "jan january januar jänner janv janvier",
    "feb february februar févr février",
    "mar march mär märz mrz mars",
    "apr april avr avril",
    "may mai",
    "jun june juni juin",
    "jul july juli juil juillet",
    "aug august août",
    "sep sept september septembre",
    "oct october okt oktober octobre",
    "nov november novembre",
    "dec december dez dezember déc décembre",
)
MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_MONTH = f"(?:{'|'.join(sorted(MONTHS, key=len, reverse=True))})\\.?"
_ORDINAL = r"\d{1,2}(?:st|nd|rd|th)?"

WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? "
DAY = (
    rf"(?:{WEEKDAY})?(?:\d{{4}}[-/.] ?\d\d?[-/.] ?\d\d?|\d\d?[-/]\d\d?[-/]\d\d(?:\d\d)?"
    r"|\d\d?\. ?\d\d?\. ?\d\d(?:\d\d)?"
    rf"|(?:令和|平成)?(?:\d{{1,4}}|元)年 ?\d\d?月 ?\d\d?日|[RH]\d\d?[./]\d\d?[./]\d\d?"
    rf"|(?:\d{{4}}|{_ORDINAL})\.?[-/ ]?{_MONTH},?[-/ ]?\d{{1,4}}|{_MONTH}[-/ ]{_ORDINAL},?[-/ ]\d\d(?:\d\d)?"
    r"|\d{8}(?=[T ]\d\d?:?\d\d))(?!\d)(?: ?\([月火水木金土日]\))?"
)
CLOCK = (
    r"(?:午[前後] ?)?(?:\d{1,5}:\d\d(?::\d\d(?:[.,]\d+)?)?|\d\d?時(?:\d\d?分(?:\d\d?秒)?)?|(?<=T)\d{4}(?:\d\d)?)"
    r"(?: ?[AP]\.?M\b\.?| Uhr)?"
)
ZONE = r" ?(?:Z|(?:UTC|GMT)(?:[-+]\d\d?(?::?\d\d)?)?|JST|CES?T|BST|[-+]\d\d(?::?\d\d)?)"
STAMP = re.compile(rf"({DAY})(?:(?:T|_|,? +|(?<=[日)]))({CLOCK})({ZONE})?)?", re.IGNORECASE)
TIME_OF_DAY = re.compile(rf"({CLOCK})({ZONE})?", re.IGNORECASE)

_ATOM = (
    r"(?:[°º˚] ?[CFK]?|(?:deg(?:rees?)?|grad)[._ ]?(?:celsius|fahrenheit|[CF])|deg(?:rees?)?[._ ]?"
    r"|celsius|fahrenheit|kelvin|[摂華]氏|(?-i:[o*][CF])|[CFK]"
    r"|[kcmμu]?m|in|ft|inch(?:es)?|feet|(?:milli|centi)?met(?:re|er)s?"
    r"|[hkMG]?Pa|m?bar|[pk]si|[pkt]sf|ksc|[kM]?N|k?gf?|tf|(?:t|kp)(?=/c?m)|ton(?:ne)?s?f?|lb[sf]?"
    r"|[kM]?[WJ]|m?V|mA|Hz|ohms?|%|‰"
    r"|m?s|sec(?:ond)?s?|min(?:ute)?s?|h|hrs?|hours?|d|days?|weeks?|日|時間|分|秒)(?:\^?-?\d)?"
)
_UNIT = re.compile(rf"(?:1?/)?{_ATOM}(?:[ /*·]\(?{_ATOM}\)?){{0,4}}", re.IGNORECASE)
NUMBER = re.compile(
    r"([-+]?(?:\d+(?:[.,]\d+|[ '’]\d{3})*[.,]?|[.,]\d+)(?:[eE][-+]?\d+)?) ?(\D.{0,15})?", re.ASCII
)
_GAP = re.compile(
    r"[-*?/._ー]*|n[/.]?[ad]\.?|[-+]?nan|[-+]?inf|null|none|nil|missing|no ?data|err(?:or)?"
    r"|欠測|欠|×|未計測|#[a-z/0]+[!?]?",
    re.IGNORECASE,
)
_MENTION = re.compile(
    r"(?<![a-z\d])(?<!\d )(mm|cm|ft|feet|inch|°f|deg ?f|fahrenheit|kelvin|%)(?:es)?(?![a-z])"
)
_MINUS = str.maketrans("−–—‐‑▲△", "-------")


def plain(cell: str) -> str:
    """The cell without full-width letters, typographic minus signs or a spreadsheet's marks for text."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.replace("º", "°").replace("˚", "°")).translate(
            _MINUS
        )
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.removeprefix("'")


def is_unit(text: str) -> bool:
    """Whether the text is one of the units usual in ground engineering."""
    return bool(_UNIT.fullmatch(plain(text)))


def units_mentioned(text: str) -> set[str]:
    """Units in free text that a bare number must not be read past. "100 mm" is a size, and no such mention."""
    return set(_MENTION.findall(plain(text).lower()))


def is_gap(cell: str) -> bool:
    """Whether the cell is empty, or a word or mark for a missing reading."""
    return bool(_GAP.fullmatch(plain(cell)))


@lru_cache(maxsize=4096)
def look(cell: str) -> Look:
    text = plain(cell)
    if STAMP.fullmatch(text):
        return Look.DATE
    if (number := NUMBER.fullmatch(text)) and (not number[2] or is_unit(number[2])):
        return Look.NUMBER
    if TIME_OF_DAY.fullmatch(text):
        return Look.CLOCK
    return Look.GAP if _GAP.fullmatch(text) else Look.TEXT


def sample(rows: Sequence[Row], size: int = 150) -> list[Row]:
    """Rows from all over the file, so that neither a long preamble nor a long footer decides."""
    return list(rows[:: max(1, len(rows) // size)])

"""The report's wording and numbers, in each language."""

import math
import tomllib
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import Any

from fem_heave.case.schema import SIDES
from fem_heave.errors import InputError, suggest
from fem_heave.results.summary import Notice
from fem_heave.results.warnings.notices import wordings

LANGUAGES = ("en", "ja")
NO_VALUE = "–"
# The values of a warning that are words of ours, and not names of the user's.
_TERM_VALUES = ("side", "limit", "balance", "method", "phase", "aspect")


@cache
def catalogue() -> dict[str, Any]:
    words = files("fem_heave.report").joinpath("words.toml")
    return tomllib.loads(words.read_text(encoding="utf-8"))


def number(value: float | None, digits: int = 3) -> str:
    """To so many significant digits, but with every digit before the point."""
    if value is None or not math.isfinite(value):
        return NO_VALUE
    large = 10 ** (digits - 1) <= abs(value) < 1e9
    return (f"{value:,.0f}" if large else f"{value + 0.0:.{digits}g}").replace("-", "−")


def amount(value: float | None, unit: str, digits: int = 3) -> str:
    text = number(value, digits)
    return text if text == NO_VALUE or not unit else f"{text}\u00a0{unit}"


def rounded_error(error: float) -> float:
    """An estimate of an error is good for two digits at most."""
    return float(f"{error:.2g}")


def gradient(value: float | None) -> str:
    """A tilt in millimetres a metre, which a plain number would bury in zeros."""
    return amount(None if value is None else 1e3 * value, "mm/m")


def percent(share: float) -> str:
    return f"{number(100 * share)}%"


def point(x: float, y: float) -> str:
    return f"({number(round(x, 4), 4)},\u00a0{number(round(y, 4), 4)})"


class Words:
    """Called with a key of `words.toml` and the values that its text takes."""

    def __init__(self, lang: str = "en") -> None:
        if lang not in LANGUAGES:
            raise InputError(
                f'--lang: "{lang}" is not a language of the report. {suggest(str(lang), LANGUAGES)}'
            )
        self.lang, self._column = lang, LANGUAGES.index(lang)

    def __call__(self, key: str, /, **values: Any) -> str:
        texts = {
            name: number(value) if isinstance(value, float) else value
            for name, value in values.items()
        }
        return str(catalogue()["text"][key][self._column].format(**texts))

    def term(self, word: str) -> str:
        """A word of the case file or the results. One that has no entry stands as it is."""
        terms = catalogue()["terms"]
        return str(terms[word][self._column]) if word in terms else word

    def place(self, name: str) -> str:
        """An edge or a structure. Only the sides of the domain have names that are not the user's."""
        return self.term(name) if name in SIDES else name

    def heave_of(self, edge: str) -> str:
        """That of a dug face is its movement into the opening."""
        is_inward = edge.endswith((".face", ".inside"))
        return self("inward_of" if is_inward else "heave_of", name=self.place(edge))

    def x_axis(self, axisymmetric: bool) -> str:
        return self("radius_axis") if axisymmetric else "x (m)"

    def header(self, keys: str) -> list[str]:
        return [self(key) for key in keys.split()]

    def day(self, day: float | None) -> str:
        return NO_VALUE if day is None else self("day", day=number(day, 3 if day < 100 else 4))

    def range(self, low: float, high: float, unit: str, digits: int = 3) -> str:
        return self("range", low=number(low, digits), high=amount(high, unit, digits))

    def sentences(self, items: Iterable[str]) -> str:
        return self("between_sentences").join(items)

    def clauses(self, items: Iterable[str | None]) -> str:
        """Those that are not empty, with semicolons between them."""
        return self("semicolon").join(filter(None, items))

    def listed(self, items: Iterable[str]) -> str:
        return self("comma").join(items)

    def joined(self, items: list[str]) -> str:
        """As in a sentence, with "and" before the last."""
        *first, last = items
        return self("and", first=self.listed(first), last=last) if first else last

    def warning(self, notice: Notice, table: str = "warnings") -> str:
        """In English if the code, or a value that its translation takes, is not known."""
        if self.lang == "en":
            return notice.message
        terms = [*_TERM_VALUES, "place"] if notice.values.get("place") in SIDES else _TERM_VALUES
        try:
            values = {
                name: self.term(value) if name in terms else value
                for name, value in notice.values.items()
            }
            text = wordings(table, notice.code, notice.values)[self._column]
            return text.format(**values)
        except (KeyError, ValueError, TypeError):
            return notice.message

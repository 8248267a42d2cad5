"""The errors that a user can meet. Each message says what is wrong and what to do."""

from collections.abc import Iterable
from difflib import get_close_matches


class FemHeaveError(Exception):
    """Base of every error that fem-heave raises on purpose."""


class InputError(FemHeaveError):
    """A file, option or folder cannot be used. One mistake a line, as `file: key: what is wrong. Remedy.`"""


class SolverError(FemHeaveError):
    """The analysis could not go on. The results up to that time are kept."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them."""
    words = list(known)
    by_lower = {each.lower(): each for each in words}
    if near := get_close_matches(word.lower(), by_lower, n=1):
        return f'Did you mean "{by_lower[near[0]]}"?'
    return f"Use one of: {', '.join(words)}." if words else "None is defined."

"""Users' text files, in whichever encoding they were saved."""

import codecs
import re
from pathlib import Path

from fem_heave.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a file of at most `limit` bytes."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not a file. Give the name of a file.")
        if path.stat().st_size > limit:
            raise InputError(
                f"{path}: is larger than the limit of {limit / 1e6:g} MB. Check that it is the right file."
            )
        return path.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}). Check the name and the folder.") from None


def read_text(path: Path, limit: int) -> str:
    """The text of a file, with every line ended by a line feed."""
    return decode(path, read_bytes(path, limit))[0]


def decode(path: Path, content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text of `content`, with every line ended by a line feed, and the encoding that it was in."""
    for candidate in [encoding] if encoding else _candidates(content):
        try:
            text = content.decode(candidate)
        except (ValueError, LookupError):
            continue
        return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), candidate
    if encoding:
        raise InputError(f'{path}: encoding: the file is not in "{encoding}". Try utf-8, utf-16, cp932 or cp1252.')
    raise InputError(f"{path}: is not text in a known encoding. Save it as UTF-8.")


def _candidates(content: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return [encoding]
    if content[:200].count(0) > 2:  # a stray one is damage, not UTF-16
        return ["utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"]
    return ["utf-8", "cp932", "cp1252"] if _looks_japanese(content) else ["utf-8", "cp1252", "cp932"]


def _looks_japanese(content: bytes) -> bool:
    """Whether Shift-JIS is likelier than Windows-1252. Most short texts are valid in both.

    Kana and common kanji start with bytes that are punctuation in Windows-1252. Its accented letters would be rare
    kanji, its apostrophe a kanji in the middle of a word, and its degree sign a lone half-width kana.
    """
    sample = content[:100_000]
    common = len(re.findall(rb"(?<![a-z])[\x81-\x9f][\x40-\xfc]|[\xa6-\xdf]{3}", sample))
    return common > 0 and common >= len(re.findall(rb"[A-Za-z][\xe0-\xff][a-z]", sample))

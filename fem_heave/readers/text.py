"""Users' text files, in whichever encoding they were saved."""

import codecs
import os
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

# What other code pages, and damaged files, turn into. Nearly any bytes are valid in these two.
_GARBLED = {
    # Unassigned signs, voicing marks on what cannot be voiced, and UTF-8's own accents.
    "cp932": re.compile(
        "[\x80\ue000-\uf8ff]|(?<![ｳｶ-ﾄﾊ-ﾎ])ﾞ|(?<![ﾊ-ﾎ])ﾟ(?![CF])|[A-Za-z][ﾂﾃ][｡-ﾟ](?![｡-ﾟ])"
    ),
    # Words without a plain letter, and UTF-8's own accents.
    "cp1252": re.compile(
        "[À-ÿ]{4}|(?<![A-Za-z])[À-ÿ]{3}(?![A-Za-z])|(?=.{0,3}[À-ÿƒ])[^\0-\x7f]{4}|[ÂÃ][¡-¿]"
    ),
}


def on_disk(path: Path) -> Path:
    """`path` as the system takes it. A name that the locale cannot spell is in UTF-8 on the disk."""
    try:
        os.fsencode(path)
    except UnicodeEncodeError:
        return Path(os.fsdecode(str(path).encode(errors="surrogateescape")))
    return path


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a file of at most `limit` bytes."""
    try:
        path = on_disk(path)
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not a file. Give the name of a file.")
        if path.stat().st_size > limit:
            raise InputError(
                f"{path}: is larger than the limit of {limit / 1e6:g} MB. Check that it is the right file."
            )
        return path.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path}: cannot be read ({reason}). Check the name and the folder."
        ) from None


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
        if not encoding and candidate in _GARBLED and _is_garbled(text, candidate):
            continue
        return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), candidate
    if encoding:
        raise InputError(
            f'{path}: encoding: the file is not in "{encoding}". Try utf-8, utf-16, cp932 or cp1252.'
        )
    raise InputError(
        f"{path}: {_first_odd_line(content)}is not text in a known encoding (UTF-8, UTF-16, Shift-JIS or "
        "Windows-1252), or holds a stray byte. Retype any odd character, and save the file as UTF-8."
    )


def doubt(text: str, encoding: str) -> str | None:
    """A note for the user, where another code page would have given the same bytes."""
    odd = {"cp1252": "[^\0-\x7f]", "cp932": "[｡-ﾟ]|(?<=[A-Za-z])[一-鿿](?![^\0-\x7f])"}.get(encoding)
    if not odd or not (found := re.search(odd, text)):
        return None
    line, name = (
        text.count("\n", 0, found.start()),
        "Shift-JIS" if encoding == "cp932" else "Windows-1252",
    )
    shown = text.split("\n")[line][:80]
    return f"read as {name}, so line {line + 1} says: {shown}; save the file as UTF-8 if that is garbled"


def _is_garbled(text: str, encoding: str) -> bool:
    sample = text[:100_000]
    # The other double-byte codes read as half-width kana among kanji of the rare, second level.
    beside_kana = re.findall("(?<=[｡-ﾟ])[一-鿿]|[一-鿿](?=[｡-ﾟ])", sample)
    return bool(_GARBLED[encoding].search(sample)) or any(
        each.encode("cp932") >= b"\xe0" for each in beside_kana
    )


def _first_odd_line(content: bytes) -> str:
    before, odd, _ = content.decode(errors="replace").partition("\ufffd")
    return f"line {before.count(chr(10)) + 1} " if odd and b"\0" not in content else ""


def _is_mostly_utf8(content: bytes) -> bool:
    """Other encodings seldom form UTF-8's sequences by chance."""
    text = content.decode(errors="replace")
    return len(text) - len(text.encode("ascii", errors="ignore")) > 2 * text.count("\ufffd")


def _candidates(content: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return [encoding]
    if content[:200].count(0) > 2:  # a stray one is damage, not UTF-16
        return [
            "utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"
        ]
    if _is_mostly_utf8(content):
        return ["utf-8"]
    return (
        ["utf-8", "cp932", "cp1252"] if _looks_japanese(content) else ["utf-8", "cp1252", "cp932"]
    )


def _looks_japanese(content: bytes) -> bool:
    """Whether Shift-JIS is likelier than Windows-1252. Most short texts are valid in both.

    Kana and common kanji start with bytes that are punctuation in Windows-1252. Its accented letters would be rare
    kanji, its apostrophe a kanji in the middle of a word, and its degree sign a lone half-width kana.
    """
    sample = content[:100_000]
    common = len(re.findall(rb"(?<![a-z])[\x81-\x9f][\x40-\xfc]|[\xa6-\xdf]{3}", sample))
    return common > 0 and common >= len(re.findall(rb"[A-Za-z][\xe0-\xff][a-z]", sample))

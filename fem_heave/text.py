"""Users' text files, in whichever encoding they were saved."""

import codecs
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
    content = read_bytes(path, limit)
    for encoding in _candidates(content):
        try:
            return content.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
        except UnicodeError:
            continue
    raise InputError(f"{path}: is not text in a known encoding. Save it as UTF-8.")


def _candidates(content: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return [encoding]
    if b"\0" in content[:200]:
        return ["utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"]
    return ["utf-8", "cp932", "cp1252"]

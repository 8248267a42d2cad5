"""Users' text files, in whichever encoding they were saved."""

import os
import re
from pathlib import Path

from fem_heave.errors import InputError

# Those in which Windows and spreadsheets save text, in the languages of the report and of Western
# Europe. A few words are too little to tell apart all the code pages that chardet knows.
_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp932", "cp1252")
_CODE_PAGES = {"cp932": "Shift-JIS", "cp1252": "Windows-1252"}
# Lines of keys and numbers say nothing of the encoding, and would outweigh the few that do.
_PLAIN_LINE = re.compile(rb"^[ -~\t\r]*\n", re.MULTILINE)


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


def decode(path: Path, content: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text of `content`, with every line ended by a line feed.

    If a code page had to be guessed, it also gives a note that shows the user the result.
    """
    used = encoding or _detected(content)
    try:
        text = content.decode(used).removeprefix("\ufeff")
    except (ValueError, LookupError):
        fault = (
            f'encoding: the file is not in "{used}"' if encoding else "is not text, or is damaged"
        )
        raise InputError(f"{path}: {fault}. Save it as UTF-8.") from None
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if encoding or used not in _CODE_PAGES or text.isascii():
        return text, None
    number, line = next(each for each in enumerate(text.split("\n"), 1) if not each[1].isascii())
    note = f"read as {_CODE_PAGES[used]}, so line {number} says: {line[:80]}"
    return text, f"{note}; save the file as UTF-8 if that is garbled"


def _detected(content: bytes) -> str:
    """chardet names no encoding for binary data. Its zero bytes are left for the caller to refuse."""
    import chardet

    sample = _PLAIN_LINE.sub(b"", content)
    found = chardet.detect(
        sample, include_encodings=_ENCODINGS, no_match_encoding="cp932", compat_names=False
    )
    return found["encoding"] or "utf-8"

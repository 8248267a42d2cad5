"""Dotted keys into a case's tables, such as `pipes.ring.circle.count` or `layers.2.bottom`."""

import re
import tomllib
from collections.abc import Iterator
from typing import Any

from fem_heave.errors import InputError, suggest


def parse_override(text: str) -> tuple[str, Any]:
    """Key and value of `key=value`. The value is TOML or else text: `9.8 MPa` needs no quotes."""
    # An ASCII locale hands over the bytes of other letters undecoded.
    try:
        text = text.encode(errors="surrogateescape").decode()
    except UnicodeError:
        remedy = "Put the value in the case file instead."
        raise InputError(f"--set {text!a}: is not UTF-8 text. {remedy}") from None
    key, equals, value = (part.strip() for part in text.partition("="))
    if not key or not equals:
        remedy = 'Write it like --set "mesh.size=0.1".'
        raise InputError(f"--set {text}: is not of the form key=value. {remedy}")
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except (ValueError, RecursionError):
        return key, value


def get_key(tables: dict[str, Any], key: str) -> Any:
    """The value under a dotted key, or None. Raises LookupError if the key leads nowhere."""
    parent, place = _find(tables, key, create=False)
    return parent[place] if isinstance(parent, list) else parent.get(place)


def set_key(tables: dict[str, Any], key: str, value: Any) -> None:
    """Set the value under a dotted key; None removes it. Raises LookupError as `get_key` does."""
    parent, place = _find(tables, key, create=True)
    parent[place] = _plain(value)
    if value is None:
        del parent[place]


def _plain(value: Any) -> Any:
    """Tuples and NumPy values as the types that TOML has."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def _find(tables: dict[str, Any], key: str, create: bool) -> tuple[Any, Any]:
    parts = key_parts(key)
    if not parts:
        raise LookupError("is not a key. Write one like mesh.size.")
    parent: Any = tables
    for part in parts[:-1]:
        place = _place(parent, part)
        if isinstance(parent, list):
            parent = parent[place]
        else:
            parent = parent.setdefault(place, {}) if create else parent.get(place, {})
    return parent, _place(parent, parts[-1])


def _place(parent: Any, part: str) -> Any:
    """An entry of a list goes by its name, or by its number from 1."""
    if isinstance(parent, dict):
        return part
    if not isinstance(parent, list):
        remedy = "Set that value as a whole."
        raise LookupError(f'there is a single value where "{part}" would be. {remedy}')
    names = [str(entry.get("name", "")) if isinstance(entry, dict) else "" for entry in parent]
    numbers = [str(number + 1) for number in range(len(parent))]
    for labels in (names, numbers):
        if part in labels:
            return labels.index(part)
    remedy = suggest(part, names if all(names) else numbers)
    raise LookupError(f'there is no entry "{part}". {remedy}')


def dotted(*parts: str) -> str:
    """The key that leads through `parts`. A name with a dot or a bracket in it is quoted."""
    return ".".join(f'"{part}"' if set(part) & set(".[]") else part for part in parts)


def key_parts(key: str) -> list[str]:
    """The reverse of `dotted`."""
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|([^."\[\]]+)', key)]


def entries(value: Any) -> Iterator[tuple[dict[str, Any], str]]:
    """Every key at any depth, with the table that holds it. A table's own keys come first."""
    if isinstance(value, dict):
        yield from ((value, key) for key in value)
        value = list(value.values())
    for inner in value if isinstance(value, list) else ():
        yield from entries(inner)

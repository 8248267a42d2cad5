"""pydantic's findings, in words for an engineer."""

import re
from typing import Any

from pydantic import ValidationError

from fem_heave.case.values.fields import Table, UnknownKey

_MOST_SHOWN = 50
_WORDS = {
    "missing": "is missing. Add it.",
    "model_type": "must be a table. Write it as a [heading] with keys below, or as {{ key = value, … }}.",
    "dict_type": "must be a table of named entries. Head each one like [materials.clay].",
    "list_type": "must be a list. Head each entry with double brackets, like [[pipes]], or write [a, b, …].",
    "string_type": "must be text. Put it in quotes.",
    "int_type": "must be a whole number. Write it without quotes or a decimal point.",
    "bool_type": "must be true or false. Write it in small letters, without quotes.",
    "too_short": "is empty. Give at least {min_length}.",
    "too_long": "has more entries than the limit of {max_length}. Use fewer.",
    "greater_than_equal": "is too small. Give {ge} or more.",
    "less_than_equal": "is above the limit. Give {le} or less.",
}
_ONE_TABLE = (
    "is one table, but must be a list. Give a heading double brackets, like [[pipes]]. Otherwise "
    "use square brackets: [{ … }] for tables, or [[x, y], …] for points."
)


def describe(error: ValidationError, tables: dict[str, Any]) -> list[str]:
    """One line for each mistake, as `key: what is wrong. Remedy.`"""
    lines = []
    for found in error.errors(include_url=False):
        if isinstance(found["input"], UnknownKey):
            what = f"is not a known key. {found['input'].remedy}"
        elif found["type"] == "model_type" and (keys := _keys_of(found["ctx"]["class_name"])):
            what = f"{_WORDS['model_type'].format()} Its keys are {', '.join(keys)}."
        elif found["type"] == "list_type" and isinstance(found["input"], dict):
            what = _ONE_TABLE
        elif found["type"] in _WORDS:
            what = _WORDS[found["type"]].format(**found.get("ctx", {}))
        else:
            what = found["msg"].removeprefix("Value error, ")
        key = _dotted(found["loc"], tables, found["type"] == "missing")
        if re.fullmatch(r"boundaries\.[^.]+\.(inside|face)", key):
            what = f'has a dot in the name of the edge. Quote it: boundaries."{key.removeprefix("boundaries.")}".'
        lines.append(f"{key}: {what}" if key else what)
    lines = list(dict.fromkeys(lines))
    more = [f"and {len(lines) - _MOST_SHOWN} more mistakes."] if len(lines) > _MOST_SHOWN else []
    return lines[:_MOST_SHOWN] + more


def _keys_of(class_name: str, base: type[Table] = Table) -> list[str]:
    if base.__name__ == class_name:
        return [field.alias or name for name, field in base.model_fields.items()]
    found = (_keys_of(class_name, kind) for kind in base.__subclasses__())
    return next(filter(None, found), [])


def _dotted(location: tuple[int | str, ...], tables: Any, missing: bool) -> str:
    """The key as `--set` takes it: an entry of a list goes by its name, or by its number from 1."""
    parts = []
    for part in location:
        if isinstance(tables, list) and isinstance(part, int) and part < len(tables):
            tables = tables[part]
            name = tables.get("name") if isinstance(tables, dict) else None
            parts.append(
                name if isinstance(name, str) and name.isprintable() and name else str(part + 1)
            )
        elif isinstance(tables, dict) and (part in tables or missing):
            tables = tables.get(part)
            parts.append(str(part))
    return ".".join(f'"{part}"' if "." in part else part for part in parts)

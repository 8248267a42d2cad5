"""What several commands do alike: load a case, and print."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from fem_heave.errors import InputError

if TYPE_CHECKING:
    from fem_heave.case import Case


def load_with_overrides(path: Path, overrides: list[str] | None) -> "Case":
    from fem_heave.case import load_case
    from fem_heave.case.overrides import parse_override

    return load_case(path, dict(map(parse_override, overrides or ())))


def pairs(settings: list[str] | None, flag: str, form: str) -> dict[str, str]:
    """The values of a repeated option. A header such as "T (z = 2 m)" may have an equals sign of its own."""
    split = str.rpartition if form.endswith("=UNIT") else str.partition
    found = {}
    for setting in settings or ():
        name, _, value = (part.strip() for part in split(setting, "="))
        if not name or not value or name in found:
            raise InputError(
                f'{flag}: "{setting}" is not {form}, or names a column twice. Correct it.'
            )
        found[name] = value
    return found


def print_json(figures: dict[str, Any]) -> None:
    typer.echo(json.dumps(figures, indent=2, allow_nan=False))


def warn(*messages: str) -> None:
    for message in messages:
        typer.echo(f"Warning: {message}", err=True)


def aligned(rows: Iterable[Sequence[str]]) -> str:
    table = list(rows)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)

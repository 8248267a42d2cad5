"""What several commands do alike: load a case, and print."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

if TYPE_CHECKING:
    from fem_heave.case import Case


def load_with_overrides(path: Path, overrides: list[str] | None) -> "Case":
    from fem_heave.case import load_case
    from fem_heave.case.overrides import parse_override

    return load_case(path, dict(map(parse_override, overrides or ())))


def print_json(figures: dict[str, Any]) -> None:
    typer.echo(json.dumps(figures, indent=2, allow_nan=False))


def warn(*messages: str) -> None:
    for message in messages:
        typer.echo(f"Warning: {message}", err=True)


def aligned(rows: Iterable[Sequence[str]]) -> str:
    table = list(rows)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)

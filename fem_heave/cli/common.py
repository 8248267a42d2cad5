"""What several commands share."""

import json
from typing import Annotated, Any

import typer

JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def print_json(figures: dict[str, Any]) -> None:
    typer.echo(json.dumps(figures, indent=2, allow_nan=False))


def warn(message: str) -> None:
    typer.echo(f"Warning: {message}", err=True)

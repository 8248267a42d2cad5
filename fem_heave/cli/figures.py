"""Makes the command of a fit or an estimate, and prints what it returns."""

import inspect
from collections.abc import Callable
from typing import Any

import typer

from fem_heave.cli.common import aligned, print_json, warn

# Key endings, longest first, and the units that they stand for.
_UNITS = {
    "_kPa_per_m": "kPa/m",
    "_m3_per_m": "m³/m",
    "_mm_per_h": "mm/h",
    "_m_per_h": "m/h",
    "_kPa": "kPa",
    "_deg": "°",
    "_m3": "m³",
    "_mm": "mm",
    "_m": "m",
    "_C": "°C",
}
_SHOWN_APART = ("standard_error", "interval_95", "notes", "warnings", "case")


def command_from(
    app: typer.Typer, run: Callable[..., None]
) -> Callable[[Callable[..., None]], None]:
    """A decorator that makes a command from a declaration of its name, its help and its own options.

    The command also takes the arguments and options of `run`, which is called with the name and them all.
    """

    def declare(declaration: Callable[..., None]) -> None:
        def command(**arguments: Any) -> None:
            run(declaration.__name__, **arguments)

        _name, *shared, _own_options = inspect.signature(run).parameters.values()
        own = inspect.signature(declaration).parameters.values()
        # The shared options are keyword-only, and so come last in the help.
        parameters = sorted([*shared, *own], key=lambda parameter: parameter.kind)
        vars(command)["__signature__"] = inspect.Signature(parameters)
        name = declaration.__name__.replace("_", "-")
        app.command(name, help=inspect.getdoc(declaration))(command)

    return declare


def print_figures(figures: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(figures)
        return
    _print_block(figures)
    if figures["notes"]:
        typer.echo("\n" + "\n".join(figures["notes"]))
    if figures.get("case"):
        typer.echo(f"\nTo paste into a case:\n\n{figures['case']}")
    warn(*figures["warnings"])


def _print_block(figures: dict[str, Any]) -> None:
    rows, columns, blocks = [], [], []
    for key, value in figures.items():
        name, unit = _name_and_unit(key)
        first = value[0] if isinstance(value, list) and value else ""
        if key in _SHOWN_APART or value is None:
            continue
        if isinstance(first, dict):
            blocks += value
        elif not isinstance(first, str):
            columns.append([f"{name} ({unit})" if unit else name, *map(_text, value)])
        else:
            rows.append([name, f"{_text(value)} {unit}", *_uncertainty(figures, key)])
    if rows:
        typer.echo(aligned(rows))
    if columns:
        typer.echo("\n" + aligned(zip(*columns, strict=True)))
    for block in blocks:
        typer.echo()
        _print_block(block)


def _name_and_unit(key: str) -> tuple[str, str]:
    return next(
        ((key.removesuffix(end), unit) for end, unit in _UNITS.items() if key.endswith(end)),
        (key, ""),
    )


def _uncertainty(figures: dict[str, Any], key: str) -> list[str]:
    if (error := figures.get("standard_error", {}).get(key)) is None:
        return ["", ""]
    low, high = ("no limit" if end is None else _text(end) for end in figures["interval_95"][key])
    return [f"standard error {_text(float(f'{error:.2g}'))}", f"95 %: {low} to {high}"]


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return " to ".join(dict.fromkeys(map(_text, value)))
    if isinstance(value, list):
        return ", ".join(map(_text, value)) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"
    return "-" if value is None else str(value)

"""`fem-heave fit`: constants from laboratory sheets."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

import fem_heave
from fem_heave.cli.common import pairs
from fem_heave.cli.figures import command_from, print_figures
from fem_heave.cli.options import (
    DecimalOption,
    DelimiterOption,
    HeaderLineOption,
    JsonOption,
    SheetOption,
)
from fem_heave.errors import InputError

app = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="Constants from laboratory sheets."
)

_CLAYS = "alluvial, organic or diluvial, for the check of the yield stress."


def _run(
    name: str,
    file: Annotated[
        Path,
        typer.Argument(help="A CSV, TSV, aligned text or xlsx file, with units in its header."),
    ],
    *,
    plot: Annotated[
        Path | None, Option(help="A .png, .svg or .pdf file; FILE-fit.png here if not given.")
    ] = None,
    no_plot: Annotated[bool, Option("--no-plot", help="Draw nothing.")] = False,
    column: Annotated[
        list[str] | None,
        Option(help="NAME=HEADER, for a column headed otherwise. May be repeated."),
    ] = None,
    units: Annotated[
        list[str] | None, Option("--units", "--unit", help="HEADER=UNIT. May be repeated.")
    ] = None,
    sheet: SheetOption = None,
    encoding: Annotated[str | None, Option(help="Such as utf-8 or cp932.")] = None,
    delimiter: DelimiterOption = None,
    header_line: HeaderLineOption = None,
    decimal: DecimalOption = None,
    missing: Annotated[
        list[str] | None, Option(help="A code for a missing value. May be repeated.")
    ] = None,
    as_json: JsonOption = False,
    **own_options: Any,
) -> None:
    if plot and no_plot:
        raise InputError("--plot: has no effect with --no-plot. Give one of them.")
    picture = None if no_plot else plot or Path(f"{file.stem}-fit.png")
    fit = getattr(fem_heave, f"fit_{name}")
    figures = fit(
        file,
        plot=picture,
        columns=pairs(column, "--column", "NAME=HEADER"),
        units=pairs(units, "--units", "HEADER=UNIT"),
        sheet=sheet,
        encoding=encoding,
        delimiter=delimiter,
        header_line=header_line,
        decimal=decimal,
        missing=missing or (),
        **own_options,
    )
    figures["plot"] = picture and str(picture)
    print_figures(figures if as_json else _with_assumed_marked(figures), as_json)


def _with_assumed_marked(figures: dict[str, Any]) -> dict[str, Any]:
    """In print, a constant that no test gave says so on its own line."""
    assumed = figures.get("assumed", ())
    return {
        f"assumed {key}" if key in assumed else key: value
        for key, value in figures.items()
        if key != "assumed"
    }


_fit_command = command_from(app, _run)


@_fit_command
def heave(
    porosity: Annotated[str | None, Option(help="n, to check ξf against 0.09 n.")] = None,
    xi0: Annotated[str | None, Option(help="For one or two tests: the ξ0 to assume.")] = None,
    u0: Annotated[
        str | None, Option(help='For one or two tests: the U0 to assume, like "0.1 m/h".')
    ] = None,
) -> None:
    """Takashi's law or its one-rate form, and ξf.

    Columns: stress, heave; optionally rate, intake. What one or two tests cannot give is assumed, and marked.
    """


@_fit_command
def triaxial() -> None:
    """The constants a to f of the triaxial heave law.

    Columns: sigma1, sigma3, xi1, xi3; optionally rate.
    """


@_fit_command
def creep(
    freezing_point: Annotated[str, Option(help="Of the soil, as in the case.")] = "0",
    n: Annotated[str | None, Option(help="Assume this stress exponent.")] = None,
    w: Annotated[str | None, Option(help="Assume this temperature exponent.")] = None,
) -> None:
    """Ladanyi's creep law from tests at constant stress.

    Columns: specimen, temperature, stress, time, creep strain.
    """


@_fit_command
def oedometer(
    void_ratio: Annotated[
        str | None, Option(help="Before loading; needed with a column of strain.")
    ] = None,
    in_situ_stress: Annotated[
        str | None, Option(help='Vertical and effective, like "80 kPa", for the OCR.')
    ] = None,
) -> None:
    """Cc, Cs and the preconsolidation stress.

    Columns: stress, and void_ratio or strain, in the order of the test.
    """


@_fit_command
def adfreeze() -> None:
    """The bond of frozen soil to a structure.

    Columns: test (bending or shear), angle, strength; optionally temperature. In place of strength: load with span,
    width and height, or with diameter.
    """


@_fit_command
def hvorslev() -> None:
    """Hvorslev's κ and φe from direct shear tests.

    Columns: stress, ocr, void_ratio, strength; optionally residual.
    """


@_fit_command
def unconfined(
    clay: Annotated[str, Option(help=_CLAYS)] = "alluvial",
    yield_stress: Annotated[
        str | None, Option(help="A measured consolidation yield stress pc.")
    ] = None,
) -> None:
    """qu, cu and E50 from a stress–strain curve.

    Columns: strain, stress.
    """


@_fit_command
def triaxial_strength(
    test: Annotated[str | None, Option(help="UU, CU, CD or simple-CU.")] = None,
    sand_content: Annotated[
        str | None, Option(help='Like "60 %", to tell whether the soil counts as drained.')
    ] = None,
    permeability: Annotated[str | None, Option(help="With --sand-content.")] = None,
) -> None:
    """c and φ from Mohr circles.

    Columns: cell, deviator; optionally pore_pressure or excess_pore_pressure, back_pressure,
    overburden, diameter, height, grain_size. For whole curves, also specimen and strain.
    """


@_fit_command
def profile(clay: Annotated[str | None, Option(help=_CLAYS)] = None) -> None:
    """qu against depth, and any weak borehole.

    Columns: borehole, depth, qu; optionally yield_stress.
    """


@_fit_command
def dynamic(
    strain: Annotated[
        str | None, Option(help='Give the modulus at this shear strain, like "0.1 %".')
    ] = None,
    poisson: Annotated[str | None, Option(help="With --strain, for Young's modulus.")] = None,
) -> None:
    """The Hardin–Drnevich curve from cyclic tests.

    Columns: strain, modulus, both in shear.
    """

"""`fem-heave table`: how a data file is understood."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fem_heave.cli.common import pairs, print_json
from fem_heave.cli.options import (
    DecimalOption,
    DelimiterOption,
    HeaderLineOption,
    JsonOption,
    SheetOption,
)


def table(
    file: Annotated[Path, typer.Argument(help="A CSV, TSV, aligned text or xlsx file.")],
    sheet: SheetOption = None,
    encoding: Annotated[
        str | None, typer.Option(help="Such as utf-8, utf-16, cp932 or cp1252.")
    ] = None,
    delimiter: DelimiterOption = None,
    header_line: HeaderLineOption = None,
    decimal: DecimalOption = None,
    date_format: Annotated[
        str | None, typer.Option(help="dmy, mdy, ymd, excel, unix, or like %d/%m/%Y.")
    ] = None,
    time_column: Annotated[
        str | None, typer.Option(help="The column of dates or elapsed time.")
    ] = None,
    time_unit: Annotated[
        str | None, typer.Option(help="The unit of an elapsed time that states none.")
    ] = None,
    missing: Annotated[
        list[str] | None, typer.Option(help="A code for a missing reading. May be repeated.")
    ] = None,
    units: Annotated[
        list[str] | None,
        typer.Option("--units", "--unit", help="COLUMN=UNIT, such as H1=mm. May be repeated."),
    ] = None,
    profiles: Annotated[
        bool, typer.Option("--profiles", help="Read displacement against depth.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Show how a data file is understood, and what is skipped in it."""
    from fem_heave.readers.tables import ReadOptions
    from fem_heave.readers.tables.summary import summarise

    options = ReadOptions(
        sheet=sheet,
        encoding=encoding,
        delimiter=delimiter,
        header_line=header_line,
        decimal=decimal,
        date_format=date_format,
        time_column=time_column,
        time_unit=time_unit,
        missing=tuple(missing or ()),
        units=pairs(units, "--units", "COLUMN=UNIT"),
    )
    summary = summarise(file, options, profiles)
    if as_json:
        print_json(summary)
    else:
        typer.echo("\n".join(_in_words(summary)))


def _in_words(summary: dict[str, Any]) -> list[str]:
    if dates := summary["time"]:
        lines = [f"Times: {len(dates)}, from {dates[0]} to {dates[-1]}"]
    elif days := summary.get("elapsed_d"):
        lines = [f"Times: {len(days)}, from day {days[0]:g} to day {days[-1]:g}"]
    else:
        lines = ["Times: none"]
    if depths := summary.get("depth_m"):
        lines.append(f"Depths: {len(depths)}, from {depths[0]:g} to {depths[-1]:g} m")
    for name, series in summary["series"].items():
        values = (
            [value for row in series["values"] for value in row] if depths else series["values"]
        )
        numbers = [value for value in values if isinstance(value, float)]
        span = (
            f"{min(numbers):g} to {max(numbers):g} {series['unit'] or '(no unit)'}"
            if numbers
            else "no numbers"
        )
        shown = "".join(filter(str.isprintable, name))
        lines.append(
            f"  {shown}: {span}; {len(values) - values.count(None)} given, {values.count(None)} missing"
        )
    if summary["skipped"]:
        lines += ["Skipped or assumed:", *(f"  {note}" for note in summary["skipped"])]
    return lines

"""How a case file names a data file."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from fem_heave.case.values.fields import File, Form, Table, Text, key
from fem_heave.errors import InputError

if TYPE_CHECKING:
    from fem_heave.readers.tables import ReadOptions


class DataFile(Table):
    """A data file, with the settings that decide what the reader cannot tell by itself."""

    file: File = key("A CSV, TSV, aligned text or xlsx file.")
    unit: Text | None = key("The unit of the values, where the file states none.", None)
    units: Annotated[dict[str, str], Form("{COLUMN = unit, …}")] = key(
        "Units by column, which overrule the file.", {}
    )
    time_column: Text | None = key("The column that holds the time.", None)
    time_unit: Text | None = key("The unit of elapsed time, where the file states none.", None)
    date_format: Text | None = key('How dates are written, like "%d/%m/%Y".', None)
    missing: Annotated[list[str | float], Form("list")] = key(
        "Codes that mean no reading, like [-9999].", []
    )
    sheet: Text | None = key("The sheet of a workbook.", None)
    encoding: Text | None = key('The text encoding, like "cp932".', None)
    decimal: Text | None = key('The decimal mark, "." or ",".', None)
    delimiter: Text | None = key("What separates the cells.", None)
    header_line: Annotated[int, Field(strict=True, ge=1), Form("whole number")] | None = key(
        "The line of the header.", None
    )

    def options(self) -> "ReadOptions":
        """The reader's settings. `unit` is given with each column that is asked for."""
        from fem_heave.readers.tables import ReadOptions

        return ReadOptions(
            sheet=self.sheet,
            encoding=self.encoding,
            decimal=self.decimal,
            date_format=self.date_format,
            missing=tuple(
                code if isinstance(code, str) else f"{code:.15g}" for code in self.missing
            ),
            time_unit=self.time_unit,
            units=self.units,
            delimiter=self.delimiter,
            header_line=self.header_line,
            time_column=self.time_column,
        )


@contextmanager
def refusals_as_mistakes() -> Iterator[None]:
    """Lets the reader's refusal join the case file's other mistakes, under the key that named the file."""
    try:
        yield
    except InputError as refusal:
        raise ValueError(str(refusal)) from None

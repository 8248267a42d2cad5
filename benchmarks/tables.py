"""Time the reading of a million readings in each layout: python benchmarks/tables.py"""

import tempfile
import time
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from fem_heave.readers.tables import read_series
from fem_heave.units import TEMPERATURE

READINGS = 1_000_000


def readings(sensors: int) -> Iterator[tuple[datetime, list[float]]]:
    values = np.random.default_rng(0).uniform(-30, 20, (READINGS // sensors, sensors)).round(2)
    for minute, row in enumerate(values.tolist()):
        yield datetime(2026, 4, 11) + timedelta(minutes=minute), row


def header(sensors: int) -> list[str]:
    return ["time", *(f"T{sensor} (°C)" for sensor in range(sensors))]


def wide(path: Path, sensors: int = 20, delimiter: str = ",", cell: str = "{}") -> None:
    rows = [
        header(sensors),
        *([str(moment), *map(cell.format, row)] for moment, row in readings(sensors)),
    ]
    path.write_text("\n".join(delimiter.join(row) for row in rows), encoding="utf-8")


def german(path: Path) -> None:
    rows = (
        f"{moment:%d.%m.%Y;%H:%M};" + ";".join(map(str, row)).replace(".", ",")
        for moment, row in readings(20)
    )
    path.write_text("\n".join(["Datum;" + ";".join(header(20)), *rows]), encoding="cp1252")


def long(path: Path) -> None:
    rows = (
        f"{moment},T{sensor},{value},°C"
        for moment, row in readings(20)
        for sensor, value in enumerate(row)
    )
    path.write_text("\n".join(["time,sensor,value,unit", *rows]), encoding="utf-8")


def workbook(path: Path) -> None:
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(header(20))
    for moment, row in readings(20):
        sheet.append([moment, *row])
    book.save(path)


LAYOUTS: dict[str, Callable[[Path], None]] = {
    "wide CSV, 20 sensors": wide,
    "wide, decimal commas, date and time apart": german,
    "aligned text, 20 sensors": lambda path: wide(path, delimiter="  ", cell="{:8.2f}"),
    "one sensor, a million times": lambda path: wide(path, sensors=1),
    "long CSV, 20 sensors": long,
    "xlsx, 20 sensors": workbook,
}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "readings")
        for layout, write in LAYOUTS.items():
            write(path)
            start = time.perf_counter()
            series = read_series(path)
            count = sum(
                np.isfinite(series.values(name, TEMPERATURE)).sum() for name in series.names
            )
            seconds = time.perf_counter() - start
            print(
                f"{layout:44}{path.stat().st_size / 1e6:5.0f} MB {count:10,} readings {seconds:6.1f} s",
                flush=True,
            )


if __name__ == "__main__":
    main()

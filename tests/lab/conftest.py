from pathlib import Path

import pytest


@pytest.fixture
def samples():
    return Path(__file__).parents[2] / "cases" / "lab"


@pytest.fixture
def sheet(tmp_path):
    """Writes a sheet from its header and its columns."""

    def write(header, *columns, encoding="utf-8"):
        path = tmp_path / "sheet.csv"
        rows = [",".join(map(str, row)) for row in zip(*columns, strict=True)]
        path.write_text("\n".join([header, *rows]) + "\n", encoding=encoding)
        return path

    return write

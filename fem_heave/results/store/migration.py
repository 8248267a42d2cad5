"""Brings the case of a folder that was stored without its resolved inputs up to date."""

import copy
import re
from collections.abc import Iterator
from typing import Any

from fem_heave.case.overrides import entries

Tables = dict[str, Any]

# How the first release understood three spellings, each of which now means what engineers intend.
_FIRST_RELEASE_UNITS = (
    (r"(?<![a-z_])ton(?=s?\b|_force)", "short_ton"),
    (r"(?<![a-z])mt(?= ?/)", "kg"),
    (r"(?<![a-z])grad\b", "gon"),
)
_SCHEDULES = ("temperature", "heat_rate", "heat_flux", "pressure")


def from_first_release(tables: Tables) -> Tables:
    """The same case, written so that today's readers understand it as that release did."""
    tables = copy.deepcopy(tables)
    for table, key in entries(tables.get("materials")):
        if isinstance(table[key], str) and key != "source":
            for spelling, meaning in _FIRST_RELEASE_UNITS:
                table[key] = re.sub(spelling, meaning, table[key])
    for table, key in _file_inputs(tables):
        # `unit` overruled the unit in the file, as `units` does now.
        if key in _SCHEDULES and {"unit", "column"} <= (source := table[key]).keys():
            source["units"] = {source["column"]: source["unit"]} | source.get("units", {})
    return tables


def without_file_inputs(tables: Tables) -> Tables:
    """The case without the shapes, surveys and schedules that it takes from files."""
    tables = copy.deepcopy(tables)
    for table, key in list(_file_inputs(tables)):
        if key in ("temperature", "heat_rate"):
            table[key] = "off"
        else:
            del table[key]
    return tables


def _file_inputs(tables: Tables) -> Iterator[tuple[Tables, str]]:
    solved = [table for name, table in tables.items() if name != "monitoring"]
    for table, key in entries(solved):
        if key == "deviation" or (isinstance(table[key], dict) and "file" in table[key]):
            yield table, key

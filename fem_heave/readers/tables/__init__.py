"""The one reader of users' data files: monitoring, schedules, surveys, laboratory sheets and inclinometer profiles.

A file becomes rows of cells (`grid`), then a header and a body (`layout`), then columns (`table`). `series` and
`profiles` put those in order of time. Whatever cannot be read in exactly one way raises `InputError`.
"""

from fem_heave.readers.tables.profiles import Profiles, read_profiles
from fem_heave.readers.tables.series import Series, read_series
from fem_heave.readers.tables.source import ReadOptions
from fem_heave.readers.tables.table import Table, read_table

__all__ = [
    "Profiles",
    "ReadOptions",
    "Series",
    "Table",
    "read_profiles",
    "read_series",
    "read_table",
]

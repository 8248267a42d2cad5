"""In a file with a row for each reading, the columns that tell whose reading it is."""

import re
from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np

from fem_heave.arrays import Array
from fem_heave.readers.tables.cells import Look, Row
from fem_heave.readers.tables.column import Column, respell
from fem_heave.readers.tables.headers import fold, is_surely_unit, words
from fem_heave.readers.tables.source import Source
from fem_heave.readers.tables.table import Columns
from fem_heave.units import LENGTH, measures

DEPTH_NAMES = words("depth tiefe profondeur 深度 深さ")
_ELEVATION_NAMES = words("elevation elev level reducedlevel z el rl kote cote 標高")
_LEVEL_NAMES = _ELEVATION_NAMES | words("distance length position 距離 位置")
UNIT_NAMES = words("unit units uom einheit 単位")
VALUE_NAMES = words("value values reading result measurement wert messwert 値 計測値 測定値")
# A column with one of these names labels the rows, whatever it holds.
_POINT_NAMES = frozenset(
    thing + label
    for thing in words("point pt target prism reflector marker benchmark punkt 測点 プリズム")
    for label in ("", *words("id no nr number name # nummer 名 番号"))
)
# Except these two, which also head a target temperature and a platinum thermometer.
_DOUBTFUL_NAMES = words("target pt")
# One of these might also hold readings, or number the rows.
_SENSOR_NAMES = _POINT_NAMES | words(
    "sensor sensorid sensorno sensorname name id channel ch tag probe instrument gauge "
    "station variable parameter quantity series messstelle kanal "
    "計器 計器名 計器番号 センサ センサー センサー名 項目"
)
# The number of a point, which a spreadsheet may have saved as 101.0.
_WHOLE = re.compile(r"^(\d+)(?:[.,]0)?$")
# Rows for each time, on average, beyond what a schedule's few jumps or a logger's restarts give.
_REPEATS = 1.5
# The share of rows that follow the usual order of a round, in which a sight is missed now and then.
_IN_TURN = 0.75
# Of the mean interval. Readings within one round follow each other faster than this.
_BURST = 0.15


def label_columns(columns: list[Column], times: Array) -> list[Column]:
    """No columns in a wide file. A depth, if there is one, comes last."""
    sensors = _sensor_columns(columns, times)
    varied = [column for column in sensors if _varies(column)]
    places = [column for column in columns if column.look is Look.NUMBER and _varies(column)]
    places = [column for column in places if not any(column is sensor for sensor in sensors)]
    # A label needs readings beside it.
    if sum(map(holds_readings, columns)) < 2:
        return sensors
    for column in places:
        if _is_named_depth(column) and _has_row_for_each(column, times, varied):
            return [*varied, column]
    if not varied and not _times_repeat(times):
        levels = [column for column in places if fold(column.name) in _LEVEL_NAMES]
        return [column for column in levels if _takes_turns(column, times)][:1] or sensors
    if not varied:
        levels = [column for column in places if _is_level(column, times)]
        levels = levels or [column for column in places if _repeats_each_time(column, times)]
        return levels[:1] or sensors
    return sensors


def depth_column(table: Columns) -> Column | None:
    return next(iter(table.among(DEPTH_NAMES)), None)


def elevation_column(table: Columns) -> Column | None:
    return next(iter(table.among(_ELEVATION_NAMES)), None)


def row_label(columns: list[Column]) -> Column | None:
    """Of a table with dates across the page: the depth or the sensor's name, or else the first column."""
    for names in (DEPTH_NAMES, _SENSOR_NAMES, _LEVEL_NAMES):
        if named := [column for column in columns if fold(column.name) in names]:
            return named[0]
    return next(iter(columns), None)


def holds_readings(column: Column) -> bool:
    """A column with a unit does, even if its cells are empty or cannot be read."""
    return column.look is Look.NUMBER or is_surely_unit(column.unit or "")


def tells_depth(label: Column) -> bool:
    if label.look is not Look.NUMBER or fold(label.name) in _SENSOR_NAMES:
        return False
    return _is_named_depth(label) or measures(respell(label.unit or "-"), LENGTH)


def label_texts(label: Column) -> Row:
    """Depths are spelt in one way, so that 2, 2.0 and 200 cm are all "2 m"."""
    if not tells_depth(label):
        if label.look is Look.NUMBER:
            return [_WHOLE.sub(r"\1", cell) for cell in label.cells]
        return label.cells
    depths = depths_in(label)
    if _is_named_depth(label):
        depths = below_the_top(label.source, depths)
    return [f"{depth + 0.0:.9g} m" for depth in depths.tolist()]  # adding zero turns -0 into 0


def depths_in(column: Column) -> Array:
    column.drop_codes()
    depths = column.numbers(LENGTH)
    if np.isnan(depths).any():
        line = column.lines[int(np.isnan(depths).argmax())]
        raise column.source.error("has no depth. Add it, or remove the line.", line)
    return depths


def below_the_top(source: Source, depths: Array) -> Array:
    if depths.max() <= 0 and depths.min() < 0:
        source.note("the depths are all negative, and are read as distances below the top")
        return np.abs(depths)
    return depths


def _sensor_columns(columns: list[Column], times: Array) -> list[Column]:
    repeated = len(np.unique(times)) < len(times)
    has_value = any(fold(column.name) in VALUE_NAMES for column in columns)
    named = [column for column in columns if fold(column.name) in _SENSOR_NAMES and not column.unit]
    named = [column for column in named if not _is_reading(column, times)]
    varied = [column for column in named if _varies(column)]
    if not (has_value or repeated):
        varied = [column for column in varied if _names_sensors(column, columns)]
    if varied or (named and has_value):
        return varied or named[:1]
    if not repeated or not (has_value or _times_repeat(times)):
        return [column for column in columns if _is_read_in_rounds(column, times)][:1]
    texts = [column for column in columns if column.look is Look.TEXT and column.is_filled()]
    texts = [column for column in texts if fold(column.name) not in UNIT_NAMES]
    texts = [column for column in texts if not holds_readings(column)]
    return (list(filter(_varies, texts)) or texts)[:1]


def _holds_whole_numbers(column: Column) -> bool:
    return all(map(_WHOLE.fullmatch, set(column.cells)))


def _is_reading(column: Column, times: Array) -> bool:
    if fold(column.name) not in _DOUBTFUL_NAMES or column.look is not Look.NUMBER:
        return False
    return not (_holds_whole_numbers(column) and _takes_turns(column, times))


def _names_sensors(column: Column, columns: list[Column]) -> bool:
    """For a column that is named like a label, where every row has a time of its own."""
    if column.look is Look.TEXT:
        return True
    if sum(map(holds_readings, columns)) < 2:  # it is the only column of readings
        return False
    recurs = len(set(column.cells)) < len(column.cells)
    return fold(column.name) in _POINT_NAMES or (recurs and _holds_whole_numbers(column))


def _takes_turns(column: Column, times: Array) -> bool:
    """Whether, in order of time, the same few cells come round again and again."""
    cells = [column.cells[row] for row in np.argsort(times, kind="stable")]
    following = Counter(pairwise(cells))
    usual = {before: after for (before, after), _ in reversed(following.most_common())}
    in_turn = sum(following[pair] for pair in usual.items() if pair[0] != pair[1])
    return 2 * len(set(cells)) <= len(cells) and in_turn >= _IN_TURN * (len(cells) - 1)


def _is_read_in_rounds(column: Column, times: Array) -> bool:
    """Whether a column of any name labels the points that an instrument sights one after another.

    A weekday takes turns too, but at even intervals, and not in bursts with pauses between them.
    """
    first = column.cells[0]
    is_label = not column.unit and (column.look is Look.TEXT or _WHOLE.fullmatch(first))
    if not is_label or first not in column.cells[1:] or not _takes_turns(column, times):
        return False
    intervals = np.diff(np.sort(times)).astype(float)
    return bool(np.quantile(intervals, 0.25) < _BURST * intervals.mean())


def _varies(column: Column) -> bool:
    return len(set(column.cells)) > 1


def _times_repeat(times: Array) -> bool:
    return len(times) >= _REPEATS * len(np.unique(times))


def _is_named_depth(column: Column) -> bool:
    return any(name in fold(column.name) for name in DEPTH_NAMES)


def _has_row_for_each(depth: Column, times: Array, sensors: list[Column]) -> bool:
    """Whether the depth tells where a row was read, and is not itself a reading like snow depth."""
    labels = [times.tolist(), *(sensor.cells for sensor in sensors)]
    without_depth = len(set(zip(*labels, strict=True)))
    with_depth = len(set(zip(*labels, depth.cells, strict=True)))
    recurs = 2 * len(set(depth.cells)) <= len(times)
    only_depth = fold(depth.name) in DEPTH_NAMES
    if with_depth >= _REPEATS * without_depth:
        return recurs or only_depth
    # A probe that is lowered down the hole reads each depth at its own time.
    moves = sum(above != below for above, below in zip(depth.cells, depth.cells[1:], strict=False))
    return only_depth and not sensors and recurs and moves == len(times) - 1


def _is_level(column: Column, times: Array) -> bool:
    """Whether the column is named for a position, and tells apart all the rows of one time."""
    rows = set(zip(times.tolist(), column.cells, strict=True))
    return fold(column.name) in _LEVEL_NAMES and len(rows) == len(times)


def _repeats_each_time(column: Column, times: Array) -> bool:
    """Whether most times have the same several cells, as levels or numbers of stations do."""
    cells_at = defaultdict(list)
    for time, cell in zip(times.tolist(), column.cells, strict=True):
        cells_at[time].append(cell)
    usual, count = Counter(map(tuple, cells_at.values())).most_common(1)[0]
    return len(set(usual)) == len(usual) > 1 and count > max(1, len(cells_at) / 2)

"""What a run predicts for an instrument."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import shapely

from fem_heave.arrays import Array, Index
from fem_heave.errors import InputError
from fem_heave.monitoring.readings import Instrument
from fem_heave.results.figures import is_of_either_sign

# Results are written to ten digits, and a reading this close to an output is at it.
_SAME_TIME = 1e-8


class Record(Protocol):
    """A results folder, or the same tables in memory."""

    @property
    def history(self) -> dict[str, Array]: ...

    def profile(self, kind: str, name: str) -> dict[str, Array]: ...


@dataclass(frozen=True)
class Course:
    """The model's values: a row for each of `days`, and a column for each of `depths`, or else one column."""

    days: Array
    values: Array
    depths: Array | None
    zero: Array  # the model at the baseline, already taken off `values`
    # It is the value furthest from zero along a structure. Its size changes smoothly, but its sign
    # jumps when another place takes over, and it does not pass through zero on the way.
    changes_sides: bool = False

    @property
    def offset(self) -> float:
        """`zero` for a sensor at one place."""
        return float(np.nan_to_num(self.zero[0])) if self.depths is None else 0.0

    def covers(self, days: Array) -> Array:
        return np.asarray((days >= 0) & (days <= self.days[-1] * (1 + _SAME_TIME)))

    def between(self, days: Array) -> tuple[Index, Index, Array]:
        """The rows on either side of each day, and how far it is from the first to the second."""
        place = np.interp(days, self.days, np.arange(len(self.days)))
        place = np.where(
            np.abs(place - place.round()) < _SAME_TIME * len(self.days), place.round(), place
        )
        return np.floor(place).astype(int), np.ceil(place).astype(int), place % 1

    def columns(self, days: Array, depths: Array | None) -> Index:
        if depths is None or self.depths is None:
            return np.zeros(len(days), int)
        return self.depths.searchsorted(depths)

    def at(self, days: Array, depths: Array | None = None) -> Array:
        """Linear in time. NaN outside the run, and where the model has nothing."""
        (before, after, share), columns = self.between(days), self.columns(days, depths)
        ends = self.values[before, columns], self.values[after, columns]
        mixed = self._mixed(*ends, share, self.zero[columns])
        return np.where(self.covers(days), mixed, np.nan)

    def predictions(self, readings: Instrument) -> Array:
        return self.at(readings.days, readings.depths)

    def misses(self, readings: Instrument) -> Array:
        return np.asarray(self.predictions(readings) - readings.values)

    def on(self, days: Array) -> "Course":
        """The same at other days, within the run."""
        before, after, share = self.between(days)
        mixed = self._mixed(self.values[before], self.values[after], share[:, None], self.zero)
        return replace(self, days=days, values=mixed)

    def _mixed(self, earlier: Array, later: Array, share: Array, zero: Array) -> Array:
        if not self.changes_sides:
            return np.asarray((1 - share) * earlier + share * later)
        size = (1 - share) * np.abs(earlier + zero) + share * np.abs(later + zero)
        nearer = np.where(share < 0.5, earlier, later) + zero
        # A structure that has not yet moved is on neither side.
        side = np.where(nearer == 0, earlier + later + 2 * zero, nearer)
        return np.asarray(np.copysign(size, side) - zero)

    def interpolation_error(self, days: Array, depths: Array | None = None) -> Array:
        """½ f″ (t − t0)(t1 − t), with f″ from the rows around. Infinite if there are too few to tell."""
        (before, after, share), columns = self.between(days), self.columns(days, depths)
        if len(self.days) < 3:
            return np.where(share > 0, np.inf, 0.0)
        slopes = np.diff(self.values, axis=0) / np.diff(self.days)[:, None]
        bends = np.abs(np.diff(slopes, axis=0)) / (self.days[2:] - self.days[:-2])[:, None]
        bends = np.pad(np.nan_to_num(bends), ((1, 1), (0, 0)), "edge")
        bend = (bends[before, columns] + bends[after, columns]) / 2
        return np.asarray(bend * share * (1 - share) * (self.days[after] - self.days[before]) ** 2)


def predict(instrument: Instrument, record: Record) -> Course:
    target, days = instrument.target, record.history["time_d"]
    depths = None if instrument.depths is None else np.unique(instrument.depths)
    if depths is not None or target.quantity.local:
        profiles = _by_time(record.profile(target.table, target.place), days)
        if target.quantity.column not in profiles[0]:
            raise _no_result(instrument)
        if depths is None:
            values = np.array([[_at_station(instrument, profile)] for profile in profiles])
        else:
            values = np.array([_down_line(instrument, profile, depths) for profile in profiles])
    elif target.column in record.history:
        values = target.quantity.scale * record.history[target.column][:, None]
    else:
        raise _no_result(instrument)
    changes_sides = is_of_either_sign(target.quantity.column)
    whole = Course(days, values, depths, np.zeros(values.shape[1]), changes_sides)
    if instrument.baseline_day is None and not instrument.zeroed:
        return whole
    # Nothing moves in the model before day 0, but struts and linings may bear a load then.
    baseline = max(instrument.baseline_day or 0.0, 0.0)
    zero = whole.at(np.full(values.shape[1], baseline), depths)
    if baseline == 0:
        zero = np.nan_to_num(zero) * target.quantity.is_total
    if target.table in ("structures", "struts") and not np.isfinite(values[days <= baseline]).any():
        zero = whole.zero  # not yet built; it will start unstressed and unmoved
    return replace(whole, values=values - zero, zero=zero)


def _no_result(instrument: Instrument) -> InputError:
    column = instrument.target.column
    return instrument.refusal(f'the run has no result "{column}". Choose another target.')


def _by_time(table: dict[str, Array], days: Array) -> list[dict[str, Array]]:
    starts = np.searchsorted(table["time_d"], days[1:] * (1 - _SAME_TIME))
    parts = {name: np.split(column, starts) for name, column in table.items()}
    return [{name: parts[name][row] for name in table} for row in range(len(days))]


def _down_line(instrument: Instrument, profile: dict[str, Array], depths: Array) -> Array:
    distance, values = profile["distance_m"], profile[instrument.target.quantity.column]
    reach = distance[-1] * (1 + 1e-6)
    along = np.where((depths >= 0) & (depths <= reach), np.interp(depths, distance, values), np.nan)
    if (fixed := instrument.given.fixed_depth) is None:
        return along
    if fixed > reach:
        raise instrument.refusal(
            f"fixed_depth is beyond the section, which is {reach:.4g} m long. Lengthen it."
        )
    return np.asarray(along - np.interp(fixed, distance, values))


def _at_station(instrument: Instrument, profile: dict[str, Array]) -> float:
    """The value at the nearest point of the line through the stations."""
    assert instrument.given.at
    # A station on a member that touches no ground has no pressure.
    stations = np.flatnonzero(np.isfinite(profile[instrument.target.quantity.column]))
    if not len(stations):
        return np.nan
    points = np.column_stack([profile["x_m"], profile["y_m"]])[stations]
    values = profile[instrument.target.quantity.column][stations]
    is_joined = (np.diff(profile["line"][stations]) == 0) & (np.diff(stations) == 1)
    following = np.arange(len(points)) + np.append(is_joined, False)
    pieces = shapely.linestrings(np.stack([points, points[following]], axis=1))
    place = shapely.Point(instrument.given.at)
    gaps = shapely.distance(pieces, place)
    near = int(gaps.argmin())
    # A structure's stations are on its outer face, and an instrument may be on the inner one.
    spacing = shapely.length(pieces[max(near - 1, 0) : near + 1]).max()
    if gaps[near] > max(spacing, 0.1 * np.hypot(*np.ptp(points, axis=0)) * ("length_m" in profile)):
        raise instrument.refusal(
            f'at is {gaps[near]:.3g} m from "{instrument.target.place}". Give a point on it, such as '
            f"[{points[near, 0]:.4g}, {points[near, 1]:.4g}]."
        )
    piece = pieces[near]
    return float(
        np.interp(piece.project(place), [0, piece.length], values[[near, following[near]]])
    )

"""The readings that a case names, in the model's units and signs."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.case import Case
from fem_heave.case.site.monitoring import (
    TEMPERATURE,
    Measure,
    Monitoring,
    Sensor,
    Target,
    find_target,
)
from fem_heave.errors import InputError
from fem_heave.readers.tables import read_profiles, read_series
from fem_heave.readers.tables.profiles import DISPLACEMENT
from fem_heave.units import DAY

# m. A probe is read every half metre, so its first reading is about this near the top of the hole.
_TOP_READING = 0.5


@dataclass(frozen=True)
class Instrument:
    """One sensor's readings, gaps left out. An inclinometer has one for every time and depth."""

    name: str
    key: str  # file and key, for messages
    given: Sensor
    target: Target
    days: Array
    values: Array
    depths: Array | None
    baseline_day: float | None = None  # the values are changes since then
    zeroed: bool = False  # the case vouches for their zero

    @property
    def measure(self) -> Measure:
        return self.target.quantity.measure

    def only(self, kept: Mask) -> "Instrument":
        depths = None if self.depths is None else self.depths[kept]
        return replace(self, days=self.days[kept], values=self.values[kept], depths=depths)

    def refusal(self, mistake: str) -> InputError:
        return InputError(f"{self.key}: {mistake}")


def read_instruments(case: Case) -> tuple[list[Instrument], list[str]]:
    """Every sensor of the case, and what the reader skipped or assumed in the files."""
    instruments, skipped, mistakes = list[Instrument](), list[str](), list[str]()
    uses = Counter(name for table in case.monitoring for name in table.columns)
    for number, table in enumerate(case.monitoring, 1):
        key = f"{case.path}: monitoring.{number}"
        try:
            found, notes = _read_file(case, table, key)
        except InputError as refusal:
            mistakes.append(f"{key}: {refusal}")
            continue
        skipped += [f"{table.file.name}: {note}" for note in notes]
        for instrument in found:
            if uses[instrument.name] > 1:
                instrument = replace(
                    instrument, name=f"{instrument.name} ({number}: {table.file.name})"
                )
            try:
                instruments.append(_from_baseline(instrument, table, case.analysis.duration / DAY))
            except InputError as refusal:
                mistakes.append(str(refusal))
    if mistakes:
        raise InputError("\n".join(mistakes))
    return instruments, skipped


def _read_file(case: Case, table: Monitoring, key: str) -> tuple[list[Instrument], list[str]]:
    options = table.options()
    targets = {name: find_target(case, sensor.target) for name, sensor in table.columns.items()}
    depths, top_elevation = None, None
    if any(target.table == "sections" for target in targets.values()):
        profiles = read_profiles(table.file, options, table.unit)
        # Where dates or depths head the columns, the file gives no name, and the case's is only a label.
        unnamed = profiles.names == [DISPLACEMENT] and len(targets) == 1
        values = {name: profiles.values(None if unnamed else name).ravel() for name in targets}
        seconds = np.repeat(profiles.seconds_since(case.analysis.start), len(profiles.depths))
        depths, source = np.tile(profiles.depths, len(profiles)), profiles.source
        top_elevation = profiles.top_elevation
    else:
        series = read_series(table.file, options)
        values = {}
        for name, target in targets.items():
            measure = target.quantity.measure
            unit = table.unit if table.unit and measure.takes(table.unit) else None
            values[name] = series.values(name, measure.kind, unit=unit)
        seconds, source = series.seconds_since(case.analysis.start), series.source
    if table.datum is not None and top_elevation is None:
        raise source.error(
            "datum: has no effect, since the file has no profiles by elevation. Remove it."
        )
    instruments = []
    for name, sensor in table.columns.items():
        along = depths
        if depths is not None and top_elevation is not None:
            along = _along_section(case, table, targets[name], top_elevation - depths)
        scaled = sensor.sign * targets[name].quantity.measure.scale * values[name]
        whole = Instrument(
            name, f"{key}.columns.{name}", sensor, targets[name], seconds / DAY, scaled, along
        )
        instruments.append(whole.only(np.isfinite(scaled)))
    return instruments, [*source.skipped, *source.assumptions]


def _along_section(case: Case, table: Monitoring, target: Target, elevations: Array) -> Array:
    """The distances from the start of an inclinometer's section at which it has these elevations."""
    section = next((each for each in case.sections if each.name == target.place), None)
    if section is None or section.start[1] <= section.end[1]:
        raise InputError(
            f'{table.file}: gives elevations, but "{target.place}" is not a section that runs '
            "downwards. Draw one from the top of the hole to its toe."
        )
    (_, top), (_, toe) = section.start, section.end
    if table.datum is None and abs(elevations.max() - top) > _TOP_READING:
        raise InputError(
            f'{table.file}: starts at elevation {elevations.max():g} m, but section "{target.place}" '
            f"at y = {top:g} m. Give the elevation of y = 0 as datum, even if it is 0."
        )
    drop = top - (elevations - (table.datum or 0.0))
    return (
        np.asarray(
            drop * np.linalg.norm(np.subtract(section.end, section.start)) / (top - toe)
        ).round(9)
        + 0.0
    )


def _from_baseline(instrument: Instrument, table: Monitoring, duration: float) -> Instrument:
    """The readings less the one at the baseline, which is then dropped: it would always match."""
    baseline, zeroed = table.zero_of(instrument.given)
    days = instrument.days
    if instrument.measure is TEMPERATURE or not len(days):
        return instrument
    if baseline is None or zeroed:
        return replace(
            instrument, baseline_day=None if baseline is None else baseline / DAY, zeroed=zeroed
        )
    # A date means midnight, and the survey was made at some time in the day that follows.
    after = days - baseline / DAY
    reach = 1.0 if duration > 5 else duration / 20
    in_reach = (after > -1e-6) & (after < reach - 1e-6)
    if not in_reach.any():
        raise instrument.refusal(
            f"has no reading at its baseline, day {baseline / DAY:g}; the nearest is on day "
            f"{days[np.abs(after).argmin()]:g}. Move baseline to a reading, or set zeroed = true if the readings "
            "already count from it."
        )
    first = days == days[in_reach][0]
    if instrument.depths is None:
        zero = instrument.values[first].mean()
    else:
        if len(unread := np.setdiff1d(instrument.depths, instrument.depths[first])):
            raise instrument.refusal(
                f"has no baseline reading at depth {unread[0]:g} m. Add it, or remove that depth."
            )
        zero = instrument.values[first][
            np.searchsorted(instrument.depths[first], instrument.depths)
        ]
    changes = replace(
        instrument, values=instrument.values - zero, baseline_day=float(days[first][0]), zeroed=True
    )
    return changes.only(~first)

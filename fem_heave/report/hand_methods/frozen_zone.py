"""The ground that a run has frozen, as the hand methods need it."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.case.site.ground import BEFORE
from fem_heave.case.values.schedule import Schedule
from fem_heave.fem.grid import Grid
from fem_heave.report.run import Run
from fem_heave.soil.unfrozen_water import DEEP_FROZEN, frozen_fraction
from fem_heave.units import DAY

# Keeps the share finite for a curve by which nothing freezes until far colder.
_LEAST_FRACTION = 1e-6


@dataclass(frozen=True)
class FrozenZone:
    """An entry for each element that has frozen since the start."""

    centres: Array
    sizes: Array
    volumes: Array  # that froze: per metre, or of the whole ring when axisymmetric
    material: Index
    heave_ratio: Array  # the run's own; zero in a thermal run
    sides: list[str]  # those of the domain that it touches


def frozen_zone(run: Run, output: int) -> FrozenZone:
    fields, before = run.results.fields(output), run.results.fields(0)
    grid = Grid(fields["points"], fields["triangles"], run.case.axisymmetric)
    share = np.zeros(len(grid.triangles))
    for number, soil in run.case.soils.items():
        own = (fields["material"] == number) & (fields["pipes"] < 0)
        # With a freezing curve, the front has passed once half of what can freeze is frozen.
        whole = frozen_fraction(soil.curve, DEEP_FROZEN) / 2 if soil.freezing_curve else 1.0
        now, then = (
            (each["frozen_fraction"][grid.triangles[own]] / max(whole, _LEAST_FRACTION)).clip(max=1)
            for each in (fields, before)
        )
        share[own] = (now - then).mean(axis=1)
    kept = share > 1e-6
    bounds, reached = run.bounds, grid.points[grid.triangles[share > 0.5]].reshape(-1, 2)
    touches = (np.abs(reached[:, None] - bounds) < 1e-7 * np.ptp(bounds)).any(axis=0).ravel()
    return FrozenZone(
        grid.centroids[kept],
        grid.sizes[kept],
        (share * grid.volumes)[kept],
        fields["material"][kept],
        fields.get("heave_ratio", 0 * share)[kept].astype(float),
        list(compress(("left", "bottom", "right", "top"), touches)),
    )


def dug_by(run: Run, output: int) -> bool:
    """Whether ground was dug, or built over during the run, by that output."""
    if any(region.excavate == BEFORE for region in run.case.regions):
        return True
    return any(0 < time <= run.days[output] * DAY for time in run.case.construction_times)


def loaded_by(run: Run, output: int) -> bool:
    """Whether a pressure on an edge has moved the ground, by that output."""
    return any(_start(pressure) < run.days[output] * DAY for pressure in run.case.pressures)


def _start(pressure: Schedule) -> float:
    """When it first leaves zero."""
    acting = np.flatnonzero(np.nan_to_num(pressure.values))
    if not len(acting):
        return np.inf
    return pressure.times[int(acting[0]) - 1] if acting[0] else 0.0

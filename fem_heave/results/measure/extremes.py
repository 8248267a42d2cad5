"""The furthest that the fields have gone in a run. Warnings are drawn from these."""

from dataclasses import dataclass

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.fem.grid import mean_of_three
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.frozen_ground import frozen_area, largest_core
from fem_heave.results.measure.stress import principal, principal_strains
from fem_heave.results.measure.walls.thawed_face import thawed_face
from fem_heave.results.measure.walls.yielding import yielded_through
from fem_heave.results.snapshot import FrontRecord, GroundSnapshot, Shortfall, Snapshot
from fem_heave.units import DAY

# Pa. One atmosphere below the air's pressure, water boils.
CAVITATION_PRESSURE = -100e3
# Compression tests count a specimen as failed at this strain, so no creep law is fitted beyond it.
FAILING_CREEP = 0.15
# A notable core is more than this share of the frozen area. Thaw leaves smaller pockets.
NOTABLE_CORE_SHARE = 0.05
# A range that was tested at one value still covers its neighbourhood.
_TESTED_MARGIN = 1.2
# Beyond this heave ratio, strains are no longer small.
_LARGE_HEAVE_RATIO = 0.3
# Pa. Cohesive soil does bear a little tension.
_NOTABLE_TENSION = 20e3
# The very highest stress sits in a few elements at the pipes, so this quantile stands for it.
_TYPICAL_QUANTILE = 0.9
# As a volume strain. Less is left by the iteration's tolerance.
_NOTABLE_CRACK = 1e-4


@dataclass
class Extremes:
    """All numbers and arrays, so that they can be saved. NaN is for what has not happened."""

    # For each element.
    least_frozen: Array
    most_frozen: Array
    yield_strain: Array
    # For each node.
    initial_temperature: Array
    temperature_change: Array
    least_temperature: Array
    # For each material, the volume that froze: in all, and where the heave laws are in doubt.
    volume_frozen: Array
    volume_at_large_strain: Array
    volume_at_untested_stress: Array
    volume_at_untested_rate: Array

    frozen_shear: float = 0.0  # in elastic frozen soil
    tension_area: float = 0.0  # of elastic unfrozen soil
    crept_area: float = 0.0  # beyond the strain at which tests end
    crept_day: float = np.nan
    crept_at: tuple[float, float] = (np.nan, np.nan)
    cracked_day: float = np.nan
    wall_yielded_day: float = np.nan
    wall_yielded_at: tuple[float, float] = (np.nan, np.nan)
    face_thawed_day: float = np.nan
    face_thawed_at: tuple[float, float] = (np.nan, np.nan)
    cavitation_day: float = np.nan
    cavitation_area: float = 0.0
    lowest_pore_pressure: float = np.inf
    lowest_pore_pressure_at: tuple[float, float] = (np.nan, np.nan)
    # Steps that were accepted short of the tolerances, and their worst errors.
    short_steps: int = 0
    unsettled_steps: int = 0  # those of them that fell short only in settling round a structure
    first_short_day: float = np.nan
    last_short_day: float = np.nan
    force_error: float = 0.0
    water_error: float = 0.0
    movement_error: float = 0.0

    @classmethod
    def at_start(cls, first: Snapshot) -> "Extremes":
        frozen = first.frozen_share
        no_volume = np.zeros(len(first.stage.case.materials))
        return cls(
            least_frozen=frozen,
            most_frozen=frozen,
            yield_strain=np.zeros(len(frozen)),
            initial_temperature=first.temperature,
            temperature_change=np.zeros(len(first.temperature)),
            least_temperature=first.temperature,
            volume_frozen=no_volume.copy(),
            volume_at_large_strain=no_volume.copy(),
            volume_at_untested_stress=no_volume.copy(),
            volume_at_untested_rate=no_volume.copy(),
        )

    @property
    def swept(self) -> Array:
        """The range through which each element froze or thawed."""
        return self.most_frozen - self.least_frozen

    @property
    def coldest(self) -> float:
        return float(self.least_temperature.min())

    def see(self, snapshot: Snapshot) -> None:
        stage, ground = snapshot.stage, snapshot.ground
        frozen = np.where(stage.soil, snapshot.frozen_share, self.least_frozen)
        self.least_frozen = np.minimum(self.least_frozen, frozen)
        self.most_frozen = np.maximum(self.most_frozen, frozen)
        change = np.abs(snapshot.temperature - self.initial_temperature)
        self.temperature_change = np.maximum(self.temperature_change, change)
        self.least_temperature = np.minimum(self.least_temperature, snapshot.temperature)
        day = snapshot.time / DAY
        if np.isnan(self.face_thawed_day):
            self._see_faces(snapshot, day)
        if ground is None:
            return
        self._see_elastic_soil(stage, ground)
        self._see_yield(stage, ground, day)
        self._see_creep(stage, ground, day)
        self._see_pore_water(stage, ground, day)
        if ground.shortfall:
            self._see_shortfall(ground.shortfall, day)
        if ground.front:
            self._see_front(stage, ground.front)
        if np.isnan(self.cracked_day) and _core_is_cracked(snapshot, ground):
            self.cracked_day = day

    def _see_faces(self, snapshot: Snapshot, day: float) -> None:
        place = thawed_face(snapshot.stage, snapshot.temperature, self.least_temperature)
        if place is not None:
            self.face_thawed_day, self.face_thawed_at = day, (place[0], place[1])

    def _see_shortfall(self, shortfall: Shortfall, day: float) -> None:
        self.short_steps += 1
        self.unsettled_steps += shortfall.is_only_unsettled
        self.first_short_day = np.fmin(self.first_short_day, day)
        self.last_short_day = day
        self.force_error = max(self.force_error, shortfall.force)
        self.water_error = max(self.water_error, shortfall.water)
        self.movement_error = max(self.movement_error, shortfall.movement)

    def _see_elastic_soil(self, stage: Stage, ground: GroundSnapshot) -> None:
        stresses, areas = principal(ground.stress), stage.grid.areas
        frozen = ground.frozen & _has_no_strength(stage, "frozen")
        if frozen.any():
            shear = np.ptp(stresses[frozen], axis=1) / 2
            typical = np.quantile(
                shear, _TYPICAL_QUANTILE, weights=areas[frozen], method="inverted_cdf"
            )
            self.frozen_shear = max(self.frozen_shear, float(typical))
        # A sealed core cracks instead.
        unfrozen = ~ground.frozen & _has_no_strength(stage, "unfrozen") & (ground.cores < 0)
        in_tension = unfrozen & (stresses.min(axis=1) < -_NOTABLE_TENSION)
        self.tension_area = max(self.tension_area, areas[in_tension].sum())

    def _see_yield(self, stage: Stage, ground: GroundSnapshot, day: float) -> None:
        # Elements that the front has touched hold its opening, which is no strain of the soil.
        yielding = ground.yielded.any(axis=1) & (self.most_frozen == 0)
        if yielding.any():
            largest = np.abs(principal_strains(stage.quadratic, ground.displacement)).max(axis=1)
            self.yield_strain = np.maximum(self.yield_strain, yielding * largest)
        place = yielded_through(stage, ground) if np.isnan(self.wall_yielded_day) else None
        if place is not None:
            self.wall_yielded_day, self.wall_yielded_at = day, (place[0], place[1])

    def _see_creep(self, stage: Stage, ground: GroundSnapshot, day: float) -> None:
        if "creep_strain" not in ground.soil_fields:
            return
        strain = np.nan_to_num(mean_of_three(ground.soil_fields["creep_strain"]))
        area = stage.grid.areas[strain > FAILING_CREEP].sum()
        if area > self.crept_area:
            x, y = stage.grid.centroids[strain.argmax()]
            self.crept_area, self.crept_day, self.crept_at = area, day, (x, y)

    def _see_pore_water(self, stage: Stage, ground: GroundSnapshot, day: float) -> None:
        grid = stage.grid
        whole = ground.pore_in_situ + mean_of_three(ground.pore_pressure[grid.triangles])
        cavitating = stage.soil & ~ground.frozen & (whole < CAVITATION_PRESSURE)
        if not cavitating.any():
            return
        self.cavitation_day = np.fmin(self.cavitation_day, day)
        self.cavitation_area = max(self.cavitation_area, grid.areas[cavitating].sum())
        worst = np.where(cavitating, whole, np.inf).argmin()
        if whole[worst] < self.lowest_pore_pressure:
            self.lowest_pore_pressure = whole[worst]
            self.lowest_pore_pressure_at = grid.centroids[worst, 0], grid.centroids[worst, 1]

    def _see_front(self, stage: Stage, front: FrontRecord) -> None:
        large_strain = front.opening > _LARGE_HEAVE_RATIO * front.advance
        for number, soil in stage.case.soils.items():
            volumes = front.area * front.advance * (front.material == number)
            untested_stress = _outside(front.stress, soil.heave.tested_stress)
            untested_rate = _outside(front.advance / front.step, soil.heave.tested_rate)
            self.volume_frozen[number] += volumes.sum()
            self.volume_at_large_strain[number] += volumes[large_strain].sum()
            self.volume_at_untested_stress[number] += volumes[untested_stress].sum()
            self.volume_at_untested_rate[number] += volumes[untested_rate].sum()


def _has_no_strength(stage: Stage, phase: str) -> Mask:
    soils = stage.case.soils.items()
    elastic = [number for number, soil in soils if not getattr(soil, phase).has_strength]
    return stage.soil & np.isin(stage.material, elastic)


def _outside(values: Array, tested: tuple[float, float] | None) -> Mask:
    low, high = sorted(tested or (-np.inf, np.inf))
    return (values < low / _TESTED_MARGIN) | (values > high * _TESTED_MARGIN)


def _core_is_cracked(snapshot: Snapshot, ground: GroundSnapshot) -> bool:
    """By a ring that freezes round it. Soil that thaws inside a wall is no such core."""
    grid = snapshot.stage.grid
    core = largest_core(snapshot.stage, ground)
    if grid.areas[core].sum() <= NOTABLE_CORE_SHARE * frozen_area(snapshot):
        return False
    earlier = snapshot.heat_steps[0]
    is_freezing = earlier.frozen_share[core].sum() < snapshot.frozen_share[core].sum()
    crack = np.average(ground.crack[core], weights=grid.volumes[core])
    return bool(is_freezing and crack > _NOTABLE_CRACK)

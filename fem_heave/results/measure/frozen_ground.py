"""The ground as a whole: how much is frozen, its front, what it seals in, and what yields."""

from collections.abc import Iterator

import numpy as np

from fem_heave.arrays import Mask
from fem_heave.fem.grid import connected, mean_of_three
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.gauge import Reading, mean
from fem_heave.results.snapshot import FrontRecord, GroundSnapshot, Snapshot

# Fewer elements than this are a pocket left by the mesh between closing fronts, not a core.
_CORE_ELEMENTS = 30
# Soil is tight beside one that is so many times as pervious, which then has one pressure throughout.
_TIGHT_CONTRAST = 30
# Pa. With less than a metre of excess head, the tight soil lets the water through as fast as it comes.
_HELD_PRESSURE = 10e3
# Below these, a ratio would be one rounding error over another.
_LEAST_ADVANCE = 1e-9  # m
_LEAST_HEAVE_RATIO = 1e-6


def frozen_area(snapshot: Snapshot) -> float:
    stage = snapshot.stage
    return float((snapshot.frozen_share * stage.soil) @ stage.grid.areas)


def largest_core(stage: Stage, ground: GroundSnapshot) -> Mask:
    """The elements of the largest sealed core; none if there is no core."""
    sealed = ground.cores >= 0
    cores = ground.cores[sealed]
    areas = np.bincount(cores, stage.grid.areas[sealed])
    areas[np.bincount(cores) < _CORE_ELEMENTS] = 0
    if not areas.any():
        return np.zeros_like(sealed)
    return np.asarray(ground.cores == areas.argmax())


def sealed_cores(stage: Stage, ground: GroundSnapshot) -> Iterator[Mask]:
    """Those with no outlet, and those that tight soil helps to seal."""
    counts = np.bincount(ground.cores[ground.cores >= 0])
    yield from (ground.cores == core for core in np.flatnonzero(counts >= _CORE_ELEMENTS))
    yield from _held_by_tight_soil(stage, ground)


def _held_by_tight_soil(stage: Stage, ground: GroundSnapshot) -> Iterator[Mask]:
    """Each body of pervious soil whose pressure ice and much tighter soil together hold in."""
    grid, soils = stage.grid, stage.case.soils
    permeabilities = {number: soil.permeability or 0.0 for number, soil in soils.items()}
    pressure = mean_of_three(ground.pore_pressure[grid.triangles])
    for tight in set(permeabilities.values()):
        pervious = [n for n, each in permeabilities.items() if each >= _TIGHT_CONTRAST * tight]
        if not pervious:
            continue
        own = stage.soil & ~ground.frozen & np.isin(stage.material, pervious)
        labels = connected(len(grid.points), grid.edges[grid.element_edges[own].ravel()])
        at_ice = labels[grid.nodes_of(ground.frozen) & grid.nodes_of(own)]
        for label in np.setdiff1d(at_ice, labels[ground.drained]):
            body = own & (labels[grid.triangles[:, 0]] == label)
            held = abs(mean(pressure[body], grid.volumes[body]))
            if body.sum() >= _CORE_ELEMENTS and held > _HELD_PRESSURE:
                yield body


class FrozenGroundGauge:
    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._can_yield = any(
            phase.has_strength
            for soil in stage.case.soils.values()
            for phase in (soil.unfrozen, soil.frozen)
        )

    def read(self, snapshot: Snapshot, reading: Reading) -> None:
        figures, grid, ground = reading.figures, self._stage.grid, snapshot.ground
        figures["frozen_area_m2"] = frozen_area(snapshot.fine)
        if ground is None:
            return
        figures["heave_pressure_kPa"] = ground.heave_pressure / 1e3
        figures |= _front_figures(ground.front)

        cores = [np.zeros(len(grid.areas), bool), *sealed_cores(self._stage, ground)]
        core = max(cores, key=lambda each: grid.areas[each].sum())
        unfrozen_area = (1 - snapshot.frozen_share) * grid.areas
        pore_pressure = mean_of_three(ground.pore_pressure[grid.triangles])
        figures["sealed_area_m2"] = unfrozen_area[core].sum()
        figures["sealed_pressure_kPa"] = mean(pore_pressure[core], grid.volumes[core]) / 1e3
        if self._can_yield:
            yielded_share = mean_of_three(1.0 * (ground.yielded > 0))
            figures["yielded_area_m2"] = float(yielded_share @ grid.areas)


def _front_figures(front: FrontRecord | None) -> dict[str, float]:
    suction = heave_ratio = beta = np.nan
    if front:
        suction = mean(front.suction, front.area)
        advance = mean(front.advance, front.area)
        opening = mean(front.opening, front.area)
        if advance > _LEAST_ADVANCE:
            heave_ratio = opening / advance
        if abs(opening) > _LEAST_HEAVE_RATIO * advance:
            beta = 1 - 2 * mean(front.across, front.area) / opening
    return {"front_suction_kPa": suction / 1e3, "heave_ratio": heave_ratio, "beta": beta}

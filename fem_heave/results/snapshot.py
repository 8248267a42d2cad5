"""The solution at one moment, as plain arrays in SI. Compression is positive."""

from dataclasses import dataclass, field

import numpy as np

from fem_heave.arrays import Array, Index, Mask
from fem_heave.fem.quadratic import gauss_weights_at, shape_values
from fem_heave.mesh.checks import PROBE_SLACK
from fem_heave.mesh.stage import Stage


@dataclass(frozen=True)
class FrontRecord:
    """The front during the last step, at points along it."""

    material: Index
    area: Array
    advance: Array
    opening: Array  # ξ·ΔX
    across: Array  # ξ3·ΔX
    stress: Array
    suction: Array
    step: float
    heave_pressure: float  # the mean Δσf at the step's end


@dataclass(frozen=True)
class GroundSnapshot:
    displacement: Array  # at quadratic nodes
    pore_pressure: Array  # excess, at corner nodes; zero where there is no pore water
    stress_change: Array  # total, at integration points: xx, yy, zz, xy
    in_situ: Array  # total, likewise; zero in structures
    frozen: Mask
    yielded: Index  # 0 elastic, 1 in shear, 2 in tension
    heave_ratio: Array
    beta: Array
    cores: Index  # the sealed core that each element is in, or −1
    cracked: bool
    drain_flows: Array  # out of the ground, m³/s
    water: Array  # volumes so far: drawn to the front, released by thaw, come in, stored, and moved in all
    front: FrontRecord | None


@dataclass(frozen=True)
class Moment:
    """Where the ground is frozen, after one of the heat's own short steps."""

    time: float
    hardened: Array  # 1 at the nodes of frozen ground
    passed: Array  # the share of each node's ground that the front has passed


@dataclass(frozen=True)
class Snapshot:
    time: float
    stage: Stage
    temperature: Array  # at nodes
    frozen_fraction: Array  # at each element's corners
    heat_rates: Array  # into the ground: from each pipe group, the edges, groundwater and intake
    heat_totals: Array
    heat_stored: float
    moments: list[Moment] = field(default_factory=list)
    groundwater_flux: Array | None = None
    ground: GroundSnapshot | None = None


class Points:
    """Reads a snapshot at fixed points. Where there is nothing, it gives NaN."""

    def __init__(self, stage: Stage, points: Array, among: Mask | None = None, slack: float = PROBE_SLACK) -> None:
        self._stage = stage
        self.elements, self._at = stage.grid.locate(points, stage.present if among is None else among, slack)
        self.found = self.elements >= 0

    def _mix(self, weights: Array, values: Array) -> Array:
        mixed = np.einsum("pa,pa...->p...", weights, values)
        mixed[~self.found] = np.nan
        return np.asarray(mixed)

    def of_corners(self, values: Array) -> Array:
        return self._mix(self._at.clip(0) / self._at.clip(0).sum(axis=1, keepdims=True), values[self.elements])

    def of_nodes(self, values: Array) -> Array:
        return self.of_corners(values[self._stage.grid.triangles])

    def displacement(self, values: Array) -> Array:
        return self._mix(shape_values(self._at), values[self._stage.mesh.quadratic.cells[self.elements]])

    def stress(self, values: Array) -> Array:
        return self._mix(gauss_weights_at(self._at), values[self.elements])

    def columns(self, snapshot: Snapshot) -> dict[str, Array]:
        """What probes and sections report."""
        columns = {"temperature_C": self.of_nodes(snapshot.temperature)}
        if ground := snapshot.ground:
            columns["ux_mm"], columns["uy_mm"] = 1e3 * self.displacement(ground.displacement).T
            porous = self._stage.soil[self.elements] & ~ground.frozen[self.elements]
            columns["excess_pore_pressure_kPa"] = self.of_nodes(ground.pore_pressure) * porous / 1e3
            columns["dsxx_kPa"], columns["dsyy_kPa"] = self.stress(ground.stress_change).T[:2] / 1e3
        return columns


def resolved(stress: Array, first: Array, second: Array) -> Array:
    """The component of a stress between two directions in the section."""
    (ax, ay), (bx, by) = np.moveaxis(first, -1, 0), np.moveaxis(second, -1, 0)
    return np.asarray(stress[..., 0] * ax * bx + stress[..., 1] * ay * by + stress[..., 3] * (ax * by + ay * bx))


def principal(stress: Array) -> Array:
    """The greater and the lesser principal stress in the section, and the one out of it."""
    centre, radius = (
        (stress[..., 0] + stress[..., 1]) / 2,
        np.hypot((stress[..., 0] - stress[..., 1]) / 2, stress[..., 3]),
    )
    return np.stack([centre + radius, centre - radius, stress[..., 2]], axis=-1)

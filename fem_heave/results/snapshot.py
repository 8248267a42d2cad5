"""The solution at one moment, as plain arrays in SI. Compression is positive."""

from dataclasses import dataclass, field
from functools import cached_property

from fem_heave.arrays import Array, Index, Mask
from fem_heave.fem.grid import mean_of_three
from fem_heave.fem.lengthwise.field import Displacement3D
from fem_heave.mesh.stage import Stage


@dataclass(frozen=True)
class FrontRecord:
    """The front during the last step, at points along it."""

    material: Index
    area: Array
    advance: Array  # ΔX
    opening: Array  # ξ·ΔX
    across: Array  # ξ3·ΔX
    stress: Array
    suction: Array
    step: float


@dataclass(frozen=True)
class HeatAccount:
    """Heat that has come into the ground so far, and what the ground has gained."""

    pipes: Array  # from each group
    supplied: Array  # that part of it which came while the group warmed the ground
    edges: float
    groundwater: float
    intake: float
    stored: float

    @property
    def entries(self) -> list[float]:
        return [*self.pipes, self.edges, self.groundwater, self.intake, self.stored]


@dataclass(frozen=True)
class WaterAccount:
    """Volumes of water so far."""

    intake: float  # drawn to the front
    thaw: float  # released by thaw
    inflow: float  # through drained edges and relief pipes
    stored: float  # taken up by the soil's swelling
    turnover: float  # moved in either direction


@dataclass(frozen=True)
class Shortfall:
    """The errors with which a step was accepted, when it had missed a tolerance."""

    force: float
    water: float
    movement: float
    is_only_unsettled: bool  # it met the usual tolerances, but not the one round a wall or footing


@dataclass(frozen=True)
class Mechanism:
    """How the ground would fail at one time, if it were weaker by the factor."""

    time: float
    stage: Stage
    factor: float
    stands: bool  # even at that factor, where the search ended
    is_by_movement: bool  # it had moved too far, though it had not yet collapsed
    movement: Array  # at quadratic nodes; the largest is 1
    frozen: Mask
    undrained: Mask  # the soil that was taken so


@dataclass(frozen=True)
class ContactSnapshot:
    """At the middle of each face on which the ground may slide."""

    edges: Index
    gap: Array
    slip: Array  # of the ground, anticlockwise round the structure, since day 0
    is_broken: Mask  # the bond with frozen soil


@dataclass(frozen=True)
class GroundSnapshot:
    """Arrays have a row for each element, unless noted."""

    displacement: Array  # at quadratic nodes
    pore_pressure: Array  # excess, at corner nodes; zero where there is no pore water
    pore_in_situ: Array
    stress_change: Array  # total, at integration points: xx, yy, zz, xy
    in_situ: Array  # total, likewise; zero in a structure whose load on day 0 is not known
    added_unit_weight: Array  # of structures that were built during the run
    frozen: Mask
    yielded: Index  # at integration points: 0 intact, 1 failing in shear, 2 in tension
    soil_fields: dict[str, Array]  # what the soil models show, likewise; NaN where they do not
    heave_ratio: Array
    beta: Array
    cores: Index  # the sealed core that each element is in, or −1
    drained: Mask  # the nodes at which an edge or a relief pipe holds the pore pressure
    crack: Array  # the volume strain of the open cracks in a sealed core
    heave_pressure: float  # the mean Δσf on the front; NaN if there is none
    drain_flows: Array  # out of the ground through each relief pipe, m³/s
    water: WaterAccount
    front: FrontRecord | None
    strut_forces: Array  # in one strut of each row; NaN if it is not in place
    strut_loads: Array  # their change since day 0, on the quadratic nodes
    contacts: ContactSnapshot
    shortfall: Shortfall | None = None
    in_3d: Displacement3D | None = None  # if the frozen body has a length

    @cached_property
    def stress(self) -> Array:
        """Total, with the in-situ stress, as each element's mean."""
        return mean_of_three(self.stress_change + self.in_situ)


@dataclass(frozen=True)
class Snapshot:
    time: float
    stage: Stage
    temperature: Array  # at nodes
    frozen_fraction: Array  # at each element's corners
    hardened: Array  # at nodes: 1 or more where the ground counts as frozen
    watertight: Array  # at nodes: 1 or more where it stops water
    passed: Array  # at nodes: the share of the ground that the front has passed
    pipe_rates: Array  # into the ground, from each group
    heat: HeatAccount
    groundwater_flux: Array | None = None
    ground: GroundSnapshot | None = None
    on_heat_mesh: "Snapshot | None" = None  # the heat alone, if its mesh is finer
    # Heat takes several steps to each of the ground's. These are the ones before the last.
    earlier_heat_steps: list["Snapshot"] = field(default_factory=list)
    mechanisms: list[Mechanism] = field(default_factory=list)  # of the times within the last step

    @property
    def fine(self) -> "Snapshot":
        """The heat on the mesh on which it was solved."""
        return self.on_heat_mesh or self

    @property
    def heat_steps(self) -> list["Snapshot"]:
        return [*self.earlier_heat_steps, self]

    @cached_property
    def frozen_share(self) -> Array:
        """The frozen fraction, as each element's mean."""
        return mean_of_three(self.frozen_fraction)

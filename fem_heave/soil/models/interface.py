"""What the ground solver asks of a soil model.

Arrays have a row for each integration point. Stress and strain have the components xx, yy, zz and
xy, with compression positive; strain's xy is the engineering shear. Stress is whole, with the
in-situ stress: effective in unfrozen soil, and total in frozen soil.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol, runtime_checkable

from fem_heave.arrays import Array, Index

# The kinds of failure. Soil that only creeps or consolidates counts as intact.
INTACT, SHEAR, TENSION = 0, 1, 2


class Moduli(NamedTuple):
    bulk: Array
    shear: Array

    @property
    def lam(self) -> Array:
        """Lamé's λ."""
        return self.bulk - 2 / 3 * self.shear


@dataclass(frozen=True)
class SoilState:
    """At the start of a step."""

    stress: Array
    history: Array  # (points, history_size); only the model knows what it holds
    temperature: Array  # °C, as the mean over the step
    preconsolidation: Array  # the greatest vertical effective stress before day 0

    def __getitem__(self, points: Index) -> "SoilState":
        return SoilState(**{name: each.take(points, axis=0) for name, each in vars(self).items()})


@dataclass(frozen=True)
class StressUpdate:
    """At the end of the step."""

    stress: Array
    history: Array
    yielded: Index
    # The most that stress would answer a slightly other strain with, if not the elastic moduli.
    tangent: Moduli | None = None

    def overwrite(self, points: Index, again: "StressUpdate") -> None:
        """With the result of trying those points again."""
        self.stress[points], self.history[points] = again.stress, again.history
        self.yielded[points] = again.yielded
        if self.tangent and again.tangent:
            self.tangent.bulk[points], self.tangent.shear[points] = again.tangent


class SoilModel(Protocol):
    @property
    def history_size(self) -> int:
        """How many numbers it remembers at each point. They start at zero."""

    @property
    def is_linear(self) -> bool:
        """Whether stress always answers strain with the elastic moduli."""

    def elastic_moduli(self, state: SoilState) -> Moduli:
        """For a sudden unloading from this state."""

    def update(self, state: SoilState, strain: Array, duration: float) -> StressUpdate:
        """After a `strain` over `duration` seconds. It is tried many times, so changes no input."""

    def fields(self, state: SoilState) -> dict[str, Array]:
        """What the results should show of this state, by name."""

    def reduced(self, factor: float) -> "SoilModel":
        """For the factor of safety: with its strength divided, no creep, and no use of its history."""

    def for_undrained_shear(self) -> "SoilModel":
        """For the factor of safety: with no creep and no dilation. It keeps the start of its history."""


class CanCreep(SoilModel, Protocol):
    def with_creep(self, state: SoilState, strain: Array, compliance: Array) -> StressUpdate:
        """As `update`, if each point also creeps by `compliance`·s/2, for the final deviator s."""


@runtime_checkable
class SolvesPlaneStress(Protocol):
    """Any other model is put into plane stress by a search for its strain out of the section."""

    def in_plane_stress(self, state: SoilState, strain: Array, zz_stress: Array) -> StressUpdate:
        """As `update`, but it sets the zz of `strain`, to that which ends at `zz_stress`."""

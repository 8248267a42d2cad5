"""Undrained soil in total stress, with its strength divided by a factor of safety.

The soil's own model is sheared at constant volume from its present effective stress σ', so it
reaches the undrained strength that it has in that direction of shear. With the factor F, and the
part P of a tensor that the section can shear,

    σ'trial = σ' − P·σ' + F·P·σ          is the stress that the own model starts from,
    σ'new   = own model(σ'trial, F·P·Δε)
    σnew    = (I − P)·(σ + D·Δε) + P·σ'new / F.

So the soil keeps its elastic stiffness D, and fails at 1/F of its undrained strength. The pore
pressure takes up the rest of the stress, and has no effect on the strength.
"""

from dataclasses import dataclass, replace

import numpy as np

from fem_heave.arrays import Array
from fem_heave.soil.models.elastic import elastic_trial
from fem_heave.soil.models.interface import Moduli, SoilModel, SoilState, StressUpdate

# The history is the effective stress, followed by the own model's history.
_STRESS_SIZE = 4
# K/G, for a Poisson's ratio of 0.49. A collapse load does not depend on it.
_UNDRAINED_BULK_RATIO = 50.0
# P of a plane section, which shears only in its plane; and of a ring, which has hoop strain too.
_IN_PLANE_SHEAR = np.array([[0.5, -0.5, 0, 0], [-0.5, 0.5, 0, 0], [0, 0, 0, 0], [0, 0, 0, 1]])
_DEVIATOR = np.eye(4) - np.outer([1, 1, 1, 0], [1, 1, 1, 0]) / 3


@dataclass(frozen=True)
class Undrained:
    model: SoilModel  # in effective stress, with no creep and no dilation
    is_axisymmetric: bool
    is_incompressible: bool  # or else it keeps the bulk modulus of its skeleton
    factor: float = 1.0

    is_linear = False

    @property
    def history_size(self) -> int:
        return _STRESS_SIZE + self.model.history_size

    def history_at(self, effective_stress: Array, own_history: Array) -> Array:
        """The history that starts the soil from that state. Components are on the last axis."""
        return np.concatenate([effective_stress, own_history[..., : self.model.history_size]], -1)

    def _effective(self, state: SoilState) -> SoilState:
        stress, history = map(np.ascontiguousarray, np.hsplit(state.history, [_STRESS_SIZE]))
        return replace(state, stress=stress, history=history)

    def elastic_moduli(self, state: SoilState) -> Moduli:
        return self._moduli(self._effective(state))

    def _moduli(self, effective: SoilState) -> Moduli:
        bulk, shear = self.model.elastic_moduli(effective)
        return Moduli(_UNDRAINED_BULK_RATIO * shear if self.is_incompressible else bulk, shear)

    def update(self, state: SoilState, strain: Array, duration: float) -> StressUpdate:
        shear = _DEVIATOR if self.is_axisymmetric else _IN_PLANE_SHEAR
        effective = self._effective(state)
        total = elastic_trial(state.stress, strain, *self._moduli(effective))
        start = effective.stress + (self.factor * state.stress - effective.stress) @ shear
        own = self.model.update(
            replace(effective, stress=start), strain @ (self.factor * shear), duration
        )
        total += (own.stress / self.factor - total) @ shear
        return StressUpdate(total, self.history_at(own.stress, own.history), own.yielded)

    def fields(self, state: SoilState) -> dict[str, Array]:
        return {}

    def reduced(self, factor: float) -> "Undrained":
        return replace(self, factor=self.factor * factor)

    def for_undrained_shear(self) -> SoilModel:
        return self.model

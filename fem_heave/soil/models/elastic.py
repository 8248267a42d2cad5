"""Hooke's law."""

from dataclasses import dataclass

import numpy as np

from fem_heave.arrays import Array
from fem_heave.fem.jit import kernel
from fem_heave.soil.linear_table import LinearTable
from fem_heave.soil.models.interface import INTACT, Moduli, SoilState, StressUpdate


def moduli_of(modulus: Array, poisson: Array | float) -> Moduli:
    return Moduli(bulk=modulus / (3 - 6 * poisson), shear=modulus / (2 + 2 * poisson))


def zz_strain(strain: Array, zz_rise: Array, moduli: Moduli) -> Array:
    """That raises the zz stress by `zz_rise`, together with the `strain` in the section."""
    lam = moduli.lam
    return np.asarray((zz_rise - lam * (strain[:, 0] + strain[:, 1])) / (lam + 2 * moduli.shear))


@kernel
def elastic_trial(stress: Array, strain: Array, bulk: Array, shear: Array) -> Array:
    """σ + (K − 2G/3)·tr(ε)·I + 2G·ε at each point."""
    trial = np.empty(stress.shape)
    for point in range(len(stress)):
        volume_strain = strain[point, 0] + strain[point, 1] + strain[point, 2]
        volumetric = (bulk[point] - 2 / 3 * shear[point]) * volume_strain
        for i in range(3):
            trial[point, i] = stress[point, i] + volumetric + 2 * shear[point] * strain[point, i]
        trial[point, 3] = stress[point, 3] + shear[point] * strain[point, 3]
    return trial


@kernel
def _with_deviator_scaled(stress: Array, shares: Array) -> Array:
    scaled = np.empty(stress.shape)
    for point in range(len(stress)):
        mean = (stress[point, 0] + stress[point, 1] + stress[point, 2]) / 3
        for i in range(3):
            scaled[point, i] = mean + shares[point] * (stress[point, i] - mean)
        scaled[point, 3] = shares[point] * stress[point, 3]
    return scaled


@dataclass(frozen=True)
class Elastic:
    """The modulus of the moment acts on each increment of strain."""

    modulus: LinearTable  # against temperature
    poisson: float

    history_size = 0
    is_linear = True

    def elastic_moduli(self, state: SoilState) -> Moduli:
        return moduli_of(self.modulus.at(state.temperature), self.poisson)

    def update(self, state: SoilState, strain: Array, duration: float) -> StressUpdate:
        stress = elastic_trial(state.stress, strain, *self.elastic_moduli(state))
        return StressUpdate(stress, state.history, np.full(len(strain), INTACT, np.int8))

    def with_creep(self, state: SoilState, strain: Array, compliance: Array) -> StressUpdate:
        bulk, shear = self.elastic_moduli(state)
        kept = 1 / (1 + shear * compliance)
        stress = _with_deviator_scaled(elastic_trial(state.stress, strain, bulk, shear), kept)
        intact = np.full(len(strain), INTACT, np.int8)
        return StressUpdate(stress, state.history, intact, Moduli(bulk, kept * shear))

    def fields(self, state: SoilState) -> dict[str, Array]:
        return {}

    def reduced(self, factor: float) -> "Elastic":
        return self

    def for_undrained_shear(self) -> "Elastic":
        return self

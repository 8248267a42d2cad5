"""Ladanyi's creep, together with whatever else the soil does.

Creep follows the deviator s, and hardens with its own strain ε, which is the model's history:
ε^(1/b) grows by (q/σc)^(n/b)·rate/b in a unit of time, at the von Mises stress q.

A step is implicit: it creeps by φ·s/2 at the final s, with the compliance φ = 3·Δε/q. For a given
φ that only softens the shear modulus, so any model of yield can take it in. φ is then sought at
which the final stress asks for the same φ. The search is in the relaxation, ln(G·φ).
"""

from dataclasses import dataclass, replace

import numpy as np

from fem_heave.arrays import Array
from fem_heave.fem.jit import kernel
from fem_heave.fem.secant import Secant
from fem_heave.soil.creep import CreepLaw
from fem_heave.soil.models.elastic import elastic_trial
from fem_heave.soil.models.interface import CanCreep, Moduli, SoilModel, SoilState, StressUpdate

# Of the deviator: a twentieth of the solver's tolerance on force.
_TOLERANCE = 5e-4
_MOST_TRIES = 40
# Pa. Less than this creeps as this does, so that its logarithm is finite.
_LEAST_STRESS = 1e-3
# Bounds on G·φ. Below the first nothing creeps; above the second the soil is a liquid, and the
# matrix would lose its shear stiffness to rounding.
_RELAXATION_BOUNDS = (1e-12, 1e6)
# Of the search for φ. It is below 1 only where creep spares clay from compacting.
_LEAST_SLOPE = 0.2


@dataclass(frozen=True)
class Creeping:
    model: CanCreep
    law: CreepLaw

    is_linear = False

    @property
    def history_size(self) -> int:
        return self.model.history_size + 1

    def _without_creep(self, state: SoilState) -> SoilState:
        return replace(state, history=np.ascontiguousarray(state.history[:, :-1]))

    def elastic_moduli(self, state: SoilState) -> Moduli:
        return self.model.elastic_moduli(self._without_creep(state))

    def fields(self, state: SoilState) -> dict[str, Array]:
        return self.model.fields(self._without_creep(state)) | {
            "creep_strain": state.history[:, -1]
        }

    def reduced(self, factor: float) -> SoilModel:
        return self.model.reduced(factor)

    def for_undrained_shear(self) -> SoilModel:
        return self.model.for_undrained_shear()

    def update(self, state: SoilState, strain: Array, duration: float) -> StressUpdate:
        start, law = self._without_creep(state), self.law
        crept = np.ascontiguousarray(state.history[:, -1])
        moduli = self.model.elastic_moduli(start)
        # The growth of ε^(1/b) at a stress of 1 Pa, as its logarithm.
        log_growth = np.log(law.rate * duration / law.b)
        log_growth -= law.n / law.b * np.log(law.strength_at(state.temperature))
        trial = von_mises(elastic_trial(start.stress, strain, *moduli))
        relaxation = _elastic_relaxation(trial, crept, log_growth, moduli.shear, law.n, law.b)
        update = self.model.with_creep(start, strain, np.exp(relaxation) / moduli.shear)

        # That holds unless the soil yields. More creep mostly leaves less stress, which asks for
        # less creep; on a yield surface it changes neither, and the slope is 1.
        points, stress, ones = np.arange(len(strain)), update.stress, np.ones(len(strain))
        search = Secant(relaxation, ones, (_LEAST_SLOPE * ones, law.n / law.b * ones))
        for _ in range(_MOST_TRIES):
            tried, shear = search.tried[points], moduli.shear[points]
            asked = _relaxations(
                von_mises(stress), crept[points], log_growth[points], shear, law.n, law.b
            )
            relaxed_share = 1 / (1 + np.exp(-np.maximum(asked, tried)))
            unsettled = np.flatnonzero(relaxed_share * np.abs(tried - asked) > _TOLERANCE)
            if not len(unsettled):
                break
            points = points[unsettled]
            compliance = np.exp(search.step(points, (tried - asked)[unsettled])) / shear[unsettled]
            again = self.model.with_creep(start[points], strain[points], compliance)
            update.overwrite(points, again)
            stress = again.stress

        crept = crept + np.exp(search.tried) / moduli.shear * von_mises(update.stress) / 3
        return replace(update, history=np.column_stack([update.history, crept]))


@kernel
def von_mises(stress: Array) -> Array:
    equivalent = np.empty(len(stress))
    for point in range(len(stress)):
        xx, yy, zz, xy = stress[point, 0], stress[point, 1], stress[point, 2], stress[point, 3]
        squares = (xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2
        equivalent[point] = np.sqrt(squares / 2 + 3 * xy**2)
    return equivalent


@kernel
def _relaxation(
    log_stress: float, log_crept: float, log_growth: float, log_stiffness: float, n: float, b: float
) -> tuple[float, float]:
    """ln(G·φ) at a stress q, and its rise with ln q. `log_stiffness` is ln 3G."""
    log_added = log_growth + n / b * log_stress
    # What the step adds to ε^(1/b), over what it was. Beyond e^±30, one is lost in the other.
    log_ratio = log_added - log_crept / b
    if log_ratio > 30 / b:
        log_creep, exponent = b * log_added, n
    elif log_ratio < -30:
        log_creep, exponent = log_crept + np.log(b) + log_ratio, n / b
    else:
        ratio = np.exp(log_ratio)
        gain = np.expm1(b * np.log1p(ratio))
        log_creep, exponent = log_crept + np.log(gain), n * (1 + 1 / gain) * ratio / (1 + ratio)
    return log_stiffness + log_creep - log_stress, exponent - 1


@kernel
def _bounded(relaxation: float) -> float:
    return float(min(max(relaxation, np.log(_RELAXATION_BOUNDS[0])), np.log(_RELAXATION_BOUNDS[1])))


@kernel
def _relaxations(
    stress: Array, crept: Array, log_growth: Array, shear: Array, n: float, b: float
) -> Array:
    """ln(G·φ) that each von Mises stress asks for."""
    asked = np.empty(len(stress))
    for point in range(len(stress)):
        log_stress = np.log(max(stress[point], _LEAST_STRESS))
        log_crept, log_stiffness = np.log(crept[point]), np.log(3 * shear[point])
        relaxation, _ = _relaxation(log_stress, log_crept, log_growth[point], log_stiffness, n, b)
        asked[point] = _bounded(relaxation)
    return asked


@kernel
def _elastic_relaxation(
    trial: Array, crept: Array, log_growth: Array, shear: Array, n: float, b: float
) -> Array:
    """ln(G·φ) if nothing yields: Newton's method on ln q + ln(1 + G·φ) = ln q_trial."""
    found = np.empty(len(trial))
    for point in range(len(trial)):
        log_trial = log_stress = np.log(max(trial[point], _LEAST_STRESS))
        log_crept, log_stiffness = np.log(crept[point]), np.log(3 * shear[point])
        for _ in range(_MOST_TRIES):
            relaxation, rise = _relaxation(
                log_stress, log_crept, log_growth[point], log_stiffness, n, b
            )
            relaxed = np.exp(min(relaxation, 500.0))  # short of overflow
            excess = log_stress + np.log1p(relaxed) - log_trial
            if abs(excess) * (1 + rise) < _TOLERANCE / 2:
                break
            log_stress -= excess / (1 + rise * relaxed / (1 + relaxed))
        found[point] = _bounded(relaxation)
    return found

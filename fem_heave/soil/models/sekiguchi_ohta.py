"""The clay of Sekiguchi and Ohta (1977), without viscosity.

    bulk modulus = (1 + e0)·p/κ
    yield:         η* = M·ln(pc/p), with η* = √(3/2)·|s/p − sc/pc|
    hardening:     plastic volume strain = (λ − κ)/(1 + e0)·ln(pc/pc0)

Flow is associated: the clay compacts by M − n:η for a unit of plastic shear along n, the direction
of s/p − sc/pc. Where that would turn to dilation, on the dry side, the critical state n:η = M
bounds the surface instead. The clay shears on it at constant volume, and nothing softens.

The return is implicit, and exact in both logarithms. Its one unknown is the final p. The history is
the plastic volume strain, and that of open cracks, which close before the clay takes any stress.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.fem.jit import kernel
from fem_heave.soil.clay import LEAST_STRESS, Clay, stress_ratio
from fem_heave.soil.linear_table import LinearTable
from fem_heave.soil.models.elastic import Elastic, moduli_of
from fem_heave.soil.models.interface import INTACT, SHEAR, TENSION, Moduli, SoilState, StressUpdate
from fem_heave.soil.models.mohr_coulomb import MohrCoulomb

_COMPACTION, _CRACK = 0, 1  # places in the history
# On ln p: far below the solver's tolerances. A bracket is halved at worst.
_TOLERANCE = 1e-7
_MOST_TRIES = 60
# Clay nears the critical state without end, and counts as failing from this share of it.
_FAILING = 0.98
# Clay that has lost its stress may regain it within a step. The solver's scale of its stiffness is
# taken at no less than this share of the preconsolidation stress.
_LEAST_SHARE = 0.1
# A trial that would take p beyond e^20 times the least stress is held there, short of overflow.
_MOST_LEVEL = 20.0
# The clay is the same at any stress that is well above the least. The steps of a test are in
# strains that would raise the shear stress by p; by their end it is within 0.1 % of the strength.
_TEST_STRESS = 1e6
_TEST_STEPS = np.geomspace(0.01, 10, 150)
_ROOT_3 = np.sqrt(3.0)


class _Constants(NamedTuple):
    swelling: float
    hardening: float
    critical_ratio: float
    nc_ratio: float  # η at preconsolidation
    shear_share: float  # G/K
    is_plan: bool


class _AtPreconsolidation(Elastic):
    """Linear, with the bulk modulus that the clay has there. `modulus` is that over the stress."""

    def elastic_moduli(self, state: SoilState) -> Moduli:
        bulk = self.modulus.at(state.temperature) * np.maximum(state.preconsolidation, LEAST_STRESS)
        return moduli_of(3 * (1 - 2 * self.poisson) * bulk, self.poisson)


@dataclass(frozen=True)
class SekiguchiOhtaClay:
    clay: Clay
    poisson: float
    is_plan: bool = False  # the vertical is then z, and not y

    history_size = 2
    is_linear = False

    @property
    def _constants(self) -> _Constants:
        clay = self.clay
        return _Constants(
            swelling=clay.swelling,
            hardening=clay.hardening,
            critical_ratio=clay.critical_ratio,
            nc_ratio=float(stress_ratio(clay.k0_nc)),
            shear_share=1.5 * (1 - 2 * self.poisson) / (1 + self.poisson),
            is_plan=self.is_plan,
        )

    def _first_pc(self, state: SoilState) -> Array:
        return np.asarray(np.maximum(state.preconsolidation * self.clay.mean_share, LEAST_STRESS))

    def elastic_moduli(self, state: SoilState) -> Moduli:
        least = np.maximum(_LEAST_SHARE * self._first_pc(state), LEAST_STRESS)
        bulk = np.maximum(state.stress[:, :3].mean(axis=1), least) / self.clay.swelling
        return Moduli(bulk, self._constants.shear_share * bulk)

    def update(self, state: SoilState, strain: Array, duration: float) -> StressUpdate:
        return self.with_creep(state, strain, np.zeros(len(strain)))

    def with_creep(self, state: SoilState, strain: Array, compliance: Array) -> StressUpdate:
        stress, history, yielded, bulk, shear = _return_all(
            state.stress, state.history, self._first_pc(state), strain, compliance, self._constants
        )
        return StressUpdate(stress, history, yielded, Moduli(bulk, shear))

    def fields(self, state: SoilState) -> dict[str, Array]:
        xx, yy, zz, xy = state.stress.T
        yy, zz = (zz, yy) if self.is_plan else (yy, zz)
        pc = self._first_pc(state) * np.exp(state.history[:, _COMPACTION] / self.clay.hardening)
        overconsolidation = pc / self.clay.mean_share / np.maximum(yy, LEAST_STRESS)
        upright, aslant = yy - (xx + zz) / 2, _ROOT_3 * np.hypot((xx - zz) / 2, xy)
        strength = self._failing_ratio(np.arctan2(aslant, upright)) * (xx + yy + zz) / 3
        used = np.hypot(upright, aslant) / np.maximum(strength, 1.0)
        used = np.maximum(used, state.history[:, _CRACK] > 0)
        return {"strength_used": used, "overconsolidation": overconsolidation}

    def reduced(self, factor: float) -> MohrCoulomb:
        """Drained, with its friction angle. The critical state lies well above that in plane strain."""
        nothing = LinearTable.constant(0.0)
        elastic = _AtPreconsolidation(LinearTable.constant(1 / self.clay.swelling), self.poisson)
        return MohrCoulomb(elastic, nothing, self.clay.friction_angle, 0.0, nothing).reduced(factor)

    def for_undrained_shear(self) -> "SekiguchiOhtaClay":
        return self

    def strength_ratios(self, k0: Array, ocr: Array) -> Array:
        """The strength in undrained simple shear, over the vertical stress at rest, by testing it.

        For normally consolidated clay it is pc·(M/√3)·exp(Cs/Cc − 1). For other clay it depends on
        the path, along which the clay may compact but never dilates.
        """
        vertical, nothing = np.full(len(k0), _TEST_STRESS), np.zeros(len(k0))
        stress = np.column_stack([k0 * vertical, vertical, k0 * vertical, nothing])
        state = SoilState(stress, np.zeros((len(k0), self.history_size)), nothing, ocr * vertical)
        strain = np.zeros(stress.shape)
        for share in _TEST_STEPS:
            strain[:, 3] = share * self.clay.swelling / self._constants.shear_share
            update = self.update(state, strain, 0.0)
            state = replace(state, stress=update.stress, history=update.history)
        return np.asarray(state.stress[:, 3] / vertical)

    def _failing_ratio(self, angle: Array) -> Array:
        """q/p at the critical state, for a deviator at that angle to the one of preconsolidation.

        There η² = M² + (η0·sin θ)², with θ the angle of n. It depends little on θ, so three rounds
        of substitution find it.
        """
        critical, nc_ratio = self.clay.critical_ratio, self._constants.nc_ratio
        ratio = np.full(len(angle), critical)
        for _ in range(3):
            direction = np.arctan2(ratio * np.sin(angle), ratio * np.cos(angle) - nc_ratio)
            ratio = np.hypot(critical, nc_ratio * np.sin(direction))
        return ratio


# In the kernels a deviator is three numbers whose length is the von Mises stress q. The first is
# that of a triaxial test along the vertical. The level of a mean stress p is its elastic volume strain in
# units of κ/(1 + e0): ln(p/least) above the least stress, and linear from there to −1 at zero.
Deviator = tuple[float, float, float]


class _Point(NamedTuple):
    """At the start of the step, and if nothing yields."""

    mean: float
    level: float
    trial_level: float
    pc_level: float
    deviator: Deviator
    shear_strain: Deviator  # times G, it is the elastic change of the deviator
    compliance: float


class _Return(NamedTuple):
    """To a given level."""

    misfit: float  # the plastic volume strain that the level leaves, less that of the flow rule
    slope: float  # roughly, its fall with the level
    mean: float
    deviator: Deviator
    is_failing: bool


@kernel
def _deviator(xx: float, yy: float, zz: float, xy: float, is_plan: bool) -> Deviator:
    yy, zz = (zz, yy) if is_plan else (yy, zz)
    return yy - (xx + zz) / 2, _ROOT_3 / 2 * (xx - zz), _ROOT_3 * xy


@kernel
def _return_to(level: float, point: _Point, constants: _Constants) -> _Return:
    swelling, hardening, critical, nc_ratio, shear_share, _ = constants
    mean = LEAST_STRESS * (np.exp(level) if level > 0 else 1 + level)
    rise = level - point.level
    # The secant modulus, which is exact for a straight path of strain.
    bulk = (mean - point.mean) / rise if abs(rise) > 1e-6 else max(mean, LEAST_STRESS)
    shear = shear_share * bulk / swelling
    kept = 1 / (1 + shear * point.compliance)
    upright = kept * (point.deviator[0] + shear * point.shear_strain[0]) - mean * nc_ratio
    sideways = kept * (point.deviator[1] + shear * point.shear_strain[1])
    aslant = kept * (point.deviator[2] + shear * point.shear_strain[2])
    trial = np.sqrt(upright**2 + sideways**2 + aslant**2)

    compaction = swelling * (point.trial_level - level)
    log_mean = level if level > 0 else np.log(1 + level)
    on_surface = critical * max(point.pc_level + compaction / hardening - log_mean, 0.0)
    at_critical = critical - (nc_ratio * upright / trial if trial > 0 else 0.0)
    limit = mean * min(on_surface, at_critical)
    flow = max(trial - limit, 0.0) / (3 * kept * shear)
    contractancy = max(at_critical - on_surface, 0.0)
    widening = critical * (1 + swelling / hardening)
    share = limit / trial if flow > 0 else 1.0
    return _Return(
        compaction - flow * contractancy,
        swelling + widening * (flow + contractancy * mean / (3 * kept * shear)),
        mean,
        (mean * nc_ratio + share * upright, share * sideways, share * aslant),
        flow > 0 and contractancy < (1 - _FAILING) * critical,
    )


@kernel
def _final_level(point: _Point, constants: _Constants) -> tuple[float, _Return]:
    """By the secant method within a bracket."""
    spread = constants.swelling / constants.hardening
    corner = (point.pc_level + spread * point.trial_level) / (1 + spread)
    level = high = min(point.trial_level, corner, _MOST_LEVEL)
    found = _return_to(level, point, constants)
    # Then it is elastic, or on the dry side; or its flow lies within the corner's cone of normals.
    if found.misfit >= 0:
        return level, found
    low, slope = -1.0, found.slope
    for _ in range(_MOST_TRIES):
        stride = found.misfit / slope
        if abs(stride) < _TOLERANCE:
            break
        if not low < level + stride < high:
            stride = (low + high) / 2 - level
        level += stride
        misfit_before, found = found.misfit, _return_to(level, point, constants)
        low, high = (level, high) if found.misfit > 0 else (low, level)
        slope = max((misfit_before - found.misfit) / stride, constants.swelling)
    return level, found


@kernel
def _return_all(
    start: Array, history: Array, first_pc: Array, strain: Array, compliance: Array,
    constants: _Constants,
) -> tuple[Array, Array, Index, Array, Array]:  # fmt: skip
    """The stress, history and kind of failure of each point, and the bounds of its K and G."""
    count, swelling, is_plan = len(start), constants.swelling, constants.is_plan
    stress, after = np.zeros((count, 4)), history.copy()
    yielded, bulk, shear = np.full(count, INTACT, np.int8), np.empty(count), np.empty(count)
    for i in range(count):
        mean = max((start[i, 0] + start[i, 1] + start[i, 2]) / 3, 0.0)
        level = np.log(mean / LEAST_STRESS) if mean > LEAST_STRESS else mean / LEAST_STRESS - 1
        compression = strain[i, 0] + strain[i, 1] + strain[i, 2] - history[i, _CRACK]
        point = _Point(
            mean,
            level,
            level + compression / swelling,
            np.log(first_pc[i] / LEAST_STRESS) + history[i, _COMPACTION] / constants.hardening,
            _deviator(start[i, 0], start[i, 1], start[i, 2], start[i, 3], is_plan),
            _deviator(2 * strain[i, 0], 2 * strain[i, 1], 2 * strain[i, 2], strain[i, 3], is_plan),
            compliance[i],
        )
        after[i, _CRACK] = swelling * max(-1 - point.trial_level, 0.0)
        if point.trial_level <= -1:
            yielded[i] = TENSION if after[i, _CRACK] > 0 else INTACT
        else:
            level, found = _final_level(point, constants)
            after[i, _COMPACTION] += swelling * (point.trial_level - level)
            is_cut_off = _set_stress(stress[i], found.mean, found.deviator, is_plan)
            yielded[i] = SHEAR if found.is_failing or is_cut_off else INTACT
            mean = max(mean, found.mean)
        bulk[i] = max(mean, _LEAST_SHARE * first_pc[i], LEAST_STRESS) / swelling
        shear[i] = 1 / (1 / (constants.shear_share * bulk[i]) + compliance[i])
    return stress, after, yielded, bulk, shear


@kernel
def _set_stress(stress: Array, mean: float, deviator: Deviator, is_plan: bool) -> bool:
    """With the deviator cut back until nothing is in tension. Whether it had to be."""
    upright, sideways, aslant = deviator
    xx, zz = sideways / _ROOT_3 - upright / 3, -sideways / _ROOT_3 - upright / 3
    yy, xy = 2 * upright / 3, aslant / _ROOT_3
    yy, zz = (zz, yy) if is_plan else (yy, zz)
    least = min((xx + yy) / 2 - np.sqrt((xx - yy) ** 2 / 4 + xy**2), zz)
    share = mean / -least if mean + least < 0 else 1.0
    stress[0], stress[1] = mean + share * xx, mean + share * yy
    stress[2], stress[3] = mean + share * zz, share * xy
    return bool(share < 1)

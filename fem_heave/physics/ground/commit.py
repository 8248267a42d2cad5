"""From the solution of a step to the state that the next one starts from."""

from dataclasses import replace

import numpy as np

from fem_heave.arrays import Array
from fem_heave.physics.ground.state import GroundState, Heaved, Ice, LastStep, WaterTotals
from fem_heave.physics.ground.step import HeaveStep
from fem_heave.physics.ground.trial import Trial
from fem_heave.physics.tensors import expansion, trace
from fem_heave.soil.constants import WATER_LATENT_HEAT

# A front that has all but stalled has no ratio to speak of. Its advance is taken as at least this
# share of an element, and its ratio as no more than this.
_LEAST_ADVANCE = 1e-4
_MOST_RATIO = 10
# With less heave than this, β would be one rounding error over another.
LEAST_HEAVE_RATIO = 1e-6
_LEAST_CONFINEMENT = 3e3  # Pa, as the sum of three stresses: a decimetre of soil
# Soil with less than this share of its stress at rest is unconfined too, as under a pit's floor.
_UNLOADED_SHARE = 0.25
_MOST_BETA = 3  # as in a case file
# Of the volume that freezes. A sealed core's intake is settled to a hundredth of this, and no finer,
# so the error of the water's balance is a share of no less.
_LEAST_TURNOVER = 1e-4


def commit(step: HeaveStep, trial: Trial) -> GroundState:
    state, pores, response = step.state, step.pores, trial.response
    unknowns, openings = trial.unknowns, trial.unknowns.openings
    core_crack = pores.core_means(state.skeleton.core_crack) + openings.crack
    skeleton = replace(
        state.skeleton,
        stress=response.soil.stress,
        yielded=response.soil.yielded,
        history=response.soil.history,
        dilation=state.skeleton.dilation + response.swelling.sum(axis=1) / step.ground.grid.volumes,
        core_crack=pores.in_cores(core_crack),
    )
    sideways_force, sideways_volume = step.sideways.deferred(step.sideways_force(openings))
    deferred = replace(
        state.deferred,
        frozen_volume=step.deferred_volume,
        sideways_force=sideways_force,
        sideways_volume=sideways_volume,
    )
    heaved = _heaved(step, trial)
    return GroundState(
        displacement=step.ground.quadratic.with_idle_twins(
            state.displacement + unknowns.displacement
        ),
        pore_pressure=np.where(pores.nodes, unknowns.pore_pressure, state.pore_pressure),
        skeleton=skeleton,
        ice=_ice(step, trial, heaved),
        heaved=heaved,
        deferred=deferred,
        last_step=_last_step(step, trial),
        water=_water(step, trial),
        joints=response.joints,
        is_base_held=state.is_base_held,
    )


def _over_advance(step: HeaveStep, amounts: Array) -> Array:
    sizes = step.ground.grid.sizes[step.front.elements]
    return np.asarray(amounts / (step.advance + _LEAST_ADVANCE * sizes))


def _heaved(step: HeaveStep, trial: Trial) -> Heaved:
    front, openings, before = step.front, trial.unknowns.openings, step.state.heaved

    def expansion_of(opening: Array) -> Array:
        # Away from the front, only the pore water expands.
        ratio = np.where(front.near, front.spread(_over_advance(step, opening)), step.xi_f)
        return np.asarray(ratio * step.swept)

    return Heaved(
        swept=before.swept + step.swept,
        expansion=before.expansion + expansion_of(openings.total),
        expansion_along=before.expansion_along + expansion_of(openings.total - 2 * openings.across),
    )


def _last_step(step: HeaveStep, trial: Trial) -> LastStep:
    nearby, opening = step.front.spread_nearby, trial.unknowns.openings.total
    return LastStep(
        heave_ratio=nearby(_over_advance(step, opening).clip(max=_MOST_RATIO)),
        intake_ratio=nearby(_over_advance(step, step.intake(opening)).clip(max=_MOST_RATIO)),
        front_stress=nearby(trial.front_load.stress),
        suction=nearby(trial.front_load.suction),
        crack_stiffness=step.pores.in_cores(trial.crack_stiffness),
        relaxation=_relaxation(step, trial),
        expansion=step.expansion(trial.unknowns.openings),
    )


def _relaxation(step: HeaveStep, trial: Trial) -> Array:
    """Nothing, where it does not tell what the next step will bring."""
    soil, stresses = step.equations.soil, trial.response.soil
    if soil.is_linear or step.takes_new_load:
        return np.zeros(stresses.stress.shape)
    elastic = step.state.skeleton.stress + soil.linear_stress(stresses.compression.copy())
    # No weight shuts the cracks of unconfined soil, so a guess at them would never be corrected.
    at_rest = trace(step.ground.effective_in_situ)
    is_unloaded = at_rest + trace(stresses.stress) <= _UNLOADED_SHARE * at_rest
    is_confined = (at_rest > _LEAST_CONFINEMENT) & ~is_unloaded
    return np.asarray((elastic - stresses.stress) * is_confined[..., None])


def _ice(step: HeaveStep, trial: Trial, heaved: Heaved) -> Ice:
    """Thaw will give back the openings and the strain of frozen ground, and then shrink it."""
    ground, front, before = step.ground, step.front, step.state.ice
    passed, volumes = step.freezing.passed, step.ground.grid.volumes
    # Soil shrinks in the directions in which it expanded, and only the first time that it thaws.
    shrinkage = (passed - before.ever_passed).clip(0) * ground.thaw_strain
    has_heaved = heaved.expansion > LEAST_HEAVE_RATIO * volumes
    beta = ground.beta.copy()
    beta[has_heaved] = heaved.expansion_along[has_heaved] / heaved.expansion[has_heaved]
    beta = beta.clip(0, _MOST_BETA)
    shrunk = expansion(beta * shrinkage, (1 - beta) / 2 * shrinkage, front.directions)

    strain = before.strain + shrunk[:, None]
    strain[front.elements] += step.band_strain(trial.unknowns.openings)[:, None]
    frozen = np.flatnonzero(front.frozen)
    strain[frozen] += trial.loads.eigenstrain[frozen] - trial.response.soil.compression[frozen]
    secondary = np.where(front.frozen, 1.0, before.secondary)
    return replace(
        before,
        strain=strain,
        water=before.water + trial.loads.drawn + step.melt.water + shrinkage * volumes,
        ever_passed=np.maximum(before.ever_passed, passed),
        secondary=np.minimum(step.freezing.secondary, secondary),
    )


def _water(step: HeaveStep, trial: Trial) -> WaterTotals:
    before, drawn, swelling = step.state.water, trial.loads.drawn, trial.response.swelling
    inflow = trial.response.water_deficit[step.pores.drained]
    meltwater = step.melt.water.sum()
    moved = max(np.abs(each).sum() for each in (drawn, inflow, swelling))
    return WaterTotals(
        intake=before.intake + drawn.sum() + meltwater,
        thaw=before.thaw + meltwater,
        inflow=before.inflow + inflow.sum(),
        stored=before.stored + swelling.sum(),
        turnover=before.turnover + max(moved, _LEAST_TURNOVER * step.swept.sum()),
    )


def unreleased_latent_heat(step: HeaveStep, opening: Array, expected_ratio: Array) -> Array:
    """At the front's nodes, that of the intake beyond the ξw which the heat steps expected."""
    front, grid, freezing = step.front, step.ground.grid, step.freezing
    swept = (freezing.passed - freezing.passed_before).clip(0) * grid.volumes
    unexpected = step.intake(opening) - front.gather(expected_ratio * swept)
    heat = WATER_LATENT_HEAT * unexpected * front.areas
    corners = grid.triangles[front.elements]
    shares = freezing.hardened[corners] / freezing.hardened[corners].sum(axis=1, keepdims=True)
    return np.bincount(corners.ravel(), (heat[:, None] * shares).ravel(), len(grid.points))

"""Solves a step: the ground is in equilibrium, and the front draws the water that its laws ask for.

The matrix is elastic, so one factorisation mostly serves the step. Each iteration applies the forces that
yield has left unbalanced (the method of initial stress), with momentum. In the same solve it
applies the change of the openings, which Anderson's mixing speeds up. Newton's method is no
quicker here: cracks open and shut at each iteration, and non-associated flow makes it cycle.
"""

from dataclasses import dataclass, replace

import numpy as np

from fem_heave.arrays import Array
from fem_heave.fem.anderson import Anderson
from fem_heave.fem.momentum import Momentum
from fem_heave.physics import Collapse, StepFailure
from fem_heave.physics.ground.cores import CoreCracks, CorePressures
from fem_heave.physics.ground.equations import Loads, Response
from fem_heave.physics.ground.linearisation import (
    holds_back,
    leaps,
    overshoots,
    softened,
    stiffened,
)
from fem_heave.physics.ground.loads import opened_faces
from fem_heave.physics.ground.residual import SETTLED_MOVEMENT, UNSETTLED_MOVEMENT, Residual, Scales
from fem_heave.physics.ground.step import HeaveStep, Openings
from fem_heave.physics.ground.trial import Trial, Unknowns
from fem_heave.physics.tensors import trace
from fem_heave.soil.models.interface import Moduli

# Yielding ground usually needs 10 to 30. Ground that is giving way gets more, to show whether it
# comes to rest: momentum then carries it 20,000 times as far as one iteration would.
_MOST_ITERATIONS, _MOST_WHILE_GIVING_WAY = 80, 400
# A collapse gathers speed, and loses no volume. Ground that slows, or loses this share of its strain
# in volume, is only closing its cracks. It gets more again.
_MOST_WHILE_SLOWING, _COMPACTING_SHARE = 1200, 0.01
# A step within this multiple of its tolerances goes on while it gains, if it would else be tried
# again shorter. Three short steps would each take nearly as many iterations as it has had.
_NEAR_EXCESS, _MOST_WHILE_CLOSING_IN = 5.0, 200
# The residual swings as cracks open and shut. It gains if its least is among so many last trials.
_GAINING_TRIALS = 25
# A step that misses its tolerances gives the best of its last few trials.
_LAST_TRIALS = 10
# With forces further out than this share, it is no answer at all.
_MOST_FORCE_ACCEPTED = 0.25
# Nor is it if one iteration still moves the ground further than the whole step does.
_MOST_MOVEMENT_ACCEPTED = 1.0
# With forces further out than this share, the stress on the front is too far out to put to its laws.
_MOST_FORCE_FOR_LAWS = 0.1
_ANDERSON_DEPTH = 6
# A move that undoes this share of the last one is halved, or the two could take turns for ever.
# The first iterations overshoot anyway, while the mixing learns.
_UNDONE_SHARE, _FIRST_DAMPED = 0.7, 10
# If a step is not solved by then, the cracks' stiffness that it inherited is measured afresh.
_STALE_AFTER = 4
# A factorisation costs some ten iterations, so a softer matrix is tried only after so many.
_SOFTENINGS = (10, 30)
# The iteration is stalling if so many of its trials have not cut the residual to this share.
_PATIENCE, _LEAST_GAIN = 3, 0.9
# So it is if the residual has grown back to so many times its least.
_MOST_RELAPSE = 3
# The ground is giving way while this share of its loads' work finds no resistance.
_UNRESISTED_SHARE = 0.002
# Of the model's size. A step that moves the ground so far has run away: soft clay may lose a
# third of its height under one load, and still come to rest.
_RUNAWAY = 0.5
# In elements. Ground that runs away so near to a dug face has lost its support.
_NEAR_FACE = 3
# Of the greatest movement, which may be at a single corner. A base that slides by more is part of
# the mechanism.
_SLIDING_SHARE = 0.01


@dataclass(frozen=True)
class Solution:
    trial: Trial
    residual: Residual


def solve_step(step: HeaveStep, may_miss: bool = True) -> Solution:
    """The residual says whether the solution met the tolerances.

    Without `may_miss`, the caller has no use for one that does not, so it is worth more work.
    Ground that fails by sliding on the default base is solved again with that base held.
    """
    iteration = _Iteration(step, may_miss)
    try:
        return iteration.run()
    except (Collapse, StepFailure):
        if not iteration.slides_on_base():
            raise
    step.hold_base()
    return _Iteration(step, may_miss).run()


def falls_short(step: HeaveStep, residual: Residual) -> bool:
    """Whether to warn: of missed tolerances, or of unsettled ground that has a solid structure."""
    is_moving = residual.movement > UNSETTLED_MOVEMENT
    is_unsettled = is_moving and step.ground.yields_round_solid_structure
    return is_unsettled or not residual.is_within_tolerance


def _undoes(after: Unknowns, before: Unknowns, last_move: Array) -> bool:
    back = before.displacement - after.displacement
    return bool(np.vdot(back, last_move) > _UNDONE_SHARE * np.vdot(last_move, last_move))


class _Iteration:
    def __init__(self, step: HeaveStep, may_miss: bool) -> None:
        self._may_miss = may_miss
        self._step, self._equations = step, step.equations
        self._unmoved = self._before_any_movement()
        self._equations.soil.linearised = self._first_moduli()
        self._assembled = step.equations.assemble()
        self._solve = step.equations.factorise(self._assembled)
        self._cracks = CoreCracks(step)
        has_steady_cores = step.pores.core_count and not step.ground.coupled
        self._core_pressures = CorePressures(step) if has_steady_cores else None
        self._momentum, self._anderson = Momentum(), Anderson(_ANDERSON_DEPTH)
        self._mixing_scales: Scales | None = None
        self._excesses: list[float] = []  # of each trial's residual
        self._first_with_matrix = 0  # the trial after which the matrix was last built
        self._last_tangent: Moduli | None = None
        self._is_stepping_back = False
        self._work_of_loads: list[float] = []  # over each iteration's movement
        self._last: tuple[Trial, Array] | None = None  # a trial, and the move that followed it

    def run(self) -> Solution:
        unknowns = self._first_guess()
        last_move = unknowns.displacement
        best, soil = None, self._equations.soil
        soil.is_hasty = soil.searches_out_of_section
        before = self._standing(unknowns)
        for iteration in range(_MOST_WHILE_SLOWING):
            may_come_to_rest = iteration < _MOST_WHILE_GIVING_WAY or self._is_slowing()
            if not may_come_to_rest and not self._is_compacting(last_move):
                break
            if iteration == _STALE_AFTER:
                self._cracks.forget_stiffness()
            trial = self._evaluate(unknowns)
            if self._has_leapt(trial, iteration):
                unknowns = before.halfway_to(unknowns)
                continue
            scales = Scales(self._step, trial)
            solution = Solution(trial, scales.residual(trial, last_move))
            giving_way = self._is_giving_way(trial, last_move, iteration)
            if self._is_solved(solution.residual, iteration) and not giving_way:
                if not soil.is_hasty:
                    return solution
                soil.is_hasty = False
                continue
            soil.is_hasty &= iteration < _MOST_ITERATIONS - _LAST_TRIALS

            if self._has_run_away(unknowns):
                raise (
                    Collapse(*self._place_of(last_move))
                    if giving_way
                    else self._divergence(last_move)
                )
            is_early = iteration <= _MOST_ITERATIONS - _LAST_TRIALS or giving_way
            if best is None or is_early or solution.residual.excess < best.residual.excess:
                best = solution
            self._excesses.append(solution.residual.excess)
            if iteration >= _MOST_ITERATIONS and not giving_way and not self._is_closing_in():
                is_swinging = best.residual.movement > _MOST_MOVEMENT_ACCEPTED
                if is_swinging or best.residual.force > _MOST_FORCE_ACCEPTED:
                    raise self._imbalance(best.trial)
                return best

            self._revise_matrix(solution, iteration)
            forces = self._momentum.push(trial.response.forces, last_move)
            openings = trial.unknowns.openings
            if not iteration or solution.residual.force <= _MOST_FORCE_FOR_LAWS:
                openings = self._next_openings(trial, scales)
            before, unknowns = trial.unknowns, self._corrected(trial, forces, openings)
            if iteration >= _FIRST_DAMPED and _undoes(unknowns, before, last_move):
                unknowns = before.halfway_to(unknowns)
            last_move = unknowns.displacement - before.displacement
            self._last = trial, last_move
        raise Collapse(*self._place_of(last_move))

    def slides_on_base(self) -> bool:
        """Whether, in the last iteration, soil that has failed moved along the default base."""
        if not self._last:
            return False
        ground, (trial, move) = self._step.ground, self._last
        speeds = np.linalg.norm(move, axis=1)
        on_base = (self._equations.basis != ground.basis_with_base_held).any(axis=(1, 2))
        slides = on_base & (speeds > _SLIDING_SHARE * speeds.max())
        return bool(slides[ground.quadratic.cells[trial.response.soil.yielded.any(axis=1)]].any())

    def _is_solved(self, residual: Residual, iteration: int) -> bool:
        """Walls and footings get the spare iterations to settle. They move only from day 0."""
        step = self._step
        may_go_on = iteration < _MOST_ITERATIONS - _LAST_TRIALS and step.freezing.end > 0
        is_settling = residual.movement > SETTLED_MOVEMENT
        if may_go_on and is_settling and step.ground.yields_round_solid_structure:
            return False
        return residual.is_within_tolerance

    def _before_any_movement(self) -> tuple[Array, Response]:
        """The pore pressure, and the response to it and to the loads."""
        step, state = self._step, self._step.state
        pore_pressure = np.where(step.pores.drained, step.held_pressure, state.pore_pressure)
        unmoved = np.zeros_like(state.displacement)
        no_loads = Loads(np.zeros_like(state.skeleton.stress), np.zeros(len(state.ice.water)))
        return pore_pressure, self._equations.respond(unmoved, pore_pressure, no_loads)

    def _standing(self, like: Unknowns) -> Unknowns:
        pore_pressure, _ = self._unmoved
        shut = like.openings.like(np.zeros(len(like.openings.flat())))
        return Unknowns(np.zeros(like.displacement.shape), pore_pressure, shut)

    def _has_leapt(self, trial: Trial, iteration: int) -> bool:
        """Clay stiffens exponentially, so the forces of a trial that went too far mean nothing."""
        soil, tangent = self._equations.soil, trial.response.soil.tangent
        if not tangent:
            return False
        if iteration < _MOST_ITERATIONS and leaps(self._last_tangent or soil.elastic, tangent):
            self._is_stepping_back = True
            return True
        if self._is_stepping_back:
            soil.linearised = stiffened(soil.linearised, tangent, soil.elastic)
            self._assembled = self._equations.assemble()
            self._solve, self._momentum = self._equations.factorise(self._assembled), Momentum()
        self._last_tangent = Moduli(np.maximum(tangent.bulk, soil.elastic.bulk), tangent.shear)
        self._is_stepping_back = False
        return False

    def _first_moduli(self) -> Moduli:
        _, response = self._unmoved
        elastic = self._equations.soil.elastic
        return softened(elastic, response.soil.tangent) if response.soil.tangent else elastic

    def _revise_matrix(self, solution: Solution, iteration: int) -> None:
        """Contacts change it several times in a step, while the soil's part stays."""
        if for_soil := self._revise_moduli(solution, iteration):
            self._assembled = self._equations.assemble()
        if for_joints := self._equations.joints.revise(solution.trial.response.joints, iteration):
            self._momentum = Momentum()
        if for_soil or for_joints:
            self._solve = self._equations.factorise(self._assembled)
            self._first_with_matrix = len(self._excesses) - 1

    def _revise_moduli(self, solution: Solution, iteration: int) -> bool:
        """The tangent is only a bound, so it is heeded only when the iteration shows the need."""
        soil, tangent = self._equations.soil, solution.trial.response.soil.tangent
        if tangent is None:
            return False
        excesses = self._excesses[self._first_with_matrix :]
        *earlier, last = excesses
        is_stalling = len(earlier) >= _PATIENCE and last > _LEAST_GAIN * min(
            earlier[: 1 - _PATIENCE]
        )
        is_stalling |= last > _MOST_RELAPSE * min(excesses)
        if iteration in _SOFTENINGS and holds_back(soil.linearised, tangent):
            soil.linearised = softened(soil.linearised, tangent)
        elif not (is_stalling and overshoots(soil.linearised, tangent)):
            return False
        soil.linearised = stiffened(soil.linearised, tangent, soil.elastic)
        return True

    def _first_guess(self) -> Unknowns:
        """The linear answer to the step's loads, if the ground yields as it did in the last."""
        step, (pore_pressure, response) = self._step, self._unmoved
        openings = step.first_guess()
        forces, deficit = self._equations.effect_of(step.loads(openings))
        forces += step.ground.forces_of(-step.expected_relaxation(openings))
        displacement, rise = self._solve(response.forces + forces, response.water_deficit + deficit)
        return Unknowns(displacement, pore_pressure + rise, openings)

    def _evaluate(self, unknowns: Unknowns) -> Trial:
        step, openings, pore_pressure = self._step, unknowns.openings, unknowns.pore_pressure
        loads = step.loads(openings)
        if not step.ground.coupled:
            pore_pressure = step.pores.steady_pressure(loads.drawn, step.held_pressure)
        response = self._equations.respond(unknowns.displacement, pore_pressure, loads)
        front_load = step.front_load(openings.total, response, pore_pressure)
        if self._core_pressures:
            front_load, pore_pressure = self._core_pressures.settle(front_load, pore_pressure)
        crack = self._cracks.wanted(openings, response, self._solve)
        return Trial(
            unknowns=replace(unknowns, pore_pressure=pore_pressure),
            loads=loads,
            response=response,
            front_load=front_load,
            wanted=Openings(*step.laws.balance(front_load), crack),
            crack_stiffness=self._cracks.stiffness,
        )

    def _next_openings(self, trial: Trial, scales: Scales) -> Openings:
        if self._mixing_scales is None or not self._mixing_scales.resembles(scales):
            self._mixing_scales = scales
            self._anderson.restart()
        tried, wanted = trial.unknowns.openings, trial.wanted
        mixed = wanted.like(
            self._anderson.mix(tried.flat(), wanted.flat(), self._mixing_scales.weights)
        )
        # No law closes the front further than this.
        return replace(mixed, total=np.maximum(mixed.total, wanted.total.clip(max=0)))

    def _corrected(self, trial: Trial, forces: Array, openings: Openings) -> Unknowns:
        more_forces, more_deficit = self._equations.effect_of(
            self._step.loads(openings) - trial.loads
        )
        move, rise = self._solve(forces + more_forces, trial.response.water_deficit + more_deficit)
        before = trial.unknowns
        return Unknowns(before.displacement + move, before.pore_pressure + rise, openings)

    def _is_giving_way(self, trial: Trial, last_move: Array, iteration: int) -> bool:
        """Whether loads drive the ground on and on. Swelling is a strain, and cannot."""
        if self._equations.is_linear or self._momentum.age < iteration / 2:
            return False
        work_of_loads = float(np.vdot(self._equations.applied_forces, last_move))
        self._work_of_loads.append(work_of_loads)
        unresisted = np.vdot(trial.response.forces, last_move)
        return bool(_UNRESISTED_SHARE * work_of_loads < unresisted <= work_of_loads)

    def _is_closing_in(self) -> bool:
        excesses = self._excesses
        if self._may_miss or len(excesses) > _MOST_WHILE_CLOSING_IN:
            return False
        return min(excesses[-_GAINING_TRIALS:]) == min(excesses) < _NEAR_EXCESS

    def _is_slowing(self) -> bool:
        """Since halfway through its movement, or to under half of its greatest speed."""
        work = self._work_of_loads
        return bool(work) and work[-1] < max(work[len(work) // 2], max(work) / 2)

    def _is_compacting(self, move: Array) -> bool:
        strain, weights = self._equations.strain_of(move), self._step.ground.weights
        size = np.vdot(np.linalg.norm(strain, axis=2), weights)
        return bool(-np.vdot(trace(strain), weights) > _COMPACTING_SHARE * size)

    def _has_run_away(self, unknowns: Unknowns) -> bool:
        size = np.ptp(self._step.ground.stage.mesh.bounds, axis=0).max()
        return not np.abs(unknowns.displacement).max() < _RUNAWAY * size

    def _place_of(self, move: Array) -> Array:
        furthest = np.nan_to_num(np.abs(move).sum(axis=1)).argmax()
        return np.asarray(self._step.ground.quadratic.points[furthest])

    def _imbalance(self, trial: Trial) -> StepFailure:
        basis = self._equations.basis
        x, y = self._place_of(np.einsum("nic,nc->ni", basis, trial.response.forces))
        return StepFailure(
            f"the ground near [{x:.4g}, {y:.4g}] found no equilibrium. Check its strength and its "
            "stress there, or try another mesh size."
        )

    def _divergence(self, last_move: Array) -> StepFailure:
        x, y = place = self._place_of(last_move)
        faces = opened_faces(self._step.ground.stage)
        if (np.linalg.norm(faces.middles - place, axis=1) < _NEAR_FACE * faces.lengths).any():
            return StepFailure(
                f"the ground near [{x:.4g}, {y:.4g}] cannot bear its load: it flows into what was "
                "dug. Support it sooner, freeze it for longer, or check its strength."
            )
        return StepFailure(
            f"the ground near [{x:.4g}, {y:.4g}] moved without bound, though no load drove it. "
            "Check the heave constants against the stress there."
        )

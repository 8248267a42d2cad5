"""Solves a step: demand and supply of water agree, the ground is in equilibrium, and no core is in tension."""

import os
from dataclasses import replace

import numpy as np

from fem_heave.arrays import Array
from fem_heave.fem.anderson import Anderson
from fem_heave.fem.mixed_system import MixedSolve
from fem_heave.fem.solver import SingularError
from fem_heave.physics import StepFailure
from fem_heave.physics.ground.skeleton import Loads, Response
from fem_heave.physics.ground.step import HeaveStep, Openings, Solution
from fem_heave.physics.intake import Trial

_TOLERANCE = 3e-3
_MOST_ITERATIONS = 150
# Stresses are settled to a share of themselves or of this, whichever is more.
_SMALL_STRESS = 1e4


def solve_step(step: HeaveStep) -> Solution:
    try:
        return _Iteration(step).run()
    except SingularError:
        raise StepFailure("the ground has no stiffness left") from None


class _Iteration:
    """The matrix does not depend on the openings, so in elastic ground one factorisation serves the whole step."""

    def __init__(self, step: HeaveStep) -> None:
        self._step = step
        self._core_levels = np.zeros(step.pores.core_count)
        if step.pores.core_count:
            nodes = step.pores.node_cores + 1
            self._core_levels = (np.bincount(nodes, step.state.pressure) / np.bincount(nodes).clip(1))[1:]
        self._crack_stiffness: Array | None = None

    def run(self) -> Solution:
        step, skeleton = self._step, self._step.skeleton
        openings, moves = step.first_guess(), np.zeros_like(step.state.displacement)
        pressure = np.where(step.pores.drained, step.held, step.state.pressure)
        solve = skeleton.linearise(moves, pressure, step.loads(openings))
        anderson, scales = Anderson(12), None
        for iteration in range(_MOST_ITERATIONS):
            loads = step.loads(openings)
            moves, pressure, response = self._correct(solve, moves, pressure, loads)
            trial, wanted, pressure = self._balance(openings, response, pressure)
            wanted = replace(wanted, crack=self._crack(solve, openings, moves, pressure, response))
            if scales is None or iteration % 10 == 3:
                scales = self._scales(trial, wanted)
                anderson.restart()
            change = _join(wanted) - _join(openings)
            error = np.linalg.norm(change * self._scales(trial, wanted))
            if os.environ.get("TRACE"):
                print("   ", iteration, error, step.pores.core_count, trial.stress.mean())
            if not np.isfinite(error):
                break
            if error < _TOLERANCE:
                return Solution(moves, pressure, openings, response, trial)
            openings = _part(anderson.mix(_join(wanted), change * scales), len(step.front))
        raise StepFailure("heave and stress did not agree")

    def _correct(self, solve: MixedSolve, moves: Array, pressure: Array, loads: Loads) -> tuple[Array, Array, Response]:
        step = self._step
        if not step.ground.coupled:
            pressure = step.pores.steady_pressure(loads.drawn, step.held)
        response = step.skeleton.respond(moves, pressure, loads)
        further, rise = solve(response.forces, response.thirst)
        moves, pressure = moves + further, pressure + rise
        return moves, pressure, step.skeleton.respond(moves, pressure, loads)

    def _balance(self, openings: Openings, response: Response, pressure: Array) -> tuple[Trial, Openings, Array]:
        step = self._step
        trial = step.trial(openings, response, pressure)
        if not step.ground.coupled and step.pores.core_count:
            self._core_levels = self._level_cores(trial)
            trial = self._raised(trial, self._core_levels)
            pressure = pressure + np.append(self._core_levels, 0.0)[step.pores.node_cores]
        return trial, Openings(*step.demand.balance(trial), openings.crack), pressure

    def _raised(self, trial: Trial, levels: Array) -> Trial:
        rise = self._step.pores.in_cores(levels)[self._step.front.elements]
        return replace(trial, stress=trial.stress - rise, suction=trial.suction - rise)

    def _level_cores(self, trial: Trial) -> Array:
        """With steady seepage, the pore pressure at which each sealed core's front takes in no net water."""
        step, cores = self._step, self._step.pores.cores[self._step.front.elements] + 1
        scale = np.bincount(cores, step.advance * step.front.areas, step.pores.core_count + 1)[1:] + 1e-300

        def net_intake(levels: Array) -> Array:
            intake = step.intake(step.demand.balance(self._raised(trial, levels))[0]) * step.front.areas
            net = np.bincount(cores, intake, len(scale) + 1)[1:] / scale
            return np.where(np.abs(net) < 1e-6, 0.0, net)

        near, at_near = self._core_levels, net_intake(self._core_levels)
        far, at_far = near, at_near
        for stride in 1e3 * 5.0 ** np.arange(9):
            if not (open_ended := at_near * at_far > 0).any():
                break
            near, at_near = np.where(open_ended, far, near), np.where(open_ended, at_far, at_near)
            far = np.where(open_ended, far - np.sign(at_far) * stride, far)
            at_far = net_intake(far)
        for _ in range(40):
            if not (unsettled := at_near * at_far < 0).any():
                break
            # The Illinois form of false position.
            middle = np.where(unsettled, far - at_far * (far - near) / np.where(unsettled, at_far - at_near, 1), far)
            at_middle = net_intake(middle)
            crossed = at_middle * at_far < 0
            near, at_near = np.where(crossed, far, near), np.where(crossed, at_far, at_near / 2)
            far, at_far = middle, at_middle
        return far

    def _crack(self, solve: MixedSolve, openings: Openings, moves: Array, pressure: Array, response: Response) -> Array:
        """As much crack as keeps each core's mean total stress from going negative; none closes more than is open."""
        step, stress = self._step, self._step.core_stress(response)
        closed = -step.open_cracks()
        if self._crack_stiffness is None:
            if not ((stress < -1.0) | (closed < 0)).any():
                return openings.crack
            probe = 1e-6
            loads = step.loads(replace(openings, crack=openings.crack + probe))
            pushed = step.skeleton.respond(moves, pressure, loads)
            further, rise = solve(pushed.forces - response.forces, pushed.thirst - response.thirst)
            stiffness = (
                step.core_stress(step.skeleton.respond(moves + further, pressure + rise, loads)) - stress
            ) / probe
            soft = (
                0.05 * step.pores.core_sums(step.skeleton.oedometric) / step.pores.core_sums(np.ones(len(loads.drawn)))
            )
            self._crack_stiffness = np.maximum(stiffness, soft)
        return np.asarray(np.maximum(closed, openings.crack - stress / self._crack_stiffness))

    def _scales(self, trial: Trial, wanted: Openings) -> Array:
        """Weights under which a change of the openings has the norm 1 when it is as large as what it changes."""
        step, front = self._step, self._step.front
        volumes = step.pores.core_sums(step.ground.grid.volumes)
        typical = front.mean(
            np.abs(wanted.total) + step.demand.pore_opening + 1e-5 * step.ground.grid.sizes[front.elements]
        )
        along = np.maximum(1 / typical, trial.stiffness / np.maximum(np.abs(trial.stress), _SMALL_STRESS))
        along *= np.sqrt(front.areas / front.areas.sum())
        cracks = 0 * volumes if self._crack_stiffness is None else self._crack_stiffness / (50 * _SMALL_STRESS)
        return np.concatenate([along, 2 * along, cracks * np.sqrt(volumes / volumes.sum())])


def _join(openings: Openings) -> Array:
    return np.concatenate([openings.total, openings.across, openings.crack])


def _part(joined: Array, points: int) -> Openings:
    return Openings(*np.split(joined, [points, 2 * points]))

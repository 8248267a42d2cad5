"""The factor of safety, by reducing the strength until the ground collapses (Griffiths and Lane, 1999).

Temperatures and loads stay as they are, and so do the pore pressures of drained soil. The default
base is held. A rapid and a slow failure differ in which soil is undrained, and the lower factor governs.

Trying one factor after another would spend most of its time on those that just fail. So the ground
is made to move, further at each stride, and the factor is found at which it is in equilibrium there
(an arc-length method). That factor levels off at the one of collapse, and the last stride is the
mechanism.
"""

from dataclasses import dataclass, replace

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.case.site.allowable import GREATEST_FACTOR
from fem_heave.fem.mixed_system import MixedSolve
from fem_heave.fem.momentum import Momentum
from fem_heave.physics.ground.drainage import Drainage
from fem_heave.physics.ground.equations import BiotEquations, Loads, Response
from fem_heave.physics.ground.model import Ground
from fem_heave.physics.ground.state import GroundState
from fem_heave.physics.ground.strengths import models_at_full_strength
from fem_heave.physics.ground.stresses import SoilResponse
from fem_heave.physics.water import Pores

# The first stride is the elastic answer to raising the factor by this ratio.
_FIRST_RISE = 1.1
# Each stride is so many times as long as the last.
_GROWTH = 2.0
_MOST_STRIDES = 40
# A stride that goes so many times further than it was sent has run away along another mechanism.
# Its factor is then too high, and the next stride follows that mechanism to find the true one.
_RUNAWAY = 1.5
# Of the model's size. A smaller movement comes from rounding errors, and not from yield.
_ROUNDING = 1e-12
_LEAST_ITERATIONS, _MOST_ITERATIONS = 6, 40
# Of the factor. A stride is settled, and strides have levelled off, when it changes by less.
_SETTLED, _LEVEL = 2e-4, 4e-3
# While the factor still rises, a stride is settled to this share of its rise. The next corrects it.
_RISE_SHARE = 0.2
# That ends at this share of the failing movement, two strides before it.
_EARLY_REACH = 0.2
# Of the stride. Ground that one iteration moves by less has come to rest.
_AT_REST = 2e-3
# Cracked soil may never do so. It stands if so many strides in a row end above the ceiling.
_PROVING_STRIDES = 3
# A slow failure governs only below this share of the rapid one's factor. It is costly to tell closer
# ones apart, and they are mostly the same mechanism.
_TIE = 0.99
# The effect of the factor on the forces is measured over this share of it, at every so many
# iterations. One iteration changes it by no more than this share.
_PROBE, _PROBE_EVERY, _MOST_CHANGE = 0.01, 4, 0.1
_LEAST_FACTOR = 0.1
# Of the size of the moving body. Ground that has moved so far has failed, whether or not it stops.
_FAILING_MOVEMENT = 0.2


@dataclass(frozen=True)
class Failure:
    factor: float  # GREATEST_FACTOR if the ground stands even then
    mechanism: Array  # the last stride's displacement, at quadratic nodes
    is_mechanism: bool  # and not a movement that has only grown too large
    undrained: Mask  # the elements that were taken so


def reduce_strength(
    ground: Ground, state: GroundState, temperature: Array, loads: Array, drainage: Drainage
) -> Failure:
    """`temperature` is at integration points, and `loads` are all that have come on since day 0."""

    def search(undrained: Mask) -> _Search:
        return _Search(ground, state, temperature, loads, undrained)

    rapid = search(drainage.in_rapid_failure).run(1.0, GREATEST_FACTOR)
    rapid = replace(rapid, factor=min(rapid.factor, GREATEST_FACTOR))
    if np.array_equal(drainage.in_slow_failure, drainage.in_rapid_failure):
        return rapid
    ceiling = _TIE * rapid.factor
    slow = search(drainage.in_slow_failure).run(ceiling / _FIRST_RISE**2, ceiling)
    return slow if slow.factor < ceiling else rapid


class _Search:
    def __init__(
        self, ground: Ground, state: GroundState, temperature: Array, loads: Array, undrained: Mask
    ) -> None:
        self._models, history = models_at_full_strength(ground, state.skeleton, undrained)
        skeleton = replace(state.skeleton, history=history)
        self._ground, self._temperature, self._undrained = ground, temperature, undrained
        self._state = replace(state, skeleton=skeleton, is_base_held=True)
        self._loads = loads + ground.rest.unbalanced
        count = len(skeleton.frozen)
        self._no_loads = Loads(np.zeros(skeleton.stress.shape), np.zeros(count))
        no_nodes, no_elements = np.zeros(len(state.pore_pressure), bool), np.zeros(count, bool)
        self._no_pores = Pores.of(ground.grid, no_elements, no_nodes, np.zeros(count), 0.0)
        self._factor = 1.0
        self._equations = self._equations_from(self._state)
        self._solve = self._factorise()

    def _equations_from(self, state: GroundState) -> BiotEquations:
        soil = SoilResponse(self._ground, state.skeleton, self._temperature, 0.0, self._models)
        return BiotEquations(self._ground, state, self._no_pores, soil, self._loads)

    def _factorise(self) -> MixedSolve:
        return self._equations.factorise(self._equations.assemble())

    def _respond(self, displacement: Array, factor: float) -> Response:
        self._equations.reduce_strength(factor)
        return self._equations.respond(displacement, self._state.pore_pressure, self._no_loads)

    def _move_under(self, forces: Array) -> Array:
        displacement, _ = self._solve(forces, np.zeros(len(self._state.pore_pressure)))
        return displacement

    def run(self, start: float, ceiling: float) -> Failure:
        """From the factor `start`, until the ground fails or is shown to stand at the `ceiling`."""
        direction = self._first_stride(start, ceiling)
        moved, stride = np.zeros(direction.shape), direction
        factors: list[float] = []
        reaches: list[float] = []
        for _ in range(_MOST_STRIDES if direction.any() else 0):
            is_early = max(reaches, default=0) < _EARLY_REACH
            stride, is_at_rest = self._settled(direction, ceiling, is_early)
            moved += stride
            factors.append(self._factor)
            reaches.append(self._reach(moved))
            has_run_away = np.abs(stride).max() > _RUNAWAY * np.abs(direction).max()
            is_unproven = self._factor >= ceiling > min([0.0, *factors][-_PROVING_STRIDES:])
            if not is_at_rest and (has_run_away or is_unproven):
                direction = stride
                continue
            # Ground that has reached the failing movement gets no third stride to show it.
            recent = factors[-2:] if reaches[-1] > 1 else factors[-3:]
            if len(factors) > 3 and np.ptp(recent) < _LEVEL * self._factor:
                return Failure(self._factor, stride, True, self._undrained)
            # A factor that falls is still coming down from an overshoot.
            if reaches[-1] > 1 and factors[-1] >= recent[0]:
                factor = _at_limit(factors[-2:], reaches[-2:])
                return Failure(factor, stride, False, self._undrained)
            if self._factor >= ceiling:
                break
            direction = _GROWTH * stride
        return Failure(self._factor, stride, False, self._undrained)

    def _first_stride(self, start: float, ceiling: float) -> Array:
        """A whole rise beyond the first yield. Shorter strides could be taken to have levelled off."""
        unmoved = np.zeros(self._state.displacement.shape)
        before = self._respond(unmoved, min(start, 1.0)).forces
        rounding = _ROUNDING * np.ptp(self._ground.stage.mesh.bounds, axis=0).max()
        self._factor, has_yielded = start, False
        while has_yielded or self._factor < ceiling:
            self._factor *= _FIRST_RISE
            stride = self._move_under(self._respond(unmoved, self._factor).forces - before)
            if has_yielded:
                return stride
            has_yielded = np.abs(stride).max() > rounding
        return unmoved

    def _settled(self, direction: Array, ceiling: float, is_early: bool) -> tuple[Array, bool]:
        """A stride that goes as far along `direction`, and ends in equilibrium.

        And whether the ground has then stopped moving. A settled factor does not show that: a
        mechanism that is square to the direction leaves the factor as it is.
        """
        stride, last_move, momentum = direction, np.zeros(direction.shape), Momentum()
        start, factors = self._factor if is_early else np.inf, []
        for iteration in range(_MOST_ITERATIONS):
            response = self._respond(stride, self._factor)
            if self._equations.joints.revise(response.joints, iteration):
                self._solve, momentum = self._factorise(), Momentum()
            if iteration % _PROBE_EVERY == 0:
                weaker = self._respond(stride, (1 + _PROBE) * self._factor)
                per_share = (weaker.forces - response.forces) / _PROBE
            # Forces that do no work along the direction leave the length of the stride as it is.
            work, slope = (
                float(np.vdot(response.forces, direction)),
                float(np.vdot(per_share, direction)),
            )
            share = (
                np.clip(-work / slope, -_MOST_CHANGE, _MOST_CHANGE) if slope > 0 else _MOST_CHANGE
            )
            factor = float(np.clip(self._factor * (1 + share), _LEAST_FACTOR, 2 * GREATEST_FACTOR))
            share, self._factor = factor / self._factor - 1, factor
            last_move = self._move_under(
                momentum.push(response.forces + share * per_share, last_move)
            )
            stride = stride + last_move
            factors.append(self._factor)
            is_at_rest = bool(np.abs(last_move).max() < _AT_REST * np.abs(direction).max())
            if _has_settled(factors, start) and (is_at_rest or self._factor < ceiling):
                break
        self._commit(self._respond(stride, self._factor))
        return stride, is_at_rest

    def _commit(self, response: Response) -> None:
        soil, before = response.soil, self._equations.joints.linearised
        skeleton = replace(self._state.skeleton, stress=soil.stress, history=soil.history)
        self._state = replace(self._state, skeleton=skeleton, joints=response.joints)
        self._equations = self._equations_from(self._state)
        if (self._equations.joints.linearised != before).any():
            self._solve = self._factorise()

    def _reach(self, moved: Array) -> float:
        """The movement, as a share of that which counts as failure."""
        ground = self._ground
        in_elements = np.linalg.norm(moved, axis=1)[ground.quadratic.cells].mean(axis=1)
        in_elements *= ground.stage.present
        moving_area = ground.grid.areas[in_elements > in_elements.max() / 2].sum()
        return float(in_elements.max() / (_FAILING_MOVEMENT * np.sqrt(moving_area)))


def _has_settled(factors: list[float], start: float) -> bool:
    """Whether the factors of a stride's iterations have, from that of the last stride."""
    recent = factors[-_LEAST_ITERATIONS:]
    allowed = max(_SETTLED * len(recent) * factors[-1], _RISE_SHARE * (factors[-1] - start))
    return len(recent) == _LEAST_ITERATIONS and bool(np.ptp(recent) < allowed)


def _at_limit(factors: list[float], reaches: list[float]) -> float:
    """The factor at the failing movement, between the last two strides. They grow geometrically."""
    if reaches[0] >= 1:
        return factors[-1]
    return float(np.interp(0.0, np.log(reaches), factors))

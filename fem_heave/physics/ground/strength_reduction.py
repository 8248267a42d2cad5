"""The factor of safety, by reducing the strength until the ground collapses (Griffiths and Lane, 1999).

Temperatures, pore pressures and loads stay as they are. Trying one factor after another would spend
most of its time on those that just fail. So the ground is made to move, further at each stride, and
the factor is found at which it is in equilibrium there (an arc-length method). That factor levels
off at the one of collapse, and the last stride is the mechanism.
"""

from dataclasses import dataclass, replace

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case.allowable import GREATEST_FACTOR
from fem_heave.fem.mixed_system import MixedSolve
from fem_heave.fem.momentum import Momentum
from fem_heave.physics.ground.equations import BiotEquations, Loads, Response
from fem_heave.physics.ground.model import Ground
from fem_heave.physics.ground.state import GroundState
from fem_heave.physics.ground.stresses import SoilResponse
from fem_heave.physics.water import Pores

# The first stride is the elastic answer to raising the factor by this ratio.
_FIRST_RISE = 1.1
# Each stride is so many times as long as the last.
_GROWTH = 2.0
_MOST_STRIDES = 40
_LEAST_ITERATIONS, _MOST_ITERATIONS = 6, 40
# Of the factor. A stride is settled, and strides have levelled off, when it changes by less.
_SETTLED, _LEVEL = 2e-4, 4e-3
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


def reduce_strength(
    ground: Ground, state: GroundState, temperature: Array, loads: Array
) -> Failure:
    """`temperature` is at integration points, and `loads` are all that have come on since day 0."""
    return _Search(ground, state, temperature, loads).run()


class _Search:
    def __init__(
        self, ground: Ground, state: GroundState, temperature: Array, loads: Array
    ) -> None:
        history_size = max(
            each.reduced(1.0).history_size for each, _ in ground.soil_models(state.skeleton.frozen)
        )
        skeleton = replace(state.skeleton, history=np.zeros((*temperature.shape, history_size)))
        self._ground, self._temperature = ground, temperature
        self._state = replace(state, skeleton=skeleton)
        self._loads = loads + ground.rest.unbalanced
        count = len(skeleton.frozen)
        self._no_loads = Loads(np.zeros(skeleton.stress.shape), np.zeros(count))
        no_nodes, no_elements = np.zeros(len(state.pore_pressure), bool), np.zeros(count, bool)
        self._no_pores = Pores.of(ground.grid, no_elements, no_nodes, np.zeros(count), 0.0)
        self._factor = 1.0
        self._equations = self._equations_from(self._state)
        self._solve = self._factorise()

    def _equations_from(self, state: GroundState) -> BiotEquations:
        soil = SoilResponse(self._ground, state.skeleton, self._temperature, 0.0, reduced=True)
        return BiotEquations(self._ground, state, self._no_pores, soil, self._loads)

    def _factorise(self) -> MixedSolve:
        return self._equations.factorise(self._equations.assemble())

    def _respond(self, displacement: Array, factor: float) -> Response:
        self._equations.reduce_strength(factor)
        return self._equations.respond(displacement, self._state.pore_pressure, self._no_loads)

    def _move_under(self, forces: Array) -> Array:
        displacement, _ = self._solve(forces, np.zeros(len(self._state.pore_pressure)))
        return displacement

    def run(self) -> Failure:
        stride = self._first_stride()
        moved, factors = np.zeros(stride.shape), []
        for _ in range(_MOST_STRIDES):
            if self._factor >= GREATEST_FACTOR:
                break
            stride = self._settled(stride)
            moved += stride
            factors.append(self._factor)
            has_levelled = len(factors) > 3 and np.ptp(factors[-3:]) < _LEVEL * self._factor
            if has_levelled or self._has_gone_too_far(moved):
                return Failure(min(self._factor, GREATEST_FACTOR), stride, has_levelled)
            stride = _GROWTH * stride
        return Failure(min(self._factor, GREATEST_FACTOR), stride, False)

    def _first_stride(self) -> Array:
        """Once something yields."""
        unmoved = np.zeros(self._state.displacement.shape)
        before = self._respond(unmoved, self._factor).forces
        while self._factor < GREATEST_FACTOR:
            self._factor *= _FIRST_RISE
            stride = self._move_under(self._respond(unmoved, self._factor).forces - before)
            if stride.any():
                return stride
        return unmoved

    def _settled(self, direction: Array) -> Array:
        """A stride that goes as far along `direction`, and ends in equilibrium."""
        stride, last_move, momentum = direction, np.zeros(direction.shape), Momentum()
        factors = []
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
            self._factor = float(
                np.clip(self._factor * (1 + share), _LEAST_FACTOR, 2 * GREATEST_FACTOR)
            )
            last_move = self._move_under(
                momentum.push(response.forces + share * per_share, last_move)
            )
            stride = stride + last_move
            factors.append(self._factor)
            recent = factors[-_LEAST_ITERATIONS:]
            if (
                len(recent) == _LEAST_ITERATIONS
                and np.ptp(recent) < _SETTLED * len(recent) * self._factor
            ):
                break
        self._commit(self._respond(stride, self._factor))
        return stride

    def _commit(self, response: Response) -> None:
        soil, before = response.soil, self._equations.joints.linearised
        skeleton = replace(self._state.skeleton, stress=soil.stress, history=soil.history)
        self._state = replace(self._state, skeleton=skeleton, joints=response.joints)
        self._equations = self._equations_from(self._state)
        if (self._equations.joints.linearised != before).any():
            self._solve = self._factorise()

    def _has_gone_too_far(self, moved: Array) -> bool:
        ground = self._ground
        in_elements = np.linalg.norm(moved, axis=1)[ground.quadratic.cells].mean(axis=1)
        in_elements *= ground.stage.present
        moving_area = ground.grid.areas[in_elements > in_elements.max() / 2].sum()
        return bool(in_elements.max() > _FAILING_MOVEMENT * np.sqrt(moving_area))

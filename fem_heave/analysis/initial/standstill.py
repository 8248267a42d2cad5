"""Steps of the ground in which no heat flows: for what happens before day 0, or all at once."""

from dataclasses import replace

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.physics.front import Front
from fem_heave.physics.ground.commit import commit
from fem_heave.physics.ground.iteration import Solution, solve_step
from fem_heave.physics.ground.model import Ground
from fem_heave.physics.ground.state import GroundState
from fem_heave.physics.ground.step import Freezing, HeaveStep
from fem_heave.physics.heat.model import Heat
from fem_heave.physics.heat.state import HeatState

# s. Too short for creep or heave, and long enough that seepage still has its equations.
_INSTANT = 1.0
# s. While a strut is jacked, sand drains and clay does not.
JACKING_TIME = 600.0


class Standstill:
    """The moment just before `time`."""

    def __init__(
        self, heat: Heat, state: HeatState, time: float, duration: float = _INSTANT
    ) -> None:
        self._time, self._duration = time, duration
        self._hardened, self._temperature = heat.hardened(state), heat.temperature(state)
        self.passed = heat.in_elements(heat.tables.passed, state)
        self.secondary = heat.in_elements(heat.tables.secondary, state)

    def freezing(self, ground: Ground) -> Freezing:
        return Freezing(
            start=self._time - self._duration,
            end=self._time,
            front=Front(ground.stage, self._hardened, self._temperature),
            hardened=self._hardened,
            temperature=self._temperature,
            passed_before=self.passed,
            passed=self.passed,
            secondary=self.secondary,
            coldest=float(np.nanmin(self._temperature)),
        )

    def step(
        self, ground: Ground, state: GroundState, withheld: Array
    ) -> tuple[GroundState, Solution]:
        """Under all the stage's loads but those `withheld`."""
        start = replace(state, deferred=replace(state.deferred, construction_forces=withheld))
        step = HeaveStep(ground, start, self.freezing(ground), unreleased=1.0)
        solution = solve_step(step)
        after = commit(step, solution.trial)
        released = replace(after.deferred, construction_forces=state.deferred.construction_forces)
        return replace(after, deferred=released, last_step=state.last_step), solution

    def jack(self, ground: Ground, state: GroundState, among: Mask, withheld: Array) -> GroundState:
        """Brings those struts up to their preloads."""
        struts = ground.joints.struts.jacked(state.joints.struts, among)
        if not struts.is_jacked.any():
            return state
        on_jacks = replace(state, joints=replace(state.joints, struts=struts))
        jacked, _ = self.step(ground, on_jacks, withheld)
        return jacked

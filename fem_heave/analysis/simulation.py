"""Advances the whole model by one step: heat, then the front, then ground and water."""

from dataclasses import dataclass, replace

import numpy as np

from fem_heave.arrays import Array
from fem_heave.analysis.clock import Clock
from fem_heave.case import Case
from fem_heave.mesh.model import Mesh
from fem_heave.mesh.stage import stages
from fem_heave.physics import StepFailure
from fem_heave.physics.front import Front
from fem_heave.physics.ground import Freezing, Ground, GroundState, HeaveStep
from fem_heave.physics.ground.iteration import Solution, solve_step
from fem_heave.physics.heat import Heat, HeatState
from fem_heave.physics.heat.model import IntakeHeat
from fem_heave.soil.constants import WATER_LATENT_HEAT

# Heat is cheap beside the ground, and takes this many steps to each of its halves.
_HEAT_STEPS = 2


@dataclass(frozen=True)
class State:
    time: float
    stage: int
    step_limit: float  # what the front's speed, or a failure, allows
    heat: HeatState
    ground: GroundState | None


class TooLong(StepFailure):
    """The front ran through too many elements."""

    def __init__(self, pace: float) -> None:
        super().__init__("the front moved too fast")
        self.pace = pace


class Simulation:
    def __init__(self, case: Case, mesh: Mesh, heat_only: bool = False) -> None:
        self.case, self.mesh, self.clock = case, mesh, Clock(case)
        self.stages, self._mechanical = stages(case, mesh), case.mechanical and not heat_only
        self._models: tuple[int, Heat, Ground | None] | None = None
        self._intake_heat = self._mechanical and case.analysis.method == "coupled" and case.analysis.intake_heat
        self._heat_steps = 1 if heat_only else _HEAT_STEPS

    def models(self, stage: int) -> tuple[Heat, Ground | None]:
        if self._models is None or self._models[0] != stage:
            ground = Ground(self.stages[stage], self._models and self._models[2]) if self._mechanical else None
            self._models = stage, Heat(self.stages[stage]), ground
        return self._models[1:]

    def initial_state(self) -> State:
        heat, ground = self.models(0)
        warm = heat.initial_state()
        return State(0.0, 0, np.inf, warm, ground and ground.initial_state(self._mean(heat, heat.tables.passed, warm)))

    def _mean(self, heat: Heat, table: Array, state: HeatState) -> Array:
        grid = self.mesh.grid
        return np.asarray((heat.at_corners(table, state) * grid.corner_volumes).sum(axis=1) / grid.volumes).round(12)

    def advance(self, state: State) -> tuple[State, tuple[HeaveStep, Solution] | None]:
        """One step, retried shorter for as long as it fails."""
        state = self._staged(state)
        limit, natural, failures = state.step_limit, self.clock.natural_step(state.time), 0
        while True:
            end = self.clock.end_of_step(state.time, limit)
            try:
                return self._try(state, end, patient=end - state.time < natural / 100)
            except TooLong as failure:
                limit = (end - state.time) / min(failure.pace, 10)
            except StepFailure:
                limit, failures = (end - state.time) / 4, failures + 1
                if failures > 4 or limit < natural * 1e-4:
                    raise

    def _staged(self, state: State) -> State:
        stage = max(i for i, each in enumerate(self.stages) if each.time <= state.time + self.clock.instant)
        if stage == state.stage:
            return state
        before, now, ground = self.stages[state.stage], self.stages[stage], self.models(stage)[1]
        kept = now.present & (now.structure == before.structure)
        return replace(state, stage=stage, ground=ground and state.ground and ground.enter(state.ground, kept))

    def _try(self, state: State, end: float, patient: bool) -> tuple[State, tuple[HeaveStep, Solution] | None]:
        heat, ground = self.models(state.stage)
        expected = np.nan_to_num(state.ground.last_front[:, 3]) if state.ground else np.zeros(0)
        for again in (True, True, True, False):
            course = self._conduct(heat, state, end, expected)
            pace = self._pace(heat, state.heat, course[-1])
            if pace > 1.6 and not patient:
                raise TooLong(pace)
            step_limit = max(end - state.time, min(state.step_limit, self.clock.natural_step(state.time)) / 2) * 2
            step_limit = min(step_limit, (end - state.time) / max(pace, 1e-9)) if not patient else step_limit
            if not ground or not state.ground:
                return State(end, state.stage, step_limit, course[-1], None), None
            step = HeaveStep(
                ground, state.ground, self._freezing(heat, state, end, course), self._unreleased(state, end)
            )
            solution = solve_step(step)
            moved = step.commit(solution.moves, solution.pressure, solution.openings, solution.response, solution.trial)
            if not self._intake_heat:
                break
            arrears = step.heat_arrears(solution.openings.total, expected)
            moved = replace(moved, heat_arrears=arrears)
            latent = (ground.of_soil(lambda soil: soil.latent_heat) + WATER_LATENT_HEAT * expected) @ step.swept
            if not again or abs(arrears.sum()) <= 0.25 * latent or pace < 0.1:
                break
            expected = (expected + 2 * np.nan_to_num(moved.last_front[:, 3])) / 3
        return State(end, state.stage, step_limit, course[-1], moved), (step, solution)

    def _conduct(self, heat: Heat, state: State, end: float, expected: Array) -> list[HeatState]:
        intake = None
        if self._intake_heat and state.ground:
            intake = IntakeHeat(expected, state.ground.heat_arrears / (end - state.time))
        course, times = [state.heat], np.linspace(state.time, end, 2 * self._heat_steps + 1)
        for start, stop in zip(times[:-1], times[1:], strict=True):
            course.append(heat.step(course[-1], start, stop, intake))
        return course

    def _pace(self, heat: Heat, before: HeatState, after: HeatState) -> float:
        """How many rows of elements the front crossed, on average along it, over the one that it should."""
        grid = self.mesh.grid
        start, end = (heat.at_corners(heat.tables.passed, each) for each in (before, after))
        change = np.abs(end - start).mean(axis=1)
        sizes = np.maximum(grid.sizes, self.case.mesh.size or 0)
        steepness = np.linalg.norm(np.einsum("eac,ea->ec", grid.gradients, (start + end) / 2), axis=1)
        length = np.maximum(steepness, 0.1 * (change > 1e-6) / sizes) @ grid.areas
        return float((change / sizes) @ grid.areas / (length + 1e-300)) / self.case.analysis.step_scale

    def _freezing(self, heat: Heat, state: State, end: float, course: list[HeatState]) -> Freezing:
        stage, tables, temperatures = heat.stage, heat.tables, [heat.temperature(each) for each in course[1:]]
        # Ground that thaws by the end of the step is already soft.
        hardened = np.minimum(heat.hardened(course[self._heat_steps]), heat.hardened(course[-1]))
        passed = [self._mean(heat, tables.passed, each) for each in (course[0], course[-1])]
        secondary = [self._mean(heat, tables.secondary, each) for each in (course[0], course[-1])]
        front = Front(stage.grid, stage.soil, hardened, np.mean(temperatures, axis=0))
        coldest = np.min(temperatures[self._heat_steps - 1], where=stage.grid.nodes_of(stage.soil), initial=1e3)
        return Freezing(state.time, end, front, hardened, *passed, secondary[1] - secondary[0], float(coldest))

    def _unreleased(self, state: State, end: float) -> float:
        """Digging takes a moment, so that a step which fails can take less of its load when it is retried."""
        start = self.stages[state.stage].time
        ramp = min(self.clock.natural_step(start), self.clock.next_stop(start) - start)
        return max(0.0, 1 - (end - start) / ramp)

"""Advances the whole model by one step: heat, then the front, then ground and water."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from fem_heave.analysis.initial.rest import come_to_rest
from fem_heave.analysis.initial.standstill import JACKING_TIME, Standstill
from fem_heave.analysis.safety import mechanism_after
from fem_heave.analysis.stepping.clock import Clock, toward
from fem_heave.analysis.stepping.course import GROUND_ROWS, Conduction, Course, HeatCache
from fem_heave.analysis.stopwatch import Stopwatch
from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.errors import SolverError
from fem_heave.fem.lengthwise.field import Space
from fem_heave.fem.solver import SingularError
from fem_heave.mesh.heat.mesh import HeatMesh
from fem_heave.mesh.model import Mesh
from fem_heave.mesh.stage import stages
from fem_heave.physics import Collapse, StepFailure
from fem_heave.physics.front import Front
from fem_heave.physics.ground.commit import commit, unreleased_latent_heat
from fem_heave.physics.ground.iteration import Solution, solve_step
from fem_heave.physics.ground.model import Ground
from fem_heave.physics.ground.state import GroundState
from fem_heave.physics.ground.step import Freezing, HeaveStep
from fem_heave.physics.heat.model import Heat
from fem_heave.physics.heat.state import HeatState, IntakeHeat
from fem_heave.physics.length.correction import Correction, LengthState, PlaneStep
from fem_heave.physics.length.reference import Reference
from fem_heave.results.snapshot import Mechanism
from fem_heave.soil.constants import WATER_LATENT_HEAT
from fem_heave.units import DAY

# A step of the ground is longer than the last by at most this share of that and the first one.
# Consolidation then lags by a few per cent at worst.
_GROWTH = 0.3
# Of the usual first step. After digging or loading it is this short, to show the undrained response.
_UNDRAINED_SHARE = 0.1
# A step that fails is cut to this share of its length, so many times at most.
_SHORTENING = 0.3
_MOST_RETRIES = 4
# After so many misses the steps are no longer shortened. Each would cost two tries, and ever shorter
# ones would not get on.
_MOST_MISSES = 2
# The shorter try is dropped for the longer one if it misses the tolerances by so many times more.
_FAR_WORSE = 3
# Heat and ground are solved again, so many times at most, if the intake's latent heat was out by
# more than this share of all that the front released in freezing this many rows or more.
_MOST_INTAKE_TRIES = 4
_INTAKE_HEAT_TOLERANCE = 0.25
_LEAST_ROWS = 0.1
# Less water slows the front less, which draws more: the full correction would overshoot.
_INTAKE_RELAXATION = 2 / 3

Models = tuple[Heat, Ground | None]


@dataclass(frozen=True)
class Pace:
    """What the choice of the next step rests on."""

    heat_step: float = np.inf  # the longest that the front's speed allows
    ground_step: float = np.inf
    greatest_frozen_area: float = 0.0
    misses: int = 0  # of the tolerances, since a step last met them at its first try


@dataclass(frozen=True)
class State:
    time: float
    stage: int
    pace: Pace
    heat: HeatState
    ground: GroundState | None
    length: LengthState | None = None


@dataclass(frozen=True)
class Step:
    """How a state came about."""

    start: State  # in the stage of construction that the step is in
    models: Models
    course: Course
    heave: HeaveStep | None = None
    solution: Solution | None = None
    mechanisms: list[Mechanism] = field(default_factory=list)

    @property
    def excess(self) -> float:
        """The worst residual, as a multiple of its tolerance."""
        return self.solution.residual.excess if self.solution else 0.0

    @property
    def missed_tolerances(self) -> bool:
        return not self.excess <= 1


class Simulation:
    def __init__(self, case: Case, mesh: Mesh, heat_cache: HeatCache | None = None) -> None:
        self.case, self.mesh = case, mesh
        self.clock, self.stages = Clock(case, mesh), stages(case, mesh)
        self.stopwatch = Stopwatch()
        self.heat_mesh, self._heat_cache = HeatMesh(case, mesh), heat_cache
        self._has_intake_heat = case.analysis.method == "coupled" and case.analysis.intake_heat
        self._stage = 0
        self._conduction = Conduction(self._heat_of(0), self.clock, heat_cache)
        self._rest = come_to_rest(case, mesh)
        self._ground = Ground(self.stages[0], rest=self._rest) if case.mechanical else None
        self._correction: Correction | None = None
        self.space: Space | None = None
        if self._ground and case.length:
            with self.stopwatch("length"):
                self._correction = Correction(Reference(self._ground))
            self.space = self._correction.reference.space

    def _heat_of(self, stage: int) -> Heat:
        return Heat(self.stages[stage], self.heat_mesh)

    def models(self, stage: int) -> Models:
        if stage != self._stage:
            self._stage = stage
            self._conduction = Conduction(self._heat_of(stage), self.clock, self._heat_cache)
            self._ground = self._ground and Ground(self.stages[stage], self._ground, self._rest)
        return self._conduction.heat, self._ground

    def initial_state(self) -> State:
        heat, ground = self.models(0)
        state = State(0.0, 0, Pace(), heat.initial_state(), None)
        if not ground:
            return state
        passed = heat.in_elements(heat.tables.passed, state.heat)
        secondary = heat.in_elements(heat.tables.secondary, state.heat)
        length = self._correction.initial_state() if self._correction else None
        return replace(state, ground=ground.initial_state(passed, secondary), length=length)

    def steps_from(self, state: State) -> Iterator[tuple[State, Step]]:
        while state.time < self.case.analysis.duration:
            after, step = self.advance(state)
            after = self._with_length(state, after, step)
            times = self.clock.safety_times_in(state.time, after.time)
            mechanisms = [self._mechanism(time, after, step) for time in times]
            yield after, replace(step, mechanisms=mechanisms)
            state = after

    def _with_length(self, before: State, after: State, step: Step) -> State:
        if not self._correction:
            return after
        assert step.heave and step.solution and before.ground and before.length and after.ground
        ground, elastic = step.heave.ground, step.heave.equations.soil.elastic
        plane = PlaneStep(
            stage=ground.stage,
            movement=after.ground.displacement - before.ground.displacement,
            axial_stress=-ground.total_stress(after.ground)[..., 2] * ground.stage.present[:, None],
            frozen=after.ground.skeleton.frozen,
            elastic=elastic,
            with_creep=step.solution.trial.response.soil.tangent or elastic,
        )
        with self.stopwatch("length"):
            return replace(after, length=self._correction.advance(before.length, plane))

    def _mechanism(self, time: float, after: State, step: Step) -> Mechanism:
        """At a time within a step. That is reached by steps of its own, so the run is untouched."""
        start, instant = step.start, self.clock.instant
        if start.time + instant < time < after.time - instant:
            after = start
            while after.time < time - instant:
                after, step = self.advance(after, until=time)
        assert step.heave and after.ground
        heat, _ = step.models
        with self.stopwatch("safety"):
            return mechanism_after(step.heave, after.ground, heat.temperature(after.heat), time)

    def advance(self, state: State, until: float = np.inf) -> tuple[State, Step]:
        """One step, tried shorter if it fails or misses the tolerances."""
        state = self._staged(state)
        may_miss = state.pace.misses >= _MOST_MISSES
        try:
            after, step, allowed = self._solved(state, self._allowed_step(state), until, may_miss)
        except (StepFailure, SingularError) as failure:
            raise SolverError(f"On day {state.time / DAY:.4g} {failure}") from None
        misses = state.pace.misses + 1 if step.missed_tolerances else 0
        if misses and not may_miss:
            limit = _SHORTENING * (after.time - state.time)
            with suppress(StepFailure, SingularError):
                sooner, shorter, limit = self._solved(state, limit, until, may_miss=True, retries=0)
                if shorter.excess <= _FAR_WORSE * step.excess:
                    after, step = sooner, shorter
                if not shorter.missed_tolerances:
                    allowed = limit  # going straight back to the longer step would miss again
        misses += step.missed_tolerances
        return replace(after, pace=self._pace_after(state, step, allowed, misses)), step

    def _solved(
        self, state: State, limit: float, until: float, may_miss: bool, retries: int = _MOST_RETRIES
    ) -> tuple[State, Step, float]:
        """The first step that neither fails nor collapses, and the limit that it then had."""
        while True:
            latest = min(toward(state.time, self.clock.next_ground_stop(state.time), limit), until)
            tried = latest - state.time
            try:
                return *self._try(state, latest, may_miss), limit
            except Collapse as collapse:
                # A long step takes a thaw's pore pressure all at once. Digging is sudden anyway.
                if self.clock.is_event(state.time) or limit <= self._first_step:
                    message = _collapse_message(self.case, state.time, latest, collapse)
                    raise SolverError(message) from None
                limit = max(_SHORTENING**2 * tried, self._first_step)
            except (StepFailure, SingularError):
                if not retries:
                    raise
                if not state.ground:
                    tried = min(tried, self.clock.heat_step(state.time))
                limit, retries = _SHORTENING * tried, retries - 1

    def _staged(self, state: State) -> State:
        begun = [each.time <= state.time + self.clock.instant for each in self.stages]
        stage = sum(begun) - 1
        heat, ground = self.models(stage)
        is_new = stage != state.stage or not state.time
        if not is_new or not ground or not state.ground:
            return replace(state, stage=stage)
        before, now = self.stages[state.stage], self.stages[stage]
        entered = ground.enter(state.ground, now.present & (now.structure == before.structure))
        # A strut is jacked and locked before anything else that happens at the same moment.
        is_put_in = np.array([each.install == now.time for each in self.case.struts], bool)
        if is_put_in.any():
            standstill = Standstill(heat, state.heat, state.time, JACKING_TIME)
            try:
                entered = standstill.jack(
                    ground, entered, is_put_in, entered.deferred.construction_forces
                )
            except (Collapse, StepFailure, SingularError):
                raise SolverError(
                    f"On day {state.time / DAY:.4g} the ground cannot bear the preload of a strut. "
                    "Check it, and that it is for one strut."
                ) from None
        return replace(state, stage=stage, ground=entered)

    def _allowed_step(self, state: State) -> float:
        allowed = state.pace.ground_step
        if self.clock.is_event(state.time):
            allowed = self._step_after_event(state.time)
        elif self.clock.is_fresh_start(state.time):
            allowed = min(allowed, self._first_step)
        is_front_moving = state.pace.heat_step < self.case.analysis.duration
        for_load = self.clock.load_step(state.time, is_front_moving)
        allowed = min(allowed, max(for_load, 2 * self.clock.instant))
        return min(allowed if state.ground else np.inf, self.case.analysis.max_step or np.inf)

    @property
    def _first_step(self) -> float:
        """Of the ground, after a sudden change of the heat."""
        return self.clock.response_time * self.clock.step_scale

    def _step_after_event(self, time: float) -> float:
        is_loaded = time > self.clock.instant or self.clock.is_loading(time)
        return self._first_step * (_UNDRAINED_SHARE if is_loaded else 1)

    def _pace_after(self, state: State, step: Step, allowed: float, misses: int) -> Pace:
        course, scale = step.course, self.clock.step_scale
        duration = course.end.time - state.time
        for_front = duration * GROUND_ROWS * scale / course.rows if course.rows else np.inf
        return Pace(
            heat_step=course.end.next_limit,
            ground_step=min(allowed + _GROWTH * scale * (allowed + self._first_step), for_front),
            greatest_frozen_area=max(state.pace.greatest_frozen_area, course.frozen_areas.max()),
            misses=misses,
        )

    def _try(self, state: State, latest: float, may_miss: bool) -> tuple[State, Step]:
        """The heat is told what intake to expect. If the ground takes much else, both go again."""
        heat, ground = self.models(state.stage)
        if not ground or not state.ground:
            course = self._conduct(state, latest, None)
            after = replace(state, time=course.end.time, heat=course.end.state)
            return after, Step(state, self.models(state.stage), course)

        expected = np.nan_to_num(state.ground.last_step.intake_ratio)
        for _ in range(_MOST_INTAKE_TRIES):
            deferred_heat = state.ground.deferred.latent_heat
            intake = IntakeHeat(expected, deferred_heat / (latest - state.time))
            course = self._conduct(state, latest, intake if self._has_intake_heat else None)
            with self.stopwatch("front"):
                freezing = _freezing(heat, state.heat, course)
                heave = HeaveStep(ground, state.ground, freezing, self._unreleased(course))
            with self.stopwatch("ground"):
                solution = solve_step(heave, may_miss)
                moved = commit(heave, solution.trial)
            if not self._has_intake_heat:
                break
            unexpected = unreleased_latent_heat(
                heave, solution.trial.unknowns.openings.total, expected
            )
            # A course that ends early has released only part of what was deferred.
            left = deferred_heat - intake.unreleased_rate * heave.duration
            moved = replace(moved, deferred=replace(moved.deferred, latent_heat=unexpected + left))
            if _was_expected(heave, unexpected, expected) or course.rows_frozen < _LEAST_ROWS:
                break
            # Its intake is then too uncertain to steer by. The heat that is left is released later.
            if not solution.residual.is_within_tolerance:
                break
            found = np.nan_to_num(moved.last_step.intake_ratio)
            expected = expected + _INTAKE_RELAXATION * (found - expected)
        after = replace(state, time=course.end.time, heat=course.end.state, ground=moved)
        return after, Step(state, self.models(state.stage), course, heave, solution)

    def _conduct(self, state: State, latest: float, intake: IntakeHeat | None) -> Course:
        pace = state.pace
        with self.stopwatch("heat"):
            return self._conduction.course(
                state.time, state.heat, pace.heat_step, latest, intake, pace.greatest_frozen_area
            )

    def _unreleased(self, course: Course) -> float:
        """Digging takes the first step, so that one which is shortened takes less of its load."""
        start = self.stages[self._stage].time
        first_step = min(self._step_after_event(start), self.case.analysis.max_step or np.inf)
        released_by = toward(start, self.clock.next_ground_stop(start), first_step)
        return max(0.0, 1 - (course.end.time - start) / (released_by - start))


def _collapse_message(case: Case, start: float, end: float, collapse: Collapse) -> str:
    x, y = collapse.args
    message = (
        f"On day {start / DAY:.4g}, or by day {end / DAY:.4g}, the ground near [{x:.4g}, {y:.4g}] "
        "cannot bear its load: it collapses there. Support it sooner, freeze it for longer, or "
        "check its strength."
    )
    if any(name.endswith(".face") and edge.temperature for name, edge in case.boundaries.items()):
        message += " If the air has thawed the dug face, insulate it with a lower film."
    if case.analysis.method == "independent" and (case.first_digging or np.inf) <= end:
        message += (
            " The independent method leaves the whole pore pressure behind an unfrozen face: try "
            'analysis.method = "coupled".'
        )
    return message


def _was_expected(heave: HeaveStep, unexpected_heat: Array, expected_ratio: Array) -> bool:
    per_volume = heave.ground.of_soil(lambda soil: soil.latent_heat)
    per_volume += WATER_LATENT_HEAT * expected_ratio
    return bool(abs(unexpected_heat.sum()) <= _INTAKE_HEAT_TOLERANCE * per_volume @ heave.swept)


def _freezing(heat: Heat, before: HeatState, course: Course) -> Freezing:
    stage, middle, last = heat.stage, course.middle.state, course.end.state
    # Ground that thaws by the end of the step is already soft.
    hardened = np.minimum(heat.hardened(middle), heat.hardened(last))
    temperatures = [heat.temperature(step.state) for step in course.steps]
    temperature = np.average(temperatures, axis=0, weights=np.diff(course.times))
    in_soil = heat.temperature(middle)[stage.grid.nodes_of(stage.soil)]
    return Freezing(
        start=course.start,
        end=course.end.time,
        front=Front(stage, hardened, temperature),
        hardened=hardened,
        temperature=temperature,
        passed_before=heat.in_elements(heat.tables.passed, before),
        passed=heat.in_elements(heat.tables.passed, last),
        secondary=heat.in_elements(heat.tables.secondary, last),
        coldest=float(in_soil.min(initial=np.inf)),
    )

"""The time loop."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from fem_heave.analysis.far_edges import cooled_edges
from fem_heave.analysis.initial.stress_at_rest import warnings_at_rest
from fem_heave.analysis.observe import snapshot_of
from fem_heave.analysis.simulation import Simulation, State, Step
from fem_heave.analysis.stepping.outputs import between
from fem_heave.case import Case
from fem_heave.mesh.model import Mesh
from fem_heave.results.assess.summarise import summarise
from fem_heave.results.measure.gauge import Reading
from fem_heave.results.measure.recorder import Recorder
from fem_heave.results.snapshot import Snapshot
from fem_heave.results.summary import Notice, Summary
from fem_heave.results.warnings.case import case_warnings


@dataclass(frozen=True)
class MeasuredStep:
    state: State
    reading: Reading
    # Those that fell within the step, or on its end. Each is made when it is asked for.
    outputs: Iterator[tuple[Snapshot, Reading]]


def march(
    simulation: Simulation, recorder: Recorder, state: State, solve_ahead: bool = False
) -> Iterator[MeasuredStep]:
    """Each step finds the front from the heat, heaves the ground, and is measured.

    With `solve_ahead`, a second thread solves the next step while this one is measured and stored.
    """
    if not recorder.has_begun:
        reading = recorder.record(recorder.last)
        yield MeasuredStep(state, reading, iter([(recorder.last, reading)]))
    steps = simulation.steps_from(state)
    for state, step in _one_ahead(steps) if solve_ahead else steps:
        before = recorder.last
        with simulation.stopwatch("results"):
            reading = recorder.record(snapshot_of(step.models, simulation.space, state, step))
        yield MeasuredStep(state, reading, _outputs(simulation, recorder, step, before, reading))


def _one_ahead(steps: Iterator[tuple[State, Step]]) -> Iterator[tuple[State, Step]]:
    with ThreadPoolExecutor(max_workers=1) as solver:
        coming = solver.submit(next, steps, None)
        while solved := coming.result():
            coming = solver.submit(next, steps, None)
            yield solved


def _outputs(
    simulation: Simulation, recorder: Recorder, step: Step, start: Snapshot, at_end: Reading
) -> Iterator[tuple[Snapshot, Reading]]:
    clock, end = simulation.clock, recorder.last
    is_sudden = start.stage is not end.stage or clock.is_loading(start.time)
    for time in clock.outputs_in(step.start.time, end.time):
        if end.time - time <= clock.instant:
            yield end, at_end
            continue
        if start.stage is not end.stage:
            start = snapshot_of(step.models, simulation.space, step.start)
        # Digging and loading act at once, though the solver takes a short step over them.
        progress = 1.0 if is_sudden else step.course.progress(time)
        snapshot = between(start, end, time, progress, clock.is_shock)
        yield snapshot, recorder.read(snapshot)


def advise(case: Case, mesh: Mesh) -> list[Notice]:
    """The warnings that are known before the first step."""
    return [*case_warnings(case, mesh), *warnings_at_rest(case, mesh)]


def conclude(simulation: Simulation, recorder: Recorder, advice: list[Notice]) -> Summary:
    """The summary of a run that has finished."""
    found = cooled_edges(simulation, recorder.extremes.temperature_change)
    return summarise(recorder, [*found, *advice], finished=True)

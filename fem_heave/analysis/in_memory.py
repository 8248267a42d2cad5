"""Runs that write nothing: for checks, studies and back-analysis."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem_heave.analysis.far_edges import cooled_edges
from fem_heave.analysis.initial.rest import come_to_rest
from fem_heave.analysis.march import advise, conclude, march
from fem_heave.analysis.meshing import build_mesh, rough_case
from fem_heave.analysis.observe import observe
from fem_heave.analysis.simulation import Simulation
from fem_heave.analysis.stepping.course import HeatCache
from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.mesh.model import Mesh
from fem_heave.mesh.stage import stages
from fem_heave.results.measure.gauge import Reading
from fem_heave.results.measure.recorder import Recorder
from fem_heave.results.snapshot import Snapshot
from fem_heave.results.summary import FrozenExtent, Notice, Summary
from fem_heave.results.warnings.model import frozen_extent, model_warnings


@dataclass(frozen=True)
class Outcome:
    summary: Summary
    steps: dict[str, Array]  # the history, with a row for every solver step and every output
    last: Snapshot
    reading: Reading  # of the last step, with its profiles


def solve(
    case: Case,
    mesh: Mesh | None = None,
    heat_cache: HeatCache | None = None,
    each_step: Callable[[Snapshot, Reading], None] | None = None,
) -> Outcome:
    """`each_step` is called for every row of the history.

    A `heat_cache` may be shared by cases with the same mesh and the same heat problem.
    """
    simulation = Simulation(case, mesh or build_mesh(case), heat_cache=heat_cache)
    state = simulation.initial_state()
    recorder = Recorder(simulation.stages, observe(simulation, state))
    rows = []

    def keep(snapshot: Snapshot, reading: Reading) -> None:
        rows.append(list(reading.figures.values()))
        if each_step:
            each_step(snapshot, reading)

    for step in march(simulation, recorder, state):
        for snapshot, reading in step.outputs:
            if snapshot is not recorder.last:
                keep(snapshot, reading)
        keep(recorder.last, step.reading)
    summary = conclude(simulation, recorder, advise(case, simulation.mesh))
    history = dict(zip(recorder.columns, np.array(rows).T, strict=True))
    return Outcome(summary, history, recorder.last, step.reading)


@dataclass(frozen=True)
class Checked:
    """From a rough run of the heat."""

    mesh: Mesh
    swept: Array  # the range through which each element froze or thawed
    frozen_extent: FrozenExtent | None
    warnings: list[Notice]


def check(case: Case) -> Checked:
    """Meshes the case, and warns of what can be known without the run. Refuses a site that cannot stand."""
    mesh = build_mesh(case)
    come_to_rest(case, mesh)
    simulation = Simulation(rough_case(case), mesh)
    state = simulation.initial_state()
    recorder = Recorder(simulation.stages, observe(simulation, state))
    for _ in march(simulation, recorder, state):
        pass
    extremes, last_stage = recorder.extremes, stages(case, mesh)[-1]
    warnings = [
        *model_warnings(last_stage, extremes, finished=True),
        *cooled_edges(simulation, extremes.temperature_change),
        *advise(case, mesh),
    ]
    return Checked(mesh, extremes.swept, frozen_extent(last_stage, extremes), warnings)

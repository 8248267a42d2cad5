"""The mesh of a case, fine where a rough run says that the ground will freeze."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from fem_heave.analysis.initial.stress_at_rest import check_clay
from fem_heave.analysis.simulation import Simulation
from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.errors import SolverError
from fem_heave.mesh.checks.meshed import check_stages
from fem_heave.mesh.generated.generate import generate
from fem_heave.mesh.generated.sizing import reached_by_front
from fem_heave.mesh.heat.sizing import frost_depths
from fem_heave.mesh.imported.load import import_mesh
from fem_heave.mesh.model import Mesh
from fem_heave.mesh.stage import stages

# The front then comes out 2 % short, which is well within the margin of the fine zone.
_ROUGH_STEP_SCALE = 3.0


def build_mesh(case: Case, while_waiting: Callable[[], None] | None = None) -> Mesh:
    """`while_waiting` is work that may be done while Gmsh makes the mesh, or not at all."""
    rough_run = partial(_swept_range, case)
    mesh = import_mesh(case) if case.mesh.file else generate(case, rough_run, while_waiting)
    check_stages(case, stages(case, mesh))
    check_clay(case, mesh)
    if case.mesh.file and case.pipes:
        mesh = replace(mesh, swept=reached_by_front(mesh.grid, rough_run(mesh)))
    return replace(mesh, frost_depths=frost_depths(case))


def rough_case(case: Case) -> Case:
    """Heat alone, in long steps, on the ground's mesh."""
    changes = {
        "method": "thermal",
        "output_every": case.analysis.duration,
        "step_scale": _ROUGH_STEP_SCALE,
        "max_step": None,
    }
    analysis = case.analysis.model_copy(update=changes)
    mesh = case.mesh.model_copy(update={"heat_scale": np.inf})
    return case.model_copy(update={"analysis": analysis, "mesh": mesh})


def _swept_range(case: Case, coarse: Mesh) -> Array:
    """Through how much of its freezing each node goes."""
    simulation = Simulation(rough_case(case), coarse)
    first = simulation.initial_state()
    heat, _ = simulation.models(first.stage)
    least = most = heat.hardened(first.heat)
    has_ground_left = all(stage.conducting.any() for stage in simulation.stages)
    # The real run will meet the same failure, and report it.
    with suppress(SolverError):
        for state, step in simulation.steps_from(first) if has_ground_left else ():
            heat, _ = step.models
            hardened = heat.hardened(state.heat)
            least, most = np.minimum(least, hardened), np.maximum(most, hardened)
    return np.asarray(most - least)

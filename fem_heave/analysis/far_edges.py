"""Whether an insulated far edge is near enough to hold back heat."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

import numpy as np

from fem_heave.analysis.meshing import rough_case
from fem_heave.analysis.simulation import Simulation
from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.case.values.schedule import OFF, Schedule
from fem_heave.errors import SolverError
from fem_heave.mesh.outline import symmetry_sides
from fem_heave.mesh.stage import Edge, Stage
from fem_heave.physics import StepFailure
from fem_heave.physics.heat.model import Heat
from fem_heave.physics.heat.state import HeatState
from fem_heave.results.summary import Notice
from fem_heave.results.warnings.notices import notice

# As shares of the greatest change of temperature anywhere. Below the first, an edge is far enough.
# Above the second, it runs through the coldest ground, as the side of a column does.
_NOTABLE_SHARE = 0.05
_COLUMN_SHARE = 0.9
_MOST_HALVINGS = 6
_LEAST_CHANGE = 0.01  # K; less is rounding, in a case where no heat flows


def cooled_edges(simulation: Simulation, change: Array) -> list[Notice]:
    """`change` is the furthest that each node's temperature has been from its first."""
    stage, found = simulation.stages[-1], []
    for edge in _insulated_far_edges(stage):
        nodes, felt = edge.faces.nodes, change
        if change[nodes].max() <= max(_NOTABLE_SHARE * change.max(), _LEAST_CHANGE):
            continue
        # The seasons reach a side from the surface, however far out it is moved.
        meeting = {
            each.name for each in _heated_edges(stage) if np.isin(each.faces.nodes, nodes).any()
        }
        if meeting:
            with suppress(SolverError, StepFailure):
                felt = _change_from_elsewhere(simulation, meeting)
        at_edge = felt[nodes].max()
        if _NOTABLE_SHARE * felt.max() < at_edge < _COLUMN_SHARE * felt.max():
            found.append(notice("cooled_edge", side=edge.name, change=at_edge))
    return found


def _insulated_far_edges(stage: Stage) -> Iterator[Edge]:
    sides = {"left", "right", "bottom", *["top"] * stage.case.is_plan}
    sides -= set(symmetry_sides(stage.case, stage.mesh))
    for edge in stage.edges:
        if edge.name in sides and not edge.given.given("temperature", "heat_flux", "head"):
            yield edge


def _heated_edges(stage: Stage) -> list[Edge]:
    return [edge for edge in stage.edges if edge.given.temperature or edge.given.heat_flux]


def _change_from_elsewhere(simulation: Simulation, edges: set[str]) -> Array:
    """The most by which the pipes, and all edges but these, change each node's temperature.

    Two rough runs, with and without them, take the same steps, so that their errors cancel.
    """
    case, mesh = _levelled(rough_case(simulation.case), edges), simulation.mesh
    change = np.zeros(len(mesh.grid.points))
    heated = {name for name, edge in case.boundaries.items() if edge.temperature or edge.heat_flux}
    if not case.pipes and heated <= edges:
        return change
    whole = Simulation(case, mesh)
    background = Simulation(_switched_off(case, heated - edges), mesh)
    state = whole.initial_state()
    undisturbed = state.heat
    while state.time < case.analysis.duration:
        state, step = whole.advance(state)
        heat, _ = background.models(state.stage)
        for start, end in pairwise(step.course.times):
            undisturbed = _stepped(heat, undisturbed, start, end, _MOST_HALVINGS)
        difference = heat.temperature(state.heat) - heat.temperature(undisturbed)
        change = np.maximum(change, np.abs(difference))
    return change


def _stepped(heat: Heat, state: HeatState, start: float, end: float, halvings: int) -> HeatState:
    """The steps suit the other run's front, and may be too long for this one's."""
    try:
        return heat.step(state, start, end)
    except StepFailure:
        if not halvings:
            raise
    middle = (start + end) / 2
    halfway = _stepped(heat, state, start, middle, halvings - 1)
    return _stepped(heat, halfway, middle, end, halvings - 1)


def _levelled(case: Case, edges: set[str]) -> Case:
    """With those edges at their mean temperature, since following the seasons takes many steps."""
    boundaries = dict(case.boundaries)
    for name in edges & boundaries.keys():
        edge = case.boundary(name)
        schedule = edge.applied_temperature
        if schedule and not np.isnan(schedule.values).any():
            mean, _ = schedule.over(0.0, case.analysis.duration)
            level = {"temperature": Schedule((0.0,), (mean,)), "n_factors": None}
            boundaries[name] = edge.model_copy(update=level)
    return case.model_copy(update={"boundaries": boundaries})


def _switched_off(case: Case, edges: set[str]) -> Case:
    """With every pipe off, and those edges insulated."""
    off = {"temperature": Schedule((0.0,), (OFF,)), "heat_rate": None}
    insulated = {"temperature": None, "heat_flux": None}
    pipes = [each.model_copy(update=off) for each in case.pipes]
    boundaries = {
        name: edge.model_copy(update=insulated) if name in edges else edge
        for name, edge in case.boundaries.items()
    }
    return case.model_copy(update={"pipes": pipes, "boundaries": boundaries})

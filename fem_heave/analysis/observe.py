"""From the solver's state to a snapshot that results can be measured on."""

import numpy as np
from scipy.spatial import KDTree

from fem_heave.analysis.simulation import Simulation, State, Step
from fem_heave.arrays import Array
from fem_heave.mesh.model import NONE
from fem_heave.physics.front import IDENTITY, Front
from fem_heave.physics.ground import Ground, GroundState
from fem_heave.physics.heat import Heat
from fem_heave.physics.water import NO_CORE
from fem_heave.results.snapshot import FrontRecord, GroundSnapshot, Moment, Snapshot


def observe(simulation: Simulation, state: State, step: Step | None = None) -> Snapshot:
    heat, ground = simulation.models(state.stage)
    course = step.course if step else [(state.time, state.heat)]
    moments = [Moment(time, heat.hardened(each), heat.at_nodes(heat.tables.passed, each)) for time, each in course]
    temperature, frozen = _across_pipes(
        heat, heat.temperature(state.heat), heat.at_corners(heat.tables.frozen, state.heat)
    )
    in_ground = None
    if ground and state.ground:
        at_end = Front(ground.grid, ground.stage.soil, moments[-1].hardened, temperature)
        in_ground = _ground(ground, state.ground, at_end, step)
    return Snapshot(
        state.time, heat.stage, temperature, frozen, state.heat.rates, state.heat.totals, float(state.heat.stored),
        moments, heat.groundwater_flux(state.heat), in_ground,
    )  # fmt: skip


def _across_pipes(heat: Heat, temperature: Array, frozen: Array) -> tuple[Array, Array]:
    """Heat is not solved inside a pipe, which shows the values of its wall."""
    stage, grid = heat.stage, heat.stage.grid
    filled = stage.present & ~stage.conducting
    outside = grid.nodes_of(stage.conducting)
    wall, inside = np.flatnonzero(grid.nodes_of(filled) & outside), np.flatnonzero(grid.nodes_of(filled) & ~outside)
    if len(wall):
        nodal = np.zeros(len(grid.points))
        nodal[grid.triangles[stage.soil]] = frozen[stage.soil]
        nearest = wall[KDTree(grid.points[wall]).query(grid.points[inside])[1]]
        temperature[inside], nodal[inside] = temperature[nearest], nodal[nearest]
        frozen[filled] = nodal[grid.triangles[filled]]
    return temperature, frozen


def _ground(ground: Ground, state: GroundState, at_end: Front, step: Step | None) -> GroundSnapshot:
    stage, stress = ground.stage, ground.total_stress(state)
    swept, expanded, along = state.heaved.T
    cores, flows, front = np.full(len(stress), NO_CORE), np.zeros(len(stage.case.drains)), None
    if step and step.heave:
        heave, solution = step.heave
        cores, duration = heave.pores.cores, heave.demand.step
        outflow = -solution.response.thirst * heave.pores.drained
        flows = np.bincount(heave.drain_of + 1, outflow, len(flows) + 1)[1:] / duration
        if len(heave.front):
            front = FrontRecord(
                heave.demand.material, heave.front.areas, heave.advance, solution.openings.total,
                solution.openings.across, solution.trial.stress, solution.trial.suction, duration,
                at_end.mean(at_end.normal_part(stress[at_end.elements].mean(axis=1))),
            )  # fmt: skip
    in_situ = ground.effective_in_situ + ground.pore_in_situ[..., None] * IDENTITY
    return GroundSnapshot(
        displacement=state.displacement,
        pore_pressure=state.pressure * ground.grid.nodes_of(stage.soil & ~state.frozen),
        stress_change=stress,
        in_situ=in_situ * (stage.structure == NONE)[:, None, None],
        frozen=state.frozen,
        yielded=state.yielded * stage.present[:, None],
        heave_ratio=expanded / np.where(swept > 0, swept, np.inf),
        beta=along / np.where(np.abs(expanded) > 1e-6 * swept, expanded, np.inf),
        cores=cores,
        cracked=bool(state.crack @ ground.grid.volumes > 1e-4 * (cores != NO_CORE) @ ground.grid.volumes + 1e-12),
        drain_flows=flows,
        water=state.water,
        front=front,
    )

"""From the solver's state to a snapshot that results can be measured on."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from fem_heave.analysis.simulation import Models, Simulation, State, Step
from fem_heave.arrays import Array
from fem_heave.fem.grid import mean_of_three
from fem_heave.fem.lengthwise.field import Displacement3D, Space
from fem_heave.fem.quadratic import GAUSS
from fem_heave.mesh.stage import Stage
from fem_heave.physics.front import Front
from fem_heave.physics.ground.commit import LEAST_HEAVE_RATIO
from fem_heave.physics.ground.iteration import Solution, falls_short
from fem_heave.physics.ground.model import Ground
from fem_heave.physics.ground.state import GroundState
from fem_heave.physics.ground.step import HeaveStep
from fem_heave.physics.ground.stresses import soil_fields
from fem_heave.physics.heat.model import Heat
from fem_heave.physics.heat.state import HeatState
from fem_heave.physics.heat.view import HeatView
from fem_heave.physics.water import NO_CORE
from fem_heave.results.snapshot import (
    ContactSnapshot,
    FrontRecord,
    GroundSnapshot,
    HeatAccount,
    Shortfall,
    Snapshot,
    WaterAccount,
)


def observe(simulation: Simulation, state: State) -> Snapshot:
    return snapshot_of(simulation.models(state.stage), simulation.space, state)


def snapshot_of(
    models: Models, space: Space | None, state: State, step: Step | None = None
) -> Snapshot:
    """`step` is the one that led to the state."""
    heat, ground = models
    snapshot = _of_heat(heat, state.time, state.heat)
    if step:
        earlier = [_of_heat(heat, each.time, each.state) for each in step.course.steps[:-1]]
        snapshot = replace(snapshot, earlier_heat_steps=earlier, mechanisms=step.mechanisms)
    in_ground = None
    if ground and state.ground:
        in_ground = _of_ground(ground, state.ground, snapshot)
        if space and state.length:
            in_3d = Displacement3D(space, state.length.displacement, state.length.waves)
            in_ground = replace(in_ground, in_3d=in_3d)
        if step and step.heave and step.solution:
            in_ground = _with_step(in_ground, step.heave, step.solution)
    return replace(snapshot, groundwater_flux=heat.groundwater_flux(state.heat), ground=in_ground)


def _of_heat(heat: Heat, time: float, state: HeatState) -> Snapshot:
    snapshot = _on_mesh(heat, time, state)
    if heat.fine.stage is heat.stage:
        return snapshot
    return replace(snapshot, on_heat_mesh=_on_mesh(heat.fine, time, state))


def _on_mesh(view: HeatView, time: float, state: HeatState) -> Snapshot:
    temperature = view.temperature(state)
    frozen_fraction = view.at_corners(view.tables.frozen, state)
    _pipe_insides(view.stage).fill(temperature, frozen_fraction)
    return Snapshot(
        time=time,
        stage=view.stage,
        temperature=temperature,
        frozen_fraction=frozen_fraction,
        hardened=view.beyond_one(view.tables.hardened, state),
        watertight=view.beyond_one(view.tables.watertight, state),
        passed=view.passed(state),
        pipe_rates=state.rates.pipes,
        heat=HeatAccount(**vars(state.totals), supplied=state.supplied, stored=state.stored),
    )


class _PipeInsides:
    """Heat is not solved inside a pipe, which shows the values of its wall."""

    def __init__(self, stage: Stage) -> None:
        grid = stage.grid
        filled = stage.present & ~stage.conducting
        of_pipes, of_ground = grid.nodes_of(filled), grid.nodes_of(stage.conducting)
        wall = np.flatnonzero(of_pipes & of_ground)
        self._inside = np.flatnonzero(of_pipes & ~of_ground) if len(wall) else wall
        _, nearest = KDTree(grid.points[wall]).query(grid.points[self._inside])
        self._nearest_on_wall = wall[nearest]
        self._filled = np.flatnonzero(filled)
        self._round_pipes = np.flatnonzero(stage.soil & of_pipes[grid.triangles].any(axis=1))
        self._triangles = grid.triangles

    def fill(self, temperature: Array, frozen_fraction: Array) -> None:
        at_nodes = np.zeros(len(temperature))
        at_nodes[self._triangles[self._round_pipes]] = frozen_fraction[self._round_pipes]
        for values in (temperature, at_nodes):
            values[self._inside] = values[self._nearest_on_wall]
        frozen_fraction[self._filled] = at_nodes[self._triangles[self._filled]]


_pipe_insides = lru_cache(maxsize=2)(_PipeInsides)


def _of_ground(ground: Ground, state: GroundState, heat: Snapshot) -> GroundSnapshot:
    stage, stress = ground.stage, ground.total_stress(state)
    skeleton, heaved = state.skeleton, state.heaved
    front = Front(stage, heat.hardened.clip(max=1), heat.temperature)
    heave_pressure = np.nan
    if len(front):
        heave_pressure = front.mean(front.normal_part(stress[front.elements].mean(axis=1)))
    has_heaved = np.abs(heaved.expansion) > LEAST_HEAVE_RATIO * heaved.swept
    struts, forces = ground.joints.struts, state.joints.struts.force
    return GroundSnapshot(
        displacement=state.displacement,
        pore_pressure=state.pore_pressure * ground.grid.nodes_of(stage.soil & ~skeleton.frozen),
        pore_in_situ=mean_of_three(ground.pore_in_situ),
        stress_change=stress,
        in_situ=ground.total_in_situ,
        added_unit_weight=ground.added_unit_weight,
        frozen=skeleton.frozen,
        yielded=skeleton.yielded,
        soil_fields=soil_fields(
            ground, skeleton, heat.temperature[ground.grid.triangles] @ GAUSS.T
        ),
        heave_ratio=heaved.expansion / np.where(heaved.swept > 0, heaved.swept, np.inf),
        beta=heaved.expansion_along / np.where(has_heaved, heaved.expansion, np.inf),
        cores=np.full(len(stress), NO_CORE),
        drained=np.zeros(len(ground.grid.points), bool),
        crack=skeleton.core_crack,
        heave_pressure=heave_pressure,
        drain_flows=np.zeros(len(stage.case.drains)),
        water=WaterAccount(**vars(state.water)),
        front=None,
        strut_forces=np.where(struts.in_place, forces, np.nan),
        strut_loads=struts.loads(forces - ground.rest.joints.struts.force),
        contacts=_of_contacts(ground, state),
    )


def _of_contacts(ground: Ground, state: GroundState) -> ContactSnapshot:
    contacts, now = ground.joints.contacts, state.joints.contacts
    middles = contacts.rows, 2
    return ContactSnapshot(
        edges=contacts.faces.edges,
        gap=now.gap[middles],
        slip=(now.slip - ground.rest.joints.contacts.slip)[middles],
        is_broken=np.asarray(now.is_broken[contacts.rows].any(axis=1)),
    )


def _with_step(ground: GroundSnapshot, heave: HeaveStep, solution: Solution) -> GroundSnapshot:
    """Adds what belongs to a step, and not to a moment: cores, flows and the front's advance."""
    trial, residual = solution.trial, solution.residual
    outflow = -trial.response.water_deficit * heave.pores.drained
    # The first entry gathers the nodes that are in no drain.
    by_drain = np.bincount(heave.drain_of + 1, outflow, len(ground.drain_flows) + 1)[1:]
    front = FrontRecord(
        material=heave.laws.material,
        area=heave.front.areas,
        advance=heave.advance,
        opening=trial.unknowns.openings.total,
        across=trial.unknowns.openings.across,
        stress=trial.front_load.stress,
        suction=trial.front_load.suction,
        step=heave.duration,
    )
    shortfall = Shortfall(**vars(residual), is_only_unsettled=bool(residual.is_within_tolerance))
    return replace(
        ground,
        cores=heave.pores.cores,
        drained=heave.pores.drained,
        drain_flows=by_drain / heave.duration,
        front=front if len(heave.front) else None,
        shortfall=shortfall if falls_short(heave, residual) else None,
    )

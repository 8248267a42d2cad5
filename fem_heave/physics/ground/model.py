"""The ground of one stage: its constants element by element, its supports and its loads."""

from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from fem_heave.arrays import NONE, Array, Index, Mask
from fem_heave.case.materials.schema import Soil
from fem_heave.fem.elasticity import nodal_forces
from fem_heave.fem.mixed_system import MixedSystem
from fem_heave.fem.quadratic import GAUSS
from fem_heave.mesh.base import default_base_nodes
from fem_heave.mesh.past import carries_known_load
from fem_heave.mesh.rims import linear_edges
from fem_heave.mesh.stage import Stage
from fem_heave.mesh.supports import freedoms
from fem_heave.physics.ground.contact import possible_faces
from fem_heave.physics.ground.joints import Joints
from fem_heave.physics.ground.loads import pressure_on, standing_loads, unit_weights
from fem_heave.physics.ground.state import GroundState, Ice, JointState, Rest, Skeleton
from fem_heave.physics.in_situ import InSitu
from fem_heave.physics.tensors import IDENTITY, expansion
from fem_heave.soil.linear_table import LinearTable
from fem_heave.soil.models.elastic import Elastic
from fem_heave.soil.models.interface import SoilModel, SoilState

# A change of e^20 spans all soils from gravel to clay. More would overflow a trial step.
_MOST_PERMEABILITY_EXPONENT = 20

Part = TypeVar("Part", Skeleton, Ice)


class Ground:
    def __init__(
        self,
        stage: Stage,
        earlier: "Ground | None" = None,
        rest: Rest | None = None,
        drained: bool = False,
    ) -> None:
        """Without a `rest`, the site starts in its k0 state. `drained` overrides the case's method."""
        case, mesh = stage.case, stage.mesh
        self.stage, self.grid, self.quadratic = stage, mesh.grid, stage.quadratic
        self.coupled = case.analysis.method == "coupled" and not drained
        self.plane_stress = case.analysis.geometry == "plane_stress"
        self.in_situ = InSitu(case, mesh)
        self.joints = Joints(stage, self.in_situ)
        # Contacts come and go with the stages, and change the matrix's pattern.
        is_alike = earlier and earlier.quadratic is self.quadratic
        self._earlier_system: MixedSystem | None = earlier.system if earlier and is_alike else None
        self.weights = self.quadratic.weights * stage.present[:, None]
        self.basis = freedoms(stage)

        materials = case.materials.values()
        self._unfrozen_models = [each.soil_model(False, case.view) for each in materials]
        self._frozen_models = [each.soil_model(True, case.view) for each in materials]
        # A pipe is as stiff as the frozen soil round it ever is, and never yields or creeps.
        self._pipe_models = [
            Elastic(
                LinearTable.constant(each.frozen.greatest_modulus or 0.0),
                each.frozen.poisson or 0.0,
            )
            for each in materials
        ]

        self.rest = rest = rest or self._k0_state()
        stood = stage.structure == rest.structure
        drawdown = rest.pore_pressure[self.grid.triangles] @ GAUSS.T
        self._since_k0 = (
            rest.stress * stood[:, None, None],
            drawdown * (stood & rest.is_porous)[:, None],
        )
        points = self.quadratic.gauss_points
        self._k0 = self.in_situ.at_rest(points, np.arange(len(points)))
        self.preconsolidation = self._k0.preconsolidation
        self.effective_in_situ = self._k0.stress + self._since_k0[0]
        self.pore_in_situ = self.in_situ.pore_pressure(points) + self._since_k0[1]
        self.nodal_pore_in_situ = self.in_situ.pore_pressure(self.grid.points) + rest.pore_pressure

    @cached_property
    def system(self) -> MixedSystem:
        if self._earlier_system:
            return self._earlier_system
        rims = linear_edges(self.stage.case, self.stage.mesh)
        return MixedSystem(
            self.quadratic, rims, self.coupled, self.plane_stress, self.joints.operator
        )

    @cached_property
    def basis_with_base_held(self) -> Array:
        basis = self.basis.copy()
        basis[default_base_nodes(self.stage)] = 0.0
        return basis

    @cached_property
    def yields_round_solid_structure(self) -> bool:
        """Whether a wall, a footing or the like stands in soil that can yield."""
        stage = self.stage
        built = set(stage.structure[stage.present].tolist()) - {NONE}
        return stage.case.has_yielding_soil and not all(map(stage.is_hollow, built))

    @cached_property
    def total_in_situ(self) -> Array:
        """At integration points. A structure has none, unless what it carried is known."""
        stage = self.stage
        stress = self.effective_in_situ + self.pore_in_situ[..., None] * IDENTITY
        stress[stage.bored] = self._since_k0[0][stage.bored]
        known = [carries_known_load(stage, number) for number in range(len(stage.case.structures))]
        return np.asarray(stress * np.array([*known, True])[stage.structure, None, None])

    def soil_models(self, frozen: Mask) -> Iterator[tuple[SoilModel, Index]]:
        """Each model that is in force, with its elements."""
        stage = self.stage
        for models, among in (
            (self._unfrozen_models, stage.conducting & ~frozen),
            (self._frozen_models, stage.conducting & frozen),
            (self._pipe_models, stage.present & ~stage.conducting),
        ):
            for number, model in enumerate(models):
                elements = np.flatnonzero(among & (stage.material == number))
                if len(elements):
                    yield model, elements

    @property
    def is_linear(self) -> bool:
        models = (*self._unfrozen_models, *self._frozen_models)
        return all(model.is_linear for model in models) and not len(self.joints)

    @cached_property
    def field_names(self) -> list[str]:
        """Of what any of the soil models shows, whether or not it is yet in force."""
        names: list[str] = []
        nowhere = np.zeros(0)
        for model in (*self._unfrozen_models, *self._frozen_models):
            history = np.zeros((0, model.history_size))
            names += model.fields(SoilState(np.zeros((0, 4)), history, nowhere, nowhere))
        return sorted(set(names))

    def of_soil(self, constant: Callable[[Soil], float | None]) -> Array:
        """A constant of each element's soil; zero where there is no soil, or the soil has none."""
        values = np.zeros(len(self.stage.case.materials) + 1)
        for number, soil in self.stage.case.soils.items():
            values[number] = constant(soil) or 0.0
        return np.where(self.stage.soil, values[self.stage.material], 0.0)

    @cached_property
    def beta(self) -> Array:
        """For expansion that no law has split. The triaxial law has no β of its own."""
        return self.of_soil(lambda soil: getattr(soil.heave, "beta", 1.0))

    @cached_property
    def thaw_strain(self) -> Array:
        return self.of_soil(lambda soil: soil.heave.thaw_strain)

    def permeability(self, dilation: Array) -> Array:
        """k0·exp(s·Δe), where the void ratio may fall to nothing, or double."""
        void_ratio = self.of_soil(lambda soil: soil.void_ratio)
        change = np.clip((1 + void_ratio) * dilation, -void_ratio, void_ratio) * self.coupled
        exponent = self.of_soil(lambda soil: soil.permeability_slope) * change
        exponent = exponent.clip(-_MOST_PERMEABILITY_EXPONENT, _MOST_PERMEABILITY_EXPONENT)
        return np.asarray(self.of_soil(lambda soil: soil.permeability) * np.exp(exponent))

    def pore_load(self, pressure: Array, frozen: Mask) -> Array:
        """The pore pressure at each integration point that loads the soil."""
        if not self.coupled:
            return np.zeros(self.grid.triangles.shape)
        is_loaded = self.stage.soil & ~frozen
        return np.asarray(pressure[self.grid.triangles] @ GAUSS.T * is_loaded[:, None])

    def total_stress(self, state: GroundState) -> Array:
        pore_load = self.pore_load(state.pore_pressure, state.skeleton.frozen)
        return np.asarray(state.skeleton.stress + pore_load[..., None] * IDENTITY)

    def forces_of(self, stress: Array, pore_load: Array | None = None) -> Array:
        """With which a stress and a pore pressure at the integration points push on the nodes."""
        quadratic = self.quadratic
        pore_load = np.zeros(stress.shape[:2]) if pore_load is None else pore_load
        return nodal_forces(
            quadratic.cells, quadratic.derivatives, self.weights, stress, pore_load, len(self.basis)
        )

    @cached_property
    def construction_loads(self) -> Array:
        """All the forces that the stress of day 0 does not balance in this stage."""
        loads = standing_loads(self.stage, self.in_situ)
        return np.asarray(loads + self.forces_of(*self._since_k0) - self.rest.unbalanced)

    def pressure_loads(self, start: float, end: float) -> Array:
        """Of the pressures on edges, at the end of a step."""
        loads = np.zeros_like(self.quadratic.points)
        for edge in self.stage.edges if end > 0 else ():
            if edge.given.pressure:
                _, pressure = edge.given.pressure.over(start, end)
                loads += pressure_on(self.stage, edge.faces, pressure)
        return loads

    @cached_property
    def added_unit_weight(self) -> Array:
        """Of structures that were built during the run."""
        return np.asarray(unit_weights(self.stage) * self.stage.added)

    def _at_rest(self) -> GroundState:
        return GroundState.at_rest(self.stage, self.rest.history.shape[2], self.rest.joints)

    def _k0_state(self) -> Rest:
        stage, models = self.stage, [*self._unfrozen_models, *self._frozen_models]
        at_points = len(stage.structure), 3
        return Rest(
            structure=stage.structure,
            stress=np.zeros((*at_points, 4)),
            pore_pressure=np.zeros(len(self.grid.points)),
            is_porous=stage.soil,
            history=np.zeros((*at_points, max(model.history_size for model in models))),
            joints=JointState.unloaded(len(stage.case.struts), len(possible_faces(stage))),
            unbalanced=np.zeros_like(self.quadratic.points),
        )

    def initial_state(self, passed: Array, secondary: Array) -> GroundState:
        """Ground that starts frozen has no expansion to give back.

        It does shrink when it thaws, as if it had frozen from above.
        """
        shrinkage = passed * self.thaw_strain
        upward = np.tile([0.0, 1.0], (len(passed), 1))
        strain = expansion(self.beta * shrinkage, (1 - self.beta) / 2 * shrinkage, upward)
        ice = Ice(
            strain=np.repeat(strain[:, None], 3, axis=1),
            water=shrinkage * self.grid.volumes,
            most_passed=passed,
            ever_passed=passed,
            secondary=secondary,
        )
        state = self._at_rest()
        state = replace(state, skeleton=replace(state.skeleton, history=self.rest.history), ice=ice)
        return self.enter(state, self.stage.present & (self.stage.structure == self.rest.structure))

    def enter(self, state: GroundState, kept: Mask) -> GroundState:
        """The state at the start of this stage. Only the `kept` elements are what they were."""
        blank = self._at_rest()
        skeleton = _cleared(state.skeleton, blank.skeleton, ~kept)
        pore_load = self.pore_load(state.pore_pressure, skeleton.frozen)
        contacts = self.joints.contacts
        pore_pressure = self.nodal_pore_in_situ + self.coupled * state.pore_pressure
        water = contacts.water(pore_pressure, skeleton.frozen)
        joints = JointState(
            self.joints.struts.entered(state.joints.struts),
            contacts.entered(state.joints.contacts, water),
        )
        exerted = self.forces_of(skeleton.stress, pore_load) + self.joints.loads(joints)
        deferred = replace(
            state.deferred,
            frozen_volume=state.deferred.frozen_volume * kept,
            sideways_force=state.deferred.sideways_force * kept,
            sideways_volume=state.deferred.sideways_volume * kept,
            construction_forces=exerted + self.construction_loads,
        )
        ice = _cleared(state.ice, blank.ice, ~kept)
        return replace(state, skeleton=skeleton, ice=ice, deferred=deferred, joints=joints)


def _cleared(part: Part, blank: Part, elements: Mask) -> Part:
    arrays = {field.name: getattr(part, field.name).copy() for field in fields(part)}
    for name, values in arrays.items():
        values[elements] = getattr(blank, name)[elements]
    return replace(part, **arrays)

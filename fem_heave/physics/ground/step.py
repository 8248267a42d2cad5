"""One step of heave: from trial openings of the front to loads, and back to the stress on it."""

from dataclasses import dataclass, replace

import numpy as np

from fem_heave.arrays import Array
from fem_heave.fem.grid import mean_of_three
from fem_heave.fem.quadratic import GAUSS
from fem_heave.physics.front import Front
from fem_heave.physics.ground.equations import BiotEquations, Loads, Response
from fem_heave.physics.ground.model import Ground
from fem_heave.physics.ground.state import GroundState
from fem_heave.physics.ground.stresses import SoilResponse
from fem_heave.physics.ground.thaw import change_phase, melt
from fem_heave.physics.intake import FrontLoad, HeaveLaws
from fem_heave.physics.sideways import SidewaysExpansion
from fem_heave.physics.tensors import IDENTITY, IN_PLANE, expansion, trace
from fem_heave.physics.water import NO_CORE, Pores, held_pressures
from fem_heave.soil.heave import heaving_force, intake_ratio
from fem_heave.soil.models.elastic import moduli_of

# In one step the band takes the freezing of no more than this many rows of elements. More than
# that began after mid-step, and has too little band to open.
_MOST_ROWS = 4
# A ripple of the opening, some ten elements long, meets about this share of modulus over size.
_RIPPLE_STIFFNESS = 0.1
# Steady seepage to such a ripple comes from about this many elements away.
_RIPPLE_REACH = 3
# The first guess draws no more water than raises this many times the last step's stresses.
_MOST_STRESS_GUESSED = 5
# Steps grow by less than this. A greater ratio is a new kind of load, which may yield elsewhere.
_MOST_RELAXATION_GUESSED = 1.5


@dataclass(frozen=True)
class Freezing:
    """What the heat did during a step. Fractions are means over each element."""

    start: float
    end: float
    front: Front  # at mid-step
    hardened: Array  # at nodes, at mid-step
    temperature: Array  # at nodes, as the mean over the step
    passed_before: Array
    passed: Array
    secondary: Array  # the share of the water that freezes behind the front which has done so
    coldest: float


@dataclass(frozen=True)
class Openings:
    """The unknowns of a step, besides displacement and pore pressure."""

    total: Array  # ξ·ΔX along the front
    across: Array  # ξ3·ΔX
    crack: Array  # the volume strain by which each sealed core's cracks widen

    def flat(self) -> Array:
        return np.concatenate([self.total, self.across, self.crack])

    def like(self, flat: Array) -> "Openings":
        band = len(self.total)
        return Openings(total=flat[:band], across=flat[band : 2 * band], crack=flat[2 * band :])


class HeaveStep:
    def __init__(
        self, ground: Ground, state: GroundState, freezing: Freezing, unreleased: float
    ) -> None:
        """`unreleased` is the share of the construction's forces that is withheld at its end."""
        self.ground, self.freezing = ground, freezing
        self.front = front = freezing.front
        self.duration = freezing.end - freezing.start
        grid, band = ground.grid, front.elements

        self.held_pressure, self.drain_of = held_pressures(
            ground.stage, ground.nodal_pore_in_situ, (freezing.start + freezing.end) / 2
        )
        self.pores = Pores.of(
            grid,
            elements=ground.stage.soil & ~front.frozen,
            outlets=~np.isnan(self.held_pressure) & (freezing.hardened < 1),
            permeability=ground.permeability(state.skeleton.dilation),
            step=self.duration,
        )
        # With steady seepage no pressure holds meltwater that is shut in, so its soil waits.
        may_settle = self.pores.elements & (ground.coupled | (self.pores.cores == NO_CORE))
        state = change_phase(ground, state, front.frozen)
        state, self.melt = melt(state, freezing.passed, may_settle)
        self.state = state

        temperature = freezing.temperature[grid.triangles] @ GAUSS.T
        soil = SoilResponse(ground, state.skeleton, temperature, self.duration)
        self.takes_new_load = unreleased > 0 or freezing.start <= ground.stage.time
        forces = ground.construction_loads - unreleased * state.deferred.construction_forces
        forces += ground.pressure_loads(freezing.start, freezing.end)
        self.equations = BiotEquations(ground, state, self.pores, soil, forces)

        change = (freezing.passed - freezing.passed_before) * grid.volumes
        frozen_volume = change.clip(0) + state.deferred.frozen_volume * (freezing.passed > 0)
        self.swept = frozen_volume * self._share_swept(frozen_volume)
        self.deferred_volume = frozen_volume - self.swept
        self.advance = front.gather(self.swept)
        self.xi_f = ground.of_soil(lambda soil: soil.xi_f)
        self.standing_eigenstrain = self._standing_eigenstrain()

        deferred = state.deferred
        self.sideways = SidewaysExpansion(
            front,
            front.frozen | ~ground.stage.soil,
            deferred.sideways_force,
            deferred.sideways_volume,
            self.advance,
        )
        poisson = ground.of_soil(lambda soil: soil.frozen.poisson)
        self._frozen_poisson = poisson[band]
        ratios = self._modulus_ratios(temperature)
        self._relative_moduli = moduli_of(ratios, poisson[self.sideways.elements])

        in_situ = ground.effective_in_situ[band].mean(axis=1)
        self._in_situ = (in_situ * front.unit_along).sum(axis=1)
        self.laws = self._laws((trace(in_situ) - self._in_situ) / 2, change)
        self._pressure_before = front.normal_part(ground.total_stress(state)[band].mean(axis=1))
        self._held_at_most = self._most_held()
        self._suction_before = -self._along_front(state.pore_pressure)
        self._stiffness, self._resistance = self._impedance()
        self._last_loads: tuple[Openings, Loads] | None = None

    def hold_base(self) -> None:
        """From this step on, the ground cannot slide on the default base."""
        ground, state = self.ground, replace(self.state, is_base_held=True)
        temperature = self.freezing.temperature[ground.grid.triangles] @ GAUSS.T
        soil = SoilResponse(ground, state.skeleton, temperature, self.duration)
        forces = self.equations.applied_forces
        self.state, self.equations = state, BiotEquations(ground, state, self.pores, soil, forces)

    def _modulus_ratios(self, temperature: Array) -> Array:
        """The modulus behind the band over that of the soil freezing nearby, and at least 1.

        So colder or stiffer soil behind the front takes its force, and softer soil only its strain.
        """
        front, layer, stage = self.front, self.sideways.elements, self.ground.stage
        as_it_freezes = self.ground.of_soil(lambda soil: soil.hardening_modulus)
        at_front = front.spread(as_it_freezes[front.elements])[layer]
        at_front = np.where(front.near[layer], at_front, as_it_freezes[layer])
        modulus = np.zeros(len(layer))
        for number, soil in stage.case.soils.items():
            own = stage.material[layer] == number
            assert soil.frozen.modulus
            modulus[own] = soil.frozen.modulus.at(temperature[layer[own]]).mean(axis=1)
        return np.asarray(np.maximum(modulus / at_front, 1.0))

    def _share_swept(self, frozen_volume: Array) -> Array:
        """What heaves in this step. The rest waits for a front."""
        front, ground = self.front, self.ground
        sizes = np.maximum(ground.grid.sizes[front.elements], ground.stage.mesh.size or 0)
        most_advance = _MOST_ROWS * sizes
        share = most_advance / np.maximum(front.gather(frozen_volume), most_advance)
        return np.where(front.frozen, 1.0, front.spread(share) * front.near)

    def _laws(self, lateral_in_situ: Array, frozen_volume_change: Array) -> HeaveLaws:
        ground, front, band = self.ground, self.front, self.front.elements
        freezing_point = ground.of_soil(lambda soil: soil.freezing_point)[band]
        stated_force = ground.of_soil(
            lambda soil: np.inf if (most := soil.heave.max_heaving_force) is None else most
        )
        is_advancing = front.gather(frozen_volume_change) >= 0
        return HeaveLaws(
            soils=ground.stage.case.soils,
            material=ground.stage.material[band],
            advance=self.advance,
            duration=self.duration,
            lateral_in_situ=lateral_in_situ,
            gradient=front.frozen_side_gradient() * is_advancing,
            heaving_force=heaving_force(freezing_point - self.freezing.coldest, stated_force[band]),
            pore_opening=self.xi_f[band] * self.advance,
        )

    def _standing_eigenstrain(self) -> Array:
        """What no opening changes: thaw, secondary heave, and freezing that no front is near."""
        ground, front, state = self.ground, self.front, self.state
        shut_in = (front.frozen & ~front.near) * self.xi_f * self.swept / ground.grid.volumes
        secondary = (self.freezing.secondary - state.ice.secondary) * front.frozen
        secondary *= ground.of_soil(lambda soil: soil.heave.xi_secondary)
        secondary_beta = ground.of_soil(lambda soil: soil.heave.beta_secondary)
        along = ground.beta * shut_in + secondary_beta * secondary
        strain = expansion(along, (shut_in + secondary - along) / 2, front.directions)
        # Water flows back into the cracks of a core that is no longer sealed.
        refilled = state.skeleton.core_crack * (self.pores.cores == NO_CORE)
        strain -= refilled[:, None] * IN_PLANE
        return np.asarray(strain[:, None] - self.melt.strain)

    def _impedance(self) -> tuple[Array, Array]:
        """Roughly how fast stress and suction rise with the opening."""
        band, pores = self.front.elements, self.pores
        sizes = self.ground.grid.sizes[band]
        modulus, mobility = self.equations.oedometric[band], pores.mobility[band]
        if self.ground.coupled:
            # The water comes from the band, and from the depth √(cv·Δt) that consolidates.
            resistance = modulus / (sizes + np.sqrt(mobility * modulus))
        else:
            drawn = np.bincount(band, self.front.areas, len(pores.elements))
            pressure = pores.steady_pressure(drawn, np.zeros(len(self.held_pressure)))
            resistance = np.maximum(-self._along_front(pressure), _RIPPLE_REACH * sizes / mobility)
        return _RIPPLE_STIFFNESS * modulus / sizes + resistance, resistance

    def _along_front(self, at_nodes: Array) -> Array:
        corners = self.ground.grid.triangles[self.front.elements]
        return self.front.smooth(mean_of_three(at_nodes[corners]))

    def first_guess(self) -> Openings:
        """As the nearest part of the front was, but with no more water than this soil can pass."""
        last, band = self.state.last_step, self.front.elements
        suction = np.nan_to_num(last.suction[band])
        stress_before = self._in_situ + self._pressure_before + self._suction_before
        stress = np.where(np.isnan(last.front_stress[band]), stress_before, last.front_stress[band])
        most_intake = _MOST_STRESS_GUESSED * (np.abs(suction) + np.abs(stress)) / self._resistance
        pore_opening = self.laws.pore_opening
        intake = np.nan_to_num(last.heave_ratio[band]) * self.advance - pore_opening
        opening = pore_opening + np.clip(intake, -most_intake, most_intake)
        load = FrontLoad(opening, stress, suction, self._stiffness, self._resistance)
        return Openings(*self.laws.balance(load), np.zeros(self.pores.core_count))

    def expansion(self, openings: Openings) -> float:
        """The volume by which the ground swells in this step."""
        return float(self.front.areas @ openings.total - self.melt.water.sum())

    def expected_relaxation(self, openings: Openings) -> Array:
        """The stress that yield took off in the last step, in proportion to the swelling."""
        last = self.state.last_step
        ratio = self.expansion(openings) / last.expansion if last.expansion else 0.0
        relaxation = np.clip(ratio, 0, _MOST_RELAXATION_GUESSED) * last.relaxation
        relaxation[self.front.elements] = 0.0
        return np.asarray(relaxation)

    def intake(self, opening: Array) -> Array:
        """Per unit of front area."""
        return np.asarray(intake_ratio(opening, self.laws.pore_opening))

    def _most_held(self) -> Array:
        """The sideways opening at which soil yields or flows as it freezes."""
        ground, band = self.ground, self.front.elements
        confinement = self._in_situ + ground.pore_in_situ[band].mean(axis=1) + self._pressure_before
        strain = np.full(len(band), np.inf)
        for number, soil in ground.stage.case.soils.items():
            own = ground.stage.material[band] == number
            strain[own] = soil.frozen.most_squeeze(soil.hardening_point, confinement[own])
        yields = np.isfinite(strain)
        strain[yields] *= self.advance[yields]
        return strain

    def _held(self, across: Array) -> Array:
        """What stresses the frozen body. The rest flows along the heat flow in the new, thin layer.

        Left to the elements, it would hold a whole row of them at yield, and push too hard.
        """
        return np.asarray(np.minimum(across, self._held_at_most))

    def sideways_force(self, openings: Openings) -> Array:
        return np.asarray(self._held(openings.across) / (1 - self._frozen_poisson))

    def band_strain(self, openings: Openings) -> Array:
        # Sideways expansion that is held back bulges along the heat flow.
        poisson = self._frozen_poisson
        held = self._held(openings.across)
        normal = openings.total - 2 * held + 2 * poisson / (1 - poisson) * held
        return np.asarray(normal[:, None] * self.front.strain_of_opening)

    def loads(self, openings: Openings) -> Loads:
        """An iteration asks for the same ones twice."""
        if self._last_loads is None or self._last_loads[0] is not openings:
            self._last_loads = openings, self._loads(openings)
        _, loads = self._last_loads
        return loads

    def _loads(self, openings: Openings) -> Loads:
        band, layer = self.front.elements, self.sideways.elements
        eigenstrain = self.standing_eigenstrain.copy()
        eigenstrain[band] += self.band_strain(openings)[:, None]
        force = self.sideways_force(openings)
        if force.any() or self.state.deferred.sideways_force.any():
            strain = self.sideways.eigenstrain(
                force, self._relative_moduli, self.ground.plane_stress
            )
            eigenstrain[layer] += strain[:, None]
        if openings.crack.any():
            eigenstrain += (self.pores.in_cores(openings.crack)[:, None] * IN_PLANE)[:, None]
        drawn = -self.melt.water
        drawn[band] += self.intake(openings.total) * self.front.areas
        return Loads(eigenstrain, drawn)

    def front_load(self, opening: Array, response: Response, pore_pressure: Array) -> FrontLoad:
        """The stress and the suction that the laws see."""
        band = self.front.elements
        total_stress = response.soil.stress[band] + response.pore_load[band, :, None] * IDENTITY
        heave_pressure = self.front.normal_part(mean_of_three(total_stress))
        suction = -self._along_front(pore_pressure)
        # The load builds up during the step, so the laws take it halfway. Suction keeps up with
        # the flow, and so does the part of the load that the pore water bears.
        loading = heave_pressure - self._pressure_before
        if self.ground.coupled:
            effective = loading + suction - self._suction_before
            loading = np.clip(effective, np.minimum(loading, 0), np.maximum(loading, 0))
        stress = self._in_situ + heave_pressure + suction - loading / 2

        # Smoothing hides the ground's answer to ripples of the intake, so it is put back. Without
        # it, nothing would decide the ripples where a law is steep.
        intake = opening - self.laws.pore_opening
        ripples = intake - self.front.smooth_within_soil(intake)
        return FrontLoad(
            opening=opening,
            stress=stress + self._stiffness * ripples,
            suction=suction + self._resistance * ripples,
            stiffness=self._stiffness,
            resistance=self._resistance,
        )

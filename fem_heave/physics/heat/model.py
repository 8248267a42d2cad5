"""The heat problem of one stage."""

import numpy as np
from scipy.sparse import coo_array, csr_array

from fem_heave.arrays import Array, Mask, Sparse
from fem_heave.mesh.heat.mesh import HeatMesh
from fem_heave.mesh.stage import Stage
from fem_heave.physics.heat.enthalpy import ThermalTables
from fem_heave.physics.heat.groundwater import Groundwater
from fem_heave.physics.heat.relaxation import HeatEquations
from fem_heave.physics.heat.slots import Slots, Transport, lay_out
from fem_heave.physics.heat.sources import Supply, find_sources, wall_nodes
from fem_heave.physics.heat.state import HeatFlows, HeatState, IntakeHeat
from fem_heave.physics.heat.view import NODE_DECIMALS, HeatView, averaging, shared_volumes
from fem_heave.soil.constants import WATER_LATENT_HEAT

# With less of its ice than this, a node has no lenses to speak of.
_LEAST_ICE = 1e-3
# Water that is pushed out takes its latent heat along, but no more than this share of the soil's:
# the enthalpy must still rise with the temperature.
_MOST_EXPELLED_SHARE = 0.25


class Heat(HeatView):
    """It is solved on the heat's mesh, which `fine` shows. Its own fields are on the ground's."""

    def __init__(self, stage: Stage, heat_mesh: HeatMesh | None = None) -> None:
        """Without a `heat_mesh`, it is solved on the ground's."""
        own = heat_mesh.stage(stage) if heat_mesh else stage
        case, grid, tables = stage.case, own.grid, ThermalTables(stage.case)
        extra_nodes = [grid.points[nodes] for nodes, _ in wall_nodes(own).values()]
        points = np.vstack([grid.points, *extra_nodes])
        levels, temperatures = np.array(sorted(case.initial.temperature)).T
        self.initial_temperature = np.interp(points[:, 1], levels, temperatures)
        self._sources, links = find_sources(own)
        self._groundwater = Groundwater(own) if case.has_groundwater_flow else None

        slots, self._conduction = lay_out(own, links, len(points))
        self.fine = HeatView(own, tables, slots)
        self._conducting_nodes = np.diff(slots.first) > 1
        latent_heats = [getattr(each, "latent_heat", 0.0) for each in case.materials.values()]
        self._latent_heat = np.append(latent_heats, 0.0)[slots.row] * slots.volume

        self._gaps = heat_mesh.gaps if heat_mesh else None
        self._parent = np.arange(len(grid.triangles))
        ground_slots, shared = slots, None
        if heat_mesh and heat_mesh.is_finer:
            self._parent = heat_mesh.subdivision.parent
            ground_slots, _ = lay_out(stage, [], len(stage.grid.points))
            shared = shared_volumes(heat_mesh.subdivision, (stage, ground_slots), (own, slots))
        super().__init__(stage, tables, ground_slots, slots, shared)
        self._distribution = _distribution(len(stage.grid.points), ground_slots, slots, shared)

    @property
    def on_held_edges(self) -> Mask:
        """The nodes of the ground whose temperature an edge prescribes."""
        held = np.zeros(len(self.initial_temperature), bool)
        for source in self._sources:
            if source.group is None and source.holds_nodes:
                held[source.nodes] = True
        return held[: len(self.stage.grid.points)]

    def frozen_in_gaps(self, state: HeatState) -> Array:
        """For each gap between pipes, the frozen share of the place where it closes."""
        if self._gaps is None or not self._gaps.nnz:
            return np.zeros(0)
        return np.asarray(self._gaps @ self.fine.passed(state))

    def initial_state(self) -> HeatState:
        coordinate = self.tables.coordinate(self.initial_temperature)
        return HeatState.at_rest(coordinate, len(self.stage.case.pipes))

    def _passed_at_slots(self, coordinate: Array) -> Array:
        slots = self._solved
        return self.tables.look_up(self.tables.passed, slots.row, coordinate[slots.node])

    def groundwater_flux(self, state: HeatState) -> Array | None:
        """Darcy's flux in each element of the ground, m/s."""
        if not self._groundwater:
            return None
        grid, flow = self.fine.stage.grid, self._groundwater.flow(self.fine.passed(state))
        flux = -flow.permeability[:, None] * grid.gradient(flow.head)
        sums = [np.bincount(self._parent, grid.volumes * each) for each in flux.T]
        return np.asarray(np.column_stack(sums) / self.stage.grid.volumes[:, None])

    def step(
        self, state: HeatState, start: float, end: float, intake: IntakeHeat | None = None
    ) -> HeatState:
        """One backward-Euler step, in which no source is switched on or off."""
        slots, duration, node_count = self._solved, end - start, len(state.coordinate)
        supply = Supply(self._sources, node_count, start, end)
        guess, held = self._extrapolated(state, duration), supply.held
        guess[held] = self.tables.coordinate(supply.held_temperature[held], state.coordinate[held])

        transport, inflow, peclet = self._transport(state)
        inflow_gain = inflow.clip(0) * self.initial_temperature
        own = transport.own.copy()
        own[slots.of_temperature] += supply.loss + inflow.clip(0)
        passed = self._passed_at_slots(state.coordinate)
        lens_heat, unreleased = np.zeros(len(slots.node)), np.zeros(node_count)
        if intake:
            lens_heat = self._lens_heat(state, intake, passed)
            unreleased = self._distribution @ intake.unreleased_rate * self._conducting_nodes
        gain = supply.gain + inflow_gain + unreleased

        free = self._conducting_nodes & ~held
        equations = HeatEquations(
            self.tables, slots, Transport(transport.coupling, own), lens_heat, duration, free
        )
        heat_before = equations.heat(state.coordinate)
        coordinate = equations.solve(heat_before, guess, duration * gain, peclet)

        heat_gained = equations.heat(coordinate) - heat_before
        holding_rates = (heat_gained + equations.outflow(coordinate)) / duration - gain
        temperature = self.tables.temperature_at(coordinate)
        pipes, edges = supply.rates(temperature, holding_rates, len(self.stage.case.pipes))
        now_passed = self._passed_at_slots(coordinate)
        released = slots.total(lens_heat * (now_passed - passed))
        rates = HeatFlows(
            pipes=pipes,
            edges=edges,
            # Water enters at the initial temperature, and leaves at that of the edge.
            groundwater=inflow_gain.sum() + inflow.clip(max=0) @ temperature,
            intake=unreleased.sum() + released.sum() / duration,
        )
        has_ice = slots.total(now_passed) > 0
        return HeatState(
            coordinate=coordinate,
            trend=(coordinate - state.coordinate) / duration,
            lens_heat=(state.lens_heat + released + duration * unreleased) * has_ice,
            rates=rates,
            totals=state.totals.after(rates, duration),
            supplied=state.supplied + duration * pipes.clip(0),
            stored=state.stored + heat_gained.sum() + released.sum(),
        )

    def _transport(self, state: HeatState) -> tuple[Transport, Array, Array]:
        """By conduction and groundwater; and each node's inflow of heat capacity, and Péclet number."""
        inflow, peclet = np.zeros((2, len(state.coordinate)))
        if not self._groundwater:
            return self._conduction, inflow, peclet
        flow = self._groundwater.flow(self.fine.passed(state))
        inflow[: len(flow.inflow)], peclet[: len(flow.inflow)] = flow.inflow, flow.peclet
        entries, slots = coo_array(flow.advection), self._solved
        advection = Transport.of(
            slots, entries.row, slots.of_temperature[entries.col], entries.data
        )
        return self._conduction + advection, inflow, peclet

    def _extrapolated(self, state: HeatState, duration: float) -> Array:
        """The last step's trend carried on, but not into another phase."""
        change, knot = duration * state.trend, self.tables.segments(state.coordinate)
        ahead, behind = state.coordinate + change, state.coordinate - change
        steady = (np.floor(ahead) == knot) & (np.floor(behind) == knot) & self._conducting_nodes
        return np.where(steady, ahead, state.coordinate)

    def _lens_heat(self, state: HeatState, intake: IntakeHeat, passed: Array) -> Array:
        """For each slot: the expected intake's where it freezes, and what is stored where it thaws."""
        slots, stage, soil_share = self._solved, self.fine.stage, self.fine.soil_share
        volumes = (intake.ratio[self._parent, None] * stage.grid.corner_volumes)[stage.conducting]
        drawn = np.bincount(slots.of_corners.ravel(), volumes.ravel(), len(slots.node))
        ice = slots.total(soil_share * passed)
        is_whole = ice.round(NODE_DECIMALS) == 1
        thawing: Mask = is_whole | ((state.trend > 0) & (ice > _LEAST_ICE))
        stored = soil_share * (state.lens_heat / ice.clip(_LEAST_ICE))[slots.node]
        heat = np.where(thawing[slots.node], stored, WATER_LATENT_HEAT * drawn)
        return np.asarray(np.maximum(heat, -_MOST_EXPELLED_SHARE * self._latent_heat))


def _distribution(count: int, ground: Slots, solved: Slots, shared: Sparse | None) -> Sparse:
    """Shares out amounts at the ground's `count` nodes among the heat's, by volume."""
    entries = np.ones(count), (np.arange(count), np.arange(count))
    if shared is not None:
        pairs = coo_array(shared)
        entries = pairs.data, (ground.node[pairs.row], solved.node[pairs.col])
    return csr_array(averaging(csr_array(entries, shape=(count, len(solved.first) - 1))).T)

"""The heat problem of one stage."""

import numpy as np
from scipy.sparse import coo_array

from fem_heave.arrays import Array, Mask
from fem_heave.mesh.stage import Stage
from fem_heave.physics.heat.enthalpy import ThermalTables
from fem_heave.physics.heat.groundwater import Groundwater
from fem_heave.physics.heat.relaxation import HeatEquations
from fem_heave.physics.heat.slots import Transport, lay_out
from fem_heave.physics.heat.sources import Supply, find_sources, wall_nodes
from fem_heave.physics.heat.state import HeatFlows, HeatState, IntakeHeat
from fem_heave.soil.constants import WATER_LATENT_HEAT

# Fractions are rounded to these decimals, so that a whole one is exactly 1.
_NODE_DECIMALS, _ELEMENT_DECIMALS = 9, 12
# With less of its ice than this, a node has no lenses to speak of.
_LEAST_ICE = 1e-3
# Water that is pushed out takes its latent heat along, but no more than this share of the soil's:
# the enthalpy must still rise with the temperature.
_MOST_EXPELLED_SHARE = 0.25


class Heat:
    def __init__(self, stage: Stage) -> None:
        case, grid = stage.case, stage.grid
        self.stage, self.tables = stage, ThermalTables(case)
        self._mesh_nodes = len(grid.points)
        extra_nodes = [grid.points[nodes] for nodes, _ in wall_nodes(stage).values()]
        points = np.vstack([grid.points, *extra_nodes])
        levels, temperatures = np.array(sorted(case.initial.temperature)).T
        self.initial_temperature = np.interp(points[:, 1], levels, temperatures)
        self._sources, links = find_sources(stage)
        self._groundwater = Groundwater(stage) if case.has_groundwater_flow else None

        slots, self._conduction = lay_out(stage, links, len(points))
        self._slots = slots
        self._conducting_nodes = np.diff(slots.first) > 1
        soil_volume = slots.volume * np.isin(slots.row, list(case.soils))
        at_node = slots.total(soil_volume)[slots.node]
        self._soil_share = soil_volume / np.where(at_node > 0, at_node, 1)
        latent_heats = [getattr(each, "latent_heat", 0.0) for each in case.materials.values()]
        self._latent_heat = np.append(latent_heats, 0.0)[slots.row] * soil_volume

    @property
    def on_held_edges(self) -> Mask:
        """The nodes whose temperature an edge prescribes."""
        held = np.zeros(self._mesh_nodes, bool)
        for source in self._sources:
            if source.group is None and source.holds_nodes:
                held[source.nodes] = True
        return held

    def initial_state(self) -> HeatState:
        coordinate = self.tables.coordinate(self.initial_temperature)
        return HeatState.at_rest(coordinate, len(self.stage.case.pipes))

    def temperature(self, state: HeatState) -> Array:
        return self.tables.temperature_at(state.coordinate[: self._mesh_nodes])

    def _at_slots(self, table: Array, coordinate: Array) -> Array:
        return self.tables.look_up(table, self._slots.row, coordinate[self._slots.node])

    def at_corners(self, table: Array, state: HeatState) -> Array:
        """One of the tables' fractions at each element's corners, in that element's material."""
        values = np.zeros(self.stage.grid.triangles.shape)
        at_slots = self._at_slots(table, state.coordinate).clip(0, 1)
        values[self.stage.conducting] = at_slots[self._slots.of_corners]
        return values

    def in_elements(self, table: Array, state: HeatState) -> Array:
        """The same, as each element's mean."""
        grid = self.stage.grid
        volumes = np.einsum("ea,ea->e", self.at_corners(table, state), grid.corner_volumes)
        return np.asarray(volumes / grid.volumes).round(_ELEMENT_DECIMALS)

    def at_nodes(self, table: Array, state: HeatState) -> Array:
        """The same, over the soils that meet at each node."""
        shares = self._soil_share * self._at_slots(table, state.coordinate).clip(0, 1)
        return self._slots.total(shares)[: self._mesh_nodes].round(_NODE_DECIMALS)

    def hardened(self, state: HeatState) -> Array:
        """From 0 to 1 at each node, as it becomes frozen ground."""
        return self.at_nodes(self.tables.hardened, state)

    def hardened_beyond(self, state: HeatState) -> Array:
        """The same, but going on above 1, so that it can be interpolated in time."""
        hardened = self.hardened(state)
        uncut = self._slots.total(
            self._soil_share * self._at_slots(self.tables.hardened, state.coordinate)
        )
        return np.where(hardened == 1, uncut[: self._mesh_nodes].clip(min=1), hardened)

    def passed(self, state: HeatState) -> Array:
        """The share of the soil at each node that the front has passed."""
        return self.at_nodes(self.tables.passed, state)

    def groundwater_flux(self, state: HeatState) -> Array | None:
        """Darcy's flux in each element, m/s."""
        if not self._groundwater:
            return None
        flow = self._groundwater.flow(self.hardened(state))
        return np.asarray(-flow.permeability[:, None] * self.stage.grid.gradient(flow.head))

    def step(
        self, state: HeatState, start: float, end: float, intake: IntakeHeat | None = None
    ) -> HeatState:
        """One backward-Euler step, in which no source is switched on or off."""
        slots, duration, node_count = self._slots, end - start, len(state.coordinate)
        supply = Supply(self._sources, node_count, start, end)
        guess, held = self._extrapolated(state, duration), supply.held
        guess[held] = self.tables.coordinate(supply.held_temperature[held], state.coordinate[held])

        transport, inflow = self._transport(state)
        inflow_gain = inflow.clip(0) * self.initial_temperature
        own = transport.own.copy()
        own[slots.of_temperature] += supply.loss + inflow.clip(0)
        passed = self._at_slots(self.tables.passed, state.coordinate)
        lens_heat, unreleased = np.zeros(len(slots.node)), np.zeros(node_count)
        if intake:
            lens_heat = self._lens_heat(state, intake, passed)
            unreleased[: self._mesh_nodes] = intake.unreleased_rate
            unreleased *= self._conducting_nodes
        gain = supply.gain + inflow_gain + unreleased

        free = self._conducting_nodes & ~held
        equations = HeatEquations(
            self.tables, slots, Transport(transport.coupling, own), lens_heat, duration, free
        )
        heat_before = equations.heat(state.coordinate)
        coordinate = equations.solve(
            heat_before, guess, duration * gain, flowing=bool(inflow.any())
        )

        heat_gained = equations.heat(coordinate) - heat_before
        holding_rates = (heat_gained + equations.outflow(coordinate)) / duration - gain
        temperature = self.tables.temperature_at(coordinate)
        pipes, edges = supply.rates(temperature, holding_rates, len(self.stage.case.pipes))
        now_passed = self._at_slots(self.tables.passed, coordinate)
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
            stored=state.stored + heat_gained.sum() + released.sum(),
        )

    def _transport(self, state: HeatState) -> tuple[Transport, Array]:
        """By conduction and groundwater; and the heat capacity that flows in at each node."""
        inflow = np.zeros(len(state.coordinate))
        if not self._groundwater:
            return self._conduction, inflow
        flow = self._groundwater.flow(self.hardened(state))
        inflow[: self._mesh_nodes] = flow.inflow
        entries, slots = coo_array(flow.advection), self._slots
        advection = Transport.of(
            slots, entries.row, slots.of_temperature[entries.col], entries.data
        )
        return self._conduction + advection, inflow

    def _extrapolated(self, state: HeatState, duration: float) -> Array:
        """The last step's trend carried on, but not into another phase."""
        change, knot = duration * state.trend, self.tables.segments(state.coordinate)
        ahead, behind = state.coordinate + change, state.coordinate - change
        steady = (np.floor(ahead) == knot) & (np.floor(behind) == knot) & self._conducting_nodes
        return np.where(steady, ahead, state.coordinate)

    def _lens_heat(self, state: HeatState, intake: IntakeHeat, passed: Array) -> Array:
        """For each slot: the expected intake's where it freezes, and what is stored where it thaws."""
        slots, conducting = self._slots, self.stage.conducting
        volumes = intake.ratio[conducting, None] * self.stage.grid.corner_volumes[conducting]
        drawn = np.bincount(slots.of_corners.ravel(), volumes.ravel(), len(slots.node))
        ice = slots.total(self._soil_share * passed)
        is_whole = ice.round(_NODE_DECIMALS) == 1
        thawing: Mask = is_whole | ((state.trend > 0) & (ice > _LEAST_ICE))
        stored = self._soil_share * (state.lens_heat / ice.clip(_LEAST_ICE))[slots.node]
        heat = np.where(thawing[slots.node], stored, WATER_LATENT_HEAT * drawn)
        return np.asarray(np.maximum(heat, -_MOST_EXPELLED_SHARE * self._latent_heat))

"""Solves one backward-Euler step of the lumped enthalpy equations.

Each node's equation rises with its own coordinate and falls with its neighbours', so solving the
nodes one at a time converges whatever the step (Elliott and Ockendon, 1982). Newton steps remove
the smooth error that such sweeps are slow on.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array

from fem_heave.arrays import Array, Index, Mask
from fem_heave.fem.jit import kernel
from fem_heave.fem.solver import SingularError, factorise_part
from fem_heave.physics import StepFailure
from fem_heave.physics.heat.enthalpy import ThermalTables
from fem_heave.physics.heat.slots import Slots, Transport

# The heat left unbalanced, as a share of the heat that the step moves.
_TOLERANCE = 2e-5
# K. Heat that would change the nodes by less than this is rounding.
_NOISE = 1e-8
# Times the root of the count of nodes: the sweeps before the first Newton step, and between later
# ones. Sweeps converge in about that many, and a factorisation costs as much as several hundred.
_FIRST_SWEEPS, _LATER_SWEEPS = 6.0, 1.5
_MOST_NEWTON_STEPS = 40
# The best factor of over-relaxation nears 2, where a change of phase makes it cycle. It is dropped
# after so many Newton steps.
_MOST_OVER_RELAXATION = 1.9
_OVER_RELAXED_ROUNDS = 4
_LEAST_RISE = 1e-200  # keeps the division at a node without heat capacity finite


@dataclass(frozen=True)
class HeatEquations:
    """heat(coordinate) + outflow(coordinate) = the heat before, and what is supplied."""

    tables: ThermalTables
    slots: Slots
    transport: Transport
    lens_heat: Array  # that each slot releases, beyond its pore water's, as the front passes it
    duration: float
    free: Mask

    def heat(self, coordinate: Array) -> Array:
        tables, slots = self.tables, self.slots
        at_slots = coordinate[slots.node]
        enthalpy = slots.volume * tables.look_up(tables.enthalpy, slots.row, at_slots)
        passed = tables.look_up(tables.passed, slots.row, at_slots)
        return slots.total(enthalpy - self.lens_heat * passed)

    def outflow(self, coordinate: Array) -> Array:
        tables, slots, transport = self.tables, self.slots, self.transport
        potential = tables.look_up(tables.potential, slots.row, coordinate[slots.node])
        rate = slots.total(transport.own * potential) + transport.coupling @ potential
        return np.asarray(self.duration * rate)

    def solve(self, heat_before: Array, guess: Array, supplied: Array, peclet: Array) -> Array:
        """The coordinates after the step. `peclet` is each node's advection over its conduction."""
        tables, slots, coupling = self.tables, self.slots, self.transport.coupling
        coordinate, own = guess.copy(), self.duration * self.transport.own
        noise = _NOISE * slots.total(np.abs(own))[self.free].sum()
        wanted = heat_before + supplied
        # Young's best factor for central differences. Above it, advection makes the sweeps diverge.
        most_factors = (2 / (1 + peclet)).clip(1, _MOST_OVER_RELAXATION)
        for newton_steps in range(_MOST_NEWTON_STEPS):
            if newton_steps == _OVER_RELAXED_ROUNDS:
                most_factors = np.ones(len(peclet))
            start = coordinate.copy()
            balanced = _sweep(
                coordinate, np.flatnonzero(self.free).astype(np.uint32), heat_before, wanted, noise,
                int((_LATER_SWEEPS if newton_steps else _FIRST_SWEEPS) * np.sqrt(len(guess))),
                most_factors,
                slots.first.astype(np.uint32), slots.row, slots.volume, self.lens_heat, own,
                coupling.indptr.astype(np.uint32), coupling.indices.astype(np.uint32),
                self.duration * coupling.data,
                tables.enthalpy, tables.passed, tables.potential,
            )  # fmt: skip
            if balanced:
                return coordinate
            if peclet.any() and not self._error(coordinate, wanted) < self._error(start, wanted):
                coordinate, most_factors = start, np.ones(len(peclet))
            coordinate = self._newton_step(coordinate, wanted)
        raise StepFailure(
            "the temperatures did not converge. "
            "Look for extreme constants or badly shaped elements."
        )

    def _error(self, coordinate: Array, wanted: Array) -> float:
        """NaN or infinite after sweeps that have diverged."""
        with np.errstate(all="ignore"):
            unbalanced = wanted - self.heat(coordinate) - self.outflow(coordinate)
            return float(np.abs(unbalanced[self.free]).sum())

    def _newton_step(self, coordinate: Array, wanted: Array) -> Array:
        """Stops each node at a change of phase, where its slope no longer holds."""
        tables, slots = self.tables, self.slots
        at_slots = coordinate[slots.node]
        potential = tables.slope(tables.potential, slots.row, at_slots)
        own = slots.volume * tables.slope(tables.enthalpy, slots.row, at_slots)
        own -= self.lens_heat * tables.slope(tables.passed, slots.row, at_slots)
        own += self.duration * self.transport.own * potential
        shape = len(at_slots), len(coordinate)
        by_node = csr_array((potential, slots.node, np.arange(len(at_slots) + 1)), shape=shape)
        jacobian = self.duration * self.transport.coupling @ by_node + diags_array(slots.total(own))
        unbalanced = wanted - self.heat(coordinate) - self.outflow(coordinate)
        try:
            change = factorise_part(jacobian, self.free)(unbalanced)
        except SingularError:
            return coordinate
        knot = tables.segments(coordinate)
        low = np.where(knot > 0, knot, -np.inf)
        high = np.where(knot < tables.last_segment, knot + 1, np.inf)
        return np.asarray(np.clip(coordinate + change, low, high))


@kernel
def _sweep(
    coordinate: Array, free: Index, heat_before: Array, heat_wanted: Array, noise: float,
    sweeps: int, most_factors: Array,
    first: Index, row: Index, volume: Array, lens_heat: Array, own: Array,
    starts: Index, columns: Index, coupling: Array,
    enthalpy: Array, passed: Array, potential: Array,
) -> bool:  # fmt: skip
    """Nonlinear over-relaxation of `coordinate`, in place. Says whether the heat is balanced.

    Within its present segment of the tables, a node's side of the equation is low + rise·share.
    A rise of zero marks a node whose segment is new.
    """
    nodes, last = len(coordinate), enthalpy.shape[1] - 2
    knot = np.empty(nodes, np.int64)
    low, rise, factor = np.zeros(nodes), np.zeros(nodes), np.zeros(nodes)
    # Each slot's potential, and its line within the segment.
    values, lowest, slope = np.empty(len(row)), np.empty(len(row)), np.empty(len(row))
    for node in range(nodes):
        knot[node] = k = min(max(int(coordinate[node]), 0), last)
        for slot in range(first[node], first[node + 1]):
            lowest[slot] = potential[row[slot], k]
            slope[slot] = potential[row[slot], k + 1] - lowest[slot]
            values[slot] = lowest[slot] + (coordinate[node] - k) * slope[slot]

    for _ in range(sweeps):
        unbalanced = moved = 0.0
        for node in free:
            wanted = heat_wanted[node]
            for entry in range(starts[node], starts[node + 1]):
                wanted -= coupling[entry] * values[columns[entry]]
            k, heading = knot[node], 0
            while True:
                if rise[node] == 0.0:
                    low[node] = conducted = stored = 0.0
                    for slot in range(first[node], first[node + 1]):
                        m = row[slot]
                        lowest[slot] = potential[m, k]
                        slope[slot] = potential[m, k + 1] - potential[m, k]
                        low[node] += volume[slot] * enthalpy[m, k] + own[slot] * lowest[slot]
                        low[node] -= lens_heat[slot] * passed[m, k]
                        conducted += own[slot] * slope[slot]
                        stored += volume[slot] * (enthalpy[m, k + 1] - enthalpy[m, k])
                        stored -= lens_heat[slot] * (passed[m, k + 1] - passed[m, k])
                    rise[node] = max(stored + conducted, _LEAST_RISE)
                    # The best factor for a mesh on which every node is like this one.
                    damping = np.sqrt(max(1 - (conducted / rise[node]) ** 2, 0.0))
                    factor[node] = min(2 / (1 + damping), most_factors[node])
                share = (wanted - low[node]) / rise[node]
                if heading == 0:
                    unbalanced += abs(share - (coordinate[node] - k)) * rise[node]
                if share < 0 and k > 0 and heading <= 0:
                    k, heading, rise[node] = k - 1, -1, 0.0
                elif share > 1 and k < last and heading >= 0:
                    k, heading, rise[node] = k + 1, 1, 0.0
                else:
                    break
            if heading == 0:
                share += (factor[node] - 1) * (share - (coordinate[node] - k))
            if k > 0:
                share = max(share, 0.0)
            if k < last:
                share = min(share, 1.0)
            knot[node], coordinate[node] = k, k + share
            gained = low[node] + rise[node] * share - heat_before[node]
            for slot in range(first[node], first[node + 1]):
                values[slot] = lowest[slot] + share * slope[slot]
                gained -= own[slot] * values[slot]
            moved += abs(gained)
        if unbalanced <= _TOLERANCE * moved + noise:
            return True
    return False

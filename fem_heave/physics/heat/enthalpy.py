"""Every material's thermal state as a piecewise linear function of one coordinate.

The coordinate counts along a list of knots that all materials share. Temperature stands still
between two knots where a sharp front freezes, so the coordinate tells apart what it cannot.
"""

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.case import Case
from fem_heave.case.materials.schema import Soil
from fem_heave.fem.jit import kernel
from fem_heave.soil.freezing import DEEP_FROZEN, FROZEN_SHARE

# °C. The tables reach beyond any temperature that a case may give.
_COLDEST, _HOTTEST = -300.0, 2000.0
# K. The two knots of a sharp front are looked up this far to either side of it.
_NUDGE = 1e-10
# Fractions are rounded to undo that, and the final one is taken as at least this.
_DECIMALS = 7
_LEAST_FINAL_FRACTION = 1e-6
# Of a node's soil. Water passes between two sharp fronts until all of it is frozen; a share just
# short of that can be interpolated in time.
_SEALING_SHARE = 0.95


class ThermalTables:
    """Each has a row for each material, and a column for each knot.

    A last row holds no heat, and its potential is the temperature.
    """

    def __init__(self, case: Case) -> None:
        curves = {}
        for number, soil in case.soils.items():
            cooling, fractions = soil.curve
            curves[number] = soil.freezing_point - cooling, fractions
        levels = [temperatures for temperatures, _ in curves.values()]
        knots = np.unique(np.concatenate([[_COLDEST, 0, _HOTTEST], *levels]))
        sharp_fronts = np.concatenate([[], *(each[1:][np.diff(each) == 0] for each in levels)])
        self.temperature = np.sort(np.append(knots, np.unique(sharp_fronts)))

        shape = len(case.materials) + 1, len(self.temperature)
        self.enthalpy, self.potential = np.zeros(shape), np.zeros(shape)
        self.frozen = np.zeros(shape)  # the share of the water that is ice
        self.hardened = np.zeros(shape)  # of the way to being frozen ground; it goes on above 1
        self.passed = np.zeros(shape)  # of the primary heave that is done
        self.secondary = np.zeros(shape)  # likewise
        self.watertight = np.zeros(shape)  # of the way to stopping water; it goes on above 1
        self.potential[-1] = self.temperature
        for row, material in enumerate(case.materials.values()):
            if isinstance(material, Soil):
                self._set_fractions(row, material, *curves[row])
                self.enthalpy[row] = -material.latent_heat * self.frozen[row]
            unfrozen, frozen, share = material.unfrozen, material.frozen, self.frozen[row]
            capacity = unfrozen.capacity + share * (frozen.capacity - unfrozen.capacity)
            conductivity = unfrozen.conductivity + share * (
                frozen.conductivity - unfrozen.conductivity
            )
            self.enthalpy[row] += self._integral(capacity)
            # The Kirchhoff potential ∫k dT makes conduction linear within a material.
            self.potential[row] = self._integral(conductivity)

    def _set_fractions(self, row: int, soil: Soil, temperatures: Array, fractions: Array) -> None:
        warming = temperatures[::-1], fractions[::-1]
        on_cold_side = np.append(np.diff(self.temperature) == 0, False)
        nudged = self.temperature + np.where(on_cold_side, -_NUDGE, _NUDGE)
        self.frozen[row] = np.interp(nudged, *warming).round(_DECIMALS)
        final = max(np.interp(soil.freezing_point - DEEP_FROZEN, *warming), _LEAST_FINAL_FRACTION)
        share = self.frozen[row] / final
        self.hardened[row] = share / FROZEN_SHARE
        self.passed[row] = (self.hardened if soil.freezing_curve else self.frozen)[row].clip(max=1)
        sealing = self.hardened[row] if soil.freezing_curve else self.frozen[row] / _SEALING_SHARE
        self.watertight[row] = sealing
        self.secondary[row] = ((share - FROZEN_SHARE) / (1 - FROZEN_SHARE)).clip(0, 1)

    def _integral(self, values: Array) -> Array:
        """Over temperature, from 0 °C."""
        sums = np.append(0, np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(self.temperature)))
        return np.asarray(sums - sums[np.searchsorted(self.temperature, 0.0)])

    @property
    def last_segment(self) -> int:
        return len(self.temperature) - 2

    def segments(self, coordinate: Array) -> Index:
        return np.asarray(coordinate.astype(np.int64).clip(0, self.last_segment))

    def look_up(self, table: Array, rows: Index, coordinate: Array) -> Array:
        return _interpolate(table, rows, coordinate)

    def temperature_at(self, coordinate: Array) -> Array:
        return self.look_up(self.potential, np.full(len(coordinate), -1), coordinate)

    def slope(self, table: Array, rows: Index, coordinate: Array) -> Array:
        knot = self.segments(coordinate)
        return np.asarray(table[rows, knot + 1] - table[rows, knot])

    def coordinate(self, temperature: Array, near: Array | float = np.inf) -> Array:
        """Exactly at a freezing point, the coordinate nearest to `near`: by default, unfrozen."""
        knots = self.temperature
        first = np.searchsorted(knots, temperature, "left")
        last = np.searchsorted(knots, temperature, "right") - 1
        between = last + (temperature - knots[last]) / (knots[last + 1] - knots[last])
        return np.where(first < last, np.clip(near, first, last), between)


@kernel
def _interpolate(table: Array, rows: Index, coordinate: Array) -> Array:
    values = np.empty(len(coordinate))
    for i in range(len(coordinate)):
        knot = min(max(int(coordinate[i]), 0), table.shape[1] - 2)
        low, high = table[rows[i], knot], table[rows[i], knot + 1]
        values[i] = low + (coordinate[i] - knot) * (high - low)
    return values

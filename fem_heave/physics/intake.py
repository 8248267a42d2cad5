"""How much the front opens: the heave laws, within their limits, against the ground's response."""

from dataclasses import dataclass, replace

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.case.materials.heave import FrontConditions
from fem_heave.case.materials.schema import Soil
from fem_heave.fem.jit import kernel
from fem_heave.soil.constants import STRESS_FLOOR

# The stress is bracketed to within this, in Pa, and a straight line does the rest.
_STRESS_BRACKET = 100.0
# Each cut is into so many parts: a front has so few points that seven tries take as long as two.
_PARTS = 8
_INNER_SHARES = np.arange(1, _PARTS)[:, None] / _PARTS
# There are at least so many cuts, and no more than a float has digits for.
_FEWEST_CUTS, _MOST_CUTS = 2, 17
# Of the opening, the part each way across the heat flow when β is 0 or 2.
_MOST_SHARE_ACROSS = 0.5


@dataclass(frozen=True)
class FrontLoad:
    """What the ground did when the front opened so far, and roughly how that changes with it."""

    opening: Array
    stress: Array  # σ
    suction: Array  # σw
    stiffness: Array  # the rise of the stress with the opening
    resistance: Array  # the part of that which is suction

    def at(self, opening: Array) -> tuple[Array, Array]:
        """The stress and the suction at another opening."""
        further = opening - self.opening
        return self.stress + self.stiffness * further, self.suction + self.resistance * further

    def with_pore_pressure(self, rise: Array) -> "FrontLoad":
        return replace(self, stress=self.stress - rise, suction=self.suction - rise)

    def __getitem__(self, points: Index) -> "FrontLoad":
        return FrontLoad(**{name: values[points] for name, values in vars(self).items()})


@dataclass(frozen=True)
class HeaveLaws:
    """Along the front, for one step. An opening is a volume per unit of front area: ξ·ΔX."""

    soils: dict[int, Soil]
    material: Index
    advance: Array
    duration: float
    lateral_in_situ: Array  # effective stress across the heat flow
    gradient: Array  # of temperature, on the frozen side
    heaving_force: Array
    pore_opening: Array  # ξf·ΔX

    def balance(self, load: FrontLoad) -> tuple[Array, Array]:
        """The opening at which each point's law meets its load, and its part each way across."""
        opening, across = np.zeros((2, len(self.advance)))
        for number, soil in self.soils.items():
            points = np.flatnonzero(self.material == number)
            if len(points):
                opening[points], across[points] = _Law(self, soil, points).balance(load[points])
        return opening, across


class _Law:
    """Of one soil, at its own points."""

    def __init__(self, laws: HeaveLaws, soil: Soil, points: Index) -> None:
        self._soil, self._duration = soil, laws.duration
        self._advance, self._gradient = laws.advance[points], laws.gradient[points]
        self._lateral_in_situ = laws.lateral_in_situ[points]
        self._heaving_force = laws.heaving_force[points]
        self._pore_opening = laws.pore_opening[points]

    def balance(self, load: FrontLoad) -> tuple[Array, Array]:
        opening = self._opening(load)
        # What a limit adds or takes off is shared out as the rest is.
        unlimited, across = self._unlimited(*load.at(opening))
        beta = getattr(self._soil.heave, "beta", None)
        if beta is None:
            share = across / np.where(unlimited == 0, np.inf, unlimited)
            share = share.clip(-_MOST_SHARE_ACROSS, _MOST_SHARE_ACROSS)
        else:
            share = (1 - beta) / 2
        return opening, across + share * (opening - unlimited)

    def _opening(self, load: FrontLoad) -> Array:
        """By cutting a bracket down, which also finds the answer where a limit makes the law jump."""

        def shortfall(opening: Array) -> Array:
            return self._within_limits(*load.at(opening)) - opening

        near, far = load.opening.copy(), self._within_limits(load.stress, load.suction)
        at_near, at_far = far - near, shortfall(far)
        if not at_far.any():
            return far
        stress_span = np.fmax.reduce(load.stiffness * np.abs(at_near), initial=0)
        cuts = np.ceil(np.log(stress_span / _STRESS_BRACKET + 1) / np.log(_PARTS))
        for _ in range(int(min(max(cuts, _FEWEST_CUTS), _MOST_CUTS))):
            inner = near + _INNER_SHARES * (far - near)
            _narrow(near, at_near, far, at_far, inner, shortfall(inner))
        # A law that rises with the stress has no root in the bracket, and takes its far end.
        fall = np.where(at_near * at_far < 0, at_far - at_near, np.inf)
        return np.asarray(far - at_far * (far - near) / fall)

    def _unlimited(self, stress: Array, suction: Array) -> tuple[Array, Array]:
        front = FrontConditions(
            stress=np.maximum(stress, STRESS_FLOOR),
            lateral=np.maximum(self._lateral_in_situ + suction, STRESS_FLOOR),
            suction=suction,
            advance=self._advance,
            gradient=self._gradient,
            step=self._duration,
            xi_f=self._soil.xi_f,
        )
        along, across = self._soil.heave.openings(front)
        return along + 2 * across, across

    def _within_limits(self, stress: Array, suction: Array) -> Array:
        """No expulsion below the floor of stress, nor intake against more than the ice can push."""
        opening, _ = self._unlimited(stress, suction)
        least = np.where(stress <= STRESS_FLOOR, self._pore_opening, -np.inf)
        most = np.where(stress >= self._heaving_force, self._pore_opening, np.inf)
        return np.minimum(np.maximum(opening, least), most)


@kernel
def _narrow(
    near: Array, at_near: Array, far: Array, at_far: Array, inner: Array, at_inner: Array
) -> None:
    """Makes each bracket the first of its parts in which the sign changes."""
    for point in range(len(near)):
        for cut in range(len(inner)):
            if not at_inner[cut, point] * at_near[point] > 0:
                far[point], at_far[point] = inner[cut, point], at_inner[cut, point]
                break
            near[point], at_near[point] = inner[cut, point], at_inner[cut, point]

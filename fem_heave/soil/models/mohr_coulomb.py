"""Elastic, perfectly plastic Mohr–Coulomb soil, with a tension cut-off whose cracks close.

With σ1 ≥ σ2 ≥ σ3 the yield surface is three planes of shear and three of tension. The return to
any set of them is linear in the trial stress (Clausen, Damkilde and Andersen, 2006). The kernel
takes the first set whose result is admissible.

Strain on the tension planes is a crack, and is the model's history. Each trial stress starts with
the cracks pulled shut, so they open again only as far as they must: soil takes no compression
across a crack until it has closed.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.fem.jit import kernel
from fem_heave.soil.linear_table import LinearTable
from fem_heave.soil.models.elastic import Elastic, elastic_trial, zz_strain
from fem_heave.soil.models.interface import INTACT, SHEAR, TENSION, Moduli, SoilState, StressUpdate

# Planes 0 to 2 are of shear, and the rest of tension. Planes 0 and 3 are always the first to yield.
_FIRST_TENSION_PLANE = 3
_FACES_AND_EDGES = [(3,), (0,), (3, 4), (0, 3), (0, 1), (0, 2)]
# Where planes of both kinds meet, either may explain a strain. A crack is taken first.
_CORNERS = sorted(
    combinations(range(6), 3),
    key=lambda planes: sum(each < _FIRST_TENSION_PLANE for each in planes),
)
# Where only the section counts, the stress out of it has the middle rank, whatever its size.
_OUT_OF_SECTION_PLANES = [1, 2, 4]
_IN_SECTION = [(3,), (0,), (3, 5), (0, 3)]
_NO_PLANE = -1
# Planes whose normals, or flows, span a smaller volume than this do not meet in a corner.
_PARALLEL = 1e-9
# As a share of the stress: what rounding may leave beyond a plane.
_ROUNDING = 1e-10
# Pa. It keeps the share finite in cohesionless soil under no stress.
_LEAST_STRENGTH = 1.0


@dataclass(frozen=True)
class MohrCoulomb:
    """Angles are in degrees, and tables against temperature.

    With `in_section_only`, the stress out of the section plays no part in yield. Plane stress
    stands for ground that can spread lengthwise, not for a sheet that could fail out of its plane.
    """

    elastic: Elastic
    cohesion: LinearTable
    friction_angle: float
    dilation_angle: float
    tensile_strength: LinearTable
    in_section_only: bool = False

    history_size = 4
    is_linear = False

    def elastic_moduli(self, state: SoilState) -> Moduli:
        return self.elastic.elastic_moduli(state)

    def update(self, state: SoilState, strain: Array, duration: float) -> StressUpdate:
        moduli = self.elastic_moduli(state)
        trial = elastic_trial(state.stress, strain - state.history, *moduli)
        return self._return(trial, moduli, state.temperature)

    def in_plane_stress(self, state: SoilState, strain: Array, zz_stress: Array) -> StressUpdate:
        """No plastic strain leaves the section, so the return is the usual one with a lower λ."""
        assert self.in_section_only
        moduli = self.elastic_moduli(state)
        lam, shear = moduli.lam, moduli.shear
        closed = strain - state.history
        closed[:, 2] = zz_strain(closed, zz_stress - state.stress[:, 2], moduli)
        trial = elastic_trial(state.stress, closed, *moduli)

        condensed_bulk = 2 * lam * shear / (lam + 2 * shear) + 2 / 3 * shear
        update = self._return(trial, Moduli(condensed_bulk, shear), state.temperature)
        stress = update.stress
        stress[:, 2] = zz_stress
        # Poisson's effect of the stress that yield took off: ν/E = λ/(6·G·K).
        relief = trial[:, 0] + trial[:, 1] - stress[:, 0] - stress[:, 1]
        strain[:, 2] = closed[:, 2] + lam / (6 * shear * moduli.bulk) * relief
        return update

    def with_creep(self, state: SoilState, strain: Array, compliance: Array) -> StressUpdate:
        trial = self.elastic.with_creep(state, strain - state.history, compliance)
        assert trial.tangent
        update = self._return(trial.stress, trial.tangent, state.temperature)
        return replace(update, tangent=trial.tangent)

    def reduced(self, factor: float) -> "MohrCoulomb":
        friction_angle = float(
            np.degrees(np.arctan(np.tan(np.radians(self.friction_angle)) / factor))
        )
        return replace(
            self,
            cohesion=self.cohesion.scaled(1 / factor),
            friction_angle=friction_angle,
            dilation_angle=min(self.dilation_angle, friction_angle),
            tensile_strength=self.tensile_strength.scaled(1 / factor),
        )

    def for_undrained_shear(self) -> "MohrCoulomb":
        """Dilation at constant volume would raise the effective stress, and the strength, without end."""
        return replace(self, dilation_angle=0.0)

    def _return(self, trial: Array, moduli: Moduli, temperature: Array) -> StressUpdate:
        strengths = self._strengths(temperature)
        return StressUpdate(
            *_return_all(trial, *moduli, *strengths, *self._planes, self.in_section_only)
        )

    def _strengths(self, temperature: Array) -> tuple[Array, Array]:
        """In unconfined compression, and in tension."""
        cohesion, tension = self.cohesion.at(temperature), self.tensile_strength.at(temperature)
        if self.friction_angle:
            tension = np.minimum(tension, cohesion / np.tan(np.radians(self.friction_angle)))
        return 2 * cohesion * np.sqrt(_passive_ratio(self.friction_angle)), tension

    @cached_property
    def _planes(self) -> tuple[Array, Array, Index]:
        """Their normals, their flows, and the sets of them that a stress may return to."""
        normals, flows = _normals(self.friction_angle), _normals(self.dilation_angle)
        if self.in_section_only:
            normals[_OUT_OF_SECTION_PLANES] = 0.0
            return (
                normals,
                flows,
                np.array([(*each, _NO_PLANE, _NO_PLANE)[:3] for each in _IN_SECTION]),
            )
        sets = [(*planes, _NO_PLANE, _NO_PLANE)[:3] for planes in _FACES_AND_EDGES]
        corners = np.array(_CORNERS)
        volumes = np.linalg.det(normals[corners] @ flows[corners].transpose(0, 2, 1))
        return normals, flows, np.vstack([sets, corners[np.abs(volumes) > _PARALLEL]])

    def fields(self, state: SoilState) -> dict[str, Array]:
        """The radius of Mohr's circle, over the one that would fail about the same centre.

        Or the tension over the tensile strength, if that is more; and all of it in an open crack.
        """
        xx, yy, zz, xy = state.stress.T
        centre, radius = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
        major, minor = centre + radius, centre - radius
        if not self.in_section_only:
            major, minor = np.maximum(major, zz), np.minimum(minor, zz)
        friction = np.radians(self.friction_angle)
        strength = self.cohesion.at(state.temperature) * np.cos(friction)
        strength += (major + minor) / 2 * np.sin(friction)
        in_shear = (major - minor) / 2 / np.maximum(strength, _LEAST_STRENGTH)
        _, tensile_strength = self._strengths(state.temperature)
        in_tension = -minor / np.maximum(tensile_strength, _LEAST_STRENGTH)
        is_cracked = state.history[:, :3].sum(axis=1) > 0
        return {"strength_used": np.max([in_shear, in_tension, is_cracked], axis=0)}


def _passive_ratio(angle: float) -> float:
    sine = np.sin(np.radians(angle))
    return float((1 + sine) / (1 - sine))


def _normals(angle: float) -> Array:
    """Of the three shear planes, and then of the three tension planes."""
    ratio = _passive_ratio(angle)
    shear = [[1, 0, -ratio], [1, -ratio, 0], [0, 1, -ratio]]
    return np.vstack([shear, -np.eye(3)[::-1]])


@kernel
def _multipliers(
    hardness: Array, excess: Array, i: int, j: int, k: int
) -> tuple[float, float, float]:
    """The flow on each of the planes that removes its excess, by Cramer's rule."""
    if j == _NO_PLANE:
        return excess[i] / hardness[i, i], 0.0, 0.0
    a, b, d, e = hardness[i, i], hardness[i, j], hardness[j, i], hardness[j, j]
    x, y = excess[i], excess[j]
    if k == _NO_PLANE:
        return (x * e - b * y) / (a * e - b * d), (a * y - x * d) / (a * e - b * d), 0.0
    c, f, z = hardness[i, k], hardness[j, k], excess[k]
    g, h, m = hardness[k, i], hardness[k, j], hardness[k, k]
    determinant = a * (e * m - f * h) - b * (d * m - f * g) + c * (d * h - e * g)
    return (
        (x * (e * m - f * h) - b * (y * m - f * z) + c * (y * h - e * z)) / determinant,
        (a * (y * m - f * z) - x * (d * m - f * g) + c * (d * z - y * g)) / determinant,
        (a * (e * z - y * h) - b * (d * z - y * g) + x * (d * h - e * g)) / determinant,
    )


@kernel
def _admissible_set(hardness: Array, excess: Array, sets: Index, slack: float) -> int:
    """The first with no backward flow and no excess left. If rounding leaves none, the nearest."""
    best, least = 0, np.inf
    for candidate in range(len(sets)):
        i, j, k = sets[candidate, 0], sets[candidate, 1], sets[candidate, 2]
        first, second, third = _multipliers(hardness, excess, i, j, k)
        worst = -min(first, second, third)
        if worst >= least:
            continue
        for plane in range(6):
            relief = hardness[plane, i] * first + hardness[plane, j] * second
            worst = max(worst, excess[plane] - relief - hardness[plane, k] * third)
        if worst <= slack:
            return candidate
        if worst < least:
            best, least = candidate, worst
    return best


@kernel
def _return_all(
    trial: Array, bulk: Array, shear: Array, unconfined: Array, tensile: Array,
    normals: Array, flows: Array, sets: Index, in_section_only: bool,
) -> tuple[Array, Array, Index]:  # fmt: skip
    """For trial stresses (points, 4): the stress, the crack strain and the kind of yield.

    The multipliers of flow are strains times 2G, so that they compare with stresses.
    """
    count = len(trial)
    stress, crack, yielded = trial.copy(), np.zeros((count, 4)), np.full(count, INTACT, np.int8)
    principal, opening, excess = np.empty(3), np.empty(3), np.empty(6)
    hardness, overlaps = np.empty((6, 6)), np.zeros((6, 6))
    pressures, volumes = np.zeros(6), np.zeros(6)
    for plane in range(6):
        for rank in range(3):
            pressures[plane] += normals[plane, rank]
            volumes[plane] += flows[plane, rank]
            for flow in range(6):
                overlaps[plane, flow] += normals[plane, rank] * flows[flow, rank]

    ratio = np.nan
    for point in range(count):
        centre = (trial[point, 0] + trial[point, 1]) / 2
        half_difference = (trial[point, 0] - trial[point, 1]) / 2
        radius = np.sqrt(half_difference**2 + trial[point, 3] ** 2)
        # The ranks of the stress out of the section, and of the two principal stresses in it.
        out = int(trial[point, 2] <= centre + radius) + int(trial[point, 2] < centre - radius)
        out = 1 if in_section_only else out
        major = 1 if out == 0 else 0
        minor = 1 if out == 2 else 2
        principal[major] = centre + radius
        principal[minor] = centre - radius
        principal[out] = trial[point, 2]

        slack = _ROUNDING * (abs(principal[0]) + abs(principal[2]))
        in_shear = principal[0] + normals[0, 2] * principal[2] - unconfined[point]
        if max(in_shear, -principal[2] - tensile[point]) <= slack:
            continue
        for plane in range(6):
            excess[plane] = -unconfined[point] if plane < _FIRST_TENSION_PLANE else -tensile[point]
            for rank in range(3):
                excess[plane] += normals[plane, rank] * principal[rank]

        # The fall of each plane's excess for a unit of each flow, with λ/2G as the ratio.
        last_ratio, ratio = ratio, bulk[point] / (2 * shear[point]) - 1 / 3
        if ratio != last_ratio:
            for plane in range(6):
                for flow in range(6):
                    by_volume = ratio * pressures[plane] * volumes[flow]
                    hardness[plane, flow] = by_volume + overlaps[plane, flow]

        chosen = _admissible_set(hardness, excess, sets, slack)
        planes = sets[chosen, 0], sets[chosen, 1], sets[chosen, 2]
        multipliers = _multipliers(hardness, excess, *planes)
        yielded[point] = SHEAR
        opening[0] = opening[1] = opening[2] = 0.0
        for place in range(3):
            plane = planes[place]
            for rank in range(3):
                principal[rank] -= multipliers[place] * (
                    ratio * volumes[plane] + flows[plane, rank]
                )
                if plane >= _FIRST_TENSION_PLANE:
                    opening[rank] -= multipliers[place] * flows[plane, rank] / (2 * shear[point])
                    yielded[point] = TENSION

        # Back to the section's axes, by the cosine and sine of the doubled angle.
        cos = half_difference / radius if radius > 0 else 1.0
        sin = trial[point, 3] / radius if radius > 0 else 0.0
        returned = _tensor(principal[major], principal[minor], principal[out], cos, sin)
        opened = _tensor(opening[major], opening[minor], opening[out], cos, 2 * sin)
        for i in range(4):
            stress[point, i], crack[point, i] = returned[i], opened[i]
    return stress, crack, yielded


@kernel
def _tensor(major: float, minor: float, out: float, cos: float, sin: float) -> tuple[float, ...]:
    centre, radius = (major + minor) / 2, (major - minor) / 2
    return centre + radius * cos, centre - radius * cos, out, radius * sin

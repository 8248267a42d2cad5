"""The stresses in the ground before anything freezes. Compression is positive."""

from dataclasses import dataclass

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.case import Case
from fem_heave.case.materials.schema import Material, Soil
from fem_heave.mesh.model import Mesh
from fem_heave.mesh.outline import ground_surface
from fem_heave.physics.overburden import overburden
from fem_heave.soil.clay import MOST_OCR, Clay
from fem_heave.soil.constants import WATER_WEIGHT
from fem_heave.soil.models.sekiguchi_ohta import SekiguchiOhtaClay

# Of the way to its element's centre. A point on a steep face then takes its own column of ground.
_INSET = 1e-3
# Pa. It keeps a ratio to the vertical stress finite at the surface.
_LEAST_VERTICAL = 1.0
# Strength is interpolated between these, to 0.1 %. A lesser gain of its ratio is the test's error.
_TESTED_OCRS = np.geomspace(1, MOST_OCR, 120)
_LEAST_GAIN = 1e-4


@dataclass(frozen=True)
class AtRest:
    """Effective stresses, at some points."""

    vertical: Array  # the true one, which is out of a plan section
    horizontal: Array  # the mean of the two
    k0: Array
    ocr: Array  # as the case states it, or as its undrained strength asks for
    least_ocr: Array  # that would hold this stress within the yield surface
    undrained_strength: Array  # the nearest to the stated one that the clay can have; else NaN
    stress: Array  # xx, yy, zz and xy

    @property
    def preconsolidation(self) -> Array:
        """A stress that rounding has put just outside the surface is taken to lie on it."""
        return np.asarray(np.maximum(self.ocr, self.least_ocr) * self.vertical)


class InSitu:
    def __init__(self, case: Case, mesh: Mesh) -> None:
        self._case, self._mesh = case, mesh
        top = mesh.bounds[1, 1]
        self._surface = ground_surface(case, mesh)
        self._water_table = top if case.water_table is None else case.water_table

    def pore_pressure(self, points: Array) -> Array:
        return self._case.pore_pressure_at(points[..., 1], self._mesh.bounds[1, 1])

    def at_rest(self, points: Array, elements: Index) -> AtRest:
        """At points of shape (elements, any, 2) in those elements."""
        vertical = self._vertical(points, elements)
        k0, ocr, least_ocr = np.ones((3, *vertical.shape))
        strength = np.full(vertical.shape, np.nan)
        for number, material in enumerate(self._case.materials.values()):
            own = self._mesh.ground[elements] == number
            if isinstance(material, Soil) and (clay := material.clay):
                ocr[own], strength[own] = self._ocr(
                    material, clay, vertical[own], points[own, :, 1]
                )
                least_ocr[own] = clay.least_ocr(self._k0(material, ocr[own]), self._spread)
            k0[own] = self._k0(material, ocr[own])
        stress = np.zeros((*vertical.shape, 4))
        if given := self._case.initial.effective_stress:
            horizontal = np.full(vertical.shape, np.mean(given.horizontals))
            out_of_section = given.upright if self._case.is_plan else given.horizontal
            stress[..., :3] = given.horizontal, given.vertical, out_of_section
        else:
            horizontal = k0 * vertical
            stress[..., :3] = np.stack([horizontal, vertical, horizontal], axis=-1)
        return AtRest(vertical, horizontal, k0, ocr, least_ocr, strength, stress)

    def traction(self, points: Array, elements: Index, normals: Array) -> Array:
        """The total stress on planes through such points, along x and y."""
        stress = self.at_rest(points, elements).stress[..., :2]
        return np.asarray((stress + self.pore_pressure(points)[..., None]) * normals)

    @property
    def _spread(self) -> float:
        """The difference of the two horizontal stresses, over the vertical one."""
        given = self._case.initial.effective_stress
        return (
            float(np.ptp(given.horizontals)) / max(given.upright, _LEAST_VERTICAL) if given else 0.0
        )

    def _vertical(self, points: Array, elements: Index) -> Array:
        case, mesh, shape = self._case, self._mesh, points.shape[:-1]
        if given := case.initial.effective_stress:
            return np.full(shape, given.upright)
        inside = points + _INSET * (mesh.grid.centroids[elements, None] - points)
        bed = np.maximum(self._surface.at(inside[..., 0]), points[..., 1])
        open_water = WATER_WEIGHT * (self._water_table - bed).clip(0)
        weight = overburden(case, mesh, inside[..., 0].ravel(), points[..., 1].ravel())
        total = (case.initial.surcharge or 0) + open_water + weight.reshape(shape)
        return np.asarray((total - self.pore_pressure(points)).clip(0))

    def _ocr(self, soil: Soil, clay: Clay, vertical: Array, level: Array) -> tuple[Array, Array]:
        """And the undrained strength that goes with it, if the case asks for one."""
        given = soil.unfrozen.sekiguchi_ohta
        assert given
        if given.undrained_strength is None:
            return np.full(level.shape, given.ocr), np.full(level.shape, np.nan)
        k0 = self._k0(soil, _TESTED_OCRS)
        model = SekiguchiOhtaClay(clay, soil.unfrozen.poisson or 0.0)
        ratios = model.strength_ratios(k0, np.maximum(_TESTED_OCRS, clay.least_ocr(k0)))
        # Once more overconsolidation adds no strength, none is assumed.
        is_stronger = np.append(True, np.diff(np.maximum.accumulate(ratios)) > _LEAST_GAIN)
        ocrs, ratios = _TESTED_OCRS[is_stronger], ratios[is_stronger]
        wanted = given.undrained_strength.at(level) / np.maximum(vertical, _LEAST_VERTICAL)
        return np.interp(wanted, ratios, ocrs), wanted.clip(ratios[0], ratios[-1]) * vertical

    def _k0(self, material: Material, ocr: Array) -> Array:
        if given := self._case.initial.effective_stress:
            return np.full(
                ocr.shape, np.mean(given.horizontals) / max(given.upright, _LEAST_VERTICAL)
            )
        if isinstance(material, Soil) and material.k0 is not None:
            return np.full(ocr.shape, material.k0)
        if isinstance(material, Soil) and material.clay:
            return material.clay.k0(ocr)
        poisson = material.unfrozen.poisson or 0.0
        return np.full(ocr.shape, poisson / (1 - poisson))

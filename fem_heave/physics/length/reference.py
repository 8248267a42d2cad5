"""The site that runs on along z: as it stood before day 0, unfrozen, elastic and drained."""

from functools import cached_property

import numpy as np
from scipy.sparse import block_diag, csr_array, diags_array, eye_array, hstack, kron, vstack

from fem_heave.arrays import Array, Mask, Sparse
from fem_heave.case.site.ground import BEFORE
from fem_heave.fem.lengthwise.coarsening import coarsening
from fem_heave.fem.lengthwise.field import Space
from fem_heave.fem.lengthwise.spectrum import Spectrum
from fem_heave.fem.lengthwise.waves import Medium, Waves
from fem_heave.fem.solver import Factors
from fem_heave.mesh.model import NONE
from fem_heave.mesh.stage import Stage
from fem_heave.mesh.supports import freedoms
from fem_heave.physics.ground.model import Ground
from fem_heave.physics.ground.struts import Struts
from fem_heave.soil.models.interface import Moduli, SoilState

# Of the fine elements' size: the spacing of the nodes that the waves keep among them.
_SPACING = 2.0
# The longest wave has k times the model's size at this, and is all but plane.
_LOWEST = 0.5
# The shortest has k times the spacing, or times half the length, at no less than these.
_HIGHEST, _HIGHEST_BY_LENGTH = 2.0, 20.0
# Stations are closest at the end of the body, where they are this many spacings apart. Each
# interval is longer than the last by this share, and they reach so many heights of the model on.
_FINEST_STATION, _STATION_GROWTH, _REACH = 1.0, 0.15, 1.5


class Reference:
    def __init__(self, ground: Ground) -> None:
        case, mesh = ground.stage.case, ground.stage.mesh
        assert case.analysis.length
        self.stage = stage = Stage(case, mesh, BEFORE)
        self.moduli = _unfrozen_moduli(ground, stage)
        shares = [each.lengthwise_stiffness for each in case.structures]
        lengthwise = np.array([*shares, 1.0])[stage.structure, None] * np.ones(3)
        self.waves = Waves(mesh.quadratic, Medium(self.moduli.lam, self.moduli.shear, lengthwise))

        spacing = _SPACING * (mesh.size or float(np.median(mesh.grid.sizes)))
        to_all, kept = coarsening(mesh.grid, stage.present, stage.structure != NONE, spacing)
        # From the unknowns to ux, uy and uz at the nodes, one after another.
        self.unknowns = csr_array(kron(eye_array(3), to_all) @ _free_directions(stage, kept))

        half, size = case.analysis.length / 2, np.ptp(mesh.bounds, axis=0)
        highest = max(_HIGHEST / spacing, _HIGHEST_BY_LENGTH / half)
        spectrum = Spectrum.spanning(half, _LOWEST / size.max(), highest)
        # The two sides of a contact are corrected alike.
        count = len(mesh.quadratic.points)
        nodes = np.append(np.arange(count), stage.quadratic.twinned)
        x, y, z = (self.unknowns[axis * count + nodes] for axis in range(3))
        self.space = Space(spectrum, (x, y, z), _stations(half, spacing, size.min()))

    @cached_property
    def factors(self) -> list[Factors]:
        return self.waves.factorise(self.space.spectrum.wavenumbers, self.unknowns, self._struts())

    @cached_property
    def is_free_in_section(self) -> Mask:
        """Whether no support holds ux at each node, and then uy."""
        count = len(self.stage.mesh.quadratic.points)
        return np.asarray(freedoms(self.stage)[:count].any(axis=1).T.ravel())

    def _struts(self) -> Sparse:
        """Their stiffness. The rows of struts run on along z too."""
        struts = Struts(self.stage)
        count = len(self.stage.mesh.quadratic.points)
        nodes = np.append(np.arange(count), self.stage.quadratic.twinned)
        bonded = csr_array(eye_array(count))[nodes]
        lengthening = hstack([struts.operator[:, axis::2] @ bonded for axis in range(2)])
        return lengthening.T @ diags_array(struts.stiffness * struts.counts) @ lengthening


def _unfrozen_moduli(ground: Ground, stage: Stage) -> Moduli:
    """Clay has those of unloading, at its stress on day 0."""
    case, at_points = stage.case, ground.preconsolidation.shape
    moduli = Moduli(np.zeros(at_points), np.zeros(at_points))
    for number, material in enumerate(case.materials.values()):
        own, model = stage.material == number, material.soil_model(False, case.view)
        count = 3 * int(own.sum())
        state = SoilState(
            stress=ground.effective_in_situ[own].reshape(count, 4),
            history=ground.rest.history[own, :, : model.history_size].reshape(
                count, model.history_size
            ),
            temperature=np.zeros(count),
            preconsolidation=ground.preconsolidation[own].ravel(),
        )
        for whole, values in zip(moduli, model.elastic_moduli(state), strict=True):
            whole[own] = values.reshape(-1, 3)
    return moduli


def _free_directions(stage: Stage, kept: Mask) -> Sparse:
    """From the unknowns to ux, uy and uz at the kept nodes. A support holds uz, unless it is a mirror."""
    quadratic = stage.mesh.quadratic
    basis, is_held = freedoms(stage), np.zeros(len(kept), bool)
    basis = stage.quadratic.one_at_each_node(basis)[: len(kept)][kept]
    for edge in stage.edges:
        if edge.support != "free" and not edge.given.symmetry:
            is_held[quadratic.face_nodes(edge.faces)] = True
    in_section = vstack(
        [hstack([diags_array(basis[:, way, axis]) for way in range(2)]) for axis in range(2)]
    )
    is_free = np.append(np.transpose(basis.any(axis=2)), ~is_held[kept])
    return csr_array(block_diag([in_section, eye_array(len(basis))]))[:, is_free]


def _stations(half_length: float, spacing: float, height: float) -> Array:
    finest = min(_FINEST_STATION * spacing, half_length / 8)

    def from_end(reach: float) -> Array:
        """Distances from the end of the body, none of them on it, up to the reach."""
        top = np.arcsinh(_STATION_GROWTH * reach / finest)
        count = int(np.ceil(top / _STATION_GROWTH))
        return np.asarray(
            finest / _STATION_GROWTH * np.sinh(top * (np.arange(count) + 0.5) / (count - 0.5))
        )

    within = (half_length - from_end(half_length)[::-1]).clip(0)
    return np.append(within, half_length + from_end(max(_REACH * height, half_length)))

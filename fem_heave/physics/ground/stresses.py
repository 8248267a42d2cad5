"""The stress in every element over one step, each by its own soil model."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.fem.jit import kernel
from fem_heave.fem.secant import Secant
from fem_heave.physics import StepFailure
from fem_heave.physics.ground.model import Ground
from fem_heave.physics.ground.state import Skeleton
from fem_heave.soil.models.elastic import elastic_trial, zz_strain
from fem_heave.soil.models.interface import (
    Moduli,
    SoilModel,
    SoilState,
    SolvesPlaneStress,
    StressUpdate,
)

# In plane stress, the total stress out of the section is found to within this, in Pa, and this
# share of the point's stresses; by no more than so many secant steps.
_OUT_OF_SECTION_TOLERANCE, _OUT_OF_SECTION_SHARE = 1.0, 2e-3
_MOST_OUT_OF_SECTION_STEPS = 60
# Of the elastic slope. Cracked soil that creeps may have next to none.
_LEAST_SLOPE = 1e-3

# Each soil model, with its elements.
Models = list[tuple[SoilModel, Index]]


@dataclass(frozen=True)
class Stresses:
    """At integration points, at the end of the step."""

    compression: Array  # the strain that the models took, with what plane stress added to it
    stress: Array  # the change since the start of the run
    yielded: Index
    history: Array
    tangent: Moduli | None  # bounds the models' stiffness here; None if the elastic moduli do


@dataclass(frozen=True)
class _Body:
    """The elements that share a soil model. Its arrays have a row for each of their points."""

    model: SoilModel
    elements: Index
    start: SoilState
    in_situ: Array
    # In plane stress: what the last trial's zz strain had beyond the elastic one. The next starts there.
    inelastic_zz: Array

    @cached_property
    def plane_stress_model(self) -> SolvesPlaneStress | None:
        """Kept, since the test of a protocol is slow."""
        return self.model if isinstance(self.model, SolvesPlaneStress) else None


def _bodies(
    ground: Ground, skeleton: Skeleton, temperature: Array, models: Models | None = None
) -> list[_Body]:
    bodies = []
    for model, elements in models or ground.soil_models(skeleton.frozen):
        # Frozen soil has no pore water, and works in total stress.
        locked_in = ground.pore_in_situ[elements] * skeleton.frozen[elements, None]
        in_situ = _rows(ground.effective_in_situ.take(elements, axis=0))
        in_situ[:, :3] += locked_in.reshape(-1, 1)
        start = SoilState(
            stress=_rows(skeleton.stress.take(elements, axis=0)) + in_situ,
            history=_rows(skeleton.history[elements, :, : model.history_size]),
            temperature=temperature[elements].ravel(),
            preconsolidation=ground.preconsolidation[elements].ravel(),
        )
        bodies.append(_Body(model, elements, start, in_situ, np.zeros(len(in_situ))))
    return bodies


def soil_fields(ground: Ground, skeleton: Skeleton, temperature: Array) -> dict[str, Array]:
    """What the models show, at integration points. It is NaN where the model has no such thing."""
    fields = {name: np.full(temperature.shape, np.nan) for name in ground.field_names}
    for body in _bodies(ground, skeleton, temperature) if fields else ():
        for name, values in body.model.fields(body.start).items():
            fields[name][body.elements] = values.reshape(-1, 3)
    if "strength_used" in fields:
        # Soil that warms sheds its excess only in the next step.
        fields["strength_used"] = fields["strength_used"].clip(max=1)
    return fields


class SoilResponse:
    """Moduli are at integration points, and zero where nothing is."""

    def __init__(
        self,
        ground: Ground,
        skeleton: Skeleton,
        temperature: Array,
        duration: float,
        models: Models | None = None,
    ) -> None:
        """`temperature` is at integration points. `models` replace the ground's own."""
        self._skeleton, self._duration = skeleton, duration
        self._plane_stress = ground.plane_stress
        self._bodies = self._at_full_strength = _bodies(ground, skeleton, temperature, models)
        self.is_linear = all(body.model.is_linear for body in self._bodies)
        self.elastic = Moduli(np.zeros(temperature.shape), np.zeros(temperature.shape))
        for body in self._bodies:
            _set_moduli(self.elastic, body.elements, body.model.elastic_moduli(body.start))
        self.searches_out_of_section = self._plane_stress and not all(
            body.model.is_linear or body.plane_stress_model for body in self._bodies
        )
        # While the trials are far out, the stress out of the section need only keep up with them.
        self.is_hasty = False
        # Those of the matrix. The iteration revises them where a model's tangent calls for it.
        self.linearised = self.elastic

    def reduce_strength(self, factor: float) -> None:
        bodies = self._at_full_strength
        self._bodies = [replace(body, model=body.model.reduced(factor)) for body in bodies]

    def linear_stress(self, compression: Array) -> Array:
        """That the matrix gives for a strain. In plane stress its zz is replaced, to give none."""
        bulk, shear = self.linearised
        if self._plane_stress:
            oedometric = np.where(shear > 0, bulk + 4 / 3 * shear, np.inf)
            in_section = compression[..., 0] + compression[..., 1]
            compression[..., 2] = -self.linearised.lam / oedometric * in_section
        strain = _rows(compression)
        stress = elastic_trial(np.zeros(strain.shape), strain, bulk.ravel(), shear.ravel())
        return stress.reshape(compression.shape)

    def to(self, compression: Array, pore_load: Array) -> Stresses:
        """The answer to a strain of this step. In plane stress, its zz component is replaced."""
        shape = compression.shape
        stress, yielded = np.zeros(shape), np.zeros(shape[:2], np.int8)
        history, tangent = np.zeros(self._skeleton.history.shape), None
        for body in self._bodies:
            own, strain = body.elements, _rows(compression.take(body.elements, axis=0))
            if self._plane_stress:
                update = self._in_plane_stress(body, strain, pore_load[own].ravel())
                compression[own, :, 2] = strain[:, 2].reshape(-1, 3)
            else:
                update = body.model.update(body.start, strain, self._duration)
            _set_rows(stress, own, update.stress - body.in_situ)
            yielded[own] = update.yielded.reshape(-1, 3)
            if body.model.history_size:
                _set_rows(history, own, update.history)
            if update.tangent:
                tangent = tangent or Moduli(self.elastic.bulk.copy(), self.elastic.shear.copy())
                _set_moduli(tangent, own, update.tangent)
        return Stresses(compression, stress, yielded, history, tangent)

    def _in_plane_stress(self, body: _Body, strain: Array, pore_load: Array) -> StressUpdate:
        """Sets the zz `strain` at which the total stress out of the section does not change."""
        wanted = body.in_situ[:, 2] - pore_load
        if body.plane_stress_model:
            return body.plane_stress_model.in_plane_stress(body.start, strain, wanted)
        moduli = bulk, shear = Moduli(*(each[body.elements].ravel() for each in self.elastic))
        elastic_zz = zz_strain(strain, wanted - body.start.stress[:, 2], moduli)
        strain[:, 2] = elastic_zz + body.inelastic_zz
        update = body.model.update(body.start, strain, self._duration)
        if body.model.is_linear:
            return update

        # That holds unless the soil creeps or yields.
        scale = reduce(np.maximum, np.abs(update.stress).T)  # `max` is slow along a short axis
        allowed = _OUT_OF_SECTION_TOLERANCE + _OUT_OF_SECTION_SHARE * scale
        oedometric = bulk + 4 / 3 * shear
        slope = bulk + 4 / 3 * (update.tangent.shear if update.tangent else shear)
        search = Secant(strain[:, 2], slope, (_LEAST_SLOPE * oedometric, oedometric))
        for steps in range(_MOST_OUT_OF_SECTION_STEPS):
            excess = update.stress[:, 2] - wanted
            out = np.flatnonzero(np.abs(excess) > allowed)
            if not len(out) or (self.is_hasty and steps > 0):
                body.inelastic_zz[:] = strain[:, 2] - elastic_zz
                return update
            strain[out, 2] = search.step(out, excess[out])
            update.overwrite(out, body.model.update(body.start[out], strain[out], self._duration))
        raise StepFailure(
            "the soil could not hold its stress out of the section. Check its creep and strength."
        )


@kernel
def _set_rows(at_points: Array, elements: Index, rows: Array) -> None:
    """Fills the first columns of those elements' points. NumPy's indexing is slow on so short an axis."""
    for row in range(len(rows)):
        for column in range(rows.shape[1]):
            at_points[elements[row // 3], row % 3, column] = rows[row, column]


def _set_moduli(moduli: Moduli, elements: Index, own: Moduli) -> None:
    moduli.bulk[elements] = own.bulk.reshape(-1, 3)
    moduli.shear[elements] = own.shear.reshape(-1, 3)


def _rows(at_points: Array) -> Array:
    """From (elements, 3, n) to a row for each point."""
    return np.ascontiguousarray(at_points).reshape(3 * len(at_points), at_points.shape[2])

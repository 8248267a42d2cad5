"""The soil models of a strength reduction, drained or undrained, and the state that they start in."""

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.case.schema import SIDES
from fem_heave.physics.ground.model import Ground
from fem_heave.physics.ground.state import Skeleton
from fem_heave.physics.ground.stresses import Models
from fem_heave.physics.tensors import trace
from fem_heave.soil.models.undrained import Undrained


def models_at_full_strength(
    ground: Ground, skeleton: Skeleton, undrained: Mask
) -> tuple[Models, Array]:
    """Each model with its elements, and the history at the integration points."""
    # The far edges of a closed model, such as a plan section, stand for ground that would give way.
    # Round incompressible soil they would hold the wall up by suction.
    has_surface = any(
        edge.outer and edge.support == "free" and edge.whole in SIDES for edge in ground.stage.edges
    )
    has_surface |= ground.stage.case.has_weight
    models: Models = []
    for own, elements in ground.soil_models(skeleton.frozen):
        if len(drained := elements[~undrained[elements]]):
            models.append((own.reduced(1.0), drained))
        if len(tight := elements[undrained[elements]]):
            sheared = own.for_undrained_shear()
            models.append((Undrained(sheared, ground.grid.axisymmetric, has_surface), tight))

    size = max(model.history_size for model, _ in models)
    history = np.zeros((*skeleton.yielded.shape, size))
    stress, own_history = _effective_state(ground, skeleton)
    for model, elements in models:
        if isinstance(model, Undrained):
            start = model.history_at(stress[elements], own_history[elements])
            history[elements, :, : model.history_size] = start
    return models, history


def _effective_state(ground: Ground, skeleton: Skeleton) -> tuple[Array, Array]:
    """The effective stress and the history that the undrained strength follows from.

    The independent method puts each load on the skeleton at once, although tight soil may not have
    consolidated under it. Soil that it has compressed therefore keeps its strength of day 0.
    """
    keeps_day_0 = ((trace(skeleton.stress) > 0) & (not ground.coupled))[..., None]
    return (
        ground.effective_in_situ + np.where(keeps_day_0, 0.0, skeleton.stress),
        np.where(keeps_day_0, ground.rest.history, skeleton.history),
    )

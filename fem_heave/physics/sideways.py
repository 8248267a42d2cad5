"""Expansion across the heat flow, as a prestress that the frozen body takes up.

Each step's force is spread over the layer of frozen elements next to the band. The teeth of its
jagged edge cannot hold a prestress along the front, and shed about a seventh of the force. So the
layer is given that much more.
"""

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.physics.front import Front
from fem_heave.physics.tensors import ENGINEERING, IDENTITY, dyad, elastic_strain
from fem_heave.soil.models.interface import Moduli

# The layer's weight against distance from the band, in element sizes. A deeper one would leave the
# newest rows unstressed, and soil that yields or creeps could not make up for their share.
_LAYER_DISTANCES = [0.9, 1.6]
_LAYER_WEIGHTS = [1.0, 0.0]
# In one step a layer takes the force of no more than this many times its own volume, so that a
# sliver of frozen ground is not crushed. The rest waits for more.
_MOST_VOLUMES = 2.0
# A bare face that cuts a depth d into the edge leaves this share of d² unable to carry the force: an
# equilateral tooth has 0.29 d² to each flank, and its root a little more.
_SHIELDING = 1 / 3
# A body that is all teeth has no layer to make up for them.
_MOST_LOST_SHARE = 0.5
_TINY = 1e-300  # keeps a division by an empty layer finite


class SidewaysExpansion:
    """A force here is a prestress times a volume, over Young's modulus of the soil that it arose in.

    Along the front it is per unit of area.
    """

    def __init__(
        self,
        front: Front,
        stiff: Mask,
        deferred_force: Array,
        deferred_volume: Array,
        advance: Array,
    ) -> None:
        self._front = front
        volumes = front.grid.volumes
        weights = np.interp(front.distance, _LAYER_DISTANCES, _LAYER_WEIGHTS) * front.frozen
        thickness = front.gather(weights * volumes)
        self._earlier_force = front.gather(deferred_force)
        self._volume = front.gather(deferred_volume) + advance
        self._share_applied = np.minimum(1.0, _MOST_VOLUMES * thickness / (self._volume + _TINY))
        self._prestress_per_force = self._share_applied / (thickness + _TINY)
        # Where the front has gone, frozen ground takes its own force, and thawed ground none.
        in_place = np.where(front.frozen & ~front.near, deferred_force / volumes, 0.0)

        self.elements = np.flatnonzero((weights > 0) | (in_place != 0))
        self._weights, self._in_place = weights[self.elements], in_place[self.elements]
        directions = front.directions[self.elements]
        tangents = directions[:, ::-1] * [-1, 1]
        self._along_flow, self._along_front = dyad(directions, directions), dyad(tangents, tangents)
        self._across = IDENTITY - self._along_flow
        shielded = front.gather(_shielded_volumes(front, stiff))
        lost_share = np.minimum(shielded / (thickness + _TINY), _MOST_LOST_SHARE)
        self._made_up = front.spread(lost_share / (1 - lost_share))[self.elements] * self._weights

    def eigenstrain(self, force: Array, moduli: Moduli, plane_stress: bool) -> Array:
        """In each of `elements`, when the front adds that force."""
        front, prestress = self._front, self._prestress_per_force * (self._earlier_force + force)
        in_layer = front.spread(front.smooth_within_soil(prestress))[self.elements]
        intensity = self._weights * in_layer + self._in_place
        strain = elastic_strain(intensity[:, None] * self._across, *moduli)
        # What makes up for the teeth adds no force along z, and does not bulge a layer that is held.
        poisson = moduli.lam / (2 * (moduli.lam + moduli.shear))
        bulge = poisson if plane_stress else poisson / (1 - poisson)
        stretch = (self._along_front - bulge[:, None] * self._along_flow) * ENGINEERING
        # ξ3 along the front, and what it brings there when it is held out of the section.
        held = in_layer * (1 - poisson) / (2 * moduli.shear * (1 + plane_stress * poisson))
        return np.asarray(strain + (self._made_up * held)[:, None] * stretch)

    def deferred(self, force: Array) -> tuple[Array, Array]:
        """The force and the volume that each element keeps for a later step."""
        front = self._front
        kept_area = (1 - self._share_applied) * front.areas
        kept_force, kept_volume = np.zeros((2, len(front.frozen)))
        kept_force[front.elements] = kept_area * (self._earlier_force + force)
        kept_volume[front.elements] = kept_area * self._volume
        return kept_force, kept_volume


def _shielded_volumes(front: Front, stiff: Mask) -> Array:
    """That each frozen element's bare faces leave unable to carry a stress along the front."""
    grid = front.grid
    faces = grid.faces_between(front.frozen, ~stiff)
    depths = faces.lengths * (faces.tangents * front.directions[faces.elements]).sum(axis=1)
    volumes = _SHIELDING * depths**2 * grid.depth(faces.middles)
    return np.bincount(faces.elements, volumes, len(stiff))

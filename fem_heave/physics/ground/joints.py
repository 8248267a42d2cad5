"""Struts and contacts over one step: springs that let go, beside the elements.

A spring that has let go is far softer than the matrix would have it, and the iteration would crawl.
So the matrix follows which of them hold (the active-set method). It keeps the secant stiffness of a
contact that slides or opens: with none, a wall that is held by friction alone leaps by metres.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from fem_heave.arrays import Array, Mask
from fem_heave.mesh.stage import Stage
from fem_heave.physics.ground.contact import Contacts
from fem_heave.physics.ground.state import JointState
from fem_heave.physics.ground.struts import Struts
from fem_heave.physics.in_situ import InSitu
from fem_heave.soil.models.interface import Moduli

# The least share of its stiffness that the matrix keeps of a spring which has let go. It holds a body
# that nothing else does, and is lost even beside soft soil under stiff frozen ground.
_LOOSE_SHARE = 1e-5
# A factorisation costs some ten iterations, so springs are loosened only after these.
_LOOSENINGS = (0, 2, 5, 10, 20, 40)
# One that has taken hold again so many times stays in the matrix, so that the iteration cannot cycle.
_MOST_GRIPS = 4
# A spring is revised only if it is so many times softer, or stiffer, than the matrix has it.
_SOFTER, _STIFFER = 3, 2
# One that slid in the last step starts with this share, about the secant of a usual step.
_FIRST_SLIDING_SHARE = 0.02


class Joints:
    """A spring for each strut, and then two for each point of contact."""

    def __init__(self, stage: Stage, in_situ: InSitu) -> None:
        self.struts, self.contacts = Struts(stage), Contacts(stage, in_situ)
        self.operator = csr_array(vstack([self.struts.operator, self.contacts.operator]))
        self._spread = csr_array(self.operator.T)
        self.shares = np.append(self.struts.counts, np.repeat(self.contacts.areas, 2))

    def __len__(self) -> int:
        return len(self.shares)

    def loads(self, state: JointState) -> Array:
        """On the quadratic nodes, beyond the k0 stress."""
        forces = np.append(state.struts.force, state.contacts.traction[self.contacts.rows])
        return np.asarray((self._spread @ (self.shares * forces)).reshape(-1, 2))

    def yielding(self, state: JointState) -> Array:
        """Zero for a spring that holds. For one that has let go, ±1 by the way that it goes."""
        contacts, rows = state.contacts, self.contacts.rows
        is_open = contacts.gap[rows] > 0
        return np.append(state.struts.slack > 0, np.stack([is_open, contacts.sliding[rows]], -1))


@dataclass(frozen=True)
class Water:
    """What the contacts need to know of the ground beside them."""

    in_situ: Array  # the pore pressure at corner nodes
    frozen: Mask


class JointResponse:
    def __init__(self, joints: Joints, start: JointState, soil: Moduli, water: Water) -> None:
        self._joints, self._start, self._water = joints, start, water
        self.reduction = 1.0  # divides the contacts' strength
        self._of_contacts = joints.contacts.stiffness(soil)
        self._stiffness = np.append(joints.struts.stiffness, self._of_contacts) * joints.shares
        self._is_jacked = np.append(start.struts.is_jacked, np.zeros(self._of_contacts.size, bool))
        # As the matrix has them.
        self._yielding = joints.yielding(start)
        self._shares = np.minimum(
            self._secant_shares(start), np.where(self._yielding, _FIRST_SLIDING_SHARE, 1)
        )
        self._grips = np.zeros(len(joints), int)

    @property
    def linearised(self) -> Array:
        return np.asarray(self._stiffness * np.where(self._is_jacked, _LOOSE_SHARE, self._shares))

    def to(self, displacement: Array, excess_pressure: Array) -> JointState:
        """After a displacement of this step."""
        joints, start, water = self._joints, self._start, self._water
        if not len(joints):
            return start
        lengthening = joints.operator @ displacement.ravel()
        of_struts, of_contacts = np.split(lengthening, [len(start.struts.force)])
        contacts = joints.contacts.update(
            start.contacts,
            of_contacts.reshape(self._of_contacts.shape),
            self._of_contacts,
            joints.contacts.water(water.in_situ + excess_pressure, water.frozen),
            water.frozen,
            self.reduction,
        )
        return JointState(joints.struts.update(start.struts, of_struts), contacts)

    def revise(self, trial: JointState, iteration: int) -> bool:
        """Whether the matrix must be built again. It must never be softer than a spring."""
        if not len(self._joints):
            return False
        yielding, wanted = self._joints.yielding(trial), self._secant_shares(trial)
        # A slip that has turned round has leapt over the state in which it holds.
        has_changed = (self._yielding != 0) & (yielding != self._yielding)
        grips = has_changed & (wanted > _STIFFER * self._shares)
        may_loosen = iteration in _LOOSENINGS or grips.any()
        loosens = may_loosen & (wanted < self._shares / _SOFTER) & (self._grips < _MOST_GRIPS)
        self._grips += grips
        self._yielding = np.where(grips | loosens, yielding, self._yielding)
        self._shares = np.where(grips | loosens, wanted, self._shares)
        return bool((grips | loosens).any())

    def _secant_shares(self, trial: JointState) -> Array:
        """Of each spring's stiffness: its force over the movement of this step."""
        contacts = self._joints.contacts
        rows, before, now = contacts.rows, self._start.contacts, trial.contacts
        # Across an open face, that is the force which it has lost.
        lost = (now.traction - before.traction)[rows, :, 0]
        force = np.abs(np.stack([lost, contacts.traction(now)[..., 1]], axis=-1))
        movement = np.abs(np.stack([now.gap[rows], (now.slip - before.slip)[rows]], axis=-1))
        if_held = force + self._of_contacts * movement
        secant = np.divide(force, if_held, out=np.zeros(force.shape), where=if_held > 0)
        loose = np.append(np.zeros(len(trial.struts.force)), secant).clip(_LOOSE_SHARE)
        return np.where(self._joints.yielding(trial) != 0, loose, 1.0)

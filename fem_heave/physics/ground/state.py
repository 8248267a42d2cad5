"""What the ground remembers from one step to the next.

Unless noted, everything is a change since day 0, and arrays have a row for each element.
"""

from dataclasses import dataclass

import numpy as np

from fem_heave.arrays import Array, Index, Mask
from fem_heave.mesh.stage import Stage


@dataclass(frozen=True)
class Skeleton:
    """The soil and the structures. All but `frozen` and the last two are at integration points."""

    frozen: Mask
    stress: Array  # effective where pore pressure loads the soil, and else total
    yielded: Index
    history: Array  # of the soil model that is in force
    # What frozen soil had before it froze, and takes up again when it thaws.
    unfrozen_stress: Array
    unfrozen_history: Array
    dilation: Array  # volume strain
    core_crack: Array  # volume strain of the open cracks in a sealed core


@dataclass(frozen=True)
class Ice:
    """What thawing will give back."""

    strain: Array  # at integration points
    water: Array  # volume
    most_passed: Array  # the share that the front has passed, since thaw last gave anything back
    ever_passed: Array
    secondary: Array  # the share of its secondary heave that has been applied


@dataclass(frozen=True)
class Heaved:
    """Volumes so far."""

    swept: Array  # by the front
    expansion: Array
    expansion_along: Array  # the heat flow


@dataclass(frozen=True)
class Deferred:
    """What belongs to earlier steps, and could not yet be applied."""

    frozen_volume: Array  # which froze where there was no front to open
    # Sideways expansion that has no frozen ground to act on: prestress × volume, and that volume.
    sideways_force: Array
    sideways_volume: Array
    latent_heat: Array  # of the intake, which the heat steps have yet to release; at corner nodes
    construction_forces: Array  # that this stage releases by degrees; at quadratic nodes


@dataclass(frozen=True)
class LastStep:
    """The next step's first guess. It changes no result by more than the tolerances."""

    # Those of the nearest part of the front; NaN far from it.
    heave_ratio: Array
    intake_ratio: Array
    front_stress: Array
    suction: Array
    crack_stiffness: Array  # the rise of a sealed core's stress with its cracking
    relaxation: Array  # the stress that yield took off, at integration points
    expansion: float  # the volume that caused it; thaw is negative


@dataclass(frozen=True)
class WaterTotals:
    """Volumes so far, in the whole model."""

    intake: float = 0.0  # drawn to the front
    thaw: float = 0.0
    inflow: float = 0.0  # through drained edges and relief pipes
    stored: float = 0.0  # taken up by the soil's swelling
    turnover: float = 0.0  # moved in either direction


@dataclass(frozen=True)
class StrutState:
    """For each strut of the case."""

    force: Array  # the whole of it, in one strut; compression is positive
    slack: Array  # how far it must close before it bears again
    is_jacked: Mask  # to its preload, in the coming step


@dataclass(frozen=True)
class ContactState:
    """At the start, the end and the middle of each face that may be in contact."""

    traction: Array  # across the face and along it, beyond what the k0 stress gives
    gap: Array
    slip: Array
    sliding: Array  # in the last step: 0 if it held, and else ±1
    is_broken: Mask  # the bond with frozen soil, until that thaws


@dataclass(frozen=True)
class JointState:
    struts: StrutState
    contacts: ContactState

    @classmethod
    def unloaded(cls, struts: int, faces: int) -> "JointState":
        each, at_points = np.zeros(struts), np.zeros((faces, 3))
        return cls(
            StrutState(force=each, slack=each, is_jacked=each > 0),
            ContactState(np.zeros((faces, 3, 2)), at_points, at_points, at_points, at_points > 0),
        )


@dataclass(frozen=True)
class Rest:
    """How the site on day 0 differs from its k0 state, once it has come to rest."""

    structure: Index  # what each element then was
    stress: Array  # effective, at integration points
    pore_pressure: Array  # at corner nodes
    is_porous: Mask
    history: Array
    joints: JointState
    unbalanced: Array  # what the iteration left, and what the held base bore; at quadratic nodes


@dataclass(frozen=True)
class GroundState:
    displacement: Array  # at quadratic nodes
    pore_pressure: Array  # at corner nodes
    skeleton: Skeleton
    ice: Ice
    heaved: Heaved
    deferred: Deferred
    last_step: LastStep
    water: WaterTotals
    joints: JointState
    is_base_held: bool = False  # against sliding, where it is on its default rollers

    @classmethod
    def at_rest(cls, stage: Stage, history_size: int, joints: JointState) -> "GroundState":
        elements = len(stage.grid.triangles)
        each, unknown = np.zeros(elements), np.full(elements, np.nan)
        tensors, history = np.zeros((elements, 3, 4)), np.zeros((elements, 3, history_size))
        at_corners, vectors = (
            np.zeros(len(stage.grid.points)),
            np.zeros_like(stage.quadratic.points),
        )
        return cls(
            displacement=vectors,
            pore_pressure=at_corners,
            skeleton=Skeleton(
                frozen=np.zeros(elements, bool),
                stress=tensors,
                yielded=np.zeros((elements, 3), np.int8),
                history=history,
                unfrozen_stress=tensors,
                unfrozen_history=history,
                dilation=each,
                core_crack=each,
            ),
            ice=Ice(strain=tensors, water=each, most_passed=each, ever_passed=each, secondary=each),
            heaved=Heaved(swept=each, expansion=each, expansion_along=each),
            deferred=Deferred(
                frozen_volume=each,
                sideways_force=each,
                sideways_volume=each,
                latent_heat=at_corners,
                construction_forces=vectors,
            ),
            last_step=LastStep(
                heave_ratio=unknown,
                intake_ratio=unknown,
                front_stress=unknown,
                suction=unknown,
                crack_stiffness=each,
                relaxation=tensors,
                expansion=0.0,
            ),
            water=WaterTotals(),
            joints=joints,
        )

"""The length over which what acts on a structure is averaged, and the elements that it needs."""

from collections.abc import Iterator

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.case.schema import SIDE_PLACES
from fem_heave.mesh.outline import mirrors_touched
from fem_heave.mesh.stage import Stage

# In that length, where frozen ground bears. With seven, a wall of pipes that met a lining pressed
# on it 11 % too lightly, and with ten 4 %.
ADVISED_FACES = 10
# Linings are designed, and their segments made, about a metre at a time.
_USUAL_LENGTH = 1.0
# On a smaller structure, this share of its size. That is 23° of a ring, and lowers an oval
# pressure by under 3 %.
_SHARE_OF_SIZE = 0.2


def averaging_length(stage: Stage, number: int) -> float:
    """Of the pressure, and of all else that acts on a structure's face."""
    return stage.case.structures[number].pressure_length or usual_length(stage, number)


def usual_length(stage: Stage, number: int) -> float:
    """The same at every stage, on any mesh, and for half a structure as for the whole."""
    points = stage.grid.points[stage.grid.nodes_of(stage.mesh.structure == number)]
    extent = np.ptp(points, axis=0)
    for side in mirrors_touched(stage.case, stage.mesh, points):
        _, axis = SIDE_PLACES[side]
        extent[axis] *= 2
    length = min(_USUAL_LENGTH, _SHARE_OF_SIZE * extent.max())
    return float(f"{length:.2g}")


def frozen_contacts(stage: Stage, reached: Mask) -> Iterator[tuple[Array, float]]:
    """The ends of each face of a standing structure that a front will reach, and the size it needs."""
    for number in range(len(stage.case.structures) if stage.case.mechanical else 0):
        faces = stage.grid.faces_between(stage.structure == number, reached & stage.soil)
        if len(faces):
            size = averaging_length(stage, number) / ADVISED_FACES
            yield from ((ends, size) for ends in stage.grid.points[faces.nodes])

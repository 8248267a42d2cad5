"""The ground's response to the front: deformation, stress and pore water."""

from fem_heave.physics.ground.model import Ground
from fem_heave.physics.ground.state import GroundState
from fem_heave.physics.ground.step import Freezing, HeaveStep, Solution

__all__ = ["Freezing", "Ground", "GroundState", "HeaveStep", "Solution"]

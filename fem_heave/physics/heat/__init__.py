"""Transient heat with freezing and thawing."""

from fem_heave.physics.heat.model import Heat, HeatState

__all__ = ["Heat", "HeatState"]

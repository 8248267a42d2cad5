"""What the heat problem remembers from one step to the next."""

from dataclasses import dataclass

import numpy as np

from fem_heave.arrays import Array


@dataclass(frozen=True)
class HeatFlows:
    """Into the ground, by where they come from."""

    pipes: Array  # from each group
    edges: float = 0.0
    groundwater: float = 0.0
    intake: float = 0.0

    def after(self, rates: "HeatFlows", duration: float) -> "HeatFlows":
        """These totals, when those rates have flowed for so long."""
        return HeatFlows(
            pipes=self.pipes + duration * rates.pipes,
            edges=self.edges + duration * rates.edges,
            groundwater=self.groundwater + duration * rates.groundwater,
            intake=self.intake + duration * rates.intake,
        )


@dataclass(frozen=True)
class HeatState:
    """Heat is in joules per metre out of the section, or in joules when axisymmetric."""

    coordinate: Array  # of each node, in the thermal tables
    trend: Array  # its rate of change in the last step
    lens_heat: Array  # released at each node by water that was drawn in, and needed to melt it
    rates: HeatFlows  # at the end of the last step
    totals: HeatFlows
    supplied: Array  # by each group of pipes, in the steps in which it warmed the ground
    stored: float  # the ground's gain of enthalpy

    @classmethod
    def at_rest(cls, coordinate: Array, pipe_groups: int) -> "HeatState":
        nodal, flows = np.zeros(len(coordinate)), HeatFlows(np.zeros(pipe_groups))
        return cls(coordinate, nodal, nodal, flows, flows, supplied=flows.pipes, stored=0.0)


@dataclass(frozen=True)
class IntakeHeat:
    """The latent heat of the water that the front draws, for the heat steps to release."""

    ratio: Array  # the ξw expected in each element
    unreleased_rate: Array  # at each node, what earlier steps released too little, per second

"""Points at which the user reads the results. They may lie on a structure's face."""

import numpy as np

from fem_heave.arrays import Array
from fem_heave.mesh.checks.meshed import PROBE_SLACK
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.points import Points
from fem_heave.results.snapshot import Snapshot


class Instruments(Points):
    """On a face, each reads what an instrument fixed there would.

    That is the structure's movement, and the soil's stress and pore pressure.
    """

    def __init__(
        self, stage: Stage, fine: Stage, points: Array, slack: float = PROBE_SLACK
    ) -> None:
        """`fine` is the same stage on the mesh of the heat."""
        super().__init__(stage, points, slack=slack, preferred=stage.soil)
        self._on_sliding = Points(stage, points, slack=slack, preferred=stage.sliding)
        self.in_heat = Points(fine, points, slack=max(slack, PROBE_SLACK), preferred=fine.soil)

    def temperature(self, snapshot: Snapshot) -> Array:
        return np.where(self.found, self.in_heat.of_nodes(snapshot.fine.temperature), np.nan)

    def displacement(self, values: Array) -> Array:
        return self._on_sliding.displacement(values)

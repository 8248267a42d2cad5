"""Points at which the user reads the results. They may lie on a structure's face."""

from fem_heave.arrays import Array
from fem_heave.mesh.checks import PROBE_SLACK
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.points import Points


class Instruments(Points):
    """On a face, each reads what an instrument fixed there would.

    That is the structure's movement, and the soil's stress and pore pressure.
    """

    def __init__(self, stage: Stage, points: Array, slack: float = PROBE_SLACK) -> None:
        super().__init__(stage, points, slack=slack, preferred=stage.soil)
        self._on_sliding = Points(stage, points, slack=slack, preferred=stage.sliding)

    def displacement(self, values: Array) -> Array:
        return self._on_sliding.displacement(values)

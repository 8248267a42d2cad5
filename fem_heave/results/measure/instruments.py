"""Points at which the user reads the results. They may lie on a structure's face."""

import numpy as np

from fem_heave.arrays import Array
from fem_heave.mesh.checks.meshed import PROBE_SLACK
from fem_heave.mesh.past import carries_known_load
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
        unknown = [
            structure.install is None and not carries_known_load(stage, number)
            for number, structure in enumerate(stage.case.structures)
        ]
        self._has_unknown_load = stage.of_structures(unknown)[self.elements]

    def displacement(self, values: Array) -> Array:
        return self._on_sliding.displacement(values)

    def columns(self, snapshot: Snapshot) -> dict[str, Array]:
        """What probes and sections report."""
        in_heat = self.in_heat.of_nodes(snapshot.fine.temperature)
        temperature = {"temperature_C": np.where(self.found, in_heat, np.nan)}
        ground = snapshot.ground
        if ground is None:
            return temperature
        displacement = self.displacement(ground.displacement)
        stress = self.stress(ground.stress_change)
        total = stress + self.stress(ground.in_situ)
        total[self._has_unknown_load] = np.nan
        has_pore_water = self._stage.soil[self.elements] & ~ground.frozen[self.elements]
        pore_pressure = self.of_nodes(ground.pore_pressure) * has_pore_water
        return temperature | {
            "ux_mm": 1e3 * displacement[:, 0],
            "uy_mm": 1e3 * displacement[:, 1],
            "excess_pore_pressure_kPa": pore_pressure / 1e3,
            "dsxx_kPa": stress[:, 0] / 1e3,
            "dsyy_kPa": stress[:, 1] / 1e3,
            "sxx_kPa": total[:, 0] / 1e3,
            "syy_kPa": total[:, 1] / 1e3,
        }

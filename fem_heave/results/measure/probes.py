"""The history of each probe."""

import numpy as np

from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.gauge import Reading
from fem_heave.results.measure.instruments import Instruments
from fem_heave.results.snapshot import Snapshot


class ProbeGauge:
    def __init__(self, stage: Stage, fine: Stage) -> None:
        self._probes = stage.case.probes
        places = np.array([probe.at for probe in self._probes]).reshape(-1, 2)
        self._points = Instruments(stage, fine, places)

    def read(self, snapshot: Snapshot, reading: Reading) -> None:
        columns = self._points.columns(snapshot)
        for number, probe in enumerate(self._probes):
            reading.add(probe.name, {name: values[number] for name, values in columns.items()})
            if snapshot.ground and snapshot.ground.in_3d:
                moves = self._points.displacement(snapshot.ground.in_3d.on_plane(probe.z))[number]
                in_mm = zip(("ux_3d_mm", "uy_3d_mm", "uz_3d_mm"), 1e3 * moves, strict=True)
                reading.add(probe.name, dict(in_mm))

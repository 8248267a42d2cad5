"""Heat drawn and supplied by each group of freeze pipes, and water let out by each relief pipe."""

import numpy as np

from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.gauge import Reading
from fem_heave.results.snapshot import Snapshot
from fem_heave.units import DAY


class PipeGauge:
    def __init__(self, stage: Stage) -> None:
        self._case = stage.case
        self._lengths = [_length(stage, group) for group in range(len(stage.case.pipes))]

    def read(self, snapshot: Snapshot, reading: Reading) -> None:
        whole = self._case.axisymmetric
        for group, pipes in enumerate(self._case.pipes):
            # At the first instant of cooling the rate has no bound.
            rate = -snapshot.pipe_rates[group] if snapshot.time else np.nan
            supplied = snapshot.heat.supplied[group] / 1e6
            drawn = supplied - snapshot.heat.pipes[group] / 1e6
            figures = {"heat_rate_W_per_m": rate / self._lengths[group]}
            if whole:
                figures["heat_rate_W"] = rate
            per = "" if whole else "_per_m"
            figures |= {f"heat_drawn_MJ{per}": drawn, f"heat_supplied_MJ{per}": supplied}
            reading.add(pipes.name, figures)
        if snapshot.ground is None:
            return
        column = "outflow_m3_per_d" if whole else "outflow_m3_per_d_per_m"
        for drain, flow in zip(self._case.drains, snapshot.ground.drain_flows, strict=True):
            reading.add(drain.name, {column: flow * DAY})


def _length(stage: Stage, group: int) -> float:
    """The metres that a rate is shared among.

    When axisymmetric, they are of a hoop's round or of a wall's length. A sphere has none.
    """
    faces = stage.pipe_faces(group)
    if not stage.grid.axisymmetric or not len(faces):
        return 1.0
    if stage.case.pipes[group].wall:
        return float(faces.lengths.sum())
    on_axis = (stage.grid.points[faces.nodes, 0] == 0).any()
    return np.nan if on_axis else float(faces.end_areas.sum() / faces.lengths.sum())

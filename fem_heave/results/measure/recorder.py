"""Measures every step of a run, and remembers what the summary needs."""

from dataclasses import dataclass, replace

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.mesh.openings import opening_behind
from fem_heave.mesh.stage import OTHER_EDGES, Edge, Stage
from fem_heave.results.measure.digging.conditions import Conditions
from fem_heave.results.measure.digging.history import DiggingHistory
from fem_heave.results.measure.edges import EdgeGauge
from fem_heave.results.measure.extremes import Extremes
from fem_heave.results.measure.frozen_ground import FrozenGroundGauge
from fem_heave.results.measure.gauge import Gauge, Reading
from fem_heave.results.measure.origin import Origin
from fem_heave.results.measure.pipes import PipeGauge
from fem_heave.results.measure.probes import ProbeGauge
from fem_heave.results.measure.safety import safety_of
from fem_heave.results.measure.sections import SectionGauge
from fem_heave.results.measure.structures.gauge import StructureGauge
from fem_heave.results.measure.struts import StrutGauge
from fem_heave.results.measure.walls.history import WallHistory
from fem_heave.results.snapshot import Snapshot
from fem_heave.results.summary import Peak, Perimeter, Safety, Wall
from fem_heave.units import DAY


@dataclass(frozen=True)
class Recording:
    """All that a recorder knows, for a run to be resumed from."""

    rows: Array
    ends_step: Mask
    heat_turnover: Array
    origins: dict[str, Origin]
    extremes: Extremes
    places: dict[str, Peak]
    walls: dict[str, Wall]
    ever_frozen: Mask
    sealing_rate: Array
    safety: list[Safety]
    conditions: Array
    failed_bonds: Mask
    perimeters: dict[str, Perimeter]


class Recorder:
    def __init__(self, stages: list[Stage], first: Snapshot) -> None:
        self.case = first.stage.case
        self.last = first
        self.extremes = Extremes.at_start(first)
        # For each entry of the heat account, what has moved in either direction.
        self.heat_turnover = np.zeros(len(first.heat.entries))
        # The highest value so far of each column that has a place, with that place.
        self.places: dict[str, Peak] = {}
        self.safety: list[Safety] = []
        # Each stage on the mesh of the heat.
        heat_mesh = first.fine.stage.mesh
        self._fine = {
            each.time: each if each.mesh is heat_mesh else replace(each, mesh=heat_mesh)
            for each in stages
        }
        self._wall_history = WallHistory(self._fine[stages[0].time])
        self.digging = DiggingHistory(stages[0])
        # A row for each heat step. Those that end a solver step have the ground's figures too.
        self._rows: list[list[float]] = []
        self._ends_step: list[bool] = []
        # The displacement when each face was dug, and each structure built.
        self._origins: dict[str, Origin] = {}
        self._edge_names = _free_edges(stages) if self.case.mechanical else []

        # Every column that any stage has, so that the history has one header.
        readings = [_read(self._set_up(stage), first) for stage in stages]
        self.columns = list(dict.fromkeys(name for each in readings for name in each.figures))
        self._stage: Stage | None = None
        self._gauges: list[Gauge] = []

    @property
    def has_begun(self) -> bool:
        return bool(self._rows)

    @property
    def walls(self) -> dict[str, Wall]:
        return self._wall_history.walls

    def record(self, snapshot: Snapshot) -> Reading:
        """Takes in one step of the solver, and gives the reading at its end."""
        if snapshot.stage is not self._stage:
            self._enter(snapshot.stage)
        for heat_step in snapshot.heat_steps:
            reading = self.read(heat_step)
            self._rows.append(list(reading.figures.values()))
            self._ends_step.append(heat_step is snapshot)
            self._wall_history.see(heat_step.fine, self.last.fine)
            self.digging.see(heat_step, reading)
            moved = np.subtract(heat_step.heat.entries, self.last.heat.entries)
            self.heat_turnover += np.abs(moved)
            self.last = heat_step
        self.extremes.see(snapshot)
        self.safety = [*self.safety, *map(safety_of, snapshot.mechanisms)]
        self._note_places(reading)
        return reading

    def read(self, snapshot: Snapshot) -> Reading:
        """Of a moment in the stage last recorded. Nothing of it is remembered."""
        reading = _read(self._gauges, snapshot)
        reading.figures = {name: float(reading.figures.get(name, np.nan)) for name in self.columns}
        return reading

    def history(self, heat_steps: bool = False) -> dict[str, Array]:
        """The figures of every step of the solver, or of every heat step, by column."""
        rows = np.array(self._rows)
        kept = rows if heat_steps else rows[self._ends_step]
        return dict(zip(self.columns, kept.T, strict=True))

    def recording(self) -> Recording:
        return Recording(
            rows=np.array(self._rows),
            ends_step=np.array(self._ends_step),
            heat_turnover=self.heat_turnover,
            origins=self._origins,
            extremes=self.extremes,
            places=self.places,
            walls=self.walls,
            ever_frozen=self._wall_history.ever_frozen,
            sealing_rate=self._wall_history.sealing_rate,
            safety=self.safety,
            conditions=np.array(self.digging.rows, float),
            failed_bonds=self.digging.failed_bonds,
            perimeters=self.digging.perimeters,
        )

    def resume(self, recording: Recording) -> None:
        self._rows = recording.rows.tolist()
        self._ends_step = recording.ends_step.tolist()
        self.heat_turnover = recording.heat_turnover
        self._origins = recording.origins
        self.extremes = recording.extremes
        self.places = recording.places
        self.safety = recording.safety
        self._wall_history.walls = recording.walls
        self._wall_history.ever_frozen = recording.ever_frozen
        self._wall_history.sealing_rate = recording.sealing_rate
        self.digging.rows = [
            [(Conditions(*whole), Conditions(*exposed)) for whole, exposed in row]
            for row in recording.conditions.tolist()
        ]
        self.digging.failed_bonds[:] = recording.failed_bonds
        self.digging.perimeters = recording.perimeters

    def _enter(self, stage: Stage) -> None:
        """A new face or structure is measured from where it first stood, as on site."""
        if ground := self.last.ground:
            before = self.last.stage
            for number in np.setdiff1d(stage.structure, before.structure):
                self._origins[f"structure {number}"] = Origin.of(ground)
            for name in set(_names(stage.edges)) - set(_names(before.edges)):
                self._origins[f"edge {name}"] = Origin.of(ground)
            for section in (each for each in self.case.sections if each.allowable):
                opening = opening_behind(stage, section)
                if opening and opening.excavation.first_dug == stage.time:
                    self._origins.setdefault(f"section {section.name}", Origin.of(ground))
        self._stage = stage
        self._gauges = self._set_up(stage)
        self._wall_history.enter(self._fine[stage.time])

    def _set_up(self, stage: Stage) -> list[Gauge]:
        """In the order of their columns."""
        fine = self._fine[stage.time]
        gauges: list[Gauge] = [FrozenGroundGauge(stage)]
        for name in self._edge_names:
            gauges.append(EdgeGauge(stage, name, self._origins.get(f"edge {name}")))
        gauges.append(ProbeGauge(stage, fine))
        for number in range(len(self.case.structures) if self.case.mechanical else 0):
            gauges.append(StructureGauge(stage, number, self._origins.get(f"structure {number}")))
        gauges += [StrutGauge(stage), PipeGauge(stage)]
        for section in self.case.sections:
            origin = self._origins.get(f"section {section.name}")
            gauges.append(SectionGauge(stage, fine, section, origin))
        return [*gauges, *self.digging.gauges(stage, fine)]

    def _note_places(self, reading: Reading) -> None:
        for column, place in reading.places.items():
            value, known = reading.figures[column], self.places.get(column)
            if known is None or known.max is None or value >= known.max:
                self.places[column] = Peak(max=value, **place.to_json())


def _read(gauges: list[Gauge], snapshot: Snapshot) -> Reading:
    reading = Reading({"time_d": snapshot.time / DAY})
    for gauge in gauges:
        gauge.read(snapshot, reading)
    return reading


def _free_edges(stages: list[Stage]) -> list[str]:
    free = [edge for stage in stages for edge in stage.edges if edge.is_free]
    return [name for name in _names(free) if name != OTHER_EDGES]


def _names(edges: list[Edge]) -> list[str]:
    """A stretch counts for itself, and toward its edge."""
    return list(dict.fromkeys(name for edge in edges for name in (edge.whole, edge.name)))

"""Writes the results folder as the run goes."""

import json
from collections.abc import Mapping

import numpy as np
from pydantic import BaseModel

from fem_heave.arrays import Array
from fem_heave.results.measure.front_lines import front_lines
from fem_heave.results.measure.gauge import Reading
from fem_heave.results.snapshot import Mechanism, Snapshot
from fem_heave.results.store import csv_text
from fem_heave.results.store.fields import pvd, write_mechanism, write_vtu
from fem_heave.results.store.folder import Folder, file_name
from fem_heave.results.store.names import SOLID, STEPS, SUMMARY, mechanism_name, vtu_name
from fem_heave.results.store.solid import write_solid
from fem_heave.results.summary import FORMAT, Progress, Status
from fem_heave.units import DAY


class Written(BaseModel):
    """What belongs to finished outputs. A resumed run is given it back."""

    days: list[float] = []
    lengths: dict[str, int] = {}  # of each table's file, in bytes
    profiles: dict[str, dict[str, str]] = {}  # the file of each kind of profile, by name
    # The output in which the ground has moved most, in three dimensions, and by how much.
    day_in_3d: float | None = None
    movement_in_3d: float = -1.0


class Writer:
    def __init__(self, folder: Folder, written: Written | None = None) -> None:
        self.folder = folder
        self.written = written or Written()
        self._unwritten_solid: Snapshot | None = None

    def add(self, snapshot: Snapshot, reading: Reading) -> None:
        day = reading.figures["time_d"]
        with self.folder.replacing(vtu_name(len(self.written.days))) as path:
            write_vtu(path, snapshot)
        self._extend("history.csv", reading.figures)
        self._extend("front.csv", {"time_d": day, **front_lines(snapshot.fine)})
        for (kind, name), columns in reading.profiles.items():
            file = f"{kind}/{file_name(name)}.csv"
            self.written.profiles.setdefault(kind, {})[name] = file
            self._extend(file, {"time_d": day, **columns})
        self.written.days.append(day)
        self.folder.write("fields.pvd", pvd(self.written.days))
        if snapshot.ground and snapshot.ground.in_3d:
            # That of the surface, or else of any of the ground.
            of_top = reading.profiles.get(("plans", "top"), {}).get("heave_mm", np.zeros(0))
            moves = of_top if len(of_top) else 1e3 * snapshot.ground.in_3d.middle
            if (movement := float(np.abs(moves).max())) > self.written.movement_in_3d:
                self.written.day_in_3d, self.written.movement_in_3d = day, movement
                self._unwritten_solid = snapshot

    def catch_up(self) -> None:
        """The file in three dimensions is large, so it waits until the run is saved or ends."""
        if self._unwritten_solid:
            with self.folder.replacing(SOLID) as path:
                write_solid(path, self._unwritten_solid)
            self._unwritten_solid = None

    def add_mechanism(self, mechanism: Mechanism) -> None:
        with self.folder.replacing(mechanism_name(mechanism.time / DAY)) as path:
            write_mechanism(path, mechanism)

    def set_steps(self, columns: Mapping[str, Array]) -> None:
        self.folder.write(STEPS, csv_text.header(columns) + csv_text.rows(columns))

    def _extend(self, name: str, columns: Mapping[str, Array | float]) -> None:
        length = self.written.lengths.get(name, 0)
        header = "" if length else csv_text.header(columns)
        text = header + csv_text.rows(columns)
        self.written.lengths[name] = self.folder.extend(name, length, text)

    def publish(self, summary: Progress, status: Status, message: str) -> None:
        """The summary is written last, so it never speaks of an output that is not whole."""
        self.catch_up()
        of_folder = {
            "day_in_3d": self.written.day_in_3d,
            "format": FORMAT,
            "status": status,
            "message": message,
            "output_days": self.written.days,
            "profiles": self.written.profiles,
        }
        content = summary.model_copy(update=of_folder).to_json()
        self.folder.write(SUMMARY, json.dumps(content, indent=1, allow_nan=False) + "\n")

"""All that a run needs to go on from its last output, as arrays and JSON."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any, Literal, get_args, get_type_hints

import numpy as np
from pydantic import BaseModel

from fem_heave.analysis.simulation import State
from fem_heave.arrays import Array
from fem_heave.case import Case, changes
from fem_heave.errors import InputError
from fem_heave.fem.grid import Grid
from fem_heave.mesh.model import ELEMENT_ARRAYS, Mesh
from fem_heave.results.measure.extremes import Extremes
from fem_heave.results.measure.origin import Origin
from fem_heave.results.measure.recorder import Recorder, Recording
from fem_heave.results.store.folder import Folder
from fem_heave.results.store.names import CHECKPOINT
from fem_heave.results.store.writer import Written
from fem_heave.results.summary import Peak, Perimeter, Safety, Wall
from fem_heave.units import DAY


class _Record(BaseModel):
    """What is not an array."""

    # Raise it when the state changes. An older run's results still open; only resuming is refused.
    version: Literal[10]
    digests: dict[str, str]
    duration: float
    curves: list[str]
    pipe_curves: list[str]
    frost_depths: dict[str, float]
    columns: list[str]
    places: dict[str, dict[str, Any]]
    walls: dict[str, Wall]
    safety: list[Safety]
    perimeters: dict[str, Perimeter]
    written: Written


@dataclass(frozen=True)
class Checkpoint:
    mesh: Mesh
    state: State
    columns: list[str]
    recording: Recording
    written: Written

    def restore(self, recorder: Recorder) -> None:
        if recorder.columns != self.columns:
            raise recorder.case.refusal(
                "analysis.duration: the longer run reaches a new stage of construction, whose "
                "results the folder has no columns for. Run it afresh, into another folder."
            )
        recorder.resume(self.recording)


def save(
    folder: Folder, state: State, recorder: Recorder, written: Written, digests: dict[str, str]
) -> None:
    mesh, recording = recorder.last.stage.mesh, recorder.recording()
    record = _Record(
        version=10,
        digests=digests,
        duration=recorder.case.analysis.duration,
        curves=list(mesh.curves),
        pipe_curves=list(mesh.pipe_curves),
        frost_depths=mesh.frost_depths,
        columns=recorder.columns,
        places={column: place.to_json() for column, place in recording.places.items()},
        walls=recording.walls,
        safety=recording.safety,
        perimeters=recording.perimeters,
        written=written,
    )
    groups: dict[str, dict[Any, Any]] = {
        "grid": {"points": mesh.grid.points, "triangles": mesh.grid.triangles},
        "mesh": {
            name: value
            for name in (*ELEMENT_ARRAYS, "swept", "size")
            if (value := getattr(mesh, name)) is not None
        },
        "curves": dict(enumerate(mesh.curves.values())),
        "pipe_curves": dict(enumerate(mesh.pipe_curves.values())),
        "state": dict(_flattened(state)),
        "history": {
            "rows": recording.rows,
            "ends_step": recording.ends_step,
            "heat_turnover": recording.heat_turnover,
            "ever_frozen": recording.ever_frozen,
            "sealing_rate": recording.sealing_rate,
            "conditions": recording.conditions,
            "failed_bonds": recording.failed_bonds,
        },
        "origins": {
            f"{name}.{part}": values
            for name, origin in recording.origins.items()
            for part, values in vars(origin).items()
        },
        "extremes": vars(recording.extremes),
    }
    arrays = {f"{group}.{name}": each[name] for group, each in groups.items() for name in each}
    with folder.replacing(CHECKPOINT) as path, path.open("wb") as file:
        np.savez(file, record=np.array(record.model_dump_json()), **arrays)


def load(folder: Path, case: Case) -> Checkpoint:
    """Refuses a case that differs from the one that was run, other than by a longer duration."""
    try:
        with np.load(folder / CHECKPOINT, allow_pickle=False) as file:
            arrays: dict[str, Array] = dict(file)
        record = _Record.model_validate_json(str(arrays["record"]))
    except Exception:  # a damaged archive raises many unrelated types
        raise InputError(
            f"{folder / CHECKPOINT}: is damaged, or from another version, so the run cannot go on. "
            "Its results still open. Run the case afresh, into another folder."
        ) from None
    if mistakes := list(_differences(record, case, folder)):
        raise case.refusal(*mistakes)

    def group(name: str) -> dict[str, Any]:
        own = [key for key in arrays if key.startswith(f"{name}.")]
        # Indexing with () turns an array of no dimensions back into a number.
        return {key.partition(".")[2]: arrays[key][()] for key in own}

    mesh = Mesh(
        Grid(**group("grid"), axisymmetric=case.axisymmetric),
        **group("mesh"),
        curves=dict(zip(record.curves, group("curves").values(), strict=True)),
        pipe_curves=dict(zip(record.pipe_curves, group("pipe_curves").values(), strict=True)),
        frost_depths=record.frost_depths,
    )
    state = _rebuilt(State, group("state"))
    recording = Recording(
        **group("history"),
        origins=_origins(group("origins")),
        extremes=Extremes(**group("extremes")),
        places={column: Peak(**place) for column, place in record.places.items()},
        walls=record.walls,
        safety=record.safety,
        perimeters=record.perimeters,
    )
    return Checkpoint(mesh, state, record.columns, recording, record.written)


def _origins(parts: dict[str, Any]) -> dict[str, Origin]:
    names = dict.fromkeys(key.rpartition(".")[0] for key in parts)
    return {
        name: Origin(*(parts[f"{name}.{each.name}"] for each in fields(Origin))) for name in names
    }


def _flattened(record: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The arrays and numbers in a dataclass and in those within it, by dotted names."""
    for name, value in vars(record).items():
        if is_dataclass(value):
            yield from _flattened(value, f"{prefix}{name}.")
        elif value is not None:
            yield prefix + name, value


def _rebuilt(kind: Any, values: dict[str, Any], prefix: str = "") -> Any:
    """The dataclass that was flattened; None if nothing of it is there."""
    if not any(name.startswith(prefix) for name in values):
        return None
    parts = {}
    for name, hint in get_type_hints(kind).items():
        inner = next(filter(is_dataclass, (hint, *get_args(hint))), None)
        if inner:
            parts[name] = _rebuilt(inner, values, f"{prefix}{name}.")
        else:
            value = values[prefix + name]
            parts[name] = value if value.ndim else value.item()
    return kind(**parts)


def _differences(record: _Record, case: Case, folder: Path) -> Iterator[str]:
    now = changes.fingerprints(case, changes.CHECKPOINT)
    for table in changes.changed_tables(record.digests, now):
        yield (
            f"{table}: differs from the case that was run in {folder}. Only a longer "
            "analysis.duration can be resumed. Undo the change, or run into another folder."
        )
    if case.analysis.duration < record.duration:
        yield (
            f"analysis.duration: is shorter than the run in {folder}. "
            f"Give {record.duration / DAY:g} d or more."
        )

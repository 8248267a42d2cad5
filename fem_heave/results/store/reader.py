"""Opens a results folder."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from fem_heave.arrays import Array, Index
from fem_heave.errors import InputError, suggest
from fem_heave.readers.text import read_bytes
from fem_heave.results.store import csv_text
from fem_heave.results.store.names import NODE, STEPS, SUMMARY, vtu_name
from fem_heave.results.summary import FORMAT, Progress, Summary, from_json

# Far above any real one. It keeps a stray file from filling the memory.
_MOST_SUMMARY_BYTES = 500_000_000


class Results:
    """A results folder. Tables are dictionaries of NumPy arrays by column, with NaN for none."""

    def __init__(self, folder: Path, summary: dict[str, Any]) -> None:
        self.folder = folder
        self.summary = summary

    @property
    def complete(self) -> bool:
        """False if the run is still going, was stopped or failed. Its outputs can still be read."""
        return bool(self.summary["status"] == "complete")

    @cached_property
    def history(self) -> dict[str, Array]:
        """`history.csv`: a row for each output time."""
        return self._table("history.csv")

    @cached_property
    def front(self) -> dict[str, Array]:
        """`front.csv`: the front as lines, at each output time."""
        return self._table("front.csv")

    def profile(self, kind: str, name: str) -> dict[str, Array]:
        """Results along one of the "structures", "edges" or "sections", at each output time."""
        files = self.summary["profiles"].get(kind, {})
        if name not in files:
            raise InputError(
                f'{self.folder}: has no "{name}" among its {kind}. {suggest(name, files)}'
            )
        return self._table(files[name])

    def fields(self, output: int = -1) -> dict[str, Array]:
        """One output's `points`, `triangles` and fields, with a row for every point or triangle.

        Points keep their numbers from output to output. One that has been dug out is in no
        triangle, and its values mean nothing.
        """
        count = len(self.summary["output_days"])
        if not -count <= output < count:
            raise InputError(
                f"{self.folder}: has no output {output}. It holds {count}, counted from 0."
            )
        at_points, in_cells = self._vtu(vtu_name(output % count))
        if NODE in at_points:
            nodes = at_points.pop(NODE)
            in_cells["triangles"] = nodes[in_cells["triangles"]]
            at_points = self._at_every_node(nodes, at_points)
        return at_points | in_cells

    def _vtu(self, name: str) -> tuple[dict[str, Array], dict[str, Array]]:
        import meshio

        with self._reading(name) as path:
            mesh = meshio.vtu.read(path)
        in_cells = {name: blocks[0] for name, blocks in mesh.cell_data.items()}
        at_points = {"points": mesh.points[:, :2], **mesh.point_data}
        return at_points, {"triangles": mesh.cells[0].data, **in_cells}

    def _at_every_node(self, nodes: Index, at_points: dict[str, Array]) -> dict[str, Array]:
        """A point that has been dug out keeps the place and the values that it had at first."""
        count = self.summary["mesh"]["nodes"]
        if len(nodes) == count:
            return at_points
        first, _ = self._vtu(vtu_name(0))
        whole = {}
        for name, values in at_points.items():
            # Not NaN, which would spoil the least and the greatest of a field.
            whole[name] = np.repeat(values[:1], count, axis=0)
            whole[name][first[NODE]] = first[name]
            whole[name][nodes] = values
        return whole

    def _table(self, name: str) -> dict[str, Array]:
        if not (days := self.summary["output_days"]):
            return {"time_d": np.zeros(0)}
        with self._reading(name) as path:
            return csv_text.read(path, days[-1])

    @contextmanager
    def _reading(self, name: str) -> Iterator[Path]:
        try:
            yield self.folder / name
        except Exception as error:  # meshio lets out whatever a damaged file causes
            raise InputError(
                f"{self.folder / name}: is missing or damaged ({type(error).__name__}). "
                "Restore it, or run again."
            ) from None


def open_results(folder: str | os.PathLike[str]) -> Results:
    """Open the folder that a run wrote, whether or not the run finished."""
    path = Path(folder)
    if not (path / SUMMARY).is_file():
        raise InputError(
            f"{path}: is not a results folder: it has no {SUMMARY}. "
            "Give the folder that a run wrote."
        )
    try:
        summary = json.loads(read_bytes(path / SUMMARY, _MOST_SUMMARY_BYTES))
        if summary["format"] > FORMAT:
            raise InputError(
                f"{path}: has format {summary['format']}, newer than this program reads. "
                "Update fem-heave."
            )
        if {"status", "output_days", "profiles"} - set(summary):
            raise KeyError
    except (ValueError, KeyError, TypeError):
        raise _damaged(path) from None
    return Results(path, summary)


def read_mechanism(results: Results, file: str) -> dict[str, Array]:
    at_points, in_cells = results._vtu(file)
    return at_points | in_cells


def read_steps(results: Results) -> dict[str, Array] | None:
    """None for a folder of the first release, which kept only the outputs."""
    return results._table(STEPS) if (results.folder / STEPS).is_file() else None


def typed_summary(results: Results) -> Progress | Summary:
    """Users' programs get the summary as a dictionary. This is for the package's own use."""
    try:
        return from_json(results.summary)
    except ValidationError:
        raise _damaged(results.folder) from None


def summary_of(results: Results) -> Summary:
    """Of a run that has stored an output."""
    summary = typed_summary(results)
    if not isinstance(summary, Summary) or not summary.output_days:
        raise InputError(
            f"{results.folder}: holds no outputs yet. Wait for the run, or run the case again."
        )
    return summary


def _damaged(folder: Path) -> InputError:
    return InputError(f"{folder / SUMMARY}: is damaged. Restore it, or run the case again.")

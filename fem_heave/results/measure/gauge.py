"""What every measurement gives: figures for the history, and perhaps a profile."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from fem_heave.arrays import Array
from fem_heave.results.measure.digging.conditions import Conditions
from fem_heave.results.snapshot import Snapshot
from fem_heave.results.summary import Place


@dataclass
class Reading:
    figures: dict[str, float] = field(default_factory=dict)  # by column of the history
    places: dict[str, Place] = field(default_factory=dict)  # where some of them were found
    # The columns of each profile, by its kind and name.
    profiles: dict[tuple[str, str], dict[str, Array]] = field(default_factory=dict)
    # The ground's edges on which a structure's bond has failed, or its contact is open.
    leaking_edges: list[int] = field(default_factory=list)
    # Round each opening: of its whole face, and of the part that is not yet lined.
    conditions: dict[str, tuple[Conditions, Conditions]] = field(default_factory=dict)

    def add(self, name: str, figures: dict[str, float]) -> None:
        """Adds the figures of one probe, edge, structure or the like."""
        for quantity, value in figures.items():
            self.figures[f"{name}.{quantity}"] = value


class Gauge(Protocol):
    """Set up for one stage. It gives NaN where it has nothing to measure.

    A snapshot without the ground gets only the figures of the heat.
    """

    def read(self, snapshot: Snapshot, reading: Reading) -> None: ...


def highest(values: Array) -> float:
    return float(np.nanmax(values)) if np.isfinite(values).any() else np.nan


def lowest(values: Array) -> float:
    return -highest(-values)


def extreme(values: Array) -> float:
    """The value furthest from zero, with its sign."""
    if not np.isfinite(values).any():
        return np.nan
    return float(values.flat[np.nanargmax(np.abs(values))])


def mean(values: Array, weights: Array) -> float:
    total = weights.sum()
    return float(weights @ values / total) if total > 0 else np.nan

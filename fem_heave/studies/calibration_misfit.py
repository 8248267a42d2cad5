"""How far a run is from the readings, as one vector for least squares."""

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.case import Case
from fem_heave.monitoring.misgivings import comparable
from fem_heave.monitoring.prediction import predict
from fem_heave.monitoring.readings import Instrument
from fem_heave.studies.member import Member

# A logger's readings are averaged over this many spans of time. The model resolves no more than that.
_SPANS = 400
# No sensor is trusted beyond what the solver can give, or an instrument of its kind can resolve.
_SOLVER_SCATTER, _RESOLUTION = 0.003, {"°C": 0.01, "mm": 0.001, "kPa": 0.05}
# A sensor's own scatter is mixed with that of its kind, which counts as this many readings.
_BORROWED = 3


class Misfit:
    """Its entries are in order of sensor, then depth, then time. `series` numbers each sensor and depth."""

    def __init__(self, case: Case, instruments: list[Instrument], member: Member, until: float) -> None:
        """It takes the readings up to day `until` for which `member` has a prediction."""
        usable = (each.only(comparable(each, predict(each, member), member, case)[0]) for each in instruments)
        # Day 0 is the initial state, which no constant changes.
        early = (each.only((each.days > 0) & (each.days <= until)) for each in usable)
        self.instruments = [each for each in early if len(each.days)]
        self.last_day = max((float(each.days.max()) for each in self.instruments), default=0.0)
        labels = [np.zeros((0, 3))]
        for number, each in enumerate(self.instruments):
            depths = np.zeros(len(each.days)) if each.depths is None else each.depths
            spans = np.round(each.days / self.last_day * _SPANS)
            labels.append(np.column_stack([np.full(len(depths), number), depths, spans]))
        entries, self._entry, self._counts = np.unique(
            np.concatenate(labels), axis=0, return_inverse=True, return_counts=True
        )
        self.sensor: Index = entries[:, 0].astype(int)
        self.series: Index = np.unique(entries[:, :2], axis=0, return_inverse=True)[1].ravel()
        self.span: Index = entries[:, 2].astype(int)

    def __len__(self) -> int:
        return len(self.sensor)

    def misses(self, member: Member) -> Array:
        """Predictions less readings, each in its sensor's unit. All NaN for a run that failed."""
        if member.failure:
            return np.full(len(self), np.nan)
        misses = [predict(each, member).at(each.days, each.depths) - each.values for each in self.instruments]
        return np.asarray(np.bincount(self._entry.ravel(), np.concatenate(misses)) / self._counts)

    def scatter(self, misses: Array) -> Array:
        """For each entry, the typical miss of its sensor. Dividing by it lets kelvins be added to millimetres."""
        squares, counts = np.bincount(self.sensor, misses**2), np.bincount(self.sensor)
        kinds = np.unique([each.measure.name for each in self.instruments], return_inverse=True)[1]
        of_kind = (np.bincount(kinds, squares) / np.bincount(kinds, counts))[kinds]
        least = [
            max(_SOLVER_SCATTER * np.ptp(each.values), _RESOLUTION[each.measure.unit]) for each in self.instruments
        ]
        own = np.sqrt((squares + _BORROWED * of_kind) / (counts + _BORROWED))
        return np.asarray(np.maximum(own, least)[self.sensor])

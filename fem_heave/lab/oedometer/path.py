"""An oedometer sheet as a path of load steps, split into first loading and unloading."""

from dataclasses import dataclass

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.estimates.options import Range
from fem_heave.lab.sheet import Sheet

# From dense sand to peat.
VOID_RATIO = Range(0.1, 25.0, "from 0.1 to 25")
# Stresses within this ratio are one load step.
_SAME_LOAD = 1.02
# A smaller fall of stress than this ratio gives no usable slope.
_LEAST_UNLOADING = 1.5
# Shares of the test's whole range of void ratio: the most that a clay swells under a rising load,
# as when it is first flooded, and the most that it regains when unloaded.
_MOST_SWELLING = 0.25
_MOST_REBOUND = 0.8
_IN_ORDER = "Give one specimen's load steps in the order of the test, with compression positive."


@dataclass(frozen=True)
class LoadPath:
    """The end of each load step above zero stress, in the order of the test."""

    stress: Array
    void_ratio: Array
    initial_void_ratio: float | None

    @property
    def first_loading(self) -> Mask:
        """Steps to a stress that the test had not reached before."""
        before = np.maximum.accumulate(np.append(0.0, self.stress[:-1]))
        return np.asarray(self.stress > _SAME_LOAD * before)

    @property
    def unloadings(self) -> list[Array]:
        """The steps of each unloading, from the peak at which it starts."""
        rises = np.flatnonzero(np.diff(self.stress) > 0) + 1
        falls = np.split(np.arange(len(self.stress)), rises)
        return [
            steps
            for steps in falls
            if self.stress[steps[0]] >= _LEAST_UNLOADING * self.stress[steps[-1]]
        ]


def load_path(sheet: Sheet, initial: float | None) -> LoadPath:
    """`initial` is the void ratio before loading, if the user gave it."""
    if "specimen" in sheet:
        others = sheet["specimen"] != sheet["specimen"][0]
        sheet.refuse(others, "specimen", "is another specimen. Fit each from a file of its own.")
    key = "void_ratio" if "void_ratio" in sheet else "strain"
    stress, void_ratio = sheet["stress"], _void_ratios(sheet, initial)
    if initial is None and stress[0] == 0:
        initial = float(void_ratio[0])
    if not (stress > 0).any():
        sheet.refuse(stress == 0, "stress", "is zero throughout. Give the load of each step.")
    if (stress == 0).any():
        sheet.note("Zero stress has no logarithm, so those lines are not in the fit.")
    ends = _step_ends(stress) & (stress > 0)
    if ends.sum() < (stress > 0).sum():
        sheet.note("Of several readings under one load, the last is used.")
    path = LoadPath(stress[ends], void_ratio[ends], initial)

    def refuse(steps: Mask, reason: str) -> None:
        rows = np.isin(np.arange(len(sheet)), np.flatnonzero(ends)[steps])
        sheet.refuse(rows, key, f"{reason} {_IN_ORDER}")

    whole = np.ptp(path.void_ratio)
    regained = path.void_ratio - np.minimum.accumulate(path.void_ratio)
    swelling = np.diff(path.void_ratio, prepend=path.void_ratio[0]) > _MOST_SWELLING * whole
    loading = np.diff(path.stress, prepend=0.0) > 0
    refuse(loading & swelling, "the specimen swells as the load rises.")
    refuse(
        regained > _MOST_REBOUND * whole,
        "the specimen regains nearly all its volume. If it never yielded, load further.",
    )
    return path


def _void_ratios(sheet: Sheet, initial: float | None) -> Array:
    if (measured := sheet.get("void_ratio")) is not None:
        return measured
    if (strain := sheet.get("strain")) is None:
        raise sheet.error(
            f"no void ratios or strains were found among {sheet.all_headers}. Head a column "
            '"void ratio" or "strain (%)", or give --column void_ratio=HEADER or strain=HEADER.'
        )
    if initial is None:
        raise sheet.error(
            f'"{sheet.headers["strain"]}" needs the void ratio at zero strain. Give --void-ratio.'
        )
    void_ratio = initial - (1 + initial) * strain
    sheet.refuse(void_ratio <= 0, "strain", "leaves no voids. Check its unit, and --void-ratio.")
    return void_ratio


def _step_ends(stress: Array) -> Mask:
    """The last reading under each load."""
    ends = np.full(len(stress), True)
    load = stress[0]
    for row in range(1, len(stress)):
        if load / _SAME_LOAD <= stress[row] <= load * _SAME_LOAD:
            ends[row - 1] = False
        else:
            load = stress[row]
    return ends

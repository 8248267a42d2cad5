"""The results that a design turns on, by which many runs are compared."""

from collections.abc import Iterator
from typing import Literal

from fem_heave.case.length import endless, finite
from fem_heave.results.assess.notable import notable_quantities
from fem_heave.results.figures import is_of_either_sign
from fem_heave.results.summary import Summary

Side = Literal["max", "min"]

# By the last part of a column's name.
_ONE_SIDED = ("frozen_area_m2", "displacement_max_mm", "distortion_max_mm", "wall_thickness_m")
# These can go either way. Each names the column that holds its lowest value: settlement beside
# heave, unloading beside pressure, suction beside pore pressure.
_TWO_SIDED = {
    "heave_max_mm": "heave_min_mm",
    "pressure_max_kPa": "pressure_min_kPa",
    "heave_pressure_kPa": "heave_pressure_kPa",
    "sealed_pressure_kPa": "sealed_pressure_kPa",
}
# Nearly every run dips a little below zero somewhere. Under this share of its rise, it is noise.
_NOTABLE_FALL = 0.1
# In kPa or mm. A column that should be zero wanders by less than this.
_ROUND_OFF = 1e-3
# These pass through zero, and are as bad on one side of it as on the other.
_LIMITED_IN_SIZE = (".force_kN", ".tilt")


def counts_either_way(column: str) -> bool:
    """Whether its worst value is that furthest from zero, on a side that may differ between runs."""
    return is_of_either_sign(column) or endless(column).endswith(_LIMITED_IN_SIZE)


def headlines(summary: Summary) -> Iterator[tuple[str, Side]]:
    """Columns of the history, each with the side on which its peak lies."""
    for column, side in _in_plane(summary):
        if summary.length_m and finite(column) != column:
            yield finite(column), side
        yield column, side


def _in_plane(summary: Summary) -> Iterator[tuple[str, Side]]:
    for column, peak in summary.peaks.items():
        place, _, quantity = column.rpartition(".")
        if peak.max is not None and _is_of_works(place, quantity, summary):
            yield column, "max" if peak.extreme == peak.max else "min"
        if peak.max is None or not _is_headline(place, quantity, peak.max, summary):
            continue
        yield column, "max"
        if quantity in _TWO_SIDED:
            lowest_column = column.removesuffix(quantity) + _TWO_SIDED[quantity]
            lowest = summary.peaks[lowest_column].min
            if lowest is not None and -lowest > max(_NOTABLE_FALL * peak.max, _ROUND_OFF):
                yield lowest_column, "min"


def _is_of_works(place: str, quantity: str, summary: Summary) -> bool:
    """These are the worse the further they are from zero."""
    return quantity == "force_kN" or quantity in notable_quantities(summary, place)


def _is_headline(place: str, quantity: str, highest: float, summary: Summary) -> bool:
    if quantity == "heave_max_mm":
        return not place.endswith(".inside")  # the structure's own movement tells of that
    if quantity == "wall_thickness_m":
        return highest > 0  # a section may be there for an inclinometer, and cross no wall
    if quantity == "sealed_pressure_kPa":
        return summary.sealed_core is not None
    return quantity in _ONE_SIDED or quantity in _TWO_SIDED

"""Which limits lie within the numerical error of their figures."""

from collections.abc import Iterator

from fem_heave.results.figures import DIGGING_DAY, LEAST_FACTOR, OF_OPENINGS, Figure
from fem_heave.results.summary import Band, Limit, Notice, Summary, WallLimit
from fem_heave.results.warnings.notices import notice

# Limits on these columns are on a size, whatever its sign.
_LIMITED_IN_SIZE = ("force_kN", "tilt", "tilt_3d")


def figure_of(limit: Limit) -> Figure:
    """That which a limit is judged by."""
    highest = Figure(f"{limit.column}.max")
    if highest.kind in _LIMITED_IN_SIZE or highest.statistic == "peak":
        return Figure(f"{limit.column}.peak")
    return highest if limit.sign > 0 else Figure(f"{limit.column}.min")


def wall_figures(summary: Summary) -> Iterator[tuple[str, bool, str, WallLimit, str]]:
    """Each limit on a wall: its place, whether that is an opening, its name, itself and its figure."""
    digging = summary.verdict.digging
    of_openings = {limit: kind for kind, limit in OF_OPENINGS.items()}
    for place, opening in summary.verdict.openings.items():
        for name, limit in opening.limits.items():
            figure = LEAST_FACTOR if name == "factor" else f"{place}.{of_openings[name]}"
            yield place, True, name, limit, figure
    for place, wall in summary.verdict.walls.items():
        for name, limit in wall.limits.items():
            if name != "factor":
                yield place, False, name, limit, f"{place}.judged_{name}"
            elif not digging:
                yield place, False, name, limit, LEAST_FACTOR


def digging_in_doubt(summary: Summary) -> bool:
    """Whether the planned day lies within the error of the earliest one."""
    digging, band = summary.verdict.digging, summary.accuracy.get(DIGGING_DAY)
    if not (digging and band) or digging.may_dig_day is None:
        return False
    return band.error is None or abs(digging.planned_day - digging.may_dig_day) <= band.error


def limits_in_doubt(summary: Summary, place: str) -> dict[str, Band]:
    """Those of a structure, a strut, an edge, an opening or a section, by name."""
    margins = {}
    if verdict := dict(summary.verdict.by_place()).get(place):
        for name, limit in verdict.limits.items():
            margins[name] = figure_of(limit).name, limit.allowed - limit.peak
    for owner, _, name, own, figure in wall_figures(summary):
        if owner == place and own.value is not None:
            margins[name] = figure, own.required - own.value
    return {
        name: band
        for name, (figure, margin) in margins.items()
        if (band := summary.accuracy.get(figure))
        and band.error is not None
        and abs(margin) <= band.error
    }


def band_warnings(summary: Summary) -> Iterator[Notice]:
    places = [place for place, _, _, _, _ in wall_figures(summary)]
    places += [place for place, _ in summary.verdict.by_place()]
    for place in dict.fromkeys(places):
        for limit, band in limits_in_doubt(summary, place).items():
            name = "factor of safety" if limit == "factor" else limit
            remedy = None if band.mostly_from == "mesh" else band.mostly_from
            yield notice("limit_in_band", place=place, limit=name, variant=remedy)

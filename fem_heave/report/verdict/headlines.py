"""The figures that answer the job. The console and the report's first page give the same ones."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from fem_heave.report.verdict.wall_limits import factor_text
from fem_heave.report.words import Words, amount, point, rounded_error
from fem_heave.results.assess.notable import (
    has_notable_fall,
    has_notable_settlement,
    is_footing,
    is_hollow,
    is_new_shaft,
    notable_quantities,
)
from fem_heave.results.figures import (
    CLOSED_DAY,
    DIGGING_DAY,
    JUDGED,
    LEAST_FACTOR,
    OF_OPENINGS,
    READY_DAY,
    Figure,
    least_safety,
)
from fem_heave.results.summary import Safety, Summary, Wall

Subject = Literal["wall", "ground", "structure", "strut"]

# Of the peak. A first or last value that differs by more is shown beside it.
_NOTABLE_CHANGE = 0.01
# A site that stays at rest still moves by round-off, which is shown as 0.
_DECIMALS = 9
# The unit of each further figure of a structure, and its scale from that of its column.
_OF_STRUCTURES = {
    "tilt": ("mm/m", 1e3),
    "deflection_max_mm": ("mm", 1.0),
    "total_thrust_max_kN_per_m": ("kN/m", 1.0),
    "total_moment_max_kNm_per_m": ("kN·m/m", 1.0),
    "gap_max_mm": ("mm", 1.0),
}


@dataclass(frozen=True)
class Headline:
    subject: Subject
    figure: Figure
    wording: str  # the key of its label
    unit: str
    scale: float = 1.0  # from the figure to what is shown

    def label(self, say: Words) -> str:
        return say(self.wording, name=say.place(self.figure.place))

    def text(self, summary: Summary, say: Words) -> str:
        if self.figure.name == LEAST_FACTOR and (safety := least_safety(summary)):
            return factor_text(safety, say)
        return self.shown(self.figure.value(summary), say)

    def shown(self, value: float | None, say: Words) -> str:
        if value is None or self.unit != "d":
            return amount(value and round(self.scale * value, _DECIMALS), self.unit)
        return say.day(value) if math.isfinite(value) else say(f"never_{self.figure.kind}")

    def error(self, summary: Summary, say: Words) -> str:
        """Empty unless it was estimated."""
        band = summary.accuracy.get(self.figure.name)
        if band is None or band.error == 0:
            return ""
        if band.error is None:
            others = [self.shown(each, say) for each in band.others.values() if each is not None]
            unknown = say("runs_differ", values=say.listed(others))
            return f"({unknown if others else say('error_unknown')})"
        safety = least_safety(summary)
        if self.figure.name == LEAST_FACTOR and safety and safety.is_lower_bound:
            return ""
        error = rounded_error(abs(self.scale) * band.error)
        if self.unit != "d":
            return f"±\u00a0{amount(error, self.unit)}"
        return "±\u00a0" + (say("one_day") if error == 1 else say("days", days=error))

    def day(self, summary: Summary) -> float | None:
        return self.figure.day(summary) if self.figure.value(summary) else None

    def details(self, summary: Summary, say: Words) -> Iterator[str]:
        figure = self.figure
        if figure.kind == CLOSED_DAY and (wall := summary.pipes[figure.place].wall):
            yield from _of_closure(wall, say)
        if figure.name == LEAST_FACTOR and (safety := least_safety(summary)):
            yield from _of_failure(safety, say)
        if figure.column is None:
            return
        if length := summary.peaks[figure.column].averaged_over_m:
            yield say("averaged_over", length=length)
        if figure.endless.column == f"{figure.place}.tilt" and (tilt := figure.value(summary)):
            yield say("anticlockwise" if tilt > 0 else "clockwise")
        if figure.endless != figure:
            yield say("if_endless", value=self.shown(figure.endless.value(summary), say))
        yield from self._at_both_ends(summary, figure.column, say)

    def _at_both_ends(self, summary: Summary, column: str, say: Words) -> Iterator[str]:
        peak = round(self.figure.value(summary) or 0.0, _DECIMALS)
        first = round(summary.initial.get(column) or 0.0, _DECIMALS)
        last = summary.final[column]
        # The highest point of a street that has sunk is far away, and would read as a recovery.
        if "heave_max" in self.figure.kind and has_notable_settlement(summary, self.figure.place):
            last = None
        for wording, value in (("on_day_0", first or None), ("at_end", last)):
            if not peak or value is None or (self.figure.statistic == "min" and value > 0):
                continue
            if abs(value - peak) > _NOTABLE_CHANGE * abs(peak):
                yield say(wording, value=self.shown(value, say))


def headlines(summary: Summary) -> list[Headline]:
    """The wall, the ground's surface, each structure, and the struts."""
    found = list(_of_wall(summary))
    for name in _places(summary, "heave_max_mm"):
        found += _of_edge(summary, name)
    for name in _places(summary, "displacement_max_mm"):
        found += _of_structure(summary, name)
    for name in _places(summary, "force_kN"):
        found.append(Headline("strut", Figure(f"{name}.force_kN.peak"), "peak_force_kN", "kN"))
    if summary.length_m:
        found = [replace(each, figure=each.figure.with_length) for each in found]
    return [each for each in found if each.figure.value(summary) is not None]


def _places(summary: Summary, quantity: str) -> list[str]:
    """The names of all that has such a column."""
    columns = [column.rpartition(".") for column in summary.peaks]
    return [place for place, _, last in columns if last == quantity]


def _of_wall(summary: Summary) -> Iterator[Headline]:
    for name in summary.pipes:
        yield Headline("wall", Figure(f"{name}.{CLOSED_DAY}"), "closure", "d")
    digging = summary.verdict.digging
    yield Headline("wall", Figure(DIGGING_DAY), "digging_day", "d")
    for name, opening in summary.verdict.openings.items():
        for kind, limit in OF_OPENINGS.items():
            if limit in opening.limits:
                yield Headline("wall", Figure(f"{name}.{kind}"), kind, opening.limits[limit].unit)
    has_thickness = False
    for name in _places(summary, "wall_thickness_m"):
        thickness = Figure(f"{name}.wall_thickness_m.max")
        if thickness.value(summary):  # a section may be there for an inclinometer alone
            has_thickness = True
            wording = "thickness_peak" if summary.pipes else "frozen_thickness_peak"
            yield Headline("wall", thickness, wording, "m")
        if verdict := summary.verdict.walls.get(name):
            if not digging:
                yield Headline("wall", Figure(f"{name}.{READY_DAY}"), "wall_ready", "d")
            when = "open" if verdict.needed_days else "best"
            for kind, limit in JUDGED.items():
                # The figures all round an opening stand for those of the heat on one line.
                if limit in verdict.limits and (limit == "creep" or not digging):
                    unit = verdict.limits[limit].unit
                    yield Headline("wall", Figure(f"{name}.{kind}"), f"{limit}_{when}", unit)
    if not has_thickness:
        yield Headline("wall", Figure("frozen_area_m2.max"), "area_peak", "m²")
    yield Headline("wall", Figure(LEAST_FACTOR), "safety_least", "")


def _of_edge(summary: Summary, name: str) -> Iterator[Headline]:
    if name.endswith(".inside"):  # the structure's own movement tells of that
        return
    heave = Headline("ground", Figure(f"{name}.heave_max_mm.max"), "heave_peak", "mm")
    yield replace(heave, wording="inward_peak") if name.endswith(".face") else heave
    if has_notable_settlement(summary, name):
        yield Headline("ground", Figure(f"{name}.heave_min_mm.min"), "settlement_peak", "mm", -1.0)
    if "slope_max" in notable_quantities(summary, name):
        yield Headline("ground", Figure(f"{name}.slope_max.max"), "slope_peak", "mm/m", 1e3)


def _of_structure(summary: Summary, name: str) -> Iterator[Headline]:
    def headline(figure: str, wording: str, unit: str, scale: float = 1.0) -> Headline:
        return Headline("structure", Figure(f"{name}.{figure}"), wording, unit, scale)

    if not is_footing(summary, name):
        yield headline("pressure_max_kPa.max", "pressure_peak", "kPa")
        if has_notable_fall(summary, name):
            yield headline("pressure_min_kPa.min", "pressure_lowest", "kPa")
    if is_new_shaft(summary, name):
        yield headline("distortion_max_mm.max", "distortion_peak", "mm")
    else:
        yield headline("displacement_max_mm.max", "movement_peak", "mm")
    for quantity in notable_quantities(summary, name):
        if quantity in _OF_STRUCTURES:
            yield headline(f"{quantity}.peak", f"peak_{quantity}", *_OF_STRUCTURES[quantity])
    if is_hollow(summary, name):  # a tunnel or a pipe
        yield headline("curvature_max_3d_per_km.max", "curvature_peak", "/km")


def _of_closure(wall: Wall, say: Words) -> Iterator[str]:
    if wall.closed_day is None:
        return
    if wall.reopened_day is not None:
        yield say("reopened", day=say.day(wall.reopened_day))
    if wall.free_ends:
        ends = say.listed(point(*end) for end in wall.free_ends)
        yield say("free_ends" if len(wall.free_ends) > 1 else "free_end", point=ends)


def _of_failure(safety: Safety, say: Words) -> Iterator[str]:
    if safety.x_m is not None and safety.y_m is not None:
        place = point(round(safety.x_m, 1), round(safety.y_m, 1))
        yield say("moves_near" if safety.is_by_movement else "fails_near", point=place)

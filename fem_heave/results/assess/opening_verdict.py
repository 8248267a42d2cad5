"""One opening against its conditions: what prevents its excavation, and from when nothing does."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.case.site.allowable import USUAL_CORE_PRESSURE, USUAL_UPLIFT_FACTOR
from fem_heave.mesh.openings import SAME_DAY
from fem_heave.results.assess.spells import rounded_up, spell_from, spells
from fem_heave.results.assess.verdict import History
from fem_heave.results.assess.wall_verdict import (
    OF_HEAT,
    column_limit,
    factor_limit,
    margins_on_line,
    needed_days,
    unlined_days,
)
from fem_heave.results.measure.recorder import Recorder
from fem_heave.results.summary import Notice, OpeningVerdict, WallLimit, Weakest
from fem_heave.results.warnings.notices import notice
from fem_heave.units import DAY

# The obstacle that each limit raises, where the two have different names.
_OBSTACLES = {"thickness": "thin", "temperature": "warm"}
# Of the wall's required thickness, or of a metre if there is none. Unfrozen clay is far weaker than
# a wall, so with less of it against water-bearing soil, only a factor of safety can clear a face.
_LEAST_COVER = 0.5


@dataclass(frozen=True)
class _Series:
    """A figure and its limit at each step. `sign` makes more of it better."""

    unit: str
    values: Array
    required: Array
    sign: int

    @property
    def margin(self) -> Array:
        """Infinite where there is nothing to judge."""
        margin = self.sign * (self.values - self.required)
        return np.where(np.isnan(margin), np.inf, margin)

    def limit(self, step: int, day: float) -> WallLimit:
        value, required, is_met = self.values[step], self.required[step], self.margin[step] >= 0
        return WallLimit(unit=self.unit, required=required, value=value, day=day, is_met=is_met)


class OpeningJudge:
    """`whole` is the opening's face as if none of it were lined, and `exposed` as it is."""

    def __init__(
        self,
        recorder: Recorder,
        number: int,
        history: History,
        lines: dict[str, dict[str, WallLimit]],
    ) -> None:
        """`lines` has the limits on each section's own line."""
        self.opening = opening = recorder.digging.openings[number]
        self._case, self._safety = recorder.case, recorder.safety
        self._history, self._days = history, history["time_d"]
        self._whole, self._exposed = recorder.digging.series(number)
        self._needed = needed_days(opening, self._case.analysis.duration)
        self._is_open: Mask = self._days >= self._needed[0] - SAME_DAY
        self._is_open &= self._days <= opening.until / DAY + SAME_DAY
        self._lines = {each.name: lines[each.name] for each in opening.lines}
        self._perimeter = recorder.digging.perimeters.get(opening.name)
        self.needs_wall = bool(np.isfinite(self._whole["thin_thickness"]).any())
        self.has_unfrozen_face = not np.isnan(self._exposed["cover"]).all()

        grid = recorder.last.stage.grid
        # A flow per metre is of the opening's length or, when axisymmetric, of its circumference.
        self.metres = float(grid.depth(grid.points[grid.nodes_of(opening.elements)]).max())
        self.inflow = DAY * float(
            np.nan_to_num(self._exposed["inflow"][self._is_open]).max(initial=0)
        )
        self.limits = self._worst_limits()

    def _series(self, rows: Array) -> dict[str, _Series]:
        """By the name of each limit that the wall's fields decide."""
        flows = [each.inflow for each in self.opening.allowables if each.inflow]
        rates = [each.rate * (self.metres if each.is_per_metre else 1) for each in flows]
        most_inflow = np.full(len(rows), DAY * min(rates, default=np.nan))
        uplift = np.full(len(rows), max(self.opening.stated("uplift"), default=USUAL_UPLIFT_FACTOR))
        flow_unit = "m³/d" if self._case.axisymmetric else "m³/d/m"
        return {
            "thickness": _Series("m", rows["thin_thickness"], rows["least_thickness"], 1),
            "temperature": _Series("°C", rows["warm_temperature"], rows["warmest_temperature"], -1),
            "inflow": _Series(flow_unit, DAY * rows["inflow"], most_inflow, -1),
            "uplift": _Series("", rows["uplift_factor"], uplift, 1),
        }

    def _margins(self, rows: Array) -> list[Array]:
        return [
            _unless(rows["bare_share"] > 0),
            *(each.margin for each in self._series(rows).values()),
        ]

    def _worst(self, margin: Array) -> int | None:
        """The step while the face is open; None if nothing is judged then."""
        margin = np.where(self._is_open & ~np.isnan(margin), margin, np.inf)
        return int(margin.argmin()) if margin.min() < np.inf else None

    def verdict(self) -> OpeningVerdict:
        start, end = self._needed
        lines = [one for each in self.opening.lines for one in margins_on_line(each, self._history)]
        ready = spell_from(spells(self._days, [*self._margins(self._whole), *lines]), start)
        ready_day = rounded_up(ready[0], start) if ready else None
        lasts = False
        if ready:
            is_later = self._is_open & (self._days >= ready[0])
            margins = [each[is_later] for each in self._margins(self._exposed)]
            margins += [each[is_later & (self._days <= end + SAME_DAY)] for each in lines]
            lasts = ready[1] >= start and all((each >= 0).all() for each in margins)
        return OpeningVerdict(
            needed_days=self._needed,
            ready_day=ready_day,
            ready_until_day=ready[1] if ready and np.isfinite(ready[1]) else None,
            may_dig_day=ready_day if lasts else None,
            is_ever_watertight=bool((self._whole["bare_share"] == 0).any()),
            limits=self.limits,
            perimeter=self._perimeter,
        )

    def _worst_limits(self) -> dict[str, WallLimit]:
        """Each with its worst value while the face is open."""
        opening, limits = self.opening, {}
        for name, series in self._series(self._exposed).items():
            if (step := self._worst(series.margin)) is not None:
                limits[name] = series.limit(step, self._days[step])
        leak = self._worst(_unless(self._exposed["bare_share"] > 0))
        if leak is not None and (stated := opening.stated("thickness")):
            limits["thickness"] = WallLimit(
                unit="m", required=max(stated), value=0, day=self._days[leak], is_met=False
            )
        if core := self._core_pressure():
            limits["core_pressure"] = core
        if opening.is_last and (factors := opening.stated("factor")):
            limits["factor"] = factor_limit(max(factors), opening.excavation, self._safety)
        for region in opening.regions:
            if region.excavate == opening.dug and region.allowable and region.allowable.creep:
                column, days = f"{region.name}.face.heave_max_mm", unlined_days(opening.excavation)
                own = column_limit("creep", region.allowable.creep, self._history, column, days)
                limits["creep"] = own if limits.get("creep", own).is_met else limits["creep"]
        return limits

    def _core_pressure(self) -> WallLimit | None:
        """Just before the lift is dug."""
        pressures = self._history.get(f"{self.opening.name}.core_pressure_kPa")
        step = int(self._is_open.argmax())
        if pressures is None or not self._is_open[step] or np.isnan(value := pressures[step]):
            return None
        most = min(self.opening.stated("core_pressure"), default=USUAL_CORE_PRESSURE) / 1e3
        day = self._days[step]
        return WallLimit(unit="kPa", required=most, value=value, day=day, is_met=bool(value < most))

    def findings(self) -> list[Notice]:
        of_wall = list(self._of_wall())
        told = {each.values["obstacle"] for each in of_wall}
        return [*of_wall, *self._of_limits(told), *self._not_judged(), *self._not_covered()]

    def _finding(self, obstacle: str, variant: str = "", **values: Any) -> Notice:
        wording, name = ".".join(filter(None, [obstacle, variant])), self.opening.name
        return notice("digging", variant=wording, obstacle=obstacle, name=name, **values)

    def _place(self, step: int, place: str) -> dict[str, Any]:
        """The day, and the coordinates to a centimetre."""
        x, y = (round(float(self._exposed[f"{place}_{axis}"][step]), 2) + 0.0 for axis in "xy")
        return {"day": self._days[step], "x": x, "y": y}

    def _of_wall(self) -> Iterator[Notice]:
        rows = self._exposed
        is_bond = rows["is_due_to_bond"] > 0
        if (step := self._worst(_unless(is_bond))) is not None:
            yield self._finding("bond", **self._place(step, "thin"))
        if (step := self._worst(_unless((rows["bare_share"] > 0) & ~is_bond))) is not None:
            yield self._finding("open", share=rows["bare_share"][step], **self._place(step, "thin"))
        for name, series in self._series(rows).items():
            obstacle = _OBSTACLES.get(name, name)
            step = self._worst(np.where(is_bond & (name in OF_HEAT), np.inf, series.margin))
            if step is not None and not (limit := series.limit(step, self._days[step])).is_met:
                where = {"day": limit.day} if name == "inflow" else self._place(step, obstacle)
                figures = {
                    "value": limit.shown_value,
                    "required": limit.required,
                    "unit": limit.unit,
                }
                yield self._finding(obstacle, "", **figures, **where)

    def _of_limits(self, told: set[str]) -> Iterator[Notice]:
        """Those that follow from the planned digging, and those on the sections' own lines."""
        own = ("core_pressure", "factor", "creep")
        judged = [("", name, self.limits[name]) for name in own if name in self.limits]
        for section, limits in self._lines.items():
            judged += [(section, name, limit) for name, limit in limits.items() if name != "factor"]
        for section, name, limit in judged:
            obstacle = _OBSTACLES.get(name, name)
            if limit.is_met or (name in OF_HEAT and told & {"open", obstacle}):
                continue
            values = {"value": limit.shown_value, "required": limit.required, "day": limit.day}
            if limit.value is not None:
                on_line = {"section": section} if name in OF_HEAT else {}
                yield self._finding(obstacle, "on_line" if on_line else "", **values, **on_line)
            elif name not in OF_HEAT:
                why = name if self._case.mechanical else "thermal"
                term = "factor of safety" if name == "factor" else name
                yield self._finding("not_judged", why, limit=term)
            elif self._is_open.any():
                yield self._finding("not_judged", "no_wall", section=section, limit=name)

    def _not_judged(self) -> Iterator[Notice]:
        opening, case = self.opening, self._case
        if self.needs_wall and not (opening.stated("thickness") or opening.stated("factor")):
            yield self._finding("not_judged", "no_limits")
        heads = {edge.head for edge in case.boundaries.values()} - {None}
        if opening.is_last and len(heads) > 1 and any(pipes.wall for pipes in case.pipes):
            yield self._finding("not_judged", "smeared")
        while_open = [each for each in self._safety if opening.excavation.is_open_on(each.day)]
        elastic = [soil for each in while_open for soil, phase in each.elastic if phase == "frozen"]
        if "factor" in self.limits and elastic:
            yield self._finding("not_judged", "elastic", material=elastic[0])
        step = self._worst(self._exposed["cover"])
        least = _LEAST_COVER * max(opening.stated("thickness"), default=1.0)
        if step is not None and not opening.stated("factor"):
            cover = self._exposed["cover"][step]
            if cover < least:
                yield self._finding(
                    "not_judged", "cover", value=cover, **self._place(step, "cover")
                )

    def _not_covered(self) -> Iterator[Notice]:
        """By the time that the run has solved."""
        excavation, duration = self.opening.excavation, self._case.analysis.duration
        if not self.opening.is_last:
            return
        last_work = excavation.lined if np.isfinite(excavation.lined) else excavation.last_dug
        # A face that the lining leaves bare is judged to the end of the run.
        end = duration / DAY if self._exposed["is_exposed"][-1] else self._needed[1]
        if last_work > duration or excavation.last_dug >= duration:
            yield self._finding("not_judged", "after_end", day=last_work / DAY)
        elif self._days[-1] < end - SAME_DAY:
            yield self._finding("not_judged", "unfinished", day=self._days[-1])

    def weakest(self) -> tuple[float, Weakest | None]:
        """With its margin as a share of its limit."""
        rows, series = self._exposed, self._series(self._exposed)
        found = []
        for name in OF_HEAT:
            # A limit near 0 °C has no size to take a share of.
            size = np.abs(series[name].required).clip(1 if name == "temperature" else 0)
            share = np.where(rows["bare_share"] > 0, -np.inf, series[name].margin / size)
            if (step := self._worst(share)) is not None:
                found.append((float(share[step]), step, _OBSTACLES[name]))
        # With no limit on the wall, its thinnest place stands for it.
        if not found and (step := self._worst(rows["thin_thickness"])) is not None:
            found.append((np.inf, step, "thin"))
        if not found:
            return np.inf, None
        margin, step, place = min(found)
        where = self._place(step, place)
        return margin, Weakest(
            at=(where["x"], where["y"]),
            day=where["day"],
            thickness_m=rows[f"{place}_thickness"][step],
            temperature_C=rows[f"{place}_temperature"][step],
        )


def _unless(fails: Mask) -> Array:
    """The margin of a condition that either holds or does not."""
    return np.where(fails, -np.inf, np.inf)

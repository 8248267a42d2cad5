"""The site's one verdict on excavation, from the conditions round each opening."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.case.allowable import USUAL_CORE_PRESSURE, USUAL_UPLIFT_FACTOR
from fem_heave.mesh.openings import SAME_DAY, Opening
from fem_heave.results.assess.notices import notice
from fem_heave.results.assess.spells import rounded_up, spell_from, spells
from fem_heave.results.assess.verdict import History
from fem_heave.results.assess.wall_verdict import (
    OF_HEAT,
    behind_opening,
    column_limit,
    factor_limit,
    limits_on_line,
    margins_on_line,
    needed_days,
    on_own_line,
)
from fem_heave.results.measure.recorder import Recorder
from fem_heave.results.summary import (
    OBSTACLES,
    Digging,
    Notice,
    OpeningVerdict,
    WallLimit,
    WallVerdict,
    Weakest,
)
from fem_heave.units import DAY

_OBSTACLE_OF_LIMIT = {"thickness": "thin", "temperature": "warm"}


def digging_verdicts(
    recorder: Recorder, history: History
) -> tuple[Digging | None, dict[str, WallVerdict]]:
    """That of the site, and that of each section. `history` has every step of the heat."""
    case, openings = recorder.case, recorder.digging.openings
    behind = {section.name: opening for opening in openings for section in opening.sections}
    sections = [each for each in case.sections if each.allowable]
    lines = {
        each.name: limits_on_line(
            each, behind.get(each.name), history, recorder.safety, case.analysis.duration
        )
        for each in sections
    }
    if not openings:
        return None, {each.name: on_own_line(each, lines[each.name], history) for each in sections}
    judges = [_Judge(recorder, number, history, lines) for number in range(len(openings))]
    digging = _of_site(recorder, judges)
    return digging, {
        name: behind_opening(limits, digging, behind[name].name) for name, limits in lines.items()
    }


def _of_site(recorder: Recorder, judges: list["_Judge"]) -> Digging:
    findings = [each for judge in judges for each in judge.findings]
    findings.sort(key=lambda each: OBSTACLES.index(each.values["obstacle"]))
    verdicts = {judge.opening.name: judge.verdict() for judge in judges}
    latest = max(verdicts.values(), key=lambda each: _or_never(each.may_dig_day))
    _, weakest = min((judge.weakest() for judge in judges), key=lambda each: each[0])
    digging = Digging(
        is_cleared=not findings,
        may_dig_day=latest.may_dig_day,
        planned_day=latest.needed_days[0],
        obstacles=list(dict.fromkeys(each.values["obstacle"] for each in findings)),
        findings=findings,
        weakest=weakest,
        unchecked=list(_unchecked(recorder, judges)),
        openings=verdicts,
    )
    inflows = {"inflow_m3_per_d_per_m": 0.0, "inflow_m3_per_d": 0.0}
    for judge in judges:
        for key, inflow in judge.inflows().items():
            inflows[key] += inflow
    known = set(judges[0].inflows())
    return digging.model_copy(update={key: inflows[key] for key in known})


def _or_never(day: float | None) -> float:
    return np.inf if day is None else day


def _unchecked(recorder: Recorder, judges: list["_Judge"]) -> Iterator[str]:
    """What the run cannot judge, or has no limit for. It does not stand in the way."""
    case = recorder.case
    if not case.mechanical:
        yield "core_pressure"
    if any(
        not (case.mechanical and case.structures[number].interface)
        for number in recorder.digging.bonded_structures(recorder.extremes.most_frozen)
    ):
        yield "bond"
    for limit in (*OF_HEAT, "factor"):
        if any(judge.needs_wall and not judge.opening.stated(limit) for judge in judges):
            yield limit


class _Judge:
    """Of one opening. `whole` is its face as if none of it were lined, and `exposed` as it is."""

    def __init__(
        self,
        recorder: Recorder,
        number: int,
        history: History,
        lines: dict[str, dict[str, WallLimit]],
    ) -> None:
        self.opening: Opening = recorder.digging.openings[number]
        opening, self._case = self.opening, recorder.case
        self._history, self._days = history, history["time_d"]
        self._whole, self._exposed = recorder.digging.series(number)
        self._needed = needed_days(opening, self._case.analysis.duration)
        self._is_open: Mask = self._days >= self._needed[0] - SAME_DAY
        self._lines = {each.name: lines[each.name] for each in opening.sections}
        self._perimeter = recorder.digging.perimeters.get(opening.name)
        self.needs_wall = bool(np.isfinite(self._whole["thin_thickness"]).any())

        grid = recorder.last.stage.grid
        points = grid.points[grid.nodes_of(opening.elements)]
        # A flow per metre is of the opening's length or, when axisymmetric, of its circumference.
        self._metres = float(grid.depth(points).max())
        flows = [each.allowable.inflow for each in opening.owners if each.allowable]
        whole_flows = [
            each.rate * (self._metres if each.is_per_metre else 1) for each in flows if each
        ]
        self._most_inflow = min(whole_flows, default=np.nan)
        self._least_uplift = max(opening.stated("uplift"), default=USUAL_UPLIFT_FACTOR)
        while_open = [each for each in recorder.safety if opening.is_open_on(each.day)]
        self._elastic_ice = [
            soil for each in while_open for soil, phase in each.elastic if phase == "frozen"
        ]
        self._limits = self._own_limits(recorder)
        self.findings = [*self._of_wall(), *self._of_limits(), *self._not_judged()]

    def _margins(self, series: Array) -> dict[str, Array]:
        """By obstacle. They are infinite where there is nothing to judge."""
        margins = {
            "thin": series["thin_thickness"] - series["least_thickness"],
            "warm": series["warmest_temperature"] - series["warm_temperature"],
            "inflow": self._most_inflow - series["inflow"],
            "uplift": series["uplift_factor"] - self._least_uplift,
        }
        return {
            "open": np.where(series["bare_share"] > 0, -np.inf, np.inf),
            **{name: np.where(np.isnan(each), np.inf, each) for name, each in margins.items()},
        }

    def verdict(self) -> OpeningVerdict:
        start, end = self._needed
        lines = [
            one for each in self.opening.sections for one in margins_on_line(each, self._history)
        ]
        found = spells(self._days, [*self._margins(self._whole).values(), *lines])
        ready = spell_from(found, start)
        ready_day = rounded_up(ready[0], start) if ready else None
        lasts = False
        if ready:
            is_later = self._is_open & (self._days >= ready[0])
            margins = [each[is_later] for each in self._margins(self._exposed).values()]
            margins += [each[is_later & (self._days <= end + SAME_DAY)] for each in lines]
            lasts = ready[1] >= start and all((each >= 0).all() for each in margins)
        return OpeningVerdict(
            needed_days=self._needed,
            ready_day=ready_day,
            ready_until_day=ready[1] if ready and np.isfinite(ready[1]) else None,
            may_dig_day=ready_day if lasts else None,
            is_ever_watertight=bool((self._whole["bare_share"] == 0).any()),
            limits=self._limits,
            perimeter=self._perimeter,
        )

    def _worst(self, margin: Array) -> int | None:
        """The step while the face is open; None if nothing is judged then."""
        margin = np.where(self._is_open, margin, np.inf)
        return int(margin.argmin()) if margin.min() < np.inf else None

    def _own_limits(self, recorder: Recorder) -> dict[str, WallLimit]:
        """Each with its worst value while the face is open."""
        opening, margins, limits = self.opening, self._margins(self._exposed), {}
        inflow_unit = "m³/d" if self._case.axisymmetric else "m³/d/m"
        rows, always = self._exposed, np.ones(len(self._days))
        for name, obstacle, unit, values, required in (
            ("thickness", "thin", "m", rows["thin_thickness"], rows["least_thickness"]),
            ("temperature", "warm", "°C", rows["warm_temperature"], rows["warmest_temperature"]),
            (
                "inflow",
                "inflow",
                inflow_unit,
                DAY * rows["inflow"],
                DAY * self._most_inflow * always,
            ),
            ("uplift", "uplift", "", rows["uplift_factor"], self._least_uplift * always),
        ):
            if (step := self._worst(margins[obstacle])) is not None:
                limits[name] = WallLimit(
                    unit=unit,
                    required=required[step],
                    value=values[step],
                    day=self._days[step],
                    is_met=bool(margins[obstacle][step] >= 0),
                )
        if (leak := self._worst(margins["open"])) is not None and opening.stated("thickness"):
            least = max(opening.stated("thickness"))
            day = self._days[leak]
            limits["thickness"] = WallLimit(
                unit="m", required=least, value=0, day=day, is_met=False
            )
        if core := self._core_pressure():
            limits["core_pressure"] = core
        if factors := opening.stated("factor"):
            limits["factor"] = factor_limit(max(factors), opening, recorder.safety)
        for region in opening.regions:
            if region.allowable and (creep := region.allowable.creep):
                column = f"{region.name}.face.heave_max_mm"
                own = column_limit("creep", creep, self._history, column, self._needed)
                limits["creep"] = own if limits.get("creep", own).is_met else limits["creep"]
        return limits

    def _core_pressure(self) -> WallLimit | None:
        """Just before each lift is dug."""
        pressures = self._history.get(f"{self.opening.name}.core_pressure_kPa")
        lifts = np.array(self.opening.lifts) / DAY
        is_before_lift = np.abs(self._days[:, None] - lifts).min(axis=1) <= SAME_DAY
        if pressures is None or not np.isfinite(pressures[is_before_lift]).any():
            return None
        step = np.nanargmax(np.where(is_before_lift, pressures, np.nan))
        most = min(self.opening.stated("core_pressure"), default=USUAL_CORE_PRESSURE) / 1e3
        value, day = pressures[step], self._days[step]
        return WallLimit(unit="kPa", required=most, value=value, day=day, is_met=bool(value < most))

    def _finding(self, obstacle: str, variant: str = "", **values: Any) -> Notice:
        wording = ".".join(filter(None, [obstacle, variant]))
        return notice(
            "digging", variant=wording, obstacle=obstacle, name=self.opening.name, **values
        )

    def _of_wall(self) -> Iterator[Notice]:
        rows, margins = self._exposed, self._margins(self._exposed)
        is_bond = rows["is_due_to_bond"] > 0
        causes = {
            "bond": np.where(is_bond, -np.inf, np.inf),
            **{name: np.where(is_bond, np.inf, margins[name]) for name in ("open", "thin", "warm")},
        }
        for obstacle, margin in (margins | causes).items():
            if (step := self._worst(margin)) is None or margin[step] >= 0:
                continue
            row, values = rows[step], dict[str, Any](day=self._days[step])
            if obstacle != "inflow":
                place = obstacle if obstacle in ("warm", "uplift") else "thin"
                values |= {"x": _shown(row[f"{place}_x"]), "y": _shown(row[f"{place}_y"])}
            if obstacle == "open":
                values["share"] = row["bare_share"]
            elif obstacle != "bond":
                value, required = {
                    "thin": (row["thin_thickness"], row["least_thickness"]),
                    "warm": (row["warm_temperature"], row["warmest_temperature"]),
                    "inflow": (DAY * row["inflow"], DAY * self._most_inflow),
                    "uplift": (row["uplift_factor"], self._least_uplift),
                }[obstacle]
                unit = self._limits["inflow"].unit if obstacle == "inflow" else ""
                limit = WallLimit(unit=unit, required=required, value=value, day=None, is_met=False)
                values |= {"value": limit.shown_value, "required": required, "unit": unit}
            yield self._finding(obstacle, **values)

    def _of_limits(self) -> Iterator[Notice]:
        """Those that follow from the planned digging, and those on the sections' own lines."""
        own = {name: self._limits.get(name) for name in ("core_pressure", "factor", "creep")}
        judged = [("", name, limit) for name, limit in own.items() if limit]
        for section, limits in self._lines.items():
            judged += [(section, name, limit) for name, limit in limits.items() if name != "factor"]
        is_told = {each.values["obstacle"] for each in self._of_wall()}
        for section_name, name, limit in judged:
            obstacle = _OBSTACLE_OF_LIMIT.get(name, name)
            if limit.is_met or (name in OF_HEAT and is_told & {"open", obstacle}):
                continue
            values = {"value": limit.shown_value, "required": limit.required, "day": limit.day}
            if limit.value is not None:
                on_line = {"section": section_name} if name in OF_HEAT else {}
                yield self._finding(obstacle, "on_line" if on_line else "", **values, **on_line)
            elif name in OF_HEAT and self._is_open.any():
                yield self._finding("not_judged", "no_wall", section=section_name, limit=name)
            elif name not in OF_HEAT:
                why = name if self._case.mechanical else "thermal"
                yield self._finding("not_judged", why, limit=name)

    def _not_judged(self) -> Iterator[Notice]:
        opening, duration = self.opening, self._case.analysis.duration
        if self.needs_wall and not opening.owners:
            yield self._finding("not_judged", "no_limits")
        heads = {edge.head for edge in self._case.boundaries.values()} - {None}
        if len(heads) > 1 and any(pipes.wall for pipes in self._case.pipes):
            yield self._finding("not_judged", "smeared")
        if opening.stated("factor") and self._elastic_ice:
            yield self._finding("not_judged", "elastic", material=self._elastic_ice[0])
        last_work = opening.lined if np.isfinite(opening.lined) else opening.last_dug
        if last_work > duration or opening.last_dug >= duration:
            yield self._finding("not_judged", "after_end", day=last_work / DAY)
        elif self._days[-1] < self._last_day_exposed() - SAME_DAY:
            yield self._finding("not_judged", "unfinished", day=self._days[-1])

    def _last_day_exposed(self) -> float:
        """A face that the lining leaves bare is judged to the end of the run."""
        is_all_lined = not np.isfinite(list(self._exposed[-1].tolist()[2:])).any()
        return self._needed[1] if is_all_lined else self._case.analysis.duration / DAY

    def weakest(self) -> tuple[float, Weakest | None]:
        """With its margin as a share of its limit."""
        rows, margins = self._exposed, self._margins(self._exposed)
        shares = {
            "thin": np.minimum(margins["thin"] / rows["least_thickness"], margins["open"]),
            "warm": margins["warm"] / np.abs(rows["warmest_temperature"]).clip(1),
        }
        shares["thin"] = np.where(np.isnan(shares["thin"]), margins["open"], shares["thin"])
        found = []
        for place, share in shares.items():
            if (step := self._worst(np.where(np.isnan(share), np.inf, share))) is not None:
                found.append((float(share[step]), step, place))
        # With no limit on the wall, its thinnest place stands for it.
        thickness = np.where(np.isnan(rows["thin_thickness"]), np.inf, rows["thin_thickness"])
        if not found and (step := self._worst(thickness)) is not None:
            found.append((np.inf, step, "thin"))
        if not found:
            return np.inf, None
        margin, step, place = min(found)
        row = rows[step]
        return margin, Weakest(
            at=(_shown(row[f"{place}_x"]), _shown(row[f"{place}_y"])),
            day=self._days[step],
            thickness_m=row[f"{place}_thickness"],
            temperature_C=row[f"{place}_temperature"],
        )

    def inflows(self) -> dict[str, float]:
        """The greatest while the face is open, by its key in the summary."""
        if not all(soil.permeability for soil in self._case.soils.values()):
            return {}
        inflow = DAY * float(np.nan_to_num(self._exposed["inflow"][self._is_open]).max(initial=0))
        whole = {"inflow_m3_per_d": inflow} if self._case.axisymmetric else {}
        return {"inflow_m3_per_d_per_m": inflow / self._metres, **whole}


def _shown(coordinate: float) -> float:
    """To a centimetre."""
    return round(float(coordinate), 2) + 0.0

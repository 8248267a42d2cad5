"""A section's own line against its limits."""

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case.site.ground import Section
from fem_heave.mesh.openings import SAME_DAY, Excavation, Opening
from fem_heave.results.assess.spells import Days, rounded_up, spell_from, spells
from fem_heave.results.assess.verdict import History
from fem_heave.results.summary import Digging, Safety, WallLimit, WallVerdict
from fem_heave.units import DAY

# Each limit's column, unit, and scale from SI; and the sign that makes more of it better.
_QUANTITIES = {
    "thickness": ("standing_thickness_m", "m", 1.0, 1),
    "temperature": ("standing_temperature_C", "°C", 1.0, -1),
    "creep": ("wall_creep_mm", "mm", 1e3, -1),
}
# These can be known before digging. The others are of the digging that the case plans.
OF_HEAT = ("thickness", "temperature")


def needed_days(opening: Opening, duration: float) -> Days:
    """From its digging to the next lift, the lining, or the end of the run."""
    end = min(opening.until, opening.excavation.lined, duration)
    return opening.dug / DAY, max(end, opening.dug) / DAY


def unlined_days(excavation: Excavation) -> Days:
    return excavation.first_dug / DAY, excavation.lined / DAY


def margins_on_line(section: Section, history: History) -> list[Array]:
    """Of its thickness and its mean temperature, at each step."""
    assert section.allowable
    found = []
    for name in section.allowable.given(*OF_HEAT):
        column, _, _, sign = _QUANTITIES[name]
        found.append(sign * (history[f"{section.name}.{column}"] - section.allowable.limits[name]))
    return found


def limits_on_line(
    section: Section, opening: Opening | None, history: History, safety: list[Safety], end: float
) -> dict[str, WallLimit]:
    """`history` has every step of the heat, and `end` is the duration."""
    assert section.allowable
    needed, limits = needed_days(opening, end) if opening else None, {}
    for name in section.allowable.given(*OF_HEAT, "factor", "creep"):
        required = section.allowable.limits[name]
        if name == "factor":
            limits[name] = factor_limit(required, opening.excavation if opening else None, safety)
        else:
            column = f"{section.name}.{_QUANTITIES[name][0]}"
            days = unlined_days(opening.excavation) if opening and name == "creep" else needed
            limits[name] = column_limit(name, required, history, column, days)
    return limits


def column_limit(
    name: str, required: float, history: History, column: str, needed: Days | None
) -> WallLimit:
    """With the worst value while the wall is `needed`. If nothing is dug, with the best."""
    _, unit, scale, sign = _QUANTITIES[name]
    days = history["time_d"]
    values = history.get(column, np.full(len(days), np.nan))
    counts = np.isfinite(values)
    if needed:
        counts &= (days >= needed[0] - SAME_DAY) & (days <= needed[1] + SAME_DAY)
    days, values, required = days[counts], values[counts], scale * required
    if not len(days):
        return WallLimit(unit=unit, required=required, value=None, day=None, is_met=False)
    judged = (np.argmin if needed else np.argmax)(sign * values)
    is_met = bool(sign * (values[judged] - required) >= 0)
    return WallLimit(
        unit=unit, required=required, value=values[judged], day=days[judged], is_met=is_met
    )


def factor_limit(required: float, dug: Excavation | None, safety: list[Safety]) -> WallLimit:
    """Any that falls short while the ground is open fails. To pass, it needs one with all of it dug."""
    if dug:
        safety = [each for each in safety if dug.is_open_on(each.day)]
    least = min(safety, key=lambda each: each.factor, default=None)
    is_found = dug and any(dug.is_wholly_open_on(each.day) for each in safety)
    if least and least.factor >= required and not is_found:
        least = None
    return WallLimit(
        unit="",
        required=required,
        value=least.factor if least else None,
        day=least.day if least else None,
        is_met=least is not None and least.factor >= required,
    )


def on_own_line(section: Section, limits: dict[str, WallLimit], history: History) -> WallVerdict:
    """Where no opening is planned."""
    ready = spell_from(spells(history["time_d"], margins_on_line(section, history)), None)
    day = rounded_up(ready[0]) if ready else None
    is_met = ready is not None and all(each.is_met for each in limits.values())
    return WallVerdict(
        limits=limits,
        ready_day=day,
        ready_until_day=ready[1] if ready and np.isfinite(ready[1]) else None,
        needed_days=None,
        may_dig_day=day if is_met else None,
        is_met=is_met,
    )


def behind_opening(limits: dict[str, WallLimit], digging: Digging, opening: str) -> WallVerdict:
    """It repeats the site's verdict, so that no section can clear what that does not."""
    own = digging.openings[opening]
    return WallVerdict(
        limits=limits,
        ready_day=own.ready_day,
        ready_until_day=own.ready_until_day,
        needed_days=own.needed_days,
        encloses=own.is_ever_watertight,
        may_dig_day=digging.may_dig_day if digging.needs_only_time else None,
        is_met=digging.is_cleared,
    )

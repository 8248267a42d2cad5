"""Edge conditions and schedules, in words."""

import math

from fem_heave.case import Case
from fem_heave.case.values.schedule import Schedule
from fem_heave.report.words import Words, amount
from fem_heave.results.summary import EdgeConditions
from fem_heave.units import DAY

_MOST_POINTS_LISTED = 8


def in_kpa(pressure: Schedule) -> Schedule:
    return Schedule(pressure.times, tuple(value / 1e3 for value in pressure.values))


def schedule_range(schedule: Schedule, unit: str, say: Words) -> str:
    if not (levels := schedule.levels):
        return say("schedule_off")
    low, high = min(levels), max(levels)
    text = amount(low, unit) if low == high else say.range(low, high, unit)
    is_steady = low == high and len(levels) == len(schedule.values)
    return text if is_steady else say("schedule", levels=text)


def schedule_points(schedule: Schedule, unit: str, say: Words) -> str:
    if not 1 < len(schedule.times) <= _MOST_POINTS_LISTED:
        return schedule_range(schedule, unit, say)
    return " → ".join(
        f"{say('schedule_off') if math.isnan(value) else amount(value, unit)} ({say.day(time / DAY)})"
        for time, value in zip(schedule.times, schedule.values, strict=True)
    )


def edge_conditions(
    case: Case, name: str, held: EdgeConditions, say: Words
) -> tuple[str, str, str]:
    """Support, water and heat; empty where the method has no use for one. `held` is the edge's entry in the summary."""
    given, heat = case.boundary(name), say("edge_insulated")
    if given.temperature:
        heat = schedule_range(given.temperature, "°C", say)
        if factors := given.n_factors:
            heat = say("edge_n_factors", temperature=heat, **factors.model_dump())
        if given.film:
            heat = say("edge_film", temperature=heat, film=amount(given.film, "W/(m² K)"))
    elif given.heat_flux:
        heat = say("edge_flux", flux=schedule_range(given.heat_flux, "W/m²", say))
    if given.head is not None:
        water = say("edge_head", head=given.head)
    elif case.mechanical:
        # A lining passes no water, whatever its edge says.
        water = say.term("sealed" if name.endswith(".inside") else held.water)
    else:
        water = say.term("sealed") if case.has_groundwater_flow else ""
    if not case.mechanical:
        return "", water, heat
    support = [say.term(held.support)]
    if given.standing_pressure:
        standing = amount(given.standing_pressure / 1e3, "kPa")
        support.append(say("edge_standing_pressure", pressure=standing))
    if given.pressure:
        pressure = schedule_range(in_kpa(given.pressure), "kPa", say)
        support.append(say("edge_pressure", pressure=pressure))
    return say.listed(support), water, heat


def edge_label(case: Case, name: str, held: EdgeConditions, say: Words) -> str:
    if name in case.symmetry_sides:
        return f"{say.place(name)}: {say('edge_symmetry')}"
    return f"{say.place(name)}: {say.listed(filter(None, edge_conditions(case, name, held, say)))}"

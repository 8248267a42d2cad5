"""Warnings about values outside their usual range, which most often have the wrong unit."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from fem_heave.case import Case
from fem_heave.case.materials.schema import Soil
from fem_heave.results.summary import Notice
from fem_heave.results.warnings.notices import notice
from fem_heave.soil.heave import pore_water_share
from fem_heave.soil.linear_table import LinearTable
from fem_heave.units import DAY


class _Range(NamedTuple):
    low: float
    high: float
    unit: str = ""
    unit_in_si: float = 1.0


# Wide enough for any real material or job, from insulating foam to steel.
_USUAL = {
    "conductivity": _Range(0.02, 70, "W/(m K)"),
    "capacity": _Range(0.01, 5, "MJ/(m³ K)", 1e6),
    "modulus": _Range(0.2, 250_000, "MPa", 1e6),
    "latent_heat": _Range(2, 334, "MJ/m³", 1e6),
    "freezing_point": _Range(-25, 0, "°C"),
    "permeability": _Range(1e-14, 1, "m/s"),
    "unit_weight": _Range(0.1, 80, "kN/m³", 1e3),
    "k0": _Range(0.1, 4),
    "cohesion": _Range(0, 50, "MPa", 1e6),
    "cc": _Range(0.02, 5),
    "cs": _Range(0.002, 0.6),
    "void_ratio": _Range(0.2, 10),
    "strength": _Range(1, 20_000, "kPa", 1e3),
    "undrained_strength": _Range(1, 1000, "kPa", 1e3),
    "xi": _Range(0, 0.5),
    "xi0": _Range(-0.05, 0.2),
    "sigma0": _Range(0, 200, "kPa", 1e3),
    "c0": _Range(0, 2000, "kPa", 1e3),
    "u0": _Range(0, 100, "m/h", 1 / 3600),
    "sp0": _Range(0, 1e-7, "m²/(s K)"),
    "beta": _Range(0.2, 1.5),
    "diameter": _Range(0.005, 1, "m"),
    "film": _Range(1, 1e5, "W/(m² K)"),
    "standing_pressure": _Range(0, 5, "MPa", 1e6),
}
_USUAL_IN_SOIL = _USUAL | {
    "conductivity": _Range(0.2, 8, "W/(m K)"),
    "capacity": _Range(0.5, 5, "MJ/(m³ K)", 1e6),
}
_USUAL_IN_STRUT = {
    "stiffness": _Range(1, 50_000, "MN/m", 1e6),
    "spacing": _Range(0.3, 20, "m"),
    "preload": _Range(0, 30_000, "kN", 1e3),
}
# A bare number is metres, and limits on movement are thought of in millimetres.
_USUAL_LIMITS = {
    **dict.fromkeys(
        ("heave", "settlement", "displacement", "deflection", "creep"), _Range(0, 1, "m")
    ),
    **dict.fromkeys(("slope", "tilt"), _Range(0, 0.1)),
    "thickness": _Range(0, 30, "m"),
    "temperature": _Range(-100, 0, "°C"),
}
_USUAL_SCHEDULES = {
    "temperature": _Range(-200, 100, "°C"),  # from liquid nitrogen to boiling water
    "heat_rate": _Range(-2000, 2000, "W/m"),
    "pressure": _Range(-30, 30, "MPa", 1e6),
}
_INITIAL_TEMPERATURE = _Range(-30, 45, "°C")
_INITIAL_STRESS = _Range(0, 30, "MPa", 1e6)
_DURATION = _Range(0.02, 40_000, "d", DAY)
# ξf may pass its upper bound by the rounding of a published constant.
_XI_F_MARGIN = 1.05
# Frozen soil is stiffer than the soil that it was, but not by more than this.
_MOST_STIFFENING = 1e4


def unusual_values(case: Case) -> Iterator[Notice]:
    for pipes in case.pipes:
        yield from _of_table(f"pipes.{pipes.name}", pipes, _USUAL)
    for name, edge in case.boundaries.items():
        yield from _of_table(f"boundaries.{name}", edge, _USUAL)
    for name, material in case.materials.items():
        yield from _of_table(f"materials.{name}", material, _USUAL)
        if isinstance(material, Soil):
            yield from _of_soil(f"materials.{name}", material)

    temperature = max((each for _, each in case.initial.temperature), key=abs)
    yield from _outside("initial.temperature", temperature, _INITIAL_TEMPERATURE)
    if given := case.initial.effective_stress:
        stress = max(given.upright, *given.horizontals)
        yield from _outside("initial.effective_stress", stress, _INITIAL_STRESS)
    yield from _outside("initial.pore_pressure", case.initial.pore_pressure, _INITIAL_STRESS)
    for strut in case.struts:
        yield from _of_table(f"struts.{strut.name}", strut, _USUAL_IN_STRUT)
    yield from _of_limits(case)
    yield from _outside("analysis.duration", case.analysis.duration, _DURATION)


def _of_limits(case: Case) -> Iterator[Notice]:
    places: dict[str, Any] = {f"boundaries.{name}": edge for name, edge in case.boundaries.items()}
    places |= {f"structures.{each.name}": each for each in case.structures}
    places |= {f"sections.{each.name}": each for each in case.sections}
    for key, place in places.items():
        for name, value in place.allowable.limits.items() if place.allowable else ():
            if name in _USUAL_LIMITS:
                yield from _outside(f"{key}.allowable.{name}", value, _USUAL_LIMITS[name])


def _of_soil(key: str, soil: Soil) -> Iterator[Notice]:
    for part in ("unfrozen", "frozen", "heave"):
        yield from _of_table(f"{key}.{part}", getattr(soil, part), _USUAL_IN_SOIL)
    laws = {
        "unfrozen.sekiguchi_ohta": soil.unfrozen.sekiguchi_ohta,
        "unfrozen.creep": soil.unfrozen.creep,
        "frozen.creep": soil.frozen.creep,
    }
    for part, law in laws.items():
        yield from _of_table(f"{key}.{part}", law, _USUAL_IN_SOIL)
    for name in ("modulus", "cohesion", "tensile_strength"):
        yield from _rising_with_warmth(f"{key}.frozen.{name}", getattr(soil.frozen, name))
    most_xi_f = round(_XI_F_MARGIN * pore_water_share(soil.latent_heat), 4)
    yield from _outside(f"{key}.heave.xi_f", soil.heave.xi_f, _Range(0, most_xi_f))
    if soil.unfrozen.modulus:
        unfrozen = soil.unfrozen.modulus / 1e6
        stiffer = _Range(unfrozen, _MOST_STIFFENING * unfrozen, "MPa", 1e6)
        yield from _outside(f"{key}.frozen.modulus", soil.frozen.greatest_modulus, stiffer)


def _rising_with_warmth(key: str, table: LinearTable | None) -> Iterator[Notice]:
    if table and table.values[0] < table.values[-1]:
        colder, warmer = table.arguments[0], table.arguments[-1]
        yield notice("stronger_when_warm", key=key, colder=colder, warmer=warmer)


def _of_table(key: str, table: object, ranges: dict[str, _Range]) -> Iterator[Notice]:
    for name, usual in ranges.items():
        own_key = f"{key}.{name.replace('capacity', 'heat_capacity')}"
        yield from _outside(own_key, getattr(table, name, None), usual)
    for name, usual in _USUAL_SCHEDULES.items():
        schedule = getattr(table, name, None)
        if schedule and schedule.levels:
            yield from _outside(f"{key}.{name}", max(schedule.levels, key=abs), usual)


def _outside(key: str, given: float | LinearTable | None, usual: _Range) -> Iterator[Notice]:
    values = given.values if isinstance(given, LinearTable) else [given]
    in_unit = [value / usual.unit_in_si for value in values if value is not None]
    if odd := [value for value in in_unit if not usual.low <= value <= usual.high]:
        kind = {"unit": usual.unit} if usual.unit else {"variant": "ratio"}
        yield notice("implausible", key=key, value=odd[0], low=usual.low, high=usual.high, **kind)

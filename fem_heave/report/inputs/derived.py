"""The constants that a soil's `index` gave, with their sources. `check` prints the same."""

from collections.abc import Iterator
from typing import Any

from fem_heave.case import Case
from fem_heave.case.materials.derivation import Derived
from fem_heave.case.materials.schema import Soil
from fem_heave.case.overrides import dotted
from fem_heave.report.words import Words, amount, number
from fem_heave.soil.freezing import Curve
from fem_heave.soil.unfrozen_water import frozen_fraction

# The unit in which each is shown, and its size in SI. The others are ratios.
_UNITS = {
    "unit_weight": ("kN/m³", 1e3),
    "latent_heat": ("MJ/m³", 1e6),
    "conductivity": ("W/(m K)", 1.0),
    "heat_capacity": ("MJ/(m³ K)", 1e6),
    "freezing_point": ("°C", 1.0),
}
# K below the freezing point, at which a curve is shown.
_COOLINGS = (1, 2, 5, 10, 20)


def _unit(constant: Derived) -> tuple[str, float]:
    return _UNITS.get(constant.key.rpartition(".")[2], ("", 1.0))


def label(constant: Derived, say: Words) -> str:
    phase, _, name = constant.key.rpartition(".")
    if phase in ("unfrozen", "frozen"):
        return say("of_phase", name=say(name), phase=say(phase))
    return say(name)


def value_text(constant: Derived, say: Words) -> str:
    if isinstance(constant.value, tuple):
        return _curve_text(constant.value, say)
    unit, size = _unit(constant)
    return amount(constant.value / size, unit, 4)


def _curve_text(curve: Curve, say: Words) -> str:
    fractions = [number(round(frozen_fraction(curve, cooling), 2)) for cooling in _COOLINGS]
    coolings = say.listed(map(str, _COOLINGS))
    return say("curve_points", fractions=say.listed(fractions), coolings=coolings)


def source_text(constant: Derived, say: Words) -> str:
    return say.clauses(say(f"from_{source}") for source in constant.sources)


def derived_constants(case: Case) -> Iterator[tuple[str, Soil, Derived]]:
    """Each with its whole key, and its soil."""
    for name, material in case.materials.items():
        if isinstance(material, Soil):
            for constant in material.derivation.constants:
                yield f"{dotted('materials', name)}.{constant.key}", material, constant


def derived_json(case: Case) -> dict[str, dict[str, Any]]:
    """By key. A curve is a list of temperatures, each with its frozen fraction."""
    say, found = Words(), {}
    for key, soil, constant in derived_constants(case):
        unit, size = _unit(constant)
        value: Any
        if isinstance(constant.value, tuple):
            cooling, fractions = constant.value
            value = list(zip(soil.freezing_point - cooling, fractions, strict=True))
            unit = "[°C, frozen fraction]"
        else:
            value = constant.value / size
        found[key] = {"value": value, "unit": unit, "source": source_text(constant, say)}
    return found

"""Writes derived constants into a soil's table, where they are checked as if they were stated."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from fem_heave import units
from fem_heave.case.materials.derivation import CC, Derivation, Derived, Stated, derive
from fem_heave.case.materials.index import IndexProperties

_KINDS = {
    "unit_weight": units.UNIT_WEIGHT,
    "latent_heat": units.LATENT_HEAT,
    "conductivity": units.CONDUCTIVITY,
    "heat_capacity": units.HEAT_CAPACITY,
}
# They take the place of what a faulty `index` would have given, so that only true mistakes are
# listed. The soil is refused all the same. This cc is above any cs.
_STAND_INS = {
    "latent_heat": 1.0,
    "unfrozen.conductivity": 1.0,
    "unfrozen.heat_capacity": 1.0,
    "frozen.conductivity": 1.0,
    "frozen.heat_capacity": 1.0,
    CC: 20.0,
}


@dataclass(frozen=True)
class _Refused:
    """Stands in for `index`, to carry a mistake into pydantic's list of errors."""

    mistake: str


def raise_refusal(given: object) -> object:
    if isinstance(given, _Refused):
        raise ValueError(given.mistake)
    return given


def filled(soil: dict[str, Any]) -> tuple[dict[str, Any], Derivation]:
    """The table of a soil that has an `index`, with all that it gives."""
    soil, keys = dict(soil), frozenset(_keys(soil))
    try:
        index = IndexProperties.model_validate(soil["index"])
        derivation = derive(index, Stated(keys, _void_ratio(soil), _swelling_index(soil, keys)))
        for constant in derivation.constants:
            _put(soil, constant.key, _as_written(constant, soil))
    except (ValidationError, units.UnitError):
        # The key's own check will name the mistake.
        return _with_stand_ins(soil, keys), Derivation()
    except ValueError as mistake:
        return _with_stand_ins(soil, keys) | {"index": _Refused(str(mistake))}, Derivation()
    return soil, derivation


def _keys(table: dict[str, Any], prefix: str = "") -> Iterator[str]:
    for name, value in table.items():
        yield prefix + name
        if isinstance(value, dict) and name in ("unfrozen", "frozen", "sekiguchi_ohta"):
            yield from _keys(value, f"{prefix}{name}.")


def _number(soil: dict[str, Any], key: str, kind: units.Kind) -> float | None:
    return units.to_si(soil[key], kind) if key in soil else None


def _void_ratio(soil: dict[str, Any]) -> float | None:
    void_ratio = _number(soil, "void_ratio", units.RATIO)
    if void_ratio is not None and void_ratio <= 0:
        raise units.UnitError("must be above zero.")
    return void_ratio


def _swelling_index(soil: dict[str, Any], stated: frozenset[str]) -> float | None:
    if "unfrozen.sekiguchi_ohta.cs" not in stated:
        return None
    return _number(soil["unfrozen"]["sekiguchi_ohta"], "cs", units.RATIO)


def _as_written(constant: Derived, soil: dict[str, Any]) -> Any:
    if isinstance(constant.value, tuple):
        # Stated, or derived just before the curve.
        freezing_point = _number(soil, "freezing_point", units.TEMPERATURE) or 0.0
        cooling, fractions = constant.value
        points = [
            [max(freezing_point - below, units.ABSOLUTE_ZERO), fraction]
            for below, fraction in zip(cooling.tolist(), fractions.tolist(), strict=True)
            if below > 0
        ]
        return {"model": "table", "points": points}
    kind = _KINDS.get(constant.key.rpartition(".")[2])
    return f"{constant.value!r} {kind.unit}" if kind else constant.value


def _put(soil: dict[str, Any], key: str, value: Any) -> None:
    """Inner tables are copied, so that the case keeps its tables as they were written."""
    name, _, rest = key.partition(".")
    if not rest:
        soil[name] = value
    elif isinstance(inner := soil.get(name, {}), dict):
        soil[name] = dict(inner)
        _put(soil[name], rest, value)


def _with_stand_ins(soil: dict[str, Any], stated: frozenset[str]) -> dict[str, Any]:
    for key, value in _STAND_INS.items():
        has_no_table = key == CC and "unfrozen.sekiguchi_ohta" not in stated
        is_stated = {key, key.replace("heat_capacity", "specific_heat")} & stated
        if not is_stated and not has_no_table:
            _put(soil, key, _as_written(Derived(key, value, ()), soil))
    return soil

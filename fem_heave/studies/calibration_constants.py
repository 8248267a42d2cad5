"""The constants that a back-analysis may change, with their bounds."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fem_heave import units
from fem_heave.case import Case, build_case
from fem_heave.case.fields import Table
from fem_heave.case.materials import Soil
from fem_heave.case.overrides import get_key
from fem_heave.errors import InputError, suggest

_THERMAL = ("conductivity", "heat_capacity", "specific_heat", "latent_heat")
_OF_HEAVE = "xi0 sigma0 u0 c0 xi sp0 a b c d e f beta xi_f xi_secondary thaw_strain max_heaving_force"
# Without bounds, a constant may go this many times either way. Permeability is seldom known as well as the rest.
_REACH, _PERMEABILITY_REACH = 3.0, 30.0
# Results wander by about 0.3 % as the solver's own steps shift, so a derivative needs a change far above that.
_LEAST_STEP, _STEPS_IN_RANGE = 0.08, 25


@dataclass(frozen=True)
class Constant:
    """Values are in `unit`, that of the case file.

    The search sees a position: the number of finite-difference steps from the start, in the logarithm of the value
    if its bounds are positive.
    """

    key: str
    unit: str
    start: float
    low: float
    high: float

    def _scaled(self, value: float) -> float:
        return math.log(value) if self.low > 0 else value

    @property
    def _step(self) -> float:
        span = self._scaled(self.high) - self._scaled(self.low)
        least = _LEAST_STEP * (1 if self.low > 0 else abs(self.start))
        return min(max(least, span / _STEPS_IN_RANGE), span / 2)

    def position(self, value: float) -> float:
        return (self._scaled(value) - self._scaled(self.start)) / self._step

    def value(self, position: float) -> float:
        """To four digits, so that the case which is written is the very one that was run."""
        scaled = self._scaled(self.start) + position * self._step
        scaled = min(max(scaled, self._scaled(self.low)), self._scaled(self.high))
        return float(f"{math.exp(scaled) if self.low > 0 else scaled:.4g}")

    def written(self, value: float) -> str | float:
        return f"{value:.10g} {self.unit}" if self.unit else value


def _numbers(prefix: str, table: Table, names: Sequence[str]) -> Iterator[tuple[str, float]]:
    return ((f"{prefix}.{name}", value) for name in names if (value := getattr(table, name, None)) is not None)


def _quoted(name: str) -> str:
    return f'"{name}"' if set(name) & set(".[]") else name


def fittable(case: Case) -> dict[str, float]:
    """Every constant that can be fitted, by its dotted key, with its value in SI."""
    found = dict[str, float]()
    of_body = (*_THERMAL, "modulus") if case.mechanical else _THERMAL
    for name, material in case.materials.items():
        prefix = f"materials.{_quoted(name)}"
        found.update(_numbers(prefix, material, of_body))
        if isinstance(material, Soil):
            found.update(_numbers(f"{prefix}.unfrozen", material.unfrozen, of_body))
            found.update(_numbers(f"{prefix}.frozen", material.frozen, of_body))
            if case.mechanical or case.has_groundwater_flow:
                found.update(_numbers(prefix, material, ["permeability"]))
            if case.mechanical and "heave" in material.model_fields_set:
                found.update(_numbers(f"{prefix}.heave", material.heave, _OF_HEAVE.split()))
    for name, edge in case.boundaries.items():
        found.update(_numbers(f"boundaries.{_quoted(name)}", edge, ["film"]))
    for pipes in case.pipes:
        found.update(_numbers(f"pipes.{_quoted(pipes.name)}", pipes, ["film"]))
    return found


def choose_constants(case: Case, requests: Sequence[str]) -> list[Constant]:
    """Each request is `KEY` or `KEY=LOW..HIGH`. The end of a key will do, if no other ends so."""
    if not requests:
        raise InputError("\n  ".join([f"{case.path}: --fit: is missing. Name one or more of:", *fittable(case)]))
    constants, mistakes = dict[str, Constant](), []
    for request in requests:
        name, equals, bounds = (part.strip() for part in request.partition("="))
        try:
            if (key := _whole_key(case, name)) in constants:
                raise ValueError("is given twice. Give it once.")
            constants[key] = _bounded(case, key, bounds) if equals else _by_default(case, key)
        except ValueError as mistake:
            mistakes.append(f"--fit {name}: {mistake}")
    if mistakes:
        raise case.refusal(*mistakes)
    return list(constants.values())


def _whole_key(case: Case, name: str) -> str:
    known = fittable(case)
    matches = [key for key in known if f".{key}".endswith(f".{name}")]
    if len(matches) > 1:
        raise ValueError(f"could be {' or '.join(matches)}. Give more of the key.")
    if not matches:
        endings = dict.fromkeys(".".join(key.split(".")[-name.count(".") - 1 :]) for key in known)
        raise ValueError(f"is not a constant of this case that can be fitted. {suggest(name, endings)}")
    return matches[0]


def _as_given(case: Case, key: str) -> tuple[float, str]:
    given = get_key(case.tables, key)
    return units.split(given) if isinstance(given, str) else (fittable(case)[key], "")


def _in_si(case: Case, key: str, written: str | float) -> float:
    """By way of the case's own checks, which know the unit and range of every key."""
    try:
        return fittable(build_case(case.tables, case.path, {key: written}))[key]
    except InputError as refusal:
        reason = str(refusal).removeprefix(f"{case.path}: ").removeprefix(f"{key}: ")
        raise ValueError(f"the bound {written} will not do: {reason}") from None


def _by_default(case: Case, key: str) -> Constant:
    start, unit = _as_given(case, key)
    if start <= 0:
        raise ValueError(f"starts at {start:g}, and needs bounds. Write it as {key}=LOW..HIGH.")
    if key.endswith(".beta"):
        whole = start / fittable(case)[key]
        return Constant(key, unit, start, min(0.3333 * whole, start), max(whole, start))
    reach = _PERMEABILITY_REACH if key.endswith(".permeability") else _REACH
    constant = Constant(key, unit, start, start / reach, start * reach)
    _in_si(case, key, constant.written(constant.high))
    return constant


def _bounded(case: Case, key: str, bounds: str) -> Constant:
    if len(ends := bounds.split("..")) != 2:
        raise ValueError(f'"{bounds}" is not a pair of bounds. Write them like 0.5..1, or "1..10 kPa".')
    (low, low_unit), (high, high_unit) = map(units.split, ends)
    # One unit at the end serves for both.
    given = [(low, low_unit or high_unit), (high, high_unit)]
    in_si = [_in_si(case, key, f"{number!r} {unit}" if unit else number) for number, unit in given]
    start = fittable(case)[key]
    if in_si[0] >= in_si[1]:
        raise ValueError(f'"{bounds}" does not rise. Give the lower bound first.')
    slack = 1e-9 * (in_si[1] - in_si[0])
    if not in_si[0] - slack <= start <= in_si[1] + slack:
        now = " ".join(map(str, _as_given(case, key))).strip()
        raise ValueError(f"the case's value, {now}, is outside the bounds. Widen them, or change the case.")
    spellings = zip([_as_given(case, key), *given], [start, *in_si], strict=True)
    scale, unit = next((value / number, unit) for (number, unit), value in spellings if number)
    start, low, high = (float(f"{value / scale:.10g}") for value in (start, *in_si))
    return Constant(key, unit, start, min(low, start), max(high, start))

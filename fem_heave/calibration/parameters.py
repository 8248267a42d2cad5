"""The constants of a case that a back-analysis may change, with their bounds."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fem_heave import units
from fem_heave.case import Case, build_case
from fem_heave.case.materials.schema import Soil
from fem_heave.case.overrides import dotted, get_key
from fem_heave.case.values.fields import Table
from fem_heave.errors import InputError, suggest
from fem_heave.soil.linear_table import LinearTable

_THERMAL = ("conductivity", "heat_capacity", "specific_heat", "latent_heat")
_OF_HEAVE = (
    *("xi0", "sigma0", "u0", "c0", "xi", "sp0", *"abcdef"),
    *("beta", "xi_f", "xi_secondary", "thaw_strain", "max_heaving_force"),
)
_OF_CLAY = ("cc", "cs", "ocr", "undrained_strength")
# Without bounds, a constant may go this many times either way. Permeability is seldom known as
# well as the rest.
_DEFAULT_FACTOR = 3.0
_PERMEABILITY_FACTOR = 30.0
# β runs from even expansion to all along the heat flow. To the four digits of a fitted value.
_EVEN_BETA = 0.3333
# Results wander by about 0.3 % as the solver's own steps shift, so a derivative needs a change
# far above that. Wide bounds take longer steps, so that the search can cross them.
_LEAST_CHANGE = 0.08
_STEPS_ACROSS_BOUNDS = 25


@dataclass(frozen=True)
class Parameter:
    """A constant that is to be fitted. Values are in `unit`, that of the case file.

    The search sees a position: the number of finite-difference steps from the start, in the
    logarithm of the value if its bounds are positive.
    """

    key: str
    unit: str
    start: float
    low: float
    high: float

    def position(self, value: float) -> float:
        return (self._scaled(value) - self._scaled(self.start)) / self._step

    def value(self, position: float) -> float:
        """To four digits, so that the case which is written is the very one that was run."""
        scaled = self._scaled(self.start) + position * self._step
        scaled = min(max(scaled, self._scaled(self.low)), self._scaled(self.high))
        value = math.exp(scaled) if self._logarithmic else scaled
        return float(f"{value:.4g}")

    def written(self, value: float) -> str | float:
        """As the case file takes it."""
        return f"{value:.10g} {self.unit}" if self.unit else value

    @property
    def _logarithmic(self) -> bool:
        return self.low > 0

    def _scaled(self, value: float) -> float:
        return math.log(value) if self._logarithmic else value

    @property
    def _step(self) -> float:
        span = self._scaled(self.high) - self._scaled(self.low)
        least = _LEAST_CHANGE if self._logarithmic else _LEAST_CHANGE * abs(self.start)
        step = max(least, span / _STEPS_ACROSS_BOUNDS)
        return min(step, span / 2)  # so that there is room for one on one side at least


def fittable(case: Case) -> dict[str, float]:
    """Every constant that can be fitted, by its dotted key, with its value in SI."""
    found = {}
    for path, table, names in _tables_of_constants(case):
        for name in names:
            value = getattr(table, name, None)
            if isinstance(value, LinearTable):
                is_one_value = not isinstance(get_key(case.tables, dotted(*path, name)), list)
                value = value.values[0] if is_one_value else None
            if value is not None:
                found[dotted(*path, name)] = value
    # A derived constant is fitted through its index, or once it is stated.
    for name, material in case.materials.items():
        for constant in material.derivation.constants if isinstance(material, Soil) else ():
            found.pop(f"{dotted('materials', name)}.{constant.key}", None)
    return found


def _tables_of_constants(case: Case) -> Iterator[tuple[tuple[str, ...], Table, Sequence[str]]]:
    of_body = (*_THERMAL, "modulus") if case.mechanical else _THERMAL
    for name, material in case.materials.items():
        path = ("materials", name)
        yield path, material, of_body
        if isinstance(material, Soil):
            yield (*path, "unfrozen"), material.unfrozen, of_body
            yield (*path, "frozen"), material.frozen, of_body
            if material.index:
                yield (*path, "index"), material.index, list(type(material.index).model_fields)
            if case.mechanical or case.has_groundwater_flow:
                yield path, material, ["permeability"]
            if case.mechanical and "heave" in material.model_fields_set:
                yield (*path, "heave"), material.heave, _OF_HEAVE
            if case.mechanical:
                yield from _tables_of_laws(path, material)
    for name, edge in case.boundaries.items():
        yield ("boundaries", name), edge, ["film"]
    for pipes in case.pipes:
        yield ("pipes", pipes.name), pipes, ["film"]


def _tables_of_laws(
    path: tuple[str, ...], soil: Soil
) -> Iterator[tuple[tuple[str, ...], Table, Sequence[str]]]:
    for name, phase in (("unfrozen", soil.unfrozen), ("frozen", soil.frozen)):
        if phase.creep:
            yield (*path, name, "creep"), phase.creep, ["strength"]
    if clay := soil.unfrozen.sekiguchi_ohta:
        stated = [name for name in _OF_CLAY if name in clay.model_fields_set]
        yield (*path, "unfrozen", "sekiguchi_ohta"), clay, stated


def choose_parameters(case: Case, requests: Sequence[str]) -> list[Parameter]:
    """Each request is `KEY` or `KEY=LOW..HIGH`. The end of a key will do, if no other ends so."""
    if not requests:
        missing = f"{case.path}: --fit: is missing. Name one or more of:"
        raise InputError("\n  ".join([missing, *fittable(case)]))
    parameters: dict[str, Parameter] = {}
    mistakes = []
    for request in requests:
        name, has_bounds, bounds = (part.strip() for part in request.partition("="))
        try:
            key = _whole_key(case, name)
            if key in parameters:
                raise ValueError("is given twice. Give it once.")
            parameters[key] = _bounded(case, key, bounds) if has_bounds else _by_default(case, key)
        except ValueError as mistake:
            mistakes.append(f"--fit {name}: {mistake}")
    if mistakes:
        raise case.refusal(*mistakes)
    return list(parameters.values())


def _whole_key(case: Case, name: str) -> str:
    known = fittable(case)
    matches = [key for key in known if f".{key}".endswith(f".{name}")]
    if len(matches) > 1:
        raise ValueError(f"could be {' or '.join(matches)}. Give more of the key.")
    if not matches:
        parts = name.count(".") + 1
        endings = dict.fromkeys(".".join(key.split(".")[-parts:]) for key in known)
        advice = suggest(name, endings)
        raise ValueError(f"is not a constant of this case that can be fitted. {advice}")
    return matches[0]


def _as_given(case: Case, key: str) -> tuple[float, str]:
    """The number and the unit that the case file has."""
    given = get_key(case.tables, key)
    return units.split(given) if isinstance(given, str) else (fittable(case)[key], "")


def _in_si(case: Case, key: str, number: float, unit: str) -> float:
    """A bound, by way of the case's own checks, which know the unit and range of every key."""
    written = f"{number:.10g} {unit}" if unit else number
    try:
        return fittable(build_case(case.tables, case.path, {key: written}))[key]
    except InputError as refusal:
        reason = str(refusal).removeprefix(f"{case.path}: ").removeprefix(f"{key}: ")
        raise ValueError(f"the bound {written} will not do: {reason}") from None


def _by_default(case: Case, key: str) -> Parameter:
    start, unit = _as_given(case, key)
    if start <= 0:
        raise ValueError(f"starts at {start:g}, and needs bounds. Write it as {key}=LOW..HIGH.")
    if key.endswith(".beta"):
        one = start / fittable(case)[key]  # 100 if it is written in per cent
        return Parameter(key, unit, start, min(_EVEN_BETA * one, start), max(one, start))
    factor = _PERMEABILITY_FACTOR if key.endswith(".permeability") else _DEFAULT_FACTOR
    low = max(start / factor, 1.0) if key.endswith(".ocr") else start / factor
    for bound in (low, start * factor):
        _in_si(case, key, bound, unit)  # refuses one that is out of range
    return Parameter(key, unit, start, low, start * factor)


def _bounded(case: Case, key: str, bounds: str) -> Parameter:
    ends = bounds.split("..")
    if len(ends) != 2:
        raise ValueError(
            f'"{bounds}" is not a pair of bounds. Write them like 0.5..1, or "1..10 kPa".'
        )
    (low, low_unit), (high, high_unit) = map(units.split, ends)
    low_unit = low_unit or high_unit  # one unit at the end serves for both
    low_si = _in_si(case, key, low, low_unit)
    high_si = _in_si(case, key, high, high_unit)
    if low_si >= high_si:
        raise ValueError(f'"{bounds}" does not rise. Give the lower bound first.')

    start, start_unit = _as_given(case, key)
    start_si = fittable(case)[key]
    round_off = 1e-9 * (high_si - low_si)
    if not low_si - round_off <= start_si <= high_si + round_off:
        given = f"{start} {start_unit}".strip()
        raise ValueError(
            f"the case's value, {given}, is outside the bounds. Widen them, or change the case."
        )

    # The case's own unit, unless its value is zero and so does not tell the unit's size.
    spellings = (start, start_unit, start_si), (low, low_unit, low_si), (high, high_unit, high_si)
    unit, size = next((unit, si / number) for number, unit, si in spellings if number)
    start, low, high = (float(f"{si / size:.10g}") for si in (start_si, low_si, high_si))
    return Parameter(key, unit, start, min(low, start), max(high, start))

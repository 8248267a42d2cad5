"""The constants and laws of a solid, and of a soil when unfrozen and when frozen, in words."""

from collections.abc import Iterator

from fem_heave.case import Case
from fem_heave.case.materials.derivation import CC, K0_NC
from fem_heave.case.materials.phases import Body, Phase, Unfrozen, as_table
from fem_heave.case.materials.schema import Soil
from fem_heave.case.materials.soil_laws import Creep
from fem_heave.report.words import Words, amount, number
from fem_heave.soil.linear_table import LinearTable

_HOUR = 3600.0
_DIGITS = 4
_OF_STRENGTH = ("cohesion", "tensile_strength")


def marked(text: str, soil: Soil, key: str) -> str:
    """With a dagger, if the soil's `index` gave it."""
    return f"{text}†" if soil.derivation.gives(key) else text


def of_body(body: Body, case: Case, say: Words) -> dict[str, str]:
    """By the key of each constant, which is also that of its words."""
    found = {
        "conductivity": amount(body.conductivity, "W/(m K)", _DIGITS),
        "heat_capacity": amount(body.capacity / 1e6, "MJ/(m³ K)", _DIGITS),
    }
    if case.mechanical:
        if body.modulus:
            found["modulus"] = _table(as_table(body.modulus), "MPa", 1e6, say)
        found["poisson"] = number(body.poisson)
    return found


def of_phases(soil: Soil, case: Case, say: Words) -> Iterator[list[str]]:
    """The two phases share a row where each has a plain value."""
    unfrozen, frozen = (_of_phase(soil, phase, case, say) for phase in ("unfrozen", "frozen"))
    apart = {"creep", *_tabled(soil.frozen), *(["strength"] if soil.clay else [])}
    if apart.intersection(_OF_STRENGTH):
        apart.add("strength")
    order = ("conductivity", "heat_capacity", "modulus", "poisson", "strength", *_OF_STRENGTH)
    for name in (*order, "creep"):
        texts = {"unfrozen": unfrozen.get(name), "frozen": frozen.get(name)}
        if name in apart or None in texts.values():
            for phase, text in texts.items():
                if text:
                    yield [say("of_phase", name=say(name), phase=say(phase)), text]
        elif unfrozen[name] == frozen[name]:
            yield [say(name), say("both_phases", value=unfrozen[name])]
        else:
            yield [say(name), say("phases", **texts)]
    if case.mechanical and soil.clay:
        yield from _clay(soil, say)


def _tabled(phase: Phase) -> list[str]:
    """The constants that follow the temperature."""
    names = ("modulus", *_OF_STRENGTH)
    return [name for name in names if not as_table(getattr(phase, name)).is_constant]


def follows_temperature(soil: Soil) -> bool:
    return bool(_tabled(soil.frozen))


def _of_phase(soil: Soil, name: str, case: Case, say: Words) -> dict[str, str]:
    phase: Phase = getattr(soil, name)
    found = {
        key: marked(text, soil, f"{name}.{key}") for key, text in of_body(phase, case, say).items()
    }
    if case.mechanical:
        found |= _strength(phase, say)
        if phase.creep:
            found["creep"] = _creep(phase.creep, name == "frozen", say)
    return found


def _table(
    table: LinearTable, unit: str, size: float, say: Words, place: str = "{}\u00a0°C"
) -> str:
    """Its one value, or its points from the warmest or highest down."""
    if table.is_constant:
        return amount(table.values[0] / size, unit, _DIGITS)
    points = [
        f"{amount(value / size, unit, _DIGITS)}\u00a0({place.format(number(argument, 5))})"
        for argument, value in zip(table.arguments[::-1], table.values[::-1], strict=True)
    ]
    return say("table_points", points=say.listed(points))


def _strength(phase: Phase, say: Words) -> dict[str, str]:
    if isinstance(phase, Unfrozen) and phase.sekiguchi_ohta:
        return {"strength": say("clay_strength", friction=phase.friction_angle)}
    if phase.cohesion is None:
        return {"strength": say("no_strength") if phase.creep else say("key_elastic")}
    angles = {"friction": phase.friction_angle, "dilation": phase.dilation_angle}
    stresses = {
        name: _table(as_table(getattr(phase, name)), "kPa", 1e3, say) for name in _OF_STRENGTH
    }
    if set(_tabled(phase)).intersection(_OF_STRENGTH):
        return {"strength": say("mohr_coulomb_angles", **angles), **stresses}
    return {"strength": say("mohr_coulomb", **stresses, **angles)}


def _creep(creep: Creep, frozen: bool, say: Words) -> str:
    law = creep.law(0.0)
    constants = {
        "strength": amount(law.strength / 1e3, "kPa", _DIGITS),
        "n": number(law.n, _DIGITS),
        "b": number(law.b, _DIGITS),
        "rate": amount(law.rate * _HOUR, "/h", _DIGITS),
    }
    if frozen and law.w:
        return say("creep_by_temperature", w=number(law.w, _DIGITS), **constants)
    return say("creep_law", **constants)


def _clay(soil: Soil, say: Words) -> Iterator[list[str]]:
    clay, given = soil.clay, soil.unfrozen.sekiguchi_ohta
    assert clay and given
    k0_nc = marked(number(clay.k0_nc), soil, K0_NC)
    constants = {
        "cc": marked(number(clay.cc, _DIGITS), soil, CC),
        "cs": number(clay.cs, _DIGITS),
        "void_ratio": marked(number(clay.void_ratio, _DIGITS), soil, "void_ratio"),
        "k0_nc": k0_nc if given.k0_nc else f"1 − sin φ = {k0_nc}",
    }
    yield [say("clay"), say("clay_constants", ratio=clay.critical_ratio, **constants)]
    if (strength := given.undrained_strength) is None:
        yield [say("ocr"), number(given.ocr, _DIGITS)]
        return
    text = _table(strength, "kPa", 1e3, say, place="y\u00a0=\u00a0{}\u00a0m")
    yield [say("undrained_strength"), text]
    yield [say("ocr"), say("ocr_from_strength")]

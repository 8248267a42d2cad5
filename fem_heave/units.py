"""Quantities as engineers write them, turned into SI. Temperatures are in °C and angles in degrees."""

import math
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

DAY = 86400.0
ABSOLUTE_ZERO = -273.15  # °C

_NUMBER = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
# Names, small whole powers and brackets only: pint evaluates arithmetic, and 9**9**9 would never return.
_UNIT = re.compile(r"1?(?:(?:[^\W\d]|[°%)])(?:\^-?\d(?![\d^]))?|[ */(_])*")
_SPELLINGS = {"℃": "°C", "C": "°C", "oC": "°C", "F": "°F", "°": "degree", "-": ""}
# Units that pint lacks. A ton on a square foot is the short ton of US practice.
_DEFINITIONS = (
    "psf = force_pound / foot ** 2",
    "ksf = 1000 * psf",
    "tsf = 2000 * psf",
    "pcf = force_pound / foot ** 3",
    "ksc = force_kilogram / centimeter ** 2",
)
# Engineers write a mass for its weight, as in "kg/cm2" and "t/m3".
_WEIGHTS = {
    "g": "force_gram",
    "kg": "force_kilogram",
    "Mg": "force_metric_ton",
    "t": "force_metric_ton",
    "tonne": "force_metric_ton",
    "tonnes": "force_metric_ton",
    "short_ton": "force_short_ton",
    "long_ton": "force_long_ton",
    "lb": "force_pound",
    "lbs": "force_pound",
}
# Laboratory software prints these in capitals, and no other unit has the same letters.
_ANY_CASE = re.compile(r"\b(?:kgf?|cm|[pkt]sf|[pk]si|pcf|ksc)\b", re.IGNORECASE)
_ONE_IN = re.compile(r"1 ?(?:/|:|in) ?([1-9]\d{0,8})")
_TON = re.compile(r"\btons?(f|_force)?\b", re.IGNORECASE)

# The sizes of the units that the examples use, which spares most runs the half second that pint takes to start.
USUAL_SIZES = {
    ("s", "d"): DAY,
    ("s", "h"): 3600.0,
    ("Pa", "kPa"): 1e3,
    ("Pa", "MPa"): 1e6,
    ("Pa", "GPa"): 1e9,
    ("N", "kN"): 1e3,
    ("N/m", "MN/m"): 1e6,
    ("m/s", "cm/s"): 1e-2,
    ("m/s", "m/h"): 1 / 3600,
    ("N/m^3", "kN/m^3"): 1e3,
    ("J/m^3", "MJ/m^3"): 1e6,
    ("J/(m^3 K)", "MJ/(m^3 K)"): 1e6,
}


class UnitError(ValueError):
    """A quantity cannot be read. The message lacks file and key, which the caller adds."""


@dataclass(frozen=True)
class Kind:
    """A kind of quantity: the unit it is held in, the unit to suggest, and whether a bare number will do."""

    name: str
    unit: str
    usual: str
    bare: bool = False


LENGTH = Kind("length", "m", "m", bare=True)
TEMPERATURE = Kind("temperature", "degC", "°C", bare=True)
TEMPERATURE_RANGE = Kind("temperature difference", "delta_degC", "K", bare=True)
ANGLE = Kind("angle", "degree", "deg", bare=True)
RATIO = Kind("ratio", "dimensionless", "%", bare=True)
SLOPE = Kind("slope", "dimensionless", "mm/m", bare=True)  # or a small angle
TIME = Kind("time", "s", "d")
STRESS = Kind("stress", "Pa", "kPa")
MODULUS = Kind("modulus", "Pa", "MPa")
FORCE = Kind("force", "N", "kN")
STIFFNESS = Kind("stiffness", "N/m", "MN/m")
THRUST = Kind("force per length", "N/m", "kN/m")
MOMENT = Kind("moment per length", "N m/m", "kNm/m")
PER_STRESS = Kind("reciprocal stress", "1/Pa", "/ MPa")
STRAIN_RATE = Kind("strain rate", "1/s", "/ h")
SPEED = Kind("speed", "m/s", "m/s")
FLOW = Kind("flow", "m^3/s", "m^3/d")
FLOW_PER_METRE = Kind("flow per length", "m^3/(s m)", "m^3/(d m)")
DENSITY = Kind("density", "kg/m^3", "kg/m^3")
UNIT_WEIGHT = Kind("unit weight", "N/m^3", "kN/m^3")
CONDUCTIVITY = Kind("thermal conductivity", "W/(m K)", "W/(m K)")
HEAT_CAPACITY = Kind("heat capacity per volume", "J/(m^3 K)", "MJ/(m^3 K)")
SPECIFIC_HEAT = Kind("specific heat", "J/(kg K)", "kJ/(kg K)")
LATENT_HEAT = Kind("heat per volume", "J/m^3", "MJ/m^3")
HEAT_FLUX = Kind("heat flux", "W/m^2", "W/m^2")
HEAT_RATE = Kind("heat rate per length", "W/m", "W/m")
FILM = Kind("heat transfer coefficient", "W/(m^2 K)", "W/(m^2 K)")
SEGREGATION_POTENTIAL = Kind("segregation potential", "m^2/(s K)", "m^2/(s K)")


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    for definition in _DEFINITIONS:
        registry.define(definition)
    return registry


def _respell(unit: str) -> str:
    """The usual ways to type a unit, in the one way that pint reads."""
    unit = re.sub(
        "[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+",
        lambda power: "^" + power[0].translate(_SUPERSCRIPTS),
        unit.replace("º", "°"),
    )
    unit = unicodedata.normalize("NFKC", unit).replace("−", "-").replace("**", "^").strip()
    unit = re.sub(r"\s+", " ", re.sub(r"[·⋅・•]|(?<=[^\W\d])\.(?=[^\W\d])", " ", unit))
    unit = re.sub(
        r"(?i)(?:deg\.? ?|° ?)([CF])\b", lambda scale: " °" + scale[1].upper(), unit
    ).strip()
    unit = re.sub(r"(?<=[A-Za-z])(-?\d)(?![\dA-Za-z])", r"^\1", unit)
    # "W/mK" and "W/m K" mean W/(m K) to every engineer, never watts per millikelvin.
    unit = re.sub(
        r"\b(m(?:\^?\d)?|kg)K\b", lambda both: re.sub(r"m(\d)", r"m^\1", both[1]) + " K", unit
    )
    unit = re.sub(r"^([^/()]*)/ ?([^/()*]+ [^/()*]+)$", r"\1/(\2)", unit)
    unit = re.sub(r"(?<= )C\b", "°C", unit)
    unit = _ANY_CASE.sub(lambda name: name[0].lower(), unit)
    # To pint, "Nm" is the count of a yarn.
    unit = re.sub(r"\b([kKM]?N|tf|kgf)-?m\b", r"\1 m", unit)
    unit = re.sub(r"\bK(?=N\b|Pa\b)", "k", unit)
    unit = re.sub(r"(?i)\b(metric|short|long) tons?\b", lambda ton: f"{ton[1].lower()}_ton", unit)
    # To pint, "T" is the tesla and "mt" a thousandth of a tonne.
    unit = re.sub(r"^(?:T|mt|MT|metric_ton)(?= ?/)", "t", unit)
    # To pint, "grad" is the surveyor's gon and "kp" nothing. In German they are ° and kgf.
    unit = re.sub(r"\bkp(?=/)", "kgf", re.sub(r"^[Gg]rad$", "degree", unit))
    unit = re.sub("時間?", "h", unit).replace("日", "d").replace("分", "min").replace("秒", "s")
    return "1" + unit if unit.startswith("/") else _SPELLINGS.get(unit, unit)


def _with_tons_named(spelt: str) -> str:
    """A ton is metric beside metres and short beside feet. To pint it is always short."""
    if not _TON.search(spelt):
        return spelt
    if re.search(r"\b(?:ft|foot|feet|in|inch|yd)\b", spelt):
        mass = "short_ton"
    elif re.search(r"\b(?:[cm]?m|met(?:er|re)s?)\b", spelt):
        mass = "t"
    else:
        remedy = 'Write "tf", "short_ton" or "long_ton".'
        raise UnitError(f'"{spelt}" may be a metric, a short or a long ton. {remedy}')
    return _TON.sub(lambda ton: _WEIGHTS[mass] if ton[1] else mass, spelt)


@cache
def conversion(unit: str, kind: Kind) -> tuple[float, float]:
    """Scale and offset that take a number in `unit` to the unit of `kind`."""
    if unit == kind.unit or (kind.unit, unit) in USUAL_SIZES:
        return USUAL_SIZES.get((kind.unit, unit), 1.0), 0.0
    spelt = _with_tons_named(_respell(unit[:200]))
    if slip := re.search(r"\b(mPa|Mm)\b", spelt):
        meant = "MPa" if slip[0] == "mPa" else "mm"
        raise UnitError(
            f'"{slip[0]}" differs from "{meant}" by a factor of a billion. Write "{meant}" if that is meant.'
        )
    as_weight = re.sub(r"[a-z_]+", lambda name: _WEIGHTS.get(name[0], name[0]), spelt, flags=re.I)
    try:
        if len(unit) > 200 or len(spelt) > 60 or not _UNIT.fullmatch(spelt):
            raise ValueError(spelt)
        readings = [_registry().parse_units(each) for each in (spelt, as_weight)]
    except Exception:  # pint's parser raises many unrelated types
        raise UnitError(f'"{unit}" is not a known unit. Write it like "{kind.usual}".') from None
    for parsed in readings:
        with suppress(TypeError, ArithmeticError):
            return _scale_and_offset(parsed, kind)
    raise UnitError(f'"{unit}" is not a unit of {kind.name}. Use one like "{kind.usual}".')


def _scale_and_offset(parsed: Any, kind: Kind) -> tuple[float, float]:
    """Raises TypeError if the unit is of another kind."""
    zero, one = _registry().Quantity(0.0, parsed), _registry().Quantity(1.0, parsed)
    # pint counts an angle as a pure number, and would take "30 %" for 17°.
    is_angle = "radian" in str(one.to_root_units().units)
    if is_angle != (kind is ANGLE) and kind.name != SLOPE.name:
        raise TypeError(parsed)
    offset = float(zero.to(kind.unit).magnitude) if kind is TEMPERATURE else 0.0
    scale = float((one - zero).to("delta_degC" if kind is TEMPERATURE else kind.unit).magnitude)
    return scale, offset


def measures(unit: str | None, kind: Kind) -> bool:
    """Whether `unit` is a unit of this kind."""
    try:
        return unit is not None and bool(conversion(unit, kind))
    except UnitError:
        return False


def split(text: str) -> tuple[float, str]:
    """The number and the unit of a text such as "9.8 MPa"; the unit may be empty."""
    if len(text := text.strip()) > 200:
        raise UnitError(
            f'"{text[:20]}…" is too long for a quantity. Write one number, then its unit.'
        )
    digits = text.translate(str.maketrans("０１２３４５６７８９．－−＋", "0123456789.--+"))
    if not (match := _NUMBER.fullmatch(digits)):
        raise UnitError(f'"{text}" does not start with a number. Write the number, then its unit.')
    if re.match(r",\d", match[2]):
        raise UnitError(
            f'"{text}" has a comma in its number. Use a decimal point, and no thousands mark.'
        )
    return float(match[1]), match[2]


def to_si(value: object, kind: Kind) -> float:
    """A number, or a text with number and unit, in the unit of `kind`."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise UnitError(
            f'a {kind.name} is needed here. Write a number and its unit, like "1 {kind.usual}".'
        )
    if kind is SLOPE and (one_in := _ONE_IN.fullmatch(str(value).strip())):
        return 1 / float(one_in[1])
    number, unit = (
        split(value) if isinstance(value, str) else (float(min(max(value, -1e308), 1e308)), "")
    )
    if unit:
        scale, offset = conversion(unit, kind)
        number = number * scale + offset
        if offset:  # 32 °F is 0 °C, and not the round-off of the two terms
            number = round(number, 10)
    if not math.isfinite(number) or abs(number) > 1e30:
        raise UnitError(f"{value} is not a usable number. Give a finite {kind.name}.")
    if not unit and not kind.bare:
        raise UnitError(
            f'{number:g} has no unit. Write it as "{number:g} {kind.usual}", or with the unit meant.'
        )
    return number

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
# Names, small whole powers and brackets only: pint evaluates arithmetic, and 9**9**9 would never return.
_UNIT = re.compile(r"1?(?:(?:[^\W\d]|[°%)])(?:\^-?\d(?![\d^]))?|[ */(_])*")
# In pint's own syntax: the units that it lacks, and names that mean something else to it, such as
# the coulomb (C), the tesla (T), the surveyor's gon (grad) and the count of a yarn (Nm).
_DEFINITIONS = """
psf = force_pound / foot ** 2 = PSF = Psf
ksf = 1000 * psf = KSF = Ksf
tsf = 2000 * psf = TSF = Tsf
pcf = force_pound / foot ** 3 = PCF = Pcf
ksc = force_kilogram / centimeter ** 2 = KSC = Ksc
με = 1e-6
KN = kilonewton
KPa = kilopascal
KG = kilogram = Kg
CM = centimeter = Cm
Nm = newton * meter
KNm = kilonewton * meter
tfm = force_metric_ton * meter
kgfm = force_kilogram * meter
mK = meter * kelvin
kgK = kilogram * kelvin
@alias force_kilogram = kp = KGF = Kgf
@alias pound_force_per_square_inch = PSI = Psi
@alias kip_per_square_inch = KSI = Ksi
@alias metric_ton = T = mt = MT
@alias survey_foot = usft = ftUS = USft = USFT
@alias degree = grad = Grad = 度
@alias degree_Celsius = C = oC
@alias degree_Fahrenheit = F
@alias day = 日
@alias hour = 時間 = 時
@alias minute = 分
@alias second = 秒
"""
# pint reads any name as a prefix and a unit if it can, which makes a micro-foot of a slip of the pen.
_PREFIXES = {"nano", "micro", "milli", "centi", "deci", "deca", "hecto", "kilo", "mega", "giga"}
_TAKE_A_PREFIX = {
    *("meter", "gram", "second", "liter", "radian", "newton", "Nm", "pascal", "bar"),
    *("watt", "watt_hour", "joule", "calorie", "british_thermal_unit"),
    *("force_gram", "force_pound", "pound_force_per_square_inch", "meter_Hg", "siemens", "strain"),
}
# How people type powers, products and degrees, each as a pattern and pint's way of writing it.
_TYPOGRAPHY = (
    (r"\*\*", "^"),
    (r"[\s·⋅・•]+|(?<=[^\W\d])[.-](?=[^\W\d])", " "),
    (r"(?i)(?:deg\.? ?|° ?)C\b", " °C"),
    (r"(?i)(?:deg\.? ?|° ?)F\b", " °F"),
    (r"(?<=m)(\^?\d)K\b", r"\1 K"),
    (r"(?<=[A-Za-z)])(-?\d)(?![\dA-Za-z])", r"^\1"),
    (r"(?i)\b(metric|short|long) tons?\b", lambda ton: f"{ton[1].lower()}_ton"),
    (r"(?i)\b(?:US )?survey (?:foot|feet|ft)\b", "usft"),
    # "W/m K" means W/(m K) to every engineer.
    (r"^([^/()]*)/ ?([^/()*]+ [^/()*]+)$", r"\1/(\2)"),
    (r"^ ?/", "1/"),
    (r"^-$", ""),
)
# Engineers write a mass for its weight, as in "kg/cm2" and "t/m3".
_WEIGHTS = {
    **dict.fromkeys(
        ("Mg", "t", "T", "mt", "MT", "tonne", "tonnes", "metric_ton"), "force_metric_ton"
    ),
    **dict.fromkeys(("kg", "Kg", "KG"), "force_kilogram"),
    **dict.fromkeys(("lb", "lbs"), "force_pound"),
    "g": "force_gram",
    "short_ton": "force_short_ton",
    "long_ton": "force_long_ton",
}
_ONE_IN = re.compile(r"1 ?(?:/|:|in) ?([1-9]\d{0,8})")
_TON = re.compile(r"\btons?(f|_force)?\b", re.IGNORECASE)

# The sizes of the units that the examples use, which spares most runs the half second that pint takes to start.
USUAL_SIZES = {
    ("m", "mm"): 1e-3,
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

    registry: Any = pint.UnitRegistry(on_redefinition="ignore")
    registry.load_definitions(_DEFINITIONS.splitlines())
    return registry


def _in_pint_syntax(unit: str) -> str:
    unit = unicodedata.normalize("NFKC", unit.replace("º", "°")).replace("−", "-").strip()
    for pattern, replacement in _TYPOGRAPHY:
        unit = re.sub(pattern, replacement, unit)
    return unit.strip()


def _parsed(spelt: str) -> Any:
    """Raises one of many types for an unknown unit."""
    parsed = _registry().parse_units(spelt)
    for name in re.findall(r"[^\W\d]\w*", spelt):
        readings = _registry().parse_unit_name(name)
        if all(
            prefix and not (prefix in _PREFIXES and base in _TAKE_A_PREFIX)
            for prefix, base, _ in readings
        ):
            raise ValueError(name)
    return parsed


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
    spelt = _with_tons_named(_in_pint_syntax(unit[:200]))
    if slip := re.search(r"\b(mPa|Mm)\b", spelt):
        meant = "MPa" if slip[0] == "mPa" else "mm"
        raise UnitError(
            f'"{slip[0]}" differs from "{meant}" by a factor of a billion. Write "{meant}" if that is meant.'
        )
    as_weight = re.sub(r"[a-z_]+", lambda name: _WEIGHTS.get(name[0], name[0]), spelt, flags=re.I)
    try:
        if len(unit) > 200 or len(spelt) > 60 or not _UNIT.fullmatch(spelt):
            raise ValueError(spelt)
        readings = [_parsed(each) for each in (spelt, as_weight)]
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

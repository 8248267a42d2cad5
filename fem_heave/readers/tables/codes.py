"""Numbers that loggers write for "no reading"."""

import re

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.readers.tables.source import ReadOptions
from fem_heave.units import ABSOLUTE_ZERO, TEMPERATURE, conversion

_NINES = (-999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999, -999999)
CODES = (*_NINES, -999.25, -6999, -7999, -32768)
HIGH_CODES = (999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 6999, 7999, 32767, 65535)
# These could be readings, so the user is asked.
DOUBTFUL_CODES = (-99, -99.9, -99.99, -127, -273.15, -888, -8888, 999)
# So could any other row of one digit, such as 888.88 or -7777.
_ONE_DIGIT = re.compile(r"-?([1-9])\1\1(?:\.?\1)+")
# Or the limit of a 16-bit register, with a decimal point somewhere in it.
_REGISTER_LIMITS = ("32767", "32768", "65535")
_LEAST_CODE = 111
# K. An open thermistor gives absolute zero, which a logger may round to -273 °C or -459 °F.
_ROUNDING = 0.5


def below_absolute_zero(values: Array, unit: str) -> Mask:
    """No thermometer reads these, so they are codes whatever their digits."""
    scale, offset = conversion(unit, TEMPERATURE)
    return np.asarray(values * scale + offset <= ABSOLUTE_ZERO + _ROUNDING)


def find_codes(values: Array, options: ReadOptions) -> tuple[list[float], list[float]]:
    """The codes that are in a column: those that surely are, and those that may be readings."""
    if "none" in options.missing:
        return [], []
    known = CODES + HIGH_CODES + DOUBTFUL_CODES
    readings = values[~np.isin(values, known)]
    unlisted = _extremes_like_codes(readings)
    suspect = np.isin(values, [*known, *unlisted])
    others = values[~suspect & ~np.isnan(values)]
    sure: list[float] = []
    doubtful: list[float] = []
    for code in np.unique(values[suspect]).tolist():
        reach = np.max(others / code, initial=0.0)  # how far the other readings go towards the code
        if code in CODES:
            (sure if reach < 0.5 else doubtful).append(code)
        elif code in HIGH_CODES and reach < 0.5:
            (sure if reach < 0.1 else doubtful).append(code)
        elif code in unlisted:
            doubtful += [code] if len(others) and reach < 0.1 else []
        elif reach < (0.1 if code > 0 else 0.5):
            doubtful.append(code)
    return sure, doubtful


def _extremes_like_codes(values: Array) -> list[float]:
    large = values[np.abs(values) > _LEAST_CODE]
    extremes = {float(large.min()), float(large.max())} if len(large) else set()
    return [value for value in extremes if _is_like_code(f"{value:.12g}")]


def _is_like_code(number: str) -> bool:
    digits = number.lstrip("-").replace(".", "")
    return bool(_ONE_DIGIT.fullmatch(number)) or digits in _REGISTER_LIMITS

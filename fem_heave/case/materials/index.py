"""The `index` table of a soil: what a borehole log says of it."""

import re
import unicodedata
from typing import Annotated, Self

from pydantic import BeforeValidator, model_validator

from fem_heave import units
from fem_heave.case.values.fields import Form, Fraction, Ratio, Table, key, within

_SALINITY = units.Kind("salinity", "dimensionless", "g/kg")
_SALT_PER_VOLUME = units.Kind("salinity", "kg/m^3", "g/L")
# To pint, "ppt" is a picopint. On a borehole log it is parts per thousand, never per trillion.
_PER_MILLE = re.compile(r"‰|[0o]/(?:00|oo)|ppth?|psu|per ?mille?|parts per thousand|パーミル")
# Sea water and brine weigh about 1000 kg/m³, and this much more for each kg/m³ of salt in them:
# sea water of 35 g/kg holds 35.9 g/L and weighs 1025 kg/m³.
_WATER_DENSITY, _DENSITY_PER_SALT = 1000.0, 0.7
# Only peat and bentonite hold more water than this, so a greater bare number is a percentage.
_MOST_BARE = 3.0


def _has_unit(given: object) -> bool:
    return isinstance(given, str) and bool(units.split(given)[1].strip("-"))


def _water_content(given: object) -> float:
    if isinstance(given, str) and given.strip().upper() == "NP":
        raise ValueError("is not a number. For soil that is not plastic, leave out both limits.")
    value = units.to_si(given, units.RATIO)
    if value > _MOST_BARE and not _has_unit(given):
        raise ValueError(
            f'{value:g} would be {100 * value:g} %. Write "{value:g} %" or {value / 100:g}. '
            f"If {100 * value:g} % is meant, write it with its % sign."
        )
    return value


def _salt_by_mass(number: float, unit: str) -> float:
    if _PER_MILLE.fullmatch(unicodedata.normalize("NFKC", unit).casefold()):
        return number / 1e3
    if units.measures(unit, _SALT_PER_VOLUME):
        per_volume = units.to_si(f"{number} {unit}", _SALT_PER_VOLUME)
        return per_volume / (_WATER_DENSITY + _DENSITY_PER_SALT * abs(per_volume))
    return units.to_si(f"{number} {unit}", _SALINITY)


def _salinity(given: object) -> float:
    if not _has_unit(given):
        raise ValueError(
            'needs its unit. Give the salt in the pore water like "35 g/kg" or "3.5 %", '
            "which are both sea water."
        )
    salinity = _salt_by_mass(*units.split(str(given)))
    # Brine is saturated at about 230 g/kg.
    if not 0 <= salinity <= 0.2:
        raise ValueError(
            f'{1e3 * salinity:g} g/kg is out of range. Give 0 to 200 g/kg; sea water has "35 g/kg".'
        )
    return salinity


_Water = Annotated[float, BeforeValidator(_water_content), Form('ratio, like 0.45 or "45 %"')]
WaterContent = Annotated[_Water, within(0.02, 20, 'Give 2 % to 2000 %, like 0.45 or "45 %".')]
# Below 15 % the correlations give next to no water and no compressibility.
LiquidLimit = Annotated[
    _Water, within(0.15, 10, 'Give 15 % to 1000 %, like 0.6 or "60 %", or leave out both limits.')
]
SpecificGravity = Annotated[Ratio, within(1.2, 5, "Give 1.2 to 5; most soils have 2.6 to 2.8.")]
Salinity = Annotated[
    float, BeforeValidator(_salinity), Form('like "35 g/kg", "35 ‰", "3.5 %" or "36 g/L"')
]


class IndexProperties(Table):
    """Fills in what the soil does not state. See [constants from a borehole log](borehole-log.md)."""

    water_content: WaterContent | None = key("In situ, over the mass of the grains.", None)
    specific_gravity: SpecificGravity | None = key("Of the grains.", None)
    quartz: Fraction | None = key("Its share of the grains, for the conductivities.", None)
    salinity: Salinity | None = key(
        "Sea salt, over the mass of the pore water and not of the soil.", None
    )
    liquid_limit: LiquidLimit | None = key("For the freezing curve, `cc` and `k0_nc`.", None)
    plastic_limit: WaterContent | None = key("For `k0_nc`. Needs `liquid_limit`.", None)

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        if self.plastic_limit is None:
            return self
        if self.liquid_limit is None:
            raise ValueError("plastic_limit needs liquid_limit. Add it, or remove plastic_limit.")
        if self.plastic_limit >= self.liquid_limit:
            raise ValueError(
                f"plastic_limit = {100 * self.plastic_limit:g} % is not below liquid_limit = "
                f"{100 * self.liquid_limit:g} %. Check that they are not swapped."
            )
        return self

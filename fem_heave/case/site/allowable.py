"""The `allowable` tables: what the verdict judges by."""

from typing import Annotated, NamedTuple, Self

from pydantic import model_validator

from fem_heave import units
from fem_heave.case.values.fields import (
    POSITIVE,
    Force,
    Form,
    Fraction,
    MaterialName,
    Ratio,
    Size,
    Stress,
    Table,
    Temperature,
    key,
    quantity,
    within,
)

Limit = Annotated[Stress, POSITIVE]
Gradient = Annotated[float, quantity(units.SLOPE), Form('ratio, "2 mm/m" or "1/500"'), POSITIVE]
Thrust = Annotated[float, quantity(units.THRUST), POSITIVE]
Moment = Annotated[float, quantity(units.MOMENT), POSITIVE]
# The search for a factor of safety ends here. More tells an engineer nothing.
GREATEST_FACTOR = 10.0
# Eurocode 7's partial factors for uplift, 1.0 on the water and 0.9 on the weight, come to this.
USUAL_UPLIFT_FACTOR = 1.1
# Pa. Five metres of head, which a relief pipe easily keeps to. A sealed core reaches ten times that.
USUAL_CORE_PRESSURE = 50e3


class Levels(Table):
    """Management levels, as fractions of what is allowed."""

    first_level: Annotated[Fraction, POSITIVE] = key(
        "Fraction of a limit that calls for caution.", 0.5
    )
    second_level: Annotated[Fraction, POSITIVE] = key(
        "Fraction of a limit that calls for action.", 0.8
    )

    @property
    def limits(self) -> dict[str, float]:
        keys = [name for name in type(self).model_fields if name not in Levels.model_fields]
        return {name: getattr(self, name) for name in self.given(*keys)}

    @model_validator(mode="after")
    def _check_levels(self) -> Self:
        if self.first_level > self.second_level:
            raise ValueError(
                f"first_level is above second_level ({self.second_level:g}). Caution comes first."
            )
        if not self.limits:
            raise ValueError("sets no limit. Give at least one, or remove the table.")
        return self


class EdgeAllowable(Levels):
    """Limits on the movement of a free edge."""

    heave: Size | None = key("Outward displacement.", None)
    settlement: Size | None = key("Inward displacement.", None)
    slope: Gradient | None = key("Change of slope, like 0.002 for 1 in 500.", None)


class Allowable(Levels):
    """What a structure may take. All but the totals count from day 0, or from when it is built."""

    pressure: Limit | None = key(
        "Freezing earth pressure ΔPf, averaged over `pressure_length`.", None
    )
    displacement: Size | None = key("Displacement of any point.", None)
    tension: Limit | None = key("Tensile stress.", None)
    compression: Limit | None = key("Compressive stress.", None)
    tilt: Gradient | None = key("Its turn as a whole, either way, like 0.002 for 1 in 500.", None)
    deflection: Size | None = key("Displacement square to a member, either way.", None)
    total_tension: Limit | None = key("Tensile stress, with that of before day 0.", None)
    total_compression: Limit | None = key("Compressive stress, with that of before day 0.", None)
    total_thrust: Thrust | None = key("Thrust of either sign, with that of before day 0.", None)
    total_moment: Moment | None = key("Moment of either sign, with that of before day 0.", None)

    @property
    def totals(self) -> list[str]:
        return [name for name in self.limits if name.startswith("total_")]


class StrutAllowable(Levels):
    """A strut's `allowable` may be this table, or the force alone."""

    force: Annotated[Force, POSITIVE] | None = key(
        "In one strut or anchor, preload included.", None
    )


class Flow(NamedTuple):
    rate: float
    is_per_metre: bool


def _flow(given: object) -> Flow:
    is_whole = isinstance(given, str) and units.measures(units.split(given)[1], units.FLOW)
    rate = units.to_si(given, units.FLOW if is_whole else units.FLOW_PER_METRE)
    if rate <= 0:
        raise ValueError('must be more than zero. Write it like "0.1 m^3/(d m)".')
    return Flow(rate, not is_whole)


class WallAllowable(Table):
    """What the frozen wall must have all round an opening. Ground that will be dug does not count."""

    thickness: Size | None = key("The least thickness of the wall.", None)
    temperature: Temperature | None = key("The warmest mean temperature.", None)
    factor: (
        Annotated[Ratio, within(1, GREATEST_FACTOR, f"Give 1 to {GREATEST_FACTOR:g}.")] | None
    ) = key("The least factor of safety, on the days of `safety_at` before the lining.", None)
    creep: Size | None = key(
        "The most that the wall may move once digging has started: along a section, or inward "
        "anywhere on a region's face.",
        None,
    )
    unfrozen_in: Annotated[list[MaterialName], Form('like ["clay"]')] = key(
        "Tight soils in which the face may stay unfrozen. Needs `inflow`.", []
    )
    inflow: Annotated[Flow, quantity(units.FLOW_PER_METRE, _flow)] | None = key(
        "The most seepage into the whole opening, per metre of its length. When axisymmetric, per "
        'metre of its circumference, or in all, like "5 m^3/d".',
        None,
    )
    uplift: Annotated[Ratio, within(1, 5, "Give 1 to 5.")] | None = key(
        "With `unfrozen_in`: the least ratio of the floor's weight to the water pressure in "
        f"pervious soil below it. Default: {USUAL_UPLIFT_FACTOR:g}.",
        None,
    )
    core_pressure: Limit | None = key(
        "The mean excess pore pressure that the unfrozen soil must be under when it is dug. "
        f"Default: {USUAL_CORE_PRESSURE / 1e3:g} kPa.",
        None,
    )

    @property
    def limits(self) -> dict[str, float]:
        given = self.given("thickness", "temperature", "factor", "creep", "uplift", "core_pressure")
        flows = {"inflow": self.inflow.rate} if self.inflow else {}
        return {name: getattr(self, name) for name in given} | flows

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.unfrozen_in and not self.inflow:
            raise ValueError(
                'unfrozen_in needs a limit on the seepage through that soil. Add inflow = "0.1 m^3/(d m)".'
            )
        if self.uplift and not self.unfrozen_in:
            raise ValueError("uplift is of an unfrozen floor. Add unfrozen_in, or remove it.")
        if not self.limits:
            raise ValueError("sets no limit. Give at least one, or remove the table.")
        return self

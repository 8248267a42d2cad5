"""The `materials` tables: soils and solids."""

from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, ModelWrapValidatorHandler, PrivateAttr, model_validator

from fem_heave import units
from fem_heave.case.materials.derivation import Derivation
from fem_heave.case.materials.filling import filled, raise_refusal
from fem_heave.case.materials.heave import LAWS, NO_HEAVE, Heave
from fem_heave.case.materials.index import IndexProperties
from fem_heave.case.materials.phases import Body, Frozen, Unfrozen, View
from fem_heave.case.values.fields import (
    NOT_NEGATIVE,
    PAIR,
    POSITIVE,
    Form,
    Fraction,
    Ratio,
    Speed,
    Stress,
    Table,
    Temperature,
    Text,
    chosen_by,
    key,
    quantity,
    within,
)
from fem_heave.soil import freezing
from fem_heave.soil.clay import Clay
from fem_heave.soil.heave import pore_water_share

if TYPE_CHECKING:
    from fem_heave.soil.models.interface import SoilModel

LatentHeat = Annotated[float, quantity(units.LATENT_HEAT), POSITIVE]
UnitWeight = Annotated[float, quantity(units.UNIT_WEIGHT), POSITIVE]


class FreezingCurve(Table):
    """How the pore water freezes below the freezing point."""

    model: Annotated[str, Form("one of the models below")] = key("The form of the curve.")

    def curve(self, freezing_point: float) -> freezing.Curve:
        raise NotImplementedError


class LinearCurve(FreezingCurve):
    """The frozen fraction rises evenly."""

    range: Annotated[float, quantity(units.TEMPERATURE_RANGE), POSITIVE] = key(
        "How far below the freezing point all is frozen."
    )

    def curve(self, freezing_point: float) -> freezing.Curve:
        return freezing.linear_curve(self.range)


class PowerCurve(FreezingCurve):
    """Unfrozen water is a·ΔT^b, with ΔT in kelvins below the freezing point."""

    water_content: Annotated[Ratio, POSITIVE] = key(
        "Water content unfrozen, in the same measure as `a`."
    )
    a: Annotated[Ratio, POSITIVE] = key("Unfrozen water content 1 K below the freezing point.")
    b: Annotated[Ratio, within(-10, -0.01, "Give a negative exponent, like -0.6.")] = key(
        "The exponent, below zero."
    )

    def curve(self, freezing_point: float) -> freezing.Curve:
        return freezing.power_curve(self.water_content, self.a, self.b)


class TableCurve(FreezingCurve):
    """Linear between points, from nothing frozen at the freezing point, and level below the coldest."""

    points: Annotated[
        list[Annotated[tuple[Temperature, Fraction], PAIR]],
        Field(min_length=1, max_length=500),
        Form("[[T, frozen fraction], …]"),
    ] = key("Temperatures in °C, with the frozen fraction at each.")

    @property
    def cooling(self) -> list[tuple[float, float]]:
        return sorted(self.points, key=lambda point: (-point[0], point[1]))

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if (
            any(colder[1] < warmer[1] for warmer, colder in pairwise(self.cooling))
            or not self.cooling[-1][1]
        ):
            raise ValueError(
                "the frozen fraction must rise as the soil cools. Check that it is not unfrozen water."
            )
        return self

    def curve(self, freezing_point: float) -> freezing.Curve:
        temperatures, fractions = np.array([(freezing_point, 0.0), *self.cooling]).T
        # More points than given, because conductivity changes along the way.
        given = np.arange(len(fractions))
        along = (
            np.union1d(given, np.linspace(0, given[-1], 8 * given[-1] + 1))
            if len(given) < 20
            else given
        )
        return np.interp(along, given, freezing_point - temperatures).clip(0), np.interp(
            along, given, fractions
        )


CURVES: dict[str, type[FreezingCurve]] = {
    "linear": LinearCurve,
    "power": PowerCurve,
    "table": TableCurve,
}


class Soil(Table):
    """A saturated soil."""

    kind: Annotated[str, Form('"soil"')] = key("The default.", "soil")
    source: Text = key("Where the constants came from, for the report.", "")
    index: (
        Annotated[IndexProperties, BeforeValidator(raise_refusal), Form("table, below")] | None
    ) = key("From a borehole log. It gives the constants that are not stated.", None)
    latent_heat: LatentHeat = key("Of all the pore water that can freeze, per volume of soil.")
    freezing_point: Temperature = key("Lower in salty ground.", 0.0)
    freezing_curve: Annotated[FreezingCurve, chosen_by("model", CURVES)] | None = key(
        "Without it the front is sharp.", None
    )
    permeability: Speed | None = key("Needed for `thermal` only when an edge has a `head`.", None)
    permeability_slope: (
        Annotated[Ratio, within(0, 100, "Give the rise of ln k for a unit of void ratio.")] | None
    ) = key("s in k = k0 exp(s (e − e0)). Needs `void_ratio` and the coupled method.", None)
    void_ratio: Annotated[Ratio, POSITIVE] | None = key(
        "e0, in situ. For `sekiguchi_ohta` and `permeability_slope`.", None
    )
    unit_weight: UnitWeight | None = key("Saturated. Needed for stress from self weight.", None)
    k0: Annotated[Ratio, NOT_NEGATIVE] | None = key(
        "Earth pressure at rest. Default: ν/(1 − ν), or k0_nc·ocr^sin φ with `sekiguchi_ohta`.",
        None,
    )
    unfrozen: Unfrozen = key("Constants before freezing.")
    frozen: Frozen = key("Constants when frozen.")
    heave: Annotated[Heave, chosen_by("law", LAWS)] = key(
        "Without it ξ = 0: the soil pushes its excess water ahead of the front, as clean sand does. "
        "Under 1 kPa of effective stress, or if the water has nowhere to go, it still expands by ξf.",
        NO_HEAVE,
    )

    _derivation: Derivation = PrivateAttr(Derivation())

    @model_validator(mode="wrap")
    @classmethod
    def _fill_from_index(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        if not isinstance(given, dict) or "index" not in given:
            return validate(given)
        table, derivation = filled(given)
        soil = validate(table)
        soil._derivation = derivation
        return soil

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.permeability_slope is not None and self.void_ratio is None:
            raise ValueError(
                "permeability_slope needs void_ratio. Add the void ratio at which permeability holds."
            )
        if self.unfrozen.sekiguchi_ohta and self.void_ratio is None:
            raise ValueError(
                "unfrozen.sekiguchi_ohta needs void_ratio. Add the void ratio in situ to the soil."
            )
        if self.heave.xi_secondary and self.freezing_curve is None:
            raise ValueError(
                "heave.xi_secondary has no effect at a sharp front. Add a freezing_curve, or remove it."
            )
        if isinstance(table := self.freezing_curve, TableCurve) and any(
            fraction > 0 and temperature > self.freezing_point
            for temperature, fraction in table.points
        ):
            raise ValueError(
                "freezing_curve has ice above freezing_point. Correct the points, or freezing_point."
            )
        return self

    @property
    def derivation(self) -> Derivation:
        """What `index` gave."""
        return self._derivation

    @property
    def curve(self) -> freezing.Curve:
        if self.freezing_curve:
            return self.freezing_curve.curve(self.freezing_point)
        return freezing.SHARP

    @property
    def hardening_modulus(self) -> float | None:
        """Young's modulus, as it turns hard."""
        modulus = self.frozen.modulus
        return float(modulus.at(np.array(self.hardening_point))) if modulus else None

    @property
    def hardening_point(self) -> float:
        """°C. From here down the soil takes its frozen modulus and strength, and passes no water."""
        return self.freezing_point - freezing.cooling_to_harden(self.curve)

    @property
    def clay(self) -> Clay | None:
        return self.unfrozen.clay(self.void_ratio)

    def soil_model(self, frozen: bool, view: View) -> "SoilModel":
        phase = self.frozen if frozen else self.unfrozen
        return phase.soil_model(view, self.freezing_point, self.void_ratio)

    @property
    def xi_f(self) -> float:
        return pore_water_share(self.latent_heat) if self.heave.xi_f is None else self.heave.xi_f


class Solid(Body):
    """Concrete, steel or the like: elastic and watertight, and it does not freeze."""

    kind: Annotated[str, Form('"solid"')] = key("Marks the material as a solid.")
    source: Text = key("Where the constants came from, for the report.", "")
    unit_weight: UnitWeight | None = key(
        "Needed when it is a layer or region and stress comes from self weight.", None
    )
    tensile_strength: Annotated[Stress, POSITIVE] | None = key(
        "A run warns if a structure of it would crack. The structure still stays elastic.", None
    )

    @property
    def unfrozen(self) -> Body:
        return self

    @property
    def frozen(self) -> Body:
        return self

    def soil_model(self, frozen: bool, view: View) -> "SoilModel":
        return self.elastic_model()


_KINDS: dict[str, type[Table]] = {"soil": Soil, "solid": Solid}
Material = Annotated[Soil | Solid, chosen_by("kind", _KINDS, default="soil")]

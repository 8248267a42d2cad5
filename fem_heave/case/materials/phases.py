"""The constants of a solid, and of a soil when unfrozen and when frozen.

Soil models are imported late, so that reading a case does not start the compiler.
"""

from typing import TYPE_CHECKING, Annotated, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from fem_heave import units
from fem_heave.arrays import Array
from fem_heave.case.materials.soil_laws import Creep, SekiguchiOhta
from fem_heave.case.values.fields import (
    POSITIVE,
    Angle,
    Ratio,
    Stress,
    Table,
    key,
    quantity,
    within,
)
from fem_heave.case.values.value_tables import ModulusByTemperature, StressByTemperature
from fem_heave.soil.clay import Clay, critical_ratio, stress_ratio
from fem_heave.soil.linear_table import LinearTable

if TYPE_CHECKING:
    from fem_heave.soil.models.elastic import Elastic
    from fem_heave.soil.models.interface import CanCreep, SoilModel

Conductivity = Annotated[float, quantity(units.CONDUCTIVITY), POSITIVE]
HeatCapacity = Annotated[float, quantity(units.HEAT_CAPACITY), POSITIVE]
SpecificHeat = Annotated[float, quantity(units.SPECIFIC_HEAT), POSITIVE]
Density = Annotated[float, quantity(units.DENSITY), POSITIVE]
Modulus = Annotated[float, quantity(units.MODULUS), POSITIVE]
Poisson = Annotated[
    Ratio,
    within(
        0,
        0.49,
        "Give 0 to 0.49. For soil give the drained value: pore water is solved for separately.",
    ),
]
_STRENGTH_KEYS = {"cohesion", "friction_angle", "dilation_angle", "tensile_strength"}
# A layer that creeps has long since flowed by this strain, unless its creep needs more stress still.
_FLOWING_STRAIN = 0.1


class View(NamedTuple):
    """What a soil model must know of the section."""

    is_plane_stress: bool = False
    is_plan: bool = False


def as_table(given: float | LinearTable | None) -> LinearTable:
    return given if isinstance(given, LinearTable) else LinearTable.constant(given or 0.0)


class Body(Table):
    """Thermal and elastic constants."""

    conductivity: Conductivity = key("Thermal conductivity.")
    heat_capacity: HeatCapacity | None = key(
        "Per volume. Or give `specific_heat` and `density`.", None
    )
    specific_heat: SpecificHeat | None = key("Per mass.", None)
    density: Density | None = key(
        "Used only with `specific_heat`; self weight comes from `unit_weight`.", None
    )
    modulus: Modulus | None = key(
        "Young's modulus; drained, for unfrozen soil. Not needed for `thermal`.", None
    )
    poisson: Poisson | None = key(
        "Poisson's ratio; drained, for unfrozen soil. Not needed for `thermal`.", None
    )

    @model_validator(mode="after")
    def _check_capacity(self) -> Self:
        self.need_one_of("heat_capacity", "specific_heat")
        if len(self.given("specific_heat", "density")) == 1:
            raise ValueError(
                "specific_heat and density go together. Give both, or heat_capacity alone."
            )
        return self

    @property
    def capacity(self) -> float:
        return self.heat_capacity or (self.specific_heat or 0) * (self.density or 0)

    @property
    def greatest_modulus(self) -> float | None:
        return max(as_table(self.modulus).values) or None

    def elastic_model(self) -> "Elastic":
        from fem_heave.soil.models.elastic import Elastic

        return Elastic(as_table(self.modulus), self.poisson or 0.0)


class Phase(Body):
    """What a soil has both unfrozen and frozen."""

    cohesion: Stress | None = key(
        "Makes the soil Mohr–Coulomb. Without it the soil is elastic.", None
    )
    friction_angle: Angle = key("Needs `cohesion`, or `sekiguchi_ohta`.", 0.0)
    dilation_angle: Angle = key("At most the friction angle.", 0.0)
    tensile_strength: Stress = key("The tension cut-off.", 0.0)
    creep: Creep | None = key("Ladanyi's power law.", None)

    @property
    def has_strength(self) -> bool:
        return self.cohesion is not None

    def _check_mohr_coulomb(self) -> None:
        if self.cohesion is None:
            if idle := sorted((_STRENGTH_KEYS - {"cohesion"}) & self.model_fields_set):
                raise ValueError(
                    f'{idle[0]} has no effect without cohesion. Add cohesion, which may be "0 kPa".'
                )
        elif min(as_table(self.cohesion).values) == 0 and self.friction_angle == 0:
            raise ValueError(
                "has no strength at all. Give a cohesion or a friction_angle above zero."
            )
        if self.dilation_angle > self.friction_angle:
            raise ValueError("dilation_angle is above friction_angle. Lower it.")

    def soil_model(
        self, view: View, freezing_point: float, void_ratio: float | None
    ) -> "SoilModel":
        model = self._model_without_creep(view, void_ratio)
        if self.creep is None:
            return model
        from fem_heave.soil.models.creeping import Creeping

        return Creeping(model, self.creep.law(freezing_point))

    def _model_without_creep(self, view: View, void_ratio: float | None) -> "CanCreep":
        if self.cohesion is None:
            return self.elastic_model()
        from fem_heave.soil.models.mohr_coulomb import MohrCoulomb

        return MohrCoulomb(
            elastic=self.elastic_model(),
            cohesion=as_table(self.cohesion),
            friction_angle=self.friction_angle,
            dilation_angle=self.dilation_angle,
            tensile_strength=as_table(self.tensile_strength),
            in_section_only=view.is_plane_stress,
        )


class Frozen(Phase):
    """As unfrozen, but with no `sekiguchi_ohta`; and these three may follow the temperature."""

    # Tables stand where the other phase has numbers.
    modulus: ModulusByTemperature | None = key(  # type: ignore[assignment]
        "It acts on each increment of strain, so cooling alone stresses nothing.", None
    )
    cohesion: StressByTemperature | None = key(  # type: ignore[assignment]
        "Soil that warms sheds what it can no longer bear.", None
    )
    tensile_strength: StressByTemperature = key(  # type: ignore[assignment]
        "The tension cut-off.", LinearTable.constant(0.0)
    )

    @model_validator(mode="after")
    def _check_strength(self) -> Self:
        self._check_mohr_coulomb()
        return self

    def most_squeeze(self, temperature: float, confinement: Array) -> Array:
        """The strain that a layer can hold both ways in its plane, under a stress across it."""
        most, at = np.full(len(confinement), np.inf), np.array(temperature)
        if self.modulus is None:
            return most
        if self.creep:
            most[:] = max(_FLOWING_STRAIN, float(self.creep.strength / self.modulus.at(at)))
        if self.cohesion is None:
            return most
        passive = np.tan(np.radians(45 + self.friction_angle / 2))
        strength = 2 * self.cohesion.at(at) * passive + confinement.clip(0) * (passive**2 - 1)
        at_yield = strength * (1 - (self.poisson or 0.0)) / self.modulus.at(at)
        return np.asarray(np.minimum(most, at_yield))


class Unfrozen(Phase):
    """A soil's constants before it freezes, and after it thaws."""

    sekiguchi_ohta: SekiguchiOhta | None = key(
        "Clay that remembers its greatest stress, in place of `modulus` and `cohesion`. "
        "Needs `friction_angle`, `poisson` and the soil's `void_ratio`.",
        None,
    )

    @property
    def has_strength(self) -> bool:
        return self.cohesion is not None or self.sekiguchi_ohta is not None

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.creep and self.creep.w:
            raise ValueError("creep.w has no effect in unfrozen soil. Remove it.")
        if self.sekiguchi_ohta:
            self._check_clay()
        else:
            self._check_mohr_coulomb()
        return self

    def _check_clay(self) -> None:
        if self.modulus is not None:
            raise ValueError(
                "has both modulus and sekiguchi_ohta, which finds its own stiffness from cc and "
                "cs. Remove one of the two."
            )
        if idle := sorted((_STRENGTH_KEYS - {"friction_angle"}) & self.model_fields_set):
            raise ValueError(
                f"{idle[0]} has no effect with sekiguchi_ohta, whose strength comes from "
                "friction_angle and its preconsolidation. Remove one of the two."
            )
        if not self.friction_angle:
            raise ValueError(
                "sekiguchi_ohta needs friction_angle. Add the effective angle at the critical state."
            )
        if abs(stress_ratio(self.k0_nc)) >= critical_ratio(self.friction_angle):
            raise ValueError(
                f"sekiguchi_ohta.k0_nc = {self.k0_nc:.3g} is a stress at which clay with this "
                "friction_angle has already failed. Bring it nearer to 1, or leave it out."
            )

    @property
    def k0_nc(self) -> float:
        """By default that of Jaky (1944)."""
        stated = self.sekiguchi_ohta.k0_nc if self.sekiguchi_ohta else None
        return stated or float(1 - np.sin(np.radians(self.friction_angle)))

    def clay(self, void_ratio: float | None) -> Clay | None:
        if not (given := self.sekiguchi_ohta):
            return None
        return Clay(given.cc, given.cs, void_ratio or 0.0, self.friction_angle, self.k0_nc)

    def _model_without_creep(self, view: View, void_ratio: float | None) -> "CanCreep":
        if not (clay := self.clay(void_ratio)):
            return super()._model_without_creep(view, void_ratio)
        from fem_heave.soil.models.sekiguchi_ohta import SekiguchiOhtaClay

        return SekiguchiOhtaClay(clay, self.poisson or 0.0, view.is_plan)

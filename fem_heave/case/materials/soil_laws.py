"""The tables of a soil's creep, and of Sekiguchi–Ohta clay."""

from typing import Annotated, Self

from pydantic import model_validator

from fem_heave import units
from fem_heave.case.values.fields import POSITIVE, Ratio, Stress, Table, key, quantity, within
from fem_heave.case.values.value_tables import StressByLevel
from fem_heave.soil.creep import REFERENCE_RATE, CreepLaw

StrainRate = Annotated[float, quantity(units.STRAIN_RATE), POSITIVE]
CompressionIndex = Annotated[
    Ratio, within(1e-4, 20, "Give the fall of void ratio for a tenfold stress, like 0.4 or 0.05.")
]


class Creep(Table):
    """Under a steady von Mises stress σ, the creep strain is (σ/σc)^n (rate·t/b)^b."""

    strength: Annotated[Stress, POSITIVE] = key("σc at the freezing point, and when unfrozen.")
    n: Annotated[Ratio, within(1, 20, "Give 1 to 20; frozen soils mostly have 1.5 to 4.")] = key(
        "The exponent of stress."
    )
    b: Annotated[Ratio, within(0.05, 1, "Give 0.05 to 1; at 1 the soil creeps steadily.")] = key(
        "The exponent of time."
    )
    w: Annotated[Ratio, within(0, 5, "Give 0 to 5; frozen soils mostly have up to 1.2.")] = key(
        "σc = strength·(1 + θ/1 K)^w, at θ below the freezing point.", 0.0
    )
    rate: StrainRate | None = key("That for which `strength` holds. Default: 1e-5 / h.", None)

    def law(self, freezing_point: float) -> CreepLaw:
        rate = self.rate or REFERENCE_RATE
        return CreepLaw(self.strength, self.n, self.b, self.w, rate, freezing_point)


class SekiguchiOhta(Table):
    """Clay after Sekiguchi and Ohta (1977). It is normally consolidated unless told otherwise."""

    cc: CompressionIndex = key("The compression index, on log₁₀ of the stress.")
    cs: CompressionIndex = key("The swelling index, on log₁₀ of the stress.")
    ocr: Annotated[Ratio, within(1, 1000, "Give 1 for normally consolidated clay, or more.")] = key(
        "The preconsolidation stress over the vertical effective stress at rest.", 1.0
    )
    undrained_strength: StressByLevel | None = key(
        "In simple shear. Instead of `ocr`, which is then found at each depth.", None
    )
    k0_nc: Annotated[Ratio, POSITIVE] | None = key(
        "k0 at preconsolidation. Default: 1 − sin φ.", None
    )

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.cs >= self.cc:
            raise ValueError(
                f"cs = {self.cs:g} is not below cc = {self.cc:g}. Check that they are not "
                "swapped: cs is mostly a tenth to a fifth of cc."
            )
        if self.undrained_strength and "ocr" in self.model_fields_set:
            raise ValueError("has both ocr and undrained_strength. Give one.")
        return self

"""The `heave` table of a soil: one class for each law."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, model_validator

from fem_heave import units
from fem_heave.arrays import Array
from fem_heave.case.values.fields import (
    NOT_NEGATIVE,
    PAIR,
    Form,
    Fraction,
    Ratio,
    SignedStress,
    Speed,
    Stress,
    Table,
    key,
    quantity,
    within,
)
from fem_heave.soil import heave as laws
from fem_heave.soil.constants import ICE_EXPANSION

# The triaxial law's ξ3 rises with σ/σ3, which raises σ in turn. No soil bears a higher ratio than
# this, so no test has reached it.
_MOST_STRESS_RATIO = 10

_IN_ORDER = AfterValidator(lambda pair: (min(pair), max(pair)))
Beta = Annotated[
    Ratio,
    within(0, 3, "Give 1/3 for even expansion, up to 1 or a little more for all along the flow."),
]
HeaveRatio = Annotated[
    Ratio, within(-1, 3, 'Give a fraction like 0.05, or a percentage like "5 %".')
]


@dataclass(frozen=True)
class FrontConditions:
    """What a law may depend on, at points along the front during one step."""

    stress: Array  # σ, effective, along the heat flow
    lateral: Array  # σ3, effective, across it
    suction: Array  # σw
    advance: Array  # ΔX
    gradient: Array  # of temperature, on the frozen side
    step: float
    xi_f: float


class Heave(Table):
    """Keys that every law takes."""

    law: Annotated[str, Form("one of the laws below")] = key(
        "The law that gives the heave ratio ξ."
    )
    xi_f: Fraction | None = key(
        "Pore-water share ξf. Default: 0.09 × `latent_heat` / (334 MJ/m³).", None
    )
    max_heaving_force: Stress | None = key(
        "No water is drawn in against more stress than this.", None
    )
    thaw_strain: Fraction = key(
        "Share of its volume by which the soil shrinks when it first thaws.", 0.0
    )
    xi_secondary: Fraction = key(
        "Further heave ratio behind the front. Needs a `freezing_curve`.", 0.0
    )
    beta_secondary: Beta = key("β of the secondary heave.", 1.0)
    tested_stress: (
        Annotated[tuple[Stress, Stress], PAIR, _IN_ORDER, Form("[lowest, highest]")] | None
    ) = key(
        "The stresses that the constants were fitted over. A run warns when the front leaves them.",
        None,
    )
    tested_rate: (
        Annotated[tuple[Speed, Speed], PAIR, _IN_ORDER, Form("[lowest, highest]")] | None
    ) = key("The same for the freezing rate.", None)

    def openings(self, front: FrontConditions) -> tuple[Array, Array]:
        """ξ1·ΔX and ξ3·ΔX: the expansion per unit of front area, along the heat flow and each way across it."""
        raise NotImplementedError

    @model_validator(mode="after")
    def _check_secondary(self) -> Self:
        if "beta_secondary" in self.model_fields_set and not self.xi_secondary:
            raise ValueError(
                "beta_secondary has no effect without xi_secondary. Give both, or neither."
            )
        return self


class SplitHeave(Heave):
    """A law that gives ξ, which β then shares out."""

    beta: Beta = key(
        "Share of the expansion that goes along the heat flow. Not for `triaxial`.", 1.0
    )

    def opening(self, front: FrontConditions) -> Array:
        """ξ·ΔX."""
        raise NotImplementedError

    def openings(self, front: FrontConditions) -> tuple[Array, Array]:
        return laws.split_by_beta(self.opening(front), self.beta)


class Takashi(SplitHeave):
    """ξ = ξ0 + (σ0/σ)(1 + √(U0/U)), for effective stress σ and freezing rate U."""

    xi0: HeaveRatio = key("ξ0")
    sigma0: Stress = key("σ0")
    u0: Annotated[float, quantity(units.SPEED), NOT_NEGATIVE] = key("U0")

    def opening(self, front: FrontConditions) -> Array:
        opening: Array = laws.takashi_opening(
            front.stress, front.advance, front.step, self.xi0, self.sigma0, self.u0
        )
        return opening


class InverseStress(SplitHeave):
    """ξ = ξ0 + C0/σ."""

    xi0: HeaveRatio = key("ξ0")
    c0: Stress = key("C0")

    def opening(self, front: FrontConditions) -> Array:
        opening: Array = laws.inverse_stress_ratio(front.stress, self.xi0, self.c0) * front.advance
        return opening


class Constant(SplitHeave):
    """ξ is given."""

    xi: Annotated[HeaveRatio, NOT_NEGATIVE] = key("ξ")

    def opening(self, front: FrontConditions) -> Array:
        return self.xi * front.advance


class SegregationPotential(SplitHeave):
    """The front draws SP0 exp(−a (σ − σw)) × the temperature gradient on its frozen side."""

    sp0: Annotated[float, quantity(units.SEGREGATION_POTENTIAL), NOT_NEGATIVE] = key("SP0")
    a: Annotated[float, quantity(units.PER_STRESS), NOT_NEGATIVE] = key("a")

    def opening(self, front: FrontConditions) -> Array:
        inflow = laws.segregation_inflow(
            (front.stress - front.suction).clip(0), front.gradient, self.sp0, self.a
        )
        opening: Array = front.xi_f * front.advance + (1 + ICE_EXPANSION) * inflow * front.step
        return opening


class Triaxial(Heave):
    """ξ1 = a + (b σ3 + c)/σ along the heat flow, and ξ3 = d + (e σ + f)/σ3 each way across it."""

    a: HeaveRatio = key("a")
    b: HeaveRatio = key("b")
    c: SignedStress = key("c")
    d: HeaveRatio = key("d")
    e: HeaveRatio = key("e")
    f: SignedStress = key("f")

    def openings(self, front: FrontConditions) -> tuple[Array, Array]:
        along = laws.triaxial_ratio(front.stress, front.lateral, self.a, self.b, self.c)
        driving = np.minimum(front.stress, _MOST_STRESS_RATIO * front.lateral)
        across = laws.triaxial_ratio(front.lateral, driving, self.d, self.e, self.f)
        return along * front.advance, across * front.advance


LAWS: dict[str, type[Heave]] = {
    "takashi": Takashi,
    "inverse_stress": InverseStress,
    "triaxial": Triaxial,
    "constant": Constant,
    "segregation_potential": SegregationPotential,
}
NO_HEAVE = Constant.model_construct(law="constant", xi=0.0)

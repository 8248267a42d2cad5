"""Rules of practice for triaxial tests: the size of specimens (JGS 0520, 0521, 0530), and which test suits a soil."""

import numpy as np

from fem_heave.lab.sheet import Sheet

_COARSE_GRAIN = 0.02
_DRAINING_PERMEABILITY = 1e-6


def check_specimens(sheet: Sheet, test: str | None) -> None:
    diameter, height, grain = (
        sheet.or_blank(name) for name in ("diameter", "height", "grain_size")
    )
    slenderness, grains_across = np.round(height / diameter, 2), np.round(diameter / grain, 1)
    coarse = grain >= _COARSE_GRAIN
    stoutest = np.where(coarse | (test == "UU"), 2.0, 1.5)
    tallest = np.where(~coarse & (test == "UU"), np.inf, 2.5)
    usual_grains = np.where(coarse, 10, 20)
    for broken, rule in (
        (
            slenderness < stoutest,
            "too short. H/D must be 1.5 or more, and 2 or more for UU tests or coarse soil",
        ),
        (slenderness > tallest, "too tall. H/D must be 2.5 at most"),
        (grains_across < 5, "too narrow. D must be 5 times the largest grain in any soil"),
        (
            (grains_across >= 5) & (grains_across < usual_grains),
            "wide enough only for well-graded soil. D should be 20 times the largest grain, or 10 for coarse soil",
        ),
    ):
        sheet.warn_of(broken, f"the specimen is {rule}.")
    if np.isnan(slenderness).any():
        sheet.note(
            "Specimens without a diameter and height were not checked against JGS 0520 and 0530."
        )


def advise_on_drainage(
    sheet: Sheet, sand_content: float, permeability: float, test: str | None
) -> bool:
    """Whether the soil counts as drained. With 50 to 80 % sand, its permeability decides."""
    drained = sand_content > 0.8 or (
        sand_content >= 0.5 and permeability >= _DRAINING_PERMEABILITY * (1 - 1e-9)
    )
    if drained and test != "CD":
        sheet.warn("This soil counts as drained: design with φd from CD tests and no cohesion.")
    elif drained:
        sheet.note("This soil counts as drained: design with φd and no cohesion.")
    else:
        (sheet.warn if test == "CD" else sheet.note)(
            "This soil counts as cohesive: check its undrained strength."
            + (" With so much sand, qu understates it." if sand_content >= 0.5 else "")
        )
    return drained

"""The consolidation yield stress that goes with an unconfined strength (Tsubota's lecture on shear tests)."""

from fem_heave.arrays import Array

# The range of pc/qu for each kind of clay.
YIELD_RATIOS = {"alluvial": (1.5, 1.5), "organic": (2.0, 2.0), "diluvial": (1.5, 3.0)}
# What a typical disturbance ratio of 5 leaves of the strength.
DISTURBED_SHARE = 0.7


def is_unusual(ratio: Array | float, clay: str) -> Array | bool:
    """Whether pc/qu is further from the usual than sample disturbance explains."""
    low, high = YIELD_RATIOS[clay]
    return (ratio < low * DISTURBED_SHARE) | (ratio > high / DISTURBED_SHARE)


def unusual_warning(clay: str) -> str:
    usual = " to ".join(f"{each:g}" for each in sorted(set(YIELD_RATIOS[clay])))
    return (
        f"pc/qu is far from the {usual} usual for {clay} clay. One of the samples may be disturbed."
    )

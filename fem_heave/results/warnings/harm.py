"""The order in which warnings are told: those that could do most harm come first."""

from fem_heave.results.summary import Notice

# The run cannot be relied on, or says that the works are unsafe.
GRAVE = (
    "balance",
    "accuracy_failed",
    "not_cleared",
    "low_safety",
    "face_thaws",
    "wall_open",
    "wall_not_ready",
    "wall_limit",
    "wall_yielded",
    "limit",
)
_ORDER = (
    *GRAVE,
    # Something may fail, or its verdict is in doubt.
    *("not_converged", "limit_in_band", "limit_by_length", "cracks", "wall_reopened", "adfreeze"),
    *("large_yield", "large_creep", "strut_slack", "not_judged"),
    # The case may not be what was meant.
    *("nothing_froze", "too_cold", "implausible", "assumed_unit", "water_above_ground"),
    *("lined_before_dug", "line_astray", "strut_into_soil"),
    *("weightless", "pipe_in_hollow", "in_situ_yield", "table_outside", "record_ends"),
    # The figures may be far out.
    *("safety_elastic", "soft_wall", "coarse_mesh", "coarse_contact"),
    *("accuracy_short", "short_body", "length_unverified"),
    *("shallow_domain", "narrow_domain", "cooled_edge", "frozen_stress", "soil_tension"),
    *("large_strain", "cavitation", "cracked_core", "sealed_core"),
)
# These change no figure.
_LAST = ("idle", "too_late", "index_idle", "index_idle_plastic_limit", "data_file")


def by_harm(warnings: list[Notice]) -> list[Notice]:
    def rank(warning: Notice) -> int:
        if warning.code in _ORDER:
            return _ORDER.index(warning.code)
        return len(_ORDER) + (warning.code in _LAST)

    return sorted(warnings, key=rank)

"""Which figures deserve a headline, beyond those that every run has."""

from fem_heave.case.length import endless
from fem_heave.results.summary import Peak, Summary

# Of the highest value. The slight dip beside a heaving surface is no news.
_NOTABLE_SHARE = 0.1
# In mm or kPa. Less is the solver's tolerance.
_LEAST = 1e-3
# No tiltmeter on a building is read to less than 1 in 10,000.
_LEAST_TILT = 1e-4
# mm. A narrower gap is within the roughness of concrete.
_LEAST_GAP = 0.5


def has_notable_settlement(summary: Summary, edge: str) -> bool:
    """A surface that ends below its start always has."""
    if edge.endswith((".face", ".inside")):
        return False
    ends_lower = (summary.final[f"{edge}.heave_mean_mm"] or 0) < 0
    share = 0.0 if ends_lower else _NOTABLE_SHARE
    return _falls(summary, f"{edge}.heave_min_mm", f"{edge}.heave_max_mm", share)


def is_hollow(summary: Summary, structure: str) -> bool:
    """Only such a one has diameters."""
    return f"{structure}.diameter_y_mm" in summary.peaks


def is_footing(summary: Summary, structure: str) -> bool:
    """A solid one that is judged by its tilt, and by no load. The pressure on it is beside the point."""
    verdict = summary.verdict.structures.get(structure)
    limits = set(verdict.limits) if verdict else set()
    is_judged_by_tilt = "tilt" in limits and limits <= {"tilt", "displacement"}
    return is_judged_by_tilt and not is_hollow(summary, structure)


def is_new_shaft(summary: Summary, structure: str) -> bool:
    """A lining built during the run, in a plan section, with no limit on its displacement.

    The slice's drift as a whole does it no harm, and is as small as the mesh's own asymmetry.
    """
    verdict = summary.verdict.structures.get(structure)
    is_limited = verdict is not None and "displacement" in verdict.limits
    is_new = summary.initial.get(f"{structure}.displacement_max_mm") is None
    return summary.is_plan and is_new and is_hollow(summary, structure) and not is_limited


def has_notable_fall(summary: Summary, structure: str) -> bool:
    """Of the pressure on it."""
    lowest, highest = f"{structure}.pressure_min_kPa", f"{structure}.pressure_max_kPa"
    return lowest in summary.peaks and _falls(summary, lowest, highest, _NOTABLE_SHARE)


def _falls(summary: Summary, lowest: str, highest: str, share: float) -> bool:
    fall = -(summary.peaks[lowest].min or 0)
    rise = summary.peaks[highest].max or 0
    return fall > max(share * rise, _LEAST)


def notable_quantities(summary: Summary, place: str) -> list[str]:
    """The further figures of a structure or an edge that have a limit, or deserve a headline."""
    verdict = dict(summary.verdict.by_place()).get(place)
    limited = {endless(limit.column) for limit in verdict.limits.values()} if verdict else set()
    hollow = is_hollow(summary, place)

    def size(quantity: str) -> float:
        return abs(summary.peaks.get(f"{place}.{quantity}", Peak()).extreme or 0)

    is_notable = {
        "slope_max": bool(summary.length_m) and place == "top",
        "tilt": not hollow and size("tilt") >= _LEAST_TILT,
        "deflection_max_mm": False,  # the structure's movement tells of it
        # Every footing that states its weight has totals, and few are designed by them.
        "total_thrust_max_kN_per_m": hollow,
        "total_moment_max_kNm_per_m": hollow,
        "gap_max_mm": size("gap_max_mm") > _LEAST_GAP,
    }
    return [
        quantity
        for quantity, is_wanted in is_notable.items()
        if size(quantity) and (is_wanted or f"{place}.{quantity}" in limited)
    ]

"""The few figures that `run` prints."""

from collections.abc import Iterator
from typing import Any

_LEVELS = {
    "none": "below the first level",
    "first_level": "first level (caution)",
    "second_level": "second level (act)",
}


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def headlines(summary: dict[str, Any]) -> list[str]:
    rows = list(_rows(summary))
    width = max(len(label) for label, _ in rows)
    title = f"{summary['title'] or 'Results'}, to day {summary['time_d']:g}"
    return [title, *(f"  {label:<{width}}  {text}" for label, text in rows)]


def _rows(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    final, peaks, profiles = summary["final"], summary["peaks"], summary["profiles"]

    def peak(column: str, unit: str, end: str = "max") -> str:
        return f"{_figure(abs(peaks[column][end]))} {unit} on day {peaks[column][f'{end}_day']:.4g}"

    yield "Frozen area, peak", peak("frozen_area_m2", "m²")
    for name, pipes in summary["pipes"].items():
        if wall := pipes["wall"]:
            yield (
                f"Wall of {name}",
                "stays open" if wall["closed_day"] is None else f"closes on day {wall['closed_day']:.3g}",
            )
        rate = next(key for key in pipes if key.startswith("peak_heat_rate"))
        yield f"Heat drawn by {name}, peak", f"{_figure(pipes[rate] / 1e3)} {'kW/m' if rate.endswith('_m') else 'kW'}"
    for name in profiles.get("sections", ()):
        yield f"Wall thickness at {name}, peak", peak(f"{name}.wall_thickness_m", "m")
    for name in profiles.get("edges", ()):
        if not name.endswith(".inside"):
            verb = "Inward movement" if name.endswith(".face") else "Heave"
            yield f"{verb} of {name}, peak", peak(f"{name}.heave_max_mm", "mm")
            if verb == "Heave" and peaks[f"{name}.heave_min_mm"]["min"] < -0.1 * peaks[f"{name}.heave_max_mm"]["max"]:
                yield f"Settlement of {name}, peak", peak(f"{name}.heave_min_mm", "mm", "min")
    for name in profiles.get("structures", ()):
        if final[f"{name}.pressure_max_kPa"] is not None:
            yield f"Pressure on {name}, peak", peak(f"{name}.pressure_max_kPa", "kPa")
            yield f"Movement of {name}, peak", peak(f"{name}.displacement_max_mm", "mm")
    for places in summary["verdict"].values():
        for name, verdict in places.items():
            limit = verdict["governs"]
            state = _LEVELS.get(verdict["level"]) or f"EXCEEDED on day {verdict['day']:.3g}"
            yield f"Limits of {name}", f"{limit} governs, at {verdict['limits'][limit]['used']:.0%}: {state}"

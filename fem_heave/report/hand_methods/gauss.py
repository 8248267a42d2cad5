"""The Gauss method over the frozen zone of a run."""

import math
import os
from pathlib import Path

import numpy as np
from scipy.special import erf

from fem_heave.arrays import Array
from fem_heave.drawing import plot_file
from fem_heave.errors import InputError
from fem_heave.estimates.gauss import estimate_gauss
from fem_heave.estimates.options import (
    FRACTION,
    NOT_NEGATIVE,
    Figures,
    Options,
    Quantities,
    Quantity,
)
from fem_heave.estimates.spreading import plane_heave, ring_heave
from fem_heave.report.hand_methods.frozen_zone import FrozenZone, dug_by, frozen_zone, loaded_by
from fem_heave.report.run import Run
from fem_heave.report.words import Words
from fem_heave.results import open_results
from fem_heave.units import DAY, RATIO, TIME


def obstacle(run: Run, zone: FrozenZone, output: int) -> str | None:
    """The words for why the method does not apply, if it does not."""
    case, mirrors = run.case, run.symmetry_sides
    if not len(zone.volumes):
        return "no_frozen_zone"
    top_edge = run.summary.edges.get("top")
    if top_edge is None or top_edge.support != "free" or "bottom" in mirrors or case.is_plan:
        return "no_surface"
    if not run.has_level_surface:
        return "surface_slopes"
    if case.analysis.geometry == "plane_stress":
        return "not_plane_strain"
    reaches_side = {"left", "right"}.intersection(zone.sides) - set(mirrors)
    if reaches_side or (case.axisymmetric and "right" in mirrors):
        return "confined"
    if loaded_by(run, output):
        return "edge_loaded"
    return "ground_dug" if dug_by(run, output) else None


def gauss_heave(run: Run, zone: FrozenZone, expansion: Array, spread: float, at: Array) -> Array:
    """Heave of the top `at` positions x, m, when each element of the zone gains the volume `expansion`.

    With a length, it is that across the middle of the body.
    """
    (left, _), (right, _) = run.summary.mesh.bounds
    x, y = zone.centres.T
    depth = run.surface_at(x) - y
    if run.case.axisymmetric:
        return ring_heave(at, x, depth, expansion, spread, zone.sizes)
    if length := run.case.length:
        widths = np.maximum(spread * depth, zone.sizes)
        expansion = expansion * erf(length / 2 / widths)
    mirrors = [
        edge for side, edge in (("left", left), ("right", right)) if side in run.symmetry_sides
    ]
    images = [x, *(2 * edge - x for edge in mirrors[:1])]
    if len(mirrors) == 2:
        # Between two mirrors the section repeats without end.
        period = 2 * (right - left)
        reach = 4 * max(spread * depth.max(), zone.sizes.max()) + np.abs(at - left).max()
        count = math.ceil(reach / period) + 1
        images = [image + period * shift for image in images for shift in range(-count, count + 1)]
    return np.asarray(
        sum(plane_heave(at, image, depth, expansion, spread, zone.sizes) for image in images)
    )


def heave_column(run: Run) -> str:
    return "heave_3d_mm" if run.case.length else "heave_mm"


def surface_points(run: Run, zone: FrozenZone) -> Array:
    """Across the domain, and closer together over the frozen zone, where the peak is."""
    (left, _), (right, _) = run.summary.mesh.bounds
    return np.union1d(
        np.linspace(left, right, 81),
        np.linspace(zone.centres[:, 0].min(), zone.centres[:, 0].max(), 41),
    )


def estimate_gauss_of_run(
    results: str | os.PathLike[str],
    *,
    xi: Quantity | None = None,
    time: str | None = None,
    spread: Quantity | None = None,
    friction_angle: Quantity | None = None,
    at: Quantities | None = None,
    plot: str | Path | None = None,
) -> Figures:
    """Heave of the top by the Gauss method, from the ground that a run had frozen at the output `time`.

    The default is the output with the most frozen ground. Without `xi`, each element has the run's heave ratio.
    """
    run, notes = Run(open_results(results)), list[str]()
    days = run.days  # refuses a folder that holds no outputs
    slope = _spread(spread, friction_angle, notes)
    with Options() as options:
        ratio = options.optional("xi", xi, RATIO, FRACTION)
        if xi is None and not run.case.mechanical:
            options.refuse(
                "xi", "is missing, and a thermal run has no heave ratio of its own. Give it."
            )
        points = None if at is None else options.lengths("at", at)
        output = _output(run, options, time)
    zone = frozen_zone(run, output)
    if reason := obstacle(run, zone, output):
        raise InputError(
            f"{results}: --results: {Words()(reason)} Give another --time, or a --shape instead."
        )
    ratios = zone.heave_ratio if ratio is None else ratio * _heaving(run, zone, notes)
    expansion = zone.volumes * ratios
    if ratio is None:
        notes.append("Each element has the heave ratio that the run gave it.")
    if run.case.length:
        notes.append(f"The body is {run.case.length:g} m long, and the heave is across its middle.")
    curve = surface_points(run, zone)
    points = np.linspace(curve[0], curve[-1], 11) if points is None else points
    heave = 1e3 * gauss_heave(run, zone, expansion, slope, curve)
    figures: Figures = {
        "day": float(days[output]),
        "spread": slope,
        "peak_heave_mm": float(heave.max()),
    }
    solved = run.top_on(days[output]) if "top" in run.surfaces else None
    if solved:
        figures["finite_element_peak_mm"] = float(solved[heave_column(run)].max())
    figures["volume_m3" if run.case.axisymmetric else "volume_m3_per_m"] = float(expansion.sum())
    figures |= {
        "x_m": points.tolist(),
        "heave_mm": (1e3 * gauss_heave(run, zone, expansion, slope, points)).tolist(),
    }
    if plot is not None:
        with plot_file(plot, f"Surface heave on day {days[output]:g}") as (axes,):
            axes.plot(curve, heave, label=f"Gauss method, spread {slope:.3g}")
            if solved:
                axes.plot(solved["x_m"], solved[heave_column(run)], "k--", label="finite elements")
            axes.set(xlabel="x (m)", ylabel="heave (mm)")
    unfinished = f"The run has not finished: it stops on day {days[-1]:g}."
    return figures | {"notes": notes, "warnings": [] if run.results.complete else [unfinished]}


def _spread(spread: Quantity | None, friction_angle: Quantity | None, notes: list[str]) -> float:
    """Read and checked by the estimate for a shape, so that the two take the same options."""
    of_box = estimate_gauss(
        xi=0, x=(0, 1), depth=(1, 2), at=0, spread=spread, friction_angle=friction_angle
    )
    notes += [note for note in of_box["notes"] if "spread" in note]
    return float(of_box["spread"])


def _output(run: Run, options: Options, time: str | None) -> int:
    if time is None:
        return run.most_frozen
    gaps = np.abs(run.days - options.number("time", time, TIME, NOT_NEGATIVE) / DAY)
    if gaps.min() > 1e-4 * run.days[-1]:
        nearest = f"{run.days[gaps.argmin()]:g} d"
        options.refuse("time", f'the run has no output at {time}. The nearest is "{nearest}".')
    return int(gaps.argmin())


def _heaving(run: Run, zone: FrozenZone, notes: list[str]) -> Array:
    """Where a given heave ratio applies: in the soils that have a heave law or, if none has, in all."""
    soils = run.case.soils
    numbers = [number for number, soil in soils.items() if "heave" in soil.model_fields_set]
    names = [list(run.case.materials)[number] for number in numbers or soils]
    notes.append(f"The heave ratio is used as given, in the frozen part of: {', '.join(names)}.")
    return np.isin(zone.material, numbers or list(soils))

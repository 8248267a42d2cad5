"""The content of `summary.json`."""

import platform
from functools import cache, lru_cache
from importlib.metadata import version

import numpy as np

from fem_heave._version import __version__
from fem_heave.arrays import Array
from fem_heave.mesh.outline import ground_surface, symmetry_sides
from fem_heave.mesh.rims import linear_edges
from fem_heave.mesh.stage import Stage
from fem_heave.results.assess.balances import balances
from fem_heave.results.assess.digging import digging_verdicts
from fem_heave.results.assess.verdict import History, verdicts
from fem_heave.results.measure.extremes import NOTABLE_CORE_SHARE
from fem_heave.results.measure.recorder import Recorder
from fem_heave.results.summary import (
    REVISION,
    EdgeConditions,
    MeshFigures,
    Notice,
    Peak,
    PipeFigures,
    SealedCore,
    Summary,
)
from fem_heave.results.warnings.figures import figure_warnings
from fem_heave.results.warnings.ground import ground_warnings
from fem_heave.results.warnings.harm import by_harm
from fem_heave.results.warnings.model import frozen_extent, model_warnings
from fem_heave.units import DAY

_PACKAGES = ("numpy", "scipy", "numba", "gmsh", "meshio", "rslab")
# The rate at the first instant of cooling has no bound, so the plant's peak is a mean over a day,
# or over this share of a shorter run.
_PEAK_RATE_SHARE = 0.1


def summarise(recorder: Recorder, advice: list[Notice], finished: bool) -> Summary:
    """`advice` holds the warnings that do not come from the run's own figures."""
    case, last, extremes = recorder.case, recorder.last, recorder.extremes
    steps, heat_steps = recorder.history(), recorder.history(heat_steps=True)
    digging, walls = digging_verdicts(recorder, heat_steps)
    of_walls = {"walls": walls, **({"digging": digging} if digging else {})}
    summary = Summary(
        revision=REVISION,
        title=case.title,
        time_d=last.time / DAY,
        duration_d=case.analysis.duration / DAY,
        geometry=case.analysis.geometry,
        method=case.analysis.method,
        is_plan=case.is_plan,
        length_m=case.length,
        initial={name: values[0] for name, values in steps.items()},
        final={name: values[-1] for name, values in steps.items()},
        peaks=_peaks(heat_steps, recorder.places),
        pipes={pipes.name: _pipe_figures(recorder, heat_steps, pipes.name) for pipes in case.pipes},
        sealed_core=_sealed_core(steps),
        verdict=verdicts(case, steps).model_copy(update=of_walls),
        safety=recorder.safety,
        frozen_extent=frozen_extent(last.stage, extremes),
        balances=balances(last, recorder.heat_turnover),
        mesh=_mesh_figures(last.stage, len(last.fine.stage.grid.triangles)),
        materials=list(case.materials),
        edges={edge.name: EdgeConditions.of(edge) for edge in last.stage.edges},
        steps=len(steps["time_d"]) - 1,
        versions=library_versions(),
    )
    warnings = [
        *figure_warnings(case, summary, finished),
        *ground_warnings(last.stage, extremes),
        *model_warnings(last.stage, extremes, finished),
        *advice,
    ]
    return summary.model_copy(update={"warnings": by_harm(warnings)})


@cache
def library_versions() -> dict[str, str]:
    packages = {name: version(name) for name in _PACKAGES}
    return {"fem-heave": __version__, "python": platform.python_version(), **packages}


def _peaks(history: History, places: dict[str, Peak]) -> dict[str, Peak]:
    days = history["time_d"]
    return {
        column: places.get(column, Peak()).model_copy(update=_highest_and_lowest(days, values))
        for column, values in history.items()
        if column != "time_d"
    }


def _highest_and_lowest(days: Array, values: Array) -> dict[str, float | None]:
    if not np.isfinite(values).any():
        return dict.fromkeys(("max", "max_day", "min", "min_day"))
    highest, lowest = np.nanargmax(values), np.nanargmin(values)
    return {
        "max": float(values[highest]),
        "max_day": float(days[highest]),
        "min": float(values[lowest]),
        "min_day": float(days[lowest]),
    }


def _pipe_figures(recorder: Recorder, history: History, name: str) -> PipeFigures:
    case = recorder.case
    per = "" if case.axisymmetric else "_per_m"
    days, drawn = history["time_d"], history[f"{name}.heat_drawn_MJ{per}"]
    window = min(1.0, _PEAK_RATE_SHARE * case.analysis.duration / DAY)
    # The best window starts or ends on a step.
    starts = np.append(days, (days - window).clip(0))
    drawn_within = np.interp(starts + window, days, drawn) - np.interp(starts, days, drawn)
    rates = 1e6 * drawn_within / (window * DAY)
    figures = {
        f"heat_drawn_MJ{per}": drawn[-1],
        f"heat_supplied_MJ{per}": history[f"{name}.heat_supplied_MJ{per}"][-1],
        f"peak_heat_rate_W{per}": rates.max(),
        "peak_from_day": starts[rates.argmax()],
        "peak_over_days": window,
        "wall": recorder.walls.get(name),
    }
    return PipeFigures.model_validate(figures)


def _sealed_core(steps: History) -> SealedCore | None:
    area = steps.get("sealed_area_m2", np.zeros(1))
    sealed = area > 0
    if not sealed.any():
        return None
    first = int(sealed.argmax())
    pressure = steps["sealed_pressure_kPa"]
    notable = np.flatnonzero(area >= NOTABLE_CORE_SHARE * area.max())
    first_spell, *later = np.split(notable, np.flatnonzero(np.diff(notable) > 1) + 1)
    return SealedCore(
        # A step's cores are those of its middle.
        day=steps["time_d"][max(first - 1, 0) : first + 1].mean(),
        last_day=steps["time_d"][notable[-1]],
        first_spell_until_day=steps["time_d"][first_spell[-1]],
        again_day=steps["time_d"][later[0][0]] if later else None,
        area_m2=area[first],
        remaining_area_m2=area[-1],
        pressure_kPa=pressure[-1],
        lowest_pressure_kPa=pressure[sealed].min(),
        highest_pressure_kPa=pressure[sealed].max(),
    )


@lru_cache(maxsize=1)
def _mesh_figures(stage: Stage, heat_elements: int) -> MeshFigures:
    case, grid = stage.case, stage.grid
    unknowns = len(grid.points)
    if case.mechanical:
        pore_pressures = len(grid.points) if case.analysis.method == "coupled" else 0
        nodes = len(stage.quadratic.points) - int(linear_edges(case, stage.mesh).sum())
        unknowns = 2 * nodes + pore_pressures
    return MeshFigures(
        nodes=len(grid.points),
        elements=len(grid.triangles),
        unknowns=unknowns,
        smallest_m=grid.sizes.min(),
        largest_m=grid.sizes.max(),
        size_m=stage.mesh.size,
        heat_elements=heat_elements,
        bounds=stage.mesh.bounds.tolist(),
        symmetry_sides=symmetry_sides(case, stage.mesh),
        has_level_surface=ground_surface(case, stage.mesh).is_level,
    )

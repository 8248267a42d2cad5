"""Closure and the digging day on the default mesh, against a mesh that is four times finer.

    python benchmarks/default_mesh.py              # the examples, and ten random layouts
    python benchmarks/default_mesh.py --first 200  # ten other layouts
    python benchmarks/default_mesh.py deep-shaft   # only those examples

Each case is solved for the heat alone, with no `mesh.size`. The finer run has a quarter of the
size that was chosen, and a quarter of `mesh.heat_scale`. Each layout runs in still and in flowing
groundwater.
"""

import argparse
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import numpy as np

from fem_heave import load_case
from fem_heave.analysis.in_memory import solve
from fem_heave.case import build_case
from fem_heave.results.summary import Summary

CASES = Path(__file__).parent.parent / "cases"
# The examples that have pipes, each with a duration that takes in its closure and its digging.
EXAMPLES = {
    "tunnel": 20,
    "groundwater": 40,
    "monitoring": 20,
    "shaft": 15,
    "shaft-stages": 60,
    "cross-passage": 70,
    "cross-passage-along": 25,
    "deep-shaft": 240,
    "break-out": 20,
}
FINER, TARGET = 4, 0.04
# The sizes were chosen with the layouts of lower seeds in view.
FIRST_SEED = 120
# Of the last day that is compared. The finer run ends then, which saves most of its time.
LATER = 1.06


def example(name: str) -> dict[str, Any]:
    tables = load_case(CASES / f"{name}.toml").tables
    analysis = {"method": "thermal", "duration": f"{EXAMPLES[name]} d"}
    analysis |= {
        key: value
        for key, value in tables["analysis"].items()
        if key in ("geometry", "start", "length")
    }
    kept = {key: value for key, value in tables.items() if key not in ("mesh", "monitoring")}
    return kept | {"analysis": analysis}


def layout(seed: int, is_flowing: bool) -> dict[str, Any]:
    """Half of a ring, an oval or a box of badly drilled pipes, round a tunnel in a synthetic soil."""
    rng = np.random.default_rng(seed)
    radius, spacing, cover = rng.uniform(0.8, 1.6), rng.uniform(0.6, 1.1), rng.uniform(0.4, 1.0)
    # The exponent of a superellipse: 2 is round, and 6 is nearly square.
    exponent, stretch = [(2, 1.0), (2, 1.3), (6, 1.0)][seed % 3]
    angles = np.linspace(-np.pi / 2, np.pi / 2, 400)
    unit = np.column_stack([np.cos(angles).clip(0), np.sin(angles)])
    unit = unit / (np.abs(unit) ** exponent).sum(axis=1, keepdims=True) ** (1 / exponent)
    line = (radius + cover) * unit * [1, stretch]
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))
    count = round(along[-1] / spacing)
    places = (np.arange(count) + 0.5) / count * along[-1]
    pipes = np.column_stack([np.interp(places, along, each) for each in line.T])
    pipes += rng.normal(0, 0.05 * spacing, pipes.shape)
    bore = radius * unit[::21] * [1, stretch]
    bore[[0, -1], 0] = -0.1

    brine = -rng.uniform(22, 35)
    group = {"name": "ring", "at": (pipes - [0, 12]).round(3).tolist(), "temperature": brine}
    group["diameter"] = float(rng.choice([0.076, 0.089, 0.114, 0.14]))
    if seed % 2:
        group["film"] = f"{rng.uniform(150, 500):.0f} W/(m^2 K)"
    soil: dict[str, Any] = {"permeability": "1e-4 m/s", "freezing_point": -rng.uniform(0, 1.5)}
    soil["index"] = {"water_content": rng.uniform(0.18, 0.4), "specific_gravity": 2.68}
    soil["index"] |= {"quartz": rng.uniform(0.3, 0.8)}
    if seed % 4 == 3:  # a clay, whose water freezes over a range of temperature
        soil["index"]["liquid_limit"] = 0.4
    limits = {"thickness": round(cover + rng.uniform(0.5, 1.0), 2), "temperature": round(brine / 4)}
    # Along the plane of symmetry, at a Darcy flux of 0.1 to 0.3 m a day.
    heads = {"top": {"head": 24 * rng.uniform(0.1, 0.3) / 8.64}, "bottom": {"head": 0}}
    polygon = (bore - [0, 12]).round(3).tolist()
    return {
        "format": 1,
        "analysis": {"method": "thermal", "duration": "70 d"},
        "domain": {"x": [0, 20], "y": [-24, 0]},
        "layers": [{"material": "soil"}],
        "initial": {"temperature": rng.uniform(8, 16)},
        "materials": {"soil": soil},
        "boundaries": {"left": {"symmetry": True}, **(heads if is_flowing else {})},
        "pipes": [group],
        "regions": [{"name": "bore", "polygon": polygon, "excavate": "69 d", "allowable": limits}],
    }


def days(summary: Summary) -> dict[str, float | None]:
    found = {
        f"closure of {name}": each.wall.closed_day
        for name, each in summary.pipes.items()
        if each.wall
    }
    digging = summary.verdict.digging
    ready = digging.openings if digging else summary.verdict.walls
    return found | {f"digging of {name}": each.ready_day for name, each in ready.items()}


def compare(name: str, tables: dict[str, Any]) -> Iterator[tuple[str, float]]:
    started = time.process_time()
    usual = solve(build_case(tables, CASES / "case.toml")).summary
    seconds = time.process_time() - started
    assert usual.mesh.size_m
    finer = {"mesh": {"size": usual.mesh.size_m / FINER, "heat_scale": 1 / FINER}}
    if all(days(usual).values()):
        end = min(LATER * max(filter(None, days(usual).values())), usual.duration_d)
        finer["analysis"] = tables["analysis"] | {"duration": f"{end} d"}
    fine = solve(build_case(tables | finer, CASES / "case.toml")).summary
    mesh = f"{usual.mesh.size_m:5.3g} m {usual.mesh.heat_elements:6d} elements {seconds:4.1f} s"
    for figure, day in days(usual).items():
        other = days(fine)[figure]
        error = day / other - 1 if day and other else 0.0 if day == other else np.inf
        both = " ".join(f"{each or np.nan:6.2f}" for each in (day, other))
        yield f"{name:22} {mesh}  {figure:19} {both} {error:+6.1%}", error


def _compared(job: tuple[str, dict[str, Any]]) -> list[tuple[str, float]]:
    return list(compare(*job))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("examples", nargs="*")
    parser.add_argument("--first", type=int, help="the first seed; only layouts are then run")
    parser.add_argument("--count", type=int, default=10)
    given = parser.parse_args()
    names = given.examples or ([] if given.first is not None else list(EXAMPLES))
    jobs = [(name, example(name)) for name in names]
    first = FIRST_SEED if given.first is None else given.first
    for seed in range(first, first + given.count * (not given.examples)):
        jobs += [(f"layout {seed}{', flow' * each}", layout(seed, each)) for each in (False, True)]
    errors = []
    with ProcessPoolExecutor(2) as pool:
        for done in as_completed([pool.submit(_compared, job) for job in jobs]):
            for line, error in done.result():
                print(line, flush=True)
                errors.append(abs(error))
    print(f"{sum(each <= TARGET for each in errors)} of {len(errors)} within {TARGET:.0%}")


if __name__ == "__main__":
    main()

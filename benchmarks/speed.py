"""Speed and memory, each figure beside its target. Run it on a quiet machine, under Linux or macOS.

    python benchmarks/speed.py [PART ...] [--peer "PYTHON SCRIPT"] [--baseline CHECKOUT] [--repeats N]

The peer is a script that solves the pipe ring in OpenGeoSys. It is called as
`SCRIPT thermal|coupled FOLDER --finer`, and its last line is a JSON object. The baseline is a
checkout of commit afdd825. The two sides of a ratio take turns, and the best time of each counts.
Without the other side, our own times are printed alone.
"""

import argparse
import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from tunnel_soils import REAL, YIELDING

ROOT = Path(__file__).parent.parent
TUNNEL = ROOT / "benchmarks" / "tunnel.toml"
# The tunnel's clay and pipes, alone in a smaller domain.
RING = [
    "domain={x=[-15,15], y=[-20,0]}",
    'layers=[{material="clay"}]',
    'initial={temperature=18, effective_stress="196 kPa"}',
    "structures=[]",
    "sections=[]",
    "pipes.ring.circle.center=[0,-10]",
    'probes=[{name="centre", at=[0,-10]}, {name="wall", at=[3.5,-10]}, {name="outside", at=[5,-10]}]',
    'analysis={duration="60 d", intake_heat=false}',
    "materials.clay.heave.beta=1",
    "materials.clay.permeability=2e-9 m/s",
]
# From a separate, finely resolved solver with a sharp front; with the error that is allowed.
RING_HEAT = {
    "frozen_area_m2": (43.65, 0.65),
    "centre.temperature_C": (1.56, 0.5),
    "wall.temperature_C": (-8.1, 0.4),
    "outside.temperature_C": (8.91, 0.3),
}
# `mesh.size` and `mesh.growth`, from the coarsest. Above 1 m the pipes alone set the sizes.
MESHES = [(1.0, 0.8), (1.0, 0.6), *((size, 0.4) for size in (1.0, 0.8, 0.6, 0.4, 0.3, 0.2, 0.1))]


@dataclass
class Timed:
    seconds: float
    megabytes: float
    output: str

    @property
    def summary(self):
        return json.loads(self.output)


def timed(words, folder=ROOT, one_thread=False, **variables):
    """A whole process, with the package of `folder`."""
    unset = ("OMP_NUM_THREADS", "PYTHONDONTWRITEBYTECODE")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    environment |= {"PYTHONPATH": str(folder), **variables}
    environment |= {"OMP_NUM_THREADS": "1"} if one_thread else {}
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    start = time.perf_counter()
    with subprocess.Popen(words, env=environment, cwd=folder, **options) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"failed: {shlex.join(map(str, words))}")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Timed(time.perf_counter() - start, megabytes, output)


def solved(overrides, **options):
    with tempfile.TemporaryDirectory() as results:
        words = [sys.executable, "-m", "fem_heave", "run", TUNNEL, "-o", results]
        words += ["--no-report", "--json", *(f"--set={each}" for each in overrides)]
        return timed(words, **options)


def peer_seconds(command, kind):
    with tempfile.TemporaryDirectory() as folder:
        run = timed([*shlex.split(command), kind, folder, "--finer"], one_thread=True)
    return json.loads(run.output.splitlines()[-1])["seconds"]


def report(what, value, unit, target=None):
    verdict = (
        "" if target is None else f"target {target:g}: {'met' if value <= target else 'MISSED'}"
    )
    print(f"{what:<52}{value:8.3g} {unit:<3} {verdict}", flush=True)


def race(what, ours, other, target, repeats):
    """`other` gives the seconds of the other side, or is None."""
    runs, others = [], []
    for _ in range(repeats):
        runs.append(ours())
        others += [other()] if other else []
    best = min(runs, key=lambda run: run.seconds)
    report(f"{what}, {best.summary['mesh']['unknowns']:,} unknowns", best.seconds, "s")
    print(
        "    " + ", ".join(f"{name} {each:.2f}" for name, each in best.summary["seconds"].items())
    )
    if others:
        report(
            f"    over the other side's {min(others):.3g} s",
            best.seconds / min(others),
            "×",
            target,
        )
    return best


def coarsest(overrides, is_close):
    for size, growth in MESHES:
        # No day of closure is asked for, so the heat needs no finer mesh of its own.
        sized = [*overrides, f"mesh.size={size}", f"mesh.growth={growth}", "mesh.heat_scale=10"]
        if is_close(solved(sized).summary["final"]):
            print(f"The coarsest mesh within the tolerance has size {size} m and growth {growth}.")
            return sized
    raise SystemExit("No mesh was within the tolerance.")


def start_up(_):
    small = [*RING, *YIELDING, "mesh.size=1", "analysis.duration=1 d", "pipes.ring.circle.count=2"]
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (solved(small, NUMBA_CACHE_DIR=cache).seconds for _ in range(2))
    helps = [timed([sys.executable, "-m", "fem_heave", "--help"]).seconds for _ in range(5)]
    report("--help", min(helps), "s", 0.3)
    report("compiling the kernels", cold - warm, "s", 20)


def heat(options):
    def is_close(final):
        return all(
            abs(final[name] - value) <= within for name, (value, within) in RING_HEAT.items()
        )

    ring = coarsest([*RING, "analysis.method=thermal"], is_close)
    other = options.peer and (lambda: peer_seconds(options.peer, "thermal"))
    race("pipe ring, heat only", lambda: solved(ring, one_thread=True), other, 0.5, options.repeats)


def coupled(options):
    half = ["domain.x=[0,15]", "boundaries.left.symmetry=true", "mesh.size=0.075"]
    converged = solved([*RING, *half]).summary["final"]["top.heave_max_mm"]
    ring = coarsest(RING, lambda final: abs(final["top.heave_max_mm"] / converged - 1) <= 0.03)
    other = options.peer and (lambda: peer_seconds(options.peer, "coupled"))
    best = race(
        "pipe ring, coupled", lambda: solved(ring, one_thread=True), other, 0.08, options.repeats
    )
    heave = best.summary["final"]["top.heave_max_mm"]
    print(f"    heave {heave / converged - 1:+.1%} of {converged:.1f} mm")


def _against_baseline(what, overrides, target, options):
    other = None
    if options.baseline:
        solved(
            [*overrides, "analysis.duration=2 d"], folder=options.baseline
        )  # compiles its kernels

        def other():
            return solved(overrides, folder=options.baseline).seconds

    return race(what, lambda: solved(overrides), other, target, options.repeats)


def tunnel(options):
    report("    memory", _against_baseline("tunnel", [], 0.4, options).megabytes, "MB", 600)


def yielding(options):
    _against_baseline("tunnel in Mohr–Coulomb soil", YIELDING, 0.5, options)


def real_soil(options):
    solved([*REAL, "mesh.size=1", "analysis.duration=1 d"])  # compiles its kernels
    race(
        "tunnel in real soil", lambda: solved(REAL), lambda: solved([]).seconds, 3, options.repeats
    )


def length(options):
    """What it adds must be no more than the run takes without it."""
    finite = ["analysis.length=12"]
    race(
        "tunnel with a length",
        lambda: solved(finite),
        lambda: solved([]).seconds,
        2,
        options.repeats,
    )


def first_steps(size):
    """Prints the unknowns, and the seconds that a step takes once the matrix has been analysed."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does
    from fem_heave import load_case
    from fem_heave.analysis.meshing import build_mesh
    from fem_heave.analysis.simulation import Simulation

    case = load_case(TUNNEL, {"mesh.size": size})
    simulation = Simulation(case, build_mesh(case))
    state, _ = simulation.advance(simulation.initial_state())
    start = time.perf_counter()
    for _ in range(3):
        state, _ = simulation.advance(state)
    print(simulation.models(0)[1].system.unknowns, (time.perf_counter() - start) / 3)


def scaling(options):
    """A tenth of a million unknowns, and a million."""
    command = [sys.executable, __file__, "--first-steps"]
    pairs = [
        [timed([*command, size], OPENBLAS_NUM_THREADS="1") for size in ("0.098", "0.024")]
        for _ in range(options.repeats)
    ]
    small, large = (
        min(runs, key=lambda run: float(run.output.split()[1])) for runs in zip(*pairs, strict=True)
    )
    (few, quick), (many, slow) = (map(float, run.output.split()) for run in (small, large))
    print(f"{few:,.0f} unknowns: {quick:.2f} s a step; {many:,.0f} unknowns: {slow:.2f} s a step")
    report(f"{many / few:.1f} times the unknowns: time per step", slow / quick, "×", 15)
    report(f"{many:,.0f} unknowns: memory", large.megabytes / 1e3, "GB", 12)


PARTS = {
    part.__name__: part
    for part in (start_up, heat, coupled, tunnel, yielding, real_soil, length, scaling)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; default: all"
    )
    parser.add_argument("--peer")
    parser.add_argument("--baseline", type=lambda name: Path(name).resolve())
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--first-steps", type=float, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.first_steps:
        first_steps(arguments.first_steps)
    else:
        for name in arguments.parts or PARTS:
            PARTS[name](arguments)

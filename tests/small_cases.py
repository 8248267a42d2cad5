"""Cases that solve in about a second, on the silt of the verification problems."""

import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import tomli_w

from fem_heave.analysis.in_memory import solve
from fem_heave.physics.ground.equations import BiotEquations, Loads
from fem_heave.physics.ground.stresses import SoilResponse
from fem_heave.physics.water import Pores
from fem_heave.verification.silt import column

CASES = Path(__file__).parent.parent / "cases"
SILT = "materials.silt"
QUICK = {"mesh.size": 0.12, "analysis.step_scale": 2, "analysis.output_every": "20 d"}
CONCRETE = {
    "kind": "solid",
    "conductivity": "1.6 W/(m K)",
    "heat_capacity": "2.2 MJ/(m^3 K)",
    "modulus": "30 GPa",
    "poisson": 0.2,
}
# Half a ring of eight pipes, which closes on a sealed core after a few days.
RING = QUICK | {
    "analysis.duration": "12 d",
    "analysis.output_every": "12 d",
    "domain": {"x": [0, 12], "y": [-10, 0]},
    "boundaries": {"left": {"symmetry": True}},
    "pipes": [
        {
            "name": "ring",
            "circle": {"center": [0, -4], "radius": 1.2, "count": 10},
            "diameter": 0.1,
            "temperature": -25,
        }
    ],
    f"{SILT}.permeability": "1e-8 m/s",
    "probes": [{"name": "centre", "at": [0, -4]}],
}


def final(overrides):
    """The last row of the history of the quick column, with overrides."""
    return solve(column(QUICK | overrides)).summary.final


def codes(summary):
    return {warning.code for warning in summary.warnings}


def case_file(folder, overrides=None, name="case.toml"):
    path = folder / name
    path.write_text(tomli_w.dumps(column(QUICK | (overrides or {})).tables), encoding="utf-8")
    return path


def command(*arguments, cwd, **options):
    words = [sys.executable, "-m", "fem_heave", *map(str, arguments)]
    return subprocess.run(
        words, cwd=cwd, capture_output=True, encoding="utf-8", errors="replace", **options
    )


@contextmanager
def gmsh_model():
    import gmsh

    gmsh.initialize(interruptible=False, readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    try:
        yield gmsh
    finally:
        gmsh.finalize()


def on_mesh(path):
    """Overrides that put the column's silt on a mesh file."""
    return {"domain": None, "layers": None, "mesh": {"file": str(path)}}


def loaded_once(ground, loads=None, forces=0.0):
    """Displacement, pore pressure and response after one elastic step in which no water flows."""
    grid, count = ground.grid, len(ground.grid.triangles)
    state = ground.initial_state(np.zeros(count), np.zeros(count))
    loads = loads or Loads(np.zeros((count, 3, 4)), np.zeros(count))
    no_outlets = np.zeros(len(grid.points), bool)
    pores = Pores.of(grid, ground.stage.soil, no_outlets, np.zeros(count), 1)
    soil = SoilResponse(ground, state.skeleton, np.zeros((count, 3)), 1)
    equations = BiotEquations(ground, state, pores, soil, ground.construction_loads + forces)
    before = equations.respond(state.displacement, state.pore_pressure, loads)
    solve_linear = equations.factorise(equations.assemble())
    displacement, pressure = solve_linear(before.forces, before.water_deficit)
    return displacement, pressure, equations.respond(displacement, pressure, loads)

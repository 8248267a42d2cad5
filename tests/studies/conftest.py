"""A column of soil, which runs in a moment, and a site with pipes and a duct."""

from collections.abc import Callable
from pathlib import Path

import pytest

SOIL = """
[materials.clay]
latent_heat = "170 MJ/m^3"
permeability = "1e-7 m/s"
heave = { law = "constant", xi = 0.05, beta = 0.8 }

[materials.clay.unfrozen]
conductivity = "1.6 W/(m K)"
heat_capacity = "3.4 MJ/(m^3 K)"
modulus = "10 MPa"
poisson = 0.3

[materials.clay.frozen]
conductivity = "2.8 W/(m K)"
heat_capacity = "2.2 MJ/(m^3 K)"
modulus = "100 MPa"
poisson = 0.3

[materials.steel]
kind = "solid"
conductivity = "50 W/(m K)"
heat_capacity = "3.6 MJ/(m^3 K)"
modulus = "10 MPa"
poisson = 0
"""
COLUMN = """
format = 1
analysis = { method = "independent", duration = "2 d", output_every = "1 d", step_scale = 4 }
initial = { temperature = 2, effective_stress = "200 kPa" }
mesh = { file = "column.msh", heat_scale = 10 }
structures = [{ name = "lid", material = "steel" }]
probes = [{ name = "crown", at = [0.02, 1] }]
sections = [{ name = "axis", from = [0.02, 0], to = [0.02, 1] }]

[boundaries]
bottom = { temperature = { file = "brine.csv", column = "brine" } }
top = { allowable = { heave = "10 mm" } }
"""
SITE = """
format = 1
analysis = { duration = "5 d" }
domain = { x = [0, 10], y = [-8, 0] }
layers = [{ material = "clay", bottom = -8 }]
initial = { temperature = 10, effective_stress = "200 kPa" }
mesh = { size = 0.4 }
boundaries = { left = { symmetry = true } }

[[pipes]]
name = "ring"
circle = { center = [0, -4], radius = 1, count = 4 }
diameter = 0.1
temperature = -20

[[structures]]
name = "duct"
material = "steel"
box = { x = [4, 6], y = [-5, -3], thickness = 0.2 }
"""


def _column_mesh(rows: int = 22) -> str:
    """1 m of clay under 0.1 m of lid."""
    nodes = [
        f"{2 * row + side + 1} {0.05 * side} {0.05 * row:.2f} 0"
        for row in range(rows + 1)
        for side in (0, 1)
    ]
    cells = [
        f"2 2 {1 + (row >= 20)} {1 + (row >= 20)} "
        + " ".join(str(2 * row + corner) for corner in corners)
        for row in range(rows)
        for corners in ((1, 2, 4), (1, 4, 3))
    ]
    parts = {
        "PhysicalNames": ['2 1 "clay"', '2 2 "lid"'],
        "Nodes": nodes,
        "Elements": [f"{number} {cell}" for number, cell in enumerate(cells, 1)],
    }
    blocks = (
        f"${name}\n{len(lines)}\n" + "\n".join(lines) + f"\n$End{name}\n"
        for name, lines in parts.items()
    )
    return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(blocks)


@pytest.fixture
def column(tmp_path: Path) -> Path:
    folder = tmp_path / "job"
    folder.mkdir()
    (folder / "column.msh").write_text(_column_mesh())
    (folder / "brine.csv").write_text("time (d),brine (degC)\n0,-10\n2,-10\n")
    (folder / "site.toml").write_text(SITE + SOIL)
    (folder / "column.toml").write_text(COLUMN + SOIL)
    return folder / "column.toml"


@pytest.fixture
def site(column: Path) -> Path:
    return column.with_name("site.toml")


@pytest.fixture
def study_file(column: Path) -> Callable[..., Path]:
    def write(kind: str, keys: str = "", case: str = "column.toml") -> Path:
        path = column.with_name("study.toml")
        path.write_text(
            f'format = 1\n[study]\nkind = "{kind}"\ncase = "{case}"\n{keys}', encoding="utf-8"
        )
        return path

    return write

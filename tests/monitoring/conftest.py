"""One small run, with a lining, a free surface and limits, that the comparisons share."""

import tomllib
from pathlib import Path

import pytest
import tomli_w

from fem_heave import run
from fem_heave.monitoring import compare

SITE = """
format = 1
analysis = { start = 2026-04-01, duration = "10 d", output_every = "1 d", step_scale = 3 }
domain = { x = [0, 5], y = [-4, 0] }
layers = [{ material = "clay" }]
initial = { temperature = 5, effective_stress = "150 kPa" }
mesh = { size = 0.4 }
boundaries.left = { temperature = -20, water = "sealed" }
boundaries.top.allowable = { heave = "20 mm", settlement = "10 mm" }
probes = [{ name = "cold", at = [0.2, -2] }, { name = "far", at = [1.5, -2] }, { name = "kerb", at = [1, 0] }]
sections = [{ name = "hole", from = [1.2, 0], to = [1.2, -3] }]

[materials.clay]
latent_heat = "150 MJ/m^3"
permeability = "1e-8 m/s"
unfrozen = { conductivity = "1.6 W/(m K)", heat_capacity = "3 MJ/(m^3 K)", modulus = "10 MPa", poisson = 0.3 }
frozen = { conductivity = "2.5 W/(m K)", heat_capacity = "2 MJ/(m^3 K)", modulus = "100 MPa", poisson = 0.3 }
heave = { law = "constant", xi = 0.08 }

[materials.concrete]
kind = "solid"
conductivity = "2 W/(m K)"
heat_capacity = "2 MJ/(m^3 K)"
modulus = "20 GPa"
poisson = 0.2

[[structures]]
name = "wall"
material = "concrete"
rectangle = { x = [3, 3.5], y = [-3, -1] }
allowable = { pressure = "100 kPa" }
"""


@pytest.fixture
def site():
    return tomllib.loads(SITE)


@pytest.fixture(scope="session")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    (folder / "site.toml").write_text(SITE, encoding="utf-8")
    return run(folder / "site.toml", folder / "results", report=False)


@pytest.fixture
def monitored(site, tmp_path):
    """Writes the site with a file of readings, and gives the case's path."""

    def write(readings: str, columns: dict, **settings) -> Path:
        (tmp_path / "readings.csv").write_text(readings, encoding="utf-8")
        tables = site | {"monitoring": [{"file": "readings.csv", "columns": columns, **settings}]}
        (tmp_path / "site.toml").write_text(tomli_w.dumps(tables), encoding="utf-8")
        return tmp_path / "site.toml"

    return write


@pytest.fixture
def compared(results, monitored):
    """The first sensor, and the codes of the warnings."""

    def of(readings: str, target, **settings):
        comparison = compare(results, monitored(readings, {"A": target}, **settings))
        return comparison.sensors[0], {warning.code for warning in comparison.warnings}

    return of

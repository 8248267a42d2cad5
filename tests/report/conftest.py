import html
import re
import shutil

import pytest
from typer.testing import CliRunner

import fem_heave
from fem_heave.cli.app import app

# Half of a frozen cylinder beside a culvert. The names are of the kinds that break pages and plots.
CASE = """
format = 1
title = "<script>alert(1)</script> $x^2$ 凍結"

[analysis]
method = "independent"
duration = "9 d"
output_every = "3 d"
step_scale = 3

[domain]
x = [0, 9]
y = [-8, 0]

[[layers]]
material = "clay"

[initial]
temperature = 3
effective_stress = "200 kPa"

[mesh]
size = 0.16

[boundaries.left]
symmetry = true

[boundaries.top]
allowable = { heave = "1 m" }

[materials.clay]
source = "Boring <B-1> & others"
latent_heat = "100 MJ/m^3"
permeability = "1e-6 m/s"
unfrozen = { conductivity = "1.6 W/(m K)", heat_capacity = "3 MJ/(m^3 K)", modulus = "10 MPa", poisson = 0.3 }
frozen = { conductivity = "2.8 W/(m K)", heat_capacity = "2 MJ/(m^3 K)", modulus = "2000 MPa", poisson = 0.3 }
heave = { law = "constant", xi = 0.04 }

[materials.concrete]
kind = "solid"
conductivity = "1.6 W/(m K)"
heat_capacity = "2.2 MJ/(m^3 K)"
modulus = "30 GPa"
poisson = 0.2

[[pipes]]
name = "<b>pipe</b>"
at = [[0, -4]]
diameter = 0.2
temperature = -30

[[structures]]
name = "culvert"
material = "concrete"
ring = { center = [2.5, -4], radius = 0.5, thickness = 0.15 }
allowable = { pressure = "2 kPa", displacement = "50 mm" }

[[probes]]
name = "_crest $1$"
at = [0, 0]

[[sections]]
name = "water"
from = [0, -4]
to = [1.8, -4]

[[monitoring]]
file = "levels.csv"
columns = { H1 = "_crest $1$.uy" }
"""
READINGS = "time (d),H1 (mm)\n0,0\n3,2\n6,600\n"


@pytest.fixture(scope="session")
def solved(tmp_path_factory):
    """The case, its readings and its results. Tests that change any of them take `site`."""
    folder = tmp_path_factory.mktemp("site")
    (folder / "site.toml").write_text(CASE, encoding="utf-8")
    (folder / "levels.csv").write_text(READINGS)
    fem_heave.run(folder / "site.toml", folder / "results", warn=pytest.fail)
    return folder


@pytest.fixture
def site(solved, tmp_path):
    return shutil.copytree(solved, tmp_path / "site")


@pytest.fixture(scope="session")
def text_of():
    """What a reader sees in a folder's report, with each run of space as one."""

    def read(folder):
        page = (folder / "report.html").read_text(encoding="utf-8")
        words = re.sub(r"<(style|script)>.*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL)
        return " ".join(html.unescape(words).split())

    return read


@pytest.fixture
def command():
    return lambda *words: CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)

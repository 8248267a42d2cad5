"""What the report says of creep, clay, tables, pressures on edges and derived constants."""

import base64
import io
import json
import tomllib
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import tomli_w
from PIL import Image

import fem_heave
from fem_heave.case import build_case
from fem_heave.fem.grid import Grid
from fem_heave.report.hand_methods.frozen_zone import loaded_by
from fem_heave.report.inputs.conditions import _behaviour
from fem_heave.report.inputs.materials import materials
from fem_heave.report.pictures.maps import _soil_maps
from fem_heave.report.pictures.raster import Raster
from fem_heave.report.words import Words

COLUMN = tomllib.loads("""
format = 1
analysis = { duration = "2 d", output_every = "1 d", step_scale = 4 }
domain = { x = [0, 0.2], y = [-1, 0] }
layers = [{ material = "<i>clay" }]
initial = { temperature = 5, surcharge = "100 kPa" }
mesh = { size = 0.1 }
boundaries.left.symmetry = true
boundaries.right.symmetry = true
boundaries.top = { temperature = -20, pressure = [["1 d", "0 kPa"], ["2 d", "20 kPa"]] }

[materials."<i>clay"]
index = { water_content = 0.5, specific_gravity = 2.7, quartz = 0.3, liquid_limit = 1.1 }
permeability = "1e-8 m/s"
heave = { law = "constant", xi = 0.05 }
unfrozen = { poisson = 0.3, friction_angle = 30, sekiguchi_ohta = { cs = 0.06, ocr = 4 } }
frozen.poisson = 0.3
frozen.modulus = [[-20, "500 MPa"], [-2, "100 MPa"]]
frozen.cohesion = [[-20, "2 MPa"], [-2, "0.4 MPa"]]
frozen.creep = { strength = "200 kPa", n = 2.5, b = 0.45, w = 1 }
""")
CLAY = "materials.<i>clay"
LAW = f"{CLAY}.unfrozen.sekiguchi_ohta"


def column(overrides=None):
    return build_case(COLUMN, Path("column.toml"), overrides)


def facts(overrides=None, lang="en"):
    table = next(materials(column(overrides), Words(lang)))
    return {label: text.replace("\u00a0", " ") for label, text in table.rows}


def test_the_constants_of_each_law():
    found = facts()
    assert found["Modulus E, frozen"].startswith("100 MPa (−2 °C), 500 MPa (−20 °C);")
    assert found["Cohesion c, frozen"].startswith("400 kPa (−2 °C), 2,000 kPa (−20 °C);")
    assert "σc = 200 kPa × (1 + θ/1 K)^w" in found["Creep, frozen"]
    assert "n = 2.5, b = 0.45, w = 1, rate = 1e−05 /h" in found["Creep, frozen"]
    assert found["Sekiguchi–Ohta clay"] == (
        "Cc = 0.9†, Cs = 0.06, e0 = 1.35†, M = 1.2, K0nc = 1 − sin φ = 0.5"
    )
    assert found["Overconsolidation ratio OCR"] == "4"
    assert found["Poisson's ratio ν"] == "0.3, unfrozen and frozen"
    assert len(facts(lang="ja")) == len(found)


@pytest.mark.parametrize(
    ("overrides", "k0"),
    [
        ({}, "K0nc·OCR^(sin φ) = 1"),
        ({f"{CLAY}.k0": 0.8}, "0.8"),
        ({f"{LAW}.ocr": 200}, "7, at passive failure"),
        ({f"{LAW}.ocr": None, f"{LAW}.undrained_strength": "40 kPa"}, "K0nc·OCR^(sin φ) at each"),
        ({f"{CLAY}.unfrozen": {"modulus": "9 MPa", "poisson": 0.2}}, "ν/(1 − ν) = 0.25"),
    ],
)
def test_k0(overrides, k0):
    assert facts(overrides)["Earth pressure at rest K0"].startswith(k0)


def test_undrained_strength_by_level():
    table = [[-1, "60 kPa"], [0, "40 kPa"]]
    found = facts({f"{LAW}.ocr": None, f"{LAW}.undrained_strength": table})
    assert found["Undrained strength in simple shear"].startswith(
        "40 kPa (y = 0 m), 60 kPa (y = −1"
    )


def test_the_conditions_name_each_law():
    text = _behaviour(column(), Words())
    assert "Sekiguchi–Ohta clay in <i>clay (unfrozen)" in text
    assert "power law in <i>clay (frozen)" in text and "nothing creeps" not in text
    elastic = {"modulus": "9 MPa", "poisson": 0.2}
    only_creep = column({f"{CLAY}.unfrozen": elastic, f"{CLAY}.frozen.cohesion": None})
    assert _behaviour(only_creep, Words()).startswith("Elastic with creep")


@pytest.mark.parametrize(
    ("pressure", "loaded"),
    [
        ("0 kPa", [False, False]),
        ("-5 kPa", [True, True]),
        ([["1 d", "0 kPa"], ["9 d", "20 kPa"]], [False, True]),
        ([["0 d", "0 kPa"], ["0.2 d", "9 kPa"], ["0.4 d", "0 kPa"]], [True, True]),
    ],
)
def test_when_a_pressure_spoils_the_hand_methods(pressure, loaded):
    run = SimpleNamespace(case=column({"boundaries.top.pressure": pressure}), days=[0, 1, 2])
    assert [loaded_by(run, output) for output in (1, 2)] == loaded


def test_maps_of_the_soil():
    """Two triangles: the upper left, and the lower right."""
    points = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])
    raster = Raster(Grid(points, np.array([[0, 2, 3], [0, 1, 2]])), points[[0, 2]])
    older = {"pipes": np.full(2, -1), "yielded": np.array([0, 2])}
    newer = older | {
        "strength_used": np.array([1.0, 0.1]),
        "creep_strain": np.array([np.nan, 0.004]),
        "overconsolidation": np.array([1.0, 1e6]),
    }

    def bands(shown, fields):
        """From 0; −1 is grey."""
        png = base64.b64decode(shown.layer(raster, fields).image.partition(",")[2])
        pixels = np.asarray(Image.open(io.BytesIO(png))).astype(int) - 2
        return pixels[9, 9], pixels[-9, -9]

    assert not list(_soil_maps([older], Words()))
    strength, creep, overconsolidation = _soil_maps([older, newer], Words())
    assert bands(strength, newer) == (7, 8)  # at failure, and cracked
    assert bands(strength, older) == (-1, -1)
    grey, band = bands(creep, newer)
    assert grey == -1 and list(creep.scale.levels[band : band + 2]) == pytest.approx([0.2, 0.5])
    assert bands(overconsolidation, newer) == (0, 8)


def test_check_marks_what_was_derived(tmp_path, command):
    path = tmp_path / "column.toml"
    path.write_text(tomli_w.dumps(COLUMN))
    words = "check", path, "-o", tmp_path / "model.svg", "--set", f"{CLAY}.index.water_content=40 %"
    figures = json.loads(command(*words, "--json").stdout)
    assert figures["derived"][f"{CLAY}.void_ratio"]["value"] == pytest.approx(1.08)
    assert "index_curve_range" in [warning["code"] for warning in figures["warnings"]]
    assert f"{LAW}.cc = 0.9\n      Terzaghi and Peck" in command(*words).stdout


@pytest.mark.slow
def test_a_stored_run_gives_its_report_in_both_languages(tmp_path, text_of):
    folder = tmp_path / "results"
    fem_heave.run(column(), folder, warn=pytest.fail)
    text = text_of(folder)
    for phrase in (
        *("Creep strain", "Overconsolidation ratio ·", "Share of the strength in use"),
        *("† <i>clay: derived from the log", "Johansen (1975)", "curve is extrapolated"),
        "Pressure on top 0 kPa (day 1) → 20 kPa (day 2)",
        "heave ratios on day 1",  # before the pressure
    ):
        assert phrase in text
    assert "<i>clay" not in fem_heave.write_report(folder, "ja").read_text(encoding="utf-8")
    assert "物理試験値からの推定" in text_of(folder)

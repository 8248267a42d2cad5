"""A calibration and an uncertainty study give the day on which the wall is ready, with its band."""

import csv
import json

import numpy as np
import pytest
from typer.testing import CliRunner

from fem_heave import load_case
from fem_heave.analysis.in_memory import solve
from fem_heave.cli.app import app
from fem_heave.studies.study import run_study

SHAFT = """
format = 1
analysis = { method = "thermal", duration = "20 d", step_scale = 4 }
domain = { x = [0, 4], y = [0, 4] }
layers = [{ material = "sand" }]
initial = { temperature = 10 }
mesh = { size = 0.3, growth = 0.8 }
boundaries = { left = { symmetry = true }, bottom = { symmetry = true } }
probes = [{ name = "near", at = [0.92, 0.38] }]
regions = [{ name = "bore", circle = { center = [0, 0], radius = 0.6 }, excavate = "15 d" }]
sections = [{ name = "side", from = [0.3, 0.1], to = [3, 1], allowable = { thickness = 0.9 } }]

[[pipes]]
name = "ring"
circle = { center = [0, 0], radius = 0.9, count = 8 }
diameter = 0.1
temperature = -25

[materials.sand]
latent_heat = "150 MJ/m^3"
unfrozen = { conductivity = "1.6 W/(m K)", heat_capacity = "3 MJ/(m^3 K)" }
frozen = { conductivity = "2.6 W/(m K)", heat_capacity = "2 MJ/(m^3 K)" }
"""
READY = "side.ready_day"


@pytest.fixture
def shaft(column):
    column.with_name("shaft.toml").write_text(SHAFT)
    return column.with_name("shaft.toml")


def test_an_uncertainty_study_gives_the_day_whatever_its_figures(shaft, study_file):
    keys = 'samples = 8\nfigures = ["frozen_area_m2.max"]\n'
    keys += 'vary = [{ key = "sections.side.allowable.thickness", uniform = [0.5, 1.7] }]'
    out = shaft.with_name("out")
    result = run_study(study_file("uncertainty", keys, shaft.name), out, jobs=1)
    days = np.array([row[READY] for row in result.runs])
    assert 0 < np.isinf(days).sum() < len(days)

    found = result.to_json()["findings"]["days"][READY]
    assert (found["low"], found["high"], found["is_open_ended"]) == (days.min(), None, True)
    assert (found["planned_day"], found["planned_day_lies"]) == (15, "within_band")
    assert (found["never_in"], found["late_in"]) == (np.isinf(days).sum(), (days > 15).sum())
    said = result.conclusions[0]
    assert "perhaps not by the end" in said and "within the band" in said
    assert said in (out / "report.html").read_text("utf-8")


@pytest.mark.slow
def test_a_calibration_gives_the_day_before_and_after(shaft):
    truth = solve(load_case(shaft, {"materials.sand.frozen.conductivity": "2.3 W/(m K)"}))
    days = np.arange(1.0, 11)
    read = np.interp(days, truth.steps["time_d"], truth.steps["near.temperature_C"])
    read += np.random.default_rng(0).normal(0, 0.3, len(days))
    rows = "".join(f"{day},{value:.2f}\n" for day, value in zip(days, read, strict=True))
    shaft.with_name("readings.csv").write_text("day,T\n" + rows)
    with shaft.open("a") as file:
        file.write('[[monitoring]]\nfile = "readings.csv"\ncolumns.T = "near.temperature"\n')
    out = shaft.with_name("out")
    words = ["calibrate", str(shaft), "--fit", "frozen.conductivity", "--jobs", "1", "-o", str(out)]
    printed = CliRunner().invoke(app, words, catch_exceptions=False).output

    found = json.loads((out / "calibration.json").read_text("utf-8"))["days"]
    day = found[READY]
    assert day["before"] < day["low"] < truth.summary.verdict.walls["side"].ready_day < day["high"]
    assert day["planned_day"] == 15 and found["ring.closed_day"]["planned_day"] is None
    assert "The planned day, 15, lies" in printed
    table = {row["name"]: row for row in csv.DictReader((out / "days.csv").read_text().split("\n"))}
    assert float(table[READY]["high"]) == pytest.approx(day["high"])

"""A figure keeps its sign, and a peak is not lost between outputs."""

import csv
import json

import numpy as np
import pytest
from typer.testing import CliRunner

from fem_heave import load_case
from fem_heave.analysis.in_memory import solve
from fem_heave.cli.app import app
from fem_heave.results.summary import Peak
from fem_heave.studies.beta.findings import change_in_size
from fem_heave.studies.figures import KeyFigure, headline_figures, possible_figures
from fem_heave.studies.study import run_study
from fem_heave.studies.uncertainty.ranking import way_of_change
from fem_heave.verification.silt import column

ONE_RUN = '\nvary = [{ key = "materials.clay.heave.xi", values = [0.05] }]'


def study_of(path):
    return run_study(path, path.with_name("out"), jobs=1)


def test_the_peak_of_a_negative_moment_is_that_moment(study_file, site):
    coarse = {"analysis.method": "independent", "analysis.step_scale": 4, "mesh.size": 0.8}
    column = "duct.moment_max_kNm_per_m"
    moments = solve(load_case(site, coarse)).steps[column]
    assert moments.min() < -abs(moments.max())

    changes = "".join(f"set.{key} = {value!r}\n" for key, value in coarse.items())
    figures = f'figures = ["{column}.peak", "{column}.max"]'
    result = study_of(study_file("sweep", changes + figures + ONE_RUN, "site.toml"))
    (row,) = result.runs
    assert row[f"{column}.peak"] == row[f"{column}.max"] == pytest.approx(moments.min())
    assert "Moment in duct, peak (kN m/m): −" in result.conclusions[0]


def test_a_highest_value_that_hides_a_greater_fall_is_warned_of(study_file, column):
    """Frozen from the top and held there, the column pushes its own middle down."""
    text = column.read_text().replace("bottom = { temp", 'top = { support = "fixed", temp')
    text = text.replace('top = { allowable = { heave = "10 mm" } }', "")
    column.write_text(text.replace("at = [0.02, 1]", "at = [0.02, 0.5]"))
    movements = solve(load_case(column)).steps["crown.uy_mm"]

    highest = study_of(study_file("sweep", 'figures = ["crown.uy_mm.max"]' + ONE_RUN))
    assert highest.runs[0]["crown.uy_mm.max"] == 0
    assert any('Add "crown.uy_mm.peak"' in each for each in highest.warnings)

    peak = study_of(study_file("sweep", 'figures = ["crown.uy_mm.peak"]' + ONE_RUN))
    assert peak.runs[0]["crown.uy_mm.peak"] == pytest.approx(movements.min())
    assert movements.min() < -1
    assert not any("furthest from zero" in each for each in peak.warnings)


def test_the_headlines_have_a_fall_unless_it_is_round_off(column):
    summary = solve(load_case(column)).summary
    assert not [each for each in headline_figures([summary]) if each.statistic == "min"]
    sinking = summary.peaks | {"top.heave_min_mm": Peak(max=0, min=-4)}
    summary = summary.model_copy(update={"peaks": sinking})
    falls = [each for each in headline_figures([summary]) if each.statistic == "min"]
    assert {each.name: each.of(summary) for each in falls} == {"top.heave_min_mm.min": -4}


def test_a_temperature_has_no_peak():
    names = possible_figures(["time_d", "a.temperature_C"], column())
    assert names == [f"a.temperature_C.{each}" for each in ("max", "min", "final")]


def test_changes_of_a_figure_below_zero_are_worded_by_its_size():
    settlement = KeyFigure("top.heave_min_mm.min")
    assert change_in_size(settlement, -10, -15) == " (+50% in size)"
    assert change_in_size(settlement, -10, 2) == " (the other way)"
    assert way_of_change(settlement, np.array([-10.0, -15.0]), -0.9).startswith("grows")


@pytest.mark.slow
def test_a_forecast_finds_a_peak_between_outputs(column):
    """The brine turns warm after a day, so the heave has gone again by the only output."""
    column.with_name("brine.csv").write_text("time (d),brine (degC)\n0,-10\n1,-10\n1.1,30\n4,30\n")
    text = column.read_text().replace('"2 d", output_every = "1 d"', '"4 d", output_every = "4 d"')
    column.write_text(text.replace("step_scale = 4", "step_scale = 1"))
    truth = solve(load_case(column, {"materials.clay.heave.xi": 0.07})).steps
    days, heave = truth["time_d"], truth["top.heave_max_mm"]
    assert heave[-1] < 0.5 * heave.max()

    survey = "".join(f"{day},{np.interp(day, days, heave)}\n" for day in (0.2, 0.4, 0.6, 0.8))
    column.with_name("survey.csv").write_text("time (d),H (mm)\n" + survey)
    with column.open("a") as file:
        file.write('[[monitoring]]\nfile = "survey.csv"\nzeroed = true\n')
        file.write('columns.H = "top.heave_max"\n')
    out = column.with_name("out")
    command = ["calibrate", str(column), "--fit", "xi", "--jobs", "1", "-o", str(out), "--json"]
    found = json.loads(CliRunner().invoke(app, command, catch_exceptions=False).stdout)

    forecast = found["forecast"]["top.heave_max_mm"]
    assert forecast["peak"] == pytest.approx(heave.max(), rel=0.01)
    assert forecast["day"] == pytest.approx(days[heave.argmax()], abs=0.1)
    assert forecast["before"] == pytest.approx(heave.max() * 0.05 / 0.07, rel=0.01)
    assert forecast["low"] < forecast["peak"] < forecast["high"]
    judged = found["verdict"]["edges"]["top"]["limits"]["heave"]["peak"]
    assert forecast["peak"] == pytest.approx(judged)
    rows = csv.DictReader((out / "forecast.csv").read_text("utf-8").splitlines())
    in_table = [float(row["forecast"]) for row in rows if row["name"] == "top.heave_max_mm"]
    assert max(in_table) == pytest.approx(forecast["peak"])


def test_a_peak_that_changes_sides_between_samples_is_judged_by_its_size(study_file, column):
    """The top is pressed in some samples and pulled in others, and nothing heaves."""
    keys = 'samples = 8\nset."boundaries.bottom.temperature" = 2\nfigures = ["crown.uy_mm.peak"]\n'
    keys += 'vary = [{ key = "boundaries.top.pressure", uniform = ["-50 kPa", "50 kPa"] }]'
    result = study_of(study_file("uncertainty", keys))
    peaks = np.array([row["crown.uy_mm.peak"] for row in result.runs])
    found = result.findings["percentiles"]["crown.uy_mm.peak"]
    assert found["p5"] < 0 < found["p95"]
    assert found["size"]["p50"] == pytest.approx(np.median(np.abs(peaks)))
    assert found["size"]["p95"] == np.abs(peaks).max()
    assert result.findings["influences"]["crown.uy_mm.peak"]["in_size"]

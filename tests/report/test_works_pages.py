"""Struts, safety and the wall's limits, in the report, `check`, `compare` and a study's figures."""

import json

import numpy as np
import pytest
from small_cases import CONCRETE, QUICK, SILT, case_file

import fem_heave
from fem_heave.report.charts import Chart
from fem_heave.report.details.histories import _charts
from fem_heave.report.run import Run
from fem_heave.report.verdict.headlines import headlines
from fem_heave.report.words import Words
from fem_heave.results.store.reader import summary_of
from fem_heave.studies.figures import headline_figures

WALL = {"name": "wall", "material": "concrete", "rectangle": {"x": [1, 1.3], "y": [-3, 0]}}
STRUT = {"name": "prop", "at": [1, -0.4], "direction": [-1, 0], "spacing": 2, "preload": "30 kN"}
SENSORS = {"F": "prop.force", "T": "wall.tilt", "H": "house-front.uy", "K": "kerb.uy"}
SITE = QUICK | {
    "analysis": {"duration": "8 d", "output_every": "2 d", "step_scale": 3, "safety_at": ["6 d"]},
    "domain": {"x": [0, 14], "y": [-8, 0.5], "surface": [[0, 0], [9, 0], [12, 0.5]]},
    "initial": {"temperature": 8, "water_table": -6},
    "mesh.size": 0.35,
    "boundaries": {
        "top": {"allowable": {"heave": "90 mm"}},
        "house": {"part_of": "top", "x": [2, 4], "allowable": {"heave": "30 mm"}},
    },
    "probes": [{"name": "house-front", "at": [3, 0]}, {"name": "kerb", "at": [6, 0]}],
    f"{SILT}.unit_weight": "19 kN/m^3",
    f"{SILT}.unfrozen.cohesion": "12 kPa",
    f"{SILT}.unfrozen.friction_angle": 25,
    f"{SILT}.heave": {"law": "constant", "xi": 0.03},
    "materials.concrete": CONCRETE,
    "regions": [{"name": "pit", "rectangle": {"x": [0, 1], "y": [-1.5, 0]}, "excavate": "6 d"}],
    "structures": [WALL | {"contact": {"friction_angle": 20}, "allowable": {"tilt": 0.01}}],
    "struts": [STRUT | {"stiffness": "100 MN/m", "install": "6 d", "allowable": "500 kN"}],
    "pipes": [{"name": "pipe", "at": [[2, -1.5]], "diameter": 0.1, "temperature": -25}],
    "sections": [
        {"name": "line", "from": [1.3, -1.5], "to": [4, -1.5], "allowable": {"thickness": 0.3}}
    ],
    "monitoring": [{"file": "gauges.csv", "columns": SENSORS}],
}


@pytest.fixture(scope="module")
def works(tmp_path_factory):
    folder = tmp_path_factory.mktemp("works")
    (folder / "gauges.csv").write_text("time (d),F (tf),T (mrad),H (mm),K (mm)\n8,45,9,31,91\n")
    return fem_heave.run(case_file(folder, SITE), folder / "out", warn=pytest.fail)


def test_the_report_in_both_languages(works, text_of):
    text = text_of(works.folder)
    for phrase in (
        "EXCAVATION IS",
        "Maximum axial force (prop)",
        "Mechanism on day 6",
        "Total thrust against total moment, before and after",
        "infinitely long",
    ):
        assert phrase in text
    fem_heave.write_report(works.folder, lang="ja")
    assert "破壊形態" in text_of(works.folder) and "Mechanism" not in text_of(works.folder)


def test_what_is_judged_by_its_tilt_alone_has_no_headline_for_its_pressure(works):
    names = [each.figure.name for each in headlines(summary_of(works))]
    assert "wall.tilt.peak" in names and "wall.pressure_max_kPa.max" not in names


def test_a_tilt_says_which_way_it_goes(works):
    summary = summary_of(works)
    (tilt,) = [each for each in headlines(summary) if each.figure.name == "wall.tilt.peak"]
    way = "left" if tilt.figure.value(summary) > 0 else "right"
    assert next(tilt.details(summary, Words())).endswith(f"leans {way}")


def test_a_moment_that_changes_sign_is_drawn_by_its_size(works, monkeypatch):
    run, column = Run(works), "wall.total_moment_max_kNm_per_m"
    sizes = np.linspace(10, 20, len(run.course[column]))
    run.course[column] = np.where(sizes < 15, sizes, -sizes)
    monkeypatch.setattr(Chart, "picture", lambda chart: chart)
    (chart,) = _charts(run, "", [(column, "")], "kN·m/m", Words())
    assert chart.axes.lines[0].get_ydata() == pytest.approx(sizes)


def test_limits_that_share_a_chart_say_whose_they_are(works):
    series = [("top.heave_max_mm", ""), ("house.heave_max_mm", "")]
    (picture,) = _charts(Run(works), "", series, "mm", Words())
    labels = [" ".join(key.label.split()) for key in picture.legend]
    assert labels == ["top: limit 90 mm", "house: limit 30 mm"]


def test_compare_reads_strut_forces_and_tilts_against_their_limits(works, command):
    sensors = json.loads(command("compare", works.folder, "--json").stdout)["sensors"]
    force, tilt, on_stretch, below_crest = (
        sensors.values() if isinstance(sensors, dict) else sensors
    )
    final = works.summary["final"]
    assert force["bias"] == pytest.approx(final["prop.force_kN"] - 45 * 9.80665, rel=1e-4)
    assert tilt["bias"] == pytest.approx(1e3 * final["wall.tilt"] - 9, rel=1e-4)
    assert force["level"] == tilt["level"] == "second_level"
    assert on_stretch["level"] == below_crest["level"] == "limit"


def test_check_says_what_it_read(works, command):
    folder = works.folder.parent
    said = command("check", folder / "case.toml", "-o", folder / "model.png").stdout
    assert "EA/L = 100 MN/m each, 2 m apart" in said and "weight of sloping ground" in said


def test_a_study_compares_them(works):
    summary = summary_of(works)
    found = {figure.name: figure.of(summary) for figure in headline_figures([summary])}
    assert found["safety.factor"] == summary.safety[0].factor
    assert found["line.ready_day"] == summary.verdict.walls["line"].ready_day
    assert found["prop.force_kN.peak"] == summary.peaks["prop.force_kN"].max

import base64
import json
import re
from xml.etree import ElementTree

import pytest
from small_cases import case_file

import fem_heave
from fem_heave import InputError, SolverError
from fem_heave.analysis.simulation import Simulation
from fem_heave.cli.headlines import headlines
from fem_heave.report import write
from fem_heave.report.pictures import wall_picture
from fem_heave.report.pictures.close_up import CloseUp
from fem_heave.report.words import number
from fem_heave.results.store.reader import summary_of
from fem_heave.units import DAY

THERMAL = {"analysis.method": "thermal", "analysis.output_every": "4.5 d", "monitoring": []}


def in_order(text, *phrases):
    places = [text.rindex(phrase) for phrase in phrases]
    return places == sorted(places)


def test_the_answer_has_the_figures_of_the_run(solved, text_of):
    text, summary = text_of(solved / "results"), fem_heave.open_results(solved / "results").summary
    peaks, verdict = summary["peaks"], summary["verdict"]["structures"]["culvert"]
    assert f"Maximum heave (top) {number(peaks['top.heave_max_mm']['max'])} mm" in text
    pressure = peaks["culvert.pressure_max_kPa"]
    day, length = number(pressure["max_day"]), pressure["averaged_over_m"]
    card = f"ΔPf (culvert) {number(pressure['max'])} kPa day {day}; averaged over {length} m"
    assert card in text
    assert (
        f"culvert: LIMIT EXCEEDED. The allowable pressure is reached on day {number(verdict['day'])}"
        in text
    )
    assert "top: within its limits" in text
    assert f"caution at {number(verdict['watch']['first_level_mm'])} mm" in text
    assert f"not judged: tension {number(peaks['culvert.tension_max_kPa']['max'])} kPa" in text
    assert all(warning["message"] in text for warning in summary["warnings"])
    assert "INCOMPLETE" not in text


def test_everything_that_an_analysis_must_state_is_there_in_order(solved, text_of):
    assert in_order(
        text_of(solved / "results"),
        *(
            "1. Summary of results",
            "2. Results",
            "Principal stresses",
            "Surface heave",
            "Structure: culvert",
            "Histories",
        ),
        *(
            "Along section",
            "Averages, and the range",
            "Cross-check",
            "3. Monitoring",
            "Independent: heat first",
        ),
        *(
            "plane strain. Against",
            "Elastic, with small strains",
            "Water sources",
            "corner nodes",
            "TOO CLOSE",
        ),
        *(
            "Boring <B-1> & others",
            "NOT STATED",
            "bonded to the ground",
            "Heat balance",
            "Water balance",
            "numpy",
        ),
    )


def test_names_stay_text_in_the_page_and_its_plots(solved, text_of):
    page = (solved / "results/report.html").read_text(encoding="utf-8")
    assert "<script>alert" not in page and "<b>pipe" not in page
    assert "<script>alert(1)</script> $x^2$ 凍結" in text_of(solved / "results")
    plots = [base64.b64decode(each) for each in re.findall(r'svg\+xml;base64,([^"]*)', page)]
    labels = {
        label.text
        for plot in plots
        for label in ElementTree.fromstring(plot).iterfind(".//{*}text")
    }
    assert {"<b>pipe</b>", "_crest $1$"} <= labels


def test_a_reading_past_a_level_is_told_at_the_top(solved, text_of):
    assert in_order(
        text_of(solved / "results"), "Measured: H1 reached its first level on day 6", "2. Results"
    )


def test_japanese_even_when_the_readings_have_gone(site, text_of, command):
    (site / "levels.csv").unlink()
    command("report", site / "results", "--lang", "ja")
    text = text_of(site / "results")
    for phrase in (
        "凍結土圧 ΔPf",
        "凍結膨張圧 Δσf",
        "独立解析法",
        "一次管理値",
        "計測データを読み込めなかった",
        "levels.csv",
    ):
        assert phrase in text
    assert "測線 water" in text and "Heave" not in text


def test_a_file_of_the_users_is_not_overwritten(site):
    journal = site / "results/.fem-heave"
    journal.write_text(journal.read_text().replace("report.html\n", ""))
    (site / "results/report.html").write_text("mine")
    with pytest.raises(InputError, match="was not written by fem-heave"):
        fem_heave.write_report(site / "results")
    assert (site / "results/report.html").read_text() == "mine"


def test_an_unknown_language_is_refused_before_the_run(site):
    with pytest.raises(InputError, match=r"--lang.*en, ja"):
        fem_heave.run(site / "site.toml", site / "new", lang="de")
    assert not (site / "new").exists()


def test_a_failed_run_says_so_first_and_passes_nothing(site, text_of, monkeypatch):
    advance = Simulation.advance

    def failing(simulation, state):
        if simulation.case.mechanical and state.time >= 3 * DAY:
            raise SolverError("No equilibrium was found.")
        return advance(simulation, state)

    monkeypatch.setattr(Simulation, "advance", failing)
    with pytest.raises(SolverError):
        fem_heave.run(site / "site.toml", site / "failed", warn=pytest.fail)
    text = text_of(site / "failed")
    day = number(fem_heave.open_results(site / "failed").summary["time_d"])
    assert (
        text.index(f"FAILED on day {day} of 9")
        < text.index("No equilibrium")
        < text.index("1. Summary of results")
    )
    assert f"This holds only up to day {day}" in text
    assert 'class="banner good"' not in (site / "failed/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("days", [[], [0.0]])
def test_a_run_stopped_at_its_start(site, text_of, days):
    path = site / "results/summary.json"
    path.write_text(
        json.dumps(
            json.loads(path.read_text())
            | {"status": "incomplete", "output_days": days, "time_d": 0}
        )
    )
    fem_heave.write_report(site / "results")
    assert "INCOMPLETE: it stops on day 0 of 9" in text_of(site / "results")


def test_a_broken_report_does_not_lose_the_run(site, text_of, monkeypatch):
    case = fem_heave.load_case(site / "site.toml", THERMAL)
    with (
        monkeypatch.context() as patch,
        pytest.warns(UserWarning, match="results are kept.*ZeroDivisionError"),
    ):
        patch.setattr(write, "render", lambda *_, **__: 1 / 0)
        assert fem_heave.run(case, site / "thermal").complete
    fem_heave.write_report(site / "thermal")
    text = text_of(site / "thermal")
    assert "Heat alone" in text and "Displacement" not in text and "Verdict" not in text


@pytest.mark.parametrize(
    ("allowable", "opening"),
    [({"displacement": "5 m"}, "culvert: within its limits"), (None, "culvert: no limit is set")],
)
def test_the_verdict_has_the_damage_whatever_the_limits(site, allowable, opening):
    strut = {"name": "culvert", "at": [1.4, -4], "direction": [1, 0], "stiffness": "1 MN/m"}
    damaged = {
        "analysis.output_every": "9 d",
        "mesh": {"size": 0.4, "growth": 0.6},
        "materials.concrete.tensile_strength": "1 kPa",
        "structures.culvert.ring.center": [0.9, -4],
        "structures.culvert.interface": {"bending_strength": "1 kPa", "slope": 0.01},
        "structures.culvert.allowable": allowable,
        "struts": [strut | {"spacing": 1, "allowable": "1 GN"}],
    }
    results = fem_heave.run(fem_heave.load_case(site / "site.toml", damaged), site / "damaged")
    page = (site / "damaged" / "report.html").read_text(encoding="utf-8")
    (banner,) = re.findall(r'"banner caution"[^>]*>([^<]*so it cracks[^<]*)', page)
    assert banner.startswith(opening) and "bond with the frozen soil is overstressed" in banner
    assert " ".join(headlines(summary_of(results))).count("so it cracks") == 1
    assert "Growing by 0.6" in page and "smaller mesh.size and mesh.growth" in page


def test_a_section_on_the_mirror_has_no_chart_of_the_movement_across_it(solved, site, text_of):
    def along_section(folder):
        return text_of(folder).partition("Along section")[2].partition("Averages")[0]

    on_mirror = fem_heave.load_case(site / "site.toml", {"sections.water.to": [0, -7]})
    fem_heave.run(on_mirror, site / "mirror")
    assert "Horizontal displacement" in along_section(solved / "results")
    assert "Horizontal displacement" not in along_section(site / "mirror")
    assert "Vertical displacement" in along_section(site / "mirror")


@pytest.mark.parametrize(
    "curve", [None, {"model": "power", "water_content": 0.4, "a": 0.07, "b": -0.5}]
)
def test_the_first_picture_holds_all_the_frost_under_a_surface(tmp_path, monkeypatch, curve):
    windows = []

    def close_up(case, window, *more, **options):
        windows.append(window)
        return CloseUp(case, window, *more, **options)

    monkeypatch.setattr(wall_picture, "CloseUp", close_up)
    soil = {"materials.silt.freezing_curve": curve} if curve else {}
    results = fem_heave.run(case_file(tmp_path, soil), tmp_path / "out")
    (((_, bottom), (_, top)),) = windows
    assert top == pytest.approx(0) and bottom < results.front["y_m"].min()


def test_a_staged_axisymmetric_run_that_yields(site, text_of):
    changes = {
        "analysis.geometry": "axisymmetric",
        "materials.clay.unfrozen.cohesion": "150 kPa",
        "structures.culvert.install": "4 d",
        "regions": [{"name": "pit", "rectangle": {"x": [0, 0.6], "y": [-1, 0]}, "excavate": "4 d"}],
        "monitoring": [],
    }
    fem_heave.run(
        fem_heave.load_case(site / "site.toml", changes), site / "staged", warn=pytest.fail
    )
    text = text_of(site / "staged")
    for phrase in (
        "Inward movement of pit.face",
        "Hoop thrust",
        "built unstressed on day 4",
        "Mohr–Coulomb",
        "Yielded",
    ):
        assert phrase in text
    assert "heave ratios on day 3" in text  # before the digging
    assert "cylinder estimate of Δσf does not apply. The analysis is not in plane strain" in text

"""A report shows the inputs that were solved, and folders that stored none are migrated."""

import shutil
import tomllib
from pathlib import Path

import ezdxf
import pytest
import tomli_w
from small_cases import case_file

from fem_heave import load_case, open_results, run, write_report
from fem_heave.case.overrides import set_key
from fem_heave.monitoring import compare
from fem_heave.report.run import Run

AIR = {"file": "inputs/1-air.csv", "column": "T"}


def old_folder(tmp_path, name, changes, air=""):
    folder = shutil.copytree(Path(__file__).with_name(name), tmp_path / "old")
    tables = tomllib.loads((folder / "case.toml").read_text(encoding="utf-8"))
    for key, value in changes.items():
        set_key(tables, key, value)
    (folder / "case.toml").write_text(tomli_w.dumps(tables), encoding="utf-8")
    (folder / "inputs").mkdir(exist_ok=True)
    (folder / AIR["file"]).write_text(air, encoding="utf-8")
    return folder


def case_of(folder):
    return Run(open_results(folder)).case


def test_a_report_does_not_read_the_input_files_again(tmp_path):
    (tmp_path / "air.csv").write_text("day,T (°F)\n0,23\n9,-13\n12,off\n", encoding="utf-8")
    changes = {
        "analysis.method": "thermal",
        "boundaries.top.temperature": AIR | {"file": "air.csv"},
    }
    folder = run(load_case(case_file(tmp_path), changes), tmp_path / "out", report=False).folder
    (folder / AIR["file"]).write_text("no longer a table")
    assert case_of(folder).schedules[0].levels == pytest.approx([-5, -25])
    assert "read again" not in write_report(folder).read_text(encoding="utf-8")


def test_the_units_of_the_first_release_are_migrated_and_its_files_are_read_once(tmp_path):
    name = next(iter(case_of(Path(__file__).with_name("format-1")).materials))
    changes = {
        "boundaries.top.temperature": AIR | {"unit": "°C"},
        f"materials.{name}.unfrozen.cohesion": "9 kPa",
        f"materials.{name}.unfrozen.friction_angle": "30 grad",
    }
    folder = old_folder(tmp_path, "format-1", changes, "day,T (°F)\n0,-4\n9,-5")
    for _ in range(2):
        assert "were read again" in write_report(folder).read_text(encoding="utf-8")
        case = case_of(folder)
        assert case.boundary("top").temperature.values == (-4, -5)
        assert case.materials[name].unfrozen.friction_angle == pytest.approx(27)
        (folder / AIR["file"]).write_text("no longer a table")


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_a_folder_whose_files_are_now_refused_still_reports_and_compares(tmp_path, lang):
    layer = {"file": "inputs/2-site.dxf", "layer": "GL"}
    (tmp_path / "readings.csv").write_text("day,T (°C)\n0,1\n", encoding="utf-8")
    changes = {
        "pipes.arch": {"name": "arch", "diameter": 0.1, "at": layer, "temperature": AIR},
        "domain.surface": layer,
        "structures.wall.ring": layer,
        "monitoring": [{"file": "../readings.csv", "columns": {"T": "middle.temperature"}}],
    }
    folder = old_folder(tmp_path, "format-1-revision-2", changes, "day,T\n0,-4\n9,-5")
    document = ezdxf.new(units=4)
    document.modelspace().add_line((0, 0), (12, 0), {"layer": "GL"})
    document.saveas(folder / layer["file"])
    assert "probably a default" in write_report(folder, lang).read_text(encoding="utf-8")
    assert compare(open_results(folder)).sensors[0].readings == [1]

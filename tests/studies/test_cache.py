"""A stored run is used again only while all that decided it is unchanged."""

import re
import shutil
import tomllib
from dataclasses import replace
from importlib import metadata
from pathlib import Path

import pytest

import fem_heave
from fem_heave.batch import installation as installation_module
from fem_heave.batch.cache import RunCache
from fem_heave.batch.installation import installation
from fem_heave.batch.pool import Pool
from fem_heave.batch.task import Task
from fem_heave.batch.worker import run_task
from fem_heave.case import load_case
from fem_heave.results.store.folder import Folder

PACKAGE = Path(fem_heave.__file__).parent
# These draw, print or write, and change no number of a run.
PRESENTATION = {"filelock", "jinja2", "matplotlib", "pillow", "rich", "tomli-w", "typer"}


@pytest.fixture
def is_solved_anew(column, tmp_path):
    """The folder holds one run. Each call stands for a new start of the program."""

    def run():
        installation.cache_clear()
        with Folder(tmp_path / "out") as folder:
            with Pool(load_case(column), RunCache(folder), jobs=1) as pool:
                (result,) = pool.run([{}])
            assert result.summary.status == "complete"
            return pool.solved == 1

    assert run()
    yield run
    installation.cache_clear()


def test_a_change_of_source_is_noticed_and_a_move_is_not(is_solved_anew, tmp_path, monkeypatch):
    copy = shutil.copytree(PACKAGE, tmp_path / "copy", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(installation_module, "_PACKAGE", copy)
    assert not is_solved_anew()
    with (copy / "soil" / "heave.py").open("a") as module:
        module.write("CORRECTED = True\n")
    assert is_solved_anew()


@pytest.mark.parametrize("library", ["numpy", "gmsh"])
def test_a_new_version_of_a_library_is_noticed(is_solved_anew, monkeypatch, library):
    version = metadata.version
    monkeypatch.setattr(metadata, "version", lambda name: version(name) + "1" * (name == library))
    assert is_solved_anew()


def test_every_dependency_is_in_the_key_or_changes_no_number():
    project = tomllib.loads(PACKAGE.with_name("pyproject.toml").read_text("utf-8"))["project"]
    dependencies = {re.match(r"[\w-]+", each)[0] for each in project["dependencies"]}
    assert dependencies - set(installation()) <= PRESENTATION


@pytest.mark.parametrize(
    ("name", "old", "new"), [("brine.csv", "2,-10", "2,-11"), ("column.msh", " 1.10 0", " 1.11 0")]
)
def test_a_data_file_counts_by_its_content(is_solved_anew, column, name, old, new):
    file = column.with_name(name)
    file.write_text(file.read_text())
    assert not is_solved_anew()
    file.write_text(file.read_text().replace(old, new))
    assert is_solved_anew()


def test_a_worker_with_another_installation_makes_no_run(column):
    task = Task.of(load_case(column), Path.read_bytes, keeps_profiles=False)
    refused = run_task(replace(task, installation=installation() | {"scipy": "0.1"}))
    assert "Install 0.1 on every worker" in refused.reason

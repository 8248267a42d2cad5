"""What Windows does differently, imitated on any system."""

import multiprocessing
import os
import subprocess
import sys
from pathlib import Path

import pytest
from small_cases import QUICK, case_file

from fem_heave import InputError, SolverError, run
from fem_heave.batch import processes
from fem_heave.results.store import folder
from fem_heave.studies.study import run_study

THERMAL = QUICK | {"analysis.method": "thermal"}


@pytest.fixture
def held(monkeypatch):
    """The names of the files that a spreadsheet has open: they can be read, but not changed."""
    names = set()
    monkeypatch.setattr(folder, "_PAUSES", ())

    def guarded(method, changes):
        def call(path, *given, **more):
            if {path.name, *(getattr(each, "name", "") for each in given)} & names and changes(
                *given, **more
            ):
                raise PermissionError(13, "Permission denied", str(path))
            return method(path, *given, **more)

        return call

    monkeypatch.setattr(
        Path, "open", guarded(Path.open, lambda mode="r", *_, **__: mode not in "rb")
    )
    for name in ("replace", "unlink"):
        monkeypatch.setattr(Path, name, guarded(getattr(Path, name), lambda *_, **__: True))
    return names


def contents(path):
    return {file: file.read_bytes() for file in path.rglob("*") if file.is_file()}


def test_overwriting_deletes_nothing_while_one_file_is_open(tmp_path, held):
    case = case_file(tmp_path, THERMAL)
    out = run(case, tmp_path / "out", report=False).folder
    before = contents(out)
    held.add("history.csv")
    with pytest.raises(InputError, match=r"history\.csv: is open in another program"):
        run(case, out, overwrite=True)
    assert contents(out) == before


def test_a_file_that_is_opened_during_a_run_is_named_and_the_run_resumes(tmp_path, held):
    case, out = case_file(tmp_path, THERMAL), tmp_path / "out"
    with pytest.raises(SolverError, match=r"history\.csv: is open.*--resume"):
        run(case, out, report=False, progress=lambda _: held.add("history.csv"))
    held.clear()
    assert run(case, out, report=False, resume=True).complete


def test_a_study_names_an_open_file_before_it_runs(tmp_path, held):
    case_file(tmp_path, THERMAL)
    study = 'format = 1\n[study]\nkind = "sweep"\ncase = "case.toml"\n[[study.vary]]\n'
    (tmp_path / "study.toml").write_text(study + 'key = "initial.temperature"\nvalues = [5, 9]')
    run_study(tmp_path / "study.toml", tmp_path / "out", jobs=1)
    before = contents(tmp_path / "out")
    held.add("study.csv")
    with pytest.raises(InputError, match=r"study\.csv: is open in another program"):
        run_study(tmp_path / "study.toml", tmp_path / "out", jobs=1)
    assert contents(tmp_path / "out") == before


def test_more_workers_are_heard_than_windows_can_wait_for(monkeypatch):
    def wait_as_on_windows(pipes, timeout):
        assert len(pipes) <= 61
        return multiprocessing.connection.wait(pipes, timeout)

    monkeypatch.setattr(processes, "wait", wait_as_on_windows)
    ours, theirs = zip(*(multiprocessing.Pipe() for _ in range(130)), strict=True)
    theirs[-1].send("done")
    assert processes._answering(list(ours)) == [ours[-1]]


def test_redirected_output_is_utf8_whatever_the_code_page(tmp_path):
    (tmp_path / "t.csv").write_text("day,温度 σ (°C)\n0,1\n1,2\n", encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-m", "fem_heave", "table", tmp_path / "t.csv"],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
    )
    assert "温度 σ" in done.stdout.decode("utf-8")


def test_a_folder_in_place_of_a_results_file_is_named(tmp_path):
    case = case_file(tmp_path, THERMAL)
    history = run(case, tmp_path / "out", report=False).folder / "history.csv"
    history.unlink(), history.mkdir()
    with pytest.raises(InputError, match=r"history\.csv: was not written by fem-heave"):
        run(case, tmp_path / "out", overwrite=True)

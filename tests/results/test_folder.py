"""The results folder: readable by ParaView, and never losing anything."""

import errno
import json
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from small_cases import SILT, case_file, command

from fem_heave import InputError, SolverError, load_case, open_results, run, write_report
from fem_heave.analysis import simulation
from fem_heave.monitoring import compare
from fem_heave.physics import StepFailure
from fem_heave.report.run import Run
from fem_heave.results.store.folder import Folder

SITE = {
    "analysis.step_scale": 1,
    "analysis.output_every": "5 d",
    "analysis.intake_heat": True,
    f"{SILT}.permeability": "1e-8 m/s",
    f"{SILT}.heave.beta": 0.8,
    "probes": [{"name": "=地表", "at": [0, 0]}],
    "sections": [{"name": "a/b", "from": [0.2, 0], "to": [0.2, -2]}],
}
STORED = Path(__file__).parent / "format-1"


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    return run(case_file(folder, SITE), folder / "out", report=False)


def assert_same(folder, results):
    for file in [
        *results.folder.rglob("*.csv"),
        *results.folder.rglob("*.vtu"),
        results.folder / "fields.pvd",
    ]:
        assert (folder / file.relative_to(results.folder)).read_bytes() == file.read_bytes()
    assert open_results(folder).summary | {"seconds": 0} == results.summary | {"seconds": 0}


def test_the_steps_hold_every_peak_and_the_report_draws_them_among_the_outputs(whole):
    course = Run(whole).course
    assert len(course["time_d"]) > whole.summary["steps"] and (np.diff(course["time_d"]) > 0).all()
    assert np.isin(whole.history["time_d"], course["time_d"]).all()
    peak = whole.summary["peaks"]["front_suction_kPa"]["max"]
    assert np.nanmax(Run(whole).steps["front_suction_kPa"]) == pytest.approx(peak, rel=1e-6)


def test_vtk_reads_the_animation(whole):
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    entries = ElementTree.parse(whole.folder / "fields.pvd").findall("Collection/DataSet")
    assert [float(entry.get("timestep")) for entry in entries] == [0, 5, 10, 15, 20]
    for entry, heave in zip(entries, whole.history["top.heave_max_mm"], strict=True):
        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(whole.folder / entry.get("file")))
        reader.Update()
        grid = reader.GetOutput()
        at_top = vtk_to_numpy(grid.GetPoints().GetData())[:, 1] > -1e-9
        displacement = vtk_to_numpy(grid.GetPointData().GetArray("displacement"))
        assert 1e3 * displacement[at_top, 1].max() == pytest.approx(heave, rel=0.01)
        stress = vtk_to_numpy(grid.GetCellData().GetArray("stress"))
        assert stress.shape == (whole.summary["mesh"]["elements"], 6) and np.median(
            stress[:, 1]
        ) == pytest.approx(150, rel=0.02)


def test_tables_keep_names_as_text(whole):
    assert "'=地表.uy_mm" in (whole.folder / "history.csv").read_text(encoding="utf-8-sig")
    assert whole.history["=地表.temperature_C"][-1] == -25
    assert whole.profile("sections", "a/b")["frozen_fraction"].max() == 1
    front = whole.front["y_m"][whole.front["time_d"] == 20]
    assert front.mean() == pytest.approx(-2 * whole.history["frozen_area_m2"][-1], rel=0.03)


@pytest.mark.parametrize("writes", [1, 4, 9, 17, 30])
def test_a_full_disk_leaves_a_folder_that_opens_and_resumes(tmp_path, monkeypatch, whole, writes):
    claim, calls = Folder._claim, iter(range(10**6))

    def fill_up(self, name):
        if next(calls) > writes:
            raise OSError(errno.ENOSPC, "No space left on device")
        return claim(self, name)

    case = case_file(tmp_path, SITE)
    with (
        monkeypatch.context() as patch,
        pytest.raises(SolverError, match=r"No space left.*--resume"),
    ):
        patch.setattr(Folder, "_claim", fill_up)
        run(case, tmp_path / "out", report=False)
    cut = open_results(tmp_path / "out")
    assert not cut.complete and list(cut.history["time_d"]) == cut.summary["output_days"]
    run(case, tmp_path / "out", report=False, resume=True)
    assert_same(tmp_path / "out", whole)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("stop", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_stopped_run_resumes_to_the_same_results(tmp_path, stop, status):
    case, out = case_file(tmp_path, SITE | {"analysis.output_every": "0.5 d"}), tmp_path / "out"
    words = [sys.executable, "-m", "fem_heave", "run", case, "-o", out, "--no-report"]
    with subprocess.Popen(
        words,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        while not (out / "fields/00003.vtu").exists() and child.poll() is None:
            time.sleep(0.005)
        child.send_signal(getattr(signal, stop))
        assert child.wait() == status and b"Traceback" not in child.stderr.read()
    assert not open_results(out).complete
    run(case, out, report=False, resume=True)
    assert_same(out, run(case, tmp_path / "unbroken", report=False))


def test_resume_lengthens_a_run_and_refuses_other_changes(tmp_path, whole):
    case, out = case_file(tmp_path, SITE), tmp_path / "out"
    short = run(load_case(case, {"analysis.duration": "15 d"}), out, report=False)
    so_far = short.history["top.heave_mean_mm"].tolist()
    with pytest.raises(InputError, match="initial: differs"):
        run(load_case(case, {"initial.temperature": 11}), out, resume=True)
    *kept, added = run(case, out, report=False, resume=True).history["top.heave_mean_mm"]
    assert kept == so_far
    # It goes on with the short run's mesh, which is not that of the whole run.
    assert added == pytest.approx(whole.history["top.heave_mean_mm"][-1], rel=0.02)


def test_no_other_file_is_touched(tmp_path):
    case = case_file(tmp_path, {"analysis.method": "thermal"})
    with pytest.raises(InputError, match=r"case.toml: was not written by fem-heave"):
        run(case, tmp_path, overwrite=True)
    assert [file.name for file in tmp_path.iterdir()] == ["case.toml"]
    out = run(case, tmp_path / "out", report=False).folder
    (out / "fields/notes.txt").write_text("mine")
    with pytest.raises(InputError, match="already holds results"):
        run(case, out)
    with pytest.raises(InputError, match="part of the results"):
        run(out / "case.toml", out, overwrite=True)
    run(case, out, report=False, overwrite=True)
    assert (out / "fields/notes.txt").read_text() == "mine"


def test_two_runs_cannot_share_a_folder(tmp_path):
    with Folder(tmp_path / "out"):
        done = command("run", case_file(tmp_path), "-o", "out", cwd=tmp_path)
    assert done.returncode == 2 and "in use by another run" in done.stderr


def test_the_stored_case_stands_alone(tmp_path):
    (tmp_path / "air.csv").write_text("day,T (°C)\n0,-5\n20,-25\n", encoding="utf-8")
    case = case_file(tmp_path, {"analysis.method": "thermal"})
    first = run(
        load_case(case, {"boundaries.top.temperature": {"file": "air.csv", "column": "T"}}),
        tmp_path / "a",
        report=False,
    )
    (tmp_path / "air.csv").unlink()
    assert (
        run(tmp_path / "a/case.toml", tmp_path / "b", report=False).summary["final"]
        == first.summary["final"]
    )


def test_a_failed_step_is_retried_shorter(tmp_path, monkeypatch, whole):
    solve_step, failed = simulation.solve_step, []

    def fail_on_long_steps(step, may_miss):
        if step.freezing.start > 5e5 and len(failed) < 2:
            failed.append(step.duration)
            raise StepFailure("on purpose")
        return solve_step(step, may_miss)

    monkeypatch.setattr(simulation, "solve_step", fail_on_long_steps)
    results = run(case_file(tmp_path, SITE), tmp_path / "out", report=False)
    assert failed[1] < failed[0] / 3
    assert results.history["top.heave_mean_mm"] == pytest.approx(
        whole.history["top.heave_mean_mm"], rel=0.02
    )


def test_format_1_still_opens_whole():
    """These files are as the first release wrote them. Never regenerate them."""
    results = open_results(STORED)
    assert results.complete and load_case(STORED / "case.toml").title == results.summary["title"]
    assert list(results.history) == list(results.summary["final"])
    assert results.history["wall.pressure_mean_kPa"][-1] == pytest.approx(
        results.summary["final"]["wall.pressure_mean_kPa"]
    )
    assert results.fields()["temperature"].min() == -25 and len(results.front["x_m"])
    for kind, names in results.summary["profiles"].items():
        assert all(len(results.profile(kind, name)["x_m"]) for name in names)
    with np.load(STORED / "restart.npz", allow_pickle=False) as saved:
        assert all(saved[name].dtype != object for name in saved)


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "summary.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(InputError, match="Update fem-heave"):
        open_results(tmp_path)


@pytest.mark.parametrize(
    ("stored", "caution"),
    [("format-1", "called closed with a gap open"), ("format-1-revision-2", "CANNOT BE RELIED ON")],
)
def test_earlier_releases_still_report_and_compare(tmp_path, stored, caution):
    folder = shutil.copytree(STORED.with_name(stored), tmp_path / "old")
    assert "旧バージョン" in write_report(folder, "ja").read_text(encoding="utf-8")
    page = write_report(folder).read_text(encoding="utf-8")
    assert "An earlier version stored these results" in page and "On site, " not in page
    assert caution in page and "Forced thaw was subtracted" in page

    history = open_results(folder).history
    rows = "".join(
        f"{day},{value + 1}\n"
        for day, value in zip(history["time_d"], history["middle.temperature_C"], strict=True)
    )
    (tmp_path / "readings.csv").write_text("day,T (°C)\n" + rows, encoding="utf-8")
    monitoring = '\n[[monitoring]]\nfile = "readings.csv"\ncolumns = { T = "middle.temperature" }\n'
    (tmp_path / "site.toml").write_text(
        (folder / "case.toml").read_text(encoding="utf-8") + monitoring, encoding="utf-8"
    )
    (sensor,) = compare(open_results(folder), tmp_path / "site.toml").sensors
    assert sensor.bias == pytest.approx(-1)


def test_vtk_files_name_their_components_and_hold_no_dug_point(tmp_path):
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    pit = {"name": "pit", "rectangle": {"x": [0, 0.5], "y": [-0.5, 0]}, "excavate": "19 d"}
    results = run(case_file(tmp_path, {"regions": [pit]}), tmp_path / "out", report=False)
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(results.folder / "fields/00001.vtu"))
    reader.Update()
    grid = reader.GetOutput()
    assert grid.GetBounds()[3] == pytest.approx(-0.5)
    stress = grid.GetCellData().GetArray("stress")
    assert [stress.GetComponentName(number) for number in range(6)] == [
        "XX",
        "YY",
        "ZZ",
        "XY",
        "YZ",
        "XZ",
    ]
    # From Python, a point keeps its number.
    first, last = results.fields(0), results.fields(1)
    assert (first["points"] == last["points"]).all() and np.isfinite(last["temperature"]).all()
    assert last["points"][last["triangles"], 1].max() == pytest.approx(-0.5)


def test_a_file_that_another_program_holds_for_a_moment_is_written(tmp_path, monkeypatch):
    replace, refusals = Path.replace, [PermissionError(), PermissionError()]

    def held(path, target):
        if refusals:
            raise refusals.pop()
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", held)
    with Folder(tmp_path) as folder:
        folder.write("summary.json", "{}")
    assert (tmp_path / "summary.json").read_text() == "{}" and not refusals

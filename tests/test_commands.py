import json
import subprocess
import sys
from pathlib import Path

import pytest
from make_reference import REFERENCE, reference
from small_cases import case_file, command

import fem_heave
from fem_heave import InputError
from fem_heave.analysis.meshing import build_mesh
from fem_heave.verification.silt import column


def test_new_lists_copies_and_never_overwrites(tmp_path):
    assert "tunnel" in command("new", cwd=tmp_path).stdout
    assert command("new", "road", cwd=tmp_path).returncode == 0
    assert sorted(file.name for file in tmp_path.iterdir()) == ["road-air.csv", "road.toml"]
    (tmp_path / "road.toml").write_text("# mine")
    assert command("new", "road", cwd=tmp_path).returncode == 2
    assert (tmp_path / "road.toml").read_text() == "# mine"


def test_run_takes_overrides_and_prints_one_json_object(tmp_path):
    case = case_file(tmp_path)
    done = command(
        "run",
        case,
        "--set",
        "analysis.method=thermal",
        "--set",
        "analysis.duration=5 d",
        "--json",
        "--no-report",
        cwd=tmp_path,
    )
    assert json.loads(done.stdout)["final"]["time_d"] == 5
    assert (tmp_path / "case-results/history.csv").exists() and not (
        tmp_path / "case-results/report.html"
    ).exists()


def test_bad_input_exits_with_2_and_leaves_nothing(tmp_path):
    done = command("run", case_file(tmp_path), "--set", "mesh.size=1e-5", "--quiet", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "") and "case.toml: mesh.size" in done.stderr
    assert [file.name for file in tmp_path.iterdir()] == ["case.toml"]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_to_a_full_disk_ends_with_a_message():
    with Path("/dev/full").open("w") as full:
        words = [sys.executable, "-m", "fem_heave", "new"]
        done = subprocess.run(words, stdout=full, stderr=subprocess.PIPE, text=True)
        unheard = subprocess.run(words, stdout=full, stderr=full)
    assert done.returncode == unheard.returncode == 3
    assert done.stderr == "The output could not be written: the disk is full. Make room.\n"


def test_help_imports_nothing_heavy():
    script = "import sys, fem_heave.cli; print(*{'numpy', 'numba', 'pydantic', 'pint', 'scipy'} & set(sys.modules))"
    assert (
        subprocess.run(
            [sys.executable, "-c", script], capture_output=True, text=True, check=True
        ).stdout
        == "\n"
    )


def test_without_its_libraries_gmsh_says_how_to_install_them(tmp_path, monkeypatch):
    (tmp_path / "gmsh.py").write_text(
        'raise OSError("libGLU.so.1: cannot open shared object file")'
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(InputError, match=r"(?s)libGLU.so.1.*install"):
        build_mesh(column())
    assert command("estimate", "heaving-force", "--temperature=-10", cwd=tmp_path).returncode == 0


def test_every_public_name_resolves():
    assert all(getattr(fem_heave, name) for name in fem_heave.__all__)


def test_the_reference_is_that_of_the_schema():
    assert REFERENCE.read_text(encoding="utf-8") == reference(), "run: make docs"


def test_a_run_and_a_refused_one_end_with_nothing_but_their_messages(tmp_path):
    case = case_file(tmp_path, {"analysis.method": "thermal", "analysis.duration": "2 d"})
    finished, refused = (command("run", case, "--no-report", cwd=tmp_path) for _ in range(2))
    assert finished.returncode == 0
    assert all(line.startswith("Warning: ") for line in finished.stderr.splitlines())
    assert refused.returncode == 2 and len(refused.stderr.splitlines()) == 1

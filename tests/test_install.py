"""The package as a stranger gets it. Each test makes one environment, so that parallel workers repeat none."""

import json
import os
import shutil
import stat
import subprocess
import sys
import tomllib
from contextlib import contextmanager
from pathlib import Path

import ezdxf
import openpyxl
import pytest
import tomli_w
from small_cases import RING

from fem_heave.verification.silt import column

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(os.name != "posix", reason="uses POSIX permissions and locales"),
]

CHECKOUT = Path(__file__).resolve().parent.parent
ASCII_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
# Root ignores permissions only through this capability. Another user might not reach root's Python at all.
WITHOUT_OVERRIDE = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]


def call(*words, cwd, **variables):
    """Standard output of a command that must succeed. pip's own settings pass through; nothing else of Python's."""
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("PYTHON", "NUMBA", "MPL"))
    }
    done = subprocess.run(
        list(map(str, words)),
        cwd=cwd,
        env=inherited | variables,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stdout + done.stderr
    return done.stdout


def install(requirement, environment, *pins):
    """The programs of a new environment that holds only `requirement` and what it needs."""
    call(sys.executable, "-m", "venv", "--without-pip", environment, cwd=environment.parent)
    pip = [sys.executable, "-m", "pip", "--python", environment / "bin" / "python"]
    call(*pip, "install", "--quiet", "--no-compile", requirement, *pins, cwd=environment.parent)
    return environment / "bin"


def run_example(program, folder, results, **variables):
    folder.mkdir()
    call(*program, "new", "heave-test", cwd=folder, **variables)
    call(*program, "run", folder / "heave-test.toml", "-o", results, cwd=folder, **variables)
    summary = json.loads((folder / results / "summary.json").read_text(encoding="utf-8"))
    assert summary["final"]["time_d"] == pytest.approx(30 / 24)
    assert 0.2 < summary["final"]["top.heave_mean_mm"] < 20
    report = (folder / results / "report.html").read_text(encoding="utf-8")
    assert "Heave test on a clay specimen" in report and "data:image/" in report


def listing(folder):
    return {
        path: (path.lstat().st_size, path.lstat().st_mtime_ns)
        for path in (folder, *folder.rglob("*"))
    }


@contextmanager
def read_only(folder):
    """Gives the words to put before a command so that it cannot write in `folder`."""
    if os.geteuid() == 0 and not shutil.which("setpriv"):
        pytest.fail(
            "As root, this test needs setpriv from util-linux. Install it, or run as another user."
        )
    # chmod would follow the link to the system's Python.
    modes = {
        path: stat.S_IMODE(path.stat().st_mode)
        for path in (folder, *folder.rglob("*"))
        if not path.is_symlink()
    }
    for path, mode in modes.items():
        path.chmod(mode & ~0o222)
    try:
        yield WITHOUT_OVERRIDE if os.geteuid() == 0 else []
    finally:
        for path, mode in modes.items():
            path.chmod(mode)


@pytest.fixture
def outside(tmp_path):
    """A folder outside the checkout, removed afterwards because an environment takes most of a gigabyte."""
    assert CHECKOUT not in tmp_path.resolve().parents
    yield tmp_path
    shutil.rmtree(tmp_path)


def test_from_a_git_url(outside):
    """This installs the last commit, and so finds a file that was never added."""
    programs = install(f"git+{CHECKOUT.as_uri()}", outside / "environment")
    run_example([programs / "fem-heave"], outside / "work", "results")


@pytest.mark.skipif(sys.version_info >= (3, 13), reason="the oldest versions have no wheels for it")
def test_on_the_lowest_versions_that_are_declared(outside):
    """The run reads a drawing, a workbook and a Shift-JIS case, so that every library is used."""
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = [
        each.split(",")[0].replace(">=", "==") for each in project["dependencies"] if ">=" in each
    ]
    program = install(CHECKOUT, outside / "environment", *pins) / "fem-heave"
    run_example([program], outside / "work", "results")

    drawing, book = ezdxf.new(units=4), openpyxl.Workbook()
    for x in (1000, 1800):
        drawing.modelspace().add_circle((x, -4000), 50, {"layer": "凍結管"})
    drawing.saveas(outside / "site.dxf")
    for row in (("day", "T (°F)"), (0, -13), (2, -22)):
        book.active.append(row)
    book.save(outside / "brine.xlsx")
    group = {"name": "row", "diameter": "4 in", "at": {"file": "site.dxf", "layer": "凍結管"}}
    group["temperature"] = {"file": "brine.xlsx", "column": "T"}
    tables = column(RING | {"analysis.duration": "2 d", "mesh.size": 0.4}).tables | {
        "pipes": [group]
    }
    (outside / "site.toml").write_text(tomli_w.dumps(tables), encoding="cp932")
    summary = json.loads(call(program, "run", "site.toml", "--json", cwd=outside))
    assert summary["final"]["frozen_area_m2"] > 0.05
    assert (outside / "site-results/report.html").is_file()
    assert json.loads(call(program, "schema", cwd=outside))["properties"]
    assert "takashi" in call(program, "fit", "heave", CHECKOUT / "cases/lab/heave.csv", cwd=outside)


def test_from_a_wheel_read_only_in_japanese_folders_under_an_ascii_locale(outside):
    call(
        sys.executable,
        "-m",
        "pip",
        "wheel",
        "--quiet",
        "--no-deps",
        "--wheel-dir",
        outside,
        CHECKOUT,
        cwd=outside,
    )
    environment, home = outside / "凍土 解析", outside / "山田 太郎"
    programs = install(next(outside.glob("fem_heave-*.whl")), environment)
    package = next(environment.glob("lib/*/site-packages/fem_heave"))
    home.mkdir()
    variables = ASCII_LOCALE | dict.fromkeys(
        ("HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"), str(home)
    )
    with read_only(environment) as confined:
        before = listing(environment)
        assert (
            subprocess.run(
                [*confined, "touch", package / "written"], capture_output=True
            ).returncode
            != 0
        )
        script = "import sys; print(sys.getfilesystemencoding())"
        assert call(
            *confined, programs / "python", "-c", script, cwd=home, **variables
        ).strip() == ("utf-8" if sys.platform == "darwin" else "ascii")
        run_example([*confined, programs / "fem-heave"], home / "現場 その1", "結果 1", **variables)
        assert listing(environment) == before

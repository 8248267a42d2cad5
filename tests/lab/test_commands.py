import json
import tomllib

import pytest
from typer.testing import CliRunner

from fem_heave import InputError, fit_dynamic, fit_heave, fit_profile, load_case
from fem_heave.case.materials.heave import LAWS
from fem_heave.case.materials.soil_laws import Creep, SekiguchiOhta
from fem_heave.cli.app import app

LAW = "--xi0=0.01 --c0=30kPa --stress=200kPa --modulus=10MPa --poisson=0.3"


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (
        CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout
    )


@pytest.mark.parametrize(
    ("fit", "sample", "key", "truth"),
    [
        ("heave --porosity=0.5", "heave", "sigma0_kPa", 3.2),
        ("triaxial", "triaxial-heave", "c_kPa", 30),
        ("creep", "creep", "b", 0.4),
        ("oedometer --in-situ-stress=100kPa", "oedometer", "ocr", 1.5),
        ("adfreeze", "adfreeze", "slope", 0.3),
        ("hvorslev", "hvorslev", "kappa", 0.12),
        ("unconfined", "unconfined", "qu_kPa", 80),
        ("triaxial-strength --test=CU", "triaxial-strength", "friction_angle_deg", 28),
        ("profile", "profile", "tests", 20),
        ("dynamic --strain=0.1% --poisson=0.3", "dynamic", "g0_kPa", 45e3),
    ],
)
def test_each_sample_gives_its_constants_a_plot_and_lines_for_a_case(
    command, samples, tmp_path, fit, sample, key, truth
):
    path = samples / f"{sample}.csv"
    assert path.read_text(encoding="utf-8").startswith("# Synthetic")
    figures = json.loads(command("fit", *fit.split(), path, "--json"))
    assert figures[key] == pytest.approx(truth, rel=0.03)
    assert (tmp_path / figures["plot"]).read_bytes().startswith(b"\x89PNG")
    assert figures["case"] in command("fit", *fit.split(), path, "--no-plot")
    table = tomllib.loads(figures["case"])
    assert table
    if "creep" in table:
        assert Creep.model_validate(table["creep"]).strength == pytest.approx(250e3, rel=0.05)
    if "sekiguchi_ohta" in table:
        assert SekiguchiOhta.model_validate(table["sekiguchi_ohta"]).cc == pytest.approx(0.55, 0.01)
    if "law" in table:
        assert LAWS[table["law"]].model_validate(table).tested_stress == (150e3, 600e3)


def test_the_manuals_case_loads_and_has_the_lines_that_the_fit_prints(samples, tmp_path):
    manual = (samples.parents[1] / "docs" / "laboratory.md").read_text(encoding="utf-8")
    text = manual.split("```toml")[1].split("```")[0]
    (tmp_path / "site.toml").write_text(text, encoding="utf-8")
    assert load_case(tmp_path / "site.toml").materials["clay"].heave.law == "takashi"
    assert fit_heave(samples / "heave.csv")["case"].partition("\n")[2] in text


def test_assumed_constants_say_so_in_print(command, sheet):
    path = sheet("stress (kPa),rate (mm/h),heave", [200], [1], [0.2])
    printed = command("fit", "heave", path, "--no-plot")
    assert "\nassumed xi0 " in printed
    assert "\nassumed u0 " in printed
    assert "\nsigma0 " in printed


def test_reading_options_reach_the_reader(command, sheet):
    path = sheet("p,h", [150, 300, 450, 600], [21, 11, 77, 6])
    mapping = [
        "--column=stress=p",
        "--column=heave=h",
        "--unit=p=kPa",
        "--unit=h=%",
        "--missing=77",
    ]
    assert json.loads(command("fit", "heave", path, *mapping, "--no-plot", "--json"))[
        "c0_kPa"
    ] == pytest.approx(30)


@pytest.mark.parametrize(
    ("estimate", "says"),
    [
        (f"pressure {LAW} --radius=2", "earth_pressure (kPa)"),
        (f"pressure {LAW} --shape=closed --radius=2 --core-radius=1", "excess_pore_pressure"),
        ("gauss --x=-2,2 --depth=5,7 --xi=3% --spread=1", "heave (mm)"),
        (
            "heave --a=0 --b=0 --c=9kPa --d=0 --e=0 --f=1kPa --depth=9,20 --k0=1 --effective-unit-weight=8kN/m3",
            "0.8182",
        ),
    ],
)
def test_estimates_print_and_draw(command, tmp_path, estimate, says):
    assert says in command("estimate", *estimate.split(), "--plot=out.svg")
    assert "<svg" in (tmp_path / "out.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["plot.png", "plot.svg", "plot.pdf"])
def test_only_our_own_plots_are_replaced(samples, tmp_path, name):
    plot = tmp_path / name
    for _ in range(2):
        fit_dynamic(samples / "dynamic.csv", plot=plot)
    plot.write_bytes(b"a site photograph")
    with pytest.raises(InputError, match="did not draw it"):
        fit_dynamic(samples / "dynamic.csv", plot=plot)
    assert plot.read_bytes() == b"a site photograph"


def test_labels_are_drawn_as_text(sheet, tmp_path):
    path = sheet(
        "borehole,depth,qu (kPa)", [r"$\bad$"] * 2 + ["_孔1"] * 2, [4, 8, 4, 8], [40, 60, 41, 59]
    )
    fit_profile(path, plot=tmp_path / "plot.svg")
    drawn = (tmp_path / "plot.svg").read_text(encoding="utf-8")
    assert r"$\bad$" in drawn
    assert "_孔1" in drawn

"""Back-analysis of a freezing column, whose readings come from Neumann's exact solution."""

import csv
import json

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import erf
from typer.testing import CliRunner

from fem_heave import InputError, load_case
from fem_heave.analysis.in_memory import solve
from fem_heave.batch import worker
from fem_heave.batch.result import FailedRun
from fem_heave.calibration.back_analysis import calibrate
from fem_heave.calibration.parameters import choose_parameters
from fem_heave.calibration.picture import draw_forecasts
from fem_heave.cli.app import app
from fem_heave.units import DAY

COLUMN = """
format = 1
domain = { x = [0, 0.05], y = [-1.5, 0] }
layers = [{ material = "clay" }]
initial = { temperature = 0.01 }
mesh = { size = 0.05 }
boundaries.top = { temperature = -20 }
probes = [{ name = "upper", at = [0, -0.15] }, { name = "lower", at = [0, -0.3] }]
sections = [{ name = "down", from = [0, 0], to = [0, -1.5] }]

[analysis]
method = "thermal"
start = 2026-04-01
duration = "16 d"
output_every = "2 d"

[[monitoring]]
file = "readings.csv"
columns = { upper = "upper.temperature", lower = "lower.temperature" }

[materials.clay]
latent_heat = "150 MJ/m^3"
unfrozen = { conductivity = "1.6 W/(m K)", heat_capacity = "3 MJ/(m^3 K)" }
frozen = { conductivity = "1.8 W/(m K)", heat_capacity = "2 MJ/(m^3 K)" }
"""
CONDUCTIVITY, KEY = 2.6, "materials.clay.frozen.conductivity"
ROOT = brentq(lambda x: x * np.exp(x * x) * erf(x) * np.sqrt(np.pi) - 2 * 20 / 150, 0, 2)


def reach(day):
    return 2 * np.sqrt(CONDUCTIVITY / 2e6 * day * DAY)


@pytest.fixture
def column(tmp_path):
    """After day 12 the sensors go wrong by 5 K."""
    noise, days = np.random.default_rng(0), np.arange(4, 17)
    exact = 20 * (erf(np.array([0.15, 0.3]) / reach(days)[:, None]) / erf(ROOT) - 1)
    read = exact + noise.normal(0, 0.1, exact.shape) + 5 * (days > 12)[:, None]
    rows = np.column_stack([days, read])
    np.savetxt(tmp_path / "readings.csv", rows, "%.3f", ",", header="day,upper,lower", comments="")
    (tmp_path / "column.toml").write_text(COLUMN, encoding="utf-8")
    return tmp_path / "column.toml"


def fit(path, *requests):
    case = load_case(path)
    return calibrate(case, choose_parameters(case, requests), until=12, jobs=1)


def test_command_recovers_conductivity_and_forecasts(column, monkeypatch):
    folder = column.parent / "out"
    options = ["--fit", "frozen.conductivity", "--until", "2026-04-13", "--jobs", "1"]

    def command(output, *more):
        words = ["calibrate", str(column), *options, "-o", str(output), *more]
        return CliRunner().invoke(app, words)

    found = json.loads(command(folder, "--json").stdout)
    fitted = found["constants"][KEY]
    assert fitted["value"] == pytest.approx(CONDUCTIVITY, rel=0.04)
    assert fitted["low"] < fitted["value"] < fitted["high"] < 1.2 * fitted["low"]
    assert (found["last_day"], found["converged"]) == (12, True)
    assert found["sensors"]["upper"]["held_back"]["bias"] == pytest.approx(-5, abs=0.3)
    assert any("held back lie in the band" in warning for warning in found["warnings"])

    *_, last = csv.DictReader((folder / "forecast.csv").read_text(encoding="utf-8").splitlines())
    assert (last["name"], last["time_d"]) == ("down.wall_thickness_m", "16")
    assert float(last["low"]) < float(last["forecast"]) == pytest.approx(ROOT * reach(16), rel=0.03)
    assert (folder / "forecast.png").read_bytes().startswith(b"\x89PNG")

    updated = load_case(folder / "calibrated.toml")
    assert updated.materials["clay"].frozen.conductivity == pytest.approx(fitted["value"])
    assert "fitted to monitoring up to day 12" in updated.materials["clay"].source
    assert updated.monitoring[0].file.samefile(column.parent / "readings.csv")

    # A second time, every run is found in the folder.
    monkeypatch.setattr(worker, "run_task", lambda task: pytest.fail("a run was repeated"))
    assert str(fitted["value"]) in command(folder).stdout

    with (folder / "calibrated.toml").open("a") as file:
        file.write("# my note\n")
    assert "has been edited" in str(command(folder).exception)
    (column.parent / "calibrated.toml").write_text("mine")
    assert "was not written by fem-heave" in str(command(column.parent).exception)


@pytest.mark.slow
def test_says_what_the_readings_cannot_tell(column):
    """The front depends on conductivity over latent heat, and unfrozen ground at 0 °C on none."""
    found = fit(column, "frozen.conductivity", "latent_heat", "unfrozen.conductivity")
    assert found.confounded == [[KEY, "materials.clay.latent_heat"]]
    assert not found.fitted[2].determined


def test_stops_at_a_bound_and_says_so(column):
    found = fit(column, "frozen.conductivity=1..2.1 W/(m K)")
    assert found.fitted[0].value == pytest.approx(2.1, rel=0.005)
    assert found.fitted[0].at_bound
    assert any(KEY in warning for warning in found.warnings)


def test_survives_failed_runs(column, monkeypatch):
    run_task, tasks = worker.run_task, []

    def failing(task):
        tasks.append(task)
        return FailedRun("It diverged.") if len(tasks) in (2, 4) else run_task(task)

    monkeypatch.setattr(worker, "run_task", failing)
    found = fit(column, "frozen.conductivity")
    assert found.fitted[0].value == pytest.approx(CONDUCTIVITY, rel=0.04)
    assert any(each.startswith("2 of") and "It diverged." in each for each in found.warnings)


def test_too_few_readings(column):
    case = load_case(column)
    with pytest.raises(InputError, match="0 usable readings"):
        calibrate(case, choose_parameters(case, ["latent_heat"]), until=1, jobs=1)


def test_pressure_with_a_wrong_zero_is_refused(monitored):
    case = monitored("day,P (kPa)\n1,300\n2,298\n3,297\n", {"P": "far.excess_pore_pressure"})
    with pytest.raises(InputError, match=r"P: reads 300 kPa.*give baseline"):
        fit(case, "xi")


@pytest.mark.slow
def test_heave_ratio_from_a_pressure_cell_and_an_inclinometer(results, site, monitored):
    wall, hole = results.profile("structures", "wall"), results.profile("sections", "hole")
    nearest = np.hypot(wall["x_m"] - 3, wall["y_m"] + 2).argmin()
    cell = wall["distance_m"] == wall["distance_m"][nearest]
    rows = np.column_stack([wall["time_d"], 250 + wall["pressure_kPa"]])[cell]
    place = [wall[axis][nearest].item() for axis in ("x_m", "y_m")]
    site["materials"]["clay"]["heave"]["xi"] = 0.06
    readings = "day,P (kPa)\n" + "".join(f"{day},{read}\n" for day, read in rows)
    path = monitored(readings, {"P": {"target": "wall.pressure", "at": place}}, baseline="0 d")
    survey = np.column_stack([hole["distance_m"], hole["ux_mm"]])[hole["time_d"] == 8][::50]
    np.savetxt(path.with_name("hole.csv"), survey, "%.3f", ",", header="depth (m),8 d", comments="")
    with path.open("a", encoding="utf-8") as file:
        file.write('[[monitoring]]\nfile = "hole.csv"\nunit = "mm"\ncolumns = { I = "hole.ux" }\n')
    found = fit(path, "xi")
    assert found.readings == 15
    assert found.fitted[0].value == pytest.approx(0.08, rel=0.02)
    assert draw_forecasts("", found).startswith(b"\x89PNG")


def test_bounds_take_the_unit_of_the_case(monitored):
    case = load_case(monitored("", {"H": "kerb.uy"}))
    requests = ["unfrozen.modulus=5000 kPa..0.04 GPa", "beta", "xi=0..20 %"]
    modulus, beta, xi = choose_parameters(case, requests)
    assert (modulus.unit, modulus.low, modulus.start, modulus.high) == ("MPa", 5, 10, 40)
    assert (beta.low, beta.start, beta.high) == pytest.approx((1 / 3, 1, 1), rel=1e-3)
    assert (xi.unit, xi.low, xi.high, xi.value(0)) == ("", 0, 0.2, 0.08)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ("conductivity", "could be materials.clay.unfrozen.conductivity or"),
        ("permeabilty", 'Did you mean "permeability"'),
        ("unfrozen.modulus=5..40", "has no unit"),
        ("unfrozen.modulus=20..40 MPa", "outside the bounds"),
        ("beta=1..0.5", "does not rise"),
        ("beta=0.5..9", "out of range"),
        ("beta=0.5", "not a pair of bounds"),
    ],
)
def test_mistaken_fit(monitored, asked, message):
    with pytest.raises(InputError, match=f"--fit .*{message}"):
        choose_parameters(load_case(monitored("", {"H": "kerb.uy"})), [asked])


@pytest.mark.parametrize(("constant", "is_told"), [("frozen", False), ("unfrozen", True)])
def test_a_miss_that_the_fit_cannot_mend_is_told(column, constant, is_told):
    warnings = fit(column, f"clay.{constant}.conductivity").warnings
    assert any("lower: even once fitted" in each for each in warnings) == is_told


def write_readings(column, rows):
    path = column.with_name("readings.csv")
    np.savetxt(path, rows, "%.3f", ",", header="day,upper,lower", comments="")


def change_readings(column, days, by):
    """Of the upper sensor."""
    rows = np.loadtxt(column.with_name("readings.csv"), delimiter=",", skiprows=1)
    rows[np.isin(rows[:, 0], days), 1] += by
    write_readings(column, rows)


def test_one_spike_is_named_and_moves_neither_the_fit_nor_its_band(column):
    """The readings come from the model, because a band leaves out the error of the mesh."""
    truth, days = solve(load_case(column, {KEY: f"{CONDUCTIVITY} W/(m K)"})).steps, np.arange(4, 13)
    read = [
        np.interp(days, truth["time_d"], truth[f"{name}.temperature_C"])
        for name in ("upper", "lower")
    ]
    read += np.random.default_rng(0).normal(0, 0.1, np.shape(read))
    write_readings(column, np.column_stack([days, *read]))
    clean = fit(column, "frozen.conductivity")
    change_readings(column, [8], 12)
    spiked = fit(column, "frozen.conductivity")
    assert [[each.day for each in sensor.outliers] for sensor in clean.sensors] == [[], []]
    assert [[each.day for each in sensor.outliers] for sensor in spiked.sensors] == [[8], []]
    assert any("upper: 1 reading was set aside" in each for each in spiked.warnings)
    assert spiked.fitted[0].value == pytest.approx(clean.fitted[0].value, rel=0.005)
    one, other = (each.results[-1].peak for each in (clean, spiked))
    assert other.high - other.low == pytest.approx(one.high - one.low, rel=0.25)
    for peak in (one, other):
        assert peak.low < truth["down.wall_thickness_m"][-1] < peak.high


@pytest.mark.slow
@pytest.mark.parametrize(("days", "set_aside"), [([10, 11, 12], []), ([12], [12])])
def test_a_departure_is_kept_once_a_later_reading_confirms_it(column, days, set_aside):
    change_readings(column, days, 5)
    found = fit(column, "frozen.conductivity")
    assert [each.day for each in found.sensors[0].outliers] == set_aside
    assert any("start of a real change" in each for each in found.warnings) == bool(set_aside)


@pytest.mark.slow
def test_takes_a_tiltmeter(results, site, monitored):
    site["materials"]["clay"]["heave"]["xi"] = 0.06
    rows = zip(results.history["time_d"], 1e3 * results.history["wall.tilt"], strict=True)
    readings = "day,T (mm/m)\n" + "".join(f"{day},{tilt}\n" for day, tilt in rows)
    found = fit(monitored(readings, {"T": "wall.tilt"}, zeroed=True), "xi")
    assert found.readings == 10
    assert found.fitted[0].low < 0.08 < found.fitted[0].high


@pytest.mark.slow
@pytest.mark.parametrize("slip", [0, 15])
def test_a_spike_at_the_baseline_is_told(results, monitored, slip):
    days, heave = results.history["time_d"], results.history["kerb.uy_mm"]
    rows = zip(days, 100 + heave + slip * (days == 1), strict=True)
    readings = "day,H (mm)\n" + "".join(f"{day},{level}\n" for day, level in rows)
    found = fit(monitored(readings, {"H": "kerb.uy"}, baseline="1 d"), "xi")
    assert any("H: the reading at its baseline" in each for each in found.warnings) == bool(slip)

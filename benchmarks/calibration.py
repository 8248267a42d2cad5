"""Recovers known constants from noisy readings, made with a finer mesh and steps than the fit's.

python benchmarks/calibration.py
python benchmarks/calibration.py --spikes           # with a wild reading in three of the sensors
python benchmarks/calibration.py --write-example    # renews the readings of cases/monitoring.toml
"""

import argparse
import shutil
import sys
import tempfile
from datetime import timedelta
from pathlib import Path

import numpy as np

from fem_heave import load_case, run
from fem_heave.calibration.back_analysis import calibrate
from fem_heave.calibration.parameters import choose_parameters
from fem_heave.results import Results

EXAMPLE = Path(__file__).parent.parent / "cases" / "monitoring.toml"
TRUTH = {
    "materials.clay.frozen.conductivity": (2.8, "W/(m K)"),
    "materials.clay.heave.sigma0": (4.0, "kPa"),
    "materials.clay.heave.beta": (0.7, ""),
}
# For each sensor: its result, its sign, its reading before the job, and the scatter of its noise.
SENSORS = {
    "T1 (°C)": ("near.temperature_C", 1, 0, 0.15),
    "T2 (°C)": ("far.temperature_C", 1, 0, 0.15),
    "H1 (mm)": ("crest.uy_mm", 1, 0, 0.5),
    "S2 (mm)": ("kerb.uy_mm", -1, 0, 0.5),
    "P1 (kPa)": ("far.excess_pore_pressure_kPa", 1, 14.7, 0.3),
}
INCLINOMETER_NOISE = 0.3  # mm
# By sensor and day, in the sensor's unit: a loose wire, and two slips in a level book.
SPIKES = {("T1 (°C)", 20): 10.0, ("H1 (mm)", 24): 30.0, ("S2 (mm)", 12): -20.0}
LAST_DAY, SURVEY_EVERY = 30, 6
FINER, TOLERANCE = 3, 0.10
NOTE = "# SYNTHETIC readings: a run with known constants, and noise. "
NOTE += "They were not measured anywhere.\n"


def true_run(folder: Path) -> Results:
    overrides = {key: f"{value} {unit}" for key, (value, unit) in TRUTH.items()}
    overrides["mesh.size"] = load_case(EXAMPLE).mesh.size / FINER
    overrides |= {"analysis.step_scale": 0.5, "monitoring": None}
    return run(load_case(EXAMPLE, overrides), folder, report=False)


def write_readings(truth: Results, folder: Path, seed: int, spiked: bool = False) -> None:
    noise, start = np.random.default_rng(seed), load_case(EXAMPLE).analysis.start
    history, lines = truth.history, [",".join(["date", *SENSORS])]
    for day in range(LAST_DAY + 1):
        cells = [f"{start + timedelta(day):%Y-%m-%d}"]
        for name, (column, sign, before, scatter) in SENSORS.items():
            true = before + sign * np.interp(day, history["time_d"], history[column])
            true += spiked * SPIKES.get((name, day), 0.0)
            cells.append(f"{true + noise.normal(0, scatter):.2f}")
        lines.append(",".join(cells))
    write_lines(folder / "monitoring-readings.csv", lines)

    borehole, lines = truth.profile("sections", "borehole"), ["date,depth (m),displacement (mm)"]
    for day in range(SURVEY_EVERY, LAST_DAY + 1, SURVEY_EVERY):
        then = np.isclose(borehole["time_d"], day)
        distance, moved = borehole["distance_m"][then], borehole["ux_mm"][then]
        for depth in np.arange(0, distance[-1] - 0.1, 0.5):
            true = np.interp(depth, distance, moved - moved[-1])
            value = true + noise.normal(0, INCLINOMETER_NOISE)
            lines.append(f"{start + timedelta(day):%Y-%m-%d},{depth:g},{value:.2f}")
    write_lines(folder / "monitoring-inclinometer.csv", lines)


def write_lines(path: Path, lines: list[str]) -> None:
    path.write_text(NOTE + "\n".join(lines) + "\n", encoding="utf-8")


def recover(truth: Results, folder: Path, seed: int, spiked: bool) -> bool:
    write_readings(truth, folder, seed, spiked)
    case = load_case(shutil.copy(EXAMPLE, folder))
    found = calibrate(case, choose_parameters(case, list(TRUTH)))
    fine, coarse = truth.summary["mesh"]["elements"], found.summary.mesh.elements
    print(f"Seed {seed}: readings from {fine} elements, fitted on {coarse} in {found.runs} runs")
    errors = []
    for each in found.fitted:
        true = TRUTH[each.parameter.key][0]
        errors.append(each.value / true - 1)
        print(
            f"  {each.parameter.key:<36} true {true:<4g} start {each.parameter.start:<4g} "
            f"fitted {each.value:<6g} ({each.interval})  "
            f"error {errors[-1]:+.1%} (target: within {TOLERANCE:.0%})"
        )
    heave = next(each for each in found.results if each.name == "top.heave_max_mm")
    before, best, low, high = (each.values[-1, 0] for each in heave.band.courses)
    true = truth.history[heave.name][-1]
    forecast = f"{best:.1f} ({low:.1f} to {high:.1f})"
    print(f"  final heave, mm: true {true:.1f}, before {before:.1f}, forecast {forecast}")
    aside = [f"{each.name} on day {one.day:g}" for each in found.sensors for one in each.outliers]
    print(f"  set aside: {', '.join(aside) or 'none'}")
    return max(map(abs, errors)) <= TOLERANCE


def main() -> None:
    as_written = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=as_written)
    parser.add_argument("--seeds", type=int, default=1, help="how many draws of the noise to fit")
    parser.add_argument("--spikes", action="store_true")
    parser.add_argument("--write-example", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        truth = true_run(Path(scratch, "truth"))
        if options.write_example:
            write_readings(truth, EXAMPLE.parent, seed=0)
        else:
            seeds = range(options.seeds)
            passed = [recover(truth, Path(scratch), seed, options.spikes) for seed in seeds]
            sys.exit(not all(passed))


if __name__ == "__main__":
    main()

"""A year of measured ground temperature, predicted from its top and bottom sensors.

    python benchmarks/measured_year.py FOLDER

FOLDER holds ground-temperature.csv: a column `day`, then a column for each sensor headed by its depth, like
`T0.087 (°C)`. The readings are the first year of mesres.txt in the repository of the GIPL permafrost model
(Elchin/GIPL, commit 9c0c2387, MIT licence; Jafarov, Marchenko and Romanovsky, 2012, The Cryosphere 6, 613–624).
The soil constants are that repository's.
"""

import argparse
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from fem_heave import run
from fem_heave.calibration.back_analysis import calibrate
from fem_heave.calibration.parameters import choose_parameters
from fem_heave.case import Case, build_case
from fem_heave.monitoring import compare
from fem_heave.readers.tables import read_series
from fem_heave.soil.constants import WATER_LATENT_HEAT
from fem_heave.units import TEMPERATURE

# Base in m; water content, a and b; heat capacity in MJ/(m³ K) and conductivity in W/(m K), unfrozen and frozen.
LAYERS = (
    (0.21, 0.39, 0.07, -0.19, (2.0, 1.6), (1.05, 2.05)),
    (0.36, 0.41, 0.001, -0.9, (2.6, 2.4), (0.812, 2.03)),
    (0.96, 0.38, 0.06, -0.6, (2.6, 2.4), (1.21, 2.13)),
    (8.0, 0.35, 0.06, -0.324, (2.9, 2.0), (1.42, 2.52)),
)
PHASES = ("unfrozen", "frozen")
TARGET = 0.65  # K
SIZE = 0.02  # m
HALF_YEAR = 182  # the last day fitted
# Between two given temperatures, only ratios of conductivity count for much, so the lowest layer keeps its own.
FITTED_LAYERS = 3


def soil(
    water: float,
    a: float,
    b: float,
    capacities: tuple[float, ...],
    conductivities: tuple[float, ...],
) -> Any:
    return {
        "latent_heat": f"{water * WATER_LATENT_HEAT} J/m^3",
        "freezing_curve": {"model": "power", "water_content": water, "a": a, "b": b},
    } | {
        phase: {
            "heat_capacity": f"{capacity} MJ/(m^3 K)",
            "conductivity": f"{conductivity} W/(m K)",
        }
        for phase, capacity, conductivity in zip(PHASES, capacities, conductivities, strict=True)
    }


def column(file: Path) -> Case:
    """The ground between the top and the bottom sensor, which are its boundaries."""
    series = read_series(file)
    depths = {name: float(name[1:]) for name in series.names}
    top, *inner, bottom = depths
    tables = {
        "format": 1,
        "analysis": {
            "method": "thermal",
            "duration": f"{series.seconds_since(None)[-1]} s",
            "output_every": "1 d",
        },
        "domain": {"x": [0, SIZE], "y": [-depths[bottom], 0]},
        "layers": [
            {"material": f"layer{n}", "bottom": -layer[0]} for n, layer in enumerate(LAYERS, 1)
        ],
        "materials": {f"layer{n}": soil(*layer[1:]) for n, layer in enumerate(LAYERS, 1)},
        "initial": {
            "temperature": [
                [-z, float(series.values(name, TEMPERATURE)[0])] for name, z in depths.items()
            ]
        },
        "mesh": {"size": SIZE},
        "boundaries": {
            edge: {"temperature": {"file": file.name, "column": name}}
            for edge, name in (("top", top), ("bottom", bottom))
        },
        "probes": [{"name": name, "at": [SIZE / 2, -depths[name]]} for name in inner],
        "monitoring": [
            {"file": file.name, "columns": {name: f"{name}.temperature" for name in inner}}
        ],
    }
    return build_case(tables, file.with_name("measured-year.toml"))


def misses(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """The day and the miss of every reading."""
    with tempfile.TemporaryDirectory() as folder:
        sensors = compare(run(case, folder, report=False)).sensors
    return np.concatenate([each.days for each in sensors]), np.concatenate(
        [each.misses for each in sensors]
    )


def rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    case = column(parser.parse_args().folder.resolve() / "ground-temperature.csv")
    days, published = misses(case)
    print(
        f"Published constants, whole year: {rms(published):.3f} K RMS (target: at most {TARGET} K)",
        flush=True,
    )

    keys = [
        f"layer{n}.{phase}.conductivity" for n in range(1, FITTED_LAYERS + 1) for phase in PHASES
    ]
    found = calibrate(case, choose_parameters(case, keys), until=HALF_YEAR)
    print(
        f"Fitted up to day {HALF_YEAR} in {found.runs} runs; readings worth {found.effective_readings:.0f}"
    )
    for each in found.fitted:
        print(
            f"  {each.parameter.key:<40} {each.parameter.start:<6g} to {each.value:<6g} 95 %: {each.interval}"
        )
    calibrated = misses(build_case(case.tables, case.path, found.overrides))[1]
    for label, half in (
        ("First half, fitted", days <= HALF_YEAR),
        ("Second half, held back", days > HALF_YEAR),
    ):
        print(
            f"{label}: {rms(published[half]):.3f} K uncalibrated, {rms(calibrated[half]):.3f} K calibrated"
        )
    inside = np.mean([each.held_back.within_band for each in found.sensors if each.held_back])
    print(
        f"Readings held back that lie in the 95 % band: {inside:.0%}",
        *found.warnings,
        sep="\nWarning: ",
    )
    sys.exit(rms(published) > TARGET)


if __name__ == "__main__":
    main()

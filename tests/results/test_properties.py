"""What must hold on any site. Each seed draws a layout, and stages of construction."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.tri import LinearTriInterpolator, Triangulation
from scipy import ndimage
from small_cases import CONCRETE, SILT

from fem_heave.analysis.in_memory import solve
from fem_heave.analysis.meshing import build_mesh
from fem_heave.fem.grid import Grid
from fem_heave.mesh.heat.mesh import HeatMesh
from fem_heave.mesh.stage import stages
from fem_heave.results.measure.walls.history import WallHistory
from fem_heave.units import DAY
from fem_heave.verification.silt import HEAVE, column

BRINE = {"diameter": 0.1, "temperature": -25}


def on_circle(radius, angles):
    return np.column_stack([radius * np.cos(angles), radius * np.sin(angles)]).round(3).tolist()


def random_ring(seed):
    """A badly drilled ring, in one group or two, which may stop, be dug into, or meet a pile."""
    rng = np.random.default_rng(seed)
    count, radius = rng.integers(9, 14), rng.uniform(1.0, 1.3)
    is_half = seed % 4 == 3
    gaps = rng.uniform(0.8, 1.2, count)
    gaps[rng.integers(count)] *= rng.uniform(1, 2.2)
    angles = 2 * np.pi * (np.cumsum(gaps) - gaps / 2) / gaps.sum()
    if is_half:
        angles = angles[np.cos(angles) * radius > 0.1]
        angles = np.sort((angles + np.pi) % (2 * np.pi) - np.pi)
    centres = on_circle(radius, angles)

    split = rng.integers(2, len(centres) - 1) if seed % 2 else len(centres)
    groups = [
        {"name": f"group {n}", "at": at} | BRINE
        for n, at in enumerate((centres[:split], centres[split:]))
        if at
    ]
    if seed % 3 == 0:
        groups[-1]["temperature"] = [["0 d", -25], ["12 d", -25], ["12 d", 30]]
    site = {
        "analysis": {"duration": "20 d", "method": "thermal", "step_scale": 2},
        "domain": {"x": [0 if is_half else -4, 4], "y": [-4, 4]},
        "boundaries": {"left": {"symmetry": True}} if is_half else {},
        "mesh.size": 0.15,
        "pipes": groups,
    }
    gap = rng.integers(len(angles) - 1)
    (middle,) = on_circle(radius, [angles[gap : gap + 2].mean()])
    if seed >= 12:
        # An adit that takes pipes with it, before or after the ring closes.
        first = rng.integers(len(angles) - 2)
        taken = angles[first : first + rng.integers(1, 4)]
        fan = np.linspace(taken[0] - 0.15, taken[-1] + 0.15, 6)
        adit = on_circle(0.2, fan[::-1]) + on_circle(2.5 * radius, fan)
        day = rng.uniform(1, 3) if seed % 5 == 0 else rng.uniform(8, 16)
        site["regions"] = [{"name": "adit", "polygon": adit, "excavate": f"{day:.1f} d"}]
    elif seed % 3 == 1:
        ends = np.array(middle) * [[0.1], [2.5]]
        across = 0.06 * np.array([-middle[1], middle[0]]) / radius
        trench = np.vstack([ends + across, ends[::-1] - across]).round(3).tolist()
        site["regions"] = [{"name": "trench", "polygon": trench, "excavate": "16 d"}]
    elif seed % 3 == 2:
        square = {
            "x": [middle[0] - 0.08, middle[0] + 0.08],
            "y": [middle[1] - 0.08, middle[1] + 0.08],
        }
        site["materials.concrete"] = CONCRETE
        site["structures"] = [
            {"name": "pile", "material": "concrete", "rectangle": square, "install": "2 d"}
        ]
    return column(site)


class WaterPaths:
    """Floods a picture of the temperatures from the ring's centre."""

    def __init__(self, mesh):
        self.triangulation = Triangulation(*mesh.grid.points.T, mesh.grid.triangles)
        self.x, self.y = np.meshgrid(
            np.arange(max(mesh.bounds[0, 0], -3) + 0.01, 3, 0.03), np.arange(-3, 3, 0.03)
        )
        self.elements = self.triangulation.get_trifinder()(self.x, self.y)

    def cross_the_wall(self, snapshot):
        stage = snapshot.stage
        warm = (
            LinearTriInterpolator(self.triangulation, snapshot.temperature)(self.x, self.y) > 0.01
        )
        icy = snapshot.frozen_share[self.elements] > 0.5
        bodies, _ = ndimage.label(
            (stage.soil[self.elements] & warm & ~icy) | ~stage.present[self.elements]
        )
        distance = np.hypot(self.x, self.y)
        return bool(
            np.intersect1d(bodies[distance < 0.3], bodies[(distance > 2.8) & (bodies > 0)]).size
        )


@pytest.mark.parametrize(
    "seed", [*range(8), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(8, 22))]
)
def test_a_wall_is_closed_only_if_no_unfrozen_path_crosses_it(seed):
    case = random_ring(seed)
    mesh = build_mesh(case)
    heat_mesh = HeatMesh(case, mesh).mesh
    paths, history = WaterPaths(heat_mesh), WallHistory(stages(case, heat_mesh)[0])
    leaks, called_closed, times = [], [], []

    def look(on_ground, _):
        snapshot = on_ground.fine
        history.enter(snapshot.stage)
        history.see(snapshot, snapshot)
        called_closed.append(not any(wall.open_at for wall in history.walls.values()))
        times.append(snapshot.time)
        leaks.append(paths.cross_the_wall(snapshot))

    summary = solve(case, mesh, each_step=look).summary
    assert not (np.array(called_closed) & leaks).any()
    # Nor is it called open for long after the water has stopped.
    stopped = np.inf if all(leaks) else times[leaks.index(False)]
    assert stopped > 0
    if 3 * stopped < 12 * DAY:  # before any thaw or digging
        assert times[called_closed.index(True)] < 3 * stopped
    if leaks[-1]:
        assert {"wall_open", "wall_reopened"} & {warning.code for warning in summary.warnings}


def random_tunnel(seed, mirror=1):
    """Pipes beside a lining that stands from the start, or is built or bored later."""
    rng = np.random.default_rng(seed)
    radius, x = rng.uniform(0.8, 1.4), rng.uniform(-0.5, 0.5)
    ring = {"center": [mirror * x, -4], "radius": radius, "thickness": rng.uniform(0.12, 0.25)}
    lining = {
        "name": "lining",
        "material": "concrete",
        "ring": ring,
        "allowable": {"pressure": "100 kPa"},
    }
    angles = rng.uniform(0, 2 * np.pi) + np.array([0, 0.4, 0.8])
    centres = np.add(on_circle(radius + rng.uniform(0.3, 0.7), angles), [x, -4]) * [mirror, 1]
    site = {
        "analysis.duration": "12 d",
        "analysis.step_scale": 3,
        "domain": {"x": [-8, 8], "y": [-10, 0]},
        "boundaries": {},
        "mesh.size": 0.25,
        "materials.concrete": CONCRETE,
        f"{SILT}.permeability": "1e-7 m/s",
        HEAVE: {"law": "constant", "xi": 0.05, "beta": rng.uniform(0.6, 1)},
        "pipes": [{"name": "row", "at": centres.tolist()} | BRINE],
        "probes": [{"name": "kerb", "at": [mirror * 2, 0]}],
        "structures": [lining],
    }
    if seed % 3:
        lining["install"] = f"{rng.uniform(3, 6):.2f} d"
    if seed % 3 == 2:
        bore = {"center": ring["center"], "radius": radius}
        site["regions"] = [{"name": "bore", "circle": bore, "excavate": "2 d"}]
    if seed % 2:
        site["pipes"][0]["temperature"] = [["0 d", -25], ["7.3 d", -25], ["7.3 d", 20]]
    return site


@pytest.mark.parametrize("seed", range(4))
def test_the_pressures_on_a_ring_balance_its_thrust(seed):
    """Round a closed ring the shear's changes cancel, which leaves mean thrust = mean pressure × radius."""
    case = column(random_tunnel(seed))
    ring, misses, loads = case.structures[0].ring, [], []

    def look(_, reading):
        stations = reading.profiles["structures", "lining"]
        if len(stations["x_m"]):
            thrust = np.average(stations["thrust_kN_per_m"], weights=stations["length_m"])
            misses.append(thrust - reading.figures["lining.pressure_mean_kPa"] * ring.radius)
            loads.append(np.abs(stations["pressure_kPa"]).mean() * ring.radius)

    solve(case, each_step=look)
    assert max(loads) > 10 and np.abs(misses).max() < 0.02 * max(loads)


@pytest.mark.parametrize("seed", range(4, 7))
def test_a_mirrored_case_gives_mirrored_figures(seed):
    case, image = (column(random_tunnel(seed, mirror)) for mirror in (1, -1))
    mesh = build_mesh(case)
    grid = Grid(mesh.grid.points * [-1, 1], mesh.grid.triangles[:, ::-1].copy(), False)
    curves = mesh.curves | {"left": mesh.curves["right"], "right": mesh.curves["left"]}
    given = solve(case, mesh).summary
    mirrored = solve(image, replace(mesh, grid=grid, curves=curves)).summary

    for name, peak in given.peaks.items():
        other = mirrored.peaks[name]
        found = (other.max, other.min)
        if name.endswith(("ux_mm", "shear_max_kN_per_m", "tilt")):
            found = (-other.min, -other.max)
        assert found == pytest.approx((peak.max, peak.min), abs=0.01 * abs(peak.extreme or 0)), name
    place, other = (each.peaks["lining.pressure_max_kPa"] for each in (given, mirrored))
    assert (-other.x_m, other.y_m) == pytest.approx((place.x_m, place.y_m))
    assert mirrored.pipes["row"].wall.closed_day == pytest.approx(
        given.pipes["row"].wall.closed_day, rel=0.01
    )
    assert [each.code for each in mirrored.warnings] == [each.code for each in given.warnings]


@pytest.mark.parametrize("seed", range(7, 10))
def test_output_every_moves_no_peak(seed):
    site = random_tunnel(seed)
    every = np.random.default_rng(seed).uniform(0.3, 2)
    seldom, often = (column(site | {"analysis.output_every": f"{days} d"}) for days in (12, every))
    mesh = build_mesh(seldom)
    peaks, outputs = solve(seldom, mesh).summary.peaks, solve(often, mesh)
    assert outputs.summary.peaks == peaks
    for name in (
        "frozen_area_m2",
        "top.heave_max_mm",
        "lining.pressure_max_kPa",
        "lining.tension_max_kPa",
    ):
        assert np.nanmax(outputs.steps[name]) <= peaks[name].max * (1 + 1e-9)

"""The usual complaints against freezing codes, on seeded random columns; and what a real site adds."""

from random import Random

import numpy as np
import pytest
from small_cases import QUICK, RING, SILT, codes, final

from fem_heave import InputError
from fem_heave.analysis.in_memory import solve
from fem_heave.analysis.march import conclude, march
from fem_heave.analysis.meshing import build_mesh
from fem_heave.analysis.observe import observe
from fem_heave.analysis.simulation import Simulation
from fem_heave.results.measure.recorder import Recorder
from fem_heave.units import DAY
from fem_heave.verification import exact
from fem_heave.verification.silt import THERMAL, column

HEAT = {"analysis.method": "thermal"}
# One pipe's share of an endless row, and the same row smeared.
ROW = HEAT | {
    "domain": {"x": [0, 0.4], "y": [-8, 0]},
    "mesh.size": 0.04,
    "analysis.step_scale": 1,
    "boundaries": {side: {"symmetry": True} for side in ("top", "left", "right")},
    "sections": [{"name": "midway", "from": [0.4, 0], "to": [0.4, -3]}],
}
PIPE = {"name": "row", "diameter": 0.1, "temperature": -25}


@pytest.mark.parametrize("seed", range(16))
def test_any_range_jump_and_step(seed):
    rng = Random(seed)
    span, point, warm = 10 ** (-2 + 3 * seed / 15), rng.choice([0, -1.5]), rng.uniform(1, 20)
    # From steps of minutes to steps of weeks.
    days = [0.2, 3, 60, 700][seed % 4]
    cold, hot = -rng.uniform(15, 40), rng.uniform(10, 40)
    jumps = [["0 d", cold], [f"{0.2 * days} d", cold], [f"{0.2 * days} d", hot]]
    depth = 1.5 * (1e-6 * days * DAY) ** 0.5
    case = column(
        {
            "analysis": {
                "method": "thermal",
                "duration": f"{days} d",
                "step_scale": rng.choice([1, 4]),
            },
            "domain": {"x": [0, depth / 8], "y": [-2 * depth, 0]},
            "mesh.size": depth / 25,
            "initial.temperature": warm,
            "boundaries.top.temperature": jumps,
            f"{SILT}.freezing_point": point,
            f"{SILT}.freezing_curve": {"model": "linear", "range": span},
        }
    )
    thawed = []

    def look(snapshot):
        assert (
            cold - 1e-3 <= snapshot.temperature.min()
            and snapshot.temperature.max() <= max(warm, hot) + 1e-3
        )
        grid = snapshot.stage.grid
        assert not snapshot.frozen_fraction[
            snapshot.temperature[grid.triangles] > point + 1e-9
        ].any()
        if snapshot.time > 0.21 * days * DAY:
            thawed.append(snapshot.frozen_fraction.mean(axis=1) @ grid.areas)

    simulation = Simulation(case, build_mesh(case))
    state = simulation.initial_state()
    recorder = Recorder(simulation.stages, observe(simulation, state))
    for _ in march(simulation, recorder, state):
        look(recorder.last.fine)
    summary = conclude(simulation, recorder, [])
    assert summary.balances.heat.error < 1e-4
    assert summary.peaks["frozen_area_m2"].max > 0
    # Once the ice has begun to go, every step takes more of it until none is left.
    waning = np.array(thawed[np.argmax(thawed) :])
    assert (np.diff(waning)[waning[:-1] > 0] < 0).all() and waning[-1] < 0.5 * waning[0]


@pytest.mark.parametrize(
    "more", [{}, {"film": "100 W/(m^2 K)"}, {"temperature": None, "heat_rate": "120 W/m"}]
)
def test_a_smeared_wall_matches_its_pipes(more):
    pipe = {key: value for key, value in (PIPE | more).items() if value}
    explicit, smeared = (
        solve(column(QUICK | ROW | {"pipes": [pipe | layout]})).summary
        for layout in ({"at": [[0, 0]]}, {"wall": {"from": [0, 0], "to": [0.4, 0], "spacing": 0.8}})
    )
    for figure in ("frozen_area_m2", "row.heat_rate_W_per_m"):
        assert smeared.final[figure] == pytest.approx(explicit.final[figure], rel=0.03)
    closed = [each.pipes["row"].wall.closed_day for each in (explicit, smeared)]
    assert closed[1] == pytest.approx(closed[0], rel=0.15)


def test_wall_thickness_and_mean_temperature():
    line = {"from": [0.25, 0], "to": [0.25, -3]}
    row = final(
        HEAT
        | {
            "mesh.size": 0.05,
            "sections": [{"name": "all", **line}, {"name": "cold", "isotherm": -10, **line}],
        }
    )
    depth = exact.plane_front(THERMAL, -25) * (20 * DAY) ** 0.5
    # The temperature is nearly straight across the frozen ground.
    assert (row["all.wall_thickness_m"], row["all.wall_temperature_C"]) == pytest.approx(
        (depth, -12.2), rel=0.03
    )
    assert (row["cold.wall_thickness_m"], row["cold.wall_temperature_C"]) == pytest.approx(
        (0.58 * depth, -17.4), rel=0.03
    )


def test_flow_keeps_a_wall_open_and_never_overshoots():
    site = (
        QUICK
        | ROW
        | {
            "domain": {"x": [0, 0.5], "y": [-3, 3]},
            "pipes": [PIPE | {"at": [[0, 0]]}],
            "sections": [],
            "mesh.size": 0.08,
        }
    )
    still, fast = (
        solve(column(site | {"boundaries.top": {"head": head}, "boundaries.bottom": {"head": 0}}))
        for head in (0, 2)
    )
    assert still.summary.pipes["row"].wall.closed_day < 20
    assert "wall_open" in codes(fast.summary)
    assert fast.summary.pipes["row"].wall.open_at == [(0.5, 0)]
    assert fast.last.temperature.min() >= -25 and fast.last.temperature.max() < 12.001
    assert fast.summary.balances.heat.error < 1e-3


def test_ground_that_starts_frozen_thaws_like_a_plane_front():
    swapped = exact.Thermal(2.4, 1.5, 2.1e6, 3.0e6, 140e6, warm=4.0)
    row = final(
        HEAT | {"initial.temperature": -4, "boundaries.top.temperature": 20, "mesh.size": 0.04}
    )
    assert 8 - 2 * row["frozen_area_m2"] == pytest.approx(
        exact.plane_front(swapped, -20) * (20 * DAY) ** 0.5, rel=0.02
    )


def test_a_table_gives_the_same_curve_as_its_formula():
    curves = [
        {"model": "power", "water_content": 0.4, "a": 0.1, "b": -0.5},
        {
            "model": "table",
            "points": [[-t, 1 - 0.25 / t**0.5] for t in np.geomspace(0.0625, 30, 25).tolist()],
        },
    ]
    power, table = (
        final(HEAT | {f"{SILT}.freezing_curve": curve})["frozen_area_m2"] for curve in curves
    )
    assert table == pytest.approx(power, rel=0.005) and power < 0.97 * final(HEAT)["frozen_area_m2"]


def test_an_initial_profile_and_the_heat_that_sizes_the_plant():
    pipe = {
        "name": "p",
        "at": [[0.25, -1]],
        "diameter": 0.05,
        "heat_rate": [["0 d", "0 W/m"], ["5 d", "80 W/m"], ["8 d", "80 W/m"], ["8 d", "off"]],
    }
    solved = solve(
        column(
            QUICK
            | HEAT
            | {
                "pipes": [pipe],
                "initial.temperature": [[0, 10], [-8, 18]],
                "probes": [{"name": "a", "at": [0, -2]}],
            }
        )
    )
    assert solved.steps["a.temperature_C"][0] == pytest.approx(12)
    assert {5, 8} <= set(solved.steps["time_d"])
    plant = solved.summary.pipes["p"]
    assert (plant.peak_heat_rate, plant.heat_drawn) == pytest.approx((80, 80 * 5.5 * DAY / 1e6))


def test_n_factors_scale_the_air_on_each_side_of_zero():
    air = {"temperature": [["0 d", -40], ["12 d", -40], ["17 d", 10]]}
    surface = {"temperature": [["0 d", -20], ["12 d", -20], ["16 d", 0], ["17 d", 15]]}
    factors = {"n_factors": {"freezing": 0.5, "thawing": 1.5}}
    probe = {"probes": [{"name": "deep", "at": [0.25, -0.3]}]}
    scaled, given = (
        final(HEAT | probe | {"boundaries.top": top}) for top in (air | factors, surface)
    )
    assert scaled == pytest.approx(given)


def test_a_stretch_has_its_own_n_factors_or_those_of_its_edge():
    stretch = {"part_of": "top", "x": [0, 0.2]}
    case = column(
        {
            "boundaries.top": {"temperature": -20, "n_factors": {"freezing": 0.5, "thawing": 1}},
            "boundaries.verge": stretch,
            "boundaries.road": stretch
            | {"x": [0.2, 0.3], "n_factors": {"freezing": 0.9, "thawing": 1}},
            "boundaries.slab": stretch | {"x": [0.3, 0.4], "temperature": -5},
        }
    )
    applied = {name: case.boundary(name).applied_temperature.levels for name in case.stretches}
    assert applied == {"verge": [-10], "road": [-18], "slab": [-5]}
    with pytest.raises(InputError, match=r"boundaries\.top.*n_factors needs the temperature"):
        column({"boundaries.top": {"n_factors": {"freezing": 0.5, "thawing": 1}}})


def test_a_forced_thaw_takes_nothing_off_the_heat_drawn():
    def pipes(schedule, days):
        site = {"analysis.method": "thermal", "analysis.duration": f"{days} d"}
        summary = solve(column(RING | site | {"pipes.ring.temperature": schedule})).summary
        return summary.pipes["ring"], summary.balances.heat.pipes_MJ

    frozen, _ = pipes(-25, 6)
    thawed, net = pipes([["0 d", -25], ["6 d", -25], ["6 d", 40]], 12)
    assert thawed.heat_drawn == pytest.approx(frozen.heat_drawn, rel=0.01)
    assert frozen.heat_supplied == 0
    assert thawed.heat_supplied - thawed.heat_drawn == pytest.approx(net)

"""The trends of Ohrai and others (2009), and the way from simulated heave tests back to their constants."""

import numpy as np
import pytest
from random_sites import outcome
from small_cases import CONCRETE, SILT, final

from fem_heave import fit_heave
from fem_heave.analysis.in_memory import solve
from fem_heave.verification.silt import CYLINDER, HEAVE, THERMAL, column

pytestmark = pytest.mark.slow


def beside_a_tunnel(modulus=15, gap=1.5, lining=30_000):
    tunnel = {
        "name": "tunnel",
        "material": "concrete",
        "ring": {"center": [gap + 1, 0], "radius": 1, "thickness": 0.15},
    }
    site = {
        "mesh.size": 0.1,
        "materials.concrete": CONCRETE | {"modulus": f"{lining} MPa"},
        "structures": [tunnel],
    }
    return final(CYLINDER | site | {f"{SILT}.unfrozen.modulus": f"{modulus} MPa"})


def test_stiffer_ground_raises_the_pressures_ever_more_slowly():
    rows = [beside_a_tunnel(modulus) for modulus in (10, 30, 50, 70)]
    rises = np.diff([row["heave_pressure_kPa"] for row in rows])
    assert (rises > 0).all() and (np.diff(rises) < 0).all()
    assert (np.diff([row["tunnel.pressure_max_kPa"] for row in rows]) > 0).all()


def test_the_pressure_falls_with_distance():
    assert (
        np.diff([beside_a_tunnel(gap=gap)["tunnel.pressure_max_kPa"] for gap in (1, 2, 4)]) < 0
    ).all()


def test_the_pressure_levels_off_as_the_structure_gets_stiffer():
    pressures = [
        beside_a_tunnel(lining=modulus)["tunnel.pressure_max_kPa"]
        for modulus in (300, 3e3, 3e4, 3e5, 3e6)
    ]
    assert (
        (np.diff(pressures) > 0).all()
        and pressures[-1] < 1.03 * pressures[-2]
        and pressures[0] < 0.7 * pressures[-1]
    )


def test_simulated_heave_tests_give_back_their_constants(tmp_path):
    law = {"law": "takashi", "xi0": 0.012, "sigma0": "2.5 kPa", "u0": "0.2 m/h", "xi_f": 0.02}
    lines = ["stress (kPa),rate (mm/h),xi"]
    for stress, rate in [(stress, rate) for stress in (100, 250, 900) for rate in (1, 3, 8)]:
        # A gradient of 200 K/m keeps the ice cold enough to lift the load. The second half of each test is read.
        hours, supplied = 20 / rate, 200 * THERMAL.unfrozen_conductivity
        drawn = (THERMAL.latent_heat + 1.5e7) * rate / 3.6e6 + supplied
        specimen = {
            "analysis": {
                "geometry": "axisymmetric",
                "duration": f"{hours} h",
                "intake_heat": False,
            },
            "domain": {"x": [0, 0.01], "y": [-0.03, 0]},
            "mesh.size": 0.0015,
            "initial": {"temperature": [[0, 0], [-0.03, 6]], "effective_stress": f"{stress} kPa"},
            "boundaries.top": {"heat_flux": f"{-drawn} W/m^2"},
            "boundaries.bottom": {"heat_flux": f"{supplied} W/m^2"},
            f"{SILT}.permeability": "1e-6 m/s",
            HEAVE: law,
        }
        steps = solve(column(specimen)).steps
        frozen, heave = (
            np.diff(np.interp([hours / 48, hours / 24], steps["time_d"], each))[0]
            for each in (1e3 * steps["frozen_area_m2"] / 0.01, steps["top.heave_mean_mm"])
        )
        lines.append(f"{stress},{2 * frozen / hours:.5f},{heave / frozen:.5f}")
    (tmp_path / "tests.csv").write_text("\n".join(lines))
    fitted = fit_heave(tmp_path / "tests.csv")
    assert [fitted[name] for name in ("xi0", "sigma0_kPa", "u0_m_per_h")] == pytest.approx(
        [0.012, 2.5, 0.2], rel=0.05
    )


@pytest.mark.parametrize("seed", [*range(6), 27, 55, 195, 198, 199, 274, 282, 2010, 2137])
def test_a_sample_of_random_sites(seed):
    end, why = outcome(seed, level=not 2000 <= seed < 3000)
    assert end != "FAILED", why


@pytest.mark.parametrize(("seed", "is_plain"), [(40316, False), (90236, True)])
def test_a_pressure_that_only_closes_cracks_is_no_collapse(seed, is_plain):
    end, why = outcome(seed, level=is_plain, plain=is_plain)
    assert end == "finished", why


def test_moves_that_undo_each_other_do_not_cost_the_water_its_balance():
    end, why = outcome(90154, level=True, plain=True)
    assert end == "finished", why


@pytest.mark.parametrize("seed", [7042, 7078, 7051])
def test_the_front_is_solved_round_trapped_meltwater_and_in_clay_that_it_sucks_dry(seed):
    end, why = outcome(seed, level=True)
    assert end == "finished", why

"""A loaded footing on weak soil, above the end of a frozen body."""

import pytest
from small_cases import CONCRETE, QUICK, SILT

from fem_heave.analysis.in_memory import solve
from fem_heave.analysis.meshing import build_mesh
from fem_heave.physics.ground import iteration
from fem_heave.verification.silt import HEAVE, column

SITE = QUICK | {
    "analysis.duration": "10 d",
    "analysis.output_every": "10 d",
    "analysis.step_scale": 1,
    "domain": {"x": [0, 10], "y": [-7, 0]},
    "initial": {"temperature": 8, "water_table": -3},
    "mesh": {"size": 0.45, "growth": 0.8},
    "materials.concrete": CONCRETE,
    f"{SILT}.unit_weight": "19 kN/m^3",
    f"{SILT}.k0": 0.5,
    f"{SILT}.permeability": "1e-5 m/s",
    f"{SILT}.unfrozen.cohesion": "2 kPa",
    f"{SILT}.unfrozen.friction_angle": 33,
    HEAVE: {"law": "constant", "xi": 0.12},
    "boundaries": {
        "left": {"symmetry": True},
        "building": {"part_of": "top", "x": [2, 3.2], "standing_pressure": "100 kPa"},
    },
    "structures": [
        {"name": "footing", "material": "concrete", "rectangle": {"x": [2, 3.2], "y": [-0.4, 0]}}
    ],
    "pipes": [
        {
            "name": "row",
            "wall": {"from": [0, -3], "to": [2.5, -3], "spacing": 0.6},
            "diameter": 0.1,
            "temperature": -25,
        }
    ],
    "probes": [],
}


@pytest.mark.slow
def test_a_footings_tilt_does_not_hang_on_when_the_iteration_stops(monkeypatch):
    case = column(SITE)
    mesh = build_mesh(case)
    usual = solve(case, mesh).summary.final["footing.tilt"]
    monkeypatch.setattr(iteration, "SETTLED_MOVEMENT", iteration.SETTLED_MOVEMENT / 10)
    settled = solve(case, mesh).summary.final["footing.tilt"]
    assert abs(settled) > 0.001
    assert usual == pytest.approx(settled, rel=0.05)

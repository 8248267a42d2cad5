"""How the band shares out what froze."""

import numpy as np
import pytest
from small_cases import QUICK

from fem_heave.analysis.meshing import build_mesh
from fem_heave.mesh.stage import stages
from fem_heave.physics.front import Front
from fem_heave.verification.silt import column

SIZE, ADVANCE = 0.1, 0.03


def test_the_tip_of_a_band_takes_no_freezing_from_beyond_it():
    """A level front has just reached the base, but for x < 1.5. The last row froze evenly."""
    layer = {"mesh.size": SIZE, "domain": {"x": [0, 4], "y": [-0.5, 0]}}
    case = column(QUICK | layer)
    (stage,) = stages(case, build_mesh(case))
    grid = stage.grid
    x, y = grid.points.T
    on_base = np.isclose(y, -0.5)
    front = Front(stage, hardened=1.0 - (on_base & (x < 1.5)), temperature=-10 * (y + 0.5))

    in_last_row = on_base[grid.triangles].any(axis=1)
    frozen_volume = in_last_row * grid.volumes * ADVANCE * 4 / grid.volumes[in_last_row].sum()
    advance = front.gather(frozen_volume)
    assert np.median(advance) == pytest.approx(ADVANCE, rel=0.1)
    assert advance.max() < 2 * ADVANCE  # the tip keeps what is within an element of it

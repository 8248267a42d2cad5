import numpy as np
import pytest

from fem_heave.fem.grid import Grid
from fem_heave.report.pictures.raster import DECADES, Raster, signed_scale


def test_a_linear_field_is_painted_the_right_way_up():
    points = np.array([[0.0, -2], [4, -2], [4, 0], [0, 0]])
    raster = Raster(Grid(points, np.array([[0, 1, 2], [0, 2, 3]])), np.array([[1.0, -2], [3, -1]]))
    values = raster.of_nodes(points @ [1, 10])
    assert raster.width == 2 * raster.height
    assert [values[0, 0], values[0, -1], values[-1, 0]] == pytest.approx(
        [1 - 10, 3 - 10, 1 - 20], abs=0.03
    )


@pytest.mark.parametrize("values", [[-5e3, 200], [150, 200], [-2, -1], [0, 0]])
def test_tension_and_compression_never_share_a_colour(values):
    scale = signed_scale(np.array(values), DECADES, neutral=False)
    red, _, blue = scale.colours[scale.bands(np.array([-1e9, -1e-3, 1e-3, 1e9]))].T
    assert (red > blue).tolist() == [True, True, False, False]

"""Pipes as drilled."""

import numpy as np
import pytest
from small_cases import RING, case_file

from fem_heave import InputError, load_case

DESIGN = np.array([[2.0, -4.0], [3.0, -4.0]])


def offsets(folder, text, **keys):
    (folder / "survey.csv").write_text(text, encoding="utf-8")
    group = {"name": "row", "at": DESIGN.tolist(), "diameter": 0.1, "temperature": -25}
    group["deviation"] = {"file": "survey.csv", **keys}
    return load_case(case_file(folder), RING | {"pipes": [group]}).pipes[0].centres - DESIGN


@pytest.mark.parametrize("depth", [10, 25, 40])
def test_a_hole_that_curves_evenly_follows_its_circle(tmp_path, depth):
    text = "Hole,MD (m),Inc (°),Azi (°)\nFP-01,0,0,\n,20,1,30\n,40,2,30\nFP-02,40,0,\n"
    radius = 40 / np.radians(2)
    drift = radius * (1 - np.cos(depth / radius))
    expected = [[drift / 2, drift * np.sqrt(0.75)], [0, 0]]
    np.testing.assert_allclose(offsets(tmp_path, text, depth=depth), expected, atol=1e-5)


def test_an_azimuth_that_passes_north_does_not_swing_through_south(tmp_path):
    text = "pipe,DEPTH (M),INCLINATION (DEG),AZIMUTH\n1,0,1,350\n1,20,1,10\n"
    north = 10 * np.sin(np.radians(1)) * np.cos(np.radians(10))
    assert offsets(tmp_path, text, depth=10)[0, 1] == pytest.approx(north, rel=1e-3)


def test_offsets_are_interpolated_from_the_collar_and_turned_to_the_case(tmp_path):
    text = (
        "pipe,depth (ft),North (mm),East (mm)\n1,200,300,0\n1,100,100,0\n2,100,0,200\n2,200,0,0\n"
    )
    np.testing.assert_allclose(offsets(tmp_path, text, depth="50 ft"), [[0, 0.05], [0.1, 0]])
    turned = offsets(tmp_path, text, depth="150 ft", north=90)
    np.testing.assert_allclose(turned, [[0.2, 0], [0, -0.1]], atol=1e-12)


def test_a_row_counter_is_not_the_number_of_the_pipe(tmp_path):
    read = offsets(tmp_path, "No.,Pipe #,dx (m),dy (m)\n1,2,0.1,0\n2,1,0,0")
    np.testing.assert_allclose(read, [[0, 0], [0.1, 0]])


@pytest.mark.parametrize(
    ("text", "keys", "says"),
    [
        ("pipe,MD,inc,azi\n1,0,1,0\n1,20,1,0", {}, "Give the depth"),
        ("pipe,MD,inc,azi\n1,0,1,0\n1,20,1,0", {"depth": 21}, "not at 21 m"),
        ("pipe,MD,inc,azi\n1,0,89.7,0\n1,20,89.6,0", {"depth": 9}, "design axis"),
        ("pipe,MD,inc,azi\n1,20,1,0\n1,20,2,0", {"depth": 9}, "line 3: cannot place pipe 1"),
        ("pipe,MD,inc,azi\nA1,20,1,0\nB2,20,2,0", {"depth": 9}, 'pipe "B2"'),
        ("pipe,dx (m),dy (m)\n1,0.1,0", {"depth": 9}, "depth: has no effect"),
        ("pipe,x,y\n1,2,-4", {"north": 9}, "north: has no effect"),
        ("pipe,East (m),North (m)\n1,2,-4", {}, "must have the columns"),
        ("pipe,MD,East (m),North (m)\n1,0,2,-4\n1,9,2,-4", {"depth": 9}, "4.472 m from its design"),
        ("pipe,MD,x,y\n1,0,0,0\n1,9,0.1,0", {"depth": 9}, "4.472 m from its design"),
    ],
)
def test_mistakes(tmp_path, text, keys, says):
    with pytest.raises(InputError, match=says):
        offsets(tmp_path, text, **keys)

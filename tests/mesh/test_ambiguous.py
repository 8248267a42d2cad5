"""Geometry that could only be solved as something other than what was meant."""

import numpy as np
import pytest
from small_cases import CONCRETE, gmsh_model, on_mesh

from fem_heave import InputError
from fem_heave.analysis.meshing import build_mesh
from fem_heave.mesh.checks.meshed import check_stages
from fem_heave.mesh.generated.generate import generate
from fem_heave.mesh.stage import stages
from fem_heave.verification.silt import column

SQUARE = [(0, -4), (4, -4), (4, 0), (0, 0)]
SLOPE = [(0, -4), (4, -4), (4, -1), (2, 0), (0, 0)]
STEP = [(0, -4), (4, -4), (4, -1), (2, -1), (2, 0), (0, 0)]
SLOPING_BASE = [(0, -4), (2, -4), (4, -3), (4, 0), (0, 0)]
NICHE = [(0, -4), (4, -4), (4, 0), (0, 0), (0, -1), (1, -2), (0, -3)]
COLD = {"temperature": -25}


def own_mesh(folder, corners, curves, boundaries):
    """Side n runs from corner n to the next, from 1. The line after the last side lies inside."""
    with gmsh_model() as gmsh:
        geo = gmsh.model.geo
        points = [geo.addPoint(x, y, 0, 0.8) for x, y in corners]
        sides = [geo.addLine(*ends) for ends in zip(points, points[1:] + points[:1], strict=True)]
        geo.addPlaneSurface([geo.addCurveLoop(sides)])
        inner = geo.addLine(geo.addPoint(2, -2, 0, 0.8), geo.addPoint(3, -2, 0, 0.8))
        geo.synchronize()
        gmsh.model.mesh.embed(1, [inner], 2, 1)
        gmsh.model.addPhysicalGroup(2, [1], name="silt")
        for name, lines in curves.items():
            gmsh.model.addPhysicalGroup(1, lines, name=name)
        gmsh.model.mesh.generate(2)
        gmsh.write(str(folder / "m.msh"))
    case = column(on_mesh(folder / "m.msh") | {"boundaries": boundaries})
    return {edge.name: edge for edge in stages(case, build_mesh(case))[0].edges}


@pytest.mark.parametrize(
    ("corners", "curves", "boundaries", "message"),
    [
        (SLOPE, {}, {"top": COLD}, 'not level with "top"'),
        (STEP, {}, {"left": COLD}, 'not level with "top"'),
        (SLOPING_BASE, {}, {"top": COLD}, 'not level with "bottom"'),
        (SQUARE, {"cold": [2, 3]}, {"cold": COLD}, "cold.support: is missing.*right side"),
        (SQUARE, {"sheet": [5]}, {"top": COLD, "sheet": {"water": "sealed"}}, "cannot stop water"),
        (SQUARE, {"a": [3], "b": [3]}, {"a": COLD, "b": {"temperature": 5}}, "disagree on heat"),
        (SQUARE, {"a": [3], "b": [3]}, {"a": COLD, "b": {"water": "sealed"}}, "disagree on water"),
        (
            SQUARE,
            {"a": [2], "b": [2]},
            {"a": COLD, "b": {"support": "free"}},
            "disagree on support",
        ),
    ],
)
def test_doubtful_edges_are_refused(tmp_path, corners, curves, boundaries, message):
    with pytest.raises(InputError, match=message):
        own_mesh(tmp_path, corners, curves, boundaries)


@pytest.mark.parametrize(
    ("corners", "curves", "boundaries", "name", "length", "support"),
    [
        (SLOPE, {"top": [3]}, {"top": COLD}, "top", 2 + 5**0.5, "free"),
        (SLOPE, {}, {"top": COLD, "other": COLD}, "other", 5**0.5, "free"),
        (NICHE, {}, {"top": COLD}, "other", 8**0.5, "free"),
        (SQUARE, {"cold": [1, 2]}, {"cold": COLD}, "cold", 8, "roller"),
        (SQUARE, {"cold": [2, 3]}, {"cold": COLD | {"support": "free"}}, "cold", 8, "free"),
        (SQUARE, {"a": [2], "b": [2]}, {"a": COLD, "b": {"support": "fixed"}}, "b", 4, "fixed"),
    ],
)
def test_clear_edges_are_taken(tmp_path, corners, curves, boundaries, name, length, support):
    edge = own_mesh(tmp_path, corners, curves, boundaries)[name]
    assert (edge.faces.lengths.sum(), edge.support) == (pytest.approx(length), support)


def site(overrides):
    """The stages of a coarse site, without the rough run that would refine it."""
    ground = {
        "domain": {"x": [0, 10], "y": [-10, 0]},
        "mesh.size": 1,
        "materials.concrete": CONCRETE,
    }
    case = column(ground | overrides)
    every = stages(case, generate(case, lambda coarse: np.zeros(len(coarse.grid.points))))
    check_stages(case, every)
    return every


def structure(name, **keys):
    return {"name": name, "material": "concrete", **keys}


def box(half, thickness=0.5):
    return {"x": [5 - half, 5 + half], "y": [-5 - half, -5 + half], "thickness": thickness}


def area(stage, number):
    return stage.grid.areas[stage.structure == number].sum()


STATION, SLAB = (
    structure("station", box=box(3)),
    structure("slab", rectangle={"x": [2, 8], "y": [-5.5, -5]}),
)
LININGS = [
    structure("first", box=box(3), install="2 d"),
    structure("second", box=box(2.5), install="9 d"),
]
WALL = {
    "diameter": 0.1,
    "temperature": -20,
    "wall": {"from": [2, -5], "to": [8, -5], "spacing": 0.8},
}
PATCH = {"material": "concrete", "circle": {"center": [5, -5], "radius": 1}}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"structures": [STATION, SLAB]}, 'slab: reaches into the inside of "station"'),
        ({"structures": [SLAB, STATION | {"install": "5 d"}]}, 'station: overlaps "slab"'),
        ({"structures": LININGS}, 'second: overlaps "first"'),
        (
            {"structures": [STATION], "boundaries": {"station.inside": {"head": -5}}},
            "no effect on a solid",
        ),
        (
            {"regions": [PATCH | {"name": "a"}, PATCH | {"name": "b"}]},
            "regions.a.material: has no effect",
        ),
        ({"pipes": [WALL | {"name": "a"}, WALL | {"name": "b"}]}, "would count twice"),
        ({"mesh.size": 50}, "more than half the domain"),
        ({"initial.temperature": [[0, 15], [10, 18]]}, "not its depth"),
    ],
)
def test_what_would_silently_vanish_is_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        site(overrides)


def test_a_slab_spans_a_box_that_is_installed():
    (stage,) = site({"structures": [STATION | {"install": "0 d"}, SLAB]})
    assert area(stage, 1) == pytest.approx(3)
    assert stage.grid.areas[stage.present].sum() == pytest.approx(100 - 25 + 2.5)


def test_a_second_lining_is_built_in_a_dug_space():
    dug = {"name": "dug", "rectangle": {"x": [2, 8], "y": [-8, -2]}, "excavate": "2 d"}
    _, between, last = site({"structures": LININGS, "regions": [dug]})
    assert between.grid.areas[between.present].sum() == pytest.approx(100 - 25)
    assert (area(between, 1), area(last, 0), area(last, 1)) == pytest.approx((0, 11, 9))

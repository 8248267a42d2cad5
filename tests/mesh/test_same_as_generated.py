"""A user's mesh gives what the same geometry gives when the case describes it."""

import numpy as np
import pytest
from small_cases import CONCRETE, SILT, codes, on_mesh

from fem_heave import InputError
from fem_heave.analysis.in_memory import solve
from fem_heave.analysis.meshing import build_mesh
from fem_heave.mesh.drawn_works import first_digging
from fem_heave.mesh.generated.generate import generate
from fem_heave.mesh.model import NONE
from fem_heave.mesh.stage import stages
from fem_heave.units import DAY
from fem_heave.verification.silt import column

SITE = {
    "analysis.method": "independent",
    "analysis.duration": "3 d",
    "analysis.output_every": "3 d",
    "analysis.step_scale": 4,
    "domain": {"x": [-8, 8], "y": [-10, 0]},
    "mesh": {"size": 1, "growth": 0.8},
    "boundaries": {},
    "initial": {"temperature": 12, "water_table": -2},
    f"{SILT}.unit_weight": "19 kN/m^3",
    f"{SILT}.k0": 0.5,
    "materials.concrete": CONCRETE | {"unit_weight": "24 kN/m^3"},
}
MIRROR = {"symmetry": True}
HALF = {"domain": {"x": [0, 8], "y": [-10, 0]}, "boundaries": {"left": MIRROR}}
QUARTER = {"domain": {"x": [0, 8], "y": [-5, 0]}, "boundaries": {"left": MIRROR, "bottom": MIRROR}}
ON_ROLLERS = {"domain": QUARTER["domain"]}
UPPER_MIRROR = {
    "domain": {"x": [0, 8], "y": [-10, -5]},
    "boundaries": {"left": MIRROR, "top": MIRROR},
    "initial": {"temperature": 12, "effective_stress": "150 kPa"},
}
ROUND = {"domain": {"x": [0, 8], "y": [-10, 0]}, "analysis.geometry": "axisymmetric"}
RING = {"ring": {"center": [0, -5], "radius": 2, "thickness": 0.4}}
BOX = {"box": {"x": [-2, 2], "y": [-7, -3], "thickness": 0.4}}
OPEN_BOX = {"box": {"x": [-2, 2], "y": [-5, 2], "thickness": 0.4}}
LATER = {"install": "1 d"}
SHAPES = ("ring", "box", "rectangle", "polygon", "circle")


def built(*entries):
    names = ("lining", "second")
    listed = zip(names, entries, strict=False)
    return {"structures": [{"name": name, "material": "concrete"} | each for name, each in listed]}


def bore(day, radius=1.6):
    circle = {"center": [0, -5], "radius": radius}
    return {"regions": [{"name": "bore", "circle": circle, "excavate": day}]}


def twins(folder, changes, own=None, curves=None, drawn=None):
    """A case with its generated mesh, and the case that reads that mesh from a file.

    `own` are changes to the second alone. `drawn` are changes for the mesh in the file alone.
    """

    def meshed(case):
        return generate(case, lambda coarse: np.zeros(len(coarse.grid.points)))

    described = column(SITE | changes)
    made = meshed(described)
    mesh = meshed(column(SITE | changes | drawn)) if drawn else made
    grid, groups = mesh.grid, []
    # As a user would, put a structure in a material only if that is there before it.
    is_later = np.array([*(each.install is not None for each in described.structures), True])
    ground = np.where(is_later[mesh.structure], mesh.ground, NONE)
    for marks, names in (
        (ground, list(described.materials)),
        (mesh.structure, [each.name for each in described.structures]),
        (mesh.dug_by, [each.name for each in described.regions]),
    ):
        groups += [(2, name, grid.triangles[marks == n]) for n, name in enumerate(names)]
    for name, side in (curves or {}).items():
        groups.append((1, name, grid.edges[mesh.curves[side]]))
    for name, edges in mesh.pipe_curves.items():
        groups.append((1, name, grid.edges[edges]))
    write_msh(folder / "site.msh", grid.points, [each for each in groups if len(each[2])])

    shapeless = {
        table: [{k: v for k, v in each.items() if k not in SHAPES} for each in changes[table]]
        for table in ("structures", "regions")
        if table in changes
    }
    imported = column(SITE | changes | on_mesh(folder / "site.msh") | shapeless | (own or {}))
    return (described, made), imported


def write_msh(path, points, groups):
    names = [f'{size} {tag} "{name}"' for tag, (size, name, _) in enumerate(groups, 1)]
    nodes = [f"{n} {x!r} {y!r} 0" for n, (x, y) in enumerate(points.tolist(), 1)]
    cells = [
        f"{size} 2 {tag} {tag} {' '.join(map(str, cell + 1))}"
        for tag, (size, _, members) in enumerate(groups, 1)
        for cell in members
    ]
    cells = [f"{n} {cell}" for n, cell in enumerate(cells, 1)]
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat"]
    for title, rows in (("PhysicalNames", names), ("Nodes", nodes), ("Elements", cells)):
        lines += [f"${title}", str(len(rows)), *rows, f"$End{title}"]
    path.write_text("\n".join(lines) + "\n")


def assert_same(generated, imported, renamed=None, apart_from=None):
    expected, found = solve(*generated).summary, solve(imported).summary
    renamed = renamed or {}
    for name, value in expected.final.items():
        place, _, figure = name.rpartition(".")
        other = found.final[f"{renamed[place]}.{figure}" if place in renamed else name]
        floor = 1e-6 if figure in ("tilt", "slope_max") else 2e-3
        if figure != apart_from:
            assert other == (None if value is None else pytest.approx(value, 0.002, floor)), name
    assert len(found.final) == len(expected.final) and codes(found) == codes(expected)
    return found


SLOPE = {"domain": {"x": [-8, 8], "y": [-10, 0], "surface": [[-3, 0], [3, -2]]}}
LOADED = {"boundaries.load": {"part_of": "top", "x": [-4, -1], "pressure": "50 kPa"}}
FOOTING = built({"rectangle": {"x": [-4, -1], "y": [-1, 0]}})
EMPTY = {"structures.lining.inside": "empty"}


@pytest.mark.parametrize(
    ("changes", "own"),
    [
        (built(RING | LATER), None),
        (HALF | built(BOX | LATER), None),
        (QUARTER | built(RING | LATER), None),
        (ROUND | built(OPEN_BOX | LATER), None),
        (ON_ROLLERS | built(BOX | LATER), None),
        (UPPER_MIRROR | built(RING | {"relaxation": 0.3}), None),
        (HALF | built(OPEN_BOX | LATER), EMPTY),
        (HALF | built(RING | LATER) | bore("2 d"), None),
        (HALF | built(RING | {"install": "2 d"}) | bore("1 d"), None),
        (HALF | built(RING | {"relaxation": 0.3}), None),
        (ROUND | built(BOX | {"relaxation": 0.3}), None),
        (FOOTING | LOADED, None),
        (SLOPE | LOADED | {"initial.water_table": -1}, None),
    ],
)
def test_every_figure_is_the_same(tmp_path, changes, own):
    curves = {"top": "top"} if "surface" in changes.get("domain", {}) else None
    # The middle of a box that stands out of the ground is not that of what the mesh holds of it.
    is_open = any(each.get("box") == OPEN_BOX["box"] for each in changes.get("structures", ()))
    assert_same(*twins(tmp_path, changes, own, curves), apart_from="diameter_x_mm" * is_open)


def test_edges_may_have_any_names(tmp_path):
    pushed = {"pressure": "50 kPa"}
    changes = HALF | built(RING | LATER)
    changes |= {
        "domain": HALF["domain"] | {"surface": [[3, 0], [6, -1]]},
        "boundaries": {"left": MIRROR, "top": pushed},
    }
    own = {"boundaries": {"middle": MIRROR, "street": pushed}}
    found = assert_same(
        *twins(tmp_path, changes, own, {"middle": "left", "street": "top"}), {"top": "street"}
    )
    assert found.mesh.symmetry_sides == ["left"] and not found.mesh.has_level_surface


def test_ground_in_a_lining_that_stands_is_left_out(tmp_path):
    (described, made), imported = twins(
        tmp_path, HALF | built(RING | {"relaxation": 0.3}), drawn=built(RING | LATER)
    )
    mesh = build_mesh(imported)
    assert mesh.grid.areas.sum() == pytest.approx(made.grid.areas.sum(), rel=1e-3)
    found, expected = solve(imported, mesh).summary, solve(described, made).summary
    for name in ("lining.total_thrust_max_kN_per_m", "lining.total_moment_max_kNm_per_m"):
        assert found.final[name] == pytest.approx(expected.final[name], rel=0.02)
    assert "is left out" in imported.notes[0]


def ground_left(case):
    """The area of soil at each stage."""
    return [each.grid.areas[each.soil].sum() for each in stages(case, build_mesh(case))]


def test_a_lining_is_the_first_digging(tmp_path):
    section = {"name": "wall", "from": [2, -5], "to": [5, -5], "allowable": {"creep": "5 mm"}}
    _, case = twins(tmp_path, HALF | built(BOX | LATER) | {"sections": [section]})
    assert first_digging(case, build_mesh(case)) == DAY
    _, case = twins(
        tmp_path,
        HALF | built(BOX | LATER) | {"sections": [section]},
        {"structures.lining.inside": "ground"},
    )
    with pytest.raises(InputError, match=r"allowable\.creep.*site\.msh"):
        build_mesh(case)


def test_ground_stays_where_the_case_says_so(tmp_path):
    _, case = twins(tmp_path, HALF | built(BOX | LATER), {"structures.lining.inside": "ground"})
    assert ground_left(case) == pytest.approx([80, 80 - 8 + 1.6 * 3.2])


def test_a_shaft_wall_is_dug_by_its_regions_and_a_solid_encloses_nothing(tmp_path):
    wall = built({"rectangle": {"x": [2, 2.5], "y": [-10, 0]}} | LATER)
    pit = {
        "regions": [{"name": "pit", "rectangle": {"x": [0, 2], "y": [-3, 0]}, "excavate": "2 d"}]
    }
    assert ground_left(twins(tmp_path, ROUND | wall | pit)[1]) == pytest.approx([80, 75, 69])
    assert ground_left(twins(tmp_path, ROUND | wall)[1]) == pytest.approx([80, 55])
    assert ground_left(twins(tmp_path, HALF | wall)[1]) == pytest.approx([80, 75])


ARCH = {"polygon": [[0, -3], [2, -3], [2, -6], [1.5, -6], [1.5, -3.5], [0, -3.5]]}
INVERT = {"rectangle": {"x": [0, 2], "y": [-6.5, -6]}}


@pytest.mark.parametrize(
    ("changes", "own", "drawn", "message"),
    [
        (HALF | built(OPEN_BOX | LATER), None, None, "lining.inside: is missing"),
        (HALF | built(BOX | LATER), None, built(BOX), "lining.install.*is a hole"),
        (HALF | built(ARCH | LATER, INVERT | LATER), None, None, "together enclose"),
        (FOOTING, EMPTY, None, "encloses nothing"),
        (FOOTING, {"structures.lining.relaxation": 0.2}, None, "no empty inside"),
    ],
)
def test_what_the_mesh_leaves_in_doubt_is_refused(tmp_path, changes, own, drawn, message):
    with pytest.raises(InputError, match=message) as refusal:
        build_mesh(twins(tmp_path, changes, own, drawn=drawn)[1])
    assert "site.msh" in str(refusal.value)


def test_a_later_lining_is_not_its_own_ground(tmp_path):
    twins(tmp_path, HALF | built(BOX | LATER))
    path = tmp_path / "site.msh"
    path.write_text(path.read_text().replace('"silt"', '"concrete"'))
    later = {"structures": [{"name": "lining", "material": "concrete"} | LATER]}
    with pytest.raises(InputError, match="would then stand from day 0"):
        build_mesh(column(SITE | on_mesh(path) | later))


def test_a_pier_does_not_take_the_name_of_the_surface(tmp_path):
    pier = built({"rectangle": {"x": [-1, 1], "y": [-3, 0]}})
    sunk = {"domain": {"x": [-8, 8], "y": [-10, 0], "surface": [[-8, -1], [8, -1]]}}
    with pytest.raises(InputError, match='not level with "top"'):
        build_mesh(twins(tmp_path, sunk | pier)[1])
    assert_same(*twins(tmp_path, sunk | pier | LOADED, curves={"top": "top"}))


def test_a_slope_needs_its_water_table(tmp_path):
    _, case = twins(tmp_path, SLOPE, {"initial.water_table": None}, {"top": "top"})
    with pytest.raises(InputError, match=r"water_table: is missing.*-2 is"):
        build_mesh(case)

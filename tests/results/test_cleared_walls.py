"""Whenever digging is cleared, a picture of the stored fields must agree.

Each seed draws a layout. The checks here share no code with the verdict: they flood the picture's
pixels, and search them for the path that crosses the least ice.
"""

import numpy as np
import pytest
from matplotlib.tri import LinearTriInterpolator, Triangulation
from scipy import ndimage
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist
from small_cases import CONCRETE, gmsh_model, on_mesh

import fem_heave
from fem_heave.verification.silt import column

KINDS = ("ring", "arch", "rows", "dead pipes", "later lining", "imported")
HALF_WIDTH, PIXEL, DIG_DAY, END_DAY = 3.2, 0.04, 12, 15
BRINE = {"diameter": 0.1, "temperature": -25}
# With these moves between pixels, a straight path comes out under 1.4 % too long.
MOVES = [(a, b) for a in range(4) for b in range(-3, 4) if np.gcd(a, b) == 1 and (a or b > 0)]


def random_site(seed, folder):
    """In plan, so that all of the face is below the water. Gives the case, the bore's radius,
    the required thickness and the usual spacing of the pipes."""
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    bore = rng.uniform(0.6, 0.9)
    radius, count = bore + rng.uniform(0.3, 0.6), rng.integers(11, 15)
    angles = 2 * np.pi * (np.arange(count) + rng.uniform(-0.15, 0.15, count)) / count
    centres = radius * np.column_stack([np.cos(angles), np.sin(angles)])
    if kind == "rows":
        centres = centres / np.abs(centres).max(axis=1, keepdims=True) * radius
    centres = np.roll(centres, rng.integers(count), axis=0).round(3)
    missing = rng.integers(0, 4) if kind in ("arch", "later lining", "imported") else 0
    centres = centres[missing:]
    parts = np.array_split(centres, 4) if kind == "rows" else [centres]
    if kind == "dead pipes":
        parts = np.split(centres, [rng.integers(1, 4)])
    groups = [{"name": f"group {n}", "at": at.tolist()} | BRINE for n, at in enumerate(parts)]
    if kind == "dead pipes":
        day = f"{rng.uniform(1, 11):.1f} d"
        groups[0]["temperature"] = [["0 d", -25], [day, -25], [day, "off"]]

    circle = {"center": [0, 0], "radius": bore}
    limits = {"thickness": round(rng.uniform(0.4, 1.0), 2)}
    region = {"name": "bore", "circle": circle, "excavate": f"{DIG_DAY} d", "allowable": limits}
    site = {
        "analysis": {"method": "thermal", "duration": f"{END_DAY} d", "output_every": "3 d"},
        "analysis.step_scale": 3,
        "domain": {"x": [-5, 5], "y": [-5, 5]},
        "boundaries": {},
        "mesh": {"size": 0.15, "heat_scale": 2},
        "pipes": groups,
        "regions": [region],
    }
    if kind == "later lining":
        lining = {"name": "lining", "material": "concrete", "install": "13 d"}
        site |= {"materials.concrete": CONCRETE}
        site["structures"] = [lining | {"ring": circle | {"thickness": 0.15}}]
    if kind == "imported":
        write_mesh(folder / "site.msh", centres, bore)
        del region["circle"], groups[0]["at"]
        site |= on_mesh(folder / "site.msh") | {"regions": [region | {"material": "silt"}]}
    spacing = np.median(np.hypot(*np.diff(centres, axis=0).T))
    return column(site), bore, limits["thickness"], spacing


def write_mesh(path, centres, bore):
    with gmsh_model() as gmsh:
        occ, model = gmsh.model.occ, gmsh.model
        holes = [(2, occ.addDisk(x, y, 0, 0.05, 0.05)) for x, y in centres]
        ground, _ = occ.cut([(2, occ.addRectangle(-5, -5, 0, 10, 10))], holes)
        _, (pieces, (inside,)) = occ.fragment(ground, [(2, occ.addDisk(0, 0, 0, bore, bore))])
        occ.synchronize()
        model.addPhysicalGroup(2, [tag for _, tag in set(pieces) - {inside}], name="silt")
        model.addPhysicalGroup(2, [inside[1]], name="bore")
        rims = [tag for _, tag in model.getEntities(1) if occ.getMass(1, tag) < 0.5]
        model.addPhysicalGroup(1, rims, name="group 0")

        def size(_dimension, _tag, x, y, _z, _size):
            distance = np.hypot(*(centres - [x, y]).T).min()
            return min(0.6 * distance, 0.15 + 0.4 * max(distance - 1, 0))

        model.mesh.setSizeCallback(size)
        gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
        gmsh.write(model.mesh.generate(2) or str(path))


def picture(fields, bore):
    """The frozen fraction of each pixel, which is 0 in the bore; and the bore's pixels."""
    x, y = np.meshgrid(*[np.arange(-HALF_WIDTH, HALF_WIDTH, PIXEL)] * 2)
    triangulation = Triangulation(*fields["points"].T, fields["triangles"])
    frozen = LinearTriInterpolator(triangulation, fields["frozen_fraction"])(x, y).filled(0)
    in_bore = np.hypot(x, y) < bore
    return np.where(in_bore, 0.0, frozen), in_bore


def is_flooded(frozen, in_bore):
    bodies, _ = ndimage.label(frozen < 0.5)
    return bool((bodies[in_bore] == bodies[0, 0]).any())


def least_ice(frozen, in_bore, spacing):
    """On the paths from the picture's corner to the unfrozen core: at the thinnest point, and as
    the least mean over a pipe spacing."""
    bodies, _ = ndimage.label(frozen < 0.5)
    core = bodies == bodies[in_bore][0]
    numbers = np.arange(frozen.size).reshape(frozen.shape)
    rows, columns = np.mgrid[3 : len(frozen) - 3, 3 : len(frozen) - 3].reshape(2, -1)
    starts, ends, costs = [], [], []
    for down, across in MOVES:
        along = [(rows + each * down, columns + each * across) for each in (1 / 6, 1 / 2, 5 / 6)]
        ice = np.mean([ndimage.map_coordinates(frozen, each, order=1) for each in along], axis=0)
        starts.append(numbers[rows, columns])
        ends.append(numbers[rows + down, columns + across])
        costs.append(1e-9 + ice * PIXEL * np.hypot(down, across))
    starts, ends, costs = (
        np.concatenate(each).ravel() for each in (starts + ends, ends + starts, costs + costs)
    )
    # A path ends where it meets the core: it may not run on inside it to another place.
    kept = ~core.ravel()[starts]
    graph = csr_array((costs[kept], (starts[kept], ends[kept])), shape=(frozen.size,) * 2)
    rim = core & ~ndimage.binary_erosion(core)
    ice = dijkstra(graph, indices=numbers[3, 3])[rim.ravel()]
    near = cdist(*[PIXEL * np.argwhere(rim)] * 2) < spacing / 2
    return ice.min(), (near @ ice / near.sum(axis=1)).min()


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(12, 72))]
)
def test_the_verdict_agrees_with_a_flood_fill_and_a_search_of_the_stored_fields(seed, tmp_path):
    case, bore, required, spacing = random_site(seed, tmp_path)
    results = fem_heave.run(case, tmp_path / "out", report=False)
    digging = results.summary["verdict"]["digging"]
    first, last = digging["openings"]["bore"]["needed_days"]
    days = results.summary["output_days"]
    pictures = [
        picture(results.fields(n), bore) for n, day in enumerate(days) if first <= day <= last
    ]
    if any(is_flooded(*each) for each in pictures):
        assert not digging["is_cleared"]
        assert "open" in digging["obstacles"] and (digging["may_dig_day"] or np.inf) > first
        return

    least, mean = np.min([least_ice(*each, spacing) for each in pictures], axis=0)
    if digging["is_cleared"]:
        assert least > 0.9 * required
    if least > 1.05 * required:
        assert digging["is_cleared"]
    if least > 0.5:
        assert digging["weakest"]["thickness_m"] == pytest.approx(mean, rel=0.1)

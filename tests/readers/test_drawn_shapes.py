"""Drawings of known pipes and outlines are turned, mirrored, scaled and nested, and read back."""

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.xclip import XClip
from small_cases import CONCRETE, RING, case_file

import fem_heave
from fem_heave.errors import InputError

RADIUS = 0.05


def load(folder, document, key, **more):
    """The case of a wide site, with one key taken from the layer "L"."""
    document.saveas(folder / "site.dxf")
    layer = {"file": "site.dxf", "layer": "L", **more}
    site = {
        "domain": {"x": [-60, 60], "y": [-60, 60]},
        "boundaries": {},
        "materials.concrete": CONCRETE,
        "pipes": [{"name": "row", "at": [[0, -59]], "diameter": 0.1, "temperature": -25}],
    }
    if key in ("polygon", "ring"):
        site["structures"] = [{"name": "wall", "material": "concrete", key: layer}]
    else:
        site[{"at": "pipes.row.at", "surface": "domain.surface"}[key]] = layer
    return fem_heave.load_case(case_file(folder), RING | site)


def new(units=6):
    document = ezdxf.new("R2010", units=units)
    return document, document.modelspace()


def on_circle(centre, radius, count):
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return centre + radius * np.column_stack([np.cos(angles), np.sin(angles)])


def draw_pipe(space, style, x, y):
    r = RADIUS
    match style:
        case "circle":
            space.add_circle((x, y), r)
        case "point":
            space.add_point((x, y))
        case "bulges":
            space.add_lwpolyline([(x - r, y, 1), (x + r, y, 1)], "xyb", close=True)
        case "clockwise bulges":
            quarter, rest = -np.tan(np.pi / 8), -np.tan(3 * np.pi / 8)
            space.add_polyline2d([(x, y + r, quarter), (x + r, y, rest)], "xyb", close=True)
        case "arcs":
            for start in (10, 130, 250):
                space.add_arc((x, y), r, start, start + 120)
        case "arcs with gaps":
            for start in (0, 180):
                space.add_arc((x, y), r, start, start + 170)
        case "polygon":
            space.add_lwpolyline(on_circle((x, y), r, 5).tolist(), close=True)
        case "lines":
            corners = on_circle((x, y), r, 6).tolist()
            for number in (3, 0, 5, 1, 4, 2):
                space.add_line(corners[number], corners[number - 1])
        case "ellipse":
            space.add_ellipse((x, y), (r, 0), 1.0)
        case "hatch":
            space.add_hatch().paths.add_polyline_path([(x - r, y, 1), (x + r, y, 1)])
        case "casing and cross":
            space.add_circle((x, y), r), space.add_circle((x, y), 0.8 * r)
            space.add_line((x - 2 * r, y), (x + 2 * r, y))
            space.add_line((x, y - 2 * r), (x, y + 2 * r))


STYLES = (
    *("circle", "point", "bulges", "clockwise bulges", "arcs", "arcs with gaps"),
    *("polygon", "lines", "ellipse", "hatch", "casing and cross"),
)


def nested(rng, draw):
    """A drawing with `draw`'s block up to three deep, and the map from that block to metres."""
    code, metres = [(6, 1), (4, 1e-3), (2, 0.3048), (21, 1200 / 3937)][rng.integers(4)]
    document, space = new(code)
    inner = document.blocks.new("0")
    draw(inner)
    matrix, shift, depth = np.eye(2), np.zeros(2), rng.integers(1, 4)
    for level in range(1, depth + 1):
        is_top = level == depth
        outer = space if is_top else document.blocks.new(str(level))
        size = 1 / metres if is_top else 1
        scale = size * rng.uniform(0.85, 1.2, rng.integers(1, 3)) * rng.choice([-1, 1], 2)
        angle, base, place = (
            rng.uniform(0, 360),
            rng.uniform(-1, 1, 2),
            rng.uniform(-3, 3, 2) * size,
        )
        # CAD programs also mirror by turning the plane over, which reverses x.
        flip = rng.choice([1, -1])
        inner.block.dxf.base_point = base.tolist()
        placing = {"xscale": scale[0], "yscale": scale[1], "rotation": angle}
        placing |= {"extrusion": (0, 0, flip), "layer": "L" if is_top else "0"}
        reference = outer.add_blockref(inner.name, place.tolist(), placing)
        reference.dxf.unprotected_set("zscale", rng.choice([0.0, 1.0]))
        cosine, sine = np.cos(np.radians(angle)), np.sin(np.radians(angle))
        step = np.diag(scale) @ [[cosine, sine], [-sine, cosine]] * [flip, 1]
        matrix, shift, inner = matrix @ step, (shift - base) @ step + place * [flip, 1], outer
    return document, lambda points: metres * (points @ matrix + shift)


@pytest.mark.parametrize("seed", range(40))
def test_pipes_are_read_back(tmp_path, seed):
    rng = np.random.default_rng(seed)
    centres = on_circle((0, 0), 3, 14)

    def draw(block):
        for centre in centres:
            draw_pipe(block, rng.choice(STYLES), *centre)
        block.add_lwpolyline([(-3, 0, 1), (3, 0, 1)], "xyb", close=True)
        block.add_circle((1, 1), RADIUS, {"invisible": 1})

    document, to_metres = nested(rng, draw)
    read = load(tmp_path, document, "at").pipes[0].centres
    assert len(read) == len(centres)
    assert (
        shapely.multipoints(read).hausdorff_distance(shapely.multipoints(to_metres(centres))) < 1e-4
    )


@pytest.mark.parametrize("seed", range(30))
def test_outlines_are_read_back_to_2_mm(tmp_path, seed):
    rng = np.random.default_rng(seed)
    r = rng.choice([1.5, 18])
    angles = np.linspace(0, np.pi, 2000)
    arch = np.vstack([r * np.column_stack([np.cos(angles), np.sin(angles)]), [(-r, -2), (r, -2)]])

    def draw(block):
        if seed % 3 == 0:
            block.add_lwpolyline(
                [(-r, 0, -1), (r, 0, 0), (r, -2, 0), (-r, -2, 0)], "xyb", close=True
            )
            return
        block.add_line((r, -2), (-r, -2)), block.add_line((r, -2), (r, 0))
        block.add_polyline3d([(-r, -2), (-r, 0)])
        if seed % 3 == 1:
            block.add_arc((0, 0), r, 0, 180)
        else:
            block.add_ellipse((0, 0), (r, 0), 1.0, 0, np.pi)

    document, to_metres = nested(rng, draw)
    read = shapely.LinearRing(load(tmp_path, document, "polygon").structures[0].polygon)
    assert read.hausdorff_distance(shapely.LinearRing(to_metres(arch))) < 0.002


def row_of_pipes(document, count=6):
    block = document.blocks.new("row")
    for x in range(count):
        block.add_circle((x, 0), RADIUS, {"layer": "L"})
    return block


@pytest.mark.parametrize(("is_inverted", "kept"), [(False, [0, 1, 2]), (True, [3, 4, 5])])
def test_a_clip_hides_pipes_in_a_turned_block_and_says_so(tmp_path, is_inverted, kept):
    document, space = new()
    row_of_pipes(document)
    clip = XClip(space.add_blockref("row", (0, 0), {"rotation": 90}))
    clip.set_block_clipping_path([(-1, -1), (2.5, 1)])
    if is_inverted:
        clip.invert_clipping_path([(-9, -9), (9, 9)], ignore_acad_compatibility=True)
    case = load(tmp_path, document, "at")
    assert case.pipes[0].centres.tolist() == [[0, y] for y in kept]
    assert case.notes == ['site.dxf: layer "L": left out 3 × clipped CIRCLE']


def test_a_block_on_a_frozen_layer_is_hidden_but_a_named_layer_is_read_though_it_is_off(tmp_path):
    document, space = new()
    row_of_pipes(document, 2)
    document.layers.add("Old").freeze(), document.layers.add("L").off()
    space.add_blockref("row", (0, 0)), space.add_blockref("row", (0, 5), {"layer": "Old"})
    space.add_text("P1", dxfattribs={"layer": "L"})
    case = load(tmp_path, document, "at")
    assert case.pipes[0].centres.tolist() == [[0, 0], [1, 0]]
    assert case.notes == ['site.dxf: layer "L": left out 2 × invisible CIRCLE, 1 × TEXT']


def test_setting_out_is_no_pipe_and_a_doubtful_mark_is_refused(tmp_path):
    document, space = new()
    for centre in on_circle((0, 0), 0.55, 8):
        space.add_circle(centre.tolist(), RADIUS, {"layer": "L"})
    space.add_circle((0, 0), 0.55, {"layer": "L"}), space.add_point((0, 0), {"layer": "L"})
    assert len(load(tmp_path, document, "at").pipes[0].centres) == 8
    space.add_arc((3, 0), RADIUS, 0, 60, dxfattribs={"layer": "L"})
    with pytest.raises(InputError, match=r"the mark at \[3.*may not be one"):
        load(tmp_path, document, "at")


@pytest.mark.parametrize(
    "extra",
    [
        lambda block: block.add_lwpolyline(
            [(0.1, 0.1), (0.3, 0.1), (0.3, 0.2), (0.1, 0.2)], close=True
        ),
        lambda block: block.add_lwpolyline([(0.2, 0), (0.32, 0.02), (0.32, -0.02)], close=True),
        lambda block: block.add_line((0.4, 0.4), (0.4, 0.4)),
        lambda block: block.add_circle((0.015, 0), 0.02),
        lambda block: block.add_hatch().paths.add_polyline_path(
            [(0, 0), (RADIUS, 0, 0.414), (0, RADIUS)]
        ),
    ],
    ids=["label box", "arrowhead", "zero-length line", "inner tube", "quarter fill"],
)
def test_a_library_symbol_on_its_own_layer_is_one_pipe_whatever_adorns_it(tmp_path, extra):
    document, space = new()
    block = document.blocks.new("symbol")
    block.add_circle((0, 0), RADIUS), extra(block)
    for entity in block:
        entity.dxf.layer = "Symbols"
    (
        space.add_circle((0, 0), RADIUS, {"layer": "L"}),
        space.add_blockref("symbol", (1, 0), {"layer": "L"}),
    )
    assert load(tmp_path, document, "at").pipes[0].centres.tolist() == [[0, 0], [1, 0]]


def test_a_half_circle_has_the_centre_of_the_whole_and_a_balloon_is_refused(tmp_path):
    document, space = new()
    space.add_lwpolyline(
        [(1, -RADIUS, 1), (1, RADIUS, 0)], "xyb", close=True, dxfattribs={"layer": "L"}
    )
    assert load(tmp_path, document, "at").pipes[0].centres.tolist() == [[1, 0]]
    space.add_circle((1.3, 0.4), 0.12, {"layer": "L"})
    with pytest.raises(InputError, match=r"the mark at \[1.3, 0.4\]"):
        load(tmp_path, document, "at")


def test_a_row_with_surveyed_levels_is_not_taken_for_a_vertical_section(tmp_path):
    document, space = new()
    for x, z in enumerate((-0.5, -0.52, -0.49)):
        space.add_point((x, -5, z), {"layer": "L"})
    with pytest.raises(InputError, match="Add plane"):
        load(tmp_path, document, "at")
    assert load(tmp_path, document, "at", plane="plan").pipes[0].centres[:, 1].tolist() == [-5] * 3


def test_an_outline_in_metres_under_a_default_of_inches_is_refused(tmp_path):
    document, space = new(1)
    space.add_circle((0, 0), 20, {"layer": "L"})
    with pytest.raises(InputError, match="probably a default"):
        load(tmp_path, document, "polygon")


BANK = [(-60, 0), (0, 0), (6, 3), (60, 3)]


@pytest.mark.parametrize(("code", "factor"), [(4, 1), (1, 1), (6, 1000)])
def test_a_default_unit_is_refused(tmp_path, code, factor):
    document, space = new(code)
    space.add_lwpolyline((factor * np.array(BANK)).tolist(), dxfattribs={"layer": "L"})
    with pytest.raises(InputError, match=r"domain\.surface: .*unit is probably a default"):
        load(tmp_path, document, "surface")
    unit = "m" if factor == 1 else "mm"
    assert list(load(tmp_path, document, "surface", unit=unit).domain.surface.points) == BANK


@pytest.mark.parametrize("along", [(1, 0), (0, 1), (0.6, -0.8)])
def test_a_section_in_a_vertical_plane_is_read_in_it_with_its_level_lines(tmp_path, along):
    document, space = new()
    bank = [(*np.multiply(x, along), z) for x, z in BANK]
    space.add_polyline3d(bank, dxfattribs={"layer": "L"})
    space.add_line((*bank[0][:2], -5), (*bank[-1][:2], -5), {"layer": "Clay"})
    read = load(tmp_path, document, "surface").domain.surface.points
    np.testing.assert_allclose(read, BANK, atol=1e-8)
    assert load(tmp_path, document, "surface", layer="Clay").domain.surface.at(0) == -5

    space.add_circle((0, 0), 80, {"layer": "Frame"})
    with pytest.raises(InputError, match='Add plane = "vertical"'):
        load(tmp_path, document, "surface", layer="Clay")
    case = load(tmp_path, document, "surface", layer="Clay", plane="vertical")
    assert case.domain.surface.at(0) == -5


def test_stray_levels_do_not_stand_a_plan_upright(tmp_path):
    document, space = new()
    space.add_line((-60, 0, 0), (60, 2, 7), {"layer": "L"})
    assert load(tmp_path, document, "surface").domain.surface.points == ((-60, 0), (60, 2))


def test_a_polyline_that_is_fitted_with_a_spline_is_read_without_its_frame(tmp_path):
    document, space = new()
    line = space.add_polyline2d([], dxfattribs={"layer": "L", "flags": 4})
    line.append_vertices([(-60, 0), (0, 9), (60, 3)], {"flags": 16})
    line.append_vertices(BANK, {"flags": 8})
    assert list(load(tmp_path, document, "surface").domain.surface.points) == BANK


def test_a_ring_of_arcs_and_bulges(tmp_path):
    document, space = new()
    space.add_lwpolyline([(-1, 2, 1), (5, 2, 1)], "xyb", close=True, dxfattribs={"layer": "L"})
    for start in (0, 180):
        space.add_arc((2, 2), 2.7, start, start + 180, dxfattribs={"layer": "L"})
    ring = load(tmp_path, document, "ring").structures[0].ring
    assert (ring.center, ring.radius, ring.thickness) == ((2, 2), 3, 0.3)


@pytest.mark.parametrize("name", ["凍結管", "ﾊﾟｲﾌﾟ", "地表面"])
def test_a_japanese_layer_in_a_drawing_that_states_no_code_page(tmp_path, name):
    entities = f"0\nSECTION\n2\nENTITIES\n0\nPOINT\n8\n{name}\n10\n1\n20\n2\n0\nENDSEC\n0\nEOF\n"
    (tmp_path / "jw.dxf").write_bytes(entities.encode("cp932"))
    case = load(tmp_path, new()[0], "at", file="jw.dxf", layer=name, unit="m")
    assert case.pipes[0].centres.tolist() == [[1, 2]]


def test_a_drawing_that_is_cut_short_or_holds_itself_is_refused(tmp_path):
    document, space = new()
    block = row_of_pipes(document)
    space.add_blockref("row", (0, 0))
    document.saveas(tmp_path / "short.dxf")
    content = (tmp_path / "short.dxf").read_bytes()
    (tmp_path / "short.dxf").write_bytes(content[: content.rindex(b"CIRCLE")])
    with pytest.raises(InputError, match="cut short"):
        load(tmp_path, document, "at", file="short.dxf")
    block.add_blockref("row", (0, 1))
    with pytest.raises(InputError, match="nested over"):
        load(tmp_path, document, "at")


def test_a_layer_whose_name_was_lost_is_not_taken_for_any_japanese_name(tmp_path):
    entities = "0\nSECTION\n2\nENTITIES\n0\nPOINT\n8\n???\n10\n1\n20\n2\n0\nENDSEC\n0\nEOF\n"
    (tmp_path / "lost.dxf").write_text(entities, encoding="ascii")
    with pytest.raises(InputError, match="has nothing on layer"):
        load(tmp_path, new()[0], "at", file="lost.dxf", layer="凍結管", unit="m")

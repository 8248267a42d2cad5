"""Shapes from DXF drawings, as CAD programs write them."""

import ezdxf
import numpy as np
import pytest
from small_cases import CONCRETE, RING, case_file, solve

import fem_heave
from fem_heave.errors import InputError

SURFACE = [[0, 0], [5.3, 0], [8.1, -0.7], [12, -0.7]]
BASE = [[0, -6.2], [12, -7.1]]
FOOTING = [[3.1, -1.3], [4.4, -1.3], [4.4, -0.4], [3.1, -0.6]]
PIPES = [[0.4, -4.1], [1.1, -4.1], [1.7, -3.9]]
UNITS = {"m": (6, 1), "mm": (4, 1000), "ft": (2, 1 / 0.3048), None: (0, 1000)}


def site(surface=SURFACE, base=BASE, footing=FOOTING, pipes=PIPES):
    return RING | {
        "analysis.duration": "2 d",
        "mesh.size": 0.4,
        "domain": {"x": [0, 12], "y": [-10, 0], "surface": surface},
        "layers": [{"material": "silt", "bottom": base}, {"material": "silt"}],
        "materials.concrete": CONCRETE,
        "structures": [{"name": "footing", "material": "concrete", "polygon": footing}],
        "pipes": [{"name": "row", "at": pipes, "diameter": 0.1, "temperature": -25}],
    }


def layer(name, **more):
    return {"file": "site.dxf", "layer": name, **more}


def draw(folder, unit="mm", more=None, version="R2010", form="asc", encoding=None):
    document = ezdxf.new(version)
    document.header["$INSUNITS"], scale = UNITS[unit]
    document.encoding = encoding or document.encoding
    space = document.modelspace()
    for name, points in (("GL", SURFACE), ("Base", BASE[::-1]), ("Footing", FOOTING)):
        corners = (scale * np.array(points)).tolist()
        space.add_polyline2d(corners, close=name == "Footing", dxfattribs={"layer": name})
    for centre in scale * np.array(PIPES):
        space.add_circle(centre.tolist(), 0.05 * scale, dxfattribs={"layer": "Pipes"})
        space.add_text("P", dxfattribs={"layer": "Pipes"})
    if more:
        more(document, space)
    document.saveas(folder / "site.dxf", fmt=form)


def loaded(folder, **shapes):
    case_file(folder)
    return fem_heave.load_case(folder / "case.toml", site(**shapes))


DRAWN = {
    "surface": layer("gl"),
    "base": layer("Base"),
    "footing": layer("Footing"),
    "pipes": layer("Pipes"),
}


def test_a_drawing_gives_the_result_of_the_typed_outlines_in_any_unit(tmp_path):
    typed = solve(loaded(tmp_path)).summary.final
    for unit in ("mm", "m", "ft"):
        draw(tmp_path, unit)
        np.testing.assert_equal(solve(loaded(tmp_path, **DRAWN)).summary.final, typed)


def test_the_results_keep_the_drawing(tmp_path):
    draw(tmp_path)
    fem_heave.run(loaded(tmp_path, **DRAWN), tmp_path / "out", report=False)
    (tmp_path / "site.dxf").unlink()
    assert fem_heave.load_case(tmp_path / "out/case.toml").pipes[0].centres.tolist() == PIPES


def corners(folder, name, **more):
    return np.array(loaded(folder, footing=layer(name, **more)).structures[0].polygon)


def test_binary_and_old_japanese_drawings(tmp_path):
    draw(tmp_path, form="bin")
    assert corners(tmp_path, "Footing").tolist() == FOOTING

    def japanese(_, space):
        space.add_polyline2d(FOOTING, close=True, dxfattribs={"layer": "基礎"})

    draw(tmp_path, more=japanese, version="R12", encoding="cp932")
    assert corners(tmp_path, "基礎", unit="m").tolist() == FOOTING


def test_loose_lines_and_arcs_are_joined_in_any_order_and_once(tmp_path):
    def arch(_, space):
        own = {"layer": "Arch"}
        space.add_line((3000, -3000), (5000, -3000), own)
        space.add_line((3000, -2000.2), (3000, -3000), own)
        space.add_line((5000, -3000), (3000, -3000), own)
        space.add_line((5000, -2000), (5000, -3000), own)
        # Mirrored, as CAD programs do it: by turning its plane over.
        space.add_arc((-4000, -2000), 1000, 0, 180, dxfattribs=own | {"extrusion": (0, 0, -1)})
        space.add_hatch(dxfattribs=own)

    draw(tmp_path, more=arch)
    x, y = corners(tmp_path, "Arch").T
    area = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
    assert area == pytest.approx(2 + np.pi / 2, rel=0.002)
    assert (x.min(), x.max(), y.max()) == pytest.approx((3, 5, -1), abs=0.002)


def test_pipes_as_blocks_with_centre_lines_on_a_survey_grid(tmp_path):
    def symbols(document, space):
        block = document.blocks.new("pipe")
        block.add_circle((0, 0), 50), block.add_circle((0, 0), 45)
        block.add_line((-80, 0), (80, 0))
        for centre in 1000 * (np.array(PIPES) + np.array([512345, 20])):
            space.add_blockref("pipe", centre.tolist(), {"layer": "Symbols"})

    draw(tmp_path, more=symbols)
    case = loaded(tmp_path, pipes=layer("Symbols", origin=[512345, 20]))
    assert case.pipes[0].centres.tolist() == PIPES


def test_pipes_keep_their_order_and_a_pitch_circle_is_none_of_them(tmp_path):
    def mixed(_, space):
        space.add_point((400, -4100), {"layer": "Mixed"})
        space.add_circle((1100, -4100), 50, {"layer": "Mixed"})
        space.add_point((1700, -3900), {"layer": "Mixed"})
        space.add_circle((1000, -5000), 1000, {"layer": "Pipes"})

    draw(tmp_path, more=mixed)
    assert loaded(tmp_path, pipes=layer("Mixed")).pipes[0].centres.tolist() == PIPES
    case = loaded(tmp_path, pipes=layer("Pipes"))
    assert case.pipes[0].centres.tolist() == PIPES
    assert "too large for a pipe, the first of radius 1 m about [1, -5] m" in case.notes[-1]


def test_two_circles_are_a_ring(tmp_path):
    def lining(_, space):
        for radius in (700, 900):
            space.add_circle((5000, -4000), radius, {"layer": "Lining"})

    draw(tmp_path, more=lining)
    tunnel = {"name": "tunnel", "material": "concrete", "ring": layer("Lining")}
    ring = fem_heave.load_case(case_file(tmp_path), site() | {"structures": [tunnel]}).structures[0]
    assert (ring.ring.center, ring.ring.radius, ring.ring.thickness) == ((5, -4), 0.9, 0.2)
    with pytest.raises(InputError, match="has 2 outlines"):
        corners(tmp_path, "Lining")


def test_a_unit_is_needed_and_one_that_overrules_the_drawing_is_told(tmp_path):
    draw(tmp_path, None)
    with pytest.raises(InputError, match=r'footing\.polygon: .*states no unit\. Add unit = "mm"'):
        corners(tmp_path, "Footing")
    draw(tmp_path, "m", lambda document, _: document.header.__setitem__("$INSUNITS", 4))
    case = loaded(tmp_path, footing=layer("Footing", unit="m"))
    assert case.notes == ["site.dxf: states its unit as mm, but is read in m"]


@pytest.mark.parametrize("line_end", [b"\r", b"  \r\n"])
def test_padded_lines_and_bare_returns(tmp_path, line_end):
    draw(tmp_path)
    clean, path = corners(tmp_path, "Footing"), tmp_path / "site.dxf"
    path.write_bytes(line_end.join([*path.read_bytes().splitlines(), b""]))
    assert np.array_equal(corners(tmp_path, "Footing"), clean)


def test_an_empty_drawing_is_not_asked_for_its_unit(tmp_path):
    (tmp_path / "site.dxf").touch()
    with pytest.raises(InputError, match="cannot be read as a DXF drawing"):
        corners(tmp_path, "Footing")


@pytest.mark.parametrize(
    ("shapes", "message"),
    [
        ({"footing": layer("GL")}, r'layer "GL": the outline is open.*\[0, 0\] m and \[12, -0.7\]'),
        ({"footing": layer("Fooing")}, r'nothing on layer "Fooing".*Footing'),
        ({"pipes": layer("GL")}, "has no pipes"),
        ({"surface": layer("Pipes")}, "has no line"),
        ({"surface": layer("Footing")}, "has no line"),
        ({"surface": layer("GL", unit="kPa")}, r"domain\.surface"),
        ({"surface": {"file": "site.dxf"}}, r"domain\.surface\.layer: is missing"),
        ({"surface": layer("GL", file="none.dxf")}, r"none\.dxf"),
        (
            {"surface": layer("GL", file="case.toml")},
            "cannot be read as a DXF|nothing in model space",
        ),
        ({"surface": layer("GL", file="site.dwg")}, "Save it as DXF"),
    ],
)
def test_mistakes_say_where_and_what_to_do(tmp_path, shapes, message):
    draw(tmp_path)
    (tmp_path / "site.dwg").write_bytes(b"AC1032\0\0\0")
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, **shapes)

import copy
import math
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_cases import CASES, RING, SILT

from fem_heave import InputError, load_case
from fem_heave.analysis.march import advise
from fem_heave.analysis.meshing import build_mesh
from fem_heave.case import build_case
from fem_heave.case.overrides import parse_override
from fem_heave.units import DAY
from fem_heave.verification.silt import column

TUNNEL = (CASES / "tunnel.toml").read_text(encoding="utf-8")
EXAMPLES = {
    path.name: tomllib.loads(path.read_text(encoding="utf-8"))
    for path in sorted(CASES.glob("*.toml"))
}
EXAMPLES = {name: tables for name, tables in EXAMPLES.items() if "study" not in tables}


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_loads(name):
    assert load_case(CASES / name).title


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp932"])
def test_encodings_and_line_ends_give_the_same_case(tmp_path, encoding):
    text = TUNNEL.replace("Frozen ring", "凍結リング").replace(
        "temperature = 18", 'temperature = "18 ℃"'
    )
    (tmp_path / "case.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load_case(tmp_path / "case.toml").tables == tomllib.loads(text)


def test_choices_may_be_spelt_as_prose():
    assert column({"analysis.geometry": "Plane stress"}).analysis.geometry == "plane_stress"


@pytest.mark.parametrize(
    ("overrides", "says"),
    [
        (
            {f"{SILT}.unfrozen.modulus": 9.8},
            'materials.silt.unfrozen.modulus: 9.8 has no unit. Write it as "9.8 MPa"',
        ),
        (
            {f"{SILT}.permiability": "1 m/s"},
            'permiability: is not a known key. Did you mean "permeability"',
        ),
        ({f"{SILT}.heave.law": "takasi"}, 'Did you mean "takashi"'),
        ({f"{SILT}.heave.c0": None}, "materials.silt.heave.c0: is missing"),
        ({f"{SILT}.frozen.poisson": 0.5}, "frozen.poisson: 0.5 is out of range"),
        ({f"{SILT}.unfrozen.friction_angle": 30}, "no effect without cohesion"),
        ({f"{SILT}.heave.xi_secondary": 0.01}, "Add a freezing_curve"),
        ({"layers.1.material": "slit"}, 'layers.1.material: there is no material "slit"'),
        ({"layers.1.bottom": 3}, "Give its y, which points up"),
        ({"initial.effective_stress": None}, "unit_weight: is missing"),
        ({"initial.surcharge": "1 kPa"}, "surcharge has no effect"),
        ({"boundaries.left.temperature": 1}, "symmetry already decides"),
        ({"boundaries.top.temperature": [["2 d", 1], ["1 d", 1]]}, "goes back in time"),
        ({"probes": [{"name": "far", "at": [9, 0]}]}, r"probes.far.at: \[9, 0\] is outside"),
        ({"analysis.output_every": "1 s"}, "more than 20,000"),
        ({"format": 2}, "newer than this program"),
        (RING | {"pipes.ring.circle.count": 100}, "overlaps"),
        (RING | {"pipes.ring.circle.count": 10**9}, "above the limit"),
        (RING | {"boundaries.left.symmetry": False}, "outside the domain, or cut by its edge"),
        (
            {
                "regions": [
                    {"name": "r", "material": "silt", "polygon": [[0, 0], [1, -1], [1, 0], [0, -1]]}
                ]
            },
            "cross",
        ),
    ],
)
def test_a_mistake_names_file_key_and_remedy(overrides, says):
    with pytest.raises(InputError, match=f"verification.toml: .*{says}"):
        column(overrides)


@pytest.mark.parametrize(
    ("overrides", "says"),
    [
        ({"mesh.size": 1e-5}, "mesh.size: 1e-05 m needs about"),
        ({"boundaries.tpo": {"temperature": 1}}, 'Did you mean "top"'),
        ({"boundaries.bottom.support": "free"}, "nothing stops the part"),
    ],
)
def test_mistakes_that_show_in_the_mesh(overrides, says):
    with pytest.raises(InputError, match=says):
        build_mesh(column(overrides))


def test_all_mistakes_come_at_once():
    with pytest.raises(InputError) as refusal:
        column({"analysis.duration": 30, "mesh.size": -1, "layers.1.material": "peat"})
    assert len(str(refusal.value).splitlines()) == 3


def test_implausible_values_draw_warnings():
    case = column({f"{SILT}.unfrozen.modulus": "9.8 kPa", "initial.temperature": 291})
    keys = {warning.values["key"] for warning in advise(case, build_mesh(case))}
    assert {f"{SILT}.unfrozen.modulus", "initial.temperature"} <= keys


def test_an_implausible_ratio_is_not_blamed_on_its_unit():
    case = column({f"{SILT}.void_ratio": 60})
    (message,) = [
        each.message for each in advise(case, build_mesh(case)) if "is 60" in each.message
    ]
    assert message.endswith("Check it.") and "  " not in message


def test_overrides_reach_entries_by_name_and_need_no_quotes():
    overrides = dict(
        map(parse_override, ["pipes.ring.circle.count=12", "materials.clay.frozen.modulus=1 GPa"])
    )
    case = load_case(CASES / "tunnel.toml", overrides)
    assert (len(case.pipes[0].centres), case.materials["clay"].frozen.greatest_modulus) == (12, 1e9)


def test_a_schedule_ramps_jumps_and_switches_off(tmp_path):
    (tmp_path / "brine.csv").write_text(
        "date,brine (°F)\n2026-04-01,50\n2026-04-03,-4\n2026-04-05,off\n", encoding="utf-8"
    )
    from_file = {"file": str(tmp_path / "brine.csv"), "column": "brine"}
    inline = [["0 d", 10], ["2 d", -20], ["4 d", -20], ["4 d", "off"]]
    for points in (from_file, inline):
        schedule = column(
            {"boundaries.top.temperature": points, "analysis.start": "2026-04-01"}
        ).schedules[0]
        assert schedule.over(0, DAY) == pytest.approx((2.5, -5))
        assert schedule.over(3 * DAY, 4 * DAY) == pytest.approx((-20, -20))
        assert math.isnan(schedule.over(4 * DAY, 9 * DAY)[0])
        assert schedule.jumps(1.0) == [4 * DAY]


@pytest.mark.parametrize(
    "survey",
    [
        "pipe,dx (mm),dy (mm)\n2,100,-50\n",
        "Pipe;X (m);Y (m)\n2;2,1;-4,05\n",
        "Pipe No.;dX [mm];dY [mm]\n2;100;-50\n",
        "No.,dx (mm),dy (mm)\n2,100,-50\n",
    ],
)
def test_a_survey_moves_the_pipes_that_it_lists(tmp_path, survey):
    (tmp_path / "survey.csv").write_text(survey, encoding="utf-8")
    moved = {
        "pipes.ring.circle": None,
        "pipes.ring.at": [[1, -4], [2, -4]],
        "pipes.ring.deviation": str(tmp_path / "survey.csv"),
    }
    assert column(RING | moved).pipes[0].centres.ravel() == pytest.approx([1, -4, 2.1, -4.05])


def _places(value):
    for key, item in (
        value.items()
        if isinstance(value, dict)
        else enumerate(value)
        if isinstance(value, list)
        else ()
    ):
        yield value, key
        yield from _places(item)


WORDS = st.sampled_from(
    ["", "off", "0 d", "1e999 m", "-1 kPa", "1 m/s", "clay", "solid", "\0", "1 °C/0", "top"]
)
VALUES = st.recursive(
    st.one_of(WORDS, st.text(max_size=6), st.integers(), st.floats(), st.booleans(), st.dates()),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(WORDS | st.sampled_from(["file", "x"]), inner, max_size=2)
    ),
    max_leaves=5,
)


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(list(EXAMPLES)), st.integers(0, 999), st.none() | VALUES)
def test_any_value_anywhere_loads_or_is_refused(name, place, value):
    tables = copy.deepcopy(EXAMPLES[name])
    places = list(_places(tables))
    parent, key = places[place % len(places)]
    parent[key] = value
    if value is None:
        del parent[key]
    try:
        assert build_case(tables, CASES / name).materials
    except InputError as refusal:
        assert str(refusal).startswith(str(CASES / name))


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.integers(0, len(TUNNEL)), st.integers(0, 40), st.binary(max_size=6))
def test_damaged_files_load_or_are_refused(tmp_path_factory, start, cut, junk):
    path, content = tmp_path_factory.getbasetemp() / "damaged.toml", TUNNEL.encode()
    path.write_bytes(content[:start] + junk + content[start + cut :])
    try:
        assert load_case(path).materials
    except InputError as refusal:
        assert "damaged.toml" in str(refusal)

"""One rule decides whether a case has changed: every key counts, unless it is known not to."""

import copy
import shutil
import tomllib
from pathlib import Path
from typing import get_args

import pytest

from fem_heave import load_case, open_results
from fem_heave.analysis.meshing import build_mesh
from fem_heave.batch.digests import mesh_digest
from fem_heave.case import Case, build_case, changes
from fem_heave.case.values.fields import Form, Table
from fem_heave.monitoring import compare

ROOT = Path(__file__).parents[2]
SITE = """
format = 1
analysis = { duration = "2 d" }
domain = { x = [0, 8], y = [-6, 0] }
layers = [{ material = "clay" }]
initial = { temperature = 10, water_table = -1 }
mesh = { size = 0.5 }
probes = [{ name = "near", at = [1, -1] }]
sections = [{ name = "across", from = [0, -3], to = [2, -3] }]
pipes = [{ name = "row", at = [[1, -3]], diameter = 0.1, temperature = -20 }]

[boundaries]
left = { symmetry = true }
top = { allowable = { heave = "10 mm" } }
load = { part_of = "top", x = [6, 7], pressure = "10 kPa" }

[[structures]]
name = "wall"
material = "steel"
rectangle = { x = [4, 4.5], y = [-3, 0] }

[[struts]]
name = "prop"
at = [4.5, -1]
direction = [1, 0]
stiffness = "100 MN/m"
spacing = 2

[materials.clay]
latent_heat = "170 MJ/m^3"
permeability = "1e-7 m/s"
unit_weight = "18 kN/m^3"
heave = { law = "constant", xi = 0.05 }
frozen = { conductivity = "2.8 W/(m K)", heat_capacity = "2.2 MJ/(m^3 K)", modulus = "100 MPa", poisson = 0.3 }

[materials.clay.unfrozen]
conductivity = "1.6 W/(m K)"
heat_capacity = "3.4 MJ/(m^3 K)"
modulus = "10 MPa"
poisson = 0.3
cohesion = "20 kPa"

[materials.steel]
kind = "solid"
conductivity = "50 W/(m K)"
heat_capacity = "3.6 MJ/(m^3 K)"
modulus = "200 GPa"
poisson = 0.3
"""
NEVER = {
    *("Case.title", "Case.monitoring", "Soil.source", "Solid.source"),
    *("Analysis.start", "Pipes.deviation"),
}


def site(overrides=None, folder=Path()):
    return build_case(tomllib.loads(SITE), folder / "site.toml", overrides)


def changed(one, other, scope=changes.SOLUTION):
    return changes.changed_tables(*(changes.fingerprints(each, scope) for each in (one, other)))


def mesh_key(case):
    return changes.fingerprint(case, changes.mesh_scope(case))


def tables_in(annotation, found):
    """Every kind of table that the schema can hold."""
    if isinstance(annotation, type) and issubclass(annotation, Table) and annotation not in found:
        found.add(annotation)
        inner = [
            each
            for key in annotation.model_fields.values()
            for each in (key.annotation, *key.metadata)
        ]
    elif isinstance(annotation, Form):
        inner = annotation.accepts
    else:
        inner = get_args(annotation)
    for each in inner:
        tables_in(each, found)
    return found


def counts(table, key, scope):
    def with_value(number):
        if table is Case:
            return BASE.model_copy(update={key: site_part(key, number)})
        return table.model_construct(**dict.fromkeys(table.model_fields) | {key: number})

    return changes.fingerprint(with_value(1.0), scope) != changes.fingerprint(
        with_value(2.0), scope
    )


def site_part(key, number):
    """Something that any top-level key can hold, for the purpose of comparing."""
    part = BASE.boundaries["top"].model_copy(update={"allowable": number})
    return {"name": part} if isinstance(getattr(BASE, key), dict) else [part]


BASE = site()


@pytest.mark.parametrize(
    ("scope", "also_exempt"),
    [
        (changes.SUMMARY, set()),
        (changes.CHECKPOINT, {"Analysis.duration"}),
        (changes.SOLUTION, {"Case.probes"}),
    ],
)
def test_every_key_of_the_schema_counts_but_these(scope, also_exempt):
    tables = tables_in(Case, set())
    assert {"Strut", "Refinement", "PowerCurve", "Triaxial"} <= {each.__name__ for each in tables}
    exempt = {
        f"{table.__name__}.{key}"
        for table in tables
        for key in table.model_fields
        if not counts(table, key, scope)
    }
    assert exempt == NEVER | also_exempt


def test_every_exemption_names_a_key():
    for scope in (changes.CHECKPOINT, changes.SOLUTION, changes.mesh_scope(BASE)):
        for each in scope.exemptions:
            assert set(each.keys) <= {*each.table.model_fields, *each.table.__private_attributes__}


def test_every_example_can_be_compared_and_equals_itself():
    paths = [
        each for each in (ROOT / "cases").glob("*.toml") if "[study]" not in each.read_text("utf-8")
    ]
    assert paths
    for path in paths:
        case = load_case(path)
        assert not changed(case, copy.deepcopy(case), changes.SUMMARY)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("struts.prop.stiffness", "101 MN/m"),
        ("struts", None),
        ("mesh.size", 0.4),
        ("mesh.growth", 0.3),
        ("sections.across.allowable", {"thickness": 1}),
        ("materials.clay.permeability", "1.001e-7 m/s"),
    ],
)
def test_a_change_is_named_by_its_table(key, value):
    assert changed(BASE, site({key: value})) == [key.partition(".")[0]]


@pytest.mark.parametrize("scope", [changes.SOLUTION, changes.CHECKPOINT])
def test_other_units_and_spellings_are_no_change(scope):
    tables = tomllib.loads(SITE)
    tables["boundaries"] = dict(reversed(tables["boundaries"].items()))
    same = {
        "title": "Another title",
        "analysis.duration": "48 h",
        "analysis.method": "Coupled",
        "initial.temperature": "50 degF",
        "mesh.size": "500 mm",
        "pipes.row.diameter": "10 cm",
        "pipes.row.temperature": [["0 d", "253.15 K"]],
        "struts.prop.stiffness": "100000 kN/m",
        "materials.clay.freezing_point": "32 degF",
        "materials.clay.heave.xi": "5 %",
        "materials.clay.source": "Borehole 3",
    }
    assert not changed(BASE, build_case(tables, Path("other.toml"), same), scope)


def test_data_files_count_by_what_they_give(tmp_path):
    def with_files(name, brine, offset):
        (tmp_path / f"{name}.csv").write_text(f"time (d),brine (degC)\n0,-20\n2,{brine}\n")
        (tmp_path / f"{name}-survey.csv").write_text(f"pipe,dx (mm),dy (mm)\n1,{offset},0\n")
        schedule = {"file": f"{name}.csv", "column": "brine"}
        keys = {"pipes.row.temperature": schedule, "pipes.row.deviation": f"{name}-survey.csv"}
        return site(keys, tmp_path)

    first = with_files("a", -20, 10)
    assert not changed(first, with_files("b", "-20.0", "10.0"))
    assert changed(first, with_files("a", -21, 10)) == ["pipes"]
    assert changed(first, with_files("a", -20, 11)) == ["pipes"]


def test_a_mesh_file_counts_by_its_content(tmp_path):
    def of(name, content):
        (tmp_path / name).write_text(content)
        settings = BASE.mesh.model_copy(update={"size": None, "file": tmp_path / name})
        return changes.fingerprint(settings, changes.SOLUTION)

    assert of("a.msh", "one") == of("b.msh", "one") != of("a.msh", "two")


@pytest.mark.parametrize(
    "overrides",
    [
        {"materials.clay.unfrozen.cohesion": None},
        {"analysis.method": "thermal"},
        {"initial.effective_stress": "100 kPa", "initial.water_table": None},
        {"boundaries.load.pressure": None, "boundaries.load.water": "sealed"},
        {"structures.wall.pressure_length": 0.3},
    ],
)
def test_cases_that_may_be_meshed_differently_share_no_mesh(overrides):
    assert mesh_key(site(overrides)) != mesh_key(BASE)


def test_cases_that_share_a_mesh_would_have_made_the_same_one():
    """If this fails, meshing has come to read a key that `changes` exempts."""
    mechanical = {
        "analysis": {"duration": "2 d", "intake_heat": False, "output_every": "1 d"}
        | {"max_step": "1 h", "step_scale": 0.5, "safety_at": "1 d"},
        "initial.water_table": -2,
        "initial.surcharge": "5 kPa",
        "boundaries.top.allowable": {"slope": 0.001},
        "boundaries.load.pressure": "90 kPa",
        "structures.wall.allowable": {"tension": "1 MPa"},
        "structures.wall.interface": {"bending_strength": "1 MPa", "slope": 0.5},
        "materials.steel.modulus": "20 GPa",
        "materials.steel.unit_weight": "70 kN/m^3",
        "materials.steel.tensile_strength": "200 MPa",
    }
    of_clay = {
        "heave.xi": 0.2,
        "permeability": "1e-9 m/s",
        "permeability_slope": 2,
        "void_ratio": 1,
        "unit_weight": "15 kN/m^3",
        "k0": 0.9,
        "unfrozen.modulus": "1 MPa",
        "unfrozen.poisson": 0.1,
        "unfrozen.cohesion": "2 kPa",
        "unfrozen.friction_angle": 35,
        "unfrozen.dilation_angle": 5,
        "unfrozen.tensile_strength": "1 kPa",
        "frozen.creep": {"strength": "1 MPa", "n": 3, "b": 0.5},
    }
    other = site(mechanical | {f"materials.clay.{key}": value for key, value in of_clay.items()})
    assert mesh_key(other) == mesh_key(BASE)
    assert mesh_digest(build_mesh(other)) == mesh_digest(build_mesh(BASE))


def test_a_folder_of_the_first_format_is_out_of_date_only_if_its_case_has_changed(tmp_path):
    folder = shutil.copytree(ROOT / "tests/results/format-1", tmp_path / "old")
    text, newer = (folder / "case.toml").read_text("utf-8"), tmp_path / "newer.toml"

    def notices(old, new):
        assert old in text
        newer.write_text(text.replace(old, new), "utf-8")
        return [each.values["tables"] for each in compare(open_results(folder), newer).warnings]

    assert notices('"15000000.0 Pa"', '"15 MPa"') == []
    assert notices("size = 0.45", "size = 0.2") == ["mesh"]

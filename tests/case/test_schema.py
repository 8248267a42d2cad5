import json
import tomllib

import pytest
from jsonschema import Draft7Validator
from small_cases import CASES
from typer.testing import CliRunner

from fem_heave.case.json_schema import case_schema
from fem_heave.case.overrides import set_key
from fem_heave.cli.app import app

EXAMPLES = [path for path in sorted(CASES.glob("*.toml")) if not path.name.startswith("study")]


def mistakes(path, changes=None):
    tables = tomllib.loads(path.read_text(encoding="utf-8"))
    for key, value in (changes or {}).items():
        set_key(tables, key, value)
    return list(Draft7Validator(case_schema()).iter_errors(tables))


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_every_example_fits_the_schema(path):
    assert not mistakes(path)


@pytest.mark.parametrize(
    "changes",
    [
        {"domain.surface": {"file": "a.dxf", "layer": "GL"}},
        {"pipes.ring.temperature": {"file": "a.csv", "column": "T"}},
        {"initial.effective_stress": "1 MPa"},
        {"analysis.safety_at": "3 d"},
    ],
)
def test_every_form_of_a_value_fits(changes):
    assert not mistakes(CASES / "tunnel.toml", changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"analysis.duraton": "1 d"},
        {"analysis.duration": 60},
        {"analysis.duration": "60"},
        {"analysis.method": "couple"},
        {"materials.clay.heave.law": "constant"},
        {"materials.clay.frozen.modulos": "1 MPa"},
        {"materials.concrete.permeability": "1 m/s"},
        {"pipes.ring.circle.center": [0, 1, 2]},
        {"pipes.ring.diameter": None},
        {"pipes.ring.diameter": -1},
    ],
    ids=str,
)
def test_a_slip_does_not_fit(changes):
    assert mistakes(CASES / "tunnel.toml", changes)


def test_it_gives_defaults_and_units():
    drain = case_schema()["definitions"]["Drain"]["properties"]
    assert drain["open"]["default"] == "0 s" and drain["diameter"]["x-unit"] == "m"


def test_the_command_writes_a_valid_schema_and_spares_other_files(tmp_path):
    path = tmp_path / "case.schema.json"
    for _ in range(2):
        assert CliRunner().invoke(app, ["schema", "-o", str(path)]).exit_code == 0
    Draft7Validator.check_schema(json.loads(path.read_text(encoding="utf-8")))
    path.write_text("format = 1")
    assert "already exists" in str(CliRunner().invoke(app, ["schema", "-o", str(path)]).exception)
    assert path.read_text() == "format = 1"

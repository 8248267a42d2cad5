"""Writes case-file.md from the schema."""

import inspect
from pathlib import Path
from typing import get_args

from fem_heave.case import limits
from fem_heave.case.geometry.drawn import DrawingLayer
from fem_heave.case.json_schema import FROM_INDEX
from fem_heave.case.materials.heave import LAWS, SplitHeave
from fem_heave.case.materials.index import IndexProperties
from fem_heave.case.materials.phases import Frozen, Unfrozen
from fem_heave.case.materials.schema import CURVES, FreezingCurve, Soil, Solid
from fem_heave.case.materials.soil_laws import Creep, SekiguchiOhta
from fem_heave.case.schema import Case, Refinement
from fem_heave.case.site.allowable import Allowable, EdgeAllowable, StrutAllowable, WallAllowable
from fem_heave.case.site.boundaries import NFactors
from fem_heave.case.site.ground import EffectiveStress
from fem_heave.case.site.structures import Contact, Interface
from fem_heave.case.site.survey import Survey
from fem_heave.case.values.data_file import DataFile
from fem_heave.case.values.fields import Form, Table
from fem_heave.case.values.schedule import ScheduleFile

REFERENCE = Path(__file__).with_name("case-file.md")

INTRODUCTION = f"""# Case-file reference

<!-- Written by `make docs` from the schema. Edit the schema, not this page. -->

A case is a TOML file, best saved as UTF-8 (see [text encoding](data-files.md#text-encoding)).
y points up, and compression is positive.

**Quantities** are a number and any unit of the right kind, in quotes: `"9.8 MPa"`, `"100 kgf/cm2"`,
`"1.4 kcal/(m h °C)"`, `"20 ft"`. Only a length (m), a temperature (°C), an angle (degrees) or a ratio may go bare.
A mass stands for its weight, as in `"2 kg/cm2"`.
A `ton` is metric beside metres, and short beside feet.
An unknown key is refused. A value that is valid but unusual draws a warning.

**Schedules.** Any temperature, heat rate, heat flux or pressure may be `[["0 d", 18], ["3 d", -25], ["30 d", -25],
["30 d", "off"]]`: linear between points, level outside them, with a jump where a time repeats. `"off"` passes no heat
from its time until the next point. A schedule may also be `{{file, column}}`,
from a [data file](data-files.md).

**Tables** against temperature or level are like `[[-20, "500 MPa"], [-2, "100 MPa"]]`: linear between points, and
level outside them. They may rise or fall.

**In an editor.** `fem-heave schema -o case.schema.json` writes a JSON Schema. Start the case with the line
`#:schema case.schema.json`, and an editor with Taplo, such as VS Code with Even Better TOML, completes its keys and
marks unknown ones. The schema gives each key's default, bounds and unit. Only `fem-heave check` converts the units, and
checks the keys against each other.

**Overrides.** `--set KEY=VALUE` names an entry of a list by its name or its number from 1:
`pipes.ring.circle.count=30`, `layers.2.bottom=-12`.

**Your own mesh** is a Gmsh `.msh` in metres, version 2.2 or 4.1, text or binary. Quadrilaterals and second-order
cells become triangles through their corners. Physical surfaces name materials, structures and regions; physical
curves name boundaries and pipes. Pipe holes are filled. Unnamed edges on the bounding box are `top`, `bottom`, `left`
and `right`. Other unnamed edges are `other`, and free; a sloping surface or base must be named, or is refused.
A mesh that names no surface is all of the case's one material. Parametric nodes are read.
So is "Save all elements", but in version 2.2 that option empties the physical groups: use 4.1.

**A lining in your own mesh** is known by its shape. Put the surface of one that is built during the run in the material
of the ground that it replaces too, and mesh the ground inside it.

| the structure | the ground in it |
|---|---|
| closes round it, alone or with planes of symmetry, and has `install` | is dug then, or earlier by a region |
| closes round it, and already stands | is left out, unless a region digs it |
| is an axisymmetric shaft with `install`, open at an edge of the model | is dug then, unless a region digs it |
| is any other open shaft, or a trough | is dug by its regions. With none, give `inside`. |
| has `inside = "empty"` or `inside = "ground"` | goes when the structure is built, or stays |

A wall that does not reach a floor or the base encloses nothing: dig beside it with a region. A sloping surface needs
`initial.water_table`.

**Limits.** A case file of {limits.CASE_FILE_BYTES // 10**6} MB, a mesh file of {limits.MESH_FILE_BYTES // 10**6} MB, \
{limits.MOST_PIPES:,} pipes, {limits.MOST_ELEMENTS:,} elements, {limits.MOST_OUTPUTS:,} outputs,
{limits.MOST_STEPS:,} steps, and {limits.MOST_ENTRIES:,} entries in any list. Past them a case is refused.
"""


def _within(annotation, kind):
    """Instances and subclasses of `kind` anywhere in an annotation, outermost first."""
    parts = get_args(annotation)
    found = [
        part
        for part in (annotation, *reversed(parts))
        if isinstance(part, kind) or (inspect.isclass(part) and issubclass(part, kind))
    ]
    return found + [each for part in parts for each in _within(part, kind)]


def _default(table, name):
    info = table.model_fields[name]
    if info.is_required():
        return "required, or from `index`" if name in FROM_INDEX.get(table, ()) else "required"
    if isinstance(info.default, bool):
        return str(info.default).lower()
    return (
        f"{info.default:g}"
        if isinstance(info.default, float)
        else f"`{info.default}`"
        if info.default and isinstance(info.default, str)
        else ""
    )


def _section(heading, table, without=(), note=None):
    rows = []
    for name, info in table.model_fields.items():
        if name not in without and info.description:
            forms = [each for each in reversed(info.metadata) if isinstance(each, Form)] or _within(
                info.annotation, Form
            )
            form = forms[0].text if forms else "table, below"
            rows.append(
                f"| `{info.alias or name}` | {form} | {_default(table, name)} | {info.description} |"
            )
    about = inspect.getdoc(table) if note is None else note
    return "\n".join(
        [
            heading,
            "",
            *([about, ""] if about else []),
            "| key | value | default | meaning |",
            "|---|---|---|---|",
            *rows,
            "",
        ]
    )


def _materials():
    yield _section("## `[materials.NAME]`, a soil", Soil)
    yield _section("### `index`", IndexProperties)
    yield _section("### `unfrozen`", Unfrozen)
    by_temperature = ("modulus", "cohesion", "tensile_strength")
    yield _section("### `frozen`", Frozen, set(Frozen.model_fields) - set(by_temperature))
    yield _section("#### `creep`", Creep)
    yield _section("#### `sekiguchi_ohta`", SekiguchiOhta)
    yield _section("### `heave`", SplitHeave, note="Keys that every law takes.")
    for name, law in LAWS.items():
        yield _section(f'#### `law = "{name}"`', law, SplitHeave.model_fields)
    for name, curve in CURVES.items():
        yield _section(
            f'### `freezing_curve`, `model = "{name}"`', curve, FreezingCurve.model_fields
        )
    yield _section("## `[materials.NAME]`, a solid", Solid)


def reference():
    parts = [
        INTRODUCTION,
        _section(
            "## Top level",
            Case,
            [name for name in Case.model_fields if name not in ("format", "title")],
            "",
        ),
    ]
    inner = {
        "boundaries": {"n_factors": NFactors, "allowable": EdgeAllowable},
        "mesh": {"refine": Refinement},
        "initial": {"effective_stress": EffectiveStress},
        "structures": {"contact": Contact, "interface": Interface, "allowable": Allowable},
        "struts": {"allowable": StrutAllowable},
        "sections": {"allowable": WallAllowable},
    }
    for name, info in Case.model_fields.items():
        if name == "materials":
            parts += _materials()
        elif tables := _within(info.annotation, Table):
            heading = {list: f"[[{name}]]", dict: f"[{name}.NAME]"}.get(
                type(info.default), f"[{name}]"
            )
            shared = DataFile.model_fields if issubclass(tables[0], DataFile) else ()
            parts.append(_section(f"## `{heading}`", tables[0], shared))
            parts += [_section(f"### `{key}`", table) for key, table in inner.get(name, {}).items()]
    note = (
        "A schedule's `{file, column}`, a `deviation` and `[[monitoring]]` take these. "
        "See [data files](data-files.md)."
    )
    parts.append(_section("## Naming a data file", ScheduleFile, note=note))
    parts.append(_section("### `deviation`", Survey, DataFile.model_fields))
    return "\n".join([*parts, _section("## Naming a layer of a drawing", DrawingLayer)])


if __name__ == "__main__":
    REFERENCE.write_text(reference(), encoding="utf-8")

"""Whether two cases differ in a way that matters to a stored run, or to a shared mesh.

Cases are compared as they were checked: in SI, with defaults filled in and data files read. So a
change of unit, of spelling or of a file's name is no change, and a change in a file's content is.

Every key counts unless a scope below exempts it. A new key or table is therefore safe without any
edit here: at worst a run or a mesh is made again.
"""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from fem_heave.case.limits import MESH_FILE_BYTES
from fem_heave.case.materials.phases import Body, Phase, Unfrozen
from fem_heave.case.materials.schema import Soil, Solid
from fem_heave.case.schema import Analysis, Case
from fem_heave.case.site.boundaries import Boundary
from fem_heave.case.site.ground import Initial, Section
from fem_heave.case.site.pipes import Pipes
from fem_heave.case.site.structures import Structure
from fem_heave.case.values.fields import Table
from fem_heave.errors import InputError
from fem_heave.readers.text import read_bytes

# Significant digits. Converting a unit disturbs the last few of the sixteen, and ten still tell
# millimetres apart in national grid coordinates.
_DIGITS = 10

# From the value of a key, the part of it that counts.
Reduction = Callable[[Any], Any]


@dataclass(frozen=True)
class Exemption:
    """Keys of one kind of table that do not count, or count only in part."""

    table: type[Table]
    keys: tuple[str, ...]
    counted: Reduction = lambda _: None


@dataclass(frozen=True)
class Scope:
    """The purpose for which cases are compared. The last exemption of a key applies."""

    exemptions: tuple[Exemption, ...]
    counts_stated_defaults: bool = False  # whether stating a key's default is a change


def _is_given(value: Any) -> bool:
    return value is not None


def _by_name(tables: Mapping[str, Table]) -> dict[str, Table]:
    return dict(sorted(tables.items()))


def _edges_by_name(boundaries: Mapping[str, Boundary]) -> dict[str, Table]:
    """Stretches keep their order, because the later of two decides a node that they share."""
    stretches = {name: each for name, each in boundaries.items() if each.part_of}
    return _by_name({name: boundaries[name] for name in boundaries.keys() - stretches}) | stretches


def _with_limits(sections: list[Section]) -> list[Section]:
    return [section for section in sections if section.allowable]


_NEVER_SOLVED = (
    # Where and how the case was written, and the readings that it is compared with.
    Exemption(Case, ("title", "monitoring", "_path", "_text", "_tables", "_resolved")),
    Exemption(Soil, ("source",)),
    Exemption(Solid, ("source",)),
    # These count through what they give: the times of a schedule, and the drilled positions.
    Exemption(Analysis, ("start",)),
    Exemption(Pipes, ("deviation",)),
)
_ONLY_WARNED_OF = (Exemption(Case, ("_log",)), Exemption(Soil, ("_derivation",)))
_SOLVED = (*_NEVER_SOLVED, *_ONLY_WARNED_OF, Exemption(Case, ("boundaries",), _edges_by_name))

# All that a finished run holds, with its warnings. Those tell of assumed units and stated keys.
SUMMARY = Scope(_NEVER_SOLVED, counts_stated_defaults=True)
# All that must be unchanged for a run to go on from its checkpoint.
CHECKPOINT = Scope((*_SOLVED, Exemption(Analysis, ("duration",))))
# The solution and its verdicts. It does not depend on where it is read, or on how the materials
# are numbered.
SOLUTION = Scope(
    (
        *_SOLVED,
        Exemption(Case, ("probes",)),
        Exemption(Case, ("sections",), _with_limits),
        Exemption(Case, ("materials",), _by_name),
    )
)
_MESH_AND_HEAT = (
    *_SOLVED,
    Exemption(Case, ("struts",), lambda struts: [strut.at for strut in struts]),
    # The mesh is sized by a rough run of the heat, which sets these for itself.
    Exemption(Analysis, ("intake_heat", "output_every", "max_step", "step_scale", "safety_at")),
    Exemption(Initial, ("water_table", "surcharge", "pore_pressure")),
    Exemption(Boundary, ("allowable", "slope_length")),
    Exemption(Structure, ("allowable", "interface", "relaxation")),
    Exemption(Solid, ("unit_weight", "tensile_strength")),
    # `index` and `void_ratio` count through the thermal constants that they give.
    Exemption(Soil, ("heave", "unit_weight", "k0", "permeability_slope", "index", "void_ratio")),
    Exemption(Body, ("modulus", "poisson")),
    Exemption(Phase, ("friction_angle", "dilation_angle", "tensile_strength", "creep")),
    # The mesh is finer where the ground has weight, can yield or is loaded, whatever the amount.
    Exemption(Initial, ("effective_stress",), _is_given),
    Exemption(Phase, ("cohesion",), _is_given),
    Exemption(Structure, ("contact",), _is_given),
    Exemption(Unfrozen, ("sekiguchi_ohta",), _is_given),
    Exemption(Boundary, ("pressure", "standing_pressure"), _is_given),
)


def mesh_scope(case: Case) -> Scope:
    """All that decides the mesh and, given the time steps, the heat."""
    if case.has_groundwater_flow:
        return Scope(_MESH_AND_HEAT)
    return Scope((*_MESH_AND_HEAT, Exemption(Soil, ("permeability",))))


def fingerprint(part: Any, scope: Scope) -> str:
    """A digest of a case or of any part of one. It is equal for parts that do not differ."""
    return hashlib.sha256(json.dumps(_canonical(part, scope)).encode()).hexdigest()


def fingerprints(case: Case, scope: Scope) -> dict[str, str]:
    """One for each top-level table, so that a message can name those that differ."""
    return {name: fingerprint(value, scope) for name, value in _counted(case, scope)}


def changed_tables(before: Mapping[str, str], after: Mapping[str, str]) -> list[str]:
    """The names under which two sets of `fingerprints` differ."""
    return [name for name in {**after, **before} if before.get(name) != after.get(name)]


def _counted(table: Table, scope: Scope) -> Iterator[tuple[str, Any]]:
    """Its keys and private attributes, each with the part of its value that counts."""
    reductions = {
        key: exemption.counted
        for exemption in scope.exemptions
        if isinstance(table, exemption.table)
        for key in exemption.keys
    }
    for name in (*type(table).model_fields, *table.__private_attributes__):
        value = getattr(table, name)
        if name in reductions:
            value = reductions[name](value)
        if value is not None:
            is_marked = scope.counts_stated_defaults and name in table.model_fields_set
            yield name, ("stated", value) if is_marked else value


def _canonical(value: Any, scope: Scope) -> Any:
    """In JSON's types. An unknown type is an error, since its text might hide a difference."""
    match value:
        case None | bool() | str():
            return value
        case float() | int():
            return f"{value + 0.0:.{_DIGITS}g}"  # "off" is NaN, which as text equals itself
        case list() | tuple():
            return [_canonical(each, scope) for each in value]
        case Table():
            return [type(value).__name__, _canonical(dict(_counted(value, scope)), scope)]
        case Mapping():
            return [[name, _canonical(each, scope)] for name, each in value.items()]
        case np.ndarray() | np.generic():
            return _canonical(value.tolist(), scope)
        case datetime():
            return value.isoformat()
        case Path():
            return _content_digest(value)
        case _ if is_dataclass(value):
            return [_canonical(getattr(value, each.name), scope) for each in fields(value)]
    raise TypeError(f"A case holds a {type(value).__name__}, which cannot be compared.")


def _content_digest(file: Path) -> str:
    try:
        return hashlib.sha256(read_bytes(file, MESH_FILE_BYTES)).hexdigest()
    except InputError:
        return "unreadable"  # which differs from any content; whatever needs the file refuses it

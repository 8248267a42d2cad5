"""Short keys by which equal inputs are known."""

import copy
import hashlib
import json
from dataclasses import fields
from typing import Any

import numpy as np

from fem_heave.mesh.model import Mesh

# Keys that are known to play no part in conduction or meshing. Any other key is taken to,
# which costs time but never accuracy.
_MECHANICAL_OF_PHASE = (
    "modulus",
    "poisson",
    "cohesion",
    "friction_angle",
    "dilation_angle",
    "tensile_strength",
    "creep",
    "sekiguchi_ohta",
)
_MECHANICAL_OF_MATERIAL = (
    *_MECHANICAL_OF_PHASE,
    "heave",
    "source",
    "unit_weight",
    "k0",
    "permeability_slope",
)
_MECHANICAL_OF_INITIAL = ("water_table", "surcharge", "effective_stress", "pore_pressure")
_LOADS = ("pressure", "standing_pressure")
# The mesh is sized by a rough run of the heat, which sets these for itself.
_STEPPING = ("method", "intake_heat", "output_every", "max_step", "step_scale", "safety_at")


def digest_of_bytes(content: bytes) -> str:
    """128 bits: enough never to collide, and short enough for a path on Windows."""
    return hashlib.sha256(content).hexdigest()[:32]


def digest(*parts: Any) -> str:
    """The order of a table's keys counts, because materials are numbered by it."""
    return digest_of_bytes(json.dumps(parts, default=str).encode())


def mesh_digest(mesh: Mesh) -> str:
    attributes = [getattr(mesh, field.name) for field in fields(mesh)]
    arrays = [mesh.grid.points, mesh.grid.triangles]
    arrays += [*mesh.curves.values(), *mesh.pipe_curves.values()]
    arrays += [each for each in attributes if isinstance(each, np.ndarray)]
    names = [*mesh.curves, *mesh.pipe_curves]
    return digest([digest_of_bytes(array.tobytes()) for array in arrays], names)


def thermal_digest(case_tables: dict[str, Any]) -> str:
    """Equal for cases with the same geometry and conduction, and so the same mesh."""
    tables = copy.deepcopy(case_tables)
    edges = tables.get("boundaries", {}).values()
    groundwater_flows = any("head" in edge for edge in edges)

    _drop(tables, "title", "struts")
    _drop(tables["analysis"], *_STEPPING)
    _drop(tables["initial"], *_MECHANICAL_OF_INITIAL)
    for table in (*tables.get("structures", ()), *edges):
        _drop(table, "allowable", "interface", "contact", "relaxation", "slope_length")
        # The mesh is fine under a loaded stretch, whatever the load.
        if "part_of" in table and any(table.get(key) for key in _LOADS):
            table["is_loaded"] = True
        _drop(table, *_LOADS)
    for material in tables["materials"].values():
        _drop(material, *_MECHANICAL_OF_MATERIAL)
        # With an index, the thermal constants follow the void ratio.
        if "index" not in material:
            _drop(material, "void_ratio")
        if not groundwater_flows:
            _drop(material, "permeability")
        for phase in ("unfrozen", "frozen"):
            _drop(material.get(phase, {}), *_MECHANICAL_OF_PHASE)
    return digest(tables)


def _drop(table: dict[str, Any], *keys: str) -> None:
    for key in keys:
        table.pop(key, None)

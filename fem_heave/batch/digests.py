"""Short keys by which equal inputs are known."""

import hashlib
import json
from dataclasses import fields
from typing import Any

import numpy as np

from fem_heave.mesh.model import Mesh


def digest_of_bytes(content: bytes) -> str:
    """128 bits: enough never to collide, and short enough for a path on Windows."""
    return hashlib.sha256(content).hexdigest()[:32]


def digest(*parts: Any) -> str:
    return digest_of_bytes(json.dumps(parts, default=str).encode())


def mesh_digest(mesh: Mesh) -> str:
    attributes = [getattr(mesh, field.name) for field in fields(mesh)]
    arrays = [mesh.grid.points, mesh.grid.triangles]
    arrays += [*mesh.curves.values(), *mesh.pipe_curves.values()]
    arrays += [each for each in attributes if isinstance(each, np.ndarray)]
    names = [*mesh.curves, *mesh.pipe_curves]
    return digest(
        [digest_of_bytes(array.tobytes()) for array in arrays], names, mesh.size, mesh.frost_depths
    )

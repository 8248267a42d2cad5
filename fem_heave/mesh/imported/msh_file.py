"""Reads a Gmsh `.msh` file into triangles and named groups. Gmsh itself never sees a user's file."""

import contextlib
import io
import re
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.case.limits import MESH_FILE_BYTES
from fem_heave.errors import InputError
from fem_heave.fem.grid import signed_areas
from fem_heave.mesh.imported.msh_sections import EntityGroups, simplify
from fem_heave.readers.text import read_bytes

_HEADER = re.compile(rb"\s*(?:\$Comments.*?\$EndComments\s*)*\$MeshFormat\s+(\S+)\s+(\d)", re.S)
_NAMES = re.compile(rb"\$PhysicalNames\s.*?\$EndPhysicalNames\s*", re.DOTALL)
_NAME = re.compile(rb'^[ \t]*(\d+)[ \t]+(\d+)[ \t]+"(.*)"', re.MULTILINE)

Names = dict[tuple[int, int], str]  # by dimension and physical tag


@dataclass(frozen=True)
class Drawing:
    """Cells may repeat, since a cell may be in several groups."""

    points: Array
    triangles: Index
    surfaces: dict[str, Index]  # triangles, as rows of node numbers
    curves: dict[str, Index]  # pairs of node numbers
    empty_groups: list[str]  # named, but with no elements


def read_msh(path: Path) -> Drawing:
    content = read_bytes(path, MESH_FILE_BYTES).removeprefix(b"\xef\xbb\xbf")
    if not (header := _HEADER.match(content)):
        raise InputError(
            f"{path}: is not a Gmsh mesh. Export it from Gmsh as .msh, version 4.1 or 2.2."
        )
    if header[1] not in (b"2.2", b"4.1"):
        raise InputError(
            f"{path}: is of an unsupported version of .msh. Export it as version 4.1 or 2.2."
        )
    if header[2] == b"0":
        content = b"\n".join(map(bytes.strip, content.strip().splitlines())) + b"\n"
    try:
        content, names = _without_names(content)
        content, groups_of = simplify(content, header[1].decode(), binary=header[2] != b"0")
        return _drawing(path, _parse(content), names, groups_of)
    except InputError:
        raise
    except Exception as error:  # meshio lets out whatever a damaged file causes
        raise InputError(
            f"{path}: cannot be read as a mesh ({type(error).__name__}). "
            "Export it again from Gmsh, as version 4.1 and not partitioned."
        ) from None


def _without_names(content: bytes) -> tuple[bytes, Names]:
    """meshio keys groups by name, and so would lose a curve or a surface when they share one."""
    names = {}
    block = _NAMES.search(content)
    for dimension, tag, name in _NAME.findall(block[0] if block else b""):
        for encoding in ("utf-8", "cp932", "latin-1"):
            with contextlib.suppress(UnicodeError):
                names[int(dimension), int(tag)] = name.decode(encoding)
                break
    return _NAMES.sub(b"", content, count=1), names


def _parse(content: bytes) -> Any:
    import meshio

    with (
        tempfile.TemporaryDirectory() as folder,
        warnings.catch_warnings(),
        contextlib.redirect_stderr(io.StringIO()),
    ):
        warnings.simplefilter("error")
        (copy := Path(folder, "mesh.msh")).write_bytes(content)
        return meshio.gmsh.read(copy)


def _drawing(path: Path, read: Any, names: Names, groups_of: EntityGroups | None) -> Drawing:
    points = np.asarray(read.points, dtype=float)
    if not (np.abs(points) < 1e8).all():
        raise InputError(
            f"{path}: has coordinates that are not finite. Export it again from Gmsh, in metres."
        )
    is_flat = np.ptp(points[:, 2]) <= 1e-7 * np.ptp(points, axis=0).max()
    if not is_flat or any(block.dim == 3 for block in read.cells):
        raise InputError(
            f"{path}: is not flat in the x–y plane. Draw the section in x and y, and mesh it in 2D."
        )
    points, everything = points[:, :2], []
    groups: dict[int, dict[str, list[Index]]] = {1: {}, 2: {}}
    for number, block in enumerate(read.cells):
        if block.dim not in groups:
            continue
        if block.data.min(initial=0) < 0 or block.data.max(initial=0) >= len(points):
            raise InputError(
                f"{path}: an element uses a node that is not listed. Export it again from Gmsh."
            )
        if block.dim == 2:
            everything.append(_simplices(points, block.type, block.data))
        for (dimension, tag), name in names.items():
            members = block.data[_members(read, number, tag, groups_of)]
            if dimension == block.dim and len(members):
                groups[dimension].setdefault(name, []).append(
                    _simplices(points, block.type, members)
                )
    if not everything:
        raise InputError(
            f"{path}: has no triangles or quadrilaterals. Mesh it in 2D, with named physical surfaces."
        )
    curves, surfaces = (
        {name: np.vstack(cells) for name, cells in groups[dim].items()} for dim in (1, 2)
    )
    empty = [name for (dim, _), name in names.items() if dim in groups and name not in groups[dim]]
    return Drawing(points, np.vstack(everything), surfaces, curves, empty)


def _members(read: Any, block: int, tag: int, groups_of: EntityGroups | None) -> Index:
    """The cells of a block that are in a physical group.

    Version 4.1 groups whole entities. Version 2.2 tags each cell, and repeats it for each group.
    """
    if groups_of is None:
        tags = read.cell_data.get("gmsh:physical")
        return np.flatnonzero(tags[block] == tag if tags else [])
    entities = read.cell_data["gmsh:geometrical"][block]
    in_group = len(entities) and tag in groups_of[read.cells[block].dim, entities[0]]
    return np.arange(len(entities) if in_group else 0)


def _simplices(points: Array, kind: str, cells: Index) -> Index:
    """Lines and triangles through the cells' corners."""
    cells = cells.astype(np.int64)
    if not kind.startswith("quad"):
        return cells[:, : 2 if kind.startswith("line") else 3]
    # The diagonal that leaves the better of the two worse triangles, which also suits a dented quadrilateral.
    splits = cells[:, [[[0, 1, 2], [0, 2, 3]], [[1, 2, 3], [1, 3, 0]]]]
    areas = signed_areas(points, splits.reshape(-1, 3)).reshape(-1, 2, 2)
    sides = (np.diff(points[splits[..., [0, 1, 2, 0]]], axis=3) ** 2).sum(axis=(3, 4))
    quality = (areas * np.sign(areas.sum(axis=2, keepdims=True)) / (sides + 1e-300)).min(axis=2)
    return np.asarray(splits[np.arange(len(cells)), quality.argmax(axis=1)].reshape(-1, 3))

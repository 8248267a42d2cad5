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
from fem_heave.text import read_bytes

_NAMES = re.compile(rb"\$PhysicalNames\s.*?\$EndPhysicalNames", re.DOTALL)
_NAME = re.compile(rb'^[ \t]*(\d+)[ \t]+(\d+)[ \t]+"(.*)"', re.MULTILINE)


@dataclass(frozen=True)
class Drawing:
    """Cells may repeat, since a cell may be in several groups."""

    points: Array
    triangles: Index
    surfaces: dict[str, Index]  # triangles, as rows of node numbers
    curves: dict[str, Index]  # pairs of node numbers


def read_msh(path: Path) -> Drawing:
    content = read_bytes(path, MESH_FILE_BYTES).removeprefix(b"\xef\xbb\xbf")
    if not (
        header := re.match(rb"\s*(?:\$Comments.*?\$EndComments\s*)*\$MeshFormat\s+(\S+)\s+(\d)", content, re.DOTALL)
    ):
        raise InputError(f"{path}: is not a Gmsh mesh. Export it from Gmsh as .msh, version 4.1 or 2.2.")
    if header[1] not in (b"2.2", b"4.1"):
        raise InputError(f"{path}: is of an unsupported version of .msh. Export it as version 4.1 or 2.2.")
    if header[2] == b"0":
        content = content.replace(b"\r\n", b"\n").lstrip()
    content, names = _with_unique_names(content)
    try:
        return _drawing(path, _parse(content), names)
    except InputError:
        raise
    except Exception as error:  # meshio lets out whatever a damaged file causes
        raise InputError(
            f"{path}: cannot be read as a mesh ({type(error).__name__}). "
            'Export it again from Gmsh, with physical groups and without "Save all elements".'
        ) from None


def _with_unique_names(content: bytes) -> tuple[bytes, dict[tuple[int, int], str]]:
    """meshio keys groups by name, and so would lose a curve or a surface when they share one."""
    names = {}

    def rename(line: re.Match[bytes]) -> bytes:
        for encoding in ("utf-8", "cp932", "latin-1"):
            with contextlib.suppress(UnicodeError):
                names[int(line[1]), int(line[2])] = line[3].decode(encoding)
                break
        return b'%d %d "%d_%d"' % ((int(line[1]), int(line[2])) * 2)

    return _NAMES.sub(lambda block: _NAME.sub(rename, block[0]), content, count=1), names


def _parse(content: bytes) -> Any:
    import meshio

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
        warnings.simplefilter("error")
        (copy := Path(folder, "mesh.msh")).write_bytes(content)
        return meshio.gmsh.read(copy)


def _drawing(path: Path, read: Any, names: dict[tuple[int, int], str]) -> Drawing:
    points = np.asarray(read.points, dtype=float)
    if not (np.abs(points) < 1e8).all():
        raise InputError(f"{path}: has coordinates that are not finite. Export it again from Gmsh, in metres.")
    if any(block.dim == 3 for block in read.cells) or np.ptp(points[:, 2]) > 1e-7 * np.ptp(points, axis=0).max():
        raise InputError(f"{path}: is not flat in the x–y plane. Draw the section in x and y, and mesh it in 2D.")
    points, everything = points[:, :2], []
    groups: dict[int, dict[str, list[Index]]] = {1: {}, 2: {}}
    for number, block in enumerate(read.cells):
        if block.dim not in groups:
            continue
        if block.data.min(initial=0) < 0 or block.data.max(initial=0) >= len(points):
            raise InputError(f"{path}: an element uses a node that is not listed. Export it again from Gmsh.")
        if block.dim == 2:
            everything.append(_simplices(points, block.type, block.data))
        for (dimension, tag), name in names.items():
            if dimension == block.dim and len(members := block.data[_members(read, number, dimension, tag)]):
                groups[dimension].setdefault(name, []).append(_simplices(points, block.type, members))
    if not everything:
        raise InputError(f"{path}: has no triangles or quadrilaterals. Mesh it in 2D, with named physical surfaces.")
    curves, surfaces = ({name: np.vstack(cells) for name, cells in groups[dim].items()} for dim in (1, 2))
    return Drawing(points, np.vstack(everything), surfaces, curves)


def _members(read: Any, block: int, dimension: int, tag: int) -> Index:
    """Version 4.1 gives sets of cells; version 2.2 tags each cell, and repeats it for each further group."""
    if (sets := read.cell_sets.get(f"{dimension}_{tag}")) is not None:
        return np.asarray([] if sets[block] is None else sets[block], dtype=int)
    tags = read.cell_data.get("gmsh:physical")
    return np.flatnonzero(tags[block] == tag if tags else [])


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

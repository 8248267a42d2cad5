"""What meshio cannot read in a `.msh` file: entities in no group, and parametric nodes.

The layouts are those of "MSH file format" in the Gmsh manual.
"""

import re

import numpy as np

from fem_heave.arrays import Array

EntityGroups = dict[tuple[int, int], set[int]]  # physical tags, by dimension and entity tag

_INT, _SIZE, _DOUBLE = np.dtype("i4"), np.dtype("u8"), np.dtype("f8")


class _Section:
    """The numbers between `$Name` and `$EndName`, taken in order. False if the file has none."""

    def __init__(self, content: bytes, name: bytes, binary: bool) -> None:
        self._content, self._binary = content, binary
        self._found = re.search(rb"\$%b\r?\n(.*?)\$End%b\s*" % (name, name), content, re.DOTALL)
        self._body = self._found[1] if self._found else b""
        self._words = [] if binary else self._body.split()
        self._position = 0

    def __bool__(self) -> bool:
        return self._found is not None

    def take(self, dtype: np.dtype[np.generic], count: int) -> Array:
        start = self._position
        if count < 0:
            raise ValueError(count)
        if self._binary:
            self._position += count * dtype.itemsize
            return np.frombuffer(self._body, dtype, count, start)
        self._position += count
        return np.array(self._words[start : self._position]).astype(dtype).reshape(count)

    def one(self, dtype: np.dtype[np.generic]) -> int:
        return int(self.take(dtype, 1)[0])

    def count_in_text(self) -> int:
        """Version 2.2 opens a section with a line of text, even in a binary file."""
        line = self._body[: self._body.index(b"\n") + 1]
        self._position = len(line) if self._binary else 1
        return int(line)

    def encode(self, numbers: Array) -> bytes:
        if self._binary:
            return numbers.tobytes()
        return " ".join(map(repr, numbers.ravel().tolist())).encode() + b"\n"

    def file_with(self, replacement: bytes) -> bytes:
        """The whole file, with `replacement` in place of this section."""
        assert self._found
        start, end = self._found.span()
        return self._content[:start] + replacement + self._content[end:]


def simplify(content: bytes, version: str, binary: bool) -> tuple[bytes, EntityGroups | None]:
    """The file as meshio can read it, and the groups of its entities if it lists them."""
    if version == "2.2":
        nodes = _Section(content, b"ParametricNodes", binary)
        return _plain_nodes_2(nodes) if nodes else content, None
    content = _plain_nodes_4(_Section(content, b"Nodes", binary))
    if entities := _Section(content, b"Entities", binary):
        return entities.file_with(b""), _entity_groups(entities)
    return content, None


def _entity_groups(entities: _Section) -> EntityGroups:
    groups = {}
    for dimension, count in enumerate(entities.take(_SIZE, 4).tolist()):
        for _ in range(count):
            tag = entities.one(_INT)
            entities.take(_DOUBLE, 6 if dimension else 3)  # its bounding box, or its position
            physical_tags = entities.take(_INT, entities.one(_SIZE))
            groups[dimension, tag] = set(np.abs(physical_tags).tolist())  # the sign is a direction
            if dimension:
                entities.take(_INT, entities.one(_SIZE))  # the entities that bound it
    return groups


def _plain_nodes_4(nodes: _Section) -> bytes:
    """A parametric node has a further coordinate for each dimension of its entity."""
    head = nodes.take(_SIZE, 4)
    parts = [head]
    for _ in range(int(head[0])):
        dimension, entity, parametric = nodes.take(_INT, 3).tolist()
        count = nodes.one(_SIZE)
        tags = nodes.take(_SIZE, count)
        width = 3 + dimension * parametric
        points = nodes.take(_DOUBLE, count * width).reshape(count, width)[:, :3]
        parts += [np.array([dimension, entity, 0], _INT), np.array([count], _SIZE), tags, points]
    return nodes.file_with(b"$Nodes\n%b\n$EndNodes\n" % b"".join(map(nodes.encode, parts)))


def _plain_nodes_2(nodes: _Section) -> bytes:
    """After its position, a node has its entity, and its coordinates on a curve or a surface."""
    count = nodes.count_in_text()
    parts = []
    for _ in range(count):
        parts += [nodes.take(_INT, 1), nodes.take(_DOUBLE, 3)]
        dimension, _entity = nodes.take(_INT, 2).tolist()
        nodes.take(_DOUBLE, dimension if dimension < 3 else 0)
    body = b"".join(map(nodes.encode, parts))
    return nodes.file_with(b"$Nodes\n%d\n%b\n$EndNodes\n" % (count, body))

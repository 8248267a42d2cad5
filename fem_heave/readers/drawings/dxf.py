"""Lines, circles and points from one layer of a DXF drawing, in metres."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from fem_heave.arrays import Array
from fem_heave.errors import InputError, suggest
from fem_heave.readers.text import read_bytes

_MOST_BYTES = 200_000_000
# m. A curve becomes straight pieces that stray from it by less than this.
_SAG = 0.002
# Lengths are rounded to a nanometre, so that 1234 mm is the very number that 1.234 is.
_DECIMALS = 9
# Blocks within blocks. A block that holds itself would otherwise never end.
_DEEPEST = 8
_LINES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "ELLIPSE", "SPLINE")


@dataclass(frozen=True)
class DrawnLayer:
    """Text, dimensions and hatching are left out."""

    lines: list[Array]  # each of shape (points, 2); a closed one ends where it starts
    circles: list[tuple[Array, float]]  # centre and radius
    marks: list[Array]  # points and the centres of circles, in the order drawn


class Drawing:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._document = _parsed(path.name, read_bytes(path, _MOST_BYTES))
        if not len(self._document.modelspace()):
            raise InputError(
                f"{path}: has nothing in model space, or is damaged. Save it as DXF again."
            )

    @property
    def unit(self) -> tuple[str, float] | None:
        """Its name, and its length in metres. None if the drawing states none."""
        from ezdxf import units
        from ezdxf.enums import InsertUnits

        code = self._document.header.get("$INSUNITS", 0)
        try:
            return units.decode(code) or str(code), units.conversion_factor(
                code, InsertUnits.Meters
            )
        except (TypeError, ValueError, IndexError):
            return None

    def layer(self, name: str, scale: float, origin: Array) -> DrawnLayer:
        """`scale` is the drawing's unit in metres, and `origin` is taken off every point."""
        from ezdxf.path import make_path

        def placed(points: Any) -> Array:
            metres: Array = scale * np.array(points)[..., :2] - origin
            return metres.round(_DECIMALS) + 0.0

        found = list(_entities(self._document.modelspace(), None, 0))
        own = [entity for layer, entity in found if layer.casefold() == name.casefold()]
        if not own:
            names = sorted({layer for layer, _ in found})
            raise InputError(f'{self.path}: has nothing on layer "{name}". {suggest(name, names)}')
        drawn = DrawnLayer([], [], [])
        for entity in own:
            if entity.dxftype() == "CIRCLE":
                centre = placed(entity.ocs().to_wcs(entity.dxf.center))
                drawn.circles.append((centre, round(scale * entity.dxf.radius, _DECIMALS)))
                drawn.marks.append(centre)
            elif entity.dxftype() == "POINT":
                drawn.marks.append(placed(entity.dxf.location))
            elif corners := list(make_path(entity).flattening(_SAG / scale, segments=2)):
                drawn.lines.append(placed(corners))
        return drawn


def _entities(space: Any, block_layer: str | None, depth: int) -> Iterator[tuple[str, Any]]:
    """Each with its layer. What a block has on layer 0 takes the layer that the block is put on."""
    for entity in space:
        kind = entity.dxftype()
        if kind not in (*_LINES, "CIRCLE", "POINT", "INSERT"):
            continue
        layer = entity.dxf.layer
        layer = block_layer if layer == "0" and block_layer else layer
        if kind == "INSERT" and depth < _DEEPEST and entity.block() is not None:
            for each in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _entities(each.virtual_entities(), layer, depth + 1)
        elif kind != "INSERT" and not (kind == "POLYLINE" and _is_surface(entity)):
            yield layer, entity


def _is_surface(polyline: Any) -> bool:
    return bool(polyline.is_polygon_mesh or polyline.is_poly_face_mesh)


@lru_cache(maxsize=2)
def _parsed(name: str, content: bytes) -> Any:
    """A case reads several layers of one drawing."""
    import io

    from ezdxf import recover
    from ezdxf.document import Drawing as Document
    from ezdxf.lldxf.tagger import binary_tags_loader

    if content.startswith(b"AC10"):
        raise InputError(f"{name}: is a DWG drawing. Save it as DXF, and name that file.")
    # It logs each repair, which would reach the user's console.
    logging.getLogger("ezdxf").setLevel(logging.ERROR)
    try:
        if content.startswith(b"AutoCAD Binary DXF"):
            return Document.load(binary_tags_loader(content))
        # ezdxf takes neither padding after a value, nor a line that ends in a bare return.
        lines = (line.rstrip(b" \t") for line in content.splitlines())
        return recover.read(io.BytesIO(b"\n".join(lines) + b"\n"))[0]
    except Exception as error:  # ezdxf lets out whatever a damaged file causes
        raise InputError(
            f"{name}: cannot be read as a DXF drawing ({type(error).__name__}). Save it again as DXF."
        ) from None

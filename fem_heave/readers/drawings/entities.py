"""The entities of model space, each with the block references that place it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from ezdxf.addons.drawing import Frontend, RenderContext
from ezdxf.addons.drawing.gfxproxy import DXFGraphicProxy
from ezdxf.addons.drawing.recorder import Recorder
from ezdxf.entities import DXFTagStorage
from ezdxf.xclip import XClip

from fem_heave.arrays import Array

# Blocks within blocks can multiply without end. The front end visits this many in about 6 s.
MAX_ENTITIES = 1_000_000
# No real drawing nests so deeply, but a block that contains itself does.
MAX_DEPTH = 30


@dataclass(frozen=True, eq=False)
class Reference:
    """One use of a block."""

    matrix: Array  # 4 × 4, which takes a row [x, y, z, 1] of the block into its parent
    window: shapely.Geometry | None  # the part of the block that a clip leaves visible
    layer: str
    is_frozen: bool  # its layer


@dataclass(frozen=True)
class Placed:
    entity: Any
    layer: str
    references: tuple[Reference, ...]  # from the innermost outwards
    is_invisible: bool


def placed_entities(document: Any) -> list[Placed]:
    """In the order drawn. Raises `ValueError` for a drawing that is past the limits."""
    collector = _Collector(document)
    collector.draw_entities(document.modelspace())
    return collector.found


class _Collector(Frontend):
    """ezdxf's drawing front end, which collects the entities instead of drawing them.

    It resolves each entity's layer. The transformations are applied later, to points: the front
    end's own are wrong for a rotated block within an unevenly scaled one, and fail at a z scale of 0.
    """

    def __init__(self, document: Any) -> None:
        super().__init__(RenderContext(document), Recorder())
        self.found: list[Placed] = []
        self._frozen = {each.dxf.name.casefold() for each in document.layers if each.is_frozen()}
        self._references: tuple[Reference, ...] = ()
        self._is_in_invisible_block = False
        self._count = 0

    def override_properties(self, entity: Any, properties: Any) -> None:
        """A layer that a case names is read even if it is switched off."""
        properties.is_visible = True
        if isinstance(entity, DXFGraphicProxy) and isinstance(entity.entity, DXFTagStorage):
            properties.layer = entity.entity.graphic_properties().get("layer", properties.layer)

    def draw_entity(self, entity: Any, properties: Any) -> None:
        is_invisible = self._is_in_invisible_block or bool(entity.dxf.invisible)
        block = entity.block() if entity.dxftype() == "INSERT" else None
        self._count += 1 if block is None else entity.mcount
        if self._count > MAX_ENTITIES or len(self._references) > MAX_DEPTH:
            raise ValueError(
                f"has more than {MAX_ENTITIES:,} entities, or blocks nested over {MAX_DEPTH} deep. "
                "Save the layers that the case needs as a drawing of their own."
            )
        if block is None or not len(block):
            self.found.append(Placed(entity, properties.layer, self._references, is_invisible))
            return
        outer = self._references, self._is_in_invisible_block
        layer, window = properties.layer, _window(XClip(entity))
        self.ctx.push_state(properties)
        for each in entity.multi_insert() if entity.mcount > 1 else [entity]:
            matrix = np.array(list(each.matrix44().rows()))
            reference = Reference(matrix, window, layer, layer.casefold() in self._frozen)
            self._references, self._is_in_invisible_block = (reference, *outer[0]), is_invisible
            self.draw_entities(block)
        self.ctx.pop_state()
        self._references, self._is_in_invisible_block = outer


def _window(clip: XClip) -> shapely.Geometry | None:
    if not (clip.has_clipping_path and clip.is_clipping_enabled):
        return None
    path = clip.get_block_clipping_path()
    inner = _polygon(path.inner_polygon())
    return _polygon(path.outer_bounds().rect_vertices()) - inner if path.is_inverted_clip else inner


def _polygon(vertices: Any) -> shapely.Geometry:
    """Two vertices are the corners of a rectangle."""
    corners = shapely.multipoints([tuple(each) for each in vertices])
    if len(vertices) < 3:
        return shapely.envelope(corners)
    return shapely.make_valid(shapely.Polygon(shapely.get_coordinates(corners)))

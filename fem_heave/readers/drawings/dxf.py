"""The curves and points on one layer of a DXF drawing, in metres."""

import io
import logging
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, Literal

import numpy as np
from ezdxf import recover
from ezdxf.audit import AuditError
from ezdxf.document import Drawing as Document
from ezdxf.lldxf.tagger import binary_tags_loader

from fem_heave.arrays import Array
from fem_heave.errors import InputError, suggest
from fem_heave.readers.drawings.curves import Curve, curves_of
from fem_heave.readers.drawings.entities import Placed, placed_entities
from fem_heave.readers.drawings.plane import PLAN, VerticalPlane, vertical_plane_of
from fem_heave.readers.text import decode, read_bytes

_MAX_BYTES = 200_000_000
# m. Ends that were meant to meet lie nearer than this, even if they were drawn by eye.
TOUCHING = 1e-3
# m. The chords of a curve stray from it by less than this. The second is for a figure whose centre
# and radius are wanted.
SAG, FINE_SAG = 2e-3, 2e-5
# Lengths are rounded to a nanometre, so that 1234 mm is the very number that 1.234 is.
DECIMALS = 9
# By their codes in $INSUNITS. The others, from ångströms to parsecs, can only be mistakes.
_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 14: "dm", 21: "usft"}
# Some programs write names in their own code page without saying so.
_CODE_PAGES = ("utf-8", "cp932", "gbk", "cp949", "cp1250", "cp1251")
# The faults for which ezdxf deletes an entity as it loads the file.
_FATAL_FAULTS = ("UNDEFINED_BLOCK", "INVALID_SPLINE", "INVALID_MAJOR_AXIS")


@dataclass(frozen=True)
class DrawnLayer:
    curves: list[Curve]  # in the order drawn, with points of shape (points, 2)
    notes: list[str]  # what was left out or assumed. Those who interpret the curves add to it.


class Drawing:
    def __init__(self, path: Path, content: bytes) -> None:
        self.path = path
        self._document, self._damaged = _parsed(path, content)
        try:
            self._entities = placed_entities(self._document)
        except ValueError as error:
            raise InputError(f"{path}: {error}") from None
        if not self._entities:
            raise InputError(
                f"{path}: has nothing in model space, or is damaged. Save it as DXF again."
            )

    @property
    def unit(self) -> str | None:
        """None if the drawing states none."""
        return _UNITS.get(self._document.header.get("$INSUNITS", 0))

    def layer(
        self,
        name: str,
        scale: float,
        origin: Array,
        plane: Literal["plan", "vertical"] | None = None,
        sag: float = SAG,
        are_symbols: bool = False,
    ) -> DrawnLayer:
        """`scale` is the drawing's unit in metres, and `origin` is subtracted from every point.

        Without `plane`, it is found from the drawing. See `curves_of` for the last two arguments.
        """
        layers = self._layers_named(name)
        curves: list[Curve] = []
        left_out: Counter[str] = Counter()
        for placed, belongs in self._entities_on(layers):
            kind = placed.entity.dxftype()
            frozen = {each.layer for each in placed.references if each.is_frozen} - layers
            if not belongs:
                left_out[f"{kind} of another layer within a block"] += 1
            elif placed.is_invisible or frozen:
                left_out[f"invisible {kind}"] += 1
            elif (own := self._curves(placed, sag / scale, are_symbols)) is None:
                left_out["empty or external block" if kind == "INSERT" else kind] += 1
            elif not own:
                left_out[f"clipped {kind}"] += 1
            else:
                curves += own
        listed = ", ".join(f"{count} × {kind}" for kind, count in left_out.items())
        notes = [f"left out {listed}"] if listed else []
        if self._damaged:
            notes.append(f"may lack entities, since {self._damaged} in the drawing are damaged")
        if not curves:
            return DrawnLayer([], notes)
        points = np.vstack([each.points for each in curves])
        projection = self._projection(name, points, plane, TOUCHING / scale)
        if projection is not PLAN and not plane:
            notes.append("is read in the vertical plane that it is drawn in, with z as the level")
        elif np.ptp(points[:, 2]) > TOUCHING / scale and not plane:
            notes.append("is read in plan, and the z of its points is ignored")
        return DrawnLayer(
            [_rounded(each.mapped(scale * projection, -origin)) for each in curves], notes
        )

    def _layers_named(self, name: str) -> set[str]:
        spellings = {name.strip().casefold()}
        for code_page in _CODE_PAGES:
            with suppress(UnicodeEncodeError):  # the name cannot have been written in this one
                garbled = name.encode(code_page).decode(self._document.encoding, "surrogateescape")
                spellings.add(garbled.strip().casefold())
        used = {placed.layer for placed in self._entities}
        used |= {each.layer for placed in self._entities for each in placed.references}
        if layers := {each for each in used if each.strip().casefold() in spellings}:
            return layers
        names = "\n".join(sorted(used))
        if self._document.encoding == "cp1252" and self._document.dxfversion < "AC1021":
            names = decode(self.path, names.encode("cp1252", "surrogateescape"))[0]
        remedy = suggest(name, names.split("\n"))
        raise InputError(f'{self.path}: has nothing on layer "{name}". {remedy}')

    def _entities_on(self, layers: set[str]) -> Iterator[tuple[Placed, bool]]:
        """Those on the layers or in a block on them, each with whether it is to be read.

        A symbol from a library is often drawn on a layer of its own. Such a block is read whole.
        """
        own = [
            each
            for each in self._entities
            if each.layer in layers and "TEXT" not in each.entity.dxftype()
        ]
        shown = {reference for placed in own for reference in placed.references}
        for placed in self._entities:
            blocks = [each for each in placed.references if each.layer in layers]
            if placed.layer in layers or blocks:
                yield placed, placed.layer in layers or blocks[0] not in shown

    def _curves(self, placed: Placed, sag: float, are_symbols: bool = False) -> list[Curve] | None:
        """None for an entity that is not read, or whose numbers describe no curve."""
        try:
            with np.errstate(all="raise", under="ignore"):
                curves = curves_of(placed, sag, are_symbols)
        except (ArithmeticError, ValueError, RecursionError):
            return None
        return curves if all(np.isfinite(each.points).all() for each in curves or ()) else None

    @cached_property
    def _rough_points(self) -> list[Array]:
        """Those of each layer that has any."""
        layers: dict[str, list[Array]] = defaultdict(list)
        for placed in self._entities:
            layers[placed.layer] += [each.points for each in self._curves(placed, np.inf) or ()]
        return [np.vstack(points) for points in layers.values() if points]

    def _projection(self, name: str, points: Array, plane: str | None, tolerance: float) -> Array:
        """A level line or a row of points does not show its plane, so the other layers are asked."""
        own = VerticalPlane.through(points, tolerance)
        if not own.holds(points, tolerance) and plane == "vertical":
            raise InputError(f'{self.path}: layer "{name}" is in no vertical plane. Remove plane.')
        if not own.holds(points, tolerance) or plane == "plan":
            return PLAN
        everything = np.vstack([points, *self._rough_points])
        whole = vertical_plane_of(everything, tolerance)
        if whole and whole.is_surely_meant(everything, tolerance):
            return whole.projection
        planes = (vertical_plane_of(each, tolerance) for each in (points, *self._rough_points))
        shared = whole or next(
            (each for each in planes if each and each.holds(points, tolerance)), None
        )
        if shared and not plane:
            raise InputError(
                f'{self.path}: layer "{name}" may be in a vertical plane, or in a plan with levels. '
                'Add plane = "vertical" to take z as the level, or plane = "plan" to take y.'
            )
        return (shared or own).projection if plane else PLAN


def _rounded(curve: Curve) -> Curve:
    """Adding zero turns −0 into 0."""
    centre = None if curve.centre is None else curve.centre.round(DECIMALS) + 0.0
    return replace(curve, points=curve.points.round(DECIMALS) + 0.0, centre=centre)


def open_drawing(path: Path) -> Drawing:
    return _cached_drawing(path, read_bytes(path, _MAX_BYTES))


# A case reads several layers of one drawing.
_cached_drawing = lru_cache(maxsize=2)(Drawing)


def _parsed(path: Path, content: bytes) -> tuple[Any, int]:
    """The document, and the number of entities that were too damaged to load."""
    if content.startswith(b"AC10"):
        raise InputError(f"{path}: is a DWG drawing. Save it as DXF, and name that file.")
    # It logs each repair, which would reach the user's console.
    logging.getLogger("ezdxf").setLevel(logging.ERROR)
    try:
        if b"EOF" not in content[-1000:]:
            raise EOFError  # ezdxf would load the part that is there
        if content.startswith(b"AutoCAD Binary DXF"):
            return Document.load(binary_tags_loader(content)), 0
        # ezdxf takes neither padding after a value, nor a line that ends in a bare return.
        lines = (line.rstrip(b" \t") for line in content.splitlines())
        document, audit = recover.read(io.BytesIO(b"\n".join(lines) + b"\n"))
    except Exception as error:  # ezdxf lets out whatever a damaged file causes
        cause = "it is cut short" if isinstance(error, EOFError) else type(error).__name__
        raise InputError(
            f"{path}: cannot be read as a DXF drawing ({cause}). Save it again as DXF."
        ) from None
    return document, sum(
        AuditError(each.code).name.startswith(_FATAL_FAULTS) for each in audit.fixes
    )

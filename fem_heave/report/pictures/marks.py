"""The marks on a drawing of the site: names, outlines, pipes, struts, loads and the water table."""

from typing import Any

import numpy as np
from matplotlib.patches import Circle, Polygon
from matplotlib.transforms import Bbox

from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.case.geometry.shapes import Outline
from fem_heave.case.site.boundaries import Boundary
from fem_heave.case.site.ground import BEFORE, Region
from fem_heave.case.site.structures import Strut
from fem_heave.report.blocks import Key
from fem_heave.report.words import Words
from fem_heave.units import DAY

WORKS, PIPES = "#333333", "#08306b"
_STRUTS, _CONTACT, _WATER = "#7a3e00", "#e6007e", "#0072b2"
_DUG_DASHES, _ANCHOR_DASHES, _WATER_DASHES = (1.0, 1.5), (3.0, 1.0), (6.0, 2.0, 1.0, 2.0)
# Of the longer side of the window: the length of a load's arrows, and their spacing.
ARROW_SHARE = 0.04
_ARROW_SPACING = 0.025
# Likewise, the length of a strut whose far end is fixed, and so has no place.
_STRUT_SHARE = 0.15
_NAME_SIZE, _NAME_LINE = 8, 10  # points
# In lines. Any further off, a name would seem to be that of something else.
_NAME_SHIFTS = (0, -1, 1)


def write_name(axes: Any, name: str, at: Any, colour: str, below: bool = False) -> None:
    box = {"boxstyle": "square,pad=0.1", "fc": "#ffffffb0", "ec": "none"}
    offset = (4, -10 if below else 4)
    axes.annotate(
        name, at, offset, textcoords="offset points", color=colour, size=_NAME_SIZE, bbox=box
    ).set_in_layout(False)


def part_names(axes: Any) -> None:
    """Moves each name by a line, to be clear of those before it, or else leaves it out."""
    axes.apply_aspect()
    taken: list[Bbox] = []
    for name in axes.texts:
        if not axes.contains_point(axes.transData.transform(name.xy)):
            continue
        right, up = name.xyann
        for lines in _NAME_SHIFTS:
            name.xyann = right, up + lines * _NAME_LINE
            box = name.get_window_extent()
            if not box.count_overlaps(taken):
                taken.append(box)
                break
        else:
            name.set_visible(False)


def trace(axes: Any, outline: Outline, dashes: tuple[float, ...], colour: str = WORKS) -> None:
    look: dict[str, Any] = {"fill": False, "ec": colour, "lw": 1.0, "ls": (0, dashes), "zorder": 3}
    if outline.radius:
        axes.add_patch(Circle(outline.points[0], outline.radius, **look))
    else:
        axes.add_patch(Polygon(outline.points, **look))


def draw_dug(axes: Any, region: Region, say: Words) -> Key:
    trace(axes, region.outline, _DUG_DASHES)
    if region.excavate == BEFORE:
        return Key(say("key_dug_before", name=region.name), WORKS, dashes=_DUG_DASHES)
    day = say.day((region.excavate or 0) / DAY)
    return Key(say("key_dug", name=region.name, day=day), WORKS, dashes=_DUG_DASHES)


def draw_pipes(axes: Any, case: Case, bounds: Array, size: float, named: bool = False) -> None:
    for pipes in case.pipes:
        centres = pipes.centres[(pipes.centres == pipes.centres.clip(*bounds)).all(axis=1)]
        places = np.array([pipes.wall.start, pipes.wall.end]) if pipes.wall else centres
        axes.plot(*places.T, "-" if pipes.wall else "o", color=PIPES, ms=size, lw=0.6 * size)
        if named and len(places):
            at = places.mean(axis=0) if pipes.wall else places[places[:, 1].argmax()]
            write_name(axes, pipes.name, at, PIPES)


def draw_contacts(axes: Any, case: Case, say: Words) -> list[Key]:
    sliding = [each for each in case.structures if each.contact and each.shapes and case.mechanical]
    for structure in sliding:
        trace(axes, structure.outline, (), _CONTACT)
    return [Key(say("key_contact"), _CONTACT)] if sliding else []


def draw_water_table(axes: Any, case: Case, bounds: Array, say: Words) -> list[Key]:
    """Unless it is the top of a level model, as it is by default."""
    level = case.water_table
    if level is None or not case.mechanical or not bounds[0, 1] < level < bounds[1, 1]:
        return []
    axes.plot(bounds[:, 0], [level, level], color=_WATER, lw=0.8, dashes=_WATER_DASHES)
    return [Key(say("key_water_table"), _WATER, dashes=_WATER_DASHES)]


def draw_struts(axes: Any, case: Case, window: Array, say: Words, named: bool) -> list[Key]:
    """A dot marks an end that moves with the model, and a square one that is fixed."""
    keys = []
    for strut in case.struts if case.mechanical else ():
        ends = np.array([strut.at, strut.to or _fixed_end(strut, window)])
        dashes = _ANCHOR_DASHES if strut.anchor else ()
        axes.plot(*ends.T, color=_STRUTS, lw=1.8, ls=(0, dashes), zorder=4)
        for end, marker in zip(ends, ("o", "o" if strut.to else "s"), strict=True):
            axes.plot(*end, marker, color=_STRUTS, ms=4, zorder=4)
        if named:
            write_name(axes, strut.name, ends[1], _STRUTS)
        label = say("key_anchors" if strut.anchor else "key_struts")
        keys.append(Key(label, _STRUTS, dashes=dashes))
    return list(dict.fromkeys(keys))


def _fixed_end(strut: Strut, window: Array) -> Array:
    return np.asarray(strut.at + _STRUT_SHARE * np.ptp(window, axis=0).max() * strut.axis)


def draw_load(axes: Any, segments: Array, edge: Boundary, window: Array, colour: str) -> None:
    """Arrows square to an edge that has the ground on its left. They point away if it only unloads."""
    if not len(segments):
        return
    size = np.ptp(window, axis=0).max()
    steps = segments[:, 1] - segments[:, 0]
    lengths = np.linalg.norm(steps, axis=1)
    reached = lengths.cumsum()
    count = max(round(reached[-1] / (_ARROW_SPACING * size)), 2)
    along = (np.arange(count) + 0.5) / count * reached[-1]
    own = reached.searchsorted(along)
    tangents = steps[own] / lengths[own, None]
    feet = segments[own, 1] - (reached[own] - along)[:, None] * tangents
    outward = ARROW_SHARE * size * tangents[:, ::-1] * [1, -1]
    changes = edge.pressure.levels if edge.pressure else ()
    presses = any(pressure > 0 for pressure in (edge.standing_pressure or 0, *changes))
    tails, arrows = (feet + outward, -outward) if presses else (feet, outward)
    to_scale = {"angles": "xy", "scale_units": "xy", "scale": 1}
    axes.quiver(*tails.T, *arrows.T, color=colour, width=0.003, zorder=4, **to_scale)

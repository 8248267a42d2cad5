"""Draws the model: materials, mesh, works, instruments, edge conditions and the frozen zone."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from fem_heave.arrays import Array, Index, Mask
from fem_heave.case import Case
from fem_heave.case.materials.schema import Soil
from fem_heave.fem.grid import Grid
from fem_heave.mesh.model import NONE, Mesh
from fem_heave.mesh.stage import stages
from fem_heave.report.blocks import Key
from fem_heave.report.charts import add_legend
from fem_heave.report.inputs.edges import edge_label
from fem_heave.report.pictures import marks
from fem_heave.report.pictures.window import near_window, show_window
from fem_heave.report.words import Words
from fem_heave.results.summary import EdgeConditions, FrozenExtent
from fem_heave.units import DAY

_SOILS = ("#dcc7a1", "#f6efcf", "#c4cfae", "#e3bfb4", "#cfc3d9", "#bba588")
_SOLIDS = ("#8d949b", "#b9bec4", "#676d73")
_EDGES = ("#009e73", "#000000", "#e69f00", "#cc79a7", "#d55e00", "#882255", "#999933")
_ZONE = "#56b4e9a0"
_DRAINS, _PROBES, _SECTIONS = "#009e73", "#b3300b", "#5e3c99"
# Of the window: room for the lines on its edges.
_MARGIN = 0.015
_DASHED = (4.0, 2.0)


@dataclass(frozen=True)
class Model:
    """The section at the start. `edges` has each edge's conditions, and `lines` its segments where they are known."""

    case: Case
    grid: Grid
    material: Index
    zone: Mask
    extent: FrozenExtent | None
    edges: Mapping[str, EdgeConditions]
    lines: Mapping[str, Array]

    @property
    def bounds(self) -> Array:
        return np.array([self.grid.points.min(axis=0), self.grid.points.max(axis=0)])

    @property
    def window(self) -> Array:
        return near_window(self.case, self.bounds, self.extent)


def model_of_mesh(case: Case, mesh: Mesh, swept: Array, extent: FrozenExtent | None) -> Model:
    """Before a run, with the range through which each element is expected to freeze or thaw."""
    every = stages(case, mesh)
    edges = {edge.name: edge for stage in reversed(every) for edge in stage.edges}
    return Model(
        case,
        mesh.grid,
        every[0].material,
        swept >= max(swept.max() / 2, 1e-3),
        extent,
        {name: EdgeConditions.of(edge) for name, edge in edges.items()},
        {name: mesh.grid.points[edge.faces.nodes] for name, edge in edges.items()},
    )


def draw_model(axes: Any, model: Model, say: Words, zone_label: str, near: bool) -> list[Key]:
    """Gives the legend. Names go in the `near` view, where there is room, unless they lie outside it."""
    case, corners = model.case, model.grid.points[model.grid.triangles]
    soils, solids = cycle(_SOILS), cycle(_SOLIDS)
    colours = np.array(
        [next(soils if isinstance(each, Soil) else solids) for each in case.materials.values()]
    )
    keys = []
    for number, name in enumerate(case.materials):
        if number in model.material:
            _fill(axes, corners[model.material == number], colours[number])
            keys.append(Key(name, str(colours[number]), "area"))
    if model.zone.any():
        _fill(axes, corners[model.zone], _ZONE)
        keys.append(Key(zone_label, _ZONE, "area"))
    edges = np.unique(model.grid.element_edges[model.material != NONE])
    sides = model.grid.points[model.grid.edges[edges]]
    lines = np.insert(sides, 2, np.nan, axis=1).reshape(-1, 2)
    axes.plot(*lines.T, color="#00000050", lw=0.25 if near else 0.15, zorder=1.1, rasterized=True)
    window = model.window if near else model.bounds
    keys += _draw_works(axes, model, say, near)
    keys += marks.draw_contacts(axes, case, say)
    keys += marks.draw_struts(axes, case, model.window, say, near)
    keys += marks.draw_water_table(axes, case, model.bounds, say)
    keys += _draw_instruments(axes, case, model.window, say, near)
    keys += _draw_edges(axes, model, window, say, near)
    is_loaded = case.mechanical and any(edge.is_loaded for edge in case.boundaries.values())
    show_window(axes, window, case, say, margin=_MARGIN + marks.ARROW_SHARE * is_loaded)
    marks.part_names(axes)
    return keys


def _draw_edges(axes: Any, model: Model, window: Array, say: Words, near: bool) -> list[Key]:
    case, keys = model.case, []
    # Stretches come last, so that they lie over their edges.
    names = sorted(model.lines, key=lambda name: name in case.stretches)
    for name, colour in zip(names, cycle(_EDGES)):
        segments = model.lines[name]
        width = (1.8 if near else 1.4) + 1.2 * (name in case.stretches)
        axes.add_collection(
            LineCollection(list(segments), colors=colour, lw=width, capstyle="round")
        )
        if case.mechanical and case.boundary(name).is_loaded:
            marks.draw_load(axes, segments, case.boundary(name), window, colour)
        keys.append(Key(edge_label(case, name, model.edges[name], say), colour))
    return keys


def _fill(axes: Any, corners: Array, colour: str) -> None:
    """As one path, which is drawn far faster than its triangles."""
    path = Path.make_compound_path_from_polys(corners)
    axes.add_artist(
        PathPatch(path, fc=colour, ec="none", antialiased=False, rasterized=True, in_layout=False)
    )


def _draw_works(axes: Any, model: Model, say: Words, named: bool) -> list[Key]:
    case = model.case
    dug = [region for region in case.regions if region.excavate is not None and region.shapes]
    keys = [marks.draw_dug(axes, region, say) for region in dug]
    for structure in (each for each in case.structures if each.shapes):
        if structure.install is not None:
            marks.trace(axes, structure.outline, _DASHED)
            label = say("key_built", name=structure.name, day=say.day(structure.install / DAY))
            keys.append(Key(label, marks.WORKS, dashes=_DASHED))
        if named:
            middle = structure.outline.bounds.clip(*model.bounds).mean(axis=0)
            marks.write_name(axes, structure.name, middle, marks.WORKS)
    marks.draw_pipes(axes, case, model.bounds, 3.0 if named else 1.2, named)
    if case.pipes:
        shape = "line" if all(each.wall for each in case.pipes) else "dot"
        keys.append(Key(say("key_pipes"), marks.PIPES, shape))
    return keys


def _draw_instruments(axes: Any, case: Case, window: Array, say: Words, named: bool) -> list[Key]:
    keys = [Key(say("key_sections"), _SECTIONS, dashes=_DASHED)] if case.sections else []
    for section in case.sections:
        ends = np.array([section.start, section.end])
        axes.plot(*ends.T, color=_SECTIONS, lw=1, dashes=_DASHED)
        if named:
            marks.write_name(axes, section.name, ends.clip(*window).T @ [0.2, 0.8], _SECTIONS)
    for label, colour, points in (
        ("key_drains", _DRAINS, case.drains),
        ("key_probes", _PROBES, case.probes),
    ):
        keys += [Key(say(label), colour, "dot")] if points else []
        for each in points:
            axes.plot(
                *each.at, "o", color=colour, ms=4.5 if named else 3, mec="white", mew=0.5, zorder=4
            )
            if named == np.array_equal(np.clip(each.at, *window), each.at):
                marks.write_name(axes, each.name, each.at, colour, below=True)
    return keys


def model_figure(model: Model) -> Figure:
    """Both views with their legend, for `check`. Make and save it inside `drawing.style`."""
    say, figure = Words(), Figure(figsize=(13, 6.6))
    figure.suptitle(model.case.title, size=12)
    for axes, near in zip(figure.subplots(1, 2), (False, True), strict=True):
        keys = draw_model(axes, model, say, say("zone_expected"), near)
        axes.set_title(say("model_near" if near else "model_whole"))
    add_legend(figure, keys)
    return figure

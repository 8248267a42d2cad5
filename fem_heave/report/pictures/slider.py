"""The model and the time slider, from the fields of a results folder."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fem_heave.fem.grid import Grid
from fem_heave.report.blocks import Block, Heading, Key, Picture, Pictures
from fem_heave.report.charts import fixed_figure
from fem_heave.report.page import figure_uri
from fem_heave.report.pictures.close_up import CloseUp
from fem_heave.report.pictures.edge_segments import edge_segments
from fem_heave.report.pictures.maps import Fields, Layer, Map, maps
from fem_heave.report.pictures.marks import draw_pipes
from fem_heave.report.pictures.model import Model, draw_model
from fem_heave.report.pictures.raster import Raster, svg_path
from fem_heave.report.run import Run, spread_out
from fem_heave.report.words import Words

_MOST_FRAMES = 31


@dataclass(frozen=True)
class Frame:
    """What the maps of one output share: its day, its stage's place among the outlines, and the front as a path."""

    label: str
    stage: int
    front: str


@dataclass(frozen=True)
class View:
    """The axes and colour bar of a map, and the layers that show through them."""

    axes: Picture
    box: tuple[float, float, float, float]  # left, top, width and height of the layers, in percent
    layers: list[Layer]


@dataclass(frozen=True)
class Slider(Block):
    frames: list[Frame]
    outlines: list[str]
    views: list[View]
    size: tuple[int, int]
    first: int  # the frame that shows at first, in print, and where scripts do not run
    label: str
    note: str


def field_pictures(run: Run, say: Words) -> Iterator[Block]:
    numbers = spread_out(len(run.days), _MOST_FRAMES, run.most_frozen, run.governing)
    outputs = [run.results.fields(output) for output in numbers]
    model = _model(run, outputs)
    yield Heading(say("model"))
    yield Pictures([_model_picture(model, say, near) for near in (False, True)])
    yield Heading(say("fields"))
    shown, frames = list(maps(outputs, run.case, say)), []
    layers: list[list[Layer]] = [[] for _ in shown]
    raster = Raster(model.grid, model.window)
    outlines = dict[str, int]()
    for output, fields in zip(numbers, outputs, strict=True):
        if not np.array_equal(fields["triangles"], raster.grid.triangles):
            raster = Raster(Grid(fields["points"], fields["triangles"]), model.window)
        stage = outlines.setdefault(_outlines(raster, fields), len(outlines))
        day = run.days[output]
        front = "".join(svg_path(raster.pixels(line)[None]) for line in run.front_on(day))
        frames.append(Frame(say.day(day), stage, front))
        for each, own in zip(shown, layers, strict=True):
            own.append(each.layer(raster, fields))
    views = [_view(model, each, own, say) for each, own in zip(shown, layers, strict=True)]
    is_thinned = len(numbers) < len(run.days)
    note = say("some_outputs", shown=len(numbers), count=len(run.days)) if is_thinned else ""
    size, first = (raster.width, raster.height), numbers.index(run.governing)
    yield Slider(frames, list(outlines), views, size, first, say("time"), note)


def _model(run: Run, outputs: list[Fields]) -> Model:
    first, edges = outputs[0], run.summary.edges
    grid = Grid(first["points"], first["triangles"])
    at_nodes = np.ptp([each["frozen_fraction"] for each in outputs], axis=0)
    swept = at_nodes[grid.triangles].mean(axis=1)
    lines = edge_segments(run, grid)
    zone = (swept >= max(swept.max() / 2, 1e-3)) & np.isin(first["material"], list(run.case.soils))
    return Model(run.case, grid, first["material"], zone, run.summary.frozen_extent, edges, lines)


def _model_picture(model: Model, say: Words, near: bool) -> Picture:
    width, height = np.ptp(model.window if near else model.bounds, axis=0)
    height = min(4.0 * height / width, 3.8) + 0.15
    figure = fixed_figure(height + 0.55)
    axes = figure.add_axes((0.15, 0.45 / (height + 0.55), 0.83, height / (height + 0.55)))
    keys = draw_model(axes, model, say, say("zone_reached"), near)
    axes.locator_params(nbins=6)
    of_edges = keys[len(keys) - len(model.lines) :]
    legend = [key for key in keys if (key in of_edges) != near]
    return Picture(say("model_near" if near else "model_whole"), figure_uri(figure), legend)


def _outlines(raster: Raster, fields: Fields) -> str:
    grid, material = raster.grid, fields["material"]
    edges = [grid.faces_between(material == each).edges for each in np.unique(material)]
    return svg_path(raster.pixels(grid.points[grid.edges[np.unique(np.concatenate(edges))]]))


def _view(model: Model, shown: Map, layers: list[Layer], say: Words) -> View:
    view = CloseUp(model.case, model.window, say)
    draw_pipes(view.axes, model.case, model.bounds, 2.0)
    if shown.unit:
        view.add_bar(shown.scale, shown.unit)
    left, bottom, width, height = (100 * share for share in view.frame)
    legend = [Key(say("key_front"), "#000000"), *shown.legend]
    axes = Picture(shown.title, figure_uri(view.figure, transparent=True), legend, shown.note)
    return View(axes, (left, 100 - bottom - height, width, height), layers)

"""The factors of safety, with a picture of how the ground would fail."""

from collections.abc import Iterator

import numpy as np
from matplotlib.tri import Triangulation

from fem_heave.arrays import Array
from fem_heave.fem.grid import Grid
from fem_heave.report.blocks import Block, Heading, Key, Picture, Pictures, Table, Text
from fem_heave.report.charts import INK
from fem_heave.report.pictures.close_up import CloseUp, draw_structures
from fem_heave.report.pictures.raster import Raster, stepped_scale
from fem_heave.report.pictures.window import round_about
from fem_heave.report.run import Run
from fem_heave.report.verdict.wall_limits import factor_text
from fem_heave.report.words import NO_VALUE, Words, percent, point
from fem_heave.results.store.reader import read_mechanism
from fem_heave.results.summary import Safety

_MOST_PICTURES = 4
# Per cent of the greatest, which lies at a corner: the band that shears has far less.
_SHEAR_LEVELS = np.array([0, 2, 5, 10, 20, 40, 70, 100.0])
# Ground that moves by less than this share of the most is outside the mechanism.
_MOVING_SHARE = 0.2
_ARROW_PIXELS = 40
_FROZEN = "#0072b2"


def safety(run: Run, say: Words) -> Iterator[Block]:
    factors = run.summary.safety
    if not factors:
        return
    yield Heading(say("safety"))
    header = say.header("when safety failure moves_most frozen_share undrained_soil")
    yield Table(header, [_row(each, say) for each in factors])
    yield Text(say("safety_note"), "note")
    if any(each.undrained for each in factors):
        yield Text(say("undrained_note"), "note")
    failures = [each for each in factors if not each.is_lower_bound]
    lowest = sorted(failures, key=lambda each: each.factor)[:_MOST_PICTURES]
    if lowest:
        yield Pictures([_mechanism(run, each, say) for each in failures if each in lowest])
    if len(lowest) < len(failures):
        yield Text(say("some_mechanisms", shown=len(lowest)), "note")


def _row(safety: Safety, say: Words) -> list[str]:
    start = [say.day(safety.day), factor_text(safety, say)]
    if safety.x_m is None or safety.y_m is None:
        return [*start, say("failure_none"), NO_VALUE, NO_VALUE, _undrained(safety, say)]
    return [
        *start,
        say("failure_movement" if safety.is_by_movement else "failure_collapse"),
        point(round(safety.x_m, 2), round(safety.y_m, 2)),
        percent(round(safety.frozen_share or 0.0, 2)),
        _undrained(safety, say),
    ]


def _undrained(safety: Safety, say: Words) -> str:
    if not safety.undrained:
        return say("undrained_none")
    soils = say.listed(safety.undrained)
    if safety.undrained_share is None:
        return soils
    return say("undrained_share", soils=soils, share=percent(round(safety.undrained_share, 2)))


def _mechanism(run: Run, safety: Safety, say: Words) -> Picture:
    fields = read_mechanism(run.results, safety.file)
    grid, movement = Grid(fields["points"], fields["triangles"]), fields["movement"][:, :2]
    sizes = np.linalg.norm(movement, axis=1)
    window = round_about(grid.points[sizes >= _MOVING_SHARE * sizes.max()], run.bounds)
    view = CloseUp(run.case, window, say)
    shear = _at_nodes(grid, fields["shear_strain"])
    view.paint(grid, 100 * shear / shear.max(), stepped_scale(_SHEAR_LEVELS, "YlOrRd"), "%")
    keys = [Key(say("key_movement"), INK), *draw_structures(view.axes, grid, fields, say)]

    if (frozen := fields["frozen"] > 0).any():
        share = _at_nodes(grid, 1.0 * frozen)
        x, y = grid.points.T
        view.axes.tricontour(Triangulation(x, y, grid.triangles), share, [0.5], colors=_FROZEN)
        keys.append(Key(say("key_front"), _FROZEN))
    _, _, nodes, weights = Raster(grid, window).lattice(_ARROW_PIXELS)
    tails, arrows = (
        np.einsum("pa,pac->pc", weights, each[nodes]) for each in (grid.points, movement)
    )
    # The longest is a twelfth of the picture's width.
    view.axes.quiver(
        *tails.T, *arrows.T, color=INK, width=0.004, scale=12 * sizes.max(), minlength=0
    )
    title = say("mechanism", day=say.day(safety.day), factor=factor_text(safety, say))
    return view.picture(title, keys, say("mechanism_note"))


def _at_nodes(grid: Grid, in_elements: Array) -> Array:
    at_corners = np.repeat(in_elements, 3)
    return np.asarray(grid.to_nodes(at_corners) / grid.to_nodes(np.ones(len(at_corners))).clip(1))

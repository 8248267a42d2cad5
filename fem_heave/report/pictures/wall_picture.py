"""The frozen ground, close up, on the day when it has to stand."""

import numpy as np
from matplotlib.collections import LineCollection

from fem_heave.fem.grid import Grid
from fem_heave.report.blocks import Key, Picture
from fem_heave.report.pictures.close_up import CloseUp, draw_structures
from fem_heave.report.pictures.marks import PIPES, draw_dug, draw_pipes
from fem_heave.report.pictures.raster import temperature_scale
from fem_heave.report.pictures.window import round_about
from fem_heave.report.run import Run
from fem_heave.report.words import Words
from fem_heave.units import DAY

_WEAKEST = "#e6007e"  # a colour that the temperature scale lacks
# In one column, a window that is so many times as wide as it is high would be too low to read.
_WIDE_ASPECT = 1.6
# Clay keeps some of its water unfrozen however cold it is.
_HALF_FROZEN = 0.5


def wall_picture(run: Run, say: Words) -> Picture | None:
    output, case = _output(run), run.case
    day, fields = run.days[output], run.results.fields(output)
    if not (front := run.front_on(day)):
        return None
    # Frost from an edge has a front on one side only.
    frozen = fields["points"][fields["frozen_fraction"] >= _HALF_FROZEN]
    shown = np.vstack([*front, frozen, *(each.centres for each in case.pipes)])
    window = round_about(shown, run.bounds)
    width, height = np.ptp(window, axis=0)
    view = CloseUp(case, window, say, is_wide=bool(width > _WIDE_ASPECT * height))

    grid = Grid(fields["points"], fields["triangles"])
    temperature = fields["temperature"]
    seen = temperature[grid.triangles].round(3)
    scale = temperature_scale(seen.min(), seen.max())
    view.paint(grid, temperature, scale, "°C")
    keys = [Key(say("key_front"), "#000000"), *draw_structures(view.axes, grid, fields, say)]
    view.axes.add_collection(LineCollection(front, colors="black", lw=1.2))
    draw_pipes(view.axes, case, run.bounds, 3.0)
    keys += [Key(say("key_pipes"), PIPES, "dot")] if case.pipes else []
    for region in case.regions:
        if region.shapes and (region.excavate or 0) >= day * DAY > 0:
            keys.append(draw_dug(view.axes, region, say))
    if (verdict := run.summary.verdict.digging) and verdict.weakest:
        view.axes.plot(*verdict.weakest.at, "o", color=_WEAKEST, mec="white", ms=8, clip_on=False)
        keys.append(Key(say("key_weakest", day=say.day(verdict.weakest.day)), _WEAKEST, "dot"))
    return view.picture(say("wall_picture", day=say.day(day)), keys)


def _output(run: Run) -> int:
    """The last before digging starts, or else that with most frozen ground."""
    verdict = run.summary.verdict.digging
    digging = verdict.planned_day if verdict else (run.case.first_digging or 0.0) / DAY
    if not digging or not run.case.pipes:
        return run.most_frozen
    last = int(np.searchsorted(run.days, digging * (1 + 1e-9))) - 1
    return last if last > 0 else run.most_frozen

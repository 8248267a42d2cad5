"""What the length of the frozen body changes: a plan of the heave, and the bending of tunnels."""

from collections.abc import Iterator

import numpy as np
from matplotlib.tri import Triangulation

from fem_heave.arrays import Array
from fem_heave.case.geometry.shapes import rectangle
from fem_heave.report.blocks import Block, Heading, Key, Picture, Pictures, Text
from fem_heave.report.charts import DASHED, DOTTED, GREY, INK, Chart
from fem_heave.report.pictures.close_up import CloseUp
from fem_heave.report.pictures.marks import trace
from fem_heave.report.pictures.raster import movement_scale
from fem_heave.report.run import Run, broken, lines_of, on_day
from fem_heave.report.words import Words, amount, gradient, percent
from fem_heave.results.assess.notable import has_notable_settlement

Table = dict[str, Array]

# The plan reaches to where the surface moves by this share of its most.
_FAINT = 0.1


def finite_length(run: Run, say: Words) -> Iterator[Block]:
    if not run.case.length:
        return
    pictures = []
    if "top" in run.names("plans") and not run.case.is_plan:
        plans = run.results.profile("plans", "top")
        for day in _days_of_peaks(run, plans):
            pictures += [_plan(run, on_day(plans, day), day, say), _across(run, day, say)]
    for name in run.names("lengths"):
        pictures += _along(run, name, say)
    yield Heading(say("finite_length"))
    yield Pictures(pictures)
    notes = [say("finite_note"), say("solid_note", day=say.day(run.summary.day_in_3d))]
    yield Text(say.sentences(notes), "note")


def _days_of_peaks(run: Run, plans: Table) -> list[float]:
    heave = plans["heave_mm"]
    if not heave.any():
        return []
    rows = [heave.argmax(), *[heave.argmin()] * has_notable_settlement(run.summary, "top")]
    return sorted(set(plans["time_d"][rows].tolist()))


def _plan(run: Run, rows: Table, day: float, say: Words) -> Picture:
    """Whole: mirrored about the middle of the body, and in a plane of symmetry."""
    x, z, heave = rows["x_m"], rows["z_m"], rows["heave_mm"]
    x, z, heave = np.append(x, x), np.append(z, -z), np.append(heave, heave)
    extent = run.summary.frozen_extent
    bodies = [extent.x] if extent else []
    spans = [(line[:, 0].min(), line[:, 0].max()) for line in lines_of(run.top_on(day))]
    for side, mirror in zip(("left", "right"), run.bounds[:, 0], strict=True):
        if side in run.symmetry_sides:
            x, z, heave = np.append(x, 2 * mirror - x), np.append(z, z), np.append(heave, heave)
            bodies += [(2 * mirror - end, 2 * mirror - start) for start, end in bodies]
            spans += [(2 * mirror - end, 2 * mirror - start) for start, end in spans]
            break
    places, firsts = np.unique(np.column_stack([x, z]), axis=0, return_index=True)
    heave = heave[firsts]
    felt = places[np.abs(heave) >= _FAINT * np.abs(heave).max()]
    middle, reach = (felt.min(axis=0) + felt.max(axis=0)) / 2, np.ptp(felt, axis=0).max() / 2
    window = (middle + reach * np.array([[-1], [1]])).clip(places.min(axis=0), places.max(axis=0))

    view, scale = CloseUp(run.case, window, say), movement_scale(heave.min(), heave.max())
    view.axes.set_ylabel("z (m)")
    triangles = Triangulation(places[:, 0], places[:, 1])
    # A pit has no surface.
    middles = places[triangles.triangles, 0].mean(axis=1)
    on_surface = np.any([(start <= middles) & (middles <= end) for start, end in spans], axis=0)
    triangles.set_mask(~on_surface)
    view.axes.tricontourf(triangles, heave, levels=scale.levels, colors=scale.colours)
    view.add_bar(scale, "mm")
    half = (run.case.length or 0) / 2
    for span in bodies:
        trace(view.axes, rectangle(span, (-half, half)), DASHED, INK)
    keys = [Key(say("key_body"), INK, dashes=DASHED)] if bodies else []
    steepest = rows["slope"].argmax()
    view.axes.plot(rows["x_m"][steepest], rows["z_m"][steepest], "o", color=INK, ms=4)
    slope = run.history["top.slope_max_3d"][np.abs(run.days - day).argmin()]
    keys.append(Key(say("key_steepest", value=gradient(slope)), INK, "dot"))
    return view.picture(say("plan_map", day=say.day(day)), keys)


def _across(run: Run, day: float, say: Words) -> Picture:
    rows = run.top_on(day)
    chart = Chart(say("heave_across", day=say.day(day)), "x (m)", "mm")
    for column, label in (("heave_3d_mm", "key_finite"), ("heave_mm", "key_endless")):
        chart.line(broken(rows, rows["x_m"]), broken(rows, rows[column]), say(label))
    return chart.picture()


def _along(run: Run, name: str, say: Words) -> Iterator[Picture]:
    """On the output on which it bends most."""
    table = run.results.profile("lengths", name)
    bends = np.hypot(table["curvature_x_per_km"], table["curvature_y_per_km"])
    if not bends.any():
        return
    day = table["time_d"][bends.argmax()]
    rows, when = on_day(table, day), {"name": name, "day": say.day(day)}
    movement = Chart(say("axis_movement", **when), "z (m)", "mm")
    curvature = Chart(say("axis_curvature", **when), "z (m)", "1/km")
    for axis in "xy":
        movement.line(rows["z_m"], rows[f"u{axis}_mm"], say(f"u{axis}_mm"))
        curvature.line(rows["z_m"], rows[f"curvature_{axis}_per_km"], say(f"u{axis}_mm"))
    for chart in (movement, curvature):
        chart.rule((run.case.length or 0) / 2, say("key_body_end"), GREY, DOTTED, upright=True)
    share = next(each.lengthwise_stiffness for each in run.case.structures if each.name == name)
    radius, moment = amount(1e3 / bends.max(), "m"), amount(rows["moment_kNm"].max(), "kN·m")
    yield movement.picture()
    yield curvature.picture(say("axis_note", radius=radius, moment=moment, share=percent(share)))

"""Results along the free edges and the sections, on a few days."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from fem_heave.arrays import Array
from fem_heave.report.blocks import Block, Heading, Picture, Pictures, Text
from fem_heave.report.charts import ROUND_OFF, Chart, time_colours
from fem_heave.report.run import Run, broken, on_day, points_of, spread_out
from fem_heave.report.words import Words, point

# Of the greatest value. A peak of the other sign that is less than this needs no line of its own.
_NOTABLE_SHARE = 0.1
# The columns that are drawn for probes and along sections, with their units.
AT_POINTS = {"temperature_C": "°C", "ux_mm": "mm", "uy_mm": "mm", "excess_pore_pressure_kPa": "kPa"}
_ALONG_SECTIONS = AT_POINTS | {"dsxx_kPa": "kPa", "dsyy_kPa": "kPa"}


def on_some_days(
    table: dict[str, Array], column: str
) -> Iterator[tuple[float, dict[str, Array], str]]:
    """Day, rows and colour, for a few days that include those on which `column` peaks."""
    known = np.isfinite(table[column]) & (table["time_d"] > 0)
    if known.any():
        days = np.unique(table["time_d"][known])
        values, times = table[column][known], table["time_d"][known]
        peaks = [np.abs(values).argmax()]
        if min(values.max(), -values.min()) > _NOTABLE_SHARE * np.abs(values).max():
            peaks = [values.argmax(), values.argmin()]
        days = days[spread_out(len(days), 4, *np.searchsorted(days, times[peaks]).tolist())]
        for day, colour in zip(days, time_colours(len(days)), strict=True):
            yield day, on_day(table, day), colour


def surfaces(run: Run, say: Words) -> Iterator[Block]:
    if pictures := [picture for name in run.surfaces for picture in _surface(run, name, say)]:
        yield from (Heading(say("surface_heave")), Pictures(pictures))


def _surface(run: Run, name: str, say: Words) -> Iterator[Picture]:
    table = run.results.profile("edges", name)
    if not len(table["time_d"]):
        return
    last = on_day(table, table["time_d"][-1])
    # An edge that turns, like the face of a pit, has no single value at each x or y.
    axis = next((axis for axis in "xy" if _runs_one_way(last, axis)), None)
    place = {
        "x": say.x_axis(run.case.axisymmetric),
        "y": "y (m)",
        None: say("distance_along", point=point(last["x_m"][0], last["y_m"][0])),
    }[axis]
    charts = [(say.heave_of(name), "heave_mm")]
    if axis == "x" and np.abs(table["ux_mm"]).max() > 0.01 * np.abs(table["heave_mm"]).max():
        charts.append((say("sideways_of", name=say.place(name)), "ux_mm"))
    for title, column in charts:
        chart = Chart(title, *(("mm", place) if axis == "y" else (place, "mm")))
        for day, rows, colour in on_some_days(table, column):
            along = broken(rows, rows[f"{axis}_m"] if axis else _distances(rows))
            values = broken(rows, rows[column])
            chart.line(*((values, along) if axis == "y" else (along, values)), say.day(day), colour)
        yield chart.picture()


def _runs_one_way(rows: dict[str, Array], axis: str) -> bool:
    steps = np.diff(rows[f"{axis}_m"])[np.diff(rows["line"]) == 0]
    return bool((steps > 1e-9).all() or (steps < -1e-9).all())


def _distances(rows: dict[str, Array]) -> Array:
    return np.append(0, np.hypot(np.diff(rows["x_m"]), np.diff(rows["y_m"])).cumsum())


def sections(run: Run, say: Words) -> Iterator[Block]:
    for section in run.case.sections:
        table, pictures = _in_ground(run, run.results.profile("sections", section.name)), []
        for column, unit in _ALONG_SECTIONS.items():
            # Such as the movement across a line of symmetry, or the pore pressure in frozen ground.
            if column not in table or not (np.abs(table[column]) > ROUND_OFF).any():
                continue
            chart = Chart(say(column), say("distance_from", point=point(*section.start)), unit)
            for day, rows, colour in on_some_days(table, column):
                chart.line(rows["distance_m"], rows[column], say.day(day), colour)
            pictures.append(chart.picture())
        start, end = point(*section.start), point(*section.end)
        yield Heading(say("along_section", name=section.name, start=start, end=end))
        yield Pictures(pictures)
        if run.case.mechanical:
            yield Text(say("sections_note"), "note")


def _in_ground(run: Run, table: dict[str, Array]) -> dict[str, Array]:
    """Without what is no state of the soil: pore pressure where it is frozen, and stress inside a pipe."""
    if not run.case.mechanical:
        return table
    places = points_of(table)
    in_pipe = np.zeros(len(places), bool)
    for pipes in (each for each in run.case.pipes if len(each.centres)):
        in_pipe |= KDTree(pipes.centres).query(places)[0] <= 0.501 * pipes.diameter
    frozen = (table["frozen_fraction"] > 0) & (table["excess_pore_pressure_kPa"] == 0)
    gaps = {"excess_pore_pressure_kPa": frozen | in_pipe, "dsxx_kPa": in_pipe, "dsyy_kPa": in_pipe}
    return table | {column: np.where(gap, np.nan, table[column]) for column, gap in gaps.items()}

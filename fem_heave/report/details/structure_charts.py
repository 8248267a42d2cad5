"""A structure's displaced shape, and its total thrust and moment before and after freezing."""

from collections.abc import Iterator

import numpy as np

from fem_heave.arrays import Array
from fem_heave.report.blocks import Picture
from fem_heave.report.charts import COLOURS, GREY, INK, Chart
from fem_heave.report.details.profiles import on_some_days
from fem_heave.report.run import Run, on_day
from fem_heave.report.words import Words
from fem_heave.results.assess.notable import is_hollow

Profile = dict[str, Array]

_THRUST, _MOMENT = "total_thrust_kN_per_m", "total_moment_kNm_per_m"
# A member this many times longer than it is thick is read as a beam.
_SLENDER = 4


def structure_charts(run: Run, name: str, table: Profile, say: Words) -> Iterator[Picture]:
    if _MOMENT in table and np.isfinite(table[_MOMENT]).any():
        yield _interaction(table, say)
    first = on_day(table, table["time_d"][0])
    width, height = np.ptp(first["x_m"]), np.ptp(first["y_m"])
    if not is_hollow(run.summary, name) and max(width, height) > _SLENDER * min(width, height):
        yield _deflected_shape(table, height > width, say)


def _interaction(table: Profile, say: Words) -> Picture:
    chart = Chart(say("interaction"), f"{say(_MOMENT)} (kN·m/m)", f"{say(_THRUST)} (kN/m)")
    days = table["time_d"]
    later = np.where(days > days[0], np.abs(np.nan_to_num(table[_MOMENT])), 0)
    worst = days[later.argmax()]
    chart.dots(table[_MOMENT], table[_THRUST], say("key_other_outputs"), f"{GREY}50")
    first_label = say.day(days[0]) if days[0] else say("key_before")
    for day, label, colour in ((days[0], first_label, INK), (worst, say.day(worst), COLOURS[1])):
        rows = on_day(table, day)
        chart.dots(rows[_MOMENT], rows[_THRUST], label, colour)
    chart.axes.margins(x=0.05)
    chart.axes.axvline(0, color=GREY, lw=0.6)
    chart.axes.axhline(0, color=GREY, lw=0.6)
    return chart.picture(say("interaction_note"))


def _deflected_shape(table: Profile, is_upright: bool, say: Words) -> Picture:
    """Of a wall or a slab, along its longer side."""
    along, across = ("y_m", "ux_mm") if is_upright else ("x_m", "uy_mm")
    labels = f"{say(across)} (mm)", f"{along[0]} (m)"
    chart = Chart(say("deflected_shape"), *(labels if is_upright else labels[::-1]))
    for day, rows, colour in on_some_days(table, across):
        order = rows[along].argsort()
        place, moved = rows[along][order], rows[across][order]
        chart.line(*((moved, place) if is_upright else (place, moved)), say.day(day), colour)
    chart.axes.margins(x=0.05)
    return chart.picture()

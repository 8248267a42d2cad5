"""The site's readings against the prediction, with the management levels drawn in."""

import numpy as np

from fem_heave.errors import InputError
from fem_heave.monitoring import Sensor, compare
from fem_heave.report.blocks import Block, Picture, Pictures, Table, Text
from fem_heave.report.charts import COLOURS, INK, Chart, time_colours
from fem_heave.report.run import Run, spread_out
from fem_heave.report.verdict.limits import LEVEL_STYLES
from fem_heave.report.words import NO_VALUE, Words, amount


def monitoring(run: Run, say: Words) -> tuple[list[Block], list[Block]]:
    """The section, and what of it belongs at the top of the report."""
    if not run.monitored:
        return [Text(say("no_monitoring"))], []
    try:
        comparison = compare(run.results)
    except InputError as error:
        unread = Text(say("monitoring_unread"), "banner caution")
        return [unread, *(Text(line, "note") for line in str(error).splitlines())], [unread]
    sensors = comparison.sensors
    section: list[Block] = [
        Table(
            say.header("sensor target compared bias rmse worst level"),
            [_row(each, say) for each in sensors],
        ),
        Text(say("misses_note"), "note"),
        *(Text(say.warning(each, "monitoring"), "banner caution") for each in comparison.warnings),
        Pictures([_picture(each, say) for each in sensors if len(each.days)]),
        *(Text(say("data_note", note=note), "note") for note in comparison.skipped),
    ]
    alarms: list[Block] = [
        Text(
            say("alarm", sensor=each.name, level=say.term(each.level), day=say.day(each.level_day)),
            f"banner {LEVEL_STYLES[each.level]}",
        )
        for each in sensors
        if each.level != "none"
    ]
    return section, alarms


def _row(sensor: Sensor, say: Words) -> list[str]:
    worst = [NO_VALUE]
    if sensor.compared:
        worst = [amount(sensor.worst, sensor.unit), say.day(sensor.worst_day)]
    worst += [amount(sensor.worst_depth, "m")] if np.isfinite(sensor.worst_depth) else []
    if sensor.level != "none":
        level = say.listed([say.term(sensor.level), say.day(sensor.level_day)])
    elif not sensor.levels:
        level = say("no_levels")
    else:
        level = say("not_reached") if len(sensor.days) else NO_VALUE
    compared = f"{sensor.compared:,} / {len(sensor.days):,}"
    misses = amount(sensor.bias, sensor.unit, 2), amount(sensor.rmse, sensor.unit, 2)
    return [sensor.name, sensor.target, compared, *misses, say.listed(worst), level]


def _picture(sensor: Sensor, say: Words) -> Picture:
    title, course = f"{sensor.name}: {say.term(sensor.measure)}", sensor.course
    if sensor.depths is None:
        chart = Chart(title, say("time_axis"), sensor.unit)
        chart.line(course.days, course.values[:, 0], say("predicted"), COLOURS[0])
        chart.dots(sensor.days, sensor.readings, say("measured"), INK)
    else:
        chart, days = Chart(title, sensor.unit, say("depth_axis")), np.unique(sensor.days)
        peak = int(days.searchsorted(sensor.days[np.abs(sensor.readings).argmax()]))
        days = days[spread_out(len(days), 4, peak)]
        for day, colour in zip(days, time_colours(len(days)), strict=True):
            survey = np.flatnonzero(sensor.days == day)
            survey = survey[sensor.depths[survey].argsort()]
            chart.line(sensor.predictions[survey], sensor.depths[survey], say.day(day), colour)
            chart.dots(sensor.readings[survey], sensor.depths[survey], "", colour)
        chart.axes.margins(x=0.05)
        chart.axes.invert_yaxis()
    for level in sensor.levels:
        label = f"{say.term(level.name)} {amount(level.value, sensor.unit)}"
        chart.level(level.value, level.name, label, upright=sensor.depths is not None)
    notes = [] if sensor.depths is None else [say("profile_note")]
    if sensor.baseline_day is not None:
        notes.append(say("baseline", day=say.day(sensor.baseline_day)))
    return chart.picture(" ".join(notes))

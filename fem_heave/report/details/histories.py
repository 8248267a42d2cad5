"""Results against time, with the limits drawn in."""

from collections.abc import Iterator, Sequence

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case.length import endless, finite
from fem_heave.report.blocks import Block, Heading, Picture, Pictures, Text
from fem_heave.report.charts import COLOURS, DOTTED, GREY, ROUND_OFF, Chart
from fem_heave.report.details.profiles import AT_POINTS
from fem_heave.report.run import Run
from fem_heave.report.words import Words, amount
from fem_heave.results.assess.notable import notable_quantities
from fem_heave.results.figures import is_of_either_sign
from fem_heave.results.summary import LEVELS, OpeningVerdict, WallVerdict

Series = Sequence[tuple[str, str]]  # column and label

# From the unit of a column to that of its chart.
_SCALES = {"kW": 1e-3, "kW/m": 1e-3, "mm/m": 1e3, "%": 100.0}
# Drawn where they have a limit or a headline.
_OF_STRUCTURES = {
    "tilt": "mm/m",
    "deflection_max_mm": "mm",
    "total_thrust_max_kN_per_m": "kN/m",
    "total_moment_max_kNm_per_m": "kN·m/m",
    "total_compression_max_kPa": "kPa",
    "total_tension_max_kPa": "kPa",
    "gap_max_mm": "mm",
}
_OPENING_COLUMNS = {
    "thickness": "least_thickness_m",
    "temperature": "warmest_temperature_C",
    "core_pressure": "core_pressure_kPa",
}
_SECTION_COLUMNS = {
    "thickness": "standing_thickness_m",
    "temperature": "standing_temperature_C",
    "creep": "wall_creep_mm",
}


def histories(run: Run, say: Words) -> Iterator[Block]:
    pictures = [
        each
        for title, unit, series in _wanted(run, say)
        for each in _charts(run, *_with_length(run, title, series, say), unit, say)
    ]
    yield from (Heading(say("histories")), Pictures(pictures), Text(say("histories_note"), "note"))
    if run.steps is None:
        yield Text(say("outputs_only_note"), "note")


def _with_length(run: Run, title: str, series: Series, say: Words) -> tuple[str, Series]:
    """A lone figure has the endless one beside it. Of several, those with no length say so."""
    if not run.summary.length_m or all(finite(column) == column for column, _ in series):
        return title, series
    lines = []
    for column, label in series:
        as_endless = column, say.listed(filter(None, [label, say("key_endless")]))
        lines += [(finite(column), label or say("key_finite"))] * (finite(column) != column)
        is_beside = len(series) == 1 or column.endswith("_max_mm") or finite(column) == column
        lines += [as_endless] * is_beside
    return say("with_length", what=title), lines


def _wanted(run: Run, say: Words) -> Iterator[tuple[str, str, Series]]:
    case = run.case

    def each(names: Sequence[str], column: str, unit: str) -> tuple[str, str, Series]:
        return say(column), unit, [(f"{name}.{column}", name) for name in names]

    def of(prefix: str, columns: str) -> Series:
        return [(prefix + column, say(column)) for column in columns.split()]

    yield say("frozen_area_m2"), "m²", [("frozen_area_m2", "")]
    yield each(run.names("openings"), "least_thickness_m", "m")
    yield each(run.names("openings"), "warmest_temperature_C", "°C")
    yield each(run.names("openings"), "core_pressure_kPa", "kPa")
    yield each(run.names("sections"), "wall_thickness_m", "m")
    yield each(run.names("sections"), "wall_temperature_C", "°C")
    yield each(run.names("sections"), "standing_thickness_m", "m")
    yield each(run.names("sections"), "standing_temperature_C", "°C")
    yield each(run.names("sections"), "wall_creep_mm", "mm")
    yield each(run.names("sections"), "strength_used", "%")
    yield each([strut.name for strut in case.struts], "force_kN", "kN")
    rate = ("heat_rate_W", "kW") if case.axisymmetric else ("heat_rate_W_per_m", "kW/m")
    yield each([pipes.name for pipes in case.pipes], *rate)
    limited = {
        endless(limit.column) for _, verdict in run.verdicts() for limit in verdict.limits.values()
    }
    for name in run.names("edges"):
        if name in run.surfaces or any(column.startswith(f"{name}.") for column in limited):
            yield (
                say.heave_of(name),
                "mm",
                of(f"{name}.", "heave_max_mm heave_mean_mm heave_min_mm"),
            )
        if f"{name}.slope_max" in limited:
            yield f"{say.place(name)}: {say.term('slope')}", "mm/m", [(f"{name}.slope_max", "")]
    for name in run.names("structures"):
        pressures = of(f"{name}.", "pressure_max_kPa pressure_mean_kPa pressure_min_kPa")
        yield f"{name}: {say('pressure_kPa')}", "kPa", pressures
        moves = of(f"{name}.", "displacement_max_mm distortion_max_mm diameter_x_mm diameter_y_mm")
        yield f"{name}: {say.term('displacement')}", "mm", moves
        for column in ("compression_max_kPa", "tension_max_kPa"):
            yield f"{name}: {say(column)}", "kPa", [(f"{name}.{column}", "")]
        notable = notable_quantities(run.summary, name)
        for column, unit in _OF_STRUCTURES.items():
            if column in notable or f"{name}.{column}" in limited:
                label = say(column if column.endswith("kPa") else column.replace("_max", ""))
                if is_of_either_sign(column):
                    label = say("size_of", what=label)
                yield f"{name}: {label}", unit, [(f"{name}.{column}", "")]
    yield say("on_front"), "kPa", of("", "heave_pressure_kPa front_suction_kPa")
    yield say("heave_ratio"), "", [("heave_ratio", "")]
    yield say("sealed_pressure_kPa"), "kPa", [("sealed_pressure_kPa", "")]
    yield say("yielded_area_m2"), "m²", [("yielded_area_m2", "")]
    per, unit = ("", "m³/d") if case.axisymmetric else ("_per_m", "m³/(d m)")
    outflows = [(f"{drain.name}.outflow_m3_per_d{per}", drain.name) for drain in case.drains]
    yield say("outflow"), unit, outflows
    for column, unit in AT_POINTS.items():
        title, _, series = each([probe.name for probe in case.probes], column, unit)
        yield f"{say('key_probes').capitalize()}: {title}", unit, series


def _charts(run: Run, title: str, series: Series, unit: str, say: Words) -> Iterator[Picture]:
    known = [(column, label) for column, label in series if _has_news(run, column)]
    scale = _SCALES.get(unit, 1.0)
    for start in range(0, len(known), len(COLOURS)):
        chart, own = Chart(title, say("time_axis"), unit), dict(known[start : start + len(COLOURS)])
        for column, label in own.items():
            chart.line(run.course["time_d"], scale * _shown(run, column), label)
        # Without zero in view, the jitter of a steady figure looks like a trend.
        if not any(column.endswith(".temperature_C") for column in own):
            chart.axes.axhline(0, color="#55616e", lw=0.6)
        chart.axes.set_xlim(0, run.days[-1] or None)
        _draw_limits(chart, run, own, unit, say)
        _draw_requirements(chart, run, own, say)
        yield chart.picture()


def _has_news(run: Run, column: str) -> bool:
    """A column that stays at zero has none, nor a temperature that an edge holds."""
    values = run.course.get(column, np.zeros(1))
    values = values[np.isfinite(values)]
    level = values[:1] if column.endswith(".temperature_C") else 0.0
    return bool((np.abs(values - level) > ROUND_OFF).any())


def _shown(run: Run, column: str) -> Array:
    if is_of_either_sign(column):
        # The line would leap across zero whenever hogging took over from sagging.
        return np.abs(run.course[column])
    # A wall's movement tells of its creep only until it is lined.
    section, _, quantity = column.rpartition(".")
    verdict = run.summary.verdict.walls.get(section)
    if quantity == "wall_creep_mm" and verdict and verdict.needed_days:
        return np.where(run.course["time_d"] <= verdict.needed_days[1], run.course[column], np.nan)
    return run.course[column]


def _draw_limits(chart: Chart, run: Run, labels: dict[str, str], unit: str, say: Words) -> None:
    """Where several limits share the chart, each says whose it is, and has no management levels."""
    shown = [
        (place, verdict, limit)
        for place, verdict in run.verdicts()
        for limit in verdict.limits.values()
        if limit.column in labels
    ]
    is_crowded = len({limit.sign for _, _, limit in shown}) < len(shown)
    for place, verdict, limit in shown:
        whose = f"{say.place(place)}: " if is_crowded else ""
        sign = 1 if is_of_either_sign(limit.column) else limit.sign
        for level in LEVELS[-1:] if is_crowded else LEVELS:
            value = _SCALES.get(unit, 1.0) * sign * limit.allowed * verdict.share_of(level)
            chart.level(value, level, f"{whose}{say.term(level)} {amount(value, unit)}")


def _draw_requirements(chart: Chart, run: Run, labels: dict[str, str], say: Words) -> None:
    judged: list[tuple[dict[str, str], str, WallVerdict | OpeningVerdict]] = [
        *((_SECTION_COLUMNS, *each) for each in run.summary.verdict.walls.items()),
        *((_OPENING_COLUMNS, *each) for each in run.summary.verdict.openings.items()),
    ]
    for columns, place, verdict in judged:
        for name, limit in verdict.limits.items():
            if f"{place}.{columns.get(name)}" not in labels:
                continue
            required = say("key_required", value=amount(limit.required, limit.unit))
            chart.level(limit.required, "limit", required)
            if needed := verdict.needed_days:
                label = say("key_digging", day=say.day(needed[0]))
                chart.rule(needed[0], label, GREY, DOTTED, upright=True)

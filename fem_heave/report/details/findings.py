"""Figures that need a table rather than a picture: averages, sealed cores, yield and the plant's load."""

from collections.abc import Iterator

import numpy as np

from fem_heave.arrays import Array
from fem_heave.report.blocks import Block, Heading, Table, Text
from fem_heave.report.run import Run, on_day
from fem_heave.report.words import Words, amount

# Of the heat drawn. Brine that is merely turned down gives back less than this.
_NOTABLE_THAW = 1e-3
_ON_FRONT = {"heave_pressure_kPa": "kPa", "front_suction_kPa": "kPa", "heave_ratio": "", "beta": ""}


def findings(run: Run, say: Words) -> Iterator[Block]:
    if rows := list(_averages(run, say)):
        yield Heading(say("averages"))
        yield Table(say.header("quantity mean when taken_over"), rows)
    if core := run.summary.sealed_core:
        yield Heading(say("sealed_core"))
        pressures = say.range(core.lowest_pressure_kPa, core.highest_pressure_kPa, "kPa")
        rows = [
            [say("sealed_from"), say.listed([say.day(core.day), amount(core.area_m2, "m²")])],
            [say("sealed_left"), amount(core.remaining_area_m2, "m²")],
            [say("sealed_pressure_kPa"), pressures],
        ]
        yield Table((), rows)
    yielded = run.peak("yielded_area_m2")
    if yielded.max is not None:
        yield Heading(say("map_yield"))
        peak = say("yielded", area=yielded.max, day=say.day(yielded.max_day))
        yield Text(peak if yielded.max else say("no_yield"))
    if run.summary.pipes:
        yield from _plant(run, say)


def _averages(run: Run, say: Words) -> Iterator[list[str]]:
    """Each at the output when it matters most: when what it is the mean of is at its peak."""
    history = run.history

    def at_peak(column: str) -> int | None:
        return int(np.nanargmax(history[column])) if np.nan_to_num(history[column]).any() else None

    def row(label: str, column: str, unit: str, output: int, over: str) -> list[str]:
        return [label, amount(history[column][output], unit), say.day(run.days[output]), over]

    for name in run.names("structures"):
        if (output := at_peak(f"{name}.pressure_max_kPa")) is not None:
            stations = on_day(run.results.profile("structures", name), run.days[output])
            length = stations["length_m"][np.isfinite(stations["pressure_kPa"])].sum()
            label, over = f"{name}: {say('pressure_kPa')}", say("over_faces", length=length)
            yield row(label, f"{name}.pressure_mean_kPa", "kPa", output, over)
    for name in run.surfaces:
        if (output := at_peak(f"{name}.heave_max_mm")) is not None:
            rows = on_day(run.results.profile("edges", name), run.days[output])
            label = say.heave_of(name)
            if run.summary.length_m:
                label = say.listed([label, say("key_endless")])
            yield row(label, f"{name}.heave_mean_mm", "mm", output, say.listed(_spans(rows, say)))
    for section in run.case.sections:
        if (output := at_peak(column := f"{section.name}.wall_thickness_m")) is not None:
            over = say("over_wall", thickness=history[column][output])
            if section.isotherm is not None:
                over += say("colder_than", isotherm=section.isotherm)
            label = f"{section.name}: {say('wall_temperature_C')}"
            yield row(label, f"{section.name}.wall_temperature_C", "°C", output, over)
    for column, unit in _ON_FRONT.items():
        if column in history and np.isfinite(history[column][run.most_frozen]):
            yield row(say(column), column, unit, run.most_frozen, say("over_front"))


def _spans(stations: dict[str, Array], say: Words) -> Iterator[str]:
    for axis in "xy":
        # A point on a mirror is off it by round-off.
        places = stations[f"{axis}_m"].round(6)
        if np.ptp(places):
            yield f"{axis} = {say.range(places.min(), places.max(), 'm', 4)}"


def _plant(run: Run, say: Words) -> Iterator[Block]:
    key, per = ("", "") if run.case.axisymmetric else ("_per_m", "/m")
    rows, groups = [], run.summary.pipes
    is_thawed = any(
        each.heat_supplied > _NOTABLE_THAW * each.heat_drawn for each in groups.values()
    )
    for name, pipes in groups.items():
        start, last = pipes.peak_from_day, run.summary.final[f"{name}.heat_rate_W{key}"]
        rows.append(
            [
                name,
                amount(pipes.peak_heat_rate / 1e3, f"kW{per}"),
                say("days_range", low=start, high=start + pipes.peak_over_days),
                amount(None if last is None else last / 1e3, f"kW{per}"),
                amount(pipes.heat_drawn, f"MJ{per}"),
                *[amount(pipes.heat_supplied, f"MJ{per}")] * is_thawed,
            ]
        )
    yield Heading(say("plant"))
    header = "pipes peak_rate peak_over last_rate heat_drawn" + " heat_supplied" * is_thawed
    yield Table(say.header(header), rows)
    yield Text(say("plant_whole" if run.case.axisymmetric else "plant_per_metre"), "note")

"""What each structure feels: diagrams round its outline, its peak stresses, and the bond with frozen soil."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection

from fem_heave.arrays import Array
from fem_heave.report.blocks import Block, Heading, Key, Picture, Pictures, Table, Text
from fem_heave.report.charts import fixed_figure
from fem_heave.report.details.structure_charts import structure_charts
from fem_heave.report.page import figure_uri
from fem_heave.report.pictures.window import show_window
from fem_heave.report.run import Run, on_day, points_of
from fem_heave.report.words import NO_VALUE, Words, amount, gradient, percent, point
from fem_heave.results.assess.notable import is_hollow
from fem_heave.results.summary import Peak

# Column, unit, and the words for its positive and negative values.
_DIAGRAMS = (
    ("pressure_kPa", "kPa", "key_rise key_fall"),
    ("thrust_kN_per_m", "kN/m", "key_compression key_tension"),
    ("hoop_thrust_kN_per_m", "kN/m", "key_compression key_tension"),
    ("moment_kNm_per_m", "kN·m/m", "key_outer_compressed key_outer_stretched"),
    ("total_thrust_kN_per_m", "kN/m", "key_compression key_tension"),
    ("total_moment_kNm_per_m", "kN·m/m", "key_outer_compressed key_outer_stretched"),
    ("gap_mm", "mm", "key_open"),
    ("slip_mm", "mm", "key_slip"),
)
# In the table of peaks. Each force is there as a change, and as a total.
_FORCES = {
    "thrust_max_kN_per_m": "kN/m",
    "hoop_thrust_max_kN_per_m": "kN/m",
    "shear_max_kN_per_m": "kN/m",
    "moment_max_kNm_per_m": "kN·m/m",
}
_MOVEMENTS = "deflection_max", "gap_max", "slip_max", "distortion_max", "diameter_x", "diameter_y"
# The revision of the summary. Earlier results hold the stress at a point.
_FIRST_WITH_SECTION_STRESS = 3
POSITIVE, NEGATIVE = "#0072b2", "#d55e00"


def structures(run: Run, say: Words) -> Iterator[Block]:
    for name in run.names("structures"):
        yield Heading(say("structure", name=name))
        table = run.results.profile("structures", name)
        if not len(table["time_d"]):
            yield Text(say("not_loaded"))
            continue
        if "slip_mm" in table:
            table = table | {"slip_mm": np.abs(table["slip_mm"])}
        known = [each for each in _DIAGRAMS if np.nan_to_num(table.get(each[0], 0)).any()]
        once = _with_peaks(_each_cut_once(table))
        diagrams = [
            _diagram(run, once if each[0].endswith("_per_m") else table, *each, say)
            for each in known
        ]
        yield Pictures([*diagrams, *structure_charts(run, name, once, say)])
        yield Text(say("diagram_note"), "note")
        peaks = list(_peaks(run, name, say))
        yield Table(say.header("quantity peak when where element_size"), peaks)
        is_at_points = run.summary.revision < _FIRST_WITH_SECTION_STRESS
        yield Text(say("stress_peaks_note" if is_at_points else "section_stress_note"), "note")
        yield from _adfreeze(run, name, table, say)


def _each_cut_once(table: dict[str, Array]) -> dict[str, Array]:
    """A member with ground on both sides has each of its section forces on both faces."""
    is_repeat = table.get("reference_face", 1) == 0
    return {
        column: np.where(is_repeat, np.nan, values) if column.endswith("_per_m") else values
        for column, values in table.items()
    }


def _with_peaks(table: dict[str, Array]) -> dict[str, Array]:
    """Each section force as its peak along the station's face, so that a corner's is drawn too."""
    peaks = [column for column in table if "_peak_kN" in column]
    return table | {column.replace("_peak_kN", "_kN"): table[column] for column in peaks}


def draw_diagram(axes: Any, rows: dict[str, Array], column: str, unit: str) -> Array:
    """Values as bars normal to the outline, positive outward, with the extremes named. Gives the box round it all."""
    middles, normals = points_of(rows), np.column_stack([rows["normal_x"], rows["normal_y"]])
    halves = rows["length_m"][:, None] / 2 * normals[:, ::-1] * [-1, 1]
    ends = np.stack([middles - halves, middles + halves], axis=1)
    values, reach = np.nan_to_num(rows[column]), np.ptp(ends, axis=(0, 1)).max()
    offsets = normals * (0.25 * reach * values / (np.abs(values).max() or 1))[:, None]
    # Neighbouring bars share their outer corner, except round a corner of the structure.
    corners = []
    for shift in (-1, 1):
        smooth = (normals * np.roll(normals, shift, axis=0)).sum(axis=1) > 0.9
        apart = np.linalg.norm(middles - np.roll(middles, shift, axis=0), axis=1)
        smooth &= apart < 2 * rows["length_m"]
        shared = (offsets + np.roll(offsets, shift, axis=0)) / 2
        corners.append(np.where(smooth[:, None], shared, offsets))
    bars = np.concatenate([ends, ends[:, ::-1] + np.stack(corners, axis=1)], axis=1)
    colours = np.where(values >= 0, POSITIVE, NEGATIVE)
    axes.add_collection(PolyCollection(list(bars), fc=colours, ec="none", alpha=0.55))
    axes.add_collection(LineCollection(list(ends), colors="black", lw=1.4, capstyle="round"))
    for station, way in ((np.nanargmax(rows[column]), 1), (np.nanargmin(rows[column]), -1)):
        tip, box = middles[station] + offsets[station], {"fc": "#ffffffd0", "ec": "none", "pad": 1}
        axes.plot(*tip, "ko", ms=3)
        label = amount(values[station], unit)
        axes.annotate(
            label, tip, (0, 9 * way), textcoords="offset points", ha="center", va="center", bbox=box
        )
    return np.array([bars.min(axis=(0, 1)), bars.max(axis=(0, 1))])


def _diagram(
    run: Run, table: dict[str, Array], column: str, unit: str, signs: str, say: Words
) -> Picture:
    day = table["time_d"][np.nanargmax(np.abs(table[column]))]
    figure = fixed_figure(3.5)
    axes = figure.add_axes((0.155, 0.125, 0.82, 0.85))
    box = draw_diagram(axes, on_day(table, day), column, unit)
    half = 0.62 * max(np.ptp(box, axis=0) / (1.323, 1)) * np.array([1.323, 1])
    show_window(axes, box.mean(axis=0) + np.array([-half, half]), run.case, say)
    axes.locator_params(nbins=6)
    colours = (f"{POSITIVE}8c", f"{NEGATIVE}8c")
    legend = [
        Key(label, colour, "area")
        for label, colour in zip(say.header(signs), colours, strict=False)
    ]
    return Picture(say.listed([say(column), say.day(day)]), figure_uri(figure), legend)


def _peaks(run: Run, name: str, say: Words) -> Iterator[list[str]]:
    pressure = run.peak(f"{name}.pressure_max_kPa")
    if length := pressure.averaged_over_m:
        label = say.listed([say("pressure_kPa"), say("averaged_over", length=length)])
        yield [label, amount(pressure.max, "kPa"), say.day(pressure.max_day), _place(pressure), ""]
    for kind in ("compression", "tension", "total_compression", "total_tension"):
        if (peak := run.summary.peaks.get(f"{name}.{kind}_max_kPa")) is None:
            continue
        words = [say(f"{kind}_max_kPa")]
        if peak.max and peak.averaged_over_m:
            words.append(say("averaged_over", length=peak.averaged_over_m))
        yield [
            say.listed(words),
            amount(peak.max, "kPa"),
            say.day(peak.max_day),
            _place(peak),
            amount(peak.element_size_m, "m", 2) if peak.max else NO_VALUE,
        ]
    forces = [(kind + column, unit) for kind in ("", "total_") for column, unit in _FORCES.items()]
    for column, unit in [*forces, *((f"{each}_mm", "mm") for each in _MOVEMENTS)]:
        peak = run.peak(f"{name}.{column}")
        # A ring's deflection is mostly its shift as a whole. Its distortion tells of its shape.
        is_idle = column == "deflection_max_mm" and is_hollow(run.summary, name)
        if peak.extreme is not None and not is_idle:
            label = say(column.replace("_max", ""))
            yield [label, amount(peak.extreme, unit), say.day(peak.extreme_day), "", ""]
    if (tilt := run.peak(f"{name}.tilt")).extreme:
        yield [say("tilt"), gradient(tilt.extreme), say.day(tilt.extreme_day), "", ""]


def _place(peak: Peak) -> str:
    if not peak.max or peak.x_m is None or peak.y_m is None:
        return NO_VALUE
    return point(peak.x_m, peak.y_m)


def _adfreeze(run: Run, name: str, table: dict[str, Array], say: Words) -> Iterator[Block]:
    peak = run.peak(f"{name}.adfreeze_max")
    used, day = peak.max, peak.max_day
    meets_frozen_soil = (table["frozen"] > 0).any()
    slides = "slip_mm" in table
    if used is None:
        if meets_frozen_soil:
            wording = "adfreeze_by_contact" if slides else "adfreeze_unchecked"
            yield Text(say(wording), "banner caution")
    elif slides and used >= 1:
        yield Text(say("adfreeze_lost", day=say.day(day)), "banner bad")
    elif not used:
        yield Text(say("adfreeze_unused" if meets_frozen_soil else "adfreeze_untouched"))
    else:
        wording = "adfreeze_fails" if used >= 1 else "adfreeze_holds"
        text = say(wording, used=percent(used), day=say.day(day))
        if np.isfinite(table["adfreeze"]).any():
            row = np.nanargmax(table["adfreeze"])
            text += " " + say("adfreeze_place", point=point(table["x_m"][row], table["y_m"][row]))
        yield Text(text, "banner bad" if used >= 1 else "banner")

"""The hand methods beside the finite-element results."""

from collections.abc import Iterator

from fem_heave.estimates.spreading import default_spread
from fem_heave.report.blocks import Block, Heading, Pictures, Table, Text
from fem_heave.report.charts import Chart
from fem_heave.report.hand_methods.cylinder import cylinder
from fem_heave.report.hand_methods.frozen_zone import FrozenZone, dug_by, frozen_zone, loaded_by
from fem_heave.report.hand_methods.gauss import gauss_heave, heave_column, obstacle, surface_points
from fem_heave.report.run import Run, broken
from fem_heave.report.words import NO_VALUE, Words, amount, number

# The spread is not known, so it is bracketed by these friction angles.
_ANGLES = (0.0, 30.0)


def cross_check(run: Run, say: Words) -> Iterator[Block]:
    if not run.case.mechanical:
        return
    output = _undisturbed(run)
    zone = frozen_zone(run, output)
    yield Heading(say("cross_check"))
    yield Text(say("cross_check_note", day=say.day(run.days[output])))
    yield from _gauss(run, zone, output, say)
    yield from _cylinder(run, zone, output, say)


def _undisturbed(run: Run) -> int:
    """The most frozen output before anything is dug, built or loaded, which neither method knows of."""
    outputs = [
        output
        for output in range(1, run.most_frozen + 1)
        if not dug_by(run, output) and not loaded_by(run, output)
    ]
    return outputs[-1] if outputs else run.most_frozen


def _row(label: str, by_hand: float, solved: float, unit: str) -> list[str]:
    ratio = number(by_hand / solved, 2) if solved > 0 else NO_VALUE
    return [label, amount(by_hand, unit), amount(solved, unit), ratio]


def _gauss(run: Run, zone: FrozenZone, output: int, say: Words) -> Iterator[Block]:
    expansion = zone.volumes * zone.heave_ratio
    reason = obstacle(run, zone, output) or ("no_expansion" if expansion.sum() <= 0 else None)
    if reason:
        yield Text(say("gauss_does_not_apply", reason=say(reason)), "banner")
        return
    solved, at, rows = run.top_on(run.days[output]), surface_points(run, zone), []
    title, heaves = say.heave_of("top"), solved[heave_column(run)]
    title = say("with_length", what=title) if run.case.length else title
    chart = Chart(title, say.x_axis(run.case.axisymmetric), "mm")
    chart.line(broken(solved, solved["x_m"]), broken(solved, heaves), say("finite_elements"))
    for angle in _ANGLES:
        heave = 1e3 * gauss_heave(run, zone, expansion, default_spread(angle), at)
        label = say("gauss_with", spread=default_spread(angle), angle=angle)
        chart.line(at, heave, label)
        label = say("with_length", what=label) if run.case.length else label
        rows.append(_row(label, heave.max(), heaves.max(), "mm"))
    yield Table(say.header("peak_heave by_hand finite_elements hand_ratio"), rows)
    volume = amount(expansion.sum(), "m³" if run.case.axisymmetric else "m³/m")
    yield Text(say("gauss_note", volume=volume), "note")
    yield Pictures([chart.picture()])


def _cylinder(run: Run, zone: FrozenZone, output: int, say: Words) -> Iterator[Block]:
    found = "edge_loaded" if loaded_by(run, output) else cylinder(run, zone, output)
    if isinstance(found, str):
        yield Text(say("cylinder_does_not_apply", reason=say(found)), "banner")
        return
    solved = run.history["heave_pressure_kPa"][output]
    row = _row(say("cylinder"), found.pressure / 1e3, solved, "kPa")
    yield Table(say.header("heave_pressure_kPa by_hand finite_elements hand_ratio"), [row])
    note = say("cylinder_note", radius=found.radius, ratio=found.heave_ratio, soil=found.soil)
    yield Text(note, "note")
    if run.history["sealed_area_m2"][output] > 0:
        yield Text(say("cylinder_core"), "banner")

"""The `monitoring` tables: which readings are set against which results.

The files are not opened here. They grow during the job, and need not exist when the case is first run.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainValidator, ValidationInfo

from fem_heave import units
from fem_heave.case.length import finite
from fem_heave.case.limits import MOST_ENTRIES
from fem_heave.case.values.data_file import DataFile
from fem_heave.case.values.fields import (
    NOT_NEGATIVE,
    Flag,
    Form,
    Length,
    Name,
    Point,
    Table,
    Text,
    key,
    parse_date,
)
from fem_heave.errors import suggest

if TYPE_CHECKING:
    from fem_heave.case.schema import Case


@dataclass(frozen=True)
class Measure:
    """What an instrument measures, and the unit of the results, with its scale from SI."""

    name: str
    kind: units.Kind
    unit: str
    scale: float

    def takes(self, unit: str) -> bool:
        return units.measures(unit, self.kind)


TEMPERATURE = Measure("temperature", units.TEMPERATURE, "°C", 1.0)
# Surveys are in millimetres, so a bare number must not pass for metres.
DISPLACEMENT = Measure("displacement", replace(units.LENGTH, usual="mm", bare=False), "mm", 1e3)
PORE_PRESSURE = Measure("pore pressure", units.STRESS, "kPa", 1e-3)
EARTH_PRESSURE = Measure("earth pressure", units.STRESS, "kPa", 1e-3)
STRUT_FORCE = Measure("strut force", units.FORCE, "kN", 1e-3)
THRUST = Measure("thrust", units.THRUST, "kN/m", 1e-3)
MOMENT = Measure("moment", units.MOMENT, "kNm/m", 1e-3)
# Tiltmeters read in mm/m, in degrees and in more, so a bare number says nothing.
TILT = Measure("tilt", replace(units.SLOPE, bare=False), "mm/m", 1e3)


@dataclass(frozen=True)
class Quantity:
    column: str  # of the results
    measure: Measure
    local: bool = False  # read at one place along an edge or a structure
    absolute: bool = False  # an instrument of this name may include what was there before the job
    scale: float = 1.0  # from the unit of the column to that of the measure

    @property
    def is_total(self) -> bool:
        """The model's own figure includes what was there before the job."""
        return self.measure is STRUT_FORCE or self.column.startswith("total_")


def _movements(*names: str, local: bool = False) -> dict[str, Quantity]:
    return {name: Quantity(f"{name}_mm", DISPLACEMENT, local) for name in names}


QUANTITIES = {
    "probes": {
        "temperature": Quantity("temperature_C", TEMPERATURE),
        **_movements("ux", "uy"),
        "uz": Quantity("uz_3d_mm", DISPLACEMENT),
        "excess_pore_pressure": Quantity("excess_pore_pressure_kPa", PORE_PRESSURE),
        "pore_pressure": Quantity("excess_pore_pressure_kPa", PORE_PRESSURE, absolute=True),
        **{f"ds{way}": Quantity(f"ds{way}_kPa", EARTH_PRESSURE) for way in ("xx", "yy")},
        **{
            f"s{way}": Quantity(f"ds{way}_kPa", EARTH_PRESSURE, absolute=True)
            for way in ("xx", "yy")
        },
    },
    "edges": _movements("heave_mean", "heave_max", "heave_min") | _movements("heave", local=True),
    "structures": {
        "pressure": Quantity("pressure_kPa", EARTH_PRESSURE, local=True, absolute=True),
        "pressure_mean": Quantity("pressure_mean_kPa", EARTH_PRESSURE, absolute=True),
        "pressure_max": Quantity("pressure_max_kPa", EARTH_PRESSURE, absolute=True),
        "pressure_min": Quantity("pressure_min_kPa", EARTH_PRESSURE, absolute=True),
        **_movements("displacement_max", "distortion_max", "diameter_x", "diameter_y"),
        **_movements("ux", "uy", "deflection", "gap", local=True),
        **_movements("deflection_max"),
        "tilt": Quantity("tilt", TILT, scale=TILT.scale),
        "thrust": Quantity("thrust_kN_per_m", THRUST, local=True, absolute=True),
        "moment": Quantity("moment_kNm_per_m", MOMENT, local=True, absolute=True),
        "total_thrust": Quantity("total_thrust_kN_per_m", THRUST, local=True),
        "total_moment": Quantity("total_moment_kNm_per_m", MOMENT, local=True),
    },
    "struts": {"force": Quantity("force_kN", STRUT_FORCE)},
    "sections": _movements("ux", "uy"),
}


@dataclass(frozen=True)
class Target:
    table: str  # one of the keys of QUANTITIES
    place: str
    quantity: Quantity

    @property
    def column(self) -> str:
        return f"{self.place}.{self.quantity.column}"


def seconds_from(start: datetime | None, given: object) -> float:
    """A date, or a time such as "3 d", as seconds from day 0. It may be before it."""
    try:
        day = parse_date(given)
    except ValueError:
        try:
            return units.to_si(given, units.TIME)
        except units.UnitError:
            raise ValueError(
                f'"{given}" is neither a date nor a time. Write it as 2026-04-01 or "3 d".'
            ) from None
    if start is None:
        raise ValueError(
            "is a date, but the case has no analysis.start. Set that to the date of day 0."
        )
    return (day - start).total_seconds()


def _baseline(given: object, info: ValidationInfo) -> float:
    assert info.context
    return seconds_from(info.context.start, given)


def _sign(given: object) -> int:
    if isinstance(given, bool) or given not in (1, -1):
        raise ValueError(
            "must be 1 or -1. Give -1 for a sensor that counts the other way from the model."
        )
    return 1 if given == 1 else -1


Baseline = Annotated[float, PlainValidator(_baseline), Form('date, or time like "3 d"', (Any,))]
Sign = Annotated[int, PlainValidator(_sign), Form("1 or -1", (Literal[1, -1],))]


class Sensor(Table):
    """A column of readings. `T1 = "clay.temperature"` is short for `T1 = { target = "clay.temperature" }`."""

    target: Text = key("`PLACE.quantity`, for a probe, edge, structure, strut or section.")
    at: Point | None = key(
        "Where on the edge or structure, for what is read at one place, such as `heave`.", None
    )
    sign: Sign = key(
        "-1 if the sensor counts the other way, as a settlement gauge does from `uy`.", 1
    )
    baseline: Baseline | None = key("In place of the table's.", None)
    zeroed: Flag | None = key("In place of the table's.", None)
    fixed_depth: Annotated[Length, NOT_NEGATIVE] | None = key(
        "The depth that an inclinometer takes as still, often its toe. The model is measured from there too.",
        None,
    )
    levels: Annotated[list[Any], Form("[first, second, limit]")] | None = key(
        "Its own management levels, in the model's sign: rising or falling. Default: those of `allowable`.",
        None,
    )

    def own_levels(self, measure: Measure) -> list[float]:
        """In the unit of the results."""
        return [units.to_si(level, measure.kind) * measure.scale for level in self.levels or ()]


def _short_for_table(given: object) -> object:
    return {"target": given} if isinstance(given, str) else given


class Monitoring(DataFile):
    """A file of readings: sensors against time, or one inclinometer's profiles against depth."""

    columns: Annotated[
        dict[Name, Annotated[Sensor, BeforeValidator(_short_for_table), Form("", (str, Sensor))]],
        Field(min_length=1, max_length=MOST_ENTRIES),
        Form('{COLUMN = "PLACE.quantity" or a table, …}'),
    ] = key("For each column to compare, the result that it measures.")
    baseline: Baseline | None = key(
        "Displacements and pressures, read and predicted, are compared as changes since then.", None
    )
    zeroed: Flag = key(
        "They are already changes: since `baseline`, or without one since day 0.", False
    )
    datum: Length | None = key(
        "The elevation of y = 0, for an inclinometer's profiles that are given by elevation.", None
    )

    def zero_of(self, sensor: Sensor) -> tuple[float | None, bool]:
        """The baseline that holds for a sensor, and whether its readings already count from there."""
        baseline = self.baseline if sensor.baseline is None else sensor.baseline
        return baseline, self.zeroed if sensor.zeroed is None else sensor.zeroed


def find_target(case: "Case", text: str) -> Target:
    """Raises ValueError, with a remedy, if the case has no such result."""
    place, _, name = text.rpartition(".")
    edges = [
        "top",
        *case.boundaries,
        *(f"{region.name}.face" for region in case.regions if region.excavate is not None),
    ]
    edges += [f"{structure.name}.inside" for structure in case.structures]
    edges += (
        [place] if case.mesh.file and name in QUANTITIES["edges"] else []
    )  # only the mesh knows its curves
    places = {
        table: [each.name for each in getattr(case, table)]
        for table in ("probes", "structures", "struts", "sections")
    }
    places["edges"] = [edge for edge in dict.fromkeys(edges) if not case.is_held(edge)]
    found = [
        Target(table, place, QUANTITIES[table][name])
        for table, names in places.items()
        if place in names and name in QUANTITIES[table]
    ]
    if len(found) > 1:
        raise ValueError(
            f'"{place}" is among both the {found[0].table} and the {found[1].table}. Rename one.'
        )
    if not found:
        if own := [
            each for table in places if place in places[table] for each in QUANTITIES[table]
        ]:
            raise ValueError(f'"{name}" is not measured at "{place}". {suggest(name, own)}')
        if not place:
            raise ValueError(
                f'"{text}" is not a target. Write it as "PLACE.quantity", like "{text}.temperature".'
            )
        known = [each for names in places.values() for each in names]
        raise ValueError(
            f'there is no probe, free edge, structure, strut or section "{place}". {suggest(place, known)}'
        )
    if not case.mechanical and found[0].quantity.measure is not TEMPERATURE:
        raise ValueError(
            'a thermal analysis gives only temperatures. Remove it, or set analysis.method = "coupled".'
        )
    if name == "uz" and not case.length:
        raise ValueError(
            "an endless body moves nothing along z. Give analysis.length, or remove it."
        )
    if not case.length:
        return found[0]
    quantity = found[0].quantity
    return replace(found[0], quantity=replace(quantity, column=finite(quantity.column)))


def monitoring_mistakes(case: "Case") -> Iterator[str]:
    """Each as `key: what is wrong. Remedy.`"""
    for number, table in enumerate(case.monitoring, 1):
        targets = []
        for name, sensor in table.columns.items():
            try:
                targets.append(find_target(case, sensor.target))
                _check_sensor(table, sensor, targets[-1])
            except ValueError as mistake:
                yield f"monitoring.{number}.columns.{name}: {mistake}"
        if len(targets) < len(table.columns):
            continue
        measures = {target.quantity.measure for target in targets}
        if len({target.table == "sections" for target in targets}) > 1:
            yield f"monitoring.{number}.columns: mixes profiles with sensors against time. Give each its own file."
        if measures == {TEMPERATURE} and (table.baseline is not None or table.zeroed):
            idle = "zeroed" if table.zeroed else "baseline"
            yield f"monitoring.{number}.{idle}: has no effect on temperatures, which are compared as read. Remove it."
        if table.unit and not any(measure.takes(table.unit) for measure in measures):
            usual = targets[0].quantity.measure.unit
            yield f'monitoring.{number}.unit: "{table.unit}" fits none of the columns. Use one like "{usual}".'


def _check_sensor(table: Monitoring, sensor: Sensor, target: Target) -> None:
    quantity = target.quantity
    if quantity.local and sensor.at is None:
        raise ValueError(
            f'needs a place on "{target.place}". Write {{ target = "{sensor.target}", at = [x, y] }}.'
        )
    if sensor.at is not None and not quantity.local:
        raise ValueError(f'at has no effect on "{sensor.target}". Remove it.')
    if sensor.fixed_depth is not None and target.table != "sections":
        raise ValueError("fixed_depth is for an inclinometer along a section. Remove it.")
    if quantity.measure is TEMPERATURE and (
        idle := sensor.given("baseline", "zeroed") + ["sign"] * (sensor.sign < 0)
    ):
        raise ValueError(
            f"{idle[0]} does not apply to a temperature, which is compared as read. Remove it."
        )
    if quantity.absolute and table.zero_of(sensor) == (None, False):
        raise ValueError(
            f"the model gives the change of {quantity.measure.name}, and the sensor may read the whole of it. Give "
            "baseline, the date of a reading to count from; or zeroed = true if the readings are changes since day 0."
        )
    if sensor.levels is not None:
        steps = [
            later - earlier for earlier, later in pairwise(sensor.own_levels(quantity.measure))
        ]
        if len(steps) != 2 or steps[0] * steps[1] <= 0:
            raise ValueError(
                'levels must be three values that rise or fall, like ["10 mm", "16 mm", "20 mm"].'
            )

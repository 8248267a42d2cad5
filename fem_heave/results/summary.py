"""What `summary.json` holds, as a typed record.

The fields are named as the file's keys. A field that is not given is left out of the file, so a
field that is new since format 1 needs a default under which an older file keeps its meaning.
"""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict

from fem_heave.arrays import Array

if TYPE_CHECKING:
    from fem_heave.mesh.stage import Edge

FORMAT = 1
# Rises when a figure is corrected, so that a report can say which of an older folder's to doubt.
# The first release wrote none, which reads as 1.
REVISION = 3

Status = Literal["complete", "incomplete", "failed"]
Level = Literal["none", "first_level", "second_level", "limit"]
LEVELS: tuple[Level, ...] = ("first_level", "second_level", "limit")
Point = tuple[float, float]
# What may stand in the way of digging. Those of the wall decide the day on which it may start.
_OF_WALL = ("open", "bond", "uplift", "inflow", "thin", "warm")
OBSTACLES = (*_OF_WALL, "core_pressure", "factor", "creep", "not_judged")


def plain(value: Any) -> Any:
    """As JSON has it: no NumPy types, and null for NaN."""
    if isinstance(value, Record):
        return value.to_json()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, float | np.floating):
        return float(value) if np.isfinite(value) else None
    return value.item() if isinstance(value, np.generic) else value


# None where there was nothing to measure.
Measured = Annotated[float | None, BeforeValidator(plain)]
# Of the soil that shears in a mechanism. A wall that fails makes up a tenth or more.
_LEAST_FROZEN_SHARE = 0.01


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)

    def to_json(self) -> dict[str, Any]:
        content: dict[str, Any] = plain(self.model_dump(exclude_unset=True))
        return content


class Notice(Record):
    """A warning. Its code and values let a report word it in another language."""

    code: str
    message: str
    values: Annotated[dict[str, Any], BeforeValidator(plain)]


class Place(Record):
    """Where a figure was found, and at what scale."""

    x_m: float | None = None
    y_m: float | None = None
    element_size_m: float | None = None
    averaged_over_m: float | None = None


class Peak(Place):
    """The highest and the lowest value of a column, over every step of the solver.

    For the columns that have a place, it is that of the highest value.
    """

    max: Measured = None
    max_day: Measured = None
    min: Measured = None
    min_day: Measured = None

    @property
    def _is_negative(self) -> bool:
        return self.max is not None and self.min is not None and -self.min > self.max

    @property
    def extreme(self) -> float | None:
        """The value furthest from zero, with its sign."""
        return self.min if self._is_negative else self.max

    @property
    def extreme_day(self) -> float | None:
        return self.min_day if self._is_negative else self.max_day


class Wall(Record):
    """Whether a group's pipes have frozen into a wall."""

    closed_day: float | None
    reopened_day: float | None
    open_at: list[Point]  # the gaps that are open after the last step
    reopened_at: Point | None = None
    closed_again_day: float | None = None  # if it then stayed closed to the end
    free_ends: list[Point] = []  # the pipes at the ends of a row, which join no other pipe


class PipeFigures(Record):
    """Heat is per metre out of the section, or whole when the case is axisymmetric."""

    heat_drawn_MJ_per_m: float | None = None
    heat_drawn_MJ: float | None = None
    heat_supplied_MJ_per_m: float | None = None  # as in a forced thaw
    heat_supplied_MJ: float | None = None
    peak_heat_rate_W_per_m: float | None = None
    peak_heat_rate_W: float | None = None
    peak_from_day: float
    peak_over_days: float
    wall: Wall | None

    @property
    def per_metre(self) -> bool:
        return self.heat_drawn_MJ is None

    @property
    def heat_drawn(self) -> float:
        return (self.heat_drawn_MJ_per_m if self.per_metre else self.heat_drawn_MJ) or 0.0

    @property
    def heat_supplied(self) -> float:
        return (self.heat_supplied_MJ_per_m if self.per_metre else self.heat_supplied_MJ) or 0.0

    @property
    def peak_heat_rate(self) -> float:
        return (self.peak_heat_rate_W_per_m if self.per_metre else self.peak_heat_rate_W) or 0.0


class SealedCore(Record):
    day: float
    last_day: float | None = None  # on which it is of a size that matters
    first_spell_until_day: float | None = None
    again_day: float | None = None  # the start of a second spell
    area_m2: float
    remaining_area_m2: float
    pressure_kPa: Measured
    lowest_pressure_kPa: float
    highest_pressure_kPa: float


class Limit(Record):
    """One column against what is allowed. `sign` times the column is worse the higher it is.

    Where either sign counts, it is that of the value furthest from zero.
    """

    column: str
    sign: int
    unit: str
    allowed: float
    peak: float
    used: float
    first_level_day: float | None
    second_level_day: float | None
    limit_day: float | None
    displacement_mm: float | None = None  # the movement at which it is reached, as in `Watch`
    endless_peak: float | None = None  # in plane strain, if the column is of a finite length

    @property
    def turns_on_length(self) -> bool:
        """Whether it lies between the finite and the endless figure."""
        peaks = self.peak, self.peak if self.endless_peak is None else self.endless_peak
        return min(peaks) < self.allowed <= max(peaks)

    def day_of(self, level: Level) -> float | None:
        days = {
            "first_level": self.first_level_day,
            "second_level": self.second_level_day,
            "limit": self.limit_day,
        }
        return days.get(level)


class Watch(Record):
    """The movement at which a structure reaches a limit, to be watched on site.

    Stress comes from distortion: the movement that is left when shift and turn are taken off.
    """

    limit: str
    measure: Literal["displacement", "distortion"] = "displacement"
    displacement_mm: float
    first_level_mm: float
    second_level_mm: float
    extrapolated: bool


class Verdict(Record):
    limits: dict[str, Limit]
    governs: str
    level: Level
    day: float | None
    first_level: float
    second_level: float
    watch: Watch | None = None  # of the governing limit
    # Of the limit on pressure or stress that the least distortion reaches, whichever governs.
    distortion_watch: Watch | None = None

    @property
    def governing(self) -> Limit:
        return self.limits[self.governs]

    @property
    def also_exceeded(self) -> dict[str, Limit]:
        """Besides the one that governs."""
        reached = {name: each for name, each in self.limits.items() if each.limit_day is not None}
        return {name: limit for name, limit in reached.items() if name != self.governs}

    def share_of(self, level: Level) -> float:
        """Of the limit."""
        shares = {"first_level": self.first_level, "second_level": self.second_level}
        return shares.get(level, 1.0)

    @property
    def watches(self) -> list[Watch]:
        """Each one once, with that of the governing limit first."""
        given = dict.fromkeys((self.watch, self.distortion_watch))
        # The first release scaled limits on stress from rigid movement, which stresses nothing.
        return [
            watch
            for watch in given
            if watch and (watch.measure == "distortion" or watch.limit == "displacement")
        ]


class WallLimit(Record):
    """One limit on a frozen wall, against its worst value while the wall is needed.

    If the case digs nothing, the value is the best that the wall reaches.
    """

    unit: str
    required: float
    value: Measured  # None if the run could not judge it
    day: Measured
    is_met: bool

    @property
    def shown_value(self) -> float | None:
        """To three digits, but a shortfall is never rounded onto what is required."""
        if self.value is None or self.is_met or f"{self.value:.3g}" != f"{self.required:.3g}":
            return self.value
        last_digit = 10.0 ** (math.floor(math.log10(abs(self.required) or 1.0)) - 2)
        return self.required + math.copysign(last_digit, self.value - self.required)


class WallVerdict(Record):
    """Of the wall that a section crosses."""

    limits: dict[str, WallLimit]
    # From when, and until when, the wall meets its conditions: all round the opening, if there is one.
    ready_day: float | None
    ready_until_day: float | None  # None if to the end of the run
    # From the first digging behind it until the lining, or the end of the run. None if nothing is dug.
    needed_days: tuple[float, float] | None
    encloses: bool = True  # the opening is watertight at some time
    may_dig_day: float | None  # the site's, unless something other than time stands in the way
    is_met: bool


class Perimeter(Record):
    """The wall at stations round an opening on one day, by the columns of its profile."""

    day: float
    columns: dict[str, list[Measured]]

    def column(self, name: str) -> Array:
        return np.array(self.columns[name], float)

    @property
    def margin(self) -> float:
        """Of the thickness, where that is least."""
        spare = self.column("thickness_m") - np.nan_to_num(self.column("required_thickness_m"))
        return float(np.where(np.isnan(spare), np.inf, spare).min(initial=np.inf))


class OpeningVerdict(Record):
    needed_days: tuple[float, float]  # from its digging to the next lift, its lining or the end
    # From when, and until when, the wall would meet its conditions with none of the face lined.
    ready_day: float | None
    ready_until_day: float | None  # None if to the end of the run
    may_dig_day: float | None  # `ready_day`, if the wall then lasts for as long as it is needed
    is_ever_watertight: bool
    limits: dict[str, WallLimit]
    perimeter: Perimeter | None  # when the wall was thinnest while it was open


class Weakest(Record):
    """The place in the wall that governs, at its worst while the face is open."""

    at: Point
    day: float
    thickness_m: Measured
    temperature_C: Measured


class Digging(Record):
    """The site's one verdict on excavation."""

    is_cleared: bool
    # For the opening below, with the later ones at their planned intervals.
    may_dig_day: float | None
    planned_day: float  # of the first opening that waits for a wall
    obstacles: list[str]  # of `OBSTACLES`
    findings: list[Notice]  # each obstacle in words, with its place and its remedy
    weakest: Weakest | None
    inflow_m3_per_d_per_m: float | None = None
    inflow_m3_per_d: float | None = None  # when axisymmetric
    unchecked: list[str]  # what was not judged, and does not stand in the way
    openings: dict[str, OpeningVerdict]

    @property
    def needs_only_time(self) -> bool:
        """Whether the digging would be cleared on `may_dig_day`, as far as this run can tell."""
        return self.may_dig_day is not None and set(self.obstacles) <= set(_OF_WALL)


class Safety(Record):
    """The factor by which the strength can be divided on one day, before the ground collapses."""

    day: float
    factor: float
    is_lower_bound: bool  # the ground still stood where the search ended
    is_by_movement: bool  # it had moved too far, though it had not yet collapsed
    # Where it moves most, and the share of the frozen ground's among the soil that shears.
    x_m: float | None
    y_m: float | None
    frozen_share: float | None
    elastic: list[tuple[str, str]]  # each soil and phase that is there, and has no strength
    file: str  # the mechanism, for ParaView
    # The soils of which some part was taken as undrained, and that part's share of the shearing.
    undrained: list[str] = []
    undrained_share: float | None = None

    @property
    def spares_frozen_ground(self) -> bool:
        """Whether next to none of what shears is frozen."""
        return self.frozen_share is not None and self.frozen_share < _LEAST_FROZEN_SHARE


class Verdicts(Record):
    structures: dict[str, Verdict]
    edges: dict[str, Verdict]
    struts: dict[str, Verdict] = {}
    walls: dict[str, WallVerdict] = {}
    digging: Digging | None = None  # if an opening is planned

    @property
    def openings(self) -> dict[str, OpeningVerdict]:
        return self.digging.openings if self.digging else {}

    def by_place(self) -> Iterator[tuple[str, Verdict]]:
        yield from self.structures.items()
        yield from self.struts.items()
        yield from self.edges.items()


class Band(Record):
    """How far a figure may be out through the elements, the steps and the domain."""

    error: Measured  # either way; None if the runs do not bound it
    others: dict[str, Measured]  # the figure in the run that changed each of the three
    mostly_from: str | None = None  # which of them gives the largest part


class FrozenExtent(Record):
    """The box round the ground that froze or thawed, and the room left to each side."""

    x: Point
    y: Point
    depth_m: float
    room_m: dict[str, float]
    wanted_m: dict[str, float]


class HeatBalance(Record):
    pipes_MJ: float
    edges_MJ: float
    groundwater_MJ: float
    intake_MJ: float
    stored_MJ: float
    error: float


class WaterBalance(Record):
    inflow_m3: float
    thaw_m3: float
    intake_m3: float
    stored_m3: float
    error: float


class Balances(Record):
    """Amounts are per metre out of the section, or whole when the case is axisymmetric."""

    heat: HeatBalance
    water: WaterBalance | None = None

    def by_name(self) -> Iterator[tuple[str, HeatBalance | WaterBalance]]:
        yield "heat", self.heat
        if self.water:
            yield "water", self.water


class MeshFigures(Record):
    nodes: int
    elements: int
    unknowns: int
    smallest_m: float
    largest_m: float
    size_m: float | None = None  # where the ground freezes; None in a user's mesh
    heat_elements: int | None = None
    bounds: tuple[Point, Point]
    # Of a user's mesh, whose case does not say.
    symmetry_sides: list[str] | None = None
    has_level_surface: bool = True


class EdgeConditions(Record):
    support: str
    water: str  # drained or sealed

    @classmethod
    def of(cls, edge: "Edge") -> "EdgeConditions":
        return cls(support=edge.support, water="drained" if edge.drained else "sealed")


class Progress(Record):
    """How far a run has come. It is all that the file holds before the first output."""

    format: int = FORMAT
    status: Status = "complete"
    message: str = ""
    title: str
    time_d: float
    duration_d: float
    warnings: list[Notice] = []
    output_days: list[float] = []
    day_in_3d: float | None = None  # the output that the file in three dimensions shows
    profiles: dict[str, dict[str, str]] = {}  # the file of each kind of profile, by name


class Summary(Progress):
    revision: int = 1
    geometry: str
    method: str
    is_plan: bool = False
    length_m: float | None = None  # of the frozen body
    initial: dict[str, Measured] = {}  # the figures of day 0
    final: dict[str, Measured]
    peaks: dict[str, Peak]
    pipes: dict[str, PipeFigures]
    sealed_core: SealedCore | None
    verdict: Verdicts
    safety: list[Safety] = []
    accuracy: dict[str, Band] = {}  # by the name of the figure, if it was asked for
    frozen_extent: FrozenExtent | None
    balances: Balances
    mesh: MeshFigures
    materials: list[str]
    edges: dict[str, EdgeConditions]
    steps: int
    versions: dict[str, str]
    seconds: dict[str, float] = {}


def from_json(content: Mapping[str, Any]) -> Progress | Summary:
    return (Summary if "final" in content else Progress).model_validate(content)

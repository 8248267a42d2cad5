"""The `boundaries` tables: the conditions on an edge, or on a stretch of one."""

from typing import Annotated, Self

from pydantic import model_validator

from fem_heave.case.site.allowable import EdgeAllowable
from fem_heave.case.values.fields import (
    Film,
    Flag,
    Length,
    Ratio,
    Size,
    Span,
    Stress,
    Table,
    Text,
    key,
    one_of,
    within,
)
from fem_heave.case.values.schedule import (
    HeatFluxSchedule,
    PressureSchedule,
    Schedule,
    TemperatureSchedule,
)

# A stretch that states one of a group's keys takes none of that group from its edge.
_GROUPS = (
    ("temperature", "heat_flux"),
    ("temperature", "heat_flux", "film"),
    ("temperature", "heat_flux", "n_factors"),
    ("water", "head"),
    ("support",),
    ("pressure",),
    ("standing_pressure",),
    ("slope_length",),
)
_CONDITIONS = tuple(dict.fromkeys(name for group in _GROUPS for name in group))

# Deep snow gives about 0.1, and dark asphalt in the sun a little over 2.
_NFactor = Annotated[Ratio, within(0.05, 4, "Give 0.05 to 4: the surface's °C over the air's.")]


class NFactors(Table):
    """The ground surface's temperature over the air's, both in °C."""

    freezing: _NFactor = key("While the air is below 0 °C. Snow lowers it.")
    thawing: _NFactor = key("While the air is above 0 °C. Sun on a bare surface raises it.")


class Boundary(Table):
    """Conditions on `top`, `bottom`, `left`, `right`, `"STRUCTURE.inside"`, `"REGION.face"` or a mesh curve."""

    part_of: Text | None = key(
        "Makes NAME a stretch of that edge. It keeps the edge's conditions unless it states its own.",
        None,
    )
    x: Span | None = key("With `part_of`, the extent of the stretch along x.", None)
    y: Span | None = key(
        "With `part_of`, the extent of the stretch along y. Give `x`, `y` or both.", None
    )
    temperature: TemperatureSchedule | None = key(
        "Of the edge or, with `film`, of what is behind it.", None
    )
    film: Film | None = key("From the air or brine to the edge.", None)
    n_factors: NFactors | None = key(
        "Multiply `temperature`, for snow and sun. Any `film` lies below them. A stretch that states "
        "its own `temperature` takes neither from its edge.",
        None,
    )
    heat_flux: HeatFluxSchedule | None = key(
        "Into the ground. An edge is insulated by default.", None
    )
    water: Annotated[str, one_of("drained", "sealed")] | None = key(
        "Default: drained, wherever it is unfrozen soil.", None
    )
    head: Length | None = key("Total head that drives groundwater flow. The edge is drained.", None)
    support: Annotated[str, one_of("free", "roller", "fixed")] | None = key(
        "Default: rollers on the left, right and bottom; free elsewhere. "
        "The default base is held wherever stability is at stake.",
        None,
    )
    pressure: PressureSchedule | None = key(
        "A change of pressure on a free edge, from day 0. Negative unloads.", None
    )
    standing_pressure: Stress | None = key("A pressure that was there before day 0.", None)
    symmetry: Flag = key("Insulated, sealed and on rollers. Pipes beyond it are dropped.", False)
    allowable: EdgeAllowable | None = key("Limits, for a free edge.", None)
    slope_length: Size | None = key(
        "The length of a free edge over which its slope is the change of level. "
        "Default: 3 m, or a fifth of the edge if less.",
        None,
    )

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.symmetry and self.slope_length:
            raise ValueError("a plane of symmetry has no slope. Remove slope_length.")
        if self.symmetry and (other := self.given(*_CONDITIONS, "part_of")):
            raise ValueError(f"symmetry already decides {other[0]}. Remove one of the two.")
        if self.temperature and self.heat_flux:
            raise ValueError("has both temperature and heat_flux. Give one.")
        if (self.heat_flux or not self.part_of) and (mistake := self.missing_temperature_message):
            raise ValueError(mistake)
        if self.head is not None and self.water == "sealed":
            raise ValueError("a sealed edge cannot have a head. Remove one of the two.")
        extent = self.given("x", "y")
        if self.part_of and not extent:
            raise ValueError("part_of needs the extent of the stretch. Add x or y, like [2, 5].")
        if extent and not self.part_of:
            raise ValueError(f'{extent[0]} needs the edge that it is part of. Add part_of = "top".')
        return self

    def within(self, edge: "Boundary") -> "Boundary":
        """This stretch, with what it takes from its edge."""
        taken: dict[str, object] = {}
        for group in _GROUPS:
            if not self.given(*group):
                taken |= {name: getattr(edge, name) for name in edge.given(*group)}
        return self.model_copy(update=taken)

    @property
    def missing_temperature_message(self) -> str | None:
        """What to tell the user, if a key has none to act on."""
        if self.temperature or not (idle := self.given("film", "n_factors")):
            return None
        return f"{idle[0]} needs the temperature behind it. Add temperature."

    @property
    def applied_temperature(self) -> Schedule | None:
        if not (self.temperature and self.n_factors):
            return self.temperature
        return self.temperature.scaled(self.n_factors.freezing, self.n_factors.thawing)

    @property
    def spans(self) -> list[tuple[int, tuple[float, float]]]:
        """Of a stretch, each with its axis."""
        return [(axis, span) for axis, span in enumerate((self.x, self.y)) if span]

    @property
    def is_loaded(self) -> bool:
        return bool(self.given("pressure", "standing_pressure"))

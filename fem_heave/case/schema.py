"""The case file as a whole."""

from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from fem_heave.arrays import Array
from fem_heave.case.geometry.shapes import Circle
from fem_heave.case.geometry.terrain import Domain, Layer
from fem_heave.case.limits import MOST_ENTRIES, MOST_OUTPUTS, MOST_STEPS
from fem_heave.case.materials.phases import View
from fem_heave.case.materials.schema import Material, Soil
from fem_heave.case.site.allowable import WallAllowable
from fem_heave.case.site.boundaries import Boundary
from fem_heave.case.site.ground import Initial, Probe, Region, Section
from fem_heave.case.site.monitoring import Monitoring
from fem_heave.case.site.pipes import Drain, Pipes
from fem_heave.case.site.structures import Structure, Strut
from fem_heave.case.values.data_log import DataLog
from fem_heave.case.values.fields import (
    Date,
    Duration,
    File,
    Flag,
    Form,
    Name,
    Ratio,
    Size,
    Table,
    Text,
    Time,
    key,
    one_of,
    within,
)
from fem_heave.case.values.resolved import ResolvedInputs
from fem_heave.case.values.schedule import Schedule
from fem_heave.errors import InputError
from fem_heave.soil.constants import WATER_WEIGHT

FORMAT = 1
# Where each side is in bounds of the form [[least x, least y], [greatest x, greatest y]].
SIDE_PLACES = {"left": (0, 0), "right": (1, 0), "bottom": (0, 1), "top": (1, 1)}
SIDES = ("top", "bottom", "left", "right")
_FEW = Field(max_length=MOST_ENTRIES)


def _listed(given: Any) -> Any:
    return given if isinstance(given, list) else [given]


class Analysis(Table):
    """What is solved, and for how long."""

    geometry: Annotated[str, one_of("plane_strain", "plane_stress", "axisymmetric")] = key(
        "When axisymmetric, x is the radius.", "plane_strain"
    )
    method: Annotated[str, one_of("coupled", "independent", "thermal")] = key(
        "With consolidation; with steady seepage and drained ground; or heat alone.", "coupled"
    )
    duration: Duration = key("How long the analysis runs.")
    output_every: Duration | None = key(
        "Time between stored results. Default: a tenth of the duration.", None
    )
    start: Date | None = key("The date of day 0, for data files with dates.", None)
    intake_heat: Flag = key(
        "Whether water drawn to the front releases its latent heat. Coupled method only.", True
    )
    length: Size | None = key(
        "Of the frozen body, out of a plane-strain section. Without it the body is endless.", None
    )
    max_step: Duration | None = key(
        "An upper limit on the time steps that the solver chooses.", None
    )
    step_scale: Annotated[Ratio, within(0.01, 4, "Give 0.01 to 4.")] = key(
        "Multiplies every step that the solver chooses. Use 0.5 to check convergence in time.", 1.0
    )
    safety_at: Annotated[
        list[Time], BeforeValidator(_listed), _FEW, Form('like ["40 d", …]', (list[Time], Time))
    ] = key(
        "When to find the factor of safety; after any digging, building or loading at that moment.",
        [],
    )

    @model_validator(mode="after")
    def _check_counts(self) -> Self:
        for name, most in (("output_every", MOST_OUTPUTS), ("max_step", MOST_STEPS)):
            if self.duration / (getattr(self, name) or self.duration) > most:
                raise ValueError(
                    f"{name} divides the duration into more than {most:,} parts. Make it longer."
                )
        if self.length and self.geometry != "plane_strain":
            raise ValueError(
                f"length has no meaning in the {self.geometry} geometry. Remove it, or set "
                'geometry = "plane_strain".'
            )
        return self


class Refinement(Circle):
    """A disc of smaller elements. They shrink with `mesh.size`, so a study refines them too."""

    factor: Annotated[Ratio, within(1.1, 10, "Give 1.1 to 10: 3 makes them a third.")] = key(
        "Its elements are `mesh.size` divided by this."
    )


# A ring of pipes then heaves within 2 % of its converged value, however large `mesh.size` is.
USUAL_GROWTH = 0.4


class MeshSettings(Table):
    """The whole table may be left out. Give `size` or `file`, but not both."""

    size: Size | None = key(
        "Element size wherever the ground will freeze. It grows away from there. Default: chosen "
        "from a rough run, at about a twelfth of the frozen wall's thickness.",
        None,
    )
    file: File | None = key("Your own Gmsh `.msh`, instead of `domain`, `layers` and shapes.", None)
    growth: Annotated[Ratio, within(0.1, 0.8, "Give 0.1 to 0.8, or leave it out.")] = key(
        "The share of their distance from a pipe, a structure or the frozen ground by which "
        "elements grow. More gives fewer of them, for a first look.",
        USUAL_GROWTH,
    )
    heat_scale: Annotated[Ratio, within(0.05, 10, "Give 0.05 to 10, or leave it out.")] = key(
        "Multiplies the element sizes of the heat, which is solved on a subdivision of the mesh. "
        "Use 0.5 to check convergence.",
        1.0,
    )
    refine: Annotated[list[Refinement], _FEW, Form("list of tables, below")] = key(
        "Discs of smaller elements.", []
    )

    @model_validator(mode="after")
    def _check_one(self) -> Self:
        if self.given("size", "file"):
            self.need_one_of("size", "file")
        return self

    @property
    def grows_fast(self) -> bool:
        return self.growth > USUAL_GROWTH


class Case(Table):
    """A checked case, ready to run. Its attributes are private to the package."""

    format: Annotated[int, Field(strict=True, ge=1), Form("1")] = key(
        "The version of the case-file format."
    )
    title: Text = key("Shown in the report.", "")
    analysis: Analysis
    domain: Domain | None = None
    layers: Annotated[list[Layer], _FEW] = Field(default=[])
    regions: Annotated[list[Region], _FEW] = Field(default=[])
    initial: Initial
    mesh: MeshSettings = Field(default_factory=MeshSettings)
    materials: Annotated[dict[Name, Material], Field(min_length=1, max_length=MOST_ENTRIES)]
    boundaries: Annotated[dict[str, Boundary], _FEW] = Field(default={})
    pipes: Annotated[list[Pipes], _FEW] = Field(default=[])
    drains: Annotated[list[Drain], _FEW] = Field(default=[])
    structures: Annotated[list[Structure], _FEW] = Field(default=[])
    struts: Annotated[list[Strut], _FEW] = Field(default=[])
    probes: Annotated[list[Probe], _FEW] = Field(default=[])
    sections: Annotated[list[Section], _FEW] = Field(default=[])
    monitoring: Annotated[list[Monitoring], _FEW] = Field(default=[])

    _path: Path = PrivateAttr()
    _text: str | None = PrivateAttr(None)
    _tables: dict[str, Any] = PrivateAttr()
    _log: DataLog = PrivateAttr()
    _resolved: ResolvedInputs = PrivateAttr()

    @property
    def path(self) -> Path:
        return self._path

    @property
    def tables(self) -> dict[str, Any]:
        """The file's content as TOML gave it, with any overrides."""
        return self._tables

    @property
    def text(self) -> str | None:
        """The file's text, if nothing was overridden."""
        return self._text

    @property
    def notes(self) -> list[str]:
        """What was skipped or guessed in reading the case and its data files."""
        return self._log.notes

    @property
    def data_log(self) -> DataLog:
        return self._log

    @property
    def resolved(self) -> ResolvedInputs:
        return self._resolved

    @property
    def axisymmetric(self) -> bool:
        return self.analysis.geometry == "axisymmetric"

    @property
    def mechanical(self) -> bool:
        return self.analysis.method != "thermal"

    @property
    def length(self) -> float | None:
        """Of the frozen body, if the method solves for the ground."""
        return self.analysis.length if self.mechanical else None

    @property
    def soils(self) -> dict[int, Soil]:
        """The soils, by their position among the materials."""
        return {
            number: soil
            for number, soil in enumerate(self.materials.values())
            if isinstance(soil, Soil)
        }

    @property
    def has_yielding_soil(self) -> bool:
        """Whether any soil has a strength while it is unfrozen, and the method heeds it."""
        return self.mechanical and any(soil.unfrozen.has_strength for soil in self.soils.values())

    @property
    def has_groundwater_flow(self) -> bool:
        return any(edge.head is not None for edge in self.boundaries.values())

    @property
    def heated_edges(self) -> list[Boundary]:
        """Those that state something of their heat; a stretch with what it takes from its edge."""
        keys = "temperature", "heat_flux", "n_factors"
        return [self.boundary(name) for name, edge in self.boundaries.items() if edge.given(*keys)]

    @property
    def schedules(self) -> list[Schedule]:
        """Those of the heat."""
        found = [pipes.temperature or pipes.heat_rate for pipes in self.pipes]
        found += [edge.applied_temperature or edge.heat_flux for edge in self.heated_edges]
        return [schedule for schedule in found if schedule]

    @property
    def pressures(self) -> list[Schedule]:
        """Those on edges, if the method solves for the ground."""
        found = [edge.pressure for edge in self.boundaries.values()]
        return [schedule for schedule in found if schedule and self.mechanical]

    @property
    def construction_times(self) -> list[float]:
        """From day 0 on."""
        times = [region.excavate for region in self.regions]
        times += [structure.install for structure in self.structures]
        for strut in self.struts if self.mechanical else ():
            times += [strut.install, strut.remove]
        return sorted({time for time in times if time is not None and time >= 0})

    @property
    def first_digging(self) -> float | None:
        """After day 0, when there is a wall to dig in. To build a lining is to dig its inside."""
        times = [region.excavate or 0.0 for region in self.regions]
        times += [each.install or 0.0 for each in self.structures if each.hollow]
        return min((time for time in times if time > 0), default=None)

    @property
    def wall_limits(self) -> dict[str, WallAllowable]:
        """By the key of each table."""
        tables = {f"sections.{each.name}.allowable": each.allowable for each in self.sections}
        tables |= {f"regions.{each.name}.allowable": each.allowable for each in self.regions}
        return {name: table for name, table in tables.items() if table}

    @property
    def is_plan(self) -> bool:
        """Whether the true vertical points out of the section."""
        given = self.initial.effective_stress
        return given is not None and given.out_of_plane is not None

    @property
    def view(self) -> View:
        return View(self.analysis.geometry == "plane_stress", self.is_plan)

    @property
    def has_weight(self) -> bool:
        return self.initial.effective_stress is None

    @property
    def is_level(self) -> bool:
        """Whether the surface and the layers that the case describes are."""
        profiles = [self.domain and self.domain.surface, *(each.bottom for each in self.layers)]
        return all(profile.is_level for profile in profiles if profile)

    @property
    def water_table(self) -> float | None:
        """None stands for the top of a level model."""
        if self.initial.water_table is None and self.domain and self.domain.surface:
            return float(self.domain.surface.across(self.domain.x)[:, 1].min())
        return self.initial.water_table

    def pore_pressure_at(self, levels: Array, top: float) -> Array:
        """In situ, in a model that reaches up to `top`."""
        if self.initial.effective_stress:
            return np.full(levels.shape, self.initial.pore_pressure or 0.0)
        water_table = top if self.water_table is None else self.water_table
        return np.asarray(WATER_WEIGHT * (water_table - levels).clip(0))

    @property
    def stretches(self) -> dict[str, Boundary]:
        """With what they take from their edges."""
        return {name: self.boundary(name) for name, each in self.boundaries.items() if each.part_of}

    @property
    def symmetry_sides(self) -> list[str]:
        axis = self.axisymmetric and self.domain is not None and self.domain.x[0] == 0
        return [side for side in SIDES if self.boundary(side).symmetry or (axis and side == "left")]

    def boundary(self, name: str) -> Boundary:
        plain = Boundary.model_construct()
        given = self.boundaries.get(name, plain)
        return given.within(self.boundaries.get(given.part_of, plain)) if given.part_of else given

    def drives_heat(self, name: str) -> bool:
        """An edge that is insulated, or kept at the ground's own temperature, does not."""
        edge = self.boundary(name)
        if not (schedule := edge.applied_temperature):
            return bool(edge.heat_flux)
        of_ground = {temperature for _, temperature in self.initial.temperature}
        return len(of_ground.union(schedule.levels)) > 1

    def is_held(self, name: str) -> bool:
        """Whether an edge has a support, by the rules for the sides of the domain."""
        edge = self.boundary(name)
        if edge.support is None:
            return edge.symmetry or (edge.part_of or name) in SIDES[1:]
        return edge.support != "free"

    def material_number(self, name: str) -> int:
        return list(self.materials).index(name)

    def refusal(self, *mistakes: str) -> InputError:
        """The error for mistakes written as `key: what is wrong. Remedy.`"""
        return InputError("\n".join(f"{self.path}: {mistake}" for mistake in mistakes))

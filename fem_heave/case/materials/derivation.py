"""Derives from a soil's `index` the constants that the soil does not state."""

from dataclasses import dataclass, field

from fem_heave.case.materials.index import IndexProperties
from fem_heave.soil import index as laws
from fem_heave.soil import unfrozen_water
from fem_heave.soil.freezing import Curve
from fem_heave.soil.unfrozen_water import DEEP_FROZEN, BoundWater, frozen_fraction

CC, K0_NC = "unfrozen.sekiguchi_ohta.cc", "unfrozen.sekiguchi_ohta.k0_nc"
# Logs of saturated soil scatter by the first. Past the second, one of the values is wrong.
_SATURATION_NOTED, _SATURATION_REFUSED = 0.05, 0.25
# K below the freezing point: about the mean of a frozen wall. The front is drawn at half frozen.
_WALL_COOLING, _FRONT_FRACTION = 10.0, 0.5
# With less ice than this when deep frozen, the soil cannot be said to freeze.
_LEAST_ICE = 0.1


@dataclass(frozen=True)
class Derived:
    key: str  # within the soil, dotted
    value: float | Curve  # in SI
    sources: tuple[str, ...]  # the report has words for each


@dataclass(frozen=True)
class Caution:
    """A doubt about a key of `index`. The report has words for each code."""

    code: str
    key: str
    values: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Derivation:
    constants: tuple[Derived, ...] = ()
    cautions: tuple[Caution, ...] = ()

    def gives(self, key: str) -> bool:
        return any(constant.key == key for constant in self.constants)


@dataclass(frozen=True)
class Stated:
    """What the soil has without its `index`."""

    keys: frozenset[str]  # dotted
    void_ratio: float | None
    cs: float | None = None


def derive(index: IndexProperties, stated: Stated) -> Derivation:
    """Raises ValueError, with the remedy, if `index` cannot give what the soil lacks."""
    work = _Work(index, stated)
    work.add_weight()
    work.add_heat()
    work.add_freezing()
    if "unfrozen.sekiguchi_ohta" in stated.keys:
        work.add_clay()
    return work.finish()


class _Work:
    def __init__(self, index: IndexProperties, stated: Stated) -> None:
        self._index, self._stated = index, stated
        self._constants: list[Derived] = []
        self._cautions: list[Caution] = []
        self._used: set[str] = set()
        self._missing: dict[str, list[str]] = {}  # keys of `index`, and what needs each

        water, gravity, void_ratio = index.water_content, index.specific_gravity, stated.void_ratio
        if water and gravity and not void_ratio:
            void_ratio = water * gravity
        if void_ratio and gravity and not water:
            water = void_ratio / gravity
        self._water_content, self._void_ratio = water, void_ratio
        self._phases = (
            laws.Phases(water, gravity, void_ratio) if water and gravity and void_ratio else None
        )
        of_grains = ("specific_gravity",)
        self._for_void_ratio = () if stated.void_ratio else ("water_content", *of_grains)
        self._for_water = ("water_content",) if index.water_content or not water else of_grains
        self._for_phases = (*self._for_void_ratio, *of_grains)

    def _lacks(self, key: str) -> bool:
        return key not in self._stated.keys

    def _can_give(self, key: str, *needs: str) -> bool:
        """Whether the soil lacks `key`, and `index` has what that needs."""
        if not self._lacks(key):
            return False
        absent = [name for name in dict.fromkeys(needs) if getattr(self._index, name) is None]
        for name in absent:
            self._missing.setdefault(name, []).append(key)
        self._used.update(needs)
        return not absent

    def _add(self, key: str, value: float | Curve, *sources: str) -> None:
        self._constants.append(Derived(key, value, sources))

    def _caution(self, code: str, key: str, **values: float) -> None:
        self._cautions.append(Caution(code, key, values))

    def add_weight(self) -> None:
        """Neither constant is needed by every analysis, so neither asks for a missing key."""
        if not (phases := self._phases):
            return
        if self._can_give("void_ratio", *self._for_phases):
            self._add("void_ratio", phases.void_ratio, "void_ratio")
        if self._can_give("unit_weight", *self._for_phases):
            self._add("unit_weight", phases.unit_weight, "unit_weight")
        gap = abs(phases.saturation - 1)
        if gap > _SATURATION_REFUSED:
            raise ValueError(
                f"water_content fills {100 * phases.saturation:.0f} % of the soil's void_ratio, "
                "but the soil must be saturated. Correct one of the two, or remove one."
            )
        if gap > _SATURATION_NOTED:
            self._caution("saturation", "water_content", percent=100 * phases.saturation)

    def add_heat(self) -> None:
        phases, quartz, void_ratio = self._phases, self._index.quartz, self._void_ratio
        for_heat = (*self._for_phases, *(self._for_water if phases else ()))
        if self._can_give("latent_heat", *for_heat) and phases:
            self._add("latent_heat", phases.latent_heat, "latent_heat")
        for phase, frozen in (("unfrozen", False), ("frozen", True)):
            key = f"{phase}.conductivity"
            if self._can_give(key, "quartz", *self._for_void_ratio):
                assert void_ratio and quartz is not None
                self._add(key, laws.conductivity(void_ratio, quartz, frozen), f"johansen_{phase}")
            key = f"{phase}.heat_capacity"
            if self._lacks(f"{phase}.specific_heat") and self._can_give(key, *for_heat) and phases:
                self._add(key, phases.heat_capacity(frozen), f"capacity_{phase}")

    def add_freezing(self) -> None:
        salinity, liquid_limit = self._index.salinity, self._index.liquid_limit
        if salinity is not None and self._can_give("freezing_point", "salinity"):
            self._add("freezing_point", unfrozen_water.freezing_point(salinity), "liquidus")
        sources, bound = [], None
        if liquid_limit and self._can_give("freezing_curve", "liquid_limit", *self._for_water):
            assert self._water_content
            bound = BoundWater.of(self._water_content, liquid_limit)
            sources.append("bound_water")
            self._check_liquid_limit(liquid_limit)
        if salinity and self._can_give("freezing_curve", "salinity"):
            sources.append("brine")
        if not sources:
            return
        curve = unfrozen_water.freezing_curve(salinity or 0.0, bound)
        self._check_ice(curve, "liquid_limit" if bound else "salinity")
        if not self._lacks("latent_heat"):
            curve = unfrozen_water.of_freezable_water(curve)
            sources.append("freezable")
        self._add("freezing_curve", curve, *sources)

    def _check_liquid_limit(self, liquid_limit: float) -> None:
        if liquid_limit > unfrozen_water.MOST_LIQUID_LIMIT:
            most = 100 * unfrozen_water.MOST_LIQUID_LIMIT
            self._caution("curve_range", "liquid_limit", percent=100 * liquid_limit, most=most)

    def _check_ice(self, curve: Curve, cause: str) -> None:
        if frozen_fraction(curve, DEEP_FROZEN) < _LEAST_ICE:
            raise ValueError(
                f"{cause} would keep nearly all the water liquid, even {DEEP_FROZEN:g} K below the "
                "freezing point. Check it and water_content, or state a freezing_curve."
            )
        if (in_wall := frozen_fraction(curve, _WALL_COOLING)) < _FRONT_FRACTION:
            self._caution("little_ice", cause, percent=100 * in_wall, cooling=_WALL_COOLING)

    def add_clay(self) -> None:
        liquid_limit, plastic_limit = self._index.liquid_limit, self._index.plastic_limit
        if self._can_give(CC, "liquid_limit") and liquid_limit:
            cc = laws.compression_index(liquid_limit)
            self._check_swelling(cc, liquid_limit)
            self._add(CC, cc, "cc")
            if (self._water_content or 0.0) > liquid_limit:
                self._caution("sensitive", "liquid_limit")
        if not (liquid_limit and plastic_limit):
            return
        if self._can_give(K0_NC, "liquid_limit", "plastic_limit"):
            # Rounded, so that limits of 45 % and 25 % are 20 % apart and no less.
            plasticity = round(liquid_limit - plastic_limit, 9)
            low, high = laws.K0_PLASTICITY
            if low <= plasticity <= high:
                self._add(K0_NC, laws.k0_nc(plasticity), "k0_nc")
            else:
                bounds = {"low": 100 * low, "high": 100 * high}
                self._caution("k0_range", "plastic_limit", percent=100 * plasticity, **bounds)

    def _check_swelling(self, cc: float, liquid_limit: float) -> None:
        if (cs := self._stated.cs) is not None and cs >= cc:
            raise ValueError(
                f"liquid_limit = {100 * liquid_limit:g} % gives cc = {cc:.3g}, derived as "
                f"0.009 (wL − 10), and the stated unfrozen.sekiguchi_ohta.cs = {cs:g} is not below "
                "that. Check both, or state cc from an oedometer test: cs is mostly a tenth to a "
                "fifth of cc."
            )

    def finish(self) -> Derivation:
        if self._missing:
            wanted = dict.fromkeys(key for keys in self._missing.values() for key in keys)
            raise ValueError(
                f"lacks {' and '.join(self._missing)}. Add what it lacks, or state the "
                f"soil's {', '.join(wanted)}."
            )
        for name in self._index.given(*IndexProperties.model_fields):
            if name not in self._used:
                self._caution("idle_plastic_limit" if name == "plastic_limit" else "idle", name)
        return Derivation(tuple(self._constants), tuple(self._cautions))

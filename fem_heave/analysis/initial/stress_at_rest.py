"""Whether each soil can bear the stress that it starts with."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.case.materials.schema import Soil
from fem_heave.mesh.model import Mesh
from fem_heave.physics.in_situ import AtRest, InSitu
from fem_heave.results.summary import Notice
from fem_heave.results.warnings.notices import notice
from fem_heave.soil.clay import LEAST_STRESS, Clay
from fem_heave.soil.models.interface import SoilState

# Constants are typed to two digits, so a ratio that is out by less than this share is taken as met.
_TYPED = 0.02
_ROUNDING = 1e-6


@dataclass(frozen=True)
class _Deposit:
    """One soil, at the middle of each of its elements."""

    name: str
    soil: Soil
    levels: Array
    rest: AtRest

    def levels_of(self, among: Array) -> dict[str, float]:
        levels = self.levels[among]
        return {"top": float(levels.max()), "bottom": float(levels.min())}


def _deposits(case: Case, mesh: Mesh) -> Iterator[_Deposit]:
    for number, soil in case.soils.items() if case.mechanical else ():
        own = np.flatnonzero(mesh.ground == number)
        phases = soil.unfrozen, soil.frozen
        if len(own) and any(phase.has_strength or phase.creep for phase in phases):
            points = mesh.grid.centroids[own, None]
            rest = InSitu(case, mesh).at_rest(points, own)
            yield _Deposit(list(case.materials)[number], soil, points[..., 1], rest)


def check_clay(case: Case, mesh: Mesh) -> None:
    """Refuses Sekiguchi–Ohta clay that starts outside its yield surface."""
    clays = [(each, each.soil.clay) for each in _deposits(case, mesh) if each.soil.clay]
    mistakes = [mistake for each, clay in clays if (mistake := _clay_mistake(case, each, clay))]
    if mistakes:
        raise case.refusal(*mistakes)


def _clay_mistake(case: Case, deposit: _Deposit, clay: Clay) -> str | None:
    rest, table = deposit.rest, f"materials.{deposit.name}.unfrozen.sekiguchi_ohta"
    stress_key = f"materials.{deposit.name}.k0"
    if case.initial.effective_stress:
        stress_key = "initial.effective_stress"
    is_stressed = np.maximum(rest.vertical, rest.horizontal) > LEAST_STRESS
    if case.initial.effective_stress and not is_stressed.any():
        return (
            f"{stress_key}: leaves {deposit.name} under no stress, where Sekiguchi–Ohta clay is a "
            "slurry. Give the stress that it is under, or give it a modulus and a cohesion."
        )
    active, passive = clay.k0_range
    has_failed = is_stressed & ((rest.k0 < active) | (rest.k0 > passive))
    if has_failed.any():
        return (
            f"{stress_key}: with k0 = {rest.k0[has_failed][0]:.3g}, the in-situ stress is outside "
            f"the yield surface of {deposit.name}. Its friction_angle bears a k0 from {active:.3g} "
            f"to {passive:.3g}: change one of the two."
        )
    if (stated := _stated_strength(deposit)) is not None:
        least = rest.undrained_strength
        if not (is_stressed & (least > (1 + _TYPED) * stated)).any():
            return None
        if _misses_its_levels(deposit):
            return (
                f"{table}.undrained_strength: lies wholly outside {deposit.name}. Give each point's "
                "y, which points up, and not its depth."
            )
        worst = np.unravel_index((least - stated).argmax(), least.shape)
        return (
            f"{table}.undrained_strength: {stated[worst] / 1e3:.3g} kPa puts the in-situ stress at "
            f"y = {deposit.levels[worst]:.3g} outside the yield surface. Clay under that stress has "
            f"at least {least[worst] / 1e3:.3g} kPa. Let the strength rise with depth, as "
            "[[y, strength], …]; or give ocr instead."
        )
    is_outside = is_stressed & (rest.least_ocr > (1 + _TYPED) * rest.ocr)
    if not is_outside.any():
        return None
    k0, least_ocr = rest.k0[is_outside][0], rest.least_ocr[is_outside].max()
    return (
        f"{stress_key}: with k0 = {k0:.3g}, the in-situ stress is outside the yield surface of "
        f"{deposit.name}, which was consolidated at k0_nc = {clay.k0_nc:.3g}. In {table}, give "
        f"k0_nc = {k0:.3g}, or an ocr of {ceil(100 * least_ocr) / 100:g} or more."
    )


def _stated_strength(deposit: _Deposit) -> Array | None:
    given = deposit.soil.unfrozen.sekiguchi_ohta
    if given is None or given.undrained_strength is None:
        return None
    return given.undrained_strength.at(deposit.levels)


def _misses_its_levels(deposit: _Deposit) -> bool:
    """As a table of strengths does if it is written against depth."""
    given = deposit.soil.unfrozen.sekiguchi_ohta
    levels = given.undrained_strength.arguments if given and given.undrained_strength else ()
    return len(levels) > 1 and (
        levels[0] >= deposit.levels.max() or levels[-1] <= deposit.levels.min()
    )


def warnings_at_rest(case: Case, mesh: Mesh) -> Iterator[Notice]:
    for deposit in _deposits(case, mesh):
        if deposit.soil.clay:
            yield from _unmet_strength(deposit)
        elif _yields(case, deposit):
            yield notice("in_situ_yield", material=deposit.name)
        yield from _creep(case, deposit)


def _unmet_strength(deposit: _Deposit) -> Iterator[Notice]:
    if (stated := _stated_strength(deposit)) is None:
        return
    if _misses_its_levels(deposit):
        key = f"materials.{deposit.name}.unfrozen.sekiguchi_ohta.undrained_strength"
        everywhere = np.ones(stated.shape, bool)
        yield notice(
            "table_outside", key=key, material=deposit.name, **deposit.levels_of(everywhere)
        )
    if (is_weaker := deposit.rest.undrained_strength < (1 - _TYPED) * stated).any():
        yield notice("weaker_than_stated", material=deposit.name, **deposit.levels_of(is_weaker))


def _yields(case: Case, deposit: _Deposit) -> bool:
    model = deposit.soil.soil_model(False, case.view)
    stress = deposit.rest.stress[:, 0]
    history, unused = np.zeros((len(stress), model.history_size)), np.zeros(len(stress))
    fields = model.fields(SoilState(stress, history, unused, unused))
    return bool((fields.get("strength_used", unused) > 1 + _ROUNDING).any())


def _creep(case: Case, deposit: _Deposit) -> Iterator[Notice]:
    soil, rest = deposit.soil, deposit.rest
    levels, temperatures = np.transpose(sorted(case.initial.temperature))
    is_frozen = np.interp(deposit.levels, levels, temperatures) < soil.freezing_point
    can_creep = np.where(is_frozen, bool(soil.frozen.creep), bool(soil.unfrozen.creep))
    creeps = can_creep & (np.abs(rest.horizontal - rest.vertical) > _TYPED * rest.vertical)
    if creeps.any():
        yield notice("creep_at_rest", material=deposit.name, k0=float(rest.k0[creeps].mean()))

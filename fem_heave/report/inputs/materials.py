"""The constants of each material, and where they came from."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fem_heave.case import Case
from fem_heave.case.materials.schema import Soil
from fem_heave.report.blocks import Block, Table, Text
from fem_heave.report.inputs.derived import label, source_text, value_text
from fem_heave.report.inputs.phases import marked, of_body, of_phases
from fem_heave.report.words import Words, amount, number

_LAWS = {
    "takashi": "ξ = ξ0 + (σ0/σ)(1 + √(U0/U))",
    "inverse_stress": "ξ = ξ0 + C0/σ",
    "triaxial": "ξ1 = a + (b σ3 + c)/σ, ξ3 = d + (e σ + f)/σ3",
    "segregation_potential": "U ξw = SP0 exp(−a (σ − σw)) grad T",
}
_SYMBOLS = {"xi": "ξ", "xi0": "ξ0", "sigma0": "σ0", "u0": "U0", "c0": "C0", "sp0": "SP0"}
_DIGITS = 5


def as_written(value: Any) -> str:
    """A value of the case file, in the user's own units."""
    if isinstance(value, dict):
        return ", ".join(
            f"{_SYMBOLS.get(key, key)} = {as_written(each)}" for key, each in value.items()
        )
    return f"[{', '.join(map(as_written, value))}]" if isinstance(value, list) else str(value)


def materials(case: Case, say: Words) -> Iterator[Block]:
    for name, material in case.materials.items():
        rows = [[say("source"), material.source or say("no_source")]]
        written = case.tables["materials"][name]
        if isinstance(material, Soil):
            if written.get("index"):
                rows.append([say("borehole_log"), as_written(written["index"])])
            rows += of_phases(material, case, say)
            rows += _of_soil(material, written, case, say)
        else:
            rows += ([say(key), text] for key, text in of_body(material, case, say).items())
            if case.mechanical and material.tensile_strength:
                strength = amount(material.tensile_strength / 1e3, "kPa", _DIGITS)
                rows.append([say("tensile_strength"), strength])
        if case.mechanical and material.unit_weight:
            weight = amount(material.unit_weight / 1e3, "kN/m³", _DIGITS)
            if isinstance(material, Soil):
                weight = marked(weight, material, "unit_weight")
            rows.append([say("unit_weight"), weight])
        yield Table([name, say("soil" if isinstance(material, Soil) else "solid")], rows)
        if isinstance(material, Soil) and material.derivation.constants:
            yield from _derived(name, material, say)


def _derived(name: str, soil: Soil, say: Words) -> Iterator[Block]:
    rows = [
        [label(constant, say), value_text(constant, say), source_text(constant, say)]
        for constant in soil.derivation.constants
    ]
    yield Table([say("derived_of", name=name), *say.header("value derived_from")], rows)
    yield Text(say("derived_note"), "note")


def _freezing(soil: Soil, written: dict[str, Any], say: Words) -> str:
    point = marked(amount(soil.freezing_point, "°C"), soil, "freezing_point")
    if soil.derivation.gives("freezing_curve"):
        curve = marked(say("gradual_front"), soil, "freezing_curve")
    else:
        curve = as_written(written["freezing_curve"]) if soil.freezing_curve else say("sharp_front")
    return say.clauses([point, curve])


def _k0(soil: Soil, say: Words) -> str:
    if soil.k0 is not None:
        return number(soil.k0)
    clay, given = soil.clay, soil.unfrozen.sekiguchi_ohta
    if not (clay and given):
        poisson = soil.unfrozen.poisson or 0.0
        return f"ν/(1 − ν) = {number(poisson / (1 - poisson))}"
    if given.undrained_strength:
        return say("k0_by_depth")
    k0 = float(clay.k0(np.array(given.ocr)))
    return say("k0_passive" if k0 == clay.k0_range[1] else "k0_of_clay", k0=k0)


def _of_soil(soil: Soil, written: dict[str, Any], case: Case, say: Words) -> Iterator[list[str]]:
    latent_heat = amount(soil.latent_heat / 1e6, "MJ/m³", _DIGITS)
    yield [say("latent_heat"), marked(latent_heat, soil, "latent_heat")]
    yield [say("freezing_point"), _freezing(soil, written, say)]
    if soil.permeability and (case.mechanical or case.has_groundwater_flow):
        text = amount(soil.permeability, "m/s")
        if soil.permeability_slope and case.analysis.method == "coupled":
            slope, void_ratio = number(soil.permeability_slope, 4), number(soil.void_ratio, 4)
            text += f" × exp({slope} (e − {void_ratio}))"
        yield [say("permeability"), text]
    if not case.mechanical:
        return
    if case.initial.effective_stress is None:
        yield [say("k0"), _k0(soil, say)]
    if "heave" not in written:
        yield [say("heave_ratio"), say("no_heave")]
        return
    constants = {
        key: value for key, value in written["heave"].items() if key not in ("law", "beta", "xi_f")
    }
    parts = [_LAWS.get(soil.heave.law), as_written(constants), f"ξf = {number(soil.xi_f)}"]
    yield [say("heave_ratio"), say.clauses(parts)]
    if (beta := getattr(soil.heave, "beta", None)) is not None:
        yield [say("beta"), number(beta)]

"""The fields that the time slider shows. Each map keeps one scale through the whole run."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.colors import to_rgb

from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.report.blocks import Key
from fem_heave.report.charts import INK
from fem_heave.report.pictures.raster import (
    BLANK,
    DECADES,
    HALF_DECADES,
    Raster,
    Scale,
    signed_scale,
    size_scale,
    stepped_scale,
    svg_path,
    temperature_scale,
)
from fem_heave.report.words import Words, amount
from fem_heave.soil.models.interface import TENSION

Fields = dict[str, Array]
# Pixels between arrows, and between crosses.
_STEP = 36
_TENSION = "#c21f00"
_YIELD = ("#f4f6f8", "#e69f00", "#0072b2")
# Per cent. The bands narrow toward failure, and the last is soil that is at it.
_STRENGTH_LEVELS = np.array([0, 20, 40, 60, 70, 80, 90, 99, 100.0])
# The first band is clay that is normally consolidated. The last is open, since the ratio has no
# bound where the clay has lost its stress.
_OCR_LEVELS = np.array([-np.inf, 1.05, 1.2, 1.4, 1.7, 2, 3, 5, 10, np.inf])
# Per cent, in steps that grow by a factor: creep gathers where the stress is high.
_CREEP_STEPS = np.outer(10.0 ** np.arange(-4, 3), [1, 2, 5]).ravel()
_CREEP_BANDS = 8


@dataclass(frozen=True)
class Layer:
    """One map at one output: its image, and the lines over it as path, colour and width."""

    image: str
    strokes: Sequence[tuple[str, str, float]] = ()


@dataclass(frozen=True)
class Map:
    title: str
    unit: str  # empty for a map of classes, which has no colour bar
    scale: Scale
    layer: Callable[[Raster, Fields], Layer]  # paints one output
    legend: Sequence[Key] = ()
    note: str = ""


def _frozen(fields: Fields) -> Array:
    return np.asarray(fields["frozen_fraction"][fields["triangles"]].mean(axis=1))


def _temperature(outputs: list[Fields], say: Words) -> Map:
    values = np.concatenate([each["temperature"][each["triangles"]].ravel() for each in outputs])
    scale = temperature_scale(*np.round([values.min(), values.max()], 3))

    def layer(raster: Raster, fields: Fields) -> Layer:
        return Layer(raster.image(raster.of_nodes(fields["temperature"]), scale))

    return Map(say("map_temperature"), "°C", scale, layer)


def _displacement(outputs: list[Fields], say: Words) -> Map:
    def sizes(fields: Fields) -> Array:
        return np.asarray(1e3 * np.linalg.norm(fields["displacement"], axis=1))

    scale = size_scale(max(sizes(each)[each["triangles"]].max() for each in outputs))

    def layer(raster: Raster, fields: Fields) -> Layer:
        places, _, nodes, weights = raster.lattice(_STEP)
        moves = 1e3 * np.einsum("pa,pa->p", weights, fields["displacement"][nodes] @ [1, -1j, 0])
        moves *= 2 * _STEP / scale.levels[-1]
        tails, moves = (places @ [1, 1j])[np.abs(moves) > 1.5], moves[np.abs(moves) > 1.5]
        tips, barbs = tails + moves, moves * np.minimum(0.5, 7 / np.abs(moves))
        left, right = tips - barbs * np.exp(0.45j), tips - barbs * np.exp(-0.45j)
        arrows = np.column_stack([tails, tips, left, tips, right])
        lines = svg_path(np.stack([arrows.real, arrows.imag], axis=-1))
        return Layer(raster.image(raster.of_nodes(sizes(fields)), scale), [(lines, INK, 1.3)])

    legend = [Key(say("key_arrows", longest=amount(scale.levels[-1] / 2, "mm")), INK)]
    return Map(say("map_displacement"), "mm", scale, layer, legend)


def _stress(outputs: list[Fields], say: Words) -> Map:
    least = np.concatenate([each["principal_stresses"].min(axis=1) for each in outputs])
    scale = signed_scale(least, DECADES, neutral=False)
    # Full length is a stress of the unfrozen ground; that of ice and linings would shrink the rest to dots.
    usual = np.concatenate([each["principal_stresses"][_frozen(each) < 0.5, 0] for each in outputs])
    full = float(f"{np.quantile(np.abs(usual), 0.7) if len(usual) else 0:.1g}") or 1.0

    def layer(raster: Raster, fields: Fields) -> Layer:
        places, elements, _, _ = raster.lattice(_STEP)
        along = fields["principal_direction"][elements, :2] * [1, -1]
        directions = np.stack([along, along[:, ::-1] * [-1, 1]], axis=1)
        stresses = fields["principal_stresses"][elements, :2]
        halves = 0.45 * _STEP * np.sqrt(np.abs(stresses) / full).clip(max=1)
        bars = places[:, None, None] + (halves[..., None] * directions)[:, :, None] * [[-1], [1]]
        strokes = [
            (svg_path(bars[(halves > 0.5) & (stresses > 0)]), INK, 1.2),
            (svg_path(bars[(halves > 0.5) & (stresses < 0)]), _TENSION, 3.2),
        ]
        at_pixels = fields["principal_stresses"].min(axis=1)[raster.elements]
        return Layer(raster.image(at_pixels, scale), strokes)

    legend = [Key(say("key_compression"), INK), Key(say("key_tension"), _TENSION)]
    note = say("stress_note", full=amount(full, "kPa"))
    return Map(say("map_stress"), "kPa", scale, layer, legend, note)


def _pore_pressure(outputs: list[Fields], case: Case, say: Words) -> Map:
    values = np.concatenate([each["excess_pore_pressure"] for each in outputs])
    scale = signed_scale(values, HALF_DECADES, neutral=True)

    def layer(raster: Raster, fields: Fields) -> Layer:
        is_soil = np.isin(fields["material"], list(case.soils)) & (fields["pipes"] < 0)
        is_dry = ~is_soil | (_frozen(fields) >= 0.5)
        return Layer(raster.image(raster.of_nodes(fields["excess_pore_pressure"]), scale, is_dry))

    return Map(say("map_pore"), "kPa", scale, layer, [Key(say("key_no_water"), BLANK, "area")])


def _yielded(say: Words) -> Map:
    scale = Scale(np.arange(4) - 0.5, np.array([to_rgb(colour) for colour in _YIELD]))

    def layer(raster: Raster, fields: Fields) -> Layer:
        return Layer(raster.image(fields["yielded"][raster.elements], scale))

    labels = say.header("key_elastic key_shear_yield key_tension_yield")
    legend = [Key(label, colour, "area") for label, colour in zip(labels, _YIELD, strict=True)]
    return Map(say("map_yield"), "", scale, layer, legend)


def _soil_map(name: str, unit: str, scale: Scale, say: Words) -> Map:
    """What a soil model shows of its state. It is NaN, and grey, where another model holds."""

    def layer(raster: Raster, fields: Fields) -> Layer:
        values = (100 if unit == "%" else 1) * _soil_field(fields, name)
        return Layer(raster.image(values[raster.elements], scale, np.isnan(values)))

    legend = [Key(say(f"key_no_{name}"), BLANK, "area")]
    return Map(say(f"map_{name}"), unit, scale, layer, legend, say(f"{name}_note"))


def _strength_used(say: Words) -> Map:
    """Cracked soil has a colour of its own, since a crack may leave much strength in shear."""
    plain = _soil_map("strength_used", "%", stepped_scale(_STRENGTH_LEVELS, "YlOrRd"), say)
    # One more band, beyond any share, which the colour bar does not show.
    levels = np.append(_STRENGTH_LEVELS[:-1], [np.inf, np.inf])
    with_cracks = Scale(levels, np.vstack([plain.scale.colours, to_rgb(_YIELD[TENSION])]))

    def layer(raster: Raster, fields: Fields) -> Layer:
        used = 100 * _soil_field(fields, "strength_used")
        shown = np.where(fields["yielded"] == TENSION, np.inf, used)
        return Layer(raster.image(shown[raster.elements], with_cracks, np.isnan(used)))

    cracked = Key(say("key_tension_yield"), _YIELD[TENSION], "area")
    return replace(plain, layer=layer, legend=[*plain.legend, cracked])


def _soil_field(fields: Fields, name: str) -> Array:
    """All NaN in the output of a release that did not write it."""
    return np.where(fields["pipes"] < 0, fields.get(name, np.nan), np.nan)


def _creep_levels(percents: Array) -> Array:
    """The last band is open, and takes the few values beyond it, which sit at pipes and corners."""
    count = int(np.searchsorted(_CREEP_STEPS, np.quantile(percents, 0.99))) + 1
    return np.array([0, *_CREEP_STEPS[:count][-_CREEP_BANDS:], np.inf])


def _soil_maps(outputs: list[Fields], say: Words) -> Iterator[Map]:
    def known(name: str) -> Array:
        values = np.concatenate([_soil_field(each, name) for each in outputs])
        return np.asarray(values[np.isfinite(values)])

    if known("strength_used").size:
        yield _strength_used(say)
    if (strains := known("creep_strain")).size:
        scale = stepped_scale(_creep_levels(100 * strains), "RdPu")
        yield _soil_map("creep_strain", "%", scale, say)
    if known("overconsolidation").size:
        yield _soil_map("overconsolidation", "OCR", stepped_scale(_OCR_LEVELS, "YlGn"), say)


def maps(outputs: list[Fields], case: Case, say: Words) -> Iterator[Map]:
    yield _temperature(outputs, say)
    if case.mechanical:
        yield _displacement(outputs, say)
        yield _stress(outputs, say)
        yield _pore_pressure(outputs, case, say)
        if any(each["yielded"].any() for each in outputs):
            yield _yielded(say)
        yield from _soil_maps(outputs, say)

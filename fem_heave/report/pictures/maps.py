"""The fields that the time slider shows. Each map keeps one scale through the whole run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from matplotlib.colors import to_rgb

from fem_heave.arrays import Array, Mask
from fem_heave.case import Case
from fem_heave.report.blocks import Key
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
_INK, _TENSION = "#1c2530", "#c21f00"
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


@dataclass
class Map:
    title: str
    unit: str  # empty for a map of classes, which has no colour bar
    scale: Scale
    note: str = ""
    legend: list[Key] = field(default_factory=list)

    def layer(self, raster: Raster, fields: Fields) -> Layer:
        raise NotImplementedError


def _frozen(fields: Fields) -> Array:
    return np.asarray(fields["frozen_fraction"][fields["triangles"]].mean(axis=1))


class Temperature(Map):
    def __init__(self, outputs: list[Fields], say: Words) -> None:
        values = np.concatenate(
            [each["temperature"][each["triangles"]].ravel() for each in outputs]
        )
        super().__init__(
            say("map_temperature"),
            "°C",
            temperature_scale(*np.round([values.min(), values.max()], 3)),
        )

    def layer(self, raster: Raster, fields: Fields) -> Layer:
        return Layer(raster.image(raster.of_nodes(fields["temperature"]), self.scale))


class Displacement(Map):
    def __init__(self, outputs: list[Fields], say: Words) -> None:
        scale = size_scale(max(self._sizes(each)[each["triangles"]].max() for each in outputs))
        legend = [Key(say("key_arrows", longest=amount(scale.levels[-1] / 2, "mm")), _INK)]
        super().__init__(say("map_displacement"), "mm", scale, legend=legend)

    @staticmethod
    def _sizes(fields: Fields) -> Array:
        return np.asarray(1e3 * np.linalg.norm(fields["displacement"], axis=1))

    def layer(self, raster: Raster, fields: Fields) -> Layer:
        places, _, nodes, weights = raster.lattice(_STEP)
        moves = 1e3 * np.einsum("pa,pa->p", weights, fields["displacement"][nodes] @ [1, -1j, 0])
        moves *= 2 * _STEP / self.scale.levels[-1]
        tails, moves = (places @ [1, 1j])[np.abs(moves) > 1.5], moves[np.abs(moves) > 1.5]
        tips, barbs = tails + moves, moves * np.minimum(0.5, 7 / np.abs(moves))
        arrows = np.column_stack(
            [tails, tips, tips - barbs * np.exp(0.45j), tips, tips - barbs * np.exp(-0.45j)]
        )
        lines = svg_path(np.stack([arrows.real, arrows.imag], axis=-1))
        return Layer(
            raster.image(raster.of_nodes(self._sizes(fields)), self.scale), [(lines, _INK, 1.3)]
        )


class Stress(Map):
    def __init__(self, outputs: list[Fields], say: Words) -> None:
        least = np.concatenate([each["principal_stresses"].min(axis=1) for each in outputs])
        scale = signed_scale(least, DECADES, neutral=False)
        # Full length is a stress of the unfrozen ground; that of ice and linings would shrink the rest to dots.
        usual = np.concatenate(
            [each["principal_stresses"][_frozen(each) < 0.5, 0] for each in outputs]
        )
        self._full = float(f"{np.quantile(np.abs(usual), 0.7) if len(usual) else 0:.1g}") or 1.0
        legend = [Key(say("key_compression"), _INK), Key(say("key_tension"), _TENSION)]
        super().__init__(
            say("map_stress"),
            "kPa",
            scale,
            say("stress_note", full=amount(self._full, "kPa")),
            legend,
        )

    def layer(self, raster: Raster, fields: Fields) -> Layer:
        places, elements, _, _ = raster.lattice(_STEP)
        along = fields["principal_direction"][elements, :2] * [1, -1]
        directions = np.stack([along, along[:, ::-1] * [-1, 1]], axis=1)
        stresses = fields["principal_stresses"][elements, :2]
        halves = 0.45 * _STEP * np.sqrt(np.abs(stresses) / self._full).clip(max=1)
        bars = places[:, None, None] + (halves[..., None] * directions)[:, :, None] * [[-1], [1]]
        strokes = [
            (svg_path(bars[(halves > 0.5) & (stresses > 0)]), _INK, 1.2),
            (svg_path(bars[(halves > 0.5) & (stresses < 0)]), _TENSION, 3.2),
        ]
        return Layer(
            raster.image(fields["principal_stresses"].min(axis=1)[raster.elements], self.scale),
            strokes,
        )


class PorePressure(Map):
    def __init__(self, outputs: list[Fields], case: Case, say: Words) -> None:
        self._soils = list(case.soils)
        values = np.concatenate([each["excess_pore_pressure"] for each in outputs])
        scale = signed_scale(values, HALF_DECADES, neutral=True)
        super().__init__(
            say("map_pore"), "kPa", scale, legend=[Key(say("key_no_water"), BLANK, "area")]
        )

    def _dry(self, fields: Fields) -> Mask:
        frozen = _frozen(fields) >= 0.5
        return np.asarray(
            frozen | ~np.isin(fields["material"], self._soils) | (fields["pipes"] >= 0)
        )

    def layer(self, raster: Raster, fields: Fields) -> Layer:
        return Layer(
            raster.image(
                raster.of_nodes(fields["excess_pore_pressure"]), self.scale, self._dry(fields)
            )
        )


class Yielded(Map):
    def __init__(self, say: Words) -> None:
        scale = Scale(np.arange(4) - 0.5, np.array([to_rgb(colour) for colour in _YIELD]))
        labels = say.header("key_elastic key_shear_yield key_tension_yield")
        legend = [Key(label, colour, "area") for label, colour in zip(labels, _YIELD, strict=True)]
        super().__init__(say("map_yield"), "", scale, legend=legend)

    def layer(self, raster: Raster, fields: Fields) -> Layer:
        return Layer(raster.image(fields["yielded"][raster.elements], self.scale))


class SoilField(Map):
    """What a soil model shows of its state. It is NaN, and grey, where another model holds."""

    def __init__(self, name: str, unit: str, scale: Scale, say: Words) -> None:
        self._name, self._factor = name, 100 if unit == "%" else 1
        legend = [Key(say(f"key_no_{name}"), BLANK, "area")]
        super().__init__(say(f"map_{name}"), unit, scale, say(f"{name}_note"), legend)

    def layer(self, raster: Raster, fields: Fields) -> Layer:
        values = self._factor * _soil_field(fields, self._name)
        return Layer(raster.image(values[raster.elements], self.scale, np.isnan(values)))


class StrengthUsed(SoilField):
    """Cracked soil has a colour of its own, since a crack may leave much strength in shear."""

    def __init__(self, say: Words) -> None:
        super().__init__("strength_used", "%", stepped_scale(_STRENGTH_LEVELS, "YlOrRd"), say)
        self.legend.append(Key(say("key_tension_yield"), _YIELD[TENSION], "area"))
        # One more band, beyond any share, which the colour bar does not show.
        levels = np.append(_STRENGTH_LEVELS[:-1], [np.inf, np.inf])
        colours = np.vstack([self.scale.colours, to_rgb(_YIELD[TENSION])])
        self._with_cracks = Scale(levels, colours)

    def layer(self, raster: Raster, fields: Fields) -> Layer:
        used = 100 * _soil_field(fields, "strength_used")
        shown = np.where(fields["yielded"] == TENSION, np.inf, used)
        return Layer(raster.image(shown[raster.elements], self._with_cracks, np.isnan(used)))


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
        yield StrengthUsed(say)
    if (strains := known("creep_strain")).size:
        scale = stepped_scale(_creep_levels(100 * strains), "RdPu")
        yield SoilField("creep_strain", "%", scale, say)
    if known("overconsolidation").size:
        yield SoilField("overconsolidation", "OCR", stepped_scale(_OCR_LEVELS, "YlGn"), say)


def maps(outputs: list[Fields], case: Case, say: Words) -> Iterator[Map]:
    yield Temperature(outputs, say)
    if case.mechanical:
        yield from (
            Displacement(outputs, say),
            Stress(outputs, say),
            PorePressure(outputs, case, say),
        )
        if any(each["yielded"].any() for each in outputs):
            yield Yielded(say)
        yield from _soil_maps(outputs, say)

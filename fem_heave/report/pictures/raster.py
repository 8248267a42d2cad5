"""Paints fields of a mesh into pixels, fast enough for a picture of every field at every output."""

import io
from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_rgb
from matplotlib.ticker import MaxNLocator
from PIL import Image, ImageDraw

from fem_heave.arrays import Array, Index, Mask
from fem_heave.fem.grid import Grid
from fem_heave.report.page import data_uri

_PIXELS = 720
BLANK = "#a9afb5"
DECADES = 10.0 ** np.arange(1, 12)
HALF_DECADES = np.outer(DECADES / 100, [1, 3]).ravel()


@dataclass(frozen=True)
class Scale:
    """Bands of colour between `levels`."""

    levels: Array
    colours: Array  # red, green and blue from 0 to 1, for each band

    def bands(self, values: Array) -> Index:
        return np.searchsorted(self.levels[1:-1], values, side="right")


def _diverging(levels: Array, centre: float, name: str, depth: float) -> Scale:
    """Each side of `centre` deepens on its own; a band that spans it is neutral."""
    below, above = levels[1:] <= centre, levels[:-1] >= centre
    shade = above * (0.5 + np.cumsum(above)) / (max(above.sum(), 3) + 0.5)
    shade -= below * (0.5 + np.cumsum(below[::-1])[::-1]) / (max(below.sum(), 3) + 0.5)
    return Scale(levels, colormaps[name](0.5 + depth * shade)[:, :3])


def _round_levels(low: float, high: float, most: int) -> Array:
    return np.asarray(MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high))


def temperature_scale(low: float, high: float) -> Scale:
    return _diverging(_round_levels(low, max(high, low + 0.01), 12), 0, "RdBu_r", 0.33)


def movement_scale(low: float, high: float) -> Scale:
    """Heave is red, and settlement blue."""
    return _diverging(_round_levels(low, max(high, low + 1e-3), 10), 0, "RdBu_r", 0.4)


def size_scale(high: float) -> Scale:
    levels = _round_levels(0, max(high, 1e-3), 10)
    return Scale(levels, colormaps["YlGnBu"](np.linspace(0.02, 0.62, len(levels) - 1))[:, :3])


def stepped_scale(levels: Array, name: str) -> Scale:
    """Pale to deep, and short of the darkest shades, over which the front's line would be lost."""
    return Scale(levels, colormaps[name](np.linspace(0.03, 0.8, len(levels) - 1))[:, :3])


def signed_scale(values: Array, steps: Array, neutral: bool) -> Scale:
    """In `steps` that grow by a factor, since frozen and unfrozen ground differ by orders of magnitude.

    Negative is orange. With `neutral`, one band spans zero. The ends are open, and take the few values beyond them,
    which sit at pipes and corners.
    """
    low, high = np.quantile(values, [0.001, 0.999])
    steps = steps[: max(int(np.searchsorted(steps, max(-low, high))), 1)][-5:]
    falls, rises = (steps[: max(int(np.searchsorted(steps, end)), 1)] for end in (-low, high))
    levels = np.concatenate([[-np.inf], -falls[::-1], [] if neutral else [0], rises, [np.inf]])
    # Pale where crosses are drawn over it.
    return _diverging(levels, 0, "PuOr", 0.33 if neutral else 0.2)


class Raster:
    """The element under each pixel of a window, and where in it the pixel lies."""

    def __init__(self, grid: Grid, window: Array) -> None:
        self.grid, self._window = grid, window
        self._per_metre = _PIXELS / np.ptp(window, axis=0).max()
        self.width, self.height = (
            max(round(side * self._per_metre), 1) for side in np.ptp(window, axis=0)
        )
        corners = self.pixels(grid.points)[grid.triangles]
        low, high = corners.min(axis=1), corners.max(axis=1)
        seen = ((high >= 0) & (low <= (self.width, self.height))).all(axis=1)
        image = Image.new("I", (self.width, self.height), -1)
        pen = ImageDraw.Draw(image)
        for element in np.flatnonzero(seen).tolist():
            pen.polygon(corners[element].ravel().tolist(), fill=element)
        self.elements = np.asarray(image)
        rows, columns = np.indices(self.elements.shape) + 0.5
        x, y = window[0, 0] + columns / self._per_metre, window[1, 1] - rows / self._per_metre
        weights = grid.barycentric(self.elements, np.stack([x, y], axis=-1)).clip(0)
        self._weights = (weights / weights.sum(axis=2, keepdims=True)).astype(np.float32)
        self._nodes = grid.triangles[self.elements]

    def pixels(self, points: Array) -> Array:
        top_left = self._window[0, 0], self._window[1, 1]
        return np.asarray((points - top_left) * (self._per_metre, -self._per_metre))

    def of_nodes(self, values: Array) -> Array:
        return np.asarray(np.einsum("rca,rca->rc", self._weights, values.take(self._nodes)))

    def lattice(self, step: int) -> tuple[Array, Index, Index, Array]:
        """Pixels `step` apart that lie in the mesh: their places, elements, nodes and the nodes' weights."""
        on_lattice = np.zeros(self.elements.shape, bool)
        on_lattice[step // 2 :: step, step // 2 :: step] = True
        at = np.nonzero(on_lattice & (self.elements >= 0))
        places = np.column_stack(at[::-1]) + 0.5
        return places, self.elements[at], self._nodes[at], self._weights[at]

    def image(self, values: Array, scale: Scale, blank: Mask | None = None) -> str:
        """`values` at each pixel as a data URI. `blank` elements are grey, and where there is none is white."""
        bands = scale.bands(values).astype(np.uint8) + np.uint8(2)
        if blank is not None:
            bands[blank[self.elements]] = 1
        bands[self.elements < 0] = 0
        image, png = Image.fromarray(bands), io.BytesIO()
        palette = 255 * np.vstack([(1, 1, 1), to_rgb(BLANK), scale.colours])
        image.putpalette(palette.round().astype(np.uint8).tobytes())
        image.save(png, "PNG")
        return data_uri(png.getvalue(), "image/png")


def svg_path(lines: Array) -> str:
    """Lines in pixels, of shape (lines, points, 2). Each point is written as a step from the last, which is shorter."""
    steps = np.diff(lines.round(1), axis=1, prepend=0).round(1)
    line = "M%g %gl" + " ".join(["%g %g"] * (lines.shape[1] - 1))
    return line * len(lines) % tuple(steps.ravel().tolist())

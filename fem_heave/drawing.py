"""The one matplotlib setup.

It uses no pyplot, so it needs no display and leaves a caller's settings alone.
"""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from fem_heave.errors import InputError

# After Okabe and Ito, for colour-blind readers. Their orange and vermilion are kept for limits.
COLOURS = ("#0072b2", "#009e73", "#cc79a7", "#56b4e9", "#444444", "#999933")
# For the plots of laboratory fits, which have no limits and may have many series.
_MORE_COLOURS = ("#e69f00", "#d55e00", "#882255", "#332288")
_JAPANESE_FONTS = (
    "Yu Gothic",
    "Meiryo",
    "MS Gothic",
    "Hiragino Sans",
    "Noto Sans CJK JP",
    "Noto Sans JP",
    "IPAexGothic",
    "IPAGothic",
    "TakaoGothic",
    "VL Gothic",
)
# Written into each picture's metadata, to tell our own files from the user's.
_SIGNATURE = "Drawn by fem-heave"
_SIGNATURE_KEYS = {".png": "Software", ".svg": "Creator", ".pdf": "Creator"}
# Over a wider range than this, labels at 1, 2 and 5 would run into one another.
_DECADES_ONLY_FROM = 200
# The labels that matplotlib gives to artists that were given none.
_AUTOMATIC_LABEL = re.compile(r"|_nolegend_|_(child|container|line)\d+")


@cache
def _fonts() -> list[str]:
    from matplotlib.font_manager import findSystemFonts, fontManager

    # matplotlib lists the system's fonts once, and would never see one that is installed later.
    if not any(font.name in _JAPANESE_FONTS for font in fontManager.ttflist):
        for path in findSystemFonts():
            if Path(path).stem == "NotoSansCJK-Regular":
                fontManager.addfont(path)
    installed = {font.name for font in fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _JAPANESE_FONTS if name in installed)]


@contextmanager
def style() -> Iterator[None]:
    """Make and save figures inside this. A `$` stays a `$`, and Japanese finds a font.

    Two things escape it: wrap text with `textwrap`, never with `wrap=True`, and make legends with
    `literal_legend`.
    """
    import matplotlib.style
    from matplotlib.rcsetup import cycler

    settings = {
        "axes.prop_cycle": cycler("color", COLOURS + _MORE_COLOURS),
        "font.family": _fonts(),
        "font.size": 9,
        "text.parse_math": False,
        "axes.formatter.useoffset": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.alpha": 0.3,
        "figure.constrained_layout.use": True,
        "savefig.dpi": 130,
    }
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def plain_log_ticks(axis: Any) -> None:
    """Plain numbers for a logarithmic axis. matplotlib's own need mathtext, which is off."""
    from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

    low, high = sorted(axis.get_view_interval())
    multiples = (1.0,) if high > _DECADES_ONLY_FROM * low else (1.0, 2.0, 5.0)
    axis.set_major_locator(LogLocator(subs=multiples))
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())


def literal_legend(owner: Any, samples: Sequence[Any], labels: Sequence[str], **style: Any) -> None:
    """A legend of axes or of a figure. matplotlib would leave out a name that starts with `_`."""
    legend = owner.legend(samples, [" "] * len(labels), **style)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)


def _labelled_artists(axes: Any) -> list[Any]:
    drawn = {*axes.lines, *axes.patches, *axes.collections}
    artists = [*(each for each in axes.get_children() if each in drawn), *axes.containers]
    return [each for each in artists if not _AUTOMATIC_LABEL.fullmatch(each.get_label() or "")]


def check_picture(path: Path, option: str) -> None:
    """Refuses a name that is no picture's, or that a file of the user's has.

    `option` is where the name was given.
    """
    where = f"{path}: {option}"
    if path.suffix.lower() not in _SIGNATURE_KEYS:
        raise InputError(f"{where}: is not the name of a picture. End it with .png, .svg or .pdf.")
    with _writing(path, option):
        if path.exists() and not (path.is_file() and _SIGNATURE.encode() in path.read_bytes()):
            remedy = f"Give {option} another name."
            raise InputError(f"{where}: exists, and fem-heave did not draw it. {remedy}")


def save_picture(figure: Any, path: Path, option: str) -> None:
    """Only a picture that fem-heave drew is ever replaced."""
    check_picture(path, option)
    picture, suffix = io.BytesIO(), path.suffix.lower()
    figure.savefig(picture, format=suffix[1:], metadata={_SIGNATURE_KEYS[suffix]: _SIGNATURE})
    with _writing(path, option):
        path.write_bytes(picture.getvalue())


@contextmanager
def _writing(path: Path, option: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        fault = f"cannot be written ({error.strerror})"
        raise InputError(f"{path}: {option}: {fault}. Give {option} another place.") from None


@contextmanager
def plot_file(path: str | Path, title: str, panels: int = 1) -> Iterator[list[Any]]:
    """Axes side by side, saved to `path` on leaving."""
    from matplotlib.figure import Figure

    with style():
        figure = Figure(figsize=(2.4 + 4.2 * panels, 4.4))
        figure.suptitle(title.encode(errors="replace").decode())
        axes = list(figure.subplots(1, panels, squeeze=False)[0])
        yield axes
        for each in axes:
            if named := _labelled_artists(each):
                literal_legend(each, named, [artist.get_label() for artist in named], fontsize=8)
        save_picture(figure, Path(path), "--plot")

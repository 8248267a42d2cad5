"""Fills a template into one page that needs no other file."""

import base64
import io
import re
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from fem_heave._version import __version__

# The reader's own fonts set all text, that of the plots too, so the machine that writes the page needs none.
FONTS = (
    "'Segoe UI', 'Helvetica Neue', Roboto, Arial, 'Liberation Sans', 'Hiragino Sans', 'Yu Gothic UI', Meiryo, "
    "'Noto Sans CJK JP', 'Noto Sans JP', IPAexGothic, sans-serif"
)


@cache
def environment() -> Environment:
    """Escapes every value. Another package adds its own templates with `overlay(loader=…)`."""
    found = Environment(
        loader=PackageLoader("fem_heave.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.globals.update(fonts=FONTS, version=__version__)
    return found


def render(template: str, **values: Any) -> str:
    return environment().get_template(template).render(**values)


def data_uri(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def figure_uri(figure: Any, transparent: bool = False) -> str:
    """A matplotlib figure as the `src` of an image. Call it inside `drawing.style`."""
    from matplotlib import rc_context

    svg = io.StringIO()
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "fem-heave"}):
        figure.savefig(svg, format="svg", dpi=190, transparent=transparent, metadata={"Date": None})
    text = svg.getvalue().replace("</style>", f"text{{font-family:{FONTS} !important}}</style>", 1)
    text = re.sub(r'(?<=href=")data:image/png;base64,([^"]*)', _with_few_colours, text)
    return data_uri(re.sub(r"\n *", "\n", text).encode(), "image/svg+xml")


def _with_few_colours(png: re.Match[str]) -> str:
    """A palette makes a picture of a mesh a quarter of the size."""
    from PIL import Image

    image, smaller = Image.open(io.BytesIO(base64.b64decode(png[1]))), io.BytesIO()
    image.quantize(256, Image.Quantize.FASTOCTREE).save(smaller, "PNG")
    return data_uri(smaller.getvalue(), "image/png")

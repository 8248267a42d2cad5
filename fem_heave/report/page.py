"""Fills a template into one page that needs no other file."""

import base64
import io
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
    return data_uri(text.encode(), "image/svg+xml")

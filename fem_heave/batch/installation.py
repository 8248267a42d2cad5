"""All in this installation that decides the numbers of a run."""

import hashlib
from functools import cache
from importlib import metadata
from pathlib import Path

from fem_heave._version import __version__

_PACKAGE = Path(__file__).parent.parent
# Those that solve, mesh, or turn the text of an input into numbers.
_NUMERICAL_LIBRARIES = (
    *("numpy", "scipy", "numba", "rslab"),
    *("gmsh", "meshio", "shapely"),
    *("pint", "pydantic", "openpyxl", "ezdxf", "chardet"),
)


def source_digest(package: Path) -> str:
    """The version number will not do: it stays the same between releases."""
    digest = hashlib.sha256()
    modules = {path.relative_to(package).as_posix(): path for path in package.rglob("*.py")}
    for name in sorted(modules):
        # Git may change the ends of lines on Windows.
        source = modules[name].read_bytes().replace(b"\r\n", b"\n")
        digest.update(name.encode() + b"\0" + source + b"\0")
    return digest.hexdigest()[:16]


def _version_of(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "(not installed)"


@cache
def installation() -> dict[str, str]:
    """The version of fem-heave and of each numerical library, by name."""
    own = f"{__version__} (source {source_digest(_PACKAGE)})"
    return {"fem-heave": own} | {name: _version_of(name) for name in _NUMERICAL_LIBRARIES}

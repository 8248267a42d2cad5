"""Frost heave and freezing earth pressure by finite elements.

The names in `__all__` are the whole public interface. Every submodule is private and may change.
"""

from importlib import import_module
from typing import Any

from fem_heave._version import __version__
from fem_heave.errors import FemHeaveError, InputError, SolverError

# Imported on first use, so that the command line starts without NumPy or numba.
_LAZY = {
    "estimate_gauss": "fem_heave.estimates.gauss",
    "estimate_gauss_of_run": "fem_heave.report.hand_methods.gauss",
    "estimate_heave": "fem_heave.estimates.heave",
    "estimate_heaving_force": "fem_heave.estimates.heave",
    "estimate_k0": "fem_heave.estimates.strength",
    "estimate_pressure": "fem_heave.estimates.pressure",
    "estimate_strength": "fem_heave.estimates.strength",
    "fit_adfreeze": "fem_heave.lab.shear.adfreeze",
    "fit_creep": "fem_heave.lab.creep.fit",
    "fit_dynamic": "fem_heave.lab.shear.dynamic",
    "fit_heave": "fem_heave.lab.heave.fit",
    "fit_hvorslev": "fem_heave.lab.shear.hvorslev",
    "fit_oedometer": "fem_heave.lab.oedometer.fit",
    "fit_profile": "fem_heave.lab.shear.profile",
    "fit_triaxial": "fem_heave.lab.heave.triaxial",
    "fit_triaxial_strength": "fem_heave.lab.shear.triaxial",
    "fit_unconfined": "fem_heave.lab.shear.unconfined",
    "load_case": "fem_heave.case",
    "run": "fem_heave.api",
    "open_results": "fem_heave.results",
    "write_report": "fem_heave.report.write",
}

__all__ = ["FemHeaveError", "InputError", "SolverError", "__version__"]
__all__ += list(_LAZY)


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    return list(__all__)

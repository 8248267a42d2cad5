"""The one way that kernels are compiled.

A kernel calls only kernels of its own file: numba's cache does not notice changes in other files.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    try:
        compiled = numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    except (RuntimeError, UnicodeError):
        # No folder is writable, or the locale cannot spell its name, so compile at every start.
        compiled = numba.njit(nogil=True, error_model="numpy")(function)
    return cast(Function, compiled)

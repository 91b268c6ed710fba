"""The decorators that hold every JIT setting.

No fast-math flag is set, so kernels see NaN and infinity as NumPy does.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from dsegcli.runtime.cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])

_COMMON = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile a function that Python calls. It is cached, and releases the GIL.

    Kernels allocate nothing: callers pass every array. That lets Numba's reference counting be
    switched off, whose atomic updates make threads fight over each shared array's header.
    """
    dispatcher = numba.njit(_nrt=False, **_COMMON)(function)
    dispatcher._cache = KernelCache(function)
    return cast(F, dispatcher)


def helper(function: F) -> F:
    """Compile a function that only kernels call."""
    return cast(F, numba.njit(_nrt=False, no_cpython_wrapper=True, **_COMMON)(function))


def inline(function: F) -> F:
    """Compile a helper into its callers, for inner loops."""
    options = {"_nrt": False, "no_cpython_wrapper": True, "forceinline": True}
    return cast(F, numba.njit(**options, **_COMMON)(function))

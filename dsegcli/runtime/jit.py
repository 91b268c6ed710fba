"""The decorators that hold every JIT setting.

No fast-math flag is set, so kernels see NaN and infinity as NumPy does.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar, cast

import numba
from numba.extending import register_jitable

from dsegcli.runtime.numba_private import attach_cache, known_options

F = TypeVar("F", bound=Callable[..., object])

_COMMON = {"nogil": True, "error_model": "numpy"} | known_options(_nrt=False, no_cfunc_wrapper=True)
_UNWRAPPED = known_options(no_cpython_wrapper=True)


def kernel(function: F) -> F:
    """Compile a function that Python calls. It is cached, and releases the GIL.

    Kernels allocate nothing: callers pass every array. That lets Numba's reference counting be
    switched off, whose atomic updates make threads fight over each shared array's header.
    """
    dispatcher = numba.njit(**_COMMON)(function)
    if not attach_cache(dispatcher):
        with suppress(RuntimeError):  # Numba has no folder to write to
            dispatcher = numba.njit(cache=True, **_COMMON)(function)
    return cast(F, dispatcher)


def helper(function: F, **options: bool) -> F:
    """Compile a function that only kernels call. It may take vectors, which Python cannot."""
    decorator = numba.njit if _UNWRAPPED else register_jitable
    return cast(F, decorator(**_COMMON, **_UNWRAPPED, **options)(function))


def inline(function: F) -> F:
    """Compile a helper into its callers, for inner loops."""
    return helper(function, forceinline=True)

"""The decorators of kernels. Numba is imported only when one of them has to be compiled or loaded.

No fast-math flag is set, so kernels see NaN and infinity as NumPy does.
"""

import functools
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

from dsegcli.runtime.interpreter import interpret, may_interpret

F = TypeVar("F", bound=Callable[..., object])

_lock = threading.RLock()
_lessons: list[Callable[[], object]] = []


class _Kernel:
    def __init__(self, function: Callable[..., object], steps: Callable[..., float] | None) -> None:
        self._function, self._steps = function, steps
        self._dispatcher: Any = None

    def __call__(self, *args: object) -> object:
        if self._dispatcher is None and self._steps and may_interpret(self._steps(*args)):
            return interpret(self._function, args)
        return (self._dispatcher or self.dispatcher())(*args)

    def dispatcher(self) -> Any:
        with _lock:
            if self._dispatcher is None:
                while _lessons:
                    _lessons.pop()()
                self._dispatcher = _dispatcher_of(self._function)
        return self._dispatcher


def kernel(function: F) -> F:
    """Compile a function that Python calls. It is cached, and releases the GIL.

    Kernels allocate nothing: callers pass every array. That lets Numba's reference counting be
    switched off, whose atomic updates make threads fight over each shared array's header.
    """
    return cast(F, _Kernel(function, None))


def scalar_kernel(steps: Callable[..., float]) -> Callable[[F], F]:
    """Likewise, for one without vectors, which the interpreter runs while its work is small.

    `steps` takes the same arguments, and estimates that work; see `interpreter`.
    """

    def decorate(function: F) -> F:
        return cast(F, _Kernel(function, steps))

    return decorate


def helper(function: F, **options: bool) -> F:
    """Mark a function that kernels call. It may take vectors, which Python cannot."""

    def register() -> None:
        from numba.extending import register_jitable

        register_jitable(**_options(), **options)(function)

    before_compiling(register)
    return function


def inline(function: F) -> F:
    """Compile a helper into its callers, for inner loops."""
    return helper(function, forceinline=True)


def before_compiling(lesson: Callable[[], object]) -> None:
    """Have something taught to Numba, if it is ever needed."""
    _lessons.append(lesson)


@functools.cache
def _options() -> dict[str, Any]:
    from dsegcli.runtime.numba_private import known_options

    return {"nogil": True, "error_model": "numpy"} | known_options(
        _nrt=False, no_cfunc_wrapper=True
    )


def _dispatcher_of(function: Callable[..., object]) -> object:
    import numba

    from dsegcli.runtime.numba_private import attach_cache

    dispatcher = numba.njit(**_options())(function)
    if not attach_cache(dispatcher):
        with suppress(RuntimeError):  # Numba has no folder to write to
            return numba.njit(cache=True, **_options())(function)
    return dispatcher

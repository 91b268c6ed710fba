"""The decorators of kernels. Numba is imported only when one of them has to be compiled or loaded.

No fast-math flag is set, so kernels see NaN and infinity as NumPy does.
"""

import functools
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

from dsegcli.runtime import hurry
from dsegcli.runtime.cache import compilations
from dsegcli.runtime.interpreter import interpret, may_interpret

F = TypeVar("F", bound=Callable[..., object])

_HURRIED_STEPS = 500_000  # interpreting so many takes about as long as compiling a kernel
_LOADING_STEPS = 3000  # and so many, as loading it from the cache

_lock = threading.RLock()
_lessons: list[Callable[[], object]] = []


class _Kernel:
    def __init__(self, function: Callable[..., object], steps: Callable[..., float] | None) -> None:
        self._function, self._steps = function, steps
        self._dispatcher: Any = None
        self._interpreted = 0.0  # steps, in place of compiling

    def __call__(self, *args: object) -> object:
        if self._steps is None or (self._dispatcher and self._dispatcher.overloads):
            return (self._dispatcher or self.dispatcher())(*args)
        steps = self._steps(*args)
        if steps > _LOADING_STEPS and _options.cache_info().currsize:  # Numba is there
            with suppress(hurry.Uncompiled), hurry.from_cache_alone():
                return self.dispatcher()(*args)
        if may_interpret(steps):
            return interpret(self._function, args)
        most = _HURRIED_STEPS / (5 if compilations() else 1)  # once one was too large, most are
        if not hurry.is_near() or self._interpreted + steps > most:
            return self.dispatcher()(*args)
        with suppress(hurry.Uncompiled), hurry.from_cache_alone():
            return self.dispatcher()(*args)
        self._interpreted += steps
        return interpret(self._function, args)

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

    from dsegcli.runtime.numba_private import attach_cache, watch_compiler

    with watch_compiler().enabled():
        dispatcher = numba.njit(**_options())(function)
        if not attach_cache(dispatcher):
            with suppress(RuntimeError):  # Numba has no folder to write to
                return numba.njit(cache=True, **_options())(function)
    return dispatcher

"""Running a kernel's own source in Python, so that small inputs need not wait for Numba.

The results are those of the compiled kernel, bit for bit, so a process can change over at any call.
That takes Numba's arithmetic: integers are read from arrays as int64, and wrap round.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

steps_left = 40_000.0
"""What this process may still interpret, which takes less time than importing Numba does.

A step is about ten reads or writes of an array.
"""


class _Widening(np.ndarray):
    def __getitem__(self, index: Any) -> Any:
        item = np.ndarray.__getitem__(self, index)
        return np.int64(item) if isinstance(item, np.integer) else item

    def __iter__(self) -> Iterator[Any]:
        return (self[i] for i in range(len(self)))


def may_interpret(steps: float) -> bool:
    """Return whether so many steps are left, and if so use them up."""
    global steps_left
    if steps + 1 > steps_left:
        return False
    steps_left -= steps + 1
    return True


def always_compile() -> None:
    global steps_left
    steps_left = 0.0


def interpret(function: Callable[..., object], args: tuple[object, ...]) -> object:
    with np.errstate(all="ignore"):
        return _to_python(function(*map(_to_kernel, args)))


def _to_kernel(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.view(_Widening)
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_to_kernel, value))
    return np.int64(value) if type(value) is int else value


def _to_python(value: object) -> object:
    if isinstance(value, tuple):
        return tuple(map(_to_python, value))
    return value.item() if isinstance(value, np.generic) else value

"""Arrays whose rows kernels read as vectors."""

from typing import TypeAlias

import numpy as np
from numpy.typing import DTypeLike

LANES = 16
CACHE_LINE = 64
_SINGLE_VECTORS = (4, 8, 16, 32)

Width: TypeAlias = int | tuple[bool, ...]
"""The columns of a row that are in use.

A number stands for so many columns, read LANES at a time. A tuple stands for one vector with a
lane for each item: its length is part of its type, so a kernel is compiled for just that width.
"""


def padded(count: int, lanes: int = LANES) -> int:
    """Round up to whole vectors of so many lanes."""
    return -(-count // lanes) * lanes


def narrowest(count: int) -> int:
    """Round up to a single vector if there is one so wide, and else to whole vectors."""
    return min((lanes for lanes in _SINGLE_VECTORS if lanes >= count), default=padded(count))


def width_of(columns: int, used: int) -> Width:
    """Return how to read the first `used` columns of rows that `narrowest` has sized."""
    return (True,) * columns if columns in _SINGLE_VECTORS else padded(used)


def aligned_rows(rows: int, width: int, dtype: DTypeLike, fill: float = 0.0) -> np.ndarray:
    """Return a (rows, width) array that starts on a cache line."""
    size = rows * width * np.dtype(dtype).itemsize
    raw = np.empty(size + CACHE_LINE, np.uint8)
    skip = -raw.ctypes.data % CACHE_LINE
    array = raw[skip : skip + size].view(dtype).reshape(rows, width)
    array.fill(fill)
    return array

"""Arrays that lie in files, and going through an array of any size a block at a time.

A mapped page counts as the process's memory until it is released, so whatever reads a whole mapped
array does so through `blocks`. Mapped arrays are read-only.
"""

import mmap
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import IO

import numpy as np
from numpy.typing import DTypeLike

BLOCK = 1 << 18
"""Items at a time."""

SPOOL_BYTES = 4 << 20
"""A spool moves to a file once it holds more."""

_AROUND = 2 << 20  # bytes that the system may map on either side of a page that is read

_folder = ContextVar[str | None]("scratch folder", default=None)


class _Mapping(mmap.mmap):
    address: int
    path: str | None  # by which other processes can map it


def map_file(file: IO[bytes], path: str | None = None) -> np.ndarray:
    """Return the bytes of a file, which may then be closed or removed."""
    if not (size := os.fstat(file.fileno()).st_size):
        return np.empty(0, np.uint8)
    mapping = _Mapping(file.fileno(), size, access=mmap.ACCESS_READ)
    data = np.ndarray(size, np.uint8, mapping)
    mapping.address, mapping.path = data.ctypes.data, path
    return data


def _mapping_of(array: np.ndarray) -> _Mapping | None:
    base: object = array
    while isinstance(base, np.ndarray):
        base = base.base
    return base if isinstance(base, _Mapping) else None


def is_mapped(array: np.ndarray) -> bool:
    return _mapping_of(array) is not None


def is_constant(array: np.ndarray) -> bool:
    """Return whether it is one number that is broadcast, and so takes no memory."""
    return array.size > 1 and array.strides == (0,)


def held_bytes(*arrays: np.ndarray) -> int:
    return sum(each.nbytes for each in arrays if not (is_mapped(each) or is_constant(each)))


def place_of(array: np.ndarray) -> tuple[str, int] | None:
    """Return the named file that a whole array lies in, and where it begins."""
    mapping = _mapping_of(array)
    return (mapping.path, array.ctypes.data - mapping.address) if mapping and mapping.path else None


def release(array: np.ndarray) -> None:
    """Give up the pages of a contiguous array, if it is mapped. It can still be read."""
    if array.size and (mapping := _mapping_of(array)):
        begin = array.ctypes.data - mapping.address
        first = max(0, begin - _AROUND) // mmap.PAGESIZE * mmap.PAGESIZE
        mapping.madvise(mmap.MADV_DONTNEED, first, begin + array.nbytes + _AROUND - first)


def block_of(array: np.ndarray, span: slice) -> np.ndarray:
    """Return part of an array, in memory and of the type that kernels are compiled for."""
    part = array[span]
    if part.flags.writeable and part.flags.c_contiguous:
        return part
    copy = part.copy()
    release(part)
    return copy


def spans(size: int, step: int | None = None) -> Iterator[slice]:
    step = step or BLOCK
    return (slice(first, min(first + step, size)) for first in range(0, size, step))


def blocks(array: np.ndarray) -> Iterator[np.ndarray]:
    return (block_of(array, span) for span in spans(len(array)))


def in_memory(array: np.ndarray) -> np.ndarray:
    if array.flags.writeable:
        return array
    copy = np.empty(array.shape, array.dtype)
    for span in spans(len(array)):
        copy[span] = array[span]
        release(array[span])
    return copy


def count_true(mask: np.ndarray) -> int:
    return sum(int(np.count_nonzero(block)) for block in blocks(mask))


def named_scratch_folder() -> str | None:
    return os.environ.get("DSEGCLI_SCRATCH_DIR") or None


def scratch_folder() -> str:
    return named_scratch_folder() or _folder.get() or tempfile.gettempdir()


@contextmanager
def scratch_in(folder: str | None) -> Iterator[None]:
    token = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(token)


class Spool:
    """An array that is written in order. Its file has no name, so no kind of death leaves it."""

    def __init__(self, dtype: DTypeLike, most_bytes: float | None = None) -> None:
        self.size, self._dtype = 0, np.dtype(dtype)
        self._most = SPOOL_BYTES if most_bytes is None else most_bytes
        self._held: list[np.ndarray] = []
        self._file: IO[bytes] | None = None

    def append(self, block: np.ndarray) -> None:
        self._held.append(np.ascontiguousarray(block, self._dtype).ravel())
        self.size += block.size
        if self._file or self.size * self._dtype.itemsize > self._most:
            self.spill()

    def spill(self) -> None:
        """Move to a file now."""
        try:
            self._file = self._file or tempfile.TemporaryFile(dir=scratch_folder())  # noqa: SIM115
            for block in self._held:
                self._file.write(block.data)
            self._file.flush()
        except OSError as error:
            advice = "DSEGCLI_SCRATCH_DIR names another folder for temporary files"
            raise OSError(error.errno, f"{error.strerror}; {advice}", scratch_folder()) from error
        self._held.clear()

    def array(self) -> np.ndarray:
        """Return all that was appended. Nothing more may be."""
        if self._file is None:
            held, self._held = self._held, []
            return np.concatenate([np.empty(0, self._dtype), *held])
        with self._file:
            return map_file(self._file).view(self._dtype)


def spooled(
    parts: Iterator[np.ndarray], dtype: DTypeLike, most_bytes: float | None = None
) -> np.ndarray:
    spool = Spool(dtype, most_bytes)
    for part in parts:
        spool.append(part)
    return spool.array()


def sorted_by(key: np.ndarray) -> np.ndarray:
    """A stable `argsort` for keys of 31 bits, in half the memory and far less time."""
    packed, order = np.empty(key.size, np.int64), np.empty(key.size, np.int32)
    for span in spans(key.size):
        packed[span] = key[span].astype(np.int64) << 32 | np.arange(span.start, span.stop)
    packed.sort()
    order[:] = packed  # the lower half
    return order


def taken(values: np.ndarray, index: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """Return values[index], without a copy of the index in 64 bits. `out` may be the index."""
    out = np.empty(index.size, values.dtype) if out is None else out
    for span in spans(index.size):
        out[span] = values.take(index[span])
    return out

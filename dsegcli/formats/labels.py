"""Numbering labels in the order in which they first appear."""

from typing import NamedTuple

import numpy as np

from dsegcli.formats.texts import Texts
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.streams import random_bits
from dsegcli.runtime.vectors import prefetch

_AHEAD = 16  # labels between a prefetch and its use
_INLINE = 7  # a label of up to this many bytes is its own key, and needs no comparison


class _Table(NamedTuple):
    slots: np.ndarray  # (2^k, 2): a key, or 0 for none, and its label's number
    data: np.ndarray
    offsets: np.ndarray  # label i is data[offsets[i]:offsets[i + 1]]


class LabelNumbers:
    """A growing hash table from label to vertex number."""

    def __init__(self) -> None:
        self.size = 0
        self._table = _Table(
            np.zeros((2, 2), np.int64), np.empty(0, np.uint8), np.zeros(1, np.int64)
        )

    def number(self, labels: Texts) -> np.ndarray:
        """Return the labels' numbers; new labels get the next ones."""
        self._reserve(self.size + labels.size, int((labels.end - labels.begin).sum()))
        keys, numbers = np.empty(labels.size, np.int64), np.empty(labels.size, np.int32)
        _make_keys(labels, keys)
        self.size = _look_up(self._table, self.size, labels, keys, numbers)
        return numbers

    def labels(self) -> Texts:
        offsets = self._table.offsets[: self.size + 1].copy()
        return Texts(self._table.data[: offsets[-1]], offsets[:-1], offsets[1:])

    def _reserve(self, labels: int, more_bytes: int) -> None:
        slots, data, offsets = self._table
        if 3 * labels >= 2 * len(slots):
            slots = np.zeros((1 << (3 * labels // 2).bit_length(), 2), np.int64)
            _rehash(self._table.slots, slots)
        data = _grown(data, offsets[self.size] + more_bytes)
        self._table = _Table(slots, data, _grown(offsets, labels + 1))


def _grown(array: np.ndarray, size: int) -> np.ndarray:
    if size <= array.size:
        return array
    larger = np.empty(2 * size, array.dtype)
    larger[: array.size] = array
    return larger


@inline
def _home(slots: np.ndarray, key: int) -> int:
    return int(np.int64(random_bits(key, 0)) & (len(slots) - 1))


@kernel
def _make_keys(labels: Texts, keys: np.ndarray) -> None:
    """Short labels get positive keys that are theirs alone, and long ones a negative hash."""
    for i in range(keys.size):
        begin, end = labels.begin[i], labels.end[i]
        key = np.int64(1)
        for first in range(begin, end, _INLINE):
            if first > begin:
                key = np.int64(random_bits(int(key), 1))
            word = np.int64(1)
            for at in range(first, min(first + _INLINE, end)):
                word = word << 8 | np.int64(labels.data[at])
            key = word if first == begin else key ^ word
        keys[i] = key if end - begin <= _INLINE else key | np.int64(-1 << 63)


@inline
def _is_label(table: _Table, number: int, labels: Texts, i: int) -> bool:
    offset, begin, length = table.offsets[number], labels.begin[i], labels.end[i] - labels.begin[i]
    if table.offsets[number + 1] - offset != length:
        return False
    difference = 0
    for at in range(length):
        difference |= np.int64(table.data[offset + at] ^ labels.data[begin + at])  # type: ignore[assignment]
    return difference == 0


@inline
def _prefetch_stages(table: _Table, keys: np.ndarray, i: int) -> None:
    """Fetch a slot, then for a long label its offset, then its bytes: each needs the one before."""
    slots = table.slots
    if i + 3 * _AHEAD < keys.size:
        prefetch(slots, 2 * _home(slots, keys[i + 3 * _AHEAD]))
        if keys[i] < 0:
            prefetch(table.offsets, slots[_home(slots, keys[i + 2 * _AHEAD]), 1])
            prefetch(table.data, table.offsets[slots[_home(slots, keys[i + _AHEAD]), 1]])


@kernel
def _look_up(table: _Table, size: int, labels: Texts, keys: np.ndarray, numbers: np.ndarray) -> int:
    """Fill `numbers`, adding labels to a table that has room. Returns its new size."""
    slots = table.slots
    for i in range(keys.size):
        _prefetch_stages(table, keys, i)
        key, slot = keys[i], _home(slots, keys[i])
        while slots[slot, 0] != 0:
            if slots[slot, 0] == key and (key > 0 or _is_label(table, slots[slot, 1], labels, i)):
                break
            slot = (slot + 1) & (len(slots) - 1)
        if slots[slot, 0] == 0:
            slots[slot, 0], slots[slot, 1] = key, size
            length = labels.end[i] - labels.begin[i]
            for at in range(length):
                table.data[table.offsets[size] + at] = labels.data[labels.begin[i] + at]
            table.offsets[size + 1] = table.offsets[size] + length
            size += 1
        numbers[i] = slots[slot, 1]
    return size


@kernel
def _rehash(old: np.ndarray, new: np.ndarray) -> None:
    for i in range(len(old)):
        if old[i, 0] != 0:
            slot = _home(new, old[i, 0])
            while new[slot, 0] != 0:
                slot = (slot + 1) & (len(new) - 1)
            new[slot, 0], new[slot, 1] = old[i, 0], old[i, 1]

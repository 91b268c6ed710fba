"""Numbering labels in the order in which they first appear."""

from typing import NamedTuple

import numpy as np

from dsegcli.formats.text.strings import StringArray
from dsegcli.runtime.jit import inline, scalar_kernel
from dsegcli.runtime.streams import random_bits
from dsegcli.runtime.words import load_word, prefetch

_AHEAD = 24  # labels between a prefetch and its use
_BLOCK = 1 << 16  # labels at a time, since room is made for all of them to be new
_INLINE = 7  # a label of up to this many bytes is its own key, and needs no comparison
_NUMBERS = 10**_INLINE  # numbers below this index an array, which is far smaller than their slots


class _Table(NamedTuple):
    slots: np.ndarray  # (2^k, 2): a key, or 0 for none, and its label's number
    direct: np.ndarray  # one more than the number of the label that spells the index; else 0
    data: np.ndarray
    offsets: np.ndarray  # label i is data[offsets[i]:offsets[i + 1]]


class LabelNumbers:
    """A growing hash table from label to vertex number."""

    def __init__(self) -> None:
        self.size = 0
        self._table = _Table(
            np.zeros((2, 2), np.int64),
            np.zeros(_NUMBERS, np.int32),
            np.empty(0, np.uint8),
            np.zeros(2, np.int64),
        )

    def number(self, labels: StringArray) -> np.ndarray:
        """Return the labels' numbers; new labels get the next ones."""
        if labels.size > 4 * _BLOCK:
            blocks = (slice(first, first + _BLOCK) for first in range(0, labels.size, _BLOCK))
            return np.concatenate([self.number(labels.take(block)) for block in blocks])
        keys, numbers = np.empty(labels.size, np.int64), np.empty(labels.size, np.int32)
        _make_keys(labels, keys)
        hashed = labels.size - int(np.count_nonzero(keys.view(np.uint64) < _NUMBERS))
        self._reserve(labels, hashed)
        self.size = _look_up(self._table, self.size, labels, keys, numbers, True)
        return numbers

    def find(self, labels: StringArray) -> np.ndarray:
        """Return the labels' numbers, with -1 for those that have none."""
        keys, numbers = np.empty(labels.size, np.int64), np.empty(labels.size, np.int32)
        _make_keys(labels, keys)
        _look_up(self._table, self.size, labels, keys, numbers, False)
        return numbers

    @property
    def footprint(self) -> int:
        """The bytes that it would take while it next grows."""
        slots, direct, _, offsets = self._table
        spelled = int(offsets[self.size]) + 8 * self.size
        return 3 * slots.nbytes + 2 * spelled + min(direct.nbytes, 64 * self.size)

    def labels(self) -> StringArray:
        offsets = self._table.offsets[: self.size + 1]
        return StringArray(self._table.data[: offsets[-1]], offsets[:-1], offsets[1:])

    def _reserve(self, labels: StringArray, hashed: int) -> None:
        """Make room for all of `labels` to be new, and for so many of them to need slots."""
        slots, direct, data, offsets = self._table
        needed = 3 * (self.size + hashed) // 2
        if hashed and needed >= len(slots):
            slots = np.zeros((1 << needed.bit_length(), 2), np.int64)
            _rehash(self._table.slots, slots)
        data = _grown(data, offsets[self.size] + int(labels.end.sum() - labels.begin.sum()))
        self._table = _Table(slots, direct, data, _grown(offsets, self.size + labels.size + 1))


def number_integers(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Number int64 values in the order of first appearance. Also returns the distinct ones."""
    low, high = (int(values.min()), int(values.max())) if values.size else (0, 0)
    if high - low <= 4 * values.size:
        numbers, distinct = np.empty(values.size, np.int32), np.empty(high - low + 1, np.int64)
        count = _number_directly(values, low, np.zeros(distinct.size, np.int32), numbers, distinct)
        return numbers, distinct[:count].copy()
    table, blocks = LabelNumbers(), []
    for first in range(0, values.size, _BLOCK):
        data = values[first : first + _BLOCK].astype("<i8").view(np.uint8)
        begin = np.arange(0, data.size, 8)
        length = _INLINE if high - low < 1 << 8 * _INLINE else 8  # the low bytes may be enough
        blocks.append(table.number(StringArray(data, begin, begin + length)))
    numbers, distinct = np.concatenate(blocks), np.empty(table.size, np.int64)
    distinct[numbers] = values
    return numbers, distinct


@scalar_kernel(lambda values, *_: values.size)
def _number_directly(
    values: np.ndarray, low: int, seen: np.ndarray, numbers: np.ndarray, distinct: np.ndarray
) -> int:
    count = 0
    for i in range(values.size):
        prefetch(seen, values[min(i + 3 * _AHEAD, values.size - 1)] - low)
        if seen[values[i] - low] == 0:
            distinct[count] = values[i]
            count += 1
            seen[values[i] - low] = count
        numbers[i] = seen[values[i] - low] - 1
    return count


def _grown(array: np.ndarray, size: int) -> np.ndarray:
    if size <= array.size:
        return array
    larger = np.empty(2 * size, array.dtype)
    larger[: array.size] = array
    return larger


@inline
def _home(slots: np.ndarray, key: int) -> int:
    return int(np.int64(random_bits(key, 0)) & (len(slots) - 1))


@inline
def _word(data: np.ndarray, at: int, length: int) -> int:
    """Return up to _INLINE bytes, the first in the lowest place."""
    if at + 8 <= data.size:
        return load_word(data, at) & ((1 << 8 * length) - 1)
    word = 0
    for i in range(length):
        word |= int(np.int64(data[at + i])) << 8 * i
    return word


@inline
def _plain_number(word: int, length: int) -> int:
    """Return the value of digits with no leading zero, or -1. All are converted at once."""
    digits = (word ^ 0x3030303030303030 >> 8 * (8 - length)) << 8 * (8 - length)
    if (digits | digits + 0x0606060606060606) & ~0x0F0F0F0F0F0F0F0F:
        return -1
    if length > 1 and word & 0xFF == 0x30:
        return -1
    digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF
    digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFF
    return (digits * 10000 + (digits >> 32)) & 0xFFFFFFFF


@scalar_kernel(lambda labels, _: labels.steps())
def _make_keys(labels: StringArray, keys: np.ndarray) -> None:
    """A small number is its own key. So is a short label, with its length; a long one is hashed."""
    for i in range(keys.size):
        begin, end = labels.begin[i], labels.end[i]
        if end - begin <= _INLINE:
            word = _word(labels.data, begin, end - begin)
            number = _plain_number(word, end - begin) if end > begin else -1
            keys[i] = number if number >= 0 else word | (end - begin + 1) << 56
            continue
        key = end - begin
        for first in range(begin, end, _INLINE):
            key = np.int64(random_bits(key, _word(labels.data, first, min(_INLINE, end - first))))
        keys[i] = key | -1 << 63


@inline
def _is_label(table: _Table, number: int, labels: StringArray, i: int) -> bool:
    offset, begin, length = table.offsets[number], labels.begin[i], labels.end[i] - labels.begin[i]
    if table.offsets[number + 1] - offset != length:
        return False
    for at in range(0, length, _INLINE):
        size = min(_INLINE, length - at)
        if _word(table.data, offset + at, size) != _word(labels.data, begin + at, size):
            return False
    return True


@inline
def _likely_number(slots: np.ndarray, key: int) -> int:
    """Return the number in the first slot that has this key, or 0."""
    slot = _home(slots, key)
    while slots[slot, 0] != key and slots[slot, 0] != 0:
        slot = (slot + 1) & (len(slots) - 1)
    return slots[slot, 1]


@inline
def _prefetch_stages(table: _Table, keys: np.ndarray, numbers: np.ndarray, i: int) -> None:
    """Fetch a slot, then for a long label its offset, then its bytes: each needs the one before.

    Until its turn comes, a long label's place in `numbers` holds its likely number.
    """
    far, middle, near = i + 3 * _AHEAD, i + 2 * _AHEAD, i + _AHEAD
    if far >= keys.size:
        return
    if 0 <= keys[far] < _NUMBERS:
        prefetch(table.direct, keys[far])
    else:
        prefetch(table.slots, 2 * _home(table.slots, keys[far]))
        prefetch(table.slots, 2 * _home(table.slots, keys[far]) + 4)  # a probe may pass its line
    if keys[middle] < 0:
        numbers[middle] = _likely_number(table.slots, keys[middle])
        prefetch(table.offsets, numbers[middle])
        prefetch(table.offsets, numbers[middle] + 1)
    if keys[near] < 0 and i >= _AHEAD:
        prefetch(table.data, table.offsets[numbers[near]])
        prefetch(table.data, table.offsets[numbers[near] + 1] + _INLINE)


@inline
def _hashed_number(table: _Table, size: int, labels: StringArray, i: int, key: int) -> int:
    """Return a label's number. A new one takes a slot and `size`, unless it is -1."""
    slots = table.slots
    slot = _home(slots, key)
    while slots[slot, 0] != 0:
        if slots[slot, 0] == key and (key > 0 or _is_label(table, slots[slot, 1], labels, i)):
            return slots[slot, 1]
        slot = (slot + 1) & (len(slots) - 1)
    if size >= 0:
        slots[slot, 0], slots[slot, 1] = key, size
    return size


@scalar_kernel(lambda table, size, labels, *_: 2 * labels.steps())
def _look_up(
    table: _Table,
    size: int,
    labels: StringArray,
    keys: np.ndarray,
    numbers: np.ndarray,
    adding: bool,
) -> int:
    """Fill `numbers`, perhaps `adding` labels to a table that has room. Returns its new size."""
    for i in range(keys.size):
        _prefetch_stages(table, keys, numbers, i)
        new = size if adding else -1
        if 0 <= keys[i] < _NUMBERS:
            table.direct[keys[i]] = table.direct[keys[i]] or new + 1
            numbers[i] = table.direct[keys[i]] - 1
        else:
            numbers[i] = _hashed_number(table, new, labels, i, keys[i])
        if numbers[i] == size:
            length = labels.end[i] - labels.begin[i]
            for at in range(length):
                table.data[table.offsets[size] + at] = labels.data[labels.begin[i] + at]
            table.offsets[size + 1] = table.offsets[size] + length
            size += 1
    return size


@scalar_kernel(lambda old, _: len(old))
def _rehash(old: np.ndarray, new: np.ndarray) -> None:
    for i in range(len(old)):
        if old[i, 0] != 0:
            slot = _home(new, old[i, 0])
            while new[slot, 0] != 0:
                slot = (slot + 1) & (len(new) - 1)
            new[slot, 0], new[slot, 1] = old[i, 0], old[i, 1]

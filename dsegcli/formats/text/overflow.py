"""Numbering more labels than fit in memory.

Once the table is full, each label that it lacks goes to a file, and gets a provisional number.
Further tables then number that file, a pass each, so the order of first appearance is kept.
"""

from collections.abc import Iterator

import numpy as np

from dsegcli.formats.text.fetching import LabelSpool, label_blocks
from dsegcli.formats.text.labels import LabelNumbers
from dsegcli.formats.text.strings import StringArray
from dsegcli.runtime.mapped import block_of, release, spooled

_MOST_NUMBERS = 2**31 - 2
_LEAST_ROOM = 32e6


class BoundedNumbers:
    """Like LabelNumbers, in about `room` bytes. After `labels`, it takes no more."""

    def __init__(self, room: float) -> None:
        self._room, self._table = max(room, _LEAST_ROOM), LabelNumbers()
        self._overflow: LabelSpool | None = None
        self._settled, self._final = 0, np.empty(0, np.int32)

    @property
    def size(self) -> int:
        return self._table.size

    @property
    def footprint(self) -> int:
        return self._table.footprint

    @property
    def overflowed(self) -> bool:
        return self._overflow is not None

    def number(self, labels: StringArray) -> np.ndarray:
        if self._overflow is None and self._table.footprint <= self._room:
            return self._table.number(labels)
        overflow = self._overflow = self._overflow or LabelSpool()
        new = np.flatnonzero((numbers := self._table.find(labels)) < 0)
        if (first := self._table.size + overflow.size) + new.size > _MOST_NUMBERS:
            raise MemoryError("too few of the labels fit in memory at once; raise --max-memory")
        numbers[new] = np.arange(first, first + new.size)
        overflow.append(labels.take(new))
        return numbers

    def find(self, labels: StringArray) -> np.ndarray:
        """This and `first` know only the labels that are in memory."""
        return self._table.find(labels)

    def first(self, count: int) -> StringArray:
        return self._table.labels().take(slice(count))

    def labels(self, in_file: bool = False) -> StringArray:
        if self._overflow is None and not in_file:
            return self._table.labels()
        distinct, late = LabelSpool(), (self._overflow or LabelSpool()).labels()
        self._settled, self._final = self._table.size, np.broadcast_to(np.int32(-1), late.size)
        while self._table.size:
            distinct.append(self._table.labels())
            self._table = LabelNumbers()
            self._final = spooled(self._next_pass(late, distinct.size), np.int32)
        return distinct.labels()

    def final(self, numbers: np.ndarray) -> np.ndarray:
        """Return the numbers in `labels` of some that were given at about the same time."""
        numbers, late = numbers.copy(), np.flatnonzero(numbers >= self._settled)
        if self._overflow is not None and late.size:
            places = numbers[late] - self._settled
            numbers[late] = self._final[places]
            release(self._final[places.min() : places.max() + 1])
        return numbers

    def _next_pass(self, late: StringArray, before: int) -> Iterator[np.ndarray]:
        table, at, full = self._table, 0, False
        for block in label_blocks(late):
            numbers = block_of(self._final, slice(at, at := at + block.size))
            open_ = np.flatnonzero(numbers < 0)
            full = full or table.footprint > self._room
            found = (table.find if full else table.number)(block.take(open_))
            numbers[open_] = np.where(found < 0, -1, before + found)
            yield numbers


def numbers_among(known: StringArray, labels: StringArray, room: float) -> np.ndarray:
    """Return each label's place among those known, or -1. So many bytes of those go at a time."""
    numbers, table, before = np.full(labels.size, -1, np.int32), LabelNumbers(), 0
    for block in label_blocks(known):
        table.number(block)
        if table.footprint > max(room, _LEAST_ROOM) or before + table.size == known.size:
            at = 0
            for some in label_blocks(labels):
                own = numbers[at : (at := at + some.size)]
                open_ = np.flatnonzero(own < 0)
                found = table.find(some.take(open_))
                own[open_] = np.where(found < 0, -1, before + found)
            before, table = before + table.size, LabelNumbers()
    return numbers

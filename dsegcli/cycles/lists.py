"""Lists of cycles, and packings of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Cycles(NamedTuple):
    """Cycle c has the arcs arcs[start[c]:start[c + 1]], each leading to the next."""

    start: np.ndarray  # int64
    arcs: np.ndarray  # int32

    @property
    def size(self) -> int:
        return self.start.size - 1

    @property
    def lengths(self) -> np.ndarray:
        return np.diff(self.start)

    def first(self, count: int) -> "Cycles":
        return Cycles(self.start[: count + 1], self.arcs[: self.start[count]])

    def where(self, mask: np.ndarray) -> "Cycles":
        return cycles_of(self.lengths[mask], self.arcs[np.repeat(mask, self.lengths)])


class Packing(NamedTuple):
    """Cycles with an amount each. The amounts on an arc sum to no more than its weight."""

    cycles: Cycles
    amount: np.ndarray

    @property
    def total(self) -> float:
        return float(self.amount.sum())

    def where(self, mask: np.ndarray) -> "Packing":
        return Packing(self.cycles.where(mask), self.amount[mask])

    def renumbered(self, number: np.ndarray) -> "Packing":
        """Give arc a the number number[a]."""
        arcs = number[self.cycles.arcs].astype(np.int32)
        return Packing(Cycles(self.cycles.start, arcs), self.amount)


def cycles_of(lengths: np.ndarray, arcs: np.ndarray) -> Cycles:
    return Cycles(np.append(0, lengths.cumsum(dtype=np.int64)), arcs.astype(np.int32, copy=False))


def room_for(cycles: int, entries: int) -> Cycles:
    """Return arrays for a kernel to write cycles into."""
    return Cycles(np.zeros(cycles + 1, np.int64), np.empty(entries, np.int32))


NO_PACKING = Packing(room_for(0, 0), np.empty(0))


def joined(parts: Sequence[Cycles]) -> Cycles:
    parts = [NO_PACKING.cycles, *parts]
    lengths = np.concatenate([part.lengths for part in parts])
    return cycles_of(lengths, np.concatenate([part.arcs for part in parts]))


def joined_packings(parts: Sequence[Packing]) -> Packing:
    amounts = np.concatenate([part.amount for part in (NO_PACKING, *parts)])
    return Packing(joined([part.cycles for part in parts]), amounts)

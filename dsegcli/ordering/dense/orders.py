"""The arrays that the kernels work on."""

from typing import NamedTuple

import numpy as np

from dsegcli.ordering.dense.margins import BLOCK
from dsegcli.runtime.rows import aligned_rows


class Orders(NamedTuple):
    """A row for each order, padded with dummies. A score is twice the cost, less a constant."""

    order: np.ndarray
    position: np.ndarray
    score: np.ndarray
    steps: np.ndarray  # the places that moves in this row have scanned, and walked


class Scratch(NamedTuple):
    """One thread's room. The first three have a row for each order of a batch."""

    standing: np.ndarray  # each vertex's cost where it is, over that at the front
    quiet: np.ndarray  # the blocks in succession in which nothing moved
    mothers: np.ndarray
    found: np.ndarray  # what a scan found, by lane
    marks: np.ndarray  # two rows of a number for each vertex


def new_orders(count: int, height: int) -> Orders:
    order, position = (aligned_rows(count, height, np.int16) for _ in range(2))
    order[:] = position[:] = np.arange(height)
    return Orders(order, position, np.zeros(count, np.int64), aligned_rows(count, 8, np.int64))


def new_scratch(height: int, batch: int) -> Scratch:
    standing, marks = (aligned_rows(rows, height, np.int32) for rows in (batch, 2))
    quiet, mothers = aligned_rows(2, batch + 8, np.int64)
    return Scratch(standing, quiet, mothers, aligned_rows(4, BLOCK, np.int32), marks)

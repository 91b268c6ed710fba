"""The layer cost C(h), which keeps the expected size of each layer at its target.

All arcs within a layer are free, so an unbalanced graph collapses into one layer, faster than a
correction once a sweep can follow. We keep running totals of the marginals and correct after
every phase, with a stiff term for the present excess and a slow term that absorbs it. At a fixed
point the excess is zero, which is the paper's condition on C(h).
"""

import math
from typing import NamedTuple

import numpy as np

from dsegcli.bp.equations import CLOSED
from dsegcli.runtime.jit import inline
from dsegcli.runtime.rows import aligned_rows


class Balance(NamedTuple):
    field: np.ndarray  # (1, width): log2 exp(-beta C(h)), up to a constant
    slow: np.ndarray  # the slow part of the field
    total: np.ndarray  # the sum of the marginals
    target: np.ndarray  # the size wanted; zero closes a layer
    changes: np.ndarray  # (chunks, width): what each chunk of this phase adds to `total`


def new_balance(sizes: np.ndarray, width: int, chunks: int, dtype: type[np.floating]) -> Balance:
    target = np.zeros(width)
    target[: sizes.size] = sizes
    field = aligned_rows(1, width, dtype)
    field[0, target == 0] = CLOSED
    changes = aligned_rows(chunks, width, dtype)
    return Balance(field, np.zeros(width), target.copy(), target, changes)


def layer_cost(field: np.ndarray, layers: int, beta: float) -> np.ndarray:
    """Return C(h), in the paper's gauge: the exp(-beta C(h)) sum to one."""
    log_weight = field[0, :layers].astype(np.float64) * math.log(2)
    return (np.logaddexp.reduce(log_weight) - log_weight) / beta


@inline
def correct_field(
    balance: Balance, chunks: int, stiffness: float, rate: float, scale: float
) -> None:
    """Add up the changes of a phase, and answer them. An excess of `scale` counts as one."""
    for chunk in range(chunks):
        for h in range(balance.total.size):
            balance.total[h] += balance.changes[chunk, h]
    for h in range(balance.total.size):
        if balance.target[h] > 0:
            excess = (balance.total[h] - balance.target[h]) / scale
            balance.slow[h] -= rate * excess
            balance.field[0, h] = balance.slow[h] - stiffness * excess

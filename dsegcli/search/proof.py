"""What makes a bound a proof."""

from typing import NamedTuple

import numpy as np

from dsegcli.graph.kept import has_kept

TOLERANCE = 1e-12
"""A bound this close to the cost proves it: exactly, for whole costs below 10^12."""

_MAX_DECIMALS = 12
_SAMPLE = 1000


class Grid(NamedTuple):
    weight: np.ndarray  # in units of `unit`
    unit: float
    whole: bool


def on_grid(weight: np.ndarray) -> Grid:
    """Express whole or decimal weights as the smallest whole numbers, so that sums are exact."""
    if has_kept(weight):
        finite, spread = weight < np.inf, weight.copy()
        grid = on_grid(weight[finite])
        spread[finite] = grid.weight
        return grid._replace(weight=spread)
    for decimals in range(_MAX_DECIMALS + 1):
        scale = 10.0**decimals
        if float(weight.sum()) * scale >= 2**53:
            break
        if all(np.array_equal(np.rint(w * scale) / scale, w) for w in (weight[:_SAMPLE], weight)):
            if scale == 1 and (weight.size == 0 or weight.min() == 1):
                return Grid(weight, 1.0, True)
            counts = np.rint(weight * scale)
            divisor = int(np.gcd.reduce(counts.astype(np.int64)))
            return Grid(counts / divisor, divisor / scale, True)
    return Grid(weight, 1.0, False)


def round_up(bound: float | np.ndarray, whole: bool) -> np.ndarray:
    """Return the best bound that follows from one computed in floating point."""
    return np.ceil(bound * (1 - TOLERANCE / 10)) if whole else np.asarray(bound)


def proves(bound: float, cost: float) -> bool:
    return bound >= cost * (1 - TOLERANCE)

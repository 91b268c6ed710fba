"""The part of a change to a set that pays, found as a closure by a minimum cut (Picard, 1976).

A search that wanders gains in one place while it loses in others, and seldom gains in all.
"""

import numpy as np

from dsegcli.cycles.lists import Cycles
from dsegcli.graph.minimum_cut import (
    Network,
    clear,
    link,
    new_network,
    reached,
    saturate,
)
from dsegcli.runtime.jit import kernel
from dsegcli.runtime.words import wide


def with_gains(cycles: Cycles, weight: np.ndarray, old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """Return `old` with those of the changes in `new` that make it lighter. Both are masks.

    `old` meets every cycle, and so does the result. `new` need not.
    """
    result = new.copy()
    _undo_losses(cycles, weight, old, result, new_network(old.size, cycles.size))
    return result


@kernel
def _undo_losses(
    cycles: Cycles, weight: np.ndarray, old: np.ndarray, new: np.ndarray, network: Network
) -> None:
    """In each cycle that keeps no member, one may leave only if a certain other one enters."""
    clear(network)
    for v in range(old.size):
        if old[v] != new[v]:
            network.excess[v] = weight[v] if old[v] else -weight[v]
    for c in range(cycles.start.size - 1):
        leaving, entering, met = -1, -1, False
        for v in cycles.arcs[cycles.start[c] : cycles.start[c + 1]]:
            if old[v]:
                leaving, met = wide(v), met or new[v] or network.excess[v] == -np.inf
            elif new[v]:
                entering = wide(v)
        if not met and entering < 0:
            network.excess[leaving] = -np.inf
        elif not met:
            link(network, c, leaving, entering, np.inf, 0.0)
    saturate(network)
    for v in range(old.size):
        new[v] = new[v] if reached(network, v) else old[v]

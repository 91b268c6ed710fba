"""Finding the cycles that a fractional feedback set fails to cover."""

import numpy as np

from dsegcli.cycles.covering.shortest_cycle import (
    SCANS_PER_CALL,
    Search,
    scanned,
    shortest_cycle,
)
from dsegcli.cycles.lists import Cycles
from dsegcli.graph.arcs import select_arcs
from dsegcli.graph.components import component_numbers
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.jit import kernel
from dsegcli.runtime.job import Progress

ZERO = 1e-6
"""A cut below this is none."""

_VIOLATION = 1e-5
# What each arc adds to a cycle's length. Short cycles keep the program sparse, so they are
# sought first; the second value only breaks ties, and misses nothing.
_HOPS = (0.02, 1e-9)
# What a cycle that was found adds to its arcs, so that the next ones go another way.
_DETOUR = 0.3


def uncovered_cycles(
    search: Search,
    cut: np.ndarray,
    feedback: np.ndarray,
    more: int,
    allowance: Allowance,
    progress: Progress,
) -> Cycles:
    """Return cycles on which `cut` sums to less than one.

    They are sought through the arcs of a feedback set, which misses none, and `more` others.
    """
    graph = search.graph
    usable = cut < 1 - _VIOLATION
    component = component_numbers(select_arcs(graph, usable))
    usable &= component[graph.source] == component[graph.target]
    others = np.flatnonzero(usable & ~feedback)
    others = others[:: 1 + others.size // more] if more else others[:0]
    through = np.append(np.flatnonzero(usable & feedback), others)
    start = np.zeros(through.size + 1, np.int64)
    arcs = np.empty(4 * graph.arcs + graph.vertices + 1, np.int32)
    found = 0
    allowance.charge(costs.separation_setup_work(graph.arcs))
    for hop in _HOPS:
        search.length[:] = np.where(usable, cut + hop, np.inf)
        pending = through
        while pending.size and start[found] < 4 * graph.arcs and allowance.left():
            progress("searching for cycles", through.size - pending.size, through.size)
            before = search.tally[1]
            done, found = _collect(search, pending, start, arcs, found)
            allowance.charge(costs.SCAN_WORK * (search.tally[1] - before))
            pending = pending[done:]
        if found * 10 > through.size:
            break
        through = np.setdiff1d(through, arcs[start[1 : found + 1] - 1], assume_unique=True)
    return Cycles(start[: found + 1], arcs[: start[found]])


@kernel
def _collect(
    search: Search, through: np.ndarray, start: np.ndarray, arcs: np.ndarray, found: int
) -> tuple[int, int]:
    """Return how many of `through` were dealt with, and the new number of cycles."""
    until = scanned(search) + SCANS_PER_CALL
    for done in range(through.size):
        if scanned(search) > until or start[found] + search.graph.vertices >= arcs.size:
            return done, found
        cycle = arcs[start[found] :]
        count = shortest_cycle(search, through[done], 1 - _VIOLATION, cycle)
        if count:
            start[found + 1] = start[found] + count
            found += 1
            for arc in cycle[:count]:
                search.length[arc] += _DETOUR / count
    return through.size, found

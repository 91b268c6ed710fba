"""A lower bound from cycles that share out the arcs' weights among them."""

import math

import numpy as np

from dsegcli.feedback.bounds.shortest_cycle import (
    SCANS_PER_CALL,
    Search,
    new_search,
    scanned,
    shortest_cycle,
)
from dsegcli.graph.arcs import Graph, backward_arcs
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.jit import kernel

# Short cycles use up the fewest arcs, so they go first. The last pass takes any length.
_LENGTH_LIMITS = (3.5, 4.5, 6.5, 10.5, np.inf)


def packing_bound(graph: Graph, order: np.ndarray, allowance: Allowance) -> float:
    """Pack cycles greedily. The graph has no self-loops.

    Every cycle has a backward arc in `order`, so only those need be searched from.
    """
    if not allowance.left():
        return 0.0
    search, left = new_search(graph), graph.weight.copy()
    cycle = np.empty(graph.vertices + 1, np.int32)
    backward = np.flatnonzero(backward_arcs(graph, order))
    bound = 0.0
    for done_passes, limit in enumerate(_LENGTH_LIMITS):
        arcs = backward[left[backward] > 0]
        # Early passes get little, since on a graph with few short cycles they find nothing.
        share = allowance.portion(allowance.left() / (len(_LENGTH_LIMITS) - done_passes) ** 2)
        while arcs.size and share.left():
            before = int(search.tally[1])
            scans = math.ceil(min(SCANS_PER_CALL, share.left() / costs.SCAN_WORK))
            done, packed = _pack(search, arcs, limit, before + scans, left, cycle)
            share.charge(costs.SCAN_WORK * (search.tally[1] - before))
            arcs, bound = arcs[done:], bound + packed
    return bound


@kernel
def _pack(
    search: Search, arcs: np.ndarray, limit: float, until: int, left: np.ndarray, cycle: np.ndarray
) -> tuple[int, float]:
    """Return how many of `arcs` were dealt with, and the weight packed."""
    done, packed = 0, 0.0
    while done < arcs.size and scanned(search) < until:
        count = shortest_cycle(search, arcs[done], limit, cycle) if left[arcs[done]] > 0 else 0
        if count == 0:
            done += 1
            continue
        share = np.inf
        for arc in cycle[:count]:
            share = min(share, left[arc])
        packed += share
        for arc in cycle[:count]:
            left[arc] -= share
            if left[arc] <= 0:
                search.length[arc] = np.inf
    return done, packed

"""Exact orders for the components that need no search: small ones by a subset DP, and rings."""

import numpy as np

from dsegcli.graph.components import Components
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.jit import helper, inline, scalar_kernel
from dsegcli.runtime.job import Job
from dsegcli.runtime.words import trailing_zeros

# The dynamic program takes n * 2^n steps: at 16, as long for each vertex as the heuristics take.
_HALF = 8
MAX_SIZE = 2 * _HALF
_STEPS_PER_CALL = 1 << 24


def affordable_size(components: Components, allowance: Allowance) -> int:
    """Return the size up to which the allowance pays for the dynamic program, and charge it."""
    sizes = np.arange(MAX_SIZE + 1)
    counts = np.bincount(
        np.minimum(np.diff(components.bounds), MAX_SIZE + 1), minlength=MAX_SIZE + 2
    )
    work = np.cumsum(counts[:-1] * costs.SUBSET_STEP_WORK * sizes * 2.0**sizes)
    limit = max(_HALF, int(np.searchsorted(work, allowance.left(), "right")) - 1)
    allowance.charge(work[limit])
    return limit


def solve_easy(
    components: Components, job: Job, limit: int = MAX_SIZE
) -> tuple[np.ndarray, np.ndarray]:
    """Order rings, and components of up to `limit` vertices, optimally. There are no self-loops.

    Returns an order of `components.inside` that keeps each component in its own run, and the
    numbers of the components that are left to do.
    """
    sizes = np.diff(components.bounds)
    ring = (np.diff(components.arc_bounds) == sizes) & (sizes > 1)
    order = np.arange(components.inside.vertices, dtype=np.int32)
    _open_rings(components, np.flatnonzero(ring), order, np.empty_like(order))
    unsolved = ~ring & (sizes > 1)
    small = np.flatnonzero(unsolved & (sizes <= limit))
    call = np.cumsum(_steps(sizes[small])) // _STEPS_PER_CALL
    calls = np.split(small, np.flatnonzero(np.diff(call)) + 1)

    def solve(number: int) -> None:
        if not job.budget.spent():
            into, best = np.empty((MAX_SIZE, 2, 1 << _HALF)), np.empty(1 << MAX_SIZE)
            _order_by_subsets(components, calls[number], order, into, best)
            unsolved[calls[number]] = False

    job.pool.map(solve, len(calls))
    return order, np.flatnonzero(unsolved)


def _sizes(components: Components, which: np.ndarray) -> np.ndarray:
    return components.bounds[which + 1] - components.bounds[which]


def _steps(sizes: np.ndarray) -> np.ndarray:
    return sizes << sizes


@scalar_kernel(lambda components, which, *_: 2 * _sizes(components, which).sum())
def _open_rings(
    components: Components, which: np.ndarray, order: np.ndarray, successor: np.ndarray
) -> None:
    graph = components.inside
    for c in which:
        lightest = components.arc_bounds[c]
        for arc in range(components.arc_bounds[c], components.arc_bounds[c + 1]):
            successor[graph.source[arc]] = graph.target[arc]
            if graph.weight[arc] < graph.weight[lightest]:
                lightest = arc
        v = graph.target[lightest]
        for place in range(components.bounds[c], components.bounds[c + 1]):
            order[place] = v
            v = successor[v]


@scalar_kernel(lambda components, which, *_: 3 * _steps(_sizes(components, which)).sum())
def _order_by_subsets(
    components: Components, which: np.ndarray, order: np.ndarray, into: np.ndarray, best: np.ndarray
) -> None:
    """best[S] is the least cost of the vertices S among themselves; try each as the last."""
    for c in which:
        first = components.bounds[c]
        size = components.bounds[c + 1] - first
        _tabulate(components, c, into)
        best[0] = 0.0
        for subset in range(1, 1 << size):
            best[subset] = _best_last(subset, into, best)[0]
        subset = (1 << size) - 1
        for place in range(size - 1, -1, -1):
            last = _best_last(subset, into, best)[1]
            order[first + place] = first + last
            subset ^= 1 << last


@helper
def _tabulate(components: Components, c: int, into: np.ndarray) -> None:
    """Set into[v, half, S] to the weight from v into the subset S of the low or high vertices."""
    graph, first = components.inside, components.bounds[c]
    size = components.bounds[c + 1] - first
    subsets = 1 << min(size, _HALF)
    for v in range(size):
        for subset in range(subsets):
            into[v, 0, subset] = into[v, 1, subset] = 0.0
    for arc in range(components.arc_bounds[c], components.arc_bounds[c + 1]):
        v, u = graph.source[arc] - first, graph.target[arc] - first
        for subset in range(subsets):
            into[v, u // _HALF, subset] += graph.weight[arc] if subset >> (u % _HALF) & 1 else 0.0


@inline
def _best_last(subset: int, into: np.ndarray, best: np.ndarray) -> tuple[float, int]:
    low, high = subset & ((1 << _HALF) - 1), subset >> _HALF
    least, last, rest = np.inf, 0, subset
    while rest:
        v = trailing_zeros(rest)
        rest &= rest - 1
        cost = best[subset ^ (1 << v)] + into[v, 0, low] + into[v, 1, high]
        least, last = min(least, cost), v if cost < least else last
    return least, last

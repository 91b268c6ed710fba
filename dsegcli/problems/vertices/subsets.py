"""Exact answers for small components, by a dynamic program over their subsets."""

import numpy as np

from dsegcli.graph.components import Components
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.jit import inline, scalar_kernel
from dsegcli.runtime.job import Job
from dsegcli.runtime.words import trailing_zeros

MAX_SIZE = 12
_SUBSETS_PER_CALL = 1 << 23


def solve_small(
    components: Components, weight: np.ndarray, allowance: Allowance, job: Job
) -> tuple[np.ndarray, np.ndarray]:
    """Return the best set of the small components, and the numbers of those that are left to do."""
    sizes, removed = np.diff(components.bounds), np.zeros(weight.size, np.bool_)
    unsolved = sizes > 1
    small = np.flatnonzero(unsolved & (sizes <= MAX_SIZE))
    subsets = np.cumsum(1 << sizes[small])
    calls = np.split(small, np.flatnonzero(np.diff(subsets // _SUBSETS_PER_CALL)) + 1)
    allowance.charge(costs.VERTEX_SUBSET_WORK * subsets.max(initial=0))

    def solve(number: int) -> None:
        if calls[number].size and not job.budget.spent():
            tables = np.empty(MAX_SIZE, np.int64), np.empty(1 << MAX_SIZE)
            _lightest_sets(components, weight, calls[number], removed, *tables)
            unsolved[calls[number]] = False

    job.pool.map(solve, len(calls))
    return removed, np.flatnonzero(unsolved)


@scalar_kernel(lambda components, _, which, *__: 3 * (1 << np.diff(components.bounds)[which]).sum())
def _lightest_sets(
    components: Components,
    weight: np.ndarray,
    which: np.ndarray,
    removed: np.ndarray,
    successors: np.ndarray,
    least: np.ndarray,
) -> None:
    """least[S] is the least weight whose removal leaves no cycle among the vertices S."""
    graph = components.inside
    for c in which:
        first = components.bounds[c]
        size = components.bounds[c + 1] - first
        for v in range(size):
            successors[v] = 0
        for arc in range(components.arc_bounds[c], components.arc_bounds[c + 1]):
            successors[graph.source[arc] - first] |= 1 << (graph.target[arc] - first)
        least[0] = 0.0
        for subset in range(1, 1 << size):
            least[subset] = _best_step(subset, weight[first:], successors, least)[0]
        subset = (1 << size) - 1
        while subset:
            v = _best_step(subset, weight[first:], successors, least)[1]
            removed[first + v] = successors[v] & subset != 0
            subset ^= 1 << v


@inline
def _best_step(
    subset: int, weight: np.ndarray, successors: np.ndarray, least: np.ndarray
) -> tuple[float, int]:
    """A sink can be set aside for nothing. If there is none, some vertex must be removed."""
    best, chosen, rest = np.inf, 0, subset
    while rest:
        v = trailing_zeros(rest)
        rest &= rest - 1
        if successors[v] & subset == 0:
            return least[subset ^ (1 << v)], v
        cost = least[subset ^ (1 << v)] + weight[v]
        best, chosen = min(best, cost), v if cost < best else chosen
    return best, chosen

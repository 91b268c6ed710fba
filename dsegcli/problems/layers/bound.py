"""A lower bound for layers.

Cycles within a layer are free. But a strongly connected subgraph with no upward arc lies within one
layer, so one with more vertices than a layer has an upward arc. The cycles of a packing are joined,
where they meet, into such subgraphs.
"""

import numpy as np

from dsegcli.cycles.lists import Packing
from dsegcli.cycles.packing.greedy import greedy_packing
from dsegcli.graph.arcs import Graph
from dsegcli.graph.components import component_numbers
from dsegcli.graph.weights import rounded_down, total
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.job import Job
from dsegcli.search.proof import on_grid


def layering_bound(graph: Graph, largest: int, allowance: Allowance, job: Job) -> float:
    """Bound the upward weight of costly arcs, in layers of at most `largest` vertices."""
    component = component_numbers(graph)
    sizes, owner = np.bincount(component), component[graph.source]
    forced = (owner == component[graph.target]) & (sizes[owner] > largest)
    if not forced.any():
        return 0.0
    lightest = np.full(sizes.size, np.inf)
    np.minimum.at(lightest, owner[forced], graph.weight[forced])
    order = np.argsort(component, kind="stable")
    grid, room = on_grid(graph.weight), costs.few_cycle_entries(graph.arcs)
    packing = greedy_packing(graph._replace(weight=grid.weight), order, allowance, job, room)
    heaviest_first = np.argsort(-packing.amount, kind="stable")
    member, groups = np.full(graph.vertices, -1, np.int64), np.empty((packing.amount.size, 2), int)
    joined = _join(packing, heaviest_first, graph.source, largest, member, groups)
    return max(rounded_down(grid.at_least(joined)), total(lightest[sizes > largest]))


@inline
def _root(groups: np.ndarray, group: int) -> int:
    while groups[group, 0] != group:
        groups[group, 0] = groups[groups[group, 0], 0]
        group = groups[group, 0]
    return group


@kernel
def _join(
    packing: Packing,
    which: np.ndarray,
    source: np.ndarray,
    largest: int,
    member: np.ndarray,
    groups: np.ndarray,
) -> float:
    """Each cycle takes in the groups that it meets. One that outgrows a layer counts, and is gone.

    It counts for the amount of its last cycle, which is its least. groups[g] is a group's parent
    and its number of vertices, and member[v] the group that a vertex joined last.
    """
    found, (start, arcs) = 0.0, packing.cycles
    for c in which:
        groups[c, 0], groups[c, 1] = c, 0
        for arc in arcs[start[c] : start[c + 1]]:
            v = source[arc]
            other = _root(groups, member[v]) if member[v] >= 0 else -1
            if other < 0 or (other != c and groups[other, 1] > largest):
                member[v] = c
                groups[c, 1] += 1
            elif other != c:
                groups[other, 0] = c
                groups[c, 1] += groups[other, 1]
        found += packing.amount[c] * (groups[c, 1] > largest)
    return found

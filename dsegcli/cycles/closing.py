"""The cycle behind each feedback arc: a shortest one that it closes with the arcs that stay."""

import numpy as np

from dsegcli.cycles.lists import Cycles, joined, room_for
from dsegcli.cycles.residual import (
    Frontiers,
    Residual,
    fewest_hops,
    new_frontiers,
    residual_of,
    use,
)
from dsegcli.graph.arcs import Graph, inverse, renumber
from dsegcli.runtime.jit import scalar_kernel
from dsegcli.runtime.pool import ThreadPool

_ARCS_PER_CALL, _ENTRIES_PER_CALL = 256, 1 << 14


def closed_cycles(graph: Graph, order: np.ndarray, pool: ThreadPool) -> Cycles:
    """Return a cycle for each backward arc, which begins with it, or is empty if there is none."""
    placed = renumber(graph, inverse(order))._replace(weight=np.ones(graph.arcs))
    residual = residual_of(placed)
    backward = np.flatnonzero(placed.source >= placed.target).astype(np.int32)
    _remove(residual, backward)
    firsts, found = iter(range(0, backward.size, _ARCS_PER_CALL)), dict[int, Cycles]()

    def take_part(member: int) -> None:
        own, room = new_frontiers(graph.vertices), graph.vertices + _ENTRIES_PER_CALL
        for first in firsts:
            end = min(first + _ARCS_PER_CALL, backward.size)
            while first < end:
                cycles = room_for(end - first, room)
                done = _close(residual, own, backward[first:end], cycles)
                found[first], first = joined([cycles.first(done)]), first + done

    pool.run(take_part, 1 + backward.size // _ARCS_PER_CALL)
    return joined([found[first] for first in sorted(found)])


@scalar_kernel(lambda _, arcs: 3 * arcs.size)
def _remove(residual: Residual, arcs: np.ndarray) -> None:
    for arc in arcs:
        use(residual, arc, 1.0)


@scalar_kernel(lambda residual, _, arcs, __: arcs.size * residual.graph.arcs)
def _close(residual: Residual, own: Frontiers, arcs: np.ndarray, cycles: Cycles) -> int:
    """Vertices are numbered by place, so a path stays between its ends. Return the arcs done."""
    graph = residual.graph
    for done in range(arcs.size):
        arc, cycle, length = arcs[done], cycles.arcs[cycles.start[done] :], 1
        if cycle.size < graph.vertices:
            return done
        cycle[0], own.window[0], own.window[1] = arc, graph.target[arc], graph.source[arc]
        if graph.source[arc] != graph.target[arc]:
            length = max(0, fewest_hops(residual, own, arc, graph.vertices, cycle)[0])
        cycles.start[done + 1] = cycles.start[done] + length
    return arcs.size

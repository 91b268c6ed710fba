"""A lower bound from parts of a graph that share no arc.

Windows, runs of vertices that fit in memory, each get a greedy packing. The other arcs are
searched for pairs that form a cycle of two.
"""

import math
from fractions import Fraction

import numpy as np

from dsegcli.cycles.packing.greedy import greedy_packing
from dsegcli.graph.arcs import Graph, is_costly
from dsegcli.graph.streamed.blocks import arc_blocks, at_ends, induced, loaded
from dsegcli.graph.streamed.pairs import pairs_in_share, shares_for
from dsegcli.graph.weights import as_written, close_total
from dsegcli.problems.arcs.streamed.state import StreamedOrder
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.search.proof import on_grid, round_up
from dsegcli.search.streamed import spare_bytes

_LEAST_ROOM = 256e6  # bytes that a window may take, if there are so many
_HELD = 16  # bytes a vertex, beside the window
_TRIAL = 64  # if one pair in so many holds no cycle, the rest of a large graph is not searched
_TRIAL_ARCS = 10_000_000


def pack(state: StreamedOrder, allowance: Allowance, job: Job) -> None:
    """It takes no more memory than annealing did, unless a certificate needs it all at once."""
    graph = state.graph
    room = spare_bytes(graph, job) - _HELD * graph.vertices
    if not state.request.certify:
        room = min(room, max(_LEAST_ROOM, 8 * graph.arcs + 20 * graph.vertices))
    found, cuts = _pack_windows(state, room, allowance, job)
    if cuts[1:2] != [graph.vertices] and not state.request.certify:
        found += _pack_pairs(graph, np.array(cuts), room, job)
    if not state.request.certify:  # each cyclic component has a feedback arc
        lightest = min(block.weight.min() for block in arc_blocks(graph))
        found = max(found, as_written(lightest) * state.cyclic_sizes.size)
    state.bound = state.loops + found


def _pack_windows(
    state: StreamedOrder, room: float, allowance: Allowance, job: Job
) -> tuple[Fraction, list[int]]:
    """Return the bound, and where the windows begin and end."""
    graph, found, cuts = state.graph, Fraction(0), [0]
    share = min(1.0, math.sqrt(max(room, 0) / costs.packing_bytes(graph.vertices, graph.arcs)))
    size = max(1, int(share * graph.vertices))
    while cuts[-1] < graph.vertices and allowance.left():
        first, end = cuts[-1], min(cuts[-1] + size, graph.vertices)
        window = induced(graph, np.arange(first, end, dtype=np.int32), is_costly)
        allowance.charge(costs.pass_work(graph.arcs) * (size < graph.vertices))
        if size > 1 and costs.packing_bytes(window.vertices, window.arcs) > room:
            size = size * 3 // 4
            continue
        window, order = loaded(window), state.answer
        grid, order = on_grid(window.weight), order[(first <= order) & (order < end)] - first
        # The first windows are the likeliest to hold the hubs.
        work = allowance.portion(allowance.left() / (1 if end == graph.vertices else 2))
        packing = greedy_packing(
            window._replace(weight=grid.weight),
            order,
            work,
            job.spawn(2, first),
            costs.few_cycle_entries(window.arcs),
        )
        allowance.charge(costs.packing_setup_work(window.arcs))
        found += grid.at_least(float(round_up(packing.total, grid.whole)))
        if window.vertices == graph.vertices:
            state.packing = packing
        cuts.append(end)
    return found, cuts


def _pack_pairs(graph: Graph, cuts: np.ndarray, room: float, job: Job) -> Fraction:
    window = np.repeat(np.arange(cuts.size, dtype=np.int32), np.diff(cuts, append=graph.vertices))

    def unpacked(block: Graph) -> np.ndarray:
        tail, head = at_ends(window, block)
        return (tail != head) | (tail == cuts.size - 1)

    def cycles(share: int, shares: int) -> Fraction:
        keys, weight = pairs_in_share(graph, share, shares, unpacked)
        opposite = np.flatnonzero(keys[:-1] ^ keys[1:] == 1)
        return close_total(np.minimum(weight[opposite], weight[opposite + 1]))

    found, shares = Fraction(0), shares_for(graph, room)
    if graph.arcs < _TRIAL_ARCS or cycles(0, max(_TRIAL, shares)):
        for share in range(shares):
            job.progress("packing pairs", share, shares)
            found += 0 if job.budget.spent() else cycles(share, shares)
    return found

"""Lifting a packing of the core to the graph, by replaying the reductions.

An arc of the reduced graph stands for a bundle of the graph's arcs, and a vertex for a tree of
contracted bundles. A path across such a tree always follows the direction of its bundles, since
each was the only way out of its source or into its target; and each weighed at least as much as
all that can pass through it. Amounts are whole numbers, and are taken from what each arc has left,
so no rounding can overload one.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dsegcli.cycles.lists import Cycles, Packing, cycles_of, joined, room_for
from dsegcli.graph.arcs import Graph
from dsegcli.problems.arcs.reduction.editing import CANCELLED, CONTRACTED, MERGED
from dsegcli.runtime.jit import helper, inline, kernel

_ALL = np.iinfo(np.int64).max
_ENTRIES_PER_CALL = 1 << 20


class _Replay(NamedTuple):
    graph: Graph
    left: np.ndarray  # by arc
    bundle: np.ndarray  # (arcs, 3): a bundle's first and last arc; and the arc after this, or -1
    tree: np.ndarray  # (vertices, 4): parent, or -1; when it was linked; by which bundle; size
    stack: np.ndarray


class _Script(NamedTuple):
    """The events, and then the packing's cycles, which are replayed as 2-cycles are."""

    kind: np.ndarray
    cycles: Cycles
    amount: np.ndarray  # what is yet to be lifted


def lifted(
    graph: Graph, capacity: np.ndarray, events: np.ndarray, packing: Packing
) -> Iterator[Packing]:
    """Yield, in parts, the 2-cycles that the reductions cancelled and the packing's cycles.

    `capacity`, which is used up, and all amounts are int64. Arcs have the graph's numbers.
    """
    script = _Script(
        np.append(events[:, 0], np.full(packing.amount.size, CANCELLED, np.int32)),
        joined([cycles_of(np.full(len(events), 2), events[:, 1:].ravel()), packing.cycles]),
        np.append(np.full(len(events), _ALL), packing.amount),
    )
    bundle = np.full((graph.arcs, 3), -1, np.int32)
    bundle[:, 0] = bundle[:, 1] = np.arange(graph.arcs)
    tree = np.tile(np.array([-1, 2**31 - 1, -1, 1], np.int32), (graph.vertices, 1))
    replay = _Replay(graph, capacity, bundle, tree, np.empty(graph.vertices + 1, np.int32))
    done, entries = 0, graph.vertices + min(_ENTRIES_PER_CALL, 4 * graph.arcs)
    while done < script.kind.size:
        part = Packing(room_for(entries, entries), np.empty(entries, np.int64))
        done, count = _replay(replay, script, done, part)
        yield Packing(part.cycles.first(count), part.amount[:count])


@kernel
def _replay(replay: _Replay, script: _Script, first: int, out: Packing) -> tuple[int, int]:
    """Go on until `out` may be too full for a cycle. Return the next item, and the cycles made."""
    count, (start, arcs) = 0, out.cycles
    for item in range(first, script.kind.size):
        bundles = script.cycles.arcs[script.cycles.start[item] : script.cycles.start[item + 1]]
        if script.kind[item] == MERGED:
            replay.bundle[replay.bundle[bundles[0], 1], 2] = replay.bundle[bundles[1], 0]
            replay.bundle[bundles[0], 1] = replay.bundle[bundles[1], 1]
        elif script.kind[item] == CONTRACTED:
            _link(replay, bundles[0], item)
        while script.kind[item] == CANCELLED and script.amount[item] > 0:
            if start[count] + replay.graph.vertices > arcs.size:
                return item, count
            end = start[count] + _follow(replay, bundles, arcs[start[count] :])
            amount = script.amount[item]
            for arc in arcs[start[count] : end]:
                amount = min(amount, replay.left[arc])
            if amount == 0:
                break
            for arc in arcs[start[count] : end]:
                replay.left[arc] -= amount
            script.amount[item] -= amount
            out.amount[count], start[count + 1] = amount, end
            count += 1
    return script.kind.size, count


@inline
def _link(replay: _Replay, bundle: int, time: int) -> None:
    """Hang the smaller tree from the root of the larger, so that depths stay logarithmic."""
    tree, u, v = replay.tree, replay.graph.source[bundle], replay.graph.target[bundle]
    while tree[u, 0] >= 0:
        u = tree[u, 0]
    while tree[v, 0] >= 0:
        v = tree[v, 0]
    if tree[u, 3] > tree[v, 3]:
        u, v = v, u
    tree[u, 0], tree[u, 1], tree[u, 2] = v, time, bundle
    tree[v, 3] += tree[u, 3]


@inline
def _joining(tree: np.ndarray, u: int, v: int) -> int:
    """Return the bundle whose contraction first made one vertex of these two."""
    bundle = -1
    while u != v:
        if tree[u, 1] > tree[v, 1]:
            u, v = v, u
        u, bundle = tree[u, 0], tree[u, 2]
    return bundle


@inline
def _live_arc(replay: _Replay, bundle: int) -> int:
    """Return the bundle's first arc that has anything left, or else its last."""
    arc = replay.bundle[bundle, 0]
    while replay.left[arc] == 0 and replay.bundle[arc, 2] >= 0:
        arc = replay.bundle[bundle, 0] = replay.bundle[arc, 2]
    return arc


@helper
def _follow(replay: _Replay, bundles: np.ndarray, cycle: np.ndarray) -> int:
    """Write a cycle of the graph that takes an arc of each bundle, and return its length."""
    graph, stack, length = replay.graph, replay.stack, 0
    for depth in range(bundles.size):
        stack[depth] = _live_arc(replay, bundles[bundles.size - 1 - depth])
    at, depth = graph.target[stack[0]], bundles.size
    while depth:
        arc = stack[depth - 1]
        if graph.source[arc] == at:
            cycle[length], at = arc, graph.target[arc]
            length, depth = length + 1, depth - 1
        else:
            stack[depth] = _live_arc(replay, _joining(replay.tree, at, graph.source[arc]))
            depth += 1
    return length

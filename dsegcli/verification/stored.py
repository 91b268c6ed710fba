"""Checking feedback arcs of a graph that is not held: matching them, and peeling the rest."""

from collections.abc import Iterator

import numpy as np

from dsegcli.graph.arcs import Graph
from dsegcli.graph.streamed.blocks import arc_blocks, arcs_in, chosen, gathered, loaded, passing
from dsegcli.graph.streamed.pairs import share_of
from dsegcli.runtime import costs
from dsegcli.runtime.jit import kernel
from dsegcli.runtime.mapped import Spool, blocks, count_true, spans
from dsegcli.runtime.memory import require
from dsegcli.runtime.words import prefetch
from dsegcli.verification.answers import Namer, WrongAnswer, in_words, match_arcs

_MATCHING_BYTES = 400  # for a listed arc, and the copy that it meets
_MOST_SHARES, _MOST_ROOM = 2**16, 4e9
_AHEAD = 8


def check_stored_arcs(graph: Graph, listed: Graph, name: Namer, memory: float) -> np.ndarray:
    """Do the work of `check_arcs`, in so many bytes."""
    removed = _matched_in_order(graph, listed)
    if removed is None:
        removed = _matched_by_shares(graph, listed, name, memory)
    if cycle := _cycle_without(graph, removed, memory):
        raise WrongAnswer(f"a cycle remains: {in_words(cycle, name)}")
    return removed


def _matched_in_order(graph: Graph, listed: Graph) -> np.ndarray | None:
    """One pass is enough if the arcs are listed in the graph's order, with their weights."""
    removed, done = Spool(np.bool_), 0
    for span in spans(graph.arcs):
        block = arcs_in(graph, span)
        mask = np.zeros(block.arcs, np.bool_)
        done += _tick_off(block, arcs_in(listed, slice(done, done + block.arcs)), mask)
        removed.append(mask)
    return removed.array() if done == listed.arcs else None


@kernel
def _tick_off(graph: Graph, listed: Graph, mask: np.ndarray) -> int:
    done = 0
    for arc in range(mask.size):
        if done == listed.source.size:
            break
        ends = (graph.source[arc] == listed.source[done]) & (
            graph.target[arc] == listed.target[done]
        )
        mask[arc] = ends & (graph.weight[arc] == listed.weight[done])
        done += mask[arc]
    return done


def _matched_by_shares(graph: Graph, listed: Graph, name: Namer, memory: float) -> np.ndarray:
    require(2 * graph.arcs, memory, "matching arcs that are not in the graph's order")
    room = min(memory - costs.BASE_BYTES - graph.arcs, _MOST_ROOM)
    shares = min(_MOST_SHARES, int(_MATCHING_BYTES * listed.arcs / room) + 1)
    removed = np.zeros(graph.arcs, np.bool_)
    for share in range(shares):
        own = passing(listed, lambda block, share=share: share_of(block, shares) == share)  # type: ignore[misc]
        theirs, numbers = loaded(gathered(listed.vertices, own, True)), [np.empty(0, int)]
        if theirs.arcs:
            ours = gathered(graph.vertices, _copies(graph, theirs, share, shares, numbers), True)
            removed[np.concatenate(numbers)[match_arcs(loaded(ours), theirs, name)]] = True
    return removed


def _copies(
    graph: Graph, theirs: Graph, share: int, shares: int, numbers: list[np.ndarray]
) -> Iterator[Graph]:
    """Yield the arcs with the ends of one of theirs, and add their numbers to the list."""
    wanted = np.sort(theirs.source.astype(np.int64) << 32 | theirs.target)
    for span, block in zip(spans(graph.arcs), arc_blocks(graph), strict=True):
        mask = share_of(block, shares) == share
        pairs = block.source[mask].astype(np.int64) << 32 | block.target[mask]
        mask[mask.copy()] = wanted.take(np.searchsorted(wanted, pairs), mode="clip") == pairs
        numbers.append(span.start + np.flatnonzero(mask))
        yield chosen(block, mask)


def _cycle_without(graph: Graph, removed: np.ndarray, memory: float) -> list[int]:
    """Take away vertices without a parent, for as long as there are any (Kahn's algorithm)."""

    def staying() -> Iterator[tuple[np.ndarray, np.ndarray]]:
        for block, gone in zip(arc_blocks(graph), blocks(removed), strict=True):
            yield chosen(block, ~gone)[1:3]

    arcs, advice = graph.arcs - count_true(removed), "an order, with --order, needs far less"
    require(4 * arcs + 16 * graph.vertices, memory, "looking for a cycle", advice)
    start, parents = np.zeros(graph.vertices + 1, np.int64), np.zeros(graph.vertices, np.int32)
    for source, target in staying():
        _count_ends(source, target, start, parents)
    np.cumsum(start, out=start)
    children, queue = np.empty(arcs, np.int32), np.empty(graph.vertices, np.int32)
    for source, target in staying():
        _list_children(source, target, start, children)
    if _peel(start, children, parents, queue) == graph.vertices:
        return []
    del start, children
    for source, target in staying():  # each vertex that is left has a parent that is left
        left = parents[source] > 0
        queue[target[left]] = source[left]
    return _go_round(queue, int(parents.argmax()), parents)


def _go_round(parent: np.ndarray, v: int, waiting: np.ndarray) -> list[int]:
    size = _follow(parent, v, waiting, walk := np.empty(parent.size + 1, np.int32))
    return walk[int((walk[:size] == walk[size]).argmax()) : size][::-1][:100].tolist()


@kernel
def _follow(parent: np.ndarray, v: int, waiting: np.ndarray, walk: np.ndarray) -> int:
    """Go from parent to parent, and return the place in `walk` at which one comes again."""
    size = 0
    while waiting[v]:
        walk[size], waiting[v] = v, 0
        size, v = size + 1, parent[v]
    walk[size] = v
    return size


@kernel
def _count_ends(source: np.ndarray, target: np.ndarray, out: np.ndarray, into: np.ndarray) -> None:
    for arc in range(source.size):
        ahead = min(arc + 4 * _AHEAD, source.size - 1)
        prefetch(out, source[ahead])
        prefetch(into, target[ahead])
        out[source[arc]] += 1
        into[target[arc]] += 1


@kernel
def _list_children(
    source: np.ndarray, target: np.ndarray, start: np.ndarray, children: np.ndarray
) -> None:
    for arc in range(source.size):
        prefetch(start, source[min(arc + 8 * _AHEAD, source.size - 1)])
        prefetch(children, start[source[min(arc + 4 * _AHEAD, source.size - 1)]])
        start[source[arc]] -= 1
        children[start[source[arc]]] = target[arc]


@kernel
def _peel(start: np.ndarray, children: np.ndarray, parents: np.ndarray, queue: np.ndarray) -> int:
    """Return how many vertices could be taken away."""
    size = 0
    for v in range(parents.size):
        if parents[v] == 0:
            queue[size] = v
            size += 1
    done = 0
    while done < size:
        prefetch(start, queue[min(done + 3 * _AHEAD, size - 1)])
        prefetch(children, start[queue[min(done + 2 * _AHEAD, size - 1)]])
        soon = queue[min(done + _AHEAD, size - 1)]
        for slot in range(start[soon], min(start[soon + 1], start[soon] + 2 * _AHEAD)):
            prefetch(parents, children[slot])
        for slot in range(start[queue[done]], start[queue[done] + 1]):
            parents[children[slot]] -= 1
            if parents[children[slot]] == 0:
                queue[size] = children[slot]
                size += 1
        done += 1
    return size

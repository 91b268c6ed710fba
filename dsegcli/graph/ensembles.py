"""The paper's random graphs: no self-loops, no parallel arcs and no opposite arcs."""

import math

import numpy as np

from dsegcli.errors import InputError
from dsegcli.graph import ENSEMBLES
from dsegcli.graph.adjacency import Adjacency, adjacency_of
from dsegcli.graph.arcs import MAX_ARCS, MAX_VERTICES, Graph, make_graph
from dsegcli.graph.lookup import ArcIndex, empty_index, find_arc, index_arc, unindex_arc
from dsegcli.graph.streamed.blocks import arcs_in, at_ends, loaded, unit_weights
from dsegcli.graph.streamed.pairs import pairs_in_share, shares_for
from dsegcli.runtime import costs
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.mapped import spans
from dsegcli.runtime.memory import require
from dsegcli.runtime.streams import new_key, random_below

# At least about one switch in four succeeds, so this many failures mean a dead end. Only tiny
# graphs have those, and they are drawn again.
_SWITCH_ATTEMPTS, _MAY_FAIL = 1000, 1 << 24  # the latter in stubs
_LEAST_ROOM = 100e6  # bytes, for sorting pairs


def check_alpha(ensemble: str, alpha: float) -> None:
    """Refuse an arc density that the ensemble cannot have."""
    if ensemble not in ENSEMBLES:
        raise InputError(f"the ensemble must be one of {', '.join(ENSEMBLES)}; got {ensemble!r}")
    if not (math.isfinite(alpha) and alpha >= 0):
        raise InputError(f"alpha must be a finite number, not negative; got {alpha:g}")
    if ensemble == "rr" and alpha % 0.5:
        raise InputError(f"rr has degree 2*alpha, so alpha must be a multiple of 0.5; got {alpha}")
    if ensemble == "brr" and alpha % 1:
        raise InputError(f"brr has in-degree alpha, so alpha must be an integer; got {alpha}")


def random_graph(ensemble: str, vertices: int, alpha: float, rng: np.random.Generator) -> Graph:
    return loaded(random_arcs(ensemble, vertices, alpha, rng))


def random_arcs(
    ensemble: str, vertices: int, alpha: float, rng: np.random.Generator, memory: float = math.inf
) -> Graph:
    """Draw an "er", "rr" or "brr" graph with alpha arcs a vertex. Its weights are constant."""
    check_alpha(ensemble, alpha)
    if vertices > MAX_VERTICES or alpha * vertices > MAX_ARCS:
        raise InputError(f"a graph can have at most {MAX_ARCS:,} vertices and as many arcs")
    arcs = round(alpha * vertices)
    if arcs > vertices * (vertices - 1) // 2:
        raise InputError(
            f"{vertices} vertices allow alpha up to {(vertices - 1) / 2:g} without parallel or "
            "opposite arcs; lower alpha or add vertices"
        )
    if ensemble == "rr" and arcs != alpha * vertices:
        raise InputError(f"degree {2 * alpha:g} is odd, so the number of vertices must be even")
    require(costs.generating_bytes(vertices, arcs, ensemble), memory, f"a graph of {arcs:,} arcs")
    if ensemble == "er":
        return _orient_randomly(_random_pairs(vertices, arcs, rng), rng)
    if ensemble == "rr":
        return _orient_randomly(_regular(vertices, round(2 * alpha), rng), rng)
    return _balanced(vertices, round(alpha), rng)


def _random_pairs(vertices: int, arcs: int, rng: np.random.Generator) -> Graph:
    # Pair number k joins k mod N to the vertex k // N + 1 places further round a circle.
    pair = rng.choice(vertices * (vertices - 1) // 2, arcs, replace=False)
    source, target = np.empty(arcs, np.int32), np.empty(arcs, np.int32)
    for span in spans(arcs):
        distance, source[span] = np.divmod(pair[span], vertices)
        target[span] = (source[span] + distance + 1) % vertices
    return _unweighted(vertices, source, target)


def _unweighted(vertices: int, source: np.ndarray, target: np.ndarray) -> Graph:
    return Graph(vertices, source, target, unit_weights(source.size))


def _orient_randomly(graph: Graph, rng: np.random.Generator) -> Graph:
    """In place."""
    turned, (_, source, target, _) = rng.integers(2, size=graph.arcs, dtype=np.bool_), graph
    for span in spans(graph.arcs):
        change = (source[span] ^ target[span]) * turned[span]
        source[span] ^= change
        target[span] ^= change
    return graph


def _regular(vertices: int, degree: int, rng: np.random.Generator) -> Graph:
    """Draw a regular graph whose directions mean nothing yet."""
    if degree and 2 * degree >= vertices:
        missing = _regular(vertices, vertices - 1 - degree, rng)
        joined = np.ones((vertices, vertices), np.bool_)
        joined[missing.source, missing.target] = joined[missing.target, missing.source] = False
        source, target = np.nonzero(np.triu(joined, 1))
        return make_graph(vertices, source, target)
    stubs = np.repeat(np.arange(vertices, dtype=np.int32), degree)
    while True:
        rng.shuffle(stubs)
        shuffled = stubs.copy() if stubs.size <= _MAY_FAIL else stubs
        graph = _unweighted(vertices, *_alternate(shuffled))
        if _make_simple(graph, rng):
            return graph


def _alternate(stubs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the even items and the odd ones, as the two halves of the same array."""
    odd = stubs[1::2].copy()
    for span in spans(odd.size):
        stubs[span] = stubs[2 * span.start : 2 * span.stop : 2].copy()
    stubs[odd.size :] = odd
    return stubs[: odd.size], stubs[odd.size :]


def _balanced(vertices: int, alpha: int, rng: np.random.Generator) -> Graph:
    if 4 * alpha >= vertices:
        # Switches find no room here. Walking closed trails balances any graph of even degrees.
        graph = loaded(_orient_randomly(_regular(vertices, 2 * alpha, rng), rng))
        adjacency = adjacency_of(graph)
        by_vertex = np.arange(2 * graph.arcs).reshape(vertices, 2 * alpha)
        slots = rng.permuted(by_vertex, axis=1).ravel()
        shuffled = adjacency._replace(
            neighbour=adjacency.neighbour[slots], arc=adjacency.arc[slots]
        )
        _orient_along_trails(graph, shuffled, np.zeros(graph.arcs, np.bool_))
        return graph
    stubs = np.repeat(np.arange(vertices, dtype=np.int32), alpha)
    while True:
        graph = _unweighted(vertices, stubs, rng.permutation(stubs))
        if _make_simple(graph, rng):
            return graph


def _make_simple(graph: Graph, rng: np.random.Generator) -> bool:
    """A switch asks only about pairs with an end of a faulty arc, so only those are indexed."""
    suspect = _ends_of_faults(graph)
    near = [
        span.start + np.flatnonzero(np.logical_or(*at_ends(suspect, arcs_in(graph, span))))
        for span in spans(graph.arcs)
    ]
    indexed = np.concatenate([np.empty(0, int), *near])
    index = empty_index(graph.source, graph.target, indexed.size)
    return _switch_targets(index, indexed, suspect, np.zeros(graph.arcs, np.bool_), new_key(rng))


def _ends_of_faults(graph: Graph) -> np.ndarray:
    """Return the mask of the vertices that have a self-loop, or two arcs with one neighbour."""
    suspect = np.zeros(graph.vertices, np.bool_)
    shares = shares_for(
        graph._replace(weight=unit_weights(graph.arcs)), max(_LEAST_ROOM, 4 * graph.arcs)
    )
    for share in range(shares):
        pairs = pairs_in_share(graph, share, shares)[0]
        for span in spans(pairs.size):
            some = pairs[span.start : span.stop + 1] >> 1
            low, high = some >> 31, some & 2**31 - 1
            faulty = (low == high) | np.append(some[:-1] == some[1:], False)
            suspect[low[faulty]] = suspect[high[faulty]] = True
        del pairs
    return suspect


@inline
def _is_free(index: ArcIndex, u: int, v: int) -> bool:
    return u != v and find_arc(index, u, v) < 0 and find_arc(index, v, u) < 0


@kernel
def _switch_targets(
    index: ArcIndex, indexed: np.ndarray, suspect: np.ndarray, faulty: np.ndarray, key: int
) -> bool:
    """Let each loop or repeated pair swap targets with a random good arc. Degrees are kept."""
    source, target = index.source, index.target
    for arc in indexed:
        if _is_free(index, source[arc], target[arc]):
            index_arc(index, arc)
        else:
            faulty[arc] = True
    for arc in indexed:
        attempts = 0
        while faulty[arc]:
            attempts += 1
            if attempts > _SWITCH_ATTEMPTS:
                return False
            other = random_below(key, arc * _SWITCH_ATTEMPTS + attempts, source.size)
            a, b, c, d = source[arc], target[arc], source[other], target[other]
            if not faulty[other] and _is_free(index, a, d) and _is_free(index, c, b):
                if suspect[c] or suspect[d]:
                    unindex_arc(index, other)
                target[arc], target[other] = d, b
                index_arc(index, arc)
                index_arc(index, other)
                faulty[arc] = False
    return True


@kernel
def _orient_along_trails(graph: Graph, adjacency: Adjacency, walked: np.ndarray) -> None:
    """Point every arc the way it is walked. `adjacency.split` is overwritten."""
    cursor = adjacency.split
    for v in range(graph.vertices):
        cursor[v] = adjacency.start[v]
    for origin in range(graph.vertices):
        v = origin
        while cursor[v] < adjacency.start[v + 1]:  # even degrees: a walk ends only at its origin
            slot = cursor[v]
            cursor[v] += 1
            arc = adjacency.arc[slot]
            if not walked[arc]:
                walked[arc] = True
                graph.source[arc], graph.target[arc] = v, adjacency.neighbour[slot]
                v = adjacency.neighbour[slot]

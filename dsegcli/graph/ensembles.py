"""The paper's random graphs: no self-loops, no parallel arcs and no opposite arcs."""

import math

import numpy as np

from dsegcli.errors import InputError
from dsegcli.graph import ENSEMBLES
from dsegcli.graph.adjacency import Adjacency, adjacency_of
from dsegcli.graph.arcs import MAX_ARCS, MAX_VERTICES, Graph, make_graph, reverse_arcs
from dsegcli.graph.lookup import ArcIndex, empty_index, find_arc, index_arc, unindex_arc
from dsegcli.runtime import costs
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.memory import require
from dsegcli.runtime.streams import new_key, random_below

# At least about one switch in four succeeds, so this many failures mean a dead end. Only tiny
# graphs have those, and they are drawn again.
_SWITCH_ATTEMPTS = 1000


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


def random_graph(
    ensemble: str, vertices: int, alpha: float, rng: np.random.Generator, memory: float = math.inf
) -> Graph:
    """Draw an "er", "rr" or "brr" graph with alpha arcs a vertex, in time linear in the arcs."""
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
    require(costs.generating_bytes(vertices, arcs), memory, f"a graph of {arcs:,} arcs")
    if ensemble == "er":
        return _orient_randomly(_random_pairs(vertices, arcs, rng), rng)
    if ensemble == "rr":
        return _orient_randomly(_regular(vertices, round(2 * alpha), rng), rng)
    return _balanced(vertices, round(alpha), rng)


def _random_pairs(vertices: int, arcs: int, rng: np.random.Generator) -> Graph:
    # Pair number k joins k mod N to the vertex k // N + 1 places further round a circle.
    pair = rng.choice(vertices * (vertices - 1) // 2, arcs, replace=False)
    distance, first = np.divmod(pair, max(vertices, 1))
    return make_graph(vertices, first, (first + distance + 1) % max(vertices, 1))


def _orient_randomly(graph: Graph, rng: np.random.Generator) -> Graph:
    return reverse_arcs(graph, rng.integers(2, size=graph.arcs, dtype=np.bool_))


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
        graph = make_graph(vertices, stubs[::2].copy(), stubs[1::2].copy())
        if _make_simple(graph, rng):
            return graph


def _balanced(vertices: int, alpha: int, rng: np.random.Generator) -> Graph:
    if 4 * alpha >= vertices:
        # Switches find no room here. Walking closed trails balances any graph of even degrees.
        graph = _orient_randomly(_regular(vertices, 2 * alpha, rng), rng)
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
        graph = make_graph(vertices, stubs, rng.permutation(stubs))
        if _make_simple(graph, rng):
            return graph


def _make_simple(graph: Graph, rng: np.random.Generator) -> bool:
    index = empty_index(graph.source, graph.target)
    return _switch_targets(index, np.zeros(graph.arcs, np.bool_), new_key(rng))


@inline
def _is_free(index: ArcIndex, u: int, v: int) -> bool:
    return u != v and find_arc(index, u, v) < 0 and find_arc(index, v, u) < 0


@kernel
def _switch_targets(index: ArcIndex, good: np.ndarray, key: int) -> bool:
    """Let each loop or repeated pair swap targets with a random good arc. Degrees are kept."""
    source, target = index.source, index.target
    for arc in range(source.size):
        if _is_free(index, source[arc], target[arc]):
            index_arc(index, arc)
            good[arc] = True
    for arc in range(source.size):
        attempts = 0
        while not good[arc]:
            attempts += 1
            if attempts > _SWITCH_ATTEMPTS:
                return False
            other = random_below(key, arc * _SWITCH_ATTEMPTS + attempts, source.size)
            a, b, c, d = source[arc], target[arc], source[other], target[other]
            if good[other] and _is_free(index, a, d) and _is_free(index, c, b):
                unindex_arc(index, other)
                target[arc], target[other] = d, b
                index_arc(index, arc)
                index_arc(index, other)
                good[arc] = True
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

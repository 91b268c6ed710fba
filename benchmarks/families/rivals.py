"""What a user could write in ten lines. None shares code with the solvers.

An order's rival returns each vertex's place.
"""

import igraph
import numba
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg

MOST_SEARCHED = 200_000  # arcs; heaviest first and igraph's Eades take quadratic time


def _finite(graph):
    kept = graph.weight == np.inf
    return np.where(kept, 1 + graph.weight[~kept].sum(), graph.weight)


def _lists(vertices, source, target):
    by_source = np.argsort(source, kind="stable")
    return np.searchsorted(source[by_source], np.arange(vertices + 1)), target[by_source], by_source


def _places_without(graph, cut):
    rest = igraph.Graph(graph.vertices, np.c_[graph.source, graph.target][~cut], directed=True)
    return np.argsort(rest.topological_sorting())


@numba.njit(cache=True)
def _closes(start, head, usable, first, goal, seen, mark):
    """Return whether usable arcs lead from `first` to `goal`."""
    stack = [first]
    while stack:
        v = stack.pop()
        for slot in range(start[v], start[v + 1]):
            if usable[slot] and seen[head[slot]] != mark:
                if head[slot] == goal:
                    return True
                seen[head[slot]] = mark
                stack.append(head[slot])
    return False


def heaviest_first(graph):
    start, head, arc = _lists(graph.vertices, graph.source, graph.target)
    usable, seen, tail = np.zeros(arc.size, bool), np.full(graph.vertices, -1), graph.source[arc]
    shuffled = np.random.default_rng(0).permutation(arc.size)
    for slot in shuffled[np.argsort(-graph.weight[arc][shuffled], kind="stable")]:
        usable[slot] = not _closes(start, head, usable, head[slot], tail[slot], seen, slot)
    return _places_without(graph, ~usable[np.argsort(arc)])


def heaviest_vertices_first(graph):
    """Return the mask of the vertices that would close a cycle when their turn comes."""
    start, head, _ = _lists(graph.vertices, graph.source, graph.target)
    into, _, slots = _lists(graph.vertices, head, head)
    usable, removed = np.zeros(head.size, bool), np.zeros(graph.vertices, bool)
    seen = np.full(graph.vertices, -1)
    for v in np.argsort(-graph.vertex_weight, kind="stable"):
        usable[slots[into[v] : into[v + 1]]] = True
        removed[v] = _closes(start, head, usable, v, v, seen, v)
        usable[slots[into[v] : into[v + 1]]] = not removed[v]
    return removed


def eades(graph):
    peer = igraph.Graph(graph.vertices, np.c_[graph.source, graph.target], directed=True)
    cut = np.zeros(graph.source.size, bool)
    cut[peer.feedback_arc_set(_finite(graph).tolist(), method="eades")] = True
    return _places_without(graph, cut)


@numba.njit(cache=True)
def _finishing_times(start, head):
    finished, slot, count = np.full(start.size - 1, -1), start.copy(), 0
    for root in range(finished.size):
        stack = [root] if finished[root] == -1 else [root][:0]
        while stack:
            v = stack[-1]
            finished[v] = -2
            if slot[v] == start[v + 1]:
                finished[stack.pop()], count = count, count + 1
            else:
                if finished[head[slot[v]]] == -1:
                    stack.append(head[slot[v]])
                slot[v] += 1
    return finished


def depth_first(graph):
    return graph.vertices - 1 - _finishing_times(*_lists(*graph[:3])[:2])


def _net(graph, weight):
    out, into = (np.bincount(end, weight, graph.vertices) for end in (graph.source, graph.target))
    return out - into


def net_weight(graph):
    return np.argsort(np.argsort(-_net(graph, _finite(graph))))


def spring_rank(graph):
    """De Bacco, Larremore and Moore (2018): each arc is a spring that wants a drop of 1."""
    weight = (finite := _finite(graph)) / finite.max()
    springs = sparse.csr_array((weight, (graph.source, graph.target)), (graph.vertices,) * 2)
    springs += springs.T
    load = springs.sum(axis=1) * (1 + 1e-9) + 1e-30
    matrix, scale = sparse.diags(load) - springs, sparse.diags(1 / load)
    return np.argsort(np.argsort(-cg(matrix, _net(graph, weight), maxiter=2000, M=scale)[0]))


def places_of(graph):
    """Return the planted order and each rival's, by name."""
    rivals = [depth_first, net_weight, spring_rank]
    rivals += [heaviest_first, eades] * (graph.source.size <= MOST_SEARCHED)
    return {"planted": graph.place} | {rival.__name__: rival(graph) for rival in rivals}


def arc_costs(graph):
    return {
        name: graph.weight[place[graph.source] > place[graph.target]].sum()
        for name, place in places_of(graph).items()
    }


def vertex_costs(graph):
    """An order loses the heads of all its backward arcs, or their tails, or the lighter ends."""
    costs, weight = {}, graph.vertex_weight
    for name, place in places_of(graph._replace(weight=np.ones(graph.source.size))).items():
        ends = np.stack(graph[1:3])[:, place[graph.source] > place[graph.target]]
        lighter = np.where(np.less(*weight[ends]), *ends)
        costs[name] = min(weight[np.unique(each)].sum() for each in (*ends, lighter))
    if graph.source.size <= MOST_SEARCHED:
        costs["heaviest_first"] = weight[heaviest_vertices_first(graph)].sum()
    return costs


def layer_costs(graph, layers):
    """An order is cut into equal layers, of which the last hold one vertex more."""
    sizes = graph.vertices // layers + (np.arange(layers) < graph.vertices % layers)
    layer_at = np.repeat(np.arange(layers), sizes[::-1])
    return {
        name: graph.weight[layer_at[place[graph.source]] > layer_at[place[graph.target]]].sum()
        for name, place in places_of(graph).items()
    }

"""Checking an answer with NumPy and SciPy alone."""

import math
from collections.abc import Callable

import numpy as np

from dsegcli.graph.arcs import Graph
from dsegcli.graph.streamed.blocks import arc_blocks, mask_of
from dsegcli.runtime.mapped import blocks

Namer = Callable[[int], str]
_CYCLE_SHOWN = 20


class WrongAnswer(Exception):
    """The answer does not hold. The message says why."""


def check_arcs(graph: Graph, listed: Graph, name: Namer) -> np.ndarray:
    """Return the mask of the listed arcs, if removing them leaves no cycle."""
    removed = match_arcs(graph, listed, name)
    if cycle := cycle_in_words(graph, ~removed, name):
        raise WrongAnswer(f"a cycle remains: {cycle}")
    return removed


def match_arcs(graph: Graph, listed: Graph, name: Namer) -> np.ndarray:
    """Return the mask of the listed arcs, if the graph has them all.

    `listed` numbers its vertices as the graph does. Each of its arcs removes one copy of a
    parallel arc: one of the same weight if there is any, else the lightest.
    """
    size = max(graph.vertices, listed.vertices)
    pairs = graph.source.astype(np.int64) * size + graph.target
    listed_pairs = listed.source.astype(np.int64) * size + listed.target
    removed, used = np.zeros(graph.arcs, np.bool_), np.zeros(listed.arcs, np.bool_)
    for by_weight in (True, False):
        ours, theirs = np.flatnonzero(~removed), np.flatnonzero(~used)
        ours = ours[np.isin(pairs[ours], listed_pairs[theirs])]
        ours = ours[np.argsort(graph.weight[ours], kind="stable")]
        keys = np.concatenate((pairs[ours], listed_pairs[theirs]))
        if by_weight:
            weights = np.concatenate((graph.weight[ours], listed.weight[theirs]))
            keys = _ranks(keys) * keys.size + _ranks(weights)
        left, right = np.split(_ranks(keys), [ours.size])
        _, ours_met, theirs_met = np.intersect1d(
            left * keys.size + _copy_numbers(left),
            right * keys.size + _copy_numbers(right),
            return_indices=True,
        )
        removed[ours[ours_met]] = used[theirs[theirs_met]] = True
    for arc in np.flatnonzero(~used)[:1]:
        shown = f"{name(listed.source[arc])} -> {name(listed.target[arc])}"
        if listed_pairs[arc] in pairs:
            raise WrongAnswer(f"the arc {shown} is listed more often than the graph has it")
        raise WrongAnswer(f"unknown arc: {shown} is not in the graph")
    return removed


def check_vertices(graph: Graph, weight: np.ndarray, listed: np.ndarray, name: Namer) -> np.ndarray:
    """Return the mask of the listed vertices, if none weighs inf and they leave no cycle."""
    removed = _counted_once(graph, listed, name) > 0
    for v in np.flatnonzero(removed & (weight == np.inf))[:1]:
        raise WrongAnswer(f"the vertex {name(v)} must be kept, but is a feedback vertex")
    if cycle := cycle_in_words(graph, ~removed[graph.source] & ~removed[graph.target], name):
        raise WrongAnswer(f"a cycle remains: {cycle}")
    return removed


def check_order(graph: Graph, order: np.ndarray, name: Namer) -> np.ndarray:
    """Return the mask of the arcs that do not point forward, if every vertex is listed once."""
    _check_each_once(graph, order, name)
    place = np.empty(graph.vertices, np.int32)
    place[order] = np.arange(order.size, dtype=np.int32)
    return mask_of(graph, lambda arcs: ~(place[arcs.source] < place[arcs.target]))


def check_layers(graph: Graph, vertices: np.ndarray, layers: np.ndarray, name: Namer) -> np.ndarray:
    """Return the mask of the upward arcs, if the layers, from 1, have the paper's sizes."""
    _check_each_once(graph, vertices, name)
    for row in np.flatnonzero(
        (layers != np.floor(layers)) | (layers < 1) | (layers > graph.vertices)
    )[:1]:
        raise WrongAnswer(
            f"vertex {name(vertices[row])} is in layer {layers[row]:g}; layers count from 1 to D, "
            "and D is at most the number of vertices"
        )
    height = np.empty(graph.vertices, np.int32)
    height[vertices] = layers
    sizes = np.bincount(height)[1:]
    for h, size in enumerate(sizes.tolist()):
        wanted = math.ceil((graph.vertices - h) / sizes.size)
        if size != wanted:
            raise WrongAnswer(
                f"unequal layers: layer {h + 1} of {sizes.size} holds {size} vertices, not {wanted}"
            )
    return mask_of(graph, lambda arcs: height[arcs.target] > height[arcs.source])


def check_kept(graph: Graph, feedback: np.ndarray, name: Namer) -> None:
    for (_, source, target, weight), cut in zip(arc_blocks(graph), blocks(feedback), strict=True):
        for arc in np.flatnonzero(cut & (weight == np.inf))[:1]:
            shown = f"{name(source[arc])} -> {name(target[arc])}"
            raise WrongAnswer(f"the arc {shown} must be kept, but is a feedback arc")


def cycle_in_words(graph: Graph, which: np.ndarray, name: Namer) -> str:
    """Return a cycle among some of the arcs, or nothing if they have none."""
    return in_words(_find_cycle(graph.vertices, graph.source[which], graph.target[which]), name)


def in_words(cycle: list[int], name: Namer) -> str:
    names = [name(v) for v in cycle[:_CYCLE_SHOWN]] + ["..."] * (len(cycle) > _CYCLE_SHOWN)
    return " -> ".join(names + names[:1])


def _check_each_once(graph: Graph, vertices: np.ndarray, name: Namer) -> None:
    for v in np.flatnonzero(_counted_once(graph, vertices, name) == 0)[:1]:
        raise WrongAnswer(f"missing vertex: {name(v)} is not listed")


def _counted_once(graph: Graph, vertices: np.ndarray, name: Namer) -> np.ndarray:
    counts = np.bincount(vertices, minlength=graph.vertices)
    for v in vertices[vertices >= graph.vertices][:1]:
        raise WrongAnswer(f"unknown vertex: {name(v)} is not in the graph")
    for v in np.flatnonzero(counts > 1)[:1]:
        raise WrongAnswer(f"vertex {name(v)} is listed {counts[v]} times")
    return counts


def _ranks(values: np.ndarray) -> np.ndarray:
    return np.unique(values, return_inverse=True)[1]


def _copy_numbers(keys: np.ndarray) -> np.ndarray:
    """Return how many times each key has come before."""
    by_key = np.argsort(keys, kind="stable")
    copies = np.empty_like(keys)
    copies[by_key] = np.arange(keys.size) - np.searchsorted(keys[by_key], keys[by_key])
    return copies


def _find_cycle(vertices: int, source: np.ndarray, target: np.ndarray) -> list[int]:
    if source.size == 0:
        return []
    from scipy.sparse import csgraph, csr_array  # slow to import, and only arcs need it

    matrix = csr_array((np.ones(source.size, np.bool_), (source, target)), (vertices, vertices))
    component = csgraph.connected_components(matrix, connection="strong")[1]
    on_cycle = np.flatnonzero(component[source] == component[target])
    if on_cycle.size == 0:
        return []
    tail, head = int(source[on_cycle[0]]), int(target[on_cycle[0]])
    predecessor = csgraph.breadth_first_order(matrix, head)[1]
    cycle = [tail]
    while cycle[-1] != head:
        cycle.append(int(predecessor[cycle[-1]]))
    return cycle[::-1]

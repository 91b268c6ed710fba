"""Vertices and weights that a caller lists, as values or in a file, in a known graph's numbers."""

import os
from collections.abc import Hashable, Iterable, Mapping

import numpy as np

from dsegcli.api.adapters.listed import numbers_of
from dsegcli.api.graphs import Graph
from dsegcli.api.options import Path
from dsegcli.errors import InputError
from dsegcli.formats.answers import read_vertex_list
from dsegcli.formats.checkpoint import is_checkpoint
from dsegcli.formats.text.numbers import rounding_among
from dsegcli.graph.arcs import MAX_TOTAL_WEIGHT, finite_total
from dsegcli.verification.answers import Namer, cycle_in_words

Vertices = Iterable[Hashable] | Path
VertexWeights = Mapping[Hashable, float] | Path


def origin(given: object, argument: str) -> str:
    """Return what a message is to call something: its path, or else its argument."""
    return os.fspath(given) if isinstance(given, str | os.PathLike) else argument


def listed_vertices(
    graph: Graph, vertices: Vertices, warnings: list[str]
) -> tuple[np.ndarray, Namer]:
    """Where the labels are Python objects, a checkpoint lists 0..N-1 in their place."""
    if not isinstance(vertices, str | os.PathLike):
        return numbers_of(graph, vertices)
    path = os.fspath(vertices)
    numbered = graph._labels is not None and os.path.isfile(path) and is_checkpoint(path)
    rows = read_vertex_list(path, graph._labelled.labels if numbered else graph._spelled, False)
    warnings += rows.warnings
    return rows.vertices, rows.name


def weights_of(graph: Graph, given: VertexWeights | None, warnings: list[str]) -> np.ndarray:
    """Return the weight of each vertex. Those that are not listed weigh 1."""
    weight, where = np.ones(graph.vertices), origin(given, "vertex_weights")
    name: Namer
    if given is None:
        return weight
    if isinstance(given, str | os.PathLike):
        vertices, values, name, said = read_vertex_list(where, graph._spelled, weighted=True)
        warnings += said + [f"{where}: this lists no vertex, so all weigh 1"] * (not values.size)
    else:
        try:
            pairs = dict(given.items())
            values = np.array(list(pairs.values()), float).reshape(len(pairs))
        except (AttributeError, TypeError, ValueError) as error:
            raise InputError("vertex_weights must map vertices to numbers") from error
        vertices, name = numbers_of(graph, pairs)
        warnings += rounding_among(list(pairs.values()), values)
    _refuse_unknown(graph, vertices, name, where, "has a weight")
    for row in np.flatnonzero(~(values >= 0))[:1]:
        shown = f"the vertex {name(vertices[row])} weighs {values[row]:g}"
        raise InputError(f"{where}: {shown}; weights must be numbers that are not negative")
    weight[vertices] = values + 0.0  # which makes -0 into 0
    for v in vertices[weight[vertices] != values][:1]:
        raise InputError(f"{where}: the vertex {name(v)} has two different weights; give it one")
    if finite_total(weight) >= MAX_TOTAL_WEIGHT:
        raise InputError(f"{where}: the weights must have a finite sum; scale them down")
    return weight


def with_kept_vertices(
    graph: Graph, weight: np.ndarray, keep: Vertices | None, warnings: list[str]
) -> np.ndarray:
    """Return the weights, with inf for the vertices in `keep`."""
    if keep is not None:
        (vertices, name), where = listed_vertices(graph, keep, warnings), origin(keep, "keep")
        if isinstance(keep, str | os.PathLike) and vertices.size == 0:
            warnings.append(f"{where}: this lists no vertex, so none is kept")
        _refuse_unknown(graph, vertices, name, where, "is to be kept")
        weight = weight.copy()
        weight[vertices] = np.inf
    kept, arcs = weight == np.inf, graph._labelled.graph
    among = kept[arcs.source] & kept[arcs.target]
    if cycle := cycle_in_words(arcs, among, lambda v: str(graph.labels[v])):
        loop = cycle.count(" -> ") == 1
        advice = "--ignore-loops drops self-loops" if loop else "let one of them be removed"
        raise InputError(f"vertices that must be kept form a cycle: {cycle}; {advice}")
    return weight


def _refuse_unknown(
    graph: Graph, vertices: np.ndarray, name: Namer, where: str, claim: str
) -> None:
    unknown = np.unique(vertices[vertices >= graph.vertices])
    for v in unknown[:1]:
        more = f"; nor are {unknown.size - 1:,} more" * (unknown.size > 1)
        raise InputError(f"{where}: the vertex {name(v)} {claim}, but is not in the graph{more}")

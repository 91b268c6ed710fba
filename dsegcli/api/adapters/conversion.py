"""Taking graphs as Python holds them. Other libraries' objects are known by their methods."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from dsegcli.api import graphs
from dsegcli.api.adapters.arc_lists import Arcs, from_array, from_mapping, from_rows, from_view
from dsegcli.api.graphs import Graph, labelled_by
from dsegcli.errors import InputError
from dsegcli.graph.arcs import MAX_TOTAL_WEIGHT, finite_total, make_graph

Column = str | int


class _LibraryGraph(Protocol):
    def is_directed(self) -> bool: ...


class _SparseMatrix(Protocol):
    def tocoo(self) -> object: ...


class _Frame(Protocol):
    @property
    def columns(self) -> object: ...


GraphLike = (
    Graph
    | Iterable[Sequence[object]]
    | Mapping[Any, Iterable[Hashable]]
    | np.ndarray
    | _Frame
    | _LibraryGraph
    | _SparseMatrix
)


def as_graph(
    given: GraphLike,
    weight: Column | None,
    source: Column | None = None,
    target: Column | None = None,
    ignore_loops: bool = False,
    warn: bool = True,
    all_columns: bool = False,
) -> Graph:
    """`weight` names an attribute or a column, which must exist unless it is "weight"."""
    if is_frame(given):
        from dsegcli.api.adapters.frames import from_frame

        graph = from_frame(given, source, target, weight, all_columns)
    elif source is not None or target is not None:
        raise InputError("source= and target= name the columns of a data frame, and this is none")
    elif isinstance(given, Graph):
        graph, warn = given, False
        if weight is None and given.weighted:
            unit = given._labelled.graph._replace(weight=np.ones(given.arcs))
            graph = given._with_arcs(unit, weighted=False)
    else:
        graph = checked(_arcs_of(given, weight))
    if weight not in (None, "weight") and graph.arcs and not graph.weighted:
        raise InputError(
            f"weight={weight!r}: no arc has such a weight; weight=None ignores weights"
        )
    if all_columns and graph._labelled.rows is None:
        raise InputError(
            "all_columns needs a data frame, or a table that was read with all_columns"
        )
    if warn:
        graphs.warn(graph.warnings)
    if ignore_loops:
        graph = graph._only(graph.source != graph.target)
    return graph


def without_regard_to_weights(
    given: GraphLike, source: Column | None, target: Column | None, ignore_loops: bool
) -> Graph:
    """Weights are not read, so they may be signs or words. A Graph keeps those that it has."""
    weight = "weight" if isinstance(given, Graph) else None
    return as_graph(given, weight, source, target, ignore_loops)


def is_frame(given: object) -> bool:
    return hasattr(type(given), "columns")


def _arcs_of(graph: Any, weight: Column | None) -> Arcs:
    if hasattr(graph, "is_directed") and not graph.is_directed():
        raise InputError("the graph is undirected, and feedback arcs need directions")
    if hasattr(graph, "get_edgelist"):
        names = graph.vs["name"] if "name" in graph.vs.attributes() else range(graph.vcount())
        weights = graph.es[weight] if weight in graph.es.attributes() else None
        source, target = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2).T
        return Arcs(names, source, target, weights and [1 if w is None else w for w in weights])
    if hasattr(graph, "is_directed"):
        return from_rows(graph.edges(data=True), weight, list(graph.nodes))
    if hasattr(graph, "tocoo"):
        matrix = graph.tocoo()
        if matrix.shape != matrix.shape[:1] * 2:
            raise InputError(f"a matrix of shape {matrix.shape} is no graph; it must be square")
        weights = None if weight is None else matrix.data
        return Arcs(range(matrix.shape[0]), matrix.row, matrix.col, weights)
    if isinstance(graph, np.ndarray):
        return from_array(np.asarray(graph), weight)
    if type(graph).__module__.startswith("networkx.") and "Edge" in type(graph).__name__:
        return from_view(graph, weight)
    if isinstance(graph, Mapping):
        return from_mapping(graph, weight)
    if isinstance(graph, str | bytes) or hasattr(graph, "read") or not isinstance(graph, Iterable):
        raise InputError(f"a {type(graph).__name__} is no graph; give arcs, or use read_graph")
    return from_rows(graph, weight)


def checked(arcs: Arcs) -> Graph:
    weights: ArrayLike | None = arcs.weights
    try:
        if weights is not None and np.iscomplexobj(weights):
            raise TypeError("complex")
        weights = None if weights is None else np.array(weights, float)
        if weights is not None and weights.ndim != 1:
            raise TypeError("these are sequences")
    except (TypeError, ValueError) as error:
        raise InputError(f"weights must be real numbers: {error}") from error
    core = make_graph(len(arcs.labels), arcs.source, arcs.target, weights)
    if not ((core.weight >= 0).all() and finite_total(core.weight) < MAX_TOTAL_WEIGHT):
        problem = "weights must be numbers that are not negative, with a finite sum"
        raise InputError(f"{problem}; weight=None ignores them")
    graph = labelled_by(core, arcs.labels, weights is not None)
    graph.warnings += arcs.warnings
    return graph

"""Taking graphs as other libraries hold them. NetworkX and igraph are known by their methods."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from dsegcli.api.graphs import Graph, labelled_by
from dsegcli.errors import InputError
from dsegcli.graph.arcs import MAX_TOTAL_WEIGHT, make_graph


class _LibraryGraph(Protocol):
    def is_directed(self) -> bool: ...


class _SparseMatrix(Protocol):
    def tocoo(self) -> object: ...


GraphLike = Graph | Iterable[Sequence[object]] | np.ndarray | _LibraryGraph | _SparseMatrix


def as_graph(given: GraphLike, weight: str | None) -> Graph:
    """`weight` names the attribute of NetworkX's or igraph's arcs; None ignores all weights."""
    graph: Any = given  # the libraries are not imported, so their types are not known
    if isinstance(graph, Graph):
        if weight is not None or not graph.weighted:
            return graph
        return _checked(graph.labels, graph.source.copy(), graph.target.copy(), None)
    if hasattr(graph, "is_directed") and not graph.is_directed():
        raise InputError("the graph is undirected, and feedback arcs need directions")
    if hasattr(graph, "get_edgelist"):
        names = graph.vs["name"] if "name" in graph.vs.attributes() else range(graph.vcount())
        weights = graph.es[weight] if weight in graph.es.attributes() else None
        source, target = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2).T
        return _checked(names, source, target, weights and [1 if w is None else w for w in weights])
    if hasattr(graph, "is_directed"):
        weighted = any(weight in data for *_, data in graph.edges(data=True))
        rows = graph.edges(data=weight, default=1) if weighted else graph.edges()
        return _from_rows(rows, graph.nodes, weighted)
    if hasattr(graph, "tocoo"):
        matrix = graph.tocoo()
        if matrix.shape != matrix.shape[:1] * 2:
            raise InputError(f"a matrix of shape {matrix.shape} is no graph; it must be square")
        weights = None if weight is None else matrix.data
        return _checked(range(matrix.shape[0]), matrix.row, matrix.col, weights)
    if isinstance(graph, np.ndarray) and graph.dtype.kind in "iuf" and graph.size:
        return _from_array(graph, weight is not None)
    if isinstance(graph, str | bytes | dict) or not isinstance(graph, Iterable):
        raise InputError(f"a {type(graph).__name__} is no graph; give arcs, or use read_graph")
    if hasattr(graph, "itertuples"):
        graph = graph.itertuples(index=False)
    return _from_rows(
        graph.tolist() if isinstance(graph, np.ndarray) else graph, (), weight is not None
    )


def _from_array(array: np.ndarray, weighted: bool) -> Graph:
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        advice = "give a row for each arc, or an adjacency matrix as a SciPy sparse one"
        raise InputError(f"an array of shape {array.shape} is no list of arcs; {advice}")
    ends = array[:, :2]
    if ends.dtype.kind == "f":
        if not (
            (ends == np.floor(ends)) & (np.abs(ends) <= 2.0 ** (np.finfo(ends.dtype).nmant + 1))
        ).all():
            raise InputError("the first two columns must be whole numbers that floats hold exactly")
        ends = ends.astype(np.int64)
    labels, numbers = np.unique(ends, return_inverse=True)
    weights = array[:, 2] if weighted and array.shape[1] == 3 else None
    return _checked(labels.tolist(), numbers[:, 0], numbers[:, 1], weights)


def _from_rows(rows: Iterable[Any], vertices: Iterable[Hashable], weighted: bool) -> Graph:
    number = {label: v for v, label in enumerate(vertices)}
    source, target, weights = [], [], []
    for row in rows:
        if isinstance(row, str | bytes) or not hasattr(row, "__len__") or len(row) not in (2, 3):
            raise InputError(f"{row!r} is neither (source, target) nor (source, target, weight)")
        source.append(number.setdefault(row[0], len(number)))
        target.append(number.setdefault(row[1], len(number)))
        if weighted and len(row) == 3:
            weights.append(row[2])
    if 0 < len(weights) < len(source):
        raise InputError("some arcs have a weight and some have none; give all or none")
    return _checked(list(number), source, target, weights or None)


def _checked(
    labels: Sequence[Hashable], source: ArrayLike, target: ArrayLike, weights: ArrayLike | None
) -> Graph:
    try:
        if weights is not None and np.iscomplexobj(weights):
            raise TypeError("complex")
        graph = make_graph(
            len(labels), source, target, None if weights is None else np.array(weights, float)
        )
    except (TypeError, ValueError) as error:
        raise InputError(f"weights must be real numbers: {error}") from error
    with np.errstate(over="ignore"):
        if not ((graph.weight >= 0).all() and graph.weight.sum() < MAX_TOTAL_WEIGHT):
            raise InputError("weights must be finite and not negative; weight=None ignores them")
    return labelled_by(graph, labels, weights is not None)

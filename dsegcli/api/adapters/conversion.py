"""Taking graphs as Python holds them. Other libraries' objects are known by their methods."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from dsegcli.api import graphs
from dsegcli.api.adapters.arc_lists import (
    Arcs,
    checked,
    from_array,
    from_mapping,
    from_rows,
    from_view,
)
from dsegcli.api.adapters.keywords import table_options
from dsegcli.api.graphs import Graph
from dsegcli.api.options import Column, Reading
from dsegcli.errors import InputError
from dsegcli.formats.groups import in_groups, settled
from dsegcli.formats.streams.messages import Messages
from dsegcli.graph.streamed.blocks import unit_weights

_FOR_ANY_GRAPH = {"strict", "group_depth", "group_separator", "groups"}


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


def as_graph(given: GraphLike, reading: Reading, warn: bool = True, stored: bool = False) -> Graph:
    """A graph that lies in files is loaded, unless the caller can take it `stored`."""
    weight, source, target, table = *reading[:3], table_options(reading)
    if is_frame(given):
        from dsegcli.api.adapters.frames import from_frame  # it imports Narwhals

        graph = from_frame(given, reading)
    elif source is not None or target is not None:
        raise InputError("source= and target= name the columns of a data frame, and this is none")
    elif asked := [key for key in table if key not in _FOR_ANY_GRAPH and table[key] != "auto"]:
        raise InputError(
            f"{asked[0]}= says how to read a data frame, and this is none; see read_graph"
        )
    elif isinstance(given, Graph):
        graph, warn = given if stored else given._loaded("this command"), False
        if weight is None and given.weighted:
            ones = (unit_weights if graph._is_stored else np.ones)(graph.arcs)
            graph = graph._with_arcs(graph._labelled.graph._replace(weight=ones), weighted=False)
    else:
        graph = checked(_arcs_of(given, weight))
    if weight not in (None, "weight") and graph.arcs and not graph.weighted:
        raise InputError(
            f"weight={weight!r}: no arc has such a weight; weight=None ignores weights"
        )
    if reading.all_columns and graph._labelled.rows is None:
        raise InputError(
            "all_columns needs a data frame, or a table that was read with all_columns"
        )
    if grouping := {key: table[key] for key in table.keys() & _FOR_ANY_GRAPH - {"strict"}}:
        graph = _grouped(graph._loaded("grouping"), grouping)
    if reading.strict and graph.warnings:
        raise InputError("\n".join([*graph.warnings, "with strict=True, a doubt is an error"]))
    if warn:
        graphs.warn(graph.warnings)
    if reading.ignore_loops:
        graph = Graph(replace(graph._labelled.without_loops(), recipe=""), graph._labels)
    return graph


def _grouped(graph: Graph, keywords: dict[str, Any]) -> Graph:
    options = settled(replace(graph._labelled.options, **keywords), graph._spelled.texts())
    messages = Messages("the graph")
    labelled = in_groups(messages, replace(graph._labelled, labels=graph._spelled), options)
    notices, warnings = graph.notices + messages.notices, graph.warnings + messages.warnings
    return Graph(replace(labelled, options=options, notices=notices, warnings=warnings))


def without_regard_to_weights(given: GraphLike, reading: Reading) -> Graph:
    """Weights are not read, so they may be signs or words. A Graph keeps those that it has."""
    weight = "weight" if isinstance(given, Graph) else None
    return as_graph(given, reading._replace(weight=weight))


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

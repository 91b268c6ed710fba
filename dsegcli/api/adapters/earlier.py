"""A start: an earlier answer to a graph that may have changed since."""

import os
from collections.abc import Hashable, Iterable
from typing import Any, cast

import numpy as np

from dsegcli.api.adapters.conversion import GraphLike, is_frame
from dsegcli.api.adapters.listed import listed_arcs, listed_order
from dsegcli.api.adapters.listed_vertices import Vertices, listed_vertices, origin
from dsegcli.api.graphs import Graph
from dsegcli.api.options import Notify, Path, Reading
from dsegcli.errors import InputError
from dsegcli.formats.answers import has_one_column, lists_arcs
from dsegcli.formats.streams.source import rereadable
from dsegcli.graph import arcs as core

Start = Iterable[Hashable] | GraphLike | Path


def read_start(
    graph: Graph, start: Start, reading: Reading, notify: Notify
) -> tuple[core.Graph | None, np.ndarray | None]:
    """Return either its arcs or its order, among the vertices that the graph still has."""
    where = origin(start, "start")
    if isinstance(start, str | os.PathLike):
        with rereadable(os.fspath(start)) as path:
            return _read(graph, path, lists_arcs(path), reading, where, notify)
    if is_frame(start) or isinstance(start, Graph) or hasattr(start, "is_directed"):
        return _read(graph, start, True, reading, where, notify)
    items = list(cast(Iterable[Hashable], start))
    known = set(graph.labels)
    paired = all(
        isinstance(each, list) or (isinstance(each, tuple) and each not in known) for each in items
    )
    return _read(graph, items, paired, reading, where, notify)


def _read(
    graph: Graph, start: Any, arcs: bool | None, reading: Reading, where: str, notify: Notify
) -> tuple[core.Graph | None, np.ndarray | None]:
    """Where `arcs` is None, rows are taken as arcs if most of them are the graph's."""
    if arcs is not False and (cuts := _cuts(graph, start, reading, sure=bool(arcs))):
        present = core.among_pairs(cuts, graph._labelled.graph)
        if arcs or 2 * present.sum() > cuts.arcs:
            if gone := cuts.arcs - int(present.sum()):
                notify(f"{where}: {gone:,} of its {cuts.arcs:,} arcs have gone, and are ignored")
            return core.select_arcs(cuts, present)._replace(vertices=graph.vertices), None
    return None, _known_order(graph, start, where, notify)


def is_order_file(start: Start) -> bool:
    """Whether it is a file of one column, which cannot be arcs."""
    if not (isinstance(start, str | os.PathLike) and os.path.isfile(start)):
        return False
    try:
        return has_one_column(os.fspath(start))
    except InputError:  # it is no text
        return False


def stored_start(graph: Graph, start: Start, notify: Notify) -> np.ndarray:
    """Return an order of all the vertices, with the new ones first."""
    known = _known_order(graph, start, origin(start, "start"), notify)
    new = np.ones(graph.vertices, np.bool_)
    new[known] = False
    return np.concatenate((np.flatnonzero(new), known), dtype=np.int32, casting="unsafe")


def _known_order(graph: Graph, start: Any, where: str, notify: Notify) -> np.ndarray:
    order, name = listed_order(graph, start, [])
    for v in np.flatnonzero(np.bincount(order) > 1)[:1]:
        raise InputError(f"{where}: {name(v)} comes twice; a start has each vertex at most once")
    known = order[order < graph.vertices]
    if graph.vertices and not known.size:
        raise InputError(
            f"{where}: it names no vertex of this graph; give an order, or feedback arcs"
        )
    if (gone := order.size - known.size) or known.size < graph.vertices:
        notify(f"{where}: {graph.vertices - known.size:,} vertices are new, and {gone:,} have gone")
    return known


def _cuts(graph: Graph, start: Any, reading: Reading, sure: bool) -> core.Graph | None:
    try:
        return listed_arcs(graph, start, reading._replace(weight=None), [])[0]
    except InputError:
        if sure:
            raise
        return None


def start_vertices(graph: Graph, start: Vertices, notify: Notify) -> np.ndarray:
    """Return the mask of those that the graph still has."""
    where, listed = origin(start, "start"), listed_vertices(graph, start, [])[0]
    known = listed[listed < graph.vertices]
    if listed.size and not known.size:
        raise InputError(f"{where}: it names no vertex of this graph; give feedback vertices")
    if gone := listed.size - known.size:
        notify(f"{where}: {gone:,} of its {listed.size:,} vertices have gone, and are ignored")
    return np.bincount(known, minlength=graph.vertices) > 0

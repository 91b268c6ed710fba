"""Arcs that a caller lists, as values or in a file, in the numbers of a graph that is known."""

import os
from collections.abc import Hashable, Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dsegcli.api.adapters.conversion import GraphLike, as_graph, is_frame
from dsegcli.api.graphs import Graph
from dsegcli.api.options import Notify, Path, Reading
from dsegcli.errors import InputError
from dsegcli.formats.answers import read_arcs, read_vertex_rows
from dsegcli.formats.checkpoint import is_checkpoint
from dsegcli.graph import arcs as core
from dsegcli.graph.kept import has_kept
from dsegcli.graph.streamed.blocks import arc_blocks, filtered, loaded, most_held
from dsegcli.runtime.job import ignore
from dsegcli.runtime.mapped import Spool
from dsegcli.verification.answers import Namer, cycle_in_words


def numbers_of(graph: Graph, labels: Iterable[Hashable]) -> tuple[np.ndarray, Namer]:
    """Number labels as the graph does. Those that it lacks come after its own."""
    number = {label: v for v, label in enumerate(graph.labels)}
    numbers = np.array([number.setdefault(label, len(number)) for label in labels], np.int32)
    known = list(number)
    return numbers, lambda v: str(known[v])


def listed_arcs(
    graph: Graph,
    arcs: GraphLike | Path,
    reading: Reading,
    warnings: list[str],
    notify: Notify = ignore,
) -> tuple[core.Graph, Namer]:
    """`notify` is told how a file was read."""
    weight, ignore_loops = (
        reading.weight,
        reading.ignore_loops or graph._labelled.options.ignore_loops,
    )
    if isinstance(arcs, str | os.PathLike):
        options = replace(graph._labelled.options, ignore_loops=ignore_loops)
        options = replace(options, weight=None, unweighted=True) if weight is None else options
        read, name = read_arcs(os.fspath(arcs), graph._spelled, options, graph._labelled.columns)
        warnings += read.warnings
        for notice in read.notices:
            notify(notice)
        return read.graph, name
    # Rows picked from the graph's own table keep its columns. Other answers need not have weights.
    found = zip((reading.source, reading.target), graph._labelled.columns[:2], strict=True)
    tail, head = (own if given is None and isinstance(own, str) else given for given, own in found)
    columns = (tail, head) if is_frame(arcs) else (None, None)
    try:
        given = as_graph(arcs, Reading(weight, *columns, ignore_loops), warn=False)
    except InputError:
        given = as_graph(arcs, Reading(weight and "weight", ignore_loops=ignore_loops), warn=False)
    numbers, name = numbers_of(graph, given.labels)
    listed = core.renumber(given._labelled.graph, numbers)
    return listed._replace(vertices=int(numbers.max(initial=0)) + 1), name


def with_kept_arcs(
    graph: Graph,
    keep: GraphLike | Path | None,
    reading: Reading,
    warnings: list[str],
    notify: Notify = ignore,
) -> core.Graph:
    """Return the arcs, with a weight of inf on every copy of those in `keep`."""
    arcs = graph._labelled.graph
    if keep is not None:
        listed, name = listed_arcs(graph, keep, reading._replace(weight=None), warnings, notify)
        where = os.fspath(keep) if isinstance(keep, str | os.PathLike) else None
        if where and listed.arcs == 0:
            warnings.append(f"{where}: this lists no arc, so none is kept")
        arcs = _keeping(arcs, loaded(listed), name, where or "keep")
    kept = (
        loaded(filtered(arcs, lambda block: block.weight == np.inf))
        if has_kept(arcs.weight)
        else None
    )
    if kept and (cycle := cycle_in_words(kept, kept.weight == np.inf, graph._name)):
        loop = cycle.count(" -> ") == 1
        advice = "--ignore-loops drops self-loops" if loop else "let one of them be cut"
        raise InputError(f"arcs that must be kept form a cycle: {cycle}; {advice}")
    return arcs


def _keeping(arcs: core.Graph, listed: core.Graph, name: Namer, where: str) -> core.Graph:
    wanted = np.unique(theirs := core.pair_keys(listed))
    met, weights = (
        np.zeros(wanted.size, np.bool_),
        Spool(np.float64, most_held(arcs)),
    )
    for block in arc_blocks(arcs):
        found = np.isin(ours := core.pair_keys(block), wanted)
        met[np.searchsorted(wanted, ours[found])] = True
        weights.append(np.where(found, np.inf, block.weight))
    absent = np.flatnonzero(~met[np.searchsorted(wanted, theirs)])
    for arc in absent[:1]:
        u, v = name(listed.source[arc]), name(listed.target[arc])
        problem = f"{where}: the arc {u} -> {v} is to be kept, but is not in the graph"
        turned = int(listed.target[arc]) << 32 | int(listed.source[arc])
        problem += f", though {v} -> {u} is" * any(
            turned in core.pair_keys(block) for block in arc_blocks(arcs)
        )
        raise InputError(problem + f"; nor are {absent.size - 1:,} more" * (absent.size > 1))
    return arcs._replace(weight=weights.array())


def listed_order(
    graph: Graph, order: Iterable[Hashable] | Path, warnings: list[str]
) -> tuple[np.ndarray, Namer]:
    """Where the labels are Python objects, a file may list them or, as checkpoints do, 0..N-1."""
    if not isinstance(order, str | os.PathLike):
        return numbers_of(graph, order)
    path, own = os.fspath(order), graph._labelled.labels
    ambiguous = graph._labels is not None and not graph._is_stored and os.path.isfile(path)
    if ambiguous and not is_checkpoint(path):
        with suppress(InputError):
            rows = read_vertex_rows(path, graph._spelled, layers=False)
            if (rows.vertices < graph.vertices).mean() > 0.5:
                warnings += rows.warnings
                return rows.vertices, rows.name
    rows = read_vertex_rows(path, own, False, graph._labelled.options.max_memory)
    warnings += rows.warnings
    return rows.vertices, rows.name

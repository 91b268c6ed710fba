"""`verify`, and the check of an order that a solver is to start from."""

import math
import os
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dsegcli import verification
from dsegcli.api.conversion import Column, GraphLike, as_graph, is_frame
from dsegcli.api.files import Path
from dsegcli.api.graphs import Graph
from dsegcli.api.results import Verification
from dsegcli.certificates import check_certificate
from dsegcli.errors import InputError
from dsegcli.formats.answers import read_arcs, read_vertex_rows
from dsegcli.formats.certificate import BadCertificate, read_certificate
from dsegcli.formats.checkpoint import is_checkpoint
from dsegcli.graph.arcs import renumber
from dsegcli.verification import Namer, WrongAnswer

_Reading = tuple[Column | None, Column | None, Column | None, bool]  # as_graph's arguments


def verify(
    graph: GraphLike,
    *,
    arcs: GraphLike | Path | None = None,
    order: Iterable[Hashable] | Path | None = None,
    layers: Mapping[Hashable, int] | Path | None = None,
    certificate: Path | None = None,
    weight: Column | None = "weight",
    source: Column | None = None,
    target: Column | None = None,
    ignore_loops: bool = False,
) -> Verification:
    """Check an answer, ours or anyone's, with none of the solvers' logic.

    Give one of `arcs`, `order` and `layers`, as values or as the path of a file. A `certificate`
    can come alone, or with `arcs` or `order`.

    Args:
        graph: A Graph; pairs or triples, or a NumPy array of them; a dictionary of successors; a
            pandas, Polars or Arrow table; a SciPy sparse matrix; or a NetworkX or igraph digraph.
        arcs: Feedback arcs, without which no cycle may remain. Each removes one copy of a
            parallel arc: one of the same weight if there is any, else the lightest.
        order: Every vertex once, sources first.
        layers: Each vertex's layer, 1..D. The layers must be as equal as `segment` makes them.
        certificate: A file of cycles that prove a lower bound, from `feedback_arc_set`.
        weight: The attribute or the column that holds the weights. None ignores all weights.
        source: A table's column of sources. By default it is found by names and labels.
        target: Its column of targets, likewise.
        ignore_loops: Drop self-loops, and keep their vertices.

    Returns:
        A Verification, which is false for a wrong answer and then gives the `reason`.

    Raises:
        InputError: The graph or the answer cannot be read.
    """
    answers = sum(answer is not None for answer in (arcs, order, layers))
    if answers > 1 or (answers == 0 and certificate is None):
        raise InputError("give exactly one of arcs, order and layers, or a certificate")
    if layers is not None and certificate is not None:
        raise InputError("a certificate bounds feedback arcs and orders, not layers")
    given, warnings = as_graph(graph, weight, source, target, ignore_loops), list[str]()
    nothing = mask = np.zeros(given.arcs, np.bool_)
    try:
        bound = None if certificate is None else _check_certificate(given, certificate, warnings)
        if arcs is not None:
            mask = _check_arcs(given, arcs, (weight, source, target, ignore_loops), warnings)
        elif order is not None:
            mask = verification.check_order(
                given._labelled.graph, *_listed_order(given, order, warnings)
            )
        elif layers is not None:
            mask = _check_layers(given, layers)
        verification.check_kept(given._labelled.graph, mask, lambda v: str(given.labels[v]))
    except (WrongAnswer, BadCertificate) as reason:
        return Verification(given, nothing, math.nan, False, str(reason), warnings)
    cost = float(given.weight[mask].sum()) if answers else math.nan
    return Verification(given, mask, cost, True, "", warnings, bound)


def start_order(graph: Graph, start: Iterable[Hashable] | Path) -> np.ndarray:
    order, name = _listed_order(graph, start, [])
    try:
        verification.check_order(graph._labelled.graph, order, name)
    except WrongAnswer as reason:
        where = os.fspath(start) if isinstance(start, str | os.PathLike) else "start"
        raise InputError(f"{where}: {reason}; a start needs every vertex once") from reason
    return order


def _numbers(graph: Graph, labels: Iterable[Hashable]) -> tuple[np.ndarray, Namer]:
    """Number labels as the graph does. Those that it lacks come after its own."""
    number = {label: v for v, label in enumerate(graph.labels)}
    numbers = np.array([number.setdefault(label, len(number)) for label in labels], np.int32)
    known = list(number)
    return numbers, lambda v: str(known[v])


def _listed_order(
    graph: Graph, order: Iterable[Hashable] | Path, warnings: list[str]
) -> tuple[np.ndarray, Namer]:
    """Where the labels are Python objects, a file may list them or, as checkpoints do, 0..N-1."""
    if not isinstance(order, str | os.PathLike):
        return _numbers(graph, order)
    path, own = os.fspath(order), graph._labelled.labels
    ambiguous = graph._labels is not None and os.path.isfile(path)
    if ambiguous and not is_checkpoint(path):
        with suppress(InputError):
            rows = read_vertex_rows(path, graph._spelled, layers=False)
            if (rows.vertices < graph.vertices).all():
                warnings += rows.warnings
                return rows.vertices, rows.labels.text
    rows = read_vertex_rows(path, own, layers=False)
    warnings += rows.warnings
    return rows.vertices, rows.labels.text


def _check_arcs(
    graph: Graph, arcs: GraphLike | Path, reading: _Reading, warnings: list[str]
) -> np.ndarray:
    weight, source, target, ignore_loops = reading
    if isinstance(arcs, str | os.PathLike):
        options = (
            replace(graph._read_options, ignore_loops=True) if ignore_loops else graph._read_options
        )
        listed, labels, said = read_arcs(
            os.fspath(arcs), graph._spelled, options, graph._labelled.columns
        )
        warnings += said
        return verification.check_arcs(graph._labelled.graph, listed, labels.text)
    # Rows picked from the graph's own table keep its columns. Other answers need not have weights.
    found = zip((source, target), graph._labelled.columns[:2], strict=True)
    tail, head = (own if given is None and isinstance(own, str) else given for given, own in found)
    columns = (tail, head) if is_frame(arcs) else (None, None)
    try:
        given = as_graph(arcs, weight, *columns, ignore_loops, warn=False)
    except InputError:
        given = as_graph(arcs, weight and "weight", ignore_loops=ignore_loops, warn=False)
    numbers, name = _numbers(graph, given.labels)
    listed = renumber(given._labelled.graph, numbers)
    listed = listed._replace(vertices=int(numbers.max(initial=0)) + 1)
    return verification.check_arcs(graph._labelled.graph, listed, name)


def _check_certificate(graph: Graph, path: Path, warnings: list[str]) -> float:
    listed = read_certificate(os.fspath(path), graph._labelled.graph, graph._spelled)
    warnings += listed.warnings
    return check_certificate(graph._labelled.graph, listed.certificate, listed.labels.text)


def _check_layers(graph: Graph, layers: Mapping[Hashable, int] | Path) -> np.ndarray:
    name: Namer
    if isinstance(layers, str | os.PathLike):
        vertices, heights, labels, _ = read_vertex_rows(os.fspath(layers), graph._spelled, True)
        name = labels.text
    else:
        try:
            pairs = dict(layers)
            heights = np.array(list(pairs.values()), float)
        except (TypeError, ValueError) as error:
            raise InputError("layers must map each vertex to the number of its layer") from error
        vertices, name = _numbers(graph, pairs)
    return verification.check_layers(graph._labelled.graph, vertices, heights, name)

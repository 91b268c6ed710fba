"""`verify`, and the check of an order that a solver is to start from."""

import math
import os
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress

import numpy as np

from dsegcli import verification
from dsegcli.api import checks
from dsegcli.api.conversion import Column, GraphLike, as_graph
from dsegcli.api.files import Path
from dsegcli.api.graphs import Graph
from dsegcli.api.listed import listed_arcs, numbers_of, with_kept_arcs
from dsegcli.api.results import Verification
from dsegcli.certificates import check_certificate
from dsegcli.errors import InputError
from dsegcli.formats.answers import read_vertex_rows
from dsegcli.formats.certificate import BadCertificate, read_certificate
from dsegcli.formats.checkpoint import is_checkpoint
from dsegcli.graph import arcs as core
from dsegcli.verification import Namer, WrongAnswer


def verify(
    graph: GraphLike,
    *,
    arcs: GraphLike | Path | None = None,
    order: Iterable[Hashable] | Path | None = None,
    layers: Mapping[Hashable, int] | Path | None = None,
    certificate: Path | None = None,
    keep: GraphLike | Path | None = None,
    layer_count: int | None = None,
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
        keep: Arcs that must not be feedback arcs, as values or as the path of a file.
        layer_count: The D that `layers` must have.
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
    checks.whole("layer_count", layer_count, 1)
    if layers is None and layer_count is not None:
        raise InputError("a number of layers needs layers to check")
    if layers is not None and certificate is not None:
        raise InputError("a certificate bounds feedback arcs and orders, not layers")
    given, warnings = as_graph(graph, weight, source, target, ignore_loops), list[str]()
    reading = (weight, source, target, ignore_loops)
    problem = (
        given._labelled.graph if keep is None else with_kept_arcs(given, keep, reading, warnings)
    )
    nothing = mask = np.zeros(given.arcs, np.bool_)
    try:
        bound = (
            None
            if certificate is None
            else _check_certificate(given, problem, certificate, warnings)
        )
        if arcs is not None:
            listed = listed_arcs(given, arcs, reading, warnings)
            mask = verification.check_arcs(given._labelled.graph, *listed)
        elif order is not None:
            mask = verification.check_order(
                given._labelled.graph, *_listed_order(given, order, warnings)
            )
        elif layers is not None:
            mask = _check_layers(given, layers, layer_count)
        verification.check_kept(problem, mask, lambda v: str(given.labels[v]))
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


def _listed_order(
    graph: Graph, order: Iterable[Hashable] | Path, warnings: list[str]
) -> tuple[np.ndarray, Namer]:
    """Where the labels are Python objects, a file may list them or, as checkpoints do, 0..N-1."""
    if not isinstance(order, str | os.PathLike):
        return numbers_of(graph, order)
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


def _check_certificate(graph: Graph, problem: core.Graph, path: Path, warnings: list[str]) -> float:
    listed = read_certificate(os.fspath(path), problem, graph._spelled)
    warnings += listed.warnings
    return check_certificate(problem, listed.certificate, listed.labels.text)


def _check_layers(
    graph: Graph, layers: Mapping[Hashable, int] | Path, count: int | None
) -> np.ndarray:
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
        vertices, name = numbers_of(graph, pairs)
    mask = verification.check_layers(graph._labelled.graph, vertices, heights, name)
    if count not in (None, found := heights.max(initial=0)):
        raise WrongAnswer(f"there are {found:g} layers, not {count}")
    return mask

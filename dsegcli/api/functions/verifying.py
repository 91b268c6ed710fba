"""`verify`, and the check of an answer that a solver is to start from."""

import math
import os
from collections.abc import Hashable, Iterable, Mapping
from contextlib import ExitStack
from typing import NamedTuple, cast

import numpy as np

from dsegcli.api import checks
from dsegcli.api.adapters.conversion import GraphLike, as_graph, without_regard_to_weights
from dsegcli.api.adapters.keywords import explaining_reading
from dsegcli.api.adapters.listed import listed_arcs, listed_order, numbers_of, with_kept_arcs
from dsegcli.api.adapters.listed_vertices import (
    VertexWeights,
    Vertices,
    listed_vertices,
    weights_of,
    with_kept_vertices,
)
from dsegcli.api.graphs import Graph
from dsegcli.api.options import Column, Columns, Groups, Path, Reading, Where, picked
from dsegcli.api.results.answers import Verification, VertexVerification
from dsegcli.certificates.checker import check_certificate
from dsegcli.certificates.version1 import check_cycles
from dsegcli.errors import InputError
from dsegcli.formats.answers import read_vertex_rows
from dsegcli.formats.certificate import BadCertificate, CertificateFile, digest_of, open_certificate
from dsegcli.formats.cycle_list import CycleList
from dsegcli.graph import arcs as core
from dsegcli.graph.certificate import ARCS, VERTICES
from dsegcli.graph.streamed.blocks import is_stored, loaded, weights_in
from dsegcli.graph.weights import rounded_down, total
from dsegcli.runtime import costs
from dsegcli.runtime.mapped import blocks, held_bytes
from dsegcli.runtime.memory import fits
from dsegcli.verification import answers as verification
from dsegcli.verification.answers import Namer, WrongAnswer

_MOST_IN_MEMORY = 500e6  # bytes, up to which a stored graph is loaded


@explaining_reading
def verify(
    graph: GraphLike,
    *,
    arcs: GraphLike | Path | None = None,
    order: Iterable[Hashable] | Path | None = None,
    layers: Mapping[Hashable, int] | Path | None = None,
    vertices: Vertices | None = None,
    certificate: Path | None = None,
    keep: GraphLike | Vertices | None = None,
    vertex_weights: VertexWeights | None = None,
    layer_count: int | None = None,
    weight: Column | None = "weight",
    source: Column | None = None,
    target: Column | None = None,
    ignore_loops: bool = False,
    format: str = "auto",
    sides: Columns | None = None,
    winner: Column | None = None,
    scores: Columns | None = None,
    margin: bool = False,
    where: Where | None = None,
    unranked: str | None = None,
    transpose: bool = False,
    fold_case: bool = False,
    absolute: bool = False,
    strict: bool = False,
    group_depth: int | None = None,
    group_separator: str | None = None,
    groups: Groups | None = None,
) -> Verification:
    """Check an answer, ours or anyone's, with none of the solvers' logic.

    Give one of `arcs`, `order`, `layers` and `vertices`, as values or as the path of a file. A
    `certificate` can come alone, or with an answer of the kind that it bounds.

    Args:
        graph: A Graph; pairs or triples, or a NumPy array of them; a dictionary of successors; a
            pandas, Polars or Arrow table; a SciPy sparse matrix; or a NetworkX or igraph digraph.
        arcs: Feedback arcs, without which no cycle may remain. Each removes one copy of a
            parallel arc: one of the same weight if there is any, else the lightest.
        order: Every vertex once, sources first.
        layers: Each vertex's layer, 1..D. The layers must be as equal as `segment` makes them.
        vertices: Feedback vertices, without which no cycle may remain. Arc weights play no part.
        certificate: A file that proves a lower bound. It says whether on arcs or on vertices.
        keep: Arcs that must not be feedback arcs, as values or as the path of a file. With
            `vertices` or their certificate, it lists vertices.
        vertex_weights: For those too: a dictionary or a file of weights. Other vertices weigh 1.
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
    reading = picked(Reading, locals())
    answers = sum(answer is not None for answer in (arcs, order, layers, vertices))
    if answers > 1 or (answers == 0 and certificate is None):
        raise InputError("give exactly one of arcs, order, layers and vertices, or a certificate")
    checks.whole("layer_count", layer_count, 1)
    if layers is None and layer_count is not None:
        raise InputError("a number of layers needs layers to check")
    if certificate is not None and layers is not None:
        raise InputError("a certificate bounds feedback arcs, orders and vertices, not layers")
    with ExitStack() as stack:
        try:
            path = None if certificate is None else os.fspath(certificate)
            file = None if path is None else stack.enter_context(open_certificate(path))
        except BadCertificate as reason:
            return _refused(as_graph(graph, reading, stored=True), reason, [])
        by_vertex = vertices is not None or (file is not None and file.problem == VERTICES)
        if by_vertex and file and answers and (vertices is None or file.problem == ARCS):
            bounded = "vertices, not arcs" if vertices is None else "arcs and orders, not vertices"
            raise InputError(f"this certificate bounds feedback {bounded}")
        if by_vertex:
            given = without_regard_to_weights(graph, reading)
            return _verify_vertices(
                given, vertices, vertex_weights, cast("Vertices | None", keep), file
            )
        if vertex_weights is not None:
            raise InputError("weights of vertices need vertices to check, or their certificate")
        answer = _ArcAnswer(arcs, order, layers, layer_count)
        given = as_graph(graph, reading, stored=True)
        given = given._loaded("checking a certificate") if file else given
        return _verify_arcs(given, answer, cast("GraphLike | Path | None", keep), reading, file)


class _ArcAnswer(NamedTuple):
    arcs: GraphLike | Path | None
    order: Iterable[Hashable] | Path | None
    layers: Mapping[Hashable, int] | Path | None
    layer_count: int | None


def _verify_arcs(
    graph: Graph,
    answer: _ArcAnswer,
    keep: GraphLike | Path | None,
    reading: Reading,
    file: CertificateFile | None,
) -> Verification:
    warnings, plain, mask = list[str](), graph._labelled.graph, None
    problem = plain if keep is None else with_kept_arcs(graph, keep, reading, warnings)
    try:
        bound = _certified_bound(graph, problem, None, file, warnings)
        if answer.arcs is not None:
            mask = _check_arcs(graph, *listed_arcs(graph, answer.arcs, reading, warnings))
        elif answer.order is not None:
            mask = verification.check_order(plain, *listed_order(graph, answer.order, warnings))
        elif answer.layers is not None:
            mask = _check_layers(graph, answer.layers, answer.layer_count)
        if mask is None:
            return _bound_alone(graph, bound, warnings)
        verification.check_kept(problem, mask, graph._name)
    except (WrongAnswer, BadCertificate) as reason:
        return _refused(graph, reason, warnings)
    weight = total(weights_in(plain, blocks(mask)))
    return Verification(graph, mask, weight, True, "", warnings, bound)


def _check_arcs(graph: Graph, listed: core.Graph, name: Namer) -> np.ndarray:
    plain, memory = graph._labelled.graph, graph._labelled.options.max_memory
    needed = costs.checking_bytes(plain.vertices, plain.arcs)
    if fits(needed, min(memory, _MOST_IN_MEMORY) if is_stored(plain) else memory):
        return verification.check_arcs(loaded(plain), loaded(listed), name)
    from dsegcli.verification.stored import check_stored_arcs

    return check_stored_arcs(plain, listed, name, memory - held_bytes(*plain[1:], *listed[1:]))


def _verify_vertices(
    graph: Graph,
    vertices: Vertices | None,
    weights: VertexWeights | None,
    keep: Vertices | None,
    file: CertificateFile | None,
) -> Verification:
    warnings, plain = list[str](), graph._labelled.graph
    weight = weights_of(graph, weights, warnings)
    kept = with_kept_vertices(graph, weight, keep, warnings)
    try:
        bound = _certified_bound(graph, plain, kept, file, warnings)
        if vertices is None:
            return _bound_alone(graph, bound, warnings)
        removed = verification.check_vertices(
            plain, kept, *listed_vertices(graph, vertices, warnings)
        )
    except (WrongAnswer, BadCertificate) as reason:
        return _refused(graph, reason, warnings)
    mask, cost = removed[graph.source] | removed[graph.target], total(weight[removed])
    return VertexVerification(
        graph, mask, cost, True, "", warnings, bound, vertex_mask=removed, vertex_weights=weight
    )


def _refused(graph: Graph, reason: Exception, warnings: list[str]) -> Verification:
    return Verification(
        graph, np.zeros(graph.arcs, np.bool_), math.nan, False, str(reason), warnings
    )


def _bound_alone(graph: Graph, bound: float | None, warnings: list[str]) -> Verification:
    return Verification(graph, np.zeros(graph.arcs, np.bool_), math.nan, True, "", warnings, bound)


def _certified_bound(
    graph: Graph,
    problem: core.Graph,
    weight: np.ndarray | None,
    file: CertificateFile | None,
    warnings: list[str],
) -> float | None:
    if file is None:
        return None
    file.require_digest(digest_of(problem, weight, graph._spelled))
    if file.version == 1:
        cycles = CycleList(file, graph._spelled)
        bound = check_cycles(problem, cycles, cycles.name)
    else:
        bound = check_certificate(problem, weight, file.read(graph._spelled))
    warnings += file.source.warnings
    return rounded_down(bound)


def _check_layers(
    graph: Graph, layers: Mapping[Hashable, int] | Path, count: int | None
) -> np.ndarray:
    name: Namer
    if isinstance(layers, str | os.PathLike):
        memory = graph._labelled.options.max_memory
        vertices, heights, name, _ = read_vertex_rows(
            os.fspath(layers), graph._spelled, True, memory
        )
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

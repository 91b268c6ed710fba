"""The certificate of a decomposition."""

import numpy as np

from dsegcli.cycles.covering.proofs import NO_PROOF, Journal, Piece, Proof, numbering, pieces_of
from dsegcli.cycles.evidence.kinds import Naming, Shares
from dsegcli.cycles.lists import NO_PACKING, Packing
from dsegcli.graph.arcs import Graph, costly_arcs
from dsegcli.graph.certificate import ARCS, Certificate
from dsegcli.graph.components import component_numbers
from dsegcli.problems.arcs.decomposition import ArcDecomposition
from dsegcli.problems.arcs.reduction.core import Core
from dsegcli.problems.arcs.reduction.editing import IN, OUT
from dsegcli.search.proof import on_grid

_REMOVE, _DROP = 2, 3
_WORDS = {OUT: "before", IN: "after", _REMOVE: "remove", _DROP: "drop"}


def packed_certificate(graph: Graph, packing: Packing) -> Certificate:
    """Return that of a packing of the costly arcs, with their weights on the grid."""
    graph = costly_arcs(graph)
    grid, component = on_grid(graph.weight), component_numbers(graph)
    vertex, name = numbering(component)
    naming = Naming(name[graph.source][:, None], name, grid.unit, grid.whole)
    proof = Proof(NO_PROOF.journal, [Piece(Shares(packing), naming)])
    return Certificate(ARCS, vertex, component[vertex], proof)


def certificate_of(whole: ArcDecomposition) -> Certificate:
    if not whole.reduced:
        return packed_certificate(whole.given, NO_PACKING)
    unit, component = whole.grid.unit, component_numbers(whole.graph)
    vertex, name = numbering(component)
    journal, survivors = _journal(whole.core, np.where(name < 0, -1, component))
    own = name[survivors]
    pieces = [Piece(whole.easy, Naming(np.empty(0), own, unit, whole.grid.whole))]
    for state, vertices in zip(whole.subproblems, whole.vertices, strict=True):
        pieces += pieces_of(state, own[vertices], unit)
    return Certificate(ARCS, vertex, component[vertex], Proof(journal.renamed(name), pieces))


def _journal(core: Core, group: np.ndarray) -> tuple[Journal, np.ndarray]:
    """Return the reductions within groups, and the vertex that each of the core's stands for.

    A checker never sees the other arcs. So a vertex that joins another group is a sink or a source.
    """
    name, tables = np.arange(group.size), [np.empty((0, 3), int)]
    for shrunk, was, _, dropped in core.rounds:
        v, anchor, side = shrunk.steps.T
        joined = (anchor >= 0) & (group[name[v]] == group[name[anchor]])
        table = np.stack(
            (name[v], np.where(joined, name[anchor], name[v]), ~np.where(joined, side, _REMOVE)), 1
        )
        tables.append(table[group[name[v]] >= 0])
        name = name[shrunk.survivors]
        source, target = name[dropped]
        inner = (group[source] == group[target]) & (group[source] >= 0)
        tables.append(np.stack((source, target, np.full(source.size, ~_DROP)), 1)[inner])
        name = name[was]
    table = np.concatenate(tables)
    listed = np.ones(table.shape, np.bool_)
    listed[:, 1] = table[:, 2] != ~_REMOVE
    return Journal([_WORDS[kind] for kind in range(len(_WORDS))], table[listed]), name

"""igraph's heuristic, the peer that most users have. Only its solver is timed."""

import time

import igraph
import numpy as np

from dsegcli.formats.reader import read_graph


def eades(path):
    """Return the feedback weight, its fraction, and the seconds taken."""
    labelled = read_graph(str(path))
    graph = labelled.graph
    peer = igraph.Graph(graph.vertices, np.c_[graph.source, graph.target], directed=True)
    weights = graph.weight.tolist() if labelled.weighted else None
    started = time.perf_counter()
    arcs = peer.feedback_arc_set(weights, method="eades")
    seconds = time.perf_counter() - started
    weight = graph.weight[arcs].sum()
    return weight, weight / graph.weight.sum(), seconds

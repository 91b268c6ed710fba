"""The graph whose degrees `like` asks for."""

import os

from dsegcli.api.adapters.conversion import GraphLike, without_regard_to_weights
from dsegcli.api.graphs import Graph, warn
from dsegcli.api.options import Path, Reading
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.reader import read_graph


def graph_to_follow(like: GraphLike | Path) -> Graph:
    """Every arc counts once, whatever its weight."""
    if not isinstance(like, str | os.PathLike):
        return without_regard_to_weights(like, Reading())
    graph = Graph(read_graph(os.fspath(like), ReadOptions(unweighted=True)))._loaded("--like")
    warn(graph.warnings)
    return graph

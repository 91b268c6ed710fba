"""`generate`."""

import secrets
from collections.abc import Callable

import numpy as np

from dsegcli.api import checks
from dsegcli.api.adapters.conversion import GraphLike
from dsegcli.api.adapters.likeness import graph_to_follow
from dsegcli.api.graphs import Graph, labelled_by, warn
from dsegcli.api.options import Path
from dsegcli.errors import InputError
from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.text.fetching import numerals
from dsegcli.formats.text.numbers import format_number
from dsegcli.graph import arcs
from dsegcli.graph.ensembles import random_arcs
from dsegcli.graph.rewiring import rewired
from dsegcli.graph.streamed.blocks import loaded
from dsegcli.runtime import costs
from dsegcli.runtime.machine import available_memory
from dsegcli.runtime.memory import fits, require

_MOST_HELD = 10_000_000  # vertices or arcs


def generate(
    ensemble: str | None = None,
    vertices: int | None = None,
    alpha: float | None = None,
    seed: int | None = None,
    *,
    like: GraphLike | Path | None = None,
    notify: Callable[[str], None] | None = None,
    max_memory: float | None = None,
) -> Graph:
    """Draw a random graph with labels 0..N-1, and no self-loops, parallel or opposite arcs.

    Args:
        ensemble: "er" for arcs between random pairs, "rr" for 2 * alpha arcs at every vertex, or
            "brr" for alpha arcs into and out of every vertex.
        vertices: N.
        alpha: Arcs per vertex.
        seed: The same seed gives the same graph. By default a fresh one is drawn.
        like: In place of the first three, a graph or its file. Each of its vertices keeps its
            label, its in-degree and its out-degree. There may be opposite arcs if it has some.
        notify: Called with each warning about `like`.
        max_memory: Bytes; by default what the job or the machine allows.

    Returns:
        The graph, which keeps its seed in `seed`. It has no weights.

    Raises:
        InputError: The ensemble has no such graph.
        MemoryError: The graph would not fit.
    """
    checks.whole("vertices", vertices, 0)
    checks.whole("seed", seed, 0)
    seed = secrets.randbits(48) if seed is None else seed
    rng, memory = np.random.default_rng(seed), max_memory or available_memory()
    if like is not None and (ensemble, vertices, alpha) == (None, None, None):
        graph = _rewired(graph_to_follow(like), rng, memory, notify)
        graph.recipe = f"like=degrees seed={seed}"
    elif like is None and not (ensemble is None or vertices is None or alpha is None):
        graph = _numbered(random_arcs(ensemble, int(vertices), alpha, rng, memory), memory)
        graph.recipe = f"ensemble={ensemble} alpha={format_number(alpha)} seed={seed}"
    else:
        raise InputError("give an ensemble, vertices and alpha, or else a graph to be like")
    graph.seed = seed
    return graph


def _numbered(drawn: arcs.Graph, memory: float) -> Graph:
    """A large graph keeps its constant weights, and has its labels in a file."""
    size, labels = (drawn.vertices, drawn.arcs), range(drawn.vertices)
    if max(size) <= _MOST_HELD and fits(costs.reading_bytes(*size), memory):
        return labelled_by(loaded(drawn), labels, False)
    options = ReadOptions(max_memory=memory)
    return Graph(LabelledGraph(drawn, numerals(drawn.vertices), options=options), labels)


def _rewired(
    given: Graph, rng: np.random.Generator, memory: float, notify: Callable[[str], None] | None
) -> Graph:
    require(costs.rewiring_bytes(given.vertices, given.arcs), memory, "rewiring this graph")
    made = rewired(given._labelled.graph, rng)
    if made.faults:
        faults = f"{made.faults:,} self-loops or parallel arcs are left"
        warn([f"{faults}: these degrees may allow no graph without them"], notify)
    if not made.mixed:
        warn(
            ["these degrees leave little to chance, so the graph is much like the given one"],
            notify,
        )
    return Graph(LabelledGraph(made.graph, given._labelled.labels), given._labels)

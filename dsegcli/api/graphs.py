"""The public graph, and the two ways to get one: reading and generating."""

import os
import secrets
from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np

from dsegcli.api import checks
from dsegcli.ensembles import random_graph
from dsegcli.formats import reader
from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.numbers import format_numbers
from dsegcli.formats.options import FORMATS, ReadOptions
from dsegcli.graph import arcs
from dsegcli.runtime.machine import available_memory


class Graph:
    """A directed multigraph. Arc i runs from labels[source[i]] to labels[target[i]]."""

    def __init__(self, labelled: LabelledGraph, labels: Sequence[Hashable] | None = None) -> None:
        self._labelled, self._labels = labelled, labels
        self.vertices: int = labelled.graph.vertices
        self.arcs: int = labelled.graph.arcs
        self.source, self.target, self.weight = map(_read_only, labelled.graph[1:])
        self.weighted: bool = labelled.weighted
        self.notices: list[str] = labelled.notices  # which reading was taken, where there were two
        self.warnings: list[str] = labelled.warnings
        self.seed: int | None = None  # of a generated graph

    @cached_property
    def labels(self) -> Sequence[Hashable]:
        """Text for a graph that was read, and 0..N-1 for a generated one."""
        if self._labels is not None:
            return self._labels
        return [self._labelled.labels.text(v) for v in range(self.vertices)]

    def pairs(self, mask: np.ndarray | slice = slice(None)) -> list[tuple[Hashable, Hashable]]:
        """Return the arcs, or those in `mask`, as pairs of labels."""
        ends = zip(self.source[mask].tolist(), self.target[mask].tolist(), strict=True)
        return [(self.labels[u], self.labels[v]) for u, v in ends]

    def __repr__(self) -> str:
        return f"Graph(vertices={self.vertices}, arcs={self.arcs}, weighted={self.weighted})"


def _read_only(array: np.ndarray) -> np.ndarray:
    """Kernels trust these arrays."""
    view = array.view()
    view.flags.writeable = False
    return view


def labelled_by(graph: arcs.Graph, labels: Sequence[Hashable], weighted: bool) -> Graph:
    """Wrap arcs whose labels are Python objects. In files, the vertices' numbers stand for them."""
    texts = format_numbers(np.arange(graph.vertices))
    return Graph(LabelledGraph(graph, texts, "the caller" if weighted else None), labels)


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str = "auto",
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = None,
    unweighted: bool = False,
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    comments: bool = True,
    max_memory: float | None = None,
) -> Graph:
    """Read a file, or stdin for "-". Options are as for the commands; columns count from 1."""
    checks.one_of("format", format, FORMATS)
    checks.one_of("decimal", decimal or "point", ("point", "comma"))
    tail, head, load = (None if given is None else str(given) for given in (source, target, weight))
    memory = max_memory or available_memory()
    options = ReadOptions(
        format, tail, head, load, unweighted, header, delimiter, encoding, decimal, comments, memory
    )
    return Graph(reader.read_graph(os.fspath(path), options))


def generate(
    ensemble: str,
    vertices: int,
    alpha: float,
    seed: int | None = None,
    *,
    max_memory: float | None = None,
) -> Graph:
    """Draw an "er", "rr" or "brr" graph. Without a seed, a fresh one is kept in `seed`."""
    checks.whole("vertices", vertices, 0)
    checks.whole("seed", seed, 0)
    seed = secrets.randbits(48) if seed is None else seed
    rng, memory = np.random.default_rng(seed), max_memory or available_memory()
    graph = labelled_by(
        random_graph(ensemble, int(vertices), alpha, rng, memory), range(vertices), False
    )
    graph.seed = seed
    return graph

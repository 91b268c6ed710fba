"""The public graph."""

import itertools
import os
import sys
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from dsegcli.api.options import Path
from dsegcli.errors import InputError, InputWarning
from dsegcli.formats import spilling, writer
from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.streams.sink import open_sink
from dsegcli.formats.text.fetching import loaded as loaded_labels
from dsegcli.formats.text.numbers import format_numbers
from dsegcli.formats.text.strings import StringArray, from_texts, sorted_naturally, string_array
from dsegcli.graph import arcs

Held = Sequence[Hashable] | StringArray | np.ndarray
"""Labels as they were given. They become Python objects only when they are asked for."""


class Graph:
    """A directed multigraph. Arc i runs from labels[source[i]] to labels[target[i]].

    Attributes:
        vertices, arcs: How many there are.
        source, target, weight: Read-only arrays, with an entry for each arc. Those of a store
            are mapped.
        weighted, weights_from: Whether weights were given and, in words, where.
        format, source_column, target_column, weight_column: What was read. A column is given by
            its name, or else by its number from 1; None does not apply.
        draws, rows_left_out: How many rows were drawn matches; and how many failed `where`, or
            were matches without a result.
        notices: Which reading of a file was taken, where there were two.
        warnings: Signs that a file may have been misread.
        seed, recipe: Of a generated graph: its seed, and all its parameters in words. A file
            from `generate` keeps its recipe.
    """

    def __init__(self, labelled: LabelledGraph, labels: Held | None = None) -> None:
        self._labelled, self._labels = labelled, labels
        self.vertices: int = labelled.graph.vertices
        self.arcs: int = labelled.graph.arcs
        self.source, self.target, self.weight = map(_read_only, labelled.graph[1:])
        self.weighted: bool = labelled.weighted
        self.weights_from: str | None = labelled.weights_from
        self.format: str | None = labelled.format
        self.source_column, self.target_column, self.weight_column = labelled.columns
        self.draws: int = labelled.draws.arcs if labelled.draws else 0
        self.rows_left_out: int = labelled.rows_left_out
        self.notices: list[str] = labelled.notices
        self.warnings: list[str] = labelled.warnings
        self.seed: int | None = None
        self.recipe: str = labelled.recipe

    @property
    def total_weight(self) -> float:
        """Without the infinite weights, of arcs that must be kept."""
        return arcs.finite_total(self.weight)

    @cached_property
    def labels(self) -> Sequence[Hashable]:
        """Text for a graph that was read, and 0..N-1 for a generated one."""
        held = self._labelled.labels if self._labels is None else self._labels
        if isinstance(held, StringArray):
            return loaded_labels(held).texts()
        return held.tolist() if isinstance(held, np.ndarray) else held

    @property
    def first_arc(self) -> tuple[Hashable, Hashable, float] | None:
        """Its source, target and weight, which show at a glance which way a file was read."""
        if not self.arcs:
            return None
        name = self._labelled.labels.text if self._labels is None else self.labels.__getitem__
        return name(self.source[0]), name(self.target[0]), float(self.weight[0])

    def pairs(self, mask: np.ndarray | slice = slice(None)) -> list[tuple[Hashable, Hashable]]:
        """Return the arcs, or those in `mask`, as pairs of labels."""
        ends = zip(self.source[mask].tolist(), self.target[mask].tolist(), strict=True)
        return [(self.labels[u], self.labels[v]) for u, v in ends]

    @cached_property
    def _spelled(self) -> StringArray:
        """The labels as files have them."""
        if self._labels is None or isinstance(self._labels, range):
            return self._labelled.labels
        if isinstance(self._labels, StringArray):
            return self._labels
        spelled = [str(label).encode(errors="replace") for label in self.labels]
        for text, count in Counter([b"", *spelled]).most_common(1):
            if count > 1:
                problem = f"two labels are both {text.decode()!r}" if text else "a label is empty"
                raise InputError(f"{problem} as text, which a file cannot hold; rename one")
        return string_array(spelled)

    def _with_arcs(
        self, others: "arcs.Graph", which: np.ndarray | slice = slice(None), weighted: bool = True
    ) -> "Graph":
        """Return the same vertices with other arcs, which stand for `which` of these."""
        weights_from = self.weights_from if weighted else None
        labelled = replace(self._labelled.with_arcs(others, which), weights_from=weights_from)
        if not weighted and (rows := labelled.rows) and rows.weight is not None:
            cells = {**rows.others, rows.weight: format_numbers(self.weight[which].copy())}
            labelled.rows = rows._replace(weight=None, others=cells)
        return Graph(labelled, self._labels)

    def _only(self, mask: np.ndarray, wanted: bool = True) -> "Graph":
        """Return the same vertices, with the arcs at which a mask is `wanted`."""
        return Graph(self._labelled.only(mask, wanted), self._labels)

    @property
    def _is_stored(self) -> bool:
        return spilling.is_stored(self._labelled)

    def _loaded(self, purpose: str) -> "Graph":
        """Return it in memory, or raise MemoryError that says what needs it so."""
        if not self._is_stored:
            return self
        graph = Graph(spilling.loaded(self._labelled, purpose), self._labels)
        graph.seed, graph.recipe = self.seed, self.recipe
        return graph

    def _name(self, v: int) -> str:
        return self._labelled.labels.text(v) if self._labels is None else str(self.labels[v])

    def _among(self, staying: np.ndarray) -> "Graph":
        """Return the vertices of a mask, with the arcs between them."""
        which, held = np.flatnonzero(staying), self._labels
        labelled = self._only(staying[self.source] & staying[self.target])._labelled
        labelled.graph = arcs.renumber(labelled.graph, staying.cumsum() - 1)._replace(
            vertices=which.size
        )
        labelled.draws = None
        if held is None:
            labelled.labels = labelled.labels.take(which)
        else:
            labelled.labels = format_numbers(np.arange(which.size))
            if isinstance(held, StringArray | np.ndarray):
                held = held.take(which)
            else:
                held = [held[v] for v in which.tolist()]
        return Graph(labelled, held)

    def __repr__(self) -> str:
        return f"Graph(vertices={self.vertices}, arcs={self.arcs}, weighted={self.weighted})"


def by_label(graph: Graph) -> np.ndarray:
    """Return the vertices in the order of their labels, unless those may differ from run to run."""
    held = graph._labels
    if isinstance(held, np.ndarray):
        return np.argsort(held, kind="stable").astype(np.int32)
    if isinstance(held, list):
        texts = list(map(str, held))
        addresses = any(" at 0x" in text for text in texts)
        return (
            np.arange(len(held), dtype=np.int32)
            if addresses
            else sorted_naturally(from_texts(texts))
        )
    return sorted_naturally(graph._spelled)


def warn(messages: Iterable[str], notify: Callable[[str], None] | None = None) -> None:
    """Pass warnings on to the code that called dsegcli."""
    stack = traceback.walk_stack(sys._getframe())
    names = (frame.f_globals.get("__name__", "") for frame, _ in stack)
    inside = sum(1 for _ in itertools.takewhile(lambda name: name[:8] == "dsegcli.", names))
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=inside + 1)
        if notify:
            notify(f"warning: {message}")


def _read_only(array: np.ndarray) -> np.ndarray:
    """Kernels trust these arrays."""
    view = array.view()
    view.flags.writeable = False
    return view


def write_arcs(graph: Graph, path: Path, isolated: bool) -> None:
    labels, arcs, rows = graph._spelled, graph._labelled.graph, graph._labelled.rows
    with open_sink(os.fspath(path)) as stream:
        if rows is not None and (rows.names or rows.others):
            writer.write_table(stream, arcs, labels, rows, isolated=isolated)
        else:
            comment = graph.recipe
            writer.write_graph(
                stream, arcs, labels, graph.weighted, isolated=isolated, comment=comment
            )


def labelled_by(graph: arcs.Graph, labels: Held, weighted: bool) -> Graph:
    """Wrap arcs whose labels are Python objects. Checkpoints hold the vertices' numbers."""
    numbers = format_numbers(np.arange(graph.vertices))
    return Graph(LabelledGraph(graph, numbers, "the caller" if weighted else None), labels)

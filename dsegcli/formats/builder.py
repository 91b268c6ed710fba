"""Collecting arcs, block by block, into a graph."""

import math

import numpy as np

from dsegcli.formats.labelled import Columns, LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.spilling import can_spill, is_only_to_be_stored, label_room, must_spill
from dsegcli.formats.streams.messages import Messages
from dsegcli.formats.text.distinct import merged_by
from dsegcli.formats.text.labels import LabelNumbers
from dsegcli.formats.text.overflow import BoundedNumbers
from dsegcli.formats.text.strings import StringArray
from dsegcli.graph.arcs import (
    MAX_ARCS,
    MAX_TOTAL_WEIGHT,
    MAX_VERTICES,
    Graph,
    finite_total,
    make_graph,
)
from dsegcli.graph.streamed.blocks import unit_weights
from dsegcli.runtime import costs
from dsegcli.runtime.machine import available_memory
from dsegcli.runtime.mapped import Spool, blocks, in_memory, scratch_folder, spooled
from dsegcli.runtime.memory import require

MAX_MULTIPLIED = 20_000_000
"""Arcs that a file implies without listing them: between subgraphs, or within ballots."""

_ALWAYS_HELD = 10_000  # arcs


class Builder:
    """With `bounded`, the reader takes its numbers from `numbers`, and any size can be read."""

    def __init__(self, source: Messages, options: ReadOptions, bounded: bool = False) -> None:
        self.arcs, self._machine = 0, available_memory()
        self.with_one_end = self.without_ends = self.left_out = 0  # rows of a table
        self.draws: list[Graph] = []
        self._source, self._options, self._memory = source, options, options.max_memory
        self._bounded, self.spilled = bounded and can_spill(options), False
        self.numbers = BoundedNumbers(label_room(options) if self._bounded else math.inf)
        self._spools = [Spool(kind, math.inf) for kind in (np.int32, np.int32, np.float64)]
        self.arcs_at_first_two = 0  # of the vertices to have been named; it counts up to 2

    def check_size(self, line: int | None, vertices: int, arcs: int) -> None:
        """Refuse a size that a file declares, before anything is allocated for it."""
        size = f"{vertices:,} vertices and {arcs:,} arcs"
        if vertices > MAX_VERTICES or arcs > MAX_ARCS:
            raise self._source.error(line, f"{size} are beyond the limit of {MAX_ARCS:,} each")
        needed, memory = costs.reading_bytes(vertices, arcs), self._machine
        if needed > memory:
            problem = f"{size} need at least {needed / 1e9:.0f} GB of memory"
            raise self._source.error(line, f"{problem}, and there are {memory / 1e9:.0f} GB")
        require(needed, self._memory, f"a graph of {size}")

    def add(self, tails: np.ndarray, heads: np.ndarray, weights: np.ndarray | None = None) -> None:
        self.arcs += tails.size
        if self._bounded and not self.spilled:
            self._spill_if_need_be()
        if not self._bounded:
            if self.arcs > MAX_ARCS:
                self.check_size(None, 0, self.arcs)
            needed = costs.reading_bytes(0, self.arcs)
            require(needed, self._memory, f"a graph of over {self.arcs:,} arcs")
        for spool, block in zip(self._spools, (tails, heads, weights), strict=True):
            if block is not None:
                spool.append(block)
        if self.arcs_at_first_two < 2:
            self.arcs_at_first_two += int(np.count_nonzero(np.minimum(tails, heads) < 2))

    def _spill_if_need_be(self) -> None:
        numbers = self.numbers
        if self.arcs > _ALWAYS_HELD and (
            numbers.overflowed
            or must_spill(numbers.size, self.arcs, numbers.footprint, self._options)
        ):
            self.spilled = True
            for spool in self._spools:
                spool.spill()

    def check_count(self, line: int, declared: int) -> None:
        if self.arcs != declared:
            advice = "it may be cut short" if self.arcs < declared else "correct the count"
            problem = f"the file declares {declared} arcs but holds {self.arcs}"
            raise self._source.error(line, f"{problem}; {advice}")

    def finish(
        self, labels: StringArray, weights_from: str | None, columns: Columns | None = None
    ) -> LabelledGraph:
        if count := self.with_one_end:
            taken = f"{count:,} row{'s have' if count > 1 else ' has'} one end"
            say = self._source.notice if self.arcs else self._source.warn
            say(None, f"{taken}, which is taken as a vertex without that arc")
        if count := self.without_ends:
            self._source.notice(None, f"{count:,} row{'s' * (count > 1)} with neither end skipped")
        graph = self._graph(labels.size, weights_from is not None)
        if not finite_total(graph.weight) < MAX_TOTAL_WEIGHT:
            raise self._source.error(None, "the weights are too large to add up; scale them down")
        said = self._source.notices, self._source.warnings
        labelled = LabelledGraph(graph, labels, weights_from, *said, columns or Columns())
        labelled.rows_left_out = self.left_out
        if self.draws:
            arrays = zip(*(each[1:] for each in self.draws), strict=True)
            tails, heads, weights = map(np.concatenate, arrays)
            tails, heads = map(self.numbers.final, (tails, heads))
            labelled.draws = make_graph(labels.size, tails, heads, weights)
        if self._options.fold_case:
            number, first = merged_by(labels, str.casefold)
            return labelled.merged(number, labels.take(first))
        return labelled

    def _graph(self, vertices: int, weighted: bool) -> Graph:
        tails, heads, weights = (spool.array() for spool in self._spools)
        if self.numbers.overflowed:
            tails, heads = (
                spooled(map(self.numbers.final, blocks(ends)), np.int32) for ends in (tails, heads)
            )
        if not self.spilled:
            return make_graph(
                vertices, in_memory(tails), in_memory(heads), weights if weighted else None
            )
        if not (self._options.partial or is_only_to_be_stored()):
            where = f"so it is kept as a temporary store in {scratch_folder()}"
            advice = "`dsegcli convert` makes one that lasts"
            self._source.notice(None, f"too large to hold in memory, {where}; {advice}")
        return Graph(vertices, tails, heads, weights if weighted else unit_weights(tails.size))


def number_filled(ends: StringArray, numbers: LabelNumbers | BoundedNumbers) -> np.ndarray:
    """Return the labels' numbers, with -1 for an empty one."""
    filled = ends.filled()
    if filled.all():
        return numbers.number(ends)
    vertices = np.full(filled.size, -1, np.int32)
    vertices[filled] = numbers.number(ends.take(filled))
    return vertices


def linked_rows(
    vertices: np.ndarray, builder: Builder
) -> tuple[np.ndarray, np.ndarray, np.ndarray | slice]:
    """Split each row's source and target, given in turn, and return the rows that have both."""
    if vertices.min(initial=0) >= 0:
        return vertices[::2], vertices[1::2], slice(None)
    present = (vertices.reshape(-1, 2) >= 0).sum(axis=1)
    builder.with_one_end += int(np.count_nonzero(present == 1))
    builder.without_ends += int(np.count_nonzero(present == 0))
    return vertices[::2][present == 2], vertices[1::2][present == 2], present == 2

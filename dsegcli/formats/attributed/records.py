"""Collecting the vertices and arcs of the formats that give them ids and attributes."""

import numpy as np

from dsegcli.formats.builder import Builder
from dsegcli.formats.labelled import Columns, LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.streams.source import Source
from dsegcli.formats.tables.weights import WeightReader, is_number
from dsegcli.formats.text.labels import LabelNumbers
from dsegcli.formats.text.strings import StringArray, from_texts
from dsegcli.runtime import costs

MAX_DEPTH = 100
"""Of subgraphs, lists and elements within each other."""

MAX_MULTIPLIED = 20_000_000
"""Arcs that a file implies without listing them: between subgraphs, or within ballots."""


def whole_text(source: Source, options: ReadOptions) -> str:
    return source.text(options.max_memory / costs.PARSING_BYTES).decode()


def too_deep(what: str) -> str:
    return f"{what} are nested more than {MAX_DEPTH} deep, which is beyond the limit; flatten them"


class Records:
    """The lists and dictionaries are public, for readers to fill without a call for each arc."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        if options.source or options.target:
            raise source.error(None, "this format fixes each arc's source and target")
        self._source, self._options = source, options
        self.builder = Builder(source, options)
        self.key = None if options.unweighted else (options.weight or "weight").lower()
        self.ids: dict[str, int] = {}
        self.labels: dict[int, str] = {}  # by vertex
        self.names: dict[int, str] = {}  # likewise; they serve if the labels do not
        self.tails: list[int] = []
        self.heads: list[int] = []
        self.weights: dict[int, str] = {}  # by arc
        self.unused: set[str] = set()  # attributes of arcs that hold numbers

    def vertex(self, identifier: str) -> int:
        return self.ids.setdefault(identifier, len(self.ids))

    def add_arc(self, tail: int, head: int) -> int:
        self.tails.append(tail)
        self.heads.append(head)
        return len(self.tails) - 1

    def add_arcs_by_id(self, blocks: list[StringArray]) -> None:
        """Add many at once, from each one's source and target in turn."""
        numbers = LabelNumbers()
        numbers.number(from_texts(list(self.ids)))
        for ends in map(numbers.number, blocks):
            self.tails += ends[::2].tolist()
            self.heads += ends[1::2].tolist()
        for identifier in numbers.labels().take(slice(len(self.ids), None)).texts():
            self.vertex(identifier)

    def set_vertex_attribute(self, vertex: int, name: str, value: str) -> None:
        if (name := name.lower()) in ("label", "name"):
            (self.labels if name == "label" else self.names)[vertex] = value

    def set_arc_attribute(self, arc: int, name: str, value: str) -> None:
        if name.lower() == self.key:
            self.weights[arc] = value
        elif name not in self.unused and is_number(value):
            self.unused.add(name)

    def check_room(self) -> None:
        self.builder.check_size(None, len(self.ids), len(self.tails))

    def finish(self, one_by_definition: bool = False) -> LabelledGraph:
        """`one_by_definition` says that the format itself gives an arc without a weight 1."""
        self.check_room()
        weights = self._weights(one_by_definition)
        self.builder.add(np.array(self.tails, np.int32), np.array(self.heads, np.int32), weights)
        if weights is None and self.key and self.unused:
            listed = ", ".join(map(repr, sorted(self.unused)[:20]))
            self._source.notice(None, f"attributes left unused: {listed}; --weight takes one")
        key = None if weights is None else self._options.weight or "weight"
        labels = from_texts(self._chosen_labels())
        return self.builder.finish(labels, key and f"the attribute {key!r}", Columns(weight=key))

    def _weights(self, one_by_definition: bool) -> np.ndarray | None:
        given = self.weights
        if not all(given.values()):
            given = {arc: text for arc, text in given.items() if text}
        if not given:
            if self._options.weight and self.tails:
                others = ", ".join(map(repr, sorted(self.unused)[:20])) or "none"
                problem = f"--weight {self._options.weight}: no arc has that attribute"
                raise self._source.error(None, f"{problem}; those with numbers are: {others}")
            return None
        weights, reader = (
            np.ones(len(self.tails)),
            WeightReader(self._source, self._options.decimal),
        )
        weights[list(given)] = reader.read(
            from_texts(list(given.values())), np.zeros(len(given), int)
        )
        if missing := weights.size - len(given):
            usual = one_by_definition and not self._options.weight
            (self._source.notice if usual else self._source.warn)(
                None,
                f"{missing:,} arcs have no {self.key!r}, and weigh 1; --unweighted ignores all",
            )
        return weights

    def _chosen_labels(self) -> list[str]:
        ids = list(self.ids)
        for given in () if self._options.ids else (self.labels, self.names):
            texts = [given.get(v, "").strip() for v in range(len(ids))] if given else []
            if texts and all(texts) and len(set(texts)) == len(ids):
                return texts
        if "" in self.ids:
            raise self._source.error(None, "a vertex has an empty id; give it one")
        if (self.labels or self.names) and not self._options.ids:
            self._source.notice(
                None, "some labels are missing or alike, so vertices go by their ids"
            )
        return ids

"""Reading a table with one arc in each row."""

import numpy as np

from dsegcli.formats.builder import Builder
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.streams.source import Source
from dsegcli.formats.tables.diagnostics import MOST_COMMENTS, diagnose_comments, diagnose_first_arc
from dsegcli.formats.tables.header import Header
from dsegcli.formats.tables.layout import READ_ANYWAY, Layout, find_layout
from dsegcli.formats.tables.sample import Sample
from dsegcli.formats.tables.weights import WeightReader
from dsegcli.formats.text.attributes import attribute_values
from dsegcli.formats.text.delimiters import DELIMITERS
from dsegcli.formats.text.labels import LabelNumbers
from dsegcli.formats.text.strings import equal_to
from dsegcli.formats.text.tokenizer import COMMENT, DATA, VERTEX, Rows
from dsegcli.formats.unsupported import undirected


class EdgeList:
    """Reads on construction. `builder` and `numbers` then hold the arcs and their labels."""

    def __init__(
        self, source: Source, sample: Sample, header: Header, options: ReadOptions
    ) -> None:
        self.builder, self.numbers = Builder(source, options), LabelNumbers()
        self._source, self._sample, self._header, self._options = source, sample, header, options
        self._layout: Layout = find_layout(source, sample, header, options)
        semicolons = sample.dialect.delimiter == DELIMITERS["semicolon"]
        self._weights = WeightReader(source, options.decimal, semicolons)
        self._comments: list[tuple[int, str]] = []
        self._without_attribute = self._repeated_headers = 0
        skipped = sample.lines[header.body - 1] if header.body else sample.skipped_lines
        for rows in source.rows(sample.dialect):
            self._read_block(rows, skipped)
        self.weights_from = self._settle_weights()
        if self._repeated_headers:
            source.notice(None, f"the header comes {self._repeated_headers} more times; skipped")

    def diagnose(self, first_arc: bool) -> None:
        """Say where another reading was plausible. This spoils `numbers`."""
        if first_arc and self._options.header is None and not self._header.line:
            diagnose_first_arc(self._source, self._sample, self._header, self.builder, self.numbers)
        comments = [note for note in self._comments if note[0] != self._header.line]
        diagnose_comments(self._source, self._sample, comments, self.numbers)

    def _read_block(self, rows: Rows, skipped: int) -> None:
        layout, arcs = self._layout, rows.of_kind(DATA)
        if arcs.size < rows.size:
            self.numbers.number(rows.of_kind(VERTEX).column(0))
            notes = rows.of_kind(COMMENT).take(slice(MOST_COMMENTS - len(self._comments)))
            self._comments += [(notes.line[r], notes.strings(r)[0]) for r in range(notes.size)]
        if arcs.size and arcs.line[0] <= skipped:
            arcs = arcs.take(arcs.line > skipped)
        self._check_widths(arcs)
        if self._header.body and self._header.names:
            arcs = self._without_headers(arcs)
        fields = np.empty(2 * arcs.size, np.int64)
        fields[::2], fields[1::2] = arcs.first + layout.source, arcs.first + layout.target
        ends = arcs.fields.take(fields)
        for i in np.flatnonzero(ends.begin == ends.end)[:1]:
            problem = f"the {('source', 'target')[i % 2]} is empty"
            raise self._source.error(arcs.line[i // 2], f"{problem}; fill it in, or drop the row")
        if layout.undirected_flag:
            self._refuse_undirected(arcs, *layout.undirected_flag)
        vertices = self.numbers.number(ends)
        self.builder.add(vertices[::2], vertices[1::2], self._read_weights(arcs))

    def _check_widths(self, arcs: Rows) -> None:
        layout = self._layout
        for r in np.flatnonzero((arcs.width < layout.fewest) | (arcs.width > layout.most))[:1]:
            width = int(arcs.width[r])
            if self._sample.dialect.vertex_lines and arcs.line[r] == self._source.unterminated_line:
                return self.refuse_cut_line()
            if width > layout.most:
                problem = f"{width} fields where {layout.most} are expected"
                advice = "quote labels that hold the delimiter, or see --delimiter and --format"
            elif width > max(layout.source, layout.target) and width <= (layout.weight or 0):
                problem, advice = "the weight is missing", "add it, or pass --unweighted"
            else:
                problem = f"{width} field{'s' * (width > 1)} where {layout.fewest} are expected"
                advice = "complete the line, or see --delimiter and --format"
            raise self._source.error(arcs.line[r], f"{problem}; {advice}")

    def refuse_cut_line(self) -> None:
        """Our own files end with a line end, so one that does not was cut off."""
        if line := self._source.unterminated_line:
            problem = "this output of dsegcli is cut off in mid-line"
            raise self._source.error(line, f"{problem}; write it again, or add the last line end")

    def _without_headers(self, arcs: Rows) -> Rows:
        """Files that were joined with `cat` repeat their header."""
        names, layout = self._header.names, self._layout
        if max(layout.source, layout.target) >= len(names):
            return arcs
        found = equal_to(arcs.column(layout.source), names[layout.source].encode())
        found = found[
            equal_to(arcs.take(found).column(layout.target), names[layout.target].encode())
        ]
        if found.size == 0 or names[layout.source].isdecimal():
            return arcs
        self._repeated_headers += found.size
        return arcs.take(np.delete(np.arange(arcs.size), found))

    def _refuse_undirected(self, arcs: Rows, column: int, value: bytes) -> None:
        arcs = arcs.take(arcs.width > column)
        for r in equal_to(arcs.column(column), value, any_case=True)[:1]:
            evidence = f"{self._header.names[column]} is {arcs.strings(r)[column]}"
            raise self._source.error(arcs.line[r], undirected(evidence, READ_ANYWAY))

    def _read_weights(self, arcs: Rows) -> np.ndarray | None:
        layout = self._layout
        if layout.weight is None:
            return None
        if layout.attribute is None:
            return self._weights.read(arcs.column(layout.weight), arcs.line)
        dictionaries = arcs.column(layout.weight)
        first, last = dictionaries.data[dictionaries.begin], dictionaries.data[dictionaries.end - 1]
        for r in np.flatnonzero((first != ord("{")) | (last != ord("}")))[:1]:
            raise self._source.error(arcs.line[r], "the third field is no whole {...}; correct it")
        values = attribute_values(dictionaries, layout.attribute)
        present, weights = values.end > values.begin, np.ones(arcs.size)
        weights[present] = self._weights.read(values.take(present), arcs.line[present])
        self._without_attribute += arcs.size - int(np.count_nonzero(present))
        return weights

    def _settle_weights(self) -> str | None:
        missing, key = self._without_attribute, self._layout.attribute
        if key and missing == self.builder.arcs:
            if self._options.weight:
                raise self._source.error(None, f"--weight {key}: no arc has that attribute")
            return None
        if missing:
            taken = f"{missing:,} arcs have no {key!r}, and weigh 1, as in NetworkX"
            self._source.warn(None, f"{taken}; --unweighted ignores all weights")
        return self._layout.weights_from

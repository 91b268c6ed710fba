"""Reading a text table with one arc in each row."""

import re
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from dsegcli.errors import InputError
from dsegcli.formats.builder import Builder, linked_rows, number_filled
from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.rows import ArcRows, stacked
from dsegcli.formats.streams.source import Source
from dsegcli.formats.tables.arcs.diagnostics import (
    MOST_COMMENTS,
    diagnose_comments,
    diagnose_first_arc,
)
from dsegcli.formats.tables.arcs.selection import Selection
from dsegcli.formats.tables.evidence.table import Table
from dsegcli.formats.tables.header import Header
from dsegcli.formats.tables.roles import declarations
from dsegcli.formats.tables.roles.layout import Layout, find_layout
from dsegcli.formats.tables.roles.matches import Match
from dsegcli.formats.tables.rows.drawn import FOOTER
from dsegcli.formats.tables.rows.sample import Sample, profiles
from dsegcli.formats.text.attributes import attribute_values
from dsegcli.formats.text.delimiters import BLANKS, DELIMITERS
from dsegcli.formats.text.strings import StringArray, concatenated, equal_to
from dsegcli.formats.text.tokenizer import COMMENT, DATA, EMPTY, VERTEX, Rows
from dsegcli.formats.unsupported import READ_ANYWAY, undirected
from dsegcli.formats.weights import WeightReader


class Text(NamedTuple):
    """A text table whose header has been found."""

    source: Source
    sample: Sample
    header: Header
    table: Table
    skipped: int  # lines, before the data
    dictionaries: bool  # whether the third field is NetworkX's attributes, which the table lacks


def text_table(source: Source, sample: Sample, header: Header, options: ReadOptions) -> Text:
    skipped = sample.lines[header.body - 1] if header.body else sample.skipped_lines
    width, blanks = len(header.names) or max(sample.width, 2), sample.dialect.delimiter == BLANKS
    if not header.names and not blanks:  # the last cells of many rows may be empty
        width = max(width, sample.commonest_cells)
    third = sample.column(2, header.body) or [""]
    dictionaries = sample.dialect.attributes and all(cell.startswith("{") for cell in third)
    width = 2 if dictionaries else width
    looks = profiles(source, sample.dialect, skipped, width, options)
    table = Table(
        source, header.names[:width], width, looks, line=header.line, split_at_blanks=blanks
    )
    return Text(source, sample, header, table, skipped, dictionaries)


class EdgeList:
    """Reads on construction. With `fixed`, the format itself says that the ends come first."""

    def __init__(
        self,
        text: Text,
        options: ReadOptions,
        fixed: bool,
        match: Match | None = None,
        bounded: bool = True,
    ) -> None:
        source, sample, header, table, self._skipped, self._dictionaries = text
        self.builder = Builder(source, options, bounded)
        self.numbers = self.builder.numbers
        self._source, self._sample, self._header, self._options = source, sample, header, options
        self._attribute: str | None = None
        self.layout = layout = self._find_layout(table, match, fixed)
        conditions = [  # an attribute counts from the end
            ~place
            if self._dictionaries and not each.column.isdecimal()
            else table.find("where", each.column)
            for place, each in enumerate(options.where)
        ]
        self._selection = Selection(table, layout.match, conditions, options)
        self._flag = options.format != "edges" and declarations.undirected_flag(header.names)
        semicolons = sample.dialect.delimiter == DELIMITERS["semicolon"]
        self._weights = WeightReader(source, options.decimal, options.absolute, semicolons)
        self._cells: list[tuple[int, dict[int, StringArray]]] = []
        self._comments: list[tuple[int, str]] = []
        self._without_attribute = self._repeated_headers = 0
        for rows in source.rows(sample.dialect):
            self._read_block(rows)
        self._selection.conclude(self.builder)
        self.columns, self.weights_from = layout.columns, layout.weights_from(options)
        if self._attribute:
            self._settle_attribute(self._attribute)
        if self._repeated_headers:
            source.notice(None, f"the header comes {self._repeated_headers} more times; skipped")

    def diagnose(self, first_arc: bool) -> None:
        """Say where another reading was plausible."""
        if first_arc and self._options.header is None and not self._header.line:
            diagnose_first_arc(self._source, self._sample, self._header, self.builder)
        comments = [note for note in self._comments if note[0] != self._header.line]
        diagnose_comments(self._source, self._sample, comments, self.numbers)

    def finish(self) -> LabelledGraph:
        labels = self.numbers.labels(in_file=self.builder.spilled)
        labelled, layout = self.builder.finish(labels, self.weights_from, self.columns), self.layout
        if self._options.all_columns is not False:
            names, cells = self._header.names, stacked(self._cells)
            labelled.rows = ArcRows(names, layout.ends[:2], layout.weight, cells, layout.turns_rows)
        labelled.format = "matches" if layout.turns_rows else None
        return labelled

    def refuse_cut_line(self) -> None:
        """Our own files end with a line end, so one that does not was cut off."""
        if line := self._source.unterminated_line:
            problem = "this output of dsegcli is cut off in mid-line"
            raise self._source.error(line, f"{problem}; write it again, or add the last line end")

    def _find_layout(self, table: Table, match: Match | None, fixed: bool) -> Layout:
        source, sample, options = self._source, self._sample, self._options
        declared = declarations.declared_weights(source, sample, options)
        if self._dictionaries:
            self._attribute = None if options.unweighted else options.weight or "weight"
            third = sample.column(2, self._header.body)
            self._exact = declarations.has_two_spellings(third, self._attribute)
            declarations.name_unused_attributes(source, third, self._attribute)
            options = replace(options, weight=None)
        relaxed = options.format == "edges" or declared is not None
        if not match and (fixed or declared is not None):
            options = _first_two(options)
        try:
            layout = find_layout(table, match, options, declared, fixed)
        except InputError:  # --format edges asks for a reading in any case
            if options.format != "edges" or options.source or options.target or match:
                raise
            layout = find_layout(table, match, _first_two(options), declared, fixed)
        # Where blanks separate, a missing or extra field may have shifted all the others.
        exact = not relaxed and (table.split_at_blanks or not table.names)
        last = max((c for c in range(table.width) if layout.profile.is_filled(c)), default=0)
        self._fewest = 1 + max(*layout.ends[:2], exact * (2 if self._dictionaries else last))
        self._most = np.inf if relaxed else table.width + self._dictionaries
        return layout

    def _read_block(self, rows: Rows) -> None:
        arcs = rows.of_kind(DATA)
        if arcs.size < rows.size:
            self.numbers.number(rows.of_kind(VERTEX).column(0))
            notes = rows.of_kind(COMMENT).take(slice(MOST_COMMENTS - len(self._comments)))
            self._comments += [(notes.line[r], notes.strings(r)[0]) for r in range(notes.size)]
            empty = (rows.kind == EMPTY) & (rows.cells > 1) & (rows.line > self._skipped)
            empty &= rows.line < arcs.line.max(initial=0)  # spreadsheets pad the end with them
            self.builder.without_ends += int(np.count_nonzero(empty))
        if arcs.size and arcs.line[0] <= self._skipped:
            arcs = arcs.take(arcs.line > self._skipped)
        arcs = self._whole_rows(arcs)
        if self._header.body and self._header.names:
            arcs = self._without_headers(arcs)
        results = None
        if not self._selection.is_idle:
            which, results = self._selection.choose(partial(self._cells_of, arcs), arcs.line)
            arcs = arcs.take(which)
        if self._flag:
            self._refuse_undirected(arcs, *self._flag)
        ends = arcs.columns(*self.layout.ends[:2])
        tails, heads, linked = linked_rows(number_filled(ends, self.numbers), self.builder)
        arcs, results = arcs.take(linked), results and results.take(linked)
        added = self._selection.add(self.builder, (tails, heads, self._read_weights(arcs)), results)
        if self._options.all_columns is not False:
            self._keep_cells(arcs.take(added))

    def _cells_of(self, arcs: Rows, column: int) -> StringArray:
        if column >= 0:
            return arcs.column(column)
        return attribute_values(arcs.column(2), self._options.where[~column].column)

    def _keep_cells(self, arcs: Rows) -> None:
        width = arcs.width.max(initial=len(self._header.names))
        kept = self.layout.columns_to_keep(width, self.layout.turns_rows)
        self._cells.append((arcs.size, {c: concatenated([arcs.column(c)]) for c in kept}))

    def _whole_rows(self, arcs: Rows) -> Rows:
        """Return the rows without a footer. Any other row that is out of shape is an error."""
        odd = np.flatnonzero((arcs.cells < self._fewest) | (arcs.width > self._most))
        for r in odd.tolist():
            cells, line = arcs.strings(r), int(arcs.line[r])
            if self._sample.dialect.vertex_lines and line == self._source.unterminated_line:
                self.refuse_cut_line()
            if not FOOTER.fullmatch(" ".join(cells)):
                raise self._source.error(line, self._shape_problem(cells))
        return arcs.take(np.delete(np.arange(arcs.size), odd)) if odd.size else arcs

    def _shape_problem(self, cells: list[str]) -> str:
        shown, count = repr(" ".join(cells)[:60]), f"{len(cells)} field{'s' * (len(cells) > 1)}"
        lists = "if each line is a vertex and all its targets, pass --format adjlist"
        lists += ", and if it ranks candidates, --format ballots"
        if len(cells) > self._most:
            cause = f"{count} where other rows have {self._most}, so a label in {shown} may hold"
            return f"{cause} the delimiter; quote it, or put tabs between the fields; {lists}"
        if len(cells) == self.layout.weight and len(cells) > max(self.layout.ends[:2]):
            return "the weight is missing; add it, or pass --unweighted"
        if len(cells) == 1 and cells[0].isdecimal() and [cells] == self._sample.rows[:1]:
            return f"{shown} may count the vertices; remove it, or write `N M` for --format counted"
        if len(cells) == 1 and re.search(r"\S\W+\S", cells[0]):
            cause = f"{shown} does not have the delimiter of an edge list"
            return f"{cause}; write `source target` on each line, or name it with --delimiter"
        cause = f"{shown} has {count} where an arc has {self._fewest}, so it may be cut short"
        return f"{cause}; complete it; {lists}"

    def _without_headers(self, arcs: Rows) -> Rows:
        """Files that were joined with `cat` repeat their header."""
        names, (tail, head) = self._header.names, self.layout.ends[:2]
        if max(tail, head) >= len(names):
            return arcs
        found = equal_to(arcs.column(tail), names[tail].encode())
        found = found[equal_to(arcs.take(found).column(head), names[head].encode())]
        if found.size == 0 or names[tail].isdecimal():
            return arcs
        self._repeated_headers += found.size
        return arcs.take(np.delete(np.arange(arcs.size), found))

    def _refuse_undirected(self, arcs: Rows, column: int, value: bytes) -> None:
        for r in equal_to(arcs.column(column), value, any_case=True)[:1]:
            evidence = f"{self._header.names[column]} is {arcs.strings(r)[column]}"
            raise self._source.error(arcs.line[r], undirected(evidence, READ_ANYWAY))

    def _read_weights(self, arcs: Rows) -> np.ndarray | None:
        if self._attribute is None:
            column = self.layout.weight
            return None if column is None else self._weights.read(arcs.column(column), arcs.line)
        dictionaries = arcs.column(2)
        first, last = dictionaries.data[dictionaries.begin], dictionaries.data[dictionaries.end - 1]
        for r in np.flatnonzero((first != ord("{")) | (last != ord("}")))[:1]:
            raise self._source.error(arcs.line[r], "the third field is no whole {...}; correct it")
        values = attribute_values(dictionaries, self._attribute, self._exact)
        present, weights = values.end > values.begin, np.ones(arcs.size)
        weights[present] = self._weights.read(values.take(present), arcs.line[present])
        self._without_attribute += arcs.size - int(np.count_nonzero(present))
        return weights

    def _settle_attribute(self, key: str) -> None:
        missing = self._without_attribute
        if missing == self.builder.arcs:
            if self._options.weight:
                raise self._source.error(None, f"--weight {key}: no arc has that attribute")
            return
        if missing:
            taken = f"{missing:,} arcs have no {key!r}, and weigh 1, as in NetworkX"
            self._source.warn(None, f"{taken}; --unweighted ignores all weights")
        self.weights_from = f"the attribute {key!r}"
        self.columns = self.columns._replace(weight=key)


def _first_two(options: ReadOptions) -> ReadOptions:
    """Take the first columns that the options leave free for the ends that they do not give."""
    taken = (options.source, options.target, options.weight)
    free = [number for number in "123" if number not in taken]
    source = options.source or free.pop(0)
    return replace(options, format="edges", source=source, target=options.target or free[0])

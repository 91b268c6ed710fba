"""Adjacency matrices: an arc from each row to each column whose entry is not zero or empty."""

import numpy as np

from dsegcli.formats.builder import Builder
from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.streams.source import Source
from dsegcli.formats.tables.drawn import undraw
from dsegcli.formats.tables.matrix_shape import ARC, NO_ARC, Shape, find_shape
from dsegcli.formats.tables.names import are_defaults
from dsegcli.formats.tables.weights import WeightReader
from dsegcli.formats.text.delimiters import DELIMITERS
from dsegcli.formats.text.labels import LabelNumbers
from dsegcli.formats.text.numbers import format_numbers, parse_numbers
from dsegcli.formats.text.strings import StringArray, equal_to, from_texts
from dsegcli.formats.text.tokenizer import DATA, EMPTY, Rows


def read(source: Source, options: ReadOptions) -> LabelledGraph:
    if options.names_columns:
        raise source.error(None, "a matrix has no columns to choose; --format edges has")
    options = undraw(source, options)
    shape = find_shape(source, options)
    if shape is None or shape.size == 0:
        return Builder(source, options).finish(LabelNumbers().labels(), None)
    matrix = _Matrix(source, shape, options)
    for block in source.rows(shape.dialect):
        # Without labels, a row of empty cells is a vertex with no targets.
        blank = (block.kind == EMPTY) & (block.cells > 1) & (not shape.row_labels)
        matrix.add(block.take(((block.kind == DATA) | blank) & (block.line > shape.after_line)))
    return matrix.finish()


class _Matrix:
    def __init__(self, source: Source, shape: Shape, options: ReadOptions) -> None:
        self._source, self._shape, self._unweighted = source, shape, options.unweighted
        self._builder, self._numbers = Builder(source, options), LabelNumbers()
        self._builder.check_size(shape.after_line, shape.size, 0)
        semicolons = shape.dialect.delimiter == DELIMITERS["semicolon"]
        self._weights = WeightReader(source, options.decimal, semicolons)
        self._rows = self._entries = 0
        self._weighted, self._row_labels = False, list[str]()
        if not all(shape.names):
            raise source.error(shape.after_line, "a column of the matrix has no label; add one")
        # Rows are matched with columns by label, or by place where labels repeat or are lacking.
        self._by_label = shape.row_labels and len(set(shape.names)) == shape.size
        leads = shape.body.column(0).texts()
        numbered = are_defaults(shape.names) or are_defaults(leads)  # as R's V1, V2 and 1, 2
        self._by_label &= not numbered or bool(set(leads).intersection(shape.names))
        self._numbers.number(from_texts(shape.names))

    def add(self, rows: Rows) -> None:
        shape = self._shape
        field, column = rows.field_numbers()
        row = np.repeat(np.arange(rows.size), rows.width)
        if shape.counted:
            tails, heads = np.divmod(self._entries + np.arange(field.size), shape.size)
        else:
            tails, heads = self._row_numbers(rows)[row], column - shape.row_labels
        self._entries += field.size
        for i in () if self._by_label else np.flatnonzero(tails >= shape.size)[:1]:
            raise self._source.error(rows.line[row[i]], self._not_square("has more rows than that"))
        kept = np.flatnonzero(heads >= 0)
        arcs, weights = self._values(rows.fields.take(field[kept]), rows.line[row[kept]])
        self._builder.add(tails[kept[arcs]], heads[kept[arcs]], weights)

    def _row_numbers(self, rows: Rows) -> np.ndarray:
        shape = self._shape
        needed = shape.size + shape.row_labels
        for r in np.flatnonzero((rows.cells < needed) | (rows.width > needed))[:1]:
            problem = f"has {rows.cells[r] - shape.row_labels} entries in this row"
            raise self._source.error(rows.line[r], self._not_square(problem))
        self._rows += rows.size
        if shape.row_labels:
            for r in np.flatnonzero(~rows.column(0).filled())[:1]:
                raise self._source.error(rows.line[r], "this row has no label; add one")
            self._row_labels += rows.column(0).texts()
        if self._by_label:
            return self._numbers.number(rows.column(0))
        return np.arange(self._rows - rows.size, self._rows)

    def _values(self, cells: StringArray, lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return which cells are arcs, and their weights."""
        values = np.where(cells.filled(), parse_numbers(cells), 0.0)
        worded = np.flatnonzero(np.isnan(values))
        words, numeric = cells.take(worded), values != 0
        for word in NO_ARC + ARC:
            found = worded[equal_to(words, word.encode(), any_case=True)]
            values[found], numeric[found] = word in ARC, False
        if self._unweighted:
            numeric &= np.isnan(values)
        values[numeric] = self._weights.read(cells.take(numeric), lines[numeric])
        arcs = np.flatnonzero(values)
        self._weighted |= not self._unweighted and bool((values[arcs] != 1).any())
        return arcs, values[arcs]

    def _not_square(self, problem: str) -> str:
        return f"the matrix has {self._shape.size} columns, but {problem}; it must be square"

    def _labels_by_place(self) -> StringArray:
        shape, given = self._shape, self._shape.names or self._row_labels
        if are_defaults(given) and self._row_labels:
            given = self._row_labels
        if len(set(given)) == shape.size:
            return from_texts(given)
        if given:
            self._source.notice(None, "labels repeat, so vertices go by their places, from 1")
        for row, column in zip(self._row_labels, shape.names, strict=False):
            if row != column:
                found = f"the row {row[:40]!r} is in the place of the column {column[:40]!r}"
                self._source.warn(None, f"{found}, and they are taken as one vertex")
                break
        return format_numbers(np.arange(1, shape.size + 1))

    def finish(self) -> LabelledGraph:
        shape, source = self._shape, self._source
        rows = self._entries // shape.size if shape.counted else self._rows
        if self._by_label:
            if len(set(self._row_labels)) < rows:
                raise source.error(None, "two rows have one label, and no two columns; rename one")
            if rows != shape.size or self._numbers.size != shape.size:
                sizes = f"{rows} rows and {shape.size} columns, with {self._numbers.size} labels"
                source.warn(None, f"the matrix has {sizes}; they are matched by label")
        elif rows < shape.size or (rows > shape.size and shape.row_labels):
            raise source.error(None, self._not_square(f"{rows} rows, so it may be cut short"))
        labels = self._numbers.labels() if self._by_label else self._labels_by_place()
        if labels.text(labels.size - 1).lower() in ("total", "sum", "all", "grand total"):
            source.warn(
                None, f"{labels.text(labels.size - 1)!r} is read as a vertex; remove totals"
            )
        return self._builder.finish(labels, "the matrix entries" if self._weighted else None)

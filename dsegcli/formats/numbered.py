"""Formats that declare their size and number the vertices 1..N: Matrix Market, DIMACS, METIS."""

import re
from collections.abc import Iterator

import numpy as np

from dsegcli.formats.builder import Builder
from dsegcli.formats.foreign import undirected
from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.numbers import format_numbers, parse_numbers
from dsegcli.formats.options import BLANKS, ReadOptions
from dsegcli.formats.source import Source
from dsegcli.formats.texts import Texts, equal_to
from dsegcli.formats.tokenizer import COMMENT, DATA, Dialect, Rows
from dsegcli.formats.weights import WeightReader

BANNER = re.compile(rb"\s*%+[ \t]*matrixmarket\b([^\r\n]*)", re.IGNORECASE)
PROBLEM_LINE = re.compile(
    rb"(?:\s+|c(?:[ \t][^\r\n]*)?(?=[\r\n]))*+p[ \t]+\S+[ \t]+\d+[ \t]+\d+\s*(?:\s[acen]\s|\Z)"
)


class _Numbered:
    """A file whose first row of data, `cells`, gives its size."""

    def __init__(self, source: Source, options: ReadOptions, expected: str) -> None:
        if options.source or options.target:
            raise source.error(None, "this format fixes the source and target columns")
        self.source, self.builder = source, Builder(source, options)
        self.weights = WeightReader(source, options.decimal)
        self.vertices = self.arcs = 0
        self._expected = expected
        self._blocks = source.rows(Dialect(options.delimiter_byte() or BLANKS))
        for block in self._blocks:
            rows = block.of_kind(DATA)
            for r in np.delete(np.arange(rows.size), equal_to(rows.column(0), b"c"))[:1]:
                self.line, self.cells = int(rows.line[r]), rows.strings(r)
                self._rest = block.take(block.line > self.line)
                return
        raise source.error(None, f"there is no line `{expected}`; the file may be cut short")

    def whole_numbers(self, cells: list[str], counts: tuple[int, ...]) -> list[int]:
        if len(cells) not in counts or not all(re.fullmatch("[0-9]{1,30}", cell) for cell in cells):
            raise self.source.error(self.line, f"expected `{self._expected}`; see --format")
        return [int(cell) for cell in cells]

    def declare(self, vertices: int, arcs: int) -> None:
        self.builder.check_size(self.line, vertices, arcs)
        self.vertices, self.arcs = vertices, arcs

    def blocks(self) -> Iterator[Rows]:
        yield self._rest
        yield from self._blocks

    def vertex_numbers(self, texts: Texts, lines: np.ndarray) -> np.ndarray:
        values = parse_numbers(texts)
        good = (values >= 1) & (values <= self.vertices) & (values == np.floor(values))
        for i in np.flatnonzero(~good)[:1].tolist():
            problem = f"{texts.text(i)[:40]!r} is not a vertex from 1 to {self.vertices}"
            raise self.source.error(lines[i], f"{problem}; correct it, or the line of sizes")
        return values - 1

    def add_rows(self, rows: Rows, first: int, weight: int | None) -> None:
        """Add an arc for each row, with its ends in the column `first` and the next."""
        needed = max(first + 1, weight or 0) + 1
        for r in np.flatnonzero(rows.width < needed)[:1]:
            problem = f"{rows.width[r]} fields where {needed} are expected"
            raise self.source.error(rows.line[r], f"{problem}; the file may be cut short")
        tails, heads = (self.vertex_numbers(rows.column(c), rows.line) for c in (first, first + 1))
        weights = None if weight is None else self.weights.read(rows.column(weight), rows.line)
        self.builder.add(tails, heads, weights)

    def finish(self, weights_from: str | None) -> LabelledGraph:
        self.builder.check_count(self.line, self.arcs)
        return self.builder.finish(format_numbers(np.arange(1, self.vertices + 1)), weights_from)


def _weight_column(source: Source, options: ReadOptions, usual: int | None) -> int | None:
    if options.weight is None:
        return None if options.unweighted else usual
    if not re.fullmatch("[3-9]", options.weight):
        raise source.error(None, f"--weight {options.weight}: give a column's number, from 3")
    return int(options.weight) - 1


def read_matrix_market(source: Source, options: ReadOptions) -> LabelledGraph:
    """The entry in row i and column j is an arc from i to j."""
    banner = BANNER.match(source.head)
    words = banner[1].decode().lower().split() if banner else []
    for symmetry in {"symmetric", "skew-symmetric", "hermitian"}.intersection(words):
        raise source.error(1, undirected(f"the matrix is declared {symmetry}"))
    if "array" in words:
        raise source.error(1, "a dense Matrix Market array; save it in the coordinate format")
    if "complex" in words and not (options.unweighted or options.weight):
        raise source.error(1, "complex entries cannot be weights; pass --unweighted")
    file = _Numbered(source, options, "ROWS COLUMNS ENTRIES")
    height, width, entries = file.whole_numbers(file.cells, (3,))
    if height != width:
        raise source.error(
            file.line, f"a {height} by {width} matrix is no graph; it must be square"
        )
    file.declare(height, entries)
    weight = _weight_column(source, options, 2 if words and "pattern" not in words else None)
    for block in file.blocks():
        rows = block.of_kind(DATA)
        if not words and not file.builder.arcs and rows.size and rows.width[0] == 3:
            weight = _weight_column(source, options, 2)
        file.add_rows(rows, 0, weight)
    return file.finish(None if weight is None else "the matrix entries")


def read_dimacs(source: Source, options: ReadOptions) -> LabelledGraph:
    file = _Numbered(source, options, "p NAME N M")
    if file.cells[:2] in (["p", "edge"], ["p", "col"]):
        raise source.error(file.line, undirected(f"the problem is `p {file.cells[1]}`"))
    file.declare(*file.whole_numbers(file.cells[2:] * (file.cells[0] == "p"), (2,)))
    weight = None
    for block in file.blocks():
        rows = block.of_kind(DATA)
        kinds = {kind: equal_to(rows.column(0), kind) for kind in (b"a", b"c", b"n", b"e")}
        for r in kinds[b"e"][:1]:
            raise source.error(rows.line[r], undirected("an `e` line is an edge"))
        for r in np.delete(np.arange(rows.size), np.concatenate(list(kinds.values())))[:1]:
            raise source.error(rows.line[r], "a DIMACS line starts with a, c or n; correct it")
        arcs = rows.take(kinds[b"a"])
        if arcs.size and not file.builder.arcs:
            width = arcs.width[0]
            usual = 5 if file.cells[1] == "min" and width == 6 else 3  # a flow's cost comes last
            weight = _weight_column(source, options, usual if width > 3 else None)
            if unused := [f"column {c + 1}" for c in range(3, min(width, 20)) if c != weight]:
                source.notice(None, f"left unused: {', '.join(unused)}")
        file.add_rows(arcs, 1, weight)
    return file.finish(None if weight is None else f"column {weight + 1}")


def read_metis(source: Source, options: ReadOptions) -> LabelledGraph:
    """Line i, which may be empty, lists the targets of vertex i, as in PACE 2022."""
    if options.weight:
        raise source.error(None, "a METIS file declares its own weights; drop --weight")
    file = _Numbered(source, options, "N M [FORMAT [NCON]]")
    vertices, arcs, code, constraints = (*file.whole_numbers(file.cells, (2, 3, 4)), 0, 0)[:4]
    if code not in (0, 1, 10, 11, 100, 101, 110, 111) or constraints > 1000:
        raise source.error(file.line, "FORMAT is up to three binary digits; correct the line")
    file.declare(vertices, arcs)
    skip, stride = code // 100 + code // 10 % 10 * max(1, constraints), 1 + code % 10
    weighted, seen = stride == 2 and not options.unweighted, 0
    for block in file.blocks():
        rows = block.take(block.kind != COMMENT)
        vertex = seen + np.arange(rows.size)
        seen += rows.size
        for r in np.flatnonzero((vertex >= vertices) & (rows.width > 0))[:1]:
            raise source.error(rows.line[r], f"more than the {vertices} lines declared; correct N")
        for r in np.flatnonzero(
            (vertex < vertices) & ((rows.width < skip) | ((rows.width - skip) % stride > 0))
        )[:1]:
            raise source.error(rows.line[r], "a weight is missing; the file may be cut short")
        field, column = rows.field_numbers()
        target = (column >= skip) & ((column - skip) % stride == 0)
        lines, field = np.repeat(rows.line, rows.width)[target], field[target]
        weights = file.weights.read(rows.fields.take(field + 1), lines) if weighted else None
        heads = file.vertex_numbers(rows.fields.take(field), lines)
        file.builder.add(np.repeat(vertex, rows.width)[target], heads, weights)
    if seen < vertices:
        problem = f"the file declares {vertices} vertices but has lines for {seen}"
        raise source.error(file.line, f"{problem}; it may be cut short")
    if arcs and file.builder.arcs == 2 * arcs:
        evidence = f"each of its {arcs} edges is listed twice"
        raise source.error(file.line, undirected(evidence, f"declare {2 * arcs} arcs"))
    return file.finish("the METIS lines" if weighted else None)

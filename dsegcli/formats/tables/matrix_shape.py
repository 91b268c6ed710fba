"""Where the labels of an adjacency matrix are, and whether a table is one."""

from typing import NamedTuple

import numpy as np

from dsegcli.formats.options import ReadOptions
from dsegcli.formats.streams.source import BLOCK, Source
from dsegcli.formats.tables.names import are_defaults, find_ends
from dsegcli.formats.tables.sample import Sample
from dsegcli.formats.tables.weights import could_be_weight
from dsegcli.formats.text.delimiters import BLANKS, DELIMITERS
from dsegcli.formats.text.tokenizer import DATA, Dialect, Rows

NO_ARC = ("false", "f", "no", "na", "nan", "-", ".")
ARC = ("true", "t", "yes", "x")

_SURELY = 6  # a square of numbers with so many columns is no edge list
_LOOKED_AT = 30  # rows, and columns


class Shape(NamedTuple):
    dialect: Dialect
    size: int  # columns of entries
    after_line: int  # the entries begin below this one
    names: list[str]  # of the columns, if they have any
    row_labels: bool
    counted: bool  # a line `N` comes first, and the entries may be cut into lines anywhere
    body: Rows  # its beginning


def _is_entry(cell: str) -> bool:
    return not cell or could_be_weight(cell) or cell.lower() in NO_ARC + ARC


def _first_rows(source: Source, options: ReadOptions) -> tuple[Dialect, Rows]:
    given = options.delimiter_byte()
    for delimiter in DELIMITERS.values() if given is None else [given]:
        dialect = Dialect(delimiter, options.comments)
        if delimiter in (BLANKS, given) or delimiter in source.head:
            rows = source.first_rows(dialect).of_kind(DATA)
            if 2 * np.count_nonzero(rows.cells > 1) > rows.size:
                break
    return dialect, rows


def find_shape(source: Source, options: ReadOptions) -> Shape | None:
    dialect, rows = _first_rows(source, options)
    while rows.size > 1 and _is_title(rows):
        rows = rows.take(slice(1, None))
    if rows.size == 0:
        return None
    first, line, body = rows.strings(0), int(rows.line[0]), rows.take(slice(1, None))
    if rows.cells[0] == 1 and body.size and first[0].isdecimal() and len(first[0]) < 10:
        return Shape(dialect, int(first[0]), line, [], False, True, body)
    leads, width = body.column(0).texts(), int(body.cells.max(initial=0))
    distinct = len(set(first[1:])) == len(first) - 1 and all(first[1:])
    if (
        (distinct or not _is_entry(first[0]))
        and width == len(first) + 1
        and first[0]
        and set(first).issuperset(leads)
    ):
        return Shape(dialect, len(first), line, first, True, False, body)  # as R writes it
    named = not all(map(_is_entry, first[1:]))
    cornered = distinct and not (first[0] and _is_entry(first[0])) and set(first).issuperset(leads)
    if options.header is not False and (named or cornered or options.header):
        labelled = cornered or not first[0] or not all(map(_is_entry, leads))
        return Shape(dialect, len(first) - labelled, line, first[labelled:], labelled, False, body)
    labelled = not all(map(_is_entry, [first[0], *leads]))
    size = int(rows.cells[0]) - labelled
    size -= size == rows.size + 1 and int(rows.width.max()) < rows.cells[0]  # a closing delimiter
    return Shape(dialect, size, 0, [], labelled, False, rows)


def _is_title(rows: Rows) -> bool:
    """Whether the first row is words above the matrix, which begins with `N` or a wider row."""
    first, second = rows.strings(0), rows.strings(1)
    if all(map(_is_entry, first)):
        return False
    if len(first) == 1:  # unless it is the label of a row with no arcs
        return rows.cells[0] == 1 or not second[0]
    counted = rows.cells[1] == 1 and second[0].isdecimal()
    return bool(counted or rows.cells[0] + 1 < rows.cells[1])


def looks_like_matrix(
    source: Source, sample: Sample, options: ReadOptions, marked: bool = False
) -> bool:
    """A small square of numbers could as well be arcs. Then it is read as those, with a warning.

    `marked` says that something beyond the numbers speaks for a matrix.
    """
    whole = source.holds_at_most(BLOCK)
    if not sample.rows or (
        len(sample.rows) > sample.commonest_cells + 20 and len(sample.rows[0]) > 1
    ):
        return False
    shape = find_shape(source, options)
    if shape is None or shape.size < 2 or find_ends(shape.names[:_LOOKED_AT]):
        return False
    body, size = shape.body, shape.size
    if shape.counted and size > 3 and whole and body.width.sum() == size**2 != 2 * body.size:
        return True
    cells = [
        body.take(slice(r, r + 1))
        .columns(*range(shape.row_labels, min(size, _LOOKED_AT) + shape.row_labels))
        .texts()
        for r in range(min(body.size, _LOOKED_AT))
    ]
    if not cells or not all(_is_entry(cell) for row in cells for cell in row):
        return False
    leads = body.column(0).texts()
    known = len(set(leads).intersection(shape.names)) * shape.row_labels
    if 2 * known > len(set(leads)) and shape.names[:2] != ["0", "1"]:
        return (
            len(set(leads)) == len(leads) or leads == shape.names or _SURELY <= size >= len(leads)
        )
    if (
        shape.names
        and shape.row_labels
        and not (known or are_defaults(shape.names) or leads[0] == "1")
    ):
        return False
    square = body.size == size if whole else body.size < size
    if (
        not square
        or (body.cells < size + shape.row_labels).any()
        or body.width.max() > size + shape.row_labels
    ):
        return False
    blank = {"", "0", "0.0", *NO_ARC}
    typical = all(row[r].lower() in blank for r, row in enumerate(cells))
    typical |= {cell.lower() for row in cells for cell in row} <= {*blank, "1", "1.0", *ARC}
    marked = marked or shape.counted or shape.row_labels or bool(shape.names)
    if size >= _SURELY or (typical and size > 3 - marked):
        return True
    if size > 3 or (typical and size == 3):
        taken = "read as an edge list, but it is square and could be an adjacency matrix"
        source.warn(None, f"{taken}; --format matrix reads it so, and --format edges confirms")
    return False

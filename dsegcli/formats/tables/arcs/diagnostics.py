"""Diagnostics that need the whole file: where another reading was plausible."""

import numpy as np

from dsegcli.formats.builder import Builder
from dsegcli.formats.streams.source import Source
from dsegcli.formats.tables.header import Header
from dsegcli.formats.tables.rows.sample import Sample, split_text
from dsegcli.formats.text.numbers import parse_numbers
from dsegcli.formats.text.overflow import BoundedNumbers
from dsegcli.formats.text.strings import string_array
from dsegcli.formats.weights import is_number

MOST_COMMENTS = 2000
"""So many comment lines are looked at, to see whether they may be arcs."""

_MOST_LABELS = 1_000_000


def size_line(cells: list[str]) -> tuple[int, int] | None:
    """Return the N and M of a row that could be `N M`."""
    if len(cells) == 2 and all(
        cell.isascii() and cell.isdecimal() and len(cell) < 30 for cell in cells
    ):
        return int(cells[0]), int(cells[1])
    return None


def diagnose_first_arc(source: Source, sample: Sample, header: Header, builder: Builder) -> None:
    if builder.arcs < 2 or header.body >= len(sample.rows):
        return
    cells, line = sample.rows[header.body], sample.lines[header.body]
    taken = f"{' '.join(cells)[:60]!r} is read as an arc"
    size = size_line(cells)
    if size and size[1] == builder.arcs - 1:
        values = parse_numbers(builder.numbers.first(_MOST_LABELS))[2:]
        if builder.numbers.size - 2 <= size[0] and not (values > size[0]).any():
            source.notice(line, f"{taken}, but could be `N M`; --format counted reads it so")
    elif not any(map(is_number, cells)) and builder.arcs_at_first_two == 1:
        source.notice(line, f"{taken}, but its labels come only once; --header reads it as names")


def diagnose_comments(
    source: Source, sample: Sample, comments: list[tuple[int, str]], numbers: BoundedNumbers
) -> None:
    """Warn of comment lines that have the shape of an arc, and the label of a vertex."""
    split = [(line, split_text(text, sample.dialect)) for line, text in comments]
    shaped = [(line, cells) for line, cells in split if len(cells) == sample.width]
    ends = string_array(cell.encode() for _, cells in shaped for cell in cells[:2])
    known = (numbers.find(ends) >= 0).reshape(-1, 2)
    worded = np.array([bool(cells[0].strip("#%/")) for _, cells in shaped], np.bool_)
    suspect = np.flatnonzero(known[:, 0] | (known[:, 1] & worded))
    if suspect.size:
        line, cells = shaped[suspect[0]]
        more = f" (and {suspect.size - 1:,} more like it)" if suspect.size > 1 else ""
        taken = f"skipped as a comment{more}, but {cells[0][:40]!r} could be a label"
        source.warn(line, f"{taken}; --no-comments reads such lines as arcs")

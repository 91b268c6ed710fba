"""Checking that each cell of the chosen ends is one whole label."""

import re

from dsegcli.formats.options import ReadOptions
from dsegcli.formats.streams.messages import Messages
from dsegcli.formats.tables.ends import suggestion
from dsegcli.formats.tables.layout import Layout

_SEPARATOR = re.compile(r"\s*[,;|]\s*|\s+")
_BRACKETS = (("(", ")"), ("[", "]"), ("{", "}"))


def check_cells(messages: Messages, layout: Layout, options: ReadOptions) -> None:
    """Refuse ends whose cells are not single labels. If the user chose them, only warn."""
    for column, other in (layout.ends[:2], layout.ends[1::-1]):
        if max(column, other) >= layout.profile.width:
            return
        if problem := _cut_labels(layout, column) or _listed_labels(layout, column, other):
            if layout.ends.basis != "option" and options.format != "edges":
                chosen = suggestion(layout.table, (layout.ends[:2],))
                raise messages.error(None, f"{problem}, or to keep them so pass {chosen}")
            return messages.warn(None, problem)


def _cut_labels(layout: Layout, column: int) -> str | None:
    cells = layout.profile.examples(column)
    cut = [cell for cell in cells if any(cell.count(a) != cell.count(b) for a, b in _BRACKETS)]
    if 2 * len(cut) <= len(cells):
        return None
    problem = f"{cut[0][:40]!r} is only part of a label or a tuple, cut at a delimiter"
    return f"{problem}; put a tab between the two labels of each arc, and nothing round them"


def _listed_labels(layout: Layout, column: int, other: int) -> str | None:
    """Find a cell such as `a, b` or `['a']`, whose parts are labels of the other end."""
    profile = layout.profile
    cells, labels = (
        set(profile.labels.take(profile.cells[c][:2000]).texts()) for c in (column, other)
    )
    marks = set(",;| [{") - set("".join(labels))
    for cell in (cell for cell in sorted(cells - labels) if _lists(cell, marks, labels)):
        problem = f"the cell {cell[:40]!r} of {layout.title(column)} is a list of vertices"
        return f"{problem}; give each a row of its own, as explode does in pandas"
    return None


def _lists(cell: str, marks: set[str], labels: set[str]) -> bool:
    used = marks.intersection(cell)
    if not used:
        return False
    separator = _SEPARATOR if " " in marks else re.compile(r"\s*[,;|]\s*")
    known = [part.strip("'\"") in labels for part in separator.split(cell.strip("[]{}")) if part]
    return bool(known) and (all(known) if used == {" "} else any(known))

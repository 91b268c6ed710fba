"""Ends that share no label: a bipartite graph, or one whose vertices are spelled in two ways."""

import re

import numpy as np

from dsegcli.formats.tables.evidence.profile import TEXT, Profile
from dsegcli.formats.tables.evidence.table import Pair, Table
from dsegcli.graph.arcs import Graph
from dsegcli.graph.streamed.blocks import arc_blocks

_CELLS, _LABELS = 2000, 100_000  # rows whose cells are judged, and rows that labels are sought in
_ANNOTATED_SHARE = 0.25  # of an end's labels; the others may be vertices that only it has


def has_disjoint_ends(graph: Graph) -> bool:
    """Return whether there are arcs, and no target is ever a source."""
    is_source, is_target = np.zeros((2, graph.vertices), np.bool_)
    for _, source, target, _ in arc_blocks(graph):
        is_source[source] = is_target[target] = True
        if is_source[target].any() or is_target[source].any():
            return False
    return graph.arcs > 0


def differing_in_case(table: Table, ends: Pair, refusing: bool = False) -> str | None:
    """Return a message if the ends would share labels but for their case."""
    if max(ends) >= table.width or table.first.overlap(*ends).shared:
        return None
    first, second = ({text.casefold(): text for text in table.first.texts(c) if text} for c in ends)
    for key in [key for key in first if key in second][:1]:
        twins = f"{first[key][:60]!r} and {second[key][:60]!r}"
        found = f"the ends share no label, but {twins} differ only in case"
        kept = f", and {table.suggest_ends(ends)} keeps them apart" * refusing
        return f"{found}; {table.spell('fold_case', True)} makes them one vertex{kept}"
    return None


def annotated_end(profile: Profile, source: int, target: int) -> str | None:
    """Return a warning if one end says more than the other, as `a.py:12` does than `a.py`."""
    for column, other in ((source, target), (target, source)):
        if max(column, other) >= profile.width or profile.kind(column) != TEXT:
            continue
        cells = profile.labels.take(profile.cells[column][:_CELLS]).texts()
        partners = profile.labels.take(profile.cells[other][:_LABELS]).texts()
        labels = set(partners)
        found = {
            cell: part
            for cell, partner in zip(cells, partners, strict=False)
            for part in _heads_and_tails(cell[:200])
            if part in labels and part != partner and any(map(str.isalpha, part))
        }
        if len(found) >= max(2, _ANNOTATED_SHARE * len(set(cells))):
            cell, part = next(iter(found.items()))
            problem = f"the ends share no label, but {cell[:60]!r} holds the label {part[:60]!r}"
            return f"{problem}; if those are one vertex, remove the rest, or no cycle can be found"
    return None


def _heads_and_tails(cell: str) -> list[str]:
    marks = [mark.start() for mark in re.finditer(r"\W", cell)]
    return [cell[:at] for at in marks] + [cell[at + 1 :] for at in marks]

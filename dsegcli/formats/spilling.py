"""When a graph that is being read goes to temporary files, and how it is loaded again."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace

from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.text import fetching
from dsegcli.graph.arcs import MAX_ARCS
from dsegcli.graph.streamed import blocks
from dsegcli.runtime import costs
from dsegcli.runtime.mapped import scratch_in
from dsegcli.runtime.memory import fits, require

_EAGER_ARCS = 1_000_000  # a graph that is only to be stored is not held beyond so many

_eager = ContextVar("eager", default=False)


@contextmanager
def only_to_be_stored(folder: str | None) -> Iterator[None]:
    """Have large graphs go to files in this folder, whatever the memory."""
    token = _eager.set(True)
    try:
        with scratch_in(folder):
            yield
    finally:
        _eager.reset(token)


def is_only_to_be_stored() -> bool:
    return _eager.get()


def label_room(options: ReadOptions) -> float:
    """Return the bytes for a table of labels."""
    return 0.8 * (options.max_memory - costs.BASE_BYTES)


def can_spill(options: ReadOptions) -> bool:
    """The other readings look at all labels, or all rows, together."""
    return options.all_columns is False and not (options.fold_case or options.is_grouped)


def must_spill(vertices: int, arcs: int, label_bytes: float, options: ReadOptions) -> bool:
    needed = costs.reading_bytes(vertices, arcs) + label_bytes
    too_many = arcs > (_EAGER_ARCS if _eager.get() else MAX_ARCS)
    return too_many or not fits(needed, options.max_memory)


def is_stored(labelled: LabelledGraph) -> bool:
    return blocks.is_stored(labelled.graph) or fetching.is_stored(labelled.labels)


def loaded(labelled: LabelledGraph, purpose: str) -> LabelledGraph:
    """Return it in memory, or raise MemoryError that says what needs it so."""
    if not is_stored(labelled):
        return labelled
    graph, labels = labelled.graph, labelled.labels
    require_room_to_load(labelled, purpose)
    return replace(labelled, graph=blocks.loaded(graph), labels=fetching.loaded(labels))


def require_room_to_load(labelled: LabelledGraph, purpose: str) -> None:
    graph = labelled.graph
    needed = costs.reading_bytes(graph.vertices, graph.arcs) + labelled.labels.data.size
    what = f"holding a graph of {graph.arcs:,} arcs in memory, for {purpose},"
    require(needed, labelled.options.max_memory, what)
    if graph.arcs > MAX_ARCS:
        raise MemoryError(f"{what} is beyond the limit of {MAX_ARCS:,} arcs")

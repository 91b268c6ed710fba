"""Labels that lie in a file: putting them there, and taking some without holding them all.

Mapped labels are in order, with no gap between one and the next.
"""

from collections.abc import Iterator

import numpy as np

from dsegcli.formats.text.numbers import format_numbers
from dsegcli.formats.text.strings import StringArray, concatenated, without_gaps
from dsegcli.runtime.mapped import Spool, block_of, in_memory, sorted_by, spans

_LABELS_AT_ONCE = 1 << 16


def is_stored(labels: StringArray) -> bool:
    return not (labels.data.flags.writeable and labels.begin.flags.writeable)


def loaded(labels: StringArray) -> StringArray:
    return StringArray(*map(in_memory, labels))


def run_of(labels: StringArray, span: slice) -> StringArray:
    """Return some consecutive labels, in memory."""
    begin, end = block_of(labels.begin, span), block_of(labels.end, span)
    if labels.data.flags.writeable or not begin.size:
        return StringArray(labels.data if begin.size else np.empty(0, np.uint8), begin, end)
    low = int(begin[0])
    return StringArray(block_of(labels.data, slice(low, int(end[-1]))), begin - low, end - low)


def label_blocks(labels: StringArray) -> Iterator[StringArray]:
    return (run_of(labels, span) for span in spans(labels.size, _LABELS_AT_ONCE))


def rows_per_fetch(labels: StringArray) -> int:
    """Return how many to fetch at once, so that two such columns take 16 bytes a vertex."""
    return int(16 * labels.size / (100 + 4 * labels.data.size / max(1, labels.size)))


def fetched(labels: StringArray, which: np.ndarray) -> StringArray:
    """Return these labels, by one pass along the file. That is quick if they are many."""
    if not is_stored(labels):
        return labels.take(which)
    turn = sorted_by(which)
    wanted, parts = which[turn], []
    cuts = np.searchsorted(wanted, np.arange(_LABELS_AT_ONCE, labels.size, _LABELS_AT_ONCE))
    for some in filter(len, np.split(wanted, cuts)):
        run = run_of(labels, slice(some[0], some[-1] + 1))
        parts.append(without_gaps(run.take(some - some[0])))
    found = concatenated(parts) if parts else run_of(labels, slice(0))
    begin, end = np.empty((2, which.size), np.int64)
    begin[turn], end[turn] = found.begin, found.end
    return StringArray(found.data, begin, end)


def label_of(labels: StringArray, v: int) -> str:
    return run_of(labels, slice(v, v + 1)).text(0)


class LabelSpool:
    def __init__(self) -> None:
        self._data, self._offsets = Spool(np.uint8), Spool(np.int64)
        self._offsets.append(np.zeros(1))

    @property
    def size(self) -> int:
        return self._offsets.size - 1

    def append(self, labels: StringArray) -> None:
        for block in map(without_gaps, label_blocks(labels)):
            self._offsets.append(self._data.size + block.end)
            self._data.append(block.data)

    def labels(self) -> StringArray:
        offsets = self._offsets.array()
        return StringArray(self._data.array(), offsets[:-1], offsets[1:])


def numerals(count: int) -> StringArray:
    """Return the labels 0 to count - 1, in a file."""
    spool = LabelSpool()
    for span in spans(count):
        spool.append(format_numbers(np.arange(span.start, span.stop)))
    return spool.labels()

"""Many short byte strings in one buffer: fields, labels and numbers, without Python objects."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from dsegcli.runtime.jit import scalar_kernel
from dsegcli.runtime.words import prefetch

_AHEAD = 24  # rows between a prefetch and its use


class StringArray(NamedTuple):
    """Text i is the UTF-8 in data[begin[i]:end[i]]."""

    data: np.ndarray
    begin: np.ndarray
    end: np.ndarray

    @property
    def size(self) -> int:
        return self.begin.size

    def take(self, which: np.ndarray | slice) -> "StringArray":
        return StringArray(
            self.data,
            np.ascontiguousarray(self.begin[which]),
            np.ascontiguousarray(self.end[which]),
        )

    def raw(self, i: int) -> bytes:
        return self.data[self.begin[i] : self.end[i]].tobytes()

    def text(self, i: int) -> str:
        return self.raw(i).decode(errors="replace")

    def texts(self) -> list[str]:
        texts = join_rows([self]).tobytes().decode(errors="replace").split("\n")[:-1]
        return texts if len(texts) == self.size else [self.text(i) for i in range(self.size)]

    def steps(self) -> int:
        """Return the interpreter's steps for a pass over them all."""
        return 2 * self.size + int(self.end.sum() - self.begin.sum())

    def filled(self) -> np.ndarray:
        return self.end > self.begin


def string_array(strings: Iterable[bytes]) -> StringArray:
    strings = list(strings)
    lengths = np.fromiter(map(len, strings), np.int64, len(strings))
    end = lengths.cumsum()
    return StringArray(np.frombuffer(bytearray().join(strings), np.uint8), end - lengths, end)


def from_texts(texts: Sequence[str]) -> StringArray:
    """Convert many at once. Anything but strings raises TypeError."""
    data = np.frombuffer(bytearray("\0".join(texts).encode(errors="surrogatepass")), np.uint8)
    breaks = np.flatnonzero(data == 0)
    if breaks.size != len(texts) - 1:
        return string_array(text.encode(errors="surrogatepass") for text in texts)
    return StringArray(data, np.append(0, breaks + 1), np.append(breaks, data.size))


def blanks(count: int) -> StringArray:
    return StringArray(np.zeros(1, np.uint8), np.zeros(count, np.int64), np.zeros(count, np.int64))


def concatenated(parts: Sequence[StringArray]) -> StringArray:
    """Return the strings of all the parts, with only their own bytes."""
    lengths = np.concatenate([part.end - part.begin for part in parts])
    end = (lengths + 1).cumsum() - 1
    return StringArray(np.concatenate([join_rows([part]) for part in parts]), end - lengths, end)


def without_gaps(strings: StringArray) -> StringArray:
    """Return them in order, with nothing between them."""
    lengths = strings.end - strings.begin
    end = lengths.cumsum()
    data = np.empty(lengths.sum() + 1, np.uint8)  # each closer is overwritten, but the last
    _copy_column(strings, 0, data, end - lengths)
    return StringArray(data[:-1], end - lengths, end)


def interleaved(first: StringArray, second: StringArray) -> StringArray:
    """Return first[0], second[0], first[1] and so on, with only the bytes that those span."""
    begin, end = np.empty((2, 2 * first.size), np.int64)
    spans, used = [], 0
    for place, strings in enumerate((first, second)):
        low, high = strings.begin.min(initial=strings.data.size), strings.end.max(initial=0)
        np.add(strings.begin, used - low, out=begin[place::2])
        np.add(strings.end, used - low, out=end[place::2])
        spans.append(strings.data[low:high])
        used += spans[-1].size
    return StringArray(np.concatenate(spans), begin, end)


def sorted_naturally(strings: StringArray) -> np.ndarray:
    """Return the order by length and then by bytes, which for whole numbers is their own."""
    lengths = strings.end - strings.begin
    if lengths.max(initial=0) > 7 or not strings.data.size:
        texts = strings.texts()
        order = np.array(sorted(range(strings.size), key=texts.__getitem__), np.int32)
        return order[np.argsort(lengths[order], kind="stable")]
    keys = lengths.copy()
    for at in range(lengths.max(initial=0)):
        keys = keys << 8 | strings.data.take(strings.begin + at, mode="clip") * (at < lengths)
    return np.argsort(keys, kind="stable").astype(np.int32)


def replace_strings(strings: StringArray, which: np.ndarray, new: StringArray) -> StringArray:
    """Return a copy in which the strings numbered `which` are `new`."""
    if which.size == 0:
        return strings
    begin, end = strings.begin.copy(), strings.end.copy()
    begin[which], end[which] = new.begin + strings.data.size, new.end + strings.data.size
    return StringArray(np.concatenate((strings.data, new.data)), begin, end)


def join_rows(columns: list[StringArray]) -> np.ndarray:
    """Return the bytes of a table: tabs between the columns, and a newline after each row."""
    lengths = sum(column.end - column.begin for column in columns) + np.int64(len(columns))
    cursor = np.cumsum(lengths) - lengths
    table = np.empty(lengths.sum(), np.uint8)
    for number, column in enumerate(columns, 1):
        _copy_column(column, ord("\n" if number == len(columns) else "\t"), table, cursor)
    return table


@scalar_kernel(lambda column, *_: column.steps())
def _copy_column(column: StringArray, closer: int, table: np.ndarray, cursor: np.ndarray) -> None:
    for row in range(cursor.size):
        prefetch(column.data, column.begin[min(row + _AHEAD, cursor.size - 1)])
        at = cursor[row]
        for i in range(column.begin[row], column.end[row]):
            table[at] = column.data[i]
            at += 1
        table[at] = closer
        cursor[row] = at + 1


def containing(strings: StringArray, wanted: bytes) -> np.ndarray:
    """Return the mask of the strings that have any of these bytes."""
    table, found = np.zeros(256, np.bool_), np.zeros(strings.size, np.bool_)
    table[list(wanted)] = True
    _mark_containing(strings, table, found)
    return found


@scalar_kernel(lambda strings, *_: strings.steps())
def _mark_containing(strings: StringArray, table: np.ndarray, found: np.ndarray) -> None:
    for i in range(found.size):
        for at in range(strings.begin[i], strings.end[i]):
            found[i] |= table[strings.data[at]]


def equal_to(strings: StringArray, text: bytes, any_case: bool = False) -> np.ndarray:
    """Return the numbers of the strings that are `text`."""
    fold = 32 * any_case
    found = np.flatnonzero(strings.end - strings.begin == len(text))
    for offset, byte in enumerate(text):
        found = found[strings.data[strings.begin[found] + offset] | fold == byte | fold]
    return found

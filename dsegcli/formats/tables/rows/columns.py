"""A table that is held column by column: a data frame, Parquet, JSON records, or whole text."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from dsegcli.formats.tables.evidence.profile import Profile
from dsegcli.formats.text.numbers import format_numbers
from dsegcli.formats.text.strings import StringArray, from_texts

Labels = StringArray | np.ndarray | list[Hashable]

_LOOKS = (2_000, 300_000)  # rows that are judged, before all of them


class Values(NamedTuple):
    """A column, as strings, numbers or other objects."""

    data: Labels
    missing: np.ndarray | None = None  # a mask; an empty string is missing too

    @property
    def size(self) -> int:
        return len(self.data) if isinstance(self.data, list) else self.data.size

    def take(self, which: np.ndarray | slice) -> "Values":
        data, missing = self.data, None if self.missing is None else self.missing[which]
        if isinstance(data, list):
            return Values([data[i] for i in np.arange(len(data))[which].tolist()], missing)
        return Values(data.take(which) if isinstance(data, StringArray) else data[which], missing)

    def objects(self) -> list[Hashable]:
        """Return Python's values, with None for those that are missing."""
        data, plain = self.data, listed(self.data)
        values = np.fromiter(plain, object, len(plain))
        values[~data.filled() if isinstance(data, StringArray) else slice(0)] = None
        values[slice(0) if self.missing is None else self.missing] = None
        return values.tolist()

    def strings(self) -> StringArray:
        data = self.data
        if isinstance(data, StringArray):
            return data
        numbers = np.asarray(
            data if isinstance(data, np.ndarray) and self.missing is None else [""]
        )
        if numbers.dtype.kind in "iuf" and ((numbers >= 0) & (numbers < 1e15)).all():
            return format_numbers(as_written(numbers))
        return from_texts(list(map(as_text, self.objects())))


class Columnar(Protocol):
    names: list[str]
    rows: int
    is_grid: bool = False  # the container itself suggests a matrix, if the table is square
    in_batches: bool = False  # it is too large for whole columns, and offers `batches`

    def column(self, number: int, rows: int | None = None) -> Values:
        """Return a column, or its first rows."""

    def together(self, numbers: Sequence[int]) -> list[Values]:
        """Return whole columns, which a file may be able to decode side by side."""
        return [self.column(number) for number in numbers]

    def batches(self, numbers: Sequence[int]) -> Iterator[dict[int, Values]]:
        """Yield some columns by their numbers, a run of rows at a time."""
        yield dict(zip(numbers, self.together(numbers), strict=True))


class TextColumns(Columnar):
    """Without names, the columns are numbered."""

    def __init__(self, names: list[str], columns: Sequence[StringArray]) -> None:
        self.names = names or list(map(str, range(1, len(columns) + 1)))
        self._columns, self.rows = columns, columns[0].size if columns else 0

    def column(self, number: int, rows: int | None = None) -> Values:
        return Values(self._columns[number].take(slice(rows)))


def profiles_of(columns: Columnar, width: int, fold: bool) -> Iterator[Profile]:
    for rows in _LOOKS if columns.in_batches else (*_LOOKS, columns.rows):
        strings = [columns.column(number, rows).strings() for number in range(width)]
        yield Profile(strings, rows >= columns.rows, fold)


def listed(labels: Labels) -> list[Hashable]:
    if isinstance(labels, StringArray):
        return [*labels.texts()]
    return labels.tolist() if isinstance(labels, np.ndarray) else labels


def as_text(value: object) -> str:
    """A whole float is an id that missing values turned into one."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else str(value)


def as_written(numbers: np.ndarray) -> np.ndarray:
    """Return float64. A shorter float counts as the decimal that it prints as."""
    if numbers.dtype.kind != "f" or numbers.itemsize >= 8:
        return numbers.astype(float)
    distinct, which = np.unique(numbers, return_inverse=True)
    return distinct.astype(str).astype(float)[which]

"""Parquet: a file, or a folder of files with the same columns. Only the graph's are decoded."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.readers.arrow import arrow_errors
from dsegcli.formats.spilling import can_spill, must_spill
from dsegcli.formats.streams.source import Source
from dsegcli.formats.tables.pipeline import read_stored_columns
from dsegcli.formats.tables.rows.columns import Columnar, Values
from dsegcli.formats.tables.rows.frames import FrameColumns
from dsegcli.runtime.costs import BASE_BYTES

_BATCH_ROWS, _BUFFER_BYTES = 1 << 16, 1 << 20
_LIBRARY_BYTES = 100e6
_DECODED = 3  # bytes in memory for each of the file's, before compression


def read(source: Source, options: ReadOptions) -> LabelledGraph:
    with arrow_errors(source, "Parquet"):
        import pyarrow as pa

        files = source.parts or [source.name] * bool(source.file)
        columns = _Columns(source, files or [pa.py_buffer(source.raw(options.max_memory / 2))])
        needed = (columns.rows // 5, columns.rows, _DECODED * columns.bytes)
        columns.in_batches = can_spill(options) and must_spill(*needed, options)
        if columns.in_batches:
            options = replace(
                options, max_memory=max(options.max_memory - _LIBRARY_BYTES, BASE_BYTES)
            )
        return read_stored_columns(source, columns, options)


class _Columns(Columnar):
    def __init__(self, source: Source, files: Sequence[Any]) -> None:
        self._files, self.rows, self.bytes = files, 0, 0
        self._schema = next(self._opened()).schema_arrow
        for name, file in zip(files, self._opened(), strict=True):
            if not file.schema_arrow.equals(self._schema):
                parts = f"{os.path.basename(name)} and {os.path.basename(files[0])}"
                raise source.error(None, f"{parts} have different columns; keep one data set here")
            groups = map(file.metadata.row_group, range(file.num_row_groups))
            self.bytes += sum(group.total_byte_size for group in groups)
            self.rows += file.metadata.num_rows
        empty = FrameColumns(self._schema.empty_table())
        self.names, self._stored = empty.names, empty.labels

    def column(self, number: int, rows: int | None = None) -> Values:
        import pyarrow as pa

        if rows is None or rows >= self.rows:
            return self.together([number])[0]
        batches, count = [], 0
        for batch in self._batches([number]):
            batches.append(batch)
            if (count := count + batch.num_rows) >= rows:
                break
        return self._values(pa.Table.from_batches(batches).slice(0, rows), number)

    def together(self, numbers: Sequence[int]) -> list[Values]:
        import pyarrow as pa

        names = [self._stored[number] for number in numbers]
        table = pa.concat_tables([file.read(names) for file in self._opened()])
        _check_rows(table.num_rows, self.rows)
        return [self._values(table, number) for number in numbers]

    def batches(self, numbers: Sequence[int]) -> Iterator[dict[int, Values]]:
        import pyarrow as pa

        for batch in self._batches(numbers):
            table = pa.Table.from_batches([batch])
            yield {number: self._values(table, number) for number in numbers}

    def _opened(self) -> Iterator[Any]:
        import pyarrow as pa
        from pyarrow import parquet

        for each in self._files:
            with pa.OSFile(each) if isinstance(each, str) else pa.BufferReader(each) as file:
                yield parquet.ParquetFile(file, buffer_size=_BUFFER_BYTES, pre_buffer=False)

    def _batches(self, numbers: Sequence[int]) -> Iterator[Any]:
        names = [self._stored[number] for number in numbers]
        for file in self._opened():
            rows = 0
            for batch in file.iter_batches(_BATCH_ROWS, columns=names, use_threads=False):
                rows += batch.num_rows
                yield batch
            _check_rows(rows, file.metadata.num_rows)

    def _values(self, table: Any, number: int) -> Values:
        return FrameColumns(table.select([self._stored[number]])).column(0)


def _check_rows(found: int, declared: int) -> None:
    if found != declared:
        raise OSError(f"a column has {found:,} rows of {declared:,}")

"""An input file or stdin, as blocks of rows."""

import bz2
import gzip
import io
import lzma
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from dsegcli.errors import InputError
from dsegcli.formats.tokenizer import Dialect, Rows, split_rows

BLOCK = 1 << 19  # bytes; a block and its fields stay in the second-level cache
MAX_LINE = 64 << 20

_MAGIC: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ\x00": lzma.open}
_MAGIC |= {b"BZh%d%s" % (n, mark): bz2.open for n in range(1, 10) for mark in (b"1AY&", b"\x17rE8")}


class Source:
    """`head` is the first block, to look at before choosing a dialect."""

    def __init__(self, stream: IO[bytes], name: str) -> None:
        self.name = name
        self.unterminated_line = 0  # the last line, once read, if it has no line end
        self._stream = stream
        self.head = self._read(BLOCK)
        for magic, decompress in _MAGIC.items():
            if self.head.startswith(magic):
                self._stream = decompress(_Rewound(self.head, stream))
                self.head = self._read(BLOCK)
                break

    def error(self, line: int | None, message: str) -> InputError:
        return InputError(f"{self.name}:{line}: {message}" if line else f"{self.name}: {message}")

    def rows(self, dialect: Dialect) -> Iterator[Rows]:
        """Go through the whole input, once."""
        pending, line = self.head, 1
        while True:
            rows, used, line = split_rows(pending, dialect, line)
            yield rows
            pending = pending[used:]
            if len(pending) > MAX_LINE:
                problem = f"the line is longer than {MAX_LINE >> 20} MiB, or a quote is not closed"
                raise self.error(line, f"{problem}; put one arc on each line")
            more = self._read(max(BLOCK, min(3 * len(pending), MAX_LINE + 1 - len(pending))))
            if not more:
                break
            pending += more
        if pending:
            self.unterminated_line = 0 if pending.endswith((b"\n", b"\r")) else line
            rows, used, line = split_rows(pending + b"\n", dialect, line)
            yield rows
            if used < len(pending):
                raise self.error(line, "a quote is not closed; close it, and double inner quotes")

    def _read(self, size: int) -> bytes:
        try:
            return self._stream.read(size)
        except (EOFError, zlib.error, lzma.LZMAError, OSError) as error:
            if isinstance(error, OSError) and error.errno:
                raise self.error(None, f"cannot read: {error.strerror}") from error
            problem = "the compressed data is cut short or damaged; copy or download it again"
            raise self.error(None, problem) from error


class _Rewound(io.BufferedIOBase):
    """A stream with the bytes that were taken from it put back. Pipes cannot seek."""

    def __init__(self, taken: bytes, stream: IO[bytes]) -> None:
        self._taken, self._stream = io.BytesIO(taken), stream

    def read(self, size: int | None = -1) -> bytes:
        size = -1 if size is None else size
        data = self._taken.read(size)
        return data + self._stream.read(size - len(data) if size >= 0 else -1)


@contextmanager
def open_source(path: str) -> Iterator[Source]:
    """Open a path, or stdin for "-". Compression is known by content."""
    if path == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("no input: stdin is a terminal; name a file, or pipe an edge list in")
        yield Source(sys.stdin.buffer, "<stdin>")
        return
    try:
        stream = open(path, "rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from error
    with stream:
        yield Source(stream, path)

"""An input file or stdin: decompressed, decoded, and cut into blocks of rows."""

import bz2
import codecs
import gzip
import io
import lzma
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import IO, Any

import numpy as np

from dsegcli.errors import InputError
from dsegcli.formats.streams.decoding import BadText, Transcoder, marked_encoding
from dsegcli.formats.text.tokenizer import Dialect, Rows, split_rows

BLOCK = 1 << 19  # bytes; a block and its fields stay in the second-level cache
MAX_LINE = 16 << 20

_MAGIC: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ\x00": lzma.open}
_MAGIC |= {b"BZh%d%s" % (n, mark): bz2.open for n in range(1, 10) for mark in (b"1AY&", b"\x17rE8")}
_MOST_WRAPPINGS = 3  # a download is sometimes compressed twice
_END_OF_FILE = b"\x1a"  # DOS programs close a file with it


class Source:
    """`raw_head` is the first block, and `head` that as UTF-8, to look at before reading on."""

    def __init__(self, stream: IO[bytes], name: str, encoding: str | None) -> None:
        self.name = name
        self.notices: list[str] = []
        self.warnings: list[str] = []
        self.unterminated_line = 0  # the last line, once read, if it has no line end
        self._stream, self._lines_decoded = stream, 0
        raw = self._read_raw(BLOCK)
        for _ in range(_MOST_WRAPPINGS):
            for magic, decompress in _MAGIC.items():
                if raw.startswith(magic):
                    self._stream = decompress(_Rewound(raw, self._stream))
                    raw = self._read_raw(BLOCK)
                    break
        self.raw_head = raw
        self._transcoder = Transcoder(encoding or marked_encoding(raw))
        self.head_is_all = len(raw) < BLOCK

    @cached_property
    def head(self) -> bytes:
        return self._decode(self.raw_head).removeprefix(codecs.BOM_UTF8)

    def error(self, line: int | None, message: str) -> InputError:
        return InputError(self._located(line, message))

    def notice(self, line: int | None, message: str) -> None:
        self.notices.append(self._located(line, message))

    def warn(self, line: int | None, message: str) -> None:
        self.warnings.append(self._located(line, message))

    def first_rows(self, dialect: Dialect, most: int) -> Rows:
        """Return up to `most` rows from the start, without using them up."""
        text = self.head.removesuffix(_END_OF_FILE) + b"\n\n" * self.head_is_all
        return split_rows(text, dialect, 1)[0].take(slice(most))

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
            raw = self._read_raw(max(BLOCK, min(3 * len(pending), MAX_LINE + 1 - len(pending))))
            pending += self._decode(raw)
            if not raw:
                break
        if pending := pending.removesuffix(_END_OF_FILE):
            self.unterminated_line = 0 if pending.endswith((b"\n", b"\r")) else line
            rows, used, line = split_rows(pending + b"\n", dialect, line)
            yield rows
            if used < len(pending):
                raise self.error(line, "a quote is not closed; close it, and double inner quotes")
        if self._transcoder.legacy:
            self.notice(None, "not UTF-8, so read as Windows-1252; --encoding names another")

    def _located(self, line: int | None, message: str) -> str:
        return f"{self.name}:{line}: {message}" if line else f"{self.name}: {message}"

    def _decode(self, raw: bytes) -> bytes:
        try:
            text = self._transcoder.convert(raw)
        except BadText as error:
            raise self.error(self._lines_decoded + error.lines + 1, str(error)) from error
        self._lines_decoded += int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))
        return text

    def _read_raw(self, size: int) -> bytes:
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
def open_source(path: str, encoding: str | None = None) -> Iterator[Source]:
    """Open a path, or stdin for "-". Compression is known by content."""
    if path == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("no input: stdin is a terminal; name a file, or pipe an edge list in")
        yield Source(sys.stdin.buffer, "<stdin>", encoding)
        return
    try:
        stream = open(path, "rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from error
    with stream:
        yield Source(stream, path, encoding)

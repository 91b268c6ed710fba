"""An input file or stdin: decompressed, decoded, and cut into blocks of rows."""

import codecs
import io
import itertools
import lzma
import math
import os
import re
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import IO, Any, cast

import numpy as np

from dsegcli.errors import InputError
from dsegcli.formats.streams.compression import DECOMPRESSORS
from dsegcli.formats.streams.decoding import BadText, Transcoder, marked_encoding
from dsegcli.formats.streams.messages import Messages
from dsegcli.formats.text.tokenizer import Dialect, Rows, split_rows

BLOCK = 1 << 19  # bytes; a block and its fields stay in the second-level cache
MAX_LINE = 16 << 20

_MOST_WRAPPINGS = 3  # a download is sometimes compressed twice
_END_OF_FILE = b"\x1a"  # DOS programs close a file with it


class Source(Messages):
    """`raw_head` is the first block, and `head` that as UTF-8, to look at before reading on.

    The whole input can be gone through once: by `rows`, `blocks`, `text` or `raw`. If it is a
    named file, and not compressed, `file` is that. A folder is read as its first Parquet
    file, and `parts` lists them all.
    """

    def __init__(self, stream: IO[bytes], name: str, encoding: str | None) -> None:
        super().__init__(name)
        self.unterminated_line = 0  # the last line, once read, if it has no line end
        self._stream, self._lines_decoded = stream, 0
        raw = self._read_raw(BLOCK)
        for _ in range(_MOST_WRAPPINGS):
            for magic, decompress in DECOMPRESSORS.items():
                if raw.startswith(magic):
                    self._stream = decompress(_Rewound(raw, self._stream))
                    raw = self._read_raw(BLOCK)
                    break
        self.raw_head, self.parts = raw, list[str]()
        self.file = stream if self._stream is stream and _is_file_named(stream, name) else None
        self._transcoder = Transcoder(encoding or marked_encoding(raw))
        self._all_ahead = False

    @cached_property
    def _ahead(self) -> bytearray:
        """The text that has been read from the stream, and is not used up."""
        text = self._decode(self.raw_head).removeprefix(codecs.BOM_UTF8)
        if len(self.raw_head) < BLOCK:
            text, self._all_ahead = text + self._decode(b""), True
        return bytearray(text)

    @cached_property
    def head(self) -> bytes:
        return bytes(self._ahead[:BLOCK])

    def holds_at_most(self, size: int) -> bool:
        """Return whether the whole text is within `size` bytes, reading that far ahead."""
        while len(self._ahead) < size and not self._all_ahead:
            raw = self._read_raw(BLOCK)
            self._ahead.extend(self._decode(raw))
            self._all_ahead = not raw
        return self._all_ahead and len(self._ahead) <= size

    def first_rows(self, dialect: Dialect, size: int | None = None) -> Rows:
        """Return the rows of the first block, or of `size` bytes, without using them up."""
        size = size or BLOCK
        ending = b"\n\n" * self.holds_at_most(size)
        return split_rows(self._ahead[:size].removesuffix(_END_OF_FILE) + ending, dialect, 1)[0]

    def blocks(self) -> Iterator[bytes]:
        """Yield the text in pieces, which can end anywhere."""
        while self._ahead:
            block = bytes(self._ahead[:BLOCK])
            del self._ahead[:BLOCK]
            yield block
        while not self._all_ahead:
            raw = self._read_raw(BLOCK)
            self._all_ahead = not raw
            yield self._decode(raw)

    def rows(self, dialect: Dialect) -> Iterator[Rows]:
        pending, line, enough = b"", 1, 0
        for block in self.blocks():
            pending += block
            if len(pending) < enough:  # so that a long line is not split over and over
                continue
            rows, used, line = split_rows(pending, dialect, line)
            yield rows
            pending = pending[used:]
            enough = min(4 * len(pending), MAX_LINE + 1)
            if len(pending) > MAX_LINE:
                problem = f"the line is longer than {MAX_LINE >> 20} MiB, or a quote is not closed"
                raise self.error(line, f"{problem}; put one arc on each line")
        pending = pending.removesuffix(_END_OF_FILE)
        ended = not pending or pending.endswith((b"\n", b"\r"))
        rows, used, line = split_rows(pending + b"\n" * (pending[-1:] not in b"\n"), dialect, line)
        self.unterminated_line = 0 if ended else line - 1
        yield rows
        if used < len(pending):
            raise self.error(line, "a quote is not closed; close it, and double inner quotes")

    def text(self, limit: float) -> bytes:
        """Return all of the text, with LF for line ends. More than `limit` bytes is too many."""
        text = self._joined(self.blocks(), limit).removesuffix(_END_OF_FILE)
        return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text

    def raw(self, limit: float) -> bytes:
        """Return all of the bytes, not decoded."""
        return self._joined(self.raw_blocks(), limit)

    def raw_blocks(self) -> Iterator[bytes]:
        return itertools.chain([self.raw_head], iter(lambda: self._read_raw(BLOCK), b""))

    def continue_with(self, text: bytes) -> None:
        """Put a plainer form of the text in its place, with the same lines."""
        self._ahead, self._all_ahead, self.head = bytearray(text), True, text[:BLOCK]

    def _joined(self, blocks: Iterator[bytes], limit: float) -> bytes:
        kept = io.BytesIO()  # which hands over its buffer without a second copy
        for block in blocks:
            kept.write(block)
            if kept.tell() > limit:
                advice = "save it as an edge list, or raise --max-memory"
                raise MemoryError(f"{self.name} is too large to read in this format; {advice}")
        return kept.getvalue()

    def _decode(self, raw: bytes) -> bytes:
        legacy = self._transcoder.legacy
        try:
            text = self._transcoder.convert(raw)
        except BadText as error:
            raise self.error(self._lines_decoded + error.lines + 1, str(error)) from error
        if self._transcoder.legacy and not legacy:
            self.notice(None, "not UTF-8, so read as Windows-1252; --encoding names another")
        self._lines_decoded += int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))
        return text

    def _read_raw(self, size: int) -> bytes:
        try:
            parts = []
            while size > 0 and (data := self._stream.read(size)):  # a stream may give what it has
                parts.append(data)
                size -= len(data)
            return b"".join(parts)
        except (EOFError, zlib.error, lzma.LZMAError, OSError) as error:
            if getattr(error, "errno", None) or isinstance(error, io.UnsupportedOperation):
                reason = getattr(error, "strerror", None) or "it is not open for reading"
                raise self.error(None, f"cannot read: {reason}") from error
            problem = "the compressed data is cut short or damaged; copy or download it again"
            raise self.error(None, problem) from error


def _is_file_named(stream: IO[bytes], name: str) -> bool:
    return type(stream) is io.BufferedReader and stream.name == name and os.path.isfile(name)


class _Rewound(io.BufferedIOBase):
    """A stream with the bytes that were taken from it put back. Pipes cannot seek."""

    def __init__(self, taken: bytes, stream: IO[bytes]) -> None:
        self._taken, self._stream = io.BytesIO(taken), stream

    def read(self, size: int | None = -1) -> bytes:
        size = -1 if size is None else size
        data = self._taken.read(size)
        return data + self._stream.read(size - len(data) if size >= 0 else -1)


class _Encoded(io.BufferedIOBase):
    """A file that was opened as text, as UTF-8."""

    def __init__(self, stream: IO[str], name: str) -> None:
        self._stream, self._name = stream, name

    def read(self, size: int | None = -1) -> bytes:
        try:
            return self._stream.read(-1 if size is None else size).encode()
        except UnicodeError as error:
            advice = "open it in binary mode, so that its encoding is detected"
            raise InputError(f"{self._name}: {error}; {advice}") from error


@contextmanager
def rereadable(path: str) -> Iterator[str]:
    """Yield the path of a file with the same content, which for a pipe is a temporary copy."""
    if path != "-" and (os.path.isfile(path) or not os.path.exists(path)):
        yield path
        return
    with open_source(path) as source, tempfile.NamedTemporaryFile(prefix="dsegcli-") as copy:
        copy.write(source.raw(math.inf))
        copy.flush()
        yield copy.name


@contextmanager
def open_source(path: str | IO[bytes] | IO[str], encoding: str | None = None) -> Iterator[Source]:
    """Open a path, or stdin for "-"; an open file stays open. Compression is known by content."""
    if not isinstance(path, str):
        given: Any = path
        name = given.name if isinstance(getattr(given, "name", None), str) else "<file>"
        if getattr(given, "closed", False):
            raise InputError(f"{name}: cannot read: it is closed")
        if isinstance(given, io.TextIOBase) or hasattr(given, "encoding"):
            given, encoding = _Encoded(cast(IO[str], given), name), "utf-8"
        yield Source(given, name or "<file>", encoding)
        return
    if path == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("no input: stdin is a terminal; name a file, or pipe an edge list in")
        yield Source(sys.stdin.buffer, "<stdin>", encoding)
        return
    parts = _data_set(path) if os.path.isdir(path) else []
    try:
        stream = open(parts[0] if parts else path, "rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from error
    with stream:
        source = Source(stream, path, encoding)
        source.parts = parts
        yield source


def _data_set(folder: str) -> list[str]:
    """Return a folder's Parquet files. Their writers mark what is no data by a leading . or _."""
    found = []
    for inner, folders, names in os.walk(folder, followlinks=True):
        folders[:] = [name for name in folders if name[0] not in "._"]
        found += [os.path.join(inner, name) for name in names if name[0] not in "._"]
    others = [path for path in found if not _is_parquet(path)]
    if others and len(others) < len(found):
        problem = f"{others[0]} is no Parquet file, and the rest of the folder may lack its arcs"
        raise InputError(f"{problem}; move it, or begin its name with _")
    digits = re.compile(r"\d+")
    return (
        [] if others else sorted(found, key=lambda path: digits.sub(lambda n: n[0].zfill(20), path))
    )


def _is_parquet(path: str) -> bool:
    with suppress(OSError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return file.read(4) == b"PAR1"
    return False

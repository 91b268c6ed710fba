"""The standard streams, when they are closed, full or no longer read."""

import io
import os
import select
import signal
import sys
from contextlib import suppress
from typing import NoReturn

_PATIENCE = 2.0  # seconds that stderr may hold us up, before messages are dropped


def guard_streams() -> None:
    """Make sure that no trouble with stderr can stop the work."""
    for descriptor in (0, 1, 2):
        try:
            os.fstat(descriptor)
        except OSError:  # else the next file that is opened would take its place
            os.open(os.devnull, os.O_WRONLY if descriptor == 2 else os.O_RDONLY)
    sys.stdout = sys.stdout or open(1, "w")  # noqa: SIM115
    encoding = sys.stderr.encoding if sys.stderr else "utf-8"
    sys.stderr = io.TextIOWrapper(_Stderr(), encoding, "backslashreplace", write_through=True)


def end_as_a_broken_pipe_does() -> NoReturn:
    """End quietly, as other commands do when `head` has seen enough."""
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.kill(os.getpid(), signal.SIGPIPE)
    os._exit(128 + signal.SIGPIPE)


class _Stderr(io.RawIOBase):
    name = "<stderr>"

    def __init__(self) -> None:
        self._patience = _PATIENCE

    def write(self, data: bytes) -> int:  # type: ignore[override]
        rest = bytes(data)
        with suppress(OSError):
            while rest and select.select([], [2], [], self._patience)[1]:
                rest = rest[os.write(2, rest[: select.PIPE_BUF]) :]
            self._patience = 0.0 if rest else _PATIENCE
        return len(data)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return 2

    def isatty(self) -> bool:
        return os.isatty(2)
